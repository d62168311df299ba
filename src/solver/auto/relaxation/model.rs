//! A linear program that every solution satisfies.
//!
//! Each element is unmatched, in one of the listed short matches, or in some long match. The long
//! matches are not listed, only counted: they must have enough elements, and enough of each list,
//! for their number, and must balance within their tolerances. This is the set-partitioning program
//! with its missing columns replaced by those few rows.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::kernel::position::{Position, copies_by_position};
use crate::kernel::sum::bit_length;
use crate::model::random::Random;
use crate::model::side::Side;
use crate::solver::auto::catalog::Catalog;
use crate::solver::auto::counting::CountBounds;
use crate::solver::elements::Elements;

/// Coefficients are whole multiples of 2^-20, so that a bound can be recomputed exactly.
pub const COEFFICIENT_BITS: u32 = 20;
/// Each cost is raised by up to this much, and those of a solution by about this much in all.
const JITTER: [f64; 2] = [2e-5, 0.05];

/// What a column counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// All unmatched elements, or all long matches.
    Total,
    /// The unmatched copies of a class.
    Unmatched,
    /// The copies of a class that are in long matches.
    InLongMatches,
    /// How far an inequality is from tight. Only this need not be a whole number.
    Slack,
    /// How often a listed match is taken.
    Match,
}

#[derive(Clone)]
pub struct Column {
    pub role: Role,
    pub cost: i32,
    /// Added to the cost in floats only, to break the ties that would stall the simplex method.
    pub jitter: f32,
    pub low: i32,
    pub high: i32,
    entries: Range<u32>,
}

/// A coefficient of a column.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: u32,
    pub coefficient: f32,
}

fn entry(row: u32, coefficient: f32) -> Entry {
    Entry { row, coefficient }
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
}

impl ExtraRows {
    const COUNT: usize = 7;

    fn after(classes: usize) -> Self {
        let first = classes as u32;
        Self {
            unmatched: first,
            long_enough: first + 1,
            in_use: first + 2,
            of_side: [first + 3, first + 4],
            not_above: first + 5,
            not_below: first + 6,
        }
    }
}

