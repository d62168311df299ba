//! HiGHS as the back end.
//!
//! It runs on a thread of its own, so that limits hold even while it is busy. When it returns a
//! false match, it starts again with that match cut off.
//!
//! Its bounds are floats, so it only finds solutions, and proves nothing.

use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender, bounded};
use highs::{HighsModelStatus, RowProblem, Sense};

use super::constraint::Constraint;
use super::incumbent::Incumbent;
use super::program::{Measure, Program};
use crate::kernel::highs_hooks::{Hooks, solve_with_hooks};
use crate::model::limits::{Flow, Halt};
use crate::model::solution::Match;
use crate::solver::context::{Context, Counter, Phase};

const NAME: &str = "highs";
/// Coefficients are cut to this many bits, so that HiGHS's tolerances are below one unit.
const COEFFICIENT_BITS: u32 = 20;
/// Added to the limit of a row of amounts. Its sums are whole, so this admits no further one, and
/// a sum that meets the limit exactly is safe from a float's error.
const LIMIT_MARGIN: f64 = 0.5;
/// Values are near 0 or 1. Above this, one counts as 1.
const SET_ABOVE: f64 = 0.5;
/// The longest wait for HiGHS between two looks at the limits.
const POLL: Duration = Duration::from_millis(5);
const QUEUED_EVENTS: usize = 64;
const STACK_BYTES: usize = 16 << 20;

/// What HiGHS reports while it runs.
enum Event {
    /// A value for each variable, not yet checked.
    Solution(Vec<f64>),
    /// It asks whether anyone still listens.
    Alive,
}

/// Ends when HiGHS believes that no solution is better, or fails.
pub fn run(program: &Program, incumbent: &Incumbent, context: &Context) -> Flow {
    if program.bytes_needed() > context.limits.memory {
        return Err(Halt::Memory);
    }
    let mut false_matches = Vec::new();
    context.timed(Phase::Backend, || {
        while !incumbent.is_settled() {
            let job = Job {
                program: program.clone(),
                false_matches: false_matches.clone(),
                start: incumbent.matches(),
                threads: context.threads,
            };
            let Some(events) = job.start() else { break };
            context.count(Counter::Rounds, 1);
            let found = listen(&events, program, incumbent, context)?;
            // If it has ignored a cut, it would do so again.
            if found.iter().all(|found| false_matches.contains(found)) {
                break;
            }
            false_matches.extend(found);
        }
        Ok(())
    })
}

/// Takes what HiGHS reports until it ends, or returns false matches, which are handed back.
fn listen(
    events: &Receiver<Event>,
    program: &Program,
    incumbent: &Incumbent,
    context: &Context,
) -> Flow<Vec<Match>> {
    while !incumbent.is_settled() {
        context.check_limits(0)?;
        match events.recv_timeout(POLL) {
            Ok(Event::Solution(values)) => {
                let found = program.decode(|variable| values[variable] > SET_ABOVE);
                incumbent.offer(NAME, found.matches);
                if !found.false_matches.is_empty() {
                    return Ok(found.false_matches);
                }
            }
            Ok(Event::Alive) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    Ok(Vec::new())
}

/// All that HiGHS's thread needs, since it may outlive the solve.
struct Job {
    program: Program,
    false_matches: Vec<Match>,
    start: Vec<Match>,
    threads: usize,
}

impl Job {
    /// The thread ends soon after the receiver is dropped. `None` if the system refuses it.
    fn start(self) -> Option<Receiver<Event>> {
        let (sender, receiver) = bounded(QUEUED_EVENTS);
        let thread = std::thread::Builder::new().name("ssmp-milp".into()).stack_size(STACK_BYTES);
        thread.spawn(move || self.solve(&sender)).ok()?;
        Some(receiver)
    }

    fn problem(&self) -> RowProblem {
        let program = &self.program;
        let mut problem = RowProblem::new();
        let mut costs = vec![0.0; program.all_variables()];
        for (variable, points) in program.scoring_variables() {
            costs[variable] = points as f64;
        }
        let columns: Vec<_> =
            costs.into_iter().map(|cost| problem.add_integer_column(cost, 0..=1)).collect();
        let cuts = self.false_matches.iter().flat_map(|found| program.rows_against(found));
        for row in program.strengthened_rows().chain(cuts) {
            let constraint = Constraint::relaxing(&row, COEFFICIENT_BITS);
            let margin = match row.measure {
                Measure::Amounts => LIMIT_MARGIN,
                Measure::Counts => 0.0,
            };
            let term = |&(variable, factor): &(usize, i32)| (columns[variable], f64::from(factor));
            if !constraint.always_holds() {
                let limit = f64::from(constraint.limit) + margin;
                problem.add_row(..=limit, constraint.terms.iter().map(term));
            }
        }
        problem
    }

    fn solve(&self, events: &Sender<Event>) {
        let is_heard = |event| events.send(event).is_ok();
        let problem = self.problem();
        if !is_heard(Event::Alive) {
            return;
        }
        let Ok(mut model) = problem.try_optimise(Sense::Maximise) else { return };
        model.make_quiet();
        model.set_option("threads", self.threads as i32);
        model.set_option("parallel", if self.threads > 1 { "on" } else { "off" });
        model.set_option("mip_rel_gap", 0.0);
        let mut start = vec![0.0; self.program.all_variables()];
        for variable in self.program.encode(&self.start) {
            start[variable] = 1.0;
        }
        // Without a start it only takes longer.
        let _ = model.try_set_solution(Some(&start), None, None, None);
        let hooks = Hooks {
            solution: &|values| _ = is_heard(Event::Solution(values.to_vec())),
            goes_on: &|| is_heard(Event::Alive),
        };
        let Some(solved) = solve_with_hooks(model, &hooks) else { return };
        if solved.status() == HighsModelStatus::Optimal {
            is_heard(Event::Solution(solved.get_solution().columns().to_vec()));
        }
    }
}
