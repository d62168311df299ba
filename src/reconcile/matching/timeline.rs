//! The transactions of both sides in one list, by key and day, and the rules for a match of them.

use rustc_hash::FxHashMap;

use super::PAIR;
use crate::model::instance::Instance;
use crate::model::side::Side;
use crate::model::solution::Match;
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
    /// The transaction's place in its list.
    index: u32,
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
    slack: Slack,
}

impl Timeline {
    /// `instance` holds the amounts of `lists` as they are compared.
    pub fn new(lists: Lists, instance: &Instance, max_days: Option<u32>, slack: Slack) -> Self {
        // Without a window, dates only break ties. For that every entry needs a day, so one without
        // a date takes its neighbour's; and if a side has no dates at all, none are used.
        let first_dates = lists.map(|list| list.iter().find_map(Transaction::date));
        let uses_dates = first_dates.iter().all(Option::is_some);

        let mut keys = KeyNumbers::default();
        let mut entries = Vec::with_capacity(instance.a.len() + instance.b.len());
        for side in Side::BOTH {
            let mut date = first_dates[side];
            for (index, transaction) in lists[side].iter().enumerate() {
                date = transaction.date().or(date);
                entries.push(Entry {
                    value: side.signed(instance.units(side)[index]),
                    key: keys.number_of(transaction),
                    day: if uses_dates { date.map_or(0, Date::days_since_1970) } else { 0 },
                    side,
                    index: index as u32,
                });
            }
        }
        entries.sort_by_key(Entry::key_and_day);
        let max_days = max_days.unwrap_or(UNLIMITED_DAYS).min(UNLIMITED_DAYS) as i32;
        Self { entries, max_days, slack }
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

    /// No match is further off than this if one of its two sums has at most this `magnitude`.
    ///
    /// A share s is of the larger sum, which may be the other one: that is at most
    /// `magnitude` / (1 - s).
    pub fn radius(&self, magnitude: i128) -> i128 {
        let Slack { absolute, millionths } = self.slack;
        absolute + share(magnitude, millionths, MILLION - millionths)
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

    /// Whether the two sums agree. Entries of one side that cancel each other, such as a bounced
    /// payment, explain nothing on the other.
    pub fn balances(&self, ids: &[EntryId]) -> bool {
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
        let Entry { key, day, .. } = *self.entry(anchor);
        let first_from = |day| ids.partition_point(|&id| self.entry(id).key_and_day() < (key, day));
        &ids[first_from(day - self.max_days)..first_from(day + self.max_days + 1)]
    }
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
