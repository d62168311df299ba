//! The `dp` solver as a repair. It takes the matches of small sums first, whatever their shapes.

use std::borrow::Cow;

use super::best_known::BestKnown;
use super::board::Board;
use super::method::{Estimate, Grant, Search, Work, least_steps};
use super::neighbourhood::{Job, Repair};
use crate::model::limits::{Flow, Ticker};
use crate::solver::dp::Run;
use crate::solver::elements::{Elements, Group};
use crate::solver::parallel::Team;

pub struct Dp {
    run: Run<'static>,
    /// The elements of the run, and those that stay unmatched unless it takes them.
    elements: Elements,
    /// The steps until it gives up.
    steps_left: u64,
    is_one_enough: bool,
}

impl Repair for Dp {
    fn table_bytes(board: &Board) -> Option<usize> {
        Some(board.resources.memory)
    }

    fn estimate(board: &Board) -> Option<Estimate> {
        (!board.is_wide && board.score() > 0).then(|| Estimate::of_gap(0.25, 8.0, board))
    }

    /// Its matches are worth little until it has got through most of the elements.
    fn allowance(elements: usize, grant: &mut Grant) -> u64 {
        grant.allowance(least_steps(8 * elements))
    }

    /// It cuts the matched elements afresh, or at times takes on the unmatched ones too.
    fn new(Job { elements, matches, steps, resources, mut random, is_first, .. }: Job) -> Self {
        let is_one_enough = matches.is_empty();
        let elements = if is_one_enough || is_first || random.below(2) == 0 {
            elements
        } else {
            elements.only(&matches)
        };
        let run = Run::new(Cow::Owned(elements.clone()), false, None, resources, Team::ALONE);
        Self { run, elements, steps_left: steps, is_one_enough }
    }
}

impl Search for Dp {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let steps_before = ticker.steps();
        let goes_on = ticker.within(self.steps_left, |ticker| self.run.advance(ticker));
        self.steps_left = self.steps_left.saturating_sub(ticker.steps() - steps_before + 1);
        let is_over = goes_on != Ok(Some(true)) || self.steps_left == 0;
        if is_over || (self.is_one_enough && !self.run.matches().is_empty()) {
            self.is_one_enough = false;
            let mut groups: Vec<Group> = self.run.matches().to_vec();
            let rest = self.elements.without(&groups);
            groups.extend(rest.is_match().then(|| rest.group()));
            best.offer(groups);
        }
        goes_on.map(|_| if is_over { Work::Done } else { Work::Remains })
    }
}
