//! Scores beside those that the generator has planted.

use crate::harness::analysis::statistics::median;
use crate::harness::analysis::summary::Summary;
use crate::harness::report::table::{Table, TableRow};
use crate::model::generate::Config;
use crate::model::score::Score;
use crate::model::text::show_seconds;

pub fn known_scores(summaries: &[Summary]) -> Option<Table> {
    let note = "Every instance of these configurations holds a solution with the known score; ≥ \
                marks one that others may beat. The time to the first match is the median over \
                all instances, and is left out unless most have one.";
    Table::new("Known scores", note, summaries.iter().filter_map(row))
}

fn row(summary: &Summary) -> Option<TableRow> {
    let config: Config = summary.key.config.parse().ok()?;
    let known = config.known_score().filter(|known| known.score > 0)?;
    let reaching = |least: u64| {
        let count =
            summary.records.iter().filter(|record| record.score >= Some(least.into())).count();
        format!("{count}/{}", summary.records.len())
    };
    let times = summary.values(|record| Some(record.reached(Score::ONE).unwrap_or(f64::INFINITY)));
    let row = TableRow::of(summary.key)
        .cell("known", format!("{}{}", if known.is_optimum { "" } else { "≥ " }, known.score))
        .cell("reached", reaching(known.score))
        .cell("with a match", reaching(1))
        .cell("first match", median(times).filter(|time| time.is_finite()).map(show_seconds));
    Some(row)
}
