//! Stored runs.

pub mod journal;
pub mod latency;
pub mod machine;
pub mod merge;
pub mod run_file;
