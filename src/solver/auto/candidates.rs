//! The matches of the catalog, over single elements rather than classes.

use crate::kernel::overlaps::MAX_SET;
use crate::kernel::position::{Position, copies_by_position};
use crate::model::random::Random;
use crate::solver::auto::catalog::Catalog;
use crate::solver::elements::{ClassId, Elements, Group};

/// Candidates for each match of equal amounts.
pub const COPIES_OF_A_MATCH: u32 = 4;

/// One copy of a class.
pub struct Element {
    pub id: ClassId,
    /// Random bits. Those of a set's elements together, by exclusive or, are its hash (Zobrist).
    pub key: u64,
}

/// Candidates are numbered shortest first, and their members are indices into `elements`.
pub struct Candidates {
    /// All but the unmatched set.
    pub elements: Vec<Element>,
    members: Vec<u32>,
    /// Where each candidate starts in `members`, and where the last one ends.
    starts: Vec<u32>,
    sums: Vec<i128>,
}

impl Candidates {
    pub fn new(
        elements: &Elements,
        catalog: &Catalog,
        unmatched: &[Position],
        random: &mut Random,
    ) -> Self {
        let mut counts = elements.counts();
        for &position in unmatched {
            counts[position] -= 1;
        }
        let mut all =
            Self { elements: Vec::new(), members: Vec::new(), starts: vec![0], sums: Vec::new() };
        let mut first_copies = Vec::new();
        for (&count, &id) in counts.iter().zip(&elements.ids) {
            first_copies.push(all.elements.len() as u32);
            all.elements.extend((0..count).map(|_| Element { id, key: random.bits() }));
        }
        for subset in catalog.up_to(MAX_SET) {
            let classes = copies_by_position(subset);
            let disjoint =
                classes.clone().map(|(position, copies)| counts[position] / copies).min();
            // Equal amounts make countless candidates of one match; a few are drawn at random.
            for _ in 0..disjoint.unwrap_or(0).min(COPIES_OF_A_MATCH) {
                for (position, copies) in classes.clone() {
                    let offset = random.below(counts[position] as usize) as u32;
                    let member = |copy| first_copies[position] + (offset + copy) % counts[position];
                    all.members.extend((0..copies).map(member));
                }
                all.starts.push(all.members.len() as u32);
                all.sums.push(elements.sum_at(subset));
            }
        }
        all
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        (0..self.sums.len() as u32).map(|candidate| self.members(candidate))
    }

    /// Of all candidates together.
    pub fn member_count(&self) -> usize {
        self.members.len()
    }

    pub fn members(&self, candidate: u32) -> &[u32] {
        let start = self.starts[candidate as usize];
        let end = self.starts[candidate as usize + 1];
        &self.members[start as usize..end as usize]
    }

    pub fn group(&self, candidate: u32) -> Group {
        self.members(candidate).iter().map(|&element| self.elements[element as usize].id).collect()
    }

    pub fn sum(&self, candidate: u32) -> i128 {
        self.sums[candidate as usize]
    }
}
