//! The quick proofs that there is no match, by counting and by common divisors.

use super::board::Board;
use super::method::{Estimate, Grant, Method, Search, Work};
use crate::model::limits::{Flow, Ticker};
use crate::solver::best_known::BestKnown;
use crate::solver::elements::Elements;
use crate::solver::refutation::never_meet;

/// It seldom succeeds, so it counts as this much dearer than it is.
const STEPS: f64 = 4e6;

pub struct Refutation<'a>(pub &'a Elements);

impl<'a> Method<'a> for Refutation<'a> {
    type Search = Self;

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        (board.score() == 0).then_some(Estimate::closing(STEPS))
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Self> {
        (grant.started == 0 && board.score() == 0).then_some(Self(self.0))
    }
}

impl Search for Refutation<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        best.tighten(if never_meet(self.0, ticker)? { 0 } else { best.bound });
        Ok(Work::Done)
    }
}
