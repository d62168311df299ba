//! Flame graphs of a solve.

pub mod flame;
pub mod perf;
