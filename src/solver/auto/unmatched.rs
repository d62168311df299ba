//! The least unmatched set, by exhaustive search. It must carry the whole imbalance, so showing
//! that no set of some size does so raises the floor on unmatched elements.
//!
//! Sizes are refuted one by one. Where the range of sums is small, a dynamic program settles all
//! sizes at once: the longest balanced subset leaves the least.

use super::best_known::BestKnown;
use super::board::Board;
use super::counting::{CountBounds, unmatched_sums};
use super::method::{Grant, Method, STEPS_PER_ELEMENT, Search, Work};
use crate::kernel::counted_split::for_each_by_counted_split;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::longest_sum::LongestSum;
use crate::kernel::position::{Position, subset_with};
use crate::kernel::sum::Window;
use crate::model::limits::{Flow, Ticker, continue_if};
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
}

impl Search for SetSearch<'_> {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let elements = self.elements;
        ticker.spend(STEPS_PER_ELEMENT * elements.len())?;
        let sums = unmatched_sums(elements, self.tolerances);
        let table = LongestSum::new(&elements.terms, sums.radius(), self.table_memory)
            .filter(|table| table.steps() <= 4 * self.steps);
        // The search by size goes first, for as long as the table would take.
        let steps = table.as_ref().map_or(self.steps, |table| self.steps.min(table.steps()));
        ticker.within(steps, |ticker| {
            while !self.is_settled() {
                self.list(sums, ticker)?;
                self.counts.least_unmatched += usize::from(self.sets.is_empty());
            }
            Ok(())
        })?;
        if let Some(table) = table.filter(|_| !self.is_settled()) {
            let matched = table.solve(self.resources.simd, ticker)?;
            let least = &mut self.counts.least_unmatched;
            *least = (elements.len() - matched.len()).max(*least);
            if elements.spans_both_sides(&matched) {
                self.sets.push(complement(elements, &matched));
            }
        }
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
