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
        (board.score() == 0 && board.is_wide).then_some(board.lattice_steps).map(Estimate::closing)
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Reduction<'a>> {
        let has_use = (board.score() < board.gap() || board.is_wide)
            && self.hopeless_at != Some(board.score());
        if !has_use || grant.alive >= wide::searches_after(grant.method_steps) {
            return None;
        }
        grant.reserve(lattice::bytes(board.len) + BYTES_PER_ELEMENT * board.len)?;
        let unmatched =
            (board.score() > 0).then(|| board.incumbent.unmatched(board.len, &mut grant.random));
        Some(Reduction {
            all: board.elements,
            unmatched,
            score: board.score(),
            simd: board.resources.simd,
            random: Random::new(grant.random.bits()),
            finder: None,
            steps_left: 0.0,
            found: None,
        })
    }

    fn review(&mut self, search: &mut Reduction<'a>, work: Work, board: &mut Board<'a>) -> bool {
        if let Some(found) = search.found.take() {
            board.incumbent.add_each(vec![found]);
        } else if work == Work::Done {
            self.hopeless_at = Some(search.score);
        }
        work == Work::Remains && search.score == board.score()
    }
}

pub struct Reduction<'a> {
    all: &'a Elements,
    /// `None` for all elements.
    unmatched: Option<Group>,
    /// Of the solution that it is to add to.
    score: usize,
    simd: Simd,
    random: Random,
    /// It looks for what a match leaves out of these elements, so that the match is a long one.
    finder: Option<(LatticeFinder, Elements)>,
    /// It gives up when an exhaustive pass would have ended.
    steps_left: f64,
    found: Option<Group>,
}

impl Search for Reduction<'_> {
    fn step(&mut self, _: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        if self.finder.is_none() {
            let rest = self.unmatched.take().map(|group| self.all.only([&group]).matchable());
            let rest = rest.unwrap_or_else(|| self.all.clone());
            ticker.spend(STEPS_PER_ELEMENT * rest.len())?;
            self.steps_left = exhaustive::steps(&rest);
            let start = |question| LatticeFinder::new(question, self.simd, self.random.clone());
            self.finder =
                Question::new(&rest, Goal::UnmatchedSet).map(start).map(|finder| (finder, rest));
        }
        let Some((finder, rest)) = &mut self.finder else { return Ok(Work::Done) };
        let steps_before = ticker.steps();
        self.found = finder.step(ticker)?.map(|left_out| rest.without([&left_out]).group());
        self.steps_left -= (ticker.steps() - steps_before) as f64;
        Ok(if self.found.is_some() || self.steps_left < 0.0 { Work::Done } else { Work::Remains })
    }
}
