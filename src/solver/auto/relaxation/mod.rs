//! Branch and bound on a linear relaxation, for pools with many short matches.

mod certificate;
mod model;
mod simplex;

use super::bound::Counts;
use super::catalog::Catalog;
use super::exact;
use super::lane::{Means, Method};
use super::proof::Tree;
use super::standing::{Standing, score};
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::context::Phase;
use crate::solver::pool::{Group, Pool, take_copies};
use certificate::Certificate;
use model::{Model, Role};
use simplex::{Progress, Simplex};

/// The inverse is dense, so its cost grows with the square of the classes.
const MAX_CLASSES: usize = 420;
/// One element's share of all must be a coefficient.
const MAX_ELEMENTS: usize = 1 << model::COEFFICIENT_BITS;
/// Copies of the inverse that a lane's stack may hold.
const USUAL_DEPTH: usize = 32;
const PIVOTS_PER_VISIT: usize = 24;
/// A node that has not converged after this many visits is cycling.
const MAX_VISITS: u32 = 4000;
const FINISH_STEPS: u64 = 100_000;
const DIVE_VISITS: usize = 200;
const DIVE_NOISE: f64 = 0.3;
const INTEGRAL: f64 = 1e-4;

pub struct Relaxation<'a> {
    pool: &'a Pool,
    model: Model,
    root: Simplex,
    means: Means,
}

#[derive(Clone)]
pub struct Node {
    simplex: Simplex,
    target: usize,
    visits: u32,
    /// Set in dives, which vary their choice of branch.
    random: Option<Random>,
}

impl<'a> Relaxation<'a> {
    pub fn fits(pool: &Pool, means: Means) -> bool {
        let classes = pool.terms.len();
        classes <= MAX_CLASSES
            && pool.len() <= MAX_ELEMENTS
            && (classes + 8).pow(2) * 8 * USUAL_DEPTH <= means.memory
    }

    /// With the catalog as columns. Solves the root, and tightens the bound by it.
    pub fn new(
        pool: &'a Pool,
        catalog: &Catalog,
        counts: Counts,
        means: Means,
        standing: &mut Standing,
        ticker: &mut Ticker,
    ) -> Flow<Self> {
        let size = catalog.known();
        let model = Model::new(pool, catalog, size, counts);
        // An element's share of its shortest match: with these, no match has a positive reduced cost.
        let mut multipliers = vec![1.001 + 1.0 / (size + 1) as f64; pool.terms.len()];
        for subset in catalog.up_to(size) {
            let share = 1.001 + 1.0 / subset.len() as f64;
            subset.iter().for_each(|&position| {
                multipliers[position as usize] = share.max(multipliers[position as usize])
            });
        }
        multipliers.push(0.0);
        multipliers.push(1.0001 / (size + 1) as f64);
        multipliers.resize(model.right_side.len(), 0.0);
        let mut root = Simplex::new(&model, multipliers);
        let proving = match root.solve(
            &model,
            standing.score as f64 + 1.0,
            40 * model.right_side.len(),
            means.simd,
            ticker,
        )? {
            Progress::CutOff(multipliers) => multipliers,
            Progress::Optimal | Progress::Unfinished => root.multipliers.clone(),
        };
        standing.tighten(Certificate::new(&model, &root, &proving).bound());
        Ok(Self { pool, model, root, means })
    }

    /// The next bounds to try: a column, the highest value of its lower branch, and whether the upper goes first.
    fn fractional_branch(&self, node: &mut Node) -> Option<(u32, i32, bool)> {
        let mut best = (f64::MIN, None);
        for (column, value, _) in
            node.simplex.values().filter(|entry| (entry.1 - entry.1.round()).abs() > INTEGRAL)
        {
            let noise = node.random.as_mut().map_or(0.0, |random| DIVE_NOISE * random.unit());
            let (merit, up_first) = match self.model.columns[column as usize].role {
                Role::Total => (100.0 - f64::from(column), value.fract() + noise > 0.5),
                Role::Match => (value.fract() + noise, true),
                _ => continue,
            };
            if merit > best.0 {
                best = (merit, Some((column, value as i32, up_first)));
            }
        }
        best.1
    }

    /// Takes the short matches of a whole solution, and solves the rest exactly. Whether that rest is settled.
    fn complete(
        &self,
        node: &Node,
        steps: u64,
        standing: &mut Standing,
        ticker: &mut Ticker,
    ) -> Flow<bool> {
        let (mut counts, mut groups) = (self.pool.counts(), Vec::<Group>::new());
        for (column, value, _) in node
            .simplex
            .values()
            .filter(|entry| self.model.columns[entry.0 as usize].role == Role::Match)
        {
            let positions = self.model.positions(column);
            for _ in 0..value.round() as usize {
                if !take_copies(&mut counts, &positions) {
                    return Ok(false);
                }
                groups.push(self.pool.group_at(&positions));
            }
        }
        let (rest, own) =
            (self.pool.with_counts(|position| counts[position]).matchable(), score(&groups));
        let cut = exact::improve(
            &rest,
            standing.score.saturating_sub(own),
            steps,
            self.means,
            1,
            ticker,
        )?;
        groups.extend_from_slice(&cut.groups);
        standing.offer(groups);
        Ok(own + cut.bound < node.target)
    }
}

