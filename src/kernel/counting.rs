//! How many subsets have a sum in a window, exactly.
//!
//! Each half of the values gets a sorted list of its sums, with the number of ways to each. Equal
//! sums share an entry, so this is a dynamic program where the range is small, and a meet in the
//! middle where it is not. Sums that can no longer reach the window are dropped.

use std::ops::RangeInclusive;

use num_bigint::BigUint;

use super::sum::{Term, Window};
use crate::model::limits::{Flow, Halt, Ticker};

/// What an entry and each of its words cost to merge, and what a product of two counts does.
const STEPS_PER_ENTRY: usize = 6;
const STEPS_PER_WORD: usize = 3;
const STEPS_PER_PRODUCT: usize = 150;

/// The non-empty subsets with one of these `sizes`. The copies of a term count as different.
///
/// Halts if the lists outgrow `memory` bytes or the ways to one sum 4096 bits, and as soon as the
/// ticker's allowance looks too small.
pub fn count_subsets(
    terms: &[Term],
    window: Window,
    sizes: RangeInclusive<usize>,
    memory: usize,
    ticker: &mut Ticker,
) -> Flow<BigUint> {
    let copies = |term: &Term| std::iter::repeat_n(term.value, term.count as usize);
    let mut values: Vec<i128> = terms.iter().flat_map(copies).collect();
    // With the large ones first, the rest soon reaches less far, and more sums are dropped.
    values.sort_by_key(|value| std::cmp::Reverse(value.abs()));
    ticker.spend(values.len())?;
    let sizes = SizeClasses::new(sizes, values.len());
    let task = Task { values, reach: Window::reach(terms), window, sizes, memory };
    let widths = [Task::count::<1>, Task::count::<2>, Task::count::<4>, Task::count::<16>];
    for count in widths {
        match count(&task, ticker) {
            Err(Halt::TooLarge) => {}
            result => return result,
        }
    }
    task.count::<64>(ticker)
}

/// Subsets are told apart by size only as far as the question needs.
struct SizeClasses {
    /// Each size up to this has a class.
    last: usize,
    /// Whether the last class holds all larger sizes too.
    is_open: bool,
    least: usize,
}

impl SizeClasses {
    fn new(sizes: RangeInclusive<usize>, values: usize) -> Self {
        // Taking the empty subset off is cheaper than a class for it.
        let least = if *sizes.start() > 1 { *sizes.start() } else { 0 };
        let is_open = *sizes.end() >= values;
        Self { last: if is_open { least.min(values) } else { *sizes.end() }, is_open, least }
    }

    fn admit(&self, size: usize) -> bool {
        size >= self.least && (self.is_open || size <= self.last)
    }
}

/// A number of ways, with its lowest word first.
#[derive(Clone, Copy)]
struct Ways<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Ways<WORDS> {
    fn plus(mut self, other: &Self) -> Flow<Self> {
        let mut carry = false;
        for (own, &word) in self.0.iter_mut().zip(&other.0) {
            (*own, carry) = own.carrying_add(word, carry);
        }
        if carry { Err(Halt::TooLarge) } else { Ok(self) }
    }

    fn big(&self) -> BigUint {
        BigUint::new(self.0.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]).collect())
    }
}

/// Ascending sums, each with its ways.
type List<const WORDS: usize> = Vec<(i128, Ways<WORDS>)>;

struct Task {
    values: Vec<i128>,
    reach: Window,
    window: Window,
    sizes: SizeClasses,
    memory: usize,
}

impl Task {
    fn count<const WORDS: usize>(&self, ticker: &mut Ticker) -> Flow<BigUint> {
        let lefts = self.half::<WORDS>(0, ticker)?;
        let mut rights = self.half::<WORDS>(1, ticker)?;
        let mut total = BigUint::ZERO;
        for (right_size, right) in rights.iter_mut().enumerate() {
            for place in 1..right.len() {
                right[place].1 = right[place].1.plus(&right[place - 1].1)?;
            }
            for (left_size, left) in lefts.iter().enumerate() {
                if self.sizes.admit(left_size + right_size) {
                    total += self.join(left, right, ticker)?;
                }
            }
        }
        let has_the_empty_one = self.sizes.admit(0) && self.window.contains(0);
        Ok(total - u32::from(has_the_empty_one))
    }

