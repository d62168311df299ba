//! Meet in the middle for sums that are equal or close, one class of residues at a time.
//!
//! Sums are wound around a circle, many times over. A sum's *residue* is where it lands, and its
//! *key* the number of turns. Close sums have the same key and neighbouring residues, so a *class*,
//! which is a short arc of the circle, can be searched on its own. Unlike ranges of sums, classes
//! have equal loads and need no comparing to be found. Within a class, a sum is known only by its
//! key of 32 bits, however wide it is, so that a vector holds 8 or 16 of them. Pairs with equal
//! keys are candidates, which the caller decides on exact sums.
//!
//! The winding is free to choose, and each amount that it takes close to zero saves work.
//!
//! - If it takes the total there, the complement of a match is a candidate too. That lies in the
//!   *mirror image* of the match's class, so only half of the classes are searched.
//! - If it takes one element there, that is *spare*: a subset is a candidate with it just if it is
//!   one without, so neither half needs to hold it.
//!
//! A [`Winding`] makes that choice, and a [`Plan`] cuts the circle into classes. A [`Half`] writes
//! out the keys of one class of its subsets, and a [`Sieve`] finds the equal ones of two halves.
//! Their tests are those of `solver::search`, which holds whole passes against all subsets.

mod half;
mod plan;
mod sieve;
mod subsets;
mod winding;

pub use half::Half;
pub use plan::{Plan, log_half_capacity};
pub use sieve::{Candidate, Class, Sieve};
pub use winding::Winding;
