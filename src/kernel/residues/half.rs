//! The subset sums of half of the terms, as a short outer list and an inner one sorted by residue.
//!
//! For each outer entry, a run of neighbouring buckets of the inner list completes a given arc of
//! the circle. The arc is written out by adding that entry's key to those of the run.

use std::ops::Range;

use super::plan::Plan;
use super::subsets::{Subsets, all_subsets, fitting};
use super::winding::{Point, RESIDUE_BITS};
use crate::kernel::simd::{Simd, prefetch};
use crate::kernel::sum::Term;
use crate::kernel::sum_list::decode;
use crate::model::limits::{Flow, Halt, Ticker};

/// Hashes written at once. The last write of a run passes its end, and the next run overwrites it.
/// Runs of about 70 then nearly all take one write, as the CPU predicts, and so do those of 35.
const CHUNKS: [usize; 2] = [48, 88];
const SPARE: usize = CHUNKS[1];
/// Runs ahead of the current one whose first cache lines are requested.
const LOOKAHEAD: usize = 8;
/// A list of up to so many keys stays in the L2 cache, and needs no such requests.
const MOST_CACHED: usize = 1 << 16;
const KEYS_PER_CACHE_LINE: usize = 16;
/// 2^32 divided by the golden ratio, which spreads a short key over all bits of its hash.
const HASH_MULTIPLIER: u32 = 0x9E37_79B9;

fn key_of(point: Point) -> u32 {
    (point >> RESIDUE_BITS) as u32
}

pub struct Half {
    /// Those of the inner list first, and the point of each.
    terms: Vec<Term>,
    points: Vec<Point>,
    inner_terms: usize,
    outer: Vec<Point>,
    /// The inner list, by residue. Its first buckets are repeated at its end, so that no run has to
    /// wrap around, and `keys` has a chunk to spare after those.
    keys: Vec<u32>,
    numbers: Vec<u32>,
    /// Where each bucket starts, and where the last one ends.
    starts: Vec<u32>,
    bucket_bits: u32,
    key_mask: u32,
    /// Whether a run is expected to fit the shorter of the chunks.
    has_short_runs: bool,
}

/// The points from a `start` on, to so many residues further.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    pub start: Point,
    pub len: u32,
}

/// The hashed keys of a half's sums in a stretch and just around it, counted from that of its
/// start. There is one run for each outer entry.
#[derive(Default)]
pub(super) struct Written {
    stretch: Stretch,
    buffer: Vec<u32>,
    run_ends: Vec<u32>,
}

impl Written {
    pub fn hashes(&self) -> &[u32] {
        &self.buffer[..self.run_ends.last().map_or(0, |&end| end as usize)]
    }
}

impl Half {
    pub fn new(terms: &[Term], plan: &Plan, ticker: &mut Ticker) -> Flow<Self> {
        let points: Vec<Point> = terms.iter().map(|term| plan.coding.point(term.value)).collect();
        let inner_terms = fitting(terms, plan.log_inner);
        // The inner list is formed twice, so that it is only ever held sorted.
        let inner = Subsets::new(&terms[..inner_terms], &points);
        let bucket_bits = plan.bucket_bits();
        let bucket_of = |point: Point| (point as u32 >> bucket_bits) as usize;

        // A counting sort. `starts[bucket + 1]` goes from the bucket's start to its end.
        let buckets = 1 << (RESIDUE_BITS - bucket_bits);
        let repeated_buckets = (((1 << plan.class_bits) + 2 * plan.reach) >> bucket_bits) + 2;
        let mut starts = Vec::with_capacity(buckets + 2 + repeated_buckets as usize);
        starts.resize(buckets + 2, 0);
        inner.for_each(ticker, |point, _| starts[bucket_of(point) + 2] += 1)?;
        for bucket in 1..starts.len() {
            starts[bucket] += starts[bucket - 1];
        }
        let inner_len = inner.len();
        let repeated = starts[repeated_buckets as usize + 1] as usize;
        let mut numbers = vec![0; inner_len + repeated];
        let mut keys = vec![0; numbers.len() + SPARE];
        inner.for_each(ticker, |point, number| {
            let place = &mut starts[bucket_of(point) + 1];
            keys[*place as usize] = key_of(point);
            numbers[*place as usize] = number;
            *place += 1;
        })?;
        numbers.copy_within(..repeated, inner_len);
        // A repeated point has one more turn in its residue, and so one less in its key.
        (0..repeated).for_each(|place| keys[inner_len + place] = keys[place].wrapping_sub(1));
        starts.pop();
        for bucket in 1..=repeated_buckets as usize {
            starts.push(inner_len as u32 + starts[bucket]);
        }
        Ok(Self {
            outer: all_subsets(&terms[inner_terms..], &points[inner_terms..]),
            terms: terms.to_vec(),
            points,
            inner_terms,
            keys,
            numbers,
            starts,
            bucket_bits,
            key_mask: u32::MAX >> (u32::BITS - plan.coding.key_bits),
            has_short_runs: 3 * (inner_len >> (RESIDUE_BITS - plan.class_bits)) <= 2 * CHUNKS[0],
        })
    }

