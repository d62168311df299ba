//! The exhaustive pass for a tolerance of 0, in shards of residue classes.
//!
//! It goes through all sums several times faster than windows do, but cannot begin with the short
//! subsets or leave out a range. So windows go first where matches abound, and take over where
//! the amounts do not suit classes.

use std::sync::Arc;

use super::division::Division;
use super::pass::{Pass, Scratch, SharedPass};
use crate::kernel::k_sum::Visitor;
use crate::kernel::residues::{Half, Plan, Sieve};
use crate::kernel::simd::Simd;
use crate::kernel::sum::{Term, Window, log_subsets};
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use crate::solver::parallel::{Tasks, Team};

/// Smaller halves than this, as a power of two, do not repay sorting them into classes.
const LOG_SMALLEST_HALF: f64 = 14.0;
/// The halves may differ by this many bits, since the classes are cut for the larger one.
const MOST_LOG_IMBALANCE: f64 = 4.0;
/// Halves with more subsets than this, as a power of two, are worth several threads at once.
const LOG_HEAVY_HALF: f64 = 22.0;
/// A shard reads each bucket after the one before, so long ones suit the cache.
const MOST_CLASSES_PER_SHARD: u32 = 64;
const FEWEST_SHARDS: u32 = 64;

/// Elements that seem to suit classes, and how they would be searched.
pub struct Classes<'a> {
    elements: &'a Elements,
    division: Division,
    terms: [Vec<Term>; 2],
    plan: Plan,
    heavy: bool,
    simd: Simd,
}

impl<'a> Classes<'a> {
    /// `None` if the elements are better searched in windows. `split` is the paper's r.
    pub fn new(elements: &'a Elements, split: Option<usize>, resources: Resources) -> Option<Self> {
        let Resources { memory, simd } = resources;
        if elements.epsilon > 0 || log_subsets(&elements.terms) < 2.0 * LOG_SMALLEST_HALF {
            return None;
        }
        let division = Division::new(elements, split, memory);
        let terms = [division.probes.terms(elements, 1), division.table.terms(elements, -1)];
        let [log_probes, log_table] = terms.each_ref().map(log_subsets);
        let is_suited = division.excess.digit_count() == 0
            && (log_probes - log_table).abs() <= MOST_LOG_IMBALANCE
            && overlap_much(&terms);
        let fits_a_thread = |plan: &Plan| Sieve::bytes(*plan) <= memory;
        let plan = Plan::new(&terms, memory).filter(fits_a_thread).filter(|_| is_suited)?;
        let heavy = log_probes.max(log_table) > LOG_HEAVY_HALF;
        Some(Self { elements, division, terms, plan, heavy, simd })
    }

    pub fn pass(self, team: Team, ticker: &mut Ticker) -> Flow<SharedPass<'a>> {
        let mut halves = self.terms.each_ref().map(|terms| (terms, None));
        team.build_tables(&mut halves, self.heavy, ticker, |(terms, half), ticker| {
            *half = Some(Half::new(terms, self.plan, ticker)?);
            Ok(())
        })?;
        let halves = halves.map(|(_, half)| half.expect("both halves were built"));
        let per_shard = (self.plan.class_count() / FEWEST_SHARDS).clamp(1, MOST_CLASSES_PER_SHARD);
        Ok(Arc::new(ClassPass { classes: self, halves, per_shard }))
    }
}

/// Whether the middle of one half's sums is within the other's reach. If not, windows leave out
/// most sums of both.
fn overlap_much(terms: &[Vec<Term>; 2]) -> bool {
    let [probes, table] = terms.each_ref().map(Window::reach);
    let middle = |reach: Window| reach.low + reach.radius();
    probes.contains(middle(table)) || table.contains(middle(probes))
}

struct ClassPass<'a> {
    classes: Classes<'a>,
    halves: [Half; 2],
    per_shard: u32,
}

impl<'a> Pass<'a> for ClassPass<'a> {
    fn shards(&self) -> Tasks {
        let Classes { plan, heavy, .. } = self.classes;
        let count = plan.class_count().div_ceil(self.per_shard) as usize;
        Tasks { count, bytes_per_thread: Sieve::bytes(plan), heavy }
    }

    fn search(
        &self,
        shard: usize,
        scratch: &mut Scratch,
        ticker: &mut Ticker,
        visit: &mut Visitor,
    ) -> Flow {
        let Classes { elements, ref division, plan, simd, .. } = self.classes;
        let mut subset = Vec::new();
        let mut show_match = |probe: &[u32], entry: &[u32], ticker: &mut Ticker| {
            subset.clear();
            division.probes.push_taken(probe, &mut subset);
            division.table.push_taken(entry, &mut subset);
            if elements.spans_both_sides(&subset) { visit(&subset, ticker) } else { Ok(()) }
        };
        let first = shard as u32 * self.per_shard;
        (first..plan.class_count().min(first + self.per_shard)).try_for_each(|class| {
            scratch.classes.search(&self.halves, plan, class, simd, ticker, &mut show_match)
        })
    }
}
