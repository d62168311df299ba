//! Where the time went, and what went wrong.

use std::collections::BTreeMap;

use crate::harness::analysis::summary::{Group, Refutation, Summary, grouped, refutations};
use crate::harness::report::table::{Table, TableRow};
use crate::harness::runs::{Breach, Record};

/// Shorter phases are not listed.
const LEAST_PHASE_PERCENT: f64 = 1.0;

pub fn phases(summaries: &[Summary]) -> Option<Table> {
    let note = "Shares of the time in all phases, summed over threads and instances.";
    Table::new("Phases", note, summaries.iter().filter_map(phases_row))
}

fn phases_row(summary: &Summary) -> Option<TableRow> {
    let shares = shares_of(summary.records.iter().map(|record| &record.effort.phases))?;
    Some(TableRow::of(summary.key).cell("phases", shares))
}

/// Such as `sieve 70%, sort 30%`, of the seconds by phase of several solves.
pub fn shares_of<'a>(solves: impl Iterator<Item = &'a BTreeMap<String, f64>>) -> Option<String> {
    let mut seconds_by_phase = BTreeMap::<&str, f64>::new();
    for (name, seconds) in solves.flatten() {
        *seconds_by_phase.entry(name).or_default() += seconds;
    }
    let total: f64 = seconds_by_phase.values().sum();
    if total <= 0.0 {
        return None;
    }
    let mut longest_first = Vec::from_iter(seconds_by_phase);
    longest_first.sort_by(|(_, left), (_, right)| right.total_cmp(left));
    let mut shares = Vec::new();
    for (name, seconds) in longest_first {
        let percent = 100.0 * seconds / total;
        if percent >= LEAST_PHASE_PERCENT {
            shares.push(format!("{name} {percent:.0}%"));
        }
    }
    Some(shares.join(", "))
}

pub fn failures(records: &[Record]) -> Option<Table> {
    let mut rows = Vec::new();
    for record in records {
        if let Some(error) = &record.error {
            rows.push(failure_row(record, error.clone()));
        }
    }
    for Refutation { refuted, by } in refutations(records) {
        let bound = refuted.claimed_bound().unwrap_or_default();
        let score = by.score.unwrap_or_default();
        let cause = format!("it claims a bound of {bound}, but {} scored {score}", by.key.solver);
        rows.push(failure_row(refuted, cause));
    }
    Table::new(
        "Failures",
        "A failed case has no score and no time. A false bound is no proof.",
        rows,
    )
}

fn failure_row(record: &Record, cause: String) -> TableRow {
    TableRow::of_case(record).cell("status", record.status.to_string()).cell("cause", cause)
}

pub fn conduct(records: &[Record]) -> Option<Table> {
    let breaches = records.iter().flat_map(|record| {
        let unenforced =
            record.unenforced.iter().map(|own| format!("this system could not limit its {own}"));
        record
            .breaches
            .iter()
            .map(Breach::to_string)
            .chain(unenforced)
            .map(move |what| (record, what))
    });
    let kinds = grouped(breaches, |&(record, ref what)| (&record.key.solver, what.clone()));
    let rows = kinds.into_iter().map(|Group { key: (solver, what), members }| {
        TableRow::default()
            .cell("solver", solver.clone())
            .cell("cases", members.len().to_string())
            .cell("first on", members[0].0.key.config.clone())
            .cell("what happened", what)
    });
    Table::new("Conduct", "The run file names each case.", rows)
}
