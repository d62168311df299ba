//! The paper's optimal solver: its integer program, on a back end whose every match is checked.

pub mod backend;
mod constraint;
pub mod export;
#[cfg(feature = "highs")]
mod highs;
mod incumbent;
mod program;
mod pumpkin;

use super::context::{Context, Phase};
use super::options::Options;
use super::problem::Problem;
use super::{Outcome, dp};
use crate::model::error::Error;
use crate::model::solution::{Match, Status};
use incumbent::Incumbent;
use program::Program;

pub(super) fn solve(problem: &Problem, context: &Context) -> Result<Outcome, Error> {
    let first = context.options.first;
    let mut program = Program::new(problem.instance);
    let trivial_bound = program.highest_score();
    if first {
        program.limit_slots(1);
    }
    let incumbent = Incumbent::new(problem.instance, &program, context);
    if context.options.warm_start {
        incumbent.offer("warm start", warm_start(problem, context)?);
    }
    if !incumbent.is_settled() {
        log::info!("{}: runs", context.options.chosen_backend());
        let exact = || pumpkin::run(problem.instance, &program, &incumbent, context);
        let flow = match context.options.chosen_backend() {
            // What HiGHS believes from floats is then proven in integers.
            #[cfg(feature = "highs")]
            backend::Backend::Highs => highs::run(&program, &incumbent, context)
                .and_then(|()| if incumbent.is_settled() { Ok(()) } else { exact() }),
            _ => exact(),
        };
        if let Err(cause) = flow {
            log::info!("stopped: {cause}");
        }
    }
    let score = incumbent.score();
    // A bound below a verified score shows that the back end has erred.
    let bound = if incumbent.bound() < score { trivial_bound } else { incumbent.bound() };
    let status = match first {
        true if score > 0 => Status::Found,
        true if bound == 0 => Status::Maximal,
        false if bound == score => Status::Optimal,
        _ => Status::Limit,
    };
    // With one slot, a bound above 0 says nothing of solutions with more matches.
    let upper_bound = Some(incumbent.shown(if first && bound > 0 { trivial_bound } else { bound }));
    Ok(Outcome { matches: incumbent.matches(), status, upper_bound })
}

/// What `dp` finds in half of the time.
fn warm_start(problem: &Problem, context: &Context) -> Result<Vec<Match>, Error> {
    let time_limit = Some(context.limits.time_left() / 2);
    let options = Options { time_limit, ..context.options.clone() };
    Ok(context.timed(Phase::Backtrack, || dp::solve(problem, &Context::new(&options)))?.matches)
}
