//! Branch and bound on a linear relaxation, for elements with many short matches.
//!
//! `model` is the linear program, `simplex` and `pricing` solve it in floats, `certificate` turns
//! that into an exact bound, and `branching` searches below the `root`. `generation` bounds by a
//! program over all matches, which `prices` finds.

mod branching;
mod certificate;
mod generation;
mod model;
mod prices;
mod pricing;
mod root;
mod simplex;
mod variable;

pub use generation::Generation;
pub use root::BranchAndBound;
