//! What one solve shares between its threads: options, limits and the record of its effort.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam::utils::CachePadded;

use super::options::{Options, available_cores};
use super::part::Part;
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Limits, Ticker};
use crate::model::score::Score;
use crate::model::solution::{Effort, MethodEffort};

/// What one search may use.
#[derive(Clone, Copy)]
pub struct Resources {
    pub memory: usize,
    pub simd: Simd,
}

/// What time is spent on.
#[derive(Clone, Copy)]
pub enum Phase {
    Short,
    Tables,
    Sieve,
    Sort,
    Sweep,
    Backtrack,
    Backend,
    Lattice,
}

/// In the order of [`Phase`]. These names are keys in run files.
const PHASE_NAMES: [&str; 8] =
    ["short", "tables", "sieve", "sort", "sweep", "backtrack", "backend", "lattice"];

#[derive(Clone, Copy)]
pub enum Counter {
    /// Sums formed, words written and nodes visited, in units of roughly equal cost.
    Steps,
    /// Calls of a finder by Algorithm 1, or rounds of `auto`.
    Rounds,
    /// Slices, column blocks and turns.
    Tasks,
    /// Nodes of a branch and bound.
    Nodes,
}

/// In the order of [`Counter`]. These names are keys in run files.
const COUNTER_NAMES: [&str; 4] = ["steps", "rounds", "tasks", "nodes"];

/// A duration that several threads add to.
#[derive(Default)]
struct Stopwatch {
    nanoseconds: AtomicU64,
}

impl Stopwatch {
    fn add(&self, time: Duration) {
        self.nanoseconds.fetch_add(time.as_nanos() as u64, Relaxed);
    }

    fn time(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Relaxed))
    }

    fn seconds(&self) -> f64 {
        self.time().as_secs_f64()
    }
}

/// A chain of work in which each piece waits for the one before: its time, by the pieces' names.
#[derive(Default)]
pub struct Span {
    pub parts: Vec<(&'static str, Duration)>,
    pub time: Duration,
}

impl Span {
    pub fn add(&mut self, name: &'static str, time: Duration) {
        self.time += time;
        match self.parts.iter_mut().find(|(own, _)| *own == name) {
            Some((_, total)) => *total += time,
            None => self.parts.push((name, time)),
        }
    }
}

pub struct Context<'a> {
    pub options: &'a Options,
    pub limits: Limits,
    pub threads: usize,
    pub part: Part<'a>,
    counters: CachePadded<[AtomicU64; COUNTER_NAMES.len()]>,
    phases: CachePadded<[Stopwatch; PHASE_NAMES.len()]>,
    /// Of the methods of `auto` that had a turn.
    methods: Mutex<Vec<(&'static str, MethodEffort)>>,
    /// Over all parallel sections: their wall time, and that of all their tasks.
    in_sections: Stopwatch,
    in_tasks: Stopwatch,
    /// The serial phases, and what unlimited threads would need for each section.
    span: Mutex<Span>,
    in_spans_of_sections: Stopwatch,
}

impl<'a> Context<'a> {
    /// The time limit starts now.
    pub fn new(options: &'a Options) -> Self {
        let time = options.time_limit.unwrap_or(options.solver.default_time_limit());
        Self {
            options,
            limits: Limits::starting_now(time, options.memory_limit, options.cancel.clone()),
            threads: options.threads.unwrap_or_else(available_cores),
            part: Part::new(options.sharding.as_ref()),
            counters: Default::default(),
            phases: Default::default(),
            methods: Mutex::default(),
            in_sections: Stopwatch::default(),
            in_tasks: Stopwatch::default(),
            span: Mutex::default(),
            in_spans_of_sections: Stopwatch::default(),
        }
    }

    /// Halts if the run is cancelled or out of time. The caller has not yet counted `own_steps`.
    pub fn check_limits(&self, own_steps: u64) -> Flow {
        if let Some(watcher) = &self.options.limit_watcher {
            watcher(self.counters[Counter::Steps as usize].load(Relaxed) + own_steps);
        }
        self.limits.check()
    }

