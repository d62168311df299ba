//! The texts by which entries may be grouped, such as a party or a batch id.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use crate::reconcile::engine::evidence::texts::{MOST_COLUMNS, columns};
use crate::reconcile::transaction::Transaction;

const NO_PLACE: u32 = u32::MAX;

/// For each column and each place in a list of entries, the next place with the same text there.
pub struct Labels(Vec<Vec<u32>>);

/// The texts of a transaction, as the scope of a candidate numbers them.
pub fn label_columns(transaction: &Transaction) -> impl Iterator<Item = &str> {
    [transaction.currency()].into_iter().chain(columns(transaction))
}

impl Labels {
    /// `rows` has each entry's texts. Two with one hash would only make a pool larger.
    pub fn new<'a>(rows: impl ExactSizeIterator<Item = impl Iterator<Item = &'a str>>) -> Self {
        let len = rows.len();
        let mut hashes = vec![Vec::new(); MOST_COLUMNS];
        for (texts, place) in rows.zip(0u32..) {
            for (column, text) in hashes.iter_mut().zip(texts).filter(|own| !own.1.is_empty()) {
                column.push((FxBuildHasher.hash_one(text) as u32, place));
            }
        }
        let chain = |mut column: Vec<(u32, u32)>| {
            radsort::sort_by_key(&mut column, |&(hash, _)| hash);
            let mut next = Vec::new();
            for pair in column.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
                next.resize(len, NO_PLACE);
                next[pair[0].1 as usize] = pair[1].1;
            }
            next
        };
        Self(hashes.into_iter().map(chain).collect())
    }

    /// Shows `visit` each label that several in the `range` share: its column, and its ascending
    /// places from the start of the range.
    pub fn for_each_group(&self, range: Range<usize>, mut visit: impl FnMut(usize, &[usize])) {
        let mut is_grouped = vec![false; range.len()];
        let mut group = Vec::new();
        for (column, next) in self.0.iter().enumerate().filter(|(_, next)| !next.is_empty()) {
            let next = &next[range.clone()];
            let after = |&place: &usize| {
                Some(next[place] as usize - range.start).filter(|&later| later < next.len())
            };
            is_grouped.fill(false);
            for first in 0..next.len() {
                if !is_grouped[first] && after(&first).is_some() {
                    group.clear();
                    group.extend(std::iter::successors(Some(first), after));
                    group.iter().for_each(|&place| is_grouped[place] = true);
                    visit(column, &group);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_are_the_places_of_each_text_that_several_in_the_range_have() {
        let rows = ["x,p", "x,", "y,", "x,q", "z,q", "y,q", "x,r", "z,r"];
        let labels = Labels::new(rows.iter().map(|row| row.split(',')));
        let mut groups = Vec::new();
        labels.for_each_group(1..7, |column, places| groups.push((column, places.to_vec())));
        assert_eq!(groups, [(0, vec![0, 2, 5]), (0, vec![1, 4]), (1, vec![2, 3, 4])]);
    }
}
