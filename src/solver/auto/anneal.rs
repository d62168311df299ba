//! Simulated annealing of a packing of short matches, with the last elements solved exactly.
//!
//! An unmatched set is put aside first. A match is worth 1 less what its elements would earn among
//! the last ones. Moves add, drop or swap one match; whenever the rest looks likely enough to fall
//! into the matches that a new best score needs, the exact search tries it.

use rustc_hash::FxHashSet;

use super::bound::Counts;
use super::catalog::Catalog;
use super::construct::Builder;
use super::exact;
use super::lane::{Means, Method};
use super::standing::{Standing, score};
use crate::kernel::overlaps::{MAX_SET, Overlaps};
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::context::Phase;
use crate::solver::pool::{Group, Pool};

const NONE: u32 = u32::MAX;
/// The largest rest that the exact search is asked to cut.
const LARGEST_REST: usize = 44;
const FINISH_STEPS: u64 = 2_000_000;
/// Moves of a lane's first run; each later run is half as long again.
const FIRST_RUN: f64 = 4000.0;
const MOVES_PER_STEP: u64 = 64;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// What all annealing lanes share.
pub struct Ground<'a> {
    pub pool: &'a Pool,
    pub catalog: &'a Catalog,
    /// Unmatched sets to choose from, as positions; not empty.
    pub leftovers: Vec<Vec<u32>>,
    pub means: Means,
}

/// The catalog's matches over single elements, without the unmatched set.
struct Sets {
    /// Each element's class id, and the key that it adds to the hash of the rest.
    elements: Vec<(u32, u64)>,
    members: Vec<u32>,
    starts: Vec<u32>,
    sums: Vec<i128>,
}

impl Sets {
    fn new(ground: &Ground, leftover: &[u32], random: &mut Random) -> Self {
        let Ground { pool, catalog, .. } = ground;
        let mut counts = pool.counts();
        leftover.iter().for_each(|&position| counts[position as usize] -= 1);
        let mut sets = Self { elements: Vec::new(), members: Vec::new(), starts: vec![0], sums: Vec::new() };
        let mut firsts = Vec::new();
        for (&count, &id) in counts.iter().zip(&pool.ids) {
            firsts.push(sets.elements.len() as u32);
            sets.elements.extend((0..count).map(|_| (id, random.bits())));
        }
        for subset in catalog.up_to(MAX_SET) {
            let runs = || subset.chunk_by(u32::eq).map(|run| (run[0] as usize, run.len() as u32));
            // Equal amounts: a few sets for each match, on copies drawn at random.
            for _ in 0..runs().map(|(position, copies)| counts[position] / copies).min().unwrap_or(0).min(4) {
                for (position, copies) in runs() {
                    let offset = random.below(counts[position] as usize) as u32;
                    sets.members.extend((0..copies).map(|copy| firsts[position] + (offset + copy) % counts[position]));
                }
                sets.starts.push(sets.members.len() as u32);
                sets.sums.push(pool.sum_at(subset));
            }
        }
        sets
    }

    fn get(&self, set: u32) -> &[u32] {
        &self.members[self.starts[set as usize] as usize..self.starts[set as usize + 1] as usize]
    }
}

/// One cooling, from an empty packing.
struct Run {
    sets: Sets,
    overlaps: Overlaps,
    /// The chosen set that holds each element.
    owners: Vec<u32>,
    chosen: usize,
    /// The elements in no chosen set: their number, sum and hash.
    rest: usize,
    drift: i128,
    hash: u64,
    moves: u64,
    /// The packing of the highest worth, as its worth and owners.
    best: (f64, Vec<u32>),
}

impl Run {
    fn toggle(&mut self, set: u32, chosen: bool) {
        let members = self.sets.get(set);
        for &element in members {
            self.owners[element as usize] = if chosen { set } else { NONE };
            self.hash ^= self.sets.elements[element as usize].1;
        }
        self.overlaps.update(members, chosen);
        let sign = if chosen { 1 } else { -1 };
        self.chosen = self.chosen.wrapping_add_signed(sign);
        self.rest = self.rest.wrapping_add_signed(-sign * members.len() as isize);
        self.drift -= sign as i128 * self.sets.sums[set as usize];
    }

    /// The matches and the rest, for a packing with these `owners`.
    fn groups(&self, owners: &[u32]) -> (Vec<Group>, Group) {
        let id = |element: &u32| self.sets.elements[*element as usize].0;
        let leads = |&(&set, element): &(&u32, u32)| set != NONE && self.sets.get(set)[0] == element;
        let groups = owners.iter().zip(0..).filter(leads).map(|(&set, _)| self.sets.get(set).iter().map(id).collect());
        (groups.collect(), owners.iter().zip(0..).filter(|(set, _)| **set == NONE).map(|(_, element)| id(&element)).collect())
    }
}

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
    knobs: [f64; 6],
}

impl<'a> Annealer<'a> {
    pub fn new(ground: &'a Ground<'a>, seed: u64) -> Self {
        let pool = ground.pool;
        let variance = pool.terms.iter().map(|term| (term.value as f64).powi(2) * f64::from(term.count)).sum::<f64>() / pool.len() as f64;
        let log_chance = ((2 * pool.epsilon + 1) as f64 / (std::f64::consts::TAU * variance + 1.0).sqrt()).min(0.5).ln();
        // Among the last 40 or so elements, a match needs about this many for every factor e of its odds.
        let price = 1.0 / (-log_chance * knob("PRICE", 0.55)).max(ground.catalog.known() as f64 + 1.0);
        let random = Random::named("anneal", seed);
        let knobs = [knob("HOT", 0.08), knob("COLD", 0.04), knob("DRIFT", 0.01), knob("SHARE", 1.0), knob("GROW", 1.5), knob("TABU", 1.0)];
        Self { ground, run: None, length: knob("FIRST", FIRST_RUN), lists: Default::default(), log_chance, price, threshold: -10.0, tried: FxHashSet::default(), random, knobs }
    }

