//! Time, memory and cancellation, and the cheap way in which hot loops obey them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Steps between two looks at the clock: well under a millisecond of any kernel.
const POLL_INTERVAL: u64 = 1 << 14;

/// Work ended early: a limit was reached, or a visitor has seen enough.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Halt;

pub type Flow<T = ()> = Result<T, Halt>;

#[derive(Clone, Debug)]
pub struct Limits {
    deadline: Option<Instant>,
    cancel: Option<Arc<AtomicBool>>,
    /// Bytes that a solver may allocate, over all threads.
    pub memory: usize,
}

impl Limits {
    pub fn starting_now(time: Duration, memory: usize, cancel: Option<Arc<AtomicBool>>) -> Self {
        Self { deadline: Instant::now().checked_add(time), cancel, memory }
    }

    pub fn reached(&self) -> bool {
        self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn time_left(&self) -> Duration {
        self.deadline
            .map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()))
    }
}

/// Counts one thread's steps, and asks now and then whether to stop.
///
/// Allowances are counted in steps rather than seconds, so that runs repeat.
pub struct Ticker<'a> {
    stop: &'a (dyn Fn() -> bool + Sync),
    steps: u64,
    next_check: u64,
    allowed: u64,
}

impl<'a> Ticker<'a> {
    pub fn new(stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { stop, steps: 0, next_check: 0, allowed: u64::MAX }
    }

    pub fn unlimited() -> Ticker<'static> {
        Ticker::new(&|| false)
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Flow {
        self.steps += steps as u64;
        if self.steps < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Flow {
        if self.steps >= self.allowed || (self.stop)() {
            return Err(Halt);
        }
        self.next_check = self.allowed.min(self.steps + POLL_INTERVAL);
        Ok(())
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Runs `work` for at most `steps` more: `None` if it halted early, `Halt` if everything must stop.
    pub fn within<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<Option<T>> {
        let outer = self.allowed;
        self.allowed = outer.min(self.steps.saturating_add(steps));
        self.next_check = self.next_check.min(self.allowed);
        let result = work(self);
        self.allowed = outer;
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Halt) => self.check().map(|()| None),
        }
    }
}
