//! The solvers. They know nothing of files, terminals or the harness.

mod auto;
mod best_known;
pub mod context;
mod dp;
mod elements;
pub mod general;
pub mod greedy;
mod lattice;
#[cfg(feature = "cli")]
pub mod merge;
pub mod milp;
pub mod options;
pub mod outcome;
mod packing;
mod parallel;
pub mod part;
mod problem;
mod reference;
mod refutation;
mod scoring;
mod search;
mod turns;
mod wide;

#[cfg(test)]
mod tests;

use std::time::Instant;

use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::model::solution::Solution;

use context::Context;
use options::{Options, Solver};
use outcome::Outcome;
use problem::Problem;

/// Solves `instance`. Every answer has passed [`verify`](crate::verify), and no bound is below
/// its score.
///
/// It logs its methods and their gains through the `log` crate, at the levels info and debug.
///
/// # Errors
/// [`Error::Input`] if an option is out of range or belongs to another solver. Reaching a limit is
/// no error: the solution then has [`Status::Limit`](crate::Status::Limit).
///
/// [`Error::Verification`] if a solver has erred: a wrong answer is never returned.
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
    log::info!(
        "solving {} + {} amounts with {}; threads: {}",
        instance.a.len(),
        instance.b.len(),
        options.solver,
        context.threads
    );
    let mut outcome = match options.solver {
        Solver::Auto => auto::solve(&Problem::new(instance), &context),
        Solver::Search => search::solve(&Problem::new(instance), &context),
        Solver::Dp => dp::solve(&Problem::new(instance), &context)?,
        Solver::Milp => milp::solve(&Problem::new(instance), &context)?,
        Solver::SearchReference => reference::search::solve(instance, &context),
        Solver::DpReference => reference::dp::solve(instance, &context)?,
        Solver::Lattice => lattice::solve(&Problem::new(instance), &context),
    };
    let elapsed = started.elapsed();
    let solution = Solution {
        backend: (options.solver == Solver::Milp).then(|| options.chosen_backend().name()),
        effort: context.effort(elapsed),
        progress: context.part.conclude(&mut outcome).map(Box::new),
        ..outcome.verified(instance, options.solver, elapsed)?
    };
    log::info!("ended as {}, with the score {}", solution.status, solution.score);
    Ok(solution)
}
