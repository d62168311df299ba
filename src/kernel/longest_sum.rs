//! The longest subset whose sum lies in a window, by dynamic programming over the sums.
//!
//! The amounts of the sign with the smaller total go first and raise the sum; the others only lower
//! it. A table as wide as that smaller total therefore sees every subset that can end in the
//! window. Only about the square root of the rows are kept, and the others are rebuilt on the way
//! back, which doubles the time.

use super::position::{Position, subset_with};
use super::simd::Simd;
use super::sum::{Term, Window};
use crate::model::limits::{Flow, Ticker};

/// The most elements of any subset with a cell's sum.
type Cell = i16;

/// Adding every element's 1 to this leaves it negative.
const UNREACHED: Cell = Cell::MIN;
/// Cells written between two looks at the limits.
const CHUNK: usize = 1 << 16;
/// Cells that cost as much as one step.
const CELLS_PER_STEP: usize = 12;

/// One copy of a term.
#[derive(Clone, Copy)]
struct Item {
    position: Position,
    /// With the sign that goes first as the positive one.
    value: isize,
}

pub struct LongestSum {
    items: Vec<Item>,
    /// The cell of the sum 0: the sums from `-radius` on have a cell each.
    radius: usize,
    width: usize,
    /// Rows between two that are kept.
    stride: usize,
}

impl LongestSum {
    /// For the sums within `radius` of zero, if the table fits in `memory` bytes.
    pub fn new(terms: &[Term], radius: i128, memory: usize) -> Option<Self> {
        let reach = Window::reach(terms);
        let sign = if reach.high <= -reach.low { 1 } else { -1 };
        let width = usize::try_from(reach.high.min(-reach.low) + radius + 1).ok()?;
        let len: usize = terms.iter().map(|term| term.count as usize).sum();
        let stride = len.isqrt() + 1;
        let rows_held = 2 * stride + 3;
        if len >= Cell::MAX as usize || width.checked_mul(size_of::<Cell>() * rows_held)? > memory {
            return None;
        }
        let item = |position: Position| {
            let value = (sign * terms[position].value).max(-(width as i128)) as isize;
            Item { position, value }
        };
        let mut items: Vec<_> =
            subset_with(terms.iter().map(|term| term.count)).map(item).collect();
        items.sort_by_key(|item| item.value < 0);
        Some(Self { items, radius: radius as usize, width, stride })
    }

    /// What [`Self::solve`] will cost.
    pub fn steps(&self) -> u64 {
        (2 * self.items.len() * self.width / CELLS_PER_STEP) as u64
    }

    /// The subset, ascending; empty if no other has such a sum.
    pub fn solve(&self, simd: Simd, ticker: &mut Ticker) -> Flow<Vec<Position>> {
        let mut rows = vec![vec![UNREACHED; self.width]; self.stride + 1];
        rows[0][self.radius] = 0;
        let mut kept = Vec::new();
        for block in self.items.chunks(self.stride) {
            kept.push(rows[0].clone());
            fill(&mut rows, block, simd, ticker)?;
            rows.swap(0, block.len());
        }
        let in_window = 0..self.width.min(2 * self.radius + 1);
        let mut cell = in_window.max_by_key(|&cell| rows[0][cell]).unwrap_or(0);
        let mut subset = Vec::new();
        for (block, first_row) in self.items.chunks(self.stride).zip(kept).rev() {
            rows[0] = first_row;
            fill(&mut rows, block, simd, ticker)?;
            for (row, item) in block.iter().enumerate().rev() {
                if rows[row + 1][cell] != rows[row][cell] {
                    subset.push(item.position);
                    cell = cell.wrapping_add_signed(-item.value);
                }
            }
        }
        subset.sort_unstable();
        Ok(subset)
    }
}

/// Fills the row after each item of `block` from the row before it.
fn fill(rows: &mut [Vec<Cell>], block: &[Item], simd: Simd, ticker: &mut Ticker) -> Flow {
    for (index, item) in block.iter().enumerate() {
        let [above, row] = &mut rows[index..index + 2] else {
            unreachable!("the range holds two rows")
        };
        let shift = item.value.unsigned_abs();
        let moved = above.len() - shift;
        let is_raising = item.value >= 0;
        let from = if is_raising { 0 } else { shift };
        let to = shift - from;
        let unchanged = if is_raising { 0..shift } else { moved..above.len() };
        ticker.spend(unchanged.len() / CELLS_PER_STEP + 1)?;
        row[unchanged.clone()].copy_from_slice(&above[unchanged]);
        for start in (0..moved).step_by(CHUNK) {
            let cells = &mut row[to + start..to + moved.min(start + CHUNK)];
            ticker.spend(cells.len() / CELLS_PER_STEP)?;
            simd.run(
                #[inline(always)]
                || {
                    let choices = above[to + start..].iter().zip(&above[from + start..]);
                    for (cell, (&without, &with)) in cells.iter_mut().zip(choices) {
                        *cell = without.max(with + 1);
                    }
                },
            );
        }
    }
    Ok(())
}
