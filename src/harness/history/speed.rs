//! Takes the machine's changes of speed out of a series. All values are logarithms.
//!
//! Some code suffers more from a busy neighbour than a yardstick does, and some less. So a factor
//! is fitted for each yardstick, by least squares on the moves from run to run, without outliers.

use super::noise::{differences, most_by_chance};
use crate::harness::analysis::statistics::median;

/// Cases are expected to slow down as the yardsticks do on average, with the weight of one move of
/// 10%.
const WEIGHT_OF_EXPECTATION: f64 = 0.1 * 0.1;
const REFITS: usize = 3;
/// The factors are fitted one at a time, which converges slowly since yardsticks move alike.
const SWEEPS: usize = 200;

/// The `times` as they would have been at the machine's usual speed, which each series of
/// `yardsticks` shows.
pub fn at_usual_speed(times: &[f64], yardsticks: &[Vec<f64>]) -> Vec<f64> {
    let moves: Vec<Vec<f64>> = yardsticks.iter().map(|series| differences(series)).collect();
    let mut corrected = times.to_vec();
    for (series, factor) in yardsticks.iter().zip(factors(differences(times), &moves)) {
        let usual = median(series.clone()).unwrap_or(0.0);
        for (time, yardstick) in corrected.iter_mut().zip(series) {
            *time -= factor * (yardstick - usual);
        }
    }
    corrected
}

/// How far the `own` moves follow the `moves` of each yardstick. None is negative.
fn factors(own: Vec<f64>, moves: &[Vec<f64>]) -> Vec<f64> {
    let expected = 1.0 / moves.len() as f64;
    let mut factors = vec![expected; moves.len()];
    let mut errors = own;
    moves.iter().for_each(|series| subtract(&mut errors, series, expected));
    for _ in 0..REFITS {
        let most = most_by_chance(&errors).unwrap_or(0.0);
        let kept: Vec<usize> = (0..errors.len()).filter(|&run| errors[run].abs() <= most).collect();
        for _ in 0..SWEEPS {
            for (factor, series) in factors.iter_mut().zip(moves) {
                let mut products = WEIGHT_OF_EXPECTATION * (expected - *factor);
                let mut squares = WEIGHT_OF_EXPECTATION;
                for &run in &kept {
                    products += series[run] * errors[run];
                    squares += series[run] * series[run];
                }
                let change = (products / squares).max(-*factor);
                subtract(&mut errors, series, change);
                *factor += change;
            }
        }
    }
    factors
}

fn subtract(errors: &mut [f64], moves: &[f64], factor: f64) {
    errors.iter_mut().zip(moves).for_each(|(error, moved)| *error -= factor * moved);
}
