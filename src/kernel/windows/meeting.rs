//! The plan of a search: which sums can meet at all, and how they are cut into slices.
//!
//! Subset sums crowd in the middle of their range, so slices of equal width would have very unequal
//! work. They are cut at the quantiles of a sample, as in sample sort. The slices cover all sums
//! that can meet wherever the cuts fall, so a poor sample costs only time.

use std::sync::Arc;

use super::LOG_WINDOW;
use super::half::Half;
use crate::kernel::sum::{Sum, Window};
use crate::model::random::Random;

/// A slice begins with a binary search for each outer entry, so a long search has longer slices.
const FEWEST_WINDOWS_PER_SLICE: f64 = 2.0;
const USUAL_WINDOWS_PER_SLICE: f64 = 16.0;
const USUAL_FEWEST_SLICES: f64 = 32.0;
const MAX_SLICES: usize = 1 << 16;
const SAMPLES_PER_SLICE: usize = 16;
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
    pub(super) slices: Vec<Window>,
    pub(super) windows_per_slice: i128,
    /// Sums of both halves that a window is expected to hold.
    pub(super) window_load: usize,
}

impl<S: Sum> Meeting<S> {
    /// Plans the search. It has no slices if the halves are too far apart to meet.
    pub fn new(probes: Arc<Half<S>>, table: Arc<Half<S>>, difference: Window) -> Self {
        let [probe_reach, table_reach] = [probes.reach(), table.reach()];
        let mut meeting = Self {
            probes,
            table,
            difference,
            slices: Vec::new(),
            windows_per_slice: 1,
            window_load: 1,
        };
        let possible = differences(probe_reach, table_reach);
        let Some(difference) = difference.intersect(possible) else { return meeting };
        let wanted = differences(probe_reach, difference);
        let Some(table_sums) = table_reach.intersect(wanted) else { return meeting };
        meeting.difference = difference;

        let load = meeting.preferred_window_load();
        let windows = (meeting.subset_count() / load).ceil();
        let per_slice = (windows / USUAL_FEWEST_SLICES)
            .clamp(FEWEST_WINDOWS_PER_SLICE, USUAL_WINDOWS_PER_SLICE);
        let slices = ((windows / per_slice).ceil() as usize).min(MAX_SLICES);
        meeting.slices = meeting.cut_into_slices(table_sums, slices);
        meeting.windows_per_slice = (windows / slices as f64).ceil() as i128;
        meeting.window_load = load as usize;
        meeting
    }

    /// Ranges of table sums that together hold all which can meet.
    pub fn slices(&self) -> &[Window] {
        &self.slices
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

    /// Cuts `table_sums` into at most `count` slices.
    fn cut_into_slices(&self, table_sums: Window, count: usize) -> Vec<Window> {
        let samples = self.sorted_samples(count * SAMPLES_PER_SLICE);
        let mut slices = Vec::new();
        let mut low = table_sums.low;
        for &cut in samples.iter().step_by(SAMPLES_PER_SLICE).skip(1) {
            // A slice narrower than the tolerance would only repeat its neighbour's probes.
            let is_wide_enough = cut - low > self.tolerance();
            if is_wide_enough && cut <= table_sums.high {
                slices.push(Window { low, high: cut - 1 });
                low = cut;
            }
        }
        slices.push(Window { low, high: table_sums.high });
        let distance_from_zero = |slice: &Window| slice.low.max(-slice.high);
        slices.sort_by_key(distance_from_zero);
        slices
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
