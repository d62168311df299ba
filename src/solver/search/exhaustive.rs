//! The exhaustive pass of Algorithm 2: a meet in the middle, in parallel shards.
//!
//! It is repeated for each subset of the excess, so it is complete at any size, given time.

use std::time::Instant;

use super::division::{Division, Odometer};
use crate::kernel::position::Position;
use crate::kernel::sum::{Sum, Window, log_subsets};
use crate::kernel::windows::{Half, Meeting, Pick, Scratch};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::side::Side;
use crate::solver::context::{Context, Phase};
use crate::solver::elements::{Elements, Group};
use crate::solver::parallel::Tasks;

/// Matches of one shard among which the shortest is taken.
const COMPARED: usize = 64;
/// Halves with more subsets than this, as a power of two, are worth several threads at once.
const LOG_HEAVY_HALF: f64 = 25.0;
/// What writing out a subset costs, beside a step for each element.
const DECODE_STEPS: usize = 32;

/// Is shown the matches of each shard, on several threads, and decides when the pass ends.
pub trait Collector: Sync {
    /// What is kept while one shard is searched.
    type Shard: Default;
    type Result: Send;

    /// `found` is in no order. Halting skips the rest of the shard.
    fn visit(&self, shard: &mut Self::Shard, found: &[Position]) -> Flow;

    /// The pass ends at the first shard that has a result.
    fn conclude(&self, shard: Self::Shard) -> Option<Self::Result>;
}

/// Takes the shortest of the first matches of the first shard that has any.
struct FirstShortest;

#[derive(Default)]
struct Shortest {
    compared: usize,
    found: Option<Vec<Position>>,
}

impl Collector for FirstShortest {
    type Shard = Shortest;
    type Result = Vec<Position>;

    fn visit(&self, shortest: &mut Shortest, found: &[Position]) -> Flow {
        if shortest.found.as_ref().is_none_or(|best| found.len() < best.len()) {
            shortest.found = Some(found.to_vec());
        }
        shortest.compared += 1;
        continue_if(shortest.compared < COMPARED)
    }

    fn conclude(&self, shortest: Shortest) -> Option<Vec<Position>> {
        shortest.found
    }
}

/// One match, or proof that there is none.
pub fn find(elements: &Elements, context: &Context) -> Flow<Option<Group>> {
    let found = collect_matches(elements, context, &FirstShortest)?;
    Ok(found.map(|positions| elements.group_at(&positions)))
}

/// A match from the first shards, which are `one_in` so many of all. `None` proves nothing.
pub fn try_first_shards(
    elements: &Elements,
    context: &Context,
    one_in: usize,
) -> Flow<Option<Group>> {
    let found = collect_from_first_shards(elements, context, &FirstShortest, one_in)?;
    Ok(found.map(|positions| elements.group_at(&positions)))
}

/// The result of the first shard that has one. `None` if `collector` was shown every match.
pub fn collect_matches<C: Collector>(
    elements: &Elements,
    context: &Context,
    collector: &C,
) -> Flow<Option<C::Result>> {
    collect_from_first_shards(elements, context, collector, 1)
}

fn collect_from_first_shards<C: Collector>(
    elements: &Elements,
    context: &Context,
    collector: &C,
    one_in: usize,
) -> Flow<Option<C::Result>> {
    if Window::reach(&elements.terms).is_narrow() {
        Pass::<i64>::new(elements, context)?.run(collector, one_in)
    } else {
        Pass::<i128>::new(elements, context)?.run(collector, one_in)
    }
}

struct Pass<'a, S> {
    elements: &'a Elements,
    context: &'a Context<'a>,
    division: Division,
    probes: Half<S>,
    /// With its amounts negated, so that a probe less an entry is the sum of both.
    table: Half<S>,
    heavy: bool,
    /// The shorter side, if the table has nothing of it. Subsets of the longer side alone can
    /// balance in vast numbers, and are then dropped by their probe.
    side_in_probes_only: Option<Side>,
}

