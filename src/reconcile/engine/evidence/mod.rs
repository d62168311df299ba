//! The one model of evidence, by which the proposals of all sources become candidates.
//!
//! The odds of a candidate are a product: how common its kind is ([`priors`]), how seldom chance
//! gives its sum, what its [`texts`] say for it, what its [`fields`] say against it, and its
//! [`lags`]. All are learnt from the two lists.

mod fields;
pub mod lags;
pub mod priors;
pub mod texts;
pub mod words;

use super::candidate::{Candidate, Proposal};
use super::timeline::{EntryId, Timeline};
use crate::model::side::Side;
use crate::reconcile::evidence::{Objection, Shape};
use crate::solver::context::Context;
use fields::{Fields, MOST_SUSPICION};
use lags::{Lags, lag_of};
use texts::{AGREEING_RATIO, Texts};

/// Keeps products of ratios finite, however many digits amounts have.
const MOST_RATIO: f64 = 1e20;
/// Where texts or keys agree, the equal amounts of other parties are no reason for doubt, and those
/// of the same party are rivals. So they count as no more than these in each usual window.
const MOST_NAMED_RECURRENCES: f64 = 1.0;
/// So many parts stand for all when texts are compared.
const MOST_COMPARED_TEXTS: usize = 8;
/// That the anchor names anything nearby at all speaks for a match too, by up to this factor.
pub const MOST_FOR_NAMING: f64 = 4.0;
/// The window that is learnt has twice the longest usual lag, and so many days more.
const SPARE_DAYS: i32 = 14;

pub struct Model<'a> {
    pub timeline: &'a Timeline<'a>,
    pub texts: Texts<'a>,
    fields: Fields<'a>,
    pub lags: Lags,
    /// Nothing is learnt of the days between entries that cancel.
    lags_within_a_side: Lags,
    /// The window that nearly all matches keep, at most that of the rules.
    pub usual_days: i32,
}

impl<'a> Model<'a> {
    pub fn new(timeline: &'a Timeline, reads_texts: bool, context: &Context) -> Self {
        Self {
            timeline,
            texts: Texts::new(timeline, !reads_texts, context),
            fields: Fields::none(timeline),
            lags: Lags::expected(timeline.reach()),
            lags_within_a_side: Lags::expected(timeline.reach()),
            usual_days: timeline.max_days,
        }
    }

    /// Fits it afresh to `sure` pairs, each with `a` first.
    pub fn learn(&mut self, sure: &[[EntryId; 2]]) {
        let timeline = self.timeline;
        let mut lags: Vec<i32> = sure.iter().map(|&pair| lag_of(timeline, pair)).collect();
        lags.sort_unstable();
        self.lags = Lags::expected(timeline.reach()).learn(lags.iter().copied());
        let learnt = lags::usual(&lags).map(|[least, most]| 2 * most.max(-least) + SPARE_DAYS);
        self.usual_days = learnt.unwrap_or(i32::MAX).min(timeline.max_days);
        self.texts.learn(sure);
        self.fields.learn(sure, &lags, &self.texts);
    }

    /// The share of all possible lags that a search within so many `days` covers.
    pub fn share_within(&self, days: i32) -> f64 {
        (f64::from(2 * days + 1) / f64::from(2 * self.timeline.reach() + 1)).min(1.0)
    }

    /// Those of the `ids` that make up the `anchor`. A fee or a refund seldom names anything.
    fn parts(&self, anchor: EntryId, ids: &[EntryId]) -> Vec<EntryId> {
        let own = self.timeline.entry(anchor);
        let mut parts = ids.to_vec();
        parts.retain(|&id| self.timeline.entry(id).side != own.side);
        let counts = |&id: &EntryId| (self.timeline.entry(id).value < 0) != (own.value < 0);
        if parts.iter().any(counts) {
            parts.retain(counts);
        }
        parts
    }

    pub fn weigh(&self, proposal: Proposal) -> Candidate {
        let Proposal { mut ids, anchor, shape, scope, recurrences, .. } = proposal;
        let Self { timeline, ref texts, .. } = *self;
        ids.sort_unstable();
        let parts = self.parts(anchor, &ids);
        let mut suspicion = 0.0;
        let of_texts = if shape == Shape::Cancelling {
            let linked = texts.ratio_within_a_side([ids[0], ids[1]]);
            suspicion = linked.map_or(MOST_SUSPICION as f32, |_| 0.0);
            linked.unwrap_or(1.0)
        } else {
            let compared = parts.iter().step_by(parts.len().div_ceil(MOST_COMPARED_TEXTS));
            let count = compared.len() as f32;
            // In this mean, one part that the anchor does not name outweighs one that it does.
            let shared = count / compared.map(|&part| 1.0 / texts.ratio(anchor, part)).sum::<f32>();
            // Fields repeat each other, and a lack of shared words says the same again.
            let mut against = 1.0f32;
            for dissent in self.fields.dissents(anchor, &parts, &ids, texts) {
                against = against.min(dissent.ratio);
                suspicion = dissent.suspicion.max(suspicion);
            }
            shared.min(shared.max(1.0) * against)
        };
        let is_one_party =
            of_texts >= AGREEING_RATIO || timeline.transaction(anchor).keys().len() > 0;
        let of_one_party = MOST_NAMED_RECURRENCES / self.share_within(self.usual_days);
        let chance = proposal.chance
            + if is_one_party { recurrences.min(of_one_party) } else { recurrences };
        let (lag, lags) = match shape {
            Shape::Cancelling => (timeline.span(&ids), &self.lags_within_a_side),
            _ => (self.lags.of_match(timeline, &ids), &self.lags),
        };
        let of_texts = f64::from(of_texts).min(proposal.most_for_texts);
        let ratio = proposal.share * of_texts * f64::from(lags.ratio(lag)) / chance;
        let count = |side| ids.iter().filter(|&&id| timeline.entry(id).side == side).count() as u16;
        Candidate {
            anchor,
            side: timeline.entry(anchor).side,
            rows: if let Shape::Near(_) = shape { [0; 2] } else { Side::BOTH.map(count) },
            shape,
            scope,
            is_exact: timeline.difference(&ids) == 0,
            lag,
            chance: chance as f32,
            ratio: ratio.clamp(1.0 / MOST_RATIO, MOST_RATIO) as f32,
            suspicion,
            unlisted_rivalry: 0.0,
            log_odds: 0.0,
            weight: 0.0,
            ids,
        }
    }

    /// What makes the `candidate` most suspicious.
    pub fn objection(&self, candidate: &Candidate) -> Option<Objection> {
        let parts = self.parts(candidate.anchor, &candidate.ids);
        let mut pair = [*parts.first()?; 2];
        pair[candidate.side] = candidate.anchor;
        let dissent =
            self.fields.dissents(candidate.anchor, &parts, &candidate.ids, &self.texts).next()?;
        Some(self.fields.objection(dissent, pair))
    }
}
