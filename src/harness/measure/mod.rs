//! Measuring: each case runs in a process of its own, and its answer is verified here.
//!
//! A [`Measurer`] starts that process. For our own solvers it is a [`worker`], which speaks the
//! [`protocol`]; for others it is the suite's command.

mod child;
mod external;
mod hardware;
pub mod instructions;
mod judge;
mod measurer;
pub mod protocol;
mod sweep;
mod valgrind;
pub mod worker;
mod yardstick;

use std::io;
use std::path::PathBuf;

pub use child::SIGNALLED;
pub use judge::Measurement;
pub use measurer::Measurer;
pub use sweep::sweep;

/// Why nothing could be measured. A solver that fails is no error, but a result.
#[derive(Debug, thiserror::Error)]
pub enum MeasureError {
    #[error("cannot find this program's file")]
    OwnBinaryNotFound(#[source] io::Error),
    #[error("cannot start a worker")]
    CannotStart(#[source] io::Error),
    #[error("{}: cannot start a worker", binary.display())]
    CannotStartOther { binary: PathBuf, source: io::Error },
    #[error("{}: it does not answer as an ssmp binary does", binary.display())]
    NotSsmp { binary: PathBuf },
    #[error("instructions cannot be counted here: no hardware counter is usable, and no Valgrind")]
    NoCounter,
    #[error("cannot count instructions")]
    CannotCount(#[source] io::Error),
    #[error(transparent)]
    CannotWait(io::Error),
    #[error(transparent)]
    CannotGenerate(#[from] crate::Error),
}
