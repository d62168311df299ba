//! The `dp` solver, on all elements. It takes the matches of small sums first, of any shape.

use std::borrow::Cow;

use super::board::Board;
use super::method::{
    BYTES_PER_ELEMENT, Estimate, Grant, Method, STEPS_PER_ELEMENT, Search, Work, least_steps,
};
use crate::model::limits::{Flow, Ticker};
use crate::solver::best_known::BestKnown;
use crate::solver::dp::{LOG_FEW_MATCHES, Run};
use crate::solver::elements::{Elements, Group};
use crate::solver::parallel::Team;

/// It is expected to take as long as so many passes of other methods over the elements.
const PASSES: usize = 8;
/// Its tables have a row for each amount, and turn coarse and slow with less than this for each.
const TABLE_BYTES_PER_ELEMENT: usize = 512;

#[derive(Default)]
pub struct Dp {
    /// Another pass would only repeat it.
    has_ended: bool,
}

impl<'a> Method<'a> for Dp {
    type Search = Pass<'a>;

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        // Where matches abound, it comes to a first one with less to prepare than any other method.
        // Among wide amounts that holds only if the match can be short.
        if board.wants_first() && board.log_matches > LOG_FEW_MATCHES {
            let mean_length = board.len / board.counts.most_matches.max(1);
            let passes = if board.is_wide { mean_length as f64 } else { 1.0 };
            return Some(Estimate::closing(passes * (STEPS_PER_ELEMENT * board.len) as f64));
        }
        (!board.is_wide && board.score() > 0).then(|| Estimate::of_gap(1.0, PASSES as f64, board))
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Pass<'a>> {
        let Board { elements, mut resources, len, .. } = *board;
        (grant.alive == 0 && !self.has_ended).then_some(())?;
        let affordable = board.table_memory().min(grant.free / 2);
        resources.memory = resources.memory.max(affordable.min(TABLE_BYTES_PER_ELEMENT * len));
        grant.reserve(resources.memory + BYTES_PER_ELEMENT * len)?;
        let is_first = board.wants_first();
        Some(Pass {
            run: Run::new(Cow::Borrowed(elements), is_first, None, resources, Team::ALONE),
            elements,
            len,
            longest_step: least_steps(len).max(grant.method_steps),
            score: 0,
            counted: 0,
            steps_since_offer: 0,
            has_ended: false,
        })
    }

    fn review(&mut self, pass: &mut Pass<'a>, work: Work, _: &mut Board<'a>) -> bool {
        self.has_ended = pass.has_ended;
        work == Work::Remains
    }
}

pub struct Pass<'a> {
    run: Run<'a>,
    elements: &'a Elements,
    len: usize,
    /// It cannot pause within a window of sums, so it gives up on one that takes more steps.
    longest_step: u64,
    /// The score of so many of the run's first matches.
    score: usize,
    counted: usize,
    steps_since_offer: usize,
    has_ended: bool,
}

impl Search for Pass<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let steps_before = ticker.steps();
        let goes_on = ticker.within(self.longest_step, |ticker| self.run.advance(ticker));
        let is_over = goes_on != Ok(Some(true));
        // More steps are no help to a pass that has ended by itself, or for lack of memory.
        self.has_ended = is_over && ticker.steps() - steps_before < self.longest_step;
        // An offer takes a pass over the elements, so it waits for a large gain or for more work.
        self.steps_since_offer += (ticker.steps() - steps_before) as usize;
        let has_waited = self.steps_since_offer > PASSES * STEPS_PER_ELEMENT * self.len;
        let matches = self.run.matches();
        self.score += best.scoring.of_groups(&matches[self.counted..]);
        self.counted = matches.len();
        if is_over || self.score > best.score + if has_waited { 0 } else { best.score / PASSES } {
            self.steps_since_offer = 0;
            let mut groups: Vec<Group> = matches.to_vec();
            let rest = self.elements.without(&groups);
            groups.extend(rest.is_match().then(|| rest.group()));
            best.offer(groups);
        }
        goes_on.map(|_| if is_over { Work::Done } else { Work::Remains })
    }
}
