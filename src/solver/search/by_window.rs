//! The exhaustive pass in windows of sums, which suits any amounts and any tolerance.

use std::sync::Arc;

use super::division::{Division, Odometer};
use super::pass::{Pass, Scratch, SharedPass};
use crate::kernel::k_sum::Visitor;
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::kernel::sum::{Sum, Window, log_subsets};
use crate::kernel::windows::{self, Half, Meeting, Pick, log_half_capacity};
use crate::model::limits::{Flow, Ticker};
use crate::model::side::Side;
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use crate::solver::parallel::{Tasks, Team};

/// Halves with more subsets than this, as a power of two, are worth several threads at once.
const LOG_HEAVY_HALF: f64 = 25.0;
/// What writing out a subset costs, beside a step for each element.
const DECODE_STEPS: usize = 32;

/// `split` is the paper's r. The halves take up to the memory of `resources`.
pub fn pass<'a>(
    elements: &'a Elements,
    split: Option<usize>,
    resources: Resources,
    team: Team,
    ticker: &mut Ticker,
) -> Flow<SharedPass<'a>> {
    let division = Division::new(elements, None, split, log_half_capacity(resources.memory));
    let odometer = Odometer::centred(&division.excess, elements);
    Ok(if Window::reach(&elements.terms).is_narrow() {
        let buffers: Buffers<i64> = |scratch| &mut scratch.narrow;
        Halves::new(elements, division, buffers, resources, team, ticker)?.pass(odometer)
    } else {
        let buffers: Buffers<i128> = |scratch| &mut scratch.wide;
        Halves::new(elements, division, buffers, resources, team, ticker)?.pass(odometer)
    })
}

/// Picks the buffers for sums of the type `S`.
type Buffers<S> = fn(&mut Scratch) -> &mut windows::Scratch<S>;

/// What the passes for all subsets of the excess share.
struct Halves<'a, S> {
    elements: &'a Elements,
    division: Division,
    probes: Arc<Half<S>>,
    /// With its amounts negated, so that a probe less an entry is the sum of both.
    table: Arc<Half<S>>,
    heavy: bool,
    /// The shorter side, if the table has nothing of it. Subsets of the longer side alone can
    /// balance in vast numbers, and are then dropped by their probe.
    side_in_probes_only: Option<Side>,
    buffers: Buffers<S>,
    simd: Simd,
}

impl<'a, S: Sum> Halves<'a, S> {
    fn new(
        elements: &'a Elements,
        division: Division,
        buffers: Buffers<S>,
        Resources { memory, simd }: Resources,
        team: Team,
        ticker: &mut Ticker,
    ) -> Flow<Arc<Self>> {
        let terms = [division.probes.terms(elements, 1), division.table.terms(elements, -1)];
        let heavy = terms.iter().all(|terms| log_subsets(terms) > LOG_HEAVY_HALF);
        let mut halves = terms.map(|terms| (terms, None));
        team.build_tables(&mut halves, heavy, ticker, |(terms, half), ticker| {
            *half = Some(Arc::new(Half::new(terms, memory, ticker)?));
            Ok(())
        })?;
        let [probes, table] = halves.map(|(_, half)| half.expect("both halves were built"));
        let shorter = elements.shorter_side();
        let side_in_probes_only = (!division.table.has_side(elements, shorter)).then_some(shorter);
        let halves =
            Self { elements, division, probes, table, heavy, side_in_probes_only, buffers, simd };
        Ok(Arc::new(halves))
    }

    /// The pass whose matches take the present subset of the `odometer` from the excess.
    fn pass(self: Arc<Self>, odometer: Odometer) -> SharedPass<'a> {
        let mut fixed = Vec::new();
        self.division.excess.push_taken(&odometer.taken, &mut fixed);
        let wanted = Window::around(-self.elements.sum_at(&fixed), self.elements.epsilon);
        let meeting = Meeting::new(self.probes.clone(), self.table.clone(), wanted);
        Arc::new(WindowPass { halves: self, odometer, fixed, meeting })
    }
}

struct WindowPass<'a, S> {
    halves: Arc<Halves<'a, S>>,
    odometer: Odometer,
    /// The elements of the excess that every match takes.
    fixed: Vec<Position>,
    meeting: Meeting<S>,
}

impl<'a, S: Sum> Pass<'a> for WindowPass<'a, S> {
    fn slices(&self) -> Tasks {
        Tasks {
            count: self.meeting.slices().len(),
            bytes_per_thread: windows::Scratch::<S>::BYTES,
            heavy: self.halves.heavy,
        }
    }

    fn search(
        &self,
        slice: usize,
        scratch: &mut Scratch,
        ticker: &mut Ticker,
        visit: &mut Visitor,
    ) -> Flow {
        let Halves {
            elements, division, probes, table, side_in_probes_only, buffers, simd, ..
        } = &*self.halves;
        let mut subset = self.fixed.clone();
        let mut taken = vec![0; division.probes.digit_count().max(division.table.digit_count())];
        let mut show_matches = |probe: Pick<S>, entries: &[Pick<S>], ticker: &mut Ticker| {
            subset.truncate(self.fixed.len());
            probes.decode(probe, &mut taken);
            division.probes.push_taken(&taken, &mut subset);
            ticker.spend(DECODE_STEPS + subset.len())?;
            let lacks = |side| subset.iter().all(|&position| elements.sides[position] != side);
            if side_in_probes_only.is_some_and(lacks) {
                return Ok(());
            }
            let probe_len = subset.len();
            for &entry in entries {
                subset.truncate(probe_len);
                table.decode(entry, &mut taken);
                division.table.push_taken(&taken, &mut subset);
                if elements.spans_both_sides(&subset) {
                    visit(&subset, ticker)?;
                }
                ticker.spend(DECODE_STEPS + subset.len())?;
            }
            Ok(())
        };
        self.meeting.search(slice, *simd, buffers(scratch), ticker, &mut show_matches)
    }

    fn excess(&self) -> &Odometer {
        &self.odometer
    }

    fn with_excess(&self, odometer: Odometer) -> SharedPass<'a> {
        self.halves.clone().pass(odometer)
    }

    fn layout(&self) -> String {
        // The first pass may have no slices, so its own say nothing of those of the others.
        let Halves { division, probes, table, .. } = &*self.halves;
        let outer_terms = [probes.outer_terms(), table.outer_terms()];
        format!("{division:?} {outer_terms:?} {:?}", self.meeting.slices())
    }
}
