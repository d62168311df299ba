//! One-to-one candidates, and the sure pairs from which the evidence is learnt.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::partners::{MOST_LOOKED_AT, Partners};
use crate::reconcile::currency;
use crate::reconcile::engine::candidate::{Candidate, Proposal};
use crate::reconcile::engine::evidence::Model;
use crate::reconcile::engine::parallel::for_both_sides;
use crate::reconcile::engine::roundness::common_unit;
use crate::reconcile::engine::timeline::{Entry, EntryId, Timeline};
use crate::reconcile::evidence::Shape;
use crate::solver::context::Context;

/// A pair is sure by its amount alone if it has no rival, and at most this chance.
const SURE_CHANCE: f64 = 0.1;
/// Of too many partners, the exact ones within the usual days are looked at if those are few, and
/// the ones that share a term with at most so many others.
const MOST_HOLDERS: usize = 128;
/// An entry's best candidates are kept.
const MOST_KEPT: usize = 8;

pub struct Pairs<'a> {
    timeline: &'a Timeline<'a>,
    pub partners: [Partners<'a>; 2],
    /// For each entry, how many equal amounts a window holds because its amount recurs.
    recurrences: Vec<f32>,
}

impl<'a> Pairs<'a> {
    pub fn new(timeline: &'a Timeline<'a>, context: &Context) -> Self {
        let window = 2.0 * timeline.reach() as f32 + 1.0;
        let share_of_days = (window / (timeline.days_covered + 1) as f32).min(1.0);
        let mut recurrences = vec![0.0; timeline.entries.len()];
        // A table of the amounts would miss the cache. Two with one hash would only add some doubt.
        let hash = |entry: &Entry| FxBuildHasher.hash_one((entry.key, entry.amount()));
        let ids = timeline.entries.iter().zip(0..);
        let mut amounts: Vec<(u32, EntryId)> =
            ids.map(|(entry, id)| (hash(entry) as u32, id)).collect();
        radsort::sort_by_key(&mut amounts, |&(hash, _)| hash);
        for same in amounts.chunk_by(|x, y| x.0 == y.0).filter(|same| same.len() > 2) {
            // Each event has about one entry on each side.
            let others = same.len() as f32 / 2.0 - 1.0;
            same.iter().for_each(|&(_, id)| recurrences[id as usize] = others * share_of_days);
        }
        let partners = for_both_sides(context, timeline, |side| Partners::new(timeline, side));
        Self { timeline, partners, recurrences }
    }

    /// The exact pair of the entry `a`, if it has no rival and chance does not explain it.
    pub fn sure(&self, a: EntryId) -> Option<[EntryId; 2]> {
        let only_one_for = |id: EntryId| {
            let (mut partners, are_all) =
                self.partners[self.timeline.entry(id).side.other()].of(id);
            partners.next().filter(|_| are_all && partners.next().is_none())
        };
        let b = only_one_for(a).filter(|&b| only_one_for(b).is_some())?;
        let Proposal { chance, recurrences, .. } = self.proposal(a, b, Shape::Pair);
        let is_exact = self.timeline.difference(&[a, b]) == 0;
        (is_exact && chance + recurrences <= SURE_CHANCE).then_some([a, b])
    }

    /// Whether so many of the other side have its amount that it hardly needs several to match.
    pub fn is_crowded(&self, id: EntryId, days: i32) -> bool {
        let entry = *self.timeline.entry(id);
        let mut equal = self.partners[entry.side.other()].equal_to(entry, days);
        self.recurrences[id as usize] >= 1.0 && equal.nth(MOST_KEPT).is_some()
    }

    /// How many would meet the `entry` by chance, among so many amounts for each multiple of the
    /// unit that it has in common with its `partner`.
    pub fn chance(&self, entry: Entry, partner: EntryId, amounts: impl Fn(i128) -> f64) -> f64 {
        let other = self.timeline.entry(partner);
        let unit = common_unit([entry.value, other.value].into_iter());
        // Even where no other amount is near, one could have been.
        let least = unit as f64 / (entry.value.abs() + unit) as f64;
        self.partners[other.side].chance(entry, partner, unit).max(least) * amounts(unit)
    }

