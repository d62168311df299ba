//! The stored record of a run. Every version must stay readable: see tests/fixtures.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use crate::Status;
use crate::harness::files::{read_text, write_atomically};
use crate::harness::plan::{Case, OnInstance, Plan, RowKey, Shard};
use crate::harness::runs::latency::Latency;
use crate::harness::runs::machine::{Build, Machine};
use crate::model::solution::Effort;

const FORMAT: &str = "ssmp-run";
const VERSION: u64 = 1;
pub const MAX_BYTES: u64 = 1 << 30;

#[derive(Clone, Serialize, Deserialize)]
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
    /// How many records this file has when it is complete.
    pub cases: usize,
    pub records: Vec<Record>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CaseStatus {
    Optimal,
    Maximal,
    Found,
    /// A valid answer from an external solver that claims nothing.
    Answered,
    Limit,
    Invalid,
    Crash,
    Hang,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    #[serde(flatten)]
    pub key: RowKey,
    pub seed: u64,
    /// A hash of the instance.
    pub instance: String,
    pub time_limit: f64,
    pub status: CaseStatus,
    pub score: Option<u64>,
    pub upper_bound: Option<u64>,
    /// The median of the samples.
    pub seconds: Option<f64>,
    pub samples: u64,
    pub histogram: Option<Latency>,
    /// Bytes, of the whole process.
    pub peak_memory: Option<u64>,
    #[serde(flatten)]
    pub effort: Effort,
    /// Seconds and score at each improvement.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<(f64, u64)>,
    /// The median of each round of a scaling sweep.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rounds: Vec<f64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub quality: BTreeMap<String, u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backend: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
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
            cases: plan.cases_of(shard).len(),
            records: Vec::new(),
        }
    }

    /// A run, complete or not.
    pub fn parse(text: &str) -> Result<Self> {
        let value: serde_json::Value =
            serde_json::from_str(text).map_err(|error| match error.is_eof() {
                true => anyhow!("the run file is truncated: {error}"),
                false => anyhow!("not a run file, nor any JSON: {error}"),
            })?;
        ensure!(value["format"] == FORMAT, "not a run file: it lacks \"format\": \"{FORMAT}\"");
        let version = value["version"].as_u64().context("the run file has no version")?;
        ensure!(
            version <= VERSION,
            "a run file of version {version}, but this ssmp reads up to version {VERSION}; upgrade it"
        );
        serde_json::from_str(text).context("the run file is damaged")
    }

    pub fn read(path: &Path) -> Result<Self> {
        let unfinished = path.extension().is_some_and(|extension| extension == "partial");
        ensure!(
            !unfinished,
            "{}: an unfinished run; finish it with `ssmp bench --resume`",
            path.display()
        );
        let check = |run: Self| {
            ensure!(
                run.records.len() == run.cases,
                "the run file holds {} of its {} cases",
                run.records.len(),
                run.cases
            );
            ensure!(
                run.shard.is_none_or(|shard| (1..=shard.of).contains(&shard.index)),
                "the run file's shard is out of range"
            );
            let mut seen = BTreeSet::new();
            let twice = run.records.iter().find(|record| !seen.insert((&record.key, record.seed)));
            twice.map_or(Ok(()), |record| {
                Err(anyhow!("the run file holds {}, seed {}, twice", record.key, record.seed))
            })?;
            Ok(run)
        };
        Self::parse(&read_text(path, MAX_BYTES)?)
            .and_then(check)
            .with_context(|| path.display().to_string())
    }

    /// With one record a line, so that line tools and diffs work.
    pub fn write(&self, path: &Path) -> Result<()> {
        let header = serde_json::to_string(&Self { records: Vec::new(), ..self.clone() })?;
        let records =
            self.records.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
        Ok(write_atomically(path, |out| {
            writeln!(out, "{}\n{}\n]}}", header.trim_end_matches("]}"), records.join(",\n"))
        })?)
    }
}

impl Record {
    /// Counts as a crash until it is filled in.
    pub fn new(case: &Case, instance: String) -> Self {
        Self {
            key: case.key.clone(),
            seed: case.seed,
            instance,
            time_limit: case.settings.time_limit,
            status: CaseStatus::Crash,
            score: None,
            upper_bound: None,
            seconds: None,
            samples: 0,
            histogram: None,
            peak_memory: None,
            effort: Effort::default(),
            trace: Vec::new(),
            rounds: Vec::new(),
            quality: BTreeMap::new(),
            baseline: case.baseline.clone(),
            backend: None,
            error: None,
        }
    }

    pub fn set_latency(&mut self, latency: Latency) {
        (self.seconds, self.samples, self.histogram) =
            (latency.quantile(0.5), latency.samples(), Some(latency));
    }

    /// The median time, unless a limit or a failure ended the solve.
    pub fn finished_in(&self) -> Option<f64> {
        self.seconds.filter(|&seconds| self.status.is_finished() && seconds > 0.0)
    }

    pub fn claimed_bound(&self) -> Option<u64> {
        if self.status == CaseStatus::Optimal { self.score } else { self.upper_bound }
    }

    /// When the score first reached `score`.
    pub fn reached(&self, score: u64) -> Option<f64> {
        let traced = self.trace.iter().find(|point| point.1 >= score).map(|point| point.0);
        traced.or(self.seconds).filter(|_| self.score >= Some(score))
    }
}

impl CaseStatus {
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Invalid | Self::Crash | Self::Hang)
    }

    pub fn is_finished(self) -> bool {
        !self.is_failure() && self != Self::Limit
    }
}

impl From<Status> for CaseStatus {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal => Self::Optimal,
            Status::Maximal => Self::Maximal,
            Status::Found => Self::Found,
            Status::Limit => Self::Limit,
        }
    }
}

impl fmt::Display for CaseStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl OnInstance for Record {
    fn config(&self) -> &str {
        &self.key.config
    }

    fn seed(&self) -> u64 {
        self.seed
    }
}
