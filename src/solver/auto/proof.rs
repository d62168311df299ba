//! Lowers the bound one point at a time: search a tree for a solution that meets the bound, and if
//! there is none, step down.
//!
//! Aiming at the bound prunes far more than aiming just above the best score; scheduling research
//! calls this destructive improvement. It is sound because the tree covers every solution with the
//! target's score, and a target counts as refuted only if no node was dropped. Trees keep their
//! open nodes on stacks, so that a search can pause between rounds and be split among runners.

use std::sync::Arc;

use super::best_known::BestKnown;
use super::runner::{AnyRunner, Runner, Search, Team, Work};
use super::tuning::{cost, proof};
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::{Context, Counter, Phase};

/// What a visit means for the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit {
    /// What the node covered is refuted, solved, or still covered by the stack.
    Sound,
    /// The node was given up, for memory or for numerical trouble, so the target is not refuted.
    Dropped,
}

pub trait Tree: Send + Sync {
    type Node: Send;
    const PHASE: Phase;

    /// Nodes that together cover every solution with the score `target`.
    fn roots(&self, target: usize) -> Vec<Self::Node>;

    /// Works on the top node: pops it, refines it or pushes a child.
    ///
    /// A visit that halts must leave the stack fit for another.
    fn visit(
        &self,
        stack: &mut Vec<Self::Node>,
        best: &mut BestKnown,
        ticker: &mut Ticker,
    ) -> Flow<Visit>;
}

/// A depth-first search of some of a tree's nodes.
struct Walk<T: Tree> {
    tree: Arc<T>,
    stack: Vec<T::Node>,
    /// Steps for one visit. A visit that needs more is repeated with more.
    allowance: u64,
    has_dropped: bool,
    visits: u64,
}

impl<T: Tree> Search for Walk<T> {
    fn phase(&self) -> Phase {
        T::PHASE
    }

    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        if self.stack.is_empty() {
            return Ok(Work::Done);
        }
        self.visits += 1;
        let visit = |ticker: &mut Ticker| self.tree.visit(&mut self.stack, best, ticker);
        match ticker.within(self.allowance, visit)? {
            Some(visit) => self.has_dropped |= visit == Visit::Dropped,
            None if self.allowance < proof::LAST_VISIT_STEPS => {
                self.allowance *= proof::VISIT_GROWTH;
            }
            None => {
                self.stack.pop();
                self.has_dropped = true;
            }
        }
        Ok(Work::Remains)
    }
}

pub struct Proof<T: Tree> {
    tree: Arc<T>,
    /// The score that the walks look for.
    target: usize,
    walks: Vec<Runner<Walk<T>>>,
    /// Whether every score above the target is refuted, and nothing at the target was dropped.
    is_sound: bool,
    visits: u64,
}

impl<T: Tree> Proof<T> {
    pub fn new(tree: Arc<T>) -> Self {
        Self { tree, target: usize::MAX, walks: Vec::new(), is_sound: true, visits: 0 }
    }

    fn add_walk(&mut self, stack: Vec<T::Node>) {
        self.walks.push(Runner::new(Walk {
            tree: self.tree.clone(),
            stack,
            allowance: proof::FIRST_VISIT_STEPS,
            has_dropped: false,
            visits: 0,
        }));
    }

    /// Takes stock of the walks, and moves on to the next target if they are done.
    fn review(&mut self, best: &mut BestKnown) {
        for Runner { search: walk, .. } in &mut self.walks {
            self.is_sound &= !walk.has_dropped;
            self.visits += std::mem::take(&mut walk.visits);
        }
        self.walks.retain(|runner| !runner.search.stack.is_empty());
        if self.target <= best.score {
            return self.walks.clear();
        }
        if self.target > best.bound {
            // Another method has refuted the target, and with it whatever was dropped.
            self.target = best.bound;
            self.is_sound = true;
        } else if self.walks.is_empty() {
            // After a drop, lower targets are still searched, for their solutions.
            self.target -= 1;
            if self.is_sound {
                best.tighten(self.target);
            }
        } else {
            return;
        }
        let is_worthwhile = self.target > best.score;
        let roots = if is_worthwhile { self.tree.roots(self.target) } else { Vec::new() };
        self.walks.clear();
        self.add_walk(roots);
    }

    /// Works on this thread for about `steps`, and passes as many targets as that allows. It only
    /// takes stock if the search is split among several walks.
    pub fn descend(&mut self, best: &mut BestKnown, steps: u64, ticker: &mut Ticker) -> Flow {
        ticker.within(steps, |ticker| {
            self.review(best);
            while let [Runner { search: walk, .. }] = &mut self.walks[..] {
                ticker.spend(cost::TARGET)?;
                while best.score < self.target && walk.step(best, ticker)? == Work::Remains {}
                self.review(best);
            }
            Ok(())
        })?;
        Ok(())
    }

    /// As [`Self::descend`], with its time, steps and nodes counted in the run's effort.
    pub fn descend_counted(&mut self, best: &mut BestKnown, steps: u64, context: &Context) -> Flow {
        context.serial(T::PHASE, |ticker| self.descend(best, steps, ticker))?;
        context.count(Counter::Nodes, std::mem::take(&mut self.visits));
        Ok(())
    }

    /// The oldest node of the deepest stack, which tends to hold the most work.
    fn steal(&mut self) -> Option<T::Node> {
        let stacks = self.walks.iter_mut().map(|runner| &mut runner.search.stack);
        let deepest = stacks.max_by_key(|stack| stack.len())?;
        (deepest.len() > 1).then(|| deepest.remove(0))
    }
}

impl<'a, T: Tree + 'a> Team<'a> for Proof<T> {
    fn prepare(&mut self, best: &mut BestKnown, context: &Context) -> Flow {
        self.descend_counted(best, proof::STEPS_BETWEEN_ROUNDS, context)
    }

    fn runners(&mut self, count: usize) -> Vec<&mut AnyRunner<'a>> {
        while self.walks.len() < count
            && let Some(node) = self.steal()
        {
            self.add_walk(vec![node]);
        }
        self.walks.iter_mut().take(count).map(|runner| runner as &mut AnyRunner).collect()
    }
}
