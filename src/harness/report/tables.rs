//! The tables of any run.

use std::collections::BTreeMap;

use crate::harness::analysis::published::{self, Published};
use crate::harness::analysis::statistics::{geometric_mean, mean, median, standard_deviation};
use crate::harness::analysis::summary::{Summary, grouped, refutations};
use crate::harness::plan::RowKey;
use crate::harness::report::table::Table;
use crate::harness::runs::{CaseStatus, Record};
use crate::model::size::show_size;
use crate::model::text::{show_seconds, significant};

/// The key's three cells, and then `cells`.
pub fn row(key: &RowKey, cells: impl IntoIterator<Item = Option<String>>) -> Vec<String> {
    let names = [key.config.clone(), key.solver.clone(), key.threads.to_string()];
    names.into_iter().chain(cells.into_iter().map(Option::unwrap_or_default)).collect()
}

pub fn table(
    title: &str,
    note: &str,
    headers: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
) -> Option<Table> {
    Table::new(
        title,
        note,
        &[&["configuration", "solver", "threads"], headers].concat(),
        rows.collect(),
    )
}

fn spread(mean: Option<f64>, deviation: Option<f64>) -> Option<String> {
    Some(format!(
        "{:.1}{}",
        mean?,
        deviation.map_or(String::new(), |deviation| format!(" ± {deviation:.1}"))
    ))
}

fn out_of(count: usize, summary: &Summary) -> Option<String> {
    (count > 0).then(|| format!("{count}/{}", summary.records.len()))
}

fn show_count(count: f64) -> String {
    let power = ((count * 1.0005).max(1.0).log10() as usize / 3).min(4);
    format!(
        "{}{}",
        significant(count / 1000f64.powi(power as i32)),
        ["", "k", "M", "G", "T"][power]
    )
}

fn is_ledger(summary: &Summary) -> bool {
    summary.records.iter().any(|record| !record.quality.is_empty())
}

pub fn results(summaries: &[Summary]) -> Option<Table> {
    let line = |summary: &Summary| {
        let (scores, latency, paper) = (
            summary.scores(),
            summary.latency(),
            published::lookup(&summary.key.config, &summary.key.solver),
        );
        let paper_time = |paper: &Published| {
            if paper.timed_out {
                Some("time-out".into())
            } else {
                paper.seconds_mean.map(show_seconds)
            }
        };
        let [p50, p90, p99, max] =
            [0.5, 0.9, 0.99, 1.0].map(|share| latency.quantile(share).map(show_seconds));
        let cells = [
            spread(mean(&scores), standard_deviation(&scores)),
            paper.and_then(|paper| spread(paper.score_mean, paper.score_sd)),
            summary.mean_gap().map(|_| {
                format!("{}/{}", summary.count(CaseStatus::Optimal), summary.records.len())
            }),
            summary.mean_gap().map(|gap| format!("{gap:.1}")),
            out_of(summary.count(CaseStatus::Limit), summary),
            out_of(
                summary.records.iter().filter(|record| record.status.is_failure()).count(),
                summary,
            ),
            p50,
            p90,
            p99,
            max,
            Some(summary.finished().map(|record| record.samples).sum::<u64>().to_string()),
            paper.and_then(paper_time),
            summary.peak_memory().map(show_size),
            summary.median_counter("steps").map(show_count),
        ];
        row(summary.key, cells)
    };
    let shown = || summaries.iter().filter(|summary| !is_ledger(summary));
    let limits =
        grouped(shown().flat_map(|summary| &summary.records), |record| record.time_limit.to_bits())
            .into_iter()
            .map(|(limit, records)| {
                let name = |record: &&&Record| {
                    record.key.solver.clone()
                        + &record
                            .backend
                            .as_ref()
                            .map_or(String::new(), |backend| format!(" on {backend}"))
                };
                let solvers: Vec<String> =
                    grouped(records, name).into_iter().map(|group| group.0).collect();
                format!("{} s for {}", f64::from_bits(limit), solvers.join(", "))
            });
    let cites_paper = shown()
        .any(|summary| published::lookup(&summary.key.config, &summary.key.solver).is_some());
    let note = format!(
        "Scores are the mean ± standard deviation of all valid answers. Times are of finished solves only; those that reached a time or memory limit \
         are counted as time-outs. Limits: {}. {}",
        limits.collect::<Vec<_>>().join("; "),
        if cites_paper { published::NOTE } else { "" }
    );
    let headers = [
        "score",
        "paper's",
        "proven",
        "gap",
        "time-outs",
        "failed",
        "p50",
        "p90",
        "p99",
        "max",
        "samples",
        "paper's time",
        "memory",
        "steps",
    ];
    table("Results", note.trim_end(), &headers, shown().map(line))
}

