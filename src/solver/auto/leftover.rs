//! The unmatched set. It must carry the whole imbalance, so it is chosen first, and as small as can be.

use super::core_fill;
use super::lane::Means;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::longest_sum::LongestSum;
use crate::kernel::sum::{Term, Window};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::random::Random;
use crate::model::side::Side;
use crate::solver::pool::{Pool, take_copies};

/// Sets collected for the caller to choose from.
const WANTED: usize = 48;
/// Sizes tried above the least one that is not refuted, before any size will do.
const EXTRA_SIZES: usize = 3;
/// A list is very short if the other is this many times as long.
const SCARCE: usize = 8;
/// Without any unmatched set there is no solution, so the last method gets this many times the steps.
const LAST_RESORT: u64 = 8;

/// The sums that the unmatched set of a solution with `matches` matches can have.
pub fn window(pool: &Pool, matches: usize) -> Window {
    let reach = Window::reach(&pool.terms);
    Window::around(
        pool.total(),
        pool.epsilon.saturating_mul(matches as i128).min(reach.high - reach.low),
    )
}

/// Elements as positions, those that lead to `window` fastest first.
fn by_usefulness(pool: &Pool, window: Window) -> Vec<u32> {
    let mut order = pool.positions();
    if window.low + window.high > 0 {
        order.reverse();
    }
    order
}

/// No fewer elements reach `window`, whose centre is the pool's total.
pub fn least_size(pool: &Pool, window: Window) -> usize {
    let (mut missing, sign) = (window.low.max(-window.high), (window.low + window.high).signum());
    let is_needed = |position: &&u32| {
        let needed = missing > 0;
        missing -= sign * pool.terms[**position as usize].value;
        needed
    };
    by_usefulness(pool, window).iter().take_while(is_needed).count()
}

/// The search for small sets whose sum is in a window, and which leave something of both lists.
pub struct Leftovers<'a> {
    pool: &'a Pool,
    window: Window,
    means: Means,
    /// No such set is smaller.
    pub least: usize,
    /// Some of the smallest that were found, as ascending positions.
    pub sets: Vec<Vec<u32>>,
}

impl<'a> Leftovers<'a> {
    /// For solutions with up to `matches` matches.
    pub fn new(pool: &'a Pool, matches: usize, means: Means) -> Self {
        let window = window(pool, matches);
        Self { pool, window, means, least: least_size(pool, window), sets: Vec::new() }
    }

    fn is_settled(&self) -> bool {
        !self.sets.is_empty() || self.least + 2 > self.pool.len()
    }

    /// The smallest sets if `steps` suffice, and else small ones.
    pub fn find(&mut self, steps: u64, random: &mut Random, ticker: &mut Ticker) -> Flow {
        self.prove(steps, ticker)?;
        self.guess(steps, random, ticker)
    }

    /// Raises `least` until it meets a set, or `steps` are spent.
    pub fn prove(&mut self, steps: u64, ticker: &mut Ticker) -> Flow {
        let radius = (self.window.high - self.window.low) / 2;
        let table = LongestSum::new(&self.pool.terms, radius, 4 * self.means.memory)
            .filter(|table| table.steps() <= 32 * steps);
        ticker.within(
            table.as_ref().map_or(steps, |table| steps.min(table.steps())),
            |ticker| {
                while !self.is_settled() {
                    self.complete(&[], self.least, ticker)?;
                    self.least += usize::from(self.sets.is_empty());
                }
                Ok(())
            },
        )?;
        if let Some(table) = table.filter(|_| !self.is_settled()) {
            let matched = table.solve(self.means.simd, ticker)?;
            self.least = self.least.max(self.pool.len() - matched.len());
            if self.pool.spans_both_sides(&matched) {
                self.sets.push(complement(self.pool, &matched));
            }
        }
        Ok(())
    }

    /// Finds small sets without proof: takes the most useful elements, and searches for the last few.
    fn guess(&mut self, steps: u64, random: &mut Random, ticker: &mut Ticker) -> Flow {
        let mut order = by_usefulness(self.pool, self.window);
        // Each list must keep an element, and a very short list is worth keeping whole.
        let lens = self.pool.side_lens();
        for side in [Side::A, Side::B] {
            let is_own = |position: &u32| self.pool.sides[*position as usize] == side;
            match order.iter().rposition(is_own) {
                _ if SCARCE * lens[side as usize] < lens[1 - side as usize] => {
                    order.retain(|position| !is_own(position))
                }
                last => drop(last.map(|last| order.remove(last))),
            }
        }
        for size in (self.least..=self.least + EXTRA_SIZES).filter(|size| *size <= order.len()) {
            for searched in [2, 3, 4, 6, 8].into_iter().filter(|&searched| searched < size) {
                if self.is_settled() {
                    return Ok(());
                }
                let mut taken = order[..size - searched + 1].to_vec();
                taken.remove(random.below(taken.len()));
                taken.sort_unstable();
                ticker.within(steps / 16 + 4 * order.len() as u64, |ticker| {
                    self.complete(&taken, searched, ticker)
                })?;
            }
        }
        if !self.is_settled() {
            let found = core_fill::find(
                self.pool,
                &order,
                self.window,
                LAST_RESORT * steps,
                self.means,
                random,
                ticker,
            )?;
            self.sets.extend(found);
        }
        Ok(())
    }

    /// Collects the sets made of `taken` and `size` more elements. Halts when it has enough.
    fn complete(&mut self, taken: &[u32], size: usize, ticker: &mut Ticker) -> Flow {
        let Self { pool, window, means, ref mut sets, .. } = *self;
        let mut counts = pool.counts();
        take_copies(&mut counts, taken);
        let terms: Vec<_> =
            pool.terms.iter().zip(counts).map(|(term, count)| Term { count, ..*term }).collect();
        let (rest, sum) = (pool.len() - taken.len(), pool.sum_at(taken));
        // Where most elements are left over, the matched ones are the shorter search.
        let inverted = taken.is_empty() && 2 * size > rest;
        let (size, window) = match inverted {
            true => (rest - size, Window::around(0, (window.high - window.low) / 2)),
            false => (size, Window { low: window.low - sum, high: window.high - sum }),
        };
        for_each_subset(&terms, size, window, means.memory, ticker, &mut |subset, ticker| {
            let mut set =
                if inverted { complement(pool, subset) } else { [taken, subset].concat() };
            ticker.spend(set.len() + pool.terms.len())?;
            if leaves_both_sides(pool, &set) {
                set.sort_unstable();
                sets.push(set);
            }
            continue_if(sets.len() < WANTED)
        })
    }
}

fn leaves_both_sides(pool: &Pool, positions: &[u32]) -> bool {
    pool.side_lens_at(positions).into_iter().zip(pool.side_lens()).all(|(taken, all)| taken < all)
}

fn complement(pool: &Pool, positions: &[u32]) -> Vec<u32> {
    let mut counts = pool.counts();
    take_copies(&mut counts, positions);
    counts
        .into_iter()
        .zip(0..)
        .flat_map(|(count, position)| std::iter::repeat_n(position, count as usize))
        .collect()
}
