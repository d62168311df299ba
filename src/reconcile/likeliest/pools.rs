//! The lists of open entries in which an anchor's parts are looked for.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::candidate::Scope;
use super::texts::{Texts, columns};
use super::words::Kind;
use crate::model::side::Side;
use crate::reconcile::matching::timeline::{EntryId, Timeline};

/// Of a longer window, only the entries nearest to the anchor are looked at.
const MOST_NEARBY: usize = 4096;
/// Later columns seldom name a party or a batch.
const MOST_COLUMNS: usize = 10;
/// The most pools of one anchor's words, and the least rarity of such a word.
const MOST_WORD_POOLS: usize = 3;
const LEAST_RARITY: f32 = 1.5;
/// A number with more holders is a date or an account rather than a reference.
const MOST_NAMED: usize = 4;
const NO_LABEL: u32 = 0;

/// An entry that may be a part.
#[derive(Clone, Copy)]
pub struct Item {
    pub value: i128,
    pub id: EntryId,
    pub day: i32,
}

/// Entries of one side and key, in the order of time.
pub struct Pool {
    pub scope: Scope,
    pub items: Vec<Item>,
    /// The magnitudes of its positive values together, and of its negative ones.
    pub totals: [i128; 2],
}

impl Pool {
    fn new(scope: Scope, ids: impl Iterator<Item = EntryId>, timeline: &Timeline) -> Self {
        let item = |id| Item { value: timeline.entry(id).value, id, day: timeline.entry(id).day };
        let items: Vec<Item> = ids.map(item).collect();
        let mut totals = [0; 2];
        for item in &items {
            totals[usize::from(item.value < 0)] += item.value.abs();
        }
        Self { scope, items, totals }
    }

    pub fn share_of(&self, all: &Self) -> f64 {
        self.items.len() as f64 / all.items.len().max(self.items.len()) as f64
    }
}

/// For each column and entry, a hash of its text there.
pub struct Labels(Vec<Vec<u32>>);

impl Labels {
    pub fn new(timeline: &Timeline, texts: &Texts) -> Self {
        let count = timeline.entries.len();
        let mut labels = Vec::new();
        for id in 0..count {
            let own = label_columns(texts, id as EntryId).take(MOST_COLUMNS);
            for (column, text) in own.enumerate().filter(|(_, text)| !text.is_empty()) {
                labels.resize_with(labels.len().max(column + 1), || vec![NO_LABEL; count]);
                labels[column][id] = FxBuildHasher.hash_one(text) as u32 | 1;
            }
        }
        Self(labels)
    }
}

/// The texts of an entry by which it may be grouped, as [`Scope::Column`] numbers them.
pub fn label_columns<'a>(texts: &Texts<'a>, id: EntryId) -> impl Iterator<Item = &'a str> {
    let transaction = texts.transaction(id);
    [transaction.currency()].into_iter().chain(columns(transaction))
}

/// The entries that may be parts in one round.
pub struct OpenEntries<'a> {
    pub timeline: &'a Timeline,
    pub texts: &'a Texts<'a>,
    labels: &'a Labels,
    is_open: Vec<bool>,
    /// Of each side, ascending.
    ids: [Vec<EntryId>; 2],
}

impl<'a> OpenEntries<'a> {
    pub fn new(
        timeline: &'a Timeline,
        texts: &'a Texts<'a>,
        labels: &'a Labels,
        mut is_open: Vec<bool>,
    ) -> Self {
        // A zero would fit into any set, and explain nothing.
        for (is_open, entry) in is_open.iter_mut().zip(&timeline.entries) {
            *is_open &= entry.value != 0;
        }
        let of_side = |side| timeline.ids_of(side).filter(|&id| is_open[id as usize]).collect();
        let ids = Side::BOTH.map(of_side);
        Self { timeline, texts, labels, is_open, ids }
    }

    fn nearest<'i>(&self, ids: &'i [EntryId], anchor: EntryId) -> &'i [EntryId] {
        let near = self.timeline.near(ids, anchor);
        let middle = near.partition_point(|&id| id < anchor);
        let start = middle.saturating_sub(MOST_NEARBY / 2);
        let start = start.min(near.len().saturating_sub(MOST_NEARBY));
        &near[start..near.len().min(start + MOST_NEARBY)]
    }

    /// What all anchors of one side, key and day share: first a pool of all nearby entries of the
    /// other side, and then one for each value that several have in a column.
    pub fn shared_pools(&self, anchor: EntryId) -> Vec<Pool> {
        let side = self.timeline.entry(anchor).side.other();
        let near = self.nearest(&self.ids[side], anchor);
        let mut pools = vec![Pool::new(Scope::All, near.iter().copied(), self.timeline)];
        let outline = |ids: &[(u32, EntryId)]| (ids[0].1, ids[ids.len() - 1].1, ids.len());
        let mut seen = FxHashSet::default();
        let mut labelled = Vec::with_capacity(near.len());
        for (column, labels) in self.labels.0.iter().enumerate() {
            labelled.clear();
            labelled.extend(near.iter().map(|&id| (labels[id as usize], id)));
            labelled.retain(|&(label, _)| label != NO_LABEL);
            radsort::sort_by_key(&mut labelled, |&(label, _)| label);
            for group in labelled.chunk_by(|x, y| x.0 == y.0) {
                if (2..near.len()).contains(&group.len()) && seen.insert(outline(group)) {
                    let ids = group.iter().map(|&(_, id)| id);
                    pools.push(Pool::new(Scope::Column(column as u8), ids, self.timeline));
                }
            }
        }
        pools
    }

    /// A pool for each of the anchor's rarest words, and one of the entries whose numbers it names.
    pub fn linked_pools(&self, anchor: EntryId) -> Vec<Pool> {
        let side = self.timeline.entry(anchor).side.other();
        let mut lists: Vec<Vec<EntryId>> = Vec::new();
        let mut named = Vec::new();
        for term in self.texts.terms(anchor).filter(|term| term.rarity[side] >= LEAST_RARITY) {
            let holders = self.texts.holders(term, side);
            let near = self.nearest(holders, anchor).iter().copied();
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
        let pool = |ids: Vec<EntryId>| Pool::new(Scope::Linked, ids.into_iter(), self.timeline);
        lists.into_iter().map(pool).collect()
    }
}
