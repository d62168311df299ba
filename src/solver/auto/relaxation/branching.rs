//! The tree of the branch and bound (Land and Doig), and what it does at a node.
//!
//! A node is closed only by an exact certificate, or by an exact search of all that it covers. Its
//! two children split a column's whole values between them, so together they cover it.

use super::model::{Model, Role};
use crate::kernel::simplex::{COEFFICIENT_BITS, Certificate, Progress, Simplex, Usage};
use crate::model::limits::{Flow, Ticker};
use crate::solver::auto::board::Board;
use crate::solver::auto::exact;
use crate::solver::auto::method::STEPS_PER_ELEMENT;
use crate::solver::auto::proof::{Tree, Visit};
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::{Elements, take_copies};

/// The inverse is dense, so a pivot's cost grows with the square of the classes.
const MOST_CLASSES: usize = 420;
/// A stack has memory for so many nodes, and needs it for half as many inverses.
const DEPTH: usize = 64;
/// Pivots between two looks at a node, and the most for a program before it counts as cycling.
pub const PIVOTS_PER_VISIT: usize = 24;
pub const PIVOTS_PER_ROW: usize = 40;
/// For the exact search of a whole solution's rest: while the node can still branch, and once it
/// cannot.
const REST_STEPS: [u64; 2] = [100_000, 2_000_000];
/// A value this near a whole number is one.
const WHOLE_TOLERANCE: f64 = 1e-4;

/// Whether the program and a stack of its nodes fit the memory.
pub fn fits(board: &Board) -> bool {
    let classes = board.elements.class_count();
    // One element's share of all must be a coefficient.
    classes <= MOST_CLASSES
        && board.len <= 1 << COEFFICIENT_BITS
        && DEPTH / 2 * Simplex::inverse_bytes(classes) <= board.table_memory()
}

#[derive(Clone)]
pub struct Relaxation<'a> {
    elements: &'a Elements,
    pub model: Model,
    pub root: Simplex,
    pub resources: Resources,
    /// What one stack of nodes may take.
    pub stack_memory: usize,
}

#[derive(Clone)]
pub struct Node {
    simplex: Simplex,
    target: usize,
    visits: usize,
}

/// One child keeps `column` at `last_low` or below, the other above it.
struct Branch {
    column: u32,
    last_low: i32,
    is_high_first: bool,
}

/// What to do with the top node.
enum Move {
    Close(Visit),
    /// It needs more pivots.
    Stay,
    Split(Branch),
}

impl<'a> Relaxation<'a> {
    /// A stack may take up to `most_memory`.
    pub fn new(
        elements: &'a Elements,
        model: Model,
        root: Simplex,
        resources: Resources,
        most_memory: usize,
    ) -> Self {
        let stack_memory = (DEPTH * root.bytes()).max(resources.memory).min(most_memory);
        Self { elements, model, root, resources, stack_memory }
    }

    fn decide(
        &self,
        node: &mut Node,
        has_room_for_child: bool,
        best: &mut BestKnown,
        ticker: &mut Ticker,
    ) -> Flow<Move> {
        let Self { model: Model { program, .. }, resources, .. } = self;
        ticker.spend(8 * node.simplex.nonbasic.len())?;
        node.visits += 1;
        let cut_off = node.target as f64;
        let progress =
            node.simplex.solve(program, cut_off, PIVOTS_PER_VISIT, resources.simd, ticker)?;
        let is_cycling = node.visits > PIVOTS_PER_ROW * node.simplex.multipliers.len();
        match progress {
            Progress::CutOff(multipliers) => {
                let bound = Certificate::new(program, &node.simplex, &multipliers).bound();
                Ok(Move::Close(if bound < node.target { Visit::Sound } else { Visit::Dropped }))
            }
            _ if is_cycling || !has_room_for_child => Ok(Move::Close(Visit::Dropped)),
            Progress::Unfinished => Ok(Move::Stay),
            Progress::Optimal if !node.simplex.is_accurate(program) => {
                node.simplex.restart(program);
                Ok(Move::Stay)
            }
            Progress::Optimal => self.decide_solved(node, best, ticker),
        }
    }

