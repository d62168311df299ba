//! Suites, measurement, run files, statistics and reports. docs/benchmarking.md gives the method.

mod child;
pub mod compare;
pub mod files;
pub mod flame;
pub mod journal;
mod latency;
mod ledger;
mod machine;
pub mod measure;
pub mod merge;
pub mod perf;
pub mod plan;
mod published;
pub mod report;
pub mod run_file;
pub mod scaling;
mod statistics;
pub mod suite;
pub mod summary;
mod table;
pub mod worker;
