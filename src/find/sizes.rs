//! The numbers of items that an answer may have. Ruling one out here spares a whole search.

use super::question::Question;
use crate::kernel::sum::{Term, Window, log_subsets};

/// Lists often hold multiples of such a unit, but for a few odd amounts.
const ROUND_UNITS: [i128; 6] = [5, 10, 100, 500, 1000, 10_000];
/// The most subsets of odd amounts, times the items, as a power of two.
const LOG_MOST_CHECKS: f64 = 20.0;

/// Ascending.
pub fn possible_sizes(question: &Question) -> Vec<usize> {
    let len = question.len();
    let mut sizes: Vec<usize> = (1..=len).filter(|size| question.sizes.contains(size)).collect();
    let common_unit = question.common_unit();
    for unit in [common_unit].into_iter().chain(ROUND_UNITS) {
        let (round, odd): (Vec<Term>, Vec<Term>) =
            question.terms.iter().partition(|term| term.value % unit == 0);
        let are_few_odd = log_subsets(&odd) + (len as f64).log2() <= LOG_MOST_CHECKS;
        if unit == common_unit || are_few_odd && !odd.is_empty() {
            let is_possible = by_size(&round, unit, &odd, question);
            sizes.retain(|&size| is_possible[size]);
        }
    }
    sizes
}

/// For each size from 0, whether some `odd` amounts and enough `round` ones may reach the window.
fn by_size(round: &[Term], unit: i128, odd: &[Term], question: &Question) -> Vec<bool> {
    let copies = |term: &Term| std::iter::repeat_n(term.value, term.count as usize);
    let mut reaches = vec![Window::around(0, 0)];
    reaches.extend(Window::reach_by_size(round.iter().flat_map(copies)));

    let mut is_possible = vec![false; question.len() + 1];
    for (odd_size, odd_sum) in sizes_and_sums(odd) {
        let Window { low, high } = question.window.less(odd_sum);
        let multiples =
            Window { low: low + (-low).rem_euclid(unit), high: high - high.rem_euclid(unit) };
        for (is_possible, reach) in is_possible[odd_size..].iter_mut().zip(&reaches) {
            *is_possible |= reach.intersect(multiples).is_some();
        }
    }
    is_possible
}

/// Of each subset, the empty one too.
fn sizes_and_sums(terms: &[Term]) -> Vec<(usize, i128)> {
    terms.iter().fold(vec![(0, 0)], |subsets, term| {
        let with_copies = |(size, sum): (usize, i128)| {
            (0..=term.count).map(move |n| (size + n as usize, sum + i128::from(n) * term.value))
        };
        subsets.into_iter().flat_map(with_copies).collect()
    })
}