    /// For a node whose linear program is solved.
    fn decide_solved(
        &self,
        node: &mut Node,
        best: &mut BestKnown,
        ticker: &mut Ticker,
    ) -> Flow<Move> {
        let certificate =
            Certificate::new(&self.model.program, &node.simplex, &node.simplex.multipliers);
        if certificate.bound() < node.target {
            return Ok(Move::Close(Visit::Sound));
        }
        certificate.fix(&self.model.program, &mut node.simplex, node.target);
        if let Some(branch) = self.fractional_branch(node) {
            return Ok(Move::Split(branch));
        }
        // The solution is whole, but may count long matches that do not exist. Once branching has
        // forced every match that it takes, an exact search of the rest covers the whole node.
        let is_unforced = |usage: &Usage| usage.value.round() as i32 > usage.low;
        let unforced =
            self.matches_taken(node).filter(is_unforced).min_by_key(|usage| usage.column);
        let steps = REST_STEPS[usize::from(unforced.is_none())];
        let bound = self.complete(node, steps, best, ticker)?;
        Ok(match unforced {
            _ if best.score >= node.target => Move::Close(Visit::Sound),
            Some(Usage { column, value, .. }) => Move::Split(Branch {
                column,
                last_low: value.round() as i32 - 1,
                is_high_first: true,
            }),
            None if bound < node.target => Move::Close(Visit::Sound),
            None => Move::Close(Visit::Dropped),
        })
    }

    fn matches_taken(&self, node: &Node) -> impl Iterator<Item = Usage> {
        node.simplex.usages().filter(|usage| self.model.role(usage.column) == Role::Match)
    }

    /// A fractional total if there is one, since it moves the bound most. Otherwise the match that
    /// is nearest to being taken.
    fn fractional_branch(&self, node: &Node) -> Option<Branch> {
        let mut best_merit = f64::MIN;
        let mut best = None;
        for Usage { column, value, .. } in node.simplex.usages() {
            if (value - value.round()).abs() <= WHOLE_TOLERANCE {
                continue;
            }
            let nearness = value.fract();
            let role = self.model.role(column);
            let merit = match role {
                Role::Total => f64::from(u32::MAX - column),
                Role::Match => nearness,
                _ => continue,
            };
            if merit > best_merit {
                best_merit = merit;
                let is_high_first = role == Role::Match || nearness > 0.5;
                best = Some(Branch { column, last_low: value as i32, is_high_first });
            }
        }
        best
    }

    /// Takes the listed matches of a whole solution, solves the rest exactly, and offers both.
    /// Returns a bound on all solutions that take those matches.
    fn complete(
        &self,
        node: &Node,
        steps: u64,
        best: &mut BestKnown,
        ticker: &mut Ticker,
    ) -> Flow<usize> {
        let mut counts = self.elements.counts();
        let mut groups = Vec::new();
        for usage in self.matches_taken(node) {
            let subset = self.model.subset(usage.column);
            for _ in 0..usage.value.round() as usize {
                if !take_copies(&mut counts, &subset) {
                    // The floats have erred, so nothing is known.
                    return Ok(usize::MAX);
                }
                ticker.spend(STEPS_PER_ELEMENT * subset.len())?;
                groups.push(self.elements.group_at(&subset));
            }
        }
        let rest = self.elements.with_counts(|position| counts[position]).matchable();
        let own_score = best.scoring.of_groups(&groups);
        let floor = best.score.saturating_sub(own_score);
        let cut = exact::improve(&rest, floor, steps, self.resources, ticker)?;
        groups.extend_from_slice(&cut.groups);
        best.offer(groups);
        Ok(own_score + cut.bound)
    }

    /// Turns `node` into the child to be searched later, and returns the one to be searched first.
    fn split(&self, node: &mut Node, branch: Branch) -> Node {
        node.visits = 0;
        let mut first = node.clone();
        let (high, low) =
            if branch.is_high_first { (&mut first, node) } else { (node, &mut first) };
        high.simplex.restrict(&self.model.program, branch.column, branch.last_low + 1, i32::MAX);
        low.simplex.restrict(&self.model.program, branch.column, 0, branch.last_low);
        first
    }
}

impl Tree for Relaxation<'_> {
    type Node = Node;

    fn roots(&self, target: usize) -> Vec<Node> {
        vec![Node { simplex: self.root.clone(), target, visits: 0 }]
    }

    fn visit(
        &self,
        stack: &mut Vec<Node>,
        best: &mut BestKnown,
        ticker: &mut Ticker,
    ) -> Flow<Visit> {
        let stack_bytes: usize = stack.iter().map(|node| node.simplex.bytes()).sum();
        let Some(node) = stack.last_mut() else { return Ok(Visit::Sound) };
        let has_room_for_child = stack_bytes + node.simplex.bytes() <= self.stack_memory;
        match self.decide(node, has_room_for_child, best, ticker)? {
            Move::Close(visit) => {
                stack.pop();
                return Ok(visit);
            }
            Move::Stay => {}
            Move::Split(branch) => {
                ticker.spend(node.simplex.copying_steps())?;
                let first = self.split(node, branch);
                stack.push(first);
            }
        }
        Ok(Visit::Sound)
    }
}
