//! Every subset, of any size, whose sum lies in a window: a meet in the middle on one thread.

use super::k_sum::Visitor;
use super::simd::Simd;
use super::sum::{Sum, Term, Window, log_subsets};
use super::sum_list::SumList;
use super::windows::{Half, Meeting, Scratch, log_half_capacity};
use crate::model::limits::{Flow, Halt, Ticker};

/// Up to this many subsets, as a power of two, writing both halves out beats sieving them.
const LOG_WRITTEN_OUT: f64 = 22.0;

/// Visits each multiset of `terms` whose sum is in `window`. Halts if they do not fit in `memory` bytes.
pub fn for_each_sum(
    terms: &[Term],
    window: Window,
    memory: usize,
    simd: Simd,
    ticker: &mut Ticker,
    visit: &mut Visitor,
) -> Flow {
    ticker.spend(terms.len() + 64)?;
    let reach = Window::reach(terms);
    match window.intersect(reach) {
        None => Ok(()),
        Some(window) if reach.is_narrow() => {
            meet::<i64>(terms, window, memory, simd, ticker, visit)
        }
        Some(window) => meet::<i128>(terms, window, memory, simd, ticker, visit),
    }
}

fn meet<S: Sum>(
    terms: &[Term],
    window: Window,
    memory: usize,
    simd: Simd,
    ticker: &mut Ticker,
    visit: &mut Visitor,
) -> Flow {
    let (total, mut log_left) = (log_subsets(terms), 0.0);
    let fits_left = |term: &&Term| {
        let log = log_subsets([*term]);
        log_left += log;
        log_left - log / 2.0 < total / 2.0
    };
    let cut = terms.iter().take_while(fits_left).count();
    let left = &terms[..cut];
    let negated: Vec<Term> =
        terms[cut..].iter().map(|term| Term { value: -term.value, ..*term }).collect();
    let (mut copies, mut subset) = (vec![0; terms.len()], Vec::new());
    let mut report = |copies: &[u32], ticker: &mut Ticker| {
        subset.clear();
        copies.iter().zip(0..).for_each(|(&count, position)| {
            subset.extend(std::iter::repeat_n(position, count as usize))
        });
        ticker.spend(2 * copies.len())?;
        visit(&subset, ticker)
    };

    if total <= LOG_WRITTEN_OUT {
        let (probes, table) =
            (SumList::<S>::new(left, ticker)?, SumList::<S>::new(&negated, ticker)?);
        let (xs, ys, low, high) =
            (probes.sums(), table.sums(), S::narrow(window.low), S::narrow(window.high));
        ticker.spend(xs.len() + ys.len())?;
        let (mut i, mut j) = (0, 0);
        while i < xs.len() && j < ys.len() {
            let difference = xs[i] - ys[j];
            if (low <= difference) & (difference <= high) {
                probes.decode(i as u32, &mut copies[..cut]);
                for k in (j..ys.len()).take_while(|&k| xs[i] - ys[k] >= low) {
                    table.decode(k as u32, &mut copies[cut..]);
                    report(&copies, ticker)?;
                }
            }
            j += usize::from(difference > high);
            i += usize::from(difference <= high);
        }
        return Ok(());
    }
    if log_subsets(left).max(log_subsets(&negated)) > log_half_capacity(memory) {
        return Err(Halt::Memory);
    }
    let (probes, table) =
        (Half::<S>::new(left, memory, ticker)?, Half::new(&negated, memory, ticker)?);
    let (meeting, mut scratch) = (Meeting::new(&probes, &table, window), Scratch::default());
    (0..meeting.shard_count()).try_for_each(|shard| {
        meeting.search(shard, simd, &mut scratch, ticker, &mut |probe, entries, ticker| {
            probes.decode(probe, &mut copies[..cut]);
            entries.iter().try_for_each(|&entry| {
                table.decode(entry, &mut copies[cut..]);
                report(&copies, ticker)
            })
        })
    })
}
