//! What a node has to list, by the cheapest kernel: its next longer matches, and its unmatched sets.

use super::Exact;
use super::masks::{Mask, len};
use super::node::Node;
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::sum::{Window, binomial, expected_matches};
use crate::model::limits::{Flow, Halt, Ticker};

/// Rough steps for listing the subsets of `size` of `elements`.
pub fn steps_for_size(elements: usize, size: usize) -> f64 {
    binomial(elements, size.div_ceil(2)) * 0.4 + binomial(elements, size / 2) * 1.2 + 200.0
}

/// Rough steps for listing the subsets of all sizes, of which `found` have the wanted sum.
fn steps_for_all(elements: usize, found: f64) -> f64 {
    4.0 * (elements as f64 / 2.0).exp2() + found * 3.0 * elements as f64 + 1000.0
}

/// Rough steps for listing the matches of `elements` above the size `known`, up to `longest`.
pub fn steps_for_sizes(elements: usize, known: usize, longest: usize) -> f64 {
    (known + 1..=longest)
        .map(|size| steps_for_size(elements, size))
        .sum::<f64>()
        .min(2.0 * steps_for_all(elements, 0.0))
}

impl Exact {
    /// Adds the matches of the next size, or of all sizes that can matter. `false` if they do not fit in memory.
    pub(super) fn list_matches(&self, node: &mut Node, ticker: &mut Ticker) -> Flow<bool> {
        let (terms, elements, size) = (self.masks.terms(node.free), len(node.free), node.known + 1);
        let by_size: f64 = (size..=node.longest()).map(|size| steps_for_size(elements, size)).sum();
        let at_once = steps_for_all(elements, expected_matches(&terms.terms, self.epsilon));
        let all_sizes = at_once < by_size && at_once < 8.0 * steps_for_size(elements, size);
        let known = if all_sizes { size.max(node.room() / 2) } else { size };
        let (mut found, most) = (Vec::new(), self.means.memory / 256);
        let mut visit = |subset: &[u32], _: &mut Ticker| {
            if (size..=known).contains(&subset.len()) {
                found.extend(
                    Some(terms.mask_at(subset)).filter(|&mask| self.masks.scarcer_side(mask) > 0),
                );
            }
            if found.len() > most { Err(Halt::Memory) } else { Ok(()) }
        };
        let (window, memory) = (Window::around(0, self.epsilon), self.means.memory);
        let flow = match all_sizes {
            true => for_each_sum(&terms.terms, window, memory, self.means.simd, ticker, &mut visit),
            false => for_each_subset(&terms.terms, size, window, memory, ticker, &mut visit),
        };
        if found.len() > most {
            return Ok(false);
        }
        flow?;
        // Another order finds another of several equally good solutions.
        found.sort_unstable_by_key(|&mask| {
            (
                len(mask),
                ((mask as u64 ^ (mask >> 64) as u64) ^ self.seed).wrapping_mul(self.seed | 1),
            )
        });
        node.matches.append(&mut found);
        node.known = known;
        Ok(true)
    }

    /// The node's possible unmatched sets with their sums; at most `most`.
    pub(super) fn list_leftovers(
        &self,
        node: &Node,
        most: usize,
        ticker: &mut Ticker,
    ) -> Flow<Vec<(Mask, i128)>> {
        let (terms, memory) = (self.masks.terms(node.free), self.means.memory);
        let inverted = node.spare > node.room();
        let window = Window::around(if inverted { 0 } else { node.sum }, node.slack(self.epsilon));
        let size = node.spare.min(node.room());
        let mut found = Vec::new();
        let visit = |found: &mut Vec<(Mask, i128)>, subset: &[u32], ticker: &mut Ticker| {
            if subset.len() == size {
                let (listed, others) =
                    (terms.mask_at(subset), self.masks.remove(node.free, terms.mask_at(subset)));
                let (unmatched, matched) =
                    if inverted { (others, listed) } else { (listed, others) };
                if self.masks.scarcer_side(matched) >= node.need {
                    found.push((unmatched, self.masks.sum(unmatched)));
                }
            }
            if found.len() < most { ticker.spend(4 * size) } else { Err(Halt::Enough) }
        };
        // Near the extremes the search by size prunes far better than any estimate says, so it gets a try.
        let steps = 4.0
            * steps_for_all(
                len(node.free),
                2.0 * expected_matches(&terms.terms, node.slack(self.epsilon)),
            );
        let finished = ticker.within(steps as u64, |ticker| {
            for_each_subset(&terms.terms, size, window, memory, ticker, &mut |subset, ticker| {
                visit(&mut found, subset, ticker)
            })
        })?;
        if finished.is_none() && found.len() < most {
            found.clear();
            let flow = for_each_sum(
                &terms.terms,
                window,
                memory,
                self.means.simd,
                ticker,
                &mut |subset, ticker| visit(&mut found, subset, ticker),
            );
            if found.len() < most {
                flow?;
            }
        }
        Ok(found)
    }
}
