//! Algorithm 2: a list C, a hash map h, and a loop over the subsets of the shorter list.

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::kernel::sum::Sum;
use crate::model::instance::Instance;
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::solution::Match;
use crate::solver::Outcome;
use crate::solver::context::{Context, Counter, Phase};
use crate::solver::greedy::{FindMatch, Finding, Free};
use crate::solver::problem::greedy_outcome;

const END: u32 = u32::MAX;

struct Finder<'a> {
    instance: &'a Instance,
    context: &'a Context<'a>,
}

pub fn solve(instance: &Instance, context: &Context) -> Outcome {
    greedy_outcome(instance, context, &mut Finder { instance, context })
}

impl FindMatch for Finder<'_> {
    fn find(&mut self, free: &Free) -> Finding {
        self.context.count(Counter::Rounds, 1);
        let a: Vec<_> = free.a().map(|i| (i, self.instance.a[i])).collect();
        let b: Vec<_> = free.b().map(|i| (i, self.instance.b[i])).collect();
        let swapped = a.len() > b.len();
        let (shorter, longer) = if swapped { (&b, &a) } else { (&a, &b) };
        if shorter.is_empty() {
            return Finding::None;
        }
        let total =
            a.iter().chain(&b).map(|element| element.1.abs()).sum::<i128>() + self.instance.epsilon;
        let found = if total < 1 << 60 {
            self.search::<i64>(shorter, longer)
        } else {
            self.search::<i128>(shorter, longer)
        };
        super::finding(found.map(|found| {
            found.map(|found| if swapped { Match::new(found.b, found.a) } else { found })
        }))
    }
}

/// The sum of each subset, at the index that is its inclusion vector.
fn subset_sums<S: Sum>(elements: &[(usize, i128)], ticker: &mut Ticker) -> Flow<Vec<S>> {
    let mut sums = Vec::with_capacity(1 << elements.len());
    sums.push(S::ZERO);
    for &(_, value) in elements {
        for subset in 0..sums.len() {
            sums.push(sums[subset] + S::narrow(value));
            ticker.spend(1)?;
        }
    }
    Ok(sums)
}

fn included(elements: &[(usize, i128)], vector: u64) -> impl Iterator<Item = usize> {
    elements
        .iter()
        .enumerate()
        .filter(move |(bit, _)| vector >> bit & 1 == 1)
        .map(|(_, element)| element.0)
}

impl Finder<'_> {
    fn search<S: Sum + std::hash::Hash + std::ops::Div<Output = S>>(
        &self,
        a: &[(usize, i128)],
        b: &[(usize, i128)],
    ) -> Flow<Option<Match>> {
        let r = self.context.options.split.unwrap_or((b.len() - a.len()) / 2).min(b.len());
        let (listed, hashed) = b.split_at(r);
        // The map has up to twice as many slots as entries.
        let bytes = (r as f64).exp2() * size_of::<S>() as f64
            + (hashed.len() as f64).exp2()
                * (size_of::<S>() + 4 + 2 * (size_of::<(S, u32)>() + 1)) as f64;
        if bytes > self.context.limits.memory as f64 || r.max(hashed.len()) > 31 || a.len() > 63 {
            return Err(Halt::Memory);
        }
        let epsilon = S::narrow(self.instance.epsilon);
        // Any rounding serves that keeps sums within epsilon of each other at most one key apart.
        let key = |sum: S| if epsilon == S::ZERO { sum } else { sum / epsilon };

        let (list, sums, heads, next) = self.context.serial(Phase::Tables, |ticker| {
            let (list, sums) =
                (subset_sums::<S>(listed, ticker)?, subset_sums::<S>(hashed, ticker)?);
            let mut heads = FxHashMap::with_capacity_and_hasher(sums.len(), FxBuildHasher);
            let mut next = Vec::with_capacity(sums.len());
            for (&sum, vector) in sums.iter().zip(0..) {
                next.push(heads.insert(key(sum), vector).unwrap_or(END));
                ticker.spend(1)?;
            }
            Ok((list, sums, heads, next))
        })?;

        let neighbours: &[i128] = if epsilon == S::ZERO { &[0] } else { &[-1, 0, 1] };
        self.context.serial(Phase::Sweep, |ticker| {
            let mut sum_of_a = S::ZERO;
            for step in 1..1u64 << a.len() {
                // In Gray-code order, each subset differs from the last by one element.
                let (w, changed) = (step ^ step >> 1, step.trailing_zeros());
                let value = S::narrow(a[changed as usize].1);
                sum_of_a = if w >> changed & 1 == 1 { sum_of_a + value } else { sum_of_a - value };
                for (&c, first) in list.iter().zip(0..) {
                    ticker.spend(1)?;
                    let wanted = sum_of_a - c;
                    let centre = key(wanted);
                    for &neighbour in neighbours {
                        let mut second =
                            heads.get(&(centre + S::narrow(neighbour))).copied().unwrap_or(END);
                        while second != END {
                            let d = sums[second as usize];
                            if wanted - epsilon <= d
                                && d <= wanted + epsilon
                                && (first, second) != (0, 0)
                            {
                                let from_b =
                                    included(listed, first).chain(included(hashed, second.into()));
                                return Ok(Some(Match::new(
                                    included(a, w).collect(),
                                    from_b.collect(),
                                )));
                            }
                            second = next[second as usize];
                            ticker.spend(1)?;
                        }
                    }
                }
            }
            Ok(None)
        })
    }
}
