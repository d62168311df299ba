//! One table of Algorithm 3: a byte for each row and rounded sum, and the subsets behind a cell.

use std::ops::Range;

use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::side::Side;
use crate::model::solution::Match;

/// Cells handled between two looks at the limits.
pub const CHUNK: usize = 1 << 16;
const CELLS_FILLED_PER_STEP: usize = 16;
const STEPS_PER_NODE: usize = 4;

/// A free element of either list.
#[derive(Clone, Copy)]
pub struct Element {
    pub side: Side,
    /// Into its own list.
    pub index: usize,
    /// Exact, and negated for `b`.
    pub value: i128,
    /// The magnitude of the value, rounded to columns.
    pub weight: usize,
}

/// Cell `(row, column)` says whether some subset of the first `row` elements weighs `column`.
#[derive(Default)]
pub struct Table {
    pub elements: Vec<Element>,
    width: usize,
    /// Row after row. Kept between rounds.
    cells: Vec<bool>,
}

/// One of [`Subsets`].
pub struct Subset {
    /// Exact, not rounded.
    pub sum: i128,
    /// Its part of [`Subsets::members`].
    pub members: Range<usize>,
}

/// The subsets with one rounded sum.
#[derive(Default)]
pub struct Subsets {
    pub list: Vec<Subset>,
    /// Positions among the table's elements, for one subset after the other.
    members: Vec<u32>,
}

impl Subsets {
    #[inline(always)]
    fn push(&mut self, sum: i128, members: &[u32]) {
        let start = self.members.len();
        self.list.push(Subset { sum, members: start..start + members.len() });
        self.members.extend_from_slice(members);
    }

    #[inline(always)]
    fn bytes(&self) -> usize {
        // Vectors may hold twice their length.
        2 * (size_of_val(&self.list[..]) + size_of_val(&self.members[..]))
    }
}

/// A node of the tree search: the elements from `row` on are decided, and the others are to weigh
/// `column`.
struct Node {
    row: usize,
    column: usize,
    /// The exact sum of the elements taken.
    sum: i128,
    /// How many elements its parent had taken.
    depth: usize,
    /// The element that it takes beyond those.
    taken: Option<u32>,
}

impl Table {
    pub fn total_weight(&self) -> usize {
        self.elements.iter().map(|element| element.weight).sum()
    }

    /// Fills a row for each element, for the columns below `width`.
    pub fn fill(&mut self, width: usize, ticker: &mut Ticker) -> Flow {
        self.width = width;
        let size = (self.elements.len() + 1) * width;
        if self.cells.len() < size {
            // Freed first, so that the old and the new never count against the limit together.
            self.cells = Vec::new();
            self.cells = vec![false; size];
        }
        // Row 0 holds the empty subset alone.
        for chunk in self.cells[..width].chunks_mut(CHUNK) {
            chunk.fill(false);
            ticker.spend(chunk.len() / CELLS_FILLED_PER_STEP)?;
        }
        self.cells[0] = true;
        for (row, element) in self.elements.iter().enumerate() {
            let (above, cells) = self.cells[row * width..][..2 * width].split_at_mut(width);
            for start in (0..width).step_by(CHUNK) {
                let end = width.min(start + CHUNK);
                // The columns below its weight cannot take the element.
                let reached = element.weight.clamp(start, end);
                cells[start..reached].copy_from_slice(&above[start..reached]);
                let shifted = &above[reached.saturating_sub(element.weight)..];
                let sources = above[reached..].iter().zip(shifted);
                for (cell, (&without, &with)) in cells[reached..end].iter_mut().zip(sources) {
                    *cell = without | with;
                }
                ticker.spend((end - start) / CELLS_FILLED_PER_STEP + 1)?;
            }
        }
        Ok(())
    }

    /// The columns that subsets of all the elements reach.
    pub fn last_row(&self) -> &[bool] {
        &self.cells[self.elements.len() * self.width..][..self.width]
    }

    /// Replaces `found` by all subsets that weigh `column`. Halts if they exceed `memory` bytes.
    ///
    /// The search runs depth first from the last row up. It enters only cells that are set, so
    /// every branch ends in a subset.
    pub fn collect(
        &self,
        column: usize,
        found: &mut Subsets,
        memory: usize,
        ticker: &mut Ticker,
    ) -> Flow {
        found.list.clear();
        found.members.clear();
        let mut path = Vec::new();
        let root = Node { row: self.elements.len(), column, sum: 0, depth: 0, taken: None };
        let mut stack = vec![root];
        while let Some(Node { row, column, sum, depth, taken }) = stack.pop() {
            ticker.spend(STEPS_PER_NODE)?;
            path.truncate(depth);
            path.extend(taken);
            let Some(row) = row.checked_sub(1) else {
                found.push(sum, &path);
                if found.bytes() > memory {
                    return Err(Halt::Memory);
                }
                continue;
            };
            let element = self.elements[row];
            let cells = &self.cells[row * self.width..];
            let can_take = column >= element.weight && cells[column - element.weight];
            if can_take {
                stack.push(Node {
                    row,
                    column: column - element.weight,
                    sum: sum + element.value,
                    depth: path.len(),
                    taken: Some(row as u32),
                });
            }
            let can_leave = cells[column];
            if can_leave {
                stack.push(Node { row, column, sum, depth: path.len(), taken: None });
            }
        }
        Ok(())
    }

    /// Adds the elements of `subset`, which is one of `subsets`, to `found`.
    #[inline(always)]
    pub fn add_members(&self, subsets: &Subsets, subset: &Subset, found: &mut Match) {
        for &position in &subsets.members[subset.members.clone()] {
            let element = self.elements[position as usize];
            found.side_mut(element.side).push(element.index);
        }
    }
}
