//! Algorithm 1 of the paper: find one match, remove it, repeat.

use bitvec::vec::BitVec;

use crate::model::limits::Halt;
use crate::model::side::Side;
use crate::model::solution::{Match, Status};

/// The elements that are in no match yet.
#[derive(Clone, Debug)]
pub struct Free {
    a: BitVec,
    b: BitVec,
}

impl Free {
    /// The free indices into the first list, ascending.
    pub fn a(&self) -> impl Iterator<Item = usize> + '_ {
        self.a.iter_ones()
    }

    /// The free indices into the second list, ascending.
    pub fn b(&self) -> impl Iterator<Item = usize> + '_ {
        self.b.iter_ones()
    }

    pub(crate) fn contains(&self, side: Side, index: usize) -> bool {
        [&self.a, &self.b][side][index]
    }

    /// The free indices into one list, ascending.
    pub(crate) fn indices(&self, side: Side) -> impl Iterator<Item = usize> + '_ {
        [&self.a, &self.b][side].iter_ones()
    }

    /// Takes the elements of `found` away. Finders may be users' code, so it is not trusted.
    fn remove(&mut self, found: &Match) {
        for side in Side::BOTH {
            let flags = match side {
                Side::A => &mut self.a,
                Side::B => &mut self.b,
            };
            assert!(!found.side(side).is_empty(), "the finder returned an empty subset");
            for &index in found.side(side) {
                let was_free = flags.replace(index, false);
                assert!(was_free, "the finder returned an element that is not free");
            }
        }
    }
}

/// The answer to the decision problem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// A match among the free elements.
    Match(Match),
    /// Proof that the free elements hold no match.
    None,
    /// The search was cut short.
    Limit,
}

impl Finding {
    /// For a search that has halted.
    pub(crate) fn limit(cause: Halt) -> Self {
        log::info!("stopped: {cause}");
        Self::Limit
    }
}

/// A solver of the decision problem.
pub trait FindMatch {
    /// Looks for one match among the `free` elements.
    fn find(&mut self, free: &Free) -> Finding;
}

/// Takes matches from `finder` until it has no more, for lists of the lengths `a_len` and `b_len`.
///
/// The status is [`Status::Maximal`] or [`Status::Limit`].
///
/// # Panics
/// If `finder` returns an empty subset, or an element that is not free.
pub fn greedy(a_len: usize, b_len: usize, finder: &mut impl FindMatch) -> (Vec<Match>, Status) {
    run_greedy(a_len, b_len, false, finder)
}

/// As [`greedy`]. With `first_only`, it ends after one match, as [`Status::Found`].
pub(crate) fn run_greedy(
    a_len: usize,
    b_len: usize,
    first_only: bool,
    finder: &mut impl FindMatch,
) -> (Vec<Match>, Status) {
    let mut free = Free { a: BitVec::repeat(true, a_len), b: BitVec::repeat(true, b_len) };
    let mut matches = Vec::new();
    loop {
        let found = match finder.find(&free) {
            Finding::Match(found) => found,
            Finding::None => return (matches, Status::Maximal),
            Finding::Limit => return (matches, Status::Limit),
        };
        free.remove(&found);
        matches.push(found);
        if first_only {
            return (matches, Status::Found);
        }
    }
}
