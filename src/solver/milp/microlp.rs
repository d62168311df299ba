//! microlp as the back end.

use std::time::Duration;

use microlp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem, SolveOptions};

use super::backend::{Event, Listener, Task};

pub const NAME: &str = "microlp";
/// It cannot be interrupted, so it runs in slices.
const SLICE: Duration = Duration::from_millis(25);

/// A failure of the back end ends the run without a further claim.
pub fn run(task: &Task, listen: &Listener) {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let variables: Vec<_> = task.costs.iter().map(|&cost| problem.add_binary_var(cost)).collect();
    for constraint in &task.constraints {
        let sum: LinearExpr = constraint
            .terms
            .iter()
            .map(|&(variable, factor)| (variables[variable], factor))
            .collect();
        problem.add_constraint(sum, ComparisonOp::Le, constraint.limit);
    }
    let mut options = SolveOptions::default();
    options.time_limit = Some(SLICE);
    options.warm_start = Some(variables.iter().copied().zip(task.start.iter().copied()).collect());
    let (mut result, mut reported) = (problem.solve_with(options), f64::MIN);
    while let Ok(outcome) = result {
        if let Some(solution) =
            outcome.solution().filter(|solution| solution.objective() > reported)
        {
            reported = solution.objective();
            listen(Event::Solution(
                variables.iter().map(|&variable| solution.var_value(variable)).collect(),
            ));
        }
        let bound = if outcome.is_optimal() {
            reported
        } else {
            outcome.stats().best_bound.unwrap_or(f64::INFINITY)
        };
        if !listen(Event::Bound(bound)) || outcome.is_optimal() {
            return;
        }
        result = outcome.resume();
    }
}
