//! The subsets behind a table's columns, found for 64 neighbouring columns in one descent.
//!
//! Taking a row moves all columns by the same weight, so one word can track which of them are still
//! reachable. A branch ends when that word is zero, and every leaf is a subset.

use std::ops::Range;

use super::layout::{Half, Row, Tally};
use crate::kernel::bit_rows::BitRows;
use crate::kernel::position::Position;
use crate::model::limits::{Flow, Ticker};

/// What starting a descent costs, beside a step for each row.
const DESCENT_STEPS: usize = 4;

/// Where descents start: the last row's `columns`. Of their first two words, only the bits in
/// `masks` are wanted.
#[derive(Clone, Default)]
pub struct Roots {
    pub columns: Range<i64>,
    pub masks: [u64; 2],
}

/// The first `rows` rows must still make up one of the `live` columns from `column` on.
#[derive(Clone, Copy)]
struct Node {
    tally: Tally,
    column: i64,
    live: u64,
    rows: u32,
    /// How many rows were used on the way here.
    depth: u32,
    /// Whether the row that was decided last, numbered `rows`, is one of them.
    used: bool,
}

impl Node {
    /// The child that uses its last `row`, and can still reach the `live` columns.
    #[inline(always)]
    fn with(self, row: &Row, weight: i64, live: u64) -> Self {
        Self {
            tally: self.tally + row.change,
            column: self.column - weight,
            live,
            rows: self.rows - 1,
            depth: self.depth + 1,
            used: true,
        }
    }

    /// The child that leaves out its last `row`, and the earlier copies of that class.
    #[inline(always)]
    fn without(self, row: &Row, live: u64) -> Self {
        Self { live, rows: row.class_start, used: false, ..self }
    }
}

pub struct Backtrack<'a> {
    half: &'a Half,
    table: &'a BitRows,
    rows: usize,
    roots: Roots,
    stack: Vec<Node>,
    /// The rows used by the subset that was returned last.
    path: Vec<u32>,
}

impl<'a> Backtrack<'a> {
    /// `table` holds the first `rows` rows of `half`.
    pub fn new(half: &'a Half, table: &'a BitRows, rows: usize) -> Self {
        Self { half, table, rows, roots: Roots::default(), stack: Vec::new(), path: Vec::new() }
    }

    pub fn restart(&mut self, roots: &Roots) {
        self.roots = roots.clone();
        self.stack.clear();
    }

    fn next_root(&mut self, ticker: &mut Ticker) -> Flow<Option<Node>> {
        while !self.roots.columns.is_empty() {
            let Range { start: column, end } = self.roots.columns;
            let in_range = u64::MAX >> (64 - (end - column).min(64));
            let wanted = self.roots.masks[0] & in_range;
            self.roots =
                Roots { columns: column + 64..end, masks: [self.roots.masks[1], u64::MAX] };
            ticker.spend(1)?;
            let live = wanted & self.table.row(self.rows).bits(column);
            if live != 0 {
                let rows = self.rows as u32;
                let tally = self.half.base;
                return Ok(Some(Node { tally, column, live, rows, depth: 0, used: false }));
            }
        }
        Ok(None)
    }

    /// The next subset. Large weights are tried first, which favours short subsets.
    #[inline(always)]
    pub fn next(&mut self, ticker: &mut Ticker) -> Flow<Option<Tally>> {
        'subsets: loop {
            let popped = match self.stack.pop() {
                None => self.next_root(ticker)?,
                node => node,
            };
            let Some(mut node) = popped else { return Ok(None) };
            ticker.spend(DESCENT_STEPS + node.rows as usize)?;
            self.path.truncate((node.depth - u32::from(node.used)) as usize);
            loop {
                if node.used {
                    self.path.push(node.rows);
                }
                let Some(index) = node.rows.checked_sub(1) else { return Ok(Some(node.tally)) };
                let weight = self.half.weights[index as usize] as i64;
                let row = &self.half.rows[index as usize];
                let class_start = self.table.row(row.class_start as usize);
                let live_without = node.live & class_start.bits(node.column);
                let live_with =
                    node.live & self.table.row(index as usize).bits(node.column - weight);
                // A row of weight zero only makes a subset longer, so it is left out first.
                if live_with != 0 && (weight > 0 || live_without == 0) {
                    if live_without != 0 {
                        self.stack.push(node.without(row, live_without));
                    }
                    node = node.with(row, weight, live_with);
                } else if live_without != 0 {
                    if live_with != 0 {
                        self.stack.push(node.with(row, weight, live_with));
                    }
                    node = node.without(row, live_without);
                } else {
                    continue 'subsets;
                }
            }
        }
    }

    /// The first subset from `roots` that has `tally`.
    pub fn recover(
        &mut self,
        roots: &Roots,
        tally: Tally,
        ticker: &mut Ticker,
    ) -> Flow<Vec<Position>> {
        self.restart(roots);
        while self.next(ticker)?.expect("the same descent has found this tally before") != tally {}
        let mut used = vec![false; self.half.rows.len()];
        for &index in &self.path {
            used[index as usize] = true;
        }
        let in_subset = self.half.rows.iter().zip(used).filter(|(row, used)| row.removes != *used);
        Ok(in_subset.map(|(row, _)| row.position).collect())
    }
}
