//! Which anchors look for groups when. Each round's confident matches shrink the pools of the next.

use super::candidate::Candidate;
use super::evidence::Model;
use super::explanation::Explanation;
use super::parallel::{gather, gather_quickly};
use super::sources::groups::GroupSearch;
use super::sources::near_misses::NearMisses;
use super::sources::pairs::Pairs;
use super::sources::pools::OpenEntries;
use super::sources::value::are_narrow;
use super::timeline::{EntryId, PAIR};
use crate::model::limits::Flow;
use crate::model::side::Side;
use crate::reconcile::evidence::Shape;
use crate::reconcile::rules::DEFAULT_MAX_SIZE;

/// Up to so many open entries, rounds that gain little are still cheap enough.
const FEW_OPEN: usize = 10_000;
/// With more, they are searched again only if this share of them has been settled since.
const WORTHWHILE_SHARE: f64 = 0.5;
const FAINT_RIVALRY: f32 = 1e-4;
const MOST_REPEATS: usize = 2;
/// One round's steps are shared among its anchors, but none gets fewer than the least.
const STEPS_PER_ROUND: u64 = 4_000_000_000;
const LEAST_STEPS_PER_ANCHOR: u64 = 100_000;
/// The most anchors of one item of parallel work.
const GROUP_ANCHORS: usize = 128;

pub struct Rounds<'e, 'a> {
    pub explanation: &'e mut Explanation<'a>,
    pub pairs: &'e Pairs<'a>,
    pub most_parts: usize,
    /// Whether a limit has ended a round.
    pub flow: Flow,
}

impl Rounds<'_, '_> {
    /// What was found before a limit is kept.
    pub fn run(&mut self) -> Flow {
        let Model { timeline, usual_days: days, .. } = *self.explanation.model;
        // The shorter list, `a`, has the anchors of most batches. Their parts then need no search
        // of their own.
        self.round(Vec::new(), &[Side::A], days);
        if self.open_count() <= FEW_OPEN {
            self.round(Vec::new(), &[Side::B], days);
        }
        let mut searched = self.open_count();
        self.round(self.near_misses(), &Side::BOTH, days);
        // A batch may gather over far more days than any pair takes.
        if self.open_count() <= FEW_OPEN && days < timeline.reach() {
            self.round(Vec::new(), &Side::BOTH, timeline.max_days);
        }
        for _ in 0..MOST_REPEATS {
            let open = self.open_count();
            let least_share = if open <= FEW_OPEN { 0.0 } else { WORTHWHILE_SHARE };
            if searched.saturating_sub(open) as f64 <= least_share * searched as f64 {
                break;
            }
            searched = open;
            self.round(Vec::new(), &Side::BOTH, days);
        }
        self.flow
    }

    /// Those of the entries that are free, or the anchor of a short group, which chance may have
    /// given.
    fn near_misses(&self) -> Vec<Candidate> {
        let Explanation { model, context, .. } = *self.explanation;
        let mut is_unpaired = vec![true; model.timeline.entries.len()];
        let mut is_seeking = is_unpaired.clone();
        for own in self.explanation.chosen.iter().map(|own| self.explanation.candidate(own.id)) {
            let is_short_group = own.is_group() && own.ids.len() <= DEFAULT_MAX_SIZE;
            for &id in &own.ids {
                is_unpaired[id as usize] = is_short_group;
                is_seeking[id as usize] = is_short_group && id == own.anchor;
            }
        }
        let of_side =
            |side| model.timeline.ids_of(side).filter(|&id| is_unpaired[id as usize]).collect();
        let search = NearMisses { model, pairs: self.pairs, unpaired: Side::BOTH.map(of_side) };
        gather_quickly(context, &search.unpaired.concat(), |&id, found| {
            if is_seeking[id as usize] && !self.pairs.is_crowded(id, model.usual_days) {
                search.propose(id, found);
            }
        })
    }

    fn open_count(&self) -> usize {
        self.explanation.is_settled.iter().filter(|&&is_settled| !is_settled).count()
    }

    /// Chooses again, with those `found` and the groups that the open anchors of these `sides` have
    /// within so many `days`. The rounds of one side come first, and may take entries from pairs.
    fn round(&mut self, mut found: Vec<Candidate>, sides: &[Side], days: i32) {
        if self.flow.is_ok() && self.most_parts >= PAIR {
            let (groups, flow) = self.groups(sides, days);
            found.extend(groups);
            self.flow = flow;
        }
        if !found.is_empty() {
            self.explanation.choose_with(found);
        }
    }

    fn groups(&self, sides: &[Side], days: i32) -> (Vec<Candidate>, Flow) {
        let Explanation { model, context, ref is_settled, .. } = *self.explanation;
        let timeline = model.timeline;
        let is_among_paired = sides.len() == 1;
        let mut is_anchor: Vec<bool> = is_settled.iter().map(|settled| !settled).collect();
        let mut is_open = is_anchor.clone();
        for chosen in self.explanation.chosen.iter().filter(|_| is_among_paired) {
            let Candidate { ids, shape, .. } = self.explanation.candidate(chosen.id);
            // A group that no round has looked for could make a faint rival the better choice.
            let has_rival = chosen.rivalry >= FAINT_RIVALRY;
            let is_unnamed = *shape == Shape::Pair && !model.texts.agree(ids[0], ids[1]);
            for id in ids.iter().map(|&id| id as usize) {
                is_anchor[id] |= has_rival;
                is_open[id] |= has_rival || is_unnamed || *shape == Shape::Cancelling;
            }
        }
        let of_side =
            |&side: &Side| timeline.ids_of(side).filter(|&id| is_anchor[id as usize]).collect();
        let open: Vec<Vec<EntryId>> = sides.iter().map(of_side).collect();
        let anchors: usize = open.iter().map(Vec::len).sum();
        let search = GroupSearch {
            model,
            pairs: self.pairs,
            open: OpenEntries::new(timeline, &model.texts, is_open, context),
            days,
            is_among_paired,
            later_side: model.lags.later_side(),
            most_parts: self.most_parts,
            steps_per_anchor: (STEPS_PER_ROUND / anchors.max(1) as u64).max(LEAST_STEPS_PER_ANCHOR),
        };
        let batches: Vec<&[EntryId]> =
            open.iter().flat_map(|ids| timeline.batches(ids, GROUP_ANCHORS)).collect();
        let propose = if are_narrow(timeline) {
            GroupSearch::propose::<i64>
        } else {
            GroupSearch::propose::<i128>
        };
        gather(context, &batches, |batch, found, ticker| propose(&search, batch, found, ticker))
    }
}
