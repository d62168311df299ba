//! Every match up to some size.
//!
//! A size is listed whole or not at all. Bounds rest on that: any match that is not here is longer.

use std::sync::Arc;

use super::counting::Tier;
use crate::kernel::position::Position;
use crate::solver::elements::Elements;

#[derive(Clone, Default)]
pub struct Catalog {
    /// For each size from 2, its matches one after another.
    by_size: Vec<Arc<[Position]>>,
}

impl Catalog {
    /// The size up to which every match is listed.
    pub fn listed_size(&self) -> usize {
        self.by_size.len() + 1
    }

    /// Adds all `matches` of the next size, one after another.
    pub fn push(&mut self, matches: Vec<Position>) {
        self.by_size.push(matches.into());
    }

    pub fn of_size(&self, size: usize) -> std::slice::ChunksExact<'_, Position> {
        self.by_size[size - 2].chunks_exact(size)
    }

    /// Shortest first.
    pub fn up_to(&self, size: usize) -> impl Iterator<Item = &[Position]> {
        (2..=size.min(self.listed_size())).flat_map(|size| self.of_size(size))
    }

    pub fn count_up_to(&self, size: usize) -> usize {
        (2..=size.min(self.listed_size())).map(|size| self.of_size(size).len()).sum()
    }

    pub fn count(&self) -> usize {
        self.count_up_to(usize::MAX)
    }

    /// The sizes of all matches together.
    pub fn member_count(&self) -> usize {
        self.by_size.iter().map(|members| members.len()).sum()
    }

    /// Its first sizes, as many as have no more than so many `members`.
    pub fn within(&self, members: usize) -> Self {
        let mut shorter = self.clone();
        while shorter.member_count() > members {
            shorter.by_size.pop();
        }
        shorter
    }

    /// What counting needs to know of the sizes from 3 up.
    pub fn tiers(&self, elements: &Elements) -> Vec<Tier> {
        let copies = |position: Position| elements.terms[position].count as usize;
        let mut is_reached = vec![false; elements.class_count()];
        let mut reach = 0;
        let mut tiers = Vec::new();
        for size in 2..=self.listed_size() {
            let mut most = 0;
            for subset in self.of_size(size) {
                // With equal amounts a match can be taken again, until its rarest class runs out.
                most += subset.iter().map(|&position| copies(position)).min().unwrap_or(0);
                for &position in subset {
                    if !std::mem::replace(&mut is_reached[position], true) {
                        reach += copies(position);
                    }
                }
            }
            tiers.extend((size > 2).then_some(Tier { size, reach, most }));
        }
        tiers
    }
}
