//! The search that joins two parts of each subset, and where it splits them so that they are few.
//!
//! Halves suit amounts that are spread evenly. Real amounts are many small ones and a few large,
//! and a large sum leaves little choice among a subset's largest members. Then it is far cheaper to
//! put most members in that part.

use std::ops::Range;

use crate::kernel::k_sum::{Split, Visitor, for_each_split_subset, for_each_subset};
use crate::kernel::position::{Position, subset_with};
use crate::kernel::prefix_sums::PrefixSums;
use crate::kernel::sum::{Term, Window, total};
use crate::model::limits::{Flow, Ticker};

/// A search would not get through more parts in a second, so counting them ends there.
const MOST_PARTS: usize = 1 << 26;
const STEPS_FOR_COUNTING: u64 = 1 << 23;
const STEPS_PER_CHOICE: usize = 40;
const STEPS_PER_ITEM: usize = 8;

/// How the two parts get their lengths.
#[derive(Clone, Copy)]
pub enum Splitting {
    /// For the first turn, in which most questions end sooner than a count would.
    InHalves,
    ByCounting,
}

/// A search that joins two parts of each subset.
#[derive(Clone, Copy)]
pub struct PartSearch {
    pub splitting: Splitting,
    pub memory: usize,
}

impl PartSearch {
    /// Visits each multiset of `size` of the ascending `terms` whose sum is in `window`.
    ///
    /// If that is most of the items, it looks for those to leave out.
    pub fn for_each(
        self,
        terms: &[Term],
        size: usize,
        window: Window,
        ticker: &mut Ticker,
        visit: &mut Visitor,
    ) -> Flow {
        let len: usize = terms.iter().map(|term| term.count as usize).sum();
        ticker.spend(STEPS_PER_ITEM * len)?;
        let search = match self.splitting {
            Splitting::InHalves => for_each_subset,
            Splitting::ByCounting => for_each_by_counted_split,
        };
        if size <= len / 2 {
            return search(terms, size, window, self.memory, ticker, visit);
        }
        let window = negated_window(window.less(total(terms)));
        search(terms, len - size, window, self.memory, ticker, &mut |left_out, ticker| {
            let mut counts: Vec<u32> = terms.iter().map(|term| term.count).collect();
            for position in left_out {
                counts[position.index()] -= 1;
            }
            visit(&subset_with(counts).collect::<Vec<_>>(), ticker)
        })
    }
}

pub fn for_each_by_counted_split(
    terms: &[Term],
    size: usize,
    window: Window,
    memory: usize,
    ticker: &mut Ticker,
    visit: &mut Visitor,
) -> Flow {
    let lower_len = lower_len(terms, size, window, ticker)?;
    if lower_len >= size / 2 {
        let split = Split { lower_len, ..Split::even(size) };
        return for_each_split_subset(terms, split, window, memory, ticker, visit);
    }
    // The kernel forms parts from their smallest item up. An upper part's bounds only bite from its
    // largest item down, so it is made the lower part of the negated list.
    let split = Split { lower_len: size - lower_len, ..Split::even(size) };
    let negate = |term: &Term| Term { value: -term.value, ..*term };
    let negated: Vec<Term> = terms.iter().rev().map(negate).collect();
    let original = |position: &Position| Position::new(terms.len() - 1 - position.index());
    let mut visit_negated = |subset: &[Position], ticker: &mut Ticker| {
        visit(&subset.iter().rev().map(original).collect::<Vec<_>>(), ticker)
    };
    let window = negated_window(window);
    for_each_split_subset(&negated, split, window, memory, ticker, &mut visit_negated)
}

fn negated_window(window: Window) -> Window {
    Window { low: -window.high, high: -window.low }
}

/// The number of items for the lower part of each subset of `size` whose sum is in `window`.
///
/// Both parts start with one item, and the one with fewer possibilities gets the next.
fn lower_len(terms: &[Term], size: usize, window: Window, ticker: &mut Ticker) -> Flow<usize> {
    let copies = |term: &Term| std::iter::repeat_n(term.value, size.min(term.count as usize));
    let values: Vec<i128> = terms.iter().flat_map(copies).collect();
    if size <= 2 || size > values.len() {
        return Ok(size / 2);
    }
    ticker.spend(values.len())?;
    let negated = values.iter().rev().map(|value| -value).collect();
    let from_above = End::new(negated, size, negated_window(window));
    let from_below = End::new(values, size, window);

    let mut lower = 1;
    let mut upper = 1;
    ticker.within(STEPS_FOR_COUNTING.min(ticker.steps_left() / 2), |ticker| {
        let mut longer_lower_parts = from_below.parts(lower + 1, ticker)?;
        let mut longer_upper_parts = from_above.parts(upper + 1, ticker)?;
        while lower + upper < size && longer_lower_parts.min(longer_upper_parts) < MOST_PARTS {
            if longer_lower_parts < longer_upper_parts {
                lower += 1;
                longer_lower_parts = from_below.parts(lower + 1, ticker)?;
            } else {
                upper += 1;
                longer_upper_parts = from_above.parts(upper + 1, ticker)?;
            }
        }
        Ok(())
    })?;
    Ok((size / 2).clamp(lower, size - upper))
}

