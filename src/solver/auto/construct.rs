//! Quick solutions: set the imbalance aside, so that the rest is one match, and cut that into many.

use super::core_fill;
use super::lane::{Means, Method};
use super::leftover::Leftovers;
use super::standing::Standing;
use crate::kernel::k_sum::{MAX_SIZE, for_each_subset};
use crate::kernel::sum::Window;
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::random::Random;
use crate::model::side::Side;
use crate::solver::context::Phase;
use crate::solver::pool::{Group, Pool, take_copies};
use crate::solver::search::short::{ShortMatches, pairs};

/// Candidates compared at a time, for each class.
const CANDIDATES: usize = 16;
/// All cutting of short matches may cost as much as this many searches.
const SEARCHES: u64 = 32;

pub struct Builder<'a> {
    /// The allowance of each search along the way.
    pub steps: u64,
    pub means: Means,
    pub random: &'a mut Random,
}

impl Builder<'_> {
    /// Offers two solutions: balance first, and short matches first, which wins where most elements have no partner.
    pub fn build(&mut self, pool: &Pool, standing: &mut Standing, ticker: &mut Ticker) -> Flow {
        let most_pairs = pairs(pool);
        let mostly_pairs = 4 * most_pairs.len() > pool.len();
        standing.offer(most_pairs);
        for short_first in [mostly_pairs, !mostly_pairs] {
            let mut groups = Vec::new();
            let flow = match short_first {
                false => self.balance_and_cut(pool, &mut groups, ticker),
                true => self
                    .take_short(pool, &mut groups, ticker)
                    .and_then(|rest| self.balance_and_cut(&rest, &mut groups, ticker)),
            };
            // Whatever a limit interrupts, `groups` are disjoint matches.
            standing.offer(groups);
            flow?;
            if standing.gap() == 0 {
                break;
            }
        }
        Ok(())
    }

    fn take_short(
        &mut self,
        pool: &Pool,
        groups: &mut Vec<Group>,
        ticker: &mut Ticker,
    ) -> Flow<Pool> {
        let (mut short, mut rest) = (ShortMatches::default(), pool.clone());
        while let Some(found) = short
            .next(&rest, self.allowance(&rest), self.means.memory, ticker)?
            .filter(|found| !found.is_empty())
        {
            rest = rest.without(&found).matchable();
            groups.extend(found);
        }
        Ok(rest)
    }

    fn allowance(&self, pool: &Pool) -> u64 {
        self.steps + 1024 * pool.terms.len() as u64
    }

    fn balance_and_cut(
        &mut self,
        pool: &Pool,
        groups: &mut Vec<Group>,
        ticker: &mut Ticker,
    ) -> Flow {
        if pool.is_empty() {
            return Ok(());
        }
        let mut leftovers = Leftovers::new(pool, 1, self.means);
        leftovers.find(self.steps, self.random, ticker)?;
        let Some(set) = leftovers.sets.get(self.random.below(leftovers.sets.len())) else {
            return Ok(());
        };
        let mut whole = pool.without([&pool.group_at(set)]);
        let flow = ticker
            .within(SEARCHES * self.allowance(pool), |ticker| {
                self.cut_short(&mut whole, groups, ticker)
            })
            .and_then(|_| self.cut_long(&mut whole, groups, ticker));
        groups.push(whole.group());
        flow
    }

    /// Cuts the shortest matches off `whole`, which is a match before and after.
    fn cut_short(
        &mut self,
        whole: &mut Pool,
        groups: &mut Vec<Group>,
        ticker: &mut Ticker,
    ) -> Flow {
        let position = |id: &u32| whole.ids.partition_point(|other| other < id) as u32;
        let most_pairs: Vec<u32> = pairs(whole).iter().flatten().map(position).collect();
        self.cut_off(whole, most_pairs.chunks(2).collect(), groups, ticker)?;
        let mut size = 3;
        while size <= MAX_SIZE.min(whole.len() / 2) && !whole.side_lens().contains(&1) {
            let (mut found, total, lens) = (Vec::new(), whole.total(), whole.side_lens());
            let Some(window) = whole.tolerance().intersect(Window::around(total, whole.epsilon))
            else {
                break;
            };
            let finished = ticker.within(self.allowance(whole), |ticker| {
                for_each_subset(
                    &whole.terms,
                    size,
                    window,
                    self.means.memory,
                    ticker,
                    &mut |subset, _| {
                        if whole
                            .side_lens_at(subset)
                            .into_iter()
                            .zip(lens)
                            .all(|(taken, all)| 0 < taken && taken < all)
                        {
                            found.extend_from_slice(subset);
                        }
                        continue_if(found.len() < CANDIDATES * size * (whole.terms.len() + 16))
                    },
                )
            })?;
            match (found.is_empty(), finished) {
                (true, None) => break,
                (true, Some(())) => size += 1,
                (false, _) => self.cut_off(whole, found.chunks(size).collect(), groups, ticker)?,
            }
        }
        Ok(())
    }

    /// Takes candidates for as long as one leaves a match behind. Those that spare the scarcer list go first.
    fn cut_off(
        &mut self,
        whole: &mut Pool,
        mut candidates: Vec<&[u32]>,
        groups: &mut Vec<Group>,
        ticker: &mut Ticker,
    ) -> Flow {
        let (mut counts, mut total, mut lens) = (whole.counts(), whole.total(), whole.side_lens());
        self.random.shuffle(&mut candidates);
        if let Some(scarce) = (0..2).find(|&side| 3 * lens[side] < 2 * lens[1 - side]) {
            candidates.sort_by_cached_key(|subset| whole.side_lens_at(subset)[scarce]);
        }
        // A candidate that would tip the rest out of tolerance may fit after others have tipped it back.
        let flow = loop {
            let before = groups.len();
            for subset in &candidates {
                let (sum, taken) = (whole.sum_at(subset), whole.side_lens_at(subset));
                while (total - sum).abs() <= whole.epsilon
                    && taken[0] < lens[0]
                    && taken[1] < lens[1]
                    && take_copies(&mut counts, subset)
                {
                    total -= sum;
                    lens = [lens[0] - taken[0], lens[1] - taken[1]];
                    groups.push(whole.group_at(subset));
                }
            }
            let flow = ticker.spend(16 * candidates.len() + counts.len());
            if flow.is_err() || groups.len() == before {
                break flow;
            }
        };
        *whole = whole.with_counts(|position| counts[position]);
        flow
    }

    /// Cuts off one element of the scarcer list at a time, with as many of the other as it takes.
    fn cut_long(&mut self, whole: &mut Pool, groups: &mut Vec<Group>, ticker: &mut Ticker) -> Flow {
        loop {
            let [a, b] = whole.side_lens();
            let scarce = if a <= b { Side::A } else { Side::B };
            let (singles, mut others): (Vec<u32>, Vec<u32>) = whole
                .positions()
                .into_iter()
                .partition(|&position| whole.sides[position as usize] == scarce);
            let value = |position: u32| whole.terms[position as usize].value;
            let single = singles.iter().copied().min_by_key(|&position| value(position).abs());
            let Some(single) = single.filter(|_| singles.len() > 1) else { return Ok(()) };
            self.random.shuffle(&mut others);
            others.sort_by_key(|&position| value(position).signum() * value(single).signum());
            let [own, rest] = [0, whole.total()]
                .map(|centre| Window::around(centre - value(single), whole.epsilon));
            let Some(window) = own.intersect(rest) else { return Ok(()) };
            let found = core_fill::find(
                whole,
                &others,
                window,
                self.steps,
                self.means,
                self.random,
                ticker,
            )?;
            let Some(partners) =
                found.filter(|partners| (1..others.len()).contains(&partners.len()))
            else {
                return Ok(());
            };
            let group = whole.group_at(&[&partners[..], &[single]].concat());
            *whole = whole.without([&group]);
            groups.push(group);
        }
    }
}

/// Builds again and again with four times the steps: with very wide amounts, even one match takes many.
pub struct Rebuilder<'a> {
    pool: &'a Pool,
    steps: u64,
    means: Means,
    random: Random,
}

impl<'a> Rebuilder<'a> {
    pub fn new(pool: &'a Pool, means: Means, seed: u64) -> Self {
        Self { pool, steps: 1 << (20 + seed % 2), means, random: Random::named("rebuild", seed) }
    }
}

impl Method for Rebuilder<'_> {
    const PHASE: Phase = Phase::Construct;

    fn step(&mut self, standing: &mut Standing, ticker: &mut Ticker) -> Flow<bool> {
        let steps = self.steps;
        self.steps = (4 * steps).min(1 << 34);
        ticker.spend(64 * self.pool.len())?;
        Builder { steps, means: self.means, random: &mut self.random }
            .build(self.pool, standing, ticker)
            .map(|()| true)
    }
}
