//! The lists of open entries in which an anchor's parts are looked for.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::labels::{Labels, label_columns};
use super::value::Value;
use crate::reconcile::engine::candidate::Scope;
use crate::reconcile::engine::evidence::texts::Texts;
use crate::reconcile::engine::evidence::words::Kind;
use crate::reconcile::engine::parallel::for_both_sides;
use crate::reconcile::engine::timeline::{EntryId, Timeline, places_within};
use crate::solver::context::Context;

/// Of a longer window, only the entries nearest to the anchor are looked at.
pub const MOST_NEARBY: usize = 4096;
/// The most pools of one anchor's words, and the least rarity of such a word.
const MOST_WORD_POOLS: usize = 3;
const LEAST_RARITY: f32 = 1.5;
/// A number with more holders is a date or an account rather than a reference.
const MOST_NAMED: usize = 4;

/// An entry that may be a part.
#[derive(Clone, Copy)]
pub struct Item<V> {
    pub value: V,
    pub id: EntryId,
    pub day: i32,
}

/// Entries of one side and key, in the order of time.
pub struct Pool<V> {
    pub scope: Scope,
    pub items: Vec<Item<V>>,
    /// The magnitudes of its positive values together, and of its negative ones.
    pub totals: [V; 2],
}

impl<V: Value> Pool<V> {
    pub fn new(scope: Scope, items: Vec<Item<V>>) -> Self {
        let values = || items.iter().map(|item| item.value);
        let positive = values().map(|value| value.max(V::ZERO)).sum();
        let totals = [positive, positive - values().sum()];
        Self { scope, items, totals }
    }

    pub fn share_of(&self, all: &Self) -> f64 {
        self.items.len() as f64 / all.items.len().max(self.items.len()) as f64
    }
}

/// The entries that may be parts in one round.
pub struct OpenEntries<'a> {
    pub timeline: &'a Timeline<'a>,
    pub texts: &'a Texts<'a>,
    is_open: Vec<bool>,
    /// Those of each side, ascending.
    sides: [(Vec<EntryId>, Labels); 2],
}

impl<'a> OpenEntries<'a> {
    pub fn new(
        timeline: &'a Timeline<'a>,
        texts: &'a Texts<'a>,
        mut is_open: Vec<bool>,
        context: &Context,
    ) -> Self {
        // A zero would fit into any set, and explain nothing.
        for (is_open, entry) in is_open.iter_mut().zip(&timeline.entries) {
            *is_open &= entry.value != 0;
        }
        let sides = for_both_sides(context, timeline, |side| {
            let ids: Vec<_> = timeline.ids_of(side).filter(|&id| is_open[id as usize]).collect();
            let rows = ids.iter().map(|&id| label_columns(timeline.transaction(id)));
            let labels = Labels::new(rows);
            (ids, labels)
        });
        Self { timeline, texts, is_open, sides }
    }

    pub fn pool<V: Value>(&self, scope: Scope, ids: &[EntryId]) -> Pool<V> {
        let item = |&id: &EntryId| {
            let entry = self.timeline.entry(id);
            Item { value: V::narrow(entry.value), id, day: entry.day }
        };
        Pool::new(scope, ids.iter().map(item).collect())
    }

    /// What all anchors of one side, key and day share: first a pool of all nearby entries of the
    /// other side, and then one for each value that several have in a column.
    pub fn shared_pools<V: Value>(&self, anchor: EntryId, window: &Range<EntryId>) -> Vec<Pool<V>> {
        let side = self.timeline.entry(anchor).side.other();
        let (ids, labels) = &self.sides[side];
        let near = nearest(ids, anchor, window, MOST_NEARBY);
        let mut pools = vec![self.pool(Scope::All, &ids[near.clone()])];
        let mut seen = FxHashSet::default();
        labels.for_each_group(near.clone(), |column, places| {
            let outline = (places[0], places[places.len() - 1], places.len());
            if places.len() < near.len() && seen.insert(outline) {
                let items = places.iter().map(|&place| pools[0].items[place]).collect();
                pools.push(Pool::new(Scope::Column(column as u8), items));
            }
        });
        pools
    }

    /// The holders of each of the anchor's rarest words, and the entries whose numbers it names.
    pub fn linked_to(&self, anchor: EntryId, window: &Range<EntryId>) -> Vec<Vec<EntryId>> {
        let side = self.timeline.entry(anchor).side.other();
        let mut lists: Vec<Vec<EntryId>> = Vec::new();
        let mut named = Vec::new();
        for term in self.texts.terms(anchor).filter(|term| term.rarity[side] >= LEAST_RARITY) {
            let holders = self.texts.holders(term, side);
            let near = holders[nearest(holders, anchor, window, MOST_NEARBY)].iter().copied();
            let open = near.filter(|&id| self.is_open[id as usize]);
            if term.kind() == Kind::Number && holders.len() <= MOST_NAMED {
                named.extend(open);
            } else {
                lists.push(open.collect());
            }
        }
        lists.retain(|ids| !ids.is_empty());
        // A single entry can only be an invoice less a fee, so those come last.
        lists.sort_unstable_by(|x, y| (x.len() == 1, x.len(), x).cmp(&(y.len() == 1, y.len(), y)));
        lists.dedup();
        lists.truncate(MOST_WORD_POOLS);
        named.sort_unstable();
        named.dedup();
        lists.extend((!named.is_empty() && !lists.contains(&named)).then_some(named));
        lists
    }
}

/// The places of the ascending `ids` that are in the anchor's `window`, and at `most` so many.
pub fn nearest(
    ids: &[EntryId],
    anchor: EntryId,
    window: &Range<EntryId>,
    most: usize,
) -> Range<usize> {
    let near = places_within(ids, window);
    if near.len() <= most {
        return near;
    }
    let middle = ids.partition_point(|&id| id < anchor);
    let start = middle.saturating_sub(most / 2).clamp(near.start, near.end - most);
    start..start + most
}
