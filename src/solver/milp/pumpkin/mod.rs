//! Pumpkin as the back end: differently seeded searches on each thread, all sharing the incumbent.
//!
//! A thread gives turns to a search of the whole program, which alone can prove a score optimal,
//! and to searches of its parts, which raise the score much sooner.

mod part;
mod search;
mod strategy;

use super::incumbent::Incumbent;
use super::program::Program;
use crate::model::instance::Instance;
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::random::Random;
use crate::solver::context::{Context, Phase};
use crate::solver::parallel::Tasks;
use part::PartSearch;
use search::{Search, Step};
use strategy::Strategy;

const NAME: &str = "pumpkin";
/// A few dozen milliseconds.
const TURN_STEPS: u64 = 50_000_000;
/// For the parts of a small program, whose proof is near.
const SHORT_TURN_STEPS: u64 = TURN_STEPS / 8;
/// Twice what was measured on programs of 30 elements, which learn fastest.
const BYTES_LEARNT_IN_A_TURN: usize = 1 << 20;
/// With more elements, a depth-first search of the whole program would not end.
const MOST_ELEMENTS_DEPTH_FIRST: usize = 26;

/// What the threads share.
struct Job<'a> {
    instance: &'a Instance,
    program: &'a Program,
    incumbent: &'a Incumbent<'a>,
    /// Pumpkin never frees a learnt clause, so a learning search starts afresh after so many turns.
    turns_of_a_life: u64,
}

pub fn run(
    instance: &Instance,
    program: &Program,
    incumbent: &Incumbent,
    context: &Context,
) -> Flow {
    let bytes_per_thread = program.bytes_needed();
    if bytes_per_thread > context.limits.memory {
        return Err(Halt::Memory);
    }
    // The threads' programs take at most one half of the memory, and their clauses the other.
    let bytes_to_learn = context.limits.memory / 2 / context.threads;
    let turns_of_a_life = (bytes_to_learn / BYTES_LEARNT_IN_A_TURN).max(1) as u64;
    let job = Job { instance, program, incumbent, turns_of_a_life };
    let tasks = Tasks { count: context.threads, bytes_per_thread, heavy: true };
    context.first_in_order(tasks, |(), thread, ticker| {
        let work = || job.take_turns(thread as u64, context.options.seed, ticker);
        context.timed(Phase::Backend, work).map(Some)
    })?;
    Ok(())
}

impl Job<'_> {
    /// The work of one thread, until the incumbent is settled.
    fn take_turns(&self, thread: u64, run_seed: u64, ticker: &mut Ticker) -> Flow {
        let Self { instance, program, incumbent, turns_of_a_life } = *self;
        let is_first_thread = thread == 0;
        let seed = thread.wrapping_add(run_seed << u16::BITS);
        let is_small = instance.a.len() + instance.b.len() <= MOST_ELEMENTS_DEPTH_FIRST;
        let mut depth_first = (is_first_thread && is_small)
            .then(|| Search::new(program, Strategy::DepthFirst, seed, ticker))
            .transpose()?;
        let strategy =
            if is_first_thread { Strategy::Learning } else { Strategy::LearningFromRandom };
        let mut learning = Search::new(program, strategy, seed, ticker)?;
        let mut random = Random::named(NAME, seed);
        let mut parts = PartSearch::new(instance, seed);
        let turn_of_parts = if is_small { SHORT_TURN_STEPS } else { TURN_STEPS };
        let mut steps_of_parts = 0;
        let mut turn: u64 = 0;
        while !incumbent.is_settled() {
            turn += 1;
            // It loses its place when it pauses, so its turns get rarer and longer.
            if let Some(search) = &mut depth_first
                && turn.is_power_of_two()
            {
                ticker.within(turn * TURN_STEPS, |ticker| settle(search, incumbent, ticker))?;
            }
            ticker.within(TURN_STEPS, |ticker| settle(&mut learning, incumbent, ticker))?;
            while steps_of_parts < turn * turn_of_parts && !incumbent.is_settled() {
                let before = ticker.steps();
                parts.search_one(incumbent, ticker)?;
                steps_of_parts += ticker.steps() - before;
            }
            if turn.is_multiple_of(turns_of_a_life) && !incumbent.is_settled() {
                drop(learning);
                learning =
                    Search::new(program, Strategy::LearningFromRandom, random.bits(), ticker)?;
            }
        }
        Ok(())
    }
}

/// Asks a search of the whole program for a higher score, again and again until there is none.
fn settle(search: &mut Search, incumbent: &Incumbent, ticker: &mut Ticker) -> Flow {
    while !incumbent.is_settled() {
        let score = incumbent.score();
        let is_overtaken = || incumbent.score() > score || incumbent.is_settled();
        match search.reach(score + 1, is_overtaken, ticker)? {
            Step::Found(matches) => incumbent.offer(NAME, matches),
            Step::Impossible => incumbent.tighten(NAME, score),
            Step::Abandoned => {}
        }
    }
    Ok(())
}
