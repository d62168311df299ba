//! What counts as a match, and which matches are wanted.

use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use crate::model::amount::Amount;
use crate::model::error::{Error, quoted};
use crate::model::side::Side;
use crate::solver::options::Solver;

/// What [`Rules::max_size`] may be.
pub(crate) const SIZES: RangeInclusive<usize> = 2..=32;
/// One payment of five invoices.
pub(super) const DEFAULT_MAX_SIZE: usize = 6;

pub(super) const MILLION: i128 = 1_000_000;
/// A percentage with this many decimals is a whole number of millionths.
const PERCENT_DECIMALS: u32 = 4;
pub(super) const PERCENT_RANGE: &str = "must be from 0% to 50%, with at most 4 decimals";

/// What counts as a match. Start from [`Rules::default`] and set what differs.
///
/// Whatever the rules, the transactions of a match agree in their
/// [keys](super::Transaction::keys).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Rules {
    /// Which of the possible matches are wanted.
    pub objective: Objective,
    /// How far the two sums of a match may differ; by default not at all.
    pub tolerance: Tolerance,
    /// The most transactions in a match, of both sides together: from 2 to 32. `None` leaves it to
    /// the objective.
    pub max_size: Option<usize>,
    /// The most days between the first and the last transaction of a match. With it, each list
    /// needs dates. A transaction without one counts as dated like the one before it, or else like
    /// the first that has one. `None` has the default objective [learn](super::Report::days) one.
    pub days: Option<u32>,
    /// The side whose signs are flipped before amounts are compared.
    pub negate: Option<Side>,
    /// Compares the amounts even if the lists seem to differ in their signs or their unit.
    pub as_written: bool,
}

/// Which of the possible matches are wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The matches with the most [evidence](super::Evidence) together: from their sums and shapes,
    /// their dates and their texts. By default a batch may have any size, other matches at most 6
    /// transactions, and the search 60 s.
    #[default]
    Likeliest,
    /// As many pairs as there can be, and then ever longer matches, each with its
    /// [trust](super::Trust). By default a match has at most 6 transactions, and the search 60 s.
    Simplest,
    /// The most matched transactions plus matches, as [`Solver::Auto`] finds them, by default
    /// within 10 s. It takes no days, keys, largest size, percentage or mix of currencies.
    HighestScore,
}

impl Objective {
    pub(super) fn default_time_limit(self) -> Duration {
        match self {
            Self::Likeliest | Self::Simplest => Duration::from_secs(60),
            Self::HighestScore => Solver::Auto.default_time_limit(),
        }
    }
}

/// How far the two sums of a match may differ. It parses from `0.05`, `0,05` or `1.5%`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tolerance {
    /// By this amount, which must not be negative.
    Absolute(Amount),
    /// By this percentage of the larger sum: from 0 to 50, with at most 4 decimals.
    Percent(Amount),
}

impl Default for Tolerance {
    fn default() -> Self {
        Self::Absolute(Amount::ZERO)
    }
}

impl Tolerance {
    /// The share of the larger sum that it allows; 0 if it is absolute. `None` if out of range.
    pub(super) fn millionths(self) -> Option<i128> {
        let Self::Percent(percent) = self else { return Some(0) };
        percent.units_at(PERCENT_DECIMALS).filter(|share| (0..=MILLION / 2).contains(share))
    }
}

impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // A comma before one or two digits can only be a decimal one.
        let after_comma = text.trim_end_matches('%').rsplit_once(',').map(|(_, digits)| digits);
        let has_decimal_comma = after_comma.is_some_and(|digits| digits.len() <= 2);
        let text = if has_decimal_comma { text.replace(',', ".") } else { text.into() };
        let Some(percent) = text.strip_suffix('%') else {
            return Ok(Self::Absolute(text.parse()?));
        };
        let tolerance = Self::Percent(percent.parse()?);
        match tolerance.millionths() {
            Some(_) => Ok(tolerance),
            None => Err(Error::Input(format!("{} {PERCENT_RANGE}", quoted(&text)))),
        }
    }
}
