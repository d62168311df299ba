//! Rows as the back ends take them: relaxed to small whole coefficients.
//!
//! A relaxed row can admit a false match, which the exact check then cuts off, but it cannot hide a
//! true one. So a bound on the relaxed program is a bound on the problem.

use super::program::{Relation, Row};
use crate::kernel::sum::bit_length;
use crate::solver::elements::gcd;

/// All coefficients of a constraint together have at most this many bits, and so has its limit.
/// A sum, the limit and one more coefficient then fit 32 bits, whatever their signs.
const SUM_BITS: u32 = 29;

/// A sum of binary variables that must not exceed its limit.
pub struct Constraint {
    /// Each variable with its factor, which is not zero.
    pub terms: Vec<(usize, i32)>,
    pub limit: i32,
}

impl Constraint {
    /// Whatever meets `row` meets the constraint. No coefficient has more than `most_bits`.
    ///
    /// All numbers are divided by one divisor, and rounded down. Variables are 0 or 1, so that only
    /// lowers a sum; and the sum is whole, so it stays within a limit that is rounded down too.
    pub fn relaxing(row: &Row, most_bits: u32) -> Self {
        let sign = match row.relation {
            Relation::AtMost => 1,
            Relation::AtLeast => -1,
        };
        let factors = || row.terms.iter().map(|term| term.factor);
        let unit = factors().fold(0, |unit, factor| gcd(factor, unit)).max(1);
        let largest = factors().map(|factor| factor.abs() / unit).max().unwrap_or(0);
        let count_bits = row.terms.len().next_power_of_two().ilog2();
        let bits = most_bits.min(SUM_BITS.saturating_sub(count_bits));
        let shift = bit_length(largest).saturating_sub(bits);
        let scaled = |units: i128| (sign * units).div_euclid(unit) >> shift;

        let scaled_terms = row.terms.iter().map(|term| (term.variable, scaled(term.factor) as i32));
        let mut constraint =
            Self { terms: scaled_terms.filter(|&(_, factor)| factor != 0).collect(), limit: 0 };
        // Beyond the sums that exist, a limit says no more.
        let least_sum: i32 = constraint.factors().filter(|&factor| factor < 0).sum();
        let limits = i128::from(least_sum - 1)..=constraint.greatest_sum().into();
        constraint.limit = scaled(row.limit).clamp(*limits.start(), *limits.end()) as i32;
        constraint
    }

    fn factors(&self) -> impl Iterator<Item = i32> {
        self.terms.iter().map(|&(_, factor)| factor)
    }

    fn greatest_sum(&self) -> i32 {
        self.factors().filter(|&factor| factor > 0).sum()
    }

    pub fn always_holds(&self) -> bool {
        self.greatest_sum() <= self.limit
    }

    /// Whether it holds as soon as any one variable has the value that lowers the sum.
    pub fn is_clause(&self) -> bool {
        let excess = self.greatest_sum() - self.limit;
        self.factors().all(|factor| factor.abs() >= excess)
    }
}

#[cfg(test)]
mod tests {
    use super::super::program::{Measure, Term};
    use super::*;
    use crate::model::random::Random;

    fn row(factors: &[i128], relation: Relation, limit: i128) -> Row {
        let term = |(variable, &factor)| Term { variable, factor };
        let terms = factors.iter().enumerate().map(term).collect();
        Row { terms, relation, limit, measure: Measure::Amounts }
    }

    #[test]
    fn a_relaxed_row_admits_all_that_the_row_does_and_is_exact_where_it_fits() {
        let mut random = Random::new(0);
        for _ in 0..3000 {
            let unit = [1, 7, (1 << 70) + 1][random.below(3)];
            let mut number = || i128::from(random.between(-9, 9)) * unit + random.below(2) as i128;
            let factors = [0; 5].map(|_| number());
            let limit = number();
            let is_upper = random.below(2) == 0;
            let relation = if is_upper { Relation::AtMost } else { Relation::AtLeast };
            let constraint = Constraint::relaxing(&row(&factors, relation, limit), 20);
            let mut admitted = 0;
            for set in 0..32 {
                let is_set = |variable: usize| set >> variable & 1 == 1;
                let sum: i128 = (0..5).filter(|&i| is_set(i)).map(|i| factors[i]).sum();
                let holds = if is_upper { sum <= limit } else { sum >= limit };
                let taken = constraint.terms.iter().filter(|&&(variable, _)| is_set(variable));
                let is_admitted = taken.map(|&(_, factor)| factor).sum::<i32>() <= constraint.limit;
                assert!(is_admitted == holds || (is_admitted && unit > 7), "{factors:?}, {limit}");
                admitted += usize::from(is_admitted);
            }
            assert_eq!(constraint.always_holds(), admitted == 32);
            if admitted < 32 {
                let worst_sets = 1 << (5 - constraint.terms.len());
                assert_eq!(constraint.is_clause(), admitted == 32 - worst_sets);
            }
        }
    }

    #[test]
    fn no_sum_of_a_long_row_of_huge_amounts_passes_30_bits() {
        for len in [1, 2, 3, 4096, 4097, 100_000] {
            let factors: Vec<i128> = (0..len).map(|index| (1 << 100) - 1 - 2 * index).collect();
            for relation in [Relation::AtMost, Relation::AtLeast] {
                for limit in [-1 << 120, 1 << 120] {
                    let constraint =
                        Constraint::relaxing(&row(&factors, relation, limit), u32::MAX);
                    let all: i64 = constraint.factors().map(|factor| i64::from(factor.abs())).sum();
                    assert!(all <= 1 << SUM_BITS && i64::from(constraint.limit.abs()) <= all + 1);
                }
            }
        }
    }
}
