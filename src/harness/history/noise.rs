//! How much a series moves by chance. Its values are logarithms, so all of this is relative.
//!
//! Everything is judged from the differences between neighbours. A step is only one of those, and a
//! drift adds the same to each, so neither passes for noise.

use crate::harness::analysis::statistics::{critical_value, median};

/// No time repeats better.
const LEAST_NOISE: f64 = 0.002;
/// A few runs say too little. They are taken to be at least this noisy, as if that had been learnt
/// from a sample with these degrees of freedom.
const ASSUMED_NOISE: f64 = 0.1;
const ASSUMED_DEGREES_OF_FREEDOM: f64 = 10.0;
/// Nor can they show more noise than the worst machines have: what moves them more is the code.
const MOST_NOISE_OF_FEW: f64 = 0.25;
/// Neighbouring differences share a run, so each is worth less than a sample of its own.
const FREEDOM_PER_DIFFERENCE: f64 = 0.6;
/// With fewer differences, their median could be a step.
const FEWEST_TO_CENTRE: usize = 5;
/// A difference beyond so many medians is no noise: over 4 standard deviations of a bell curve.
const MOST_MEDIANS: f64 = 6.0;

#[derive(Clone, Copy)]
pub struct Noise {
    /// The standard deviation of one run.
    deviation: f64,
    is_from_few: bool,
    /// What chance moves none of the runs by, but for the `risk`.
    pub reach: f64,
}

impl Noise {
    /// `None` for fewer than two `values`.
    pub fn of(values: &[f64], risk: f64) -> Option<Self> {
        let mut differences = differences(values);
        let are_few = differences.len() < FEWEST_TO_CENTRE;
        if !are_few {
            let centre = median(differences.clone())?;
            differences.iter_mut().for_each(|difference| *difference -= centre);
        }
        let most = most_by_chance(&differences)?;
        let is_alone = differences.len() == 1;
        differences.retain(|difference| difference.abs() <= most && !is_alone);
        let squares: f64 = differences.iter().map(|difference| difference * difference).sum();
        let count = differences.len() as f64;
        let deviation = (squares / (2.0 * count.max(1.0))).sqrt().max(LEAST_NOISE);
        let deviation = if are_few { deviation.min(MOST_NOISE_OF_FEW) } else { deviation };

        let risk_per_run = risk / values.len() as f64;
        let reach =
            |deviation: f64, freedom| Some(deviation * critical_value(freedom, risk_per_run)?);
        let assumed = reach(deviation.max(ASSUMED_NOISE), ASSUMED_DEGREES_OF_FREEDOM)?;
        let observed = reach(deviation, FREEDOM_PER_DIFFERENCE * (count - 1.0));
        let reach = assumed.min(observed.unwrap_or(assumed));
        Some(Self { deviation, is_from_few: are_few, reach })
    }

    pub fn deviation_if_known(self) -> Option<f64> {
        (!self.is_from_few).then_some(self.deviation)
    }
}

pub fn differences(values: &[f64]) -> Vec<f64> {
    values.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

pub fn most_by_chance(differences: &[f64]) -> Option<f64> {
    let mut sizes: Vec<f64> = differences.iter().map(|difference| difference.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let lower_median = sizes.get(sizes.len().checked_sub(1)? / 2)?;
    Some(MOST_MEDIANS * lower_median.max(LEAST_NOISE))
}
