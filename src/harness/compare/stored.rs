//! Two stored runs. They were not interleaved, so a change in the machine shows as a change in the code.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::{Comparison, Pair, RISK, Row, Rules};
use crate::harness::analysis::statistics::{Interval, standard_deviation};
use crate::harness::analysis::summary::{Refutation, Summary, refutations, summarise};
use crate::harness::plan::RowKey;
use crate::harness::runs::{Record, Run};

/// With fewer instances, their spread says too little, and each is taken to be at least this noisy.
const ENOUGH_INSTANCES: usize = 5;
const ASSUMED_NOISE: f64 = 0.1;
const ASSUMED_FREEDOM: usize = 10;
/// One instance that is this many times slower is no noise, though the trimmed mean would ignore it.
const CLIFF: f64 = 5.0;

pub fn compare(old: &Run, new: &Run, rules: Rules) -> Result<Comparison> {
    let (before, after) = (summarise(&old.records), summarise(&new.records));
    let mut warnings = Vec::new();
    let mut warn = |what: &str, old: String, new: String| {
        warnings.extend((old != new).then(|| format!("{what} differ: {old}, then {new}")))
    };
    warn("the machines", old.machine.to_string(), new.machine.to_string());
    warn("the suites", old.suite.clone(), new.suite.clone());
    let distinct = |run: &Run, of: fn(&Record) -> String| {
        Vec::from_iter(run.records.iter().map(of).collect::<BTreeSet<_>>()).join(" and ")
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
    let same_but_threads =
        |x: &RowKey, y: &RowKey| (&x.config, &x.solver) == (&y.config, &y.solver);
    let rows = before.iter().map(|summary| {
        // A default thread count follows the machine: that has had its warning, and is no missing case.
        let is_only =
            || before.iter().filter(|other| same_but_threads(other.key, summary.key)).count() == 1;
        let other = by_key.get(summary.key).copied().or_else(|| {
            after.iter().find(|other| same_but_threads(other.key, summary.key) && is_only())
        });
        let mut pairs = other.map_or(Vec::new(), |other| paired(summary, other));
        pairs.retain(|(old, new)| old.instance == new.instance);
        let mut row = Row::new(summary.key, &pairs, log_change(&pairs, risk), rules, risk);
        let is_cliff = |(old, new): &&Pair| {
            old.finished_in()
                .zip(new.finished_in())
                .is_some_and(|(old, new)| new > CLIFF.max(1.0 + rules.threshold) * old)
        };
        row.regressions.extend(
            pairs
                .iter()
                .find(is_cliff)
                .map(|pair| format!("many times slower (seed {})", pair.0.seed)),
        );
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
    for summary in
        after.iter().filter(|summary| before.iter().all(|other| other.key != summary.key))
    {
        let row = Row::new(summary.key, &paired(summary, summary), None, rules, risk);
        rows.extend((!row.regressions.is_empty()).then_some(row));
    }
    for Refutation { refuted: record, .. } in refutations(&new.records) {
        let row = rows.iter_mut().find(|row| row.key == record.key && row.regressions.is_empty());
        row.into_iter()
            .for_each(|row| row.regressions.push(format!("false bound (seed {})", record.seed)));
    }
    Comparison::new(rows, rules, warnings)
}

fn paired<'a>(old: &Summary<'a>, new: &Summary<'a>) -> Vec<Pair<'a>> {
    old.paired_with(new).iter().map(|pair| (pair.own, pair.other)).collect()
}

fn log_change(pairs: &[Pair], risk: f64) -> Option<Interval> {
    let changes: Vec<f64> = pairs
        .iter()
        .filter_map(|(old, new)| Some((new.finished_in()? / old.finished_in()?).ln()))
        .collect();
    let across = Interval::of_trimmed_mean(&changes, risk)?;
    let error = standard_deviation(&changes).unwrap_or(0.0).max(ASSUMED_NOISE)
        / (changes.len() as f64).sqrt();
    Some(if changes.len() >= ENOUGH_INSTANCES {
        across
    } else {
        Interval::around(across.estimate, error, ASSUMED_FREEDOM, risk)
    })
}
