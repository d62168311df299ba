//! Algorithm 3, tuned: word-packed tables, scanned and backtracked a window of columns at a time.
//!
//! The tables only propose: every candidate is decided on its exact sum, so the scale affects speed
//! and memory but never whether a match is found. They are built narrow and widened on demand,
//! since short matches have small sums. Where so few matches are left that one would spoil the rest
//! anyway, the tables hold what a match leaves out instead, to take a long one.

mod arrangement;
mod backtrack;
mod half;
mod join;
mod pace;
mod run;
pub mod scale;
mod scan;
mod stock;
mod tables;

#[cfg(test)]
mod tests;

use std::borrow::Cow;

use super::Outcome;
use super::context::{Context, Phase, Resources};
use super::parallel::Team;
use super::problem::Problem;
use crate::model::error::Error;
use crate::model::solution::Status;
pub use run::Run;
use scale::Scale;
pub use stock::LOG_FEW_MATCHES;

pub fn solve(problem: &Problem, context: &Context) -> Result<Outcome, Error> {
    let from_rho = |rho| Scale::from_rho(rho, problem.instance, problem.unit);
    let scale = context.options.rho.map(from_rho).transpose()?;
    let resources = Resources { memory: context.limits.memory, simd: context.options.simd };
    let first = context.options.first;
    let elements = Cow::Borrowed(&problem.elements);
    let mut run = Run::new(elements, first, scale, resources, Team::of(context));
    let flow = context.serial(Phase::Backtrack, |ticker| {
        while run.advance(ticker)? {}
        Ok(())
    });
    let status = match flow {
        _ if first && !run.matches().is_empty() => Status::Found,
        Ok(()) => Status::Maximal,
        Err(cause) => {
            log::info!("stopped: {cause}");
            Status::Limit
        }
    };
    Ok(Outcome { matches: problem.matches(run.matches()), status, upper_bound: None })
}
