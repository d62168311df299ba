//! Meet in the middle for equal sums, one residue class at a time.
//!
//! Equal sums are equal modulo a prime, so each class of that prime can be searched on its own.
//! Unlike ranges of sums, classes have equal loads and need no comparing to be found. Within a
//! class, a sum is known only by a 31-bit hash, so that a vector holds 8 or 16 of them. Pairs with
//! equal hashes are candidates, which the caller decides on exact sums.
//!
//! Leaving out what a subset takes turns its sum `s` into `total - s`, and its class into a *mirror
//! image*. A probe equals an entry just if its complement exceeds the entry's complement by the
//! *surplus*, the difference of the two totals. So one class of the table, written and marked once,
//! also serves its mirror image. Classes are numbered so that the probes for that image are those
//! of the next class, and are written once too.
//!
//! - A [`Plan`] chooses the prime.
//! - A [`Half`] writes out the hashes of one class of its subsets.
//! - A [`Sieve`] finds the equal hashes of two halves, through Bloom filters.

mod half;
mod plan;
mod sieve;

pub use half::Half;
pub use plan::Plan;
pub use sieve::Sieve;

#[cfg(test)]
mod tests;

/// Hashes are below 2^31, so that two can be added in 32 bits.
const HASH_BITS: u32 = 31;
