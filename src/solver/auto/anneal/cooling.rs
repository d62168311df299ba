//! One cooling, from an empty packing: the chosen candidates, the rest that they leave, and the
//! moves between packings.

use super::choices::expected_match_count;
use crate::kernel::overlaps::Overlaps;
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::auto::candidates::Candidates;
use crate::solver::auto::catalog::Catalog;
use crate::solver::elements::{Elements, Group};

/// At a cooling's start and end, in matches.
const TEMPERATURES: [f64; 2] = [0.045, 0.025];
/// The rest is priced as matches this much longer than the longest listed ones. Those are then
/// worth next to nothing, which keeps the rest large enough to move in.
const REST_MATCH_EXTRA_SIZE: f64 = 0.25;
/// In temperatures: the price of one tolerance in the rest's sum, and its rise with the tolerances
/// by which each match must lean.
const SUM_PRICES: [f64; 2] = [0.04, 5.0];
/// An added match is the shortest of so many draws, and a swap gives up after so many for each
/// candidate that it could take.
const DRAWS: usize = 3;
const PROPOSAL_STEPS: usize = 10;
/// The owner of an element that is in no chosen candidate.
const NO_OWNER: u32 = u32::MAX;

/// The elements that are in no chosen candidate.
pub struct Rest {
    pub len: usize,
    pub sum: i128,
    pub hash: u64,
}

pub struct Cooling {
    candidates: Candidates,
    overlaps: Overlaps,
    /// The candidates that overlap no chosen one, and those that overlap exactly one.
    neighbours: [Vec<u32>; 2],
    /// For each element, the chosen candidate that holds it.
    owners: Vec<u32>,
    pub chosen: usize,
    pub rest: Rest,
    /// What an element is expected to earn if it is left in the rest.
    element_price: f64,
    /// The rest must end within tolerance, so each unit of its sum costs this much.
    sum_price: f64,
    moves: u64,
    /// The moves after which it is cold.
    length: f64,
    best_worth: f64,
    best_owners: Vec<u32>,
}

impl Cooling {
    pub fn new(
        elements: &Elements,
        catalog: &Catalog,
        unmatched: &[Position],
        length: f64,
        simd: Simd,
        random: &mut Random,
        ticker: &mut Ticker,
    ) -> Flow<Self> {
        let candidates = Candidates::new(elements, catalog, unmatched, random);
        let len = candidates.elements.len();
        ticker.spend(PROPOSAL_STEPS * candidates.member_count() + len)?;
        let sum = elements.total() - elements.sum_at(unmatched);
        // Matches must lean one way to absorb the imbalance, and the price has to outweigh their
        // entropy.
        let tolerance = (elements.epsilon + 1) as f64;
        let lean =
            SUM_PRICES[1] * sum.abs() as f64 / tolerance / expected_match_count(elements, catalog);
        Ok(Self {
            overlaps: Overlaps::new(len, candidates.iter(), simd),
            candidates,
            neighbours: Default::default(),
            owners: vec![NO_OWNER; len],
            chosen: 0,
            rest: Rest { len, sum, hash: 0 },
            element_price: 1.0 / (catalog.listed_size() as f64 + REST_MATCH_EXTRA_SIZE),
            sum_price: TEMPERATURES[0] * (SUM_PRICES[0] + lean) / tolerance,
            moves: 0,
            length,
            best_worth: f64::MIN,
            best_owners: vec![NO_OWNER; len],
        })
    }

    /// Of all but the unmatched set.
    pub fn element_count(&self) -> usize {
        self.owners.len()
    }

    pub fn is_cold(&self) -> bool {
        self.moves as f64 >= self.length
    }

    /// What it costs that the rest has this `sum`.
    fn strain(&self, sum: i128) -> f64 {
        // The narrow conversion is one instruction.
        self.sum_price * i64::try_from(sum).map_or(i64::MAX as f64, |sum| sum as f64).abs()
    }

    /// A match earns 1, less what its elements would earn in the rest.
    fn worth_of(&self, candidate: u32) -> f64 {
        1.0 - self.element_price * self.candidates.members(candidate).len() as f64
    }

