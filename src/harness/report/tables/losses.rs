//! Where the default solver loses.

use std::cmp::Ordering;

use super::baselines::show_ratio;
use crate::Solver;
use crate::harness::analysis::baseline::Matchup;
use crate::harness::report::table::{Table, TableRow};
use crate::harness::runs::Record;
use crate::model::score::Score;

fn score(record: &Record) -> Score {
    record.score.unwrap_or_default()
}

pub fn losses(matchups: &[Matchup]) -> Option<Table> {
    let note = "Each instance on which a solver that is compared with auto, on as many threads, \
                scores higher, proves what auto does not, or ends with the same result sooner.";
    let is_auto = |solver: &str| solver == Solver::Auto.name();
    let mut rows = Vec::new();
    for matchup in matchups {
        for pair in
            matchup.pairs.iter().filter(|pair| pair.own.key.threads == pair.other.key.threads)
        {
            if is_auto(&matchup.key.solver) {
                rows.extend(loss_row(pair.own, pair.other));
            } else if is_auto(&matchup.baseline.solver) {
                rows.extend(loss_row(pair.other, pair.own));
            }
        }
    }
    Table::new("Where auto loses", note, rows)
}

fn loss_row(auto: &Record, rival: &Record) -> Option<TableRow> {
    let how = match score(rival).cmp(&score(auto)) {
        Ordering::Less => return None,
        Ordering::Greater => format!("a score of {} to {}", score(rival), score(auto)),
        Ordering::Equal if rival.is_proven() && !auto.is_proven() => "a proof".into(),
        Ordering::Equal => {
            let lead = auto.finished_in()? / rival.finished_in()?;
            let is_sooner = rival.status == auto.status && lead > 1.0;
            is_sooner.then(|| format!("{} sooner", show_ratio(lead)))?
        }
    };
    Some(TableRow::of_case(rival).cell("wins by", how))
}
