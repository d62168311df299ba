//! Matches of three entries or more, shortest first.
//!
//! Sets with mixed signs, or with several entries on both sides, balance by chance so often that they
//! would take the rows of true, longer matches. Where chance explains one, it waits until all sizes have had their turn.

use std::collections::BTreeMap;

use super::book::Book;
use super::scope::{Nearby, Shape, chance};
use super::{Found, in_parallel};
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::Context;

/// A mixed match that chance would give more often than this waits.
const WAITS_ABOVE: f64 = 0.1;
/// Matches of one anchor that are compared. From `FLOOD` mixed ones on, chance is taken for granted.
const MOST_PLAIN: usize = 32;
const FLOOD: usize = 4;
/// One size's steps, shared among its anchors; but none gets fewer than `LEAST_STEPS`.
const SIZE_STEPS: u64 = 2_000_000_000;
const LEAST_STEPS: u64 = 100_000;
/// Few enough that a busy day is shared among threads.
const ANCHORS_PER_LIST: usize = 16;
const FREE: u8 = u8::MAX;
const TAKEN_LAST: u8 = FREE - 1;

pub struct Grouper<'a> {
    book: &'a Book,
    context: &'a Context<'a>,
    /// For each entry, the size in whose turn it was taken.
    taken: Vec<u8>,
    /// For each entry, a bit for each size at which it is in two or more possible matches.
    contested: Vec<u64>,
    pub groups: Vec<Vec<u32>>,
    /// For each size, the anchors whose search was cut short.
    unsearched: BTreeMap<usize, Vec<u32>>,
}

struct Finds {
    /// Each match, and whether it may be taken now.
    matches: Vec<(Vec<u32>, bool)>,
    is_complete: bool,
}

impl<'a> Grouper<'a> {
    pub fn new(
        book: &'a Book,
        paired: impl Iterator<Item = u32>,
        context: &'a Context<'a>,
    ) -> Self {
        let mut taken = vec![FREE; book.entries.len()];
        paired.for_each(|id| taken[id as usize] = 2);
        Self {
            book,
            context,
            contested: vec![0; taken.len()],
            taken,
            groups: Vec::new(),
            unsearched: BTreeMap::new(),
        }
    }

    /// The entries that were free when `size` had its turn; ascending.
    fn free_at(&self, size: u8) -> Vec<u32> {
        (0..self.taken.len() as u32).filter(|&id| self.taken[id as usize] >= size).collect()
    }

    /// On a halt, the size whose turn it was.
    pub fn run(&mut self, max_size: usize) -> Result<(), usize> {
        let mut waiting = Vec::new();
        for size in 3..=max_size {
            let anchors = self.free_at(FREE);
            waiting.push((size, self.take_all(anchors, size, size as u8).map_err(|_| size)?));
        }
        waiting.iter_mut().for_each(|(_, anchors)| anchors.sort_unstable());
        waiting.into_iter().try_for_each(|(size, anchors)| {
            self.take_all(anchors, size, TAKEN_LAST).map(drop).map_err(|_| size)
        })
    }

    /// The matches of each of `anchors`, which share a key and a day.
    fn search(
        &self,
        free: &[u32],
        anchors: &[u32],
        size: usize,
        is_last: bool,
        steps: u64,
        ticker: &mut Ticker,
    ) -> Flow<Vec<Finds>> {
        let (book, nearby) = (self.book, Nearby::new(self.book, free, anchors[0], ticker)?);
        let search_from = |&anchor: &u32| {
            let (plain, all_plain) =
                nearby.scope(anchor, Shape::Plain, size).matches(MOST_PLAIN, steps, ticker)?;
            let (any, all) = nearby.scope(anchor, Shape::Any, size).matches(
                if is_last { MOST_PLAIN } else { FLOOD },
                steps,
                ticker,
            )?;
            let mut matches: Vec<_> = plain.into_iter().map(|ids| (ids, true)).collect();
            for ids in any {
                let is_due = is_last
                    || Shape::of(book, &ids).0 == Shape::Plain
                    || (all && chance(book, free, &ids, ticker)? <= WAITS_ABOVE);
                matches.push((ids, is_due));
            }
            matches.iter_mut().for_each(|found| found.0.sort_unstable());
            Ok(Finds { matches, is_complete: all && all_plain })
        };
        anchors.iter().map(search_from).collect()
    }

