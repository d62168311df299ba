//! Column generation (Gilmore and Gomory): the relaxation over all matches, of any length.
//!
//! It is for large amounts that only long matches can balance, which the main relaxation merely
//! counts. The program starts from a few matches, and `prices` adds those that would improve it
//! until there are none. A solution that meets the resulting bound can only hold matches that lose
//! little at the last prices. If those are few enough to list, a branch and bound over them settles
//! the bound (after Baldacci, Christofides and Mingozzi). If not, it searches some for solutions
//! only.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::branching::{PIVOTS_PER_ROW, Relaxation, fits};
use super::model::Model;
use super::prices::{LISTING_STEPS, Prices, cell_shift};
use crate::kernel::position::Position;
use crate::kernel::simplex::{Progress, Simplex};
use crate::model::limits::{Flow, Ticker};
use crate::solver::auto::board::Board;
use crate::solver::auto::method::{Grant, Method, Search, Work};
use crate::solver::auto::proof::Walk;
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::Elements;

const MOST_COLUMNS: usize = 20_000;
const STEPS_PER_COLUMN: usize = 100;
/// Of what a target can afford, a match may lose the first of these that leaves few enough.
const SHARES_OF_THE_GAP: [f64; 4] = [1.0, 0.5, 0.25, 0.05];
/// A search that cannot refute its target ends after so many visits.
const UNSOUND_VISITS: u64 = 5000;

#[derive(Default)]
pub struct Generation {
    has_started: bool,
    is_running: bool,
}

impl<'a> Method<'a> for Generation {
    type Search = Generator<'a>;

    fn is_proving(&self) -> bool {
        self.is_running
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Generator<'a>> {
        let Board { elements, resources, .. } = *board;
        // Only equal amounts make the program small against its matches.
        let has_use = !self.has_started
            && board.score() > 0
            && fits(board)
            && 5 * board.len >= 6 * elements.class_count();
        has_use.then_some(())?;
        let memory = board.table_memory() / 4;
        grant.reserve(2 * memory)?;
        self.has_started = true;
        let shift = cell_shift(elements, memory)?;
        self.is_running = true;
        let columns = board.incumbent.matches().filter_map(|group| elements.subset_of(group));
        Some(Generator {
            elements,
            resources,
            memory,
            prices: Some(Prices::new(elements, board.counts.most_matches, shift)),
            columns: columns.collect(),
            // An element's own point, and its share of a pair's.
            multipliers: vec![elements.scoring.of(2, 1) as f64 / 2.0; elements.class_count()],
            has_converged: false,
            walk: None,
            last_target: usize::MAX,
        })
    }

    fn review(&mut self, _: &mut Generator<'a>, work: Work, _: &mut Board<'a>) -> bool {
        self.is_running = work == Work::Remains;
        self.is_running
    }
}

pub struct Generator<'a> {
    elements: &'a Elements,
    resources: Resources,
    /// For a stack of nodes.
    memory: usize,
    /// `None` if it cannot go on.
    prices: Option<Prices<'a>>,
    columns: BTreeSet<Vec<Position>>,
    multipliers: Vec<f64>,
    has_converged: bool,
    /// The branch and bound for the last target.
    walk: Option<Walk<Relaxation<'a>>>,
    last_target: usize,
}

impl<'a> Generator<'a> {
    /// Solves the program over the matches so far, and adds those that gain at its prices.
    fn add_columns(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow {
        let Self { elements, resources, .. } = *self;
        let Some(prices) = &mut self.prices else { return Ok(()) };
        ticker.spend(STEPS_PER_COLUMN * self.columns.len())?;
        let model = Model::of_matches(elements, &self.columns);
        let mut simplex = Simplex::new(&model.program, self.multipliers.clone());
        let pivots = PIVOTS_PER_ROW * self.multipliers.len();
        let progress = simplex.solve(&model.program, f64::MIN, pivots, resources.simd, ticker)?;
        self.multipliers = simplex.multipliers;

        let pricing = |ticker: &mut Ticker| prices.set(&self.multipliers, resources.simd, ticker);
        let Some(gaining) = ticker.within(LISTING_STEPS, pricing)? else {
            self.prices = None;
            return Ok(());
        };
        best.tighten(prices.bound());
        let known = self.columns.len();
        self.columns.extend(gaining);
        let is_solved = matches!(progress, Progress::Optimal);
        self.has_converged =
            (is_solved && self.columns.len() == known) || self.columns.len() > MOST_COLUMNS;
        Ok(())
    }

    /// Its tree has the matches that a solution with the last target's score could hold, or some.
    fn start_walk(&mut self, ticker: &mut Ticker) -> Flow {
        let Self { elements, resources, last_target: target, .. } = *self;
        let Some(prices) = &self.prices else { return Ok(()) };
        let mut columns = self.columns.clone();
        let mut is_complete = false;
        for share in SHARES_OF_THE_GAP {
            if let Some(matches) = prices.affordable_matches(target, share, MOST_COLUMNS, ticker)? {
                is_complete = share == 1.0;
                columns.extend(matches);
                break;
            }
        }
        ticker.spend(STEPS_PER_COLUMN * columns.len())?;
        let model = Model::of_matches(elements, &columns);
        let root = Simplex::new(&model.program, self.multipliers.clone());
        let relaxation = Relaxation::new(elements, model, root, resources, self.memory);
        self.walk = Some(Walk::once(Arc::new(relaxation), target, is_complete));
        Ok(())
    }
}

impl Search for Generator<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        if !self.has_converged {
            self.add_columns(best, ticker)?;
        } else if let Some(walk) = &mut self.walk {
            let work = walk.step(best, ticker)?;
            self.walk.take_if(|walk| {
                work == Work::Done || (!walk.is_sound && walk.visits > UNSOUND_VISITS)
            });
        } else {
            self.last_target =
                best.bound.min(best.scoring.at_most(self.last_target.saturating_sub(1)));
            if self.last_target <= best.score {
                return Ok(Work::Done);
            }
            self.start_walk(ticker)?;
        }
        Ok(if self.prices.is_some() { Work::Remains } else { Work::Done })
    }
}
