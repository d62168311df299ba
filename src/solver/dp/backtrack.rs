//! The subsets behind a table's columns, found for 64 neighbouring columns in one descent.

use std::ops::Range;

use super::layout::{Half, Tally};
use crate::kernel::bit_rows::BitRows;
use crate::model::limits::{Flow, Ticker};

/// Where descents start: the last row's `columns`, of whose first two words only `masks` are wanted.
#[derive(Clone)]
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
    /// Rows used on the way here; the last of them is `rows` if `used`.
    depth: u32,
    used: bool,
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
    pub fn new(half: &'a Half, table: &'a BitRows, rows: usize) -> Self {
        Self {
            half,
            table,
            rows,
            roots: Roots { columns: 0..0, masks: [0; 2] },
            stack: Vec::new(),
            path: Vec::new(),
        }
    }

    pub fn restart(&mut self, roots: &Roots) {
        self.roots = roots.clone();
        self.stack.clear();
    }

    fn next_root(&mut self, ticker: &mut Ticker) -> Flow<Option<Node>> {
        while !self.roots.columns.is_empty() {
            let column = self.roots.columns.start;
            let wanted =
                self.roots.masks[0] & u64::MAX >> (64 - (self.roots.columns.end - column).min(64));
            self.roots = Roots {
                columns: column + 64..self.roots.columns.end,
                masks: [self.roots.masks[1], u64::MAX],
            };
            ticker.spend(1)?;
            let live = wanted & self.table.row(self.rows).bits(column);
            if live != 0 {
                return Ok(Some(Node {
                    tally: self.half.base,
                    column,
                    live,
                    rows: self.rows as u32,
                    depth: 0,
                    used: false,
                }));
            }
        }
        Ok(None)
    }

    /// The next subset. Large weights are tried first, which favours short subsets.
    #[inline]
    pub fn next(&mut self, ticker: &mut Ticker) -> Flow<Option<Tally>> {
        'subsets: loop {
            let popped = match self.stack.pop() {
                None => self.next_root(ticker)?,
                node => node,
            };
            let Some(mut node) = popped else { return Ok(None) };
            ticker.spend(4 + node.rows as usize)?;
            self.path.truncate((node.depth - u32::from(node.used)) as usize);
            loop {
                if node.used {
                    self.path.push(node.rows);
                }
                let Some(row) = node.rows.checked_sub(1) else { return Ok(Some(node.tally)) };
                let (weight, step) =
                    (self.half.weights[row as usize] as i64, &self.half.steps[row as usize]);
                let live = node.live & self.table.row(step.class_start as usize).bits(node.column);
                let without = Node { live, rows: step.class_start, used: false, ..node };
                let column = node.column - weight;
                let live = node.live & self.table.row(row as usize).bits(column);
                let with = Node {
                    tally: node.tally + step.change,
                    column,
                    live,
                    rows: row,
                    depth: node.depth + 1,
                    used: true,
                };
                let (first, second) = if weight > 0 { (with, without) } else { (without, with) };
                node = match (first.live != 0, second.live != 0) {
                    (false, false) => continue 'subsets,
                    (false, true) => second,
                    (true, both) => {
                        if both {
                            self.stack.push(second);
                        }
                        first
                    }
                };
            }
        }
    }

    /// The pool positions of the first subset from `roots` that has `tally`.
    pub fn recover(&mut self, roots: &Roots, tally: Tally, ticker: &mut Ticker) -> Flow<Vec<u32>> {
        self.restart(roots);
        while self.next(ticker)?.expect("the same descent has returned this tally before") != tally
        {
        }
        let mut used = vec![false; self.half.steps.len()];
        self.path.iter().for_each(|&row| used[row as usize] = true);
        Ok(self
            .half
            .steps
            .iter()
            .zip(used)
            .filter(|(step, used)| step.removes != *used)
            .map(|(step, _)| step.position)
            .collect())
    }
}
