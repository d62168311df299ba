//! What multipliers prove, in exact integers.
//!
//! For any multipliers y, no solution exceeds y·b plus each variable's reduced cost at its better
//! bound. Rounding errors in y can only make that bound weaker, never wrong.

use super::model::{COEFFICIENT_BITS, Model, Role};
use super::simplex::{ARTIFICIAL, Simplex, Variable};

const MULTIPLIER_BITS: u32 = 30;
const UNIT_BITS: u32 = MULTIPLIER_BITS + COEFFICIENT_BITS;
const LARGEST_MULTIPLIER: f64 = 1e9;

pub struct Certificate {
    /// In units of 2^-`UNIT_BITS`.
    bound: i128,
    /// Of the variables outside the basis.
    reduced_costs: Vec<i128>,
}

impl Certificate {
    pub fn new(model: &Model, simplex: &Simplex, multipliers: &[f64]) -> Self {
        let fixed_point = |number: f64, bits: u32| (number * f64::from(1u32 << bits)) as i64;
        let multipliers: Vec<i64> = multipliers
            .iter()
            .map(|number| {
                fixed_point(number.clamp(-LARGEST_MULTIPLIER, LARGEST_MULTIPLIER), MULTIPLIER_BITS)
            })
            .collect();
        let reduced = |column: u32| {
            let product = |&(row, coefficient): &(u32, f32)| {
                i128::from(multipliers[row as usize])
                    * i128::from(fixed_point(coefficient.into(), COEFFICIENT_BITS))
            };
            (i128::from(model.columns[column as usize].cost) << UNIT_BITS)
                - model.entries(column).iter().map(product).sum::<i128>()
        };
        let at_best = |variable: &Variable, cost: i128| {
            cost * i128::from(if cost > 0 { variable.high } else { variable.low })
        };
        let reduced_costs: Vec<i128> =
            simplex.nonbasic.iter().map(|variable| reduced(variable.column)).collect();
        let sides = model
            .right_side
            .iter()
            .zip(&multipliers)
            .map(|(&side, &y)| (i128::from(side) * i128::from(y)) << COEFFICIENT_BITS);
        let basic = simplex
            .basic
            .iter()
            .filter(|v| v.column != ARTIFICIAL)
            .map(|v| at_best(v, reduced(v.column)));
        let nonbasic = simplex
            .nonbasic
            .iter()
            .zip(&reduced_costs)
            .map(|(variable, &cost)| at_best(variable, cost));
        let fixed =
            simplex.fixed.iter().map(|&(column, value)| reduced(column) * i128::from(value));
        Self { bound: sides.chain(basic).chain(nonbasic).chain(fixed).sum(), reduced_costs }
    }

    /// No solution within the bounds scores more.
    pub fn bound(&self) -> usize {
        usize::try_from((self.bound >> UNIT_BITS).max(0)).unwrap_or(usize::MAX)
    }

    /// Drops the variables that could not leave their bound without putting `target` out of reach.
    pub fn fix(self, model: &Model, simplex: &mut Simplex, target: usize) {
        let (slack, mut costs) =
            (self.bound - ((target as i128) << UNIT_BITS), self.reduced_costs.into_iter());
        simplex.nonbasic.retain(|variable| {
            let loss = -costs.next().unwrap_or(0) * i128::from(variable.direction as i8);
            let is_whole = model.columns[variable.column as usize].role != Role::Slack;
            let stays = variable.low == variable.high || (is_whole && loss > slack);
            if stays && variable.bound_value() != 0 {
                simplex.fixed.push((variable.column, variable.bound_value()));
            }
            !stays
        });
    }
}
