//! The variables outside the basis, as each pivot goes through them: one array for each field, so
//! that vectors can do most of the work.

use super::program::Program;
use super::variable::{NO_ROW, Ones, ROW_SLOTS, Variable};

/// Reduced costs may be this far on the wrong side, which lets the ratio test prefer large pivots.
const COST_TOLERANCE: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-7;
/// No limit on a step, but small enough to be multiplied.
const UNLIMITED_STEP: f64 = f64::MAX / 1e30;
/// Variables that are tested at once. Few of them limit the step.
const BLOCK: usize = 32;

/// A variable that may enter: how fast its reduced cost moves, and how far it may.
struct Entering {
    index: usize,
    slope: f64,
    room: f64,
}

pub struct Pricing {
    /// Their reduced costs here are out of date. An artificial one stands for a vacant place.
    variables: Vec<Variable>,
    ones: Vec<Ones>,
    /// The places of the columns that are not just a few ones.
    irregular: Vec<usize>,
    /// These three fill whole blocks. A variable that cannot move has the direction 0.
    directions: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// Of each column with the present pivot row.
    products: Vec<f64>,
}

fn is_irregular(variable: &Variable) -> bool {
    variable.ones[0] == NO_ROW && !variable.is_artificial()
}

fn direction_of(variable: &Variable) -> f64 {
    if variable.low < variable.high { variable.direction.into() } else { 0.0 }
}

impl Pricing {
    pub fn new(variables: Vec<Variable>) -> Self {
        let padded_len = variables.len().next_multiple_of(BLOCK);
        let padded = |field: fn(&Variable) -> f64| {
            let mut numbers = Vec::with_capacity(padded_len);
            numbers.extend(variables.iter().map(field));
            numbers.resize(padded_len, 0.0);
            numbers
        };
        Self {
            ones: variables.iter().map(|variable| variable.ones).collect(),
            irregular: (0..variables.len()).filter(|&at| is_irregular(&variables[at])).collect(),
            directions: padded(direction_of),
            reduced_costs: padded(|variable| variable.number),
            products: vec![0.0; padded_len],
            variables,
        }
    }

    pub fn into_variables(mut self) -> Vec<Variable> {
        for (variable, reduced_cost) in self.variables.iter_mut().zip(self.reduced_costs) {
            variable.number = reduced_cost;
        }
        self.variables.retain(|variable| !variable.is_artificial());
        self.variables
    }

    pub fn len(&self) -> usize {
        self.variables.len()
    }

    /// The variable at `index`, and its column's product with the pivot row.
    pub fn get(&self, index: usize) -> (Variable, f64) {
        let variable = Variable { number: self.reduced_costs[index], ..self.variables[index] };
        (variable, self.products[index])
    }

    pub fn replace(&mut self, index: usize, variable: Variable) {
        if is_irregular(&self.variables[index]) {
            self.irregular.retain(|&other| other != index);
        }
        self.irregular.extend(is_irregular(&variable).then_some(index));
        self.variables[index] = variable;
        self.ones[index] = variable.ones;
        self.directions[index] = direction_of(&variable);
        self.reduced_costs[index] = variable.number;
    }

    /// Multiplies each column with the `pivot_row`. Not inlined, since gathers would be slower.
    #[inline(never)]
    pub fn multiply(&mut self, program: &Program, pivot_row: &[f64; ROW_SLOTS]) {
        for (ones, product) in self.ones.iter().zip(&mut self.products) {
            let entry = |one: usize| pivot_row[usize::from(ones[one]) % ROW_SLOTS];
            *product = (entry(0) + entry(1)) + (entry(2) + entry(3));
        }
        for &index in &self.irregular {
            self.products[index] = program.dot(self.variables[index].column, pivot_row);
        }
    }

    /// Picks the entering variable by Harris's ratio test: the largest pivot among those that
    /// nearly limit the step. `sign` is that of the leaving variable's excess.
    #[inline(always)]
    pub fn entering(&self, sign: f64) -> Option<usize> {
        let mut longest_step = UNLIMITED_STEP;
        let mut near = Vec::new();
        let [directions, reduced_costs, products] =
            [&self.directions, &self.reduced_costs, &self.products]
                .map(|numbers| numbers.as_chunks::<BLOCK>().0);
        let blocks = directions.iter().zip(reduced_costs).zip(products);
        for (block, ((directions, reduced_costs), products)) in blocks.enumerate() {
            let slope_at = |lane: usize| directions[lane] * sign * products[lane];
            let room_at = |lane: usize| -directions[lane] * reduced_costs[lane];
            let is_near = |lane: usize, step: f64| {
                (room_at(lane) <= step * slope_at(lane)) & (slope_at(lane) > LEAST_PIVOT)
            };
            let mut lanes = 0u32;
            for lane in 0..BLOCK {
                lanes |= u32::from(is_near(lane, longest_step)) << lane;
            }
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                lanes &= lanes - 1;
                let slope = slope_at(lane);
                let room = room_at(lane);
                longest_step = longest_step.min((room.max(0.0) + COST_TOLERANCE) / slope);
                near.push(Entering { index: block * BLOCK + lane, slope, room });
            }
        }
        let limiting = near.into_iter().filter(|near| near.room <= longest_step * near.slope);
        limiting.max_by(|x, y| x.slope.total_cmp(&y.slope)).map(|entering| entering.index)
    }

    /// The multipliers have moved by `step` times the pivot row.
    #[inline(always)]
    pub fn follow(&mut self, step: f64) {
        for (reduced_cost, product) in self.reduced_costs.iter_mut().zip(&self.products) {
            *reduced_cost -= step * product;
        }
    }
}
