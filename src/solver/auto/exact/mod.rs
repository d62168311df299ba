//! The exact search, for up to 128 elements: as a proof for all of them, and as a repair of parts.
//!
//! `tree` says how it searches, and why it misses no solution.

mod listing;
mod node;
mod regrouping;
mod tree;
mod whole;

pub use regrouping::{Regrouping, improve};
pub use whole::Exact;
