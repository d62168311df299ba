//! For each of many small sets, how many chosen sets it overlaps.
//!
//! The counts are bit-sliced: one row of bits, a plane, holds the lowest binary digit of every
//! count, the next plane the second digit, and so on. Adding 1 to many counts is then a
//! ripple-carry adder on whole words, which updates up to 512 counts in a few instructions.

use super::simd::Simd;

/// A set overlaps at most as many disjoint ones as it has elements, and four planes count to 15.
pub const MAX_SET: usize = 15;
/// Rows are padded to a multiple of this many words, so the widest vector loop has no scalar tail.
const PADDING: usize = 32;
/// The rows that [`mark_holders`] reads in one pass.
const ROWS_PER_PASS: usize = 3;
/// An update or a listing costs one step for this many words of a row, and some to start.
const WORDS_PER_STEP: usize = 3;
const START_UP_STEPS: usize = 16;

/// The counts for a fixed list of sets. Bit `i` of every row belongs to set `i`.
pub struct Overlaps {
    /// For each element, a row of the sets that hold it.
    holders: Vec<u64>,
    planes: Planes,
    /// One row, for the sets that an update or a listing concerns.
    marks: Vec<u64>,
    /// Room for the positions of the words of `marks` that are not zero.
    marked_words: Vec<u32>,
    simd: Simd,
}

/// The four binary digits of every count.
struct Planes {
    ones: Vec<u64>,
    twos: Vec<u64>,
    fours: Vec<u64>,
    eights: Vec<u64>,
}

fn words_per_row(sets: usize) -> usize {
    sets.div_ceil(64).next_multiple_of(PADDING)
}

impl Overlaps {
    /// The memory for the elements' rows, which is nearly all that is needed.
    pub fn bytes(elements: usize, sets: usize) -> usize {
        elements * words_per_row(sets) * size_of::<u64>()
    }

    /// Starts with none of the `sets` chosen. Their members are numbers below `elements`.
    pub fn new<'a>(
        elements: usize,
        sets: impl ExactSizeIterator<Item = &'a [u32]>,
        simd: Simd,
    ) -> Self {
        let set_count = sets.len();
        let words = words_per_row(set_count);
        let empty_row = || vec![0; words];
        let mut holders = vec![0; elements * words];
        let mut planes = Planes {
            ones: empty_row(),
            twos: empty_row(),
            fours: empty_row(),
            eights: empty_row(),
        };
        for (index, set) in sets.enumerate() {
            for &element in set {
                holders[element as usize * words + index / 64] |= 1 << (index % 64);
            }
        }
        // The padding counts as overlapping 8, so it is never listed.
        for index in set_count..64 * words {
            planes.eights[index / 64] |= 1 << (index % 64);
        }
        Self { holders, planes, marks: empty_row(), marked_words: vec![0; words + 1], simd }
    }

    /// What one update or listing costs.
    pub fn steps(&self) -> usize {
        self.marks.len() / WORDS_PER_STEP + START_UP_STEPS
    }

    /// Counts `set` as `chosen`, or as chosen no more.
    pub fn update(&mut self, set: &[u32], chosen: bool) {
        let Self { ref holders, ref mut planes, ref mut marks, simd, .. } = *self;
        let Planes { ones, twos, fours, eights } = planes;
        let words = marks.len();
        let borrow = if chosen { 0 } else { u64::MAX };
        simd.run(
            #[inline(always)]
            || {
                marks.fill(0);
                for elements in set.chunks(ROWS_PER_PASS) {
                    // A short chunk repeats its last element, which marks nothing new.
                    let row = |position: usize| {
                        let element = elements[position.min(elements.len() - 1)];
                        &holders[element as usize * words..][..words]
                    };
                    mark_holders(marks, row(0), row(1), row(2));
                }
                count(marks, borrow, ones, twos, fours, eights);
            },
        );
    }

    /// Lists the sets that overlap no chosen one in `lists[0]`, and those that overlap exactly one
    /// in `lists[1]`. A chosen set overlaps itself.
    pub fn list(&mut self, lists: &mut [Vec<u32>; 2]) {
        let Self { ref planes, ref mut marks, ref mut marked_words, simd, .. } = *self;
        let Planes { ones, twos, fours, eights } = planes;
        for list in lists.iter_mut() {
            list.clear();
        }
        simd.run(
            #[inline(always)]
            || {
                // A count is 0 or 1 if none of its higher digits is set.
                let top_digits = fours.iter().zip(eights);
                for ((mark, twos), (fours, eights)) in marks.iter_mut().zip(twos).zip(top_digits) {
                    *mark = !(twos | fours | eights);
                }
                // Every position is written, but kept only if its word has a mark: a branch on
                // that would be hard to predict.
                let mut marked = 0;
                for (&bits, word) in marks.iter().zip(0..) {
                    marked_words[marked] = word;
                    marked += usize::from(bits != 0);
                }
                for &word in &marked_words[..marked] {
                    let mut bits = marks[word as usize];
                    while bits != 0 {
                        let bit = bits.trailing_zeros();
                        let overlapped = ones[word as usize] >> bit & 1;
                        lists[overlapped as usize].push(64 * word + bit);
                        bits &= bits - 1;
                    }
                }
            },
        );
    }
}

/// Marks the sets that are in any of three rows.
#[inline(always)]
fn mark_holders(marks: &mut [u64], first: &[u64], second: &[u64], third: &[u64]) {
    let others = second.iter().zip(third);
    for ((mark, first), (second, third)) in marks.iter_mut().zip(first).zip(others) {
        *mark |= first | second | third;
    }
}

/// Adds 1 to the marked counts; with `borrow` all ones, takes 1 away.
///
/// Adding carries past a digit that was 1, and subtracting borrows past one that was 0, so flipping
/// the digits by `borrow` makes one loop do both. Each plane is an argument of its own, which tells
/// the compiler that they do not alias.
#[inline(always)]
fn count(
    marks: &[u64],
    borrow: u64,
    ones: &mut [u64],
    twos: &mut [u64],
    fours: &mut [u64],
    eights: &mut [u64],
) {
    let higher_digits = twos.iter_mut().zip(fours.iter_mut().zip(eights));
    for ((&marks, ones), (twos, (fours, eights))) in marks.iter().zip(ones).zip(higher_digits) {
        let to_twos = marks & (*ones ^ borrow);
        let to_fours = to_twos & (*twos ^ borrow);
        *eights ^= to_fours & (*fours ^ borrow);
        *fours ^= to_fours;
        *twos ^= to_twos;
        *ones ^= marks;
    }
}
