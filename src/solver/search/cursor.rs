//! Hands out one shard's slices of the exhaustive passes, and knows how far it has come.
//!
//! Shards take the slices in turn, since neighbouring ones are about equally hard.

use std::collections::BTreeSet;
use std::iter::StepBy;
use std::ops::Range;

use super::by_residue::Classes;
use super::by_window;
use super::pass::SharedPass;
use crate::kernel::sum::log_subsets;
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::shard::{Place, Shard};
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use crate::solver::parallel::Team;
use crate::solver::part::{Part, plan_name};

/// What a pass costs for each subset of a half.
const STEPS_PER_HALF_SUBSET: f64 = 3.0;

/// Roughly what the passes over all `elements` cost.
pub fn steps(elements: &Elements) -> f64 {
    STEPS_PER_HALF_SUBSET * (log_subsets(&elements.terms) / 2.0).exp2()
}

/// What a pass is made from.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub elements: &'a Elements,
    /// The paper's r.
    pub split: Option<usize>,
    /// For the halves.
    pub resources: Resources,
    /// Whether classes have proved unsuited.
    pub needs_windows: bool,
}

impl<'a> Setup<'a> {
    /// `None` if windows are better.
    pub fn classes(self, shards: usize) -> Option<Classes<'a>> {
        let suited = || Classes::if_suited(self.elements, self.split, self.resources, shards);
        (!self.needs_windows).then(suited).flatten()
    }

    /// For the solve's `part`, from where an earlier solve of it has stopped.
    pub fn cursor(self, part: &Part, team: Team, ticker: &mut Ticker) -> Flow<Cursor<'a>> {
        let Self { elements, split, resources, .. } = self;
        let shard = part.shard();
        let pass = match self.classes(shard.of).map(|classes| classes.pass(team, ticker)) {
            None | Some(Err(Halt::TooLarge)) => {
                by_window::pass(elements, split, resources, team, ticker)
            }
            Some(other) => other,
        }?;
        let mut cursor = Cursor::new(pass, shard, steps(elements));
        if part.is_divided() {
            let Elements { terms, sides, epsilon, .. } = elements;
            let layout = format!("{terms:?} {sides:?} {epsilon} {}", cursor.pass.layout());
            cursor.plan = plan_name(&layout);
            if let Some(place) = part.saved_place(&cursor.plan) {
                cursor.go_to(place.pass, place.slice);
            }
        }
        Ok(cursor)
    }
}

/// Some slices of one pass.
pub struct Batch<'a> {
    pub pass: SharedPass<'a>,
    pub slices: StepBy<Range<usize>>,
    /// Roughly what one of them costs.
    pub slice_steps: f64,
    /// The number of the pass, and the first slice.
    start: (u64, usize),
}

pub struct Cursor<'a> {
    pass: SharedPass<'a>,
    shard: Shard,
    /// Of all passes.
    steps: f64,
    plan: String,
    /// The shard's next slice of the present pass.
    next: usize,
    /// The starts of the batches that are not yet searched to their ends.
    open: BTreeSet<(u64, usize)>,
    has_ended: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(pass: SharedPass<'a>, shard: Shard, steps: f64) -> Self {
        let (plan, open) = Default::default();
        Self { pass, shard, steps, plan, next: shard.index - 1, open, has_ended: false }
    }

    /// To the shard's first slice from this one on, in the pass with this `number`.
    fn go_to(&mut self, number: u64, slice: usize) {
        if number != self.pass.excess().number {
            let Some(odometer) = self.pass.excess().at(number) else {
                return self.has_ended = true;
            };
            self.pass = self.pass.with_excess(odometer);
        }
        // The turns go on from pass to pass, or else short passes would all be the first shard's.
        let count = self.pass.slices().count;
        let [of, slice] = [self.shard.of, slice.min(count)].map(|number| number as u128);
        let turn = (u128::from(number) * count as u128 + slice) % of;
        self.next = (slice + (of + self.shard.index as u128 - 1 - turn) % of) as usize;
    }

    /// The next slices: for about so many `steps`, but the `fewest` if the pass has so many left.
    pub fn take(&mut self, steps: f64, fewest: usize) -> Option<Batch<'a>> {
        if self.next >= self.pass.slices().count && !self.has_ended {
            self.go_to(self.pass.excess().number + 1, 0);
        }
        (!self.has_ended).then_some(())?;
        let count = self.pass.slices().count;
        let slice_steps = self.steps / self.pass.excess().count().sqrt() / count.max(1) as f64;
        let len = ((steps / slice_steps) as usize).saturating_add(fewest).min(count);
        let first = self.next;
        self.next = first.saturating_add(len.saturating_mul(self.shard.of));
        let start = (self.pass.excess().number, first);
        self.open.insert(start);
        let slices = (first..self.next.min(count)).step_by(self.shard.of);
        Some(Batch { pass: self.pass.clone(), slices, slice_steps, start })
    }

    /// Notes that a `batch` is searched to its end.
    pub fn finish(&mut self, batch: &Batch) {
        self.open.remove(&batch.start);
    }

    /// Whether all slices are handed out, and searched.
    pub fn is_complete(&self) -> bool {
        self.has_ended && self.open.is_empty()
    }

    /// The place before which all of the shard's slices are searched.
    pub fn place(&self) -> Place {
        let (pass, slice) = *self.open.first().unwrap_or(&(self.pass.excess().number, self.next));
        let of_pass = (slice as f64 / self.pass.slices().count as f64).min(1.0);
        let done = (pass as f64 + of_pass) / self.pass.excess().count();
        let is_complete = self.is_complete();
        Place { plan: self.plan.clone(), pass, slice, done: done.min(1.0), is_complete }
    }
}
