//! Algorithm 2, tuned: short matches first, then all subsets in parallel slices.

mod by_residue;
mod by_window;
pub mod cursor;
mod division;
pub mod exhaustive;
pub mod pass;
pub mod short;

#[cfg(test)]
mod tests;

use super::Outcome;
use super::context::{Context, Phase};
use super::elements::{Elements, Group};
use super::problem::Problem;
use super::refutation::refutes;
use crate::model::limits::{Flow, Ticker};
use short::ShortMatches;

/// The serial look for short matches may cost this share of an exhaustive pass, within two bounds.
const SHORT_SHARE: f64 = 1.0 / 512.0;
const FEWEST_SHORT_STEPS: f64 = 2e4;
const MOST_SHORT_STEPS: f64 = 2e8;

pub fn solve(problem: &Problem, context: &Context) -> Outcome {
    let mut short = ShortMatches::default();
    problem.greedy(context, |elements| find(elements, &mut short, context))
}

/// Disjoint matches, the shortest that are cheap to find; none only if there is none.
///
/// Short matches score the most for their elements, and every two elements that they remove halve
/// the work of the exhaustive pass.
fn find(elements: &Elements, short: &mut ShortMatches, context: &Context) -> Flow<Vec<Group>> {
    let memory = context.limits.memory;
    let list =
        |ticker: &mut Ticker| short::among_few(elements, memory, context.options.simd, ticker);
    if let Some(groups) = context.serial(Phase::Short, list)? {
        log::info!("all sizes: {} matches taken among {} elements", groups.len(), elements.len());
        return Ok(groups);
    }
    let steps = exhaustive::steps(elements) * SHORT_SHARE;
    if steps > FEWEST_SHORT_STEPS && refutes(elements, context)? {
        return Ok(Vec::new());
    }
    // Each shard does this part alike.
    let steps =
        (steps / context.part.shard().of as f64).clamp(FEWEST_SHORT_STEPS, MOST_SHORT_STEPS);
    let listed = context
        .serial(Phase::Short, |ticker| short.next(elements, steps as u64, memory, ticker))?;
    if let Some(groups) = listed {
        log::info!("short matches: {} found among {} elements", groups.len(), elements.len());
        return Ok(groups);
    }
    exhaustive::find(elements, context).map(Vec::from_iter)
}
