//! One-to-one candidates, and the sure pairs from which texts and lags are learnt.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::candidate::{Candidate, MOST_RATIO, Scope};
use super::lags::Lags;
use super::texts::{AGREEING_RATIO, Texts};
use crate::model::limits::{Flow, Ticker};
use crate::model::side::Side;
use crate::reconcile::evidence::Shape;
use crate::reconcile::matching::for_both_sides;
use crate::reconcile::matching::partners::Partners;
use crate::reconcile::matching::roundness::common_unit;
use crate::reconcile::matching::timeline::{Entry, EntryId, Timeline};
use crate::solver::context::Context;

/// A pair is sure by its amount alone if it has no rival, and at most this chance.
const SURE_CHANCE: f32 = 0.1;
/// More sure pairs would teach nothing new.
const MOST_SURE: usize = 10_000;
/// With more possible partners, only those that share a term with few others are looked at.
const MOST_LOOKED_AT: usize = 256;
const MOST_HOLDERS: usize = 128;
/// Where texts agree, the many equal amounts of other parties are no reason for doubt. Those of the
/// same party are rivals.
const MOST_NAMED_RECURRENCES: f32 = 4.0;
/// An entry's best candidates are kept.
const MOST_KEPT: usize = 8;
const STEPS_PER_ENTRY: usize = 200;
const STEPS_PER_PARTNER: usize = 100;

pub struct Pairs<'a> {
    timeline: &'a Timeline,
    partners: [Partners<'a>; 2],
    /// For each entry of `a`, how many equal amounts a window holds because its amount recurs.
    recurrences: Vec<f32>,
}

impl<'a> Pairs<'a> {
    pub fn new(timeline: &'a Timeline, context: &Context) -> Self {
        let window = 2.0 * timeline.reach() as f32 + 1.0;
        let share_of_days = (window / (timeline.days_covered + 1) as f32).min(1.0);
        let mut recurrences = vec![0.0; timeline.entries.len()];
        // A table of the amounts would miss the cache. Two with one hash would only add some doubt.
        let hash = |entry: &Entry| FxBuildHasher.hash_one((entry.key, entry.amount()));
        let ids = timeline.entries.iter().zip(0..);
        let mut amounts: Vec<(u32, Side, EntryId)> =
            ids.map(|(entry, id)| (hash(entry) as u32, entry.side, id)).collect();
        radsort::sort_by_key(&mut amounts, |&(hash, ..)| hash);
        for same in amounts.chunk_by(|x, y| x.0 == y.0).filter(|same| same.len() > 1) {
            let in_a = same.iter().filter(|(_, side, _)| *side == Side::A).count();
            let others = in_a.max(same.len() - in_a) - 1;
            same.iter()
                .for_each(|&(.., id)| recurrences[id as usize] = others as f32 * share_of_days);
        }
        let partners = for_both_sides(context, timeline, |side| Partners::new(timeline, side));
        Self { timeline, partners, recurrences }
    }

    /// Exact pairs without a rival that chance does not explain, spread over the files.
    pub fn sure(&self, of_a: &[EntryId]) -> Vec<[EntryId; 2]> {
        let sure_pair = |&a: &EntryId| {
            let b = self.partners[Side::B].only_one_for(a)?;
            let is_mutual = self.partners[Side::A].only_one_for(b).is_some();
            let is_exact = self.timeline.difference(&[a, b]) == 0;
            (is_mutual && is_exact && self.chance(a, b, f32::INFINITY) <= SURE_CHANCE)
                .then_some([a, b])
        };
        of_a.iter().step_by(of_a.len() / MOST_SURE + 1).filter_map(sure_pair).collect()
    }

    fn chance(&self, a: EntryId, b: EntryId, most_recurrences: f32) -> f32 {
        let values = [a, b].map(|id| self.timeline.entry(id).value);
        let unit = common_unit(values.into_iter());
        let off = self.timeline.difference(&[a, b]).abs();
        // Even where no other amount is near, one could have been.
        let sums_as_close = self.timeline.width_as_close(values[0].abs(), off, unit);
        let least = sums_as_close / (values[0].abs() + unit) as f64;
        let by_neighbours = self.partners[Side::B].chance(a, b);
        by_neighbours.max(least) as f32 + self.recurrences[a as usize].min(most_recurrences)
    }

    /// Adds the best candidates of the entry `a`.
    pub fn propose(
        &self,
        a: EntryId,
        texts: &Texts,
        lags: &Lags,
        found: &mut Vec<Candidate>,
        ticker: &mut Ticker,
    ) -> Flow {
        let partners = self.partners_of(a, texts);
        ticker.spend(STEPS_PER_ENTRY + STEPS_PER_PARTNER * partners.len())?;
        let start = found.len();
        found.extend(partners.into_iter().map(|b| self.candidate(a, b, texts)));
        if found.len() > start + MOST_KEPT {
            let merit = |pair: &Candidate| pair.ratio * lags.ratio(pair.lag);
            found[start..].sort_by(|x, y| merit(y).total_cmp(&merit(x)));
            found.truncate(start + MOST_KEPT);
        }
        Ok(())
    }

    fn partners_of(&self, a: EntryId, texts: &Texts) -> Vec<EntryId> {
        let index = &self.partners[Side::B];
        let slots = index.ranges(a).flatten().take(MOST_LOOKED_AT + 1);
        let mut ids: Vec<EntryId> = slots.map(|slot| index.slots[slot].id).collect();
        if ids.len() > MOST_LOOKED_AT {
            let holders = texts.terms(a).map(|term| texts.holders(term, Side::B));
            let holders = holders.map(|ids| self.timeline.near(ids, a));
            ids = holders.filter(|ids| ids.len() <= MOST_HOLDERS).flatten().copied().collect();
            ids.sort_unstable();
            ids.dedup();
        }
        ids.retain(|&b| self.timeline.may_match(&[a, b]) && self.timeline.balances(&[a, b]));
        ids
    }

    pub fn candidate(&self, a: EntryId, b: EntryId, texts: &Texts) -> Candidate {
        let of_texts = texts.ratio(a, b);
        let is_named = of_texts >= AGREEING_RATIO;
        let chance =
            self.chance(a, b, if is_named { MOST_NAMED_RECURRENCES } else { f32::INFINITY });
        Candidate {
            ids: [a.min(b), a.max(b)].into(),
            anchor: a,
            side: Side::A,
            shape: Shape::Pair,
            scope: Scope::All,
            is_exact: self.timeline.difference(&[a, b]) == 0,
            lag: self.timeline.entry(a).day - self.timeline.entry(b).day,
            chance,
            ratio: (of_texts / chance).min(MOST_RATIO),
            log_odds: 0.0,
            weight: 0.0,
        }
    }
}
