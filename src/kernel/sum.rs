//! Terms, windows of sums, and the integers that kernels add in: `i64` where the amounts allow,
//! else `i128`.

use std::f64::consts::{LOG2_E, TAU};
use std::ops::{Add, Neg, Shr, Sub};

/// An amount and how many copies of it there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub value: i128,
    pub count: u32,
}

/// The sums from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub low: i128,
    pub high: i128,
}

impl Window {
    pub fn around(centre: i128, radius: i128) -> Self {
        Self { low: centre - radius, high: centre + radius }
    }

    pub fn contains(self, sum: i128) -> bool {
        self.low <= sum && sum <= self.high
    }

    pub fn centre(self) -> i128 {
        self.low.midpoint(self.high)
    }

    /// Half of its width.
    pub fn radius(self) -> i128 {
        (self.high - self.low) / 2
    }

    /// The sums that bring `taken` into this window.
    pub fn less(self, taken: i128) -> Self {
        Self { low: self.low - taken, high: self.high - taken }
    }

    /// The sums of so many numbers of this window. They stop short of overflowing.
    pub fn times(self, count: usize) -> Self {
        let times =
            |end: i128| end.saturating_mul(count as i128).clamp(i128::MIN / 8, i128::MAX / 8);
        Self { low: times(self.low), high: times(self.high) }
    }

    /// The sums that subsets of `terms` lie between.
    pub fn reach<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Self {
        terms.into_iter().fold(Self { low: 0, high: 0 }, |reach, term| {
            let all = term.value * i128::from(term.count);
            Self { low: reach.low + all.min(0), high: reach.high + all.max(0) }
        })
    }

    /// The sums that subsets of the `ascending` values lie between, for each size from 1 up.
    pub fn reach_by_size(
        ascending: impl DoubleEndedIterator<Item = i128> + Clone,
    ) -> impl Iterator<Item = Self> {
        let from_both_ends = ascending.clone().zip(ascending.rev());
        from_both_ends.scan(Self { low: 0, high: 0 }, |reach, (least, greatest)| {
            *reach = Self { low: reach.low + least, high: reach.high + greatest };
            Some(*reach)
        })
    }

    pub fn intersect(self, other: Self) -> Option<Self> {
        let common = Self { low: self.low.max(other.low), high: self.high.min(other.high) };
        (common.low <= common.high).then_some(common)
    }

    /// Whether sums in this reach fit an `i64`, with room for the differences that kernels form.
    pub fn is_narrow(self) -> bool {
        self.high - self.low < 1 << 60
    }
}

/// An integer type that holds every sum of a kernel's terms.
pub trait Sum:
    Copy
    + Ord
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Shr<u32, Output = Self>
    + Into<i128>
    + radsort::Key
    + 'static
{
    const ZERO: Self;
    const MAX: Self;

    /// `value` must fit: see [`Window::is_narrow`].
    fn narrow(value: i128) -> Self;

    /// The value itself if it is small and not negative, else all its bits folded for hashing.
    fn fold(self) -> u64;

    /// The low bits of `(self - origin) >> shift`. Any number if that is negative or overflows.
    fn cell(self, origin: Self, shift: u32) -> u32;
}

impl Sum for i64 {
    const ZERO: Self = 0;
    const MAX: Self = i64::MAX;

    #[inline(always)]
    fn narrow(value: i128) -> Self {
        debug_assert!(i64::try_from(value).is_ok());
        value as i64
    }

    #[inline(always)]
    fn fold(self) -> u64 {
        self as u64
    }

    #[inline(always)]
    fn cell(self, origin: Self, shift: u32) -> u32 {
        // Unsigned, since AVX2 has no signed shift of 64 bits.
        (self.wrapping_sub(origin) as u64 >> shift) as u32
    }
}

impl Sum for i128 {
    const ZERO: Self = 0;
    const MAX: Self = i128::MAX;

    #[inline(always)]
    fn narrow(value: i128) -> Self {
        value
    }

    #[inline(always)]
    fn fold(self) -> u64 {
        self as u64 ^ ((self >> 64) as u64).rotate_left(29)
    }

    #[inline(always)]
    fn cell(self, origin: Self, shift: u32) -> u32 {
        (self.wrapping_sub(origin) >> shift) as u32
    }
}

/// The number of bits that `value` needs.
pub fn bit_length(value: i128) -> u32 {
    i128::BITS - value.leading_zeros()
}

/// How many ways there are to choose `k` of `n`, roughly.
pub fn binomial(n: usize, k: usize) -> f64 {
    if k > n {
        return 0.0;
    }
    (0..k.min(n - k)).fold(1.0, |ways, i| ways * (n - i) as f64 / (i + 1) as f64)
}

/// The sum of all `terms`, with every copy.
pub fn total(terms: &[Term]) -> i128 {
    terms.iter().map(|term| term.value * i128::from(term.count)).sum()
}

/// The base-2 logarithm of the number of distinct subsets of `terms`.
pub fn log_subsets<'a>(terms: impl IntoIterator<Item = &'a Term>) -> f64 {
    // Most counts are 0 or 1, and a logarithm takes longer than all else here.
    let mut single = 0;
    let mut log_repeated = 0.0;
    for term in terms {
        if term.count <= 1 {
            single += term.count;
        } else {
            log_repeated += f64::from(term.count + 1).log2();
        }
    }
    f64::from(single) + log_repeated
}

/// As a cast, which is several times as slow from 128 bits as from 64.
#[inline]
fn to_float(value: i128) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(value: i128) -> f64 {
        value as f64
    }
    i64::try_from(value).map_or_else(|_| wide(value), |narrow| narrow as f64)
}

/// The subsets of `terms` with a sum within `epsilon` of zero, if sums were normally distributed.
pub fn expected_matches(terms: &[Term], epsilon: i128) -> f64 {
    log_expected_matches(terms, epsilon).exp2()
}

/// The base-2 logarithm of [`expected_matches`], which is finite for lists of any length.
pub fn log_expected_matches(terms: &[Term], epsilon: i128) -> f64 {
    // Keeps the density finite where all amounts are zero.
    const LEAST_VARIANCE: f64 = 0.1;
    // The copies that a subset takes are uniform from 0 to `count`.
    let mut twice_mean = 0.0;
    let mut twelve_variances = 0.0;
    for term in terms {
        let value = to_float(term.value);
        let count = f64::from(term.count);
        twice_mean += value * count;
        twelve_variances += value * value * count * (count + 2.0);
    }
    let mean = twice_mean / 2.0;
    let variance = twelve_variances / 12.0 + LEAST_VARIANCE;
    let share_at_mean = to_float(2 * epsilon + 1) / (TAU * variance).sqrt();
    let log_share = share_at_mean.log2() - LOG2_E * mean * mean / (2.0 * variance);
    log_subsets(terms) + log_share.min(0.0)
}
