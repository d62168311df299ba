//! The two ways to share the elements between the left table and the right one.

use crate::kernel::sum::Window;
use crate::model::side::Side;
use crate::solver::elements::Elements;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    /// The paper's eta and lambda. Elements that round to zero are rows of weight zero.
    BySign,
    /// `a` and `b`. Wider, but only the empty subset can make a pair of equal sums lack a side.
    ByList,
}

impl Arrangement {
    pub fn puts_left(self, value: i128, side: Side) -> bool {
        match self {
            Self::BySign => value > 0,
            Self::ByList => side == Side::A,
        }
    }

    /// The range of sums that the tables must cover.
    pub fn span(self, elements: &Elements) -> i128 {
        let reach = Window::reach(&elements.terms);
        match self {
            Self::BySign => reach.high.min(-reach.low) + elements.epsilon,
            Self::ByList => reach.high - reach.low + elements.epsilon,
        }
    }
}
