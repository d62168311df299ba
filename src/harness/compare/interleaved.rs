//! Two binaries, run in turns on the same instances, so that whatever the machine does hits both.
//!
//! Every measurement has a fresh process: a lucky memory layout then counts once, not in every sample.

use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result};

use super::{Comparison, Pair, RISK, Row, Rules, Speed};
use crate::harness::measure::Rig;
use crate::harness::plan::{Case, Plan};
use crate::harness::run_file::Record;
use crate::harness::statistics::Interval;
use crate::harness::summary::grouped;
use crate::harness::worker::Sampling;
use crate::model::random::Random;

/// Pairs of each instance, and at least of each row, at the first look. Each further look doubles them, for the rows that are still unclear.
const FIRST_PAIRS: (usize, usize) = (5, 20);
const LOOKS: usize = 7;
/// Short, so that both halves of a pair meet the same machine.
const SAMPLING: Sampling = Sampling { seconds: 0.004, most: 100 };

struct Trial<'a> {
    cases: Vec<&'a Case>,
    measured: Vec<[Record; 2]>,
}

impl Trial<'_> {
    fn row(&self, rules: Rules, risk: f64) -> Row {
        let pairs: Vec<Pair> = self.measured.iter().map(|[old, new]| (old, new)).collect();
        // Noise only ever adds time, so a process's best sample is its truest.
        let best = |record: &Record| record.finished_in().and(record.histogram.as_ref()?.quantile(0.0));
        let change = |(old, new): &&Pair| Some((best(new)? / best(old)?).ln());
        let by_seed: Vec<Vec<f64>> = grouped(&pairs, |pair| pair.0.seed)
            .iter()
            .map(|(_, own)| own.iter().filter_map(change).collect())
            .collect();
        let strata: Vec<&[f64]> = by_seed.iter().map(Vec::as_slice).collect();
        Row::new(&self.cases[0].key, &pairs, Interval::of_strata(&strata, risk), rules, risk)
    }
}

/// `rigs` are the old and the new binary. Every instance is run at least once, whatever the `budget`.
pub fn compare(
    plan: &Plan,
    rigs: [&Rig; 2],
    rules: Rules,
    budget: Duration,
    progress: &mut dyn FnMut(usize, usize, usize),
) -> Result<Comparison> {
    let (started, mut random) = (Instant::now(), Random::named(&format!("{:?}", SystemTime::now()), 0));
    let mut trials: Vec<Trial> = grouped(&plan.cases, |case| &case.key)
        .into_iter()
        .map(|(_, cases)| Trial { cases, measured: Vec::new() })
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
                let Trial { cases, measured } = &mut trials[index];
                let (case, first) = (cases[measured.len() % cases.len()], random.below(2));
                let measure = |side: usize| rigs[side].measure(case, SAMPLING)?.context("interrupted before a verdict");
                let mut pair = [measure(first)?, measure(1 - first)?];
                pair.rotate_left(first);
                measured.push(pair);
            }
            let has_time = started.elapsed() < budget;
            waiting.retain(|&index| {
                let instances = trials[index].cases.len();
                trials[index].measured.len()
                    < if has_time { (FIRST_PAIRS.0 * instances).max(FIRST_PAIRS.1) << look } else { instances }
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
