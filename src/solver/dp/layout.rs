//! Discretisation and reorganisation: which element is which row of which table.

use std::ops::{Add, Range};

use super::arrangement::Arrangement;
use super::scale::Scale;
use crate::kernel::position::Position;
use crate::model::side::Side;
use crate::solver::elements::Elements;

/// The two tables, as indices of a pair.
pub const LEFT: usize = 0;
pub const RIGHT: usize = 1;

/// The exact sum of a subset, and its number of elements of each side.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    pub sum: i128,
    /// That of `a` in the low half and that of `b` in the high one, so that one addition serves.
    lens: i64,
}

impl Tally {
    /// What adding so many `copies` of an element changes; they may be negative.
    fn of(value: i128, side: Side, copies: i64) -> Self {
        Self { sum: value * i128::from(copies), lens: copies << [0, u32::BITS][side] }
    }

    fn side_lens(self) -> [u32; 2] {
        [self.lens as u32, (self.lens >> u32::BITS) as u32]
    }

    pub fn len(self) -> u32 {
        self.side_lens().iter().sum()
    }

    pub fn spans_both_sides(self) -> bool {
        !self.side_lens().contains(&0)
    }
}

impl Add for Tally {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, lens: self.lens + other.lens }
    }
}

/// The element behind one row of a table.
pub struct Row {
    pub position: Position,
    /// Weights are positive, so an element of the other sign starts in the subset, and using its
    /// row takes it out.
    pub removes: bool,
    pub change: Tally,
    /// The first row of this class. Copies are used last to first, so skipping one skips to there.
    pub class_start: u32,
}

/// The elements of one table.
#[derive(Default)]
pub struct Half {
    /// In columns; ascending.
    pub weights: Vec<usize>,
    pub rows: Vec<Row>,
    /// The subset at column 0.
    pub base: Tally,
}

impl Half {
    /// The weights of the rows that can matter to the columns below `width`.
    pub fn weights_below(&self, width: usize) -> &[usize] {
        &self.weights[..self.weights.partition_point(|&weight| weight < width)]
    }

    fn total(&self) -> i64 {
        self.weights.iter().sum::<usize>() as i64
    }
}

pub struct Layout {
    pub halves: [Half; 2],
    /// A match's right column less its left one is from the first of these to the second. They
    /// allow for the tolerance and for every rounding error at its worst, so no match is missed.
    pub nearest_offset: i64,
    pub farthest_offset: i64,
    pub epsilon: i128,
    pub arrangement: Arrangement,
}

impl Layout {
    pub fn new(elements: &Elements, scale: Scale, arrangement: Arrangement) -> Self {
        let mut halves = <[Half; 2]>::default();
        // A match's rounded sum, times the denominator, lies from `-below` to `above`.
        let mut below = elements.epsilon * scale.numerator;
        let mut above = below;
        // The rounded sum is the left column less the right one, plus this.
        let mut shift = 0;
        let mut order: Vec<Position> = Position::all(elements.class_count()).collect();
        order.sort_by_key(|&position| elements.value_at(position).abs());
        for position in order {
            let term = elements.terms[position];
            let side = elements.sides[position];
            let (column, error) = scale.round(term.value);
            let bound = if error > 0 { &mut below } else { &mut above };
            *bound += error.abs() * i128::from(term.count);
            let is_left = arrangement.puts_left(term.value, side);
            let half = &mut halves[if is_left { LEFT } else { RIGHT }];
            let removes = if is_left { column < 0 } else { column > 0 };
            let change = Tally::of(term.value, side, if removes { -1 } else { 1 });
            let class_start = half.rows.len() as u32;
            for _ in 0..term.count {
                half.weights.push(column.unsigned_abs() as usize);
                half.rows.push(Row { position, removes, change, class_start });
                if removes {
                    half.base = half.base + Tally::of(term.value, side, 1);
                    shift += column;
                }
            }
        }
        Self {
            halves,
            nearest_offset: shift - (above / scale.denominator) as i64,
            farthest_offset: shift + (below / scale.denominator) as i64,
            epsilon: elements.epsilon,
            arrangement,
        }
    }

    /// The left columns that can have a partner. This is the paper's X, widened by the tolerance.
    pub fn left_columns(&self) -> Range<i64> {
        let last = self.halves[LEFT].total().min(self.halves[RIGHT].total() - self.nearest_offset);
        (-self.farthest_offset).max(0)..last + 1
    }
}
