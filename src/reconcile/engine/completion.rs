//! Matches the entries that the choice has left, shortest first, until they hold no match.
//!
//! Nothing is exchanged from here on, since that could leave a match behind. The shorter a match,
//! the fewer sets there are that could give it by chance. Run alone, this is the simplest
//! explanation.

use std::cmp::Reverse;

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
    /// It keeps the chosen matches, and the entries that cancel beyond chance.
    pub fn new(explanation: &'e mut Explanation<'a>, days: i32, is_thorough: bool) -> Self {
        let is_kept = |id: &CandidateId| match explanation.candidate(*id) {
            own if own.shape == Shape::Cancelling => (-own.weight).exp() <= MOST_DOUBT,
            own => own.is_match(),
        };
        let kept: Vec<_> = explanation.chosen.iter().map(|own| own.id).filter(is_kept).collect();
        let is_free = vec![true; explanation.is_settled.len()];
        let mut this = Self {
            explanation,
            days,
            is_thorough,
            is_free,
            taken: Vec::new(),
            known: FxHashMap::default(),
        };
        kept.into_iter().for_each(|id| this.take_if_free(id));
        let all = (0..).zip(&this.explanation.candidates);
        let unused = all.filter(|(_, own)| own.is_match() && this.are_free(&own.ids));
        this.known = unused.map(|(id, own)| (own.ids.clone(), id)).collect();
        // These lost only to something that is no match.
        let has_chosen = !this.explanation.chosen.is_empty();
        let is_worthy =
            |id: &CandidateId| has_chosen && this.explanation.candidate(*id).weight > 0.0;
        let worthy = this.known.values().copied().filter(is_worthy).collect();
        this.take_best(worthy);
        this
    }

    /// Returns what the search did not cover.
    pub fn run(mut self, pairs: &Pairs, max_size: usize) -> Vec<Gap> {
        let mut gaps = Vec::new();
        let steps = if self.is_thorough { THOROUGH_STEPS } else { BRIEF_STEPS };
        let paired = self.add_pairs(pairs).map_err(|_| PAIR);
        if let Err(size) = paired.and_then(|()| self.add_longer(max_size, steps, &mut gaps)) {
            gaps.push(Gap::Stopped { size });
        }
        let Self { explanation, taken, .. } = self;
        let earlier = std::mem::take(&mut explanation.chosen);
        explanation.choose(|choice| taken.into_iter().for_each(|id| choice.take_if_free(id)));
        // What was chosen freely keeps the rivals that it had then.
        for own in earlier {
            if let Ok(place) = explanation.chosen.binary_search_by_key(&own.id, |it| it.id) {
                explanation.chosen[place] = own;
            }
        }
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
            Reverse(own.is_exact).cmp(&Reverse(other.is_exact)).then(by_weight).then(x.cmp(&y))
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
    fn add_longer(
        &mut self,
        max_size: usize,
        steps: u64,
        gaps: &mut Vec<Gap>,
    ) -> Result<(), usize> {
        let mut put_off = Vec::new();
        for size in PAIR + 1..=max_size {
            put_off.push((size, self.sweep(self.free(), size, steps, false).map_err(|_| size)?));
        }
        for (size, mut anchors) in put_off {
            anchors.retain(|&id| self.are_free(&[id]));
            let steps_per_anchor =
                (steps / anchors.len().max(1) as u64).max(LEAST_STEPS_PER_ANCHOR);
            anchors = self.sweep(anchors, size, steps, true).map_err(|_| size)?;
            if THOROUGH_STEPS >= SECOND_TRY_FACTOR * steps_per_anchor * anchors.len() as u64 {
                anchors = self.sweep(anchors, size, THOROUGH_STEPS, true).map_err(|_| size)?;
            }
            let transactions = anchors.len();
            gaps.extend(
                (transactions > 0).then_some(Gap::TooManyCandidates { size, transactions }),
            );
        }
        Ok(())
    }

    /// Takes matches of the ascending, free `anchors`, within about so many `steps` for all. Returns
    /// those that are still free and may have one.
    fn sweep(
        &mut self,
        mut anchors: Vec<EntryId>,
        size: usize,
        steps: u64,
        is_last: bool,
    ) -> Flow<Vec<EntryId>> {
        let Explanation { model, context, .. } = *self.explanation;
        let steps_per_anchor = (steps / anchors.len().max(1) as u64).max(LEAST_STEPS_PER_ANCHOR);
        let mut open = Vec::new();
        while !anchors.is_empty() {
            let free = &self.free();
            let search = Leftovers {
                model,
                free,
                days: self.days,
                size,
                steps_per_anchor,
                is_last,
                is_thorough: self.is_thorough,
            };
            let batches: Vec<_> = model.timeline.batches(&anchors, ANCHORS_PER_BATCH).collect();
            let (listings, flow) = gather(context, &batches, |batch, found, ticker| {
                search.propose(batch, found, ticker)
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
            flow?;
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
