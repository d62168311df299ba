//! Days of the calendar.

use std::fmt;
use std::ops::RangeInclusive;

use jiff::{SignedDuration, civil};

const EPOCH: civil::Date = civil::Date::constant(1970, 1, 1);
const YEARS: RangeInclusive<i16> = 1..=9999;
const HOURS_PER_DAY: i64 = 24;

/// A day of the Gregorian calendar, in the years 1 to 9999. It prints as `2024-03-05`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    days_since_1970: i32,
}

impl Date {
    /// `None` if there is no such day. Months and days count from 1.
    pub fn new(year: i32, month: u32, day: u32) -> Option<Self> {
        let year = i16::try_from(year).ok().filter(|year| YEARS.contains(year))?;
        let date = civil::Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        let days = date.duration_since(EPOCH).as_hours() / HOURS_PER_DAY;
        Some(Self::from_days_since_1970(days as i32))
    }

    /// The year, from 1 to 9999.
    pub fn year(self) -> i32 {
        self.civil().year().into()
    }

    /// The month, from 1 to 12.
    pub fn month(self) -> u32 {
        self.civil().month() as u32
    }

    /// The day of the month, from 1.
    pub fn day(self) -> u32 {
        self.civil().day() as u32
    }

    /// The day must lie in the years 1 to 9999.
    pub(crate) const fn from_days_since_1970(days_since_1970: i32) -> Self {
        Self { days_since_1970 }
    }

    pub(crate) const fn days_since_1970(self) -> i32 {
        self.days_since_1970
    }

    fn civil(self) -> civil::Date {
        let hours = HOURS_PER_DAY * i64::from(self.days_since_1970);
        EPOCH.saturating_add(SignedDuration::from_hours(hours))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.civil().to_string())
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
