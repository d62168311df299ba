//! Why a suite gives no plan.

use super::case::RowKey;
use super::settings::{RECONCILE, SettingsError};
use super::source::SourceError;

/// A month: long enough, and still a valid duration.
pub(super) const MAX_SECONDS: f64 = 2.6e6;
pub(super) const MAX_CASES: usize = 1_000_000;

#[derive(Debug, thiserror::Error)]
pub enum PlanError {
    /// `number` counts the suite's benchmarks from 1.
    #[error("suite {suite}, benchmark {number}")]
    Benchmark { suite: String, number: usize, source: Box<BenchmarkError> },
    #[error(
        "suite {suite}: {key} appears twice with different settings; \
         give one benchmark a `variant`"
    )]
    ConflictingSettings { suite: String, key: RowKey },
    #[error(
        "suite {suite}: two different instances are called {name}; \
         give each a `name`, or a suite of its own"
    )]
    NameTaken { suite: String, name: String },
    #[error("suite {suite}: `best_known` has {name:?}, but no instance from a file is called so")]
    UnknownBest { suite: String, name: String },
    #[error("suite {suite}, built_in.{name}")]
    BuiltIn { suite: String, name: String, source: crate::Error },
    #[error("suite {suite}: no case is left to run")]
    NoCases { suite: String },
}

/// What is wrong with one `[[benchmark]]` of a suite.
#[derive(Debug, thiserror::Error)]
pub enum BenchmarkError {
    #[error("`solvers` is missing or empty")]
    NoSolvers,
    #[error("the baseline {baseline:?} is none of the suite's solvers")]
    UnknownBaseline { baseline: String },
    #[error("it has neither `configs` nor `files`")]
    NoInputs,
    #[error("the time limit must be above 0 and at most {MAX_SECONDS} seconds")]
    TimeLimitOutOfRange,
    #[error("sample_time is out of range")]
    SampleTimeOutOfRange,
    #[error("threads must be at least 1")]
    NoThreads,
    #[error("the external solver {solver} needs a name that no built-in one has")]
    ExternalNameTaken { solver: String },
    #[error("the command of {solver} is empty")]
    EmptyCommand { solver: String },
    #[error("the grace of {solver} is out of range")]
    GraceOutOfRange { solver: String },
    #[error("the parameter {name} of {solver} {cause}")]
    Parameter { solver: String, name: String, cause: String },
    #[error("epsilon")]
    Epsilon(#[source] crate::Error),
    #[error("weight")]
    Weight(#[source] crate::Error),
    #[error("{config} is a ledger, which takes no weight")]
    WeightOfLedger { config: String },
    #[error("{solver} cannot run on {config}: ledgers and {RECONCILE} go together")]
    UnsuitedSolver { solver: String, config: String },
    #[error("more than {MAX_CASES} cases")]
    TooManyCases,
    #[error(transparent)]
    MemoryLimit(crate::Error),
    #[error(transparent)]
    Source(#[from] SourceError),
    #[error(transparent)]
    Settings(#[from] SettingsError),
}

impl BenchmarkError {
    pub(super) fn parameter(solver: &str, name: &str, cause: &str) -> Self {
        Self::Parameter { solver: solver.into(), name: name.into(), cause: cause.into() }
    }

    pub(super) fn in_benchmark(self, suite: &str, number: usize) -> PlanError {
        PlanError::Benchmark { suite: suite.into(), number, source: self.into() }
    }
}
