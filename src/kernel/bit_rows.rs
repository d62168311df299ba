//! The DP table: bit `i` of row `k` says whether some subset of the first `k` weights sums to `i`.
//!
//! A row ends at the sum of its weights, so rows of ascending weights stay short.
//!
//! A subset either leaves the next weight out or takes it, so each row is the row above, ORed with
//! itself shifted by that weight. That is Bellman's recurrence for subset sum, 64 sums a word.

use std::ops::Range;

use bitvec::vec::BitVec;

use super::simd::Simd;
use crate::model::limits::{Flow, Ticker};

/// Words written between two looks at the limits.
const CHUNK: usize = 1 << 15;

/// All rows of one table, end to end.
#[derive(Default)]
pub struct BitRows {
    /// Reused between builds: fresh pages cost more than the shifts.
    arena: BitVec<u64>,
    /// Row `k` holds the words `starts[k]..starts[k + 1]`.
    starts: Vec<usize>,
}

/// The words in each row: enough for its greatest sum, or for the last column of the table.
fn row_lengths(weights: &[usize], width: usize) -> impl Iterator<Item = usize> {
    let last_column = width.saturating_sub(1);
    let greatest_sums = weights.iter().scan(0usize, |total, &weight| {
        *total = total.saturating_add(weight);
        Some(*total)
    });
    std::iter::once(0).chain(greatest_sums).map(move |sum| sum.min(last_column) / 64 + 1)
}

impl BitRows {
    /// The words that [`Self::build`] takes for these arguments.
    pub fn words_needed(weights: &[usize], width: usize) -> usize {
        row_lengths(weights, width).fold(0, usize::saturating_add)
    }

    /// The words allocated, which an earlier and larger table may have left.
    pub fn words_held(&self) -> usize {
        self.arena.as_raw_slice().len()
    }

    /// Fills rows 0 to `weights.len()`, for at least the sums below `width`.
    pub fn build(
        &mut self,
        weights: &[usize],
        width: usize,
        simd: Simd,
        ticker: &mut Ticker,
    ) -> Flow {
        self.lay_out(weights, width);
        let words = self.arena.as_raw_mut_slice();
        // Row 0 holds the empty subset alone.
        words[0] = 1;
        for (starts, &weight) in self.starts.windows(3).zip(weights) {
            let both_rows = &mut words[starts[0]..starts[2]];
            let (above, row) = both_rows.split_at_mut(starts[1] - starts[0]);
            for start in (0..row.len()).step_by(CHUNK) {
                let part = start..row.len().min(start + CHUNK);
                ticker.spend(part.len())?;
                shift_or(simd, above, weight, row, part);
            }
        }
        Ok(())
    }

    /// Gives each row its place, and grows the arena if they do not fit.
    fn lay_out(&mut self, weights: &[usize], width: usize) {
        self.starts.clear();
        self.starts.push(0);
        let mut total = 0;
        self.starts.extend(row_lengths(weights, width).map(|words| {
            total += words;
            total
        }));
        if self.words_held() < total {
            // Freed first, so that the old and the new never count against the limit together.
            self.arena = BitVec::new();
            self.arena = BitVec::from_vec(vec![0; total]);
        }
    }

    /// The sums that subsets of the first `k` weights reach.
    #[inline]
    pub fn row(&self, k: usize) -> Row<'_> {
        Row(&self.arena.as_raw_slice()[self.starts[k]..self.starts[k + 1]])
    }

    /// The sums that subsets of all the weights reach.
    pub fn last_row(&self) -> Row<'_> {
        self.row(self.starts.len() - 2)
    }
}

/// A row of bits, zero before its start and past its end.
#[derive(Clone, Copy)]
pub struct Row<'a>(pub &'a [u64]);

impl Row<'_> {
    /// The columns that it stores.
    pub fn width(self) -> i64 {
        64 * self.0.len() as i64
    }

    #[inline(always)]
    fn word(self, index: i64) -> u64 {
        // A negative index wraps to one far past the end.
        self.0.get(index as usize).copied().unwrap_or(0)
    }

    /// The 64 bits from `column` on.
    #[inline(always)]
    pub fn bits(self, column: i64) -> u64 {
        // Unlike `/` and `%`, these round a negative column down.
        let index = column >> 6;
        let offset = column & 63;
        (join(self.word(index + 1), self.word(index)) >> offset) as u64
    }

    /// Bit `i` is set if any column from `column + i` to `column + i + spread` is.
    ///
    /// `spread` is at most 64.
    #[inline]
    pub fn bits_spread(self, column: i64, spread: u32) -> u64 {
        let mut bits = join(self.bits(column + 64), self.bits(column));
        // Each bit stands for its own column and the `covered` next ones. A shift by up to one
        // more than that leaves no gap, so the cover doubles with each step.
        let mut covered = 0;
        while covered < spread {
            let step = (covered + 1).min(spread - covered);
            bits |= bits >> step;
            covered += step;
        }
        bits as u64
    }
}

#[inline(always)]
fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// Writes the words `part` of `row = above | above << shift`.
///
/// The row is cut wherever `above` or its shifted copy starts or ends. Between two cuts each is
/// wholly present or wholly absent, so the loop there tests nothing and can be vectorised.
pub fn shift_or(simd: Simd, above: &[u64], shift: usize, row: &mut [u64], part: Range<usize>) {
    simd.run(
        #[inline(always)]
        || {
            // The first and the last word of the shifted copy take bits from one word only.
            let first = shift / 64;
            let last = above.len() + first;
            let mut cuts = [part.start, first, first + 1, above.len(), last, last + 1, part.end];
            for cut in &mut cuts {
                *cut = (*cut).clamp(part.start, part.end);
            }
            cuts.sort_unstable();
            for pair in cuts.windows(2).filter(|pair| pair[0] < pair[1]) {
                shift_or_between_cuts(above, shift, row, pair[0]..pair[1]);
            }
        },
    );
}

#[inline(always)]
fn shift_or_between_cuts(above: &[u64], shift: usize, row: &mut [u64], part: Range<usize>) {
    let Range { start, end } = part;
    let words = shift / 64;
    let bits = (shift % 64) as u32;
    let has_unshifted = end <= above.len();
    let is_inside_shifted = start > words && end <= above.len() + words;
    let is_edge_of_shifted = start == words || start == above.len() + words;

    let out = &mut row[start..end];
    if is_inside_shifted {
        let highs = &above[start - words..end - words];
        let lows = &above[start - words - 1..];
        let shifted = highs.iter().zip(lows);
        if has_unshifted {
            let unshifted = &above[start..end];
            for ((out, &kept), (&high, &low)) in out.iter_mut().zip(unshifted).zip(shifted) {
                *out = kept | funnel_shift(high, low, bits);
            }
        } else {
            for (out, (&high, &low)) in out.iter_mut().zip(shifted) {
                *out = funnel_shift(high, low, bits);
            }
        }
    } else if is_edge_of_shifted {
        let above = Row(above);
        out[0] = above.word(start as i64) | above.bits(64 * start as i64 - shift as i64);
    } else if has_unshifted {
        out.copy_from_slice(&above[start..end]);
    } else {
        out.fill(0);
    }
}

/// `high` shifted left by `bits`, with the top of `low` shifted in.
#[inline(always)]
fn funnel_shift(high: u64, low: u64, bits: u32) -> u64 {
    // `low` is shifted twice, because one shift by 64 would overflow.
    high << bits | (low >> 1) >> (63 - bits)
}
