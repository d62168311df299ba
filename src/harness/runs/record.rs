//! What is stored of one case.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::latency::Latency;
use crate::Status;
use crate::harness::files::is_default;
use crate::harness::plan::{Case, CaseId, OnInstance, RowKey};
use crate::model::score::Score;
use crate::model::solution::Effort;

/// For the yardsticks of branches, of vectors and of look-ups.
pub type ByYardstick<T> = [T; 3];

/// How a case ended: with the solver's own [`Status`], or with what the harness found instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CaseStatus {
    Optimal,
    Maximal,
    Found,
    /// A valid answer from an external solver that claims nothing.
    Answered,
    /// A valid answer, cut short by a time or memory limit.
    Limit,
    Invalid,
    Crash,
    /// Killed, well past its time limit.
    Hang,
    /// Killed, or disqualified, for taking more memory than its limit.
    Memory,
}

/// What a solver did against the rules of a race, short of failing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub enum Breach {
    #[error("it answered late, and scores what its trace had reached in time")]
    Late,
    #[error("it stated far less time than it took")]
    UnderstatedTime,
    #[error("it left processes running, which were killed")]
    LeftProcesses,
    #[error("it reached for more cores than it was given")]
    TooManyCores,
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, thiserror::Error,
)]
#[serde(rename_all = "snake_case")]
pub enum Resource {
    #[error("cores")]
    Cores,
    #[error("CPU time")]
    CpuTime,
    #[error("memory")]
    Memory,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    #[serde(flatten)]
    pub key: RowKey,
    /// Of the instance.
    pub seed: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub solver_seed: u64,
    /// A hash of the instance.
    pub instance: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub family: Option<String>,
    /// As the instance's file, the suite or the generator has it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub best_known: Option<Score>,
    /// Whether one match was enough.
    #[serde(default, skip_serializing_if = "is_default")]
    pub first: bool,
    pub time_limit: f64,
    /// In bytes, if the suite states one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub memory_limit: Option<usize>,
    pub status: CaseStatus,
    pub score: Option<Score>,
    pub upper_bound: Option<Score>,
    /// The instance's, unless it is 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight: Option<Score>,
    /// The matches of the answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub matches: Option<usize>,
    /// The median of the samples, by our clock.
    pub seconds: Option<f64>,
    /// These four are of external solvers alone. This is what one says of its time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own_seconds: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu_seconds: Option<f64>,
    /// The most at one time.
    #[serde(default, skip_serializing_if = "is_default")]
    pub processes: usize,
    /// The limits that this system could not hold it to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unenforced: Vec<Resource>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub breaches: Vec<Breach>,
    pub samples: u64,
    pub histogram: Option<Latency>,
    /// The seconds that fixed pieces of work took, at the machine's speed during the median solve.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub yardsticks: Option<ByYardstick<f64>>,
    /// Bytes, of all its processes.
    pub peak_memory: Option<u64>,
    #[serde(flatten)]
    pub effort: Effort,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<Improvement>,
    /// As the trace, for each fall of the upper bound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bounds: Vec<Improvement>,
    /// The median of each round of a scaling sweep.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rounds: Vec<f64>,
    /// For ledgers: counts of true and false matches.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub quality: BTreeMap<String, u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backend: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The [fingerprint](Case::fingerprint) of its case, and the hash of its line of evidence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<String>,
}

/// When a solve reached a higher score, or a lower bound. In JSON it is `[seconds, score]`.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "(f64, Score)", into = "(f64, Score)")]
pub struct Improvement {
    pub seconds: f64,
    pub score: Score,
}

impl From<(f64, Score)> for Improvement {
    fn from((seconds, score): (f64, Score)) -> Self {
        Self { seconds, score }
    }
}

impl From<Improvement> for (f64, Score) {
    fn from(improvement: Improvement) -> Self {
        (improvement.seconds, improvement.score)
    }
}

impl Record {
    /// Counts as a crash until it is filled in.
    pub fn new(case: &Case, instance: String) -> Self {
        Self {
            key: case.key.clone(),
            seed: case.seed,
            solver_seed: case.settings.seed,
            instance,
            family: case.family.clone(),
            best_known: case.best_known,
            first: case.settings.first,
            memory_limit: case.settings.memory_limit,
            time_limit: case.settings.time_limit,
            status: CaseStatus::Crash,
            score: None,
            upper_bound: None,
            weight: None,
            matches: None,
            seconds: None,
            own_seconds: None,
            cpu_seconds: None,
            processes: 0,
            unenforced: Vec::new(),
            breaches: Vec::new(),
            samples: 0,
            histogram: None,
            yardsticks: None,
            peak_memory: None,
            effort: Effort::default(),
            trace: Vec::new(),
            bounds: Vec::new(),
            rounds: Vec::new(),
            quality: BTreeMap::new(),
            baseline: case.baseline.clone(),
            backend: None,
            error: None,
            fingerprint: None,
            evidence: None,
        }
    }

    pub fn id(&self) -> CaseId<'_> {
        (&self.key, self.seed, self.solver_seed)
    }

    /// Such as `seed 3`, or `seed 3, solver seed 1`.
    pub fn seeds(&self) -> String {
        match self.solver_seed {
            0 => format!("seed {}", self.seed),
            run => format!("seed {}, solver seed {run}", self.seed),
        }
    }

    pub fn set_latency(&mut self, latency: Latency) {
        self.seconds = latency.quantile(0.5);
        self.samples = latency.samples();
        self.histogram = Some(latency);
    }

    /// The median time, unless a limit or a failure ended the solve.
    pub fn finished_in(&self) -> Option<f64> {
        if !self.status.is_finished() {
            return None;
        }
        self.seconds.filter(|&seconds| seconds > 0.0)
    }

    /// An empty answer to which no match can be added is the best too, and so is any match where
    /// one is enough.
    pub fn is_proven(&self) -> bool {
        match self.status {
            CaseStatus::Optimal => true,
            CaseStatus::Maximal if self.score == Some(Score::ZERO) => true,
            _ => self.first && self.score > Some(Score::ZERO),
        }
    }

    /// What a `score` counts for in this case. Where one match is enough, all count alike.
    pub fn counted(&self, score: Score) -> Score {
        if self.first { score.min(Score::ONE) } else { score }
    }

    pub fn is_of_ledger(&self) -> bool {
        !self.quality.is_empty()
    }

    /// The work done, as the solver counts it.
    pub fn steps(&self) -> Option<u64> {
        self.effort.counters.get("steps").copied()
    }

    /// A score that, by this answer's word, no solution exceeds.
    pub fn claimed_bound(&self) -> Option<Score> {
        if self.status == CaseStatus::Optimal { self.score } else { self.upper_bound }
    }

    /// Whether the verified score of `other`, on the same instance, exceeds the claimed bound.
    pub fn is_refuted_by(&self, other: &Self) -> bool {
        self.claimed_bound().zip(other.score).is_some_and(|(bound, score)| bound < score)
    }

    /// When the score first reached `score`. Without a trace, that is when the solve ended.
    pub fn reached(&self, score: Score) -> Option<f64> {
        if self.score? < score {
            return None;
        }
        let first = self.trace.iter().find(|improvement| improvement.score >= score);
        first.map(|improvement| improvement.seconds).or(self.seconds)
    }
}

impl CaseStatus {
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Invalid | Self::Crash | Self::Hang | Self::Memory)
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
            Status::Partial => Self::Answered,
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
