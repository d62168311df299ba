//! A dual simplex method with a dense inverse, for a few hundred rows and bounded variables.
//!
//! Its floats only propose multipliers. What they prove is recomputed in integers: see `certificate`.

use super::model::{Column, Model, Role};
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Ticker};

pub const TOLERANCE: f64 = 1e-6;
const LEAST_PIVOT: f64 = 1e-7;
/// Reduced costs may be this far on the wrong side, which lets the ratio test prefer large pivots.
const COST_TOLERANCE: f64 = 1e-9;
const LANES: usize = 8;
/// Above the number of rows, and a power of two, so that a masked index needs no check.
const ROW_SLOTS: usize = 512;
const NO_ROW: u16 = ROW_SLOTS as u16 - 1;
/// The column of a variable that only fills a row of the first basis, and must end at 0.
pub const ARTIFICIAL: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Variable {
    pub column: u32,
    pub low: i32,
    pub high: i32,
    /// Outside the basis: 1 at the lower bound, -1 at the upper.
    pub direction: f32,
    /// The value in the basis, the reduced cost outside it.
    pub number: f64,
    /// For a column of up to four ones: their rows, padded with `NO_ROW`. This spares pricing a look-up.
    ones: [u16; 4],
}

impl Variable {
    pub fn bound_value(&self) -> i32 {
        if self.direction > 0.0 { self.low } else { self.high }
    }
}

pub enum Progress {
    Optimal,
    /// These multipliers should prove that the cut-off is out of reach.
    CutOff(Vec<f64>),
    Unfinished,
}

#[derive(Clone)]
pub struct Simplex {
    pub basic: Vec<Variable>,
    pub nonbasic: Vec<Variable>,
    /// Columns that left the program at a value other than 0.
    pub fixed: Vec<(u32, i32)>,
    pub multipliers: Vec<f64>,
    pub objective: f64,
    /// Row by row, each padded to `width`.
    inverse: Vec<f64>,
    width: usize,
    /// Squared norms of the inverse's rows, for steepest-edge pricing.
    weights: Vec<f64>,
}

impl Simplex {
    pub fn new(model: &Model, multipliers: Vec<f64>) -> Self {
        let variable = |(column, index): (&Column, u32)| {
            let mut ones = [NO_ROW; 4];
            if column.role == Role::Match && column.cost <= 5 {
                ones.iter_mut()
                    .zip(model.positions(index))
                    .for_each(|(one, row)| *one = row as u16);
            }
            Variable {
                column: index,
                low: column.bounds.0,
                high: column.bounds.1,
                direction: 1.0,
                number: 0.0,
                ones,
            }
        };
        let (nonbasic, width) = (
            model.columns.iter().zip(0..).map(variable).collect(),
            multipliers.len().next_multiple_of(LANES),
        );
        let mut simplex = Self {
            basic: Vec::new(),
            nonbasic,
            fixed: Vec::new(),
            multipliers,
            objective: 0.0,
            inverse: Vec::new(),
            width,
            weights: Vec::new(),
        };
        simplex.restart(model);
        simplex
    }

    /// Starts from an artificial basis and the present multipliers, which also sheds rounding errors.
    fn restart(&mut self, model: &Model) {
        let rows = self.multipliers.len();
        self.nonbasic.extend(self.basic.drain(..).filter(|variable| variable.column != ARTIFICIAL));
        let reduced = |column: u32| {
            let own = &model.columns[column as usize];
            f64::from(own.cost) + f64::from(own.jitter) - model.dot(column, &self.multipliers)
        };
        for variable in &mut self.nonbasic {
            variable.number = reduced(variable.column);
            variable.direction = if variable.number > 1e-7 { -1.0 } else { 1.0 };
        }
        let mut residual: Vec<f64> = model.right_side.iter().map(|&side| side.into()).collect();
        self.objective = residual
            .iter()
            .zip(&self.multipliers)
            .map(|(side, multiplier)| side * multiplier)
            .sum();
        for (column, value) in self
            .nonbasic
            .iter()
            .map(|variable| (variable.column, variable.bound_value()))
            .chain(self.fixed.iter().copied())
        {
            self.objective += reduced(column) * f64::from(value);
            model.entries(column).iter().for_each(|&(row, coefficient)| {
                residual[row as usize] -= f64::from(coefficient) * f64::from(value)
            });
        }
        self.basic = residual
            .into_iter()
            .map(|number| Variable {
                column: ARTIFICIAL,
                low: 0,
                high: 0,
                direction: 1.0,
                number,
                ones: [NO_ROW; 4],
            })
            .collect();
        self.inverse = vec![0.0; rows * self.width];
        (0..rows).for_each(|row| self.inverse[row * self.width + row] = 1.0);
        self.weights = vec![1.0; rows];
    }

