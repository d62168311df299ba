//! Large neighbourhood search, after Shaw: free some matches and some unmatched elements, and have
//! another search repair them.
//!
//! On long lists the parts seldom overlap, so they are independent tasks whose gains add up. So are
//! samples of a match that is too long for a part, whose matches are cut off it in the end. An
//! equally good repair is kept too, so the solution wanders until a gain comes into reach.

use std::marker::PhantomData;

use super::board::Board;
use super::counting::CountBounds;
use super::incumbent::{self, Change, Part};
use super::method::{
    BYTES_PER_ELEMENT, Estimate, Grant, Method, STEPS_PER_ELEMENT, Search, Work, least_steps,
};
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::{Elements, Group};

pub const SMALLEST_PART: f64 = 48.0;
/// With every so many passes over all elements, repairs get longer and are more often of them all.
const PASSES_PER_GROWTH: u64 = 32;

/// What a repair is given.
#[derive(Clone)]
pub struct Job {
    pub elements: Elements,
    /// How they are matched now, the most wasteful matches first.
    pub matches: Vec<Group>,
    /// A smallest unmatched set of these elements, if one is known.
    pub unmatched_set: Option<Group>,
    /// Whether they are a sample of one long match, so that those left over need not balance.
    pub is_sample: bool,
    pub steps: u64,
    pub resources: Resources,
    pub random: Random,
}

impl Job {
    /// For `elements` without any match so far.
    pub fn new(elements: Elements, steps: u64, resources: Resources, random: &mut Random) -> Self {
        let random = Random::new(random.bits());
        let (matches, unmatched_set, is_sample) = Default::default();
        Self { elements, matches, unmatched_set, is_sample, steps, resources, random }
    }
}

/// A search that can start from any part of a solution, and ends after about the steps of its job.
pub trait Repair: Search + Sized {
    /// The bytes of tables that it would hold beside the elements. `None` if it has no use here.
    fn table_bytes(board: &Board) -> Option<usize> {
        (board.score() > 0).then_some(0)
    }

    fn estimate(board: &Board) -> Option<Estimate>;

    /// The steps for a part on which the `least` are worth spending.
    fn allowance(least: u64, grant: &mut Grant) -> u64 {
        grant.allowance(least).min(grant.method_steps.max(least))
    }

    fn new(job: Job) -> Self;
}

/// The method that has parts repaired by an `R`.
pub struct Neighbourhoods<R>(PhantomData<R>);

impl<R> Default for Neighbourhoods<R> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<'a, R: Repair + 'a> Method<'a> for Neighbourhoods<R> {
    type Search = Neighbourhood<'a, R>;

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        R::estimate(board)
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Self::Search> {
        let table_bytes = R::table_bytes(board)?;
        let growth = 1 + grant.method_steps / (PASSES_PER_GROWTH * least_steps(board.len));
        // Each scale is as likely, up to all elements. The first part is all of them, and so is
        // each part while there is no match.
        let scales = ((2.0 * growth as f64).powi(2) * board.len as f64 / SMALLEST_PART).max(1.0);
        let scale =
            if board.score() == 0 || grant.started == 0 { 1.0 } else { grant.random.unit() };
        let affordable = grant.free.saturating_sub(table_bytes) / BYTES_PER_ELEMENT;
        let size = ((SMALLEST_PART * scales.powf(scale)) as usize).min(board.len).min(affordable);
        grant.reserve(table_bytes + BYTES_PER_ELEMENT * size.max(2))?;
        let steps = R::allowance(growth * least_steps(size), grant);
        grant.plan(steps)?;
        let is_whole = size == board.len;
        let part = board.incumbent.sample(size, &mut grant.random).unwrap_or_else(|| {
            let most_unmatched = if is_whole { size } else { size / 2 };
            let unmatched = board.incumbent.unmatched(most_unmatched, &mut grant.random);
            let room = if is_whole { usize::MAX / 4 } else { size - unmatched.len() };
            board.incumbent.part(room, unmatched, &mut grant.random)
        });
        let sets = &board.unmatched_sets;
        let set = sets.get(grant.random.below(sets.len())).filter(|_| is_whole);
        let resources =
            Resources { memory: table_bytes.max(board.resources.memory), ..board.resources };
        let mut job = Job::new(board.elements.emptied(0), steps, resources, &mut grant.random);
        job.is_sample = part.is_sample;
        job.unmatched_set = set.map(|set| board.elements.group_at(set));
        Some(Neighbourhood {
            all: board.elements,
            part,
            job: Some(job),
            repair: None,
            is_whole,
            is_current: true,
            change: None,
        })
    }

    fn review(&mut self, search: &mut Self::Search, work: Work, board: &mut Board<'a>) -> bool {
        let part = &mut search.part;
        if let Some((_, own)) = search.repair.take_if(|_| part.is_sample && work != Work::Remains) {
            board.incumbent.cut(0, &own.groups);
        } else if let Some((change, matches)) = search.change.take() {
            search.is_current &= change.is_some_and(|change| board.incumbent.apply(part, change));
            // A repair of everything does not depend on what the others have changed.
            board.incumbent.offer(matches);
        }
        let goes_on = (search.is_current || search.is_whole) && work == Work::Remains;
        if !goes_on {
            board.incumbent.release(part);
        }
        goes_on
    }
}

pub struct Neighbourhood<'a, R> {
    all: &'a Elements,
    part: Part,
    /// Until the first step, which gathers its elements and starts the repair.
    job: Option<Job>,
    /// With what it knows of the part.
    repair: Option<(R, BestKnown)>,
    is_whole: bool,
    /// Whether the part is still as it is in the solution.
    is_current: bool,
    /// Its news: a change if it is current, and all matches if it is whole.
    change: Option<(Option<Change>, Vec<Group>)>,
}

impl<R: Repair> Search for Neighbourhood<'_, R> {
    fn step(&mut self, _: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let Part { matches, unmatched, .. } = &self.part;
        if let Some(job) = self.job.take() {
            let elements = self.all.only(matches.iter().chain([unmatched])).matchable();
            ticker.spend(4 * STEPS_PER_ELEMENT * (incumbent::size(matches) + unmatched.len()))?;
            let bound = CountBounds::new(&elements).bound;
            let score = elements.scoring.of_groups(matches);
            // One point less lets an equally good repair through.
            let own = BestKnown::new(score.saturating_sub(1), bound, elements.scoring);
            let start = || (R::new(Job { elements, matches: matches.clone(), ..job }), own);
            self.repair = (score < bound).then(start);
        }
        let Some((repair, own)) = &mut self.repair else { return Ok(Work::Done) };
        let work = repair.step(own, ticker);
        if !own.groups.is_empty() && !self.part.is_sample {
            let matches = std::mem::take(&mut own.groups);
            let steps = STEPS_PER_ELEMENT * incumbent::size(&matches);
            let all = if self.is_whole { matches.clone() } else { Vec::new() };
            self.change = Some((self.is_current.then(|| self.part.change_to(matches)), all));
            ticker.spend(steps)?;
        }
        if own.is_open() { work } else { work.map(|_| Work::Done) }
    }
}