    /// Takes matches of `size` until none is due. Returns the anchors of those that wait.
    fn take_all(&mut self, mut anchors: Vec<u32>, size: usize, turn: u8) -> Flow<Vec<u32>> {
        let (book, mut waiting) = (self.book, Vec::new());
        anchors.retain(|&anchor| self.taken[anchor as usize] == FREE);
        let steps = (SIZE_STEPS / anchors.len().max(1) as u64).max(LEAST_STEPS);
        while !anchors.is_empty() {
            let free = self.free_at(FREE);
            let place = |id: &u32| (book.entry(*id).key, book.entry(*id).day);
            let days: Vec<&[u32]> = anchors
                .chunk_by(|x, y| place(x) == place(y))
                .flat_map(|day| day.chunks(ANCHORS_PER_LIST.max(day.len() / 64)))
                .collect();
            let finds = in_parallel(self.context, &days, |day, ticker| {
                self.search(&free, day, size, turn == TAKEN_LAST, steps, ticker)
            })?;
            let finds: Vec<Finds> = finds.into_iter().flatten().collect();
            let mut matches: Vec<_> = finds.iter().flat_map(|finds| &finds.matches).collect();
            matches.sort_by_cached_key(|(ids, is_due)| {
                let off = book.difference(ids).abs();
                let (shape, anchor) = Shape::of(book, ids);
                let distances: i64 =
                    ids.iter().map(|&id| i64::from(book.span(&[id, anchor]))).sum();
                (off != 0, book.span(ids), off, shape, distances, ids.clone(), !is_due)
            });
            matches.dedup_by_key(|found| &found.0);
            let mut seen = rustc_hash::FxHashSet::default();
            for &id in matches.iter().flat_map(|found| &found.0) {
                self.contested[id as usize] |= u64::from(!seen.insert(id)) << size;
            }
            for (ids, _) in matches.into_iter().filter(|found| found.1) {
                if ids.iter().all(|&id| self.taken[id as usize] == FREE) {
                    ids.iter().for_each(|&id| self.taken[id as usize] = turn);
                    self.groups.push(ids.clone());
                }
            }
            // An anchor that lost its rows to others may have more matches than were listed.
            let mut again = Vec::new();
            for (anchor, finds) in anchors
                .into_iter()
                .zip(finds)
                .filter(|(anchor, _)| self.taken[*anchor as usize] == FREE)
            {
                match finds.matches.iter().map(|found| found.1).max() {
                    Some(true) => again.push(anchor),
                    Some(false) => waiting.push(anchor),
                    None if !finds.is_complete => {
                        self.unsearched.entry(size).or_default().push(anchor)
                    }
                    None => {}
                }
            }
            anchors = again;
        }
        Ok(waiting)
    }

    /// For each size, the number of unmatched entries whose search was cut short.
    pub fn gaps(&self) -> impl Iterator<Item = (usize, usize)> {
        let unmatched = |anchors: &[u32]| {
            anchors.iter().filter(|&&anchor| self.taken[anchor as usize] == FREE).count()
        };
        self.unsearched
            .iter()
            .map(move |(&size, anchors)| (size, unmatched(anchors)))
            .filter(|gap| gap.1 > 0)
    }

    /// Each match among the entries that were free in its size's turn. After a limit, chances stay unknown.
    pub fn judge(&self) -> Vec<Found> {
        let mut by_size = BTreeMap::<usize, Vec<&Vec<u32>>>::new();
        self.groups.iter().for_each(|ids| by_size.entry(ids.len()).or_default().push(ids));
        let judge_size = |(size, groups): (usize, Vec<&Vec<u32>>)| {
            let free = self.free_at(size as u8);
            let chances = in_parallel(self.context, &groups, |ids, ticker| {
                chance(self.book, &free, ids, ticker)
            });
            let found = |(index, ids): (usize, &Vec<u32>)| Found {
                ids: ids.clone(),
                ambiguous: ids.iter().any(|&id| self.contested[id as usize] >> size & 1 == 1),
                chance: chances.as_ref().ok().map(|chances| chances[index]),
            };
            groups.into_iter().enumerate().map(found).collect::<Vec<_>>()
        };
        by_size.into_iter().flat_map(judge_size).collect()
    }
}
