//! Matches the entries that the choice has left, shortest first, until they hold no match.
//!
//! Nothing is exchanged from here on, since that could leave a match behind. The shorter a match,
//! the fewer sets there are that could give it by chance. Run alone, this is the simplest
//! explanation.

use rustc_hash::FxHashMap;

use super::candidate::Candidate;
use super::choice::CandidateId;
use super::explanation::{Explanation, MOST_DOUBT};
use super::parallel::{for_both_sides, gather, gather_quickly};
use super::sources::leftovers::{Leftovers, Listing};
use super::sources::pairing::Pairing;
use super::sources::pairs::Pairs;
use super::sources::partners::Partners;
use super::timeline::{EntryId, PAIR};
use crate::model::limits::Flow;
use crate::model::side::Side;
use crate::reconcile::evidence::Shape;
use crate::reconcile::report::Gap;
use crate::solver::context::Phase;

/// The steps of one size are shared among its anchors, but none gets fewer than the least. Where a
/// brief search takes more, chance gives so many hits that none means anything.
const BRIEF_STEPS: u64 = 100_000_000;
const THOROUGH_STEPS: u64 = 2_000_000_000;
const LEAST_STEPS_PER_ANCHOR: u64 = 5_000;
/// Anchors that were cut short have a second try if that gives each so many times the steps.
const SECOND_TRY_FACTOR: u64 = 10;
const ANCHORS_PER_BATCH: usize = 16;

pub struct Completion<'e, 'a> {
    explanation: &'e mut Explanation<'a>,
    /// How far from its first entry a longer match may reach.
    days: i32,
    is_thorough: bool,
    is_free: Vec<bool>,
    taken: Vec<CandidateId>,
    /// The candidates whose entries were all free at some time, by those entries.
    known: FxHashMap<Box<[EntryId]>, CandidateId>,
}

impl<'e, 'a> Completion<'e, 'a> {
    /// Keeps the chosen matches and the entries that cancel beyond chance, and adds matches of up
    /// to `max_size` entries within so many `days`. Returns what the search did not cover.
    pub fn run(
        explanation: &'e mut Explanation<'a>,
        pairs: &Pairs,
        max_size: usize,
        days: i32,
        is_thorough: bool,
    ) -> Vec<Gap> {
        let Explanation { candidates, chosen, is_settled, .. } = &mut *explanation;
        let has_chosen = !chosen.is_empty();
        chosen.retain(|own| match &candidates[own.id as usize] {
            own if own.shape == Shape::Cancelling => (-own.weight).exp() <= MOST_DOUBT,
            own => own.is_match(),
        });
        let mut is_open = vec![true; is_settled.len()];
        for &id in chosen.iter().flat_map(|own| &candidates[own.id as usize].ids) {
            is_open[id as usize] = false;
        }
        let is_unused =
            |own: &Candidate| own.is_match() && own.ids.iter().all(|&id| is_open[id as usize]);
        let unused = candidates.iter().zip(0..).filter(|(own, _)| is_unused(own));
        let known = unused.clone().map(|(own, id)| (own.ids.clone(), id)).collect();
        // These lost only to something that is no match.
        let worthy =
            unused.filter(|(own, _)| has_chosen && own.weight > 0.0).map(|(_, id)| id).collect();
        let is_free = is_open.clone();
        let mut this = Self { explanation, days, is_thorough, is_free, taken: Vec::new(), known };
        this.take_best(worthy);

        let mut gaps = Vec::new();
        let paired = this.add_pairs(pairs).map_err(|_| PAIR);
        if let Err(size) = paired.and_then(|()| this.add_longer(max_size, &mut gaps)) {
            gaps.push(Gap::Stopped { size });
        }
        let Self { explanation, taken, .. } = this;
        let added = explanation
            .choose(&is_open, |choice| taken.into_iter().for_each(|id| choice.take_if_free(id)));
        explanation.chosen.extend(added);
        gaps
    }

    fn are_free(&self, ids: &[EntryId]) -> bool {
        ids.iter().all(|&id| self.is_free[id as usize])
    }

    fn free(&self) -> Vec<EntryId> {
        (0..self.is_free.len() as EntryId).filter(|&id| self.are_free(&[id])).collect()
    }

    fn take_if_free(&mut self, id: CandidateId) {
        let ids = &self.explanation.candidate(id).ids;
        if self.are_free(ids) {
            ids.iter().for_each(|&entry| self.is_free[entry as usize] = false);
            self.taken.push(id);
        }
    }

    /// The exact ones first, and then the heaviest.
    fn take_best(&mut self, mut ids: Vec<CandidateId>) {
        ids.sort_by(|&x, &y| {
            let [own, other] = [x, y].map(|id| self.explanation.candidate(id));
            let by_weight = other.weight.total_cmp(&own.weight);
            other.is_exact.cmp(&own.is_exact).then(by_weight).then(x.cmp(&y))
        });
        ids.into_iter().for_each(|id| self.take_if_free(id));
    }

