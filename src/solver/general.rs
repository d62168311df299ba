//! The paper's general Subset Matching Problem: any items, any match predicate, any measure.
//!
//! Nothing is known of the predicate, so everything here tries all subsets, and suits a dozen or
//! two items.

use std::ops::ControlFlow;

use super::greedy::{FindMatch, Finding, Free};
use crate::model::side::Side;
use crate::model::solution::Match;

/// Two lists of items, and a predicate that says which pairs of subsets match.
///
/// As a [`FindMatch`] it tries the free subsets exhaustively, fewest items first.
#[derive(Clone, Debug)]
pub struct SubsetMatching<'a, A, B, F> {
    a: &'a [A],
    b: &'a [B],
    is_match: F,
}

impl<'a, A, B, F: Fn(&[&A], &[&B]) -> bool> SubsetMatching<'a, A, B, F> {
    /// `is_match` is only asked about non-empty subsets.
    pub fn new(a: &'a [A], b: &'a [B], is_match: F) -> Self {
        Self { a, b, is_match }
    }

    /// The disjoint matches with the highest `measure`, found by trying every solution.
    pub fn optimum<M: PartialOrd>(&self, measure: impl Fn(&[Match]) -> M) -> Vec<Match> {
        let matches = self.all_matches();
        let candidates: Vec<&Match> = matches.iter().collect();
        let mut best = Vec::new();
        let mut best_value = measure(&best);
        for_each_packing(&candidates, &mut Vec::new(), &mut |solution| {
            let value = measure(solution);
            if value > best_value {
                best_value = value;
                best = solution.to_vec();
            }
        });
        best
    }

    fn all_matches(&self) -> Vec<Match> {
        let a: Vec<usize> = (0..self.a.len()).collect();
        let b: Vec<usize> = (0..self.b.len()).collect();
        let mut matches = Vec::new();
        let _ = self.for_each_match::<()>(&a, &b, &mut |found| {
            matches.push(found);
            ControlFlow::Continue(())
        });
        matches
    }

    /// Visits the matches among the indices `a` and `b`, fewest items first.
    fn for_each_match<T>(
        &self,
        a: &[usize],
        b: &[usize],
        visit: &mut dyn FnMut(Match) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        for size in 2..=a.len() + b.len() {
            // Each list gives at least one item, and at most all that it has.
            let least_from_a = size.saturating_sub(b.len()).max(1);
            let most_from_a = a.len().min(size - 1);
            for from_a in least_from_a..=most_from_a {
                for_each_choice(a, from_a, &mut Vec::new(), &mut |a_subset| {
                    self.for_each_partner(a_subset, b, size - from_a, visit)
                })?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Visits the matches of `a_subset` with `count` of the indices `b`.
    fn for_each_partner<T>(
        &self,
        a_subset: &[usize],
        b: &[usize],
        count: usize,
        visit: &mut dyn FnMut(Match) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let a_items: Vec<&A> = a_subset.iter().map(|&index| &self.a[index]).collect();
        for_each_choice(b, count, &mut Vec::new(), &mut |b_subset| {
            let b_items: Vec<&B> = b_subset.iter().map(|&index| &self.b[index]).collect();
            if (self.is_match)(&a_items, &b_items) {
                visit(Match::new(a_subset.to_vec(), b_subset.to_vec()))?;
            }
            ControlFlow::Continue(())
        })
    }
}

impl<A, B, F: Fn(&[&A], &[&B]) -> bool> FindMatch for SubsetMatching<'_, A, B, F> {
    fn find(&mut self, free: &Free) -> Finding {
        let a: Vec<usize> = free.a().collect();
        let b: Vec<usize> = free.b().collect();
        match self.for_each_match(&a, &b, &mut ControlFlow::Break) {
            ControlFlow::Break(first) => Finding::Match(first),
            ControlFlow::Continue(()) => Finding::None,
        }
    }
}

/// Visits each way to extend `chosen` by `count` of the indices `from`, in lexicographic order.
fn for_each_choice<T>(
    from: &[usize],
    count: usize,
    chosen: &mut Vec<usize>,
    visit: &mut dyn FnMut(&[usize]) -> ControlFlow<T>,
) -> ControlFlow<T> {
    if count == 0 {
        return visit(chosen);
    }
    // The next index must leave enough behind it for the others.
    let options = from.len().saturating_sub(count - 1);
    for position in 0..options {
        chosen.push(from[position]);
        for_each_choice(&from[position + 1..], count - 1, chosen, visit)?;
        chosen.pop();
    }
    ControlFlow::Continue(())
}

/// Visits each way to extend `chosen` by one or more disjoint `candidates`.
fn for_each_packing(
    candidates: &[&Match],
    chosen: &mut Vec<Match>,
    visit: &mut dyn FnMut(&[Match]),
) {
    for (position, &next) in candidates.iter().enumerate() {
        chosen.push(next.clone());
        visit(chosen);
        let later = candidates[position + 1..].iter().copied();
        let compatible: Vec<&Match> = later.filter(|other| !overlap(next, other)).collect();
        for_each_packing(&compatible, chosen, visit);
        chosen.pop();
    }
}

fn overlap(one: &Match, other: &Match) -> bool {
    let share = |side| other.side(side).iter().any(|index| one.side(side).contains(index));
    Side::BOTH.into_iter().any(share)
}
