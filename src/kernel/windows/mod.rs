//! Meet in the middle over all subsets, one window of sums at a time (after Schroeppel and Shamir).
//!
//! Each half of the terms is held as two short sorted lists whose pairwise sums are its subset sums.
//! Binary search finds the part of those lists that a shard's sums need, so shards share nothing
//! and no half is ever written out.

mod sieve;

pub use sieve::Scratch;

use super::sum::{Sum, Term, Window, log_subsets};
use super::sum_list::SumList;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;

/// A window holds about 2^16 sums of both halves together, so that its sieve stays in the L2 cache.
const LOG_WINDOW: f64 = 16.0;
/// Outer lists this much shorter than a window make runs long enough to hide their start-up.
const LOG_RUN: f64 = 6.5;
/// Longer lists would take too long to merge between two looks at the limits.
const LOG_LONGEST_LIST: f64 = 20.0;
const WINDOWS_PER_SHARD: usize = 2;
const MAX_SHARDS: usize = 1 << 12;
const SAMPLES_PER_SHARD: usize = 16;

/// The base-2 logarithm of the most subsets that a half may have within `memory` bytes.
pub fn log_half_capacity(memory: usize) -> f64 {
    2.0 * log_list_capacity(memory) - 2.0
}

fn log_list_capacity(memory: usize) -> f64 {
    // Four lists of up to 20 bytes an entry, their merge buffers, and the threads' cursors.
    ((memory / 256).max(16) as f64).log2().min(LOG_LONGEST_LIST)
}

/// The subsets of some terms, as all sums of an outer and an inner entry.
pub struct Half<S> {
    outer: SumList<S>,
    inner: SumList<S>,
}

/// A subset of a half.
#[derive(Clone, Copy)]
pub struct Pick<S> {
    sum: S,
    outer: u32,
    inner: u32,
}

impl<S: Sum> Half<S> {
    /// `terms` must be within [`log_half_capacity`]. A list may overshoot its share by one term's count.
    pub fn new(terms: &[Term], memory: usize, ticker: &mut Ticker) -> Flow<Self> {
        let total = log_subsets(terms);
        let preferred = (total / 2.0 - 2.0).min(LOG_WINDOW - LOG_RUN);
        let log_outer = preferred.max(total - log_list_capacity(memory));
        let cut = (0..terms.len())
            .find(|&cut| log_subsets(&terms[..cut]) >= log_outer - 0.5)
            .unwrap_or(terms.len());
        Ok(Self {
            outer: SumList::new(&terms[..cut], ticker)?,
            inner: SumList::new(&terms[cut..], ticker)?,
        })
    }

    /// Writes how many copies of each term `pick` takes.
    pub fn decode(&self, pick: Pick<S>, copies: &mut [u32]) {
        let (outer, inner) = copies.split_at_mut(self.outer.term_count());
        self.outer.decode(pick.outer, outer);
        self.inner.decode(pick.inner, inner);
    }

    fn len(&self) -> f64 {
        self.outer.sums().len() as f64 * self.inner.sums().len() as f64
    }

    fn reach(&self) -> Window {
        let (outer, inner) = (self.outer.sums(), self.inner.sums());
        Window {
            low: (outer[0] + inner[0]).into(),
            high: (outer[outer.len() - 1] + inner[inner.len() - 1]).into(),
        }
    }

    fn sample(&self, random: &mut Random) -> i128 {
        let [outer, inner] =
            [&self.outer, &self.inner].map(|list| list.sums()[random.below(list.sums().len())]);
        (outer + inner).into()
    }
}

/// The search for a probe and a table entry whose difference, probe less entry, lies in a window.
pub struct Meeting<'a, S> {
    probes: &'a Half<S>,
    table: &'a Half<S>,
    difference: Window,
    /// Ranges of table sums with about equal work, those nearest to zero first: they hold the short subsets.
    shards: Vec<Window>,
    windows_per_shard: i128,
    /// Sums of both halves that a window is expected to hold.
    window_load: usize,
}

impl<'a, S: Sum> Meeting<'a, S> {
    pub fn new(probes: &'a Half<S>, table: &'a Half<S>, difference: Window) -> Self {
        let mut meeting = Self {
            probes,
            table,
            difference,
            shards: Vec::new(),
            windows_per_shard: 1,
            window_load: 1,
        };
        let (left, right) = (probes.reach(), table.reach());
        let possible = Window { low: left.low - right.high, high: left.high - right.low };
        let Some(difference) = difference.intersect(possible) else { return meeting };
        let wanted = Window { low: left.low - difference.high, high: left.high - difference.low };
        let Some(common) = right.intersect(wanted) else { return meeting };

        let total = probes.len() + table.len();
        let longest_outer = probes.outer.sums().len().max(table.outer.sums().len());
        let load = LOG_WINDOW.exp2().max(longest_outer as f64 * 16.0).min(total / 8.0).max(256.0);
        let windows = (total / load).ceil();
        let shards = ((windows / WINDOWS_PER_SHARD as f64).ceil() as usize).min(MAX_SHARDS);
        let mut random = Random::new(0);
        let mut sample = || match random.unit() * total < probes.len() {
            true => probes.sample(&mut random) - difference.low,
            false => table.sample(&mut random),
        };
        let mut samples: Vec<i128> = (0..shards * SAMPLES_PER_SHARD).map(|_| sample()).collect();
        samples.sort_unstable();
        let mut low = common.low;
        for &cut in samples.iter().step_by(SAMPLES_PER_SHARD).skip(1) {
            // A shard narrower than the tolerance would only repeat its neighbour's probes.
            if cut - low > difference.high - difference.low && cut <= common.high {
                meeting.shards.push(Window { low, high: cut - 1 });
                low = cut;
            }
        }
        meeting.shards.push(Window { low, high: common.high });
        meeting.shards.sort_by_key(|shard| shard.low.max(-shard.high));
        meeting.difference = difference;
        meeting.windows_per_shard = (windows / shards as f64).ceil() as i128;
        meeting.window_load = load as usize;
        meeting
    }

    pub fn shard_count(&self) -> usize {
        self.shards.len()
    }
}
