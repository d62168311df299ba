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
/// Sets for each match of equal amounts.
const COPIES: u32 = 4;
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

/// What all annealing lanes share.
pub struct Ground<'a> {
    pool: &'a Pool,
    catalog: &'a Catalog,
    /// Unmatched sets to choose from, as positions, each with the points that it is likely to cost.
    leftovers: Vec<(Vec<u32>, f64)>,
    means: Means,
}

impl<'a> Ground<'a> {
    /// `None` if there is nothing to anneal.
    pub fn new(pool: &'a Pool, catalog: &'a Catalog, leftovers: Vec<Vec<u32>>, means: Means) -> Option<Self> {
        let mut uses = vec![0.0; pool.terms.len()];
        for size in 2..=catalog.known() {
            let share = 0.25 / (catalog.count_up_to(size) as f64 / 8.0 + 1.0);
            catalog.of_size(size).flatten().for_each(|&position| uses[position as usize] += share);
        }
        // Its own elements, the rare short matches that it blocks, and the imbalance that the matches must absorb.
        let priced = |set: Vec<u32>| {
            let drift = (pool.total() - pool.sum_at(&set)) as f64 / (pool.epsilon + 1) as f64;
            let cost = set.iter().map(|&position| 1.0 + uses[position as usize]).sum::<f64>()
                + 0.2 * drift * drift / Self::matches(pool, catalog);
            (set, cost)
        };
        let leftovers: Vec<_> = leftovers.into_iter().map(priced).collect();
        let sets = catalog.count_up_to(MAX_SET) * if pool.len() > pool.terms.len() { COPIES as usize } else { 1 };
        (!leftovers.is_empty() && sets > 0 && Overlaps::bytes(pool.len(), sets) <= means.memory / 2).then_some(Self {
            pool,
            catalog,
            leftovers,
            means,
        })
    }

    /// Roughly how many a solution has.
    fn matches(pool: &Pool, catalog: &Catalog) -> f64 {
        pool.len() as f64 / catalog.known() as f64
    }

    /// A cheap set, but now and then a dearer one: the costs are only guesses.
    fn draw_leftover(&self, random: &mut Random) -> &[u32] {
        let drawn = self.leftovers.iter().map(|(set, cost)| (set, cost + 0.15 * (-random.unit().ln()).ln()));
        drawn.min_by(|x, y| x.1.total_cmp(&y.1)).map_or(&[], |best| best.0)
    }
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
            for _ in 0..runs().map(|(position, copies)| counts[position] / copies).min().unwrap_or(0).min(COPIES) {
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
    /// The rest must end within tolerance, so each unit of its sum costs this much.
    pull: f64,
    /// The packing of the highest worth, as its worth and owners.
    best: (f64, Vec<u32>),
}

impl Run {
    fn strain(&self, drift: i128) -> f64 {
        // The narrow conversion is one instruction.
        self.pull * i64::try_from(drift).map_or(1e30, |drift| drift as f64).abs()
    }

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
        (
            groups.collect(),
            owners.iter().zip(0..).filter(|(set, _)| **set == NONE).map(|(_, element)| id(&element)).collect(),
        )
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
}

impl<'a> Annealer<'a> {
    pub fn new(ground: &'a Ground<'a>, seed: u64) -> Self {
        let pool = ground.pool;
        let variance = pool.terms.iter().map(|term| (term.value as f64).powi(2) * f64::from(term.count)).sum::<f64>()
            / pool.len() as f64;
        let log_chance =
            ((2 * pool.epsilon + 1) as f64 / (std::f64::consts::TAU * variance + 1.0).sqrt()).min(0.5).ln();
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
        let overlaps = Overlaps::new(rest, (0..sets.sums.len() as u32).map(|set| sets.get(set)), means.simd);
        let (owners, drift) = (vec![NONE; rest], pool.total() - pool.sum_at(leftover));
        self.tried.clear();
        // Matches must lean one way to absorb the imbalance, and the pull has to outweigh their entropy.
        let epsilon = (pool.epsilon + 1) as f64;
        let pull =
            TEMPERATURES.0 * (0.04 + 5.0 * drift.abs() as f64 / epsilon / Ground::matches(pool, catalog)) / epsilon;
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
        let temperature = TEMPERATURES.0 + (TEMPERATURES.1 - TEMPERATURES.0) * run.moves as f64 / self.length;
        run.moves += 1;
        run.overlaps.list(&mut self.lists);
        let [free, blocked] = &self.lists;
        if !free.is_empty() && (blocked.is_empty() || self.random.unit() < 0.5) {
            let draws = [0; 3].map(|_| free[self.random.below(free.len())]);
            // Sets are numbered shortest first.
            run.toggle(draws.into_iter().min().unwrap_or(free[0]), true);
            return 3;
        }
        let worth = |set: u32| (1.0 - self.price * run.sets.get(set).len() as f64, run.sets.sums[set as usize]);
        let strain = run.strain(run.drift);
        for proposals in 1..=4 * blocked.len() {
            let set = blocked[self.random.below(blocked.len())];
            let old = run.sets.get(set).iter().map(|&element| run.owners[element as usize]).min().unwrap_or(set);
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
        let ways = rest * pieces.ln() - orders + (pieces - 1.0) * (self.log_chance - 0.5 * (rest / pieces).ln());
        let off_centre = (run.drift as f64 / (self.ground.pool.epsilon as f64 + 1.0)).powi(2) * 1.5 / pieces;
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
        let cut = exact::improve(&self.ground.pool.only([&rest]), floor, FINISH_STEPS, self.ground.means, 1, ticker)?;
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
            let steps =
                10 * self.shift(&mut run) + 3 * run.overlaps.steps() + self.lists[0].len() + self.lists[1].len();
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