    /// For two entries whose amounts are equal within the tolerance, or else opposite.
    pub fn proposal(&self, x: EntryId, y: EntryId, shape: Shape) -> Proposal {
        let [own, other] = [x, y].map(|id| *self.timeline.entry(id));
        let as_other =
            Entry { value: own.value.abs() * other.value.signum(), side: other.side, ..own };
        let off = (own.value.abs() - other.value.abs()).abs();
        // A partner that is off could as well have hit any amount that is less so.
        let as_close =
            |unit| self.timeline.width_as_close(own.value.abs(), off, unit) / unit as f64;
        Proposal {
            recurrences: self.recurrences[x as usize].max(self.recurrences[y as usize]).into(),
            ..Proposal::new([x, y].into(), x, shape, self.chance(as_other, y, as_close))
        }
    }

    /// Adds the best candidates of the entry `a`.
    pub fn propose(&self, a: EntryId, model: &Model, found: &mut Vec<Candidate>) {
        let Self { timeline, .. } = *self;
        let mut partners = self.partners_of(a, model);
        partners.retain(|&b| timeline.may_match(&[a, b]) && timeline.balances(&[a, b]));
        if partners.len() > MOST_KEPT {
            let own = timeline.entry(a);
            partners.sort_by_cached_key(|&b| {
                let width =
                    timeline.width_as_close(own.value.abs(), timeline.difference(&[a, b]).abs(), 1);
                let lag = own.day - timeline.entry(b).day;
                // The bits of positive floats are in their order.
                (width as f32 / (model.texts.ratio(a, b) * model.lags.ratio(lag))).to_bits()
            });
            partners.truncate(MOST_KEPT);
        }
        found.extend(partners.into_iter().map(|b| model.weigh(self.proposal(a, b, Shape::Pair))));
    }

    fn partners_of(&self, a: EntryId, model: &Model) -> Vec<EntryId> {
        let Self { timeline, partners: [_, ref index], .. } = *self;
        let entry = *timeline.entry(a);
        let if_few = |radius, days| {
            let slots = index.ranges_near(entry, radius, days).flatten().take(MOST_LOOKED_AT + 1);
            let ids: Vec<EntryId> = slots.map(|slot| index.slots[slot].id).collect();
            (ids.len() <= MOST_LOOKED_AT).then_some(ids)
        };
        if_few(timeline.radius(entry.value.abs()), timeline.max_days).unwrap_or_else(|| {
            let mut ids = if_few(0, model.usual_days).unwrap_or_default();
            ids.extend(self.linked_to(a, model, MOST_HOLDERS));
            ids.sort_unstable();
            ids.dedup();
            ids
        })
    }

    /// Those within the usual days that share a term with `id`, if at `most` so many have it there.
    pub fn linked_to(
        &self,
        id: EntryId,
        model: &Model,
        most: usize,
    ) -> impl Iterator<Item = EntryId> {
        let other = self.timeline.entry(id).side.other();
        let holders = model.texts.terms(id).map(move |term| model.texts.holders(term, other));
        let holders = holders.map(move |ids| self.timeline.within(ids, id, model.usual_days));
        holders.filter(move |ids| ids.len() <= most).flatten().copied()
    }

    /// Adds the candidates in which `id` cancels an entry of its own side.
    pub fn propose_cancelling(&self, id: EntryId, model: &Model, found: &mut Vec<Candidate>) {
        let own = *self.timeline.entry(id);
        let opposite = Entry { value: -own.value, ..own };
        let others = self.partners[own.side].equal_to(opposite, self.timeline.max_days);
        let in_currency = |&other: &EntryId| {
            currency::agree([own.currency, self.timeline.entry(other).currency].into_iter())
        };
        let mut others: Vec<EntryId> = others.take(MOST_HOLDERS).filter(in_currency).collect();
        others.sort_by_key(|&other| self.timeline.span(&[id, other]));
        let weigh = |&other: &EntryId| model.weigh(self.proposal(id, other, Shape::Cancelling));
        found.extend(others.iter().take(MOST_KEPT).map(weigh));
    }
}
