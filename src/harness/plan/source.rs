//! Where a case's input comes from.

use std::path::Path;
use std::sync::Arc;

use super::settings::RECONCILE;
use crate::harness::files::{FileError, read_text};
use crate::harness::ledger::LedgerConfig;
use crate::model::generate::Config;
use crate::{Error, Instance};

const MAX_INSTANCE_BYTES: u64 = 1 << 30;

#[derive(Clone)]
pub enum Source {
    Generated(Config),
    File(Arc<Instance>),
    /// The name of a [`LedgerConfig`].
    Ledger(String),
}

#[derive(Debug, thiserror::Error)]
pub enum SourceError {
    #[error(transparent)]
    Unreadable(#[from] FileError),
    #[error(transparent)]
    Malformed(#[from] Error),
}

impl Source {
    /// A configuration of instances, or of ledgers.
    pub fn named(config: &str) -> Result<Self, SourceError> {
        if config.starts_with("ledger") {
            config.parse::<LedgerConfig>()?;
            return Ok(Self::Ledger(config.into()));
        }
        Ok(Self::Generated(config.parse()?))
    }

    pub fn file(path: &Path) -> Result<Self, SourceError> {
        let text = read_text(path, MAX_INSTANCE_BYTES)?;
        let instance = Instance::from_json(&text).map_err(|error| error.at(path.display()))?;
        Ok(Self::File(Arc::new(instance)))
    }

    /// Ledgers need [`RECONCILE`], which takes nothing else.
    pub fn suits(&self, solver: &str) -> bool {
        let is_ledger = matches!(self, Self::Ledger(_));
        is_ledger == (solver == RECONCILE)
    }
}
