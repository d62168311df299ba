//! Which items to fix, so that a few free ones can complete a long answer in many ways.
//!
//! The fewest items that reach a target mostly barely do, and then the extremes are fixed. Among
//! amounts of about one size there is far more slack than the free items could take up. Then the
//! fixed ones move inwards, until they leave a sum that is typical of the free ones.

use super::question::Question;
use crate::kernel::counted_split::PartSearch;
use crate::kernel::k_sum::Visitor;
use crate::kernel::position::{Position, copies_by_position};
use crate::kernel::sum::Term;
use crate::model::limits::{Flow, Ticker};

/// Visits the answers of a `size` that hold certain fixed items, and so many `free` ones.
pub fn for_each_with_fixed_items(
    question: &Question,
    size: usize,
    free: usize,
    parts: PartSearch,
    ticker: &mut Ticker,
    visit: &mut Visitor,
) -> Flow {
    let items = question.items();
    let to_fix = items_to_fix(&question.values_of(&items), size, free, question.window.centre());
    let fixed: Vec<Position> = to_fix.iter().map(|&item| items[item]).collect();
    let is_free = |item: &usize| to_fix.binary_search(item).is_err();
    let others: Vec<Position> = (0..items.len()).filter(is_free).map(|item| items[item]).collect();
    let term = |(position, count)| (position, Term { count, ..question.terms[position] });
    let (positions, terms): (Vec<Position>, Vec<Term>) =
        copies_by_position(&others).map(term).unzip();

    let window = question.window.less(question.values_of(&fixed).iter().sum());
    parts.for_each(&terms, free, window, ticker, &mut |chosen, ticker| {
        let mut subset = fixed.clone();
        subset.extend(chosen.iter().map(|own| positions[own.index()]));
        subset.sort_unstable();
        visit(&subset, ticker)
    })
}

/// So many of the ascending `values`, by ascending index, as leave `free` of `size` for `target`.
fn items_to_fix(values: &[i128], size: usize, free: usize, target: i128) -> Vec<usize> {
    let count = size - free;
    let least: i128 = values[..size].iter().sum();
    let greatest: i128 = values[values.len() - size..].iter().sum();
    let is_low = target < least.midpoint(greatest);
    let others = if is_low { &values[count..] } else { &values[..values.len() - count] };
    let typical: i128 = others[(others.len() - free) / 2..][..free].iter().sum();
    run_with_sum_near(values, count, target - typical)
}

/// The indices of `count` neighbours with at most one gap, which lets their sum move in fine steps.
fn run_with_sum_near(values: &[i128], count: usize, wanted: i128) -> Vec<usize> {
    let mut start = 0;
    let mut sum_with_gap: i128 = values[..=count].iter().sum();
    while start + count + 1 < values.len() && sum_with_gap - values[start] < wanted {
        sum_with_gap += values[start + count + 1] - values[start];
        start += 1;
    }
    let run = start..=start + count;
    let gap = run.clone().min_by_key(|&gap| (sum_with_gap - values[gap]).abs_diff(wanted));
    run.filter(|&item| Some(item) != gap).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fixed_items_leave_a_typical_sum_or_are_the_extremes() {
        let values: Vec<i128> = (100..110).collect();
        let fixed_for = |target| items_to_fix(&values, 5, 2, target);
        assert_eq!(fixed_for(510), [0, 1, 2]);
        assert_eq!(fixed_for(535), [7, 8, 9]);
        // Two middling free items add up to 205, which leaves 319.
        assert_eq!(fixed_for(524), [5, 6, 8]);
    }
}
