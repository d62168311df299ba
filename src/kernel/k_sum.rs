//! Every subset of a given size whose sum lies in a window, each exactly once.
//!
//! In sorted order a subset is a lower part and an upper part, whose first item is the pivot.
//! Pivots go left to right. The lower parts that end before the pivot are in an index, in which
//! each upper part looks up what it lacks. Parts that no completion could bring into the window are
//! never formed. Copies of a term are taken first to last, which makes equal amounts one value with
//! a count.

use super::position::Position;
use super::prefix_sums::PrefixSums;
use super::sum::{Sum, Term, Window, binomial};
use super::sum_index::SumIndex;
use crate::model::limits::{Flow, Halt, Ticker};

/// The index holds a few entries under any memory limit. A larger one than the most would take too
/// long to rehash between two looks at the limits.
const FEWEST_INDEXED: usize = 16;
const MOST_INDEXED: usize = 1 << 22;
/// Pruning often leaves the index far below its expected size, so it starts no larger than this.
const MOST_RESERVED: usize = 1 << 12;
/// Deeper recursion could overflow the stack, and would never finish anyway.
pub const MAX_SIZE: usize = 512;
/// Up to this size, and among so few terms, a scan comes first.
const LONGEST_SCANNED: usize = 3;
const MOST_SCANNED: usize = 64;

/// What each piece of work costs, in steps.
const SET_UP_STEPS: usize = 32;
const CALL_STEPS: usize = 4;
const INSERT_STEPS: usize = 3;
const READ_STEPS: usize = 2;
const VISIT_STEPS: usize = 16;

/// Receives a subset as ascending positions, one for each copy taken.
pub type Visitor<'a> = dyn FnMut(&[Position], &mut Ticker) -> Flow + 'a;

/// Visits each multiset of `size` of the ascending `terms` whose sum is in `window`.
///
/// It works in `memory` bytes, more slowly if they are few. Halts if `size` is above [`MAX_SIZE`].
pub fn for_each_subset(
    terms: &[Term],
    size: usize,
    window: Window,
    memory: usize,
    ticker: &mut Ticker,
    visit: &mut Visitor,
) -> Flow {
    for_each_split_subset(terms, Split::even(size), window, memory, ticker, visit)
}

/// The number of items in a subset, and what its lower part is like.
#[derive(Clone, Copy)]
pub struct Split {
    pub size: usize,
    /// From 1 to below the size, if that is 2 or more.
    pub lower_len: usize,
    /// If set, only subsets whose lower part has such a sum are visited. Disjoint windows thus cut
    /// a search into shards. Each shard's index is small, and sums that lie close meet more often.
    pub lower_sums: Option<Window>,
}

impl Split {
    pub fn even(size: usize) -> Self {
        Self { size, lower_len: size / 2, lower_sums: None }
    }
}

/// As [`for_each_subset`], for a caller who knows a better `split` than halves.
pub fn for_each_split_subset(
    terms: &[Term],
    split: Split,
    window: Window,
    memory: usize,
    ticker: &mut Ticker,
    visit: &mut Visitor,
) -> Flow {
    let size = split.size;
    debug_assert!(terms.is_sorted_by_key(|term| term.value));
    ticker.spend(terms.len() + SET_UP_STEPS)?;
    let reach = Window::reach(terms);
    let Some(window) = window.intersect(reach) else { return Ok(()) };
    if size == 0 {
        if window.contains(0) { visit(&[], ticker) } else { Ok(()) }
    } else if size > MAX_SIZE {
        Err(Halt::TooLarge)
    } else if is_ruled_out_by_a_scan(terms, size, window, ticker)? {
        Ok(())
    } else if reach.is_narrow() {
        Items::<i64>::new(terms, size).search(split, window, memory, ticker, visit)
    } else {
        Items::<i128>::new(terms, size).search(split, window, memory, ticker, visit)
    }
}

