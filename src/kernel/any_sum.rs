//! Every subset, of any size, whose sum lies in a window: a meet in the middle on one thread.
//!
//! The terms are cut into two halves with about equally many subsets, and each sum of the left half
//! meets those of the right half that complete it (Horowitz and Sahni).

use super::k_sum::Visitor;
use super::position::Position;
use super::simd::Simd;
use super::sum::{Sum, Term, Window, log_subsets};
use super::sum_list::SumList;
use super::windows::{Half, Meeting, Scratch, log_half_capacity};
use crate::model::limits::{Flow, Halt, Ticker};

/// Up to this many subsets, as a power of two, writing both halves out beats sieving them.
const LOG_WRITTEN_OUT: f64 = 22.0;
const SET_UP_STEPS: usize = 64;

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
        (true, true) => halves.merge_written_out::<i64>(ticker),
        (true, false) => halves.merge_written_out::<i128>(ticker),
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

    /// Lists all sums of both halves in order, and walks along the two lists together.
    fn merge_written_out<S: Sum>(&mut self, ticker: &mut Ticker) -> Flow {
        let cut = self.left.len();
        let left_list = SumList::<S>::new(self.left, ticker)?;
        let right_list = SumList::<S>::new(&self.right, ticker)?;
        let lefts = left_list.sums();
        let rights = right_list.sums();
        let low = S::narrow(self.window.low);
        let high = S::narrow(self.window.high);
        ticker.spend(lefts.len() + rights.len())?;
        let mut left = 0;
        let mut right = 0;
        while left < lefts.len() && right < rights.len() {
            let difference = lefts[left] - rights[right];
            // Both lists advance by arithmetic, which leaves this one rare branch.
            if (low <= difference) & (difference <= high) {
                left_list.decode(left as u32, &mut self.copies[..cut]);
                let meets = |&partner: &usize| lefts[left] - rights[partner] >= low;
                for partner in (right..rights.len()).take_while(meets) {
                    right_list.decode(partner as u32, &mut self.copies[cut..]);
                    self.report(ticker)?;
                }
            }
            right += usize::from(difference > high);
            left += usize::from(difference <= high);
        }
        Ok(())
    }

    /// Meets one window of sums at a time, without writing a half out.
    fn sieve<S: Sum>(&mut self, memory: usize, simd: Simd, ticker: &mut Ticker) -> Flow {
        if log_subsets(self.left).max(log_subsets(&self.right)) > log_half_capacity(memory) {
            return Err(Halt::Memory);
        }
        let cut = self.left.len();
        let probes = Half::<S>::new(self.left, memory, ticker)?;
        let table = Half::new(&self.right, memory, ticker)?;
        let meeting = Meeting::new(&probes, &table, self.window);
        let mut scratch = Scratch::default();
        for shard in 0..meeting.shard_count() {
            meeting.search(shard, simd, &mut scratch, ticker, &mut |probe, entries, ticker| {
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
