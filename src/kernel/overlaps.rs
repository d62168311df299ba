//! For each of many small sets, how many chosen sets it overlaps.
//!
//! The counts are sliced into four planes of bits, so choosing or dropping a set updates 512 of them
//! in a few instructions.

use super::simd::Simd;

/// A set overlaps at most as many disjoint ones as it has elements, and four planes count to 15.
pub const MAX_SET: usize = 15;

const WORDS: usize = 8;
const BLOCK: usize = 64 * WORDS;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bits([u64; WORDS]);

pub struct Overlaps {
    /// For each element, a row of the sets that hold it.
    holders: Vec<Bits>,
    planes: Vec<[Bits; 4]>,
    simd: Simd,
}

impl Overlaps {
    pub fn new<'a>(elements: usize, sets: impl ExactSizeIterator<Item = &'a [u32]>, simd: Simd) -> Self {
        let (len, blocks) = (sets.len(), sets.len().div_ceil(BLOCK));
        let (mut holders, mut planes) = (vec![Bits::default(); elements * blocks], vec![[Bits::default(); 4]; blocks]);
        let mark = |bits: &mut Bits, set: usize| bits.0[set % BLOCK / 64] |= 1 << (set % 64);
        for (index, set) in sets.enumerate() {
            set.iter().for_each(|&element| mark(&mut holders[element as usize * blocks + index / BLOCK], index));
        }
        // The padding counts as overlapping 8, and is never listed.
        (len..blocks * BLOCK).for_each(|index| mark(&mut planes[blocks - 1][3], index));
        Self { holders, planes, simd }
    }

    /// What one update or listing costs.
    pub fn steps(&self) -> usize {
        2 * self.planes.len() + 8
    }

    /// Counts `set` as `chosen`, or as chosen no more.
    pub fn update(&mut self, set: &[u32], chosen: bool) {
        let (blocks, borrow) = (self.planes.len(), if chosen { 0 } else { u64::MAX });
        self.simd.run(
            #[inline(always)]
            || {
                for (block, planes) in self.planes.iter_mut().enumerate() {
                    let mut carry = [0; WORDS];
                    for &element in set {
                        let holders = self.holders[element as usize * blocks + block].0;
                        carry = std::array::from_fn(|word| carry[word] | holders[word]);
                    }
                    for plane in planes {
                        let old = plane.0;
                        plane.0 = std::array::from_fn(|word| old[word] ^ carry[word]);
                        carry = std::array::from_fn(|word| carry[word] & (old[word] ^ borrow));
                    }
                }
            },
        );
    }

    /// Lists the sets that overlap no chosen one, and those that overlap one. A chosen set overlaps itself.
    pub fn list(&self, lists: &mut [Vec<u32>; 2]) {
        lists.iter_mut().for_each(Vec::clear);
        self.simd.run(
            #[inline(always)]
            || {
                for (block, [ones, twos, fours, eights]) in self.planes.iter().enumerate() {
                    let few: [u64; WORDS] = std::array::from_fn(|word| !(twos.0[word] | fours.0[word] | eights.0[word]));
                    let mut words = (0..WORDS).fold(0u32, |words, word| words | u32::from(few[word] != 0) << word);
                    while words != 0 {
                        let word = words.trailing_zeros() as usize;
                        let mut bits = few[word];
                        while bits != 0 {
                            let bit = bits.trailing_zeros();
                            lists[(ones.0[word] >> bit & 1) as usize].push((block * BLOCK + word * 64) as u32 + bit);
                            bits &= bits - 1;
                        }
                        words &= words - 1;
                    }
                }
            },
        );
    }
}
