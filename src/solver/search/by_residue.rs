//! The exhaustive pass in classes of residues, for where matches are rare.
//!
//! It goes through all sums several times faster than windows do, but cannot begin with the short
//! subsets or leave out a range. So windows go first where matches abound, and take over where
//! the amounts do not suit classes.

use std::sync::Arc;

use super::division::{Division, Odometer};
use super::pass::{Pass, Scratch, SharedPass};
use crate::kernel::k_sum::Visitor;
use crate::kernel::position::{Position, subset_with};
use crate::kernel::residues::{Candidate, Class, Half, Plan, Winding, log_half_capacity};
use crate::kernel::simd::Simd;
use crate::kernel::sum::{Term, Window, log_expected_matches, log_subsets};
use crate::model::limits::{Flow, Halt, Ticker};
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use crate::solver::parallel::{Tasks, Team};

/// Smaller halves than this, as a power of two, do not repay sorting them into classes.
const LOG_SMALLEST_HALF: f64 = 13.0;
/// The halves may differ by this many bits, since the classes are cut for the larger one.
const MOST_LOG_IMBALANCE: f64 = 4.0;
/// Sums within some tens of tolerances have equal keys. So with a tolerance, the subsets must be
/// more than the matches by their square root and this many bits.
const LOG_SUMS_PER_MATCH: f64 = 13.0;
/// Halves with more subsets than this, as a power of two, are worth several threads at once.
const LOG_HEAVY_HALF: f64 = 22.0;
/// A slice reads each bucket after the one before, so long ones suit the cache.
const MOST_CLASSES_PER_SLICE: usize = 64;
/// For each shard.
const FEWEST_SLICES: usize = 64;
/// If the first class is more crowded than this, another may well overflow.
const MOST_CROWDED_AT_FIRST: f64 = 0.25;

/// Some elements, and how they would be searched in classes.
pub struct Classes<'a> {
    elements: &'a Elements,
    spare: Option<Position>,
    /// The table is the smaller half, since its sums cost more.
    division: Division,
    terms: [Vec<Term>; 2],
    plan: Plan,
    shards: usize,
    simd: Simd,
}

impl<'a> Classes<'a> {
    /// `None` if the elements are better searched in windows. `split` is the paper's r, and so many
    /// `shards` divide the search.
    pub fn if_suited(
        elements: &'a Elements,
        split: Option<usize>,
        resources: Resources,
        shards: usize,
    ) -> Option<Self> {
        let log_half = log_subsets(&elements.terms) / 2.0;
        let are_matches_rare = || {
            let log_matches = log_expected_matches(&elements.terms, elements.epsilon);
            elements.epsilon == 0 || log_matches + LOG_SUMS_PER_MATCH <= log_half
        };
        (log_half > LOG_SMALLEST_HALF && are_matches_rare()).then_some(())?;
        let Resources { memory, simd } = resources;
        let classes = Self::new(elements, split, log_half_capacity(memory), memory, simd, shards)?;
        let [log_probes, log_table] = classes.terms.each_ref().map(log_subsets);
        let is_suited = log_table >= LOG_SMALLEST_HALF
            && log_probes - log_table <= MOST_LOG_IMBALANCE
            && classes.plan.bytes_per_thread() <= memory
            && classes.overlap_much();
        is_suited.then_some(classes)
    }

    /// As [`Self::if_suited`], whether or not it would be quick. A half has up to 2^`capacity`
    /// subsets.
    pub(super) fn new(
        elements: &'a Elements,
        split: Option<usize>,
        capacity: f64,
        memory: usize,
        simd: Simd,
        shards: usize,
    ) -> Option<Self> {
        let log_half = (log_subsets(&elements.terms) / 2.0).min(capacity);
        let winding = Winding::new(&elements.terms, elements.epsilon, log_half);
        let spare = winding.spare.map(Position::new);
        let mut division = Division::new(elements, spare, split, capacity);
        let mut terms = [division.probes.terms(elements, 1), division.table.terms(elements, 1)];
        if log_subsets(&terms[0]) < log_subsets(&terms[1]) {
            std::mem::swap(&mut division.probes, &mut division.table);
            terms.swap(0, 1);
        }
        terms[1].iter_mut().for_each(|term| term.value = -term.value);
        let plan = Plan::new(winding, &terms, memory, shards)?;
        Some(Self { elements, spare, division, terms, plan, shards, simd })
    }

    /// Whether the middle of one half's sums, with half of the excess, is within the other's reach.
    /// If not, windows leave out most sums of both.
    fn overlap_much(&self) -> bool {
        let excess = self.division.excess.terms(self.elements, 1);
        let probes = Window::reach(self.terms[0].iter().chain(&excess));
        let table = Window::reach(&self.terms[1]);
        probes.contains(table.centre()) || table.contains(probes.centre())
    }

    fn is_heavy(&self) -> bool {
        log_subsets(&self.terms[0]) > LOG_HEAVY_HALF
    }

