//! One shard: sieve, sort, sweep.
//!
//! Few sums have a partner, so sorting them all is waste. Each window is cut into cells, and a
//! sieve has one bit for each cell.
//!
//! 1. The table's entries mark a first sieve.
//! 2. The probes that pass it mark a second one.
//! 3. The entries that pass that are sorted, as are those probes, and one sweep finds the pairs.
//!
//! No pair is lost. Call `probe - difference.high` the probe's *target*: the probe meets the
//! entries from its target to its target plus the tolerance. Cells are wider than the tolerance, so
//! such a range touches only the cells of its two ends. An entry marks both ends of the range of
//! targets that meet it, and a probe both ends of the range of entries that it meets. Sums that
//! pass by chance are dropped by the sweep, which compares exactly.

use std::time::{Duration, Instant};

use super::half::{Half, Pick};
use super::meeting::Meeting;
use crate::kernel::simd::{Simd, prefetch};
use crate::kernel::sum::{Sum, Window, bit_length};
use crate::model::limits::{Flow, Ticker};

/// Bits of the sieve for each sum in a window; about one sum in 64 passes by chance.
const BITS_PER_SUM: usize = 32;
/// The most bits of a sieve, however many sums its window has.
const MAX_CELLS: usize = 1 << 22;
/// Sums handled between two looks at the limits and at the room left.
const STRIDE: usize = 1 << 10;
/// Runs ahead of the current one whose first cache lines are requested.
const LOOKAHEAD: usize = 4;
const PREFETCHED_LINES: usize = 4;
const CACHE_LINE_BYTES: usize = 64;
/// Fixed, so that the order of hits does not depend on the number of threads.
const BATCH: usize = 1 << 14;

// What work costs beside sieving, where a sum is one step.
const STEPS_PER_BINARY_SEARCH: usize = 8;
const STEPS_PER_SORTED_SUM: usize = 8;
const WORDS_CLEARED_PER_STEP: usize = 8;

/// Receives a probe and all table entries, of one batch, that it meets.
pub type Hits<'a, S> = dyn FnMut(Pick<S>, &[Pick<S>], &mut Ticker) -> Flow + 'a;

/// One thread's buffers, and the time that it spent sorting and sweeping.
pub struct Scratch<S> {
    /// One run for each outer entry of the table.
    table_runs: Vec<Run>,
    /// One run for each outer entry of the probes. Only their ends are kept up to date.
    probe_runs: Vec<Run>,
    /// The first sieve: the cells in which a probe's target may meet an entry.
    table_marks: Vec<u64>,
    /// The second sieve: the cells in which an entry may meet one of `probes`.
    probe_marks: Vec<u64>,
    /// The probes that have passed the first sieve.
    probes: Vec<Pick<S>>,
    /// The entries that have passed the second sieve.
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
            table_runs: Vec::new(),
            probe_runs: Vec::new(),
            table_marks: Vec::new(),
            probe_marks: Vec::new(),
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

/// The inner entries that put one outer entry into the current window.
///
/// Windows ascend, so each run starts where that of the window before has ended.
#[derive(Clone, Copy)]
struct Run {
    start: u32,
    end: u32,
}

/// Maps a window's sums onto the bits of a sieve, in cells wider than the tolerance.
#[derive(Clone, Copy)]
struct Cells<S> {
    /// The least target that an entry of the window can meet. Offsets count from here.
    origin: S,
    /// A cell holds 2^`shift` sums.
    shift: u32,
    tolerance: S,
}

/// The place of one cell in a sieve.
struct Cell {
    word: usize,
    bit: u64,
}

impl<S: Sum> Cells<S> {
    #[inline(always)]
    fn at(self, offset: S) -> Cell {
        let cell = (offset >> self.shift).fold() as usize;
        Cell { word: cell / 64, bit: 1 << (cell % 64) }
    }

    #[inline(always)]
    fn mark(self, sieve: &mut [u64], offset: S) {
        let Cell { word, bit } = self.at(offset);
        sieve[word] |= bit;
    }

