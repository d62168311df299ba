//! A question: can these elements be cut into exactly so many matches and so many unmatched ones?
//!
//! Matches are chosen shortest first, so the next one has at most its even share of the elements.

use crate::kernel::disjoint_sets::{Goal, MAX_SETS, can_reach};
use crate::model::limits::{Flow, Ticker};
use crate::solver::auto::counting::{Tier, most_matches};
use crate::solver::packing::masks::{Mask, Masks, len};

/// Short matches are searched for disjoint ones within these steps, if they must save at least so
/// many elements.
const PACKING_STEPS: u64 = 1_000_000;
const LEAST_PACKED_WORTH: usize = 3;

/// A set that a node could leave unmatched.
#[derive(Clone, Copy, Default)]
pub struct UnmatchedSet {
    pub mask: Mask,
    pub sum: i128,
}

/// What a child takes from its parent's elements.
#[derive(Clone, Copy)]
pub enum Taken {
    Match(Mask),
    Unmatched(Mask),
}

#[derive(Default)]
pub struct Node {
    /// The elements that are still to be decided, and their sum.
    pub free: Mask,
    pub sum: i128,
    pub matches_left: usize,
    pub unmatched_left: usize,
    /// The matches taken on the way here.
    pub chosen: Vec<Mask>,
    /// From `next` on: the matches within `free`, of up to `listed_size` elements, that no earlier
    /// branch has covered. Shortest first.
    pub matches: Vec<Mask>,
    pub next: usize,
    pub listed_size: usize,
    /// All possible unmatched sets, once they are listed.
    pub unmatched_sets: Option<Vec<UnmatchedSet>>,
    /// The steps of the last try at listing them; the most there are once no try would help.
    pub last_try_steps: u64,
    /// Whether [`Self::may_pack_short_matches`] has held since the last listing.
    pub is_packable: bool,
    /// Steps spent here and below.
    pub work: u64,
    /// Steps spent below on listing the next size, which listing it here would have saved.
    pub rent: u64,
}

impl Node {
    /// The number of elements that must go into matches.
    pub fn room(&self) -> usize {
        len(self.free) - self.unmatched_left
    }

    /// The most elements that the next match can have.
    pub fn longest_next(&self) -> usize {
        self.room() / self.matches_left
    }

    /// How far the matches still to be cut can be off, together.
    pub fn slack(&self, epsilon: i128) -> i128 {
        epsilon * self.matches_left as i128
    }

    /// Whether each list could give to every match, and the unmatched elements could carry the
    /// imbalance if they were the most extreme ones.
    pub fn can_balance(&self, masks: &Masks, epsilon: i128) -> bool {
        let slack = self.slack(epsilon);
        masks.shorter_side_len(self.free) >= self.matches_left
            && masks.least_sum(self.free, self.unmatched_left) <= self.sum + slack
            && masks.greatest_sum(self.free, self.unmatched_left) >= self.sum - slack
    }

    /// The bound by counting, on the matches that this node has left to choose from.
    pub fn has_enough_short_matches(&self, masks: &Masks) -> bool {
        let mut rest = &self.matches[self.next..];
        let mut touched = 0;
        let tiers = std::iter::from_fn(|| {
            let size = len(*rest.first()?);
            let tier = rest.split_off(..rest.partition_point(|&mask| len(mask) == size))?;
            touched = tier.iter().fold(touched, |touched, mask| touched | mask);
            // A match made of repeated amounts alone may be taken many times.
            let repeatable = if masks.repeated == 0 {
                0
            } else {
                tier.iter().filter(|&mask| mask & !masks.repeated == 0).count()
            };
            let reach = len(masks.whole_classes(touched) & self.free);
            Some(Tier { size, reach, most: tier.len() + repeatable * self.matches_left })
        });
        most_matches(tiers, self.listed_size, self.room()) >= self.matches_left
    }

    /// Whether enough of the short matches are disjoint, as far as a quick search can tell.
    ///
    /// Matches that are all at least some length would need more elements than there are. So the
    /// shorter ones must save the difference.
    pub fn may_pack_short_matches(&self, masks: &Masks, ticker: &mut Ticker) -> Flow<bool> {
        let long_len = (self.longest_next() + 1).min(self.listed_size) + 1;
        let open = &self.matches[self.next..];
        let short = &open[..open.partition_point(|&mask| len(mask) < long_len)];
        let worth = (self.matches_left * long_len).saturating_sub(self.room());
        let has_copies = self.free & masks.repeated != 0;
        if has_copies || short.len() > MAX_SETS || worth < LEAST_PACKED_WORTH {
            return Ok(true);
        }
        let goal = Goal { worth, room: self.room() };
        let search = |ticker: &mut Ticker| can_reach(short, long_len, goal, ticker);
        Ok(ticker.within(PACKING_STEPS, search)?.unwrap_or(true))
    }

    /// The node that is left without `taken`, unless counting shows it to be hopeless.
    pub fn child(&self, taken: Taken, masks: &Masks, epsilon: i128) -> Option<Self> {
        let (Taken::Match(mask) | Taken::Unmatched(mask)) = taken;
        let is_match = matches!(taken, Taken::Match(_));
        let mut child = Self {
            free: masks.remove(self.free, mask),
            sum: self.sum - masks.sum(mask),
            matches_left: self.matches_left - usize::from(is_match),
            unmatched_left: if is_match { self.unmatched_left } else { 0 },
            listed_size: self.listed_size,
            ..Self::default()
        };
        if !child.can_balance(masks, epsilon) {
            return None;
        }
        let gone = !child.free;
        if child.unmatched_left > 0
            && let Some(sets) = &self.unmatched_sets
        {
            let slack = child.slack(epsilon);
            let is_possible =
                |set: &UnmatchedSet| set.mask & gone == 0 && (child.sum - set.sum).abs() <= slack;
            let possible: Vec<_> = sets.iter().copied().filter(is_possible).collect();
            if possible.is_empty() {
                return None;
            }
            child.unmatched_sets = Some(possible);
        }
        if child.matches_left > 1 {
            let open = self.matches[self.next..].iter().copied();
            child.matches = open.filter(|mask| mask & gone == 0).collect();
            if !child.has_enough_short_matches(masks) {
                return None;
            }
        }
        child.chosen = self.chosen.iter().copied().chain(is_match.then_some(mask)).collect();
        Some(child)
    }
}
