//! Looks for listed matches that cover every element exactly once.
//!
//! Where balanced lists hide one such cover among many chance matches, near misses say nothing of
//! it, and local searches are lost. `beliefs` tell how likely each match is to belong to it. A
//! depth-first search decides the likeliest match, and follows each path whose chance stays above a
//! floor, which falls from one pass to the next. It only offers solutions, and lowers no bound.

mod beliefs;

use std::sync::Arc;

use super::board::Board;
use super::candidates::Candidates;
use super::chains::Chains;
use super::method::{Estimate, Grant, Method, Work};
use super::proof::{Proof, Tree, Visit, Walk};
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use beliefs::{Beliefs, Favourite};

/// With fewer there is no cover, and with more the beliefs say little.
const MATCHES_OF_AN_ELEMENT: [usize; 2] = [2, 32];
/// Updates of all messages: at the root, and after each decision.
const SWEEPS: [usize; 2] = [40, 3];

#[derive(Default)]
pub struct Covering<'a> {
    pass: Option<Proof<Pass<'a>>>,
    passes: i32,
}

impl<'a> Method<'a> for Covering<'a> {
    type Search = Walk<Pass<'a>>;

    fn is_proving(&self) -> bool {
        self.pass.is_some()
    }

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        // Lists seldom balance by chance, and it gains nothing before it has the whole cover.
        (self.passes > 0).then(|| Estimate::of_gap(1.0, 2048.0, board))
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Self::Search> {
        let [fewest, most] = MATCHES_OF_AN_ELEMENT.map(|matches| matches * board.len);
        let catalog = &board.catalog.as_ref()?.within(most);
        let members = catalog.member_count();
        (members >= fewest && board.counts.least_unmatched == 0 && board.score() > 0)
            .then_some(())?;
        // A stack holds a message for each member of a match, in about every fourth element's node.
        let bytes = 2 * members * board.len;
        grant.reserve(bytes).filter(|()| bytes <= board.table_memory() / 4)?;
        let pass = self.pass.get_or_insert_with(|| {
            self.passes += 1;
            let Board { elements, resources, .. } = *board;
            let candidates = Candidates::new(elements, catalog, &[], &mut grant.random);
            let least_chance = 0.25_f64.powi(self.passes);
            let seed = grant.random.bits();
            let pass = Pass { elements, candidates, least_chance, resources, seed };
            Proof::new(Walk::once(Arc::new(pass), board.bound, false))
        });
        pass.start(bytes, grant)
    }

    fn review(&mut self, walk: &mut Self::Search, work: Work, board: &mut Board<'a>) -> bool {
        let goes_on = self.pass.as_mut().is_some_and(|pass| pass.review(walk, work, board));
        self.pass.take_if(|pass| pass.has_ended());
        goes_on
    }
}

pub struct Node {
    beliefs: Beliefs,
    /// Of the decisions that lead here.
    chance: f64,
    taken: Vec<u32>,
}

/// The paths with the least chance or more.
pub struct Pass<'a> {
    elements: &'a Elements,
    candidates: Candidates,
    least_chance: f64,
    resources: Resources,
    seed: u64,
}

impl Tree for Pass<'_> {
    type Node = Node;

    fn roots(&self, _: usize) -> Vec<Node> {
        let Self { elements, candidates, .. } = self;
        // A match with two elements of a scarce side would cost a point.
        let scarce = elements.scarce_side();
        let is_thrifty = |candidate: &u32| {
            let group = candidates.group(*candidate);
            let sides = group.iter().map(|&id| elements.sides[elements.position_of(id)]);
            sides.filter(|&side| Some(side) == scarce).count() <= 1
        };
        let mut open: Vec<u32> = (0..candidates.iter().len() as u32).filter(is_thrifty).collect();
        Random::new(self.seed).shuffle(&mut open);
        vec![Node { beliefs: Beliefs::new(candidates, open), chance: 1.0, taken: Vec::new() }]
    }

    fn visit(
        &self,
        stack: &mut Vec<Node>,
        best: &mut BestKnown,
        ticker: &mut Ticker,
    ) -> Flow<Visit> {
        let candidates = &self.candidates;
        let Some(mut node) = stack.pop() else { return Ok(Visit::Dropped) };
        let sweeps = SWEEPS[usize::from(node.chance < 1.0 || !node.taken.is_empty())];
        ticker.spend(2 * (sweeps + 2) * node.beliefs.message_count() + 1)?;
        let Some(Favourite { candidate, chance }) = node.beliefs.favourite(candidates, sweeps)
        else {
            // The elements that no candidate holds may still form matches.
            let groups = node.taken.iter().map(|&taken| candidates.group(taken)).collect();
            let random = &mut Random::new(self.seed);
            best.offer(Chains::complete(self.elements, groups, self.resources, random, ticker)?);
            return Ok(Visit::Dropped);
        };
        let mut branches = [(false, 1.0 - chance), (true, chance)];
        branches.sort_by(|(_, x), (_, y)| x.total_cmp(y));
        for (is_taken, chance) in branches {
            let chance = node.chance * chance;
            if chance >= self.least_chance
                && let Some(beliefs) = node.beliefs.given(candidates, candidate, is_taken)
            {
                let taken = node.taken.iter().copied().chain(is_taken.then_some(candidate));
                stack.push(Node { beliefs, chance, taken: taken.collect() });
            }
        }
        // It leaves paths out, and so refutes nothing.
        Ok(Visit::Dropped)
    }
}