/// Maximise the costs, such that the columns add up to `right_side`. The first rows are the
/// classes.
#[derive(Clone)]
pub struct Model {
    pub columns: Vec<Column>,
    entries: Vec<Entry>,
    pub right_side: Vec<i32>,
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
        let copies = elements.terms.iter().map(|term| term.count as i32);
        let right_side = copies.chain([0; ExtraRows::COUNT]).collect();
        let mut model = Self { columns: Vec::new(), entries: Vec::new(), right_side };
        model.add_counting_columns(elements, listed_size + 1, counts);
        for subset in catalog.up_to(listed_size) {
            model.add_match(elements, subset, 0);
        }
        model.jittered(elements)
    }

    /// With these ascending `matches` as its only ones, and no rows but the classes. No column can
    /// reach its upper bound, so none has a positive reduced cost once the program is solved.
    pub fn of_matches(elements: &Elements, matches: &BTreeSet<Vec<Position>>) -> Self {
        let right_side = elements.terms.iter().map(|term| term.count as i32).collect();
        let mut model = Self { columns: Vec::new(), entries: Vec::new(), right_side };
        for (term, row) in elements.terms.iter().zip(0..) {
            model.add(Role::Unmatched, 0, 0, term.count as i32 + 1, [entry(row, 1.0)]);
        }
        for subset in matches {
            model.add_match(elements, subset, 1);
        }
        model.jittered(elements)
    }

    /// Its upper bound is so much `leeway` above the times that it fits.
    fn add_match(&mut self, elements: &Elements, subset: &[Position], leeway: u32) {
        let classes = copies_by_position(subset);
        let disjoint =
            |(position, copies): (Position, u32)| elements.terms[position].count / copies;
        let most = classes.clone().map(disjoint).min().unwrap_or(0) + leeway;
        let entries =
            classes.map(|(position, copies)| entry(position.index() as u32, copies as f32));
        self.add(Role::Match, subset.len() as i32 + 1, 0, most as i32, entries);
    }

    fn jittered(mut self, elements: &Elements) -> Self {
        let largest = JITTER[0].min(JITTER[1] / elements.len() as f64);
        let mut random = Random::new(0);
        for column in self.columns.iter_mut().filter(|column| column.role != Role::Slack) {
            column.jitter = (largest * (0.5 + random.unit() / 2.0)) as f32;
        }
        self
    }

    fn add(
        &mut self,
        role: Role,
        cost: i32,
        low: i32,
        high: i32,
        entries: impl IntoIterator<Item = Entry>,
    ) {
        let start = self.entries.len() as u32;
        self.entries.extend(entries.into_iter().filter(|entry| entry.coefficient != 0.0));
        let entries = start..self.entries.len() as u32;
        self.columns.push(Column { role, cost, jitter: 0.0, low, high, entries });
    }

    /// All columns but the listed matches. A long match has at least `long_size` elements.
    fn add_counting_columns(&mut self, elements: &Elements, long_size: usize, counts: CountBounds) {
        let rows = ExtraRows::after(elements.class_count());
        let len = elements.len() as i32;
        let magnitudes = elements.terms.iter().map(|term| term.value.abs());
        let bits = bit_length(magnitudes.fold(elements.epsilon, i128::max));

        let least_unmatched = (counts.least_unmatched as i32).min(len);
        self.add(Role::Total, 0, least_unmatched, len, [entry(rows.unmatched, -1.0)]);
        let tolerance = as_coefficient(-elements.epsilon, bits);
        let of_long_match = [
            entry(rows.long_enough, long_size as f32),
            entry(rows.in_use, -1.0),
            entry(rows.of_side[Side::A], 1.0),
            entry(rows.of_side[Side::B], 1.0),
            entry(rows.not_above, tolerance),
            entry(rows.not_below, tolerance),
        ];
        self.add(Role::Total, 1, 0, len / long_size as i32, of_long_match);
        for Entry { row, .. } in of_long_match {
            self.add(Role::Slack, 0, 0, 2 * len + 2, [entry(row, 1.0)]);
        }
        let share_of_all = 1.0 / elements.len().next_power_of_two() as f32;
        for ((term, &side), row) in elements.terms.iter().zip(&elements.sides).zip(0..) {
            let copies = term.count as i32;
            self.add(Role::Unmatched, 0, 0, copies, [entry(row, 1.0), entry(rows.unmatched, 1.0)]);
            let in_long_match = [
                entry(row, 1.0),
                entry(rows.long_enough, -1.0),
                entry(rows.in_use, share_of_all),
                entry(rows.of_side[side], -1.0),
                entry(rows.not_above, as_coefficient(term.value, bits)),
                entry(rows.not_below, as_coefficient(-term.value, bits)),
            ];
            self.add(Role::InLongMatches, 1, 0, copies, in_long_match);
        }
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
        let earnings = |size: usize| 1.0 + 50.0 * JITTER[0] + 1.0 / size as f64;
        let mut multipliers = vec![earnings(long_size); elements.class_count()];
        for subset in catalog.up_to(listed_size) {
            for &position in subset {
                multipliers[position] = earnings(subset.len()).max(multipliers[position]);
            }
        }
        multipliers.resize(self.right_side.len(), 0.0);
        let long_enough = ExtraRows::after(elements.class_count()).long_enough;
        multipliers[long_enough as usize] = (1.0 + 5.0 * JITTER[0]) / long_size as f64;
        multipliers
    }

    pub fn role(&self, column: u32) -> Role {
        self.columns[column as usize].role
    }

    #[inline(always)]
    pub fn entries(&self, column: u32) -> &[Entry] {
        let range = &self.columns[column as usize].entries;
        &self.entries[range.start as usize..range.end as usize]
    }

    /// The product of a column with one number for each row.
    #[inline(always)]
    pub fn dot(&self, column: u32, by_row: &[f64]) -> f64 {
        let mut sum = 0.0;
        for &Entry { row, coefficient } in self.entries(column) {
            sum += by_row[row as usize] * f64::from(coefficient);
        }
        sum
    }

    /// Takes `value` times a column away from one number for each row.
    pub fn subtract(&self, column: u32, value: f64, by_row: &mut [f64]) {
        for &Entry { row, coefficient } in self.entries(column) {
            by_row[row as usize] -= f64::from(coefficient) * value;
        }
    }

    /// The elements of a match's column.
    pub fn subset(&self, column: u32) -> Vec<Position> {
        let copies = |entry: &Entry| {
            std::iter::repeat_n(Position::new(entry.row as usize), entry.coefficient as usize)
        };
        self.entries(column).iter().flat_map(copies).collect()
    }
}