impl Tree for Relaxation<'_> {
    type Node = Node;
    const PHASE: Phase = Phase::Relaxation;

    fn roots(&self, target: usize) -> Vec<Node> {
        vec![Node { simplex: self.root.clone(), target, visits: 0, random: None }]
    }

    fn visit(
        &self,
        stack: &mut Vec<Node>,
        standing: &mut Standing,
        ticker: &mut Ticker,
    ) -> Flow<bool> {
        let too_deep = stack.len() * self.root.size() * 8 > self.means.memory;
        let Some(node) = stack.last_mut() else { return Ok(true) };
        ticker.spend(8 * node.simplex.nonbasic.len())?;
        node.visits += 1;
        let certify = |simplex: &Simplex, multipliers: &[f64]| {
            Certificate::new(&self.model, simplex, multipliers)
        };
        let settled = match node.simplex.solve(
            &self.model,
            node.target as f64,
            PIVOTS_PER_VISIT,
            self.means.simd,
            ticker,
        )? {
            Progress::CutOff(multipliers)
                if certify(&node.simplex, &multipliers).bound() < node.target =>
            {
                true
            }
            _ if node.visits > MAX_VISITS || too_deep => false,
            Progress::CutOff(_) => false,
            Progress::Unfinished => return Ok(true),
            Progress::Optimal if !node.simplex.is_accurate(&self.model) => return Ok(true),
            Progress::Optimal => 'open: {
                let certificate = certify(&node.simplex, &node.simplex.multipliers);
                if certificate.bound() < node.target {
                    break 'open true;
                }
                certificate.fix(&self.model, &mut node.simplex, node.target);
                let (column, cut, up_first) = match self.fractional_branch(node) {
                    Some(branch) => branch,
                    None => {
                        // The pool may claim matches that do not exist. Once every chosen match is forced,
                        // the exact search on the rest covers the whole node.
                        let is_open = |&(column, value, low): &(u32, f64, i32)| {
                            self.model.columns[column as usize].role == Role::Match
                                && value.round() as i32 > low
                        };
                        let open =
                            node.simplex.values().filter(is_open).min_by_key(|entry| entry.0);
                        let settled = self.complete(
                            node,
                            FINISH_STEPS * if open.is_some() { 1 } else { 20 },
                            standing,
                            ticker,
                        )?;
                        let Some((column, value, _)) =
                            open.filter(|_| standing.score < node.target)
                        else {
                            break 'open settled || standing.score >= node.target;
                        };
                        (column, value.round() as i32 - 1, true)
                    }
                };
                ticker.spend(node.simplex.size())?;
                node.visits = 0;
                let mut first = node.clone();
                let (upper, lower) = if up_first { (&mut first, node) } else { (node, &mut first) };
                upper.simplex.restrict(&self.model, column, cut + 1, i32::MAX);
                lower.simplex.restrict(&self.model, column, 0, cut);
                stack.push(first);
                return Ok(true);
            }
        };
        stack.pop();
        Ok(settled)
    }
}

/// Short, randomised searches for any better solution. A single deep search can be stuck below one early mistake.
pub struct Diver<'a> {
    relaxation: &'a Relaxation<'a>,
    stack: Vec<Node>,
    visits_left: usize,
    dives: usize,
    random: Random,
}

impl<'a> Diver<'a> {
    pub fn new(relaxation: &'a Relaxation<'a>, seed: u64) -> Self {
        Self {
            relaxation,
            stack: Vec::new(),
            visits_left: 0,
            dives: 0,
            random: Random::named("dive", seed),
        }
    }
}

impl Method for Diver<'_> {
    const PHASE: Phase = Phase::Relaxation;

    fn step(&mut self, standing: &mut Standing, ticker: &mut Ticker) -> Flow<bool> {
        if self.visits_left == 0
            || self.stack.last().is_none_or(|node| node.target <= standing.score)
        {
            self.dives += 1;
            self.visits_left = DIVE_VISITS << (self.dives.trailing_zeros() / 2);
            ticker.spend(self.relaxation.root.size())?;
            self.stack = self.relaxation.roots(standing.score + 1);
            self.stack[0].random = Some(Random::new(self.random.bits()));
        }
        self.visits_left -= 1;
        self.relaxation.visit(&mut self.stack, standing, ticker).map(|_| true)
    }
}
