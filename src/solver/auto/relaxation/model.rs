//! A linear program that every solution satisfies.
//!
//! Each element is unmatched, in one of the listed short matches, or in a pool that stands in for all
//! longer ones. The pool must have enough elements, and enough of each list, for the matches that it
//! claims, and must balance within their tolerances.

use crate::kernel::sum::bit_length;
use crate::model::random::Random;
use crate::solver::auto::bound::Counts;
use crate::solver::auto::catalog::Catalog;
use crate::solver::pool::Pool;

/// Coefficients are whole multiples of 2^-20, so that a bound can be recomputed exactly.
pub const COEFFICIENT_BITS: u32 = 20;
/// Costs are raised by up to this much, to break the ties that would stall the simplex method.
const JITTER: f64 = 2e-5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The number of unmatched elements, or of pooled matches.
    Total,
    Unmatched,
    Pooled,
    Slack,
    Match,
}

pub struct Column {
    pub role: Role,
    pub cost: i32,
    pub jitter: f32,
    pub bounds: (i32, i32),
    entries: std::ops::Range<u32>,
}

/// Maximise the costs, such that the columns add up to `right_side`. The first rows are the classes.
pub struct Model {
    pub columns: Vec<Column>,
    entries: Vec<(u32, f32)>,
    pub right_side: Vec<i32>,
}

impl Model {
    /// With every match up to `size` as a column.
    pub fn new(pool: &Pool, catalog: &Catalog, size: usize, counts: Counts) -> Self {
        let (classes, elements) = (pool.terms.len() as u32, pool.len() as i32);
        let [unmatched, enough, in_use, of_a, of_b, not_above, not_below] =
            std::array::from_fn(|i| classes + i as u32);
        let right_side = pool.terms.iter().map(|term| term.count as i32).chain([0; 7]).collect();
        let mut model = Self { columns: Vec::new(), entries: Vec::new(), right_side };
        let mut random = Random::new(0);
        let mut add = |role, cost, bounds, entries: &[(u32, f32)]| {
            let start = model.entries.len() as u32;
            model.entries.extend(entries.iter().filter(|entry| entry.1 != 0.0));
            let jitter = if role == Role::Slack {
                0.0
            } else {
                (JITTER.min(0.05 / f64::from(elements)) * (0.5 + random.unit() / 2.0)) as f32
            };
            model.columns.push(Column {
                role,
                cost,
                jitter,
                bounds,
                entries: start..model.entries.len() as u32,
            });
        };

        // Rounded down, every balance row is weaker than the truth.
        let largest = pool.terms.iter().map(|term| term.value.abs()).fold(pool.epsilon, i128::max);
        let bits = bit_length(largest);
        let scaled = |value: i128| {
            let units = if bits > COEFFICIENT_BITS {
                value >> (bits - COEFFICIENT_BITS)
            } else {
                value << (COEFFICIENT_BITS - bits)
            };
            units as f32 / (1 << COEFFICIENT_BITS) as f32
        };
        add(
            Role::Total,
            0,
            ((counts.least_unmatched as i32).min(elements), elements),
            &[(unmatched, -1.0)],
        );
        let (least, tolerance) = (size as f32 + 1.0, scaled(-pool.epsilon));
        let pooled = [
            (enough, least),
            (in_use, -1.0),
            (of_a, 1.0),
            (of_b, 1.0),
            (not_above, tolerance),
            (not_below, tolerance),
        ];
        add(Role::Total, 1, (0, elements / (size as i32 + 1)), &pooled);
        for row in [enough, in_use, of_a, of_b, not_above, not_below] {
            add(Role::Slack, 0, (0, 2 * elements + 2), &[(row, 1.0)]);
        }
        for ((term, &side), row) in pool.terms.iter().zip(&pool.sides).zip(0..) {
            add(Role::Unmatched, 0, (0, term.count as i32), &[(row, 1.0), (unmatched, 1.0)]);
            let (up, down) = (scaled(term.value), scaled(-term.value));
            let entries = [
                (row, 1.0),
                (enough, -1.0),
                (in_use, 1.0 / pool.len().next_power_of_two() as f32),
                ([of_a, of_b][side as usize], -1.0),
                (not_above, up),
                (not_below, down),
            ];
            add(Role::Pooled, 1, (0, term.count as i32), &entries);
        }
        for subset in catalog.up_to(size) {
            let entries: Vec<_> =
                subset.chunk_by(u32::eq).map(|run| (run[0], run.len() as f32)).collect();
            let most = entries
                .iter()
                .map(|&(row, copies)| pool.terms[row as usize].count as i32 / copies as i32)
                .min();
            add(Role::Match, subset.len() as i32 + 1, (0, most.unwrap_or(0)), &entries);
        }
        model
    }

    #[inline(always)]
    pub fn entries(&self, column: u32) -> &[(u32, f32)] {
        let range = &self.columns[column as usize].entries;
        &self.entries[range.start as usize..range.end as usize]
    }

    /// The product of a column with one number for each row.
    #[inline(always)]
    pub fn dot(&self, column: u32, by_row: &[f64]) -> f64 {
        let mut sum = 0.0;
        for &(row, coefficient) in self.entries(column) {
            sum += by_row[row as usize] * f64::from(coefficient);
        }
        sum
    }

    /// The positions of a match's column.
    pub fn positions(&self, column: u32) -> Vec<u32> {
        self.entries(column)
            .iter()
            .flat_map(|&(row, copies)| std::iter::repeat_n(row, copies as usize))
            .collect()
    }
}
