//! Discretisation and reorganisation: which element is which row of which table.

use std::ops::{Add, Range};

use super::scale::Scale;
use crate::model::side::Side;
use crate::solver::pool::Pool;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    /// The paper's eta and lambda. Elements that round to zero are rows of weight zero.
    BySign,
    /// `a` and `b`. Wider, but only the empty subset can make a pair of equal sums lack a side.
    ByList,
}

/// The exact sum of a subset, and its elements of `a` and of `b`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    pub sum: i128,
    pub elements: [i32; 2],
}

impl Add for Tally {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            sum: self.sum + other.sum,
            elements: [0, 1].map(|side| self.elements[side] + other.elements[side]),
        }
    }
}

/// One row.
pub struct Step {
    pub position: u32,
    /// Weights are positive, so an element of the other sign starts in the subset and its row takes it out.
    pub removes: bool,
    pub change: Tally,
    /// The first row of this class. Copies are used last to first, so skipping one skips to there.
    pub class_start: u32,
}

#[derive(Default)]
pub struct Half {
    /// Ascending.
    pub weights: Vec<usize>,
    pub steps: Vec<Step>,
    /// The subset at column 0.
    pub base: Tally,
}

impl Half {
    /// The rows that can matter to the columns below `width`.
    pub fn weights_below(&self, width: usize) -> &[usize] {
        &self.weights[..self.weights.partition_point(|&weight| weight < width)]
    }

    fn total(&self) -> i64 {
        self.weights.iter().sum::<usize>() as i64
    }
}

pub struct Layout {
    pub halves: [Half; 2],
    /// Every match has a right column less its left column within these, both included.
    pub offsets: (i64, i64),
    pub epsilon: i128,
    pub arrangement: Arrangement,
}

impl Layout {
    pub fn new(pool: &Pool, scale: Scale, arrangement: Arrangement) -> Self {
        let mut halves = <[Half; 2]>::default();
        let slack = pool.epsilon * scale.numerator;
        // A match's rounded sum, times the denominator, lies from `-below` to `above`.
        let (mut below, mut above, mut shift) = (slack, slack, 0);
        let mut order: Vec<u32> = (0..pool.terms.len() as u32).collect();
        order.sort_by_key(|&position| pool.terms[position as usize].value.abs());
        for position in order {
            let (term, side) = (pool.terms[position as usize], pool.sides[position as usize]);
            let (column, error) = scale.round(term.value);
            *(if error > 0 { &mut below } else { &mut above }) +=
                error.abs() * i128::from(term.count);
            let is_left =
                if arrangement == Arrangement::BySign { term.value > 0 } else { side == Side::A };
            let half = &mut halves[usize::from(!is_left)];
            let removes = if is_left { column < 0 } else { column > 0 };
            let signed = |sign: i32| Tally {
                sum: term.value * i128::from(sign),
                elements: [Side::A, Side::B].map(|counted| sign * i32::from(counted == side)),
            };
            let class_start = half.steps.len() as u32;
            for _ in 0..term.count {
                half.weights.push(column.unsigned_abs() as usize);
                half.steps.push(Step {
                    position,
                    removes,
                    change: signed(if removes { -1 } else { 1 }),
                    class_start,
                });
                if removes {
                    half.base = half.base + signed(1);
                    shift += column;
                }
            }
        }
        // The rounded sum is left column - right column + shift.
        let offsets = (
            shift - (above / scale.denominator) as i64,
            shift + (below / scale.denominator) as i64,
        );
        Self { halves, offsets, epsilon: pool.epsilon, arrangement }
    }

    /// The left columns that can have a partner. This is the paper's X, widened by the tolerance.
    pub fn left_columns(&self) -> Range<i64> {
        (-self.offsets.1).max(0)
            ..self.halves[0].total().min(self.halves[1].total() - self.offsets.0) + 1
    }
}
