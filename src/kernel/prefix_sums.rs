//! The sum of any run of neighbours in a list, by one subtraction.

use super::sum::Sum;

/// Entry `i` is the sum of the first `i` values.
pub struct PrefixSums<S>(Vec<S>);

impl<S: Sum> PrefixSums<S> {
    pub fn new(values: &[S]) -> Self {
        let mut sums = Vec::with_capacity(values.len() + 1);
        let mut total = S::ZERO;
        sums.push(total);
        sums.extend(values.iter().map(|&value| {
            total = total + value;
            total
        }));
        Self(sums)
    }

    /// Of `count` values from `start` on.
    #[inline(always)]
    pub fn sum_of(&self, start: usize, count: usize) -> S {
        self.0[start + count] - self.0[start]
    }
}
