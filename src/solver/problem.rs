//! An instance as the solvers see it.
//!
//! `b` is negated beside `a`, so that a match is a set from both sides whose sum is within epsilon
//! of zero. Equal amounts of one side are one class with a count, and all values are divided by
//! their greatest common divisor.

use std::collections::VecDeque;

use super::Outcome;
use super::context::{Context, Counter};
use super::greedy::{FindMatch, Finding, Free, run_greedy};
use super::pool::{Group, Pool};
use crate::kernel::sum::Term;
use crate::model::instance::Instance;
use crate::model::limits::Flow;
use crate::model::side::Side;
use crate::model::solution::Match;

pub struct Problem<'a> {
    pub instance: &'a Instance,
    /// All elements. Here, and only here, a class's position is its id.
    pub pool: Pool,
    /// The instance's units in one unit of the pool.
    pub unit: i128,
    /// Indices into each element's own list, grouped by class.
    members: Vec<u32>,
    /// Where each class starts in `members`.
    starts: Vec<u32>,
}

pub fn gcd(mut x: i128, mut y: i128) -> i128 {
    while y != 0 {
        (x, y) = (y, x % y);
    }
    x.abs()
}

impl<'a> Problem<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let a = instance.a.iter().zip(0..).map(|(&value, i)| (value, Side::A, i));
        let b = instance.b.iter().zip(0..).map(|(&value, i)| (-value, Side::B, i));
        let mut elements: Vec<(i128, Side, u32)> = a.chain(b).collect();
        elements.sort_unstable();
        let unit = elements
            .iter()
            .fold(0, |unit, element| if unit == 1 { 1 } else { gcd(element.0, unit) })
            .max(1);
        // A tolerance beyond all sums changes nothing, and capping it keeps kernels in narrow integers.
        let total: i128 = elements.iter().map(|element| element.0.abs()).sum();
        let mut pool = Pool::empty(instance.epsilon.min(total) / unit);
        let (mut starts, mut start) = (Vec::new(), 0);
        for class in elements.chunk_by(|x, y| (x.0, x.1) == (y.0, y.1)) {
            pool.push(
                Term { value: class[0].0 / unit, count: class.len() as u32 },
                class[0].1,
                starts.len() as u32,
            );
            starts.push(start);
            start += class.len() as u32;
        }
        Self {
            instance,
            pool,
            unit,
            members: elements.iter().map(|element| element.2).collect(),
            starts,
        }
    }

    fn members(&self, class: u32) -> &[u32] {
        &self.members[self.starts[class as usize] as usize..]
            [..self.pool.terms[class as usize].count as usize]
    }

    /// Gives each of the disjoint `groups` elements of its own, from those that are `available`.
    pub fn assign(&self, groups: &[Group], available: impl Fn(Side, usize) -> bool) -> Vec<Match> {
        let mut passed = vec![0; self.starts.len()];
        let assign_group = |group: &Group| {
            let mut found = Match::new(Vec::new(), Vec::new());
            for &class in group {
                let (side, passed) = (self.pool.sides[class as usize], &mut passed[class as usize]);
                let mut rest = self.members(class)[*passed..]
                    .iter()
                    .map(|&i| i as usize)
                    .inspect(|_| *passed += 1);
                found.side_mut(side).push(
                    rest.find(|&i| available(side, i))
                        .expect("groups are disjoint and drawn from the pool"),
                );
            }
            found
        };
        groups.iter().map(assign_group).collect()
    }

    /// Algorithm 1 over `find`, which returns disjoint matches from a pool: none only if there is none.
    pub fn greedy(
        &self,
        context: &Context,
        find: impl FnMut(&Pool) -> Flow<Vec<Group>>,
    ) -> Outcome {
        let mut finder = PoolFinder { problem: self, context, find, waiting: VecDeque::new() };
        greedy_outcome(self.instance, context, &mut finder)
    }
}

pub fn greedy_outcome(
    instance: &Instance,
    context: &Context,
    finder: &mut impl FindMatch,
) -> Outcome {
    let (matches, status) =
        run_greedy((instance.a.len(), instance.b.len()), context.options.first, finder);
    Outcome { matches, status, upper_bound: None }
}

struct PoolFinder<'a, F> {
    problem: &'a Problem<'a>,
    context: &'a Context<'a>,
    find: F,
    waiting: VecDeque<Match>,
}

impl<F: FnMut(&Pool) -> Flow<Vec<Group>>> FindMatch for PoolFinder<'_, F> {
    fn find(&mut self, free: &Free) -> Finding {
        if self.waiting.is_empty() {
            let problem = self.problem;
            let available = |side, i| if side == Side::A { free.has_a(i) } else { free.has_b(i) };
            let free_copies = |class: usize| {
                problem
                    .members(class as u32)
                    .iter()
                    .filter(|&&i| available(problem.pool.sides[class], i as usize))
                    .count()
            };
            let pool = problem.pool.with_counts(|class| free_copies(class) as u32).matchable();
            if pool.is_empty() {
                return Finding::None;
            }
            self.context.count(Counter::Rounds, 1);
            match (self.find)(&pool) {
                Ok(groups) => self.waiting = problem.assign(&groups, available).into(),
                Err(_) => return Finding::Limit,
            }
        }
        self.waiting.pop_front().map_or(Finding::None, Finding::Match)
    }
}
