//! Simulated annealing of a packing of short matches, with the last elements solved exactly.
//!
//! An unmatched set is put aside first. A match is worth 1 less what its elements would earn among
//! the last ones. Moves add, drop or swap one match; whenever the rest looks likely enough to fall
//! into the matches that a new best score needs, the exact search tries it.

mod ground;
mod run;

use rustc_hash::FxHashSet;

use super::bound::Counts;
use super::construct::Builder;
use super::exact;
use super::lane::Method;
use super::standing::{Standing, score};
use crate::kernel::overlaps::Overlaps;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::context::Phase;
pub use ground::Ground;
use run::{NONE, Run, Sets};

/// The largest rest that the exact search is asked to cut.
const LARGEST_REST: usize = 44;
const FINISH_STEPS: u64 = 2_000_000;
/// Moves of a lane's first run; each later run is half as long again.
const FIRST_RUN: f64 = 8000.0;
const MOVES_PER_STEP: u64 = 64;
/// At a run's start and end, in matches.
const TEMPERATURES: (f64, f64) = (0.045, 0.025);
/// Of the promise from which rests are tried: its start, its floor, and its change for each step.
const FIRST_THRESHOLD: f64 = -10.0;
const LEAST_THRESHOLD: f64 = -24.0;
const THRESHOLD_RATE: f64 = 1e-6;

pub struct Annealer<'a> {
    ground: &'a Ground<'a>,
    run: Option<Run>,
    length: f64,
    lists: [Vec<u32>; 2],
    /// The chance that a single element is within the tolerance of a given sum, as a logarithm.
    log_chance: f64,
    /// What an element earns among the last ones.
    price: f64,
    /// Rests are tried from this promise up. It moves so that trying takes about as long as moving.
    threshold: f64,
    tried: FxHashSet<u64>,
    random: Random,
}

impl<'a> Annealer<'a> {
    pub fn new(ground: &'a Ground<'a>, seed: u64) -> Self {
        let pool = ground.pool;
        let variance = pool
            .terms
            .iter()
            .map(|term| (term.value as f64).powi(2) * f64::from(term.count))
            .sum::<f64>()
            / pool.len() as f64;
        let log_chance = ((2 * pool.epsilon + 1) as f64
            / (std::f64::consts::TAU * variance + 1.0).sqrt())
        .min(0.5)
        .ln();
        // The longest listed matches are worth next to nothing, which keeps the rest large enough to move in.
        let price = 1.0 / (ground.catalog.known() as f64 + 0.25);
        let (random, tried) = (Random::named("anneal", seed), FxHashSet::default());
        Self {
            ground,
            run: None,
            length: FIRST_RUN,
            lists: Default::default(),
            log_chance,
            price,
            threshold: FIRST_THRESHOLD,
            tried,
            random,
        }
    }

    fn start(&mut self, ticker: &mut Ticker) -> Flow<Run> {
        let Ground { pool, catalog, means, .. } = self.ground;
        let leftover = self.ground.draw_leftover(&mut self.random);
        let sets = Sets::new(self.ground, leftover, &mut self.random);
        let rest = sets.elements.len();
        ticker.spend(8 * sets.members.len() + rest)?;
        let overlaps =
            Overlaps::new(rest, (0..sets.sums.len() as u32).map(|set| sets.get(set)), means.simd);
        let (owners, drift) = (vec![NONE; rest], pool.total() - pool.sum_at(leftover));
        self.tried.clear();
        // Matches must lean one way to absorb the imbalance, and the pull has to outweigh their entropy.
        let epsilon = (pool.epsilon + 1) as f64;
        let pull = TEMPERATURES.0
            * (0.04 + 5.0 * drift.abs() as f64 / epsilon / Ground::matches(pool, catalog))
            / epsilon;
        Ok(Run {
            pull,
            sets,
            overlaps,
            best: (f64::MIN, owners.clone()),
            owners,
            chosen: 0,
            rest,
            drift,
            hash: 0,
            moves: 0,
        })
    }

