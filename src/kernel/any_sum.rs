//! Every subset, of any size, whose sum lies in a window: a meet in the middle on one thread.
//!
//! The terms are cut into two halves with about equally many subsets, and each sum of the left half
//! meets those of the right half that complete it (Horowitz and Sahni).

use std::sync::Arc;

use super::filter::Filter;
use super::k_sum::Visitor;
use super::position::Position;
use super::simd::Simd;
use super::sum::{Sum, Term, Window, bit_length, log_subsets};
use super::sum_index::SumIndex;
use super::sum_list::decode;
use super::windows::{Cells, Half, Meeting, Scratch, log_half_capacity};
use crate::model::limits::{Flow, Halt, Ticker};

/// Up to this many subsets, as a power of two, writing both halves out beats sieving them.
const LOG_WRITTEN_OUT: f64 = 22.0;
/// Fewer sums than these are indexed sooner than they are filtered.
const FEWEST_FILTERED: usize = 256;
const SET_UP_STEPS: usize = 64;
const STEPS_PER_WRITTEN_SUM: usize = 2;

/// Visits each multiset of `terms` whose sum is in `window`.
///
/// Halts if the halves do not fit in `memory` bytes.
pub fn for_each_sum(
    terms: &[Term],
    window: Window,
    memory: usize,
    simd: Simd,
    ticker: &mut Ticker,
    visit: &mut Visitor,
) -> Flow {
    ticker.spend(terms.len() + SET_UP_STEPS)?;
    let reach = Window::reach(terms);
    let Some(window) = window.intersect(reach) else { return Ok(()) };
    let log_all = log_subsets(terms);
    let (left, right) = terms.split_at(balanced_cut(terms, log_all));
    let mut halves = Halves {
        left,
        right: right.iter().map(|term| Term { value: -term.value, ..*term }).collect(),
        window,
        copies: vec![0; terms.len()],
        subset: Vec::new(),
        visit,
    };
    match (log_all <= LOG_WRITTEN_OUT, reach.is_narrow()) {
        (true, true) => halves.meet_written_out::<i64>(simd, ticker),
        (true, false) => halves.meet_written_out::<i128>(simd, ticker),
        (false, true) => halves.sieve::<i64>(memory, simd, ticker),
        (false, false) => halves.sieve::<i128>(memory, simd, ticker),
    }
}

/// How many terms the left half takes: all that lie mostly before the middle.
fn balanced_cut(terms: &[Term], log_all: f64) -> usize {
    let mut log_left = 0.0;
    let fits_left = |term: &&Term| {
        let log_own = log_subsets([*term]);
        log_left += log_own;
        log_left - log_own / 2.0 < log_all / 2.0
    };
    terms.iter().take_while(fits_left).count()
}

/// The sum of each subset, by its number as `decode` reads it.
pub fn all_sums<S: Sum>(terms: &[Term]) -> Vec<S> {
    let mut sums = Vec::with_capacity(terms.iter().map(|term| term.count as usize + 1).product());
    sums.push(S::ZERO);
    for term in terms {
        let len = sums.len();
        for copies in 0..term.count as usize {
            sums.extend_from_within(copies * len..);
            for sum in &mut sums[(copies + 1) * len..] {
                *sum = *sum + S::narrow(term.value);
            }
        }
    }
    sums
}