    /// A list for each class of sizes, of every second value from the `first` on.
    fn half<const WORDS: usize>(
        &self,
        first: usize,
        ticker: &mut Ticker,
    ) -> Flow<Vec<List<WORDS>>> {
        let SizeClasses { last, is_open, .. } = self.sizes;
        let mut lists = vec![List::new(); last + 1];
        lists[0].push((0, Ways(std::array::from_fn(|word| u64::from(word == 0)))));
        let mut spare = List::new();
        let mut rest = self.reach;
        let steps_per_entry = STEPS_PER_ENTRY + STEPS_PER_WORD * WORDS;
        for (place, &value) in self.values.iter().enumerate().skip(first).step_by(2) {
            // Both halves are held at once, and a step may treble one while its old lists last.
            let entries: usize = lists.iter().map(Vec::len).sum();
            if 8 * entries * size_of::<(i128, Ways<WORDS>)>() > self.memory {
                return Err(Halt::Memory);
            }
            // Lists seldom shrink much, so most counts that cannot finish show it early.
            let merges_left = (self.values.len() - place) / 2 + (1 - first) * self.values.len() / 2;
            let steps_per_merge = (steps_per_entry * entries) as u64;
            if steps_per_merge.saturating_mul(merges_left as u64) > ticker.steps_left() {
                return Err(Halt::Allowance);
            }
            rest = Window { low: rest.low - value.min(0), high: rest.high - value.max(0) };
            let useful =
                Window { low: self.window.low - rest.high, high: self.window.high - rest.low };
            let from_itself = is_open.then_some((last, last));
            let from_below = (1..=last).rev().map(|size| (size - 1, size));
            for (from, to) in from_itself.into_iter().chain(from_below) {
                merge(&lists[to], &lists[from], value, useful, &mut spare)?;
                ticker.spend(1 + steps_per_entry * spare.len())?;
                std::mem::swap(&mut lists[to], &mut spare);
            }
        }
        Ok(lists)
    }

    /// Each entry of `right` has the ways to its sum and to all below.
    fn join<const WORDS: usize>(
        &self,
        left: &List<WORDS>,
        right: &List<WORDS>,
        ticker: &mut Ticker,
    ) -> Flow<BigUint> {
        let before =
            |place: usize| place.checked_sub(1).map_or(BigUint::ZERO, |last| right[last].1.big());
        let mut total = BigUint::ZERO;
        let mut start = 0;
        let mut end = 0;
        for (sum, ways) in left.iter().rev() {
            let wanted = self.window.less(*sum);
            start += right[start..].iter().take_while(|entry| entry.0 < wanted.low).count();
            end += right[end..].iter().take_while(|entry| entry.0 <= wanted.high).count();
            if start < end {
                total += ways.big() * (before(end) - before(start));
                ticker.spend(STEPS_PER_PRODUCT)?;
            }
        }
        ticker.spend(1 + STEPS_PER_ENTRY * (left.len() + right.len()))?;
        Ok(total)
    }
}

/// The entries whose sums, plus `shift`, lie in the `window`.
fn within<T>(list: &[(i128, T)], shift: i128, window: Window) -> &[(i128, T)] {
    let start = list.partition_point(|entry| entry.0 + shift < window.low);
    &list[start..list.partition_point(|entry| entry.0 + shift <= window.high)]
}

/// Writes the `useful` sums of `kept`, and of `raised` plus `value`, to `merged`.
fn merge<const WORDS: usize>(
    kept: &List<WORDS>,
    raised: &List<WORDS>,
    value: i128,
    useful: Window,
    merged: &mut List<WORDS>,
) -> Flow {
    let mut kept = within(kept, 0, useful).iter().peekable();
    let raised = within(raised, value, useful);
    merged.clear();
    merged.reserve_exact(kept.len() + raised.len());
    for (sum, ways) in raised {
        let sum = sum + value;
        while let Some(&smaller) = kept.next_if(|entry| entry.0 < sum) {
            merged.push(smaller);
        }
        let equal = kept.next_if(|entry| entry.0 == sum);
        merged.push((sum, equal.map_or(Ok(*ways), |entry| ways.plus(&entry.1))?));
    }
    merged.extend(kept);
    Ok(())
}
