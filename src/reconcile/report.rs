//! What a reconciliation returns.

use std::time::Duration;

use super::evidence::Evidence;
use super::near_miss::NearMiss;
use crate::model::amount::Amount;
use crate::model::error::quoted;
use crate::model::instance::Instance;
use crate::model::side::Side;
use crate::model::solution::{Effort, Match, Status};
use crate::model::text::counted;

/// The most currencies that a warning names.
const MOST_NAMED: usize = 12;

/// Disjoint matches, verified, and what is known about them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Ordered by their trust, and then by their first transaction of `a`.
    pub matches: Vec<JudgedMatch>,
    /// Transactions that cancel each other within one list, such as a cheque and its void. Each of
    /// these has one empty side.
    pub cancelled: Vec<JudgedMatch>,
    /// The window within which matches of over two transactions were sought: that of the rules, or
    /// one that was learnt from the lists. `None` if there was none.
    pub days: Option<u32>,
    /// Hints for what is left, where the objective gives any.
    pub near_misses: Vec<NearMiss>,
    /// What was proved. [`Status::Limit`] if something was not covered.
    pub status: Status,
    /// A score that no matches exceed, where the objective has one.
    pub upper_bound: Option<u64>,
    /// What the search did not cover.
    pub not_covered: Vec<Gap>,
    /// What else the user should know before relying on the matches.
    pub warnings: Vec<Warning>,
    /// The time of matching, without verification.
    pub elapsed: Duration,
    /// The amounts as they were compared.
    pub(crate) instance: Instance,
    pub(crate) effort: Effort,
}

impl Report {
    pub(super) fn empty(instance: Instance, warnings: Vec<Warning>) -> Self {
        Self {
            matches: Vec::new(),
            cancelled: Vec::new(),
            days: None,
            near_misses: Vec::new(),
            status: Status::Limit,
            upper_bound: None,
            not_covered: Vec::new(),
            warnings,
            elapsed: Duration::ZERO,
            instance,
            effort: Effort::default(),
        }
    }

    pub(super) fn sort(&mut self) {
        self.matches.sort_by_cached_key(|found| (found.trust, found.transactions.a[0]));
        let place =
            |found: &Match| (found.a.is_empty(), found.a.iter().chain(&found.b).min().copied());
        self.cancelled.sort_by_key(|found| place(&found.transactions));
        self.near_misses.sort_by_key(|hint| hint.a);
    }

    /// Matched transactions plus matches.
    pub fn score(&self) -> u64 {
        self.matches.iter().map(|found| found.transactions.score()).sum()
    }

    /// The indices of one side's transactions that are neither matched nor cancelled, ascending.
    pub fn unmatched(&self, side: Side) -> Vec<usize> {
        let mut is_free = vec![true; self.instance.units(side).len()];
        let explained = self.matches.iter().chain(&self.cancelled);
        for &index in explained.flat_map(|found| found.transactions.side(side)) {
            // The caller may have put other matches here.
            if let Some(is_free) = is_free.get_mut(index) {
                *is_free = false;
            }
        }
        (0..is_free.len()).filter(|&index| is_free[index]).collect()
    }
}

/// How far a match can be trusted. Among judged matches, the surer ones sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Trust {
    /// It has no likely alternative, chance is no good explanation, and nothing speaks against it.
    Confident,
    /// One of its transactions is also in another match that would do about as well.
    Ambiguous,
    /// Chance could well explain it, or something that other matches agree in differs.
    Coincidence,
    /// The objective does not judge its matches.
    Unjudged,
}

/// A match, and how far it can be trusted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JudgedMatch {
    /// Ascending indices into the two lists of transactions.
    pub transactions: Match,
    /// The sum of `a` less that of `b`, with the signs that were compared.
    pub difference: Amount,
    /// The verdict.
    pub trust: Trust,
    /// Whether one of its transactions was seen in another match that would do about as well.
    pub ambiguous: bool,
    /// How many matches like it chance alone would give. `None` if that was not estimated.
    pub chance: Option<f64>,
    /// Why it was chosen, where the objective judges its matches.
    pub evidence: Option<Evidence>,
    /// The likeliest other matches of its transactions, if it is not confident and has evidence.
    pub rivals: Vec<Match>,
}

/// Something that the search did not cover. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Gap {
    /// Some transactions may have a match that was not tried. Days or keys would narrow the search.
    #[error(
        "matches of {size} rows: {} too many candidates to try them all",
        counted(*.transactions, "unmatched row has", "unmatched rows have")
    )]
    #[non_exhaustive]
    TooManyCandidates {
        /// The size of the matches that may be missing.
        size: usize,
        /// How many unmatched transactions this concerns.
        transactions: usize,
    },

    /// The time limit or cancellation ended the search.
    #[error(
        "the time limit or cancellation ended the search at matches of {size} rows; \
         those and longer ones may be missing"
    )]
    #[non_exhaustive]
    Stopped {
        /// The size of the shortest matches that may be missing.
        size: usize,
    },

    /// The time limit or cancellation came before the score was proven to be the highest.
    #[error("the time limit or cancellation came before a proof; a higher score may exist")]
    NoProof,
}

/// Something to check before relying on a report. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The few amounts that meet would do so better with [`Rules::negate`](super::Rules::negate)
    /// changed.
    #[error("the signs of the two lists look mirrored")]
    MirroredSigns,

    /// The transactions are in different currencies.
    #[error(
        "the currencies {} never match each other",
        .names.iter().take(MOST_NAMED).map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
    )]
    #[non_exhaustive]
    MixedCurrencies {
        /// Each of them once.
        names: Vec<String>,
    },
}
