//! The matches of one size, listed in shards of about equal work.
//!
//! A shard holds the matches whose smaller amounts add up to a sum in some window. The windows are
//! cut at the quantiles of a sample, and tile all sums wherever the cuts fall.

use std::ops::Range;

use super::method::STEPS_PER_ELEMENT;
use crate::kernel::k_sum::{Split, Visitor, for_each_split_subset};
use crate::kernel::position::Position;
use crate::kernel::sum::{Window, binomial};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::random::Random;
use crate::solver::elements::{Elements, Group};
use crate::solver::search::short::choose;

/// The least that a shard is planned to cost.
pub const SHARD_STEPS: f64 = 2e6;
/// So many matches for each class are enough to choose from.
pub const MATCHES_PER_CLASS: usize = 6;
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

/// What one shard may be expected to cost, among so many `elements`.
pub fn shard_steps(elements: usize) -> f64 {
    SHARD_STEPS.max(3.0 * least_shard_steps(elements, 3))
}

/// Matches of one size, from which to take disjoint ones.
pub struct Listed {
    pub size: usize,
    /// One match after another.
    members: Vec<Position>,
    /// Whether matches of small amounts go first, rather than those that few others overlap.
    prefers_small: bool,
}

impl Listed {
    pub fn new(size: usize, random: &mut Random) -> Self {
        Self { size, members: Vec::new(), prefers_small: random.below(3) == 0 }
    }

    /// Adds the matches of a `shard`. Returns `false` if they are too many, or have taken far more
    /// than the expected `steps`.
    pub fn add(
        &mut self,
        elements: &Elements,
        shard: Range<f64>,
        steps: f64,
        memory: usize,
        ticker: &mut Ticker,
    ) -> Flow<bool> {
        let Self { size, ref mut members, .. } = *self;
        let most = MATCHES_PER_CLASS * size.min(4) * elements.class_count().max(64);
        let keep = &mut |subset: &[Position], _: &mut Ticker| {
            members.extend_from_slice(subset);
            continue_if(members.len() < most)
        };
        let list =
            |ticker: &mut Ticker| for_each_match(elements, size, shard, memory, ticker, keep);
        Ok(ticker.within(4 * steps as u64, list)?.is_some())
    }

    /// Takes matches until none fits, and forgets the others.
    pub fn take_disjoint(
        &mut self,
        elements: &Elements,
        random: &mut Random,
        ticker: &mut Ticker,
    ) -> Flow<Vec<Group>> {
        let members = std::mem::take(&mut self.members);
        ticker.spend(STEPS_PER_ELEMENT * members.len())?;
        let mut demands = vec![0.0f32; elements.class_count()];
        members.iter().for_each(|&at| demands[at] += 1.0 / elements.terms[at].count as f32);
        let price = |&at: &Position| {
            if self.prefers_small { elements.value_at(at).abs() as f32 } else { demands[at].sqrt() }
        };
        // The bits of positive floats are in their order. Some noise varies the choice.
        let rank = |subset: &[Position]| {
            (subset.iter().map(price).sum::<f32>() * (20.0 + random.unit() as f32)).to_bits()
        };
        Ok(choose(elements, members.chunks(self.size).collect(), rank))
    }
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
