//! Some of a problem's elements, as classes of equal amounts in ascending order.
//!
//! A class has a [`ClassId`] for the whole solve, and a [`Position`] in each set that holds it.
//! Kernels speak of positions. What outlives a set, such as a match, is written in ids.

use super::scoring::Scoring;
use crate::kernel::position::{Position, copies_by_position, subset_with};
use crate::kernel::sum::{Term, Window, total};
use crate::model::side::Side;

/// Most sets that are cut from another are small, so no more classes than this are reserved.
const MOST_RESERVED: usize = 256;

/// A side is very short if the other is over this many times as long.
const VERY_SHORT_RATIO: usize = 8;

/// Names the equal amounts of one side. Ids ascend with the signed amounts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClassId(u32);

impl ClassId {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set of elements, such as a match, with one entry for each copy of a class.
pub type Group = Vec<ClassId>;

/// A multiset of amounts, `b` negated beside `a`. The three lists have one entry for each class.
#[derive(Clone, Debug)]
pub struct Elements {
    pub terms: Vec<Term>,
    pub sides: Vec<Side>,
    /// Ascending.
    pub ids: Vec<ClassId>,
    pub epsilon: i128,
    pub scoring: Scoring,
}

impl Elements {
    /// None of these, with room for so many `classes`.
    pub fn emptied(&self, classes: usize) -> Self {
        Self::with_capacity(self.epsilon, self.scoring, classes)
    }

    /// Empty, with room for so many `classes`.
    pub fn with_capacity(epsilon: i128, scoring: Scoring, classes: usize) -> Self {
        Self {
            terms: Vec::with_capacity(classes),
            sides: Vec::with_capacity(classes),
            ids: Vec::with_capacity(classes),
            epsilon,
            scoring,
        }
    }

    pub fn push(&mut self, term: Term, side: Side, id: ClassId) {
        self.terms.push(term);
        self.sides.push(side);
        self.ids.push(id);
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    /// The number of elements, with every copy.
    pub fn len(&self) -> usize {
        self.terms.iter().map(|term| term.count as usize).sum()
    }

    pub fn class_count(&self) -> usize {
        self.terms.len()
    }

    /// The number of elements of each side.
    pub fn side_lens(&self) -> [usize; 2] {
        let mut lens = [0; 2];
        for (term, &side) in self.terms.iter().zip(&self.sides) {
            lens[side] += term.count as usize;
        }
        lens
    }

    /// The classes of one `side`, ascending.
    pub fn terms_of(&self, side: Side) -> Vec<Term> {
        let own = self.terms.iter().zip(&self.sides).filter(|&(_, &own)| own == side);
        own.map(|(&term, _)| term).collect()
    }

    /// The side with fewer elements; `a` if they have equally many.
    pub fn shorter_side(&self) -> Side {
        let [a, b] = self.side_lens();
        if a <= b { Side::A } else { Side::B }
    }

    /// The side, if any, with under two thirds of the other's elements. Each match takes one of its
    /// elements, so it runs out first.
    pub fn scarce_side(&self) -> Option<Side> {
        let lens = self.side_lens();
        Side::BOTH.into_iter().find(|&side| 3 * lens[side] < 2 * lens[side.other()])
    }

    /// The side, if any, that is worth keeping whole, such as a few payments for many invoices.
    pub fn very_short_side(&self) -> Option<Side> {
        let lens = self.side_lens();
        Side::BOTH.into_iter().find(|&side| VERY_SHORT_RATIO * lens[side] < lens[side.other()])
    }

    /// The sum of all elements: the imbalance between the two sides.
    pub fn total(&self) -> i128 {
        total(&self.terms)
    }

    /// The sums that a match may have.
    pub fn tolerance(&self) -> Window {
        Window::around(0, self.epsilon)
    }

    /// Whether all elements together are a match.
    pub fn is_match(&self) -> bool {
        self.tolerance().contains(self.total()) && !self.side_lens().contains(&0)
    }

    /// The sums of a piece that is within the tolerance, and leaves the rest within it too.
    pub fn sums_of_a_cut(&self) -> Option<Window> {
        self.tolerance().intersect(Window::around(self.total(), self.epsilon))
    }

    /// The copies of each class.
    pub fn counts(&self) -> Vec<u32> {
        self.terms.iter().map(|term| term.count).collect()
    }

    /// All elements, ascending.
    pub fn positions(&self) -> Vec<Position> {
        subset_with(self.terms.iter().map(|term| term.count)).collect()
    }

    /// All elements, as one group.
    pub fn group(&self) -> Group {
        self.group_at(&self.positions())
    }

    /// `id` must be one of these classes.
    pub fn position_of(&self, id: ClassId) -> Position {
        // The whole problem's classes have no gaps.
        let gapless = id.index().wrapping_sub(self.ids.first().map_or(0, |first| first.index()));
        let is_there = self.ids.get(gapless) == Some(&id);
        Position::new(if is_there {
            gapless
        } else {
            self.ids.partition_point(|&other| other < id)
        })
    }

    /// The positions of `group`, ascending. `None` if one of its classes is not among these.
    pub fn subset_of(&self, group: &Group) -> Option<Vec<Position>> {
        let mut subset: Vec<Position> = group.iter().map(|&id| self.position_of(id)).collect();
        let are_there =
            subset.iter().zip(group).all(|(at, id)| self.ids.get(at.index()) == Some(id));
        subset.sort_unstable();
        are_there.then_some(subset)
    }

    pub fn value_at(&self, position: Position) -> i128 {
        self.terms[position].value
    }

    pub fn sum_at(&self, positions: &[Position]) -> i128 {
        positions.iter().map(|&position| self.value_at(position)).sum()
    }

    pub fn group_at(&self, positions: &[Position]) -> Group {
        positions.iter().map(|&position| self.ids[position]).collect()
    }

    /// The number of elements of each side among `positions`.
    pub fn side_lens_at(&self, positions: &[Position]) -> [usize; 2] {
        let of_b = positions.iter().filter(|&&position| self.sides[position] == Side::B).count();
        [positions.len() - of_b, of_b]
    }

    pub fn spans_both_sides(&self, positions: &[Position]) -> bool {
        positions.iter().any(|&position| self.sides[position] != self.sides[positions[0]])
    }

    /// Whether something of each side is left without `positions`.
    pub fn leaves_both_sides(&self, positions: &[Position]) -> bool {
        let taken = self.side_lens_at(positions);
        let all = self.side_lens();
        Side::BOTH.into_iter().all(|side| taken[side] < all[side])
    }

    /// The same classes with `count(position)` copies each. Those with none are dropped.
    pub fn with_counts(&self, mut count: impl FnMut(Position) -> u32) -> Self {
        let mut subset = self.emptied(self.class_count().min(MOST_RESERVED));
        for (position, term) in Position::all(self.class_count()).zip(&self.terms) {
            let count = count(position);
            if count > 0 {
                subset.push(Term { count, ..*term }, self.sides[position], self.ids[position]);
            }
        }
        subset
    }

    /// The elements of `groups`, which must be drawn from these.
    pub fn only<'a>(&self, groups: impl IntoIterator<Item = &'a Group>) -> Self {
        let mut ids: Group = groups.into_iter().flatten().copied().collect();
        ids.sort_unstable();
        let mut part = self.emptied(ids.len().min(self.class_count()));
        for copies in ids.chunk_by(ClassId::eq) {
            let position = self.position_of(copies[0]);
            let term = Term { count: copies.len() as u32, ..self.terms[position] };
            part.push(term, self.sides[position], copies[0]);
        }
        part
    }

