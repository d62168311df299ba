//! Amounts in cents as they occur in books, and lists of them.

use super::planted::{self, Dealing};
use crate::model::random::Random;

/// The log-normal amounts: their median, and the factors that spread them to a sigma of about 1.2.
const MEDIAN: i128 = 30_000;
const FACTORS: usize = 16;
/// A factor lies between these, divided by the first.
const FACTOR_RANGE: [i128; 2] = [1024, 1700];
const PRICE_LIST_LEN: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amounts {
    LogNormal,
    /// A third of them are negative.
    Signed,
    /// From 1 to 100,000.
    Uniform,
    /// Up to 12 digits, of either sign.
    Wide,
    /// They end in 99, 95 or 50.
    Prices,
    /// From a short list of prices.
    Few,
    /// 19 in 20 are multiples of 500.
    Round,
}

/// In whole numbers only, since `exp` rounds differently from one platform to the next.
fn log_normal(random: &mut Random) -> i128 {
    let [one, most] = FACTOR_RANGE;
    let scaled = (0..FACTORS).fold(MEDIAN << 32, |amount, _| {
        let factor = random.between_wide(one, most);
        if random.below(2) == 0 { amount * factor / one } else { amount * one / factor }
    });
    (scaled >> 32).max(1)
}

impl Amounts {
    pub const NAMED: [(&str, Self); 7] = [
        ("lognormal", Self::LogNormal),
        ("signed", Self::Signed),
        ("uniform", Self::Uniform),
        ("wide", Self::Wide),
        ("prices", Self::Prices),
        ("few", Self::Few),
        ("round", Self::Round),
    ];

    pub fn draw(self, len: usize, random: &mut Random) -> Vec<i128> {
        let price_list = [(); PRICE_LIST_LEN].map(|()| random.between_wide(5, 200) * 100 - 1);
        let draw_one = |_| match self {
            Self::LogNormal => log_normal(random),
            Self::Signed => log_normal(random) * [1, 1, -1][random.below(3)],
            Self::Uniform => random.between_wide(1, 100_000),
            Self::Wide => random.between_wide(-10i128.pow(12), 10i128.pow(12)),
            Self::Prices => log_normal(random) / 100 * 100 + [99, 99, 95, 50][random.below(4)],
            Self::Few => price_list[random.below(PRICE_LIST_LEN)],
            Self::Round if random.below(20) == 0 => log_normal(random),
            Self::Round => (log_normal(random) / 500 + 1) * 500,
        };
        (0..len).map(draw_one).collect()
    }
}

/// How the two lists are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Unrelated,
    /// Nine tenths of `a` pay nine tenths of `b`.
    Books,
    /// A third of `b` adds up to `a`.
    Target,
}

#[derive(Clone, Copy, Debug)]
pub struct Everyday {
    pub shape: Shape,
    /// Of those in `a` that are no sums, and of `b`.
    pub amounts: [Amounts; 2],
    /// The tolerance, and the most by which a sum is off.
    pub epsilon: i128,
}

impl Everyday {
    /// How many amounts of each list are in planted matches.
    pub fn planted(self, lengths: [usize; 2]) -> Option<[usize; 2]> {
        match self.shape {
            Shape::Unrelated => None,
            Shape::Books => Some(lengths.map(|len| len - len / 10)),
            Shape::Target => Some([lengths[0], lengths[1] / 3]),
        }
    }

    pub fn draw(self, lengths: [usize; 2], random: &mut Random) -> [Vec<i128>; 2] {
        let items = self.amounts[1].draw(lengths[1], random);
        let [mut a, b] = match self.planted(lengths) {
            Some([targets, dealt]) => planted::deal(items, dealt, targets, Dealing::Uneven, random),
            None => [Vec::new(), items],
        };
        a.iter_mut().for_each(|sum| *sum += random.between_wide(-self.epsilon, self.epsilon));
        a.extend(self.amounts[0].draw(lengths[0] - a.len(), random));
        random.shuffle(&mut a);
        [a, b]
    }
}