/// The places of those `lefts` and `rights` that may have a partner, by the two filters of a
/// window's sieve. A left sum less `high` meets the right ones from there on, up to `width`
/// further.
fn hopeful<S: Sum>(lefts: &[S], rights: &[S], high: S, width: S, simd: Simd) -> [Vec<u32>; 2] {
    if rights.len() < FEWEST_FILTERED {
        return [lefts, rights].map(|sums| (0..sums.len() as u32).collect());
    }
    // Cells count from below all sums, since they are unsigned.
    let cells = Cells { origin: -(S::MAX >> 1), shift: bit_length(width.into()) };
    let hashes = |sums: &[S], cells: Cells<S>| {
        let mut hashes = vec![0; sums.len()];
        simd.run(
            #[inline(always)]
            || hashes.iter_mut().zip(sums).for_each(|(hash, &sum)| *hash = cells.hash(sum)),
        );
        hashes
    };
    let of_rights = hashes(rights, cells);
    let [mut passed_lefts, mut passed_rights] = [Vec::new(), Vec::new()];
    let mut filter = Filter::default();
    if width == S::ZERO {
        filter.mark_only(&of_rights, simd);
    } else {
        filter.mark_only(&[&of_rights[..], &hashes(rights, cells.moved(width))].concat(), simd);
    }
    filter.select(&hashes(lefts, cells.moved(high)), simd, &mut passed_lefts);
    let leasts = passed_lefts.iter().map(|&place| lefts[place as usize] - high);
    let wanted: Vec<u32> =
        leasts.flat_map(|sum| [cells.hash(sum), cells.hash(sum + width)]).collect();
    filter.select_among(&wanted, &of_rights, simd, &mut passed_rights);
    [passed_lefts, passed_rights]
}

struct Halves<'a, 'v> {
    left: &'a [Term],
    /// Negated, so that a left sum less a right one is the sum of both.
    right: Vec<Term>,
    window: Window,
    /// How many copies of each term the present subset takes, the left half's first.
    copies: Vec<u32>,
    subset: Vec<Position>,
    visit: &'a mut Visitor<'v>,
}

impl Halves<'_, '_> {
    fn report(&mut self, ticker: &mut Ticker) -> Flow {
        self.subset.clear();
        for (position, &count) in Position::all(self.copies.len()).zip(&self.copies) {
            self.subset.extend(std::iter::repeat_n(position, count as usize));
        }
        ticker.spend(2 * self.copies.len())?;
        (self.visit)(&self.subset, ticker)
    }

    /// Writes out all sums of both halves, and looks each left one up among the right ones.
    fn meet_written_out<S: Sum>(&mut self, simd: Simd, ticker: &mut Ticker) -> Flow {
        let cut = self.left.len();
        let lefts = all_sums::<S>(self.left);
        let rights = all_sums::<S>(&self.right);
        ticker.spend(STEPS_PER_WRITTEN_SUM * (lefts.len() + rights.len()))?;
        let high = S::narrow(self.window.high);
        let width = high - S::narrow(self.window.low);
        let [of_lefts, of_rights] = hopeful(&lefts, &rights, high, width, simd);
        let mut index = SumIndex::new(width, of_rights.len());
        for number in of_rights {
            index.insert(rights[number as usize], number.into());
        }
        for number in of_lefts {
            let least = lefts[number as usize] - high;
            if index.may_hold(least) {
                let read = index.for_each(least, |partner| {
                    decode(self.left, number, &mut self.copies[..cut]);
                    decode(&self.right, partner as u32, &mut self.copies[cut..]);
                    self.report(ticker)
                })?;
                ticker.spend(read)?;
            }
        }
        Ok(())
    }

    /// Meets one window of sums at a time, without writing a half out.
    fn sieve<S: Sum>(&mut self, memory: usize, simd: Simd, ticker: &mut Ticker) -> Flow {
        if log_subsets(self.left).max(log_subsets(&self.right)) > log_half_capacity(memory) {
            return Err(Halt::Memory);
        }
        let cut = self.left.len();
        let probes = Arc::new(Half::<S>::new(self.left, memory, ticker)?);
        let table = Arc::new(Half::new(&self.right, memory, ticker)?);
        let meeting = Meeting::new(probes.clone(), table.clone(), self.window);
        let mut scratch = Scratch::default();
        for slice in 0..meeting.slices().len() {
            meeting.search(slice, simd, &mut scratch, ticker, &mut |probe, entries, ticker| {
                probes.decode(probe, &mut self.copies[..cut]);
                for &entry in entries {
                    table.decode(entry, &mut self.copies[cut..]);
                    self.report(ticker)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
