//! Every solver stops when told to, whatever its memory. No clock decides: a run is cancelled at
//! one of its looks at the limits, and one that would spin fails by a count.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::model::random::Random;
use crate::solver::parallel::lock;
use crate::{Options, Solver, Status, generate, solve};

/// A few milliseconds of work: the most between two looks at the limits, or after cancellation.
const MOST_UNWATCHED_STEPS: u64 = 1 << 21;
/// Nested allowances and running tasks each look once more on their way out.
const MOST_LOOKS_AFTER_CANCELLING: usize = 64;
/// More reports of progress than this without a look, or looks without a step, are a spin.
const MOST_IDLE_EVENTS: usize = 64;

/// HiGHS works on a thread of its own, and counts no steps. A build without it tests Pumpkin.
fn runs_on_highs(solver: Solver) -> bool {
    solver == Solver::Milp && cfg!(feature = "highs")
}

/// What one run has done so far.
#[derive(Default)]
struct Watch {
    looks: usize,
    steps: u64,
    longest_unwatched: u64,
    looks_without_steps: usize,
    reports_without_look: usize,
}

struct Trial<'a> {
    config: &'a str,
    seed: u64,
    solver: Solver,
    threads: usize,
    memory_limit: usize,
    cancel_at_look: usize,
}

impl Trial<'_> {
    fn watched_options(&self, watch: &Arc<Mutex<Watch>>) -> Options {
        let cancel = Arc::new(AtomicBool::new(false));
        let cancel_at_look = self.cancel_at_look;
        let counts_steps = !runs_on_highs(self.solver);
        let at_look = {
            let watch = watch.clone();
            let cancel = cancel.clone();
            move |steps: u64| {
                let mut watch = lock(&watch);
                let new_steps = steps.saturating_sub(watch.steps);
                watch.looks += 1;
                watch.steps = steps;
                watch.longest_unwatched = watch.longest_unwatched.max(new_steps);
                watch.reports_without_look = 0;
                watch.looks_without_steps += 1;
                if new_steps > 0 || !counts_steps {
                    watch.looks_without_steps = 0;
                }
                cancel.store(watch.looks > cancel_at_look, Ordering::Relaxed);
                assert!(watch.looks_without_steps <= MOST_IDLE_EVENTS, "it does no work");
                assert!(watch.looks <= cancel_at_look + MOST_LOOKS_AFTER_CANCELLING, "it goes on");
            }
        };
        let at_report = {
            let watch = watch.clone();
            move |_, _| {
                let mut watch = lock(&watch);
                watch.reports_without_look += 1;
                assert!(watch.reports_without_look <= MOST_IDLE_EVENTS, "it ignores the limits");
            }
        };
        Options {
            solver: self.solver,
            threads: Some(self.threads),
            time_limit: Some(Duration::MAX),
            memory_limit: self.memory_limit,
            cancel: Some(cancel),
            observer: Some(Arc::new(at_report)),
            limit_watcher: Some(Arc::new(at_look)),
            ..Options::default()
        }
    }

    /// Asserts that the run stops in time. Returns whether it lasted until it was cancelled.
    fn is_stopped(&self) -> bool {
        let Self { config, seed, solver, threads, memory_limit, cancel_at_look } = self;
        println!(
            "{solver} on {config}, seed {seed}, {threads} threads, {memory_limit} bytes, \
             cancelled at look {cancel_at_look}"
        );
        let watch = Arc::default();
        let solution = solve(&generate(config, *seed).unwrap(), &self.watched_options(&watch));
        let solution = solution.unwrap();
        let watch = lock(&watch);
        // On more threads, a look does not see the steps of the tasks that are running beside it.
        if *threads == 1 {
            let steps = solution.effort.counters.get("steps").copied().unwrap_or(0);
            let unwatched = watch.longest_unwatched.max(steps.saturating_sub(watch.steps));
            assert!(unwatched <= MOST_UNWATCHED_STEPS, "{unwatched} steps without a look");
        }
        watch.looks > *cancel_at_look && solution.status == Status::Limit
    }
}

#[test]
fn every_solver_stops_at_any_size_memory_limit_and_moment() {
    let memory_limits = [0, 1000, 64 << 10, 512 << 10, 1 << 20, 3 << 20, 32 << 20, 2 << 30];
    for solver in Solver::ALL {
        let mut stopped = 0;
        for seed in 0..80 {
            let mut random = Random::named(solver.name(), seed);
            let lengths: &[usize] = match solver {
                // HiGHS sets up a large program before it can be told to end.
                _ if runs_on_highs(solver) => &[4, 8, 12],
                // Beyond a few dozen elements, these two run out of memory before they start.
                Solver::SearchReference | Solver::DpReference => &[8, 12, 16, 18, 70],
                _ => &[3, 12, 18, 24, 40, 70, 150, 300, 1000],
            };
            let length = lengths[random.below(lengths.len())];
            let other_length = [length, length, length / 3][random.below(3)];
            let (family, parameter) = [
                ("int", "g100"),
                ("int", "g1e6"),
                ("int", "g1e12"),
                ("real", "e1"),
                ("real", "e1e-4"),
                ("real", "e0"),
            ][random.below(6)];
            // `milp` waits for HiGHS between looks, so many would take long.
            let log_looks = if runs_on_highs(solver) { 4 } else { 13 };
            let trial = Trial {
                config: &format!("{family}-{length}x{other_length}-{parameter}"),
                seed,
                solver,
                threads: 1 + random.below(2),
                memory_limit: memory_limits[random.below(memory_limits.len())],
                cancel_at_look: (1 << random.below(log_looks)) - 1,
            };
            stopped += usize::from(trial.is_stopped());
        }
        assert!(stopped >= 8, "only {stopped} runs of {solver} lasted until they were cancelled");
    }
}

#[test]
fn auto_keeps_working_and_looking_with_memory_for_one_runner_only() {
    for memory_limit in [0, 512 << 10] {
        let trial = Trial {
            config: "real-300x300-e1",
            seed: 0,
            solver: Solver::Auto,
            threads: 1,
            memory_limit,
            cancel_at_look: 5000,
        };
        assert!(trial.is_stopped());
    }
}
