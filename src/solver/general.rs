//! The paper's general Subset Matching Problem: any items, any match predicate, any measure.
//!
//! Nothing is known of the predicate, so everything here tries all subsets and suits a dozen or two items.

use std::ops::ControlFlow;

use super::greedy::{FindMatch, Finding, Free};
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
        let mut all = Vec::new();
        let (a, b): (Vec<_>, Vec<_>) = ((0..self.a.len()).collect(), (0..self.b.len()).collect());
        let _ = self.for_each_match::<()>(&a, &b, &mut |found| {
            all.push(found);
            ControlFlow::Continue(())
        });
        let mut best = (measure(&[]), Vec::new());
        for_each_packing(&all.iter().collect::<Vec<_>>(), &mut Vec::new(), &mut |solution| {
            let value = measure(solution);
            if value > best.0 {
                best = (value, solution.to_vec());
            }
        });
        best.1
    }

    fn for_each_match<T>(
        &self,
        a: &[usize],
        b: &[usize],
        visit: &mut dyn FnMut(Match) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        for size in 2..=a.len() + b.len() {
            for from_a in size.saturating_sub(b.len()).max(1)..size.min(a.len() + 1) {
                for_each_choice(a, from_a, &mut Vec::new(), &mut |left| {
                    let left_items: Vec<&A> = left.iter().map(|&i| &self.a[i]).collect();
                    for_each_choice(b, size - from_a, &mut Vec::new(), &mut |right| {
                        let right_items: Vec<&B> = right.iter().map(|&i| &self.b[i]).collect();
                        match (self.is_match)(&left_items, &right_items) {
                            true => visit(Match::new(left.to_vec(), right.to_vec())),
                            false => ControlFlow::Continue(()),
                        }
                    })
                })?;
            }
        }
        ControlFlow::Continue(())
    }
}

impl<A, B, F: Fn(&[&A], &[&B]) -> bool> FindMatch for SubsetMatching<'_, A, B, F> {
    fn find(&mut self, free: &Free) -> Finding {
        let (a, b): (Vec<_>, Vec<_>) = (free.a().collect(), free.b().collect());
        self.for_each_match(&a, &b, &mut ControlFlow::Break)
            .break_value()
            .map_or(Finding::None, Finding::Match)
    }
}

fn for_each_choice<T>(
    from: &[usize],
    count: usize,
    chosen: &mut Vec<usize>,
    visit: &mut dyn FnMut(&[usize]) -> ControlFlow<T>,
) -> ControlFlow<T> {
    if count == 0 {
        return visit(chosen);
    }
    (0..(from.len() + 1).saturating_sub(count)).try_for_each(|i| {
        chosen.push(from[i]);
        for_each_choice(&from[i + 1..], count - 1, chosen, visit)?;
        chosen.pop();
        ControlFlow::Continue(())
    })
}

fn for_each_packing(
    candidates: &[&Match],
    chosen: &mut Vec<Match>,
    visit: &mut dyn FnMut(&[Match]),
) {
    for (position, &next) in candidates.iter().enumerate() {
        let disjoint = |other: &&Match| {
            !other.a.iter().any(|i| next.a.contains(i))
                && !other.b.iter().any(|i| next.b.contains(i))
        };
        chosen.push(next.clone());
        visit(chosen);
        for_each_packing(
            &candidates[position + 1..].iter().copied().filter(disjoint).collect::<Vec<_>>(),
            chosen,
            visit,
        );
        chosen.pop();
    }
}
