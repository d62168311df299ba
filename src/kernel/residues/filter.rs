//! A blocked Bloom filter of hashes (Putze, Sanders and Singler): each sets three bits of one word.
//!
//! A hash that was marked always passes. With a word for each marked hash, about one other in 200
//! does.
//!
//! Bits are computed and tested in vectors. Words are read and written in scalar loops between
//! those, since gathers and scatters are slower than that on many CPUs.

use crate::kernel::simd::Simd;

/// The low bits of a hash choose its word. The five from each of these places choose a bit.
pub(super) const BIT_FIELDS: [u32; 3] = [16, 21, 26];
/// A filter has at least this many words, which two AVX-512 registers hold.
pub(super) const FEWEST_WORDS: usize = 32;

/// Hashes, or something for each of them, that are handled at once.
pub(super) type Block = [u32; BLOCK];
pub(super) const BLOCK: usize = 64;

#[derive(Default)]
pub(super) struct Filter {
    /// Their number is a power of two.
    words: Vec<u32>,
}

#[inline(always)]
fn bits_of(hash: u32) -> u32 {
    let [first, second, third] = BIT_FIELDS;
    let bit = |field: u32| 1u32.wrapping_shl(hash >> field);
    bit(first) | bit(second) | bit(third)
}

/// Not inlined, since the compiler would then take the vectors apart lane by lane.
#[inline(never)]
fn set_bits(words: &mut [u32], hashes: &Block, bits: &Block) {
    let Some(last) = words.len().checked_sub(1) else { return };
    for lane in 0..BLOCK {
        words[hashes[lane] as usize & last] |= bits[lane];
    }
}

impl Filter {
    /// Makes this the filter of `hashes`.
    pub fn mark_only(&mut self, hashes: &[u32], simd: Simd) {
        // The power of two that is nearest to a word for each hash.
        let len = (hashes.len() * 2 / 3).next_power_of_two().max(FEWEST_WORDS);
        self.words.clear();
        self.words.resize(len, 0);
        let (blocks, rest) = hashes.as_chunks::<BLOCK>();
        simd.run(
            #[inline(always)]
            || {
                let mut bits = [0; BLOCK];
                for block in blocks {
                    for lane in 0..BLOCK {
                        bits[lane] = bits_of(block[lane]);
                    }
                    set_bits(&mut self.words, block, &bits);
                }
            },
        );
        for &hash in rest {
            self.words[hash as usize & (len - 1)] |= bits_of(hash);
        }
    }

    /// Makes `passed` the places of those `hashes` that may have been marked, ascending.
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn select(&self, hashes: &[u32], simd: Simd, passed: &mut Vec<u32>) {
        passed.clear();
        #[cfg(target_arch = "x86_64")]
        let done = super::filter_x86::select(&self.words, hashes, simd, passed);
        #[cfg(not(target_arch = "x86_64"))]
        let done = 0;

        let words = &self.words[..];
        let Some(last) = words.len().checked_sub(1) else { return };
        for (&hash, place) in hashes[done..].iter().zip(done as u32..) {
            if bits_of(hash) & !words[hash as usize & last] == 0 {
                passed.push(place);
            }
        }
    }
}
