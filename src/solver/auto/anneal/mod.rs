//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi) of a packing of short matches, with the
//! last elements solved exactly.
//!
//! An unmatched set is put aside first. Moves then add, drop or swap one match. Whenever the rest
//! looks likely enough to fall into the matches that a new best score needs, the exact search tries
//! it. Floats only steer: every match comes from the catalog or from an exact method, and no bound
//! is lowered.

mod choices;
mod cooling;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::board::Board;
use super::candidates::COPIES_OF_A_MATCH;
use super::catalog::Catalog;
use super::chains::Chains;
use super::exact;
use super::method::{BYTES_PER_ELEMENT, Estimate, Grant, Method, STEPS_PER_ELEMENT, Search, Work};
use crate::kernel::overlaps::Overlaps;
use crate::kernel::position::Position;
use crate::kernel::sum::Term;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use cooling::{Cooling, Rest};

/// The moves of the first coolings. Later ones have a move for so many steps of the method so far.
const FIRST_MOVES: f64 = 8000.0;
const STEPS_PER_MOVE: f64 = 4000.0;
/// The largest rest that the exact search is asked to cut, and its allowance.
const LARGEST_REST: usize = 44;
const REST_STEPS: u64 = 2_000_000;
/// The promise from which rests are tried: at first and at least, and its change for each step.
const THRESHOLDS: [f64; 2] = [-10.0, -24.0];
const THRESHOLD_PER_STEP: f64 = 1e-6;
/// The natural logarithm of a try's steps: for each element, and at least.
const LOG_STEPS: [f64; 2] = [0.35, 8.0];

pub struct Annealing {
    /// Each cooling starts from the last one's.
    threshold: f64,
}

impl Default for Annealing {
    fn default() -> Self {
        Self { threshold: THRESHOLDS[0] }
    }
}

impl<'a> Method<'a> for Annealing {
    type Search = Annealer<'a>;

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        // It is for the last few points.
        let share = (8.0 / board.gap_in_steps()).min(1.0);
        board.catalog.as_ref().map(|_| Estimate::of_gap(share, 8.0, board))
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Annealer<'a>> {
        let Board { elements, resources, .. } = *board;
        let catalog =
            board.catalog.clone().filter(|catalog| catalog.count() > 0 && board.score() > 0)?;
        let copies =
            if board.len > elements.class_count() { COPIES_OF_A_MATCH as usize } else { 1 };
        let candidates = catalog.count() * copies;
        let bytes = Overlaps::bytes(board.len, candidates)
            + BYTES_PER_ELEMENT / 2 * (candidates + board.len);
        grant.reserve(bytes).filter(|()| bytes <= 4 * resources.memory)?;
        let moves = FIRST_MOVES + grant.method_steps as f64 / STEPS_PER_MOVE;
        grant.plan((moves * 500.0) as u64)?;
        let unmatched = board.incumbent.unmatched(board.len, &mut grant.random);
        let mut sets = board.unmatched_sets.clone();
        sets.extend(elements.subset_of(&unmatched));
        Some(Annealer {
            elements,
            catalog,
            sets,
            resources,
            cooling: None,
            moves,
            log_chance: log_chance_of_fitting(elements),
            threshold: self.threshold,
            tried_rests: FxHashSet::default(),
            random: Random::new(grant.random.bits()),
        })
    }

    fn review(&mut self, annealer: &mut Annealer<'a>, work: Work, _: &mut Board<'a>) -> bool {
        self.threshold = annealer.threshold;
        work == Work::Remains
    }
}

/// The logarithm of the chance that one element is within the tolerance of a given sum, if amounts
/// were normally distributed.
fn log_chance_of_fitting(elements: &Elements) -> f64 {
    let squares = |term: &Term| (term.value as f64).powi(2) * f64::from(term.count);
    let variance = elements.terms.iter().map(squares).sum::<f64>() / elements.len() as f64;
    let chance =
        (2 * elements.epsilon + 1) as f64 / (std::f64::consts::TAU * variance + 1.0).sqrt();
    chance.min(0.5).ln()
}

