//! A linear program that every solution satisfies.
//!
//! Each element is unmatched, in one of the listed short matches, or in some long match. The long
//! matches are not listed, only counted: they must have enough elements, and enough of each list,
//! for their number, and must balance within their tolerances. This is the set-partitioning program
//! with its missing columns replaced by those few rows.

use std::collections::BTreeSet;

use crate::kernel::position::{Position, copies_by_position};
use crate::kernel::simplex::{COEFFICIENT_BITS, Program};
use crate::kernel::sum::bit_length;
use crate::model::random::Random;
use crate::model::side::Side;
use crate::solver::auto::catalog::Catalog;
use crate::solver::auto::counting::CountBounds;
use crate::solver::elements::Elements;
use crate::solver::scoring::Scoring;

/// Each cost is raised by up to this much, and those of a solution by about this much in all.
const JITTER: [f64; 2] = [2e-5, 0.05];

/// What a column counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// All matches, all unmatched elements, or all long matches.
    Total,
    /// How often a listed match is taken.
    Match,
    /// The copies of a class that are unmatched or in long matches, or an inequality's slack.
    Other,
}

/// The rows after those of the classes, whose right sides are 0.
struct ExtraRows {
    /// The unmatched elements add up to their total.
    unmatched: u32,
    /// Each long match has more elements than a listed one.
    long_enough: u32,
    /// Without a long match, no element is in one.
    in_use: u32,
    /// Each long match has an element of each side.
    of_side: [u32; 2],
    /// The long matches' sum is within their tolerances.
    not_above: u32,
    not_below: u32,
    /// The matches add up to their total. Where a match outweighs an element, a fraction of one
    /// would otherwise pay for many elements.
    all_matches: Option<u32>,
}

impl ExtraRows {
    fn after(elements: &Elements) -> Self {
        let first = elements.class_count() as u32;
        let Scoring { per_element, per_match, .. } = elements.scoring;
        Self {
            unmatched: first,
            long_enough: first + 1,
            in_use: first + 2,
            of_side: [first + 3, first + 4],
            not_above: first + 5,
            not_below: first + 6,
            all_matches: (per_match > per_element).then_some(first + 7),
        }
    }
}

/// The first rows are the classes. The totals are the first columns, and the matches the last.
#[derive(Clone)]
pub struct Model {
    pub program: Program,
    classes: u32,
    totals: usize,
    first_match: usize,
}

/// `value`, of at most `bits` bits, as a coefficient from -1 to 1. It is rounded down, so each
/// balance row is weaker than the truth.
fn as_coefficient(value: i128, bits: u32) -> f32 {
    let units = if bits > COEFFICIENT_BITS {
        value >> (bits - COEFFICIENT_BITS)
    } else {
        value << (COEFFICIENT_BITS - bits)
    };
    units as f32 / (1 << COEFFICIENT_BITS) as f32
}

impl Model {
    /// With every match of `catalog` up to `listed_size` as a column.
    pub fn new(
        elements: &Elements,
        catalog: &Catalog,
        listed_size: usize,
        counts: CountBounds,
    ) -> Self {
        let rows = ExtraRows::after(elements);
        let mut sides: Vec<i32> = elements.terms.iter().map(|term| term.count as i32).collect();
        sides.resize(rows.all_matches.unwrap_or(rows.not_below) as usize + 1, 0);
        let mut program = Program::new(sides);
        add_counting_columns(&mut program, elements, listed_size + 1, counts);
        Self::with_matches(program, Some(rows), elements, catalog.up_to(listed_size))
    }

    /// With these ascending `matches` as its only ones, and no rows but the classes. No column can
    /// reach its upper bound, so none has a positive reduced cost once the program is solved.
    pub fn of_matches(elements: &Elements, matches: &BTreeSet<Vec<Position>>) -> Self {
        let mut program =
            Program::new(elements.terms.iter().map(|term| term.count as i32).collect());
        for (term, row) in elements.terms.iter().zip(0..) {
            program.add(0, 0..=term.count as i32 + 1, [(row, 1.0)]);
        }
        Self::with_matches(program, None, elements, matches.iter().map(Vec::as_slice))
    }

