//! A dual simplex method with a dense inverse, for a few hundred rows and bounded variables.
//!
//! Its floats only propose multipliers. What they prove is recomputed in integers: see
//! `certificate`. The constants here are numerical tolerances, not tuning.

use super::pricing::Pricing;
use super::program::{Column, Program};
use super::variable::{ARTIFICIAL, MOST_ONES, ROW_SLOTS, Variable};
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Ticker};

/// A value may be this far outside its bounds.
const VALUE_TOLERANCE: f64 = 1e-6;
/// The objective must be this far below a cut-off to count.
const CUT_OFF_MARGIN: f64 = 10.0 * VALUE_TOLERANCE;
/// In a fresh basis, a variable starts at its upper bound if its reduced cost is above this.
const POSITIVE_COST: f64 = 1e-7;
/// Below these, an entry of the pivot row and a row's factor are rounding errors.
const LEAST_ENTRY: f64 = 1e-13;
const LEAST_FACTOR: f64 = 1e-12;
/// If a row is off by this much, the inverse has drifted.
const LARGEST_RESIDUAL: f64 = 1e-2;

/// Floats in the widest vector.
const LANES: usize = 8;

/// A column that has left the program at a value other than 0.
#[derive(Clone, Copy)]
pub struct Fixed {
    pub column: u32,
    pub value: i32,
}

/// A column's part in the present solution.
#[derive(Clone, Copy)]
pub struct Usage {
    pub column: u32,
    pub value: f64,
    /// The value that branching has forced.
    pub low: i32,
}

pub enum Progress {
    Optimal,
    /// These multipliers should prove that the cut-off is out of reach.
    CutOff(Vec<f64>),
    Unfinished,
}

/// A basic variable that is out of bounds, and by how much.
#[derive(Clone, Copy)]
struct Leaving {
    row: usize,
    excess: f64,
}

#[derive(Clone)]
pub struct Simplex {
    pub basic: Vec<Variable>,
    pub nonbasic: Vec<Variable>,
    pub fixed: Vec<Fixed>,
    pub multipliers: Vec<f64>,
    objective: f64,
    /// Row by row, each padded to `width`.
    inverse: Vec<f64>,
    width: usize,
    /// Squared norms of the inverse's rows.
    weights: Vec<f64>,
}

impl Simplex {
    pub fn new(program: &Program, multipliers: Vec<f64>) -> Self {
        let variable = |(column, index): (&Column, u32)| {
            let mut variable = Variable::new(index, column.low, column.high, 0.0);
            if let Some(rows) = program.ones(index).filter(|rows| rows.clone().count() <= MOST_ONES)
            {
                variable.ones.iter_mut().zip(rows).for_each(|(one, row)| *one = row as u16);
            }
            variable
        };
        let mut simplex = Self {
            basic: Vec::new(),
            nonbasic: program.columns.iter().zip(0..).map(variable).collect(),
            fixed: Vec::new(),
            width: multipliers.len().next_multiple_of(LANES),
            multipliers,
            objective: 0.0,
            inverse: Vec::new(),
            weights: Vec::new(),
        };
        simplex.restart(program);
        simplex
    }

    /// The bytes of the inverse, for a program with so many `rows`.
    pub fn inverse_bytes(rows: usize) -> usize {
        rows * rows * size_of::<f64>()
    }

    /// What it has allocated.
    pub fn bytes(&self) -> usize {
        let floats =
            self.inverse.capacity() + self.multipliers.capacity() + self.weights.capacity();
        floats * size_of::<f64>()
            + (self.basic.capacity() + self.nonbasic.capacity()) * size_of::<Variable>()
            + self.fixed.capacity() * size_of::<Fixed>()
    }

    /// What a copy costs, in steps.
    pub fn copying_steps(&self) -> usize {
        self.inverse.len() / (LANES / 2) + self.nonbasic.len()
    }

