//! The integers in which parts are added up: `i64` where the amounts allow, else `i128`.

use std::ops::{AddAssign, SubAssign};

use crate::kernel::sum::{Sum, Window};
use crate::reconcile::engine::timeline::Timeline;

pub trait Value: Sum + Default + AddAssign + SubAssign + std::iter::Sum {
    fn magnitude(self) -> Self {
        self.max(-self)
    }

    fn doubled(self) -> Self {
        self + self
    }

    fn as_float(self) -> f64 {
        self.into() as f64
    }
}

impl Value for i64 {}
impl Value for i128 {}

/// Whether `i64` holds every sum of the entries, and every tolerance.
pub fn are_narrow(timeline: &Timeline) -> bool {
    let total = timeline.entries.iter().map(|entry| entry.value.abs()).sum();
    let is_narrow = |magnitude| Window::around(0, magnitude).is_narrow();
    is_narrow(total) && is_narrow(timeline.radius(total))
}
