//! How sums are wound around the circle.
//!
//! A sum's *point* is its multiple, modulo some number, as a fraction of that number. It has 32
//! bits of residue, and above them the key. Points add like their sums, but each is rounded down.

use num_bigint::BigInt;
use num_integer::Integer;

use crate::kernel::sum::{Term, bit_length, total};

/// The key in the high half, and the residue in the low one. Addition wraps.
pub(super) type Point = u64;
pub(super) const RESIDUE_BITS: u32 = 32;

/// A prime above all sums, for where the total is too small to tell them apart.
const PRIME: i128 = i128::MAX;
/// The total must have so many bits above the tolerance, and above the subsets of a half. Five are
/// lost within a class, and the others make equal keys rare.
const MARGIN_BITS: f64 = 13.0;
/// A fraction of 2^32 without any pattern, so that round amounts too spread over all classes.
const SKEW: u32 = 0xC93A_7F4B;

#[derive(Clone, Copy, Debug)]
pub struct Winding {
    modulus: i128,
    multiplier: i128,
    /// The multiple of a candidate's sum is no further than this from zero.
    reach: i128,
    /// Whether it takes the total close to zero.
    pub is_mirrored: bool,
    /// The index of a term that it takes there.
    pub spare: Option<usize>,
}

/// A winding that is stretched as far as its classes allow.
#[derive(Clone, Debug)]
pub(super) struct Coding {
    modulus: BigInt,
    multiplier: BigInt,
    pub key_bits: u32,
    /// How far from zero the point of a candidate's sum can lie.
    pub reach: u32,
}

impl Winding {
    /// For subsets of `terms` with a sum within `epsilon` of zero, in halves of about 2^`log_half`.
    pub fn new(terms: &[Term], epsilon: i128, log_half: f64) -> Self {
        let total = total(terms);
        let reach = epsilon.max(1);
        let is_total_wide = f64::from(bit_length(total.abs() / reach)) >= log_half + MARGIN_BITS;
        let modulus = if is_total_wide { total.abs() } else { PRIME };
        let is_mirrored = total % modulus == 0;
        let plain = Self { modulus, multiplier: 1, reach, is_mirrored, spare: None };
        // Without a tolerance, sums may be multiplied by any number. Its inverse takes an amount
        // to 1.
        let inverse = |amount: i128| {
            let solved = amount.rem_euclid(modulus).extended_gcd(&modulus);
            (solved.gcd == 1 && epsilon == 0).then_some(solved.x)
        };
        if !is_mirrored {
            let mirrored = |multiplier| Self { multiplier, is_mirrored: true, ..plain };
            return inverse(total).map_or(plain, mirrored);
        }
        let mut single = terms.iter().enumerate().filter(|(_, term)| term.count == 1);
        let sparing = single.find_map(|(index, term)| {
            Some(Self { multiplier: inverse(term.value)?, spare: Some(index), ..plain })
        });
        sparing.unwrap_or(plain)
    }

    /// With a reach of up to 2^`reach_bits`, and the longest keys that this leaves. `None` if it
    /// leaves none.
    pub(super) fn coding(self, reach_bits: u32) -> Option<Coding> {
        let modulus = BigInt::from(self.modulus);
        let room: BigInt = (&modulus << reach_bits >> RESIDUE_BITS) / self.reach;
        let key_bits = (room.bits() as u32).checked_sub(1)?.min(u32::BITS);
        let stretch: BigInt = (((room >> key_bits) * SKEW) >> u32::BITS) + 1;
        let reach = ((&stretch * self.reach) << (key_bits + RESIDUE_BITS)).div_ceil(&modulus);
        let multiplier = stretch * self.multiplier;
        Some(Coding { modulus, multiplier, key_bits, reach: reach.try_into().ok()? })
    }
}

impl Coding {
    pub fn point(&self, sum: i128) -> Point {
        let multiple = (&self.multiplier * sum).mod_floor(&self.modulus);
        let point = (multiple << (self.key_bits + RESIDUE_BITS)) / &self.modulus;
        point.try_into().expect("a fraction of 64 bits fits them")
    }
}
