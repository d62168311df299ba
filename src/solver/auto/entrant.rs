//! One method with its searches and their turns, in a form that is the same for all methods.

use std::sync::{Arc, Mutex};

use super::board::Board;
use super::method::{Estimate, Grant, Method, Search, Work};
use crate::model::limits::{Flow, Ticker};
use crate::solver::best_known::BestKnown;
use crate::solver::parallel::lock;

/// Some steps for one search.
pub struct Turn<'a> {
    /// No two threads ever want it at once.
    search: Arc<Mutex<dyn Search + 'a>>,
    search_number: u64,
    steps: u64,
    /// More than the `steps` if the search cannot pause so soon.
    pub expected_steps: u64,
    /// It starts from the score and the bound of the moment when it was dealt.
    best: BestKnown,
    wants_first: bool,
    work: Work,
}

impl Turn<'_> {
    pub fn take(&mut self, ticker: &mut Ticker) -> Flow {
        let mut search = lock(&self.search);
        let is_wanted = |best: &BestKnown| best.is_open() && !(self.wants_first && best.score > 0);
        let work = ticker.within(u64::MAX, |ticker| {
            let mut work = Work::Remains;
            while work == Work::Remains && ticker.steps() < self.steps && is_wanted(&self.best) {
                ticker.spend(1)?;
                work = search.step(&mut self.best, ticker)?;
            }
            Ok(work)
        })?;
        self.work = work.unwrap_or(Work::Failed);
        Ok(())
    }
}

pub trait Entrant<'a>: Send {
    fn is_proving(&self) -> bool;
    fn estimate(&self, board: &Board) -> Option<Estimate>;

    /// The bytes that its searches have reserved.
    fn reserved(&self) -> usize;

    /// Whether one of its searches has a turn.
    fn is_busy(&self) -> bool;

    /// A turn of so many `steps` for its oldest paused search, or else for a new one.
    fn next_turn(&mut self, steps: u64, board: &mut Board<'a>, grant: Grant) -> Option<Turn<'a>>;

    /// Puts the results of one of its turns on the board.
    fn review(&mut self, turn: Turn<'a>, board: &mut Board<'a>);
}

pub fn entrant<'a>(method: impl Method<'a> + 'a) -> Box<dyn Entrant<'a> + 'a> {
    Box::new(Searches { method, alive: Vec::new(), started: 0 })
}

struct Alive<S> {
    number: u64,
    search: Arc<Mutex<S>>,
    reserved: usize,
    is_paused: bool,
}

struct Searches<'a, M: Method<'a>> {
    method: M,
    /// The oldest first.
    alive: Vec<Alive<M::Search>>,
    started: u64,
}

impl<'a, M: Method<'a>> Entrant<'a> for Searches<'a, M> {
    fn is_proving(&self) -> bool {
        self.method.is_proving()
    }

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        self.method.estimate(board)
    }

    fn reserved(&self) -> usize {
        self.alive.iter().map(|alive| alive.reserved).sum()
    }

    fn is_busy(&self) -> bool {
        self.alive.iter().any(|alive| !alive.is_paused)
    }

    fn next_turn(&mut self, steps: u64, board: &mut Board<'a>, grant: Grant) -> Option<Turn<'a>> {
        // A method leaves the others at least as much memory as it holds already.
        let free = grant.free.saturating_sub(self.reserved());
        let mut grant = Grant { started: self.started, alive: self.alive.len(), free, ..grant };
        if !self.alive.iter().any(|alive| alive.is_paused) {
            let search = Arc::new(Mutex::new(self.method.start(board, &mut grant)?));
            self.started += 1;
            let reserved = grant.reserved;
            self.alive.push(Alive { number: self.started, search, reserved, is_paused: true });
        }
        let alive = self.alive.iter_mut().find(|alive| alive.is_paused)?;
        alive.is_paused = false;
        Some(Turn {
            search: alive.search.clone(),
            search_number: alive.number,
            steps,
            expected_steps: steps.max(grant.unbroken_steps),
            best: BestKnown::new(board.score(), board.bound, board.elements.scoring),
            wants_first: board.wants_first(),
            work: Work::Failed,
        })
    }

    fn review(&mut self, turn: Turn<'a>, board: &mut Board<'a>) {
        board.incumbent.offer(turn.best.groups);
        board.tighten(turn.best.bound);
        let index = self.alive.partition_point(|alive| alive.number < turn.search_number);
        let goes_on = self.method.review(&mut lock(&self.alive[index].search), turn.work, board);
        if goes_on && turn.work == Work::Remains {
            self.alive[index].is_paused = true;
        } else {
            self.alive.remove(index);
        }
    }
}