impl<'a, S: Sum> Pass<'a, S> {
    fn new(elements: &'a Elements, context: &'a Context) -> Flow<Self> {
        let memory = context.limits.memory / 2;
        let division = Division::new(elements, context.options.split, memory);
        let terms = [division.probes.terms(elements, 1), division.table.terms(elements, -1)];
        let heavy = terms.iter().all(|terms| log_subsets(terms) > LOG_HEAVY_HALF);
        let mut halves = terms.map(|terms| (terms, None));
        context.for_each(&mut halves, heavy, |(terms, half), ticker| {
            *half = Some(context.timed(Phase::Tables, || Half::new(terms, memory, ticker))?);
            Ok(())
        })?;
        let [probes, table] = halves.map(|(_, half)| half.expect("both halves were built"));
        let shorter = elements.shorter_side();
        let side_in_probes_only = (!division.table.has_side(elements, shorter)).then_some(shorter);
        Ok(Self { elements, context, division, probes, table, heavy, side_in_probes_only })
    }

    /// Searches the first shards, which are `one_in` so many of all.
    fn run<C: Collector>(&self, collector: &C, one_in: usize) -> Flow<Option<C::Result>> {
        let excess = &self.division.excess;
        let mut odometer = Odometer::centred(excess, self.elements);
        loop {
            let mut fixed = Vec::new();
            excess.push_taken(&odometer.taken, &mut fixed);
            let wanted = Window::around(-self.elements.sum_at(&fixed), self.elements.epsilon);
            let meeting = self.context.serial(Phase::Tables, |ticker| {
                ticker.spend(excess.digit_count() + 1)?;
                Ok(Meeting::new(&self.probes, &self.table, wanted))
            })?;
            let tasks = Tasks {
                count: meeting.shard_count().div_ceil(one_in),
                bytes_per_thread: Scratch::<S>::BYTES,
                heavy: self.heavy,
            };
            let result = self.context.first_in_order(tasks, |scratch, shard, ticker| {
                self.search_shard(&meeting, shard, &fixed, collector, scratch, ticker)
            })?;
            odometer.advance();
            if result.is_some() || odometer.is_at_start() {
                return Ok(result);
            }
        }
    }

    /// `fixed` are the elements of the excess that every match takes.
    fn search_shard<C: Collector>(
        &self,
        meeting: &Meeting<S>,
        shard: usize,
        fixed: &[Position],
        collector: &C,
        scratch: &mut Scratch<S>,
        ticker: &mut Ticker,
    ) -> Flow<Option<C::Result>> {
        let Self { elements, context, division, .. } = self;
        let started = Instant::now();
        let mut collected = C::Shard::default();
        let mut subset = fixed.to_vec();
        let mut taken = vec![0; division.probes.digit_count().max(division.table.digit_count())];
        let mut show_matches = |probe: Pick<S>, entries: &[Pick<S>], ticker: &mut Ticker| {
            subset.truncate(fixed.len());
            self.probes.decode(probe, &mut taken);
            division.probes.push_taken(&taken, &mut subset);
            ticker.spend(DECODE_STEPS + subset.len())?;
            let lacks = |side| subset.iter().all(|&position| elements.sides[position] != side);
            if self.side_in_probes_only.is_some_and(lacks) {
                return Ok(());
            }
            let probe_len = subset.len();
            for &entry in entries {
                subset.truncate(probe_len);
                self.table.decode(entry, &mut taken);
                division.table.push_taken(&taken, &mut subset);
                if elements.spans_both_sides(&subset) {
                    collector.visit(&mut collected, &subset)?;
                }
                ticker.spend(DECODE_STEPS + subset.len())?;
            }
            Ok(())
        };
        let flow = meeting.search(shard, context.options.simd, scratch, ticker, &mut show_matches);

        let sorting = std::mem::take(&mut scratch.sorting);
        let sweeping = std::mem::take(&mut scratch.sweeping);
        context.add_time(Phase::Sort, sorting);
        context.add_time(Phase::Sweep, sweeping);
        context.add_time(Phase::Sieve, started.elapsed().saturating_sub(sorting + sweeping));
        match collector.conclude(collected) {
            None => flow.map(|()| None),
            result => Ok(result),
        }
    }
}
