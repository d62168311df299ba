//! Scores as users see them: the matched elements plus the weight times the matches, exactly.

use std::cmp::Ordering;
use std::fmt;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::amount::Amount;

/// Of a score, before and after the point together.
pub(super) const MAX_DIGITS: u32 = 36;

/// A decimal from 0, without trailing zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Score(Amount);

impl Score {
    pub const ZERO: Self = Self(Amount::ZERO);
    pub const ONE: Self = Self(Amount::new(1, 0));

    /// `None` if the `amount` is negative, or has too many digits.
    pub fn new(amount: Amount) -> Option<Self> {
        let mut units = amount.units();
        let mut scale = amount.scale();
        while scale > 0 && units % 10 == 0 {
            units /= 10;
            scale -= 1;
        }
        let fits = scale <= MAX_DIGITS && (0..10i128.pow(MAX_DIGITS)).contains(&units);
        fits.then(|| Self(Amount::new(units, scale)))
    }

    /// That of so many `matched` elements and `matches`. `None` unless it and all lower ones fit.
    pub fn weighted(matched: usize, matches: usize, weight: Self) -> Option<Self> {
        let scale = weight.0.scale();
        let of_elements = Amount::new(matched as i128, 0).units_at(scale)?;
        let units = weight.0.units().checked_mul(matches as i128)?.checked_add(of_elements)?;
        Self::new(Amount::new(units, scale)).filter(|_| units < 10i128.pow(MAX_DIGITS))
    }

    pub fn amount(self) -> Amount {
        self.0
    }

    /// `None` if it has a fraction, or is too large.
    pub fn whole(self) -> Option<u64> {
        self.0.units_at(0)?.try_into().ok()
    }

    /// The nearest float, for means and plots.
    pub fn as_float(self) -> f64 {
        self.0.units() as f64 / 10f64.powi(self.0.scale() as i32)
    }

    /// How far it lies above the `other`. `None` if it is lower, or that has too many digits.
    pub fn above(self, other: Self) -> Option<Self> {
        let scale = self.0.scale().max(other.0.scale());
        Self::new(Amount::new(self.0.units_at(scale)? - other.0.units_at(scale)?, scale))
    }

    /// Raised by the step from `low` to `high`. All three are of one instance, and so is the
    /// result.
    pub fn plus_rise(self, low: Self, high: Self) -> Self {
        let scale = [self, low, high].iter().fold(0, |scale, own| own.0.scale().max(scale));
        let [own, low, high] = [self, low, high].map(|own| own.0.units_at(scale).unwrap_or(0));
        Self::new(Amount::new(own + high - low, scale)).unwrap_or(self)
    }

    /// The share of this score by which the `other` falls short of it.
    pub fn shortfall(self, other: Self) -> f64 {
        if other >= self { 0.0 } else { (self.as_float() - other.as_float()) / self.as_float() }
    }

    fn whole_and_fraction(self) -> (i128, i128) {
        let one = 10i128.pow(self.0.scale());
        (self.0.units() / one, self.0.units() % one * 10i128.pow(MAX_DIGITS - self.0.scale()))
    }
}

impl From<u64> for Score {
    fn from(whole: u64) -> Self {
        Self(Amount::new(whole.into(), 0))
    }
}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        self.whole_and_fraction().cmp(&other.whole_and_fraction())
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A number, or a string where a reader's floats would lose digits.
impl Serialize for Score {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.whole() {
            Some(whole) if whole < 1 << f64::MANTISSA_DIGITS => serializer.serialize_u64(whole),
            _ if self.0.units() < 10i128.pow(f64::DIGITS) => {
                serializer.serialize_f64(self.as_float())
            }
            _ => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Score {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match serde_json::Value::deserialize(deserializer)? {
            serde_json::Value::String(text) => text,
            other => other.to_string(),
        };
        let score = text.parse().ok().and_then(Self::new);
        score.ok_or_else(|| D::Error::custom(format!("{text:.40} is not a score")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_keep_every_digit_and_their_order_through_json() {
        let ascending = [
            ("0.0", "0"),
            ("3.3", "3.3"),
            ("3.30000000000000000001", r#""3.30000000000000000001""#),
            ("7.50", "7.5"),
            ("1e3", "1000"),
            ("9007199254740993", r#""9007199254740993""#),
        ];
        let scores = ascending.map(|(text, _)| Score::new(text.parse().unwrap()).unwrap());
        assert!(scores.is_sorted_by(|x, y| x < y));
        for (score, (_, json)) in scores.into_iter().zip(ascending) {
            assert_eq!(serde_json::to_string(&score).unwrap(), json);
            assert_eq!(serde_json::from_str::<Score>(json).unwrap(), score);
        }
        for json in ["-1", "null", "1e40", r#""x""#] {
            assert!(serde_json::from_str::<Score>(json).is_err(), "{json}");
        }
    }
}
