//! What the back ends are given, and what they report.
//!
//! They get a relaxation with small whole coefficients, in which every true match is feasible by a
//! clear margin. Their tolerances can then admit a false match, which is cut off, but not hide a true one.

use super::program::{Relation, Row};
use crate::kernel::sum::bit_length;
use crate::solver::problem::gcd;

const COEFFICIENT_BITS: u32 = 20;

/// A sum that must not exceed its limit.
pub struct Constraint {
    pub terms: Vec<(usize, f64)>,
    pub limit: f64,
}

impl From<Row> for Constraint {
    fn from(row: Row) -> Self {
        let sign = if row.relation == Relation::AtMost { 1 } else { -1 };
        let unit = row.terms.iter().fold(0, |unit, term| gcd(term.1, unit)).max(1);
        let largest = row.terms.iter().map(|term| term.1.abs() / unit).max().unwrap_or(0);
        let shift = bit_length(largest).saturating_sub(COEFFICIENT_BITS);
        // Rounding down lowers the sum of any subset.
        let scaled = |units: i128| (sign * units).div_euclid(unit) >> shift;
        let terms: Vec<_> = row
            .terms
            .iter()
            .map(|&(variable, units)| (variable, scaled(units) as f64))
            .filter(|term| term.1 != 0.0)
            .collect();
        let limit = scaled(row.limit).min((terms.len() as i128) << COEFFICIENT_BITS) as f64;
        Self { terms, limit: limit + if row.in_units { 0.5 } else { 0.0 } }
    }
}

pub struct Task {
    /// One for each binary variable.
    pub costs: Vec<f64>,
    pub constraints: Vec<Constraint>,
    /// A feasible value for each variable.
    pub start: Vec<f64>,
    #[cfg_attr(not(feature = "highs"), expect(dead_code, reason = "microlp is serial"))]
    pub threads: usize,
}

pub enum Event {
    Solution(Vec<f64>),
    /// No solution's objective is higher.
    Bound(f64),
}

/// Receives an event, and says whether to go on.
pub type Listener<'a> = dyn Fn(Event) -> bool + Sync + 'a;
