//! Maximise the costs of some columns, such that they add up to a right side.

use std::ops::{Range, RangeInclusive};

/// Coefficients are whole multiples of 2^-20, so that a bound can be recomputed exactly.
pub const COEFFICIENT_BITS: u32 = 20;

#[derive(Clone)]
pub struct Column {
    pub cost: usize,
    /// Added to the cost in floats only, to break the ties that would stall the simplex method.
    pub jitter: f32,
    pub low: i32,
    pub high: i32,
    /// Whether only whole values count.
    pub is_whole: bool,
    entries: Range<u32>,
}

/// A coefficient of a column.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: u32,
    pub coefficient: f32,
}

#[derive(Clone)]
pub struct Program {
    pub columns: Vec<Column>,
    entries: Vec<Entry>,
    pub right_side: Vec<i32>,
}

impl Program {
    pub fn new(right_side: Vec<i32>) -> Self {
        Self { columns: Vec::new(), entries: Vec::new(), right_side }
    }

    /// Adds a column that takes whole `values`. Its `entries` are rows with their coefficients.
    pub fn add(
        &mut self,
        cost: usize,
        values: RangeInclusive<i32>,
        entries: impl IntoIterator<Item = (u32, f32)>,
    ) -> &mut Column {
        let start = self.entries.len() as u32;
        let entries = entries.into_iter().map(|(row, coefficient)| Entry { row, coefficient });
        self.entries.extend(entries.filter(|entry| entry.coefficient != 0.0));
        let entries = start..self.entries.len() as u32;
        let (low, high) = values.into_inner();
        self.columns.push_mut(Column { cost, jitter: 0.0, low, high, is_whole: true, entries })
    }

    #[inline(always)]
    pub fn entries(&self, column: u32) -> &[Entry] {
        let range = &self.columns[column as usize].entries;
        &self.entries[range.start as usize..range.end as usize]
    }

    /// For a column of natural numbers: each row, as often as its coefficient says.
    pub fn ones(&self, column: u32) -> Option<impl Iterator<Item = u32> + Clone> {
        let entries = self.entries(column);
        let is_natural = |entry: &Entry| entry.coefficient as u32 as f32 == entry.coefficient;
        let copies = |entry: &Entry| std::iter::repeat_n(entry.row, entry.coefficient as usize);
        entries.iter().all(is_natural).then(|| entries.iter().flat_map(copies))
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
}
