//! What `find` asks of a list whose equal amounts are merged, and the form of its answers.

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use num_integer::Integer;

use crate::kernel::counting::count_subsets;
use crate::kernel::position::{Position, copies_by_position, subset_with};
use crate::kernel::sum::{Term, Window, binomial};
use crate::model::limits::{Flow, Ticker};
use crate::solver::options::Options;

#[derive(Clone)]
pub struct Question {
    /// Ascending, and each with a copy.
    pub terms: Vec<Term>,
    pub window: Window,
    /// From at least 1.
    pub sizes: RangeInclusive<usize>,
}

/// An answer, as so many copies of each value. It stands for each choice of those copies.
pub struct Recipe {
    pub terms: Vec<Term>,
    pub size: usize,
    /// The number of choices, roughly if it is huge.
    pub choices: f64,
}

impl Question {
    pub fn len(&self) -> usize {
        self.terms.iter().map(|term| term.count as usize).sum()
    }

    /// The largest of which all amounts are multiples.
    pub fn common_unit(&self) -> i128 {
        self.terms.iter().fold(0, |unit, term| term.value.gcd(&unit)).max(1)
    }

    /// With the same answers, and without the amounts that overshoot whatever joins them.
    ///
    /// One invoice above the payment would otherwise loosen every bound.
    pub fn trimmed(&self) -> Self {
        let reach = Window::reach(&self.terms);
        let may_take = |term: &&Term| {
            let least = reach.low + term.value.max(0);
            let greatest = reach.high + term.value.min(0);
            least <= self.window.high && self.window.low <= greatest
        };
        let terms = self.terms.iter().filter(may_take).copied().collect();
        Self { terms, window: self.window, sizes: self.sizes.clone() }
    }

    /// Ascending, with one for each copy.
    pub fn items(&self) -> Vec<Position> {
        subset_with(self.terms.iter().map(|term| term.count)).collect()
    }

    pub fn values_of(&self, items: &[Position]) -> Vec<i128> {
        items.iter().map(|&item| self.terms[item].value).collect()
    }

    /// For an ascending `subset`.
    pub fn recipe(&self, subset: &[Position]) -> Recipe {
        let mut recipe = Recipe { terms: Vec::new(), size: subset.len(), choices: 1.0 };
        for (position, count) in copies_by_position(subset) {
            let term = self.terms[position];
            recipe.terms.push(Term { count, ..term });
            recipe.choices *= binomial(term.count as usize, count as usize).round();
        }
        recipe
    }

    pub fn count(&self, options: &Options, ticker: &mut Ticker) -> Flow<BigUint> {
        count_subsets(&self.terms, self.window, self.sizes.clone(), options.memory_limit, ticker)
    }
}
