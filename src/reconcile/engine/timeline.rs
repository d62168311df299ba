//! The transactions of both sides in one list, by key and day, and the rules for a match of them.
//!
//! The sides and each list's direction are put into an order of their own. So nothing after this
//! can depend on which file came first, or on whether it has its newest rows first.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::model::instance::Instance;
use crate::model::side::Side;
use crate::model::solution::Match;
use crate::reconcile::currency::{self, Currencies};
use crate::reconcile::date::Date;
use crate::reconcile::rules::{MILLION, Rules};
use crate::reconcile::transaction::{Lists, Transaction, oldest_first};

/// The size of a one-to-one match.
pub const PAIR: usize = 2;
/// Longer than the span of any two dates.
const UNLIMITED_DAYS: u32 = 1 << 22;

/// An entry's place in the [`Timeline`].
pub type EntryId = u32;

/// What matching needs of a transaction.
#[derive(Clone, Copy)]
pub struct Entry {
    /// The amount, negated for `b`, so that a match sums to about zero.
    pub value: i128,
    /// The same number for the same keys.
    pub key: u32,
    /// Since 1970.
    pub day: i32,
    pub side: Side,
    /// As [`Currencies`] numbers it.
    pub currency: u16,
    /// The transaction's place in its list.
    pub index: u32,
}

impl Entry {
    pub fn amount(&self) -> i128 {
        self.side.signed(self.value)
    }

    /// What the timeline is sorted by.
    pub fn key_and_day(&self) -> (u32, i32) {
        (self.key, self.day)
    }
}

pub struct Timeline<'a> {
    pub entries: Vec<Entry>,
    /// The most days between a match's first and last entry.
    pub max_days: i32,
    /// The numbers of transactions of each side.
    pub rows: [usize; 2],
    /// From the first entry of all to the last.
    pub days_covered: i32,
    /// Whether side `a` here is the caller's `b`.
    pub is_swapped: bool,
    lists: Lists<'a>,
    /// The tolerance: in the entries' units, or of the larger of a match's two sums.
    epsilon: i128,
    millionths: i128,
    /// Each key and day with its first entry. They are far fewer than the entries, and so quicker
    /// to search.
    days: Vec<((u32, i32), EntryId)>,
}

fn days_of(entries: &[Entry]) -> Vec<((u32, i32), EntryId)> {
    let mut days: Vec<_> = entries.iter().map(Entry::key_and_day).zip(0..).collect();
    days.dedup_by_key(|&mut (key_and_day, _)| key_and_day);
    days.shrink_to_fit();
    days
}

impl<'a> Timeline<'a> {
    /// `instance` holds the amounts of `lists` as they are compared.
    pub fn new(
        lists: Lists<'a>,
        instance: &Instance,
        currencies: &Currencies,
        rules: &Rules,
    ) -> Self {
        let orders = lists.map(oldest_first);
        let [a, b] = Side::BOTH
            .map(|side| orders[side].iter().map(move |&(at, _)| lists[side][at].content()));
        let is_swapped = a.len().cmp(&b.len()).then_with(|| a.cmp(b)).is_gt();
        let given_sides = if is_swapped { [Side::B, Side::A] } else { Side::BOTH };
        // If a side has no dates at all, none are used.
        let has_dates = orders.iter().flatten().all(|(_, date)| date.is_some());
        let mut keys = FxHashMap::<Vec<String>, u32>::default();
        let mut entries = Vec::with_capacity(instance.a.len() + instance.b.len());
        for (side, given) in Side::BOTH.into_iter().zip(given_sides) {
            for &(index, date) in &orders[given] {
                let transaction = &lists[given][index];
                let key = transaction.keys().map(str::to_lowercase).collect();
                let next_key = keys.len() as u32;
                entries.push(Entry {
                    value: side.signed(instance.units(given)[index]),
                    key: *keys.entry(key).or_insert(next_key),
                    day: date.filter(|_| has_dates).map_or(0, Date::days_since_1970),
                    side,
                    currency: currencies.number_of(transaction.currency()),
                    index: index as u32,
                });
            }
        }
        entries.sort_by_key(Entry::key_and_day);
        let days = || entries.iter().map(|entry| entry.day);
        let lists = given_sides.map(|given| lists[given]);
        Self {
            days_covered: days().max().unwrap_or(0) - days().min().unwrap_or(0),
            days: days_of(&entries),
            entries,
            max_days: rules.days.unwrap_or(UNLIMITED_DAYS).min(UNLIMITED_DAYS) as i32,
            rows: lists.map(<[_]>::len),
            is_swapped,
            lists,
            epsilon: instance.epsilon,
            millionths: rules.tolerance.millionths().unwrap_or(0),
        }
    }

    /// The entries with these ascending `ids`, numbered afresh.
    pub fn only(&self, ids: &[EntryId]) -> Self {
        let entries: Vec<Entry> = ids.iter().map(|&id| *self.entry(id)).collect();
        Self { days: days_of(&entries), entries, ..*self }
    }

    /// The most days that can lie between two entries of a match.
    pub fn reach(&self) -> i32 {
        self.max_days.min(self.days_covered)
    }

