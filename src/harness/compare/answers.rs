//! Regressions in what was answered, whatever the time.

use std::collections::BTreeMap;

use super::Pair;
use crate::harness::analysis::statistics::Interval;
use crate::harness::runs::{CaseStatus, Record};

use crate::harness::analysis::summary::{Group, grouped};

const COLLAPSE: f64 = 0.9;

/// A finished solve always gives the same answer, so one worse answer is proof.
fn worsening(old: &Record, new: &Record) -> Option<&'static str> {
    Some(match new.status {
        CaseStatus::Invalid => "invalid answer",
        _ if old.status.is_failure() => return None,
        CaseStatus::Crash => "crash",
        CaseStatus::Hang => "hang",
        _ if new.claimed_bound().is_some_and(|bound| Some(bound) < old.score)
            && old.status == CaseStatus::Limit =>
        {
            "false bound"
        }
        _ if old.status == CaseStatus::Limit => return None,
        CaseStatus::Limit => "new time-out",
        _ if new.score < old.score => "lower score",
        _ if old.status == CaseStatus::Optimal && new.status != CaseStatus::Optimal => "lost proof",
        _ => return None,
    })
}

pub fn regressions(pairs: &[Pair], risk: f64) -> Vec<String> {
    let mut seeds = BTreeMap::new();
    for (old, new) in pairs {
        // If the old build sometimes reaches the limit too, the case merely lies on the edge.
        let on_edge = || {
            new.status == CaseStatus::Limit
                && pairs
                    .iter()
                    .any(|other| other.0.seed == old.seed && other.0.status == CaseStatus::Limit)
        };
        if let Some(cause) = worsening(old, new).filter(|_| !on_edge()) {
            seeds.entry(cause).or_insert(new.seed);
        }
    }
    // At a limit, even the best of a seed's new scores must not be far below the worst of its old ones.
    for Group { key: seed, members: own } in grouped(pairs, |pair| pair.0.seed) {
        let (old, new) = (
            own.iter().filter_map(|pair| pair.0.score).min(),
            own.iter().filter_map(|pair| pair.1.score).max(),
        );
        if own.iter().any(|pair| pair.0.status == CaseStatus::Limit)
            && old.zip(new).is_some_and(|(old, new)| (new as f64) < COLLAPSE * old as f64)
        {
            seeds.entry("much lower score").or_insert(seed);
        }
    }
    let mut causes: Vec<String> =
        seeds.into_iter().map(|(cause, seed)| format!("{cause} (seed {seed})")).collect();
    // A score at a time limit varies from run to run, so it needs an interval.
    let at_limit = pairs.iter().filter(|pair| pair.0.status == CaseStatus::Limit);
    let changes: Vec<f64> =
        at_limit.filter_map(|(old, new)| Some(new.score? as f64 - old.score? as f64)).collect();
    if Interval::of_trimmed_mean(&changes, risk).is_some_and(|change| change.high < 0.0) {
        causes.push("lower score at the time limit".into());
    }
    causes
}
