//! microlp as the back end.

use std::time::Duration;

use microlp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem, SolveOptions, Variable};

use super::backend::{Event, Listener, Task};

/// How answers name this back end.
pub const NAME: &str = "microlp";
/// It cannot be interrupted, so it runs in slices.
const SLICE: Duration = Duration::from_millis(25);

/// Solves `task`, and tells `listen` of each solution and bound.
///
/// A failure of the back end ends the run without a further claim.
pub fn run(task: &Task, listen: &Listener) {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let variables: Vec<_> = task.costs.iter().map(|&cost| problem.add_binary_var(cost)).collect();
    for constraint in &task.constraints {
        let terms = constraint.terms.iter();
        let sum: LinearExpr = terms.map(|&(index, factor)| (variables[index], factor)).collect();
        problem.add_constraint(sum, ComparisonOp::Le, constraint.limit);
    }
    let mut result = problem.solve_with(options(task, &variables));
    let mut best_objective = f64::MIN;
    while let Ok(outcome) = result {
        if let Some(solution) = outcome.solution()
            && solution.objective() > best_objective
        {
            best_objective = solution.objective();
            let values = variables.iter().map(|&variable| solution.var_value(variable));
            listen(Event::Solution(values.collect()));
        }
        let bound = if outcome.is_optimal() {
            best_objective
        } else {
            outcome.stats().best_bound.unwrap_or(f64::INFINITY)
        };
        let goes_on = listen(Event::Bound(bound));
        if !goes_on || outcome.is_optimal() {
            return;
        }
        result = outcome.resume();
    }
}

fn options(task: &Task, variables: &[Variable]) -> SolveOptions {
    let start = variables.iter().copied().zip(task.start.iter().copied());
    let mut options = SolveOptions::default();
    options.time_limit = Some(SLICE);
    options.warm_start = Some(start.collect());
    options
}