/// Most short searches find nothing, and a scan shows that before a search is even set up.
fn is_ruled_out_by_a_scan(
    terms: &[Term],
    size: usize,
    window: Window,
    ticker: &mut Ticker,
) -> Flow<bool> {
    if !(2..=LONGEST_SCANNED).contains(&size) || terms.len() > MOST_SCANNED {
        return Ok(false);
    }
    ticker.spend(terms.len().pow(size as u32 - 1) / size)?;
    Ok(!may_reach(terms, size, window))
}

/// Whether `size` of the ascending `terms`, at least 2, have a sum in the `window`, if each term
/// with several copies had any number.
fn may_reach(terms: &[Term], size: usize, window: Window) -> bool {
    // Where the partners of the term at some place end.
    let end_for = |place: usize| place + usize::from(terms[place].count > 1);
    if size > 2 {
        let is_large_enough = |&last: &usize| size as i128 * terms[last].value >= window.low;
        let mut lasts = (0..terms.len()).rev().take_while(is_large_enough);
        return lasts.any(|last| {
            let lacking = window.less(terms[last].value);
            (size - 1) as i128 * terms[0].value <= lacking.high
                && may_reach(&terms[..end_for(last)], size - 1, lacking)
        });
    }
    let mut first = 0;
    let mut end = terms.len();
    while first < end && first < end_for(end - 1) {
        let sum = terms[first].value + terms[end - 1].value;
        if window.contains(sum) {
            return true;
        }
        // A branch here would be mispredicted half of the time.
        first += usize::from(sum < window.low);
        end -= usize::from(sum > window.high);
    }
    false
}

/// The terms with their copies written out.
struct Items<S> {
    values: Vec<S>,
    prefix: PrefixSums<S>,
    /// The term that each item is a copy of.
    positions: Vec<Position>,
    /// How many copies of the same term come before each item.
    copies_before: Vec<u32>,
    has_copies: bool,
    /// Bits of one item's number. A lower part is packed into a word, its last item lowest.
    item_bits: u32,
}

/// For a part being extended: `count` more items before `end` must bring its sum to `low..=high`.
#[derive(Clone, Copy)]
struct Goal<S> {
    count: usize,
    end: usize,
    low: S,
    high: S,
}

impl<S: Sum> Items<S> {
    /// With no more copies of a term than a subset of `size` could take.
    fn new(terms: &[Term], size: usize) -> Self {
        let len = terms.iter().map(|term| size.min(term.count as usize)).sum();
        let mut positions: Vec<Position> = Position::all(terms.len()).collect();
        let mut copies_before = vec![0; len];
        // Many searches are so short that this is much of their time, and most have no copies.
        if terms.iter().any(|term| term.count != 1) {
            let copies = |&position: &Position| 0..terms[position].count.min(size as u32);
            copies_before = positions.iter().flat_map(copies).collect();
            positions = positions.iter().flat_map(|own| copies(own).map(|_| *own)).collect();
        }
        let values: Vec<S> = positions.iter().map(|&own| S::narrow(terms[own].value)).collect();
        Self {
            prefix: PrefixSums::new(&values),
            values,
            positions,
            copies_before,
            has_copies: len > terms.len(),
            item_bits: len.max(1).ilog2() + 1,
        }
    }

    /// Whether `item` may be the next one taken, when those before `start` are decided.
    #[inline(always)]
    fn may_take(&self, item: usize, start: usize) -> bool {
        !self.has_copies || item == start || self.copies_before[item] == 0
    }

    #[inline(always)]
    fn pack(&self, packed: u64, item: usize) -> u64 {
        packed << self.item_bits | item as u64
    }

    #[inline(always)]
    fn unpack(&self, packed: u64, from_end: usize) -> usize {
        (packed >> (self.item_bits * from_end as u32) & ((1 << self.item_bits) - 1)) as usize
    }