    /// Adds the `candidate`, unless one with its entries is known that is as likely.
    fn add(&mut self, mut candidate: Candidate) -> CandidateId {
        self.explanation.weigh(&mut candidate);
        let candidates = &mut self.explanation.candidates;
        let id =
            *self.known.entry(candidate.ids.clone()).or_insert(candidates.len() as CandidateId);
        match candidates.get_mut(id as usize) {
            None => candidates.push(candidate),
            Some(known) if known.weight < candidate.weight => *known = candidate,
            Some(known) => known.unlisted_rivalry = candidate.unlisted_rivalry,
        }
        id
    }

    fn add_pairs(&mut self, pairs: &Pairs) -> Flow {
        let Explanation { model, context, .. } = *self.explanation;
        let free = self.free();
        let rest = model.timeline.only(&free);
        let partners = for_both_sides(context, &rest, |side| Partners::new(&rest, side));
        let mut pairing = Pairing::new(&partners[Side::B]);
        let flow = context.serial(Phase::Sweep, |ticker| pairing.run(ticker));
        let found = gather_quickly(context, &pairing.into_pairs(), |&[a, b], found| {
            let others = |side: Side, id| partners[side].of(id).0.count().max(1) - 1;
            let unlisted_rivalry = others(Side::B, a).max(others(Side::A, b)) as f32;
            let proposal = pairs.proposal(free[a as usize], free[b as usize], Shape::Pair);
            found.push(Candidate { unlisted_rivalry, ..model.weigh(proposal) });
        });
        for pair in found {
            let id = self.add(pair);
            self.take_if_free(id);
        }
        flow
    }

    /// The error is the size at which a limit has ended it.
    fn add_longer(&mut self, max_size: usize, gaps: &mut Vec<Gap>) -> Result<(), usize> {
        let Self { explanation: &mut Explanation { model, .. }, days, is_thorough, .. } = *self;
        let steps = if is_thorough { THOROUGH_STEPS } else { BRIEF_STEPS };
        let share = |steps: u64, anchors: &[EntryId]| {
            (steps / anchors.len().max(1) as u64).max(LEAST_STEPS_PER_ANCHOR)
        };
        let mut put_off = Vec::new();
        for size in PAIR + 1..=max_size {
            let anchors = self.free();
            let steps_per_anchor = share(steps, &anchors);
            let search =
                Leftovers { model, days, size, steps_per_anchor, is_last: false, is_thorough };
            put_off.push((search, self.sweep(anchors, search)?));
        }
        for (mut search @ Leftovers { size, .. }, mut anchors) in put_off {
            search =
                Leftovers { is_last: true, steps_per_anchor: share(steps, &anchors), ..search };
            anchors = self.sweep(anchors, search)?;
            let steps_per_anchor = share(THOROUGH_STEPS, &anchors);
            if steps_per_anchor >= SECOND_TRY_FACTOR * search.steps_per_anchor {
                anchors = self.sweep(anchors, Leftovers { steps_per_anchor, ..search })?;
            }
            let gap = Gap::TooManyCandidates { size, transactions: anchors.len() };
            gaps.extend((!anchors.is_empty()).then_some(gap));
        }
        Ok(())
    }

    /// Takes matches of the ascending `anchors`. Returns those that are still free and may have
    /// one.
    fn sweep(
        &mut self,
        mut anchors: Vec<EntryId>,
        search: Leftovers,
    ) -> Result<Vec<EntryId>, usize> {
        let Explanation { model, context, .. } = *self.explanation;
        let mut open = Vec::new();
        anchors.retain(|&id| self.are_free(&[id]));
        while !anchors.is_empty() {
            let free = self.free();
            let batches: Vec<_> = model.timeline.batches(&anchors, ANCHORS_PER_BATCH).collect();
            let (listings, flow) = gather(context, &batches, |batch, found, ticker| {
                search.propose(batch, &free, found, ticker)
            });
            anchors.clear();
            let mut listed = Vec::new();
            for Listing { anchor, candidates, is_complete } in listings {
                // One that loses its rows to others may have more matches than were listed.
                anchors.extend((!candidates.is_empty()).then_some(anchor));
                open.extend((candidates.is_empty() && !is_complete).then_some(anchor));
                listed.append(&mut self.add_rivals(candidates));
            }
            self.take_best(listed);
            flow.map_err(|_| search.size)?;
            anchors.retain(|&id| self.are_free(&[id]));
        }
        open.retain(|&id| self.are_free(&[id]));
        open.sort_unstable();
        Ok(open)
    }

    /// Adds the `candidates` of one anchor. No exchange could show how they rival each other, since
    /// the matches that it would need were not listed.
    fn add_rivals(&mut self, candidates: Vec<Candidate>) -> Vec<CandidateId> {
        let mut ids: Vec<CandidateId> = candidates.into_iter().map(|own| self.add(own)).collect();
        ids.sort_unstable();
        ids.dedup();
        let all = &mut self.explanation.candidates;
        let total: f64 = ids.iter().map(|&id| f64::from(all[id as usize].log_odds).exp()).sum();
        for own in ids.iter().map(|&id| id as usize) {
            all[own].unlisted_rivalry = (total / f64::from(all[own].log_odds).exp() - 1.0) as f32;
        }
        ids
    }
}
