//! Why transactions cannot be reconciled.

use super::mismatch::Mismatch;
use super::rules::{PERCENT_RANGE, SIZES};
use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::{InstanceError, Place};
use crate::model::side::Side;
use crate::model::text::counted;

/// Why transactions cannot be reconciled under the rules that were given.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReconcileError {
    /// [`Rules::max_size`](super::Rules::max_size) is this, and not from 2 to 32.
    #[error(
        "the largest size of a match is {0}, but must be from {least} to {most}",
        least = SIZES.start(),
        most = SIZES.end()
    )]
    MaxSizeOutOfRange(usize),

    /// An absolute tolerance is this, and below 0.
    #[error("{}", not_comparable(InstanceError::NegativeTolerance(*.0)))]
    NegativeTolerance(Amount),

    /// A percentage is this, and not from 0 to 50 with at most 4 decimals.
    #[error("the tolerance is {0}%, but {PERCENT_RANGE}")]
    PercentOutOfRange(Amount),

    /// [`Objective::HighestScore`](super::Objective::HighestScore) was given days, keys or a
    /// largest size.
    #[error("the highest score is sought without a window of days, keys or a largest size")]
    ScoreWithRestriction,

    /// [`Objective::HighestScore`](super::Objective::HighestScore) was given a percentage.
    #[error("the highest score needs an absolute tolerance, not a percentage")]
    ScoreWithPercent,

    /// [`Objective::HighestScore`](super::Objective::HighestScore) was given several currencies.
    #[error("the highest score is sought within one currency, but there are several")]
    ScoreWithCurrencies,

    /// The lists clearly write their amounts in different ways, and
    /// [`Rules::as_written`](super::Rules::as_written) is not set.
    #[error("{0}")]
    Mismatch(Mismatch),

    /// A transaction has more or fewer keys than the first.
    #[error(
        "{side}[{index}] has {}, but the transactions before it have {expected}",
        counted(*.keys, "key", "keys")
    )]
    #[non_exhaustive]
    UnequalKeys {
        /// Its list.
        side: Side,
        /// Its place there, from 0.
        index: usize,
        /// How many it has.
        keys: usize,
        /// How many the first has.
        expected: usize,
    },

    /// The rules have a window of days, and no transaction of a list has a date.
    #[error("{side} has no dates, which a window of days needs")]
    #[non_exhaustive]
    NoDates {
        /// That list.
        side: Side,
    },

    /// The magnitudes of the amounts and of the tolerance add up to more than 36 digits.
    #[error("{}", too_many_digits(*.transaction, *.decimals))]
    #[non_exhaustive]
    TooManyDigits {
        /// The side and the index of the one that passes the limit; `None` for the tolerance.
        transaction: Option<(Side, usize)>,
        /// The decimal places of the finest amount, at which all are counted.
        decimals: u32,
    },

    /// What [`solve`](crate::solve) refuses too, such as an option out of range; or matches that
    /// failed verification, which is a fault of this library.
    #[error(transparent)]
    Solver(#[from] Error),
}

fn not_comparable(cause: InstanceError) -> String {
    format!("the amounts cannot be compared exactly (transactions count from 0): {cause}")
}

fn too_many_digits(transaction: Option<(Side, usize)>, scale: u32) -> String {
    let place = transaction.map_or(Place::Epsilon, |(side, index)| Place::Element(side, index));
    not_comparable(InstanceError::TooWide { place, scale })
}

impl From<InstanceError> for ReconcileError {
    fn from(error: InstanceError) -> Self {
        match error {
            InstanceError::NegativeTolerance(amount) => Self::NegativeTolerance(amount),
            InstanceError::TooWide { place, scale } => {
                let transaction = match place {
                    Place::Element(side, index) => Some((side, index)),
                    Place::Epsilon | Place::Weight => None,
                };
                Self::TooManyDigits { transaction, decimals: scale }
            }
            other => Self::Solver(other.into()),
        }
    }
}
