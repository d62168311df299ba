//! Algorithm 3: two tables of a byte a cell, and a tree search from each pair of matched sums.

use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::solution::Match;
use crate::solver::Outcome;
use crate::solver::context::{Context, Counter, Phase};
use crate::solver::dp::scale::Scale;
use crate::solver::greedy::{FindMatch, Finding, Free};
use crate::solver::problem::greedy_outcome;

/// Cells handled between two looks at the limits.
const CHUNK: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Element {
    index: usize,
    in_a: bool,
    /// Negated for `b`.
    value: i128,
    weight: usize,
}

#[derive(Default)]
struct Table {
    elements: Vec<Element>,
    width: usize,
    /// Row 0 holds the empty subset alone. Kept between rounds.
    cells: Vec<bool>,
}

/// The subsets with one rounded sum: each one's exact sum and its part of `members`.
#[derive(Default)]
struct Subsets {
    sums: Vec<(i128, std::ops::Range<usize>)>,
    members: Vec<u32>,
}

struct Finder<'a> {
    instance: &'a Instance,
    context: &'a Context<'a>,
    scale: Scale,
    tables: [Table; 2],
}

pub fn solve(instance: &Instance, context: &Context) -> Result<Outcome, Error> {
    let one = 10i128.checked_pow(instance.scale).unwrap_or(i128::MAX);
    let integers = instance.a.iter().chain(&instance.b).all(|value| value % one == 0);
    // The paper's choices: 1 for integers and for a tolerance of 1, 10 for 1e-4, and 10,000 for 0.
    let usual = match instance.epsilon {
        epsilon if integers || epsilon >= one => 1,
        0 => 10_000,
        _ => 10,
    };
    let scale = Scale::from_rho(context.options.rho.unwrap_or(Amount::from(usual)), instance, 1)?;
    Ok(greedy_outcome(
        instance,
        context,
        &mut Finder { instance, context, scale, tables: Default::default() },
    ))
}

impl Table {
    fn fill(&mut self, width: usize, ticker: &mut Ticker) -> Flow {
        self.width = width;
        let size = (self.elements.len() + 1) * width;
        if self.cells.len() < size {
            self.cells = Vec::new();
            self.cells = vec![false; size];
        }
        for chunk in self.cells[..width].chunks_mut(CHUNK) {
            chunk.fill(false);
            ticker.spend(chunk.len() / 16)?;
        }
        self.cells[0] = true;
        for (row, element) in self.elements.iter().enumerate() {
            let (above, cells) = self.cells[row * width..][..2 * width].split_at_mut(width);
            for start in (0..width).step_by(CHUNK) {
                let end = width.min(start + CHUNK);
                let reached = element.weight.clamp(start, end);
                cells[start..reached].copy_from_slice(&above[start..reached]);
                let shifted = &above[reached.saturating_sub(element.weight)..];
                for (cell, (&without, &with)) in
                    cells[reached..end].iter_mut().zip(above[reached..].iter().zip(shifted))
                {
                    *cell = without | with;
                }
                ticker.spend((end - start) / 16 + 1)?;
            }
        }
        Ok(())
    }

    fn last_row(&self) -> &[bool] {
        &self.cells[self.elements.len() * self.width..][..self.width]
    }

    fn collect(
        &self,
        column: usize,
        found: &mut Subsets,
        memory: usize,
        ticker: &mut Ticker,
    ) -> Flow {
        found.sums.clear();
        found.members.clear();
        let mut path = Vec::new();
        let mut stack = vec![(self.elements.len(), column, 0, 0, None)];
        while let Some((row, column, sum, depth, taken)) = stack.pop() {
            ticker.spend(4)?;
            path.truncate(depth);
            path.extend(taken);
            let Some(row) = row.checked_sub(1) else {
                found.sums.push((sum, found.members.len()..found.members.len() + path.len()));
                found.members.extend_from_slice(&path);
                // Vectors may hold twice their length.
                if 2 * (size_of_val(&found.sums[..]) + size_of_val(&found.members[..])) > memory {
                    return Err(Halt::Memory);
                }
                continue;
            };
            let (element, cells) = (self.elements[row], &self.cells[row * self.width..]);
            if column >= element.weight && cells[column - element.weight] {
                stack.push((
                    row,
                    column - element.weight,
                    sum + element.value,
                    path.len(),
                    Some(row as u32),
                ));
            }
            if cells[column] {
                stack.push((row, column, sum, path.len(), None));
            }
        }
        Ok(())
    }
}

