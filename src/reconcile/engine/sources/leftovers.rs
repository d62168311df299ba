//! Any matches of one size among the free entries. This finds what no pool would, such as several
//! entries on both sides, and it says whether it has looked everywhere.

use super::nearby::Nearby;
use super::subsets::share_of_size;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::sum::{Term, Window, binomial};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::side::Side;
use crate::reconcile::engine::candidate::{Candidate, Proposal};
use crate::reconcile::engine::evidence::{MOST_FOR_NAMING, Model};
use crate::reconcile::engine::roundness::common_unit;
use crate::reconcile::engine::timeline::EntryId;
use crate::reconcile::evidence::Shape;

const INDEX_BYTES: usize = 32 << 20;
/// The most matches of one anchor and shape that are listed.
const MOST_LISTED: usize = 8;
/// Sets with mixed signs, or several entries on both sides, would take the rows of true, longer
/// matches. So they are put off where chance would give more than so many.
const MOST_CHANCE: f64 = 0.1;
const STEPS_PER_ENTRY: usize = 32;

#[derive(Clone, Copy)]
pub struct Leftovers<'a> {
    pub model: &'a Model<'a>,
    pub days: i32,
    pub size: usize,
    pub steps_per_anchor: u64,
    /// Whether it looks for all shapes, whatever their chance.
    pub is_last: bool,
    /// Whether it looks for one entry against several even where a search of all shapes has ended.
    pub is_thorough: bool,
}

/// What one anchor has found.
pub struct Listing {
    pub anchor: EntryId,
    pub candidates: Vec<Candidate>,
    /// Whether it is the first entry of no other match.
    pub is_complete: bool,
}

impl Leftovers<'_> {
    /// The `anchors` have one key and day, and the `free` entries ascend.
    pub fn propose(
        &self,
        anchors: &[EntryId],
        free: &[EntryId],
        found: &mut Vec<Listing>,
        ticker: &mut Ticker,
    ) -> Flow {
        let timeline = self.model.timeline;
        let near = timeline.within(free, anchors[0], self.days);
        // Of more entries than its steps allow, each batch of anchors sees another sample.
        let stride = 1 + STEPS_PER_ENTRY * near.len() / self.steps_per_anchor as usize;
        let sample = near.iter().copied().skip(anchors[0] as usize % stride).step_by(stride);
        ticker.spend(STEPS_PER_ENTRY * (1 + sample.len()))?;
        let nearby = Nearby::new(timeline, sample, timeline.entry(anchors[0]).day);
        let shapes = [Shape::Leftover, Shape::Subset, Shape::Netted];
        for &anchor in anchors {
            let mut listing = Listing { anchor, candidates: Vec::new(), is_complete: false };
            for &shape in &shapes[..if self.is_last { 1 } else { 3 }] {
                if !self.is_thorough && (listing.is_complete || shape == Shape::Netted) {
                    break;
                }
                let ids = nearby.companions((timeline.entry(anchor), anchor), shape, self.size);
                ticker.spend(near.len() / stride)?;
                let is_due = self.is_last
                    || ids.len() < self.size
                    || shape == Shape::Subset
                    || self.is_telling(anchor, &ids);
                let search = |ticker: &mut Ticker| self.list(shape, &ids, &mut listing, ticker);
                let has_ended = is_due && ticker.within(self.steps_per_anchor, search)?.is_some();
                listing.is_complete |= shape == Shape::Leftover && has_ended && stride == 1;
            }
            found.push(listing);
        }
        Ok(())
    }

    fn magnitude(&self, id: EntryId) -> i128 {
        self.model.timeline.entry(id).value.abs()
    }

    fn is_telling(&self, anchor: EntryId, ids: &[EntryId]) -> bool {
        let typical =
            ids.iter().map(|&id| self.magnitude(id)).sum::<i128>() / ids.len().max(1) as i128;
        let spread = typical.max(self.magnitude(anchor));
        let width = (1 + 2 * self.model.timeline.radius(spread)) as f64;
        binomial(ids.len(), self.size - 1) * width <= MOST_CHANCE * spread as f64
    }

    /// Adds matches of the listing's anchor with some of the `ids`, which ascend by value.
    fn list(
        &self,
        shape: Shape,
        ids: &[EntryId],
        listing: &mut Listing,
        ticker: &mut Ticker,
    ) -> Flow {
        let timeline = self.model.timeline;
        let anchor = listing.anchor;
        let others = self.size - 1;
        let term = |&id: &EntryId| Term { value: timeline.entry(id).value, count: 1 };
        let terms: Vec<Term> = ids.iter().map(term).collect();
        // One side has the anchor alone, or else at most half of the entries.
        let ends = terms.first().into_iter().chain(terms.last());
        let largest = ends.map(|term| term.value.abs()).max().unwrap_or(0);
        let beside = if shape == Shape::Leftover { largest * (self.size as i128 / 2) } else { 0 };
        let tolerated = timeline.radius(self.magnitude(anchor) + beside);
        let most = listing.candidates.len() + MOST_LISTED;
        // Exact matches first, so that a flood of inexact ones cannot hide them.
        for radius in [0].into_iter().chain((tolerated > 0).then_some(tolerated)) {
            let window = Window::around(-timeline.entry(anchor).value, radius);
            for_each_subset(&terms, others, window, INDEX_BYTES, ticker, &mut |subset, _| {
                let set: Box<[_]> = subset.iter().map(|&at| ids[at]).chain([anchor]).collect();
                let is_new = radius == 0 || timeline.difference(&set) != 0;
                if is_new && timeline.may_match(&set) && timeline.balances(&set) {
                    listing.candidates.push(self.weigh(set, anchor, shape, ids));
                }
                continue_if(listing.candidates.len() < most)
            })?;
        }
        Ok(())
    }

    /// The `set` was found among the `ids`.
    fn weigh(
        &self,
        set: Box<[EntryId]>,
        anchor: EntryId,
        shape: Shape,
        ids: &[EntryId],
    ) -> Candidate {
        let timeline = self.model.timeline;
        let largest = set.iter().map(|&id| self.magnitude(id)).max().unwrap_or(0);
        let unit = common_unit(set.iter().map(|&id| self.magnitude(id)));
        let width = timeline.width_as_close(largest, timeline.difference(&set).abs(), unit);
        // The sums of amounts up to the largest spread over at least its range.
        let among = ids.iter().filter(|&&id| self.magnitude(id) <= largest).count();
        let chance = binomial(among, self.size - 1) * width / (largest + unit) as f64;
        // One against several is the same kind of match, whichever search has found it.
        let (of_a, of_b): (Vec<EntryId>, _) =
            set.iter().partition(|&&id| timeline.entry(id).side == Side::A);
        let (anchor, shape) = match (&of_a[..], &of_b[..]) {
            (&[alone], parts) | (parts, &[alone]) => {
                let is_positive = |id: EntryId| timeline.entry(id).value > 0;
                let is_netted = parts.iter().any(|&part| is_positive(part) == is_positive(alone));
                (alone, if is_netted { Shape::Netted } else { Shape::Subset })
            }
            _ => (anchor, shape),
        };
        self.model.weigh(Proposal {
            share: share_of_size(self.size - 1) * self.model.share_within(self.days),
            // Chance may well draw on one party's entries.
            most_for_texts: MOST_FOR_NAMING,
            ..Proposal::new(set, anchor, shape, chance)
        })
    }
}
