//! A long subset with a given sum: fill greedily, and search only a core of elements around the point
//! where the greedy fill overshoots, as knapsack solvers do.

use super::lane::Means;
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::sum::{Term, Window};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::random::Random;
use crate::solver::pool::Pool;

const FIRST_CORE: usize = 12;
const LAST_CORE: usize = 60;
/// Subsets of one core among which the shortest is taken.
const COMPARED: usize = 64;

/// Some of the elements in `order`, the earlier ones preferred, whose sum is in `window`; as ascending positions.
pub fn find(
    pool: &Pool,
    order: &[u32],
    window: Window,
    steps: u64,
    means: Means,
    random: &mut Random,
    ticker: &mut Ticker,
) -> Flow<Option<Vec<u32>>> {
    let value = |index: usize| pool.terms[order[index] as usize].value;
    let (goal, mut filled) = ((window.low + window.high) / 2, 0);
    let fits = |&index: &usize| {
        filled += value(index);
        filled.abs() <= goal.abs()
    };
    let overshoot = (0..order.len()).take_while(fits).count();
    let mut shortest: Option<Vec<u32>> = None;
    ticker.within(steps, |ticker| {
        for size in (FIRST_CORE..=LAST_CORE).step_by(2) {
            ticker.spend(order.len())?;
            // Neighbours in the order are alike, and their sums leave gaps; a wider draw fills them.
            let spread = size + random.below(order.len().min(8 * size));
            let half = |range: std::ops::Range<usize>, most: usize, random: &mut Random| {
                let mut indices: Vec<usize> = range.collect();
                random.shuffle(&mut indices);
                indices.truncate(most);
                indices
            };
            let most_before = size - (size / 2).min(order.len() - overshoot);
            let mut core = half(overshoot.saturating_sub(spread)..overshoot, most_before, random);
            core.extend(half(
                overshoot..order.len().min(overshoot + spread),
                size - core.len(),
                random,
            ));
            let fixed: Vec<u32> = (0..overshoot)
                .filter(|index| !core.contains(index))
                .map(|index| order[index])
                .collect();
            let (sum, mut seen) = (pool.sum_at(&fixed), 0);
            let terms: Vec<Term> =
                core.iter().map(|&index| Term { value: value(index), count: 1 }).collect();
            let rest = Window { low: window.low - sum, high: window.high - sum };
            for_each_sum(&terms, rest, means.memory, means.simd, ticker, &mut |subset, _| {
                if shortest.as_ref().is_none_or(|known| fixed.len() + subset.len() < known.len()) {
                    shortest = Some(
                        fixed
                            .iter()
                            .copied()
                            .chain(subset.iter().map(|&i| order[core[i as usize]]))
                            .collect(),
                    );
                }
                seen += 1;
                continue_if(seen < COMPARED)
            })?;
            if shortest.is_some() || size >= order.len() {
                break;
            }
        }
        Ok(())
    })?;
    shortest.iter_mut().for_each(|set| set.sort_unstable());
    Ok(shortest)
}
