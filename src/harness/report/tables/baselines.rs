//! Solvers against their baselines.

use std::cmp::Ordering;

use crate::harness::analysis::baseline::Matchup;
use crate::harness::analysis::statistics::median;
use crate::harness::analysis::summary::Summary;
use crate::harness::report::table::{Table, TableRow};
use crate::model::text::significant;

pub fn by_configuration(summaries: &[Summary]) -> Option<Table> {
    let note = "The speed-up is the geometric mean over the instances that both finished. Lead: \
                how many times sooner the baseline reached the solver's final score, where the \
                solver needed a second or more for it.";
    let matchups = summaries.iter().filter_map(|summary| Matchup::of(summary, summaries));
    Table::new("Against the baselines", note, matchups.map(matchup_row))
}

fn matchup_row(matchup: Matchup) -> TableRow {
    let scores = [Ordering::Greater, Ordering::Equal, Ordering::Less]
        .map(|order| matchup.count_scores(order).to_string());
    let leads = matchup.leads();
    TableRow::of(matchup.key)
        .cell("baseline", matchup.baseline.solver.clone())
        .cell("speed-up", matchup.speed_up().map(show_ratio))
        .cell("both finished", format!("{}/{}", matchup.speed_ups().count(), matchup.pairs.len()))
        .cell("higher / same / lower score", scores.join(" / "))
        .cell("baseline's median lead", median(leads.clone()).map(show_ratio))
        .cell("least lead", leads.into_iter().reduce(f64::min).map(show_ratio))
}

fn show_ratio(ratio: f64) -> String {
    format!("{}x", significant(ratio))
}
