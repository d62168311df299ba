//! One shard: sieve, sort, sweep.
//!
//! Few sums have a partner, so sorting them all is waste. In each window the table marks a bitmap,
//! the probes that hit it mark another, and only the sums that pass are sorted and swept.

use std::time::{Duration, Instant};

use super::{Half, Meeting, Pick};
use crate::kernel::simd::{Simd, prefetch};
use crate::kernel::sum::{Sum, Window, bit_length};
use crate::model::limits::{Flow, Ticker};

/// Bits of the sieve for each sum in a window; about one sum in 64 passes by chance.
const BITS_PER_SUM: usize = 32;
/// Sums handled between two looks at the limits and at the room left.
const STRIDE: usize = 1 << 10;
/// Runs ahead of the current one whose first cache lines are requested.
const LOOKAHEAD: usize = 4;

/// Receives a probe and all table entries, of one batch, that it meets.
pub type Hits<'a, S> = dyn FnMut(Pick<S>, &[Pick<S>], &mut Ticker) -> Flow + 'a;

/// One thread's buffers, and the time that it spent sorting and sweeping.
pub struct Scratch<S> {
    table_runs: Vec<Run>,
    probe_runs: Vec<Run>,
    marks: [Vec<u64>; 2],
    probes: Vec<Pick<S>>,
    entries: Vec<Pick<S>>,
    /// Sums that may wait in `probes` or `entries`; more are handled in batches.
    batch: usize,
    pub sorting: Duration,
    pub sweeping: Duration,
}

impl<S> Scratch<S> {
    /// The batch size is fixed so that the order of hits does not depend on the number of threads.
    pub const BYTES: usize = 4 << 20;

    pub fn with_batch(batch: usize) -> Self {
        Self {
            table_runs: Vec::new(),
            probe_runs: Vec::new(),
            marks: Default::default(),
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
        Self::with_batch(1 << 14)
    }
}

/// The inner entries that put one outer entry into the current window.
#[derive(Clone, Copy)]
struct Run {
    start: u32,
    end: u32,
}

/// Maps a window's sums onto the bits of a sieve, in cells wider than the tolerance.
#[derive(Clone, Copy)]
struct Cells<S> {
    origin: S,
    shift: u32,
    tolerance: S,
}

impl<S: Sum> Cells<S> {
    #[inline(always)]
    fn of(self, offset: S) -> (usize, u64) {
        let cell = (offset >> self.shift).fold() as usize;
        (cell / 64, 1 << (cell % 64))
    }
}

impl<S: Sum> Half<S> {
    /// Empty runs at the sum `from`.
    fn seek(&self, from: S, runs: &mut Vec<Run>) {
        let mut inner = self.inner.sums();
        runs.clear();
        runs.extend(self.outer.sums().iter().map(|&outer| {
            inner = &inner[..inner.partition_point(|&sum| sum < from - outer)];
            Run { start: inner.len() as u32, end: inner.len() as u32 }
        }));
    }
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
        let tolerance = self.difference.high - self.difference.low;
        let step = ((high - low) / self.windows_per_shard).max(tolerance) + 1;
        self.table.seek(S::narrow(low), &mut scratch.table_runs);
        self.probes.seek(S::narrow(low + self.difference.low), &mut scratch.probe_runs);
        ticker.spend(8 * (scratch.table_runs.len() + scratch.probe_runs.len()))?;
        while low <= high {
            let window = Window { low, high: high.min(low + step - 1) };
            simd.run(
                #[inline(always)]
                || match tolerance {
                    0 => self.search_window::<false>(window, simd, scratch, ticker, hits),
                    _ => self.search_window::<true>(window, simd, scratch, ticker, hits),
                },
            )?;
            low += step;
        }
        Ok(())
    }

