//! A repair for wide amounts, whose matches are countless but long.
//!
//! It puts a smaller unmatched set aside, or joins the longest matches, and then cuts one match
//! after another off the whole. A tree of lists finds each, and lattice reduction the last cuts,
//! which are rare, and those for which there is no time. It only offers solutions, and lowers no
//! bound.

use super::board::Board;
use super::method::{Estimate, Grant, Search, Work};
use super::neighbourhood::{Job, Repair};
use crate::kernel::lists::Budget;
use crate::kernel::sum::log_expected_matches;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::{Elements, Group};
use crate::solver::search::exhaustive;
use crate::solver::wide::{self, Finder, Goal, LatticeFinder, ListFinder, Question};

/// The least that a subset may be expected to cost.
const FEWEST_STEPS: f64 = 8e6;
/// A search is given up at this many times its expected steps.
const PATIENCE: f64 = 3.0;
/// Among more elements the time runs out before they do, so it hurries after up to so many cuts.
const PLENTY_OF_ELEMENTS: usize = 400;
const MOST_CAREFUL_CUTS: f64 = 32.0;

/// The search for one subset of the whole.
struct Attempt {
    goal: Goal,
    finder: Box<dyn Finder>,
    steps_left: u64,
    /// What a tree of lists tries next, if this one fails.
    next_size: Option<usize>,
}

pub struct LongCuts {
    /// The matches so far, and the elements that are being cut.
    groups: Vec<Group>,
    whole: Elements,
    /// Until the first step: the unmatched elements to beat, if it is to look for fewer.
    to_beat: Option<usize>,
    attempt: Option<Attempt>,
    /// After so many more it turns to lattice reduction, whose cuts are quicker but far longer.
    careful_cuts: usize,
    /// What each subset may be expected to cost.
    steps: f64,
    resources: Resources,
    random: Random,
}

impl Repair for LongCuts {
    fn table_bytes(board: &Board) -> Option<usize> {
        (board.is_wide && board.log_matches > 0.0).then(|| board.table_memory())
    }

    fn estimate(board: &Board) -> Option<Estimate> {
        // A first match takes most of what is unmatched.
        let of_first = board.gap().saturating_sub(board.score()) as f64;
        let points = of_first + MOST_CAREFUL_CUTS * board.elements.scoring.largest_step() as f64;
        let steps = MOST_CAREFUL_CUTS * FEWEST_STEPS;
        Self::table_bytes(board).map(|_| Estimate { points, steps })
    }

    /// It ends by itself. These are the steps for one subset.
    fn allowance(_: u64, grant: &mut Grant) -> u64 {
        (grant.method_steps as f64 / 8f64.powf(grant.random.unit())).max(FEWEST_STEPS) as u64
    }

    fn new(job: Job) -> Self {
        let Job { elements, mut matches, steps, resources, mut random, is_sample, .. } = job;
        matches.sort_by_key(Vec::len);
        let unmatched = elements.len() - matches.iter().map(Vec::len).sum::<usize>();
        let longest = matches.last().map_or(0, Vec::len).max(unmatched);
        let starts_afresh = random.below(unmatched + matches.len() + longest / 64) < unmatched;
        let far_shorter = matches.partition_point(|group| 3 * group.len() < longest);
        let kept = match random.below(4) {
            // Short matches are no chance finds.
            _ if starts_afresh => far_shorter.min(matches.partition_point(|group| group.len() < 8)),
            // A few of the longest are joined, or all that are about as long.
            0 => matches.len().saturating_sub((2.0 / random.unit()) as usize),
            _ => far_shorter,
        };
        let freed = matches.split_off(kept);
        let whole = if starts_afresh { elements.without(&matches) } else { elements.only(&freed) };
        Self {
            whole: whole.matchable(),
            groups: matches,
            to_beat: Some(if starts_afresh && !is_sample { unmatched } else { 0 }),
            attempt: None,
            careful_cuts: MOST_CAREFUL_CUTS.powf(random.unit()) as usize,
            steps: FEWEST_STEPS.max(steps as f64),
            resources,
            random,
        }
    }
}

impl LongCuts {
    fn by_lists(
        &mut self,
        goal: Goal,
        least_size: usize,
        ticker: &mut Ticker,
    ) -> Flow<Option<Attempt>> {
        let Some(question) = Question::new(&self.whole, goal) else { return Ok(None) };
        let steps = if goal == Goal::UnmatchedSet { 2.0 * self.steps } else { self.steps };
        let budget = Budget { steps, memory: self.resources.memory };
        let finder = ListFinder::new(&question, least_size, budget, &mut self.random, ticker)?;
        Ok(finder.map(|finder| Attempt {
            goal,
            steps_left: (PATIENCE * finder.expected_steps) as u64,
            next_size: Some(finder.size + 1),
            finder: Box::new(finder),
        }))
    }

    fn by_lattice(&mut self, goal: Goal) -> Option<Attempt> {
        let is_likely = log_expected_matches(&self.whole.terms, self.whole.epsilon) > -PATIENCE;
        let expected = wide::lattice_steps(&self.whole);
        (is_likely && expected <= PATIENCE * self.steps).then_some(())?;
        let question = Question::new(&self.whole, goal)?;
        let steps_left = (PATIENCE * expected).min(exhaustive::steps(&self.whole)) as u64;
        let random = Random::new(self.random.bits());
        let finder = Box::new(LatticeFinder::new(question, self.resources.simd, random));
        Some(Attempt { goal, finder, steps_left, next_size: None })
    }

    /// Starts to look for the next cut, unless none is in reach.
    fn start_cut(&mut self, least_size: usize, ticker: &mut Ticker) -> Flow<Work> {
        // What is a match must stay one.
        let goal = if self.whole.is_match() { Goal::Cut } else { Goal::Match };
        self.careful_cuts = self.careful_cuts.saturating_sub(1);
        let has_reason = self.whole.len() > PLENTY_OF_ELEMENTS || least_size > 0;
        let is_hurried = has_reason && self.careful_cuts == 0;
        self.attempt = match is_hurried.then(|| self.by_lattice(goal)).flatten() {
            None => self.by_lists(goal, least_size, ticker)?.or_else(|| self.by_lattice(goal)),
            quick => quick,
        };
        Ok(if self.attempt.is_some() { Work::Remains } else { Work::Done })
    }
}

impl Search for LongCuts {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        match self.to_beat.take() {
            Some(0) => return self.start_cut(0, ticker),
            Some(to_beat) => {
                let attempt = self.by_lists(Goal::UnmatchedSet, 0, ticker)?;
                self.attempt = attempt.filter(|attempt| attempt.next_size <= Some(to_beat));
            }
            None => {}
        }
        let Some(attempt) = &mut self.attempt else { return Ok(Work::Done) };
        let steps_before = ticker.steps();
        let found = attempt.finder.step(ticker)?;
        attempt.steps_left = attempt.steps_left.saturating_sub(ticker.steps() - steps_before);
        if found.is_none() && attempt.steps_left > 0 {
            return Ok(Work::Remains);
        }
        let Attempt { goal, next_size, .. } = *attempt;
        self.attempt = None;
        let Some(found) = found else {
            let next_size = next_size.filter(|_| goal != Goal::UnmatchedSet);
            return next_size.map_or(Ok(Work::Done), |size| self.start_cut(size, ticker));
        };
        self.whole = self.whole.without([&found]);
        self.groups.extend((goal != Goal::UnmatchedSet).then_some(found));
        let rest = self.whole.is_match().then(|| self.whole.group());
        best.offer(self.groups.iter().cloned().chain(rest).collect());
        self.start_cut(0, ticker)
    }
}
