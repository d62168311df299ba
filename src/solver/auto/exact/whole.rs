//! The exact search on all elements.

use std::sync::Arc;

use super::tree::ExactTree;
use crate::model::limits::Ticker;
use crate::model::shard::Shard;
use crate::solver::auto::board::Board;
use crate::solver::auto::method::{Estimate, Grant, Method, Work};
use crate::solver::auto::proof::{Proof, Walk};
use crate::solver::packing;
use crate::solver::packing::masks::MAX_ELEMENTS;
use crate::solver::part::plan_name;
use crate::solver::search::exhaustive;

/// Where matches abound, it takes about this many times the square root of an exhaustive pass.
/// Where they are few, it takes this many times that pass.
const COST: f64 = 200.0;

pub struct Exact {
    /// `None` if there are too many elements.
    steps: Option<f64>,
    proof: Option<Proof<ExactTree>>,
}

/// How shards divide the tree, if they do. Where matches are few, they divide their listing
/// instead.
pub fn plan_of_shards(board: &Board) -> Option<String> {
    let is_divided = board.context.part.shard().of > 1
        && board.len <= MAX_ELEMENTS
        && !board.wants_first()
        && packing::most_packed(board.elements) == 0;
    is_divided.then(|| plan_name("by the first two matches"))
}

impl Exact {
    pub fn new(board: &Board) -> Self {
        let steps = (board.len <= MAX_ELEMENTS && !board.wants_first()).then(|| {
            let pass = exhaustive::steps(board.elements);
            COST * if packing::most_packed(board.elements) > 0 { pass } else { pass.sqrt() }
        });
        Self { steps, proof: None }
    }
}

impl<'a> Method<'a> for Exact {
    type Search = Walk<ExactTree>;

    fn is_proving(&self) -> bool {
        self.steps.is_some_and(|steps| steps < 1e11)
    }

    fn estimate(&self, _: &Board) -> Option<Estimate> {
        self.steps.map(Estimate::closing)
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Self::Search> {
        self.steps?;
        if self.proof.is_none() {
            let Board { elements, counts, resources, .. } = *board;
            let sharding = board.bound_plan.as_ref().and(board.context.options.sharding.as_ref());
            let shard = sharding.map_or(Shard::WHOLE, |own| own.shard);
            let tree = ExactTree::new(elements, counts, shard, resources, &mut Ticker::unlimited());
            self.proof = Some(Proof::new(Walk::new(Arc::new(tree.ok()??), board.bound)));
        }
        self.proof.as_mut()?.start(board.resources.memory, grant)
    }

    fn review(&mut self, walk: &mut Self::Search, work: Work, board: &mut Board<'a>) -> bool {
        self.proof.as_mut().is_some_and(|proof| proof.review(walk, work, board))
    }
}
