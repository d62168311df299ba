//! Two binaries, run in turns on the same instances, so that whatever the machine does hits both.
//!
//! Every pair has fresh processes: a lucky memory layout then counts once, not in every sample.

use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result};

use super::{Comparison, Pair, RISK, Row, Rules, Speed};
use crate::harness::analysis::statistics::{Interval, median};
use crate::harness::analysis::summary::{Group, grouped};
use crate::harness::measure::{Measurement, Runner};
use crate::harness::plan::{Case, Plan};
use crate::harness::runs::Record;
use crate::model::random::Random;

/// Pairs of each instance, and at least of each row, at the first look. Each further look doubles them, for the rows that are still unclear.
const FIRST_PAIRS: (usize, usize) = (5, 20);
const LOOKS: usize = 7;

struct Trial<'a> {
    cases: Vec<&'a Case>,
    measured: Vec<[Record; 2]>,
    /// For each instance, each pair's median log ratio of the new solves to the old ones beside them.
    changes: Vec<Vec<f64>>,
}

impl Trial<'_> {
    /// Measures the next instance, with `runners[first]` going first.
    fn add_pair(&mut self, runners: [&Runner; 2], first: usize) -> Result<()> {
        let instance = self.measured.len() % self.cases.len();
        let case = self.cases[instance];
        anyhow::ensure!(
            case.external.is_none(),
            "{} is the same external solver for both; leave it out with --solver",
            case.key.solver
        );
        let pair =
            Runner::measure_by_turns([runners[first], runners[1 - first]], self.cases[instance])?;
        let mut pair = pair.context("interrupted before a verdict")?;
        pair.rotate_left(first);
        let [
            Measurement { record: old, nanoseconds: before },
            Measurement { record: new, nanoseconds: after },
        ] = pair;
        let ratios = before
            .iter()
            .zip(&after)
            .map(|(&old, &new)| (new.max(1) as f64 / old.max(1) as f64).ln());
        self.changes[instance].extend(
            median(ratios.collect())
                .filter(|_| old.status.is_finished() && new.status.is_finished()),
        );
        self.measured.push([old, new]);
        Ok(())
    }

    fn row(&self, rules: Rules, risk: f64) -> Row {
        let pairs: Vec<Pair> = self.measured.iter().map(|[old, new]| (old, new)).collect();
        let strata: Vec<&[f64]> = self.changes.iter().map(Vec::as_slice).collect();
        Row::new(&self.cases[0].key, &pairs, Interval::of_strata(&strata, risk), rules, risk)
    }
}

/// `runners` are the old and the new binary. Every instance is run at least once, whatever the `budget`.
pub fn compare(
    plan: &Plan,
    runners: [&Runner; 2],
    rules: Rules,
    budget: Duration,
    progress: &mut dyn FnMut(usize, usize, usize),
) -> Result<Comparison> {
    let (started, mut random) =
        (Instant::now(), Random::named(&format!("{:?}", SystemTime::now()), 0));
    let mut trials: Vec<Trial> = grouped(&plan.cases, |case| &case.key)
        .into_iter()
        .map(|Group { members: cases, .. }| Trial {
            changes: vec![Vec::new(); cases.len()],
            cases,
            measured: Vec::new(),
        })
        .collect();
    // Bonferroni's correction, for every row and every look.
    let risk = RISK / (trials.len() * LOOKS) as f64;
    let mut open: Vec<usize> = (0..trials.len()).collect();
    for look in 0..LOOKS {
        progress(look + 1, open.len(), trials.len());
        let mut waiting = open.clone();
        while !waiting.is_empty() {
            random.shuffle(&mut waiting);
            for &index in &waiting {
                trials[index].add_pair(runners, random.below(2))?;
            }
            let has_time = started.elapsed() < budget;
            waiting.retain(|&index| {
                let instances = trials[index].cases.len();
                trials[index].measured.len()
                    < if has_time {
                        (FIRST_PAIRS.0 * instances).max(FIRST_PAIRS.1) << look
                    } else {
                        instances
                    }
            });
        }
        open.retain(|&index| {
            let row = trials[index].row(rules, risk);
            row.speed == Speed::Unclear && row.time_change.is_some() && row.regressions.is_empty()
        });
        if open.is_empty() || started.elapsed() >= budget {
            break;
        }
    }
    Comparison::new(trials.iter().map(|trial| trial.row(rules, risk)).collect(), rules, Vec::new())
}
