//! What the user adds to an instance file, or changes about it.

use crate::Amount;
use crate::statement::DecimalMark;

#[derive(Clone, Default)]
pub struct Reading {
    pub epsilon: Option<Amount>,
    pub weight: Option<Amount>,
    /// The amounts are rounded to so many decimal places.
    pub decimals: Option<u32>,
    /// The headers or numbers of a table's columns for `a` and `b`.
    pub columns: Option<[String; 2]>,
    pub decimal_mark: Option<DecimalMark>,
}
