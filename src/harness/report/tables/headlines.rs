//! The main results of several runs, each with its set and its worst case.

use std::collections::BTreeSet;

use super::baselines::show_ratio;
use super::standings::{show_mean, show_percent};
use crate::Solver;
use crate::harness::analysis::baseline::{Matchup, Overall, matchups, overall};
use crate::harness::analysis::summary::{SameSeed, grouped};
use crate::harness::report::findings::Findings;
use crate::harness::report::table::{Table, TableRow};
use crate::harness::runs::Record;
use crate::model::score::Score;
use crate::model::text::counted;

pub fn headlines(runs: &[Findings]) -> Option<Table> {
    let note = "Speed-ups are geometric means over the configurations that both solvers finish, \
                without any start-up that an external solver leaves out of its own time.";
    let mut rows = Vec::new();
    for findings in runs {
        let all = matchups(&findings.summaries);
        if all.is_empty() {
            rows.extend((0..findings.field.entrants.len()).filter_map(|own| alone(findings, own)));
        }
        let speed_ups = overall(&all, |own| own.speed_up_by_own_clocks().or(own.speed_up()));
        let rivalry =
            |own: &&Matchup| (own.key.solver.clone(), own.key.threads, own.baseline.solver.clone());
        for group in grouped(&all, rivalry) {
            let (solver, threads, baseline) = &group.key;
            let speed_up = speed_ups.iter().find(|Overall { rivalry, .. }| {
                (rivalry.solver, rivalry.threads, rivalry.baseline) == (solver, *threads, baseline)
            });
            rows.extend(race(findings, &group.members, speed_up));
        }
        rows.extend(confident_matches(findings));
    }
    Table::new("Headlines", note, rows)
}

fn row(what: String, over: String, measured: String, worst: String) -> TableRow {
    let row = TableRow::default().cell("what", what).cell("over", over);
    row.cell("measured", measured).cell("worst case", worst)
}

/// Such as `paper: 240 instances, 1 s, 2 threads`.
fn scope<'a>(findings: &Findings, records: impl Iterator<Item = &'a Record> + Clone) -> String {
    let instances: BTreeSet<_> = records.clone().map(|own| (&own.key.config, own.seed)).collect();
    let limit = records.clone().map(|own| own.time_limit).fold(0.0, f64::max);
    let threads =
        counted(records.map(|own| own.key.threads).max().unwrap_or(0), "thread", "threads");
    let instances = counted(instances.len(), "instance", "instances");
    format!("{}: {instances}, {limit} s, {threads}", findings.run.suite)
}

/// The record with the largest share, if that is above 0.
fn largest<'a>(shares: impl Iterator<Item = (f64, &'a Record)>) -> Option<(String, &'a str)> {
    let (share, record) = shares.max_by(|left, right| left.0.total_cmp(&right.0))?;
    (share > 0.0).then(|| (show_percent(share), record.key.config.as_str()))
}

fn shortfall(record: &Record, other: Option<Score>) -> (f64, &Record) {
    (other.unwrap_or_default().shortfall(record.score.unwrap_or_default()), record)
}

/// By its proofs, or against the best known scores if it has no bounds.
fn alone(findings: &Findings, entrant: usize) -> Option<TableRow> {
    let runs = || findings.field.runs_of(entrant);
    let totals = &findings.standings[0].solvers.iter().find(|own| own.entrant == entrant)?.totals;
    let count = |share: f64| share * totals.instances as f64;
    let (measured, worst, measure) = if runs().any(|(_, own, _)| own.upper_bound.is_some()) {
        let above_0 = show_mean(count(totals.mean.proven) - totals.proofs_of_0);
        let of_0 = show_mean(totals.proofs_of_0);
        let proofs =
            format!("proves the best score on {above_0}, and on {of_0} more that no match exists");
        (proofs, largest(runs().map(|(_, own, _)| shortfall(own, own.upper_bound))), "its bound")
    } else {
        let reached =
            format!("has the best known score on {}", show_mean(count(totals.mean.reached)));
        (reached, largest(runs().map(|(contest, own, _)| (contest.gap(own), own))), "it")
    };
    let records: Vec<&Record> = runs().map(|(_, own, _)| own).collect();
    Some(row(
        findings.legend.name(entrant).into(),
        scope(findings, records.iter().copied()),
        measured,
        worst.map_or("none".into(), |(gap, config)| format!("{gap} below {measure} on {config}")),
    ))
}

/// A solver against its baseline. If that is `auto`, it is told from there, and by scores alone:
/// the others end at other results, so their times do not compare.
fn race(
    findings: &Findings,
    matchups: &[&Matchup],
    speed_up: Option<&Overall>,
) -> Option<TableRow> {
    let is_against_auto = matchups[0].baseline.solver == Solver::Auto.name();
    let turned =
        |&SameSeed { own, other }| if is_against_auto { [other, own] } else { [own, other] };
    let pairs: Vec<[&Record; 2]> = matchups.iter().flat_map(|own| &own.pairs).map(turned).collect();
    let [own, other] = pairs.first()?;
    let score = |record: &Record| record.counted(record.score.unwrap_or_default());
    let count = |holds: fn(&Score, &Score) -> bool| {
        pairs.iter().filter(|[own, other]| holds(&score(own), &score(other))).count()
    };
    let [more, less] = if own.first {
        ["the only match", "the other has it"]
    } else {
        ["a higher score", "a lower"]
    };
    let mut measured = format!("{more} on {}, {less} on {}", count(Score::gt), count(Score::lt));
    let losses = pairs.iter().filter(|[own, other]| score(own) < score(other));
    let loss = largest(losses.map(|[own, other]| shortfall(own, other.score)));
    let mut worst = Vec::from_iter(loss.map(|(gap, config)| format!("{gap} lower on {config}")));
    if let Some(Overall { speed_up, worst: least, .. }) = speed_up.filter(|_| !is_against_auto) {
        measured = format!("{} as fast; {measured}", show_ratio(*speed_up));
        worst.insert(0, format!("{} on {}", show_ratio(least.speed_up), least.config));
    }
    Some(row(
        format!("{} against {}", own.key.solver, other.key.solver),
        scope(findings, pairs.iter().flatten().copied()),
        measured,
        if worst.is_empty() { "never lower".into() } else { worst.join("; ") },
    ))
}

/// Each configuration of ledgers counts once.
fn confident_matches(findings: &Findings) -> Option<TableRow> {
    let mut ledgers = Vec::new();
    for summary in &findings.summaries {
        let shares =
            ["confident", "planted"].map(|whole| summary.quality_share("confident_true", whole));
        if let [Some(precision), Some(recall)] = shares {
            ledgers.push((&summary.key.config, [precision, recall]));
        }
    }
    let describe = |which: usize| {
        let mean =
            ledgers.iter().map(|(_, shares)| shares[which]).sum::<f64>() / ledgers.len() as f64;
        let (config, least) = ledgers.iter().min_by(|x, y| x.1[which].total_cmp(&y.1[which]))?;
        Some([show_percent(mean), format!("{} on {config}", show_percent(least[which]))])
    };
    let [precision, least_precision] = describe(0)?;
    let [recall, least_recall] = describe(1)?;
    Some(row(
        "the confident matches of reconcile".into(),
        format!("{}: {} kinds of generated books", findings.run.suite, ledgers.len()),
        format!("{precision} are true, and they are {recall} of the true ones"),
        format!("{least_precision}; {least_recall}"),
    ))
}
