//! Simulated series of 50 runs, with a noise of 2.5%.

use super::speed::at_usual_speed;
use super::trend::{Kind, Movement, Standard, Trend};
use crate::harness::analysis::statistics::{bell, standard_deviation};
use crate::model::random::Random;

const RUNS: usize = 50;
const TRIALS: u64 = 100;
const NOISE: f64 = 0.025;
const STANDARD: Standard = Standard { least_size: 0.049, risk: 0.003 };

/// Of the trials, those whose movements are as `expected`.
fn successes(truth: impl Fn(usize) -> f64, expected: impl Fn(&[Movement]) -> bool) -> usize {
    let succeeds = |&seed: &u64| {
        let mut random = Random::new(seed);
        let values: Vec<f64> =
            (0..RUNS).map(|run| truth(run) + NOISE * bell(&mut random)).collect();
        expected(&Trend::noisy(&values, STANDARD).movements)
    };
    (0..TRIALS).filter(succeeds).count()
}

fn step(at: usize, size: f64) -> impl Fn(usize) -> f64 {
    move |run| if run >= at { size } else { 0.0 }
}

#[test]
fn noise_and_outliers_are_no_change() {
    assert!(successes(|_| 0.0, <[_]>::is_empty) >= 99);
    let with_outliers = |run| match run {
        1 | 20 | 21 => 0.7,
        48 => -0.4,
        _ => 0.0,
    };
    assert!(successes(with_outliers, <[_]>::is_empty) >= 98);
}

#[test]
fn an_old_step_is_placed_and_no_longer_current() {
    for at in [6, 25, 40] {
        let is_placed = |found: &[Movement]| {
            matches!(found, [Movement { kind: Kind::Step, runs, is_current: false, .. }]
                if runs.start().abs_diff(at) <= 1)
        };
        assert!(successes(step(at, 0.1), is_placed) >= 95, "{at}");
    }
}

#[test]
fn a_step_at_the_last_run_is_current_unless_outliers_were_as_large() {
    let is_current = |found: &[Movement]| found.iter().any(|movement| movement.is_current);
    assert!(successes(step(RUNS - 1, 0.25), is_current) >= 98);
    let after_an_outlier = |run| if run == 30 { 0.5 } else { step(RUNS - 1, 0.25)(run) };
    assert_eq!(successes(after_an_outlier, is_current), 0);
}

#[test]
fn each_step_is_current_at_some_run() {
    let mut random = Random::new(0);
    for _ in 0..TRIALS {
        let truth = step(40, 0.1);
        let values: Vec<f64> =
            (0..RUNS).map(|run| truth(run) + NOISE * bell(&mut random)).collect();
        let is_current = |end: usize| {
            Trend::noisy(&values[..=end], STANDARD).movements.iter().any(|found| found.is_current)
        };
        assert!((40..RUNS).any(is_current), "{values:?}");
    }
}

#[test]
fn a_drift_is_current_for_as_long_as_it_lasts() {
    let drift = |from: usize, to: usize| move |run: usize| 0.01 * run.clamp(from, to) as f64;
    let is_drift = |is_current: bool| {
        move |found: &[Movement]| {
            found.len() == 1 && found[0].kind == Kind::Drift && found[0].is_current == is_current
        }
    };
    assert!(successes(drift(0, RUNS), is_drift(true)) >= 98);
    assert!(successes(drift(25, RUNS), is_drift(true)) >= 90);
    assert!(successes(drift(0, 25), is_drift(false)) >= 85);
}

#[test]
fn steps_below_the_threshold_add_up_to_a_drift() {
    let values: Vec<f64> = (0..=100).map(|run| 0.03 * f64::from(run / 10)).collect();
    let found = Trend::noisy(&values, STANDARD).movements;
    assert!(matches!(&found[..], [drift] if drift.kind == Kind::Drift && drift.is_current));
    assert!((found[0].size - 0.3).abs() < 1e-9);
}

#[test]
fn a_short_history_shows_only_large_steps() {
    for runs in 2..8 {
        let steps_for = |last: f64| {
            let mut values: Vec<f64> = (0..runs).map(|run| 0.02 * f64::from(run % 2)).collect();
            values[runs as usize - 1] = last;
            Trend::noisy(&values, STANDARD).movements.len()
        };
        assert_eq!([steps_for(0.06), steps_for(1.0)], [0, 1], "{runs}");
    }
}

#[test]
fn the_machines_speed_is_taken_out_and_a_step_stays() {
    let mut random = Random::new(0);
    let speeds: Vec<f64> = (0..RUNS).map(|_| 0.2 * bell(&mut random)).collect();
    let draw = |_| speeds.iter().map(|speed| speed + 0.08 * bell(&mut random)).collect();
    let yardsticks: Vec<Vec<f64>> = (0..3).map(draw).collect();
    let truth = step(25, 0.7);
    let machine = |run: usize| 0.2 * yardsticks[0][run] + 1.2 * yardsticks[2][run];
    let time = |run: usize| truth(run) + machine(run) + 0.01 * bell(&mut random);
    let corrected = at_usual_speed(&(0..RUNS).map(time).collect::<Vec<_>>(), &yardsticks);
    let errors: Vec<f64> = (0..RUNS).map(|run| corrected[run] - truth(run)).collect();
    assert!(standard_deviation(&errors).unwrap() < 0.015);
}

/// The runs at which these `factors` on a time move.
fn moving_runs(factors: &[f64]) -> Vec<usize> {
    let values: Vec<f64> = factors.iter().map(|factor| factor.ln()).collect();
    let found = Trend::noisy(&values, STANDARD).movements;
    found.iter().map(|movement| *movement.runs.end()).collect()
}

#[test]
fn a_level_that_has_lasted_is_no_outlier() {
    let factors = [&[1.0; 5][..], &[3.0], &[1.0; 5], &[0.5; 3]].concat();
    assert_eq!(moving_runs(&factors), [11]);
}

#[test]
fn two_runs_do_not_claim_to_know_the_noise() {
    assert_eq!(Trend::noisy(&[0.0, 0.3], STANDARD).noise, None);
}

#[test]
fn huge_changes_in_a_short_history_are_no_noise() {
    assert_eq!(moving_runs(&[1.0, 10.0, 100.0]), [1, 2]);
    assert_eq!(moving_runs(&[1.0, 2.0, 4.0, 8.0]), [3]);
}
