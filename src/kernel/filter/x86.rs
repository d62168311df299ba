//! Marks and look-ups of a filter, in AVX2 and AVX-512.
//!
//! Slots and bits are computed and tested in vectors. The words are read and written one by one:
//! a gather was no faster, and a scatter would lose one of two marks in the same word.
//!
//! Each function handles whole blocks, and returns how many hashes that was. The rest are left to
//! the portable path.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{BIT_FIELDS, BLOCK, Block, FEWEST_WORDS};
use crate::kernel::simd::{Level, Simd};

/// Blocks that go through each step before any goes through the next. A vector load would stall
/// on words that were only just stored one by one.
const GROUP: usize = 8;

/// The slots of some hashes: their indices into the words of a filter. Each is within it.
struct Slots<Words> {
    words: Words,
    blocks: [[u32; BLOCK]; GROUP],
}

impl<Words: AsRef<[u32]>> Slots<Words> {
    /// `None` if there is no word.
    #[inline(always)]
    fn within(words: Words) -> Option<Self> {
        (!words.as_ref().is_empty()).then_some(Self { words, blocks: [[0; BLOCK]; GROUP] })
    }

    /// Makes the first slots those of the `hashes`.
    #[inline(always)]
    fn locate(&mut self, hashes: &[Block]) {
        // The number of words is a power of two. In any case, no slot exceeds this.
        let last = (self.words.as_ref().len() - 1) as u32;
        for (slots, hashes) in self.blocks.iter_mut().zip(hashes) {
            for lane in 0..BLOCK {
                slots[lane] = hashes[lane] & last;
            }
        }
    }

    /// Not inlined, since the compiler would then make it a gather.
    #[inline(never)]
    fn fetch(&self, fetched: &mut [Block]) {
        let words = self.words.as_ref();
        for (slots, fetched) in self.blocks.iter().zip(fetched) {
            for lane in 0..BLOCK {
                // SAFETY: a slot is 0 or comes from `locate`, and there is at least one word.
                fetched[lane] = unsafe { *words.get_unchecked(slots[lane] as usize) };
            }
        }
    }
}

impl Slots<&mut [u32]> {
    /// Not inlined, since the compiler would then take the vectors apart lane by lane.
    #[inline(never)]
    fn set(&mut self, bits: &[Block]) {
        let words = &mut *self.words;
        let slots = self.blocks.as_flattened().as_chunks::<16>().0;
        for (slots, bits) in slots.iter().zip(bits.as_flattened().as_chunks::<16>().0) {
            for lane in 0..16 {
                // SAFETY: as in `fetch`. A test of each slot would add half to the work.
                unsafe { *words.get_unchecked_mut(slots[lane] as usize) |= bits[lane] };
            }
        }
    }
}

/// Marks the `hashes` in `words`.
pub(super) fn mark(words: &mut [u32], hashes: &[u32], simd: Simd) -> usize {
    let (blocks, _) = hashes.as_chunks::<BLOCK>();
    if simd.level() == Level::Portable || blocks.is_empty() {
        return 0;
    }
    simd.run(
        #[inline(always)]
        || {
            let Some(mut slots) = Slots::within(words) else { return };
            let mut bits = [[0; BLOCK]; GROUP];
            for group in blocks.chunks(GROUP) {
                slots.locate(group);
                for (bits, hashes) in bits.iter_mut().zip(group) {
                    for lane in 0..BLOCK {
                        let bit = |field: u32| 1u32.wrapping_shl(hashes[lane] >> field);
                        bits[lane] = bit(BIT_FIELDS[0]) | bit(BIT_FIELDS[1]) | bit(BIT_FIELDS[2]);
                    }
                }
                slots.set(&bits[..group.len()]);
            }
        },
    );
    blocks.len() * BLOCK
}

/// Adds the places of the `hashes` that pass the filter `words` to `passed`.
pub(super) fn select(words: &[u32], hashes: &[u32], simd: Simd, passed: &mut Vec<u32>) -> usize {
    let (blocks, _) = hashes.as_chunks::<BLOCK>();
    match simd.level() {
        Level::Portable => return 0,
        // SAFETY: a `Simd` has this level only if the CPU has AVX2, BMI1 and BMI2.
        Level::Avx2 => unsafe { select_avx2(words, blocks, passed) },
        // SAFETY: a `Simd` has this level only if the CPU has AVX-512F and AVX-512BW.
        Level::Avx512 => unsafe { select_avx512(words, blocks, passed) },
    }
    blocks.len() * BLOCK
}

/// Adds the places that pass in a group of so many `blocks`, which starts at the block `first`.
/// `test` takes the numbers of a block and of a vector in it, and gives a bit for each that passes.
#[inline(always)]
fn push_passing<const LANES: usize>(
    first: usize,
    blocks: usize,
    passed: &mut Vec<u32>,
    test: impl Fn(usize, usize) -> u64,
) {
    let mut passing = [0u64; GROUP];
    // One bit for each block that has any. A branch on each could not be predicted.
    let mut hit_blocks = 0u32;
    for (block, passing) in passing.iter_mut().enumerate().take(blocks) {
        for vector in 0..BLOCK / LANES {
            *passing |= test(block, vector) << (vector * LANES);
        }
        hit_blocks |= u32::from(*passing != 0) << block;
    }
    while hit_blocks != 0 {
        let block = hit_blocks.trailing_zeros() as usize;
        passed.push(((first + block) * BLOCK) as u32 + passing[block].trailing_zeros());
        passing[block] &= passing[block] - 1;
        hit_blocks ^= u32::from(passing[block] == 0) << block;
    }
}