    fn start(&mut self, ticker: &mut Ticker) -> Flow<Run> {
        let Ground { pool, leftovers, means, .. } = self.ground;
        // They are sorted, best first.
        let leftover = &leftovers[(self.random.unit().powi(3) * leftovers.len() as f64) as usize];
        let sets = Sets::new(self.ground, leftover, &mut self.random);
        let rest = sets.elements.len();
        ticker.spend(8 * sets.members.len() + rest)?;
        let overlaps = Overlaps::new(rest, (0..sets.sums.len() as u32).map(|set| sets.get(set)), means.simd);
        let (owners, drift) = (vec![NONE; rest], pool.total() - pool.sum_at(leftover));
        self.tried.clear();
        Ok(Run { sets, overlaps, best: (f64::MIN, owners.clone()), owners, chosen: 0, rest, drift, hash: 0, moves: 0 })
    }

    /// The rest must end within tolerance, so its sum is pulled towards zero.
    fn strain(&self, drift: i128) -> f64 {
        self.knobs[2] * (drift as i64 as f64 / (self.ground.pool.epsilon as i64 as f64 + 1.0)).abs()
    }

    /// Makes one move. Returns the proposals that it took.
    fn shift(&mut self, run: &mut Run) -> usize {
        let temperature = self.knobs[0] + (self.knobs[1] - self.knobs[0]) * run.moves as f64 / self.length;
        run.moves += 1;
        run.overlaps.list(&mut self.lists);
        let [free, blocked] = &self.lists;
        if !free.is_empty() && (blocked.is_empty() || self.random.unit() < 0.5 * self.knobs[5]) {
            let draws = [0; 3].map(|_| free[self.random.below(free.len())]);
            // Sets are numbered shortest first.
            run.toggle(draws.into_iter().min().unwrap_or(free[0]), true);
            return 3;
        }
        let worth = |set: u32| (1.0 - self.price * run.sets.get(set).len() as f64, run.sets.sums[set as usize]);
        let strain = self.strain(run.drift);
        for proposals in 1..=4 * blocked.len() {
            let set = blocked[self.random.below(blocked.len())];
            let old = run.sets.get(set).iter().map(|&element| run.owners[element as usize]).min().unwrap_or(set);
            let (lost, gained) = (worth(old), if old == set { (0.0, 0) } else { worth(set) });
            let change = gained.0 - lost.0 + strain - self.strain(run.drift + lost.1 - gained.1);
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
        let ways = rest * pieces.ln() - orders + (pieces - 1.0) * (self.log_chance - 0.5 * (rest / pieces).ln());
        let off_centre = (run.drift as f64 / (self.ground.pool.epsilon as f64 + 1.0)).powi(2) * 1.5 / pieces;
        (ways - off_centre).min(0.0) - (rest * 0.35).max(8.0)
    }

    fn try_rest(&mut self, run: &Run, standing: &mut Standing, ticker: &mut Ticker) -> Flow {
        let need = (standing.score + 1).saturating_sub(run.owners.len() + run.chosen).max(1);
        let possible = run.rest <= LARGEST_REST && 2 * need <= run.rest && run.drift.abs() <= self.ground.pool.epsilon * need as i128;
        if !possible || self.promise(run, need) < self.threshold || !self.tried.insert(run.hash) {
            return Ok(());
        }
        let before = ticker.steps();
        ticker.spend(16 * run.owners.len())?;
        let (mut groups, rest) = run.groups(&run.owners);
        let floor = standing.score.saturating_sub(score(&groups));
        let cut = exact::improve(&self.ground.pool.only([&rest]), floor, FINISH_STEPS, self.ground.means, 1, ticker)?;
        groups.extend_from_slice(&cut.groups);
        standing.offer(groups);
        self.threshold += (ticker.steps() - before) as f64 * 1e-6;
        Ok(())
    }

    /// Completes the run's best packing, however large its rest.
    fn conclude(&mut self, run: &Run, standing: &mut Standing, ticker: &mut Ticker) -> Flow {
        let (mut groups, _) = run.groups(&run.best.1);
        let rest = self.ground.pool.without(&groups).matchable();
        let mut cut = Standing::new(0, Counts::new(&rest).bound(&rest));
        Builder { steps: FINISH_STEPS / 8, means: self.ground.means, random: &mut self.random }.build(&rest, &mut cut, ticker)?;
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
            let steps = 10 * self.shift(&mut run) + 3 * run.overlaps.steps() + self.lists[0].len() + self.lists[1].len();
            ticker.spend(steps)?;
            self.threshold = (self.threshold - steps as f64 * 1e-6 * self.knobs[3]).max(-24.0);
            self.try_rest(&run, standing, ticker)?;
            let worth = run.chosen as f64 + self.price * run.rest as f64 - self.strain(run.drift);
            if worth > run.best.0 {
                run.best.0 = worth;
                run.best.1.copy_from_slice(&run.owners);
            }
        }
        if (run.moves as f64) < self.length {
            self.run = Some(run);
        } else {
            if knob("TRACE", 0.0) > 0.0 { eprintln!("run {} worth {:.2} chosen {} rest {} thr {:.1} lists {} tried {} score {}", run.moves, run.best.0, run.chosen, run.rest, self.threshold, self.lists[1].len(), self.tried.len(), standing.score); }
            self.length *= self.knobs[4];
            self.conclude(&run, standing, ticker)?;
        }
        Ok(true)
    }
}
