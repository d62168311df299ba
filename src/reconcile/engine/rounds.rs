//! Which anchors look for groups when. Each round's confident matches shrink the pools of the next.

use super::candidate::Candidate;
use super::explanation::Explanation;
use super::parallel::gather;
use super::sources::groups::{Breadth, GroupSearch};
use super::sources::pairs::Pairs;
use super::sources::pools::OpenEntries;
use super::sources::value::are_narrow;
use super::timeline::EntryId;
use crate::model::limits::Flow;
use crate::model::side::Side;
use crate::reconcile::evidence::Shape;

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
}

impl Rounds<'_, '_> {
    pub fn run(&mut self) -> Flow {
        let model = self.explanation.model;
        let days = model.usual_days;
        // The shorter list, `a`, has the anchors of most batches. Their parts then need no search of
        // their own.
        let [_, open] = self.round(Breadth::AmongPaired, &[Side::A], days)?;
        if open <= FEW_OPEN {
            self.round(Breadth::AmongPaired, &[Side::B], days)?;
        }
        let [mut searched, _] = self.round(Breadth::AmongOpen, &Side::BOTH, days)?;
        let [_, mut open] = self.round(Breadth::EveryParty, &Side::BOTH, days)?;
        // A batch may gather over far more days than any pair takes.
        if open <= FEW_OPEN && days < model.timeline.reach() {
            [_, open] = self.round(Breadth::AmongOpen, &Side::BOTH, model.timeline.max_days)?;
        }
        for _ in 0..MOST_REPEATS {
            let least_share = if open <= FEW_OPEN { 0.0 } else { WORTHWHILE_SHARE };
            if searched.saturating_sub(open) as f64 <= least_share * searched as f64 {
                break;
            }
            [searched, open] = self.round(Breadth::AmongOpen, &Side::BOTH, days)?;
        }
        Ok(())
    }

    fn open_count(&self) -> usize {
        self.explanation.is_settled.iter().filter(|&&is_settled| !is_settled).count()
    }

    /// Searches for the open anchors of these `sides`, within so many `days`. Returns the numbers of
    /// entries that were open before, and after. What was found before a limit is kept.
    fn round(&mut self, breadth: Breadth, sides: &[Side], days: i32) -> Flow<[usize; 2]> {
        let Explanation { model, context, ref is_settled, .. } = *self.explanation;
        let timeline = model.timeline;
        let before = self.open_count();
        let mut is_anchor: Vec<bool> = is_settled.iter().map(|settled| !settled).collect();
        let mut is_open = is_anchor.clone();
        for chosen in self.explanation.chosen.iter().filter(|_| breadth == Breadth::AmongPaired) {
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
            breadth,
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
        let (found, flow) = gather(context, &batches, |batch, found, ticker| {
            propose(&search, batch, found, ticker)
        });
        if !found.is_empty() {
            self.explanation.choose_with(found);
        }
        flow.map(|()| [before, self.open_count()])
    }
}