impl FindMatch for Finder<'_> {
    fn find(&mut self, free: &Free) -> Finding {
        if free.a().next().is_none() || free.b().next().is_none() {
            return Finding::None;
        }
        self.context.count(Counter::Rounds, 1);
        super::finding(self.search(free))
    }
}

impl Finder<'_> {
    fn search(&mut self, free: &Free) -> Flow<Option<Match>> {
        let Self { instance, context, scale, ref mut tables } = *self;
        let a = free.a().map(|index| (index, true, instance.a[index]));
        let b = free.b().map(|index| (index, false, -instance.b[index]));
        let (mut rounded, mut magnitude) = (false, 0);
        tables.iter_mut().for_each(|table| table.elements.clear());
        for (index, in_a, value) in a.chain(b) {
            let (column, error) = scale.round(value);
            rounded |= error != 0;
            magnitude += value.abs();
            tables[usize::from(column < 0)].elements.push(Element {
                index,
                in_a,
                value,
                weight: column.unsigned_abs() as usize,
            });
        }
        let count = tables[0].elements.len() + tables[1].elements.len();
        let scaled =
            (instance.epsilon.min(magnitude) * scale.numerator / scale.denominator) as usize;
        let tolerance = if rounded { scaled + 1 + count / 2 } else { scaled };
        let totals = [0, 1]
            .map(|half| tables[half].elements.iter().map(|element| element.weight).sum::<usize>());
        let width = totals[0].min(totals[1]) + tolerance + 1;
        let spare = context
            .limits
            .memory
            .checked_sub(width.saturating_mul(count + 2))
            .ok_or(Halt::Memory)?;
        context.serial(Phase::Tables, |ticker| {
            tables.iter_mut().try_for_each(|table| table.fill(width, ticker))
        })?;

        let tables = &*tables;
        context.serial(Phase::Backtrack, |ticker| {
            let mut subsets = <[Subsets; 2]>::default();
            let rows = [tables[0].last_row(), tables[1].last_row()];
            for (e, ahead) in (0..=tolerance).flat_map(|e| [(e, 0), (e, 1)]).skip(1) {
                let offsets = if ahead == 0 { [e, 0] } else { [0, e] };
                for start in (0..width - e).step_by(CHUNK) {
                    let end = (width - e).min(start + CHUNK);
                    ticker.spend(end - start)?;
                    let pairs = rows[0][start + offsets[0]..end + offsets[0]]
                        .iter()
                        .zip(&rows[1][start + offsets[1]..]);
                    for (i, _) in pairs.enumerate().filter(|(_, (left, right))| **left & **right) {
                        for half in 0..2 {
                            tables[half].collect(
                                start + i + offsets[half],
                                &mut subsets[half],
                                spare / 2,
                                ticker,
                            )?;
                        }
                        if let Some(found) =
                            first_valid(tables, &subsets, instance.epsilon, ticker)?
                        {
                            return Ok(Some(found));
                        }
                    }
                }
            }
            Ok(None)
        })
    }
}

fn first_valid(
    tables: &[Table; 2],
    subsets: &[Subsets; 2],
    epsilon: i128,
    ticker: &mut Ticker,
) -> Flow<Option<Match>> {
    for (left_sum, left) in &subsets[0].sums {
        ticker.spend(subsets[1].sums.len())?;
        for (_, right) in
            subsets[1].sums.iter().filter(|(sum, _)| (left_sum + sum).abs() <= epsilon)
        {
            ticker.spend(left.len() + right.len())?;
            let mut found = Match::new(Vec::new(), Vec::new());
            for (half, members) in [left, right].into_iter().enumerate() {
                for element in subsets[half].members[members.clone()]
                    .iter()
                    .map(|&row| tables[half].elements[row as usize])
                {
                    if element.in_a { &mut found.a } else { &mut found.b }.push(element.index);
                }
            }
            if !found.a.is_empty() && !found.b.is_empty() {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}
