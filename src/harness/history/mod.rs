//! Each case over many commits: its steps, and the slow drift that no gate of two builds can see.
//!
//! This file sorts the runs into [`series`]. [`trend`] finds their changes, from their [`noise`]
//! and a fit by [`segments`]. [`pages`] shows the result.

mod noise;
pub mod pages;
mod segments;
mod series;
mod speed;
mod trend;

#[cfg(test)]
mod tests;

use jiff::Timestamp;
use serde::{Serialize, Serializer};

use crate::harness::analysis::summary::{Summary, grouped, summarise};
use crate::harness::plan::RowKey;
use crate::harness::runs::{NamedRun, Run};
use crate::model::text::show_change;
use series::{Course, Sample, Series};
use trend::Standard;

/// Of a false change anywhere in a history whose noise is a bell curve. Real noise has more tail.
const RISK: f64 = 0.02;
/// Once so many runs have a yardstick, they are better judged without those that lack one.
const ENOUGH_WITH_YARDSTICK: usize = 10;

#[derive(Serialize)]
pub struct History {
    /// Whether the newest run is a step or a drift for the worse, or a case has begun to fail.
    pub regressed: bool,
    threshold: f64,
    pub warnings: Vec<Warning>,
    /// Oldest first. Series name a run by its place here.
    runs: Vec<RunLabel>,
    /// The last run of the newest commit on each machine.
    newest: Vec<usize>,
    failures: Vec<Failure>,
    series: Vec<Series>,
}

#[derive(Serialize)]
struct RunLabel {
    file: String,
    commit: String,
    compiler: String,
    started: String,
}

/// A case without a result in one run.
#[derive(Serialize)]
struct Failure {
    #[serde(flatten)]
    key: RowKey,
    run: usize,
    cause: String,
    /// Whether the case had a result the time before.
    new: bool,
}

/// What the newest run could not be judged on.
#[derive(Debug, thiserror::Error)]
pub enum Warning {
    #[error("{0} has no earlier run on this machine, with these instances and limits")]
    NoPast(RowKey),
    #[error("{0} is missing from the newest run")]
    Missing(RowKey),
    #[error("{0} still fails")]
    StillFails(RowKey),
    #[error("{key} has moved by {}, which may yet be noise", show_change(*change))]
    Unconfirmed { key: RowKey, change: f64 },
    #[error("{0} counts as the newest run by its start alone: it lacks the time of its commit")]
    Undated(String),
}

impl Serialize for Warning {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{name}: {time:?} is not a time")]
pub struct BadTime {
    name: String,
    time: String,
}

/// One case in one run.
struct Appearance<'a> {
    run: usize,
    machine: String,
    summary: Summary<'a>,
}

impl History {
    /// There must be at least one of `runs`. `threshold` is the least relative change that matters.
    pub fn new(runs: Vec<NamedRun>, threshold: f64) -> Result<Self, BadTime> {
        let runs = in_order_of_commits(runs)?;
        let newest = newest_runs(&runs);
        let missing = newest.iter().flat_map(|&run| missing_cases(&runs[..=run]));
        let mut history = Self {
            regressed: false,
            threshold,
            warnings: missing.chain(doubt_about_order(&runs)).collect(),
            newest,
            runs: runs.iter().map(RunLabel::new).collect(),
            failures: Vec::new(),
            series: Vec::new(),
        };
        let appearances = appearances(&runs);
        let mut courses = Vec::new();
        for alike in grouped(&appearances, |appearance| appearance.conditions()) {
            courses.extend(history.courses(&alike.members));
        }
        let standard =
            Standard { least_size: threshold.ln_1p(), risk: RISK / courses.len() as f64 };
        for course in courses {
            history.series.push(course.times(standard));
            history.series.extend(course.scores(standard));
        }
        history.judge_newest();
        Ok(history)
    }

    fn judge_newest(&mut self) {
        for failure in self.failures.iter().filter(|failure| self.newest.contains(&failure.run)) {
            self.regressed |= failure.new;
            self.warnings.extend((!failure.new).then(|| Warning::StillFails(failure.key.clone())));
        }
        for series in self.series.iter().filter(|series| self.newest.contains(&series.last_run())) {
            let key = series.key.clone();
            if series.ends_worse() {
                self.regressed = true;
            } else if let Some(change) = series.suspicion(self.threshold) {
                self.warnings.push(Warning::Unconfirmed { key, change });
            } else if series.points.len() == 1 {
                self.warnings.push(Warning::NoPast(key));
            }
        }
    }

