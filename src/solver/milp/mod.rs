//! The paper's optimal solver: its integer program, on a floating-point back end whose every match is checked.
//!
//! The back end runs on a thread of its own, so that limits hold even while it is busy.

mod backend;
pub mod export;
#[cfg(feature = "highs")]
mod highs;
#[cfg(not(feature = "highs"))]
mod microlp;
mod program;

use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError, bounded};

#[cfg(feature = "highs")]
use self::highs as built_in;
#[cfg(not(feature = "highs"))]
use self::microlp as built_in;
use super::context::{Context, Counter, Phase};
use super::options::Options;
use super::problem::Problem;
use super::{Outcome, dp};
use crate::model::error::Error;
use crate::model::solution::{Match, Status};
use backend::{Constraint, Event, Task};
use program::Program;

pub const BACKEND: &str = built_in::NAME;
const POLL: Duration = Duration::from_millis(5);
/// A bound just below a whole number counts as that number.
const BOUND_MARGIN: f64 = 0.01;

fn score(matches: &[Match]) -> u64 {
    matches.iter().map(Match::score).sum()
}

struct Search {
    program: Program,
    first: bool,
    best: Vec<Match>,
    /// The least that the back end has claimed.
    bound: u64,
    false_matches: Vec<Match>,
}

pub(super) fn solve(problem: &Problem, context: &Context) -> Result<Outcome, Error> {
    let (mut program, first) = (Program::new(problem.instance), context.options.first);
    let trivial_bound = program.slots.min(1) as u64 * (problem.pool.len() + program.slots) as u64;
    if first {
        program.slots = program.slots.min(1);
    }
    let mut search = Search {
        program,
        first,
        best: Vec::new(),
        bound: trivial_bound,
        false_matches: Vec::new(),
    };
    if context.options.warm_start {
        let options =
            Options { time_limit: Some(context.limits.time_left() / 2), ..context.options.clone() };
        search.best = context
            .timed(Phase::Construct, || dp::solve(problem, &Context::new(&options)))?
            .matches;
    }
    if search.program.bytes_needed() <= context.limits.memory {
        context.timed(Phase::Backend, || while !search.is_done() && search.run_backend(context) {});
    }
    // A bound below a verified score shows that the back end has erred.
    let bound = if search.bound < score(&search.best) { trivial_bound } else { search.bound };
    let status = match (first, search.best.is_empty()) {
        (true, false) => Status::Found,
        (true, true) if bound == 0 => Status::Maximal,
        (false, _) if bound == score(&search.best) => Status::Optimal,
        _ => Status::Limit,
    };
    Ok(Outcome {
        matches: search.best,
        status,
        upper_bound: Some(if first && bound > 0 { trivial_bound } else { bound }),
    })
}

impl Search {
    fn is_done(&self) -> bool {
        score(&self.best) >= self.bound || (self.first && !self.best.is_empty())
    }

    /// Builds the program and solves it on a new thread, which ends soon after the receiver is dropped.
    fn start_backend(&self, threads: usize) -> Option<Receiver<Event>> {
        let (program, false_matches, best) =
            (self.program.clone(), self.false_matches.clone(), self.best.clone());
        let (sender, receiver) = bounded(64);
        let work = move || {
            let cuts = false_matches.iter().flat_map(|found| program.rows_against(found));
            let rows = program.rows().chain(program.symmetry_rows()).chain(cuts);
            let constraints = rows
                .map(Constraint::from)
                .filter(|constraint| !constraint.terms.is_empty())
                .collect();
            let task = Task {
                costs: vec![1.0; program.variables()],
                constraints,
                start: program.encode(&best),
                threads,
            };
            let listen = |event| sender.send(event).is_ok();
            if listen(Event::Bound(f64::INFINITY)) {
                built_in::run(&task, &listen);
            }
        };
        std::thread::Builder::new()
            .name("ssmp-milp".into())
            .stack_size(16 << 20)
            .spawn(work)
            .ok()
            .map(|_| receiver)
    }

    /// Whether the back end should run again, because it returned a false match that is now cut off.
    fn run_backend(&mut self, context: &Context) -> bool {
        let Some(events) = self.start_backend(context.threads) else { return false };
        context.count(Counter::Rounds, 1);
        while !self.is_done() && context.check_limits(0).is_ok() {
            match events.recv_timeout(POLL) {
                Ok(Event::Bound(bound)) if bound >= -BOUND_MARGIN => {
                    let whole = (bound + BOUND_MARGIN) as u64;
                    self.bound = self.bound.min(if whole < 3 { 0 } else { whole });
                }
                Ok(Event::Solution(values)) => {
                    let (valid, invalid): (Vec<_>, Vec<_>) = self
                        .program
                        .decode(&values)
                        .into_iter()
                        .partition(|found| self.program.is_match(found));
                    if score(&valid) > score(&self.best) {
                        self.best = valid;
                    }
                    if !invalid.is_empty() {
                        let is_new =
                            invalid.iter().any(|found| !self.false_matches.contains(found));
                        self.false_matches.extend(invalid);
                        return is_new;
                    }
                }
                Ok(Event::Bound(_)) | Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if let Some(observer) = &context.options.observer {
                observer(score(&self.best), self.bound);
            }
        }
        false
    }
}
