//! The shortest matches of a pool that only ever shrinks.

use crate::kernel::k_sum::for_each_subset;
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::side::Side;
use crate::solver::pool::{Group, Pool, take_copies};

/// Candidates compared at a time, beyond a few for each class.
const CANDIDATES: usize = 512;

#[derive(Default)]
pub struct ShortMatches {
    /// No match of up to this many elements is left.
    exhausted: usize,
}

impl ShortMatches {
    /// Disjoint matches of the least size (none if no size has any), or `None` if `steps` found nothing.
    pub fn next(
        &mut self,
        pool: &Pool,
        steps: u64,
        memory: usize,
        ticker: &mut Ticker,
    ) -> Flow<Option<Vec<Group>>> {
        ticker.spend(pool.terms.len())?;
        if self.exhausted < 2 {
            self.exhausted = 2;
            let pairs = pairs(pool);
            if !pairs.is_empty() {
                return Ok(Some(pairs));
            }
        }
        let (mut candidates, mut size) = (Vec::new(), 0);
        let most = CANDIDATES + 4 * pool.terms.len();
        let finished = ticker.within(steps, |ticker| {
            while candidates.is_empty() && self.exhausted < pool.len() {
                size = self.exhausted + 1;
                for_each_subset(
                    &pool.terms,
                    size,
                    pool.tolerance(),
                    memory / 2,
                    ticker,
                    &mut |subset, _| {
                        if pool.spans_both_sides(subset) {
                            candidates.extend_from_slice(subset);
                        }
                        continue_if(candidates.len() < most * size)
                    },
                )?;
                self.exhausted = size;
            }
            Ok(())
        });
        if candidates.is_empty() {
            return finished.map(|finished| finished.map(|()| Vec::new()));
        }
        Ok(Some(choose(pool, candidates.chunks(size).collect())))
    }
}

/// As many one-to-one matches as there can be: along a line, pairing from one end is optimal.
pub fn pairs(pool: &Pool) -> Vec<Group> {
    let positions = pool.positions();
    let of_side = |side| {
        positions.iter().copied().filter(move |&position| pool.sides[position as usize] == side)
    };
    let (mut a, mut b) = (of_side(Side::A).peekable(), of_side(Side::B).rev().peekable());
    let mut groups = Vec::new();
    while let (Some(&x), Some(&y)) = (a.peek(), b.peek()) {
        let sum = pool.sum_at(&[x, y]);
        if pool.tolerance().contains(sum) {
            groups.push(pool.group_at(&[x.min(y), x.max(y)]));
        }
        a.next_if(|_| sum <= pool.epsilon);
        b.next_if(|_| sum >= -pool.epsilon);
    }
    groups
}

/// Takes candidates until none fits. Those that spare a scarce side go first, since every later
/// match needs one of its elements; then small amounts, so that few large ones carry the imbalance.
fn choose(pool: &Pool, mut candidates: Vec<&[u32]>) -> Vec<Group> {
    let [a, b] = pool.side_lens();
    let scarce = [(a, b, Side::A), (b, a, Side::B)]
        .into_iter()
        .find(|(own, other, _)| 3 * own < 2 * other)
        .map(|found| found.2);
    candidates.sort_by_cached_key(|subset| {
        let spent = subset
            .iter()
            .filter(|&&position| Some(pool.sides[position as usize]) == scarce)
            .count();
        (
            spent,
            subset.iter().map(|&position| pool.terms[position as usize].value.abs()).sum::<i128>(),
        )
    });
    let (mut counts, mut groups) = (pool.counts(), Vec::new());
    for subset in candidates {
        while take_copies(&mut counts, subset) {
            groups.push(pool.group_at(subset));
        }
    }
    groups
}
