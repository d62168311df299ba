//! The root's linear program, and then the branch and bound below it.
//!
//! Pivots follow one another, so the root is one search. It is set up again whenever the catalog
//! has gained a size.

use std::sync::Arc;

use super::branching::{PIVOTS_PER_ROW, PIVOTS_PER_VISIT, Relaxation, fits};
use super::model::Model;
use crate::kernel::simplex::{Certificate, Progress, Simplex};
use crate::model::limits::{Flow, Ticker};
use crate::solver::auto::board::Board;
use crate::solver::auto::method::{Estimate, Grant, Method, Search, Work};
use crate::solver::auto::proof::{Proof, Walk};
use crate::solver::best_known::BestKnown;

/// Each match is a column, which every pivot prices. So a size with more is only counted.
const MOST_COLUMNS: usize = 12_000;

#[derive(Default)]
pub struct BranchAndBound<'a> {
    /// The greatest size whose matches are columns.
    listed_size: usize,
    /// With the memory for one of its stacks.
    proof: Option<(Proof<Relaxation<'a>>, usize)>,
}

/// A search, with the listed size of its program.
pub struct Task<'a>(Stage<'a>, usize);

enum Stage<'a> {
    Root { relaxation: Box<Relaxation<'a>>, pivots_left: usize },
    Below(Walk<Relaxation<'a>>),
}

impl<'a> Method<'a> for BranchAndBound<'a> {
    type Search = Task<'a>;

    fn is_proving(&self) -> bool {
        self.proof.as_ref().map_or(self.listed_size > 0, |(proof, _)| proof.is_sound)
    }

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        // About a pivot for each row, which rewrites the inverse.
        let root_steps = 4.0 * (board.elements.class_count() as f64).powi(3);
        (board.catalog.is_some() && self.proof.is_none()).then_some(Estimate::closing(root_steps))
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Task<'a>> {
        let Board { elements, counts, .. } = *board;
        let catalog = board.catalog.as_ref().filter(|_| fits(board) && !board.wants_first())?;
        let are_few = |&size: &usize| catalog.count_up_to(size) <= MOST_COLUMNS;
        let listed_size = (1..=catalog.listed_size()).rev().find(are_few)?;
        if listed_size == self.listed_size {
            // A tree that is too deep for its stacks would only fill more of them.
            let (proof, bytes) =
                self.proof.as_mut().filter(|(proof, _)| proof.is_sound || grant.alive == 0)?;
            return Some(Task(Stage::Below(proof.start(*bytes, grant)?), listed_size));
        }
        // Its bound is only better than counting where the columns can cover most elements.
        (2 * catalog.count_up_to(listed_size) >= elements.class_count()).then_some(())?;
        let model = Model::new(elements, catalog, listed_size, counts);
        let root =
            Simplex::new(&model.program, model.first_multipliers(elements, catalog, listed_size));
        let relaxation =
            Relaxation::new(elements, model, root, board.resources, board.table_memory());
        grant.reserve(2 * relaxation.root.bytes())?;
        self.listed_size = listed_size;
        self.proof = None;
        let pivots_left = PIVOTS_PER_ROW * relaxation.root.multipliers.len();
        Some(Task(Stage::Root { relaxation: Box::new(relaxation), pivots_left }, listed_size))
    }

    fn review(&mut self, task: &mut Task<'a>, work: Work, board: &mut Board<'a>) -> bool {
        let Task(stage, listed_size) = task;
        match stage {
            _ if *listed_size != self.listed_size => false,
            Stage::Root { relaxation, .. } if work == Work::Done => {
                let tree = Arc::new(Relaxation::clone(relaxation));
                self.proof =
                    Some((Proof::new(Walk::new(tree, board.bound)), relaxation.stack_memory));
                false
            }
            Stage::Root { .. } => true,
            Stage::Below(walk) => {
                self.proof.as_mut().is_some_and(|(proof, _)| proof.review(walk, work, board))
            }
        }
    }
}

impl Search for Task<'_> {
    /// The root's last step tightens the bound.
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let (Relaxation { model, root, resources, .. }, pivots_left) = match &mut self.0 {
            Stage::Root { relaxation, pivots_left } => (&mut **relaxation, pivots_left),
            Stage::Below(walk) => return walk.step(best, ticker),
        };
        *pivots_left = pivots_left.saturating_sub(PIVOTS_PER_VISIT);
        let cut_off = best.score as f64 + 1.0;
        let progress =
            root.solve(&model.program, cut_off, PIVOTS_PER_VISIT, resources.simd, ticker)?;
        let multipliers = match &progress {
            Progress::Unfinished if *pivots_left > 0 => return Ok(Work::Remains),
            Progress::CutOff(multipliers) => multipliers,
            Progress::Optimal | Progress::Unfinished => &root.multipliers,
        };
        best.tighten(Certificate::new(&model.program, root, multipliers).bound());
        Ok(Work::Done)
    }
}