    /// Halts with [`Halt::TooLarge`] if shards would find the classes crowded. They must all take
    /// the same kind of pass, so each tries the same class first.
    pub fn pass(self, team: Team, ticker: &mut Ticker) -> Flow<SharedPass<'a>> {
        let mut halves = self.terms.each_ref().map(|terms| (terms, None));
        team.build_tables(&mut halves, self.is_heavy(), ticker, |(terms, half), ticker| {
            *half = Some(Half::new(terms, &self.plan, ticker)?);
            Ok(())
        })?;
        let halves = halves.map(|(_, half)| half.expect("both halves were built"));
        let odometer = Odometer::centred(&self.division.excess, self.elements);
        let pass = ClassPass::new(Arc::new((self, halves)), odometer);
        let (Self { plan, simd, shards, .. }, halves) = &*pass.shared;
        let ignore = &mut |_: Candidate, _: &mut Ticker| Ok(());
        let mut sieve = Scratch::default().classes;
        let mut try_first = || sieve.search(halves, plan, pass.first, *simd, ticker, ignore);
        if *shards > 1 && try_first()? > MOST_CROWDED_AT_FIRST {
            return Err(Halt::TooLarge);
        }
        Ok(Arc::new(pass))
    }
}

struct ClassPass<'a> {
    /// With the passes for the other subsets of the excess.
    shared: Arc<(Classes<'a>, [Half; 2])>,
    odometer: Odometer,
    /// The elements of the excess that every candidate takes.
    fixed: Vec<Position>,
    first: Class,
    per_slice: usize,
}

impl<'a> ClassPass<'a> {
    fn new(shared: Arc<(Classes<'a>, [Half; 2])>, odometer: Odometer) -> Self {
        let Classes { elements, division, plan, shards, .. } = &shared.0;
        let mut fixed = Vec::new();
        division.excess.push_taken(&odometer.taken, &mut fixed);
        let first = plan.first_class(elements.sum_at(&fixed));
        let per_slice = plan.class_count() as usize / FEWEST_SLICES / shards;
        let per_slice = per_slice.clamp(1, MOST_CLASSES_PER_SLICE);
        Self { shared, odometer, fixed, first, per_slice }
    }

    /// Visits the matches that a `candidate` stands for: with the spare element or without, and
    /// their complements.
    fn decide(&self, candidate: Candidate, ticker: &mut Ticker, visit: &mut Visitor) -> Flow {
        let Classes { elements, spare, ref division, .. } = self.shared.0;
        let without_spare = candidate.difference + elements.sum_at(&self.fixed);
        for taken in [None].into_iter().chain(spare.map(Some)) {
            let sum = without_spare + elements.sum_at(taken.as_slice());
            let subset = || {
                let mut subset = [&self.fixed, taken.as_slice()].concat();
                division.probes.push_taken(candidate.copies[0], &mut subset);
                division.table.push_taken(candidate.copies[1], &mut subset);
                subset
            };
            let complement = || {
                let mut counts = elements.counts();
                subset().into_iter().for_each(|position| counts[position] -= 1);
                subset_with(counts).collect()
            };
            let is_balanced = |sum| elements.tolerance().contains(sum);
            let is_complement_balanced =
                candidate.has_mirror && is_balanced(elements.total() - sum);
            let both = [is_balanced(sum).then(subset), is_complement_balanced.then(complement)];
            for found in both.iter().flatten().filter(|found| elements.spans_both_sides(found)) {
                visit(found, ticker)?;
            }
        }
        Ok(())
    }
}

impl<'a> Pass<'a> for ClassPass<'a> {
    fn slices(&self) -> Tasks {
        let classes @ Classes { plan, .. } = &self.shared.0;
        let count = (plan.class_count() as usize).div_ceil(self.per_slice);
        Tasks { count, bytes_per_thread: plan.bytes_per_thread(), heavy: classes.is_heavy() }
    }

    fn search(
        &self,
        slice: usize,
        scratch: &mut Scratch,
        ticker: &mut Ticker,
        visit: &mut Visitor,
    ) -> Flow {
        let (Classes { plan, simd, .. }, halves) = &*self.shared;
        let decide = &mut |found: Candidate, ticker: &mut Ticker| self.decide(found, ticker, visit);
        for index in (0..plan.class_count()).skip(slice * self.per_slice).take(self.per_slice) {
            scratch.classes.search(halves, plan, self.first.at(index), *simd, ticker, decide)?;
        }
        Ok(())
    }

    fn excess(&self) -> &Odometer {
        &self.odometer
    }

    fn with_excess(&self, odometer: Odometer) -> SharedPass<'a> {
        Arc::new(Self::new(self.shared.clone(), odometer))
    }

    fn layout(&self) -> String {
        let Classes { division, plan, .. } = &self.shared.0;
        format!("{division:?} {plan:?} {}", self.per_slice)
    }
}
