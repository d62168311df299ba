//! The texts by which entries may be grouped, such as a party or a batch id.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::texts::{Texts, columns};
use crate::reconcile::matching::timeline::{EntryId, Timeline};

/// Later columns seldom name a party or a batch.
const MOST_COLUMNS: usize = 10;
const NO_LABEL: u32 = 0;

/// For each column and entry, a hash of its text there.
pub struct Labels(Vec<Vec<u32>>);

/// Several places in a list of entries that have one label.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Outline {
    first: usize,
    last: usize,
    pub len: usize,
}

/// The texts of an entry, as [`Scope::Column`](super::candidate::Scope) numbers them.
pub fn label_columns<'a>(texts: &Texts<'a>, id: EntryId) -> impl Iterator<Item = &'a str> {
    let transaction = texts.transaction(id);
    [transaction.currency()].into_iter().chain(columns(transaction))
}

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

    /// Shows `visit` each label that several of the `ids` share: its column, its outline, and its
    /// ascending places among them.
    pub fn for_each_group(
        &self,
        ids: &[EntryId],
        mut visit: impl FnMut(usize, Outline, &mut dyn Iterator<Item = usize>),
    ) {
        let mut outlines = FxHashMap::with_capacity_and_hasher(ids.len(), FxBuildHasher);
        let mut next_alike = vec![0; ids.len()];
        for (column, labels) in self.0.iter().enumerate() {
            let labelled = ids.iter().map(|&id| labels[id as usize]).enumerate();
            for (place, label) in labelled.filter(|&(_, label)| label != NO_LABEL) {
                let empty = Outline { first: place, last: place, len: 0 };
                let outline = outlines.entry(label).or_insert(empty);
                next_alike[outline.last] = place;
                outline.last = place;
                outline.len += 1;
            }
            for (_, outline) in outlines.drain().filter(|(_, outline)| outline.len > 1) {
                let next = |&place: &usize| Some(next_alike[place]);
                let places = std::iter::successors(Some(outline.first), next);
                visit(column, outline, &mut places.take(outline.len));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_are_the_places_of_each_label_that_several_have() {
        let labels = Labels(vec![vec![7, 9, 7, 3, 9, 7], vec![NO_LABEL, NO_LABEL, 5, 5, 5, 1]]);
        let mut groups = Vec::new();
        labels.for_each_group(&[0, 1, 2, 4, 5], |column, _, places| {
            groups.push((column, places.collect::<Vec<_>>()));
        });
        groups.sort();
        assert_eq!(groups, [(0, vec![0, 2, 4]), (0, vec![1, 3]), (1, vec![2, 3])]);
    }
}
