//! A solver against the baseline that its suite names.

use std::cmp::Ordering;

use super::statistics::geometric_mean;
use super::summary::{SameSeed, Summary};
use crate::harness::plan::RowKey;

/// A lead counts where the solver needed this long. Below it, start-up would decide the ratio.
const LEAD_COUNTS_FROM_SECONDS: f64 = 1.0;

/// A solver and its baseline on one configuration.
pub struct Matchup<'a> {
    pub key: &'a RowKey,
    pub baseline: &'a RowKey,
    /// `own` is the solver's record, and `other` the baseline's.
    pub pairs: Vec<SameSeed<'a>>,
}

/// `None` also for the baseline itself.
fn baseline_name<'a>(summary: &Summary<'a>) -> Option<&'a str> {
    summary.records[0].baseline.as_deref().filter(|&name| name != summary.key.solver)
}

impl<'a> Matchup<'a> {
    /// Against the baseline's row with the nearest thread count.
    pub fn of(summary: &Summary<'a>, all: &[Summary<'a>]) -> Option<Self> {
        let name = baseline_name(summary)?;
        let key = summary.key;
        let baseline = all
            .iter()
            .filter(|other| other.key.config == key.config && other.key.solver == name)
            .min_by_key(|other| other.key.threads.abs_diff(key.threads))?;
        Some(Self { key, baseline: baseline.key, pairs: summary.paired_with(baseline) })
    }

    /// The baseline's time over the solver's, on each instance that both finished.
    pub fn speed_ups(&self) -> impl Iterator<Item = f64> {
        self.pairs
            .iter()
            .filter_map(|pair| Some(pair.other.finished_in()? / pair.own.finished_in()?))
    }

    pub fn speed_up(&self) -> Option<f64> {
        geometric_mean(self.speed_ups())
    }

    /// On how many instances the solver's score compares so with the baseline's. No answer scores 0.
    pub fn count_scores(&self, order: Ordering) -> usize {
        let compare =
            |pair: &SameSeed| pair.own.score.unwrap_or(0).cmp(&pair.other.score.unwrap_or(0));
        self.pairs.iter().filter(|pair| compare(pair) == order).count()
    }

    /// How many times sooner the baseline reached the solver's final score; 0 if it never did. That
    /// compares solvers that run to their limit, whose times say nothing. It needs the baseline's
    /// traces.
    pub fn leads(&self) -> Vec<f64> {
        let has_traces = self.pairs.iter().any(|pair| !pair.other.trace.is_empty());
        if has_traces { self.pairs.iter().filter_map(lead).collect() } else { Vec::new() }
    }
}

fn lead(pair: &SameSeed) -> Option<f64> {
    let score = pair.own.score.filter(|&score| score > 0)?;
    let needed = pair.own.reached(score).filter(|&seconds| seconds >= LEAD_COUNTS_FROM_SECONDS)?;
    Some(needed / pair.other.reached(score).unwrap_or(f64::INFINITY))
}