    /// Starts from an artificial basis and the present multipliers, which sheds rounding errors.
    pub fn restart(&mut self, program: &Program) {
        let rows = self.multipliers.len();
        self.nonbasic.extend(self.basic.drain(..).filter(|variable| !variable.is_artificial()));
        let reduced_cost = |column: u32| {
            let own = &program.columns[column as usize];
            own.cost as f64 + f64::from(own.jitter) - program.dot(column, &self.multipliers)
        };
        for variable in &mut self.nonbasic {
            variable.number = reduced_cost(variable.column);
            variable.direction = if variable.number > POSITIVE_COST { -1.0 } else { 1.0 };
        }
        let mut residuals: Vec<f64> = program.right_side.iter().map(|&side| side.into()).collect();
        let sides = residuals.iter().zip(&self.multipliers);
        self.objective = sides.map(|(side, multiplier)| side * multiplier).sum();
        let at_bound =
            |variable: &Variable| Fixed { column: variable.column, value: variable.bound_value() };
        let outside_basis = self.nonbasic.iter().map(at_bound).chain(self.fixed.iter().copied());
        for Fixed { column, value } in outside_basis {
            self.objective += reduced_cost(column) * f64::from(value);
            program.subtract(column, value.into(), &mut residuals);
        }
        let artificial = |residual| Variable::new(ARTIFICIAL, 0, 0, residual);
        self.basic = residuals.into_iter().map(artificial).collect();
        self.inverse.clear();
        self.inverse.resize(rows * self.width, 0.0);
        for row in 0..rows {
            self.inverse[row * self.width + row] = 1.0;
        }
        self.weights = vec![1.0; rows];
    }

    /// Narrows the bounds of `column`.
    pub fn restrict(&mut self, program: &Program, column: u32, low: i32, high: i32) {
        let is_own = |variable: &&mut Variable| variable.column == column;
        if let Some(variable) = self.basic.iter_mut().find(is_own) {
            variable.narrow(low, high);
        } else if let Some(variable) = self.nonbasic.iter_mut().find(is_own) {
            let before = variable.bound_value();
            variable.narrow(low, high);
            let change = f64::from(variable.bound_value() - before);
            self.objective += change * variable.number;
            for (basic, row) in self.basic.iter_mut().zip(self.inverse.chunks(self.width)) {
                basic.number -= change * program.dot(column, row);
            }
        }
    }

    /// The columns with a value above 0.
    pub fn usages(&self) -> impl Iterator<Item = Usage> {
        let usage = |variable: &Variable, value| Usage {
            column: variable.column,
            value,
            low: variable.low,
        };
        let basic = self.basic.iter().filter(|variable| !variable.is_artificial());
        let basic = basic.map(move |variable| usage(variable, variable.number));
        let nonbasic = self
            .nonbasic
            .iter()
            .map(move |variable| usage(variable, variable.bound_value().into()));
        let fixed = self.fixed.iter().map(|&Fixed { column, value }| Usage {
            column,
            value: value.into(),
            low: value,
        });
        basic.chain(nonbasic).chain(fixed).filter(|usage| usage.value > VALUE_TOLERANCE)
    }

    /// Pivots at most `pivots` times, or until the objective falls below `cut_off`.
    pub fn solve(
        &mut self,
        program: &Program,
        cut_off: f64,
        pivots: usize,
        simd: Simd,
        ticker: &mut Ticker,
    ) -> Flow<Progress> {
        let mut pricing = Pricing::new(std::mem::take(&mut self.nonbasic));
        let steps = pricing.len() + self.inverse.len() / LANES + ROW_SLOTS / 2;
        let mut pivot_row = [0.0; ROW_SLOTS];
        let mut progress = Ok(Progress::Unfinished);
        for _ in 0..pivots {
            progress = ticker.spend(steps).map(|()| {
                simd.run(
                    #[inline(always)]
                    || self.advance(program, cut_off, &mut pricing, &mut pivot_row),
                )
            });
            if !matches!(progress, Ok(Progress::Unfinished)) {
                break;
            }
        }
        self.nonbasic = pricing.into_variables();
        progress
    }

