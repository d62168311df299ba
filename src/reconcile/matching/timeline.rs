//! The transactions of both sides in one list, by key and day, and the rules for a match of them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::PAIR;
use crate::model::instance::Instance;
use crate::model::side::Side;
use crate::model::solution::Match;
use crate::reconcile::currency::{self, Currencies};
use crate::reconcile::rules::MILLION;
use crate::reconcile::{Date, Lists, Transaction};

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

/// The tolerance in whole numbers. At most one of the two is above 0.
#[derive(Clone, Copy)]
pub struct Slack {
    /// In the entries' units.
    pub absolute: i128,
    /// Of the larger of a match's two sums.
    pub millionths: i128,
}

pub struct Timeline {
    pub entries: Vec<Entry>,
    /// The most days between a match's first and last entry.
    pub max_days: i32,
    /// The numbers of transactions of each side.
    pub rows: [usize; 2],
    /// From the first entry of all to the last.
    pub days_covered: i32,
    slack: Slack,
    /// Ascending. They are far fewer than the entries, and so quicker to search.
    days: Vec<Day>,
}

/// Where the entries of one key and day start.
struct Day {
    key_and_day: (u32, i32),
    first: EntryId,
}

fn days_of(entries: &[Entry]) -> Vec<Day> {
    let day = |(entry, first): (&Entry, EntryId)| Day { key_and_day: entry.key_and_day(), first };
    let mut days: Vec<Day> = entries.iter().zip(0..).map(day).collect();
    days.dedup_by_key(|day| day.key_and_day);
    days.shrink_to_fit();
    days
}

impl Timeline {
    /// `instance` holds the amounts of `lists` as they are compared.
    pub fn new(
        lists: Lists,
        instance: &Instance,
        currencies: &Currencies,
        max_days: Option<u32>,
        slack: Slack,
    ) -> Self {
        // Every entry needs a day, so one without a date takes its neighbour's. If a side has no
        // dates at all, none are used.
        let first_dates = lists.map(|list| list.iter().find_map(Transaction::date));
        let has_dates = first_dates.iter().all(Option::is_some);

        let mut keys = KeyNumbers::default();
        let mut entries = Vec::with_capacity(instance.a.len() + instance.b.len());
        for side in Side::BOTH {
            let mut date = first_dates[side];
            for (index, transaction) in lists[side].iter().enumerate() {
                date = transaction.date().or(date);
                entries.push(Entry {
                    value: side.signed(instance.units(side)[index]),
                    key: keys.number_of(transaction),
                    day: if has_dates { date.map_or(0, Date::days_since_1970) } else { 0 },
                    side,
                    currency: currencies.number_of(transaction.currency()),
                    index: index as u32,
                });
            }
        }
        entries.sort_by_key(Entry::key_and_day);
        let max_days = max_days.unwrap_or(UNLIMITED_DAYS).min(UNLIMITED_DAYS) as i32;
        let days = || entries.iter().map(|entry| entry.day);
        let days_covered = days().max().unwrap_or(0) - days().min().unwrap_or(0);
        Self {
            days: days_of(&entries),
            entries,
            max_days,
            rows: lists.map(<[_]>::len),
            days_covered,
            slack,
        }
    }

    /// Puts each day's entries into the order of time, where a list has its newest first.
    pub fn oldest_first(mut self, lists: Lists) -> Self {
        let is_reversed = lists.map(|list| {
            let mut dates = list.iter().filter_map(Transaction::date);
            matches!((dates.next(), dates.next_back()), (Some(first), Some(last)) if first > last)
        });
        let is_one_run =
            |x: &Entry, y: &Entry| x.key_and_day() == y.key_and_day() && x.side == y.side;
        for run in self.entries.chunk_by_mut(is_one_run).filter(|run| is_reversed[run[0].side]) {
            run.reverse();
        }
        self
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

    /// Ascending.
    pub fn ids_of(&self, side: Side) -> impl Iterator<Item = EntryId> {
        (0..self.entries.len() as EntryId).filter(move |&id| self.entry(id).side == side)
    }

    /// The transactions that `ids` stand for.
    pub fn transactions(&self, ids: &[EntryId]) -> Match {
        let [a, b] = Side::BOTH.map(|side| {
            let own = ids.iter().map(|&id| self.entry(id)).filter(|entry| entry.side == side);
            // There may be millions of matches, so none gets spare room.
            let mut indices = Vec::with_capacity(own.clone().count());
            indices.extend(own.map(|entry| entry.index as usize));
            indices.sort_unstable();
            indices
        });
        Match::new(a, b)
    }

    pub fn has_tolerance(&self) -> bool {
        self.slack.absolute > 0 || self.slack.millionths > 0
    }

    /// No match is further off than this if one of its two sums has at most this `magnitude`.
    ///
    /// A share s is of the larger sum, which may be the other one: that is at most
    /// `magnitude` / (1 - s).
    pub fn radius(&self, magnitude: i128) -> i128 {
        let Slack { absolute, millionths } = self.slack;
        absolute + share(magnitude, millionths, MILLION - millionths)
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
        let Slack { absolute, millionths } = self.slack;
        !cancels_out && (a + b).abs() <= absolute + share(a.abs().max(b.abs()), millionths, MILLION)
    }

    /// Those of the ascending `ids` that have the key of `anchor`, and lie within the window before
    /// or after it.
    pub fn near<'a>(&self, ids: &'a [EntryId], anchor: EntryId) -> &'a [EntryId] {
        self.within(ids, anchor, self.max_days)
    }

    /// As [`Self::near`], for any number of `days`.
    pub fn within<'a>(&self, ids: &'a [EntryId], anchor: EntryId, days: i32) -> &'a [EntryId] {
        &ids[places_within(ids, &self.window(anchor, days))]
    }

    /// The entries that have the key of `anchor`, and lie within so many `days` of it.
    pub fn window(&self, anchor: EntryId, days: i32) -> Range<EntryId> {
        let Entry { key, day, .. } = *self.entry(anchor);
        let first_from = |day| {
            let place = self.days.partition_point(|known| known.key_and_day < (key, day));
            self.days.get(place).map_or(EntryId::MAX, |known| known.first)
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

/// Numbers the transactions' keys in the order in which they are met, whatever their case.
#[derive(Default)]
struct KeyNumbers {
    numbers: FxHashMap<Vec<String>, u32>,
    /// Kept for its allocation.
    lower_case: Vec<String>,
}

impl KeyNumbers {
    fn number_of(&mut self, transaction: &Transaction) -> u32 {
        self.lower_case.clear();
        self.lower_case.extend(transaction.keys().map(str::to_lowercase));
        if let Some(&number) = self.numbers.get(&self.lower_case) {
            return number;
        }
        let number = self.numbers.len() as u32;
        self.numbers.insert(self.lower_case.clone(), number);
        number
    }
}
