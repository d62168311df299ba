//! The paper's rho, as an exact fraction: columns for each unit of an amount.

use crate::kernel::sum::{Window, log_subsets};
use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::solver::elements::Elements;
use crate::solver::problem::gcd;

/// Backtracking is cheapest when a column holds about 2^7 subsets: paths then share most of their
/// nodes.
const LOG_SUBSETS_PER_COLUMN: f64 = 7.0;
const LOG_FEWEST_USEFUL_COLUMNS: f64 = 10.0;
const LOG_MOST_USEFUL_COLUMNS: f64 = 24.0;
/// One word, whatever the memory limit.
const FEWEST_COLUMNS: usize = 64;
/// Cells of a full table at the default scale, so that one round stays quick on long lists.
const MAX_CELLS: usize = 1 << 31;
/// Column numbers must stay within 64 bits when offsets are added to them.
const LOG_MAX_GIVEN_COLUMN: u32 = 58;
const LOG_MAX_DEFAULT_COLUMN: u32 = 56;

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

    /// The default for tables that cover `span`: no finer than the amounts, the tolerance or the
    /// number of subsets can use, and within `memory` bytes.
    pub fn fitting(elements: &Elements, span: i128, memory: usize) -> Self {
        let log_of_sign = |is_positive: bool| {
            log_subsets(elements.terms.iter().filter(|term| (term.value > 0) == is_positive))
        };
        let log_useful = (log_of_sign(true).max(log_of_sign(false)) - LOG_SUBSETS_PER_COLUMN)
            .clamp(LOG_FEWEST_USEFUL_COLUMNS, LOG_MOST_USEFUL_COLUMNS);
        let rows = elements.len() + 2;
        let affordable = memory.saturating_mul(8).min(MAX_CELLS) / rows;
        let columns = (log_useful.exp2() as usize).min(affordable).max(FEWEST_COLUMNS) as i128;
        // Rounding blurs a sum by about an eighth of a column for each element.
        let within_tolerance = elements.epsilon / (elements.len() as i128 / 4).max(4);
        // However lopsided the lists, the whole reach must stay a column number.
        let reach = Window::reach(&elements.terms);
        let numbered = (reach.high - reach.low) >> LOG_MAX_DEFAULT_COLUMN;
        let denominator = (span / columns).max(numbered).max(within_tolerance - 1) + 1;
        Self { numerator: 1, denominator }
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
