//! The subset sums of half of the terms, held in about the square root of their number.

use super::LOG_WINDOW;
use crate::kernel::sum::{Sum, Term, Window, log_subsets};
use crate::kernel::sum_list::SumList;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;

/// Outer lists this much shorter than a window make runs long enough to hide their start-up.
const LOG_RUN: f64 = 7.0;
/// Each window visits every outer entry, so an outer list is 2^2 times shorter than an even share.
const LOG_OUTER_BELOW_EVEN: f64 = 2.0;
/// Longer lists would take too long to merge between two looks at the limits.
const LOG_LONGEST_LIST: f64 = 20.0;
/// Four lists of up to 20 bytes an entry, their merge buffers, and the threads' runs.
const BYTES_PER_LIST_ENTRY: usize = 256;
/// Lists of this length are allowed in any memory.
const MIN_LIST_CAPACITY: usize = 16;
/// Terms do not divide evenly, so a half is kept 2^2 times below what two full lists hold.
const LOG_HALF_MARGIN: f64 = 2.0;

/// The base-2 logarithm of the most subsets that a half may have within `memory` bytes.
pub fn log_half_capacity(memory: usize) -> f64 {
    2.0 * log_list_capacity(memory) - LOG_HALF_MARGIN
}

fn log_list_capacity(memory: usize) -> f64 {
    let entries = (memory / BYTES_PER_LIST_ENTRY).max(MIN_LIST_CAPACITY);
    (entries as f64).log2().min(LOG_LONGEST_LIST)
}

/// The subsets of some terms, as all sums of an outer and an inner entry.
pub struct Half<S> {
    pub(super) outer: SumList<S>,
    pub(super) inner: SumList<S>,
}

/// A subset of a half: its sum, and its positions in the two lists.
#[derive(Clone, Copy)]
pub struct Pick<S> {
    pub(super) sum: S,
    pub(super) outer: u32,
    pub(super) inner: u32,
}

/// How many of the `terms` go to the outer list: few, unless the inner one would then not fit.
fn outer_term_count(terms: &[Term], memory: usize) -> usize {
    let log_total = log_subsets(terms);
    let log_preferred = (log_total / 2.0 - LOG_OUTER_BELOW_EVEN).min(LOG_WINDOW - LOG_RUN);
    let log_outer = log_preferred.max(log_total - log_list_capacity(memory));
    // Half a bit short will do, which rounds to the nearest term.
    let is_enough = |&count: &usize| log_subsets(&terms[..count]) >= log_outer - 0.5;
    (0..terms.len()).find(is_enough).unwrap_or(terms.len())
}

impl<S: Sum> Half<S> {
    /// `terms` must be within [`log_half_capacity`].
    ///
    /// A list may overshoot its share by one term's count.
    pub fn new(terms: &[Term], memory: usize, ticker: &mut Ticker) -> Flow<Self> {
        let (outer, inner) = terms.split_at(outer_term_count(terms, memory));
        Ok(Self { outer: SumList::new(outer, ticker)?, inner: SumList::new(inner, ticker)? })
    }

    /// How many of its terms are in the outer list. A meeting's samples depend on that.
    pub fn outer_terms(&self) -> usize {
        self.outer.term_count()
    }

    /// Writes how many copies of each term `pick` takes.
    pub fn decode(&self, pick: Pick<S>, copies: &mut [u32]) {
        let (outer, inner) = copies.split_at_mut(self.outer.term_count());
        self.outer.decode(pick.outer, outer);
        self.inner.decode(pick.inner, inner);
    }

    pub(super) fn subset_count(&self) -> f64 {
        self.outer.sums().len() as f64 * self.inner.sums().len() as f64
    }

    /// From the least sum to the greatest.
    pub(super) fn reach(&self) -> Window {
        let outer = self.outer.sums();
        let inner = self.inner.sums();
        Window {
            low: (outer[0] + inner[0]).into(),
            high: (outer[outer.len() - 1] + inner[inner.len() - 1]).into(),
        }
    }

    /// The sum of a random subset.
    pub(super) fn sample(&self, random: &mut Random) -> i128 {
        let mut draw = |sums: &[S]| sums[random.below(sums.len())];
        let outer = draw(self.outer.sums());
        let inner = draw(self.inner.sums());
        (outer + inner).into()
    }
}