    /// Calls `leaf(path, sum, last)` for each way to meet `goal` from `start` on. `path` lacks
    /// `last`.
    ///
    /// Values ascend, so an item is too small if even the largest ones cannot make up for it, and
    /// too large if it overshoots together with those right after it.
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
        let least = goal.low - sum - self.prefix.sum_of(stop, after);
        let most = goal.high - sum;
        let mut item = start;
        if self.values[item] < least {
            item += self.values[start..stop].partition_point(|&value| value < least);
        }
        let first = item;
        if after == 0 {
            while item < stop && self.values[item] <= most {
                if self.may_take(item, start) {
                    leaf(path, sum + self.values[item], item, ticker)?;
                }
                item += 1;
            }
        } else {
            let rest = Goal { count: after, ..goal };
            while item < stop && self.prefix.sum_of(item, goal.count) <= most {
                if self.may_take(item, start) {
                    path.push(item as u32);
                    self.extend(item + 1, sum + self.values[item], rest, path, ticker, leaf)?;
                    path.pop();
                }
                item += 1;
            }
        }
        ticker.spend(item - first + CALL_STEPS)
    }

    fn search(
        &self,
        Split { size, lower_len, lower_sums }: Split,
        window: Window,
        memory: usize,
        ticker: &mut Ticker,
        visit: &mut Visitor,
    ) -> Flow {
        let len = self.values.len();
        let low = S::narrow(window.low);
        let high = S::narrow(window.high);
        if size > len
            || self.prefix.sum_of(0, size) > high
            || self.prefix.sum_of(len - size, size) < low
        {
            return Ok(());
        }
        if size == 1 {
            let goal = Goal { count: 1, end: len, low, high };
            let mut visit_one = |_: &[u32], _, item: usize, ticker: &mut Ticker| {
                visit(&[self.positions[item]], ticker)
            };
            return self.extend(0, S::ZERO, goal, &mut Vec::new(), ticker, &mut visit_one);
        }
        let lower_len = lower_len.min((u64::BITS / self.item_bits) as usize);
        let upper_len = size - lower_len;
        let of_any_part = Window {
            low: self.prefix.sum_of(0, lower_len).into(),
            high: self.prefix.sum_of(len - lower_len, lower_len).into(),
        };
        let Some(lower_sums) = of_any_part.intersect(lower_sums.unwrap_or(of_any_part)) else {
            return Ok(());
        };
        let capacity =
            (memory / SumIndex::<S>::BYTES_PER_ENTRY).clamp(FEWEST_INDEXED, MOST_INDEXED);
        let expected = (binomial(len, lower_len) / 2.0).min(capacity.min(MOST_RESERVED) as f64);
        let mut join = Join {
            items: self,
            index: SumIndex::new(high - low, expected as usize),
            capacity,
            lower_len,
            upper_len,
            low,
            high,
            least_lower: S::narrow(lower_sums.low),
            greatest_lower: S::narrow(lower_sums.high),
            upper_path: Vec::new(),
            subset: Vec::new(),
            visit,
        };
        let mut lower_path = Vec::new();
        for pivot in lower_len..=join.last_pivot() {
            join.index_parts_ending_at(pivot - 1, &mut lower_path, ticker)?;
            join.probe(pivot, ticker)?;
        }
        Ok(())
    }
}

/// The indexed lower parts, and what is needed to join upper parts to them.
struct Join<'a, 'v, S> {
    items: &'a Items<S>,
    index: SumIndex<S>,
    /// The most entries that the index may hold.
    capacity: usize,
    lower_len: usize,
    upper_len: usize,
    low: S,
    high: S,
    /// The range of the lower parts' sums.
    least_lower: S,
    greatest_lower: S,
    upper_path: Vec<u32>,
    subset: Vec<Position>,
    visit: &'a mut Visitor<'v>,
}

