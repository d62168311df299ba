//! Means, intervals and fitted lines.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// Of this many samples, one at each end is set aside: a busy machine makes outliers, not a wider bell.
const TRIM_EVERY: usize = 5;

pub fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

pub fn standard_deviation(values: &[f64]) -> Option<f64> {
    let centre = mean(values).filter(|_| values.len() > 1)?;
    Some(
        (values.iter().map(|value| (value - centre).powi(2)).sum::<f64>()
            / (values.len() - 1) as f64)
            .sqrt(),
    )
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

pub fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    mean(&values.map(f64::ln).collect::<Vec<_>>()).map(f64::exp)
}

/// With its standard error and its degrees of freedom.
fn trimmed_mean(values: &[f64]) -> Option<(f64, f64, usize)> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let cut = sorted.len() / TRIM_EVERY;
    let kept = &sorted[cut..sorted.len() - cut];
    let estimate = mean(kept)?;
    let winsorised: Vec<f64> =
        sorted.iter().map(|value| value.max(kept[0]).min(kept[kept.len() - 1])).collect();
    Some((
        estimate,
        standard_deviation(&winsorised).unwrap_or(0.0) * (sorted.len() as f64).sqrt()
            / kept.len() as f64,
        kept.len() - 1,
    ))
}

/// An estimate with its confidence interval, which is infinite where there are too few samples.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Interval {
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// Student's interval, which misses the truth with the chance `risk`.
    pub fn around(estimate: f64, standard_error: f64, freedom: usize, risk: f64) -> Self {
        let reach = StudentsT::new(0.0, 1.0, freedom as f64)
            .map_or(f64::INFINITY, |t| t.inverse_cdf(1.0 - risk / 2.0) * standard_error);
        Self { estimate, low: estimate - reach, high: estimate + reach }
    }

    /// The 20% trimmed mean, with the interval of Tukey and McLaughlin.
    pub fn of_trimmed_mean(values: &[f64], risk: f64) -> Option<Self> {
        Self::of_strata(&[values], risk)
    }

    /// The mean of each stratum's trimmed mean, so that a stratum that differs is no outlier.
    pub fn of_strata(strata: &[&[f64]], risk: f64) -> Option<Self> {
        let trimmed: Vec<_> = strata.iter().filter_map(|values| trimmed_mean(values)).collect();
        let estimate = mean(&trimmed.iter().map(|stratum| stratum.0).collect::<Vec<_>>())?;
        let error = trimmed.iter().map(|stratum| stratum.1.powi(2)).sum::<f64>().sqrt()
            / trimmed.len() as f64;
        let freedom = trimmed
            .iter()
            .map(|stratum| Some(stratum.2).filter(|&freedom| freedom > 0))
            .sum::<Option<usize>>();
        Some(Self::around(estimate, error, freedom.unwrap_or(0), risk))
    }

    /// `change` must be increasing.
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { estimate: change(self.estimate), low: change(self.low), high: change(self.high) }
    }
}

/// The least-squares slope through `points`, and the share of the variance that it explains.
pub fn fit_line(points: &[(f64, f64)]) -> Option<(f64, f64)> {
    let (xs, ys): (Vec<f64>, Vec<f64>) = points.iter().copied().unzip();
    let (x0, y0) = (mean(&xs)?, mean(&ys)?);
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(x, y)| term(x - x0, y - y0)).sum::<f64>()
    };
    let (xx, xy, yy) = (sum(&|x, _| x * x), sum(&|x, y| x * y), sum(&|_, y| y * y));
    (xx > 0.0 && yy > 0.0).then(|| (xy / xx, xy * xy / (xx * yy)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::Random;

    #[test]
    fn the_interval_covers_the_truth_as_often_as_it_says_despite_outliers() {
        let mut random = Random::new(0);
        let mut noise = || {
            (random.unit() + random.unit() - 1.0) * if random.below(10) == 0 { 50.0 } else { 1.0 }
        };
        let intervals: Vec<_> = (0..2000)
            .map(|_| Interval::of_trimmed_mean(&[0; 30].map(|_| noise()), 0.05).unwrap())
            .collect();
        let misses =
            intervals.iter().filter(|interval| interval.low > 0.0 || interval.high < 0.0).count();
        assert!((60..=140).contains(&misses), "{misses}");
        assert!(
            median(intervals.iter().map(|interval| interval.high - interval.low).collect())
                .unwrap()
                < 0.6
        );
    }

    #[test]
    fn one_slow_stratum_of_five_is_not_trimmed_away() {
        let (same, slower) = ([0.01, 0.0, -0.01, 0.0, 0.02], [2.0, 2.01, 1.99, 2.0, 2.02]);
        assert!(
            Interval::of_strata(&[&same, &same, &same, &same, &slower], 0.05).unwrap().low > 0.35
        );
    }

    #[test]
    fn one_sample_proves_nothing() {
        assert_eq!(Interval::of_trimmed_mean(&[3.0], 0.05).unwrap().low, f64::NEG_INFINITY);
    }

    #[test]
    fn a_line_is_recovered() {
        assert_eq!(fit_line(&[(1.0, 5.0), (2.0, 7.0), (3.0, 9.0)]), Some((2.0, 1.0)));
    }
}
