//! Some of a problem's elements, as classes of equal amounts in ascending order.

use crate::kernel::sum::{Term, Window};
use crate::model::side::Side;

/// A set of elements, as class ids with one entry for each copy.
pub type Group = Vec<u32>;

#[derive(Clone, Debug)]
pub struct Pool {
    pub terms: Vec<Term>,
    pub sides: Vec<Side>,
    /// The id of the class at each position; ascending.
    pub ids: Vec<u32>,
    pub epsilon: i128,
}

impl Pool {
    pub fn empty(epsilon: i128) -> Self {
        Self { terms: Vec::new(), sides: Vec::new(), ids: Vec::new(), epsilon }
    }

    pub fn push(&mut self, term: Term, side: Side, id: u32) {
        self.terms.push(term);
        self.sides.push(side);
        self.ids.push(id);
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    /// Elements of `a` and of `b`.
    pub fn side_lens(&self) -> [usize; 2] {
        let mut lens = [0; 2];
        self.terms
            .iter()
            .zip(&self.sides)
            .for_each(|(term, &side)| lens[side as usize] += term.count as usize);
        lens
    }

    pub fn len(&self) -> usize {
        self.terms.iter().map(|term| term.count as usize).sum()
    }

    pub fn total(&self) -> i128 {
        self.terms.iter().map(|term| term.value * i128::from(term.count)).sum()
    }

    /// The sums that a match may have.
    pub fn tolerance(&self) -> Window {
        Window::around(0, self.epsilon)
    }

    pub fn counts(&self) -> Vec<u32> {
        self.terms.iter().map(|term| term.count).collect()
    }

    /// The pool with `count(position)` copies of each class.
    pub fn with_counts(&self, mut count: impl FnMut(usize) -> u32) -> Self {
        let room = self.terms.len().min(256);
        let (terms, sides, ids) =
            (Vec::with_capacity(room), Vec::with_capacity(room), Vec::with_capacity(room));
        let mut pool = Self { terms, sides, ids, epsilon: self.epsilon };
        for (position, term) in self.terms.iter().enumerate() {
            match count(position) {
                0 => {}
                count => {
                    pool.push(Term { count, ..*term }, self.sides[position], self.ids[position])
                }
            }
        }
        pool
    }

    /// How many copies of each class `groups` take.
    fn copies_in<'a>(&self, groups: impl IntoIterator<Item = &'a Group>) -> Vec<u32> {
        let mut counts = vec![0; self.terms.len()];
        groups
            .into_iter()
            .flatten()
            .for_each(|id| counts[self.ids.partition_point(|other| other < id)] += 1);
        counts
    }

    /// The elements of `groups`, which must be drawn from this pool.
    pub fn only<'a>(&self, groups: impl IntoIterator<Item = &'a Group>) -> Self {
        let taken = self.copies_in(groups);
        self.with_counts(|position| taken[position])
    }

    /// What `groups` leave of this pool.
    pub fn without<'a>(&self, groups: impl IntoIterator<Item = &'a Group>) -> Self {
        let taken = self.copies_in(groups);
        self.with_counts(|position| self.terms[position].count - taken[position])
    }

    /// All elements, as one group.
    pub fn group(&self) -> Group {
        self.group_at(&self.positions())
    }

    /// Elements of `a` and of `b` among `positions`.
    pub fn side_lens_at(&self, positions: &[u32]) -> [usize; 2] {
        let of_b =
            positions.iter().filter(|&&position| self.sides[position as usize] == Side::B).count();
        [positions.len() - of_b, of_b]
    }

    /// The pool without elements that all amounts of the other sign together could not balance.
    pub fn matchable(&self) -> Self {
        let (mut counts, mut reach) = (self.counts(), Window::reach(&self.terms));
        let (mut start, mut end) = (0, counts.len());
        while start < end {
            let (lowest, highest) = (self.terms[start], self.terms[end - 1]);
            if -lowest.value > reach.high + self.epsilon {
                reach.low -= lowest.value * i128::from(lowest.count);
                counts[start] = 0;
                start += 1;
            } else if highest.value > self.epsilon - reach.low {
                reach.high -= highest.value * i128::from(highest.count);
                end -= 1;
                counts[end] = 0;
            } else {
                break;
            }
        }
        let pool = self.with_counts(|position| counts[position]);
        if pool.side_lens().contains(&0) { Self::empty(self.epsilon) } else { pool }
    }

    /// Whether the classes at `positions` come from both lists.
    pub fn spans_both_sides(&self, positions: &[u32]) -> bool {
        positions
            .iter()
            .any(|&position| self.sides[position as usize] != self.sides[positions[0] as usize])
    }

    pub fn sum_at(&self, positions: &[u32]) -> i128 {
        positions.iter().map(|&position| self.terms[position as usize].value).sum()
    }

    pub fn group_at(&self, positions: &[u32]) -> Group {
        positions.iter().map(|&position| self.ids[position as usize]).collect()
    }

    /// All elements, as positions.
    pub fn positions(&self) -> Vec<u32> {
        self.terms
            .iter()
            .zip(0..)
            .flat_map(|(term, position)| std::iter::repeat_n(position, term.count as usize))
            .collect()
    }
}

/// Takes the ascending `positions` out of `counts`, if they are all there.
pub fn take_copies(counts: &mut [u32], positions: &[u32]) -> bool {
    let available = positions
        .chunk_by(u32::eq)
        .all(|copies| counts[copies[0] as usize] as usize >= copies.len());
    if available {
        positions.iter().for_each(|&position| counts[position as usize] -= 1);
    }
    available
}
