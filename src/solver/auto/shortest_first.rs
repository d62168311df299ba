//! A repair that takes all the matches of the least size that fit, and then those of the next, as
//! the `search` solver does. Where matches are rare, listing finds those that no draw would. Chains
//! or long cuts do the rest, once listing has become too dear.

use super::board::Board;
use super::chains::{Balancing, Chains};
use super::long_cuts::LongCuts;
use super::method::{Estimate, STEPS_PER_ELEMENT, Search, Work, least_steps};
use super::neighbourhood::{Job, Repair};
use super::sweep::{self, Listed};
use crate::kernel::overlaps::MAX_SET;
use crate::model::limits::{Flow, Ticker};
use crate::solver::best_known::BestKnown;
use crate::solver::elements::Elements;
use crate::solver::search::short::pairs;
use crate::solver::wide;

/// Listing is worth so many times the steps of drawing.
const PATIENCE: u64 = 32;
/// A size with too many matches to list is tried again if it gave one for so many elements.
const MOST_ELEMENTS_PER_MATCH: usize = 64;

pub struct ShortestFirst {
    job: Job,
    /// The job's elements without its matches.
    rest: Elements,
    /// The matches of the present size so far, and where its next shard starts.
    listed: Listed,
    place: f64,
    completion: Option<Box<dyn Search>>,
}

impl Repair for ShortestFirst {
    fn table_bytes(board: &Board) -> Option<usize> {
        // Its rest may suit long cuts even where all elements do not.
        (board.score() > 0).then_some(board.resources.memory)
    }

    fn estimate(board: &Board) -> Option<Estimate> {
        let share = if board.is_wide { 0.02 } else { 0.2 };
        (board.score() > 0).then(|| Estimate::of_gap(share, 8.0, board))
    }

    /// One in three frees all matches.
    fn new(mut job: Job) -> Self {
        let kept = (job.matches.len() as f64 * (1.5 * job.random.unit() - 0.5)) as usize;
        job.matches.drain(..job.matches.len() - kept);
        job.matches.extend(pairs(&job.elements.without(&job.matches)));
        let rest = job.elements.without(&job.matches);
        Self { listed: Listed::new(3, &mut job.random), job, rest, place: 0.0, completion: None }
    }
}

impl ShortestFirst {
    /// Lists one more shard, and takes matches after a size's last. Returns whether to go on.
    fn list(&mut self, ticker: &mut Ticker) -> Flow<bool> {
        let Self { job, rest, listed, place, .. } = self;
        ticker.spend(STEPS_PER_ELEMENT / 2 * job.elements.len())?;
        let steps = sweep::shard_steps(job.elements.len());
        let all_steps = sweep::steps(rest.class_count(), listed.size);
        let is_in_reach = listed.size < rest.len().min(MAX_SET)
            && sweep::least_shard_steps(rest.class_count(), listed.size) <= steps
            && all_steps <= (PATIENCE * job.steps) as f64;
        if !is_in_reach {
            return Ok(false);
        }
        let end = (*place + steps / all_steps).min(1.0);
        let is_whole = listed.add(rest, *place..end, steps, job.resources.memory, ticker)?;
        *place = if is_whole { end.fract() } else { 0.0 };
        if *place > 0.0 {
            return Ok(true);
        }
        let taken = listed.take_disjoint(rest, &mut job.random, ticker)?;
        listed.size += usize::from(is_whole);
        let goes_on = is_whole || MOST_ELEMENTS_PER_MATCH * taken.len() > rest.len();
        *rest = rest.without(&taken);
        job.matches.extend(taken);
        Ok(goes_on)
    }
}

impl Search for ShortestFirst {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        if let Some(completion) = &mut self.completion {
            return completion.step(best, ticker);
        }
        if !self.list(ticker)? {
            best.offer(self.job.matches.clone());
            let job = Job { steps: least_steps(self.rest.len()), ..self.job.clone() };
            self.completion = Some(match job.is_sample {
                _ if wide::suits(&self.rest) => Box::new(LongCuts::new(job)),
                true => Box::new(Chains::new(job, Balancing::Last)),
                false => Box::new(Chains::new(job, Balancing::AfterPairs)),
            });
        }
        Ok(Work::Remains)
    }
}