    #[inline(always)]
    fn is_marked(self, sieve: &[u64], offset: S) -> bool {
        let Cell { word, bit } = self.at(offset);
        sieve[word] & bit != 0
    }
}

/// Makes each of `runs` empty, at the first inner entry that brings its outer entry up to `from`.
fn seek<S: Sum>(half: &Half<S>, from: S, runs: &mut Vec<Run>) {
    // Outer sums ascend, so each binary search can leave out what the last one has.
    let mut below = half.inner.sums();
    runs.clear();
    runs.extend(half.outer.sums().iter().map(|&outer| {
        below = &below[..below.partition_point(|&sum| sum < from - outer)];
        Run { start: below.len() as u32, end: below.len() as u32 }
    }));
}

impl<S: Sum> Meeting<'_, S> {
    /// Reports every meeting pair whose table sum lies in `shard`, each once.
    pub fn search(
        &self,
        shard: usize,
        simd: Simd,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let Window { mut low, high } = self.shards[shard];
        let tolerance = self.tolerance();
        let width = ((high - low) / self.windows_per_shard).max(tolerance) + 1;
        seek(self.table, S::narrow(low), &mut scratch.table_runs);
        seek(self.probes, S::narrow(low + self.difference.low), &mut scratch.probe_runs);
        let runs = scratch.table_runs.len() + scratch.probe_runs.len();
        ticker.spend(STEPS_PER_BINARY_SEARCH * runs)?;
        while low <= high {
            let window = Window { low, high: high.min(low + width - 1) };
            simd.run(
                #[inline(always)]
                || match tolerance {
                    0 => self.search_window::<false>(window, simd, scratch, ticker, hits),
                    _ => self.search_window::<true>(window, simd, scratch, ticker, hits),
                },
            )?;
            low += width;
        }
        Ok(())
    }

    /// `TOLERANT` is a constant, so that the loops for a tolerance of 0 do none of its work.
    #[inline(always)]
    fn search_window<const TOLERANT: bool>(
        &self,
        window: Window,
        simd: Simd,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let cells = self.start_sieve(window, scratch, ticker)?;
        self.mark_table::<TOLERANT>(window, cells, scratch, ticker)?;
        self.sieve_probes::<TOLERANT>(window, cells, simd, scratch, ticker, hits)?;
        self.settle_probes(cells, simd, scratch, ticker, hits)
    }

    /// Chooses the cells for `window`, and clears the first sieve.
    #[inline(always)]
    fn start_sieve(
        &self,
        window: Window,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
    ) -> Flow<Cells<S>> {
        let tolerance = self.tolerance();
        let span = window.high - window.low + tolerance;
        let most_cells = (self.window_load * BITS_PER_SUM).min(MAX_CELLS);
        let shift = bit_length(span / most_cells as i128).max(bit_length(tolerance));
        let cells = Cells {
            origin: S::narrow(window.low - tolerance),
            shift,
            tolerance: S::narrow(tolerance),
        };
        // A probe marks the second sieve up to one tolerance beyond the window.
        let words = ((span + tolerance) >> shift) as usize / 64 + 1;
        scratch.table_marks.clear();
        scratch.table_marks.resize(words, 0);
        let runs = scratch.table_runs.len() + scratch.probe_runs.len();
        ticker.spend(words / WORDS_CLEARED_PER_STEP + runs)?;
        Ok(cells)
    }

    /// Moves the table's runs on to `window`, and marks the first sieve with their sums.
    #[inline(always)]
    fn mark_table<const TOLERANT: bool>(
        &self,
        window: Window,
        cells: Cells<S>,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
    ) -> Flow {
        let inner = self.table.inner.sums_with_sentinel();
        let marks = &mut scratch.table_marks[..];
        for (position, &outer) in self.table.outer.sums().iter().enumerate() {
            prefetch_ahead(inner, &scratch.table_runs, position);
            let run = &mut scratch.table_runs[position];
            let last_inner = S::narrow(window.high) - outer;
            let base = outer - cells.origin;
            let mut len = 0;
            for &sum in inner[run.end as usize..].iter().take_while(|&&sum| sum <= last_inner) {
                cells.mark(marks, base + sum);
                if TOLERANT {
                    cells.mark(marks, base + sum - cells.tolerance);
                }
                len += 1;
            }
            *run = Run { start: run.end, end: run.end + len };
            ticker.spend(len as usize)?;
        }
        Ok(())
    }

