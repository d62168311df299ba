//! Every subset of a given size whose sum lies in a window, each exactly once.
//!
//! In sorted order a subset is a lower part, a pivot and an upper part. Pivots go left to right;
//! the lower parts that end before the pivot are in an index, in which each upper part looks up what
//! it lacks. Parts that no completion could bring into the window are never formed. Copies of a
//! term are taken first to last, which makes equal amounts one value with a count.

use super::sum::{Sum, Term, Window, binomial};
use super::sum_index::SumIndex;
use crate::model::limits::{Flow, Halt, Ticker};

/// A larger index would take too long to rehash between two looks at the limits.
const MAX_INDEXED: usize = 1 << 22;
/// Deeper recursion could overflow the stack, and would never finish anyway.
pub const MAX_SIZE: usize = 512;

/// Receives a subset as ascending positions in `terms`, one for each copy taken.
pub type Visitor<'a> = dyn FnMut(&[u32], &mut Ticker) -> Flow + 'a;

/// Visits each multiset of `size` of the ascending `terms` whose sum is in `window`, in `memory` bytes.
///
/// Halts if `size` is above [`MAX_SIZE`].
pub fn for_each_subset(
    terms: &[Term],
    size: usize,
    window: Window,
    memory: usize,
    ticker: &mut Ticker,
    visit: &mut Visitor,
) -> Flow {
    debug_assert!(terms.is_sorted_by_key(|term| term.value));
    ticker.spend(terms.len() + 32)?;
    let reach = Window::reach(terms);
    match window.intersect(reach) {
        None => Ok(()),
        Some(window) if size == 0 => {
            if window.contains(0) {
                visit(&[], ticker)
            } else {
                Ok(())
            }
        }
        Some(_) if size > MAX_SIZE => Err(Halt::TooLarge),
        Some(window) if reach.is_narrow() => {
            Items::<i64>::new(terms, size).search(size, window, memory, ticker, visit)
        }
        Some(window) => Items::<i128>::new(terms, size).search(size, window, memory, ticker, visit),
    }
}

/// The terms with their copies written out.
struct Items<S> {
    values: Vec<S>,
    /// `prefix[i]` is the sum of the first `i` values.
    prefix: Vec<S>,
    term: Vec<u32>,
    /// How many copies of the same term come before each item.
    copy: Vec<u32>,
    has_copies: bool,
    /// Bits of one position in a packed lower part.
    bits: u32,
}

/// A part being extended: `count` more items before `end` must bring its sum within `low..=high`.
#[derive(Clone, Copy)]
struct Goal<S> {
    count: usize,
    end: usize,
    low: S,
    high: S,
}

impl<S: Sum> Items<S> {
    fn new(terms: &[Term], size: usize) -> Self {
        let len = terms.iter().map(|term| size.min(term.count as usize)).sum();
        let (mut values, mut term, mut copy) =
            (Vec::with_capacity(len), Vec::with_capacity(len), Vec::with_capacity(len));
        let mut prefix = Vec::with_capacity(len + 1);
        let mut total = S::ZERO;
        for (position, &Term { value, count }) in terms.iter().enumerate() {
            for before in 0..count.min(size as u32) {
                prefix.push(total);
                total = total + S::narrow(value);
                values.push(S::narrow(value));
                term.push(position as u32);
                copy.push(before);
            }
        }
        prefix.push(total);
        Self {
            has_copies: len > terms.len(),
            bits: len.max(1).ilog2() + 1,
            values,
            prefix,
            term,
            copy,
        }
    }

    #[inline(always)]
    fn sum_of(&self, start: usize, count: usize) -> S {
        self.prefix[start + count] - self.prefix[start]
    }

    /// Whether item `i` may be the next one taken, when the items before `start` are decided.
    #[inline(always)]
    fn may_take(&self, i: usize, start: usize) -> bool {
        !self.has_copies || i == start || self.copy[i] == 0
    }

    /// Calls `leaf(path, sum, last)` for each way to meet `goal` from `start` on. `path` lacks `last`.
    fn extend<F>(
        &self,
        start: usize,
        sum: S,
        goal: Goal<S>,
        path: &mut Vec<u32>,
        ticker: &mut Ticker,
        leaf: &mut F,
    ) -> Flow
    where
        F: FnMut(&[u32], S, usize, &mut Ticker) -> Flow,
    {
        let after = goal.count - 1;
        let Some(stop) = goal.end.checked_sub(after).filter(|&stop| stop > start) else {
            return Ok(());
        };
        let least = goal.low - sum - self.sum_of(stop, after);
        let most = goal.high - sum;
        let mut i = start;
        if self.values[i] < least {
            i += self.values[start..stop].partition_point(|&value| value < least);
        }
        let first = i;
        if after == 0 {
            while i < stop && self.values[i] <= most {
                if self.may_take(i, start) {
                    leaf(path, sum + self.values[i], i, ticker)?;
                }
                i += 1;
            }
        } else {
            while i < stop && self.sum_of(i, goal.count) <= most {
                if self.may_take(i, start) {
                    path.push(i as u32);
                    self.extend(
                        i + 1,
                        sum + self.values[i],
                        Goal { count: after, ..goal },
                        path,
                        ticker,
                        leaf,
                    )?;
                    path.pop();
                }
                i += 1;
            }
        }
        ticker.spend(i - first + 4)
    }

