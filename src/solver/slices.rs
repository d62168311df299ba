//! A few long jobs on a team of threads, a slice at a time, so that they all end at about once.
//!
//! Three equal jobs keep two threads busy only if they can move between them. Slices are ordered by
//! their number and then by their job, and the first that is decisive ends the section. That order
//! does not depend on the team's size.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::context::{Context, Counter};
use super::parallel::lock;
use crate::model::limits::{Flow, Halt, Ticker};

/// What a slice of a job has come to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slice {
    /// The job has another.
    More,
    Last,
    /// No later slice of any job is needed.
    Decisive,
}

struct Job<'j, J> {
    state: &'j mut J,
    busy: Duration,
}

struct Queue<'j, J> {
    /// By the place of their next slice in the order.
    waiting: BTreeMap<usize, Job<'j, J>>,
    /// The first halt, and the place of the first decisive slice.
    halt: Option<Halt>,
    decisive: Option<usize>,
    busy: Duration,
    longest_job: Duration,
}

struct Section<'a, 'j, J, F> {
    context: &'a Context<'a>,
    run_slice: F,
    job_count: usize,
    /// Slices from this place on are not wanted.
    end: AtomicUsize,
    queue: Mutex<Queue<'j, J>>,
}

impl<J: Send, F: Fn(&mut J, &mut Ticker) -> Flow<Slice> + Sync> Section<'_, '_, J, F> {
    /// Runs slices until none is waiting. Other threads go on with the jobs that they hold.
    fn work(&self) {
        let mut queue = lock(&self.queue);
        while let Some((place, mut job)) = queue.waiting.pop_first()
            && place < self.end.load(Relaxed)
        {
            drop(queue);
            let started = Instant::now();
            let result = self.run(place, job.state);
            let time = started.elapsed();
            job.busy += time;

            queue = lock(&self.queue);
            queue.busy += time;
            queue.longest_job = queue.longest_job.max(job.busy);
            let ends_section = matches!(result, Ok(Slice::Decisive) | Err(_));
            let is_first_to_end = ends_section && place < self.end.fetch_min(place, Relaxed);
            match result {
                Ok(Slice::More) => drop(queue.waiting.insert(place + self.job_count, job)),
                Ok(Slice::Decisive) if is_first_to_end => queue.decisive = Some(place),
                Err(cause) if is_first_to_end => queue.halt = Some(cause),
                _ => {}
            }
        }
    }

    fn run(&self, place: usize, state: &mut J) -> Flow<Slice> {
        let poll = |steps| {
            let is_wanted = place < self.end.load(Relaxed);
            if is_wanted { self.context.check_limits(steps) } else { Err(Halt::Superseded) }
        };
        let mut ticker = Ticker::new(&poll);
        let result = (self.run_slice)(state, &mut ticker);
        self.context.count(Counter::Steps, ticker.steps());
        self.context.count(Counter::Tasks, 1);
        result
    }
}

impl Context<'_> {
    /// Runs the `jobs` to their ends, or up to the first decisive slice. Returns that slice's job.
    ///
    /// How far the other jobs have then got is a matter of timing.
    pub fn in_slices<J: Send>(
        &self,
        jobs: &mut [J],
        run_slice: impl Fn(&mut J, &mut Ticker) -> Flow<Slice> + Sync,
    ) -> Flow<Option<usize>> {
        let started = Instant::now();
        let job_count = jobs.len();
        let waiting = jobs.iter_mut().map(|state| Job { state, busy: Duration::ZERO });
        let queue = Queue {
            waiting: waiting.enumerate().collect(),
            halt: None,
            decisive: None,
            busy: Duration::ZERO,
            longest_job: Duration::ZERO,
        };
        let section = Section {
            context: self,
            run_slice,
            job_count,
            end: AtomicUsize::new(usize::MAX),
            queue: Mutex::new(queue),
        };
        self.on_team(job_count, || section.work(), || section.work());

        let queue = section.queue.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.add_section(started.elapsed(), queue.busy, queue.longest_job);
        match (queue.decisive, queue.halt) {
            (None, Some(cause)) => Err(cause),
            (decisive, _) => Ok(decisive.map(|place| place % job_count)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::model::random::Random;

    #[test]
    fn the_first_decisive_slice_wins_and_all_before_it_have_run() {
        for seed in 0..200 {
            let mut random = Random::new(seed);
            // The number of each job's last slice, and whether that is decisive.
            let ends: Vec<(usize, bool)> =
                (0..random.below(7)).map(|_| (random.below(6), random.below(4) == 0)).collect();
            let decisive = (0..ends.len()).filter(|&job| ends[job].1);
            let expected = decisive.min_by_key(|&job| ends[job].0);
            let options = Options { threads: Some(1 + random.below(4)), ..Options::default() };

            let mut jobs: Vec<_> = ends.iter().map(|&end| (end, 0)).collect();
            let found = Context::new(&options).in_slices(&mut jobs, |(end, slices_run), _| {
                *slices_run += 1;
                std::thread::yield_now();
                Ok(match *end {
                    (last, _) if *slices_run <= last => Slice::More,
                    (_, true) => Slice::Decisive,
                    (_, false) => Slice::Last,
                })
            });

            assert_eq!(found, Ok(expected), "seed {seed}");
            let full_turns = expected.map_or(usize::MAX, |job| ends[job].0);
            for ((last, _), slices_run) in jobs {
                assert!(((last + 1).min(full_turns)..=last + 1).contains(&slices_run));
            }
        }
    }
}
