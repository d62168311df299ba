//! Reconciles a generated ledger, and counts the matches that are true.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::{BANK, LEDGER, Ledger};
use crate::harness::runs::{BANDS, band_key};
use crate::model::error::Error;
use crate::model::solution::Effort;
use crate::reconcile::{JudgedMatch, ReconcileError, Report, Rules, Tolerance, Trust, reconcile};
use crate::statement::{Hints, read_both};
use crate::{Match, Options, Side, Status};

pub struct Trial {
    pub status: Status,
    pub score: u64,
    pub effort: Effort,
    /// With reading both files.
    pub elapsed: Duration,
    pub counts: BTreeMap<String, u64>,
}

impl Ledger {
    /// Reads and matches the files as the command would, and counts the matches that are true.
    pub fn reconcile(&self, options: &Options) -> Result<Trial, Error> {
        let started = Instant::now();
        let hints = Hints { needs_dates: true, ..Hints::default() };
        let files = self.files.each_ref().map(String::as_bytes);
        let [bank, ledger] = read_both(files, &[hints.clone(), hints], options.threads)
            .map_err(|(_, error)| Error::Input(error.to_string()))?;
        let rules = Rules {
            tolerance: Tolerance::Absolute(self.tolerance),
            days: Some(self.window_days),
            ..Rules::default()
        };
        let report = match reconcile(&bank.transactions, &ledger.transactions, &rules, options) {
            Ok(report) => report,
            Err(ReconcileError::Solver(error)) => return Err(error),
            Err(other) => return Err(Error::Input(other.to_string())),
        };
        let elapsed = started.elapsed();
        Ok(Trial {
            counts: self.counts(&report),
            status: report.status,
            score: report.score(),
            effort: report.effort,
            elapsed,
        })
    }

    /// The names are keys in run files.
    fn counts(&self, report: &Report) -> BTreeMap<String, u64> {
        let confident = || report.matches.iter().filter(|found| found.trust == Trust::Confident);
        let is_true = |found: &&JudgedMatch| self.is_true(&found.transactions);
        let sizes = confident().map(|found| size_of(&found.transactions));
        let counts = [
            ("rows", self.events[BANK].len() + self.events[LEDGER].len()),
            ("planted", self.match_sizes.iter().filter(|&&size| size > 0).count()),
            ("found", report.matches.len()),
            ("found_true", report.matches.iter().filter(is_true).count()),
            ("confident", confident().count()),
            ("confident_true", confident().filter(is_true).count()),
            ("rows_in_confident_groups", sizes.filter(|&size| size > 2).sum()),
        ];
        let mut counts: BTreeMap<String, u64> =
            counts.into_iter().map(|(name, count)| (name.into(), count as u64)).collect();
        for found in &report.matches {
            let probability = found.evidence.as_ref().map_or(0.0, |own| own.probability);
            let band =
                BANDS[BANDS.partition_point(|&least| f64::from(least) <= 1000.0 * probability) - 1];
            let stated = (1000.0 * probability).round() as u64;
            for (name, count) in
                [("found", 1), ("true", is_true(&found).into()), ("stated", stated)]
            {
                *counts.entry(band_key(band, name)).or_default() += count;
            }
        }
        counts
    }

    /// Whether it holds all rows of one event, and no others.
    fn is_true(&self, found: &Match) -> bool {
        let event = self.events[BANK][found.a[0]];
        let are_of_event =
            |side| found.side(side).iter().all(|&row| self.events[side][row] == event);
        let has_all = size_of(found) == usize::from(self.match_sizes[event as usize]);
        Side::BOTH.into_iter().all(are_of_event) && has_all
    }
}

fn size_of(found: &Match) -> usize {
    found.a.len() + found.b.len()
}
