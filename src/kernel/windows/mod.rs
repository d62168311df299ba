//! Meet in the middle over all subsets, one window of sums at a time (after Schroeppel and Shamir).
//!
//! Each half of the terms is held as two short sorted lists whose pairwise sums are its subset
//! sums. Binary search finds the part of those lists that a range of sums needs, so no half is ever
//! written out.
//!
//! - One [`Half`] is the *table*, whose subsets are *entries*. The other's subsets are *probes*.
//! - A [`Meeting`] cuts the table's sums into *slices*, which threads search on their own.
//! - A slice is sieved in *windows*, each small enough for the cache.

mod half;
mod meeting;
mod sieve;
mod stream;

pub use half::{Half, Pick, log_half_capacity};
pub use meeting::Meeting;
pub use sieve::Scratch;
pub(super) use stream::Cells;

/// A window holds about 2^16 sums of both halves together, so that its sieve stays in the L2 cache.
const LOG_WINDOW: f64 = 16.0;
