//! The paper's optimal solver: its integer program, on a floating-point back end whose every match
//! is checked.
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
use super::{LEAST_POSITIVE_SCORE, Outcome, dp};
use crate::model::error::Error;
use crate::model::limits::Halt;
use crate::model::solution::{Match, Status};
use backend::{Constraint, Event, Task};
use program::Program;

pub const BACKEND: &str = built_in::NAME;
/// The longest wait for the back end between two looks at the limits.
const POLL: Duration = Duration::from_millis(5);
/// A bound just below a whole number counts as that number.
const BOUND_MARGIN: f64 = 0.01;
const QUEUED_EVENTS: usize = 64;
const BACKEND_STACK_BYTES: usize = 16 << 20;

fn score(matches: &[Match]) -> u64 {
    matches.iter().map(Match::score).sum()
}

struct Search {
    program: Program,
    /// Whether one match is enough.
    first: bool,
    best: Vec<Match>,
    /// The least that the back end has claimed.
    bound: u64,
    /// What the back end took for matches, and must now avoid.
    false_matches: Vec<Match>,
}

/// What follows a run of the back end.
#[derive(PartialEq, Eq)]
enum Next {
    /// It has returned a false match, which is now cut off.
    Restart,
    End,
}

pub(super) fn solve(problem: &Problem, context: &Context) -> Result<Outcome, Error> {
    let first = context.options.first;
    let mut program = Program::new(problem.instance);
    // Every element matched, and every slot used.
    let trivial_bound =
        if program.slots == 0 { 0 } else { (problem.elements.len() + program.slots) as u64 };
    if first {
        program.slots = program.slots.min(1);
    }
    let best = if context.options.warm_start { warm_start(problem, context)? } else { Vec::new() };
    let mut search =
        Search { program, first, best, bound: trivial_bound, false_matches: Vec::new() };
    if search.program.bytes_needed() <= context.limits.memory {
        context.timed(Phase::Backend, || {
            while !search.is_done() && search.run_backend(context) == Next::Restart {}
        });
    } else {
        log::info!("stopped: {}", Halt::Memory);
    }
    // A bound below a verified score shows that the back end has erred.
    let bound = if search.bound < score(&search.best) { trivial_bound } else { search.bound };
    let status = match (first, search.best.is_empty()) {
        (true, false) => Status::Found,
        (true, true) if bound == 0 => Status::Maximal,
        (false, _) if bound == score(&search.best) => Status::Optimal,
        _ => Status::Limit,
    };
    // With one slot, a bound above 0 says nothing of solutions with more matches.
    let upper_bound = Some(if first && bound > 0 { trivial_bound } else { bound });
    Ok(Outcome { matches: search.best, status, upper_bound })
}

/// What `dp` finds in half of the time.
fn warm_start(problem: &Problem, context: &Context) -> Result<Vec<Match>, Error> {
    let time_limit = Some(context.limits.time_left() / 2);
    let options = Options { time_limit, ..context.options.clone() };
    let outcome =
        context.timed(Phase::Construct, || dp::solve(problem, &Context::new(&options)))?;
    log::info!("warm start: raised the score to {}", score(&outcome.matches));
    Ok(outcome.matches)
}

impl Search {
    fn is_done(&self) -> bool {
        score(&self.best) >= self.bound || (self.first && !self.best.is_empty())
    }

    /// Builds the program and solves it on a new thread, which ends soon after the receiver is
    /// dropped. `None` if the system refuses a thread.
    fn start_backend(&self, threads: usize) -> Option<Receiver<Event>> {
        let program = self.program.clone();
        let false_matches = self.false_matches.clone();
        let best = self.best.clone();
        let (sender, receiver) = bounded(QUEUED_EVENTS);
        let work = move || {
            let cuts = false_matches.iter().flat_map(|found| program.rows_against(found));
            let rows = program.rows().chain(program.symmetry_rows()).chain(cuts);
            let constraints = rows.map(Constraint::from).filter(|row| !row.terms.is_empty());
            let task = Task {
                costs: vec![1.0; program.variables()],
                constraints: constraints.collect(),
                start: program.encode(&best),
                threads,
            };
            let listen = |event| sender.send(event).is_ok();
            let is_still_wanted = listen(Event::Bound(f64::INFINITY));
            if is_still_wanted {
                built_in::run(&task, &listen);
            }
        };
        let thread = std::thread::Builder::new().name("ssmp-milp".into());
        thread.stack_size(BACKEND_STACK_BYTES).spawn(work).ok()?;
        Some(receiver)
    }

    fn run_backend(&mut self, context: &Context) -> Next {
        let Some(events) = self.start_backend(context.threads) else { return Next::End };
        log::info!("{BACKEND}: runs, with {} false matches cut off", self.false_matches.len());
        context.count(Counter::Rounds, 1);
        while !self.is_done() {
            if let Err(cause) = context.check_limits(0) {
                log::info!("stopped: {cause}");
                break;
            }
            match events.recv_timeout(POLL) {
                Ok(Event::Bound(bound)) => self.take_bound(bound),
                Ok(Event::Solution(values)) => {
                    let invalid = self.take_valid_matches(&values);
                    if !invalid.is_empty() {
                        // If it ignores a cut, it would do so again.
                        let is_new =
                            invalid.iter().any(|found| !self.false_matches.contains(found));
                        self.false_matches.extend(invalid);
                        return if is_new { Next::Restart } else { Next::End };
                    }
                }
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => break,
            }
            context.report(score(&self.best), self.bound);
        }
        Next::End
    }

    fn take_bound(&mut self, claimed: f64) {
        // The empty solution refutes a negative bound, and this test also drops one that is NaN.
        let is_plausible = claimed >= -BOUND_MARGIN;
        let whole = (claimed + BOUND_MARGIN) as u64;
        let bound = if whole < LEAST_POSITIVE_SCORE as u64 { 0 } else { whole };
        if is_plausible && bound < self.bound {
            self.bound = bound;
            log::info!("{BACKEND}: lowered the bound to {bound}");
        }
    }

    /// Keeps the true matches of a solution if they score higher. Returns the false ones.
    fn take_valid_matches(&mut self, values: &[f64]) -> Vec<Match> {
        let found = self.program.decode(values).into_iter();
        let (valid, invalid): (Vec<_>, Vec<_>) =
            found.partition(|found| self.program.is_match(found));
        if score(&valid) > score(&self.best) {
            self.best = valid;
            log::info!("{BACKEND}: raised the score to {}", score(&self.best));
        }
        invalid
    }
}
