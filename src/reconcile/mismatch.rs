//! Noticing that the two lists write their amounts in different ways: with opposite signs, with and
//! without signs, or in different units. Hardly anything would match, and that by chance.

use rustc_hash::FxHashSet;

use crate::model::instance::Instance;
use crate::model::side::Side;

/// Refunds and transfers give a few opposite amounts in any two lists, so a way of reading must
/// meet over this many times as many as meet as they are.
const FAR_MORE: usize = 2;
/// It is clear from so many different amounts on, if they are at least this fraction of a list's.
const FEWEST: usize = 3;
const SHARE: usize = 4;
const FACTORS: [u32; 2] = [100, 1000];

/// How the amounts of the two lists differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Mismatch {
    /// One list writes as negative what the other writes as positive.
    #[error("the signs of the two lists are mirrored")]
    Mirrored,
    /// This list has no negative amount, although the other has many of its amounts only so.
    #[error("{0} has no signs, but many of its amounts are negative in the other list")]
    Unsigned(Side),
    /// The amounts of this list are so many times those of the other, as if it counted in cents.
    #[error("the amounts of {0} are {1} times those of the other list")]
    Scaled(Side, u32),
}

/// The different amounts of each list, but for zero.
pub struct Amounts([FxHashSet<i128>; 2]);

impl Amounts {
    pub fn new(instance: &Instance) -> Self {
        let mut sets =
            Side::BOTH.map(|side| FxHashSet::from_iter(instance.units(side).iter().copied()));
        sets.iter_mut().for_each(|set| _ = set.remove(&0));
        Self(sets)
    }

    /// How many of a `side` are in the other list, once they are multiplied by a `factor`.
    fn met(&self, side: Side, factor: i128) -> usize {
        let is_met = |own: &&i128| {
            own.checked_mul(factor).is_some_and(|own| self.0[side.other()].contains(&own))
        };
        self.0[side].iter().filter(is_met).count()
    }

    /// Whether far more amounts meet their opposite than their equal, however few those are.
    pub fn look_mirrored(&self) -> bool {
        self.met(Side::A, -1) > FAR_MORE * self.met(Side::A, 1)
    }

    /// `None` unless the evidence is clear.
    pub fn mismatch(&self) -> Option<Mismatch> {
        let shorter = self.0[0].len().min(self.0[1].len());
        let are_many = |count: usize| count >= FEWEST && SHARE * count >= shorter;
        let has_only = |side: Side, sign: i128| self.0[side].iter().all(|own| own.signum() == sign);
        let equal = self.met(Side::A, 1);
        // Where most meet as they are, no other way can be far better.
        if shorter == 0 || SHARE * (shorter - equal) < shorter {
            return None;
        }
        let opposite = self.met(Side::A, -1);
        let have_opposite_signs =
            [1, -1].iter().any(|&sign| has_only(Side::A, sign) && has_only(Side::B, -sign));
        if have_opposite_signs || (are_many(opposite) && opposite > FAR_MORE * equal) {
            return Some(Mismatch::Mirrored);
        }
        for side in Side::BOTH {
            let other = &self.0[side.other()];
            let is_only_negative = |own: &&i128| other.contains(&-**own) && !other.contains(own);
            if has_only(side, 1) && are_many(self.0[side].iter().filter(is_only_negative).count()) {
                return Some(Mismatch::Unsigned(side));
            }
            for factor in FACTORS {
                let met = [1, -1].map(|sign| self.met(side.other(), sign * i128::from(factor)));
                let met = met[0].max(met[1]);
                if are_many(met) && met > FAR_MORE * equal.max(opposite) {
                    return Some(Mismatch::Scaled(side, factor));
                }
            }
        }
        None
    }
}
