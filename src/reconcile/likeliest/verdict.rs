//! From a chosen candidate's odds and rivals to its trust and its reasons.

use rustc_hash::FxHashSet;

use super::Explanation;
use super::candidate::{Candidate, Scope};
use super::choice::{CandidateId, Chosen};
use super::labels::label_columns;
use crate::model::instance::Instance;
use crate::reconcile::evidence::{Evidence, Shape};
use crate::reconcile::matching::map_quickly;
use crate::reconcile::matching::timeline::EntryId;
use crate::reconcile::report::JudgedMatch;
use crate::reconcile::trust::Trust;

/// A match is confident if the odds against it are at most these: 1 to 19.
const MOST_DOUBT: f32 = 1.0 / 19.0;

const MOST_ENTRIES_HELD_TO_TEXTS: usize = 4;

/// The odds that its entries have no match at all.
fn odds_of_chance(candidate: &Candidate) -> f32 {
    (-candidate.log_odds).exp()
}

/// That either it or a rival is true.
pub fn chance_of_any_match(candidate: &Candidate, chosen: &Chosen) -> f32 {
    (1.0 + chosen.rivalry) / (1.0 + chosen.rivalry + odds_of_chance(candidate))
}

pub fn is_sure(candidate: &Candidate, chosen: &Chosen) -> bool {
    odds_of_chance(candidate) + chosen.rivalry <= MOST_DOUBT
}

impl Explanation<'_> {
    /// The `contested` candidates have an equal rival that was not listed.
    pub fn verdicts(
        &self,
        contested: &FxHashSet<CandidateId>,
        instance: &Instance,
    ) -> Vec<JudgedMatch> {
        let verdict = |chosen: &Chosen| {
            let unlisted_rivalry = if contested.contains(&chosen.id) { 1.0 } else { 0.0 };
            self.verdict(chosen, chosen.rivalry.max(unlisted_rivalry), instance)
        };
        map_quickly(self.context, &self.chosen, verdict)
    }

    /// A payout seldom names its sales, so only short matches are held to their texts.
    fn do_texts_differ(&self, candidate: &Candidate, part: EntryId) -> bool {
        let Self { timeline, texts, .. } = *self;
        let anchor = candidate.anchor;
        let is_open = |other: EntryId| {
            !self.is_settled[other as usize] && timeline.may_match(&[anchor, other])
        };
        if candidate.is_pair() {
            return texts.contradict(anchor, part)
                || texts.named_instead(anchor, part).any(is_open);
        }
        let mut parts =
            candidate.ids.iter().filter(|&&id| timeline.entry(id).side != candidate.side);
        candidate.ids.len() <= MOST_ENTRIES_HELD_TO_TEXTS
            && !matches!(candidate.scope, Scope::Column(_))
            && parts.all(|&part| texts.contradict(anchor, part))
    }

    fn verdict(&self, chosen: &Chosen, rivalry: f32, instance: &Instance) -> JudgedMatch {
        let Self { timeline, texts, .. } = *self;
        let candidate = self.candidate(chosen);
        let anchor = candidate.anchor;
        // The largest part speaks for all.
        let parts = candidate.ids.iter().filter(|&&id| timeline.entry(id).side != candidate.side);
        let part = *parts.max_by_key(|&&id| timeline.entry(id).value.abs()).unwrap_or(&anchor);
        let texts_differ = self.do_texts_differ(candidate, part);
        let is_dated = candidate.ids.iter().all(|&id| texts.transaction(id).date().is_some());
        let by_chance = odds_of_chance(candidate);
        let trust = if by_chance + rivalry <= MOST_DOUBT && !texts_differ {
            Trust::Confident
        } else if rivalry > by_chance.max(MOST_DOUBT / 2.0) && by_chance < 1.0 {
            Trust::Ambiguous
        } else {
            Trust::Coincidence
        };
        let group = match candidate.scope {
            Scope::Column(column) => label_columns(texts, part).nth(column.into()),
            _ => None,
        };
        let rival = |&(_, id): &(f32, CandidateId)| {
            timeline.transactions(&self.candidates[id as usize].ids)
        };
        let shown_rivals = if trust == Trust::Confident { &[] } else { &chosen.rivals[..] };
        let transactions = timeline.transactions(&candidate.ids);
        let evidence = Evidence {
            probability: f64::from(1.0 / (1.0 + by_chance + rivalry)),
            shape: candidate.shape,
            sizes: [transactions.a.len(), transactions.b.len()].map(|size| size as u32),
            group: group.map(Into::into),
            is_among_linked: candidate.scope == Scope::Linked && candidate.shape != Shape::Netted,
            lag: is_dated.then_some(candidate.lag),
            shared: texts.telling_terms(anchor, part).into(),
            texts_differ,
        };
        JudgedMatch {
            difference: transactions.difference(instance),
            transactions,
            trust,
            ambiguous: trust != Trust::Confident && rivalry > MOST_DOUBT / 2.0,
            chance: candidate.chance.is_finite().then_some(candidate.chance.into()),
            evidence: Some(evidence),
            rivals: shown_rivals.iter().map(rival).collect(),
        }
    }
}
