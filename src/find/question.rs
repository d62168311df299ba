//! What `find` asks of a list whose equal amounts are merged, and the form of its answers.

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use num_integer::Integer;

use crate::kernel::counting::count_subsets;
use crate::kernel::position::{Position, copies_by_position, subset_with};
use crate::kernel::sum::{Term, Window, binomial};
use crate::model::limits::{Flow, Halt, Ticker};
use crate::solver::options::Options;

#[derive(Clone)]
pub struct Question {
    /// Ascending, and each with a copy.
    pub terms: Vec<Term>,
    pub window: Window,
    /// From at least 1.
    pub sizes: RangeInclusive<usize>,
    /// Whether a term's copies are one item again and again, rather than different items.
    pub repeats: bool,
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
        Self { terms, sizes: self.sizes.clone(), ..*self }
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
            if !self.repeats {
                recipe.choices *= binomial(term.count as usize, count as usize).round();
            }
        }
        recipe
    }

    pub fn count(&self, options: &Options, ticker: &mut Ticker) -> Flow<BigUint> {
        if self.repeats {
            return self.count_with_repeats(options.memory_limit, ticker);
        }
        count_subsets(&self.terms, self.window, self.sizes.clone(), options.memory_limit, ticker)
    }

    /// The ways to make change, by a table of all sums. It halts where a size is limited.
    fn count_with_repeats(&self, memory: usize, ticker: &mut Ticker) -> Flow<BigUint> {
        let unit = self.common_unit();
        let len = usize::try_from(self.window.high / unit + 1).unwrap_or(usize::MAX);
        let fits = self.sizes == (1..=usize::MAX) && len <= memory / size_of::<u128>();
        if !fits || len == 0 || self.terms.iter().any(|term| term.value <= 0) {
            return Err(Halt::TooLarge);
        }
        ticker.spend(len)?;
        let mut ways = vec![0u128; len];
        ways[0] = 1;
        for step in self.terms.iter().map(|term| (term.value / unit) as usize) {
            ticker.spend(2 * len)?;
            for sum in step..len {
                ways[sum] = ways[sum].checked_add(ways[sum - step]).ok_or(Halt::TooLarge)?;
            }
        }
        let is_answer = |&sum: &usize| self.window.contains(sum as i128 * unit);
        Ok((1..len).filter(is_answer).map(|sum| BigUint::from(ways[sum])).sum())
    }
}
