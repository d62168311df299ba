//! The elements that are still free, and the matches that have been taken from them.

use std::borrow::Cow;
use std::ops::Range;

use super::arrangement::Arrangement;
use crate::kernel::position::{Position, copies_by_position};
use crate::kernel::sum::{Term, Window, log_expected_matches};
use crate::solver::elements::{Elements, Group};

/// With fewer than about 300 expected matches, the next is likely to be the last.
pub const LOG_FEW_MATCHES: f64 = 8.2;
/// Taking an element halves the subsets, and may make the rest more lopsided.
const MOST_HALVINGS_PER_ELEMENT: f64 = 1.5;

pub struct Stock<'a> {
    pub elements: Cow<'a, Elements>,
    /// Those of `elements`, each with the copies that are free.
    pub terms: Vec<Term>,
    pub groups: Vec<Group>,
    /// Whether one match is all that is wanted.
    is_one_enough: bool,
    /// No class outside of these has a free copy.
    kept: Range<usize>,
    /// By the last estimate, which stands until the stock is as small as the next field says.
    has_few_matches: bool,
    len_at_next_estimate: usize,
    side_lens: [usize; 2],
    reach: Window,
}

impl<'a> Stock<'a> {
    pub fn new(elements: Cow<'a, Elements>, is_one_enough: bool) -> Self {
        let side_lens = elements.side_lens();
        let mut stock = Self {
            terms: elements.terms.clone(),
            groups: Vec::with_capacity(side_lens[0].min(side_lens[1])),
            is_one_enough,
            kept: 0..elements.class_count(),
            has_few_matches: false,
            len_at_next_estimate: usize::MAX,
            side_lens,
            reach: Window::reach(&elements.terms),
            elements,
        };
        stock.drop_unmatchable();
        stock
    }

    pub fn len(&self) -> usize {
        self.side_lens.iter().sum()
    }

    /// From its least sum to its greatest, and the tolerance.
    pub fn span(&self) -> i128 {
        self.reach.high - self.reach.low + self.elements.epsilon
    }

    /// Whether another match is wanted, and both lists still have an element for it.
    pub fn is_open(&self) -> bool {
        let has_enough = self.is_one_enough && !self.groups.is_empty();
        !has_enough && !self.side_lens.contains(&0)
    }

    /// Whether so few matches are left that one would probably spoil the rest. It should then be a
    /// long one.
    pub fn is_near_its_end(&mut self) -> bool {
        if !self.is_one_enough && self.len() <= self.len_at_next_estimate {
            let terms = &self.terms[self.kept.clone()];
            let to_spare = log_expected_matches(terms, self.elements.epsilon) - LOG_FEW_MATCHES;
            let safe_to_take = 1 + (to_spare / MOST_HALVINGS_PER_ELEMENT) as usize;
            self.len_at_next_estimate = self.len().saturating_sub(safe_to_take);
            self.has_few_matches = to_spare < 0.0;
        }
        self.has_few_matches
    }

    /// Takes `found` as a match, if all of it is free. Returns whether it was.
    ///
    /// The copies of a class must be neighbours in it.
    pub fn take(&mut self, found: &[Position]) -> bool {
        let is_free = |(position, copies): (Position, u32)| self.terms[position].count >= copies;
        if !copies_by_position(found).all(is_free) {
            return false;
        }
        for &position in found {
            self.remove(position, 1);
        }
        self.groups.push(self.elements.group_at(found));
        self.drop_unmatchable();
        true
    }

    /// The elements that start inside in `arrangement`, after the rows of the classes `used`.
    pub fn toggled(&self, arrangement: Arrangement, used: &[Position]) -> Vec<Position> {
        let mut copies_used = vec![0; self.terms.len()];
        for &position in used {
            copies_used[position] += 1;
        }
        let mut found = Vec::with_capacity(self.len());
        for position in Position::all(self.terms.len()) {
            let Term { value, count } = self.terms[position];
            let used = copies_used[position];
            let starts_inside = arrangement.starts_inside(value, self.elements.sides[position]);
            for _ in 0..if starts_inside { count - used } else { used } {
                found.push(position);
            }
        }
        found
    }

    fn remove(&mut self, position: Position, copies: u32) {
        let term = &mut self.terms[position];
        term.count -= copies;
        self.side_lens[self.elements.sides[position]] -= copies as usize;
        let bound = if term.value < 0 { &mut self.reach.low } else { &mut self.reach.high };
        *bound -= term.value * i128::from(copies);
    }

    /// Drops the amounts that all those of the other sign together could not balance.
    fn drop_unmatchable(&mut self) {
        let epsilon = self.elements.epsilon;
        while !self.kept.is_empty() {
            let lowest = self.terms[self.kept.start];
            let highest = self.terms[self.kept.end - 1];
            if lowest.count == 0 || -lowest.value > self.reach.high + epsilon {
                self.remove(Position::new(self.kept.start), lowest.count);
                self.kept.start += 1;
            } else if highest.count == 0 || highest.value > epsilon - self.reach.low {
                self.kept.end -= 1;
                self.remove(Position::new(self.kept.end), highest.count);
            } else {
                break;
            }
        }
    }
}