pub fn ledgers(summaries: &[Summary]) -> Option<Table> {
    let line = |summary: &Summary| {
        let total = |name: &str| {
            summary
                .values(|record| record.quality.get(name).map(|&count| count as f64))
                .iter()
                .sum::<f64>()
        };
        let share = |part: &str, whole: &str| {
            (total(whole) > 0.0).then(|| format!("{:.1}%", 100.0 * total(part) / total(whole)))
        };
        let cells = [
            Some(format!("{:.0}", total("rows") / summary.records.len() as f64)),
            share("confident_true", "confident"),
            share("confident_true", "planted"),
            share("found_true", "found"),
            share("found_true", "planted"),
            out_of(summary.count(CaseStatus::Limit), summary),
            summary.latency().quantile(0.5).map(show_seconds),
            summary.peak_memory().map(show_size),
        ];
        row(summary.key, cells)
    };
    let note = "A match is true if it holds exactly the rows of a planted one. Precision is the share of reported matches that are true, \
                recall the share of planted matches that are reported. Times include reading both files' text.";
    let headers = [
        "rows",
        "confident: precision",
        "confident: recall",
        "all: precision",
        "all: recall",
        "time-outs",
        "p50",
        "memory",
    ];
    table(
        "Reconciliation",
        note,
        &headers,
        summaries.iter().filter(|summary| is_ledger(summary)).map(line),
    )
}

pub fn baselines(summaries: &[Summary]) -> Option<Table> {
    let line = |summary: &Summary| {
        let name =
            summary.records[0].baseline.as_ref().filter(|&name| *name != summary.key.solver)?;
        let candidates = summaries
            .iter()
            .filter(|other| other.key.config == summary.key.config && other.key.solver == *name);
        let pairs = summary.paired_with(
            candidates.min_by_key(|other| other.key.threads.abs_diff(summary.key.threads))?,
        );
        let timed: Vec<_> = pairs
            .iter()
            .filter_map(|(own, other)| own.finished_in().zip(other.finished_in()))
            .collect();
        let leads: Vec<f64> = pairs
            .iter()
            .map(|(own, other)| own.score.unwrap_or(0) as f64 - other.score.unwrap_or(0) as f64)
            .collect();
        let count = |order| leads.iter().filter(|lead| lead.total_cmp(&0.0) == order).count();
        // When the baseline reached this solver's final score, where this solver needed a second or more for it.
        let sooner: Vec<f64> = pairs
            .iter()
            .filter_map(|(own, other)| {
                let score = own.score.filter(|&score| score > 0)?;
                Some(
                    own.reached(score).filter(|&seconds| seconds >= 1.0)?
                        / other.reached(score).unwrap_or(f64::INFINITY),
                )
            })
            .collect();
        let has_traces = pairs.iter().any(|(_, other)| !other.trace.is_empty());
        let times = |ratio: f64| format!("{}x", significant(ratio));
        let cells = [
            Some(name.clone()),
            geometric_mean(timed.iter().map(|(own, other)| other / own)).map(times),
            Some(format!("{}/{}", timed.len(), pairs.len())),
            Some(format!(
                "{} / {} / {}",
                count(std::cmp::Ordering::Greater),
                count(std::cmp::Ordering::Equal),
                count(std::cmp::Ordering::Less)
            )),
            median(sooner.clone()).filter(|_| has_traces).map(times),
            sooner.into_iter().reduce(f64::min).filter(|_| has_traces).map(times),
        ];
        Some(row(summary.key, cells))
    };
    let note = "The speed-up is the geometric mean over the instances that both finished. Lead: how many times sooner the baseline reached \
                the solver's final score, where the solver needed a second or more for it.";
    let headers = [
        "baseline",
        "speed-up",
        "both finished",
        "higher / same / lower score",
        "baseline's median lead",
        "least lead",
    ];
    table("Against the baselines", note, &headers, summaries.iter().filter_map(line))
}

pub fn phases(summaries: &[Summary]) -> Option<Table> {
    let line = |summary: &Summary| {
        let mut seconds = BTreeMap::<&str, f64>::new();
        summary
            .records
            .iter()
            .flat_map(|record| &record.effort.phases)
            .for_each(|(name, time)| *seconds.entry(name).or_default() += time);
        let (total, mut ranked) = (seconds.values().sum::<f64>(), Vec::from_iter(seconds));
        ranked.sort_by(|x, y| y.1.total_cmp(&x.1));
        let shares: Vec<_> = ranked
            .iter()
            .filter(|phase| phase.1 >= total / 100.0)
            .map(|(name, time)| format!("{name} {:.0}%", 100.0 * time / total))
            .collect();
        (total > 0.0).then(|| row(summary.key, [Some(shares.join(", "))]))
    };
    table(
        "Phases",
        "Shares of the time in all phases, summed over threads and instances.",
        &["phases"],
        summaries.iter().filter_map(line),
    )
}

pub fn failures(records: &[Record]) -> Option<Table> {
    let failed = records.iter().filter_map(|record| Some((record, record.error.clone()?)));
    let refuted = refutations(records).into_iter().map(|(record, best)| {
        let (bound, score) = (record.claimed_bound().unwrap_or(0), best.score.unwrap_or(0));
        (record, format!("it claims a bound of {bound}, but {} scored {score}", best.key.solver))
    });
    let line = |(record, cause): (&Record, String)| {
        row(&record.key, [record.seed.to_string(), record.status.to_string(), cause].map(Some))
    };
    let note = "Invalid answers, crashes and hangs have no score and no time.";
    table("Failures", note, &["seed", "status", "cause"], failed.chain(refuted).map(line))
}
