//! What one solve shares between its threads: options, limits and the record of its effort.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam::utils::CachePadded;

use super::options::{Options, available_cores};
use crate::model::limits::{Flow, Limits, Ticker};
use crate::model::solution::Effort;

#[derive(Clone, Copy)]
pub enum Phase {
    Short,
    Tables,
    Sieve,
    Sort,
    Sweep,
    Backtrack,
    Construct,
    Exact,
    Relaxation,
    Improve,
    Backend,
}

/// These names are keys in run files.
const PHASES: [&str; 11] = [
    "short",
    "tables",
    "sieve",
    "sort",
    "sweep",
    "backtrack",
    "construct",
    "exact",
    "relaxation",
    "improve",
    "backend",
];

#[derive(Clone, Copy)]
pub enum Counter {
    /// Sums formed, words written and nodes visited, in units of roughly equal cost.
    Steps,
    /// Calls of a finder by Algorithm 1.
    Rounds,
    /// Shards and column blocks.
    Tasks,
    /// Nodes of a branch and bound.
    Nodes,
}

const COUNTERS: [&str; 4] = ["steps", "rounds", "tasks", "nodes"];

pub struct Context<'a> {
    pub options: &'a Options,
    pub limits: Limits,
    pub threads: usize,
    counters: CachePadded<[AtomicU64; COUNTERS.len()]>,
    phase_nanos: CachePadded<[AtomicU64; PHASES.len()]>,
    /// Over all parallel sections: their wall time, the sum of their tasks, and their longest tasks.
    section_nanos: [AtomicU64; 3],
}

impl<'a> Context<'a> {
    pub fn new(options: &'a Options) -> Self {
        let time = options.time_limit.unwrap_or(options.solver.default_time_limit());
        Self {
            options,
            limits: Limits::starting_now(time, options.memory_limit, options.cancel.clone()),
            threads: options.threads.unwrap_or_else(available_cores),
            counters: Default::default(),
            phase_nanos: Default::default(),
            section_nanos: Default::default(),
        }
    }

    /// Halts if the run is cancelled or out of time. The caller has not yet counted `own_steps`.
    pub fn check_limits(&self, own_steps: u64) -> Flow {
        if let Some(watcher) = &self.options.limit_watcher {
            watcher(self.counters[Counter::Steps as usize].load(Relaxed) + own_steps);
        }
        self.limits.check()
    }

    pub fn count(&self, counter: Counter, amount: u64) {
        self.counters[counter as usize].fetch_add(amount, Relaxed);
    }

    pub fn add_time(&self, phase: Phase, time: Duration) {
        self.phase_nanos[phase as usize].fetch_add(time.as_nanos() as u64, Relaxed);
    }

    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.add_time(phase, started.elapsed());
        result
    }

    /// Runs `work` on this thread, within the limits, and records its time and steps.
    pub fn serial<T>(&self, phase: Phase, work: impl FnOnce(&mut Ticker) -> Flow<T>) -> Flow<T> {
        let poll = |steps| self.check_limits(steps);
        let mut ticker = Ticker::new(&poll);
        let result = self.timed(phase, || work(&mut ticker));
        self.count(Counter::Steps, ticker.steps());
        result
    }

    pub fn add_section(&self, wall: Duration, busy: Duration, longest: Duration) {
        for (total, time) in self.section_nanos.iter().zip([wall, busy, longest]) {
            total.fetch_add(time.as_nanos() as u64, Relaxed);
        }
    }

    pub fn effort(&self, elapsed: Duration) -> Effort {
        fn used<'a>(
            names: &'a [&str],
            values: &'a [AtomicU64],
        ) -> impl Iterator<Item = (String, u64)> + 'a {
            let loaded = names.iter().zip(values).map(|(name, value)| (name, value.load(Relaxed)));
            loaded.filter(|entry| entry.1 > 0).map(|(name, value)| (name.to_string(), value))
        }
        let [wall, busy, longest] =
            [0, 1, 2].map(|i| self.section_nanos[i].load(Relaxed) as f64 / 1e9);
        let serial = (elapsed.as_secs_f64() - wall).max(0.0);
        Effort {
            counters: used(&COUNTERS, &*self.counters).collect(),
            phases: used(&PHASES, &*self.phase_nanos)
                .map(|(name, nanos)| (name, nanos as f64 / 1e9))
                .collect(),
            work_seconds: serial + busy,
            span_seconds: serial + longest,
        }
    }
}