impl<S: Sum> Join<'_, '_, S> {
    fn last_pivot(&self) -> usize {
        self.items.values.len() - self.upper_len
    }

    #[inline(always)]
    fn index_parts_ending_at(
        &mut self,
        last: usize,
        path: &mut Vec<u32>,
        ticker: &mut Ticker,
    ) -> Flow {
        let items = self.items;
        let last_pivot = self.last_pivot();
        // A lower part that ends in a later copy holds all the copies before it.
        let forced = items.copies_before[last] as usize + 1;
        let Some(count) = self.lower_len.checked_sub(forced) else { return Ok(()) };
        let end = last + 1 - forced;
        let goal = Goal {
            count,
            end,
            low: self.least_lower.max(self.low - items.prefix.sum_of(last_pivot, self.upper_len)),
            high: self
                .greatest_lower
                .min(self.high - items.prefix.sum_of(last + 1, self.upper_len)),
        };
        let forced_sum = items.prefix.sum_of(end, forced);
        let forced_items = (end..=last).fold(0, |packed, item| items.pack(packed, item));
        let forced_bits = items.item_bits * forced as u32;
        let mut insert = |chosen: u64, sum: S, ticker: &mut Ticker| {
            if self.index.len() == self.capacity {
                // Out of room: settle what is indexed against all later pivots, and start afresh.
                for pivot in last + 1..=last_pivot {
                    self.probe(pivot, ticker)?;
                }
                self.index.clear();
            }
            // Two shifts, because one by 64 would overflow.
            self.index.insert(sum, chosen << (forced_bits - 1) << 1 | forced_items);
            ticker.spend(INSERT_STEPS)
        };
        if count > 0 {
            items.extend(0, forced_sum, goal, path, ticker, &mut |path, sum, item, ticker| {
                let before = path.iter().fold(0, |packed, &item| items.pack(packed, item as usize));
                insert(items.pack(before, item), sum, ticker)
            })
        } else if goal.low <= forced_sum && forced_sum <= goal.high {
            insert(0, forced_sum, ticker)
        } else {
            Ok(())
        }
    }

    /// Looks up every upper part that starts at `pivot`.
    fn probe(&mut self, pivot: usize, ticker: &mut Ticker) -> Flow {
        let Self { items, lower_len, upper_len, low, high, least_lower, greatest_lower, .. } =
            *self;
        let Self { index, upper_path, subset, visit, .. } = self;
        let index = &*index;
        if index.len() == 0 || items.copies_before[pivot] as usize > lower_len {
            return ticker.spend(1);
        }
        let mut join = |path: &[u32], sum: S, last: usize, ticker: &mut Ticker| {
            let read = index.for_each(low - sum, |packed| {
                let skips_a_copy =
                    items.copies_before[pivot] > 0 && items.unpack(packed, 0) + 1 != pivot;
                if skips_a_copy {
                    return Ok(());
                }
                let lower = (0..lower_len).rev().map(|from_end| items.unpack(packed, from_end));
                let upper = path.iter().map(|&item| item as usize).chain([last]);
                subset.clear();
                subset.extend(lower.chain(upper).map(|item| items.positions[item]));
                ticker.spend(VISIT_STEPS)?;
                visit(subset, ticker)
            })?;
            ticker.spend(READ_STEPS * read)
        };
        let sum = items.values[pivot];
        if upper_len == 1 {
            return join(&[], sum, pivot, ticker);
        }
        let goal = Goal {
            count: upper_len - 1,
            end: items.values.len(),
            low: low - greatest_lower.min(items.prefix.sum_of(pivot - lower_len, lower_len)),
            high: high - least_lower,
        };
        upper_path.clear();
        upper_path.push(pivot as u32);
        items.extend(pivot + 1, sum, goal, upper_path, ticker, &mut |path, sum, last, ticker| {
            if index.may_hold(low - sum) { join(path, sum, last, ticker) } else { Ok(()) }
        })
    }
}
