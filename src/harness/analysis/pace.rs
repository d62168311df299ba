//! Scaling of runs that end at their limit, and so all take the same time.

use super::statistics::{geometric_mean, mean};
use super::summary::{SameSeed, Summary, grouped};
use crate::harness::plan::RowKey;
use crate::harness::runs::{CaseStatus, Record};

pub struct Pace<'a> {
    pub key: &'a RowKey,
    pub steps_per_second: Option<f64>,
    /// The mean over the instances of the highest score that all thread counts reach.
    pub target: f64,
    pub seconds_to_target: Option<f64>,
    /// Both against the fewest threads.
    pub steps_ratio: Option<f64>,
    pub speed_up: Option<f64>,
}

/// For each thread count of a solver that reaches its limit on a configuration at any of them.
pub fn paces<'a>(summaries: &[Summary<'a>]) -> Vec<Pace<'a>> {
    let mut paces = Vec::new();
    for mut group in grouped(summaries, |summary| (&summary.key.config, &summary.key.solver)) {
        group.members.sort_by_key(|summary| summary.key.threads);
        if group.members.iter().any(|summary| summary.count(CaseStatus::Limit) > 0) {
            paces.extend(group.members.iter().map(|summary| Pace::new(summary, &group.members)));
        }
    }
    paces
}

impl<'a> Pace<'a> {
    /// `all` are the summaries at each thread count, ascending.
    fn new(summary: &Summary<'a>, all: &[&Summary<'a>]) -> Self {
        let target = |record: &Record| {
            let records = all.iter().flat_map(|summary| &summary.records);
            let alike = records
                .filter(|own| (own.seed, own.solver_seed) == (record.seed, record.solver_seed));
            alike.filter_map(|own| own.score).min().unwrap_or_default()
        };
        let rate = |record: &Record| Some(record.steps()? as f64 / record.seconds?);
        // Without a trace, all that is known is that the score was there in the end.
        let time =
            |record: &Record| record.reached(target(record)).filter(|_| !record.trace.is_empty());
        let pairs =
            if summary.key == all[0].key { Vec::new() } else { summary.paired_with(all[0]) };
        let ratio =
            |of: &dyn Fn(&SameSeed) -> Option<f64>| geometric_mean(pairs.iter().filter_map(of));
        Self {
            key: summary.key,
            steps_per_second: geometric_mean(summary.values(rate).into_iter()),
            target: mean(&summary.values(|record| Some(target(record).as_float()))).unwrap_or(0.0),
            seconds_to_target: geometric_mean(summary.values(time).into_iter()),
            steps_ratio: ratio(&|pair| Some(rate(pair.own)? / rate(pair.other)?)),
            speed_up: ratio(&|pair| Some(time(pair.other)? / time(pair.own)?)),
        }
    }
}
