//! From a chosen candidate's doubts to its trust and its reasons, and the hints for the rest.

use super::candidate::{Candidate, Scope};
use super::choice::{CandidateId, Chosen};
use super::explanation::{Doubt, Explanation, MOST_DOUBT, NOTABLE_DOUBT};
use super::sources::labels::label_columns;
use crate::model::instance::Instance;
use crate::reconcile::evidence::{Evidence, Shape};
use crate::reconcile::near_miss::NearMiss;
use crate::reconcile::report::{JudgedMatch, Trust};

/// A near miss is worth a hint with such odds, and such a share of the odds of its entries'
/// matches.
const LEAST_ODDS_OF_A_HINT: f32 = 0.25;
const LEAST_SHARE_OF_A_HINT: f32 = 0.05;

fn trust(doubt: &Doubt) -> Trust {
    let Doubt { chance, suspicion, rivalry } = *doubt;
    if doubt.total() <= MOST_DOUBT {
        Trust::Confident
    } else if rivalry > (chance + suspicion).max(NOTABLE_DOUBT) && chance < 1.0 {
        Trust::Ambiguous
    } else {
        Trust::Coincidence
    }
}

impl Explanation<'_> {
    /// The days from the caller's `b` to its `a`.
    fn lag(&self, candidate: &Candidate) -> i32 {
        if self.model.timeline.is_swapped { -candidate.lag } else { candidate.lag }
    }

    pub fn verdict(&self, chosen: &Chosen, instance: &Instance) -> JudgedMatch {
        let timeline = self.model.timeline;
        let candidate = self.candidate(chosen.id);
        let anchor = candidate.anchor;
        let doubt = self.doubt(chosen);
        let trust = trust(&doubt);
        // The largest part speaks for all.
        let parts = candidate.ids.iter().filter(|&&id| id != anchor);
        let part = *parts.max_by_key(|&&id| timeline.entry(id).value.abs()).unwrap_or(&anchor);
        let is_dated = candidate.ids.iter().all(|&id| timeline.transaction(id).date().is_some());
        let group = match candidate.scope {
            Scope::Column(column) => label_columns(timeline.transaction(part)).nth(column.into()),
            _ => None,
        };
        let rival = |&(_, id): &(f32, CandidateId)| timeline.transactions(&self.candidate(id).ids);
        let shown_rivals = if trust == Trust::Confident { &[] } else { &chosen.rivals[..] };
        let is_suspect = doubt.suspicion > NOTABLE_DOUBT;
        let transactions = timeline.transactions(&candidate.ids);
        let evidence = Evidence {
            probability: f64::from(1.0 / (1.0 + doubt.total())),
            shape: candidate.shape,
            sizes: [transactions.a.len(), transactions.b.len()].map(|size| size as u32),
            group: group.map(Into::into),
            is_among_linked: candidate.scope == Scope::Linked && candidate.shape != Shape::Netted,
            lag: is_dated.then_some(self.lag(candidate)),
            shared: self.model.texts.telling_terms(anchor, part).into(),
            objection: is_suspect.then(|| self.model.objection(candidate)).flatten(),
            is_within_a_list: candidate.shape == Shape::Cancelling,
        };
        JudgedMatch {
            difference: transactions.difference(instance),
            transactions,
            trust,
            ambiguous: trust != Trust::Confident && doubt.rivalry > NOTABLE_DOUBT,
            chance: candidate.chance.is_finite().then_some(candidate.chance.into()),
            evidence: Some(evidence),
            rivals: shown_rivals.iter().map(rival).collect(),
        }
    }

    /// The likeliest disjoint near misses, among the entries that nothing explains far better.
    pub fn hints(&self, instance: &Instance) -> Vec<NearMiss> {
        let timeline = self.model.timeline;
        let mut least_weights = vec![LEAST_ODDS_OF_A_HINT.ln(); timeline.entries.len()];
        for chosen in &self.chosen {
            let Candidate { ids, weight, .. } = self.candidate(chosen.id);
            let is_sure = trust(&self.doubt(chosen)) == Trust::Confident;
            let least = if is_sure { f32::MAX } else { weight + LEAST_SHARE_OF_A_HINT.ln() };
            ids.iter()
                .for_each(|&id| least_weights[id as usize] = least_weights[id as usize].max(least));
        }
        let mut near: Vec<&Candidate> =
            self.candidates.iter().filter(|own| !own.is_match()).collect();
        near.sort_by(|x, y| y.weight.total_cmp(&x.weight));
        let hint = |near: &Candidate| {
            let Shape::Near(obstacle) = near.shape else { return None };
            near.ids.iter().all(|&id| near.weight >= least_weights[id as usize]).then_some(())?;
            near.ids.iter().for_each(|&id| least_weights[id as usize] = f32::MAX);
            let pair = timeline.transactions(&near.ids);
            let difference = pair.difference(instance);
            Some(NearMiss { a: pair.a[0], b: pair.b[0], difference, obstacle, lag: self.lag(near) })
        };
        near.into_iter().filter_map(hint).collect()
    }
}
