//! The best solution and the best bound that one search knows of, in points.

use crate::solver::elements::Group;
use crate::solver::scoring::Scoring;

pub struct BestKnown {
    /// Empty until a solution beats the floor.
    pub groups: Vec<Group>,
    /// The score of `groups`, or else the floor: what a solution must beat to be of interest.
    pub score: usize,
    /// No solution scores higher. Only a floor can be above it.
    pub bound: usize,
    pub scoring: Scoring,
}

impl BestKnown {
    pub fn new(floor: usize, bound: usize, scoring: Scoring) -> Self {
        Self { groups: Vec::new(), score: floor, bound, scoring }
    }

    /// Keeps the disjoint matches `groups` if they score higher.
    pub fn offer(&mut self, groups: Vec<Group>) {
        let offered = self.scoring.of_groups(&groups);
        if offered > self.score {
            self.score = offered;
            self.groups = groups;
        }
    }

    /// Keeps the proven `bound` if it is lower.
    pub fn tighten(&mut self, bound: usize) {
        self.bound = self.bound.min(self.scoring.at_most(bound));
    }

    /// Whether a better solution may exist.
    pub fn is_open(&self) -> bool {
        self.score < self.bound
    }
}
