//! One case: a solver, with its settings, on one instance.

use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::settings::{Sampling, Settings};
use super::source::Source;
use super::suite::External;

pub struct Case {
    pub key: RowKey,
    pub seed: u64,
    pub source: Source,
    pub settings: Settings,
    pub sampling: Sampling,
    /// The solver that the speed-up is measured against.
    pub baseline: Option<String>,
    /// `None` for our own solvers.
    pub external: Option<ExternalSolver>,
}

/// A command from a suite, and the folder in which it runs.
pub struct ExternalSolver {
    pub definition: External,
    pub folder: PathBuf,
}

/// Names one row of a table: the cases that differ only in their seed.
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
