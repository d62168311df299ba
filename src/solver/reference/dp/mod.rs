//! Algorithm 3: two tables of a byte a cell, and a tree search from each pair of matched sums.
//!
//! With `b` negated, the amounts are rounded to columns and parted by sign. A match is then a
//! subset of each sign, with about the same weight. The tables say which weights each sign reaches,
//! and the subsets behind two close columns are decided on their exact sums.

mod table;

use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::side::Side;
use crate::model::solution::Match;
use crate::solver::Outcome;
use crate::solver::context::{Context, Counter, Phase};
use crate::solver::dp::scale::Scale;
use crate::solver::greedy::{FindMatch, Finding, Free};
use crate::solver::problem::greedy_outcome;
use table::{CHUNK, Element, Subset, Subsets, Table};

/// One of something for each of the two tables. An element that rounds to 0 counts as positive.
#[derive(Clone, Copy, Default)]
struct BySign<T> {
    positive: T,
    negative: T,
}

struct Finder<'a> {
    instance: &'a Instance,
    context: &'a Context<'a>,
    scale: Scale,
    tables: BySign<Table>,
}

/// Algorithm 1, with Algorithm 3 to find each match.
pub fn solve(instance: &Instance, context: &Context) -> Result<Outcome, Error> {
    let rho = context.options.rho.unwrap_or_else(|| default_rho(instance));
    let scale = Scale::from_rho(rho, instance, 1)?;
    let mut finder = Finder { instance, context, scale, tables: BySign::default() };
    Ok(greedy_outcome(instance, context, &mut finder))
}

/// The paper's choices: 1 for integers and for a tolerance of 1, 10 for 1e-4, and 10,000 for 0.
fn default_rho(instance: &Instance) -> Amount {
    let one = 10i128.checked_pow(instance.scale).unwrap_or(i128::MAX);
    let are_integers = instance.a.iter().chain(&instance.b).all(|value| value % one == 0);
    if are_integers || instance.epsilon >= one {
        Amount::from(1)
    } else if instance.epsilon > 0 {
        Amount::from(10)
    } else {
        Amount::from(10_000)
    }
}

impl FindMatch for Finder<'_> {
    fn find(&mut self, free: &Free) -> Finding {
        let is_used_up = |side| free.indices(side).next().is_none();
        if Side::BOTH.into_iter().any(is_used_up) {
            return Finding::None;
        }
        self.context.count(Counter::Rounds, 1);
        super::finding(self.search(free))
    }
}

impl Finder<'_> {
    fn search(&mut self, free: &Free) -> Flow<Option<Match>> {
        let tolerance = self.load_elements(free);
        let context = self.context;
        let BySign { positive, negative } = &mut self.tables;
        // No column further out can be within the tolerance of one that the lighter table reaches.
        let width = positive.total_weight().min(negative.total_weight()) + tolerance + 1;
        let rows = (positive.elements.len() + 1) + (negative.elements.len() + 1);
        let table_bytes = width.saturating_mul(rows);
        let memory_left = context.limits.memory.checked_sub(table_bytes).ok_or(Halt::Memory)?;
        context.serial(Phase::Tables, |ticker| {
            positive.fill(width, ticker)?;
            negative.fill(width, ticker)
        })?;

        context.serial(Phase::Backtrack, |ticker| {
            let mut scan = Scan {
                tables: &self.tables,
                width,
                epsilon: self.instance.epsilon,
                subsets: BySign::default(),
                memory_per_table: memory_left / 2,
            };
            scan.first_match(tolerance, ticker)
        })
    }

    /// Rounds the `free` elements, and gives each to the table of its sign.
    ///
    /// Returns the tolerance in columns: the most by which the two weights of a match can differ.
    fn load_elements(&mut self, free: &Free) -> usize {
        let BySign { positive, negative } = &mut self.tables;
        positive.elements.clear();
        negative.elements.clear();
        let mut is_exact = true;
        let mut magnitudes = 0;
        for side in Side::BOTH {
            for index in free.indices(side) {
                let value = side.signed(self.instance.units(side)[index]);
                let (column, error) = self.scale.round(value);
                is_exact &= error == 0;
                magnitudes += value.abs();
                let weight = column.unsigned_abs() as usize;
                let table = if column < 0 { &mut *negative } else { &mut *positive };
                table.elements.push(Element { side, index, value, weight });
            }
        }
        // A tolerance beyond all sums changes nothing, and would only widen the tables.
        let epsilon = self.instance.epsilon.min(magnitudes);
        let scaled = (epsilon * self.scale.numerator / self.scale.denominator) as usize;
        // Each element is off by at most half a column, and `scaled` by less than one.
        let count = positive.elements.len() + negative.elements.len();
        if is_exact { scaled } else { scaled + 1 + count / 2 }
    }
}