    /// A probe `x` meets the entries from `x - difference.high` on, for the width of the tolerance.
    #[inline(always)]
    fn search_window<const TOLERANT: bool>(
        &self,
        window: Window,
        simd: Simd,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
        hits: &mut Hits<S>,
    ) -> Flow {
        let tolerance = self.difference.high - self.difference.low;
        let span = window.high - window.low + tolerance;
        let most_cells = (self.window_load * BITS_PER_SUM).min(1 << 22);
        let shift = bit_length(span / most_cells as i128).max(bit_length(tolerance));
        let cells = Cells {
            origin: S::narrow(window.low - tolerance),
            shift,
            tolerance: S::narrow(tolerance),
        };
        let words = ((span + tolerance) >> shift) as usize / 64 + 1;
        scratch.marks[0].clear();
        scratch.marks[0].resize(words, 0);
        ticker.spend(words / 8 + scratch.table_runs.len() + scratch.probe_runs.len())?;

        let inner = self.table.inner.sums_with_sentinel();
        let marks = &mut scratch.marks[0][..];
        for (position, &outer) in self.table.outer.sums().iter().enumerate() {
            prefetch_run(inner, scratch.table_runs.get(position + LOOKAHEAD).map(|run| run.end));
            let run = &mut scratch.table_runs[position];
            let (last, base) = (S::narrow(window.high) - outer, outer - cells.origin);
            let mut len = 0;
            for &sum in inner[run.end as usize..].iter().take_while(|&&sum| sum <= last) {
                let (word, bit) = cells.of(base + sum);
                marks[word] |= bit;
                if TOLERANT {
                    let (word, bit) = cells.of(base + sum - cells.tolerance);
                    marks[word] |= bit;
                }
                len += 1;
            }
            *run = Run { start: run.end, end: run.end + len };
            ticker.spend(len as usize)?;
        }

        let inner = self.probes.inner.sums_with_sentinel();
        let (first, last) = (
            S::narrow(window.low + self.difference.low),
            S::narrow(window.high + self.difference.high),
        );
        scratch.probes.clear();
        for (position, &outer) in self.probes.outer.sums().iter().enumerate() {
            prefetch_run(inner, scratch.probe_runs.get(position + LOOKAHEAD).map(|run| run.end));
            let mut next = scratch.probe_runs[position].end as usize;
            // Neighbouring windows share the probes within the tolerance of their border.
            while TOLERANT && next > 0 && inner[next - 1] >= first - outer {
                next -= 1;
            }
            let (last, base) = (last - outer, outer - first);
            while inner[next] <= last {
                let (start, marks) = (next, &scratch.marks[0][..]);
                for &sum in inner[start..inner.len().min(start + STRIDE)]
                    .iter()
                    .take_while(|&&sum| sum <= last)
                {
                    let (word, bit) = cells.of(base + sum);
                    if marks[word] & bit != 0 {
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
        self.settle_probes(cells, simd, scratch, ticker, hits)
    }

    /// Finds the partners of the probes that passed the sieve, and drops those probes.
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
        let words = scratch.marks[0].len();
        scratch.marks[1].clear();
        scratch.marks[1].resize(words, 0);
        let base = -S::narrow(self.difference.high) - cells.origin;
        for probe in &scratch.probes {
            for offset in [base + probe.sum, base + probe.sum + cells.tolerance] {
                let (word, bit) = cells.of(offset);
                scratch.marks[1][word] |= bit;
            }
        }
        scratch.entries.clear();
        let inner = self.table.inner.sums();
        simd.run(
            #[inline(always)]
            || {
                for (position, &outer) in self.table.outer.sums().iter().enumerate() {
                    let (run, base) = (scratch.table_runs[position], outer - cells.origin);
                    for start in (run.start as usize..run.end as usize).step_by(STRIDE) {
                        let (sums, marks) = (
                            &inner[start..(run.end as usize).min(start + STRIDE)],
                            &scratch.marks[1][..],
                        );
                        for (i, &sum) in sums.iter().enumerate() {
                            let (word, bit) = cells.of(base + sum);
                            if marks[word] & bit != 0 {
                                scratch.entries.push(Pick {
                                    sum: outer + sum,
                                    outer: position as u32,
                                    inner: (start + i) as u32,
                                });
                            }
                        }
                        ticker.spend(sums.len())?;
                        if scratch.entries.len() >= scratch.batch {
                            self.sweep(cells.origin, scratch, ticker, hits)?;
                        }
                    }
                }
                Ok(())
            },
        )?;
        self.sweep(cells.origin, scratch, ticker, hits)?;
        scratch.probes.clear();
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
        let (low, high) = (S::narrow(self.difference.low), S::narrow(self.difference.high));
        let started = Instant::now();
        // Keys count from the window's start, so that radsort skips their empty high bytes.
        radsort::sort_by_key(probes, |pick| pick.sum - high - origin);
        radsort::sort_by_key(entries, |pick| pick.sum - origin);
        let sorted = Instant::now();
        ticker.spend(8 * (probes.len() + entries.len()))?;
        let (mut start, mut end) = (0, 0);
        let flow = probes.iter().try_for_each(|&probe| {
            start +=
                entries[start..].iter().take_while(|entry| entry.sum < probe.sum - high).count();
            end = end.max(start);
            end += entries[end..].iter().take_while(|entry| entry.sum <= probe.sum - low).count();
            if start < end { hits(probe, &entries[start..end], ticker) } else { Ok(()) }
        });
        entries.clear();
        scratch.sorting += sorted - started;
        scratch.sweeping += sorted.elapsed();
        flow
    }
}

#[inline(always)]
fn prefetch_run<S>(inner: &[S], start: Option<u32>) {
    let per_line = 64 / size_of::<S>();
    if let Some(start) = start {
        (0..4).for_each(|line| prefetch(inner, start as usize + line * per_line));
    }
}