    /// Gathers the probes for `window` that pass the first sieve, and settles each full batch.
    #[inline(always)]
    fn sieve_probes<const TOLERANT: bool>(
        &self,
        window: Window,
        cells: Cells<S>,
        simd: Simd,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let inner = self.probes.inner.sums_with_sentinel();
        let first_probe = S::narrow(window.low + self.difference.low);
        let last_probe = S::narrow(window.high + self.difference.high);
        scratch.probes.clear();
        for (position, &outer) in self.probes.outer.sums().iter().enumerate() {
            prefetch_ahead(inner, &scratch.probe_runs, position);
            let mut next = scratch.probe_runs[position].end as usize;
            // Neighbouring windows share the probes within the tolerance of their border.
            while TOLERANT && next > 0 && inner[next - 1] >= first_probe - outer {
                next -= 1;
            }
            let last_inner = last_probe - outer;
            // The target of `first_probe` is the origin of the cells.
            let base = outer - first_probe;
            while inner[next] <= last_inner {
                let start = next;
                let marks = &scratch.table_marks[..];
                let stride = &inner[start..inner.len().min(start + STRIDE)];
                for &sum in stride.iter().take_while(|&&sum| sum <= last_inner) {
                    if cells.is_marked(marks, base + sum) {
                        scratch.probes.push(Pick {
                            sum: outer + sum,
                            outer: position as u32,
                            inner: next as u32,
                        });
                    }
                    next += 1;
                }
                ticker.spend(next - start)?;
                if scratch.probes.len() >= scratch.batch {
                    self.settle_probes(cells, simd, scratch, ticker, hits)?;
                }
            }
            scratch.probe_runs[position].end = next as u32;
        }
        Ok(())
    }

    /// Finds the partners of the probes that passed the first sieve, and drops those probes.
    #[inline(never)]
    fn settle_probes(
        &self,
        cells: Cells<S>,
        simd: Simd,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        if scratch.probes.is_empty() {
            return Ok(());
        }
        self.mark_probes(cells, scratch);
        scratch.entries.clear();
        simd.run(
            #[inline(always)]
            || self.sieve_entries(cells, scratch, ticker, hits),
        )?;
        self.sweep(cells.origin, scratch, ticker, hits)?;
        scratch.probes.clear();
        Ok(())
    }

    /// Makes the second sieve from the probes that wait.
    #[inline(always)]
    fn mark_probes(&self, cells: Cells<S>, scratch: &mut Scratch<S>) {
        let words = scratch.table_marks.len();
        scratch.probe_marks.clear();
        scratch.probe_marks.resize(words, 0);
        let base = -S::narrow(self.difference.high) - cells.origin;
        for probe in &scratch.probes {
            let target = base + probe.sum;
            cells.mark(&mut scratch.probe_marks, target);
            cells.mark(&mut scratch.probe_marks, target + cells.tolerance);
        }
    }

    /// Gathers the window's entries that pass the second sieve, and sweeps each full batch.
    #[inline(always)]
    fn sieve_entries(
        &self,
        cells: Cells<S>,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let inner = self.table.inner.sums();
        for (position, &outer) in self.table.outer.sums().iter().enumerate() {
            let run = scratch.table_runs[position];
            let base = outer - cells.origin;
            for start in (run.start as usize..run.end as usize).step_by(STRIDE) {
                let stride = &inner[start..(run.end as usize).min(start + STRIDE)];
                let marks = &scratch.probe_marks[..];
                for (i, &sum) in stride.iter().enumerate() {
                    if cells.is_marked(marks, base + sum) {
                        scratch.entries.push(Pick {
                            sum: outer + sum,
                            outer: position as u32,
                            inner: (start + i) as u32,
                        });
                    }
                }
                ticker.spend(stride.len())?;
                if scratch.entries.len() >= scratch.batch {
                    self.sweep(cells.origin, scratch, ticker, hits)?;
                }
            }
        }
        Ok(())
    }

    /// Sorts both sets of survivors, reports the pairs that meet, and drops the entries.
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
        entries.clear();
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

/// Asks for the inner entries that a run after the one at `position` is about to read.
///
/// Each run starts at another place of the inner list, which the CPU cannot foresee.
#[inline(always)]
fn prefetch_ahead<S>(inner: &[S], runs: &[Run], position: usize) {
    let sums_per_line = CACHE_LINE_BYTES / size_of::<S>();
    if let Some(run) = runs.get(position + LOOKAHEAD) {
        for line in 0..PREFETCHED_LINES {
            prefetch(inner, run.end as usize + line * sums_per_line);
        }
    }
}
