//! The best solution and the best bound so far.

use std::sync::Arc;

use crate::solver::LEAST_POSITIVE_SCORE;
use crate::solver::elements::Group;

/// The score of disjoint matches.
pub fn score<'a>(groups: impl IntoIterator<Item = &'a Group>) -> usize {
    groups.into_iter().map(|group| group.len() + 1).sum()
}

#[derive(Clone)]
pub struct BestKnown {
    /// Shared, because each runner gets a copy in each round.
    pub groups: Arc<Vec<Group>>,
    /// The score of `groups`, or else the floor: what a solution must beat to be of interest.
    pub score: usize,
    /// No solution scores higher. Only a floor can be above it.
    pub bound: usize,
}

impl BestKnown {
    pub fn new(floor: usize, bound: usize) -> Self {
        Self { groups: Arc::default(), score: floor, bound }
    }

    /// Keeps the disjoint matches `groups` if they score higher.
    pub fn offer(&mut self, groups: Vec<Group>) {
        let offered = score(&groups);
        if offered > self.score {
            self.score = offered;
            self.groups = Arc::new(groups);
        }
    }

    /// Keeps the proven `bound` if it is lower.
    pub fn tighten(&mut self, bound: usize) {
        self.bound = self.bound.min(if bound < LEAST_POSITIVE_SCORE { 0 } else { bound });
    }

    pub fn merge(&mut self, other: &Self) {
        self.tighten(other.bound);
        if other.score > self.score {
            self.score = other.score;
            self.groups = other.groups.clone();
        }
    }

    /// Runs `work`, and logs what it has gained under the name of its `method`.
    pub fn credit<T>(&mut self, method: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        let old_score = self.score;
        let old_bound = self.bound;
        let result = work(self);
        if self.score > old_score {
            log::info!("{method}: raised the score to {}", self.score);
        }
        if self.bound < old_bound {
            log::info!("{method}: lowered the bound to {}", self.bound);
        }
        result
    }

    /// The points that may still be gained.
    pub fn gap(&self) -> usize {
        self.bound.saturating_sub(self.score)
    }

    /// Whether a better solution may exist.
    pub fn is_open(&self) -> bool {
        self.score < self.bound
    }
}
