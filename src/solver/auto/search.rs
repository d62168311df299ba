//! The exhaustive pass of the `search` solver, a few slices at a time.
//!
//! It finds a first match or proves that there is none. Where matches are few it lists them all,
//! and the best way to pack them is then the optimum. If it gives up, it lowers no bound. A shard
//! lists its part, and leaves the packing to the merge.

use super::board::Board;
use super::method::{Estimate, Grant, Method, Search, Work};
use crate::kernel::position::Position;
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::solver::best_known::BestKnown;
use crate::solver::context::Context;
use crate::solver::packing;
use crate::solver::parallel::Team;
use crate::solver::part::Part;
use crate::solver::search::cursor::{Batch, Cursor, Setup, steps};
use crate::solver::search::pass::Scratch;

/// With more steps than this, it could not even begin to cover the subsets.
const MOST_STEPS: f64 = 1e15;
/// Up to so many, one search does all of it.
const QUICK_STEPS: f64 = 2e5;
/// A search takes slices for about so many steps.
const TASK_STEPS: f64 = 5e5;

pub struct Exhaustive<'a> {
    /// Of this shard's part, and the most matches that it would list.
    steps: f64,
    most_matches: usize,
    cursor: Option<Cursor<'a>>,
    /// Whether residue classes have proved unsuited.
    needs_windows: bool,
    has_ended: bool,
}

impl Exhaustive<'_> {
    pub fn new(board: &Board) -> Self {
        let steps = steps(board.elements) / board.context.part.shard().of as f64;
        let has_ended = steps > MOST_STEPS;
        let most_matches = if has_ended { 0 } else { packing::most_packed(board.elements) };
        Self { steps, most_matches, cursor: None, needs_windows: false, has_ended }
    }

    fn has_use(&self, board: &Board) -> bool {
        // Where matches abound it can only find a first one, which others mostly do sooner.
        let is_outdone = self.most_matches == 0
            && (board.score() > 0 || !board.wants_first() && board.steps < 1 << 23);
        let is_in_reach = self.steps <= 1024.0 * (board.steps as f64 + TASK_STEPS)
            || board.context.part.earlier().is_some_and(|(_, own)| own.place.is_some());
        !self.has_ended && !is_outdone && is_in_reach
    }
}

impl<'a> Method<'a> for Exhaustive<'a> {
    type Search = Task<'a>;

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        self.has_use(board).then_some(self.steps).map(Estimate::closing)
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Task<'a>> {
        self.has_use(board).then_some(())?;
        let Board { elements, context: Context { part, .. }, mut resources, .. } = *board;
        let needs_windows = self.needs_windows;
        let is_quick = steps(elements) <= QUICK_STEPS && self.most_matches > 0 && !needs_windows;
        let duty = match self.cursor.as_mut().map(|cursor| (cursor.take(TASK_STEPS, 1), cursor)) {
            Some((Some(batch), _)) => {
                grant.unbroken_steps = batch.slice_steps as u64;
                Duty::Search(batch)
            }
            _ if grant.alive > 0 => return None,
            Some((None, cursor)) if part.is_divided() => {
                part.reach(|| cursor.place());
                board.is_part_searched = true;
                return None;
            }
            Some((None, _)) => Duty::Pack(board.listed.clone()),
            None if is_quick => Duty::Settle,
            None => {
                resources.memory = board.table_memory();
                Duty::Prepare(part, None)
            }
        };
        let most_matches = if board.wants_first() { 0 } else { self.most_matches };
        let setup = Setup { elements, split: None, resources, needs_windows };
        Some(Task { setup, duty, most_matches, matches: Vec::new() })
    }

    fn review(&mut self, task: &mut Task<'a>, work: Work, board: &mut Board<'a>) -> bool {
        board.listed.append(&mut task.matches);
        self.has_ended |= board.listed.len() > self.most_matches;
        match (&mut task.duty, &mut self.cursor) {
            // Another slice of its pass has failed.
            (Duty::Search(_), None) => {}
            _ if work == Work::Failed => {
                self.has_ended |= std::mem::replace(&mut self.needs_windows, true);
                self.cursor = None;
                board.context.part.take_all();
            }
            (Duty::Search(batch), Some(cursor)) => {
                cursor.finish(batch);
                board.context.part.reach(|| cursor.place());
            }
            (Duty::Prepare(_, cursor), _) => self.cursor = cursor.take(),
            (Duty::Settle | Duty::Pack(_), _) => self.has_ended = true,
        }
        self.cursor.take_if(|_| self.has_ended);
        false
    }
}

enum Duty<'a> {
    /// List and pack all matches at once.
    Settle,
    /// With its result.
    Prepare(&'a Part<'a>, Option<Cursor<'a>>),
    Search(Batch<'a>),
    /// These are all matches.
    Pack(Vec<Vec<Position>>),
}

pub struct Task<'a> {
    setup: Setup<'a>,
    duty: Duty<'a>,
    most_matches: usize,
    /// Those that it has listed.
    matches: Vec<Vec<Position>>,
}

impl Search for Task<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let Self { setup: setup @ Setup { elements, resources, .. }, most_matches, .. } = *self;
        match &mut self.duty {
            Duty::Settle => packing::settle(elements, resources, best, ticker)?,
            Duty::Prepare(part, cursor) => {
                *cursor = Some(setup.cursor(part, Team::ALONE, ticker)?)
            }
            Duty::Search(Batch { pass, slices, .. }) => {
                let scratch = &mut Scratch::default();
                let mut keep = |found: &[Position], _: &mut Ticker| {
                    best.offer(vec![elements.group_at(found)]);
                    self.matches.push(found.to_vec());
                    continue_if(self.matches.len() <= most_matches)
                };
                ticker.spend(elements.class_count())?;
                slices.try_for_each(|slice| pass.search(slice, scratch, ticker, &mut keep))?;
            }
            Duty::Pack(matches) => packing::pack_subsets(elements, matches, best, ticker)?,
        }
        Ok(Work::Done)
    }
}
