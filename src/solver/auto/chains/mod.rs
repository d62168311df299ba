//! Ejection chains (Glover): gives each free element the cheapest match that it can, and lets one
//! without any eject matches that are in its way.
//!
//! A small unmatched set is put aside by `balance`, so that the free elements of the `packing` are
//! one more match, and each match that is cut from them gains a point. `moves` are what can be done
//! for one element, and `passes` order them. No move looks at all elements, so it serves on lists
//! of any length. It only offers solutions, and lowers no bound.

mod balance;
mod moves;
mod packing;
mod passes;
mod search;

pub use search::{Balancing, Chains};