    /// For each key, the numbers of entries of each side.
    pub fn rows_by_key(&self) -> Vec<[usize; 2]> {
        let mut rows = vec![[0; 2]; self.entries.last().map_or(0, |last| last.key as usize + 1)];
        for entry in &self.entries {
            rows[entry.key as usize][entry.side] += 1;
        }
        rows
    }

    pub fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id as usize]
    }

    pub fn transaction(&self, id: EntryId) -> &'a Transaction {
        &self.lists[self.entry(id).side][self.entry(id).index as usize]
    }

    /// Ascending.
    pub fn ids_of(&self, side: Side) -> impl Iterator<Item = EntryId> {
        (0..self.entries.len() as EntryId).filter(move |&id| self.entry(id).side == side)
    }

    /// The transactions that `ids` stand for, by the caller's sides.
    pub fn transactions(&self, ids: &[EntryId]) -> Match {
        let [a, b] = Side::BOTH.map(|side| {
            let own = ids.iter().map(|&id| self.entry(id)).filter(|entry| entry.side == side);
            // There may be millions of matches, so none gets spare room.
            let mut indices = Vec::with_capacity(own.clone().count());
            indices.extend(own.map(|entry| entry.index as usize));
            indices.sort_unstable();
            indices
        });
        if self.is_swapped { Match::new(b, a) } else { Match::new(a, b) }
    }

    /// No match is further off than this if one of its two sums has at most this `magnitude`.
    ///
    /// A share s is of the larger sum, which may be the other one: that is at most
    /// `magnitude` / (1 - s).
    pub fn radius(&self, magnitude: i128) -> i128 {
        self.epsilon + share(magnitude, self.millionths, MILLION - self.millionths)
    }

    /// The range of sums that would do as well as one that is `off` from this `magnitude`, among
    /// amounts that are multiples of `unit`. An inexact sum could have used all the tolerance.
    pub fn width_as_close(&self, magnitude: i128, off: i128, unit: i128) -> f64 {
        let inexact = if off == 0 { 0 } else { self.radius(magnitude) + off };
        (unit + inexact) as f64
    }

    /// The sum of `a` less that of `b`.
    pub fn difference(&self, ids: &[EntryId]) -> i128 {
        ids.iter().map(|&id| self.entry(id).value).sum()
    }

    /// The days from the first entry to the last.
    pub fn span(&self, ids: &[EntryId]) -> i32 {
        let days = || ids.iter().map(|&id| self.entry(id).day);
        days().max().unwrap_or(0) - days().min().unwrap_or(0)
    }

    /// Whether `ids` come from both sides and lie within the window of days.
    pub fn may_match(&self, ids: &[EntryId]) -> bool {
        let first_side = self.entry(ids[0]).side;
        let has_both_sides = ids.iter().any(|&id| self.entry(id).side != first_side);
        has_both_sides && self.span(ids) <= self.max_days
    }

    /// Whether the two sums agree, in one currency. Entries of one side that cancel each other,
    /// such as a bounced payment, explain nothing on the other.
    pub fn balances(&self, ids: &[EntryId]) -> bool {
        if !currency::agree(ids.iter().map(|&id| self.entry(id).currency)) {
            return false;
        }
        let mut sums = [0i128; 2];
        for &id in ids {
            let entry = self.entry(id);
            sums[entry.side] += entry.value;
        }
        let [a, b] = sums;
        let cancels_out = ids.len() != PAIR && (a == 0 || b == 0);
        let allowed = self.epsilon + share(a.abs().max(b.abs()), self.millionths, MILLION);
        !cancels_out && (a + b).abs() <= allowed
    }

    /// Those of the ascending `ids` that have the key of `anchor`, within so many `days` of it.
    pub fn within<'i>(&self, ids: &'i [EntryId], anchor: EntryId, days: i32) -> &'i [EntryId] {
        &ids[places_within(ids, &self.window(anchor, days))]
    }

    /// The ascending `ids` in runs of one key and day, each of at `most` so many.
    pub fn batches<'i>(
        &self,
        ids: &'i [EntryId],
        most: usize,
    ) -> impl Iterator<Item = &'i [EntryId]> {
        let key_and_day = |id: &EntryId| self.entry(*id).key_and_day();
        ids.chunk_by(move |x, y| key_and_day(x) == key_and_day(y))
            .flat_map(move |day| day.chunks(most))
    }

    /// The entries that have the key of `anchor`, and lie within so many `days` of it.
    pub fn window(&self, anchor: EntryId, days: i32) -> Range<EntryId> {
        let Entry { key, day, .. } = *self.entry(anchor);
        let first_from = |day| {
            let place = self.days.partition_point(|&(known, _)| known < (key, day));
            self.days.get(place).map_or(self.entries.len() as EntryId, |&(_, first)| first)
        };
        first_from(day - days)..first_from(day + days + 1)
    }
}

/// The places of the ascending `ids` that are in the `range`.
pub fn places_within(ids: &[EntryId], range: &Range<EntryId>) -> Range<usize> {
    let place_of = |first| ids.partition_point(|&id| id < first);
    place_of(range.start)..place_of(range.end)
}

/// `amount` x `numerator` / `denominator`, rounded down, without overflow.
fn share(amount: i128, numerator: i128, denominator: i128) -> i128 {
    // Most tolerances are absolute, and dividing 128 bits is slow.
    if numerator == 0 {
        return 0;
    }
    amount / denominator * numerator + amount % denominator * numerator / denominator
}