    /// What `groups`, which must be drawn from these elements, leave of them.
    pub fn without<'a>(&self, groups: impl IntoIterator<Item = &'a Group>) -> Self {
        let mut counts = self.counts();
        groups.into_iter().flatten().for_each(|&id| counts[self.position_of(id)] -= 1);
        self.with_counts(|position| counts[position])
    }

    /// Without the elements that are in no match, because all amounts of the other sign together
    /// could not balance them. Dropping one may put the next out of reach, so it works inwards.
    pub fn matchable(&self) -> Self {
        let mut reach = Window::reach(&self.terms);
        let mut kept = 0..self.class_count();
        while !kept.is_empty() {
            let lowest = self.terms[kept.start];
            let highest = self.terms[kept.end - 1];
            if -lowest.value > reach.high + self.epsilon {
                reach.low -= lowest.value * i128::from(lowest.count);
                kept.start += 1;
            } else if highest.value > self.epsilon - reach.low {
                reach.high -= highest.value * i128::from(highest.count);
                kept.end -= 1;
            } else {
                break;
            }
        }
        let matchable = Self {
            terms: self.terms[kept.clone()].to_vec(),
            sides: self.sides[kept.clone()].to_vec(),
            ids: self.ids[kept].to_vec(),
            ..*self
        };
        if matchable.side_lens().contains(&0) { self.emptied(0) } else { matchable }
    }
}

/// How the amounts of each side end alike: they differ by multiples of a stride, and so do all sums
/// of equally many.
pub struct Strides {
    first: [i128; 2],
    /// 0 if all are equal.
    strides: [i128; 2],
}

impl Strides {
    pub fn new(elements: &Elements) -> Self {
        let mut first = [None; 2];
        let mut strides = [0; 2];
        for (term, &side) in elements.terms.iter().zip(&elements.sides) {
            if strides[side] != 1 {
                strides[side] =
                    gcd(term.value - *first[side].get_or_insert(term.value), strides[side]);
            } else if strides[side.other()] == 1 {
                break;
            }
        }
        Self { first: first.map(|value| value.unwrap_or(0)), strides }
    }

    /// `false` if no elements with these `lens` on each side have one of the `sums`.
    pub fn may_sum_to(&self, lens: [usize; 2], sums: Window) -> bool {
        let [of_a, of_b] =
            Side::BOTH.map(|side| if lens[side] > 0 { self.strides[side] } else { 0 });
        if of_a == 1 || of_b == 1 {
            return true;
        }
        let part = |side: Side| self.first[side].checked_mul(lens[side] as i128);
        let sum = part(Side::A)
            .zip(part(Side::B))
            .and_then(|(a, b)| a.checked_add(b)?.checked_sub(sums.low));
        sum.is_none_or(|above_low| match gcd(of_a, of_b) {
            0 => (0..=sums.high - sums.low).contains(&above_low),
            stride => above_low.rem_euclid(stride) <= sums.high - sums.low,
        })
    }
}

/// The greatest common divisor.
pub fn gcd(x: i128, y: i128) -> i128 {
    match (u64::try_from(x.abs()), u64::try_from(y.abs())) {
        // Several times as fast, and the remainder settles the usual case of a multiple.
        (Ok(x), Ok(y @ 1..)) => num_integer::gcd(x % y, y).into(),
        _ => num_integer::gcd(x, y),
    }
}

/// Takes the ascending `subset` out of `counts`, if all of it is there. Returns whether it was.
pub fn take_copies(counts: &mut [u32], subset: &[Position]) -> bool {
    let is_there = copies_by_position(subset).all(|(position, copies)| counts[position] >= copies);
    if is_there {
        for &position in subset {
            counts[position] -= 1;
        }
    }
    is_there
}