/// `test` takes hashes and their words, and gives a bit for each hash that passes.
#[inline(always)]
fn select_fetched<const LANES: usize>(
    words: &[u32],
    blocks: &[Block],
    passed: &mut Vec<u32>,
    test: impl Fn(&[u32; LANES], &[u32; LANES]) -> u64,
) {
    let Some(mut slots) = Slots::within(words) else { return };
    let mut fetched = [[0; BLOCK]; GROUP];
    for (index, group) in blocks.chunks(GROUP).enumerate() {
        slots.locate(group);
        slots.fetch(&mut fetched[..group.len()]);
        push_passing::<LANES>(index * GROUP, group.len(), passed, |block, vector| {
            test(&group[block].as_chunks().0[vector], &fetched[block].as_chunks().0[vector])
        });
    }
}

/// `test` takes hashes, and gives a bit for each that passes.
#[inline(always)]
fn select_directly<const LANES: usize>(
    blocks: &[Block],
    passed: &mut Vec<u32>,
    test: impl Fn(&[u32; LANES]) -> u64,
) {
    for (index, group) in blocks.chunks(GROUP).enumerate() {
        push_passing::<LANES>(index * GROUP, group.len(), passed, |block, vector| {
            test(&group[block].as_chunks().0[vector])
        });
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn select_avx2(words: &[u32], blocks: &[Block], passed: &mut Vec<u32>) {
    let Some(last) = words.len().checked_sub(1) else { return };
    select_directly(blocks, passed, |hashes: &[u32; 8]| {
        let word = |lane: usize| {
            // SAFETY: the hash is read through a reference, and its slot is at most `last`. The
            // read is volatile, or else the slots would be masked in a vector and taken out again.
            unsafe {
                *words.get_unchecked((&raw const hashes[lane]).read_volatile() as usize & last)
                    as i32
            }
        };
        let words = _mm256_setr_epi32(
            word(0),
            word(1),
            word(2),
            word(3),
            word(4),
            word(5),
            word(6),
            word(7),
        );
        // SAFETY: the array has the 32 bytes that are read.
        let hashes = unsafe { _mm256_loadu_si256(hashes.as_ptr().cast()) };
        // Each of the three bits is moved to the sign, by 31 less its position.
        let mut signs = _mm256_set1_epi32(-1);
        for field in BIT_FIELDS {
            let position = _mm256_srlv_epi32(hashes, _mm256_set1_epi32(field as i32));
            let to_sign = _mm256_andnot_si256(position, _mm256_set1_epi32(31));
            signs = _mm256_and_si256(signs, _mm256_sllv_epi32(words, to_sign));
        }
        _mm256_movemask_ps(_mm256_castsi256_ps(signs)) as u64
    });
}

#[target_feature(enable = "avx512f,avx512bw")]
fn select_avx512(words: &[u32], blocks: &[Block], passed: &mut Vec<u32>) {
    const LANES: usize = FEWEST_WORDS / 2;
    // SAFETY: the array has the 64 bytes that are read.
    let load = |lanes: &[u32; LANES]| unsafe { _mm512_loadu_si512(lanes.as_ptr().cast()) };
    let test = |hashes, words| {
        // Each of the three bits is rotated to the lowest position.
        let mut lowest = _mm512_set1_epi32(-1);
        for field in BIT_FIELDS {
            let position = _mm512_srlv_epi32(hashes, _mm512_set1_epi32(field as i32));
            lowest = _mm512_and_si512(lowest, _mm512_rorv_epi32(words, position));
        }
        u64::from(_mm512_test_epi32_mask(lowest, _mm512_set1_epi32(1)))
    };
    // A small filter stays in registers. One permutation fetches 16 words from two of them, and
    // the next bit of a hash chooses between two such halves.
    let from_two = |hashes, words: &[[u32; LANES]]| {
        _mm512_permutex2var_epi32(load(&words[0]), hashes, load(&words[1]))
    };
    let from_halves = |hashes, half_len: usize, low, high| {
        let bit = _mm512_set1_epi32((half_len * LANES) as i32);
        _mm512_mask_blend_epi32(_mm512_test_epi32_mask(hashes, bit), low, high)
    };
    let from_four = |hashes, words: &[[u32; LANES]]| {
        from_halves(hashes, 2, from_two(hashes, &words[..2]), from_two(hashes, &words[2..]))
    };
    let from_eight = |hashes, words: &[[u32; LANES]]| {
        from_halves(hashes, 4, from_four(hashes, &words[..4]), from_four(hashes, &words[4..]))
    };
    let (vectors, _) = words.as_chunks::<LANES>();
    match vectors.len() {
        2 => select_directly(blocks, passed, |at| test(load(at), from_two(load(at), vectors))),
        4 => select_directly(blocks, passed, |at| test(load(at), from_four(load(at), vectors))),
        8 => select_directly(blocks, passed, |at| test(load(at), from_eight(load(at), vectors))),
        _ => select_fetched(words, blocks, passed, |at, words| test(load(at), load(words))),
    }
}
