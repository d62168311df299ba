//! Matches among wide amounts, where a meet in the middle would never end.
//!
//! A `Question` says which subset is wanted. A tree of lists answers it where countless subsets
//! would do, and lattice reduction where about one does. Both only find: neither refutes.

mod by_lattice;
mod by_lists;
mod question;

use super::elements::{Elements, Group};
use crate::kernel::lattice;
use crate::kernel::sum::{bit_length, log_expected_matches, log_subsets};
use crate::model::limits::{Flow, Ticker};
pub use by_lattice::LatticeFinder;
pub use by_lists::ListFinder;
pub use question::{Goal, Question};

/// Amounts are wide if most have so many bits above the tolerance.
const WIDE_BITS: u32 = 30;
/// Up to this many subsets, as a power of two, an exhaustive pass takes a blink.
const LOG_EXHAUSTIBLE: f64 = 52.0;

/// There are so many reductions at first and at most, and n of them after n squared times these
/// steps.
const FIRST_SEARCHES: usize = 3;
const MOST_SEARCHES: usize = 64;
const STEPS_PER_SQUARED_SEARCHES: u64 = 1 << 29;

/// How many reductions share the work once it has come to so many `steps`. One gets stronger as it
/// goes, so start with few and add more as work accumulates. Their number ignores the thread count,
/// so results repeat.
pub fn searches_after(steps: u64) -> usize {
    ((steps / STEPS_PER_SQUARED_SEARCHES).isqrt() as usize).clamp(FIRST_SEARCHES, MOST_SEARCHES)
}

/// Whether the methods of this module suit the `elements`.
pub fn suits(elements: &Elements) -> bool {
    let least_bits = bit_length(elements.epsilon) + WIDE_BITS;
    let wide = elements.terms.iter().filter(|term| bit_length(term.value.abs()) >= least_bits);
    2 * wide.count() > elements.class_count() && log_subsets(&elements.terms) > LOG_EXHAUSTIBLE
}

/// Roughly what lattice reduction takes to find a match among the `elements`, if there is one.
pub fn lattice_steps(elements: &Elements) -> f64 {
    let log_matches = log_expected_matches(&elements.terms, elements.epsilon);
    lattice::expected_steps(log_subsets(&elements.terms) - log_matches.max(0.0), log_matches.exp2())
}

/// A search for the answer to one question. It can pause, and never ends by itself.
pub trait Finder: Send {
    /// Works for some milliseconds at most, and spends at least one step.
    fn step(&mut self, ticker: &mut Ticker) -> Flow<Option<Group>>;
}
