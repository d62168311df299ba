//! The plan of a search: which sums can meet at all, and how they are cut into shards.
//!
//! Subset sums crowd in the middle of their range, so shards of equal width would have very unequal
//! work. They are cut at the quantiles of a sample, as in sample sort. The shards cover all sums
//! that can meet wherever the cuts fall, so a poor sample costs only time.

use std::sync::Arc;

use super::LOG_WINDOW;
use super::half::Half;
use crate::kernel::sum::{Sum, Window};
use crate::model::random::Random;

/// A shard begins with a binary search for each outer entry, so a long search has longer shards.
const FEWEST_WINDOWS_PER_SHARD: f64 = 2.0;
const USUAL_WINDOWS_PER_SHARD: f64 = 16.0;
const USUAL_FEWEST_SHARDS: f64 = 32.0;
const MAX_SHARDS: usize = 1 << 12;
const SAMPLES_PER_SHARD: usize = 16;
/// Each window visits every outer entry, so it should hold this many sums for each of them.
const MIN_SUMS_PER_RUN: f64 = 16.0;
/// A small search is still cut into this many windows, if each then has [`MIN_WINDOW_LOAD`] sums.
const MIN_WINDOWS: f64 = 8.0;
const MIN_WINDOW_LOAD: f64 = 256.0;

/// The search for a probe and a table entry whose difference, probe less entry, lies in a range.
pub struct Meeting<S> {
    pub(super) probes: Arc<Half<S>>,
    pub(super) table: Arc<Half<S>>,
    pub(super) difference: Window,
    /// Ranges of table sums with about equal work. Those nearest to zero come first, since they
    /// hold the short subsets.
    pub(super) shards: Vec<Window>,
    pub(super) windows_per_shard: i128,
    /// Sums of both halves that a window is expected to hold.
    pub(super) window_load: usize,
}

impl<S: Sum> Meeting<S> {
    /// Plans the search. It has no shards if the halves are too far apart to meet.
    pub fn new(probes: Arc<Half<S>>, table: Arc<Half<S>>, difference: Window) -> Self {
        let [probe_reach, table_reach] = [probes.reach(), table.reach()];
        let mut meeting = Self {
            probes,
            table,
            difference,
            shards: Vec::new(),
            windows_per_shard: 1,
            window_load: 1,
        };
        let possible = differences(probe_reach, table_reach);
        let Some(difference) = difference.intersect(possible) else { return meeting };
        let wanted = differences(probe_reach, difference);
        let Some(table_sums) = table_reach.intersect(wanted) else { return meeting };
        meeting.difference = difference;

        let load = meeting.preferred_window_load();
        let windows = (meeting.subset_count() / load).ceil();
        let per_shard = (windows / USUAL_FEWEST_SHARDS)
            .clamp(FEWEST_WINDOWS_PER_SHARD, USUAL_WINDOWS_PER_SHARD);
        let shards = ((windows / per_shard).ceil() as usize).min(MAX_SHARDS);
        meeting.shards = meeting.cut_into_shards(table_sums, shards);
        meeting.windows_per_shard = (windows / shards as f64).ceil() as i128;
        meeting.window_load = load as usize;
        meeting
    }

    pub fn shard_count(&self) -> usize {
        self.shards.len()
    }

    /// How far apart the entries that meet one probe can be.
    #[inline(always)]
    pub(super) fn tolerance(&self) -> i128 {
        self.difference.high - self.difference.low
    }

    fn subset_count(&self) -> f64 {
        self.probes.subset_count() + self.table.subset_count()
    }

    fn preferred_window_load(&self) -> f64 {
        let longest_outer = self.probes.outer.sums().len().max(self.table.outer.sums().len());
        let efficient = LOG_WINDOW.exp2().max(longest_outer as f64 * MIN_SUMS_PER_RUN);
        efficient.min(self.subset_count() / MIN_WINDOWS).max(MIN_WINDOW_LOAD)
    }

    /// Cuts `table_sums` into at most `count` shards.
    fn cut_into_shards(&self, table_sums: Window, count: usize) -> Vec<Window> {
        let samples = self.sorted_samples(count * SAMPLES_PER_SHARD);
        let mut shards = Vec::new();
        let mut low = table_sums.low;
        for &cut in samples.iter().step_by(SAMPLES_PER_SHARD).skip(1) {
            // A shard narrower than the tolerance would only repeat its neighbour's probes.
            let is_wide_enough = cut - low > self.tolerance();
            if is_wide_enough && cut <= table_sums.high {
                shards.push(Window { low, high: cut - 1 });
                low = cut;
            }
        }
        shards.push(Window { low, high: table_sums.high });
        let distance_from_zero = |shard: &Window| shard.low.max(-shard.high);
        shards.sort_by_key(distance_from_zero);
        shards
    }

    /// Random subsets of both halves, each as the table sum at which it causes work.
    fn sorted_samples(&self, count: usize) -> Vec<i128> {
        // The seed is fixed, so that runs repeat.
        let mut random = Random::new(0);
        let total = self.subset_count();
        let sample = |_| {
            let is_probe = random.unit() * total < self.probes.subset_count();
            if is_probe {
                self.probes.sample(&mut random) - self.difference.low
            } else {
                self.table.sample(&mut random)
            }
        };
        let mut samples: Vec<i128> = (0..count).map(sample).collect();
        samples.sort_unstable();
        samples
    }
}

/// Every value of `x - y` for `x` in `left` and `y` in `right`.
fn differences(left: Window, right: Window) -> Window {
    Window { low: left.low - right.high, high: left.high - right.low }
}
