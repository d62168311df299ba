//! Time, memory and cancellation, and the cheap way in which hot loops obey them.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Steps between two looks at the limits: well under a millisecond of any kernel.
const POLL_INTERVAL: u64 = 1 << 14;

/// Why work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The time limit has passed.
    Time,
    /// The caller has set the flag that cancels the run.
    Cancelled,
    /// The work does not fit the memory that it was given.
    Memory,
    /// The work is beyond what its method can do in any memory.
    TooLarge,
    /// The steps given to [`Ticker::within`] are spent.
    Allowance,
    /// A visitor has seen all that it wants.
    Enough,
    /// An earlier task of the same parallel section has a result, which makes this one needless.
    Superseded,
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit was reached",
            Self::Cancelled => "the run was cancelled",
            Self::Memory => "the memory limit was reached",
            Self::TooLarge => "the problem is too large for the method",
            Self::Allowance => "the allowance of steps was spent",
            Self::Enough => "enough was found",
            Self::Superseded => "another task had a result first",
        })
    }
}

/// The result of work that can end early.
pub type Flow<T = ()> = Result<T, Halt>;

/// For a visitor: go on for as long as it `wants_more`.
#[inline]
pub fn continue_if(wants_more: bool) -> Flow {
    if wants_more { Ok(()) } else { Err(Halt::Enough) }
}

/// The limits of one solve.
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

    /// Halts if the run is cancelled or out of time. Memory is each method's own concern.
    pub fn check(&self) -> Flow {
        if self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Halt::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Halt::Time)
        } else {
            Ok(())
        }
    }

    pub fn time_left(&self) -> Duration {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map_or(Duration::MAX, left)
    }
}

/// Told a ticker's steps so far, and says whether its work may go on.
pub type Poll<'a> = dyn Fn(u64) -> Flow + Sync + 'a;

/// Counts one thread's steps, and asks now and then whether to stop.
///
/// Allowances are counted in steps rather than seconds, so that runs repeat.
pub struct Ticker<'a> {
    poll: &'a Poll<'a>,
    steps: u64,
    next_check: u64,
    /// The count of steps at which the innermost allowance ends.
    allowed: u64,
}

impl<'a> Ticker<'a> {
    pub fn new(poll: &'a Poll<'a>) -> Self {
        Self { poll, steps: 0, next_check: 0, allowed: u64::MAX }
    }

    pub fn unlimited() -> Ticker<'static> {
        Ticker::new(&|_| Ok(()))
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Flow {
        self.steps += steps as u64;
        if self.steps < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Flow {
        if self.steps >= self.allowed {
            return Err(Halt::Allowance);
        }
        (self.poll)(self.steps)?;
        self.next_check = self.allowed.min(self.steps + POLL_INTERVAL);
        Ok(())
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Of the innermost allowance.
    pub fn steps_left(&self) -> u64 {
        self.allowed.saturating_sub(self.steps)
    }

    /// Runs `work` for at most `steps` more.
    ///
    /// `None` if it ended early for a cause of its own, such as that allowance. Halts only if the
    /// caller must stop too.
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
            Err(_) => self.check().map(|()| None),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spend_without_end(ticker: &mut Ticker) -> Flow {
        loop {
            ticker.spend(1)?;
        }
    }

    #[test]
    fn a_spent_allowance_ends_only_the_work_that_it_was_given_to() {
        let mut ticker = Ticker::unlimited();
        assert_eq!(ticker.within(10, spend_without_end), Ok(None));
        assert_eq!(ticker.steps(), 10);

        let outer = ticker.within(5, |ticker| Ok(ticker.within(100, spend_without_end)));
        assert_eq!(outer, Ok(Some(Err(Halt::Allowance))));
    }

    #[test]
    fn a_limit_passes_through_every_allowance_with_its_cause() {
        let cancel = Some(Arc::new(AtomicBool::new(true)));
        for (limits, cause) in [
            (Limits::starting_now(Duration::ZERO, 0, None), Halt::Time),
            (Limits::starting_now(Duration::MAX, 0, cancel), Halt::Cancelled),
        ] {
            let poll = |_| limits.check();
            assert_eq!(Ticker::new(&poll).within(100, spend_without_end), Err(cause));
        }
    }
}
