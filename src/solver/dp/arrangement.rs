//! The three ways to share the elements between the left table and the right one.
//!
//! An element either starts outside the match, and its row puts it in, or starts inside, and its
//! row takes it out. Rows that raise the match's sum go left, and those that lower it go right. The
//! sum of a match is then that of the starting elements, plus a left weight, less a right one.

use crate::model::side::Side;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrangement {
    /// The paper's eta and lambda. All start outside, so light subsets are short matches.
    BySign,
    /// All start inside, so light subsets are what a long match leaves out.
    Leftover,
    /// `a` goes left and `b` right. Only an empty subset can then make a pair lack a side.
    ByList,
}

impl Arrangement {
    pub fn starts_inside(self, value: i128, side: Side) -> bool {
        match self {
            Self::BySign => false,
            Self::Leftover => true,
            Self::ByList => (value > 0) != (side == Side::A),
        }
    }

    pub fn puts_left(self, value: i128, side: Side) -> bool {
        (value > 0) != self.starts_inside(value, side)
    }
}
