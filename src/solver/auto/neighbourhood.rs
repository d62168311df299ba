//! Large neighbourhood search: free the unmatched elements and a few matches, and solve those again.
//!
//! Equally good results are kept too, so the search wanders until an improvement comes into reach.

use super::bound::Counts;
use super::construct::Builder;
use super::exact;
use super::lane::{Means, Method};
use super::standing::{Standing, score};
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::context::Phase;
use crate::solver::pool::{Group, Pool};

const EXACT_STEPS: u64 = 400_000;
/// One step in this many rebuilds a part of any size. Every second time its allowance is doubled, and so on.
const REBUILD_PERIOD: u64 = 32;
const REBUILD_STEPS: u64 = 200_000;
const MOST_DOUBLINGS: u32 = 10;

pub struct Neighbourhood<'a> {
    pool: &'a Pool,
    groups: Vec<Group>,
    /// Elements to free: grows while the exact search finishes, and shrinks when it does not.
    size: f64,
    tries: u64,
    means: Means,
    random: Random,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(pool: &'a Pool, means: Means, seed: u64) -> Self {
        Self {
            pool,
            groups: Vec::new(),
            size: 24.0,
            tries: 0,
            means,
            random: Random::named("neighbourhood", seed),
        }
    }

    /// Takes out matches, long ones more often, until they hold `size` elements.
    fn release(&mut self, size: usize, overshoot: usize) -> Vec<Group> {
        let (mut released, mut held) = (Vec::new(), 0);
        for _ in 0..size {
            let draws = [0, 1].map(|_| self.random.below(self.groups.len()));
            let Some(index) = draws
                .into_iter()
                .filter(|_| !self.groups.is_empty())
                .max_by_key(|&i| self.groups[i].len())
            else {
                break;
            };
            if held < size && held + self.groups[index].len() <= size.saturating_add(overshoot) {
                held += self.groups[index].len();
                released.push(self.groups.swap_remove(index));
            }
        }
        released
    }
}

impl Method for Neighbourhood<'_> {
    const PHASE: Phase = Phase::Improve;

    fn step(&mut self, standing: &mut Standing, ticker: &mut Ticker) -> Flow<bool> {
        if score(&self.groups) < standing.score {
            self.groups = standing.groups.to_vec();
        }
        self.tries += 1;
        ticker.spend(32 * self.pool.len())?;
        let mut unmatched = self.pool.without(&self.groups).group();
        let rebuilds = self.tries.is_multiple_of(REBUILD_PERIOD);
        let released = if rebuilds {
            let size = (self.pool.len() as f64).powf(0.5 + 0.6 * self.random.unit());
            self.release(size as usize, usize::MAX)
        } else {
            self.random.shuffle(&mut unmatched);
            unmatched.truncate(self.size as usize / 2);
            self.release(self.size as usize - unmatched.len(), 3)
        };
        let part = self.pool.only(released.iter().chain([&unmatched])).matchable();
        let floor = score(&released).saturating_sub(1);
        let result = if rebuilds {
            let steps =
                REBUILD_STEPS << (self.tries / REBUILD_PERIOD).trailing_zeros().min(MOST_DOUBLINGS);
            let mut result = Standing::new(floor, Counts::new(&part).bound(&part));
            Builder { steps, means: self.means, random: &mut self.random }
                .build(&part, &mut result, ticker)
                .map(|()| result)
        } else {
            exact::improve(&part, floor, EXACT_STEPS, self.means, self.random.bits(), ticker)
        };
        match &result {
            Ok(result) if result.score > floor => self.groups.extend_from_slice(&result.groups),
            _ => self.groups.extend(released),
        }
        if !rebuilds {
            self.size =
                (self.size + if result?.gap() == 0 { 0.1 } else { -0.5 }).clamp(10.0, 100.0);
        }
        if score(&self.groups) > standing.score {
            standing.offer(self.groups.clone());
        }
        Ok(true)
    }
}
