//! The entries that can join one anchor in a match, and the search among them.

use std::ops::Range;

use super::book::{Book, Entry, is_multiple, roundness};
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::sum::{Term, Window};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::random::Random;

const INDEX_BYTES: usize = 32 << 20;
/// Near misses that suffice to judge a chance, and the most that are counted.
const ENOUGH_MISSES: usize = 6;
const MOST_MISSES: usize = 48;
const CHANCE_STEPS: u64 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// The anchor against several of the other file, all of its sign: a payment of invoices.
    Plain,
    /// The anchor against several of the other file, of any sign: a payment net of a fee.
    Netted,
    /// The anchor and any later entries of both files.
    Any,
}

impl Shape {
    /// The narrowest shape of a match, and its anchor.
    pub fn of(book: &Book, ids: &[u32]) -> (Self, u32) {
        let is_alone = |&id: &u32| {
            ids.iter().filter(|&&other| book.entry(other).is_b == book.entry(id).is_b).count() == 1
        };
        let placed = |id: u32| (*book.entry(id), id);
        let is_plain = |single: u32| {
            ids.iter().all(|&id| id == single || Self::Plain.admits(&placed(single), &placed(id)))
        };
        match ids.iter().copied().find(is_alone) {
            Some(single) if is_plain(single) => (Self::Plain, single),
            Some(single) => (Self::Netted, single),
            None => (Self::Any, ids.iter().copied().min().unwrap_or(0)),
        }
    }

    fn admits(self, (own, anchor): &(Entry, u32), (other, id): &(Entry, u32)) -> bool {
        match self {
            Self::Plain => own.is_b != other.is_b && own.value.signum() == -other.value.signum(),
            Self::Netted => own.is_b != other.is_b,
            Self::Any => id > anchor,
        }
    }
}

/// The free entries around one key and day, which all anchors of that day share.
pub struct Nearby<'a> {
    book: &'a Book,
    /// By value; equal ones by file, and then nearest first.
    entries: Vec<(Entry, u32)>,
    /// Runs of entries that differ in nothing but their place.
    twins: Vec<Range<usize>>,
}

impl<'a> Nearby<'a> {
    /// `free` is ascending.
    pub fn new(book: &'a Book, free: &[u32], anchor: u32, ticker: &mut Ticker) -> Flow<Self> {
        let (near, day) = (&free[book.near(free, anchor)], book.entry(anchor).day);
        ticker.spend(16 * near.len() + 32)?;
        let kind = |(entry, _): &(Entry, u32)| {
            (entry.value, entry.is_b, (entry.day - day).abs(), entry.day)
        };
        let mut entries: Vec<_> = near.iter().map(|&id| (*book.entry(id), id)).collect();
        entries.sort_unstable_by_key(|entry| (kind(entry), entry.1));
        let mut end = 0;
        let place = |run: &[(Entry, u32)]| {
            end += run.len();
            end - run.len()..end
        };
        let twins = entries.chunk_by(|x, y| kind(x) == kind(y)).map(place).collect();
        Ok(Self { book, entries, twins })
    }

    /// For matches of `size` entries. Of equal amounts, the nearest few are enough for a match and an alternative.
    pub fn scope(&self, anchor: u32, shape: Shape, size: usize) -> Scope<'a> {
        let (own, mut ids) =
            ((*self.book.entry(anchor), anchor), Vec::with_capacity(self.twins.len()));
        let (mut amount, mut wanted) = (None, 0);
        for twins in self.twins.iter().map(|range| &self.entries[range.clone()]) {
            if amount.replace((twins[0].0.value, twins[0].0.is_b)) != amount {
                wanted = size;
            }
            let twins = &twins[twins.partition_point(|twin| !shape.admits(&own, twin))..];
            // Anchors start at different twins, or they would all compete for the first few.
            let start = if twins.len() > wanted {
                Random::new(anchor.into()).below(twins.len() - wanted + 1)
            } else {
                0
            };
            ids.extend(twins[start..].iter().take(wanted).map(|twin| twin.1));
            wanted = wanted.saturating_sub(twins.len());
        }
        Scope { book: self.book, anchor, shape, size, ids }
    }
}

pub struct Scope<'a> {
    book: &'a Book,
    anchor: u32,
    shape: Shape,
    size: usize,
    /// By value.
    ids: Vec<u32>,
}