    fn search(
        &self,
        size: usize,
        window: Window,
        memory: usize,
        ticker: &mut Ticker,
        visit: &mut Visitor,
    ) -> Flow {
        let len = self.values.len();
        let (low, high) = (S::narrow(window.low), S::narrow(window.high));
        if size > len || self.sum_of(0, size) > high || self.sum_of(len - size, size) < low {
            return Ok(());
        }
        if size == 1 {
            let goal = Goal { count: 1, end: len, low, high };
            return self.extend(
                0,
                S::ZERO,
                goal,
                &mut Vec::new(),
                ticker,
                &mut |_, _, i, ticker| visit(&[self.term[i]], ticker),
            );
        }
        let lower = (size / 2).min((64 / self.bits) as usize);
        let upper = size - lower;
        let capacity = (memory / SumIndex::<S>::BYTES_PER_ENTRY).clamp(16, MAX_INDEXED);
        let expected = (binomial(len, lower) / 2.0).min(capacity.min(1 << 12) as f64) as usize;
        let index = SumIndex::new(high - low, expected);
        let mut join = Join {
            items: self,
            index,
            lower,
            upper,
            low,
            high,
            path: Vec::new(),
            subset: Vec::new(),
            visit,
        };
        let mut path = Vec::new();
        let last_pivot = len - upper;
        for last in lower - 1..last_pivot {
            // A lower part that ends in a later copy holds all the copies before it.
            let forced = self.copy[last] as usize + 1;
            if let Some(count) = lower.checked_sub(forced) {
                let end = last + 1 - forced;
                let tail = (end..=last).fold(0, |packed, i| packed << self.bits | i as u64);
                let mut insert = |packed: u64, sum: S, ticker: &mut Ticker| {
                    if join.index.len() == capacity {
                        // Out of room: settle what is indexed against all later pivots, and start afresh.
                        (last + 1..=last_pivot).try_for_each(|pivot| join.probe(pivot, ticker))?;
                        join.index.clear();
                    }
                    join.index.insert(sum, packed << (self.bits * forced as u32 - 1) << 1 | tail);
                    ticker.spend(3)
                };
                let goal = Goal {
                    count,
                    end,
                    low: low - self.sum_of(last_pivot, upper),
                    high: high - self.sum_of(last + 1, upper),
                };
                let sum = self.sum_of(end, forced);
                if count > 0 {
                    self.extend(0, sum, goal, &mut path, ticker, &mut |path, sum, i, ticker| {
                        let packed =
                            path.iter().fold(0, |packed, &i| packed << self.bits | u64::from(i));
                        insert(packed << self.bits | i as u64, sum, ticker)
                    })?;
                } else if goal.low <= sum && sum <= goal.high {
                    insert(0, sum, ticker)?;
                }
            }
            join.probe(last + 1, ticker)?;
        }
        Ok(())
    }
}

/// The indexed lower parts, and what is needed to join upper parts to them.
struct Join<'a, 'v, S> {
    items: &'a Items<S>,
    index: SumIndex<S>,
    lower: usize,
    upper: usize,
    low: S,
    high: S,
    path: Vec<u32>,
    subset: Vec<u32>,
    visit: &'a mut Visitor<'v>,
}

impl<S: Sum> Join<'_, '_, S> {
    /// Looks up every upper part that starts at `pivot`.
    fn probe(&mut self, pivot: usize, ticker: &mut Ticker) -> Flow {
        let Self {
            items,
            ref index,
            lower,
            upper,
            low,
            high,
            ref mut path,
            ref mut subset,
            ref mut visit,
        } = *self;
        if index.len() == 0 || items.copy[pivot] as usize > lower {
            return ticker.spend(1);
        }
        let position = |packed: u64, from_end: usize| {
            (packed >> (items.bits * from_end as u32) & ((1 << items.bits) - 1)) as usize
        };
        let mut join = |path: &[u32], sum: S, last: usize, ticker: &mut Ticker| {
            let read = index.for_each(low - sum, |packed| {
                if items.copy[pivot] > 0 && position(packed, 0) + 1 != pivot {
                    return Ok(());
                }
                let below = (0..lower).rev().map(|from_end| position(packed, from_end));
                subset.clear();
                subset.extend(
                    below
                        .chain(path.iter().map(|&i| i as usize))
                        .chain([last])
                        .map(|i| items.term[i]),
                );
                ticker.spend(16)?;
                visit(subset, ticker)
            })?;
            ticker.spend(2 * read)
        };
        let sum = items.values[pivot];
        if upper == 1 {
            return join(&[], sum, pivot, ticker);
        }
        let goal = Goal {
            count: upper - 1,
            end: items.values.len(),
            low: low - items.sum_of(pivot - lower, lower),
            high: high - items.sum_of(0, lower),
        };
        path.clear();
        path.push(pivot as u32);
        items.extend(pivot + 1, sum, goal, path, ticker, &mut |path, sum, last, ticker| {
            if index.may_hold(low - sum) { join(path, sum, last, ticker) } else { Ok(()) }
        })
    }
}
