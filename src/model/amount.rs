//! Exact decimals. No amount ever passes through a float.

use std::fmt;
use std::str::FromStr;

use super::error::{Error, quoted};

/// Digits that an `i128` always holds.
const MAX_DIGITS: usize = 38;
/// Enough for any `f64` written out in full precision.
const MAX_SCALE: i64 = 400;
/// Zeros written up to this decimal place are kept, so that `12.50` prints as it was read.
const KEPT_PLACES: i64 = 6;

/// An exact decimal number, such as `-12.50` or `1e-4`. Amounts are equal when their values are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Amount {
    units: i128,
    scale: u32,
}

/// Why a text is no amount. Each holds the text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum AmountError {
    #[error("{} is not a decimal number", quoted(.0))]
    NotANumber(String),
    #[error("{} is too large: at most {MAX_DIGITS} digits fit; use a larger unit", quoted(.0))]
    TooLarge(String),
    #[error("{} has too many digits: round it", quoted(.0))]
    TooManyDigits(String),
}

impl From<AmountError> for Error {
    fn from(error: AmountError) -> Self {
        Self::Input(error.to_string())
    }
}

impl Amount {
    /// Zero.
    pub const ZERO: Self = Self::new(0, 0);

    /// The amount `units` / 10^`scale`: `Amount::new(1250, 2)` is 12.50.
    ///
    /// # Panics
    /// If `scale` is above 400.
    pub const fn new(units: i128, scale: u32) -> Self {
        assert!(scale as i64 <= MAX_SCALE, "an amount has at most 400 decimal places");
        Self { units, scale }
    }

    /// The digits, without the decimal point.
    pub const fn units(self) -> i128 {
        self.units
    }

    /// The number of decimal places.
    pub const fn scale(self) -> u32 {
        self.scale
    }

    /// The units at `scale` places, unless they overflow or digits would be lost.
    pub(crate) fn units_at(self, scale: u32) -> Option<i128> {
        if self.units == 0 {
            return Some(0);
        }
        let factor = 10i128.checked_pow(scale.abs_diff(self.scale))?;
        if scale >= self.scale {
            self.units.checked_mul(factor)
        } else {
            (self.units % factor == 0).then(|| self.units / factor)
        }
    }

    /// Parses `text`, rounding half away from zero to `decimals` places where given.
    pub(crate) fn parse(text: &str, decimals: Option<u32>) -> Result<Self, AmountError> {
        let (negative, mut digits, mut scale) =
            split(text.trim()).ok_or_else(|| AmountError::NotANumber(text.into()))?;
        let mut carry = 0;
        if let Some(decimals) = decimals.map(i64::from).filter(|&d| d < scale) {
            let kept = digits.len() as i64 - (scale - decimals);
            carry = i128::from(kept >= 0 && digits[kept as usize] >= 5);
            digits.truncate(kept.max(0) as usize);
            scale = decimals;
        }
        while carry == 0 && scale > KEPT_PLACES && digits.last() == Some(&0) {
            digits.pop();
            scale -= 1;
        }
        if digits.is_empty() && carry == 0 {
            return Ok(Self::new(0, scale.clamp(0, KEPT_PLACES) as u32));
        }
        if digits.len() as i64 - scale > MAX_DIGITS as i64 {
            return Err(AmountError::TooLarge(text.into()));
        }
        if digits.len() > MAX_DIGITS || scale > MAX_SCALE {
            return Err(AmountError::TooManyDigits(text.into()));
        }
        let magnitude = digits.iter().fold(0, |sum, &digit| sum * 10 + i128::from(digit));
        let units = (magnitude + carry) * 10i128.pow((-scale).max(0) as u32);
        Ok(Self::new(if negative { -units } else { units }, scale.max(0) as u32))
    }
}

/// The sign, the digits without leading zeros, and the decimal places (negative for `1e3`).
fn split(text: &str) -> Option<(bool, Vec<u8>, i64)> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (number, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((number, exponent)) => (number, exponent.parse::<i32>().ok()?),
        None => (unsigned, 0),
    };
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let written = || whole.bytes().chain(fraction.bytes());
    if written().next().is_none() || !written().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits = written().map(|byte| byte - b'0').skip_while(|&digit| digit == 0).collect();
    Some((text.starts_with('-'), digits, fraction.len() as i64 - i64::from(exponent)))
}

impl FromStr for Amount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self::parse(text, None)?)
    }
}

impl From<i64> for Amount {
    fn from(whole: i64) -> Self {
        Self::new(whole.into(), 0)
    }
}

impl PartialEq for Amount {
    fn eq(&self, other: &Self) -> bool {
        other.units_at(self.scale) == Some(self.units)
    }
}

impl Eq for Amount {}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = self.scale as usize;
        let mut digits = self.units.unsigned_abs().to_string();
        if scale > 0 {
            digits.insert_str(0, &"0".repeat((scale + 1).saturating_sub(digits.len())));
            digits.insert(digits.len() - scale, '.');
        }
        f.pad_integral(self.units >= 0, "", &digits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_spelling_exactly() {
        for (text, shown) in [
            ("5.4", "5.4"),
            ("-2", "-2"),
            ("+.50", "0.50"),
            ("7.", "7"),
            ("1e-4", "0.0001"),
            ("1.5E+3", "1500"),
            ("-0.0", "0.0"),
            ("0e999999", "0"),
            ("0.30000000000000004", "0.30000000000000004"),
            ("1.00000000000000000000000000000000000000000000", "1.000000"),
        ] {
            assert_eq!(text.parse::<Amount>().unwrap().to_string(), shown);
        }
    }

    #[test]
    fn refuses_what_is_no_number_or_does_not_fit() {
        for text in ["", "-", ".", "1,5", "1e", "NaN", "--1", "1.2.3", "1e39", "1e-999", "٣"] {
            assert!(text.parse::<Amount>().is_err(), "{text}");
        }
    }

    #[test]
    fn rounds_half_away_from_zero() {
        for (text, shown) in [
            ("1.005", "1.01"),
            ("-1.005", "-1.01"),
            ("9.999", "10.00"),
            ("0.005", "0.01"),
            ("5e-999", "0.00"),
        ] {
            assert_eq!(Amount::parse(text, Some(2)).unwrap().to_string(), shown);
        }
    }

    #[test]
    fn equality_ignores_the_scale() {
        assert_eq!(Amount::new(150, 2), Amount::new(15, 1));
        assert_eq!(Amount::new(15, 1), Amount::new(150, 2));
        assert_ne!(Amount::new(15, 1), Amount::new(151, 2));
    }
}
