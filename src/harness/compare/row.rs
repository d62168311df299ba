//! The verdict on one configuration, solver and thread count.

use serde::Serialize;

use super::answers;
use super::findings::{Obstacle, Regression};
use super::pair::Pair;
use super::rules::{Metric, Rules};
use crate::harness::analysis::statistics::{Interval, geometric_mean, mean, median};
use crate::harness::plan::RowKey;
use crate::harness::runs::Record;

/// Peak memory moves in whole huge pages, so it has its own threshold and floor.
const MEMORY_THRESHOLD: f64 = 0.10;
const MEMORY_FLOOR_BYTES: f64 = (8 << 20) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Speed {
    Slower,
    Faster,
    /// Not slower by as much as the threshold.
    Same,
    Unclear,
}

impl Speed {
    /// Only a whole interval decides, so noise makes a row unclear rather than slower.
    fn of(change: Option<Interval>, Rules { threshold, .. }: Rules) -> Self {
        match change {
            Some(change) if change.low > threshold => Self::Slower,
            Some(change) if change.high < -threshold => Self::Faster,
            Some(change) if change.high <= threshold => Self::Same,
            _ => Self::Unclear,
        }
    }
}

/// Of one solve: the geometric mean over a row's instances.
#[derive(Serialize)]
pub struct Instructions {
    pub old: f64,
    pub new: f64,
    /// The SIMD path that the new build ran.
    pub simd: Option<String>,
}

#[derive(Serialize)]
pub struct Row {
    #[serde(flatten)]
    pub key: RowKey,
    pub pairs: usize,
    pub old_seconds: Option<f64>,
    /// The old time, changed by the estimate.
    pub new_seconds: Option<f64>,
    pub old_score: Option<f64>,
    pub new_score: Option<f64>,
    /// Why an instance failed in both.
    pub failure: Option<String>,
    /// Whether any instance has a result of both builds.
    pub compared: bool,
    /// Why the first instance that lacks one does.
    pub obstacle: Option<Obstacle>,
    /// Relative, as are the other changes: 0.1 is 10% more.
    pub time_change: Option<Interval>,
    pub instructions: Option<Instructions>,
    pub instruction_change: Option<f64>,
    /// By the comparison's metric.
    pub speed: Speed,
    pub work_change: Option<f64>,
    pub memory_change: Option<f64>,
    /// Empty unless this row has regressed.
    pub regressions: Vec<Regression>,
    /// Whether it cannot pass, since it looks slower without proof or an instance fails in both.
    pub undecided: bool,
}

impl Row {
    /// `log_change` is in the rules' metric; `risk` is this row's share of the whole.
    pub(super) fn new(
        key: &RowKey,
        pairs: &[Pair],
        log_change: Option<Interval>,
        rules: Rules,
        risk: f64,
    ) -> Self {
        let timed: Vec<Pair> =
            pairs.iter().copied().filter(|pair| pair.time_ratio().is_some()).collect();
        let change = log_change.map(|change| change.map(f64::exp_m1));
        let speed = Speed::of(change, rules);
        let is_timed = rules.metric == Metric::Time;
        let time_change = change.filter(|_| is_timed);
        // On more threads, the work that is abandoned depends on timing. Instructions measure work
        // better than steps do.
        let work_change = if key.threads == 1 && is_timed { work_change(&timed) } else { None };
        let memory = MedianMemory::of(&timed);

        let mut regressions = answers::regressions(pairs, risk);
        if speed == Speed::Slower {
            regressions.push(if is_timed {
                Regression::Slower
            } else {
                Regression::MoreInstructions
            });
        }
        // More but cheaper steps are a fair trade, if the time shows it.
        if work_change.is_some_and(|change| change > rules.threshold) && speed != Speed::Faster {
            regressions.push(Regression::MoreWork);
        }
        if memory.is_some_and(|memory| memory.has_grown(rules)) {
            regressions.push(Regression::MoreMemory);
        }

        let old_seconds =
            geometric_mean(timed.iter().filter_map(|pair| pair.old.seconds)).filter(|_| is_timed);
        let new_seconds =
            old_seconds.zip(time_change).map(|(old, change)| old * (1.0 + change.estimate));
        let failure = pairs.iter().find_map(failure_in_both);
        let looks_slower = change.is_some_and(|change| change.estimate > rules.threshold);
        Self {
            undecided: regressions.is_empty() && (looks_slower || failure.is_some()),
            key: key.clone(),
            pairs: pairs.len(),
            old_seconds,
            new_seconds,
            old_score: mean_score(pairs.iter().map(|pair| pair.old)),
            new_score: mean_score(pairs.iter().map(|pair| pair.new)),
            failure,
            compared: pairs.iter().any(Pair::has_both_answers),
            obstacle: pairs.iter().find_map(failure_of_old),
            time_change,
            instructions: None,
            instruction_change: change.filter(|_| !is_timed).map(|change| change.estimate),
            speed,
            work_change,
            memory_change: memory.map(|memory| memory.new / memory.old - 1.0),
            regressions,
        }
    }

    pub fn has_regressed(&self) -> bool {
        !self.regressions.is_empty()
    }

    /// Whether more samples could still change the verdict.
    pub fn is_unclear(&self) -> bool {
        self.speed == Speed::Unclear && self.time_change.is_some() && !self.has_regressed()
    }
}

/// Steps repeat exactly on one thread, so their change needs no interval.
fn work_change(pairs: &[Pair]) -> Option<f64> {
    let steps = |record: &Record| Some(record.steps()?.max(1) as f64);
    let ratios = pairs.iter().filter_map(|pair| Some(steps(pair.new)? / steps(pair.old)?));
    Some(geometric_mean(ratios)? - 1.0)
}

fn mean_score<'a>(records: impl Iterator<Item = &'a Record>) -> Option<f64> {
    let scores: Vec<f64> = records.filter_map(|record| Some(record.score?.as_float())).collect();
    mean(&scores)
}

fn failure_in_both(pair: &Pair) -> Option<String> {
    let cause = || pair.new.error.clone().unwrap_or_else(|| pair.new.status.to_string());
    (pair.old.status.is_failure() && pair.new.status.is_failure()).then(cause)
}

fn failure_of_old(&Pair { old, .. }: &Pair) -> Option<Obstacle> {
    let cause = || old.error.clone().unwrap_or_else(|| old.status.to_string());
    old.status.is_failure().then(|| Obstacle::OldFailed { seed: old.seed, cause: cause() })
}

/// Of the peak bytes, over the pairs in which both are known.
#[derive(Clone, Copy)]
struct MedianMemory {
    old: f64,
    new: f64,
}

impl MedianMemory {
    fn of(pairs: &[Pair]) -> Option<Self> {
        let (old, new) = pairs
            .iter()
            .filter_map(|pair| Some((pair.old.peak_memory? as f64, pair.new.peak_memory? as f64)))
            .unzip();
        Some(Self { old: median(old)?, new: median(new)? })
    }

    fn has_grown(self, rules: Rules) -> bool {
        let allowed_share = MEMORY_THRESHOLD.max(rules.threshold);
        self.new - self.old > MEMORY_FLOOR_BYTES.max(self.old * allowed_share)
    }
}