/// The subsets, seen from their smallest items.
struct End {
    /// Ascending.
    values: Vec<i128>,
    prefix: PrefixSums<i128>,
    size: usize,
    window: Window,
}

impl End {
    fn new(values: Vec<i128>, size: usize, window: Window) -> Self {
        Self { prefix: PrefixSums::new(&values), values, size, window }
    }

    /// How many choices of the smallest `len` items the bounds leave, up to [`MOST_PARTS`].
    fn parts(&self, len: usize, ticker: &mut Ticker) -> Flow<usize> {
        self.completions(0, 0, len, 0, ticker)
    }

    /// Of a part of `len` items, from `start` on, when so many are `taken` with this `sum`.
    fn completions(
        &self,
        start: usize,
        taken: usize,
        len: usize,
        sum: i128,
        ticker: &mut Ticker,
    ) -> Flow<usize> {
        ticker.spend(STEPS_PER_CHOICE)?;
        let choices = self.next_items(start, self.size - taken, self.window.less(sum));
        if taken + 1 == len {
            return Ok(choices.len());
        }
        let mut count = 0;
        for item in choices {
            count += self.completions(item + 1, taken + 1, len, sum + self.values[item], ticker)?;
            if count >= MOST_PARTS {
                return Ok(MOST_PARTS);
            }
        }
        Ok(count)
    }

    /// Those from `start` on that may be the smallest of `needed` items with a sum in `window`.
    fn next_items(&self, start: usize, needed: usize, window: Window) -> Range<usize> {
        let end = self.values.len() - (needed - 1);
        let least = window.low - self.prefix.sum_of(end, needed - 1);
        let first = start + self.values[start..end].partition_point(|&value| value < least);
        let fits = |value: &i128| {
            let item = self.values.element_offset(value).expect("it is one of the values");
            self.prefix.sum_of(item, needed) <= window.high
        };
        first..first + self.values[first..end].partition_point(fits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::Random;

    #[test]
    fn a_counted_split_visits_what_halves_do() {
        let mut random = Random::new(0);
        let mut mirrored = 0;
        for _ in 0..500 {
            let sign = [1, -1][random.below(2)];
            let draw = |_| {
                let value = sign * random.between_wide(-1, 6).pow(3) + random.between_wide(0, 4);
                Term { value, count: [1, 1, 3][random.below(3)] }
            };
            let mut terms: Vec<Term> = (0..12).map(draw).collect();
            terms.sort_by_key(|term| term.value);
            terms.dedup_by_key(|term| term.value);
            let size = random.below(12);
            let window = Window::around(sign * random.between_wide(0, 600), 5);
            let memory = [0, 1 << 20][random.below(2)];
            let ticker = &mut Ticker::unlimited();
            let [by_halves, by_count] =
                [for_each_subset, for_each_by_counted_split].map(|search| {
                    let mut found = Vec::new();
                    let ended = search(&terms, size, window, memory, ticker, &mut |subset, _| {
                        found.push(subset.to_vec());
                        Ok(())
                    });
                    assert_eq!(ended, Ok(()));
                    found.sort();
                    found
                });
            assert_eq!(by_count, by_halves, "{terms:?}, {size}, {window:?}");
            let is_mirrored = lower_len(&terms, size, window, ticker).unwrap() < size / 2;
            mirrored += usize::from(is_mirrored && !by_count.is_empty());
        }
        assert!(mirrored > 10, "{mirrored}");
    }

    #[test]
    fn the_side_with_little_choice_gets_the_longer_part() {
        let small_and_four_large = (1..=500).chain(1_000_000..1_000_004);
        let values: Vec<i128> = small_and_four_large.collect();
        let split = |values: &[i128], target| {
            let terms: Vec<Term> = values.iter().map(|&value| Term { value, count: 1 }).collect();
            lower_len(&terms, 6, Window::around(target, 0), &mut Ticker::unlimited())
        };
        let negated: Vec<i128> = values.iter().rev().map(|value| -value).collect();
        assert_eq!(split(&values, 3_000_750), Ok(2));
        assert_eq!(split(&negated, -3_000_750), Ok(4));
        assert_eq!(split(&values[..500], 1500), Ok(3));
    }
}
