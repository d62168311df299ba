//! The DP table: bit `i` of row `k` says whether some subset of the first `k` weights sums to `i`.
//!
//! A row ends at the sum of its weights, so rows of ascending weights stay short.

use std::ops::Range;

use bitvec::vec::BitVec;

use super::simd::Simd;
use crate::model::limits::{Flow, Ticker};

/// Words written between two looks at the limits.
const CHUNK: usize = 1 << 15;

#[derive(Default)]
pub struct BitRows {
    /// Reused between builds: fresh pages cost more than the shifts.
    arena: BitVec<u64>,
    /// Row `k` holds the words `starts[k]..starts[k + 1]`.
    starts: Vec<usize>,
}

fn row_lengths(weights: &[usize], width: usize) -> impl Iterator<Item = usize> {
    let reaches = weights.iter().scan(0usize, |reach, &weight| {
        *reach = reach.saturating_add(weight);
        Some(*reach)
    });
    std::iter::once(0).chain(reaches).map(move |reach| reach.min(width.saturating_sub(1)) / 64 + 1)
}

impl BitRows {
    pub fn words_needed(weights: &[usize], width: usize) -> usize {
        row_lengths(weights, width).fold(0, usize::saturating_add)
    }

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
        let words = self.arena.as_raw_mut_slice();
        words[0] = 1;
        for (bounds, &weight) in self.starts.windows(3).zip(weights) {
            let (above, row) = words[bounds[0]..bounds[2]].split_at_mut(bounds[1] - bounds[0]);
            for start in (0..row.len()).step_by(CHUNK) {
                let part = start..row.len().min(start + CHUNK);
                ticker.spend(part.len())?;
                shift_or(simd, above, weight, row, part);
            }
        }
        Ok(())
    }

    #[inline]
    pub fn row(&self, k: usize) -> Row<'_> {
        Row(&self.arena.as_raw_slice()[self.starts[k]..self.starts[k + 1]])
    }

    pub fn last_row(&self) -> Row<'_> {
        self.row(self.starts.len() - 2)
    }
}

/// A row of bits, zero before its start and past its end.
#[derive(Clone, Copy)]
pub struct Row<'a>(pub &'a [u64]);

impl Row<'_> {
    #[inline(always)]
    fn word(self, index: i64) -> u64 {
        self.0.get(index as usize).copied().unwrap_or(0)
    }

    /// The 64 bits from `column` on.
    #[inline(always)]
    pub fn bits(self, column: i64) -> u64 {
        let index = column >> 6;
        ((u128::from(self.word(index + 1)) << 64 | u128::from(self.word(index))) >> (column & 63))
            as u64
    }

    /// Bit `i` is set if any column from `column + i` to `column + i + spread` is. `spread` is at most 64.
    #[inline]
    pub fn bits_spread(self, column: i64, spread: u32) -> u64 {
        let mut bits = u128::from(self.bits(column + 64)) << 64 | u128::from(self.bits(column));
        let mut covered = 0;
        while covered < spread {
            let step = (covered + 1).min(spread - covered);
            bits |= bits >> step;
            covered += step;
        }
        bits as u64
    }
}

/// Writes the words `part` of `row = above | above << shift`.
pub fn shift_or(simd: Simd, above: &[u64], shift: usize, row: &mut [u64], part: Range<usize>) {
    simd.run(
        #[inline(always)]
        || {
            let (words, bits) = (shift / 64, (shift % 64) as u32);
            let len = above.len();
            // Between these cuts each of the two operands is either wholly present or wholly absent.
            let mut cuts =
                [part.start, words, words + 1, len, len + words, len + words + 1, part.end];
            cuts.iter_mut().for_each(|cut| *cut = (*cut).clamp(part.start, part.end));
            cuts.sort_unstable();
            // Two shifts, because one by 64 would overflow.
            let funnel = |high: u64, low: u64| high << bits | (low >> 1) >> (63 - bits);
            for cut in cuts.windows(2).filter(|cut| cut[0] < cut[1]) {
                let (start, end) = (cut[0], cut[1]);
                let out = &mut row[start..end];
                if start > words && end <= len + words {
                    let shifted =
                        above[start - words..end - words].iter().zip(&above[start - words - 1..]);
                    if end <= len {
                        for ((out, &kept), (&high, &low)) in
                            out.iter_mut().zip(&above[start..end]).zip(shifted)
                        {
                            *out = kept | funnel(high, low);
                        }
                    } else {
                        out.iter_mut()
                            .zip(shifted)
                            .for_each(|(out, (&high, &low))| *out = funnel(high, low));
                    }
                } else if start == words || start == len + words {
                    let above = Row(above);
                    out[0] =
                        above.word(start as i64) | above.bits(64 * start as i64 - shift as i64);
                } else if end <= len {
                    out.copy_from_slice(&above[start..end]);
                } else {
                    out.fill(0);
                }
            }
        },
    );
}
