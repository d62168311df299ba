//! The `lattice` solver on the elements that the best solution leaves unmatched.
//!
//! It finds a lone long match among wide amounts. It only offers solutions, and lowers no bound.

use super::board::Board;
use super::method::{BYTES_PER_ELEMENT, Estimate, Grant, Method, STEPS_PER_ELEMENT, Search, Work};
use crate::kernel::lattice;
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::best_known::BestKnown;
use crate::solver::elements::{Elements, Group};
use crate::solver::search::exhaustive;
use crate::solver::wide::{self, Finder, Goal, LatticeFinder, Question};

#[derive(Default)]
pub struct Lattice {
    /// The score at which the unmatched elements were seen to hold no match.
    hopeless_at: Option<usize>,
}

impl<'a> Method<'a> for Lattice {
    type Search = Reduction<'a>;

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        // Its match would take most of what is unmatched.
        let has_hope = board.is_wide && board.score() < board.gap();
        has_hope.then_some(board.lattice_steps).map(Estimate::closing)
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Reduction<'a>> {
        let has_use = (board.score() < board.gap() || board.is_wide)
            && self.hopeless_at != Some(board.score());
        if !has_use || grant.alive >= wide::searches_after(grant.method_steps) {
            return None;
        }
        grant.reserve(lattice::bytes(board.len) + BYTES_PER_ELEMENT * board.len)?;
        grant.unbroken_steps = (8 * STEPS_PER_ELEMENT * board.len) as u64;
        Some(Reduction {
            all: board.elements,
            matches: board.incumbent.matches().cloned().collect(),
            score: board.score(),
            simd: board.resources.simd,
            random: Random::new(grant.random.bits()),
            goal: if grant.started % 3 == 1 { Goal::Match } else { Goal::UnmatchedSet },
            finder: None,
            steps_left: 0.0,
            has_found: false,
        })
    }

    fn review(&mut self, search: &mut Reduction<'a>, work: Work, board: &mut Board<'a>) -> bool {
        if work == Work::Done && !search.has_found {
            self.hopeless_at = Some(search.score);
        }
        work == Work::Remains && (search.score == board.score() || board.score() < board.gap())
    }
}

pub struct Reduction<'a> {
    all: &'a Elements,
    /// The solution that it is to add to, and its score.
    matches: Vec<Group>,
    score: usize,
    simd: Simd,
    random: Random,
    /// Mostly it looks for what a match leaves out, so that the match is a long one. But where the
    /// lists differ widely in size, that is far harder to find.
    goal: Goal,
    /// With the elements among which it looks.
    finder: Option<(LatticeFinder, Elements)>,
    /// It gives up when an exhaustive pass would have ended.
    steps_left: f64,
    has_found: bool,
}

impl Search for Reduction<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        if self.finder.is_none() {
            let rest = self.all.without(&self.matches).matchable();
            ticker.spend(STEPS_PER_ELEMENT * self.all.len())?;
            self.steps_left = exhaustive::steps(&rest);
            let start = |question| LatticeFinder::new(question, self.simd, self.random.clone());
            self.finder = Question::new(&rest, self.goal).map(start).map(|finder| (finder, rest));
        }
        let Some((finder, rest)) = &mut self.finder else { return Ok(Work::Done) };
        let steps_before = ticker.steps();
        if let Some(found) = finder.step(ticker)? {
            let group =
                if self.goal == Goal::Match { found } else { rest.without([&found]).group() };
            best.offer([&self.matches[..], &[group]].concat());
            self.has_found = true;
        }
        self.steps_left -= (ticker.steps() - steps_before) as f64;
        Ok(if self.has_found || self.steps_left < 0.0 { Work::Done } else { Work::Remains })
    }
}