    /// Makes one move. Returns the proposals that it took.
    fn shift(&mut self, run: &mut Run) -> usize {
        let temperature =
            TEMPERATURES.0 + (TEMPERATURES.1 - TEMPERATURES.0) * run.moves as f64 / self.length;
        run.moves += 1;
        run.overlaps.list(&mut self.lists);
        let [free, blocked] = &self.lists;
        if !free.is_empty() && (blocked.is_empty() || self.random.unit() < 0.5) {
            let draws = [0; 3].map(|_| free[self.random.below(free.len())]);
            // Sets are numbered shortest first.
            run.toggle(draws.into_iter().min().unwrap_or(free[0]), true);
            return 3;
        }
        let worth = |set: u32| {
            (1.0 - self.price * run.sets.get(set).len() as f64, run.sets.sums[set as usize])
        };
        let strain = run.strain(run.drift);
        for proposals in 1..=4 * blocked.len() {
            let set = blocked[self.random.below(blocked.len())];
            let old = run
                .sets
                .get(set)
                .iter()
                .map(|&element| run.owners[element as usize])
                .min()
                .unwrap_or(set);
            let (lost, gained) = (worth(old), if old == set { (0.0, 0) } else { worth(set) });
            let change = gained.0 - lost.0 + strain - run.strain(run.drift + lost.1 - gained.1);
            if change >= 0.0 || self.random.unit() < (change / temperature).exp() {
                run.toggle(old, false);
                if old != set {
                    run.toggle(set, true);
                }
                return proposals;
            }
        }
        4 * blocked.len()
    }

    /// The logarithm of the expected ways to cut the rest into `need` matches, for each step that looking costs.
    fn promise(&self, run: &Run, need: usize) -> f64 {
        let (rest, pieces) = (run.rest as f64, need as f64);
        let orders: f64 = (2..=need).map(|piece| (piece as f64).ln()).sum();
        let ways = rest * pieces.ln() - orders
            + (pieces - 1.0) * (self.log_chance - 0.5 * (rest / pieces).ln());
        let off_centre =
            (run.drift as f64 / (self.ground.pool.epsilon as f64 + 1.0)).powi(2) * 1.5 / pieces;
        (ways - off_centre).min(0.0) - (rest * 0.35).max(8.0)
    }

    fn try_rest(&mut self, run: &Run, standing: &mut Standing, ticker: &mut Ticker) -> Flow {
        let need = (standing.score + 1).saturating_sub(run.owners.len() + run.chosen).max(1);
        let possible = run.rest <= LARGEST_REST
            && 2 * need <= run.rest
            && run.drift.abs() <= self.ground.pool.epsilon * need as i128;
        if !possible || self.promise(run, need) < self.threshold || !self.tried.insert(run.hash) {
            return Ok(());
        }
        let before = ticker.steps();
        ticker.spend(16 * run.owners.len())?;
        let (mut groups, rest) = run.groups(&run.owners);
        let floor = standing.score.saturating_sub(score(&groups));
        let cut = exact::improve(
            &self.ground.pool.only([&rest]),
            floor,
            FINISH_STEPS,
            self.ground.means,
            1,
            ticker,
        )?;
        groups.extend_from_slice(&cut.groups);
        standing.offer(groups);
        self.threshold += (ticker.steps() - before) as f64 * THRESHOLD_RATE;
        Ok(())
    }

    /// Completes the run's best packing, however large its rest.
    fn conclude(&mut self, run: &Run, standing: &mut Standing, ticker: &mut Ticker) -> Flow {
        let (mut groups, _) = run.groups(&run.best.1);
        let rest = self.ground.pool.without(&groups).matchable();
        let mut cut = Standing::new(0, Counts::new(&rest).bound(&rest));
        Builder { steps: FINISH_STEPS / 8, means: self.ground.means, random: &mut self.random }
            .build(&rest, &mut cut, ticker)?;
        groups.extend_from_slice(&cut.groups);
        standing.offer(groups);
        Ok(())
    }
}

impl Method for Annealer<'_> {
    const PHASE: Phase = Phase::Improve;

    fn step(&mut self, standing: &mut Standing, ticker: &mut Ticker) -> Flow<bool> {
        let mut run = self.run.take().map_or_else(|| self.start(ticker), Ok)?;
        for _ in 0..MOVES_PER_STEP {
            let steps = 10 * self.shift(&mut run)
                + 3 * run.overlaps.steps()
                + self.lists[0].len()
                + self.lists[1].len();
            ticker.spend(steps)?;
            self.threshold = (self.threshold - steps as f64 * THRESHOLD_RATE).max(LEAST_THRESHOLD);
            self.try_rest(&run, standing, ticker)?;
            let worth = run.chosen as f64 + self.price * run.rest as f64 - run.strain(run.drift);
            if worth > run.best.0 {
                run.best.0 = worth;
                run.best.1.copy_from_slice(&run.owners);
            }
        }
        if (run.moves as f64) < self.length {
            self.run = Some(run);
        } else {
            self.length *= 1.5;
            self.conclude(&run, standing, ticker)?;
        }
        Ok(true)
    }
}