    /// Pivots once, if that is needed. `pivot_row` is room for the leaving row of the inverse.
    #[inline(always)]
    fn advance(
        &mut self,
        program: &Program,
        cut_off: f64,
        pricing: &mut Pricing,
        pivot_row: &mut [f64; ROW_SLOTS],
    ) -> Progress {
        if self.objective < cut_off - CUT_OFF_MARGIN {
            return Progress::CutOff(self.multipliers.clone());
        }
        let Some(leaving) = self.leaving() else { return Progress::Optimal };
        let width = self.width;
        pivot_row[..width].copy_from_slice(&self.inverse[leaving.row * width..][..width]);
        pricing.multiply(program, pivot_row);
        let Some(entering) = pricing.entering(leaving.excess.signum()) else {
            // Infeasible: the objective falls without end along this row.
            let step = (cut_off - 1.0 - self.objective) / leaving.excess;
            let moved = self.multipliers.iter().zip(&*pivot_row);
            return Progress::CutOff(moved.map(|(old, ray)| old + step * ray).collect());
        };
        self.pivot(program, leaving, entering, pricing, &mut pivot_row[..width]);
        Progress::Unfinished
    }

    /// Whether the present solution still satisfies the rows.
    pub fn is_accurate(&self, program: &Program) -> bool {
        let mut residuals: Vec<f64> = program.right_side.iter().map(|&side| side.into()).collect();
        for usage in self.usages() {
            program.subtract(usage.column, usage.value, &mut residuals);
        }
        residuals.iter().all(|residual| residual.abs() < LARGEST_RESIDUAL)
    }

    /// The row that is furthest out of bounds for its norm: the steepest edge of Forrest and
    /// Goldfarb.
    fn leaving(&self) -> Option<Leaving> {
        let mut steepest = None;
        let mut merit = 0.0;
        for (row, (variable, weight)) in self.basic.iter().zip(&self.weights).enumerate() {
            let within_bounds = variable.number.clamp(variable.low.into(), variable.high.into());
            let excess = variable.number - within_bounds;
            if excess.abs() > VALUE_TOLERANCE && excess * excess > merit * weight {
                steepest = Some(Leaving { row, excess });
                merit = excess * excess / weight;
            }
        }
        steepest
    }

    /// Swaps the variable at `index` into the basis.
    #[inline(always)]
    fn pivot(
        &mut self,
        program: &Program,
        Leaving { row, excess }: Leaving,
        index: usize,
        pricing: &mut Pricing,
        pivot_row: &mut [f64],
    ) {
        let (entering, pivot) = pricing.get(index);
        let dual_step = entering.number / pivot;
        let primal_step = excess / pivot;
        pricing.follow(dual_step);
        for (multiplier, entry) in self.multipliers.iter_mut().zip(&*pivot_row) {
            *multiplier += dual_step * entry;
        }
        self.objective += dual_step * excess;

        for entry in pivot_row.iter_mut() {
            *entry = if entry.abs() < LEAST_ENTRY { 0.0 } else { *entry / pivot };
        }
        for (other, entries) in self.inverse.chunks_exact_mut(self.width).enumerate() {
            let factor = program.dot(entering.column, entries);
            if other == row {
                entries.copy_from_slice(pivot_row);
                self.weights[row] /= pivot * pivot;
            } else if factor.abs() > LEAST_FACTOR {
                self.basic[other].number -= primal_step * factor;
                self.weights[other] = eliminate(entries, factor, pivot_row);
            }
        }
        let direction = -excess.signum() as f32;
        let leaving = Variable { direction, number: -dual_step, ..self.basic[row] };
        let value = f64::from(entering.bound_value()) + primal_step;
        self.basic[row] = Variable { number: value, ..entering };
        pricing.replace(index, leaving);
    }
}

/// Takes `factor` times `pivot_row` from `row`, and returns its new squared norm. The sum has the
/// same order on every SIMD path, so all give the same answer.
#[inline(always)]
fn eliminate(row: &mut [f64], factor: f64, pivot_row: &[f64]) -> f64 {
    let (vectors, _) = row.as_chunks_mut::<LANES>();
    let (pivot_vectors, _) = pivot_row.as_chunks::<LANES>();
    let mut squares = [0.0; LANES];
    for (entries, pivots) in vectors.iter_mut().zip(pivot_vectors) {
        for lane in 0..LANES {
            entries[lane] -= factor * pivots[lane];
            squares[lane] += entries[lane] * entries[lane];
        }
    }
    squares.iter().sum()
}
