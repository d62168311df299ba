//! One window of left weights: the subsets behind it, joined with their partners on exact sums.
//!
//! Joining by sum costs the number of subsets; the paper's nested loops cost their product.

use super::arrangement::Arrangement;
use super::backtrack::{Backtrack, MOST_COLUMNS, Subset, Target};
use super::half::Lens;
use super::tables::{LEFT, RIGHT, Tables};
use crate::kernel::position::Position;
use crate::kernel::sum::{Sum, Window};
use crate::kernel::sum_index::SumIndex;
use crate::model::limits::{Flow, Halt, Ticker, continue_if};

/// Balanced pairs within one list at which a window gives up on its arrangement.
const FLOOD: usize = 1 << 12;
const STEPS_PER_NODE: usize = 8;
const TRIED_PER_STEP: usize = 8;
/// Enough for most windows of a short solve, so that its buffers never grow.
const USUAL_NODES: usize = 40;

/// How far a window is searched.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The nodes of one batch of subsets, and the most matches that are listed.
    pub batch: usize,
    /// Whether to go on from batch to batch until there is a match.
    pub is_thorough: bool,
}

/// What the search of a window has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// All its matches are listed. There may be none.
    Complete,
    /// It holds more than the effort allows. Some of its matches may be listed.
    Crowded,
    /// Balanced subsets of one list alone crowd out the matches.
    Flooded,
}

/// A left and a right subset of the present batches.
#[derive(Clone, Copy)]
pub struct Candidate {
    /// The lower, the better.
    rank: u32,
    subsets: [u32; 2],
}

/// The buffers in which one thread searches windows.
pub struct Join<S> {
    descents: [Backtrack<S>; 2],
    index: SumIndex<S>,
    /// The matches of the last window, best first.
    pub candidates: Vec<Candidate>,
    /// Balanced pairs of the last window that lacked a side.
    one_sided: usize,
}

impl<S: Sum> Default for Join<S> {
    fn default() -> Self {
        Self {
            descents: [LEFT, RIGHT].map(|_| Backtrack::with_capacity(USUAL_NODES)),
            index: SumIndex::new(S::ZERO, USUAL_NODES / 2),
            candidates: Vec::with_capacity(USUAL_NODES),
            one_sided: 0,
        }
    }
}

impl<S: Sum> Join<S> {
    /// The most that a node of [`Effort::batch`] costs.
    pub const BYTES_PER_NODE: usize = 2 * Backtrack::<S>::BYTES_PER_NODE
        + SumIndex::<S>::BYTES_PER_ENTRY
        + 2 * size_of::<Candidate>();

    /// The nodes of the larger of the last two batches.
    pub fn nodes(&self) -> usize {
        self.descents[LEFT].nodes().max(self.descents[RIGHT].nodes())
    }

    /// The classes of the rows that `candidate` uses.
    pub fn positions(&self, tables: &Tables<S>, candidate: Candidate, found: &mut Vec<Position>) {
        found.clear();
        for (half, descent) in self.descents.iter().enumerate() {
            let subset = &descent.subsets[candidate.subsets[half] as usize];
            found.extend(descent.positions(&tables.halves[half], subset));
        }
    }

    /// Lists the matches whose left weight is in `window`.
    pub fn search(
        &mut self,
        tables: &Tables<S>,
        window: &Target,
        effort: Effort,
        ticker: &mut Ticker,
    ) -> Flow<Verdict> {
        self.candidates.clear();
        self.one_sided = 0;
        self.descents.iter_mut().for_each(Backtrack::clear);
        self.descents[LEFT].start(&tables.halves[LEFT], window);
        loop {
            self.fill(tables, LEFT, window, effort.batch, ticker)?;
            let verdict = self.meet_partners(tables, effort, ticker)?;
            let is_last = self.descents[LEFT].is_finished();
            if is_last || verdict != Verdict::Complete || self.should_stop(effort) {
                self.candidates.sort_unstable_by_key(|candidate| candidate.rank);
                let is_cut_short = verdict == Verdict::Complete && !is_last;
                return Ok(if is_cut_short { Verdict::Crowded } else { verdict });
            }
            self.descents[LEFT].next_batch();
        }
    }

    /// Whether a full batch ends the search.
    fn should_stop(&self, effort: Effort) -> bool {
        !effort.is_thorough || !self.candidates.is_empty()
    }

    #[inline(always)]
    fn fill(
        &mut self,
        tables: &Tables<S>,
        half: usize,
        target: &Target,
        batch: usize,
        ticker: &mut Ticker,
    ) -> Flow {
        let descent = &mut self.descents[half];
        let nodes_before = descent.nodes();
        // A subset may have more rows than a batch has nodes.
        let most_nodes = batch + tables.halves[half].rows.len();
        let tried = descent.descend(&tables.halves[half], target, most_nodes);
        if tables.arrangement == Arrangement::ByList {
            descent.subsets.retain(|subset| subset.lens != Lens::default());
        }
        ticker.spend(STEPS_PER_NODE * (1 + descent.nodes() - nodes_before) + tried / TRIED_PER_STEP)
    }