/// The chance of the match `ids` among the ascending `free` entries.
pub fn chance(book: &Book, free: &[u32], ids: &[u32], ticker: &mut Ticker) -> Flow<f64> {
    let (shape, anchor) = Shape::of(book, ids);
    Nearby::new(book, free, anchor, ticker)?.scope(anchor, shape, ids.len()).chance(ids, ticker)
}

impl Scope<'_> {
    /// Shows `visit` each set that is at most `radius` off and keeps the other rules, until it returns `false`.
    fn for_each(
        &self,
        radius: i128,
        ticker: &mut Ticker,
        mut visit: impl FnMut(&[u32]) -> bool,
    ) -> Flow {
        if self.ids.len() + 1 < self.size {
            return ticker.spend(16);
        }
        let terms: Vec<Term> = self
            .ids
            .iter()
            .map(|&id| Term { value: self.book.entry(id).value, count: 1 })
            .collect();
        let (window, mut ids) = (
            Window::around(-self.book.entry(self.anchor).value, radius),
            Vec::with_capacity(self.size),
        );
        for_each_subset(&terms, self.size - 1, window, INDEX_BYTES, ticker, &mut |subset, _| {
            ids.clear();
            ids.extend(subset.iter().map(|&position| self.ids[position]).chain([self.anchor]));
            continue_if(!self.book.may_match(&ids) || visit(&ids))
        })
    }

    /// Up to `most` matches, and whether they are all.
    pub fn matches(
        &self,
        most: usize,
        steps: u64,
        ticker: &mut Ticker,
    ) -> Flow<(Vec<Vec<u32>>, bool)> {
        let magnitude = |&id: &u32| self.book.entry(id).value.abs();
        let others = if self.shape == Shape::Any {
            self.ids.iter().map(magnitude).max().unwrap_or(0) * (self.size as i128 / 2)
        } else {
            0
        };
        let (radius, mut found) = (self.book.radius(magnitude(&self.anchor) + others), Vec::new());
        // Exact matches first, so that a flood of inexact ones cannot hide them.
        let finished = ticker.within(steps, |ticker| {
            [false, true].into_iter().filter(|&inexact| !inexact || radius > 0).try_for_each(
                |inexact| {
                    self.for_each(if inexact { radius } else { 0 }, ticker, |ids| {
                        if inexact == (self.book.difference(ids) != 0) && self.book.balances(ids) {
                            found.push(ids.to_vec());
                        }
                        found.len() < most
                    })
                },
            )
        })?;
        Ok((found, finished.is_some()))
    }

    /// How many sets as close as the match `ids` chance alone would give here.
    ///
    /// Sums that miss by a little are as dense as sums that hit, and are surely chance: so they are
    /// counted, in a window that widens until there are enough.
    fn chance(mut self, ids: &[u32], ticker: &mut Ticker) -> Flow<f64> {
        let book = self.book;
        let values = ids.iter().map(|&id| book.entry(id).value);
        let (unit, off) = (roundness(values.clone()), book.difference(ids).abs());
        self.ids.retain(|&id| is_multiple(book.entry(id).value, unit));
        let widest = (values.map(i128::abs).max().unwrap_or(0) / 4 / unit).max(2);
        let (mut reach, mut density) = (widest.min(256), None);
        loop {
            let mut misses = 0;
            let counts = |set: &[u32]| {
                misses += usize::from(set.iter().any(|id| !ids.contains(id)));
                misses < MOST_MISSES
            };
            let finished = ticker
                .within(CHANCE_STEPS, |ticker| self.for_each(reach * unit, ticker, counts))?
                .is_some();
            let seen = misses as f64 / (2 * reach + 1) as f64;
            match (finished, density) {
                (true, _) if misses < ENOUGH_MISSES && reach < widest => {
                    (reach, density) = (widest.min(reach * 6), Some(seen))
                }
                (false, None) if misses == MOST_MISSES && reach > 4 => reach /= 8,
                // Too many sets to go through: then chance is surely at work.
                (false, None) => return Ok(seen.max(1.0)),
                (_, earlier) => {
                    return Ok(seen.max(earlier.filter(|_| !finished).unwrap_or(0.0))
                        * (1 + 2 * (off / unit)) as f64);
                }
            }
        }
    }
}
