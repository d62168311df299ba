//! One of the two tables, with the element behind each of its rows.

use std::ops::Add;

use super::stock::Stock;
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::kernel::sum::Sum;
use crate::kernel::sum_table::SumTable;
use crate::model::limits::{Flow, Ticker};
use crate::model::side::Side;

/// How many elements of each side a subset has: `a` in the low half and `b` in the high one, so
/// that one addition serves.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Lens(i64);

impl Lens {
    /// So many `copies` of an element; they may be negative.
    pub fn of(side: Side, copies: i64) -> Self {
        Self(copies << [0, u32::BITS][side])
    }

    fn by_side(self) -> [u32; 2] {
        [self.0 as u32, (self.0 >> u32::BITS) as u32]
    }

    pub fn total(self) -> u32 {
        self.by_side().iter().sum()
    }

    pub fn spans_both_sides(self) -> bool {
        !self.by_side().contains(&0)
    }
}

impl Add for Lens {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

/// The equal elements that one run of rows stands for.
#[derive(Clone, Copy)]
pub struct Class<S> {
    pub weight: S,
    /// What using one of its rows does to a subset.
    pub change: Lens,
    pub position: Position,
    /// As of the last look at the stock.
    pub count: u32,
}

/// The element behind one row.
pub struct Row<S> {
    pub weight: S,
    /// The weight of this row and of all before it.
    pub total: S,
    pub change: Lens,
    pub position: Position,
    /// The first row of this class. Copies are used last to first, so skipping one skips to there.
    pub class_start: u32,
}

pub struct Half<S> {
    /// By ascending weight. The first `admitted` have had rows. Those from `waiting` on have been
    /// too heavy so far, and the gap between is left by classes that are used up.
    classes: Vec<Class<S>>,
    admitted: usize,
    waiting: usize,
    pub rows: Vec<Row<S>>,
    pub table: SumTable<S>,
    /// The subset that uses no row.
    pub start: Lens,
    /// No subset weighs more.
    pub total: i128,
}

impl<S: Sum> Half<S> {
    pub fn with_capacity(classes: usize) -> Self {
        Self {
            classes: Vec::with_capacity(classes),
            admitted: 0,
            waiting: 0,
            rows: Vec::with_capacity(classes),
            table: SumTable::default(),
            start: Lens::default(),
            total: 0,
        }
    }

    /// Forgets its classes, and keeps its memory.
    pub fn clear(&mut self) {
        self.classes.clear();
        self.admitted = 0;
        self.waiting = 0;
        self.start = Lens::default();
        self.total = 0;
    }

    /// Call [`Self::sort`] after the last.
    pub fn push(&mut self, class: Class<S>) {
        self.total += class.weight.into() * i128::from(class.count);
        self.classes.push(class);
    }

    pub fn sort(&mut self) {
        self.classes.sort_unstable_by_key(|class| class.weight);
    }

    /// Before any row is chosen: the weight of its class of this `rank`, or of its heaviest.
    pub fn weight_at_rank(&self, rank: usize) -> i128 {
        self.classes.get(rank).or(self.classes.last()).map_or(0, |class| class.weight.into())
    }

    /// Gives a row to each free element that can be in a subset of up to the weight `reach`.
    pub fn choose_rows(&mut self, stock: &Stock, reach: i128) {
        let reach = S::narrow(reach);
        let is_within_reach = |class: &Class<S>| class.weight <= reach;
        while self.classes.get(self.waiting).is_some_and(is_within_reach) {
            self.classes[self.admitted] = self.classes[self.waiting];
            self.admitted += 1;
            self.waiting += 1;
        }
        self.rows.clear();
        let mut total = S::ZERO;
        let mut kept = 0;
        for index in 0..self.admitted {
            let class = self.classes[index];
            let count = stock.terms[class.position].count;
            if count != class.count {
                self.total -= class.weight.into() * i128::from(class.count - count);
            }
            self.classes[kept] = Class { count, ..class };
            kept += usize::from(count > 0);

            let Class { weight, change, position, .. } = class;
            let class_start = self.rows.len() as u32;
            let mut all_copies = weight;
            for _ in 0..count {
                if all_copies > reach {
                    break;
                }
                total = total + weight;
                self.rows.push(Row { weight, total, change, position, class_start });
                // One zero can give a match its second side, and more can add nothing to that.
                all_copies = if weight == S::ZERO { S::MAX } else { all_copies + weight };
            }
        }
        self.admitted = kept;
    }

    pub fn build_table(
        &mut self,
        reach: i128,
        coarseness: u32,
        simd: Simd,
        ticker: &mut Ticker,
    ) -> Flow {
        let weights = self.rows.iter().map(|row| row.weight);
        self.table.build(weights, reach, coarseness, simd, ticker)
    }
}
