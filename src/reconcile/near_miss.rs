//! Hints for what is left: two transactions that would match but for one thing.

use std::fmt;

use super::evidence::{Obstacle, lag_phrase};
use crate::model::amount::Amount;

/// Two transactions that would match but for one thing, which it prints as a phrase. Neither is in
/// a confident match.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NearMiss {
    /// An index into the first list.
    pub a: usize,
    /// An index into the second list; from [`clear`](super::clear), into the only one.
    pub b: usize,
    /// The amount of `a` less that of `b`, with the signs that were compared.
    pub difference: Amount,
    pub(crate) obstacle: Obstacle,
    pub(crate) lag: i32,
}

impl fmt::Display for NearMiss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { difference, .. } = self;
        match self.obstacle {
            Obstacle::Days => write!(f, "outside the window: {}", lag_phrase(self.lag)),
            Obstacle::Sign => write!(f, "the same amount with the other sign"),
            Obstacle::Currency => write!(f, "the same amount in another currency"),
            Obstacle::Rounding => write!(f, "off by {difference}, perhaps from rounding"),
            Obstacle::Digits => write!(f, "off by {difference}: two digits are swapped"),
            Obstacle::Discount(permille) => {
                let percent = f64::from(permille) / 10.0;
                write!(f, "off by {difference}, perhaps a discount of {percent}%")
            }
            Obstacle::Fee => write!(f, "off by {difference}, perhaps a fee"),
            Obstacle::Part => write!(f, "off by {difference}, perhaps a part payment"),
            Obstacle::Excess => write!(f, "off by {difference}, perhaps an overpayment"),
        }
    }
}
