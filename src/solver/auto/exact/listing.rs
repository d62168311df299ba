//! What a node has to list, by the cheapest kernel: its next longer matches, and its unmatched
//! sets.
//!
//! The estimates only choose between kernels that find the same subsets.

use super::node::{Node, UnmatchedSet};
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::position::Position;
use crate::kernel::sum::{Window, binomial, expected_matches};
use crate::model::limits::{Flow, Halt, Ticker, continue_if};
use crate::solver::context::Resources;
use crate::solver::packing::masks::{Mask, Masks, len};

/// A node may fill this fraction of its memory with the matches of one size.
const NODES_IN_MEMORY: usize = 16;
/// What listing one size costs to start. Listing all sizes costs five times as much.
const SET_UP_STEPS: f64 = 200.0;
/// All sizes are listed at once if that costs less than this many times the next size.
const ALL_SIZES_PREMIUM: f64 = 8.0;

/// Rough steps for listing the subsets of `size` of so many `elements`.
pub fn steps_for_size(elements: usize, size: usize) -> f64 {
    // Most upper parts cost one look at a filter, and each lower part is indexed.
    0.4 * binomial(elements, size.div_ceil(2)) + 1.2 * binomial(elements, size / 2) + SET_UP_STEPS
}

/// Rough steps for listing the subsets of all sizes, of which `found` have the wanted sum.
fn steps_for_all(elements: usize, found: f64) -> f64 {
    // Each subset of the two halves is written and read, and each that is found is decoded.
    4.0 * (elements as f64 / 2.0).exp2() + 3.0 * found * elements as f64 + 5.0 * SET_UP_STEPS
}

/// Rough steps for listing the matches of more than `listed_size` elements, up to `longest`.
pub fn steps_for_sizes(elements: usize, listed_size: usize, longest: usize) -> f64 {
    let by_size: f64 = (listed_size + 1..=longest).map(|size| steps_for_size(elements, size)).sum();
    // The factor allows for the subsets that are found.
    by_size.min(2.0 * steps_for_all(elements, 0.0))
}

/// Whether a node's matches could be listed.
#[derive(PartialEq, Eq)]
pub enum Listing {
    Complete,
    TooManyForMemory,
}

/// Lists subsets of the elements behind `masks`.
pub struct Lister {
    pub masks: Masks,
    pub epsilon: i128,
    pub resources: Resources,
}

impl Lister {
    /// Adds the matches of the next size, or of all sizes that can matter if that is hardly dearer.
    pub fn list_matches(&self, node: &mut Node, ticker: &mut Ticker) -> Flow<Listing> {
        let Resources { memory, simd } = self.resources;
        let terms = self.masks.terms(node.free);
        let elements = len(node.free);
        let size = node.listed_size + 1;
        let by_size: f64 =
            (size..=node.longest_next()).map(|size| steps_for_size(elements, size)).sum();
        let at_once = steps_for_all(elements, expected_matches(&terms.terms, self.epsilon));
        let lists_all =
            at_once < by_size && at_once < ALL_SIZES_PREMIUM * steps_for_size(elements, size);
        // The last match is never looked up, and no other is longer than half of the room.
        let last_size = if lists_all { size.max(node.room() / 2) } else { size };
        let most = memory / NODES_IN_MEMORY / size_of::<Mask>();
        let mut found = Vec::new();
        let mut collect = |subset: &[Position], _: &mut Ticker| {
            if (size..=last_size).contains(&subset.len()) {
                let mask = terms.mask_at(subset);
                if self.masks.shorter_side_len(mask) > 0 {
                    found.push(mask);
                }
            }
            if found.len() > most { Err(Halt::Memory) } else { Ok(()) }
        };
        let window = Window::around(0, self.epsilon);
        let flow = if lists_all {
            for_each_sum(&terms.terms, window, memory, simd, ticker, &mut collect)
        } else {
            for_each_subset(&terms.terms, size, window, memory, ticker, &mut collect)
        };
        if found.len() > most {
            return Ok(Listing::TooManyForMemory);
        }
        flow?;
        found.sort_unstable_by_key(|&mask| (len(mask), mask));
        node.matches.append(&mut found);
        node.listed_size = last_size;
        Ok(Listing::Complete)
    }

    /// The sets that the node could leave unmatched; at most `most`.
    pub fn list_unmatched_sets(
        &self,
        node: &Node,
        most: usize,
        ticker: &mut Ticker,
    ) -> Flow<Vec<UnmatchedSet>> {
        let Resources { memory, simd } = self.resources;
        let terms = self.masks.terms(node.free);
        let slack = node.slack(self.epsilon);
        // Where most elements stay unmatched, the matched ones are the shorter search.
        let lists_matched = node.unmatched_left > node.room();
        let window = Window::around(if lists_matched { 0 } else { node.sum }, slack);
        let size = node.unmatched_left.min(node.room());
        let collect = |found: &mut Vec<UnmatchedSet>, subset: &[Position], ticker: &mut Ticker| {
            if subset.len() == size {
                let listed = terms.mask_at(subset);
                let others = self.masks.remove(node.free, listed);
                let matched = if lists_matched { listed } else { others };
                if self.masks.shorter_side_len(matched) >= node.matches_left {
                    let mask = if lists_matched { others } else { listed };
                    found.push(UnmatchedSet { mask, sum: self.masks.sum(mask) });
                }
            }
            continue_if(found.len() < most)?;
            ticker.spend(4 * size)
        };
        // Near the extremes the search by size prunes far better than any estimate says, so it gets
        // a try.
        let expected = 2.0 * expected_matches(&terms.terms, slack);
        let steps = ALL_SIZES_PREMIUM / 2.0 * steps_for_all(len(node.free), expected);
        let mut found = Vec::new();
        let finished = ticker.within(steps as u64, |ticker| {
            for_each_subset(&terms.terms, size, window, memory, ticker, &mut |subset, ticker| {
                collect(&mut found, subset, ticker)
            })
        })?;
        if finished.is_some() || found.len() >= most {
            return Ok(found);
        }
        found.clear();
        let flow =
            for_each_sum(&terms.terms, window, memory, simd, ticker, &mut |subset, ticker| {
                collect(&mut found, subset, ticker)
            });
        match flow {
            Ok(()) | Err(Halt::Enough) => Ok(found),
            Err(cause) => Err(cause),
        }
    }
}
