//! What the back ends are given, and what they report.
//!
//! They get a relaxation with small whole coefficients, in which every true match is feasible by a
//! clear margin. Their tolerances can then admit a false match, which is cut off, but not hide a
//! true one.

use super::program::{Measure, Relation, Row};
use crate::kernel::sum::bit_length;
use crate::solver::problem::gcd;

/// Coefficients are cut to this many bits, so that a back end's tolerances are below one unit.
const COEFFICIENT_BITS: u32 = 20;
/// Added to the limit of a row of amounts. Its sums are whole, so this admits no further one, and
/// a sum that meets the limit exactly is safe from a float's error.
const MARGIN: f64 = 0.5;

/// A sum that must not exceed its limit.
pub struct Constraint {
    /// Each variable with its factor.
    pub terms: Vec<(usize, f64)>,
    pub limit: f64,
}

/// Relaxes a row: whatever meets the row meets the constraint.
///
/// All numbers are divided by one divisor, and rounded down. Variables are 0 or 1, so that only
/// lowers a sum; and the sum is whole, so it stays within a limit that is rounded down too.
impl From<Row> for Constraint {
    fn from(row: Row) -> Self {
        let sign = match row.relation {
            Relation::AtMost => 1,
            Relation::AtLeast => -1,
        };
        let factors = || row.terms.iter().map(|term| term.factor);
        let unit = factors().fold(0, |unit, factor| gcd(factor, unit)).max(1);
        let largest = factors().map(|factor| factor.abs() / unit).max().unwrap_or(0);
        let shift = bit_length(largest).saturating_sub(COEFFICIENT_BITS);
        let scaled = |units: i128| (sign * units).div_euclid(unit) >> shift;

        let mut terms = Vec::with_capacity(row.terms.len());
        for term in &row.terms {
            let factor = scaled(term.factor);
            if factor != 0 {
                terms.push((term.variable, factor as f64));
            }
        }
        // No sum exceeds this, and a larger limit would only scale the row badly.
        let greatest_sum = (terms.len() as i128) << COEFFICIENT_BITS;
        let limit = scaled(row.limit).min(greatest_sum) as f64;
        let margin = match row.measure {
            Measure::Amounts => MARGIN,
            Measure::Counts => 0.0,
        };
        Self { terms, limit: limit + margin }
    }
}

/// A program of binary variables, whose total cost is to be maximised.
pub struct Task {
    /// One for each binary variable.
    pub costs: Vec<f64>,
    pub constraints: Vec<Constraint>,
    /// A feasible value for each variable.
    pub start: Vec<f64>,
    #[cfg_attr(not(feature = "highs"), expect(dead_code, reason = "microlp is serial"))]
    pub threads: usize,
}

/// What a back end reports while it runs.
pub enum Event {
    /// A value for each variable, not yet checked.
    Solution(Vec<f64>),
    /// No solution's objective is higher.
    Bound(f64),
}

/// Receives an event, and says whether to go on.
pub type Listener<'a> = dyn Fn(Event) -> bool + Sync + 'a;
