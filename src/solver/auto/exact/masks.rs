//! Sets of up to 128 elements as bits, in ascending order of value.
//!
//! Invariant: a set holds the first copies of each class. One set is then within another exactly if
//! its bits are, and equal amounts are never told apart.

use crate::kernel::sum::Term;
use crate::model::side::Side;
use crate::solver::pool::{Group, Pool};

pub type Mask = u128;

pub fn len(mask: Mask) -> usize {
    mask.count_ones() as usize
}

fn bits(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

struct Element {
    value: i128,
    id: u32,
    class: Mask,
}

pub struct Masks {
    elements: Vec<Element>,
    pub all: Mask,
    of_a: Mask,
    /// Elements with equal ones beside them.
    pub repeated: Mask,
}

/// A set as the kernels take it.
pub struct Terms {
    pub terms: Vec<Term>,
    first_bits: Vec<u8>,
}

impl Terms {
    /// The set of the ascending `positions` in `terms`.
    pub fn mask_at(&self, positions: &[u32]) -> Mask {
        let copies =
            |run: &[u32]| (Mask::MAX >> (128 - run.len())) << self.first_bits[run[0] as usize];
        positions.chunk_by(u32::eq).fold(0, |mask, run| mask | copies(run))
    }
}

impl Masks {
    pub fn new(pool: &Pool) -> Option<Self> {
        if pool.len() > Mask::BITS as usize {
            return None;
        }
        let mut masks =
            Self { elements: Vec::with_capacity(pool.len()), all: 0, of_a: 0, repeated: 0 };
        for ((term, &side), &id) in pool.terms.iter().zip(&pool.sides).zip(&pool.ids) {
            let class = (Mask::MAX >> (128 - term.count)) << masks.elements.len();
            masks.elements.extend((0..term.count).map(|_| Element {
                value: term.value,
                id,
                class,
            }));
            masks.all |= class;
            masks.of_a |= if side == Side::A { class } else { 0 };
            masks.repeated |= if term.count > 1 { class } else { 0 };
        }
        Some(masks)
    }

    /// The elements of whichever list has fewer in `mask`.
    pub fn scarcer_side(&self, mask: Mask) -> usize {
        len(mask & self.of_a).min(len(mask & !self.of_a))
    }

    pub fn sum(&self, mask: Mask) -> i128 {
        bits(mask).map(|bit| self.elements[bit].value).sum()
    }

    /// The least and the greatest sum of `count` elements of `mask`.
    pub fn extremes(&self, mask: Mask, count: usize) -> (i128, i128) {
        let least = bits(mask).take(count).map(|bit| self.elements[bit].value).sum();
        (
            least,
            bits(mask.reverse_bits()).take(count).map(|bit| self.elements[127 - bit].value).sum(),
        )
    }

    pub fn remove(&self, from: Mask, taken: Mask) -> Mask {
        let last_copy = |rest: Mask, bit: usize| 1 << (rest & self.elements[bit].class).ilog2();
        bits(taken & self.repeated)
            .fold(from & !(taken & !self.repeated), |rest, bit| rest & !last_copy(rest, bit))
    }

    /// `mask` with all copies of the classes that it touches.
    pub fn whole_classes(&self, mask: Mask) -> Mask {
        bits(mask & self.repeated).fold(mask, |whole, bit| whole | self.elements[bit].class)
    }

    pub fn group(&self, mask: Mask) -> Group {
        bits(mask).map(|bit| self.elements[bit].id).collect()
    }

    pub fn terms(&self, mut mask: Mask) -> Terms {
        let mut terms = Terms {
            terms: Vec::with_capacity(len(mask)),
            first_bits: Vec::with_capacity(len(mask)),
        };
        while let Some(bit) = bits(mask).next() {
            let Element { value, class, .. } = self.elements[bit];
            terms.terms.push(Term { value, count: len(mask & class) as u32 });
            terms.first_bits.push(bit as u8);
            mask &= !class;
        }
        terms
    }
}
