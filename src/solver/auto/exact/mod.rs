//! The exact search, for up to 128 elements: all of them, or a part that another method leaves.
//!
//! `tree` says how it searches, and why it misses no solution.

mod listing;
mod node;
mod part;
mod tree;
mod whole;

pub use part::improve;
pub use whole::{Exact, plan_of_shards};
