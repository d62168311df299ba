//! The paper's rho, as an exact fraction: columns for each unit of an amount.

use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::solver::elements::gcd;

/// Column numbers must stay within 64 bits when offsets are added to them.
const LOG_MAX_GIVEN_COLUMN: u32 = 58;

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub numerator: i128,
    pub denominator: i128,
}

impl Scale {
    /// `rho` columns to an amount of 1, for values that count in `unit`s of the instance.
    pub fn from_rho(rho: Amount, instance: &Instance, unit: i128) -> Result<Self, Error> {
        let magnitudes: i128 = instance.a.iter().chain(&instance.b).map(|value| value.abs()).sum();
        let total = (magnitudes / unit).max(1);
        let build = || {
            let numerator = rho.units().checked_mul(unit)?;
            let denominator = 10i128.checked_pow(rho.scale() + instance.scale)?;
            let common = gcd(numerator, denominator);
            let scale = Self { numerator: numerator / common, denominator: denominator / common };
            // Room for the tolerance and the rounding errors, each as large as the total at most.
            let largest = total.checked_mul(scale.numerator)?.checked_mul(4)?;
            let last_column = largest.checked_add(scale.denominator)? / scale.denominator;
            (last_column < 1 << LOG_MAX_GIVEN_COLUMN).then_some(scale)
        };
        build().ok_or_else(|| {
            Error::Input(format!(
                "rho {rho} needs more digits than fit with these amounts; choose one nearer to 1"
            ))
        })
    }

    /// The widest column that is a power of two and no wider than this scale's, as its logarithm.
    pub fn coarseness(self) -> u32 {
        (self.denominator / self.numerator).max(1).ilog2()
    }

    /// The nearest column, and the error of that rounding in units of 1 / `denominator` columns.
    pub fn round(self, value: i128) -> (i64, i128) {
        let scaled = value * self.numerator;
        let dividend = scaled.abs() + self.denominator / 2;
        // The narrow division is several times as fast.
        let magnitude = match (i64::try_from(dividend), i64::try_from(self.denominator)) {
            (Ok(dividend), Ok(divisor)) => i128::from(dividend / divisor),
            _ => dividend / self.denominator,
        };
        let column = magnitude * value.signum();
        (column as i64, scaled - column * self.denominator)
    }
}
