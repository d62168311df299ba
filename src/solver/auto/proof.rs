//! Lowers the bound one point at a time: search a tree for a solution that meets it, and if there is none, step down.
//!
//! Aiming at the bound prunes far more than aiming just above the incumbent. Trees keep their open
//! nodes on stacks, so that a search can pause between rounds and be split among lanes.

use super::lane::{Lane, Method, Turn};
use super::standing::Standing;
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::Phase;

/// Steps for one visit of a node. A visit that needs more is repeated with four times as many.
const FIRST_ALLOWANCE: u64 = 1 << 22;
const LAST_ALLOWANCE: u64 = 1 << 34;

pub trait Tree: Sync {
    type Node: Send;
    const PHASE: Phase;

    /// Nodes that together cover every solution with the score `target`.
    fn roots(&self, target: usize) -> Vec<Self::Node>;

    /// Works on the top node: pops it, refines it or pushes a child. `false` if it was dropped unsettled.
    ///
    /// A visit that halts must leave the stack fit for another.
    fn visit(
        &self,
        stack: &mut Vec<Self::Node>,
        standing: &mut Standing,
        ticker: &mut Ticker,
    ) -> Flow<bool>;
}

pub struct Walk<'a, T: Tree> {
    tree: &'a T,
    stack: Vec<T::Node>,
    allowance: u64,
    /// Whether every node that left the stack was settled.
    sound: bool,
    visits: u64,
}

impl<'a, T: Tree> Walk<'a, T> {
    fn new(tree: &'a T, stack: Vec<T::Node>) -> Self {
        Self { tree, stack, allowance: FIRST_ALLOWANCE, sound: true, visits: 0 }
    }
}

impl<T: Tree> Method for Walk<'_, T> {
    const PHASE: Phase = T::PHASE;

    fn step(&mut self, standing: &mut Standing, ticker: &mut Ticker) -> Flow<bool> {
        if self.stack.is_empty() {
            return Ok(false);
        }
        self.visits += 1;
        match ticker
            .within(self.allowance, |ticker| self.tree.visit(&mut self.stack, standing, ticker))?
        {
            Some(settled) => self.sound &= settled,
            None if self.allowance < LAST_ALLOWANCE => self.allowance *= 4,
            None => {
                self.stack.pop();
                self.sound = false;
            }
        }
        Ok(true)
    }
}

pub struct Proof<'a, T: Tree> {
    tree: &'a T,
    target: usize,
    walks: Vec<Lane<Walk<'a, T>>>,
    /// Whether every score above the target is refuted, and nothing at the target was dropped.
    sound: bool,
    pub visits: u64,
}

impl<'a, T: Tree> Proof<'a, T> {
    pub fn new(tree: &'a T) -> Self {
        Self { tree, target: usize::MAX, walks: Vec::new(), sound: true, visits: 0 }
    }

    /// Takes stock of the walks, and moves on to the next target if they are done.
    fn review(&mut self, standing: &mut Standing) {
        for lane in &mut self.walks {
            self.sound &= lane.method.sound;
            self.visits += std::mem::take(&mut lane.method.visits);
        }
        self.walks.retain(|lane| !lane.method.stack.is_empty());
        if self.target <= standing.score {
            return self.walks.clear();
        }
        if self.target > standing.bound {
            (self.target, self.sound) = (standing.bound, true);
        } else if self.walks.is_empty() {
            self.target -= 1;
            if self.sound {
                standing.tighten(self.target);
            }
        } else {
            return;
        }
        let roots =
            if self.target > standing.score { self.tree.roots(self.target) } else { Vec::new() };
        self.walks = vec![Lane::new(Walk::new(self.tree, roots))];
    }

    /// Works on this thread for about `steps`, passing as many targets as that allows.
    pub fn descend(&mut self, standing: &mut Standing, steps: u64, ticker: &mut Ticker) -> Flow {
        let flow = ticker.within(steps, |ticker| {
            self.review(standing);
            while let [lane] = &mut self.walks[..] {
                ticker.spend(16)?;
                while standing.score < self.target && lane.method.step(standing, ticker)? {}
                self.review(standing);
            }
            Ok(())
        });
        flow.map(drop)
    }

    /// Up to `width` lanes, made by giving the oldest open nodes stacks of their own.
    pub fn lanes(&mut self, width: usize) -> impl Iterator<Item = &mut dyn Turn> {
        while self.walks.len() < width
            && let Some(deepest) = self
                .walks
                .iter_mut()
                .map(|lane| &mut lane.method.stack)
                .max_by_key(|stack| stack.len())
            && deepest.len() > 1
        {
            let oldest = deepest.remove(0);
            self.walks.push(Lane::new(Walk::new(self.tree, vec![oldest])));
        }
        self.walks.iter_mut().take(width).map(|lane| lane as &mut dyn Turn)
    }
}
