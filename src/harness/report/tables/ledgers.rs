//! How well generated ledgers were reconciled.

use super::cells::{is_ledger, out_of};
use crate::harness::analysis::summary::Summary;
use crate::harness::report::table::{Table, TableRow};
use crate::harness::runs::{BANDS, CaseStatus, band_key};
use crate::model::size::show_size;
use crate::model::text::show_seconds;

pub fn ledgers(summaries: &[Summary]) -> Option<Table> {
    let note = "A match is true if it holds exactly the rows of a planted one. Precision is the \
                share of reported matches that are true, recall the share of planted matches that \
                are reported. Chance groups are confident matches of over two rows between \
                unrelated files. Times include reading both files' text.";
    let rows = summaries.iter().filter(|summary| is_ledger(summary)).map(row);
    Table::new("Reconciliation", note, rows)
}

/// Each band of stated probability beside the share of its matches that are true.
pub fn probabilities(summaries: &[Summary]) -> Option<Table> {
    let note = "The matches of all ledgers together, by the probability that they state.";
    let row = |(least, below): (u16, u16)| {
        let total = move |count| -> f64 {
            summaries.iter().map(|summary| summary.quality(&band_key(least, count))).sum()
        };
        let [least, below] = [least, below].map(|end| f64::from(end) / 10.0);
        (total("found") > 0.0).then(|| {
            TableRow::default()
                .cell("probability", format!("{least}% to {below}%"))
                .cell("matches", format!("{:.0}", total("found")))
                .cell("stated", format!("{:.2}%", total("stated") / total("found") / 10.0))
                .cell("true", format!("{:.2}%", 100.0 * total("true") / total("found")))
        })
    };
    let ends = BANDS.into_iter().skip(1).chain([1000]);
    Table::new("Probabilities", note, BANDS.into_iter().zip(ends).filter_map(row))
}

fn row(summary: &Summary) -> TableRow {
    let total = |name| summary.quality(name);
    let share =
        |part, whole| summary.quality_share(part, whole).map(|own| format!("{:.1}%", 100.0 * own));
    let is_unrelated = total("planted") == 0.0 && total("rows") > 0.0;
    let in_chance_groups = is_unrelated
        .then(|| format!("{:.3}%", 100.0 * total("rows_in_confident_groups") / total("rows")));
    TableRow::of(summary.key)
        .cell("rows", format!("{:.0}", total("rows") / summary.records.len() as f64))
        .cell("confident: precision", share("confident_true", "confident"))
        .cell("confident: recall", share("confident_true", "planted"))
        .cell("all: precision", share("found_true", "found"))
        .cell("all: recall", share("found_true", "planted"))
        .cell("rows in chance groups", in_chance_groups)
        .cell("time-outs", out_of(summary.count(CaseStatus::Limit), summary))
        .cell("p50", summary.latency().quantile(0.5).map(show_seconds))
        .cell("memory", summary.peak_memory().map(show_size))
}
