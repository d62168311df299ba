//! Two lists and a tolerance at one common scale, and the weight of a match.
//!
//! Invariant: the magnitudes, tolerance included, add up to less than 10^36 units. Any sum of
//! amounts, even a hundredfold, therefore fits an `i128`, and no solver checks for overflow.

use std::fmt;

use super::amount::{Amount, AmountError};
use super::error::Error;
use super::score::{self, Score};
use super::side::Side;

const MAX_TOTAL: u128 = 10u128.pow(36);
/// Elements are numbered with 32 bits.
const MAX_ELEMENTS: usize = i32::MAX as usize;

/// A problem: two lists of amounts, the tolerance within which two sums agree, and the weight of a
/// match in the score.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// The first list. It, `b` and `epsilon` count in units of the last decimal place.
    pub(crate) a: Vec<i128>,
    pub(crate) b: Vec<i128>,
    pub(crate) epsilon: i128,
    /// The decimal places of the finest amount.
    pub(crate) scale: u32,
    /// Every score that it gives these lists fits a [`Score`].
    pub(crate) weight: Score,
}

impl Instance {
    /// Brings all amounts to one scale.
    ///
    /// # Errors
    /// If `epsilon` is negative, or the total of all magnitudes needs more than 36 digits.
    pub fn new(a: &[Amount], b: &[Amount], epsilon: Amount) -> Result<Self, Error> {
        Ok(Self::at_common_scale([a, b], epsilon)?)
    }

    /// As [`Self::new`], with the cause of a refusal as a type.
    pub(crate) fn at_common_scale(
        lists: [&[Amount]; 2],
        epsilon: Amount,
    ) -> Result<Self, InstanceError> {
        if epsilon.units() < 0 {
            return Err(InstanceError::NegativeTolerance(epsilon));
        }
        if lists[Side::A].len() + lists[Side::B].len() > MAX_ELEMENTS {
            return Err(InstanceError::TooManyAmounts);
        }
        let scales = lists.into_iter().flatten().map(|amount| amount.scale());
        let scale = scales.fold(epsilon.scale(), u32::max);
        let mut total = 0u128;
        let mut convert = |amount: Amount, place: Place| {
            let too_wide = || InstanceError::TooWide { place, scale };
            let units = amount.units_at(scale).ok_or_else(too_wide)?;
            total = total.saturating_add(units.unsigned_abs());
            if total < MAX_TOTAL { Ok(units) } else { Err(too_wide()) }
        };
        let mut convert_list = |side: Side| -> Result<Vec<i128>, InstanceError> {
            let indexed = lists[side].iter().enumerate();
            indexed.map(|(index, &amount)| convert(amount, Place::Element(side, index))).collect()
        };
        let a = convert_list(Side::A)?;
        let b = convert_list(Side::B)?;
        let epsilon = convert(epsilon, Place::Epsilon)?;
        Ok(Self { a, b, epsilon, scale, weight: Score::ONE })
    }

    /// The same lists, scored by the matched elements plus `weight` times the matches. At 0 the
    /// best solution matches the most elements, and at a large weight it has the most matches.
    ///
    /// ```
    /// use ssmp::{Amount, Instance, Options};
    ///
    /// let lists = Instance::from_json(r#"{"a": [3, 4], "b": [1, 2, 4]}"#)?;
    /// let solution = ssmp::solve(&lists.with_weight("0.5".parse()?)?, &Options::default())?;
    /// assert_eq!(solution.weighted_score(), Amount::from(6));
    /// # Ok::<(), ssmp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `weight` is negative, or a score could need more than 36 digits.
    pub fn with_weight(self, weight: Amount) -> Result<Self, Error> {
        Ok(self.weighted(weight)?)
    }

    /// As [`Self::with_weight`], with the cause of a refusal as a type.
    pub(crate) fn weighted(self, weight: Amount) -> Result<Self, InstanceError> {
        if weight.units() < 0 {
            return Err(InstanceError::NegativeWeight(weight));
        }
        let a = self.a.len();
        let b = self.b.len();
        let fits = |&weight: &Score| Score::weighted(a + b, a.min(b), weight).is_some();
        let weight = Score::new(weight).filter(fits).ok_or(InstanceError::WideWeight)?;
        Ok(Self { weight, ..self })
    }

    /// A weight that some instance takes, in its shortest form.
    pub(crate) fn parse_weight(text: &str) -> Result<Amount, Error> {
        Ok(Self::new(&[], &[], Amount::ZERO)?.with_weight(text.parse()?)?.weight())
    }

    /// What a match adds to the score, beside its elements; 1 by default.
    pub fn weight(&self) -> Amount {
        self.weight.amount()
    }

    /// The weight, unless it is the default.
    pub(crate) fn stated_weight(&self) -> Option<Score> {
        Some(self.weight).filter(|&weight| weight != Score::ONE)
    }

    /// The score of a solution with so many `matched` elements and `matches`.
    pub(crate) fn score(&self, matched: usize, matches: usize) -> Score {
        Score::weighted(matched, matches, self.weight).expect("the weight suits these lists")
    }

    /// The first list.
    pub fn a(&self) -> impl ExactSizeIterator<Item = Amount> + '_ {
        self.a.iter().map(|&units| self.amount(units))
    }

    /// The second list.
    pub fn b(&self) -> impl ExactSizeIterator<Item = Amount> + '_ {
        self.b.iter().map(|&units| self.amount(units))
    }

    /// The tolerance.
    pub fn epsilon(&self) -> Amount {
        self.amount(self.epsilon)
    }

    /// One list, in units of the last decimal place.
    pub(crate) fn units(&self, side: Side) -> &[i128] {
        [&self.a, &self.b][side]
    }

    /// What so many of this instance's units are worth.
    pub(crate) fn amount(&self, units: i128) -> Amount {
        Amount::new(units, self.scale)
    }
}

/// Where in an instance an amount stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Element(Side, usize),
    Epsilon,
    Weight,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Element(side, index) => write!(f, "{side}[{index}]"),
            Self::Epsilon => f.write_str("epsilon"),
            Self::Weight => f.write_str("weight"),
        }
    }
}

/// Why amounts, or their JSON, make no instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum InstanceError {
    /// With the JSON parser's message, which has the line and the column.
    #[error("{0}")]
    Malformed(String),
    #[error("{place}: {cause}")]
    Amount { place: Place, cause: AmountError },
    #[error("epsilon is {0}, but a tolerance cannot be negative")]
    NegativeTolerance(Amount),
    #[error("weight is {0}, but a weight cannot be negative")]
    NegativeWeight(Amount),
    #[error("weight: a score could need more than {} digits; use fewer", score::MAX_DIGITS)]
    WideWeight,
    #[error("more than {MAX_ELEMENTS} amounts")]
    TooManyAmounts,
    /// With the amount at `place`, the magnitudes pass 36 digits at `scale` decimal places.
    #[error("{place}: {}", explain_too_wide(*.scale))]
    TooWide { place: Place, scale: u32 },
}

pub(crate) fn explain_too_wide(scale: u32) -> String {
    let cause = "the amounts add up to more than 36 digits";
    match scale {
        0 => format!("{cause}; use a larger unit"),
        _ => format!("at the {scale} decimal places of the finest amount, {cause}; round them"),
    }
}

impl From<InstanceError> for Error {
    fn from(error: InstanceError) -> Self {
        Self::Input(error.to_string())
    }
}
