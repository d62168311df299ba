//! One slice: sieve, sort, sweep.
//!
//! Few sums have a partner, so sorting them all is waste. Each window is cut into cells, and sums
//! are sieved by the hashes of their cells.
//!
//! 1. The table's entries mark a first filter.
//! 2. The probes that pass it mark a second one.
//! 3. The entries that pass that are sorted, as are those probes, and one sweep finds the pairs.
//!
//! No pair is lost. Call `probe - difference.high` the probe's *target*: the probe meets the
//! entries from its target to its target plus the tolerance. Cells are wider than the tolerance, so
//! such a range touches only the cells of its two ends. An entry marks both ends of the range of
//! targets that meet it, and a probe both ends of the range of entries that it meets. Sums that
//! pass by chance are dropped by the sweep, which compares exactly.

use std::time::{Duration, Instant};

use super::half::Pick;
use super::meeting::Meeting;
use super::stream::{Cells, Stream};
use crate::kernel::filter::Filter;
use crate::kernel::simd::Simd;
use crate::kernel::sum::{Sum, Window, bit_length};
use crate::model::limits::{Flow, Ticker};

/// At the fewest cells, few sums share one by chance, and at the most hardly any.
const FEWEST_CELLS_PER_SUM: i128 = 1 << 11;
const MOST_CELLS_PER_SUM: i128 = 1 << 17;
/// Within that range a cell is this wide, so that few sums lie within the tolerance of its edge.
const TOLERANCES_PER_CELL: i128 = 1 << 12;
/// A load of the table has room for so many times the sums of a usual window, up to the largest.
/// Each further load of one window goes through its probes again.
const ROOM_FOR_WINDOWS: usize = 2;
const LARGEST_TABLE_LOAD: usize = 1 << 17;
/// It stays in the L1 cache.
const LARGEST_PROBE_LOAD: usize = 1 << 11;
/// Fixed, so that the order of hits does not depend on the number of threads.
const BATCH: usize = 1 << 14;

// What work costs beside sieving, where a sum is one step.
const STEPS_PER_BINARY_SEARCH: usize = 8;
const STEPS_PER_SORTED_SUM: usize = 8;

/// Receives a probe and all table entries, of one batch, that it meets.
pub type Hits<'a, S> = dyn FnMut(Pick<S>, &[Pick<S>], &mut Ticker) -> Flow + 'a;

/// One thread's buffers, and the time that it spent sorting and sweeping.
pub struct Scratch<S> {
    table_stream: Stream,
    probe_stream: Stream,
    /// The cells in which a probe's target may meet an entry.
    table_filter: Filter,
    /// The cells in which an entry may meet one of `probes`, and their hashes.
    probe_filter: Filter,
    probe_hashes: Vec<u32>,
    /// The places in a load that have just passed a filter.
    passed: Vec<u32>,
    /// The probes that have passed the first filter.
    probes: Vec<Pick<S>>,
    /// The entries that have passed the second filter.
    entries: Vec<Pick<S>>,
    /// Sums that may wait in `probes` or `entries`; more are handled in batches.
    batch: usize,
    pub sorting: Duration,
    pub sweeping: Duration,
}

impl<S> Scratch<S> {
    /// The memory to reckon with for one thread.
    pub const BYTES: usize = 4 << 20;

    /// Buffers that are emptied whenever `batch` sums wait in them.
    pub fn with_batch(batch: usize) -> Self {
        Self {
            table_stream: Stream::default(),
            probe_stream: Stream::default(),
            table_filter: Filter::default(),
            probe_filter: Filter::default(),
            probe_hashes: Vec::new(),
            passed: Vec::new(),
            probes: Vec::new(),
            entries: Vec::new(),
            batch,
            sorting: Duration::ZERO,
            sweeping: Duration::ZERO,
        }
    }
}

impl<S> Default for Scratch<S> {
    fn default() -> Self {
        Self::with_batch(BATCH)
    }
}

impl<S: Sum> Meeting<S> {
    /// Reports every meeting pair whose table sum lies in `slice`, each once.
    pub fn search(
        &self,
        slice: usize,
        simd: Simd,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let Window { mut low, high } = self.slices[slice];
        let width = ((high - low) / self.windows_per_slice).max(self.tolerance()) + 1;
        let first_probe = |low: i128| S::narrow(low + self.difference.low);
        scratch.table_stream.seek(&self.table, S::narrow(low));
        scratch.probe_stream.seek(&self.probes, first_probe(low));
        let runs = self.table.outer.sums().len() + self.probes.outer.sums().len();
        ticker.spend(STEPS_PER_BINARY_SEARCH * runs)?;
        loop {
            let window = Window { low, high: high.min(low + width - 1) };
            self.search_window(window, simd, scratch, ticker, hits)?;
            low += width;
            if low > high {
                return Ok(());
            }
            scratch.table_stream.move_on();
            scratch.probe_stream.move_on();
            // Neighbouring windows share the probes within the tolerance of their border.
            if self.tolerance() > 0 {
                scratch.probe_stream.step_back(&self.probes, first_probe(low));
            }
        }
    }

    fn search_window(
        &self,
        window: Window,
        simd: Simd,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let tolerance = self.tolerance();
        let span = window.high - window.low + tolerance;
        let spacing = span / self.window_load as i128;
        let wanted_width = tolerance
            .saturating_mul(TOLERANCES_PER_CELL)
            .clamp(spacing / MOST_CELLS_PER_SUM, spacing / FEWEST_CELLS_PER_SUM);
        let shift = bit_length(wanted_width.max(tolerance));
        // From the least target that an entry of the window can meet.
        let cells = Cells { origin: S::narrow(window.low - tolerance), shift };
        scratch.table_stream.rewind();
        while scratch.table_stream.has_more() {
            self.mark_table(window, cells, simd, scratch);
            ticker.spend(scratch.table_stream.load_size())?;
            self.sieve_probes(window, cells, simd, scratch, ticker, hits)?;
        }
        Ok(())
    }

