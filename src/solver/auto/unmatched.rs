//! The least unmatched set, by exhaustive search. It must carry the whole imbalance, so showing
//! that no set of some size does so raises the floor on unmatched elements.
//!
//! Sizes are refuted one by one: by listing while that is quick, and else by a table of exchanges.
//! The table also finds the lightest set, in which an element of the shorter list counts twice,
//! since it costs a match too.

use super::board::Board;
use super::counting::{CountBounds, unmatched_sums};
use super::method::{Grant, Method, STEPS_PER_ELEMENT, Search, Work};
use crate::kernel::counted_split::for_each_by_counted_split;
use crate::kernel::exchanges::Exchanges;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::position::{Position, subset_with};
use crate::kernel::sum::Window;
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::{Elements, take_copies};

/// Sets that are collected for other methods to choose from.
const SETS_WANTED: usize = 48;
const FIRST_STEPS: u64 = 1 << 21;

#[derive(Default)]
pub struct LeastUnmatched {
    is_settled: bool,
    /// Whether it has looked for sets that leave the matches little to absorb, too.
    has_balanced: bool,
}

impl<'a> Method<'a> for LeastUnmatched {
    type Search = SetSearch<'a>;

    fn is_proving(&self) -> bool {
        true
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<SetSearch<'a>> {
        let Board { elements, counts, .. } = *board;
        let is_bounding = !self.is_settled;
        if grant.alive > 0 || (self.is_settled && (self.has_balanced || elements.epsilon == 0)) {
            return None;
        }
        // Its table is held for one long turn.
        grant.reserve(board.table_memory().min(grant.free))?;
        self.has_balanced = !is_bounding;
        // The smallest sets may need every match to lean one way. The errors of K matches add up to
        // about the square root of K by themselves.
        let tolerances =
            if is_bounding { counts.most_matches } else { counts.most_matches.isqrt() };
        let steps = FIRST_STEPS.max(if is_bounding { grant.method_steps } else { 0 });
        Some(SetSearch {
            elements,
            tolerances,
            is_bounding,
            counts,
            steps,
            resources: board.resources,
            table_memory: grant.reserved,
            sets: Vec::new(),
        })
    }

    fn review(&mut self, search: &mut SetSearch<'a>, work: Work, board: &mut Board<'a>) -> bool {
        if search.is_bounding {
            self.is_settled = search.is_settled();
            board.learn(search.counts);
        }
        board.unmatched_sets.append(&mut search.sets);
        work == Work::Remains
    }
}

/// The search for the smallest sets that carry the imbalance, and leave something of both lists.
pub struct SetSearch<'a> {
    elements: &'a Elements,
    /// How much of the imbalance the matches may absorb.
    tolerances: usize,
    /// Whether that is as much as they can, so that what it refutes holds for all solutions.
    is_bounding: bool,
    counts: CountBounds,
    steps: u64,
    resources: Resources,
    table_memory: usize,
    /// Each ascends.
    sets: Vec<Vec<Position>>,
}

impl SetSearch<'_> {
    /// Whether a set is found, or none can leave two elements for a match.
    fn is_settled(&self) -> bool {
        !self.sets.is_empty() || self.counts.least_unmatched + 2 > self.elements.len()
    }

    /// Collects the sets of the least size that is not refuted. Halts when it has enough.
    fn list(&mut self, sums: Window, ticker: &mut Ticker) -> Flow {
        let elements = self.elements;
        let size = self.counts.least_unmatched;
        // Where most elements are left over, the matched ones are the shorter search.
        let lists_matched = 2 * size > elements.len();
        let size = if lists_matched { elements.len() - size } else { size };
        let window = if lists_matched { Window::around(0, sums.radius()) } else { sums };
        let memory = self.resources.memory;
        let mut sides_seen = 0;
        let mut seen = 0;
        // A count of the parts pays off only in a long search.
        let search =
            if self.steps > FIRST_STEPS { for_each_by_counted_split } else { for_each_subset };
        search(&elements.terms, size, window, memory, ticker, &mut |subset, ticker| {
            let set = if lists_matched { complement(elements, subset) } else { subset.to_vec() };
            ticker.spend(set.len() + elements.class_count())?;
            if elements.leaves_both_sides(&set) {
                sides_seen |= 1 << elements.side_lens_at(&set)[0].min(63);
                seen += 1;
                self.sets.push(set);
            }
            continue_if(seen < SETS_WANTED && seen * size < self.elements.len() * 4 + 1000)
        })?;
        self.counts.least_of_a = if seen > 0 { sides_seen } else { u64::MAX };
        Ok(())
    }

    /// Raises the `least` weight until a set has it. An element of the shorter list has the
    /// `weight`, and any other has 1.
    fn lightest(
        &self,
        weight: u8,
        least: &mut usize,
        ticker: &mut Ticker,
    ) -> Flow<Option<Vec<Position>>> {
        let Self { elements, table_memory: memory, resources: Resources { simd, .. }, .. } = *self;
        let shorter = elements.shorter_side();
        let weights: Vec<u8> =
            elements.sides.iter().map(|&side| if side == shorter { weight } else { 1 }).collect();
        let exchanges = Exchanges { terms: &elements.terms, weights: &weights, memory, simd };
        let sums = unmatched_sums(elements, self.tolerances);
        let set = exchanges.lightest(least, sums, ticker)?;
        Ok(set.filter(|set| elements.leaves_both_sides(set)))
    }
}

impl Search for SetSearch<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let elements = self.elements;
        ticker.spend(STEPS_PER_ELEMENT * elements.len())?;
        let sums = unmatched_sums(elements, self.tolerances);
        ticker.within(self.steps / 4, |ticker| {
            while !self.is_settled() {
                self.list(sums, ticker)?;
                self.counts.least_unmatched += usize::from(self.sets.is_empty());
            }
            Ok(())
        })?;
        let CountBounds { mut least_unmatched, least_weight, .. } = self.counts;
        if !self.is_settled() {
            let set = ticker
                .within(self.steps, |ticker| self.lightest(1, &mut least_unmatched, ticker))?;
            self.sets.extend(set.flatten());
        }
        let mut least_weight = least_weight.max(least_unmatched);
        let shorter = elements.shorter_side();
        if self.sets.iter().all(|set| elements.side_lens_at(set)[shorter] > 0) {
            let set =
                ticker.within(self.steps, |ticker| self.lightest(2, &mut least_weight, ticker))?;
            self.sets.extend(set.flatten());
        }
        self.counts = CountBounds { least_unmatched, least_weight, ..self.counts };
        self.counts = self.counts.tightened(elements, &[]);
        for set in self.sets.iter().take(1) {
            let rest = elements.without([&elements.group_at(set)]);
            best.offer(Vec::from_iter(rest.is_match().then(|| rest.group())));
        }
        Ok(Work::Done)
    }
}

fn complement(elements: &Elements, subset: &[Position]) -> Vec<Position> {
    let mut counts = elements.counts();
    take_copies(&mut counts, subset);
    subset_with(counts).collect()
}
