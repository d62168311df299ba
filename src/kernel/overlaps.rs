//! For each of many small sets, how many chosen sets it overlaps.
//!
//! The counts are sliced into four planes of bits, so choosing or dropping a set updates 512 of them
//! in a few instructions.

use super::simd::Simd;

/// A set overlaps at most as many disjoint ones as it has elements, and four planes count to 15.
pub const MAX_SET: usize = 15;
/// Rows are padded to whole runs of the widest vector loop, which spares its scalar tail.
const PADDING: usize = 32;

pub struct Overlaps {
    /// For each element, a row of the sets that hold it.
    holders: Vec<u64>,
    planes: [Vec<u64>; 4],
    scratch: Vec<u64>,
    marked_words: Vec<u32>,
    simd: Simd,
}

impl Overlaps {
    pub fn bytes(elements: usize, sets: usize) -> usize {
        elements * sets.div_ceil(64).next_multiple_of(PADDING) * 8
    }

    pub fn new<'a>(
        elements: usize,
        sets: impl ExactSizeIterator<Item = &'a [u32]>,
        simd: Simd,
    ) -> Self {
        let (len, words) = (sets.len(), sets.len().div_ceil(64).next_multiple_of(PADDING));
        let (mut holders, mut planes) = (vec![0; elements * words], [0; 4].map(|_| vec![0; words]));
        for (index, set) in sets.enumerate() {
            set.iter().for_each(|&element| {
                holders[element as usize * words + index / 64] |= 1 << (index % 64)
            });
        }
        // The padding counts as overlapping 8, and is never listed.
        (len..64 * words).for_each(|index| planes[3][index / 64] |= 1 << (index % 64));
        Self { holders, planes, scratch: vec![0; words], marked_words: vec![0; words + 1], simd }
    }

    /// What one update or listing costs.
    pub fn steps(&self) -> usize {
        self.scratch.len() / 3 + 16
    }

    /// Counts `set` as `chosen`, or as chosen no more.
    pub fn update(&mut self, set: &[u32], chosen: bool) {
        let Self {
            ref holders,
            planes: [ref mut ones, ref mut twos, ref mut fours, ref mut eights],
            ref mut scratch,
            simd,
            ..
        } = *self;
        let (words, borrow) = (scratch.len(), if chosen { 0 } else { u64::MAX });
        simd.run(
            #[inline(always)]
            || {
                scratch.fill(0);
                for three in set.chunks(3) {
                    let row = |index: usize| {
                        &holders[three[index.min(three.len() - 1)] as usize * words..][..words]
                    };
                    mark_holders(scratch, row(0), row(1), row(2));
                }
                count(scratch, borrow, ones, twos, fours, eights);
            },
        );
    }

    /// Lists the sets that overlap no chosen one, and those that overlap one. A chosen set overlaps itself.
    pub fn list(&mut self, lists: &mut [Vec<u32>; 2]) {
        let Self {
            planes: [ref ones, ref twos, ref fours, ref eights],
            scratch: ref mut few,
            ref mut marked_words,
            simd,
            ..
        } = *self;
        lists.iter_mut().for_each(Vec::clear);
        simd.run(
            #[inline(always)]
            || {
                for ((few, twos), (fours, eights)) in
                    few.iter_mut().zip(twos).zip(fours.iter().zip(eights))
                {
                    *few = !(twos | fours | eights);
                }
                let mut marked = 0;
                for (&bits, word) in few.iter().zip(0..) {
                    marked_words[marked] = word;
                    marked += usize::from(bits != 0);
                }
                for &word in &marked_words[..marked] {
                    let mut bits = few[word as usize];
                    while bits != 0 {
                        let bit = bits.trailing_zeros();
                        lists[(ones[word as usize] >> bit & 1) as usize].push(64 * word + bit);
                        bits &= bits - 1;
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn mark_holders(marks: &mut [u64], first: &[u64], second: &[u64], third: &[u64]) {
    for ((mark, first), (second, third)) in
        marks.iter_mut().zip(first).zip(second.iter().zip(third))
    {
        *mark |= first | second | third;
    }
}

/// Adds 1 to the marked counts; with `borrow` all ones, takes 1 away.
#[inline(always)]
fn count(
    marks: &[u64],
    borrow: u64,
    ones: &mut [u64],
    twos: &mut [u64],
    fours: &mut [u64],
    eights: &mut [u64],
) {
    for ((&marks, ones), (twos, (fours, eights))) in
        marks.iter().zip(ones).zip(twos.iter_mut().zip(fours.iter_mut().zip(eights)))
    {
        let to_twos = marks & (*ones ^ borrow);
        let to_fours = to_twos & (*twos ^ borrow);
        *eights ^= to_fours & (*fours ^ borrow);
        *fours ^= to_fours;
        *twos ^= to_twos;
        *ones ^= marks;
    }
}
