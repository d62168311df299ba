//! How the amounts of each kind of instance are drawn. A change here would rename instances.

use super::everyday::Everyday;
use super::planted::{self, Dealing};
use crate::model::amount::Amount;
use crate::model::random::Random;

const REAL_DECIMALS: u32 = 13;
const REAL_BOUND: i128 = 100 * 10i128.pow(REAL_DECIMALS);
/// In `nomatch`, every `a` is 1 and every `b` is 0 modulo this. While `a` has fewer elements than
/// the modulus, none of its non-empty subsets sums to 0 modulo it, so there is no match.
pub const MODULUS: i128 = 64;
/// The amounts of `nomatch` have 15 digits: they are the modulus times one of these, plus 0 or 1.
const LEAST_MULTIPLE: i128 = 10i128.pow(14) / MODULUS;
const GREATEST_MULTIPLE: i128 = 10i128.pow(15) / MODULUS - 1;

#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// Whole amounts from `-bound` to `bound`.
    Integer {
        bound: i128,
    },
    /// Amounts from -100 to 100, with 13 decimals.
    Real {
        epsilon: Amount,
    },
    /// Amounts that hold no match: see [`MODULUS`].
    NoMatch,
    /// Even amounts up to `bound`, and an odd target.
    Parity {
        bound: i128,
    },
    /// Consecutive amounts, and a target that too few of them miss and one more overshoots.
    Counting,
    /// Amounts up to `bound`, half of which add up to the targets.
    Knapsack {
        bound: i128,
    },
    /// The same for the columns of a market split problem with so many `rows`.
    Market {
        rows: u32,
    },
    /// Invoices up to `bound`, each of which is in one payment.
    Payments {
        bound: i128,
    },
    /// Items from half of `bound` to all of it, which fill the bins with equally many.
    Bins {
        bound: i128,
    },
    /// Amounts up to `bound`, and a target of half their expected sum. This and the next two are as
    /// Martello and Toth give them in *Knapsack Problems*.
    Subset {
        bound: i128,
    },
    /// Avis's and Todd's amounts, which hold no match and defeat branch and bound.
    Avis,
    Todd,
    Everyday(Everyday),
}

/// A score that every instance of a configuration can reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KnownScore {
    pub score: u64,
    pub is_optimum: bool,
}

impl Family {
    /// The lists `a` and `b`, of these `lengths`.
    pub fn draw(self, lengths: [usize; 2], random: &mut Random) -> [Vec<Amount>; 2] {
        let [a_len, b_len] = lengths;
        let mut list = |len: usize, low: i128, high: i128| -> Vec<i128> {
            (0..len).map(|_| random.between_wide(low, high)).collect()
        };
        let units = match self {
            Self::Integer { bound } => lengths.map(|len| list(len, -bound, bound)),
            Self::Real { .. } => lengths.map(|len| list(len, -REAL_BOUND, REAL_BOUND)),
            Self::NoMatch => [(a_len, 1), (b_len, 0)].map(|(len, residue)| {
                let multiples = list(len, LEAST_MULTIPLE, GREATEST_MULTIPLE);
                multiples.into_iter().map(|multiple| multiple * MODULUS + residue).collect()
            }),
            Self::Parity { bound } => {
                let halves = list(b_len, 1, (bound / 2).max(1));
                let odd_near_the_middle = halves.iter().sum::<i128>() | 1;
                [vec![odd_near_the_middle], halves.into_iter().map(|half| 2 * half).collect()]
            }
            Self::Counting => planted::beside_a_gap(b_len, random),
            Self::Knapsack { bound } => {
                planted::deal(list(b_len, 1, bound), b_len / 2, a_len, Dealing::Uneven, random)
            }
            Self::Market { rows } => {
                let columns = planted::market_columns(b_len, rows, random);
                planted::deal(columns, b_len / 2, a_len, Dealing::Uneven, random)
            }
            Self::Payments { bound } => {
                planted::deal(list(b_len, 1, bound), b_len, a_len, Dealing::Uneven, random)
            }
            Self::Bins { bound } => {
                planted::deal(list(b_len, bound / 2, bound), b_len, a_len, Dealing::Even, random)
            }
            Self::Subset { bound } => [vec![b_len as i128 * bound / 4], list(b_len, 1, bound)],
            Self::Avis => planted::of_avis(b_len, random),
            Self::Todd => planted::of_todd(b_len, random),
            Self::Everyday(everyday) => everyday.draw(lengths, random),
        };
        let decimals = if matches!(self, Self::Real { .. }) { REAL_DECIMALS } else { 0 };
        units.map(|list| list.into_iter().map(|units| Amount::new(units, decimals)).collect())
    }

    pub fn epsilon(self) -> Amount {
        match self {
            Self::Real { epsilon } => epsilon,
            Self::Everyday(everyday) => Amount::new(everyday.epsilon, 0),
            _ => Amount::ZERO,
        }
    }

    /// How many amounts of each list are in planted matches. `None` if the family plants none.
    pub fn planted(self, lengths @ [a_len, b_len]: [usize; 2]) -> Option<[usize; 2]> {
        match self {
            Self::Knapsack { .. } | Self::Market { .. } => Some([a_len, b_len / 2]),
            Self::Payments { .. } | Self::Bins { .. } => Some(lengths),
            Self::Everyday(everyday) => everyday.planted(lengths),
            _ => None,
        }
    }

    pub fn known_score(self, lengths: [usize; 2]) -> Option<KnownScore> {
        if matches!(
            self,
            Self::NoMatch | Self::Parity { .. } | Self::Counting | Self::Avis | Self::Todd
        ) {
            return Some(KnownScore { score: 0, is_optimum: true });
        }
        // If each amount of `a` has a match of its own, no solution has more matches.
        let planted @ [targets, items] = self.planted(lengths)?;
        Some(KnownScore { score: (2 * targets + items) as u64, is_optimum: planted == lengths })
    }
}
