//! A repair for wide amounts, whose matches are countless but long.
//!
//! It puts a smaller unmatched set aside, or joins the longest matches, and then cuts one match
//! after another off the whole. A tree of lists finds each, and lattice reduction the last cuts,
//! which are rare. It only offers solutions, and lowers no bound.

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
        let points = 4.0 * board.elements.scoring.largest_step() as f64;
        Self::table_bytes(board).map(|_| Estimate { points, steps: 4.0 * FEWEST_STEPS })
    }

    /// It ends by itself. These are the steps for one subset.
    fn allowance(_: u64, grant: &mut Grant) -> u64 {
        FEWEST_STEPS.max(grant.method_steps as f64 / 4.0 / 8f64.powf(grant.random.unit())) as u64
    }

    fn new(Job { elements, mut matches, steps, resources, mut random, .. }: Job) -> Self {
        matches.sort_by_key(Vec::len);
        let unmatched = elements.len() - matches.iter().map(Vec::len).sum::<usize>();
        let starts_afresh =
            matches.is_empty() || random.below(unmatched + matches.len()) < unmatched;
        // So many of the longest are joined, and now and then more.
        let is_one_far_longer =
            !matches!(&matches[..], [.., next, last] if last.len() < 4 * next.len());
        let joined = if is_one_far_longer && random.below(4) > 0 {
            1
        } else {
            (2.0 / random.unit()) as usize
        };
        let kept = if starts_afresh {
            // Matches that are far shorter than the longest are no chance finds.
            let longest = matches.last().map_or(0, Vec::len);
            matches.partition_point(|group| 3 * group.len() < longest && group.len() < 8)
        } else {
            matches.len().saturating_sub(joined)
        };
        let freed = matches.split_off(kept);
        Self {
            whole: if starts_afresh {
                elements.without(&matches).matchable()
            } else {
                elements.only(&freed)
            },
            groups: matches,
            to_beat: Some(if starts_afresh { unmatched } else { 0 }),
            attempt: None,
            steps: steps as f64,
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
        let steps = if goal == Goal::Cut { self.steps } else { 2.0 * self.steps };
        let budget = Budget { steps, memory: self.resources.memory };
        let finder = ListFinder::new(&question, least_size, budget, &mut self.random, ticker)?;
        Ok(finder.map(|finder| Attempt {
            goal,
            steps_left: (PATIENCE * finder.expected_steps) as u64,
            next_size: Some(finder.size + 1),
            finder: Box::new(finder),
        }))
    }

    fn by_lattice(&mut self) -> Option<Attempt> {
        let question = Question::new(&self.whole, Goal::Cut)?;
        let is_likely = log_expected_matches(&self.whole.terms, self.whole.epsilon) > -PATIENCE;
        let expected = wide::lattice_steps(&self.whole);
        let steps_left = (PATIENCE * expected).min(exhaustive::steps(&self.whole)) as u64;
        let random = Random::new(self.random.bits());
        let finder = Box::new(LatticeFinder::new(question, self.resources.simd, random));
        let attempt = Attempt { goal: Goal::Cut, finder, steps_left, next_size: None };
        (is_likely && expected <= PATIENCE * self.steps).then_some(attempt)
    }

    /// Starts to look for the next cut, unless none is in reach.
    fn start_cut(&mut self, least_size: usize, ticker: &mut Ticker) -> Flow<Work> {
        self.attempt = self.by_lists(Goal::Cut, least_size, ticker)?.or_else(|| self.by_lattice());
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
            let next_size = next_size.filter(|_| goal == Goal::Cut);
            return next_size.map_or(Ok(Work::Done), |size| self.start_cut(size, ticker));
        };
        self.whole = self.whole.without([&found]);
        self.groups.extend((goal == Goal::Cut).then_some(found));
        best.offer([&self.groups[..], &[self.whole.group()]].concat());
        self.start_cut(0, ticker)
    }
}
