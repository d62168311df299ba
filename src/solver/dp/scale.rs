//! The paper's rho, as an exact fraction: columns for each unit of an amount.

use super::layout::Arrangement;
use crate::kernel::sum::{Window, log_subsets};
use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::solver::pool::Pool;
use crate::solver::problem::gcd;

/// Backtracking is cheapest when a column holds about 2^7 subsets: paths then share most of their nodes.
const LOG_SUBSETS_PER_COLUMN: f64 = 7.0;
const LOG_COLUMNS: (f64, f64) = (10.0, 24.0);
/// Cells of a full table at the default scale, so that one round stays quick on long lists.
const MAX_CELLS: usize = 1 << 31;

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub numerator: i128,
    pub denominator: i128,
}

impl Scale {
    /// `rho` columns to an amount of 1, for values that count in `unit`s of the instance.
    pub fn from_rho(rho: Amount, instance: &Instance, unit: i128) -> Result<Self, Error> {
        let total = (instance.a.iter().chain(&instance.b).map(|value| value.abs()).sum::<i128>()
            / unit)
            .max(1);
        let build = || {
            let (numerator, denominator) =
                (rho.units().checked_mul(unit)?, 10i128.checked_pow(rho.scale() + instance.scale)?);
            let common = gcd(numerator, denominator);
            let scale = Self { numerator: numerator / common, denominator: denominator / common };
            // Room for the tolerance and the rounding errors, each as large as the total at most.
            let fits = total
                .checked_mul(scale.numerator)?
                .checked_mul(4)?
                .checked_add(scale.denominator)?;
            (fits / scale.denominator < 1 << 58).then_some(scale)
        };
        build().ok_or_else(|| {
            Error::Input(format!(
                "rho {rho} needs more digits than fit with these amounts; choose one nearer to 1"
            ))
        })
    }

    /// No finer than the amounts, the tolerance or the number of subsets can use, and within `memory` bytes.
    pub fn fitting(pool: &Pool, arrangement: Arrangement, memory: usize) -> Self {
        let reach = Window::reach(&pool.terms);
        let span = match arrangement {
            Arrangement::BySign => reach.high.min(-reach.low) + pool.epsilon,
            Arrangement::ByList => reach.high - reach.low + pool.epsilon,
        };
        let log_half = |positive: bool| {
            log_subsets(pool.terms.iter().filter(|term| (term.value > 0) == positive))
        };
        let useful = (log_half(true).max(log_half(false)) - LOG_SUBSETS_PER_COLUMN)
            .clamp(LOG_COLUMNS.0, LOG_COLUMNS.1);
        let affordable = memory.saturating_mul(8).min(MAX_CELLS) / (pool.len() + 2);
        let columns = (useful.exp2() as usize).min(affordable).max(64) as i128;
        // Rounding blurs a sum by about an eighth of a column for each element.
        let within_tolerance = pool.epsilon / (pool.len() as i128 / 4).max(4);
        // However lopsided the lists, the whole reach must stay a column number.
        let numbered = (reach.high - reach.low) >> 56;
        Self {
            numerator: 1,
            denominator: (span / columns).max(numbered).max(within_tolerance - 1) + 1,
        }
    }

    /// The nearest column, and the error of that rounding in units of 1 / `denominator` columns.
    pub fn round(self, value: i128) -> (i64, i128) {
        let scaled = value * self.numerator;
        let column = match (
            i64::try_from(scaled.abs() + self.denominator / 2),
            i64::try_from(self.denominator),
        ) {
            (Ok(dividend), Ok(divisor)) => i128::from(dividend / divisor),
            _ => (scaled.abs() + self.denominator / 2) / self.denominator,
        } * value.signum();
        (column as i64, scaled - column * self.denominator)
    }
}
