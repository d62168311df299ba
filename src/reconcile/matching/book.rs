//! Both files' transactions in one list, by key and day, and the rules that a match must keep.

use std::ops::Range;
use std::str::FromStr;

use crate::model::amount::Amount;
use crate::model::error::{Error, quoted};

#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    Absolute(Amount),
    /// Of the larger of a match's two sums, in millionths.
    Relative(i128),
}

const MILLION: i128 = 1_000_000;

impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // A comma before one or two digits can only be a decimal one.
        let has_comma = text
            .trim_end_matches('%')
            .rsplit_once(',')
            .is_some_and(|(_, decimals)| decimals.len() < 3);
        let text = &if has_comma { text.replace(',', ".") } else { text.into() };
        let Some(percent) = text.strip_suffix('%') else { return text.parse().map(Self::Absolute) };
        let millionths = percent
            .parse::<Amount>()?
            .units_at(4)
            .filter(|millionths| (0..=MILLION / 2).contains(millionths));
        millionths.map(Self::Relative).ok_or_else(|| {
            Error::Input(format!(
                "{} must be from 0% to 50%, with at most 4 decimals",
                quoted(text)
            ))
        })
    }
}

#[derive(Clone, Copy)]
pub struct Entry {
    /// Negated for `b`, so that a match sums to about zero.
    pub value: i128,
    pub key: u32,
    pub day: i32,
    pub is_b: bool,
    /// The transaction's place in its file.
    pub index: u32,
}

impl Entry {
    pub fn amount(&self) -> i128 {
        if self.is_b { -self.value } else { self.value }
    }
}

/// Entries are named by their place here.
pub struct Book {
    pub entries: Vec<Entry>,
    /// The most days between a match's first and last entry.
    pub days: i32,
    absolute: i128,
    millionths: i128,
}

/// Longer than any span of dates.
const UNLIMITED_DAYS: i32 = 1 << 20;

/// `amount` x `numerator` / `denominator`, rounded down, without overflow.
fn share(amount: i128, numerator: i128, denominator: i128) -> i128 {
    if numerator == 0 {
        0
    } else {
        amount / denominator * numerator + amount % denominator * numerator / denominator
    }
}

impl Book {
    /// `absolute` is in the entries' units.
    pub fn new(
        mut entries: Vec<Entry>,
        days: Option<u32>,
        absolute: i128,
        millionths: i128,
    ) -> Self {
        entries.sort_by_key(|entry| (entry.key, entry.day));
        Self {
            entries,
            days: days.map_or(UNLIMITED_DAYS, |days| days.min(UNLIMITED_DAYS as u32) as i32),
            absolute,
            millionths,
        }
    }

    pub fn entry(&self, id: u32) -> &Entry {
        &self.entries[id as usize]
    }

    /// No match is further off if the sum of one of its sides has at most this `magnitude`.
    pub fn radius(&self, magnitude: i128) -> i128 {
        self.absolute + share(magnitude, self.millionths, MILLION - self.millionths)
    }

    pub fn difference(&self, ids: &[u32]) -> i128 {
        ids.iter().map(|&id| self.entry(id).value).sum()
    }

    pub fn span(&self, ids: &[u32]) -> i32 {
        let days = || ids.iter().map(|&id| self.entry(id).day);
        days().max().unwrap_or(0) - days().min().unwrap_or(0)
    }

    /// Whether `ids` come from both files and lie within the window of days.
    pub fn may_match(&self, ids: &[u32]) -> bool {
        ids.iter().any(|&id| self.entry(id).is_b != self.entry(ids[0]).is_b)
            && self.span(ids) <= self.days
    }

    /// Entries of one file that cancel each other, such as a bounced payment, explain nothing in the other.
    pub fn balances(&self, ids: &[u32]) -> bool {
        let mut sums = [0i128; 2];
        ids.iter()
            .map(|&id| self.entry(id))
            .for_each(|entry| sums[usize::from(entry.is_b)] += entry.value);
        (ids.len() == 2 || !sums.contains(&0))
            && (sums[0] + sums[1]).abs()
                <= self.absolute + share(sums[0].abs().max(sums[1].abs()), self.millionths, MILLION)
    }

    /// The part of the ascending `ids` that has `anchor`'s key and lies within the window before or after it.
    pub fn near(&self, ids: &[u32], anchor: u32) -> Range<usize> {
        let Entry { key, day, .. } = *self.entry(anchor);
        let first_from = |day: i32| {
            ids.partition_point(|&id| (self.entry(id).key, self.entry(id).day) < (key, day))
        };
        first_from(day - self.days)..first_from(day + self.days + 1)
    }
}

/// The largest power of ten that divides all `amounts`: round amounts meet by chance far more often.
pub fn roundness(amounts: impl Iterator<Item = i128> + Clone) -> i128 {
    let divides_all = |unit: &i128| amounts.clone().all(|amount| is_multiple(amount, *unit));
    (1..12).map(|power| 10i128.pow(power)).take_while(divides_all).last().unwrap_or(1)
}

pub fn is_multiple(amount: i128, unit: i128) -> bool {
    unit == 1
        || i64::try_from(amount)
            .map_or_else(|_| amount % unit == 0, |narrow| narrow % unit as i64 == 0)
}