    /// Also notes the failures among the `appearances`.
    fn courses<'a>(&mut self, appearances: &[&Appearance<'a>]) -> Vec<Course<'a>> {
        let mut samples = Vec::new();
        let mut failed_before = false;
        for Appearance { run, summary, .. } in appearances {
            let sample = Sample::new(*run, summary);
            if sample.is_none() {
                let error = summary.records.iter().find_map(|record| record.error.clone());
                let cause = error.unwrap_or("it has no time".into());
                let key = summary.key.clone();
                self.failures.push(Failure { key, run: *run, cause, new: !failed_before });
            }
            failed_before = sample.is_none();
            samples.extend(sample);
        }
        let before_yardsticks = samples.iter().take_while(|sample| sample.yardsticks.is_none());
        let start = before_yardsticks.count();
        let mut later = Vec::new();
        if start > 0 && samples.len() - start >= ENOUGH_WITH_YARDSTICK {
            later = samples[start..].to_vec();
            // The two overlap, or a step between them would be lost.
            samples.truncate(start + trend::SHORTEST_LEVEL);
        }
        let Appearance { machine, summary, .. } = appearances[0];
        let parts = [samples, later].into_iter().filter(|samples| !samples.is_empty());
        parts
            .map(|samples| Course { key: summary.key, machine: machine.clone(), samples })
            .collect()
    }
}

impl RunLabel {
    fn new(NamedRun { name, run }: &NamedRun) -> Self {
        Self {
            file: name.clone(),
            commit: run.build.commit.clone(),
            compiler: run.build.compiler.clone(),
            started: run.started.clone(),
        }
    }
}

impl Appearance<'_> {
    /// What must be the same for two to compare.
    fn conditions(&self) -> (&str, &RowKey, Vec<(&str, u64)>) {
        let records = self.summary.records.iter();
        let instances = records.map(|record| (&record.instance[..], record.time_limit.to_bits()));
        let mut instances: Vec<_> = instances.collect();
        instances.sort_unstable();
        (&self.machine, self.summary.key, instances)
    }
}

fn appearances(runs: &[NamedRun]) -> Vec<Appearance<'_>> {
    let mut appearances = Vec::new();
    for (place, NamedRun { run, .. }) in runs.iter().enumerate() {
        for summary in summarise(&run.records) {
            appearances.push(Appearance { run: place, machine: run.machine.to_string(), summary });
        }
    }
    appearances
}

/// Past commits may be measured later, so the start of a run only stands in for its commit's time.
fn in_order_of_commits(runs: Vec<NamedRun>) -> Result<Vec<NamedRun>, BadTime> {
    let mut timed = Vec::new();
    for named in runs {
        let parse = |time: &String| {
            let fault = || BadTime { name: named.name.clone(), time: time.clone() };
            time.parse::<Timestamp>().map_err(|_| fault())
        };
        let started = parse(&named.run.started)?;
        let committed = named.run.build.committed.as_ref().map_or(Ok(started), parse)?;
        timed.push(([committed, started], named));
    }
    timed.sort_by_key(|(times, _)| *times);
    Ok(timed.into_iter().map(|(_, named)| named).collect())
}

fn newest_runs(runs: &[NamedRun]) -> Vec<usize> {
    let build = |place: usize| &runs[place].run.build;
    let last = runs.len() - 1;
    let of_commit = (0..=last).rev().take_while(|&place| build(place).commit == build(last).commit);
    let by_machine = grouped(of_commit, |&place| runs[place].run.machine.to_string());
    by_machine.iter().map(|machine| machine.members[0]).collect()
}

/// An old build that is measured today would pass for the newest.
fn doubt_about_order(runs: &[NamedRun]) -> Option<Warning> {
    let is_dated = |named: &NamedRun| named.run.build.committed.is_some();
    let last = runs.last().filter(|last| !is_dated(last) && runs.iter().any(is_dated))?;
    Some(Warning::Undated(last.name.clone()))
}

/// Those that the last of `runs` lacks, but the one before it of the same suite and machine had.
fn missing_cases(runs: &[NamedRun]) -> Vec<Warning> {
    let mut newest_first = runs.iter().rev().map(|named| &named.run);
    let Some(newest) = newest_first.next() else { return Vec::new() };
    let is_alike = |run: &&Run| run.suite == newest.suite && run.machine == newest.machine;
    let earlier = newest_first.find(is_alike).map_or(Vec::new(), |run| summarise(&run.records));
    let is_gone = |key: &&RowKey| newest.records.iter().all(|record| record.key != **key);
    earlier
        .iter()
        .map(|summary| summary.key)
        .filter(is_gone)
        .cloned()
        .map(Warning::Missing)
        .collect()
}