    fn set_chosen(&mut self, candidate: u32, is_chosen: bool) {
        let members = self.candidates.members(candidate);
        for &element in members {
            self.owners[element as usize] = if is_chosen { candidate } else { NO_OWNER };
            self.rest.hash ^= self.candidates.elements[element as usize].key;
        }
        self.overlaps.update(members, is_chosen);
        if is_chosen {
            self.chosen += 1;
            self.rest.len -= members.len();
            self.rest.sum -= self.candidates.sum(candidate);
        } else {
            self.chosen -= 1;
            self.rest.len += members.len();
            self.rest.sum += self.candidates.sum(candidate);
        }
    }

    /// Adds, drops or swaps one match. Returns the steps that it cost.
    pub fn make_move(&mut self, random: &mut Random) -> usize {
        let fall = TEMPERATURES[1] - TEMPERATURES[0];
        let temperature = TEMPERATURES[0] + fall * self.moves as f64 / self.length;
        self.moves += 1;
        self.overlaps.list(&mut self.neighbours);
        let [free, blocked] = &self.neighbours;
        let listed = free.len() + blocked.len();
        let adds = !free.is_empty() && (blocked.is_empty() || random.below(2) == 0);
        let proposals = if adds { self.add(random) } else { self.swap(temperature, random) };
        PROPOSAL_STEPS * proposals + 3 * self.overlaps.steps() + listed
    }

    /// Adds the shortest of a few free candidates. Returns the proposals that it took.
    fn add(&mut self, random: &mut Random) -> usize {
        let [free, _] = &self.neighbours;
        let draws = (0..DRAWS).map(|_| free[random.below(free.len())]);
        self.set_chosen(draws.min().unwrap_or(free[0]), true);
        DRAWS
    }

    /// Proposes to put a candidate in the place of the one that blocks it, or to drop a chosen one,
    /// until Metropolis's rule accepts. Returns the proposals that it took.
    fn swap(&mut self, temperature: f64, random: &mut Random) -> usize {
        let [_, blocked] = &self.neighbours;
        let most_proposals = DRAWS * blocked.len();
        let strain = self.strain(self.rest.sum);
        for proposals in 1..=most_proposals {
            let new = blocked[random.below(blocked.len())];
            let members = self.candidates.members(new).iter();
            let old = members.map(|&element| self.owners[element as usize]).min().unwrap_or(new);
            // A chosen candidate blocks itself.
            let only_drops = old == new;
            let gained_worth = if only_drops { 0.0 } else { self.worth_of(new) };
            let gained_sum = if only_drops { 0 } else { self.candidates.sum(new) };
            let new_strain = self.strain(self.rest.sum + self.candidates.sum(old) - gained_sum);
            let change = gained_worth - self.worth_of(old) + strain - new_strain;
            if change >= 0.0 || random.unit() < (change / temperature).exp() {
                self.set_chosen(old, false);
                if !only_drops {
                    self.set_chosen(new, true);
                }
                return proposals;
            }
        }
        most_proposals
    }

    /// Remembers the present packing if it is worth more than any before.
    pub fn keep_if_best(&mut self) {
        let worth = self.chosen as f64 + self.element_price * self.rest.len as f64
            - self.strain(self.rest.sum);
        if worth > self.best_worth {
            self.best_worth = worth;
            self.best_owners.copy_from_slice(&self.owners);
        }
    }

    pub fn matches(&self) -> Vec<Group> {
        self.matches_of(&self.owners)
    }

    pub fn best_matches(&self) -> Vec<Group> {
        self.matches_of(&self.best_owners)
    }

    pub fn rest_group(&self) -> Group {
        let owned = self.candidates.elements.iter().zip(&self.owners);
        owned.filter(|&(_, &owner)| owner == NO_OWNER).map(|(element, _)| element.id).collect()
    }

    fn matches_of(&self, owners: &[u32]) -> Vec<Group> {
        let mut matches = Vec::new();
        for (&owner, element) in owners.iter().zip(0..) {
            if owner != NO_OWNER && self.candidates.members(owner)[0] == element {
                matches.push(self.candidates.group(owner));
            }
        }
        matches
    }
}
