//! The look-ups of a filter, in AVX2 and AVX-512.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::filter::{BIT_FIELDS, BLOCK, Block, FEWEST_WORDS};
use crate::kernel::simd::{Level, Simd};

/// Blocks whose words are fetched before any is tested. A vector load would stall on words that
/// were only just stored one by one.
const BLOCKS_FETCHED: usize = 8;

/// Adds the places of the `hashes` that pass the filter `words` to `passed`. Returns how many
/// hashes it has looked at; the rest are left to the portable path.
pub(super) fn select(words: &[u32], hashes: &[u32], simd: Simd, passed: &mut Vec<u32>) -> usize {
    let (blocks, _) = hashes.as_chunks::<BLOCK>();
    match simd.level() {
        Level::Portable => return 0,
        // SAFETY: a `Simd` has this level only if the CPU has AVX2.
        Level::Avx2 => unsafe { select_avx2(words, blocks, passed) },
        // SAFETY: a `Simd` has this level only if the CPU has AVX-512F.
        Level::Avx512 => unsafe { select_avx512(words, blocks, passed) },
    }
    blocks.len() * BLOCK
}

/// Not inlined, since the compiler would then make it a gather.
#[inline(never)]
fn fetch_words(words: &[u32], blocks: &[Block], fetched: &mut [Block]) {
    let Some(last) = words.len().checked_sub(1) else { return };
    for (hashes, fetched) in blocks.iter().zip(fetched) {
        for lane in 0..BLOCK {
            fetched[lane] = words[hashes[lane] as usize & last];
        }
    }
}

/// Adds the places that pass in the block numbered `index`. `test` takes the number of a vector
/// of that block, and gives a bit for each of its hashes that passes.
#[inline(always)]
fn push_passing<const LANES: usize>(
    index: usize,
    passed: &mut Vec<u32>,
    test: impl Fn(usize) -> u64,
) {
    let mut passing = 0;
    for vector in 0..BLOCK / LANES {
        passing |= test(vector) << (vector * LANES);
    }
    while passing != 0 {
        passed.push((index * BLOCK) as u32 + passing.trailing_zeros());
        passing &= passing - 1;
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
    let mut fetched = [[0; BLOCK]; BLOCKS_FETCHED];
    let mut index = 0;
    for blocks in blocks.chunks(BLOCKS_FETCHED) {
        fetch_words(words, blocks, &mut fetched);
        for (hashes, fetched) in blocks.iter().zip(&fetched) {
            let (hashes, _) = hashes.as_chunks();
            let (fetched, _) = fetched.as_chunks();
            push_passing::<LANES>(index, passed, |vector| test(&hashes[vector], &fetched[vector]));
            index += 1;
        }
    }
}

#[target_feature(enable = "avx2")]
fn select_avx2(words: &[u32], blocks: &[Block], passed: &mut Vec<u32>) {
    // SAFETY: the array has the 32 bytes that are read.
    let load = |lanes: &[u32; 8]| unsafe { _mm256_loadu_si256(lanes.as_ptr().cast()) };
    select_fetched(words, blocks, passed, |hashes, words| {
        // Each of the three bits is moved to the sign, by 31 less its place.
        let mut signs = _mm256_set1_epi32(-1);
        for field in BIT_FIELDS {
            let place = _mm256_srlv_epi32(load(hashes), _mm256_set1_epi32(field as i32));
            let to_sign = _mm256_andnot_si256(place, _mm256_set1_epi32(31));
            signs = _mm256_and_si256(signs, _mm256_sllv_epi32(load(words), to_sign));
        }
        _mm256_movemask_ps(_mm256_castsi256_ps(signs)) as u64
    });
}

#[target_feature(enable = "avx512f")]
fn select_avx512(words: &[u32], blocks: &[Block], passed: &mut Vec<u32>) {
    const LANES: usize = FEWEST_WORDS / 2;
    // SAFETY: the array has the 64 bytes that are read.
    let load = |lanes: &[u32; 16]| unsafe { _mm512_loadu_si512(lanes.as_ptr().cast()) };
    let test = |hashes, words| {
        // Each of the three bits is rotated to the lowest place.
        let mut lowest = _mm512_set1_epi32(-1);
        for field in BIT_FIELDS {
            let place = _mm512_srlv_epi32(hashes, _mm512_set1_epi32(field as i32));
            lowest = _mm512_and_si512(lowest, _mm512_rorv_epi32(words, place));
        }
        u64::from(_mm512_test_epi32_mask(lowest, _mm512_set1_epi32(1)))
    };
    let ([low, high], []) = words.as_chunks::<LANES>() else {
        return select_fetched(words, blocks, passed, |hashes, words| {
            test(load(hashes), load(words))
        });
    };
    // The smallest filter stays in two registers, where one permutation fetches 16 words.
    let low = load(low);
    let high = load(high);
    for (index, block) in blocks.iter().enumerate() {
        push_passing::<LANES>(index, passed, |vector| {
            let hashes = load(&block.as_chunks().0[vector]);
            test(hashes, _mm512_permutex2var_epi32(low, hashes, high))
        });
    }
}
