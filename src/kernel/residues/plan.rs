//! How many classes a search has, and how much of each half is listed.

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
    /// The most subsets that a half's inner list may have, as a power of two.
    pub(super) log_inner: f64,
    /// The sums of the larger half that a class is expected to hold.
    pub(super) load: usize,
}

impl Plan {
    /// For halves of up to 2^`log_half` subsets. `None` if `memory` bytes are too few for that.
    pub fn new(log_half: f64, memory: usize) -> Option<Self> {
        let log_affordable = ((memory / BYTES_PER_LIST_ENTRY) as f64).log2().min(LOG_LONGEST_LIST);
        let log_wanted = (log_half - LOG_CLASS).max(LOG_FEWEST_CLASSES);
        let log_inner = (log_wanted + LOG_RUN).min(log_affordable);
        let log_classes = log_wanted.min(log_inner - LOG_SHORTEST_RUN);
        if log_classes < LOG_FEWEST_CLASSES || log_half - log_classes > LOG_LARGEST_CLASS {
            return None;
        }
        let modulus = prime_from(log_classes.exp2() as u32);
        let load = (log_half.exp2() / f64::from(modulus)).ceil() as usize;
        Some(Self { modulus, log_inner, load })
    }

    pub fn class_count(self) -> u32 {
        self.modulus
    }

    /// The most sums of one half in a class.
    pub(super) fn capacity(self) -> usize {
        MOST_OVERLOAD * self.load.max(1 << LOG_RUN as u32)
    }
}

/// The least prime that is not below `least`, which is at least 2.
fn prime_from(least: u32) -> u32 {
    let is_prime = |&number: &u32| (2..=number.isqrt()).all(|factor| number % factor != 0);
    (least..).find(is_prime).expect("there is always a greater prime")
}
