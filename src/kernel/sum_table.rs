//! The DP table: bit `c` of row `k` says whether a subset of the first `k` weights may sum into
//! column `c`.
//!
//! A subset either leaves the next weight out or takes it, so each row is the row above, ORed with
//! itself shifted by that weight. That is Bellman's recurrence for subset sum, 64 columns a word.
//!
//! A column is 2^`coarseness` sums wide. A weight that is no whole number of columns can carry a
//! sum into either of two, so both are set. A clear bit is thus always a proof, and at coarseness 0
//! a set bit is one too.

use bitvec::vec::BitVec;

use super::simd::Simd;
use super::sum::Sum;
use crate::model::limits::{Flow, Ticker};

/// Words written between two looks at the limits.
const CHUNK: usize = 1 << 15;
/// Each row has a zero word before it and one after it, so that reads need no test for its ends.
const PADDING: usize = 2;
/// No row is shorter than two words.
const SHORT_STRIDE: usize = 2 + PADDING;
/// Saves small tables from growing step by step.
const SMALLEST_ARENA: usize = 128;
/// The greatest spread that one funnel of two words can cover.
const WIDEST_SMEAR: i64 = 64;

/// All rows of one table, end to end.
pub struct SumTable<S> {
    /// Reused between builds: fresh pages cost more than the shifts.
    arena: BitVec<u64>,
    /// The words from one row to the next.
    stride: usize,
    coarseness: u32,
    /// Those of the rows that are filled.
    weights: Vec<S>,
}

/// The words from one row to the next, if rows hold the sums up to `reach`.
#[inline]
fn stride_for(reach: i128, coarseness: u32) -> usize {
    (to_index(reach >> coarseness) / 64 + 1 + PADDING).max(SHORT_STRIDE)
}

/// The words that [`SumTable::build`] takes for so many `weights`.
#[inline]
pub fn words_needed(weights: usize, reach: i128, coarseness: u32) -> usize {
    stride_for(reach, coarseness).saturating_mul(weights + 1)
}

impl<S> Default for SumTable<S> {
    fn default() -> Self {
        Self {
            arena: BitVec::new(),
            stride: 0,
            coarseness: 0,
            weights: Vec::with_capacity(SMALLEST_ARENA / SHORT_STRIDE),
        }
    }
}

impl<S: Sum> SumTable<S> {
    /// The words allocated, which an earlier and larger table may have left.
    pub fn words_held(&self) -> usize {
        self.arena.as_raw_slice().len()
    }

    /// Fills a row for each of the `weights`, which are not negative, for the sums up to `reach`.
    ///
    /// If the last table had this shape, its rows stay for as long as their weights agree.
    pub fn build(
        &mut self,
        weights: impl ExactSizeIterator<Item = S>,
        reach: i128,
        coarseness: u32,
        simd: Simd,
        ticker: &mut Ticker,
    ) -> Flow {
        let rows = weights.len();
        self.shape(rows, reach, coarseness);
        let stride = self.stride;
        let words = self.arena.as_raw_mut_slice();
        let known = &mut self.weights;
        if stride == SHORT_STRIDE {
            known.clear();
            known.extend(weights);
            fill_short_rows(known, coarseness, words.as_chunks_mut().0);
            return ticker.spend(rows);
        }
        known.truncate(rows);
        simd.run(
            #[inline(always)]
            || {
                let mut total = S::ZERO;
                for (index, weight) in weights.enumerate() {
                    total = total + weight;
                    if known.get(index) == Some(&weight) {
                        continue;
                    }
                    known.truncate(index);
                    let (above, row) = words[index * stride..][..2 * stride].split_at_mut(stride);
                    let last = to_index(total >> coarseness);
                    fill_row(above, Shift::of(weight, coarseness), last, row, ticker)?;
                    known.push(weight);
                }
                Ok(())
            },
        )
    }

    /// Makes room for so many `rows`, and forgets those that are there if they no longer fit.
    fn shape(&mut self, rows: usize, reach: i128, coarseness: u32) {
        let stride = stride_for(reach, coarseness);
        let words = stride * (rows + 1);
        let has_room = words <= self.words_held();
        if has_room && stride == self.stride && coarseness == self.coarseness {
            return;
        }
        if !has_room {
            // Freed first, so that the old and the new never count against the limit together.
            self.arena = BitVec::new();
            self.arena = BitVec::from_vec(vec![0; words.max(SMALLEST_ARENA)]);
        }
        self.stride = stride;
        self.coarseness = coarseness;
        self.weights.clear();
        // Row 0 holds the empty subset alone.
        let first_row = &mut self.arena.as_raw_mut_slice()[..stride];
        first_row.fill(0);
        first_row[1] = 1;
    }

