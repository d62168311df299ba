//! The best solution and the best bound that one search knows of.

use crate::solver::LEAST_POSITIVE_SCORE;
use crate::solver::elements::Group;

/// The score of disjoint matches.
pub fn score<'a>(groups: impl IntoIterator<Item = &'a Group>) -> usize {
    groups.into_iter().map(|group| group.len() + 1).sum()
}

pub struct BestKnown {
    /// Empty until a solution beats the floor.
    pub groups: Vec<Group>,
    /// The score of `groups`, or else the floor: what a solution must beat to be of interest.
    pub score: usize,
    /// No solution scores higher. Only a floor can be above it.
    pub bound: usize,
}

impl BestKnown {
    pub fn new(floor: usize, bound: usize) -> Self {
        Self { groups: Vec::new(), score: floor, bound }
    }

    /// Keeps the disjoint matches `groups` if they score higher.
    pub fn offer(&mut self, groups: Vec<Group>) {
        let offered = score(&groups);
        if offered > self.score {
            self.score = offered;
            self.groups = groups;
        }
    }

    /// Keeps the proven `bound` if it is lower.
    pub fn tighten(&mut self, bound: usize) {
        self.bound = tightened(self.bound, bound);
    }

    /// Whether a better solution may exist.
    pub fn is_open(&self) -> bool {
        self.score < self.bound
    }
}

/// The lower of two proven bounds.
pub fn tightened(old: usize, new: usize) -> usize {
    old.min(if new < LEAST_POSITIVE_SCORE { 0 } else { new })
}
