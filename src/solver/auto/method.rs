//! The one interface of all methods.

use super::board::Board;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::best_known::BestKnown;

/// The steps for looking at one element once more: copying it, sorting it or indexing it.
pub const STEPS_PER_ELEMENT: usize = 16;
/// What a search holds for each element that it works on, beside its own tables.
pub const BYTES_PER_ELEMENT: usize = 160;
/// The fewest steps that are worth spending on a solution: in all, and for each element.
const LEAST_STEPS: [u64; 2] = [1 << 18, 512];
/// The searches under way may together plan for this fraction of their method's steps so far.
const PLANS_IN_THE_PAST: u64 = 4;

/// The fewest steps that are worth spending on a solution of so many `elements`.
pub fn least_steps(elements: usize) -> u64 {
    LEAST_STEPS[0] + LEAST_STEPS[1] * elements as u64
}

/// Whether a search has more to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Remains,
    Done,
    /// It has halted half way, such as for lack of memory, and so has proved nothing.
    Failed,
}

/// So many points in so many steps.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub points: f64,
    pub steps: f64,
}

impl Estimate {
    /// A faint hope, which earns a method its trial once there is a solution to improve.
    pub fn unknown(board: &Board) -> Option<Self> {
        (board.score() > 0).then(|| Self::of_gap(0.01, 2.0, board))
    }

    /// That a `share` of the gap is closed by so many `passes` over the elements.
    pub fn of_gap(share: f64, passes: f64, board: &Board) -> Self {
        Self { points: share * board.gap() as f64, steps: passes * least_steps(board.len) as f64 }
    }

    /// That the gap is closed in so many `steps`.
    pub fn closing(steps: f64) -> Self {
        Self { points: f64::MAX, steps }
    }
}

/// A search that can pause. It runs on any thread, and sees nothing that changes meanwhile.
pub trait Search: Send {
    /// Does a small piece of work, offers its solutions to `best` and tightens the bound there.
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work>;
}

/// A source of searches. These calls come one at a time and hold up all threads, so they are quick.
pub trait Method<'a>: Send {
    type Search: Search + 'a;

    /// Whether its searches gain nothing until they end, so that their gains cannot be measured.
    fn is_proving(&self) -> bool {
        false
    }

    /// What it expects to gain, if it can tell beforehand. That counts until its gains are known.
    fn estimate(&self, board: &Board) -> Option<Estimate> {
        Estimate::unknown(board)
    }

    /// One more search, if it has any use for one now.
    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Self::Search>;

    /// Takes stock of a search after each of its turns. Returns whether it should have another.
    fn review(&mut self, _search: &mut Self::Search, work: Work, _board: &mut Board<'a>) -> bool {
        work == Work::Remains
    }
}

/// What a new search may have.
pub struct Grant {
    pub random: Random,
    /// The steps that its method has had so far, and at least one turn's.
    pub method_steps: u64,
    /// How many searches its method has started before, and how many of those have not ended.
    pub started: u64,
    pub alive: usize,
    /// The most bytes that it can reserve, and those that it has.
    pub free: usize,
    pub reserved: usize,
    /// What it is expected to spend before it can pause.
    pub unbroken_steps: u64,
}

impl Grant {
    pub fn new(method_steps: u64, free: usize, random: Random) -> Self {
        Self { random, method_steps, started: 0, alive: 0, free, reserved: 0, unbroken_steps: 0 }
    }

    /// Reserves the `bytes` that the search holds between its turns. `None` if they are not free.
    pub fn reserve(&mut self, bytes: usize) -> Option<()> {
        (bytes <= self.free).then(|| self.reserved = bytes)
    }

    /// `None` if searches of so many `steps` each would together be too much under way at once.
    /// They would end too late to learn from each other.
    pub fn plan(&self, steps: u64) -> Option<()> {
        let planned = steps.saturating_mul(self.alive as u64);
        (self.alive < 2 || planned <= self.method_steps / PLANS_IN_THE_PAST).then_some(())
    }

    /// The steps for a search that could use any number. Every second search gets twice the
    /// `least`, every fourth four times, and so on, which wastes only a logarithmic factor against
    /// the best length (after Luby, Sinclair and Zuckerman).
    pub fn allowance(&self, least: u64) -> u64 {
        least.saturating_mul(1 << (self.started + 1).trailing_zeros())
    }
}
