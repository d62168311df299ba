//! The exhaustive pass of the `search` solver, a few shards at a time.
//!
//! It finds a first match or proves that there is none. Where matches are few it lists them all,
//! and the best way to pack them is then the optimum. If it gives up, it lowers no bound.

use std::ops::Range;

use super::all_matches::{self, pack_all};
use super::best_known::BestKnown;
use super::board::Board;
use super::masks::Masks;
use super::method::{Estimate, Grant, Method, Search, Work};
use crate::kernel::position::Position;
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use crate::solver::parallel::Team;
use crate::solver::search::by_residue::Classes;
use crate::solver::search::pass::{Scratch, SharedPass};
use crate::solver::search::{by_window, exhaustive};

/// With more steps than this, it could not even begin to cover the subsets.
const MOST_STEPS: f64 = 1e15;
/// Up to so many, one search does all of it.
const QUICK_STEPS: f64 = 2e5;
/// A search takes shards for about so many steps.
const TASK_STEPS: f64 = 5e5;

pub struct Exhaustive<'a> {
    /// Of one pass, and the most matches that it would list.
    steps: f64,
    most_matches: usize,
    state: State<'a>,
    matches: Vec<Vec<Position>>,
    /// Whether residue classes have proved unsuited.
    needs_windows: bool,
}

enum State<'a> {
    Unprepared,
    /// With the next shard to start.
    Searching(SharedPass<'a>, usize),
    Ended,
}

impl Exhaustive<'_> {
    pub fn new(board: &Board) -> Self {
        let steps = exhaustive::steps(board.elements);
        let state = if steps <= MOST_STEPS { State::Unprepared } else { State::Ended };
        let most_matches =
            if steps <= MOST_STEPS { all_matches::most_packed(board.elements) } else { 0 };
        Self { steps, most_matches, state, matches: Vec::new(), needs_windows: false }
    }

    fn has_use(&self, board: &Board) -> bool {
        // Where matches abound it can only find a first one, which others mostly do sooner.
        let is_outdone = self.most_matches == 0
            && (board.score() > 0 || !board.wants_first() && board.steps < 1 << 23);
        let is_in_reach = self.steps <= 1024.0 * (board.steps as f64 + TASK_STEPS);
        !matches!(self.state, State::Ended) && !is_outdone && is_in_reach
    }
}

impl<'a> Method<'a> for Exhaustive<'a> {
    type Search = Task<'a>;

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        self.has_use(board).then_some(self.steps).map(Estimate::closing)
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Task<'a>> {
        self.has_use(board).then_some(())?;
        let mut resources = board.resources;
        let duty = match &mut self.state {
            State::Searching(pass, next) if *next < pass.shards().count => {
                let count = pass.shards().count;
                let first = *next;
                *next = count.min(first + 1 + (TASK_STEPS * count as f64 / self.steps) as usize);
                grant.unbroken_steps = (self.steps / count as f64) as u64;
                Duty::Search(pass.clone(), first..*next)
            }
            _ if grant.alive > 0 => return None,
            State::Searching(pass, _) => {
                Duty::GoOn(pass.clone(), std::mem::take(&mut self.matches))
            }
            State::Unprepared
                if self.steps <= QUICK_STEPS && self.most_matches > 0 && !self.needs_windows =>
            {
                Duty::Settle
            }
            _ => {
                resources.memory = board.table_memory();
                Duty::Prepare { needs_windows: self.needs_windows }
            }
        };
        let most_matches = if board.wants_first() { 0 } else { self.most_matches };
        let elements = board.elements;
        Some(Task { elements, duty, most_matches, resources, pass: None, matches: Vec::new() })
    }

    fn review(&mut self, task: &mut Task<'a>, work: Work, _: &mut Board<'a>) -> bool {
        let is_current = match (&task.duty, &self.state) {
            (Duty::Search(own, _), State::Searching(pass, _)) => SharedPass::ptr_eq(own, pass),
            (Duty::Search(..), _) => false,
            _ => true,
        };
        if !is_current {
            return false;
        }
        self.matches.append(&mut task.matches);
        if self.matches.len() > self.most_matches {
            self.state = State::Ended;
        } else if work == Work::Failed {
            let may_retry = !std::mem::replace(&mut self.needs_windows, true);
            self.state = if may_retry { State::Unprepared } else { State::Ended };
            self.matches.clear();
        } else if !matches!(task.duty, Duty::Search(..)) {
            self.state = task.pass.take().map_or(State::Ended, |pass| State::Searching(pass, 0));
        }
        false
    }
}

enum Duty<'a> {
    /// List and pack all matches at once.
    Settle,
    Prepare {
        needs_windows: bool,
    },
    Search(SharedPass<'a>, Range<usize>),
    /// Go on to the sequel of this pass, or else pack the matches of all passes.
    GoOn(SharedPass<'a>, Vec<Vec<Position>>),
}

pub struct Task<'a> {
    elements: &'a Elements,
    duty: Duty<'a>,
    most_matches: usize,
    resources: Resources,
    /// Its results: the pass to search next, and the matches that it has listed or been given.
    pass: Option<SharedPass<'a>>,
    matches: Vec<Vec<Position>>,
}

impl Search for Task<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let Self { elements, most_matches, resources, .. } = *self;
        match &mut self.duty {
            Duty::Settle => all_matches::settle(elements, resources, best, ticker)?,
            Duty::Prepare { needs_windows } => {
                let classes = Classes::new(elements, None, resources).filter(|_| !*needs_windows);
                self.pass = Some(match classes {
                    Some(classes) => classes.pass(Team::ALONE, ticker)?,
                    None => by_window::pass(elements, None, resources, Team::ALONE, ticker)?,
                });
            }
            Duty::Search(pass, shards) => {
                let scratch = &mut Scratch::default();
                let mut keep = |found: &[Position], _: &mut Ticker| {
                    if best.scoring.of(found.len(), 1) > best.score {
                        best.offer(vec![elements.group_at(found)]);
                    }
                    self.matches.push(found.to_vec());
                    continue_if(self.matches.len() <= most_matches)
                };
                shards.try_for_each(|shard| pass.search(shard, scratch, ticker, &mut keep))?;
            }
            Duty::GoOn(pass, matches) => {
                ticker.spend(elements.class_count())?;
                self.pass = pass.sequel();
                if self.pass.is_some() {
                    self.matches = std::mem::take(matches);
                } else if matches.is_empty() {
                    best.tighten(0);
                } else if let Some(masks) = Masks::new(elements) {
                    let terms = masks.terms(masks.all);
                    matches.iter_mut().for_each(|subset| subset.sort_unstable());
                    let sets = matches.iter().map(|subset| terms.mask_at(subset)).collect();
                    let steps = 100.0 * exhaustive::steps(elements).max(QUICK_STEPS);
                    ticker.within(steps.min(3e8) as u64, |ticker| {
                        pack_all(&masks, sets, best, ticker)
                    })?;
                }
            }
        }
        Ok(Work::Done)
    }
}