    /// What a copy costs, in steps.
    pub fn size(&self) -> usize {
        self.inverse.len() / 4 + self.nonbasic.len()
    }

    /// Narrows the bounds of `column`.
    pub fn restrict(&mut self, model: &Model, column: u32, low: i32, high: i32) {
        let narrow = |variable: &mut Variable| {
            (variable.low, variable.high) = (variable.low.max(low), variable.high.min(high))
        };
        if let Some(variable) = self.basic.iter_mut().find(|variable| variable.column == column) {
            narrow(variable);
        } else if let Some(variable) =
            self.nonbasic.iter_mut().find(|variable| variable.column == column)
        {
            let before = variable.bound_value();
            narrow(variable);
            let change = f64::from(variable.bound_value() - before);
            self.objective += change * variable.number;
            for (basic, row) in self.basic.iter_mut().zip(self.inverse.chunks(self.width)) {
                basic.number -= change * model.dot(column, row);
            }
        }
    }

    /// Each column's value and lower bound, where either is above 0.
    pub fn values(&self) -> impl Iterator<Item = (u32, f64, i32)> {
        let basic = self
            .basic
            .iter()
            .filter(|variable| variable.column != ARTIFICIAL)
            .map(|v| (v.column, v.number, v.low));
        let nonbasic = self
            .nonbasic
            .iter()
            .map(|variable| (variable.column, variable.bound_value().into(), variable.low));
        basic
            .chain(nonbasic)
            .chain(self.fixed.iter().map(|&(column, value)| (column, value.into(), value)))
            .filter(|entry| entry.1 > TOLERANCE)
    }

    /// Pivots at most `pivots` times, or until the objective falls below `cutoff`.
    pub fn solve(
        &mut self,
        model: &Model,
        cutoff: f64,
        pivots: usize,
        simd: Simd,
        ticker: &mut Ticker,
    ) -> Flow<Progress> {
        let (mut alphas, mut pivot_row) = (vec![0.0; self.nonbasic.len()], [0.0; ROW_SLOTS]);
        for _ in 0..pivots {
            if self.objective < cutoff - 10.0 * TOLERANCE {
                return Ok(Progress::CutOff(self.multipliers.clone()));
            }
            let Some((row, excess)) = self.leaving() else { return Ok(Progress::Optimal) };
            ticker.spend(2 * self.nonbasic.len() + self.inverse.len() / 8 + 200)?;
            pivot_row[..self.width]
                .copy_from_slice(&self.inverse[row * self.width..][..self.width]);
            let Some(entering) = self.entering(model, &pivot_row, excess.signum(), &mut alphas)
            else {
                // Infeasible: the objective falls without end along this row.
                let step = (cutoff - 1.0 - self.objective) / excess;
                return Ok(Progress::CutOff(
                    self.multipliers
                        .iter()
                        .zip(&pivot_row)
                        .map(|(old, ray)| old + step * ray)
                        .collect(),
                ));
            };
            simd.run(
                #[inline(always)]
                || {
                    self.pivot(
                        model,
                        (row, excess),
                        entering,
                        &alphas,
                        &mut pivot_row[..self.width],
                    )
                },
            );
        }
        Ok(Progress::Unfinished)
    }

    /// Whether the basis still satisfies the rows; if not, starts again from the multipliers.
    pub fn is_accurate(&mut self, model: &Model) -> bool {
        let mut residual: Vec<f64> = model.right_side.iter().map(|&side| side.into()).collect();
        for (column, value, _) in self.values() {
            model.entries(column).iter().for_each(|&(row, coefficient)| {
                residual[row as usize] -= f64::from(coefficient) * value
            });
        }
        let accurate = residual.iter().all(|error| error.abs() < 1e-2);
        if !accurate {
            self.restart(model);
        }
        accurate
    }

