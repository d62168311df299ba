//! What multipliers prove, in exact integers.
//!
//! For any multipliers y, no solution exceeds y·b plus each variable's reduced cost at its better
//! bound: that is the Lagrangian bound. Rounding errors in y can only make it weaker, never wrong.
//! Neumaier and Shcherbina make the bounds of a floating-point solver safe in the same way.

use super::dual::{Fixed, Simplex};
use super::program::{COEFFICIENT_BITS, Entry, Program};
use super::variable::Variable;

const MULTIPLIER_BITS: u32 = 30;
const UNIT_BITS: u32 = MULTIPLIER_BITS + COEFFICIENT_BITS;
/// With its fractional bits, this still fits 64.
const LARGEST_MULTIPLIER: f64 = 1e9;

pub struct Certificate {
    /// In units of 2^-`UNIT_BITS`, as are the reduced costs.
    bound: i128,
    /// Of the variables outside the basis.
    reduced_costs: Vec<i128>,
}

fn fixed_point(number: f64, bits: u32) -> i64 {
    (number * f64::from(1u32 << bits)) as i64
}

impl Certificate {
    pub fn new(program: &Program, simplex: &Simplex, multipliers: &[f64]) -> Self {
        let rounded = |multiplier: &f64| {
            fixed_point(multiplier.clamp(-LARGEST_MULTIPLIER, LARGEST_MULTIPLIER), MULTIPLIER_BITS)
        };
        let multipliers: Vec<i64> = multipliers.iter().map(rounded).collect();
        let reduced_cost = |column: u32| {
            let product = |entry: &Entry| {
                let coefficient = fixed_point(entry.coefficient.into(), COEFFICIENT_BITS);
                i128::from(multipliers[entry.row as usize]) * i128::from(coefficient)
            };
            let cost = (program.columns[column as usize].cost as i128) << UNIT_BITS;
            cost - program.entries(column).iter().map(product).sum::<i128>()
        };
        let at_better_bound = |variable: &Variable, cost: i128| {
            cost * i128::from(if cost > 0 { variable.high } else { variable.low })
        };
        let reduced_costs: Vec<i128> =
            simplex.nonbasic.iter().map(|variable| reduced_cost(variable.column)).collect();

        let mut bound = 0;
        for (&side, &multiplier) in program.right_side.iter().zip(&multipliers) {
            bound += (i128::from(side) * i128::from(multiplier)) << COEFFICIENT_BITS;
        }
        for variable in simplex.basic.iter().filter(|variable| !variable.is_artificial()) {
            bound += at_better_bound(variable, reduced_cost(variable.column));
        }
        for (variable, &cost) in simplex.nonbasic.iter().zip(&reduced_costs) {
            bound += at_better_bound(variable, cost);
        }
        for fixed in &simplex.fixed {
            bound += reduced_cost(fixed.column) * i128::from(fixed.value);
        }
        Self { bound, reduced_costs }
    }

    /// No solution within the variables' bounds scores more.
    pub fn bound(&self) -> usize {
        usize::try_from((self.bound >> UNIT_BITS).max(0)).unwrap_or(usize::MAX)
    }

    /// Reduced-cost fixing: takes the variables out of the program that could not leave their bound
    /// by a whole step without putting `target` out of reach.
    pub fn fix(self, program: &Program, simplex: &mut Simplex, target: usize) {
        let affordable_loss = self.bound - ((target as i128) << UNIT_BITS);
        let mut reduced_costs = self.reduced_costs.into_iter();
        simplex.nonbasic.retain(|variable| {
            let loss = -reduced_costs.next().unwrap_or(0) * i128::from(variable.direction as i8);
            let is_whole = program.columns[variable.column as usize].is_whole;
            let is_fixed = variable.low == variable.high || (is_whole && loss > affordable_loss);
            let value = variable.bound_value();
            if is_fixed && value != 0 {
                simplex.fixed.push(Fixed { column: variable.column, value });
            }
            !is_fixed
        });
    }
}
