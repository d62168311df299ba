//! Meet in the middle for equal sums, one residue class at a time.
//!
//! Equal sums are equal modulo a prime, so each class of that prime can be searched on its own.
//! Unlike ranges of sums, classes have equal loads and need no comparing to be found. Within a
//! class, a sum is known only by a 31-bit hash, so that a vector holds 8 or 16 of them. Pairs with
//! equal hashes are candidates, which the caller decides on exact sums.
//!
//! - A [`Plan`] chooses the prime.
//! - A [`Half`] writes out the hashes of one class of its subsets.
//! - A [`Sieve`] finds the equal hashes of two halves, through the filters of [`filter`].

mod filter;
#[cfg(target_arch = "x86_64")]
mod filter_x86;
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
