//! Two stored runs. They were not interleaved, so a change in the machine shows as a change in the code.

use std::collections::BTreeMap;

use super::{Comparison, Pair, RISK, Row, Rules};
use crate::harness::run_file::{Key, Record, Run};
use crate::harness::statistics::Interval;
use crate::harness::summary::summarise;

/// With fewer instances, the interval comes from the spread of each one's samples instead.
const ENOUGH_INSTANCES: usize = 5;
/// A median's standard error, for each unit of the quartiles' distance, from one sample.
const ERROR_PER_SPREAD: f64 = 0.93;

pub fn compare(old: &Run, new: &Run, rules: Rules) -> Comparison {
    let (before, after) = (summarise(&old.records), summarise(&new.records));
    let mut warnings = Vec::new();
    let mut warn = |what: &str, old: String, new: String| {
        warnings.extend((old != new).then(|| format!("{what} differ: {old}, then {new}")))
    };
    warn("the machines", old.machine.to_string(), new.machine.to_string());
    warn("the suites", old.suite.clone(), new.suite.clone());
    let distinct = |run: &Run, of: fn(&Record) -> String| {
        Vec::from_iter(run.records.iter().map(of).collect::<std::collections::BTreeSet<_>>()).join(" and ")
    };
    warn(
        "the threads",
        distinct(old, |record| record.key.threads.to_string()),
        distinct(new, |record| record.key.threads.to_string()),
    );
    warn(
        "the time limits",
        distinct(old, |record| format!("{} s", record.time_limit)),
        distinct(new, |record| format!("{} s", record.time_limit)),
    );
    if old.suite == new.suite && old.fingerprint != new.fingerprint {
        warnings.push("the runs differ in their cases or settings".into());
    }

    let (by_key, risk) = (
        after.iter().map(|summary| (summary.key, summary)).collect::<BTreeMap<_, _>>(),
        RISK / before.len().max(1) as f64,
    );
    let same_but_threads = |x: &Key, y: &Key| (&x.config, &x.solver) == (&y.config, &y.solver);
    let rows = before.iter().map(|summary| {
        // A default thread count follows the machine: that has had its warning, and is no missing case.
        let is_only = || before.iter().filter(|other| same_but_threads(other.key, summary.key)).count() == 1;
        let other = by_key
            .get(summary.key)
            .copied()
            .or_else(|| after.iter().find(|other| same_but_threads(other.key, summary.key) && is_only()));
        let mut pairs = other.map_or(Vec::new(), |other| summary.paired_with(other));
        pairs.retain(|(old, new)| old.instance == new.instance);
        let mut row = Row::new(summary.key, &pairs, log_change(&pairs, risk), rules, risk);
        if pairs.len() < summary.records.len() {
            row.regressions.push(format!(
                "missing {} of {} instances",
                summary.records.len() - pairs.len(),
                summary.records.len()
            ));
        }
        row
    });
    let mut rows: Vec<Row> = rows.collect();
    // A new case has nothing to be slower than, but its answers must be valid.
    for summary in after.iter().filter(|summary| before.iter().all(|other| other.key != summary.key)) {
        let row = Row::new(summary.key, &summary.paired_with(summary), None, rules, risk);
        rows.extend((!row.regressions.is_empty()).then_some(row));
    }
    Comparison::new(rows, rules, warnings)
}

fn log_change(pairs: &[Pair], risk: f64) -> Option<Interval> {
    let timed: Vec<_> = pairs
        .iter()
        .filter_map(|&(old, new)| Some(((new.finished_in()? / old.finished_in()?).ln(), [old, new])))
        .collect();
    let changes: Vec<f64> = timed.iter().map(|pair| pair.0).collect();
    let across = Interval::of_trimmed_mean(&changes, risk)?;
    let records = || timed.iter().flat_map(|pair| pair.1);
    let freedom = records().map(|record| record.samples.saturating_sub(1) as usize).min()?;
    if changes.len() >= ENOUGH_INSTANCES || freedom < changes.len() {
        return Some(across);
    }
    let variance = |record: &Record| {
        let latency = record.histogram.as_ref()?;
        Some(
            (ERROR_PER_SPREAD * (latency.quantile(0.75)? / latency.quantile(0.25)?).ln()).powi(2)
                / record.samples as f64,
        )
    };
    let within = records().filter_map(variance).sum::<f64>().sqrt() / changes.len() as f64;
    let between =
        crate::harness::statistics::standard_deviation(&changes).unwrap_or(0.0) / (changes.len() as f64).sqrt();
    Some(Interval::around(across.estimate, within.max(between), freedom, risk))
}