/// The search of two filled tables for a match.
struct Scan<'a> {
    tables: &'a BySign<Table>,
    width: usize,
    epsilon: i128,
    /// The subsets behind the present pair of columns.
    subsets: BySign<Subsets>,
    /// The bytes that the subsets of each table may take.
    memory_per_table: usize,
}

impl Scan<'_> {
    /// Tries all pairs of columns up to `tolerance` apart, the closest pairs first.
    fn first_match(&mut self, tolerance: usize, ticker: &mut Ticker) -> Flow<Option<Match>> {
        let level = BySign { positive: 0, negative: 0 };
        let either_ahead =
            |gap| [BySign { positive: gap, ..level }, BySign { negative: gap, ..level }];
        for offsets in std::iter::once(level).chain((1..=tolerance).flat_map(either_ahead)) {
            if let Some(found) = self.match_at_offsets(offsets, ticker)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Walks along the last rows of both tables in step, each from its offset.
    #[inline(always)]
    fn match_at_offsets(
        &mut self,
        offsets: BySign<usize>,
        ticker: &mut Ticker,
    ) -> Flow<Option<Match>> {
        let positive_row = &self.tables.positive.last_row()[offsets.positive..];
        let negative_row = &self.tables.negative.last_row()[offsets.negative..];
        let len = self.width - offsets.positive.max(offsets.negative);
        for start in (0..len).step_by(CHUNK) {
            let end = len.min(start + CHUNK);
            ticker.spend(end - start)?;
            let cells = positive_row[start..end].iter().zip(&negative_row[start..]);
            let both_reached = cells.enumerate().filter(|&(_, (&left, &right))| left & right);
            for (i, _) in both_reached {
                let columns = BySign {
                    positive: offsets.positive + start + i,
                    negative: offsets.negative + start + i,
                };
                if let Some(found) = self.match_at_columns(columns, ticker)? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// Lists the subsets behind a column of each table, and tries every pair on its exact sums.
    fn match_at_columns(
        &mut self,
        columns: BySign<usize>,
        ticker: &mut Ticker,
    ) -> Flow<Option<Match>> {
        let Self { tables, epsilon, ref mut subsets, memory_per_table: memory, .. } = *self;
        tables.positive.collect(columns.positive, &mut subsets.positive, memory, ticker)?;
        tables.negative.collect(columns.negative, &mut subsets.negative, memory, ticker)?;
        for positive in &subsets.positive.list {
            let negatives = &subsets.negative.list;
            ticker.spend(negatives.len())?;
            let balances = |negative: &&Subset| (positive.sum + negative.sum).abs() <= epsilon;
            for negative in negatives.iter().filter(balances) {
                ticker.spend(positive.members.len() + negative.members.len())?;
                let mut found = Match::new(Vec::new(), Vec::new());
                tables.positive.add_members(&subsets.positive, positive, &mut found);
                tables.negative.add_members(&subsets.negative, negative, &mut found);
                // Sums that balance within one list alone are no match.
                if !found.a.is_empty() && !found.b.is_empty() {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }
}
