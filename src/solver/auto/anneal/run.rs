//! The state of one annealing run: a packing of short matches, and the rest that it leaves.

use super::Ground;
use crate::kernel::overlaps::{MAX_SET, Overlaps};
use crate::model::random::Random;
use crate::solver::pool::Group;

pub const NONE: u32 = u32::MAX;
/// Sets for each match of equal amounts.
pub const COPIES: u32 = 4;

/// The catalog's matches over single elements, without the unmatched set.
pub struct Sets {
    /// Each element's class id, and the key that it adds to the hash of the rest.
    pub elements: Vec<(u32, u64)>,
    pub members: Vec<u32>,
    starts: Vec<u32>,
    pub sums: Vec<i128>,
}

impl Sets {
    pub fn new(ground: &Ground, leftover: &[u32], random: &mut Random) -> Self {
        let Ground { pool, catalog, .. } = ground;
        let mut counts = pool.counts();
        leftover.iter().for_each(|&position| counts[position as usize] -= 1);
        let mut sets =
            Self { elements: Vec::new(), members: Vec::new(), starts: vec![0], sums: Vec::new() };
        let mut firsts = Vec::new();
        for (&count, &id) in counts.iter().zip(&pool.ids) {
            firsts.push(sets.elements.len() as u32);
            sets.elements.extend((0..count).map(|_| (id, random.bits())));
        }
        for subset in catalog.up_to(MAX_SET) {
            let runs = || subset.chunk_by(u32::eq).map(|run| (run[0] as usize, run.len() as u32));
            // Equal amounts: a few sets for each match, on copies drawn at random.
            for _ in 0..runs()
                .map(|(position, copies)| counts[position] / copies)
                .min()
                .unwrap_or(0)
                .min(COPIES)
            {
                for (position, copies) in runs() {
                    let offset = random.below(counts[position] as usize) as u32;
                    sets.members.extend(
                        (0..copies)
                            .map(|copy| firsts[position] + (offset + copy) % counts[position]),
                    );
                }
                sets.starts.push(sets.members.len() as u32);
                sets.sums.push(pool.sum_at(subset));
            }
        }
        sets
    }

    pub fn get(&self, set: u32) -> &[u32] {
        &self.members[self.starts[set as usize] as usize..self.starts[set as usize + 1] as usize]
    }
}

/// One cooling, from an empty packing.
pub struct Run {
    pub sets: Sets,
    pub overlaps: Overlaps,
    /// The chosen set that holds each element.
    pub owners: Vec<u32>,
    pub chosen: usize,
    /// The elements in no chosen set: their number, sum and hash.
    pub rest: usize,
    pub drift: i128,
    pub hash: u64,
    pub moves: u64,
    /// The rest must end within tolerance, so each unit of its sum costs this much.
    pub pull: f64,
    /// The packing of the highest worth, as its worth and owners.
    pub best: (f64, Vec<u32>),
}

impl Run {
    pub fn strain(&self, drift: i128) -> f64 {
        // The narrow conversion is one instruction.
        self.pull * i64::try_from(drift).map_or(1e30, |drift| drift as f64).abs()
    }

    pub fn toggle(&mut self, set: u32, chosen: bool) {
        let members = self.sets.get(set);
        for &element in members {
            self.owners[element as usize] = if chosen { set } else { NONE };
            self.hash ^= self.sets.elements[element as usize].1;
        }
        self.overlaps.update(members, chosen);
        let sign = if chosen { 1 } else { -1 };
        self.chosen = self.chosen.wrapping_add_signed(sign);
        self.rest = self.rest.wrapping_add_signed(-sign * members.len() as isize);
        self.drift -= sign as i128 * self.sets.sums[set as usize];
    }

    /// The matches and the rest, for a packing with these `owners`.
    pub fn groups(&self, owners: &[u32]) -> (Vec<Group>, Group) {
        let id = |element: &u32| self.sets.elements[*element as usize].0;
        let leads =
            |&(&set, element): &(&u32, u32)| set != NONE && self.sets.get(set)[0] == element;
        let groups = owners
            .iter()
            .zip(0..)
            .filter(leads)
            .map(|(&set, _)| self.sets.get(set).iter().map(id).collect());
        (
            groups.collect(),
            owners
                .iter()
                .zip(0..)
                .filter(|(set, _)| **set == NONE)
                .map(|(_, element)| id(&element))
                .collect(),
        )
    }
}
