//! Ordered tasks on a team of threads, with an outcome that does not depend on the team's size.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crossbeam::utils::CachePadded;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::context::{Context, Counter};
use crate::model::limits::{Flow, Halt, Ticker};

/// Waking a thread costs tens of microseconds, so a section runs alone until it has lasted this long.
const SOLO_TIME: Duration = Duration::from_micros(400);

/// A panic elsewhere is about to end the solve anyway, so poisoning is ignored.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool for each team size, apart from rayon's global one. `None` if the system refuses threads.
fn helpers(count: usize) -> Option<Arc<ThreadPool>> {
    static POOLS: Mutex<BTreeMap<usize, Arc<ThreadPool>>> = Mutex::new(BTreeMap::new());
    let mut pools = lock(&POOLS);
    // A pool that another solve is using would make this one wait past its limits.
    if let Some(idle) = pools.get(&count).filter(|pool| Arc::strong_count(pool) == 1) {
        return Some(idle.clone());
    }
    let builder = ThreadPoolBuilder::new()
        .num_threads(count)
        .stack_size(8 << 20)
        .thread_name(|_| "ssmp".into());
    let pool = Arc::new(builder.build().ok()?);
    pools.insert(count, pool.clone());
    Some(pool)
}

/// A section's tasks, numbered from 0.
#[derive(Clone, Copy)]
pub struct Tasks {
    pub count: usize,
    /// What each thread allocates for itself. Threads take at most half of the memory limit.
    pub bytes_per_thread: usize,
    /// Whether the section is known to be long enough for helpers to start at once.
    pub heavy: bool,
}

impl Context<'_> {
    /// The result of the lowest-numbered task that has one. Tasks above it are abandoned.
    ///
    /// If a limit cuts the section short, any result already found is still returned.
    pub fn first_in_order<S: Default, T: Send>(
        &self,
        tasks: Tasks,
        task: impl Fn(&mut S, usize, &mut Ticker) -> Flow<Option<T>> + Sync,
    ) -> Flow<Option<T>> {
        struct Tally<T> {
            first: Option<(usize, T)>,
            halt: Option<Halt>,
            busy: Duration,
            longest: Duration,
        }
        let started = Instant::now();
        let (next, end) = (
            CachePadded::new(AtomicUsize::new(0)),
            CachePadded::new(AtomicUsize::new(tasks.count)),
        );
        let tally = Mutex::new(Tally {
            first: None,
            halt: None,
            busy: Duration::ZERO,
            longest: Duration::ZERO,
        });
        let run_one = |state: &mut S| {
            let index = next.fetch_add(1, Relaxed);
            if index >= end.load(Relaxed) {
                return false;
            }
            let poll = |steps| {
                if index < end.load(Relaxed) {
                    self.check_limits(steps)
                } else {
                    Err(Halt::Superseded)
                }
            };
            let (mut ticker, task_started) = (Ticker::new(&poll), Instant::now());
            let result = task(state, index, &mut ticker);
            let time = task_started.elapsed();
            self.count(Counter::Steps, ticker.steps());
            self.count(Counter::Tasks, 1);
            let mut tally = lock(&tally);
            tally.busy += time;
            tally.longest = tally.longest.max(time);
            if !matches!(result, Ok(None)) && index < end.fetch_min(index, Relaxed) {
                match result {
                    Ok(found) => tally.first = found.map(|found| (index, found)),
                    Err(cause) => tally.halt = Some(cause),
                }
            }
            true
        };

        let mut state = S::default();
        while !tasks.heavy && started.elapsed() < SOLO_TIME && run_one(&mut state) {}
        let left = end.load(Relaxed).saturating_sub(next.load(Relaxed));
        let team =
            self.threads.min(left).min(self.limits.memory / 2 / tasks.bytes_per_thread.max(1));
        match (team > 1).then(|| helpers(self.threads - 1)).flatten() {
            Some(pool) => pool.in_place_scope(|scope| {
                for _ in 1..team {
                    scope.spawn(|_| {
                        let mut state = S::default();
                        while run_one(&mut state) {}
                    });
                }
                while run_one(&mut state) {}
            }),
            None => while run_one(&mut state) {},
        }

        let tally = tally.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.add_section(started.elapsed(), tally.busy, tally.longest);
        match (tally.first, tally.halt) {
            (None, Some(cause)) => Err(cause),
            (first, _) => Ok(first.map(|(_, found)| found)),
        }
    }

    /// Runs `work` on each item, on several threads if it is `heavy`.
    pub fn for_each<I: Send>(
        &self,
        items: &mut [I],
        heavy: bool,
        work: impl Fn(&mut I, &mut Ticker) -> Flow + Sync,
    ) -> Flow {
        let items: Vec<_> = items.iter_mut().map(Mutex::new).collect();
        let tasks = Tasks { count: items.len(), bytes_per_thread: 0, heavy };
        self.first_in_order(tasks, |(), index, ticker| {
            work(&mut lock(&items[index]), ticker).map(|()| None::<()>)
        })
        .map(drop)
    }
}
