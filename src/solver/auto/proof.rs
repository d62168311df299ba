//! Lowers the bound one point at a time: search a tree for a solution that meets the bound, and if
//! there is none, step down.
//!
//! Aiming at the bound prunes far more than aiming just above the best score; scheduling research
//! calls this destructive improvement. It is sound because the tree covers every solution with the
//! target's score, and a target counts as refuted only if no node was dropped. Trees keep their
//! open nodes on stacks, so that a search can pause, and hand a node to another.

use std::sync::Arc;

use super::board::Board;
use super::method::{Grant, Search, Work};
use crate::model::limits::{Flow, Ticker};
use crate::solver::best_known::BestKnown;
use crate::solver::context::Counter;

/// The allowance for one visit of a node: at first, and the last before the node is dropped. It
/// grows fourfold whenever it was too little.
const VISIT_STEPS: [u64; 2] = [1 << 22, 1 << 34];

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
pub struct Walk<T: Tree> {
    tree: Arc<T>,
    target: usize,
    stack: Vec<T::Node>,
    /// Whether no other walk has a node of this target, so that it can go on to the next itself.
    is_alone: bool,
    /// Whether lower targets are to be searched after this one.
    descends: bool,
    /// Steps for one visit.
    allowance: u64,
    /// Whether every score above the target is refuted, and it has dropped nothing.
    pub is_sound: bool,
    pub visits: u64,
}

impl<T: Tree> Walk<T> {
    /// Through the whole `tree`, for a `target` above which every score is refuted.
    pub fn new(tree: Arc<T>, target: usize) -> Self {
        let stack = tree.roots(target);
        Self {
            tree,
            target,
            stack,
            is_alone: true,
            descends: true,
            allowance: VISIT_STEPS[0],
            is_sound: true,
            visits: 0,
        }
    }

    /// For one `target` alone, which only a `tree` with all solutions from there up can refute.
    pub fn once(tree: Arc<T>, target: usize, is_complete: bool) -> Self {
        Self { descends: false, is_sound: is_complete, ..Self::new(tree, target) }
    }

    /// Moves on to the next target, once the whole tree is searched.
    fn step_down(&mut self, best: &mut BestKnown) {
        // Another method may have refuted the target, and with it whatever was dropped.
        self.is_sound |= self.target > best.bound;
        // After a drop, lower targets are still searched, for their solutions.
        self.target = best.bound.min(best.scoring.at_most(self.target - 1));
        if self.is_sound {
            best.tighten(self.target);
        }
        if !self.descends {
            self.target = 0;
        }
        self.stack =
            if self.target > best.score { self.tree.roots(self.target) } else { Vec::new() };
    }
}

impl<T: Tree> Search for Walk<T> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let is_over = self.stack.is_empty() || self.target > best.bound;
        if self.target <= best.score || (is_over && !self.is_alone) {
            self.stack.clear();
            return Ok(Work::Done);
        }
        if is_over {
            self.step_down(best);
            return ticker.spend(best.bound / best.scoring.largest_step()).map(|()| Work::Remains);
        }
        self.visits += 1;
        let visit = |ticker: &mut Ticker| self.tree.visit(&mut self.stack, best, ticker);
        match ticker.within(self.allowance, visit)? {
            Some(visit) => self.is_sound &= visit == Visit::Sound,
            None if self.allowance < VISIT_STEPS[1] => self.allowance *= 4,
            None => {
                self.stack.pop();
                self.is_sound = false;
            }
        }
        Ok(Work::Remains)
    }
}

/// Shares one tree among as many walks as are asked for.
pub struct Proof<T: Tree> {
    /// Walks that no search has taken up yet.
    spare: Vec<Walk<T>>,
    /// The walks that have not ended, with the spare ones.
    open: usize,
    /// Whether no walk has dropped a node of the present target.
    pub is_sound: bool,
    /// Whether a walk was asked for in vain.
    is_wanted: bool,
}

impl<T: Tree> Proof<T> {
    pub fn new(first: Walk<T>) -> Self {
        Self { spare: vec![first], open: 1, is_sound: true, is_wanted: false }
    }

    pub fn has_ended(&self) -> bool {
        self.open == 0
    }

    /// A walk whose stack may take so many `bytes`.
    pub fn start(&mut self, bytes: usize, grant: &mut Grant) -> Option<Walk<T>> {
        grant.plan(2 * VISIT_STEPS[0])?;
        grant.reserve(bytes)?;
        // Walks that are split list the same matches twice, which a short search cannot afford.
        self.is_wanted = self.spare.is_empty() && grant.method_steps > VISIT_STEPS[0] / 4;
        self.spare.pop()
    }

    /// Returns whether the `walk` should have another turn.
    pub fn review(&mut self, walk: &mut Walk<T>, work: Work, board: &Board) -> bool {
        board.context.count(Counter::Nodes, std::mem::take(&mut walk.visits));
        let another = |walk: &Walk<T>, stack| Walk { tree: walk.tree.clone(), stack, ..*walk };
        self.is_sound = (self.is_sound || walk.is_alone) && walk.is_sound && work != Work::Failed;
        if work == Work::Remains {
            // The oldest node tends to hold the most work.
            if self.is_wanted && self.spare.is_empty() && walk.stack.len() > 1 {
                walk.is_alone = false;
                let oldest = walk.stack.remove(0);
                self.spare.push(another(walk, vec![oldest]));
                self.open += 1;
            }
            return true;
        }
        self.open -= 1;
        if self.open == 0 && walk.descends && walk.target > board.score() {
            let is_sound = self.is_sound;
            self.spare.push(Walk { is_alone: true, is_sound, ..another(walk, Vec::new()) });
            self.open = 1;
        }
        false
    }
}