    /// Without extra `rows`, the upper bound of each is one above the times that it fits.
    fn with_matches<'m>(
        mut program: Program,
        rows: Option<ExtraRows>,
        elements: &Elements,
        matches: impl Iterator<Item = &'m [Position]>,
    ) -> Self {
        let first_match = program.columns.len();
        let counted = rows.as_ref().and_then(|rows| rows.all_matches).map(|row| (row, 1.0));
        for subset in matches {
            let classes = copies_by_position(subset);
            let disjoint = classes.clone().map(|(at, copies)| elements.terms[at].count / copies);
            let most = disjoint.min().unwrap_or(0) + u32::from(rows.is_none());
            let entries = classes.map(|(at, copies)| (at.index() as u32, copies as f32));
            program.add(
                elements.scoring.of(subset.len(), 1),
                0..=most as i32,
                entries.chain(counted),
            );
        }
        let largest = JITTER[0].min(JITTER[1] / elements.len() as f64);
        let mut random = Random::new(0);
        for column in program.columns.iter_mut().filter(|column| column.is_whole) {
            column.jitter = (largest * (0.5 + random.unit() / 2.0)) as f32;
        }
        let totals = rows.map_or(0, |_| 2 + usize::from(counted.is_some()));
        Self { program, classes: elements.class_count() as u32, totals, first_match }
    }

    /// Multipliers under which no match has a positive reduced cost: each element earns its own
    /// point, its share of its shortest match, and a margin for the jitter.
    pub fn first_multipliers(
        &self,
        elements: &Elements,
        catalog: &Catalog,
        listed_size: usize,
    ) -> Vec<f64> {
        let long_size = listed_size + 1;
        let [per_element, per_match] =
            [(1, 0), (0, 1)].map(|(n, k)| elements.scoring.of(n, k) as f64);
        let earnings = |size: usize| per_element + 50.0 * JITTER[0] + per_match / size as f64;
        let mut multipliers = vec![earnings(long_size); elements.class_count()];
        for subset in catalog.up_to(listed_size) {
            for &position in subset {
                multipliers[position] = earnings(subset.len()).max(multipliers[position]);
            }
        }
        multipliers.resize(self.program.right_side.len(), 0.0);
        let long_enough = ExtraRows::after(elements).long_enough;
        multipliers[long_enough as usize] = (per_match + 5.0 * JITTER[0]) / long_size as f64;
        multipliers
    }

    pub fn role(&self, column: u32) -> Role {
        match column as usize {
            column if column < self.totals => Role::Total,
            column if column >= self.first_match => Role::Match,
            _ => Role::Other,
        }
    }

    /// The elements of a match's column.
    pub fn subset(&self, column: u32) -> Vec<Position> {
        let rows = self.program.ones(column).into_iter().flatten();
        rows.filter(|&row| row < self.classes).map(|row| Position::new(row as usize)).collect()
    }
}

/// All columns but the listed matches. A long match has at least `long_size` elements.
fn add_counting_columns(
    program: &mut Program,
    elements: &Elements,
    long_size: usize,
    counts: CountBounds,
) {
    let rows = ExtraRows::after(elements);
    let len = elements.len() as i32;
    let magnitudes = elements.terms.iter().map(|term| term.value.abs());
    let bits = bit_length(magnitudes.fold(elements.epsilon, i128::max));

    if let Some(row) = rows.all_matches {
        program.add(0, 0..=counts.most_matches as i32, [(row, -1.0)]);
    }
    program.add(0, (counts.least_unmatched as i32).min(len)..=len, [(rows.unmatched, -1.0)]);
    let tolerance = as_coefficient(-elements.epsilon, bits);
    let of_long_match = [
        (rows.long_enough, long_size as f32),
        (rows.in_use, -1.0),
        (rows.of_side[Side::A], 1.0),
        (rows.of_side[Side::B], 1.0),
        (rows.not_above, tolerance),
        (rows.not_below, tolerance),
    ];
    let counted = of_long_match.into_iter().chain(rows.all_matches.map(|row| (row, 1.0)));
    program.add(elements.scoring.per_match, 0..=len / long_size as i32, counted);
    // Each of those rows is an inequality, and has a slack.
    for (row, _) in of_long_match {
        program.add(0, 0..=2 * len + 2, [(row, 1.0)]).is_whole = false;
    }
    let share_of_all = 1.0 / elements.len().next_power_of_two() as f32;
    for ((term, &side), row) in elements.terms.iter().zip(&elements.sides).zip(0..) {
        let copies = term.count as i32;
        program.add(0, 0..=copies, [(row, 1.0), (rows.unmatched, 1.0)]);
        let in_long_match = [
            (row, 1.0),
            (rows.long_enough, -1.0),
            (rows.in_use, share_of_all),
            (rows.of_side[side], -1.0),
            (rows.not_above, as_coefficient(term.value, bits)),
            (rows.not_below, as_coefficient(-term.value, bits)),
        ];
        program.add(elements.scoring.per_element, 0..=copies, in_long_match);
    }
}