    /// Tells the observer, if there is one, the best score and bound so far.
    pub fn report(&self, score: Score, bound: Score) {
        if let Some(observer) = &self.options.observer {
            observer(score, bound);
        }
    }

    /// Tells the tracer, if there is one, that this thread's work of this `name` has just ended.
    pub fn trace(&self, name: &'static str, started: Instant) {
        if let Some(tracer) = &self.options.tracer {
            tracer(name, started);
        }
    }

    pub fn count(&self, counter: Counter, amount: u64) {
        self.counters[counter as usize].fetch_add(amount, Relaxed);
    }

    pub fn add_time(&self, phase: Phase, time: Duration) {
        self.phases[phase as usize].add(time);
    }

    /// Records what a method has cost and gained, if it had a turn.
    pub fn add_method(&self, name: &'static str, effort: MethodEffort) {
        if effort.steps > 0
            && let Ok(mut methods) = self.methods.lock()
        {
            log::info!("{name}: {effort}");
            methods.push((name, effort));
        }
    }

    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.add_time(phase, started.elapsed());
        self.trace(PHASE_NAMES[phase as usize], started);
        result
    }

    /// Runs `work` on this thread, within the limits, and records its time and steps. Any parallel
    /// sections within it record their own.
    pub fn serial<T>(&self, phase: Phase, work: impl FnOnce(&mut Ticker) -> Flow<T>) -> Flow<T> {
        // Steps are counted as they go, so that the looks of those sections see them too.
        let counted = AtomicU64::new(0);
        let count_steps = |steps| self.count(Counter::Steps, steps - counted.swap(steps, Relaxed));
        let poll = |steps| {
            count_steps(steps);
            self.check_limits(0)
        };
        let mut ticker = Ticker::new(&poll);
        let earlier_sections = self.in_sections.time();
        let started = Instant::now();
        let result = work(&mut ticker);
        let own_sections = self.in_sections.time() - earlier_sections;
        let time = started.elapsed().saturating_sub(own_sections);
        self.add_time(phase, time);
        self.add_to_span(&[(PHASE_NAMES[phase as usize], time)]);
        self.trace(PHASE_NAMES[phase as usize], started);
        count_steps(ticker.steps());
        result
    }

    /// Records a parallel section: its `wall` time, that of all its tasks, and the parts of its
    /// longest chain of tasks.
    pub fn add_section(&self, wall: Duration, busy: Duration, span: &[(&'static str, Duration)]) {
        self.in_sections.add(wall);
        self.in_tasks.add(busy);
        self.in_spans_of_sections.add(span.iter().map(|&(_, time)| time).sum());
        self.add_to_span(span);
    }

    fn add_to_span(&self, parts: &[(&'static str, Duration)]) {
        if let Ok(mut span) = self.span.lock() {
            parts.iter().for_each(|&(name, time)| span.add(name, time));
        }
    }

    pub fn effort(&self, elapsed: Duration) -> Effort {
        let serial = (elapsed.as_secs_f64() - self.in_sections.seconds()).max(0.0);
        let mut effort = Effort {
            work_seconds: serial + self.in_tasks.seconds(),
            span_seconds: serial + self.in_spans_of_sections.seconds(),
            ..Effort::default()
        };
        if let Ok(span) = self.span.lock() {
            let named = span.parts.iter().map(|&(name, time)| (name.into(), time.as_secs_f64()));
            effort.span_phases.extend(named);
            let rest = (effort.span_seconds - span.time.as_secs_f64()).max(0.0);
            effort.span_phases.insert("the rest".into(), rest);
        }
        for (name, counter) in COUNTER_NAMES.into_iter().zip(&*self.counters) {
            let count = counter.load(Relaxed);
            if count > 0 {
                effort.counters.insert(name.into(), count);
            }
        }
        for (name, stopwatch) in PHASE_NAMES.into_iter().zip(&*self.phases) {
            let seconds = stopwatch.seconds();
            if seconds > 0.0 {
                effort.phases.insert(name.into(), seconds);
            }
        }
        for (name, method) in self.methods.lock().iter().flat_map(|methods| methods.iter()) {
            effort.phases.insert(name.to_string(), method.seconds);
            effort.methods.insert(name.to_string(), method.clone());
        }
        effort
    }
}
