//! The longest subset whose sum lies in a window, by dynamic programming over the sums.
//!
//! The amounts of the sign with the smaller total go first and raise the sum; the others only lower
//! it. A table as wide as that smaller total therefore sees every subset that can end in the window.

use super::simd::Simd;
use super::sum::{Term, Window};
use crate::model::limits::{Flow, Ticker};

/// Adding every element's 1 to this leaves it negative.
const UNREACHED: i16 = i16::MIN;
/// Cells written between two looks at the limits.
const CHUNK: usize = 1 << 16;
/// Cells that cost as much as one step.
const CELLS_PER_STEP: usize = 12;

pub struct LongestSum {
    /// Each copy's position and its value, with the first sign positive.
    items: Vec<(u32, isize)>,
    /// The cell of the sum 0: the sums from `-radius` on have a cell each.
    radius: usize,
    width: usize,
    /// Rows between two that are kept; the others are rebuilt on the way back.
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
        if len >= i16::MAX as usize || width.checked_mul(2 * (2 * stride + 3))? > memory {
            return None;
        }
        let copies = |(term, position): (&Term, u32)| {
            let value = (sign * term.value).max(-(width as i128)) as isize;
            std::iter::repeat_n((position, value), term.count as usize)
        };
        let mut items: Vec<_> = terms.iter().zip(0..).flat_map(copies).collect();
        items.sort_by_key(|item| item.1 < 0);
        Some(Self { items, radius: radius as usize, width, stride })
    }

    pub fn steps(&self) -> u64 {
        (2 * self.items.len() * self.width / CELLS_PER_STEP) as u64
    }

    /// The subset, as ascending positions; empty if no other has such a sum.
    pub fn solve(&self, simd: Simd, ticker: &mut Ticker) -> Flow<Vec<u32>> {
        let mut rows = vec![vec![UNREACHED; self.width]; self.stride + 1];
        rows[0][self.radius] = 0;
        let mut kept = Vec::new();
        for block in self.items.chunks(self.stride) {
            kept.push(rows[0].clone());
            fill(&mut rows, block, simd, ticker)?;
            rows.swap(0, block.len());
        }
        let mut cell =
            (0..self.width.min(2 * self.radius + 1)).max_by_key(|&cell| rows[0][cell]).unwrap_or(0);
        let mut subset = Vec::new();
        for (block, first_row) in self.items.chunks(self.stride).zip(kept).rev() {
            rows[0] = first_row;
            fill(&mut rows, block, simd, ticker)?;
            for (row, &(position, value)) in block.iter().enumerate().rev() {
                if rows[row + 1][cell] != rows[row][cell] {
                    subset.push(position);
                    cell = cell.wrapping_add_signed(-value);
                }
            }
        }
        subset.sort_unstable();
        Ok(subset)
    }
}

/// Fills the row after each item of `block` from the row before it.
fn fill(rows: &mut [Vec<i16>], block: &[(u32, isize)], simd: Simd, ticker: &mut Ticker) -> Flow {
    for (index, &(_, value)) in block.iter().enumerate() {
        let [above, row] = &mut rows[index..index + 2] else {
            unreachable!("the range holds two rows")
        };
        let (shift, moved) = (value.unsigned_abs(), above.len() - value.unsigned_abs());
        let (from, to, unchanged) =
            if value >= 0 { (0, shift, 0..shift) } else { (shift, 0, moved..above.len()) };
        ticker.spend(unchanged.len() / CELLS_PER_STEP + 1)?;
        row[unchanged.clone()].copy_from_slice(&above[unchanged]);
        for start in (0..moved).step_by(CHUNK) {
            let cells = &mut row[to + start..to + moved.min(start + CHUNK)];
            ticker.spend(cells.len() / CELLS_PER_STEP)?;
            simd.run(
                #[inline(always)]
                || {
                    for (cell, (&without, &with)) in
                        cells.iter_mut().zip(above[to + start..].iter().zip(&above[from + start..]))
                    {
                        *cell = without.max(with + 1);
                    }
                },
            );
        }
    }
    Ok(())
}
