//! A blocked Bloom filter of hashes (Putze, Sanders and Singler): each sets three bits of one word.
//!
//! A hash that was marked always passes. With a word for each marked hash, about one other in 200
//! does. Every path sets and tests the same bits.

#[cfg(target_arch = "x86_64")]
mod x86;

use super::simd::Simd;

/// The low bits of a hash choose its word. The five from each of these places choose a bit.
const BIT_FIELDS: [u32; 3] = [16, 21, 26];
/// The fewest words are what two AVX-512 registers hold.
const FEWEST_WORDS: usize = 32;
const MOST_WORDS: usize = 1 << 19;

/// Odd numbers with well-mixed bits. Each gives a hash another word and other bits.
const REMIXERS: [u32; 2] = [0x85EB_CA6B, 0xC2B2_AE35];

/// Hashes that vectors handle at once.
type Block = [u32; BLOCK];
const BLOCK: usize = 64;

/// The bits of the first two fields together. Without vectors, shifts cost more than a look-up.
static BIT_PAIRS: [u32; 1 << 10] = {
    let mut pairs = [0; 1 << 10];
    let mut fields = 0;
    while fields < pairs.len() {
        pairs[fields] = 1 << (fields % 32) | 1 << (fields / 32);
        fields += 1;
    }
    pairs
};

#[inline(always)]
fn bits_of(hash: u32) -> u32 {
    let [first, _, third] = BIT_FIELDS;
    BIT_PAIRS[(hash >> first) as usize % BIT_PAIRS.len()] | 1u32.wrapping_shl(hash >> third)
}

#[derive(Default)]
pub struct Filter {
    /// Their number is a power of two.
    words: Vec<u32>,
}

impl Filter {
    /// Makes this the filter of `hashes`.
    pub fn mark_only(&mut self, hashes: &[u32], simd: Simd) {
        // The power of two that is nearest to a word for each hash.
        let len = (hashes.len() * 2 / 3).next_power_of_two().clamp(FEWEST_WORDS, MOST_WORDS);
        self.words.clear();
        self.words.resize(len, 0);
        self.mark(hashes, simd);
    }

    /// Also marks the hashes `seconds`, most of which may equal the marked `firsts` beside them.
    pub fn mark_differing(&mut self, firsts: &[u32], seconds: &[u32], simd: Simd) {
        for (firsts, seconds) in firsts.chunks(BLOCK).zip(seconds.chunks(BLOCK)) {
            if firsts != seconds {
                self.mark(seconds, simd);
            }
        }
    }

    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    fn mark(&mut self, hashes: &[u32], simd: Simd) {
        #[cfg(target_arch = "x86_64")]
        let done = x86::mark(&mut self.words, hashes, simd);
        #[cfg(not(target_arch = "x86_64"))]
        let done = 0;

        let words = &mut self.words[..];
        let Some(last) = words.len().checked_sub(1) else { return };
        for &hash in &hashes[done..] {
            words[hash as usize & last] |= bits_of(hash);
        }
    }

    /// Makes `passed` the places of those `hashes` that may have been marked, ascending.
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn select(&self, hashes: &[u32], simd: Simd, passed: &mut Vec<u32>) {
        passed.clear();
        #[cfg(target_arch = "x86_64")]
        let done = x86::select(&self.words, hashes, simd, passed);
        #[cfg(not(target_arch = "x86_64"))]
        let done = 0;

        let words = &self.words[..];
        let Some(last) = words.len().checked_sub(1) else { return };
        let passes = |&hash: &u32| bits_of(hash) & !words[hash as usize & last] == 0;
        let mut place = done;
        while let Some(failed) = hashes[place..].iter().position(passes) {
            passed.push((place + failed) as u32);
            place += failed + 1;
        }
    }

    /// Makes `passed` the places of those `hashes` that are among the few `wanted`, ascending.
    ///
    /// Hardly any other passes, since what passes a first filter goes through two more.
    pub fn select_among(
        &mut self,
        wanted: &[u32],
        hashes: &[u32],
        simd: Simd,
        passed: &mut Vec<u32>,
    ) {
        self.mark_only(wanted, simd);
        self.select(hashes, simd, passed);
        let words = &mut self.words[..];
        let last = words.len() - 1;
        for remixer in REMIXERS {
            if passed.is_empty() {
                return;
            }
            let remix = |hash: u32| hash.wrapping_mul(remixer).rotate_left(u16::BITS);
            words.fill(0);
            for hash in wanted.iter().copied().map(remix) {
                words[hash as usize & last] |= bits_of(hash);
            }
            passed.retain(|&place| {
                let hash = remix(hashes[place as usize]);
                bits_of(hash) & !words[hash as usize & last] == 0
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::Random;

    #[test]
    fn every_path_passes_the_hashes_whose_three_bits_are_set() {
        let mut random = Random::new(0);
        for marked in [0, 1, 20, 63, 64, 65, 90, 150, 1000, 9000] {
            let hashes: Vec<u32> = (0..10_001).map(|_| random.below(1 << 32) as u32).collect();
            for simd in Simd::available() {
                let mut filter = Filter::default();
                let mut passed = Vec::new();
                filter.mark_only(&hashes[..marked], simd);
                filter.select(&hashes, simd, &mut passed);

                let len = filter.words.len();
                let places = |hash: u32| {
                    BIT_FIELDS.map(|field| hash as usize % len * 32 + (hash >> field) as usize % 32)
                };
                let mut is_set = vec![false; 32 * len];
                hashes[..marked].iter().flat_map(|&hash| places(hash)).for_each(|place| {
                    is_set[place] = true;
                });
                let passes = |&index: &u32| {
                    places(hashes[index as usize]).iter().all(|&place| is_set[place])
                };
                let expected: Vec<u32> = (0..hashes.len() as u32).filter(passes).collect();
                assert_eq!(passed, expected, "{marked} marked, {}", simd.name());
                assert!(passed.len() - marked < 200, "{} pass {marked}", passed.len());
            }
        }
    }

    #[test]
    fn all_wanted_hashes_are_selected_and_hardly_any_other() {
        let mut random = Random::new(1);
        for wanted in [0, 1, 40, 150, 3000] {
            let hashes: Vec<u32> = (0..10_001).map(|_| random.below(1 << 31) as u32).collect();
            for simd in Simd::available() {
                let mut passed = Vec::new();

                Filter::default().select_among(&hashes[..wanted], &hashes, simd, &mut passed);

                assert!(passed.iter().copied().take(wanted).eq(0..wanted as u32));
                assert!(passed.len() - wanted < 5, "{} pass {wanted}", passed.len());
            }
        }
    }
}
