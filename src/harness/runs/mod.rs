//! Stored runs: the [`Record`] of each case, the file of a whole [`Run`], the [`Journal`] of an
//! unfinished one, the [`evidence`] beside both, and joining runs.

mod aspect;
mod bands;
mod cpu;
mod error;
pub mod evidence;
mod journal;
mod latency;
mod machine;
mod merge;
mod record;
mod resume;
mod run_file;
mod version;

pub use aspect::Aspect;
pub use bands::{BANDS, band_key};
pub use error::{EarlierSetup, RunError};
pub use evidence::Evidence;
pub use journal::Journal;
pub use latency::Latency;
pub use machine::peak_memory;
#[cfg(target_os = "linux")]
pub use machine::process_status;
pub use merge::merge;
pub use record::{Breach, ByYardstick, CaseStatus, Improvement, Record, Resource};
pub use resume::{Rerun, Resume};
pub use run_file::{NamedRun, Run};
