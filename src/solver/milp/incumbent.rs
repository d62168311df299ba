//! The best solution and bound, in points, as all threads of a back end share them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::program::Program;
use crate::model::instance::Instance;
use crate::model::score::Score;
use crate::model::solution::Match;
use crate::solver::context::Context;
use crate::solver::parallel::lock;

pub struct Incumbent<'a> {
    instance: &'a Instance,
    program: &'a Program,
    context: &'a Context<'a>,
    matches: Mutex<Vec<Match>>,
    /// That of `matches`, for searches to look at without a lock.
    score: AtomicUsize,
    /// The least that a back end has claimed.
    bound: AtomicUsize,
}

impl<'a> Incumbent<'a> {
    pub fn new(instance: &'a Instance, program: &'a Program, context: &'a Context<'a>) -> Self {
        let bound = Program::new(instance).highest_score().into();
        Self { instance, program, context, matches: Mutex::default(), score: 0.into(), bound }
    }

    pub fn matches(&self) -> Vec<Match> {
        lock(&self.matches).clone()
    }

    pub fn score(&self) -> usize {
        self.score.load(Relaxed)
    }

    pub fn bound(&self) -> usize {
        self.bound.load(Relaxed)
    }

    /// So many `points`, as users see them.
    pub fn shown(&self, points: usize) -> Score {
        self.program.scoring.score(points, self.instance)
    }

    /// Whether there is nothing left to look for.
    pub fn is_settled(&self) -> bool {
        self.score() >= self.bound() || (self.context.options.first && self.score() > 0)
    }

    /// Keeps the disjoint, checked `matches` that `method` found if they score no lower. A tie
    /// gives the searches of parts new ground.
    pub fn offer(&self, method: &str, matches: Vec<Match>) {
        let offered = self.program.score(&matches);
        let mut best = lock(&self.matches);
        if offered < self.score() {
            return;
        }
        *best = matches;
        if self.score.swap(offered, Relaxed) < offered {
            log::info!("{method}: raised the score to {}", self.shown(offered));
            self.context.report(self.shown(offered), self.shown(self.bound()));
        }
    }

    pub fn tighten(&self, method: &str, bound: usize) {
        let bound = self.program.scoring.at_most(bound);
        if self.bound.fetch_min(bound, Relaxed) > bound {
            log::info!("{method}: lowered the bound to {}", self.shown(bound));
            self.context.report(self.shown(self.score()), self.shown(bound));
        }
    }
}
