//! Branch and bound on a linear relaxation, for elements with many short matches.
//!
//! `model` is the linear program, which the simplex kernel solves and bounds, and `branching`
//! searches below the `root`. `generation` bounds by a program over all matches, which `prices`
//! finds.

mod branching;
mod generation;
mod model;
mod prices;
mod root;

pub use generation::Generation;
pub use root::BranchAndBound;
