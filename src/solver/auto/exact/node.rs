//! A question: can these elements be cut into exactly so many matches and so many unmatched ones?
//!
//! Matches are chosen shortest first, so the next one has at most its even share of the elements.

use super::masks::{Mask, Masks, len};
use crate::solver::auto::bound::{Tier, most_matches};

pub struct Node {
    pub free: Mask,
    pub sum: i128,
    /// Matches still to be cut.
    pub need: usize,
    /// Elements still to be left unmatched.
    pub spare: usize,
    pub chosen: Vec<Mask>,
    /// From `next` on: the matches within `free`, up to the size `known`, that no earlier branch has covered.
    pub matches: Vec<Mask>,
    pub next: usize,
    pub known: usize,
    /// All possible unmatched sets with their sums, once they are listed.
    pub leftovers: Option<Vec<(Mask, i128)>>,
    /// Steps spent here and below, and the allowance of the last try at listing `leftovers`.
    pub work: u64,
    pub tried: u64,
    /// Steps spent below on matches of the size after `known`, which listing them here would have saved.
    pub rent: u64,
}

impl Node {
    /// Elements that must go into matches.
    pub fn room(&self) -> usize {
        len(self.free) - self.spare
    }

    /// The most elements that the next match can have.
    pub fn longest(&self) -> usize {
        self.room() / self.need
    }

    /// How far the matches still to be cut can be off, together.
    pub fn slack(&self, epsilon: i128) -> i128 {
        epsilon * self.need as i128
    }

    /// Whether the spare elements could carry the imbalance, and each list could give to every match.
    pub fn can_balance(&self, masks: &Masks, epsilon: i128) -> bool {
        let (least, greatest) = masks.extremes(self.free, self.spare);
        let slack = self.slack(epsilon);
        masks.scarcer_side(self.free) >= self.need
            && least <= self.sum + slack
            && self.sum - slack <= greatest
    }

    pub fn has_enough_short_matches(&self, masks: &Masks) -> bool {
        let (mut rest, mut reached) = (&self.matches[self.next..], 0);
        let tiers = std::iter::from_fn(|| {
            let size = len(*rest.first()?);
            let tier = rest.split_off(..rest.partition_point(|&mask| len(mask) == size))?;
            reached = tier.iter().fold(reached, |reached, mask| reached | mask);
            let repeatable = if masks.repeated == 0 {
                0
            } else {
                tier.iter().filter(|&mask| mask & !masks.repeated == 0).count()
            };
            Some(Tier {
                size,
                reach: len(masks.whole_classes(reached) & self.free),
                most: tier.len() + repeatable * self.need,
            })
        });
        most_matches(tiers, self.known, self.room()) >= self.need
    }

    /// The node that is left without `taken`, unless it is plainly hopeless.
    pub fn child(&self, taken: Mask, is_match: bool, masks: &Masks, epsilon: i128) -> Option<Self> {
        let mut child = Self {
            free: masks.remove(self.free, taken),
            sum: self.sum - masks.sum(taken),
            need: self.need - usize::from(is_match),
            spare: if is_match { self.spare } else { 0 },
            chosen: Vec::new(),
            matches: Vec::new(),
            next: 0,
            known: self.known,
            leftovers: None,
            work: 0,
            tried: 0,
            rent: 0,
        };
        if !child.can_balance(masks, epsilon) {
            return None;
        }
        let (gone, slack) = (!child.free, child.slack(epsilon));
        if child.spare > 0
            && let Some(leftovers) = &self.leftovers
        {
            let possible = leftovers
                .iter()
                .copied()
                .filter(|(mask, sum)| mask & gone == 0 && (child.sum - sum).abs() <= slack);
            child.leftovers =
                Some(Some(possible.collect::<Vec<_>>()).filter(|possible| !possible.is_empty())?);
        }
        if child.need > 1 {
            child.matches =
                self.matches[self.next..].iter().copied().filter(|mask| mask & gone == 0).collect();
            if !child.has_enough_short_matches(masks) {
                return None;
            }
        }
        child.chosen = self.chosen.iter().copied().chain(is_match.then_some(taken)).collect();
        Some(child)
    }
}
