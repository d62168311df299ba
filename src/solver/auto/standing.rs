//! The best solution and the best bound so far.

use std::sync::Arc;

use crate::solver::pool::Group;

pub fn score<'a>(groups: impl IntoIterator<Item = &'a Group>) -> usize {
    groups.into_iter().map(|group| group.len() + 1).sum()
}

#[derive(Clone)]
pub struct Standing {
    pub groups: Arc<Vec<Group>>,
    /// The score of `groups`, or a floor that a solution must beat to be of interest.
    pub score: usize,
    pub bound: usize,
}

impl Standing {
    pub fn new(floor: usize, bound: usize) -> Self {
        Self { groups: Arc::default(), score: floor, bound }
    }

    pub fn offer(&mut self, groups: Vec<Group>) {
        if score(&groups) > self.score {
            self.score = score(&groups);
            self.groups = Arc::new(groups);
        }
    }

    pub fn tighten(&mut self, bound: usize) {
        // The least match scores 3.
        self.bound = self.bound.min(if bound < 3 { 0 } else { bound });
    }

    pub fn merge(&mut self, other: &Self) {
        self.tighten(other.bound);
        if other.score > self.score {
            (self.score, self.groups) = (other.score, other.groups.clone());
        }
    }

    pub fn gap(&self) -> usize {
        self.bound.saturating_sub(self.score)
    }
}
