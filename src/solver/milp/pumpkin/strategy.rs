//! How a search chooses its next decision, and what it does after a conflict.

use std::cell::Cell;
use std::rc::Rc;

use pumpkin_conflict_resolvers::resolvers::{NoLearningResolver, ResolutionResolver};
use pumpkin_core::branching::branchers::autonomous_search::AutonomousSearch;
use pumpkin_core::branching::branchers::dynamic_brancher::DynamicBrancher;
use pumpkin_core::branching::{Brancher, BrancherEvent, SelectionContext};
use pumpkin_core::conflict_resolving::{ConflictAnalysisContext, ConflictResolver};
use pumpkin_core::predicates::Predicate;
use pumpkin_core::variables::DomainId;
use pumpkin_core::{Solver, predicate};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// Depth first in the program's order, learning nothing. Clauses learnt from sums of unlike
    /// amounts are long and seldom apply again, so on a small program this is several times faster.
    DepthFirst,
    /// Learns a clause from each conflict, and branches on the variables of recent ones (VSIDS).
    /// Until there are any, it follows the program's order.
    Learning,
    /// The same, but it starts from random decisions.
    LearningFromRandom,
}

impl Strategy {
    pub fn learns(self) -> bool {
        self != Self::DepthFirst
    }

    /// `order` holds all variables of `solver`.
    pub fn brancher(self, order: Vec<DomainId>, solver: &Solver) -> DynamicBrancher {
        DynamicBrancher::new(vec![match self {
            Self::DepthFirst => Box::new(InOrder(order)),
            Self::Learning => Box::new(AutonomousSearch::new(InOrder(order))),
            Self::LearningFromRandom => Box::new(solver.default_brancher()),
        }])
    }

    pub fn resolver(self) -> Resolver {
        let learning = self.learns().then(ResolutionResolver::default);
        Resolver { learning, has_backtracked: Rc::default() }
    }
}

/// Gives the first open variable its highest value.
#[derive(Debug)]
struct InOrder(Vec<DomainId>);

impl Brancher for InOrder {
    fn next_decision(&mut self, context: &mut SelectionContext) -> Option<Predicate> {
        let &open = self.0.iter().find(|&&variable| !context.is_integer_fixed(variable))?;
        Some(predicate![open >= context.upper_bound(open)])
    }

    fn subscribe_to_events(&self) -> Vec<BrancherEvent> {
        Vec::new()
    }
}

/// Either of Pumpkin's two answers to a conflict, as one type.
#[derive(Debug, Clone)]
pub struct Resolver {
    learning: Option<ResolutionResolver>,
    /// Set after each conflict, for whoever wants to know to clear.
    pub has_backtracked: Rc<Cell<bool>>,
}

impl ConflictResolver for Resolver {
    fn resolve_conflict(&mut self, context: &mut ConflictAnalysisContext) {
        self.has_backtracked.set(true);
        match &mut self.learning {
            Some(resolver) => resolver.resolve_conflict(context),
            None => NoLearningResolver.resolve_conflict(context),
        }
    }
}