    /// Makes the first filter from the next load of the table.
    fn mark_table(&self, window: Window, cells: Cells<S>, simd: Simd, scratch: &mut Scratch<S>) {
        let Scratch { table_stream: stream, table_filter: filter, batch, .. } = scratch;
        let last = S::narrow(window.high);
        let tolerance = S::narrow(self.tolerance());
        let largest = *batch * (LARGEST_TABLE_LOAD / BATCH);
        let capacity = (ROOM_FOR_WINDOWS * self.window_load).min(largest);
        simd.run(
            #[inline(always)]
            || {
                if tolerance == S::ZERO {
                    stream.load(&self.table, last, [cells], capacity);
                } else {
                    stream.load(&self.table, last, [cells, cells.moved(tolerance)], capacity);
                }
            },
        );
        filter.mark_only(stream.hashes(0), simd);
        if tolerance > S::ZERO {
            filter.mark_differing(stream.hashes(0), stream.hashes(1), simd);
        }
    }

    /// Gathers the probes for `window` that pass the first filter, and settles them in batches.
    fn sieve_probes(
        &self,
        window: Window,
        cells: Cells<S>,
        simd: Simd,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let last = S::narrow(window.high + self.difference.high);
        let target_cells = cells.moved(S::narrow(self.difference.high));
        let capacity = self.window_load.min(LARGEST_PROBE_LOAD).min(scratch.batch);
        scratch.probes.clear();
        scratch.probe_stream.rewind();
        while scratch.probe_stream.has_more() {
            let Scratch { probe_stream: stream, table_filter, passed, probes, .. } = scratch;
            simd.run(
                #[inline(always)]
                || stream.load(&self.probes, last, [target_cells], capacity),
            );
            ticker.spend(stream.load_size())?;
            table_filter.select(stream.hashes(0), simd, passed);
            probes.extend(passed.iter().map(|&place| stream.pick(&self.probes, place)));
            let is_batch_due = probes.len() >= scratch.batch || !stream.has_more();
            if is_batch_due && !probes.is_empty() {
                self.hash_probes(target_cells, scratch);
                self.sieve_entries(cells.origin, simd, scratch, ticker, hits)?;
                scratch.probes.clear();
            }
        }
        Ok(())
    }

    /// Lists the cells for the second filter, from the probes that wait.
    fn hash_probes(&self, target_cells: Cells<S>, scratch: &mut Scratch<S>) {
        let tolerance = S::narrow(self.tolerance());
        scratch.probe_hashes.clear();
        for probe in &scratch.probes {
            let least = target_cells.hash(probe.sum);
            let greatest = target_cells.hash(probe.sum + tolerance);
            scratch.probe_hashes.push(least);
            scratch.probe_hashes.extend((greatest != least).then_some(greatest));
        }
    }

    /// Gathers the entries of the table's load that pass the second filter, and sweeps them in
    /// batches.
    fn sieve_entries(
        &self,
        origin: S,
        simd: Simd,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let hashes = scratch.table_stream.hashes(0);
        ticker.spend(hashes.len() / 2)?;
        scratch.probe_filter.select_among(&scratch.probe_hashes, hashes, simd, &mut scratch.passed);
        for first in (0..scratch.passed.len()).step_by(scratch.batch) {
            let places = scratch.passed[first..].iter().take(scratch.batch);
            scratch.entries.clear();
            scratch
                .entries
                .extend(places.map(|&place| scratch.table_stream.pick(&self.table, place)));
            self.sweep(origin, scratch, ticker, hits)?;
        }
        Ok(())
    }

    /// Sorts both sets of survivors, and reports the pairs that meet.
    #[inline(never)]
    fn sweep(
        &self,
        origin: S,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let Scratch { probes, entries, .. } = scratch;
        let high = S::narrow(self.difference.high);
        let started = Instant::now();
        // Keys count from the window's start, so that radsort skips their empty high bytes.
        radsort::sort_by_key(probes, |pick| pick.sum - high - origin);
        radsort::sort_by_key(entries, |pick| pick.sum - origin);
        let sorted = Instant::now();
        ticker.spend(STEPS_PER_SORTED_SUM * (probes.len() + entries.len()))?;
        let flow = self.report_pairs(probes, entries, ticker, hits);
        scratch.sorting += sorted - started;
        scratch.sweeping += sorted.elapsed();
        flow
    }

    /// Both lists ascend, so the range of entries that meet a probe only ever moves forward.
    #[inline(always)]
    fn report_pairs(
        &self,
        probes: &[Pick<S>],
        entries: &[Pick<S>],
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let low = S::narrow(self.difference.low);
        let high = S::narrow(self.difference.high);
        let mut start = 0;
        let mut end = 0;
        for &probe in probes {
            let least = probe.sum - high;
            let greatest = probe.sum - low;
            start += entries[start..].iter().take_while(|entry| entry.sum < least).count();
            end = end.max(start);
            end += entries[end..].iter().take_while(|entry| entry.sum <= greatest).count();
            if start < end {
                hits(probe, &entries[start..end], ticker)?;
            }
        }
        Ok(())
    }
}
