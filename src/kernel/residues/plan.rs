//! How many classes a search has, and how much of each half is listed.

use crate::kernel::sum::{Term, log_subsets, total};

/// A class holds about 2^13 sums of a half, so that its filter stays in the L1 cache. Where memory
/// is short it holds more, up to what the L2 cache takes.
const LOG_CLASS: f64 = 13.0;
const LOG_LARGEST_CLASS: f64 = 16.0;
/// A small search still has 2^3 classes.
const LOG_FEWEST_CLASSES: f64 = 3.0;
/// A bucket is copied in one run. Runs of 2^6 hide their start-up, and those under 2^4 do not.
const LOG_RUN: f64 = 6.0;
const LOG_SHORTEST_RUN: f64 = 4.0;
/// Longer lists cost more in cache misses than their longer runs save.
const LOG_LONGEST_LIST: f64 = 22.0;
/// A hash and a subset in each of two halves, and the starts of their buckets.
const BYTES_PER_LIST_ENTRY: usize = 17;
/// A class may hold this many times its share. Past that, the amounts are too regular for classes.
const MOST_OVERLOAD: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// A prime, so that amounts with a common factor still spread over all classes.
    pub(super) modulus: u32,
    /// Renumbers the residues so that the residue of `surplus` is 1, unless it is 0.
    multiplier: u32,
    /// The most subsets that a half's inner list may have, as a power of two.
    pub(super) log_inner: f64,
    /// The sums of the larger half that a class is expected to hold.
    load: usize,
    table_total: i128,
    /// The sum of all terms of the probes, less that of the table's.
    pub(super) surplus: i128,
}

impl Plan {
    /// For the terms of the probes and of the table. `None` if `memory` bytes are too few.
    pub fn new(terms: &[Vec<Term>; 2], memory: usize) -> Option<Self> {
        let log_half = log_subsets(&terms[0]).max(log_subsets(&terms[1]));
        let log_affordable = ((memory / BYTES_PER_LIST_ENTRY) as f64).log2().min(LOG_LONGEST_LIST);
        let log_wanted = (log_half - LOG_CLASS).max(LOG_FEWEST_CLASSES);
        let log_inner = (log_wanted + LOG_RUN).min(log_affordable);
        // Larger classes cost less than shorter runs, for as long as they fit the cache.
        let log_fewest = (log_half - LOG_LARGEST_CLASS).max(LOG_FEWEST_CLASSES);
        let log_classes = (log_inner - LOG_RUN).max(log_fewest).min(log_wanted);
        if log_inner - log_classes < LOG_SHORTEST_RUN {
            return None;
        }
        let modulus = prime_from(log_classes.exp2() as u32);
        let [probe_total, table_total] = terms.each_ref().map(|terms| total(terms));
        let surplus = probe_total - table_total;
        Some(Self {
            modulus,
            multiplier: inverse(surplus, modulus).unwrap_or(1),
            log_inner,
            load: (log_half.exp2() / f64::from(modulus)).ceil() as usize,
            table_total,
            surplus,
        })
    }

    /// The class of a sum.
    pub(super) fn residue_of(self, sum: i128) -> u32 {
        let modulus = u64::from(self.modulus);
        (sum.rem_euclid(modulus.into()) as u64 * u64::from(self.multiplier) % modulus) as u32
    }

    /// How many classes of the table are searched. The others are their mirror images.
    pub fn class_count(self) -> u32 {
        self.modulus.div_ceil(2)
    }

    /// The residue of the class that is searched at `index`. The first is its own mirror image, and
    /// the image of each next one is as far before that.
    pub(super) fn residue_at(self, index: u32) -> u32 {
        let twice_first = self.residue_of(self.table_total);
        let first = (twice_first + twice_first % 2 * self.modulus) / 2;
        (first + index) % self.modulus
    }

    /// The most sums of one half in a class.
    pub(super) fn capacity(self) -> usize {
        MOST_OVERLOAD * self.load.max(1 << LOG_RUN as u32)
    }
}

/// The number whose product with `value` is 1 modulo `prime`, by Fermat's little theorem.
fn inverse(value: i128, prime: u32) -> Option<u32> {
    let base = value.rem_euclid(prime.into()) as u64;
    let exponent = prime - 2;
    let prime = u64::from(prime);
    let power = (0..=exponent.ilog2()).rev().fold(1, |power, bit| {
        let factor = if exponent >> bit & 1 == 1 { base } else { 1 };
        power * power % prime * factor % prime
    });
    (base != 0).then_some(power as u32)
}

/// The least prime that is not below `least`, which is at least 2.
fn prime_from(least: u32) -> u32 {
    let is_prime = |&number: &u32| (2..=number.isqrt()).all(|factor| number % factor != 0);
    (least..).find(is_prime).expect("there is always a greater prime")
}
