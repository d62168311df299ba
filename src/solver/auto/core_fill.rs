//! A long subset with a given sum: fill greedily, and search only a core of elements around the
//! point where the greedy fill overshoots.
//!
//! Knapsack solvers do this, after Balas and Zemel. What it finds is checked on exact sums, and
//! finding nothing proves nothing.

use std::ops::Range;

use super::survey::Resources;
use super::tuning::core_fill as tuning;
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::position::Position;
use crate::kernel::sum::{Term, Window};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::random::Random;
use crate::solver::elements::Elements;

/// The search for some of the elements in `order`, the earlier ones preferred, with a sum in
/// `window`.
pub struct CoreFill<'a> {
    pub elements: &'a Elements,
    pub order: &'a [Position],
    pub window: Window,
}

impl CoreFill<'_> {
    /// Tries ever larger cores while `steps` last. The subset ascends.
    pub fn find(
        &self,
        steps: u64,
        resources: Resources,
        random: &mut Random,
        ticker: &mut Ticker,
    ) -> Flow<Option<Vec<Position>>> {
        let filled = self.greedy_len();
        let mut shortest = None;
        ticker.within(steps, |ticker| {
            for size in (tuning::FIRST_CORE..=tuning::LAST_CORE).step_by(tuning::CORE_GROWTH) {
                ticker.spend(self.order.len())?;
                let core = self.draw_core(size, filled, random);
                self.search_core(&core, filled, &mut shortest, resources, ticker)?;
                if shortest.is_some() || size >= self.order.len() {
                    break;
                }
            }
            Ok(())
        })?;
        if let Some(subset) = &mut shortest {
            subset.sort_unstable();
        }
        Ok(shortest)
    }

    /// How many of the first elements fit without overshooting the window's centre.
    fn greedy_len(&self) -> usize {
        let goal = (self.window.low + self.window.high) / 2;
        let mut sum = 0;
        let fits = |&&position: &&Position| {
            sum += self.elements.value_at(position);
            sum.abs() <= goal.abs()
        };
        self.order.iter().take_while(fits).count()
    }

    /// Up to `size` indices into the order, about half of them among the `filled` first.
    fn draw_core(&self, size: usize, filled: usize, random: &mut Random) -> Vec<usize> {
        let len = self.order.len();
        // Neighbours in the order are alike, and their sums leave gaps; a wider draw fills them.
        let spread = size + random.below(len.min(tuning::SPREAD * size));
        let mut draw = |range: Range<usize>, most: usize| {
            let mut indices: Vec<usize> = range.collect();
            random.shuffle(&mut indices);
            indices.truncate(most);
            indices
        };
        let most_filled = size - (size / 2).min(len - filled);
        let mut core = draw(filled.saturating_sub(spread)..filled, most_filled);
        core.extend(draw(filled..len.min(filled + spread), size - core.len()));
        core
    }

    /// Completes the filled elements outside `core` by subsets of it, and keeps the `shortest`.
    fn search_core(
        &self,
        core: &[usize],
        filled: usize,
        shortest: &mut Option<Vec<Position>>,
        resources: Resources,
        ticker: &mut Ticker,
    ) -> Flow {
        let Self { elements, order, window } = self;
        let outside_core = (0..filled).filter(|index| !core.contains(index));
        let fixed: Vec<Position> = outside_core.map(|index| order[index]).collect();
        let term = |&index: &usize| Term { value: elements.value_at(order[index]), count: 1 };
        let terms: Vec<Term> = core.iter().map(term).collect();
        let missing = window.less(elements.sum_at(&fixed));
        let mut compared = 0;
        for_each_sum(&terms, missing, resources.memory, resources.simd, ticker, &mut |subset, _| {
            if shortest.as_ref().is_none_or(|best| fixed.len() + subset.len() < best.len()) {
                let of_core = subset.iter().map(|&in_core| order[core[in_core]]);
                *shortest = Some(fixed.iter().copied().chain(of_core).collect());
            }
            compared += 1;
            continue_if(compared < tuning::COMPARED)
        })
    }
}
