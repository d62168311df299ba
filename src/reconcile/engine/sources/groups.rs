//! Candidates of one entry, the anchor, against several of the other side, its parts.

use super::pairs::Pairs;
use super::pools::{Item, MOST_NEARBY, OpenEntries, Pool};
use super::runs::{Runs, may_hold_a_run};
use super::sequence::{Sequences, View};
use super::value::Value;
use super::wanted::{Hit, Wanted};
use super::{fees, subsets};
use crate::model::limits::{Flow, Ticker};
use crate::model::side::Side;
use crate::reconcile::engine::candidate::{Candidate, Proposal, Scope};
use crate::reconcile::engine::evidence::{MOST_FOR_NAMING, Model};
use crate::reconcile::engine::roundness::common_unit;
use crate::reconcile::engine::timeline::{Entry, EntryId, Timeline};

/// Both signs are tried together in a pool this small, for subsets and for runs, or where at most
/// this share has the other sign. Whole days are always tried.
const MOST_MIXED_FOR_SUBSETS: usize = 40;
const MOST_MIXED_FOR_RUNS: usize = 12;
const MOST_REFUND_SHARE: f64 = 0.2;
/// A larger pool is searched only on the side of the anchor where parts nearly always lie.
const MOST_TWO_SIDED_POOL: usize = 12;
/// Subsets are looked for while chance would give at most so many.
const MOST_CHANCE: f64 = 1.0;
/// The same in a pool that still holds paired entries.
const MOST_CHANCE_AMONG_PAIRED: f64 = 0.01;
/// Sets with both signs are rarer, and get this share of either.
const NETTED_SHARE: f64 = 0.1;
/// An anchor's best candidates are kept, from at most so many hits in each pool.
const MOST_KEPT: usize = 12;
const MOST_HITS: usize = 64;
/// Entries that the anchor names, with so much evidence, spare it the first round's wider pools. If
/// they lose their rows after all, it is searched again.
const DECISIVE_RATIO: f32 = 1e4;
const STEPS_PER_ITEM: usize = 16;

pub struct GroupSearch<'a> {
    pub model: &'a Model<'a>,
    pub pairs: &'a Pairs<'a>,
    pub open: OpenEntries<'a>,
    /// How far from its anchor a part may be.
    pub days: i32,
    /// Whether parts may be in pairs that no text supports, or that have a rival.
    pub is_among_paired: bool,
    pub later_side: Option<Side>,
    pub most_parts: usize,
    pub steps_per_anchor: u64,
}

/// An invoice and its own credit note fit into any sum, so no sum says that they belong to it.
fn drop_cancelling(parts: &mut Vec<EntryId>, timeline: &Timeline) {
    let value = |id: EntryId| timeline.entry(id).value;
    let mut negative: Vec<EntryId> = parts.iter().copied().filter(|&id| value(id) < 0).collect();
    if negative.len() == parts.len() {
        return;
    }
    parts.retain(|&id| {
        let opposite = negative.iter().position(|&other| value(other) == -value(id));
        value(id) > 0 && opposite.map(|place| negative.swap_remove(place)).is_none()
    });
    parts.append(&mut negative);
}

/// The same holds for any parts that cancel, which shows where an exact group holds another.
fn drop_padded(groups: &mut Vec<Candidate>) {
    let exact: Vec<_> =
        groups.iter().filter(|own| own.is_exact).map(|own| own.ids.clone()).collect();
    let holds = |ids: &[EntryId], other: &[EntryId]| {
        other.len() < ids.len() && other.iter().all(|id| ids.binary_search(id).is_ok())
    };
    groups.retain(|own| !own.is_exact || !exact.iter().any(|other| holds(&own.ids, other)));
}

