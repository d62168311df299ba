//! Algorithm 2, tuned: short matches first, then all subsets in parallel shards.

pub mod exhaustive;
pub mod short;

use super::Outcome;
use super::context::{Context, Phase};
use super::pool::{Group, Pool};
use super::problem::Problem;
use crate::kernel::sum::log_subsets;
use crate::model::limits::Flow;
use short::ShortMatches;

/// The serial look for short matches may cost this share of an exhaustive pass, within these bounds.
const SHORT_SHARE: f64 = 1.0 / 128.0;
const SHORT_STEPS: (f64, f64) = (2e4, 2e8);

pub fn solve(problem: &Problem, context: &Context) -> Outcome {
    let mut short = ShortMatches::default();
    problem.greedy(context, |pool| find(pool, &mut short, context))
}

/// Disjoint matches of `pool`, the shortest that are cheap to find; none only if there is none.
pub fn find(pool: &Pool, short: &mut ShortMatches, context: &Context) -> Flow<Vec<Group>> {
    let exhaustive_steps = 3.0 * (log_subsets(&pool.terms) / 2.0).exp2();
    let steps = (exhaustive_steps * SHORT_SHARE).clamp(SHORT_STEPS.0, SHORT_STEPS.1) as u64;
    match context
        .serial(Phase::Short, |ticker| short.next(pool, steps, context.limits.memory, ticker))?
    {
        Some(groups) => Ok(groups),
        None => exhaustive::find(pool, context).map(Vec::from_iter),
    }
}
