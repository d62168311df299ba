//! What a solver returns.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::amount::Amount;
use super::instance::Instance;
use super::score::Score;
use super::shard::Progress;
use super::side::Side;

/// A non-empty subset of each list, as indices from 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Match {
    /// Indices into the first list.
    pub a: Vec<usize>,
    /// Indices into the second list.
    pub b: Vec<usize>,
}

impl Match {
    /// A pair of subsets. [`verify`](crate::verify) says whether it is a match.
    pub fn new(a: Vec<usize>, b: Vec<usize>) -> Self {
        Self { a, b }
    }

    pub(crate) fn side(&self, side: Side) -> &[usize] {
        [&self.a, &self.b][side]
    }

    pub(crate) fn side_mut(&mut self, side: Side) -> &mut Vec<usize> {
        match side {
            Side::A => &mut self.a,
            Side::B => &mut self.b,
        }
    }

    /// The number of its elements.
    pub(crate) fn len(&self) -> usize {
        self.a.len() + self.b.len()
    }

    /// Its elements, plus 1 for the match itself.
    pub(crate) fn score(&self) -> u64 {
        self.len() as u64 + 1
    }

    /// That of disjoint `matches` of the `instance`.
    pub(crate) fn weighted_score(matches: &[Self], instance: &Instance) -> Score {
        instance.score(matches.iter().map(Self::len).sum(), matches.len())
    }

    /// The sum of `a` less the sum of `b`.
    pub(crate) fn difference(&self, instance: &Instance) -> Amount {
        let sum = |side| self.side(side).iter().map(|&i| instance.units(side)[i]).sum::<i128>();
        instance.amount(sum(Side::A) - sum(Side::B))
    }
}

/// What a solver proved about its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// No solution scores higher.
    Optimal,
    /// No match exists among the unmatched elements.
    Maximal,
    /// One match was asked for, and here it is.
    Found,
    /// One shard of a solve has finished its part, and claims nothing of the other parts.
    Partial,
    /// Time, memory or cancellation ended the run. The matches are valid; nothing is claimed of
    /// the rest.
    Limit,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Maximal => "maximal",
            Self::Found => "found",
            Self::Partial => "partial",
            Self::Limit => "limit",
        })
    }
}

/// Disjoint matches, verified, and what is known about them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The matches, ordered by their first index into `a`.
    pub matches: Vec<Match>,
    /// What was proved.
    pub status: Status,
    /// A [`score`](Self::score) that no solution exceeds, where the solver has one and the weight
    /// is 1. For any weight there is [`weighted_bound`](Self::weighted_bound).
    pub upper_bound: Option<u64>,
    /// Solving time, without verification.
    pub elapsed: Duration,
    /// These two are at the instance's weight.
    pub(crate) score: Score,
    pub(crate) bound: Option<Score>,
    pub(crate) solver: &'static str,
    pub(crate) backend: Option<&'static str>,
    pub(crate) effort: Effort,
    /// Of a shard.
    pub(crate) progress: Option<Box<Progress>>,
}

impl Solution {
    /// Matched elements plus matches: the paper's score, whatever the instance's weight.
    pub fn score(&self) -> u64 {
        self.matches.iter().map(Match::score).sum()
    }

    /// Matched elements plus the instance's [weight](Instance::with_weight) times the matches. It
    /// is the score that the [`status`](Self::status) speaks of.
    pub fn weighted_score(&self) -> Amount {
        self.score.amount()
    }

    /// A weighted score that no solution exceeds, where the solver has one.
    pub fn weighted_bound(&self) -> Option<Amount> {
        self.bound.map(Score::amount)
    }

    /// The bound less the score.
    pub(crate) fn gap(&self) -> Option<Score> {
        self.bound?.above(self.score)
    }

    /// The indices in no match, of `a` and of `b`, for the instance that was solved.
    pub fn unmatched(&self, instance: &Instance) -> (Vec<usize>, Vec<usize>) {
        (self.unmatched_on(Side::A, instance), self.unmatched_on(Side::B, instance))
    }

    fn unmatched_on(&self, side: Side, instance: &Instance) -> Vec<usize> {
        let len = instance.units(side).len();
        let mut is_free = vec![true; len];
        for &index in self.matches.iter().flat_map(|found| found.side(side)) {
            // A caller may pass another instance than the one solved, which must not panic.
            if index < len {
                is_free[index] = false;
            }
        }
        (0..len).filter(|&index| is_free[index]).collect()
    }
}

/// Where a solve spent its time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Effort {
    /// Work done; repeats exactly on one thread when no limit is reached.
    pub counters: BTreeMap<String, u64>,
    /// Seconds in each phase, summed over threads.
    pub phases: BTreeMap<String, f64>,
    /// For `auto`: each method that had a turn.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub methods: BTreeMap<String, MethodEffort>,
    /// Seconds that one thread would need.
    pub work_seconds: f64,
    /// Seconds that unlimited threads would need: the serial time, plus the longest task of each
    /// parallel section.
    pub span_seconds: f64,
    /// What those seconds are spent in.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub span_phases: BTreeMap<String, f64>,
}

/// What one method of `auto` has cost and gained.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MethodEffort {
    pub steps: u64,
    /// Summed over threads. Run files have them among the phases.
    #[serde(skip)]
    pub seconds: f64,
    /// How far it raised the score, and lowered the bound.
    pub score_gain: Score,
    pub bound_gain: Score,
}

impl MethodEffort {
    /// Adds a turn, with the `scores` and the `bounds` before and after it.
    pub fn add(&mut self, steps: u64, time: Duration, scores: [Score; 2], bounds: [Score; 2]) {
        self.steps += steps;
        self.seconds += time.as_secs_f64();
        self.score_gain = self.score_gain.plus_rise(scores[0], scores[1]);
        self.bound_gain = self.bound_gain.plus_rise(bounds[1], bounds[0]);
    }
}

impl fmt::Display for MethodEffort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { steps, seconds, score_gain, bound_gain } = self;
        write!(f, "{steps} steps in {seconds:.4} s raised the score by {score_gain} ")?;
        write!(f, "and lowered the bound by {bound_gain}")
    }
}
