//! The runs of one case that compare with each other: on one machine, instances and limit.

use serde::Serialize;

use super::speed::at_usual_speed;
use super::trend::{Kind, Movement, Standard, Trend};
use crate::harness::analysis::statistics::{geometric_mean, mean, median};
use crate::harness::analysis::summary::Summary;
use crate::harness::plan::RowKey;
use crate::harness::runs::ByYardstick;

/// A score at a time limit varies far less than a time does.
const LEAST_SCORE_CHANGE: f64 = 0.01;
const SUSPICIOUS_DEVIATIONS: f64 = 3.0;

/// One case in one run.
#[derive(Clone)]
pub struct Sample {
    /// Its place among all runs.
    pub run: usize,
    /// Geometric means over the instances. A solve that reached its limit counts with that time.
    seconds: f64,
    pub yardsticks: Option<ByYardstick<f64>>,
    score: f64,
    is_finished: bool,
}

impl Sample {
    /// `None` if an instance failed.
    pub fn new(run: usize, summary: &Summary) -> Option<Self> {
        let records = &summary.records;
        let of_all = |values: Vec<f64>| {
            let is_whole = values.len() == records.len() && values.iter().all(|&value| value > 0.0);
            geometric_mean(values.into_iter()).filter(|_| is_whole && summary.failures() == 0)
        };
        let yardsticks: ByYardstick<Option<f64>> = std::array::from_fn(|yardstick| {
            let timed = records.iter().filter_map(|record| record.yardsticks);
            of_all(timed.map(|seconds| seconds[yardstick]).collect())
        });
        Some(Self {
            run,
            seconds: of_all(summary.values(|record| record.seconds))?,
            yardsticks: yardsticks
                .iter()
                .all(Option::is_some)
                .then(|| yardsticks.map(Option::unwrap_or_default)),
            score: mean(&summary.scores())?,
            is_finished: summary.finished().count() == records.len(),
        })
    }
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    Seconds,
    Score,
}

#[derive(Serialize)]
pub struct Series {
    #[serde(flatten)]
    pub key: RowKey,
    pub machine: String,
    pub measure: Measure,
    /// Whether the machine's changes of speed have been taken out of the times.
    pub corrected: bool,
    /// The standard deviation of one run, as a share. Not known from a few runs.
    pub noise: Option<f64>,
    /// At least one.
    pub points: Vec<SeriesPoint>,
    pub changes: Vec<Change>,
}

#[derive(Serialize)]
pub struct SeriesPoint {
    pub run: usize,
    pub value: f64,
    /// What the fit makes of it.
    pub level: f64,
    pub outlier: bool,
}

#[derive(Serialize)]
pub struct Change {
    pub kind: Kind,
    /// The first run that moved, and the last. They are the same for a step.
    pub first_run: usize,
    pub last_run: usize,
    pub before: f64,
    pub after: f64,
    pub worse: bool,
    /// Whether it reaches the series's last run, or it took that run to show it.
    pub current: bool,
}

impl Series {
    pub fn last_run(&self) -> usize {
        self.points[self.points.len() - 1].run
    }

    pub fn ends_worse(&self) -> bool {
        self.changes.iter().any(|change| change.current && change.worse)
    }

    /// The last run's change against the level before it, if that is notably for the worse.
    pub fn suspicion(&self, threshold: f64) -> Option<f64> {
        let [.., before, last] = &self.points[..] else { return None };
        let ratio = last.value / before.level;
        let (loss, least) = match self.measure {
            Measure::Seconds => (ratio.ln(), threshold.ln_1p()),
            Measure::Score => (-ratio.ln(), LEAST_SCORE_CHANGE),
        };
        (loss > least.max(SUSPICIOUS_DEVIATIONS * self.noise.unwrap_or(0.0))).then_some(ratio - 1.0)
    }
}

impl Measure {
    /// A score may be 0.
    fn logarithm(self, value: f64) -> f64 {
        if self == Self::Score { value.ln_1p() } else { value.ln() }
    }

    fn value(self, logarithm: f64) -> f64 {
        if self == Self::Score { logarithm.exp_m1() } else { logarithm.exp() }
    }
}

/// One case's samples on one machine, oldest first.
pub struct Course<'a> {
    pub key: &'a RowKey,
    pub machine: String,
    pub samples: Vec<Sample>,
}

impl Course<'_> {
    pub fn times(&self, standard: Standard) -> Series {
        let mut times = self.logarithms(Measure::Seconds, |sample| sample.seconds);
        let yardsticks = self.yardsticks();
        if let Some(yardsticks) = &yardsticks {
            times = at_usual_speed(&times, yardsticks);
        }
        let series = self.series(Measure::Seconds, &times, &Trend::noisy(&times, standard));
        Series { corrected: yardsticks.is_some(), ..series }
    }

    /// A series of logarithms for each, if every finished sample has them. A time limit is the same
    /// at any speed.
    fn yardsticks(&self) -> Option<Vec<Vec<f64>>> {
        let series_of = |yardstick: usize| {
            let seconds = |sample: &Sample| sample.yardsticks.map(|all| all[yardstick]);
            let usual = median(self.samples.iter().filter_map(seconds).collect())?;
            let logarithm = |sample: &Sample| {
                seconds(sample).or((!sample.is_finished).then_some(usual)).map(f64::ln)
            };
            self.samples.iter().map(logarithm).collect()
        };
        let all: ByYardstick<Option<Vec<f64>>> = std::array::from_fn(series_of);
        all.into_iter().collect()
    }

    /// `None` if the score never changes.
    pub fn scores(&self, standard: Standard) -> Option<Series> {
        self.samples.iter().find(|sample| sample.score != self.samples[0].score)?;
        let scores = self.logarithms(Measure::Score, |sample| sample.score);
        // A finished solve always gives the same answer.
        let trend = if self.samples.iter().all(|sample| sample.is_finished) {
            Trend::exact(&scores)
        } else {
            Trend::noisy(&scores, Standard { least_size: LEAST_SCORE_CHANGE, ..standard })
        };
        Some(self.series(Measure::Score, &scores, &trend))
    }

    fn logarithms(&self, measure: Measure, value: fn(&Sample) -> f64) -> Vec<f64> {
        self.samples.iter().map(|sample| measure.logarithm(value(sample))).collect()
    }

    fn series(&self, measure: Measure, logarithms: &[f64], trend: &Trend) -> Series {
        let point = |index: usize| SeriesPoint {
            run: self.samples[index].run,
            value: measure.value(logarithms[index]),
            level: measure.value(trend.levels[index]),
            outlier: trend.outliers[index] > 0.0,
        };
        let change = |movement: &Movement| {
            let before = trend.levels[movement.runs.start() - 1];
            Change {
                kind: movement.kind,
                first_run: self.samples[*movement.runs.start()].run,
                last_run: self.samples[*movement.runs.end()].run,
                before: measure.value(before),
                after: measure.value(before + movement.size),
                worse: (movement.size > 0.0) == (measure == Measure::Seconds),
                current: movement.is_current,
            }
        };
        Series {
            key: self.key.clone(),
            machine: self.machine.clone(),
            measure,
            corrected: false,
            noise: trend.noise,
            points: (0..self.samples.len()).map(point).collect(),
            changes: trend.movements.iter().map(change).collect(),
        }
    }
}
