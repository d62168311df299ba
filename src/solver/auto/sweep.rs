//! The matches of one size, listed in shards of about equal work.
//!
//! A shard holds the matches whose smaller amounts add up to a sum in some window. The windows are
//! cut at the quantiles of a sample, and tile all sums wherever the cuts fall.

use std::ops::Range;

use crate::kernel::k_sum::{Split, Visitor, for_each_split_subset};
use crate::kernel::sum::{Window, binomial};
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::elements::Elements;

const SAMPLES: usize = 1024;
/// A part costs about this much, and so does each run of them, which a binary search must find.
const STEPS_PER_PART: f64 = 1.5;
const STEPS_PER_RUN: f64 = 32.0;

/// Roughly what all matches of a `size` among so many `elements` cost to list.
pub fn steps(elements: usize, size: usize) -> f64 {
    STEPS_PER_PART * binomial(elements, size.div_ceil(2))
}

/// Roughly the least that a shard should cost, or else it is mostly set-up.
pub fn least_shard_steps(elements: usize, size: usize) -> f64 {
    STEPS_PER_RUN * binomial(elements, size.div_ceil(2) - 1)
}

/// Visits the matches of a `size` in the `shard`, which is a stretch of the numbers from 0 to 1.
/// Those of the smallest amounts come first.
pub fn for_each_match(
    elements: &Elements,
    size: usize,
    shard: Range<f64>,
    memory: usize,
    ticker: &mut Ticker,
    visit: &mut Visitor,
) -> Flow {
    let mut split = Split::even(size);
    if shard != (0.0..1.0) {
        ticker.spend(SAMPLES * size)?;
        let weights = sampled_weights(elements, split.lower_len);
        let [lightest, too_heavy] = [shard.start, shard.end].map(|share| quantile(&weights, share));
        split.lower_sums = Some(Window { low: 1 - too_heavy, high: -lightest });
    }
    let window = elements.tolerance();
    for_each_split_subset(&elements.terms, split, window, memory, ticker, &mut |subset, ticker| {
        if elements.spans_both_sides(subset) { visit(subset, ticker) } else { Ok(()) }
    })
}

/// How far the sums of so many elements lie from zero, ascending. The first and the last lie beyond
/// the negated sums of all lower parts. Every call gives the same.
fn sampled_weights(elements: &Elements, len: usize) -> Vec<i128> {
    let mut random = Random::new(0);
    let mut amount = || elements.terms[random.below(elements.class_count())].value;
    let mut weights: Vec<i128> =
        (0..SAMPLES).map(|_| (0..len).map(|_| amount()).sum::<i128>().abs()).collect();
    let lowest = elements.terms[0].value.min(0).saturating_mul(len as i128);
    weights.extend([-elements.epsilon, 1 - lowest.max(i128::MIN / 2)]);
    weights.sort_unstable();
    weights
}

/// It never falls as the `share` rises.
fn quantile(ascending: &[i128], share: f64) -> i128 {
    let rank = share * (ascending.len() - 1) as f64;
    let below = ascending[(rank as usize).min(ascending.len() - 1)];
    let step = ascending.get(rank as usize + 1).map_or(0, |above| above - below);
    below + ((step as f64 * rank.fract()) as i128).min(step)
}
