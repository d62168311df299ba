//! The exact search as a repair: it frees a few matches of its part at a time, and keeps any
//! equally good way to group their elements.

use std::sync::Arc;

use super::tree::ExactTree;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::auto::all_matches;
use crate::solver::auto::best_known::{BestKnown, score};
use crate::solver::auto::board::Board;
use crate::solver::auto::counting::CountBounds;
use crate::solver::auto::method::{STEPS_PER_ELEMENT, Search, Work};
use crate::solver::auto::neighbourhood::{Job, Repair};
use crate::solver::auto::proof::Walk;
use crate::solver::context::Resources;
use crate::solver::elements::{Elements, Group};

/// The elements that are freed at first, and the steps for them.
const FIRST_SIZE: usize = 24;
const STEPS: u64 = 400_000;

/// The best of `elements` above the score `floor`, as far as `steps` can tell. It is still open if
/// they were too few. Another `seed` finds another of several equally good solutions.
pub fn improve(
    elements: &Elements,
    floor: usize,
    steps: u64,
    resources: Resources,
    seed: u64,
    ticker: &mut Ticker,
) -> Flow<BestKnown> {
    ticker.spend(4 * STEPS_PER_ELEMENT * elements.len())?;
    let counts = CountBounds::new(elements);
    let mut best = BestKnown::new(floor, counts.bound);
    ticker.within(steps, |ticker| {
        if best.is_open() {
            ticker.within(steps / 2, |ticker| {
                all_matches::settle(elements, resources, &mut best, ticker)
            })?;
        }
        if best.is_open()
            && let Some(tree) = ExactTree::new(elements, counts, resources, seed, ticker)?
        {
            let mut walk = Walk::new(Arc::new(tree), best.bound);
            while walk.step(&mut best, ticker)? == Work::Remains {}
        }
        Ok(())
    })?;
    Ok(best)
}

pub struct Regrouping {
    job: Job,
    unmatched: Group,
    /// Elements to free: grows while the exact search finishes, and shrinks when it does not.
    size: usize,
    steps_left: u64,
}

impl Repair for Regrouping {
    fn table_bytes(board: &Board) -> Option<usize> {
        (board.score() > 0).then_some(0)
    }

    fn new(job: Job) -> Self {
        let unmatched = job.elements.without(&job.matches).group();
        Self { unmatched, size: FIRST_SIZE, steps_left: job.steps, job }
    }
}

/// Takes out `matches`, early and long ones more often, until they hold about `size` elements.
fn release(matches: &mut Vec<Group>, size: usize, random: &mut Random) -> Vec<Group> {
    let mut released = Vec::new();
    let mut held = 0;
    for _ in 0..size {
        let early = (matches.len() as f64).powf(random.unit()) as usize;
        let choices = [early.saturating_sub(1), random.below(matches.len())];
        let longer = choices.into_iter().max_by_key(|&index| matches.get(index).map(Vec::len));
        let fits = |&index: &usize| {
            matches.get(index).is_some_and(|group| held + group.len() <= size + size / 8)
        };
        if let Some(index) = longer.filter(fits).filter(|_| held < size) {
            held += matches[index].len();
            released.push(matches.remove(index));
        }
    }
    released
}

impl Search for Regrouping {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let Job { elements, matches, resources, random, .. } = &mut self.job;
        let steps_before = ticker.steps();
        let mut freed = Group::new();
        while freed.len() < self.size / 2 && !self.unmatched.is_empty() {
            freed.push(self.unmatched.swap_remove(random.below(self.unmatched.len())));
        }
        let released = release(matches, self.size - freed.len(), random);
        let part = elements.only(released.iter().chain([&freed]));
        let floor = score(&released).saturating_sub(1);
        ticker.spend(matches.len() + 4 * STEPS_PER_ELEMENT * self.size)?;
        let found = improve(&part.matchable(), floor, STEPS, *resources, random.bits(), ticker)?;
        self.size = if found.is_open() {
            self.size - self.size / 8
        } else {
            self.size + usize::from(random.below(2) == 0)
        }
        .min(100);
        let is_gain = found.score > floor + 1;
        let groups = if found.groups.is_empty() { released } else { found.groups };
        self.unmatched.extend(part.without(&groups).group());
        matches.splice(..0, groups);
        self.steps_left = self.steps_left.saturating_sub(ticker.steps() - steps_before);
        if is_gain || self.steps_left == 0 {
            best.offer(matches.clone());
        }
        Ok(if self.steps_left > 0 { Work::Remains } else { Work::Done })
    }
}