    /// Joins the left batch with all right subsets that could balance one of it.
    #[inline(always)]
    fn meet_partners(
        &mut self,
        tables: &Tables<S>,
        effort: Effort,
        ticker: &mut Ticker,
    ) -> Flow<Verdict> {
        self.descents[RIGHT].clear();
        let Some(partners) = self.index_left_batch(tables) else { return Ok(Verdict::Complete) };
        let mut lightest = partners.low;
        let mut probed = 0;
        while lightest <= partners.high {
            let target = self.partners_from(tables, lightest, partners);
            self.descents[RIGHT].start(&tables.halves[RIGHT], &target);
            loop {
                self.fill(tables, RIGHT, &target, effort.batch, ticker)?;
                match self.probe(tables, probed, effort.batch, ticker) {
                    Err(Halt::Enough) if self.candidates.is_empty() => return Ok(Verdict::Flooded),
                    Err(Halt::Enough) => return Ok(Verdict::Crowded),
                    flow => flow?,
                }
                probed = self.descents[RIGHT].subsets.len();
                if self.descents[RIGHT].is_finished() {
                    break;
                }
                if self.should_stop(effort) {
                    return Ok(Verdict::Crowded);
                }
                self.descents[RIGHT].next_batch();
                probed = 0;
            }
            lightest = target.heaviest + 1;
        }
        Ok(Verdict::Complete)
    }

    /// Returns the right weights that could balance one of the left batch, if there are any.
    #[inline(always)]
    fn index_left_batch(&mut self, tables: &Tables<S>) -> Option<Window> {
        let lefts = &self.descents[LEFT].subsets;
        let mut lightest = lefts.first()?.weight;
        let mut heaviest = lightest;
        self.index.reset(S::narrow(2 * tables.epsilon), lefts.len());
        for (subset, number) in lefts.iter().zip(0..) {
            self.index.insert(subset.weight, number);
            lightest = lightest.min(subset.weight);
            heaviest = heaviest.max(subset.weight);
        }
        let low = lightest.into() + tables.offset - tables.epsilon;
        let high = heaviest.into() + tables.offset + tables.epsilon;
        Window { low, high }.intersect(Window { low: 0, high: tables.halves[RIGHT].total })
    }

    /// As many of the `partners` from `lightest` on as one descent can take.
    #[inline(always)]
    fn partners_from(&self, tables: &Tables<S>, lightest: i128, partners: Window) -> Target {
        let coarseness = tables.coarseness;
        let first_column = lightest >> coarseness;
        let heaviest =
            partners.high.min(((first_column + i128::from(MOST_COLUMNS)) << coarseness) - 1);
        let mut columns = u64::MAX >> (63 - ((heaviest >> coarseness) - first_column));
        let lefts = &self.descents[LEFT].subsets;
        // Many subsets would leave no column out.
        if lefts.len() < MOST_COLUMNS as usize {
            let [to_lowest, to_highest] = [-tables.epsilon, tables.epsilon]
                .map(|error| S::narrow(tables.offset + error - (first_column << coarseness)));
            let bit_of = |weight: S| (weight >> coarseness).clamp(S::ZERO, S::narrow(63)).fold();
            let columns_for = |left: &Subset<S>| {
                u64::MAX << bit_of(left.weight + to_lowest)
                    & u64::MAX >> (63 - bit_of(left.weight + to_highest))
            };
            columns &= lefts.iter().map(columns_for).fold(0, |all, more| all | more);
        }
        Target { lightest, heaviest, columns, coarseness }
    }

    /// Looks up the right batch, from its subset `first` on, among the left one. Halts at
    /// `most` matches, or at a flood.
    #[inline(always)]
    fn probe(
        &mut self,
        tables: &Tables<S>,
        first: usize,
        most: usize,
        ticker: &mut Ticker,
    ) -> Flow {
        let [lefts, rights] = self.descents.each_ref().map(|descent| &descent.subsets);
        let to_lowest_partner = S::narrow(tables.offset + tables.epsilon);
        for (right, right_number) in rights.iter().zip(0..).skip(first) {
            let lowest_partner = right.weight - to_lowest_partner;
            if !self.index.may_hold(lowest_partner) {
                continue;
            }
            let read = self.index.for_each(lowest_partner, |left_number| {
                let lens = lefts[left_number as usize].lens + right.lens;
                if lens.spans_both_sides() {
                    let is_long_better = tables.arrangement == Arrangement::Leftover;
                    let rank = if is_long_better { u32::MAX - lens.total() } else { lens.total() };
                    let subsets = [left_number as u32, right_number];
                    self.candidates.push(Candidate { rank, subsets });
                } else {
                    self.one_sided += 1;
                }
                continue_if(self.candidates.len() < most && self.one_sided < FLOOD)
            })?;
            ticker.spend(read)?;
        }
        Ok(())
    }
}
