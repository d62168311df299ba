//! The file of a whole run. Every version must stay readable: see tests/fixtures.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::error::{ContentError, RunError};
use super::machine::{Build, Machine};
use super::record::Record;
use super::version::{FORMAT, VERSION};
use crate::harness::files::{json_line, read_text, write_atomically};
use crate::harness::plan::Plan;
use crate::model::shard::Shard;

pub(super) const MAX_BYTES: u64 = 1 << 30;
/// Marks the journal of an unfinished run.
pub(super) const JOURNAL_EXTENSION: &str = "partial";

#[derive(Serialize, Deserialize)]
pub struct Run {
    pub(super) format: String,
    pub(super) version: u64,
    pub suite: String,
    /// Of the whole plan, also in a shard.
    pub fingerprint: String,
    pub started: String,
    pub machine: Machine,
    pub build: Build,
    pub shard: Option<Shard>,
    /// For a run that was joined from several: what they do not have in common.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub differences: Vec<String>,
    /// How many records this file has when it is complete.
    pub cases: usize,
    pub records: Vec<Record>,
}

pub struct NamedRun {
    /// What its file is called.
    pub name: String,
    pub run: Run,
}

impl NamedRun {
    pub fn read(path: &Path) -> Result<Self, RunError> {
        Ok(Self { name: path.display().to_string(), run: Run::read(path)? })
    }
}

impl Run {
    pub fn new(plan: &Plan, shard: Option<Shard>) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            suite: plan.suite.clone(),
            fingerprint: plan.fingerprint.clone(),
            started: format!("{:.0}", jiff::Timestamp::now()),
            machine: Machine::this(),
            build: Build::this(),
            shard,
            differences: Vec::new(),
            cases: plan.cases_of(shard).len(),
            records: Vec::new(),
        }
    }

    /// A copy of all but the records.
    pub(super) fn header(&self) -> Self {
        Self {
            format: self.format.clone(),
            version: VERSION,
            suite: self.suite.clone(),
            fingerprint: self.fingerprint.clone(),
            started: self.started.clone(),
            machine: self.machine.clone(),
            build: self.build.clone(),
            shard: self.shard,
            differences: self.differences.clone(),
            cases: self.cases,
            records: Vec::new(),
        }
    }

    /// The scores of the others stay, as best known ones.
    pub fn keep_solvers(&mut self, is_kept: impl Fn(&str) -> bool) {
        let mut best_scores = BTreeMap::new();
        for record in &self.records {
            let best = best_scores.entry(record.instance.clone()).or_insert(None);
            *best = record.score.max(*best);
        }
        self.records.retain(|record| is_kept(&record.key.solver));
        for record in &mut self.records {
            record.best_known = record.best_known.max(best_scores[&record.instance]);
        }
        self.cases = self.records.len();
    }

    /// Whether the cases were measured in rounds, to study their scaling.
    pub fn is_sweep(&self) -> bool {
        self.records.iter().any(|record| !record.rounds.is_empty())
    }

    /// A run, complete or not.
    pub(super) fn parse(text: &str) -> Result<Self, ContentError> {
        // The format and the version come first, since they explain any other fault.
        let value: serde_json::Value = match serde_json::from_str(text) {
            Ok(value) => value,
            Err(error) if error.is_eof() => return Err(ContentError::Truncated(error)),
            Err(error) => return Err(ContentError::NotJson(error)),
        };
        if value["format"] != FORMAT {
            return Err(ContentError::ForeignFormat);
        }
        let version = value["version"].as_u64().ok_or(ContentError::NoVersion)?;
        if version > VERSION {
            return Err(ContentError::TooNew { version });
        }
        serde_json::from_str(text).map_err(ContentError::Damaged)
    }

    /// A complete run.
    pub fn read(path: &Path) -> Result<Self, RunError> {
        if path.extension().is_some_and(|extension| extension == JOURNAL_EXTENSION) {
            return Err(RunError::Unfinished { path: path.into() });
        }
        let text = read_text(path, MAX_BYTES)?;
        let run = Self::parse(&text).map_err(|error| error.in_file(path))?;
        run.check_complete().map_err(|error| error.in_file(path))?;
        Ok(run)
    }

    fn check_complete(&self) -> Result<(), ContentError> {
        if self.records.len() != self.cases {
            return Err(ContentError::WrongCount { held: self.records.len(), cases: self.cases });
        }
        if !self.shard.is_none_or(Shard::is_in_range) {
            return Err(ContentError::ShardOutOfRange);
        }
        let mut seen = BTreeSet::new();
        for record @ Record { key, seed, .. } in &self.records {
            if !seen.insert(record.id()) {
                return Err(ContentError::RepeatedCase { key: key.clone(), seed: *seed });
            }
        }
        Ok(())
    }

    /// With one record a line, so that line tools and diffs work.
    pub fn write(&self, path: &Path) -> Result<(), RunError> {
        // `records` is the last field, so the header ends with its empty list.
        const CLOSING: &str = "]}";
        let header = json_line(&self.header());
        let opening = header.trim_end_matches(CLOSING);
        let records: Vec<String> = self.records.iter().map(json_line).collect();
        write_atomically(path, |out| {
            writeln!(out, "{opening}\n{}\n{CLOSING}", records.join(",\n"))
        })?;
        Ok(())
    }
}
