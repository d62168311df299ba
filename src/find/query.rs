//! What `find` is asked, and what it answers.

use std::ops::RangeInclusive;

use crate::model::amount::Amount;
use crate::model::error::Error;

const DEFAULT_LIMIT: usize = 10;
/// More would not fit the memory, let alone be read.
pub(crate) const MOST_LISTED: usize = 10_000_000;

/// What is sought. Start from [`Query::new`] and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// What a subset must add up to.
    pub target: Amount,
    /// With this, any sum from the target up to it will do.
    pub up_to: Option<Amount>,
    /// Whether an amount may be used any number of times. Equal amounts then count as one. Unless
    /// all amounts have one sign, this needs a largest size.
    pub repeats: bool,
    /// How far its sum may be from the target; by default not at all.
    pub epsilon: Amount,
    /// The fewest items in a subset. The empty one is never an answer.
    pub min_size: usize,
    /// The most items in a subset; by default any number.
    pub max_size: Option<usize>,
    /// The most subsets that are listed: 10 by default, and at most 10 million.
    pub limit: usize,
}

/// Some of the amounts. Equal amounts at different places count as different.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subset {
    /// Ascending indices into the amounts. One that is used again stands there again.
    pub items: Vec<usize>,
    /// Of its amounts.
    pub sum: Amount,
    /// Its sum less the target, or less the nearest sum of a range.
    pub difference: Amount,
}

/// The subsets that answer a [`Query`], and what is known about them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// One for each combination of amounts, fewest items first. The same combinations of other
    /// items come after all those. Unless the search has [stopped](Ending::Stopped), no combination
    /// that is missing has fewer items than one that is here.
    pub subsets: Vec<Subset>,
    /// Why the list ends.
    pub ending: Ending,
    /// The number of all answers, if it is known. It is in decimal digits, since it can be huge.
    pub count: Option<String>,
    /// The items that each answer holds, ascending. `None` if that is not known, or there is none.
    pub in_every_subset: Option<Vec<usize>>,
    /// If there is no answer: the subset with the nearest sum below, and then that above.
    pub nearest: Vec<Subset>,
    /// Whether one of those may be missing because a limit ended the search for it.
    pub may_lack_nearest: bool,
}

/// Why a list of subsets ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// There are no more.
    Complete,
    /// There are more than [`Query::limit`].
    Truncated,
    /// Time, memory or cancellation ended the search, or it had answers and found no shorter soon.
    Stopped,
}

impl Query {
    /// For any subsets that add up to exactly the `target`.
    pub fn new(target: Amount) -> Self {
        Self {
            target,
            up_to: None,
            repeats: false,
            epsilon: Amount::ZERO,
            min_size: 1,
            max_size: None,
            limit: DEFAULT_LIMIT,
        }
    }

    pub(super) fn sizes(&self) -> RangeInclusive<usize> {
        self.min_size.max(1)..=self.max_size.unwrap_or(usize::MAX)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if self.sizes().is_empty() {
            Err(Error::Input("the largest size is below the smallest".into()))
        } else if self.limit > MOST_LISTED {
            Err(Error::Input(format!("the limit is above {MOST_LISTED} subsets")))
        } else {
            Ok(())
        }
    }
}
