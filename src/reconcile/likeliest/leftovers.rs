//! The simplest explanation of the entries that no chosen candidate holds.
//!
//! It finds what no pool would, such as several entries on both sides, and leaves no match behind.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Explanation;
use super::candidate::{Candidate, MOST_RATIO, Scope};
use super::choice::{CandidateId, Choice};
use super::groups::text_ratio;
use super::lags::lag_of;
use super::pairs::Pairs;
use crate::model::side::Side;
use crate::reconcile::evidence::Shape;
use crate::reconcile::matching::roundness::common_unit;
use crate::reconcile::matching::timeline::EntryId;
use crate::reconcile::matching::{self, Budget, Found};
use crate::reconcile::report::Gap;
use crate::reconcile::rules::DEFAULT_MAX_SIZE;

/// Chance is estimated among one size, which has about this share of the true matches.
const SHARE_OF_A_SIZE: f32 = 0.25;
/// Texts only confirm these matches so far, since chance may well draw on one party's entries.
const MOST_TEXT_RATIO: f32 = 4.0;

/// Where a search takes more steps than these, chance gives so many hits that none means anything.
const STEPS_PER_TURN: u64 = 100_000_000;
const LEAST_STEPS_PER_ANCHOR: u64 = 20_000;
const LEAST_STEPS_PER_COUNT: u64 = 2_000;

fn brief(entries: usize) -> Budget {
    let fair_share = STEPS_PER_TURN / entries.max(1) as u64;
    Budget {
        per_turn: STEPS_PER_TURN,
        least_per_anchor: LEAST_STEPS_PER_ANCHOR,
        per_second_try: Budget::THOROUGH.per_turn,
        per_count: fair_share.clamp(LEAST_STEPS_PER_COUNT, Budget::THOROUGH.per_count),
        is_hasty: true,
    }
}

impl Explanation<'_> {
    /// Returns the matches that have rivals which are no candidates, and the search's gaps.
    pub fn add_leftovers(
        &mut self,
        pairs: &Pairs,
        max_size: Option<usize>,
    ) -> (FxHashSet<CandidateId>, Vec<Gap>) {
        let mut is_free = vec![true; self.timeline.entries.len()];
        for &id in self.chosen.iter().flat_map(|chosen| &self.candidate(chosen).ids) {
            is_free[id as usize] = false;
        }
        let free: Vec<EntryId> = (0..).zip(&is_free).filter(|at| *at.1).map(|at| at.0).collect();
        let rest = self.timeline.only(&free);
        // Whoever names a size wants it searched.
        let budget = if max_size.is_some() { Budget::THOROUGH } else { brief(free.len()) };
        let max_size = max_size.unwrap_or(DEFAULT_MAX_SIZE);
        let matching = matching::find(&rest, max_size, budget, self.context);

        let is_unused = |found: &Candidate| found.ids.iter().all(|&id| is_free[id as usize]);
        let unused = self.candidates.iter().zip(0..).filter(|(found, _)| is_unused(found));
        let known: FxHashMap<Box<[EntryId]>, CandidateId> =
            unused.map(|(found, id)| (found.ids.clone(), id)).collect();
        let mut taken: Vec<CandidateId> = self.chosen.iter().map(|chosen| chosen.id).collect();
        let mut contested = FxHashSet::default();
        for mut found in matching.found {
            found.ids.iter_mut().for_each(|id| *id = free[*id as usize]);
            found.ids.sort_unstable();
            let id = known.get(&found.ids[..]).copied().unwrap_or_else(|| {
                self.candidates.push(self.candidate_for(&found, pairs));
                (self.candidates.len() - 1) as CandidateId
            });
            taken.push(id);
            contested.extend(found.ambiguous.then_some(id));
        }

        // An exchange could leave a match behind, so none is made from here on.
        self.weigh();
        let mut choice = Choice::new(&self.candidates, self.timeline.entries.len());
        taken.into_iter().for_each(|id| choice.take_if_free(id));
        self.chosen = choice.judge(self.context);
        (contested, matching.gaps)
    }

    fn candidate_for(&self, found: &Found, pairs: &Pairs) -> Candidate {
        let timeline = self.timeline;
        let [a, b]: [Vec<EntryId>; 2] = Side::BOTH.map(|side| {
            found.ids.iter().copied().filter(|&id| timeline.entry(id).side == side).collect()
        });
        if found.is_pair() {
            return pairs.candidate(a[0], b[0], self.texts);
        }
        let (anchor, parts) = if a.len() <= b.len() { (a[0], b) } else { (b[0], a) };
        let values = found.ids.iter().map(|&id| timeline.entry(id).value);
        let largest = values.clone().map(i128::abs).max().unwrap_or(0);
        let off = timeline.difference(&found.ids).abs();
        // Even where no other sum is near, one could have been.
        let least = timeline.width_as_close(largest, off, common_unit(values)) / largest as f64;
        let chance = found.chance.map_or(f32::INFINITY, |chance| chance.max(least) as f32);
        let of_texts = text_ratio(self.texts, anchor, &parts).min(MOST_TEXT_RATIO);
        Candidate {
            ids: found.ids[..].into(),
            anchor,
            side: timeline.entry(anchor).side,
            shape: Shape::Leftover,
            scope: Scope::All,
            is_exact: off == 0,
            lag: lag_of(timeline, &found.ids),
            chance,
            ratio: (SHARE_OF_A_SIZE * of_texts / chance).clamp(1.0 / MOST_RATIO, MOST_RATIO),
            log_odds: 0.0,
            weight: 0.0,
        }
    }
}