    /// The buckets that bring `outer` into the `stretch`.
    #[inline(always)]
    fn buckets(&self, outer: Point, stretch: Stretch) -> Range<usize> {
        let first = stretch.start.wrapping_sub(outer) as u32 as usize;
        first >> self.bucket_bits..((first + stretch.len as usize) >> self.bucket_bits) + 1
    }

    /// Their places in the inner list.
    #[inline(always)]
    fn run(&self, outer: Point, stretch: Stretch) -> Range<usize> {
        let Range { start, end } = self.buckets(outer, stretch);
        self.starts[start] as usize..self.starts[end] as usize
    }

    /// Writes out the sums in a `stretch`. Halts with [`Halt::TooLarge`] if they are more than
    /// `capacity`.
    pub(super) fn write(
        &self,
        stretch: Stretch,
        capacity: usize,
        simd: Simd,
        written: &mut Written,
    ) -> Flow {
        written.stretch = stretch;
        written.buffer.resize(capacity + SPARE, 0);
        written.run_ends.resize(self.outer.len(), 0);
        simd.run(
            #[inline(always)]
            || {
                if self.has_short_runs {
                    self.write_runs::<{ CHUNKS[0] }>(written)
                } else {
                    self.write_runs::<{ CHUNKS[1] }>(written)
                }
            },
        )
    }

    #[inline(always)]
    fn write_runs<const CHUNK: usize>(&self, written: &mut Written) -> Flow {
        let Written { stretch, ref mut buffer, ref mut run_ends } = *written;
        let is_cached = self.keys.len() <= 2 * MOST_CACHED;
        let mask = self.key_mask;
        let mut len = 0;
        for (index, (&outer, end)) in self.outer.iter().zip(run_ends).enumerate() {
            if !is_cached {
                self.prefetch::<CHUNK>(index, stretch);
            }
            let run = self.run(outer, stretch);
            let run_len = run.end - run.start;
            if len + run_len + SPARE > buffer.len() {
                return Err(Halt::TooLarge);
            }
            let first_key = key_of(stretch.start.wrapping_sub(outer));
            let mut done = 0;
            loop {
                // A copy, so that the compiler need not fear that the two overlap.
                let keys: [u32; CHUNK] =
                    *self.keys[run.start + done..].first_chunk().expect("spare");
                let hashes: &mut [u32; CHUNK] =
                    buffer[len + done..].first_chunk_mut().expect("spare");
                for lane in 0..CHUNK {
                    let key = keys[lane].wrapping_sub(first_key) & mask;
                    hashes[lane] = key.wrapping_mul(HASH_MULTIPLIER);
                }
                done += CHUNK;
                if done >= run_len {
                    break;
                }
            }
            len += run_len;
            *end = len as u32;
        }
        Ok(())
    }

    /// Each run starts at another place of the inner list, which the CPU cannot foresee. So the
    /// runs after the outer entry at `index` are requested, and the starts of those after them.
    #[inline(always)]
    fn prefetch<const CHUNK: usize>(&self, index: usize, stretch: Stretch) {
        if let Some(&ahead) = self.outer.get(index + 2 * LOOKAHEAD) {
            let buckets = self.buckets(ahead, stretch);
            prefetch(&self.starts, buckets.start);
            prefetch(&self.starts, buckets.end);
        }
        if let Some(&ahead) = self.outer.get(index + LOOKAHEAD) {
            let start = self.starts[self.buckets(ahead, stretch).start] as usize;
            for line in 0..=CHUNK / KEYS_PER_CACHE_LINE {
                prefetch(&self.keys, start + line * KEYS_PER_CACHE_LINE);
            }
        }
    }

    /// Writes the `copies` of each term in the subset at `place` of those `written`. Returns its
    /// sum and its residue.
    pub(super) fn decode(
        &self,
        written: &Written,
        place: u32,
        copies: &mut Vec<u32>,
    ) -> (i128, u32) {
        let outer = written.run_ends.partition_point(|&end| end <= place);
        let before_end = (written.run_ends[outer] - place) as usize;
        let inner = self.run(self.outer[outer], written.stretch).end - before_end;
        copies.resize(self.terms.len(), 0);
        let (inner_terms, outer_terms) = self.terms.split_at(self.inner_terms);
        decode(inner_terms, self.numbers[inner], copies);
        decode(outer_terms, outer as u32, &mut copies[self.inner_terms..]);
        let each = self.terms.iter().zip(&self.points).zip(&*copies);
        each.fold((0, 0), |(sum, residue), ((term, &point), &taken)| {
            let added = (point as u32).wrapping_mul(taken);
            (sum + term.value * i128::from(taken), added.wrapping_add(residue))
        })
    }
}
