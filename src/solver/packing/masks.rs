//! Sets of up to 128 elements as bits, in ascending order of value.
//!
//! Invariant: a set holds the first copies of each class. One set is then within another exactly if
//! its bits are, and equal amounts are never told apart.

use crate::kernel::position::{Position, copies_by_position};
use crate::kernel::sum::Term;
use crate::model::side::Side;
use crate::solver::elements::{ClassId, Elements, Group};

pub type Mask = u128;

pub const MAX_ELEMENTS: usize = Mask::BITS as usize;

pub fn len(mask: Mask) -> usize {
    mask.count_ones() as usize
}

/// `count` bits from `first` on; at least one.
fn run_of_bits(first: usize, count: u32) -> Mask {
    (Mask::MAX >> (Mask::BITS - count)) << first
}

/// The numbers of the bits that are set, ascending.
fn bits(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

/// The element behind one bit.
struct Element {
    value: i128,
    id: ClassId,
    /// The bits of all copies of its class.
    class: Mask,
}

/// The meaning of each bit.
pub struct Masks {
    elements: Vec<Element>,
    pub all: Mask,
    of_a: Mask,
    /// Elements with equal ones beside them.
    pub repeated: Mask,
}

/// A set as the kernels take it.
pub struct MaskTerms {
    pub terms: Vec<Term>,
    first_bits: Vec<u8>,
}

impl MaskTerms {
    /// The set of an ascending `subset` of the terms.
    pub fn mask_at(&self, subset: &[Position]) -> Mask {
        copies_by_position(subset).fold(0, |mask, (position, copies)| {
            mask | run_of_bits(self.first_bits[position].into(), copies)
        })
    }
}

impl Masks {
    /// `None` for more than [`MAX_ELEMENTS`].
    pub fn new(elements: &Elements) -> Option<Self> {
        let len = elements.len();
        if len > MAX_ELEMENTS {
            return None;
        }
        let mut masks = Self { elements: Vec::with_capacity(len), all: 0, of_a: 0, repeated: 0 };
        for position in Position::all(elements.class_count()) {
            let Term { value, count } = elements.terms[position];
            let id = elements.ids[position];
            let class = run_of_bits(masks.elements.len(), count);
            masks.elements.extend((0..count).map(|_| Element { value, id, class }));
            masks.all |= class;
            if elements.sides[position] == Side::A {
                masks.of_a |= class;
            }
            if count > 1 {
                masks.repeated |= class;
            }
        }
        Some(masks)
    }

    /// The number of elements of whichever side has fewer in `mask`. It holds no more matches.
    pub fn shorter_side_len(&self, mask: Mask) -> usize {
        len(mask & self.of_a).min(len(mask & !self.of_a))
    }

    pub fn sum(&self, mask: Mask) -> i128 {
        bits(mask).map(|bit| self.elements[bit].value).sum()
    }

    /// The least sum of `count` elements of `mask`.
    pub fn least_sum(&self, mask: Mask, count: usize) -> i128 {
        bits(mask).take(count).map(|bit| self.elements[bit].value).sum()
    }

    /// The greatest sum of `count` elements of `mask`.
    pub fn greatest_sum(&self, mask: Mask, count: usize) -> i128 {
        let from_top = bits(mask.reverse_bits()).take(count);
        from_top.map(|bit| self.elements[MAX_ELEMENTS - 1 - bit].value).sum()
    }

    /// `from` without `taken`. Equal amounts lose their last copies, which keeps the invariant.
    pub fn remove(&self, from: Mask, taken: Mask) -> Mask {
        let mut rest = from & !(taken & !self.repeated);
        for bit in bits(taken & self.repeated) {
            let last_copy = (rest & self.elements[bit].class).ilog2();
            rest &= !(1 << last_copy);
        }
        rest
    }

    /// `mask` with all copies of the classes that it touches.
    pub fn whole_classes(&self, mask: Mask) -> Mask {
        bits(mask & self.repeated).fold(mask, |whole, bit| whole | self.elements[bit].class)
    }

    pub fn group(&self, mask: Mask) -> Group {
        bits(mask).map(|bit| self.elements[bit].id).collect()
    }

    pub fn terms(&self, mut mask: Mask) -> MaskTerms {
        let mut terms = Vec::with_capacity(len(mask));
        let mut first_bits = Vec::with_capacity(len(mask));
        while let Some(bit) = bits(mask).next() {
            let Element { value, class, .. } = self.elements[bit];
            terms.push(Term { value, count: len(mask & class) as u32 });
            first_bits.push(bit as u8);
            mask &= !class;
        }
        MaskTerms { terms, first_bits }
    }
}