/// One cooling.
pub struct Annealer<'a> {
    elements: &'a Elements,
    catalog: Arc<Catalog>,
    /// The unmatched sets to choose from.
    sets: Vec<Vec<Position>>,
    resources: Resources,
    cooling: Option<Cooling>,
    moves: f64,
    log_chance: f64,
    /// Rests are tried from this promise up. Trying raises it and moving lowers it, so that both
    /// take about equally long.
    threshold: f64,
    /// By their hashes.
    tried_rests: FxHashSet<u64>,
    random: Random,
}

impl Annealer<'_> {
    /// The logarithm of the chance to cut `rest` into so many `matches`, for each step that looking
    /// costs.
    ///
    /// It counts the ways to deal the elements out, times the chance that all pieces but the last
    /// balance. The errors of the matches must also add up to the rest's sum, which is less likely
    /// the further that is from zero.
    fn promise(&self, rest: &Rest, matches: usize) -> f64 {
        let len = rest.len as f64;
        let pieces = matches as f64;
        let log_orders: f64 = (2..=matches).map(|piece| (piece as f64).ln()).sum();
        let log_piece_balances = self.log_chance - 0.5 * (len / pieces).ln();
        let log_ways = len * pieces.ln() - log_orders + (pieces - 1.0) * log_piece_balances;
        let tolerances = rest.sum as f64 / (self.elements.epsilon as f64 + 1.0);
        // An error that is uniform within one tolerance has a variance of a third.
        let off_centre = tolerances.powi(2) / (2.0 * pieces / 3.0);
        let log_steps = (len * LOG_STEPS[0]).max(LOG_STEPS[1]);
        (log_ways - off_centre).min(0.0) - log_steps
    }

    /// Has the exact search cut the rest, if that may well give a new best score.
    fn try_rest(&mut self, cooling: &Cooling, best: &mut BestKnown, ticker: &mut Ticker) -> Flow {
        let Self { elements, resources, .. } = *self;
        let rest = &cooling.rest;
        let without_rest_matches = best.scoring.of(cooling.element_count(), cooling.chosen);
        let missing = (best.score + 1).saturating_sub(without_rest_matches);
        let matches = missing.div_ceil(best.scoring.per_match.max(1)).max(1);
        let is_possible = rest.len <= LARGEST_REST
            && 2 * matches <= rest.len
            && rest.sum.abs() <= elements.epsilon * matches as i128;
        if !is_possible
            || self.promise(rest, matches) < self.threshold
            || !self.tried_rests.insert(rest.hash)
        {
            return Ok(());
        }
        let steps_before = ticker.steps();
        ticker.spend(STEPS_PER_ELEMENT * cooling.element_count())?;
        let mut groups = cooling.matches();
        let part = elements.only([&cooling.rest_group()]);
        let floor = best.score.saturating_sub(best.scoring.of_groups(&groups));
        let cut = exact::improve(&part, floor, REST_STEPS, resources, ticker)?;
        groups.extend_from_slice(&cut.groups);
        best.offer(groups);
        self.threshold += (ticker.steps() - steps_before) as f64 * THRESHOLD_PER_STEP;
        Ok(())
    }
}

impl Search for Annealer<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let Self { elements, ref catalog, moves, resources, ref mut random, .. } = *self;
        let Some(mut cooling) = self.cooling.take() else {
            let set = choices::draw(elements, catalog, &self.sets, random);
            self.cooling =
                Some(Cooling::new(elements, catalog, set, moves, resources.simd, random, ticker)?);
            return Ok(Work::Remains);
        };
        for _ in 0..self.elements.class_count().min(64) {
            let steps = cooling.make_move(&mut self.random);
            ticker.spend(steps)?;
            self.threshold -= steps as f64 * THRESHOLD_PER_STEP;
            self.threshold = self.threshold.max(THRESHOLDS[1]);
            self.try_rest(&cooling, best, ticker)?;
            cooling.keep_if_best();
        }
        if cooling.is_cold() {
            // Its best packing may leave a rest that is too large for the exact search.
            let groups = cooling.best_matches();
            best.offer(Chains::complete(elements, groups, resources, &mut self.random, ticker)?);
            return Ok(Work::Done);
        }
        self.cooling = Some(cooling);
        Ok(Work::Remains)
    }
}
