//! The quick proofs that there is no match, by counting and by common divisors.

use super::board::Board;
use super::method::{Estimate, Grant, Method, Search, Work};
use crate::model::limits::{Flow, Ticker};
use crate::solver::best_known::BestKnown;
use crate::solver::elements::Elements;
use crate::solver::refutation::never_meet;

/// It seldom succeeds, so it counts as this much dearer than it is.
const STEPS: f64 = 4e6;

pub struct Refutation<'a>(pub Option<&'a Elements>);

impl<'a> Method<'a> for Refutation<'a> {
    type Search = Self;

    fn estimate(&self, _: &Board) -> Option<Estimate> {
        self.0.map(|_| STEPS).map(Estimate::closing)
    }

    fn start(&mut self, board: &mut Board<'a>, _: &mut Grant) -> Option<Self> {
        self.0.take().filter(|_| board.score() == 0).map(|elements| Self(Some(elements)))
    }
}

impl Search for Refutation<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        if let Some(elements) = self.0
            && never_meet(elements, ticker)?
        {
            best.tighten(0);
        }
        Ok(Work::Done)
    }
}
