//! The subset sums of half of the terms, as a short outer list and an inner one sorted by residue.
//!
//! For each outer entry, one bucket of the inner list completes a given class. Hashes are linear,
//! so the class is written out by adding that entry's hash to those of the bucket.

use std::ops::Range;

use super::{HASH_BITS, Plan};
use crate::kernel::simd::{Simd, prefetch};
use crate::kernel::sum::{Term, log_subsets};
use crate::model::limits::{Flow, Halt, Ticker};

/// A hash is a multiple of the sum modulo this prime. Modulo a power of two, amounts with a common
/// factor would lose bits.
const HASH_MODULUS: u32 = (1 << HASH_BITS) - 1;
/// The modulus divided by the golden ratio, which spreads small sums over all bits.
const HASH_MULTIPLIER: i128 = 1_327_217_885;
/// Hashes written at once. The last write of a run passes its end, and the next run overwrites it.
/// Runs of about 64 then nearly all take one write, as the CPU predicts.
const CHUNK: usize = 80;
/// Runs ahead of the current one whose first cache lines are requested.
const LOOKAHEAD: usize = 8;
const PREFETCHED_LINES: usize = 6;
/// A list of up to so many hashes stays in the L2 cache, and needs no such requests.
const MOST_CACHED: usize = 1 << 16;
const HASHES_PER_CACHE_LINE: usize = 16;
/// What sorting an entry into its bucket costs, on each of two passes.
const STEPS_PER_ENTRY: usize = 2;

/// A sum, as far as a search by residue knows it.
#[derive(Clone, Copy)]
struct Entry {
    residue: u32,
    hash: u32,
}

/// The sum of two numbers below `modulus`, without a branch or a division.
#[inline(always)]
fn add_modulo(x: u32, y: u32, modulus: u32) -> u32 {
    let sum = x + y;
    sum.min(sum.wrapping_sub(modulus))
}

#[inline(always)]
fn add_to_chunk(added: u32, hashes: &[u32], sums: &mut [u32]) {
    // A copy, so that the compiler need not fear that the two overlap.
    let hashes: [u32; CHUNK] = *hashes.first_chunk().expect("a chunk is spare");
    let sums: &mut [u32; CHUNK] = sums.first_chunk_mut().expect("a chunk is spare");
    for lane in 0..CHUNK {
        sums[lane] = add_modulo(added, hashes[lane], HASH_MODULUS);
    }
}

/// Writes the first `len` of the `hashes`, each plus `added`, and up to a chunk more.
#[inline(always)]
fn write_run(added: u32, hashes: &[u32], len: usize, run: &mut [u32]) {
    add_to_chunk(added, hashes, run);
    let mut done = CHUNK;
    while done < len {
        add_to_chunk(added, &hashes[done..], &mut run[done..]);
        done += CHUNK;
    }
}

fn hash_of(value: i128) -> u32 {
    let reduced = value.rem_euclid(HASH_MODULUS.into());
    (reduced * HASH_MULTIPLIER % i128::from(HASH_MODULUS)) as u32
}

impl Entry {
    fn of(value: i128, plan: Plan) -> Self {
        Self { residue: plan.residue_of(value), hash: hash_of(value) }
    }

    #[inline(always)]
    fn plus(self, other: Self, modulus: u32) -> Self {
        Self {
            residue: add_modulo(self.residue, other.residue, modulus),
            hash: add_modulo(self.hash, other.hash, HASH_MODULUS),
        }
    }
}

/// Every subset of `terms`. Its place is its *number*: the copies that it takes of each term, in
/// mixed radix with the first term lowest.
fn all_subsets(terms: &[Term], plan: Plan) -> Vec<Entry> {
    let mut entries = vec![Entry::of(0, plan)];
    for term in terms {
        let added = Entry::of(term.value, plan);
        for index in 0..entries.len() * term.count as usize {
            entries.push(entries[index].plus(added, plan.modulus));
        }
    }
    entries
}

/// The most of the first `terms` that have no more than 2^`log_most` subsets, and the others.
fn split_terms(terms: &[Term], log_most: f64) -> (&[Term], &[Term]) {
    let fitting = (1..=terms.len()).take_while(|&count| log_subsets(&terms[..count]) <= log_most);
    terms.split_at(fitting.count())
}

pub struct Half {
    /// Those of the inner list first.
    terms: Vec<Term>,
    modulus: u32,
    outer: Vec<Entry>,
    /// The inner list, by residue. `hashes` has a chunk to spare at its end.
    hashes: Vec<u32>,
    numbers: Vec<u32>,
    /// Where the bucket of each residue starts, and where the last one ends.
    starts: Vec<u32>,
}

/// The hashes of one class of a half, in one run for each outer entry.
#[derive(Default)]
pub(super) struct Class {
    /// `None` unless the class is whole.
    residue: Option<u32>,
    /// Added to each sum before it was hashed.
    offset: i128,
    buffer: Vec<u32>,
    run_ends: Vec<u32>,
}

impl Class {
    pub fn has_residue(&self, residue: u32) -> bool {
        self.residue == Some(residue)
    }

