//! The best solution and bound, as all threads of a back end share them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::model::solution::Match;
use crate::solver::LEAST_POSITIVE_SCORE;
use crate::solver::context::Context;
use crate::solver::parallel::lock;

pub fn score(matches: &[Match]) -> u64 {
    matches.iter().map(Match::score).sum()
}

pub struct Incumbent<'a> {
    context: &'a Context<'a>,
    matches: Mutex<Vec<Match>>,
    /// That of `matches`, for searches to look at without a lock.
    score: AtomicU64,
    /// The least that a back end has claimed.
    bound: AtomicU64,
}

impl<'a> Incumbent<'a> {
    pub fn new(bound: u64, context: &'a Context<'a>) -> Self {
        Self { context, matches: Mutex::default(), score: 0.into(), bound: bound.into() }
    }

    pub fn matches(&self) -> Vec<Match> {
        lock(&self.matches).clone()
    }

    pub fn score(&self) -> u64 {
        self.score.load(Relaxed)
    }

    pub fn bound(&self) -> u64 {
        self.bound.load(Relaxed)
    }

    /// Whether there is nothing left to look for.
    pub fn is_settled(&self) -> bool {
        self.score() >= self.bound() || (self.context.options.first && self.score() > 0)
    }

    /// Keeps the disjoint, checked `matches` that `method` found if they score no lower. A tie
    /// gives the searches of parts new ground.
    pub fn offer(&self, method: &str, matches: Vec<Match>) {
        let offered = score(&matches);
        let mut best = lock(&self.matches);
        if offered < self.score() {
            return;
        }
        *best = matches;
        if self.score.swap(offered, Relaxed) < offered {
            log::info!("{method}: raised the score to {offered}");
            self.context.report(offered, self.bound());
        }
    }

    pub fn tighten(&self, method: &str, bound: u64) {
        let bound = if bound < LEAST_POSITIVE_SCORE as u64 { 0 } else { bound };
        if self.bound.fetch_min(bound, Relaxed) > bound {
            log::info!("{method}: lowered the bound to {bound}");
            self.context.report(self.score(), bound);
        }
    }
}
