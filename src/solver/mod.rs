//! The solvers. They know nothing of files, terminals or the harness.

mod auto;
pub mod context;
mod dp;
pub mod general;
pub mod greedy;
pub mod milp;
pub mod options;
mod parallel;
mod pool;
mod problem;
mod reference;
mod search;

#[cfg(test)]
mod tests;

use std::time::Instant;

use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::model::solution::{Match, Solution, Status};
use crate::model::verify::verify;
use context::Context;
use options::{Options, Solver};
use problem::Problem;

/// What a solver hands back, before verification.
struct Outcome {
    matches: Vec<Match>,
    status: Status,
    upper_bound: Option<u64>,
}

/// Solves `instance`. Every answer has passed [`verify`].
///
/// # Errors
/// [`Error::Input`] if an option is out of range or belongs to another solver. Reaching a limit is no
/// error: the solution then has [`Status::Limit`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Solution, Error> {
    options.check()?;
    let longer = instance.a.len().max(instance.b.len());
    if let Some(split) = options.split.filter(|&split| split > longer) {
        return Err(Error::Input(format!(
            "split is {split}, but the longer list has only {longer} amounts"
        )));
    }
    let started = Instant::now();
    let context = Context::new(options);
    let Outcome { mut matches, status, upper_bound } = match options.solver {
        Solver::Auto => auto::solve(&Problem::new(instance), &context),
        Solver::Search => search::solve(&Problem::new(instance), &context),
        Solver::Dp => dp::solve(&Problem::new(instance), &context)?,
        Solver::Milp => milp::solve(&Problem::new(instance), &context)?,
        Solver::SearchReference => reference::search::solve(instance, &context),
        Solver::DpReference => reference::dp::solve(instance, &context)?,
    };
    let elapsed = started.elapsed();
    for found in &mut matches {
        found.a.sort_unstable();
        found.b.sort_unstable();
    }
    matches.sort_unstable();
    verify(instance, &matches)?;
    Ok(Solution {
        matches,
        status,
        upper_bound,
        elapsed,
        solver: options.solver.name(),
        backend: (options.solver == Solver::Milp).then_some(milp::BACKEND),
        effort: context.effort(elapsed),
    })
}
