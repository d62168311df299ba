//! Lists all matches, size by size, until they are enough to build solutions from.
//!
//! Each complete size tightens the bound by counting, and joins the catalog that annealing, the
//! relaxation and the exact cover work on.

use std::ops::Range;
use std::sync::Arc;

use super::board::Board;
use super::catalog::Catalog;
use super::method::{Grant, Method, Search, Work};
use super::sweep::{self, MATCHES_PER_CLASS, SHARD_STEPS};
use crate::kernel::overlaps::MAX_SET;
use crate::kernel::position::Position;
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::solver::best_known::BestKnown;
use crate::solver::elements::Elements;

/// However few the classes are, fewer matches are not enough.
const FEWEST_MATCHES: usize = 600;
/// Each match is a bit that every move of annealing updates, so a size with more is left out.
const MOST_MATCHES: usize = 60_000;
/// A size is in reach if it costs no more than this many times the run so far, and these steps.
const PATIENCE: f64 = 2.0;
const STEPS_IN_REACH: f64 = 3e7;

#[derive(Default)]
pub struct Listing {
    catalog: Catalog,
    /// The matches of the next size so far, one after another.
    found: Vec<Position>,
    /// Of that size: its shards, and those that have been started and reviewed.
    shards: usize,
    started: usize,
    reviewed: usize,
    /// Whether one shard has proved too little for that size. Pruning often makes it enough.
    needs_shards: bool,
    has_ended: bool,
}

impl Listing {
    /// The members of the next size that the catalog has room for.
    fn room(&self, board: &Board) -> usize {
        let size = self.catalog.listed_size() + 1;
        let affordable = board.resources.memory / 2 / size_of::<Position>();
        let by_count = MOST_MATCHES.saturating_sub(self.catalog.count()) * size;
        by_count.min(affordable.saturating_sub(self.catalog.member_count()))
    }

    /// Lets the other methods have the catalog as it is.
    fn publish(&self, board: &mut Board) {
        if board.catalog.as_ref().is_none_or(|old| old.listed_size() < self.catalog.listed_size()) {
            board.catalog = Some(Arc::new(self.catalog.clone()));
        }
    }

    /// Cuts the next size into shards, if it is wanted and in reach.
    fn plan(&mut self, board: &mut Board) {
        let classes = board.elements.class_count();
        let size = self.catalog.listed_size() + 1;
        let has_enough = self.catalog.count() >= FEWEST_MATCHES.max(MATCHES_PER_CLASS * classes);
        // Its bound is on the number of matches, and its catalog is for combining them.
        let is_settled = board.counts.most_matches <= 1 && board.score() > 0;
        self.has_ended |= has_enough || is_settled || size > MAX_SET.min(board.len);
        let steps = if self.needs_shards { sweep::steps(classes, size) } else { 0.0 };
        if self.has_ended || steps > STEPS_IN_REACH + PATIENCE * board.steps as f64 {
            return self.publish(board);
        }
        let shard_steps = SHARD_STEPS.max(sweep::least_shard_steps(classes, size));
        self.shards = 1 + (steps / shard_steps) as usize;
        self.started = 0;
        self.reviewed = 0;
    }
}

impl<'a> Method<'a> for Listing {
    type Search = Shard<'a>;

    fn is_proving(&self) -> bool {
        true
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Shard<'a>> {
        if self.reviewed == self.shards {
            self.plan(board);
        }
        if self.has_ended || self.started == self.shards {
            return None;
        }
        let room = self.room(board) - self.found.len();
        grant.reserve(2 * room * size_of::<Position>())?;
        self.started += 1;
        let size = self.catalog.listed_size() + 1;
        if self.needs_shards {
            grant.unbroken_steps =
                (sweep::steps(board.elements.class_count(), size) / self.shards as f64) as u64;
        }
        let end = |shard: usize| shard as f64 / self.shards as f64;
        Some(Shard {
            elements: board.elements,
            size,
            steps: if self.needs_shards { u64::MAX } else { SHARD_STEPS as u64 },
            stretch: end(self.started - 1)..end(self.started),
            room,
            memory: board.resources.memory,
            is_cut_short: false,
            found: Vec::new(),
        })
    }

    fn review(&mut self, shard: &mut Shard<'a>, work: Work, board: &mut Board<'a>) -> bool {
        self.reviewed += 1;
        if shard.is_cut_short {
            self.needs_shards = true;
            return false;
        }
        self.found.append(&mut shard.found);
        self.has_ended |= work != Work::Done || self.found.len() > self.room(board);
        if self.has_ended {
            self.found = Vec::new();
            self.publish(board);
        } else if self.reviewed == self.shards {
            self.needs_shards = false;
            self.catalog.push(std::mem::take(&mut self.found));
            let tiers = self.catalog.tiers(board.elements);
            board.learn(board.counts.tightened(board.elements, &tiers));
        }
        false
    }
}

pub struct Shard<'a> {
    elements: &'a Elements,
    size: usize,
    stretch: Range<f64>,
    /// It gives up after so many.
    steps: u64,
    /// It fails if its matches have more members than this.
    room: usize,
    memory: usize,
    is_cut_short: bool,
    found: Vec<Position>,
}

impl Search for Shard<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let Self { elements, size, room, memory, .. } = *self;
        let stretch = self.stretch.clone();
        let flow = ticker.within(self.steps, |ticker| {
            sweep::for_each_match(elements, size, stretch, memory, ticker, &mut |subset, _| {
                self.found.extend_from_slice(subset);
                continue_if(self.found.len() <= room)
            })
        });
        self.is_cut_short = flow == Ok(None) && self.found.len() <= room;
        best.offer(self.found.chunks(size).take(1).map(|first| elements.group_at(first)).collect());
        Ok(if flow?.is_some() { Work::Done } else { Work::Failed })
    }
}
