//! The two lists of a problem.

use std::fmt;
use std::ops::{Index, IndexMut};

/// One of the two lists. It also indexes a pair of anything: `lengths[Side::B]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The first list.
    A,
    /// The second list.
    B,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::A, Self::B];

    pub(crate) fn other(self) -> Self {
        match self {
            Self::A => Self::B,
            Self::B => Self::A,
        }
    }

    /// Matching writes `b` negated beside `a`, so that a match sums to about zero.
    pub(crate) fn signed(self, units: i128) -> i128 {
        match self {
            Self::A => units,
            Self::B => -units,
        }
    }
}

/// `a` or `b`, as in JSON.
impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["a", "b"][*self])
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    #[inline(always)]
    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    #[inline(always)]
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}