    /// Makes the hashes those of the sums themselves.
    pub fn remove_offset(&mut self, simd: Simd) {
        let added = hash_of(-std::mem::take(&mut self.offset));
        let len = self.hashes().len();
        simd.run(
            #[inline(always)]
            || {
                for hash in &mut self.buffer[..len] {
                    *hash = add_modulo(added, *hash, HASH_MODULUS);
                }
            },
        );
    }

    pub fn hashes(&self) -> &[u32] {
        &self.buffer[..self.run_ends.last().map_or(0, |&end| end as usize)]
    }
}

impl Half {
    pub fn new(terms: &[Term], plan: Plan, ticker: &mut Ticker) -> Flow<Self> {
        let modulus = plan.modulus;
        let (inner, outer) = split_terms(terms, plan.log_inner);
        // The inner list is formed twice from two short ones, so that it is only ever held sorted.
        let (low, high) = split_terms(inner, log_subsets(inner) / 2.0);
        let lows = all_subsets(low, plan);
        let highs = all_subsets(high, plan);

        // A counting sort. `starts[residue + 1]` goes from the bucket's start to its end.
        let mut starts = vec![0; modulus as usize + 2];
        for &high in &highs {
            ticker.spend(STEPS_PER_ENTRY * lows.len())?;
            for &low in &lows {
                starts[high.plus(low, modulus).residue as usize + 2] += 1;
            }
        }
        for residue in 1..starts.len() {
            starts[residue] += starts[residue - 1];
        }
        let mut numbers = vec![0; lows.len() * highs.len()];
        let mut hashes = vec![0; numbers.len() + CHUNK];
        let mut number = 0;
        for &high in &highs {
            ticker.spend(STEPS_PER_ENTRY * lows.len())?;
            for &low in &lows {
                let entry = high.plus(low, modulus);
                let place = &mut starts[entry.residue as usize + 1];
                hashes[*place as usize] = entry.hash;
                numbers[*place as usize] = number;
                *place += 1;
                number += 1;
            }
        }
        let outer = all_subsets(outer, plan);
        Ok(Self { terms: terms.to_vec(), modulus, outer, hashes, numbers, starts })
    }

    /// The inner entries that bring `outer` into the class `residue`.
    #[inline(always)]
    fn bucket(&self, outer: Entry, residue: u32) -> Range<usize> {
        let missing = add_modulo(residue, self.modulus - outer.residue, self.modulus) as usize;
        self.starts[missing] as usize..self.starts[missing + 1] as usize
    }

    /// Fills `class` with the hash of each sum plus `offset`. Halts with [`Halt::TooLarge`] if it
    /// has more than `capacity` sums.
    pub(super) fn write(
        &self,
        residue: u32,
        offset: i128,
        capacity: usize,
        simd: Simd,
        class: &mut Class,
    ) -> Flow {
        class.residue = None;
        class.offset = offset;
        let offset_hash = hash_of(offset);
        class.buffer.resize(capacity + CHUNK, 0);
        class.run_ends.resize(self.outer.len(), 0);
        simd.run(
            #[inline(always)]
            || {
                let is_cached = self.numbers.len() <= MOST_CACHED;
                let buffer = &mut class.buffer[..];
                let mut len = 0;
                for (index, (&outer, end)) in self.outer.iter().zip(&mut class.run_ends).enumerate()
                {
                    if !is_cached && let Some(&ahead) = self.outer.get(index + LOOKAHEAD) {
                        self.prefetch(self.bucket(ahead, residue));
                    }
                    let bucket = self.bucket(outer, residue);
                    let run_len = bucket.end - bucket.start;
                    if len + run_len > capacity {
                        return Err(Halt::TooLarge);
                    }
                    let added = add_modulo(outer.hash, offset_hash, HASH_MODULUS);
                    write_run(added, &self.hashes[bucket.start..], run_len, &mut buffer[len..]);
                    len += run_len;
                    *end = len as u32;
                }
                class.residue = Some(residue);
                Ok(())
            },
        )
    }

    /// Each run starts at another place of the inner list, which the CPU cannot foresee.
    #[inline(always)]
    fn prefetch(&self, bucket: Range<usize>) {
        for line in 0..PREFETCHED_LINES {
            prefetch(&self.hashes, bucket.start + line * HASHES_PER_CACHE_LINE);
        }
    }

    /// Turns `copies` into those that the subset leaves out.
    pub(super) fn complement(&self, copies: &mut [u32]) {
        for (taken, term) in copies.iter_mut().zip(&self.terms) {
            *taken = term.count - *taken;
        }
    }

    /// Writes the `copies` of each term in the subset at `place` of `class`, and returns its sum.
    pub(super) fn decode(&self, class: &Class, place: u32, copies: &mut Vec<u32>) -> i128 {
        let outer = class.run_ends.partition_point(|&end| end <= place);
        let before_end = (class.run_ends[outer] - place) as usize;
        let residue = class.residue.expect("only whole classes are searched");
        let inner = self.bucket(self.outer[outer], residue).end - before_end;
        let mut number = outer as u64 * self.numbers.len() as u64 + u64::from(self.numbers[inner]);
        copies.clear();
        let mut sum = 0;
        for term in &self.terms {
            let radix = u64::from(term.count) + 1;
            let taken = (number % radix) as u32;
            number /= radix;
            copies.push(taken);
            sum += term.value * i128::from(taken);
        }
        sum
    }
}