    /// The row that is furthest out of bounds, and by how much.
    fn leaving(&self) -> Option<(usize, f64)> {
        let (mut worst, mut merit) = (None, 0.0);
        for (row, (variable, weight)) in self.basic.iter().zip(&self.weights).enumerate() {
            let excess =
                variable.number - variable.number.clamp(variable.low.into(), variable.high.into());
            if excess.abs() > TOLERANCE && excess * excess > merit * weight {
                (worst, merit) = (Some((row, excess)), excess * excess / weight);
            }
        }
        worst
    }

    /// Fills `alphas` with the pivot row's products, and picks the entering variable by Harris's ratio test.
    fn entering(
        &self,
        model: &Model,
        pivot_row: &[f64; ROW_SLOTS],
        sign: f64,
        alphas: &mut [f64],
    ) -> Option<usize> {
        let (mut reach, mut near) = (f64::MAX / 1e30, Vec::new());
        for (index, (variable, alpha)) in self.nonbasic.iter().zip(alphas).enumerate() {
            let entry = |one: usize| pivot_row[usize::from(variable.ones[one]) % ROW_SLOTS];
            *alpha = match variable.ones[0] {
                NO_ROW => model.dot(variable.column, pivot_row),
                _ => (entry(0) + entry(1)) + (entry(2) + entry(3)),
            };
            let direction = f64::from(variable.direction);
            let (slope, room) = (direction * sign * *alpha, -direction * variable.number);
            // One rare test first: the sign of the slope alone is a coin toss for the branch predictor.
            if room.max(COST_TOLERANCE) <= reach * slope
                && slope > LEAST_PIVOT
                && variable.low < variable.high
            {
                reach = reach.min((room.max(0.0) + COST_TOLERANCE) / slope);
                near.push((index, slope, room));
            }
        }
        near.into_iter()
            .filter(|&(_, slope, room)| room <= reach * slope)
            .max_by(|x, y| x.1.total_cmp(&y.1))
            .map(|entry| entry.0)
    }

    #[inline(always)]
    fn pivot(
        &mut self,
        model: &Model,
        (row, excess): (usize, f64),
        index: usize,
        alphas: &[f64],
        pivot_row: &mut [f64],
    ) {
        let (entering, alpha) = (self.nonbasic[index], alphas[index]);
        let (dual_step, primal_step) = (entering.number / alpha, excess / alpha);
        self.nonbasic
            .iter_mut()
            .zip(alphas)
            .for_each(|(variable, alpha)| variable.number -= dual_step * alpha);
        self.multipliers
            .iter_mut()
            .zip(&*pivot_row)
            .for_each(|(multiplier, entry)| *multiplier += dual_step * entry);
        self.objective += dual_step * excess;

        pivot_row
            .iter_mut()
            .for_each(|entry| *entry = if entry.abs() < 1e-13 { 0.0 } else { *entry / alpha });
        for (other, entries) in self.inverse.chunks_exact_mut(self.width).enumerate() {
            let factor = model.dot(entering.column, entries);
            if other == row {
                entries.copy_from_slice(pivot_row);
                self.weights[row] /= alpha * alpha;
            } else if factor.abs() > 1e-12 {
                self.basic[other].number -= primal_step * factor;
                let mut squares = [0.0; LANES];
                for (entries, pivots) in entries
                    .as_chunks_mut::<LANES>()
                    .0
                    .iter_mut()
                    .zip(pivot_row.as_chunks::<LANES>().0)
                {
                    for lane in 0..LANES {
                        entries[lane] -= factor * pivots[lane];
                        squares[lane] += entries[lane] * entries[lane];
                    }
                }
                self.weights[other] = squares.iter().sum();
            }
        }
        let leaving =
            Variable { direction: -excess.signum() as f32, number: -dual_step, ..self.basic[row] };
        self.basic[row] =
            Variable { number: f64::from(entering.bound_value()) + primal_step, ..entering };
        if leaving.column == ARTIFICIAL {
            self.nonbasic.swap_remove(index);
        } else {
            self.nonbasic[index] = leaving;
        }
    }
}