impl GroupSearch<'_> {
    /// The `anchors` have one side, key and day.
    pub fn propose<V: Value>(
        &self,
        anchors: &[EntryId],
        found: &mut Vec<Candidate>,
        ticker: &mut Ticker,
    ) -> Flow {
        let timeline = self.open.timeline;
        let largest = anchors.iter().map(|&anchor| timeline.entry(anchor).value.abs()).max();
        let radius = V::narrow(timeline.radius(largest.unwrap_or(0)));
        let view = |pool| View::new(pool, radius);
        let window = timeline.window(anchors[0], self.days);
        let shared: Vec<View<V>> =
            self.open.shared_pools(anchors[0], &window).into_iter().map(view).collect();
        let nearby = &shared[0].pool;
        ticker.spend(nearby.items.len() * shared.len().ilog2() as usize + 1)?;

        // Of a day with far more entries, the nearest are no likelier than any others.
        let is_a_scrap = nearby.items.len() == MOST_NEARBY
            && nearby.items[0].day == nearby.items[MOST_NEARBY - 1].day;
        let shared = &shared[usize::from(is_a_scrap)..];
        for &anchor in anchors {
            let mut own = Vec::new();
            ticker.within(self.steps_per_anchor, |ticker| {
                for ids in self.open.linked_to(anchor, &window) {
                    let linked = view(self.open.pool(Scope::Linked, &ids));
                    self.add_candidates(anchor, &linked, nearby, &mut own, ticker)?;
                }
                let is_decided = |group: &Candidate| group.ratio >= DECISIVE_RATIO;
                let is_spared = self.is_among_paired && own.iter().any(is_decided);
                if is_spared || self.pairs.is_crowded(anchor, self.days) {
                    return Ok(());
                }
                let add = |view| self.add_candidates(anchor, view, nearby, &mut own, ticker);
                shared.iter().try_for_each(add)
            })?;
            drop_padded(&mut own);
            own.sort_by(|x, y| y.ratio.total_cmp(&x.ratio));
            found.extend(own.into_iter().take(MOST_KEPT));
        }
        Ok(())
    }

    #[inline]
    fn add_candidates<V: Value>(
        &self,
        anchor: EntryId,
        view: &View<V>,
        nearby: &Pool<V>,
        found: &mut Vec<Candidate>,
        ticker: &mut Ticker,
    ) -> Flow {
        let pool = &view.pool;
        let timeline = self.open.timeline;
        let value = timeline.entry(anchor).value;
        let target = V::narrow(value.abs());
        let radius = V::narrow(timeline.radius(value.abs()));
        if value == 0 || pool.totals[usize::from(value > 0)] < target - radius {
            return ticker.spend(1);
        }
        let wanted =
            Wanted { target, radius, most_parts: self.most_parts, max_days: timeline.max_days };
        let mut hits = self.search(timeline.entry(anchor), &wanted, view, nearby, ticker)?;
        if !hits.is_empty() {
            hits.sort_by(|x, y| x.density.total_cmp(&y.density));
            let judge = |hit| self.candidate(anchor, hit, pool, pool.share_of(nearby));
            found.extend(hits.into_iter().filter_map(judge).take(MOST_HITS));
        }
        Ok(())
    }

    fn search<V: Value>(
        &self,
        entry: &Entry,
        wanted: &Wanted<V>,
        view: &View<V>,
        nearby: &Pool<V>,
        ticker: &mut Ticker,
    ) -> Flow<Vec<Hit>> {
        let pool = &view.pool;
        let mut hits = Vec::new();
        let most_chance = match (pool.scope, self.is_among_paired) {
            (Scope::Column(_), true) => 0.0,
            (Scope::Column(_), false) => pool.share_of(nearby) * MOST_CHANCE,
            (Scope::All, true) => MOST_CHANCE_AMONG_PAIRED,
            _ => MOST_CHANCE,
        };
        if most_chance == 0.0 && !may_hold_a_run(&pool.items, entry.value > 0, wanted) {
            return ticker.spend(pool.items.len()).map(|()| hits);
        }
        let sign = |value: V| if entry.value > 0 { -value } else { value };
        let towards_target = |item: &Item<V>| Item { value: sign(item.value), ..*item };
        let Sequences { counting, mixed } = view.sequences(entry.value > 0, || {
            self.in_reach(pool, entry).iter().map(towards_target).collect()
        });
        let items = &counting.items;
        if pool.scope == Scope::Linked {
            let all = || nearby.items.iter().map(towards_target);
            fees::find(items, all, wanted, &mut hits, ticker)?;
        }
        ticker.spend(STEPS_PER_ITEM * mixed.as_ref().unwrap_or(counting).items.len())?;
        if items.len() > 1 {
            Runs::new(counting, wanted).find(pool.scope, &mut hits, ticker)?;
        }
        subsets::find(counting, wanted, entry.day, most_chance, &mut hits, ticker)?;

        let Some(mixed) = mixed.as_ref().filter(|_| !items.is_empty()) else { return Ok(hits) };
        let refunds = mixed.items.len() - items.len();
        let items = &mixed.items;
        let are_refunds_few = refunds as f64 <= MOST_REFUND_SHARE * items.len() as f64;
        let is_short = pool.scope == Scope::Linked || items.len() <= MOST_MIXED_FOR_RUNS;
        if are_refunds_few || is_short {
            Runs::new(mixed, wanted).find(pool.scope, &mut hits, ticker)?;
        } else {
            Runs::new(mixed, wanted).find_days(false, &mut hits, ticker)?;
        }
        if are_refunds_few || is_short || items.len() <= MOST_MIXED_FOR_SUBSETS {
            subsets::find(mixed, wanted, entry.day, NETTED_SHARE * most_chance, &mut hits, ticker)?;
        }
        Ok(hits)
    }

    fn in_reach<'p, V>(&self, pool: &'p Pool<V>, anchor: &Entry) -> &'p [Item<V>] {
        let items = &pool.items[..];
        let is_narrowed = pool.scope != Scope::Linked && items.len() > MOST_TWO_SIDED_POOL;
        let first_from = |day| items.partition_point(|item| item.day < day);
        match self.later_side.filter(|_| is_narrowed) {
            None => items,
            Some(side) if side == anchor.side => &items[..first_from(anchor.day + 1)],
            Some(_) => &items[first_from(anchor.day)..],
        }
    }

    /// `None` if the hit breaks a rule. `share` is the `pool`'s of all nearby entries.
    fn candidate<V>(
        &self,
        anchor: EntryId,
        mut hit: Hit,
        pool: &Pool<V>,
        share: f64,
    ) -> Option<Candidate> {
        let timeline = self.open.timeline;
        drop_cancelling(&mut hit.parts, timeline);
        let ids = [&hit.parts[..], &[anchor]].concat();
        let has_size = (2..=self.most_parts).contains(&hit.parts.len());
        let is_padded_pair =
            hit.parts.iter().any(|&part| timeline.difference(&[anchor, part]) == 0);
        if is_padded_pair || !(has_size && timeline.may_match(&ids) && timeline.balances(&ids)) {
            return None;
        }
        let off = timeline.difference(&ids).abs();
        let unit = common_unit(ids.iter().map(|&id| timeline.entry(id).value));
        let entry = timeline.entry(anchor);
        let chance = hit.density * timeline.width_as_close(entry.value.abs(), off, unit);
        // Texts tell which pool the anchor's parts are in, and within all entries, where.
        let most = match pool.scope {
            Scope::All => pool.items.len() as f64 / hit.parts.len() as f64,
            _ => 1.0,
        };
        Some(self.model.weigh(Proposal {
            scope: pool.scope,
            share: share * hit.share_of_shape * self.model.share_within(self.days),
            most_for_texts: MOST_FOR_NAMING * most / share,
            ..Proposal::new(ids.into(), anchor, hit.shape, chance)
        }))
    }
}