    /// The table as it is read.
    #[inline(always)]
    pub fn rows(&self) -> Rows<'_> {
        Rows { words: self.arena.as_raw_slice(), stride: self.stride }
    }

    /// The columns that subsets of all the weights may reach.
    #[inline]
    pub fn last_row(&self) -> Row<'_> {
        Row(&self.arena.as_raw_slice()[self.weights.len() * self.stride..][..self.stride])
    }
}

/// The rows of a table, for many quick reads.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    words: &'a [u64],
    stride: usize,
}

impl Rows<'_> {
    /// The 64 bits of `row` from `column` on, which is at least -64 and within the table's reach.
    #[inline(always)]
    pub fn bits(self, row: usize, column: i64) -> u64 {
        let padded = (column + 64) as usize;
        let pair = &self.words[row * self.stride + padded / 64..][..2];
        (join(pair[1], pair[0]) >> (padded % 64)) as u64
    }
}

/// One row with its padding. It reads as zero beyond both ends.
#[derive(Clone, Copy)]
pub struct Row<'a>(&'a [u64]);

impl Row<'_> {
    #[inline(always)]
    fn word(self, index: i64) -> u64 {
        // A negative index wraps to one far past the end.
        self.0.get((index + 1) as usize).copied().unwrap_or(0)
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
    #[inline]
    pub fn bits_spread(self, column: i64, spread: i64) -> u64 {
        if spread <= WIDEST_SMEAR {
            return self.smeared(column, spread);
        }
        // Where the two smears below leave a gap, it lies within the range of every bit.
        if spread > 2 * WIDEST_SMEAR {
            let last_start = column + spread - 63;
            let stored = (column + 64).max(0)..last_start.min(64 * self.0.len() as i64);
            if stored.step_by(64).chain([last_start]).any(|start| self.bits(start) != 0) {
                return u64::MAX;
            }
        }
        self.smeared(column, WIDEST_SMEAR)
            | self.smeared(column + spread - WIDEST_SMEAR, WIDEST_SMEAR)
    }

    #[inline(always)]
    fn smeared(self, column: i64, spread: i64) -> u64 {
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

/// A column that is too far for an index is past the end of any row.
#[inline(always)]
fn to_index<S: Sum>(column: S) -> usize {
    usize::try_from(column.into()).unwrap_or(usize::MAX)
}

/// A weight in columns.
#[derive(Clone, Copy)]
struct Shift {
    columns: usize,
    /// All ones if a part of a column is left over, which may carry a sum one column further.
    carries: u64,
}

impl Shift {
    #[inline(always)]
    fn of<S: Sum>(weight: S, coarseness: u32) -> Self {
        let columns = to_index(weight >> coarseness);
        let is_whole = -(-weight >> coarseness) == weight >> coarseness;
        let carries = if is_whole { 0 } else { u64::MAX };
        Self { columns, carries }
    }

    /// The word `high` after this shift, with the top of `low` shifted in.
    #[inline(always)]
    fn apply(self, high: u64, low: u64) -> u64 {
        let bits = self.columns % 64;
        // The top `bits + 1` bits of `low`. One shift by `64 - bits` could overflow.
        let top = low >> (63 - bits);
        let shifted = high << bits;
        shifted | top >> 1 | (shifted << 1 | top) & self.carries
    }
}

/// Writes `row = above | above << shift`. No subset sums beyond the column `last`.
#[inline(always)]
fn fill_row(
    above: &[u64],
    shift: Shift,
    last: usize,
    row: &mut [u64],
    ticker: &mut Ticker,
) -> Flow {
    let words = row.len() - PADDING;
    let filled = (last / 64 + 1).min(words);
    let unshifted = (shift.columns / 64).min(filled);
    // With its padding, a row's word `i` is at `i + 1`.
    row[..=unshifted].copy_from_slice(&above[..=unshifted]);
    for start in (unshifted..filled).step_by(CHUNK) {
        let len = CHUNK.min(filled - start);
        let kept = &above[start + 1..][..len];
        let lows = &above[start - unshifted..][..len];
        let highs = &above[start - unshifted + 1..][..len];
        let sources = kept.iter().zip(highs.iter().zip(lows));
        for (out, (&kept, (&high, &low))) in row[start + 1..][..len].iter_mut().zip(sources) {
            *out = kept | shift.apply(high, low);
        }
        ticker.spend(len)?;
    }
    row[filled + 1..].fill(0);
    if last < 64 * words {
        row[filled] &= u64::MAX >> (63 - last % 64);
    }
    ticker.spend(row.len() - (filled - unshifted))
}

/// Fills the `rows` after the first, which are two words each and so fit a register.
fn fill_short_rows<S: Sum>(weights: &[S], coarseness: u32, rows: &mut [[u64; SHORT_STRIDE]]) {
    let mut bits: u128 = 1;
    let mut total = S::ZERO;
    for (&weight, row) in weights.iter().zip(&mut rows[1..]) {
        total = total + weight;
        let Shift { columns, carries } = Shift::of(weight, coarseness);
        let shifted = bits.unbounded_shl(columns.min(128) as u32);
        bits |= shifted | shifted << (carries & 1);
        bits &= u128::MAX >> 127usize.saturating_sub(to_index(total >> coarseness));
        *row = [0, bits as u64, (bits >> 64) as u64, 0];
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::model::random::Random;

    /// Row by row, the columns up to `last` that the recurrence sets.
    fn naive_rows(weights: &[i64], last: i64, coarseness: u32) -> Vec<BTreeSet<i64>> {
        let mut rows = vec![BTreeSet::from([0])];
        let mut total = 0;
        for (index, weight) in weights.iter().enumerate() {
            total += weight;
            let shifts = [weight >> coarseness, (weight + (1 << coarseness) - 1) >> coarseness];
            let shifted = rows[index].iter().flat_map(|column| shifts.map(|shift| column + shift));
            let reached = rows[index].iter().copied().chain(shifted);
            rows.push(reached.filter(|&column| column <= last.min(total >> coarseness)).collect());
        }
        rows
    }

    fn set_columns(table: &SumTable<i64>, row: usize, last: i64) -> BTreeSet<i64> {
        (-64..=last).filter(|&column| table.rows().bits(row, column) & 1 == 1).collect()
    }

    #[test]
    fn rows_equal_the_recurrence_and_hold_every_sum() {
        for simd in Simd::available() {
            let mut table = SumTable::default();
            for seed in 0..150 {
                let mut random = Random::new(seed);
                let coarseness = [0, 0, 1, 3][random.below(4)];
                let reach = random.between(0, [150, 6000][seed as usize % 2]);
                let mut weights: Vec<i64> = (0..random.below(10))
                    .map(|_| random.between(0, 40) * [1, 32, 67][random.below(3)])
                    .collect();
                // The second build keeps the rows before the weight that it has lost.
                for _ in 0..2 {
                    let ticker = &mut Ticker::unlimited();
                    let rows = weights.iter().copied();
                    table.build(rows, reach.into(), coarseness, simd, ticker).unwrap();
                    let last = reach >> coarseness;
                    let found = (0..=weights.len()).map(|row| set_columns(&table, row, last));
                    let found: Vec<_> = found.collect();
                    assert_eq!(found, naive_rows(&weights, last, coarseness), "seed {seed}");

                    let exact = naive_rows(&weights, reach, 0).pop().unwrap();
                    assert!(
                        exact.iter().all(|sum| found[weights.len()].contains(&(sum >> coarseness)))
                    );
                    if !weights.is_empty() {
                        weights.remove(random.below(weights.len()));
                    }
                }
            }
        }
    }

    #[test]
    fn spread_bits_cover_exactly_their_columns() {
        let padded_words = [0, 1 << 3, 0, 1 << 63, 0, 0, 0, 0, 0, 0, 1, 0];
        let set_columns = [3, 191, 576];
        for column in -400..700 {
            for spread in [0, 1, 2, 5, 63, 64, 65, 127, 128, 129, 200, 333] {
                let covers = |bit: &i64| {
                    let covered = column + bit..=column + bit + spread;
                    set_columns.iter().any(|set| covered.contains(set))
                };
                let expected: u64 = (0..64).filter(covers).map(|bit| 1 << bit).sum();
                assert_eq!(Row(&padded_words).bits_spread(column, spread), expected);
            }
        }
    }
}
