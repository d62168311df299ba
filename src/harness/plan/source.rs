//! Where a case's input comes from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::settings::RECONCILE;
use crate::harness::files::{FileError, hash_json, read_bytes};
use crate::harness::instances::{LayoutError, MAX_BYTES, Reading};
use crate::harness::ledger::LedgerConfig;
use crate::model::generate::Config;
use crate::model::json::Described;
use crate::model::score::Score;
use crate::{Amount, Error, Instance, Side};

#[derive(Clone)]
pub enum Source {
    /// With the weight of a match.
    Generated(Config, Amount),
    File(Arc<Instance>),
    /// The name of a [`LedgerConfig`].
    Ledger(String),
}

#[derive(Debug, thiserror::Error)]
pub enum SourceError {
    #[error(transparent)]
    Unreadable(#[from] FileError),
    #[error("{}: {cause}", path.display())]
    Layout { path: PathBuf, cause: LayoutError },
    #[error("{}: it holds {count} instances, but one is needed", path.display())]
    Several { path: PathBuf, count: usize },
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
        Ok(Self::Generated(config.parse()?, 1.into()))
    }

    /// The one instance of a file.
    pub fn file(path: &Path) -> Result<Self, SourceError> {
        match <[_; 1]>::try_from(read_instances(&[path.into()], &Reading::default())?) {
            Ok([only]) => Ok(Self::File(Arc::new(only.instance))),
            Err(all) => Err(SourceError::Several { path: path.into(), count: all.len() }),
        }
    }

    /// A score that every instance of a configuration can reach.
    pub(super) fn planted_score(&self) -> Option<Score> {
        let Self::Generated(config, _) = self else { return None };
        config.known_score().map(|known| known.score.into())
    }

    /// The hash by which records know an instance from a file: that of a worker's input.
    pub fn file_hash(&self) -> Option<String> {
        let Self::File(instance) = self else { return None };
        Some(hash_json(&serde_json::json!({"instance": instance.to_json()})))
    }

    /// Whether two sources of one name give the same instances.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(own), Self::File(other)) => own == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// Ledgers need [`RECONCILE`], which takes nothing else.
    pub fn suits(&self, solver: &str) -> bool {
        let is_ledger = matches!(self, Self::Ledger(_));
        is_ledger == (solver == RECONCILE)
    }
}

/// Those in one file, or the one whose lists are in two.
pub(super) fn read_instances(
    paths: &[PathBuf],
    reading: &Reading,
) -> Result<Vec<Described>, SourceError> {
    let in_file = |path: &PathBuf, cause| SourceError::Layout { path: path.clone(), cause };
    let all = if let [a, b] = paths {
        let list = |path: &PathBuf, side| {
            reading
                .list_in(read_bytes(path, MAX_BYTES)?, side)
                .map_err(|cause| in_file(path, cause))
        };
        reading.describe([list(a, Side::A)?, list(b, Side::B)?], None).map(|own| vec![own])
    } else {
        reading.all_in(read_bytes(&paths[0], MAX_BYTES)?)
    };
    all.map_err(|cause| in_file(&paths[0], cause))
}
