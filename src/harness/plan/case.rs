//! One case: a solver, with its settings, on one instance.

use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::settings::{Sampling, Settings};
use super::source::Source;
use crate::harness::files::hash_json;
use crate::model::score::Score;

pub struct Case {
    pub key: RowKey,
    /// Of the instance. That of the solver is among the `settings`.
    pub seed: u64,
    pub source: Source,
    pub family: Option<String>,
    pub best_known: Option<Score>,
    pub settings: Settings,
    pub sampling: Sampling,
    /// The solver that the speed-up is measured against.
    pub baseline: Option<String>,
    /// `None` for our own solvers.
    pub external: Option<ExternalSolver>,
}

/// A command from a suite, and the folder in which it runs.
pub struct ExternalSolver {
    /// As the suite has it, and filled in.
    pub template: Vec<String>,
    pub command: Vec<String>,
    pub grace: Option<f64>,
    pub folder: PathBuf,
}

/// Tells a case from all others of its run: its row, and the seeds of its instance and its solver.
pub type CaseId<'a> = (&'a RowKey, u64, u64);

impl Case {
    pub fn id(&self) -> CaseId<'_> {
        (&self.key, self.seed, self.settings.seed)
    }

    /// A hash of all that decides its result. Run files hold it, so what goes into it must never
    /// change.
    pub fn fingerprint(&self) -> String {
        let file_content = match &self.source {
            Source::File(instance) => instance.to_json(),
            Source::Generated(..) | Source::Ledger(_) => String::new(),
        };
        let command = self.external.as_ref().map(|external| &external.template);
        hash_json(&(&self.key, self.seed, &self.settings, command, file_content))
    }
}

/// Names one row of a table: the cases that differ only in their seeds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RowKey {
    pub config: String,
    pub solver: String,
    pub threads: usize,
}

impl fmt::Display for RowKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/t{}", self.config, self.solver, self.threads)
    }
}

/// A case, or its record. A configuration and a seed name its instance.
pub trait OnInstance {
    fn config(&self) -> &str;
    fn seed(&self) -> u64;
}

impl OnInstance for Case {
    fn config(&self) -> &str {
        &self.key.config
    }

    fn seed(&self) -> u64 {
        self.seed
    }
}

/// The items of each instance in turn. They must be neighbours, as they are in a plan's order.
pub fn by_instance<T: OnInstance>(items: &[T]) -> impl Iterator<Item = &[T]> {
    items.chunk_by(|left, right| left.config() == right.config() && left.seed() == right.seed())
}
