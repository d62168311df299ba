//! One run: sets the imbalance aside, makes its passes, and offers what they have come to.

use super::balance::unmatched_set;
use super::moves::Mover;
use super::packing::Packing;
use super::passes::Passes;
use crate::kernel::position::{Position, copies_by_position};
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::auto::method::{STEPS_PER_ELEMENT, Search, Work, least_steps};
use crate::solver::auto::neighbourhood::Job;
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::{Elements, Group};
use crate::solver::search::short::pairs;

/// When the imbalance is set aside.
pub enum Balancing {
    /// As this set.
    Given(Group),
    /// At once, but for so many tolerances, which the matches are to absorb.
    First(usize),
    /// This suits lists in which many elements have a partner, and the others none.
    AfterPairs,
    Last,
}

pub struct Chains {
    /// It keeps those of the job's matches that the unmatched set leaves whole.
    job: Job,
    balancing: Balancing,
    passes: Option<Passes>,
    spent: u64,
    /// The number of matches when a solution was last offered.
    offered: Option<usize>,
}

impl Chains {
    pub fn new(job: Job, balancing: Balancing) -> Self {
        Self { job, balancing, passes: None, spent: 0, offered: None }
    }

    /// The `groups`, with the best matches that it finds among the other `elements`.
    pub fn complete(
        elements: &Elements,
        groups: Vec<Group>,
        resources: Resources,
        random: &mut Random,
        ticker: &mut Ticker,
    ) -> Flow<Vec<Group>> {
        let rest = elements.without(&groups).matchable();
        let steps = least_steps(rest.len());
        let mut chains = Self::new(Job::new(rest, steps, resources, random), Balancing::AfterPairs);
        let mut best = BestKnown::new(0, usize::MAX, elements.scoring);
        while chains.step(&mut best, ticker)? == Work::Remains {}
        Ok([groups, best.groups].concat())
    }

    fn begin(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Passes> {
        let Job { ref elements, ref mut matches, steps, resources, ref mut random, .. } = self.job;
        ticker.spend(STEPS_PER_ELEMENT * elements.len())?;
        let aside = match &mut self.balancing {
            Balancing::Given(set) => Some(std::mem::take(set)),
            Balancing::First(tolerances) => {
                unmatched_set(elements, *tolerances, steps / 2, resources, random, ticker)?
            }
            Balancing::AfterPairs => {
                let rest = elements.without(&*matches);
                unmatched_set(&rest, 1, steps / 2, resources, random, ticker)?
            }
            Balancing::Last => None,
        };
        let inside = elements.without(&aside);
        if best.score == 0 && inside.is_match() {
            best.offer(vec![inside.group()]);
        }
        if matches.is_empty() && inside.epsilon == 0 {
            *matches = pairs(&inside);
        }
        ticker.spend(2 * STEPS_PER_ELEMENT * inside.class_count())?;
        let mut packing = Packing::new(inside);
        for group in std::mem::take(matches) {
            let is_free = |subset: &Vec<Position>| {
                copies_by_position(subset)
                    .all(|(position, copies)| packing.free[position] >= copies)
            };
            if let Some(subset) = packing.elements.subset_of(&group).filter(is_free) {
                packing.add(subset);
            }
        }
        Ok(Passes::new(Mover::new(packing, Random::new(random.bits())), steps))
    }

    /// Offers the matches, with the free elements as one more. If those are none and this is the
    /// end, it balances them afresh together with the unmatched set.
    fn offer(&mut self, is_end: bool, best: &mut BestKnown, ticker: &mut Ticker) -> Flow {
        let Some(Passes { mover: Mover { packing, .. }, .. }) = &self.passes else { return Ok(()) };
        let Job { ref elements, steps, resources, ref mut random, .. } = self.job;
        let is_closed = packing.is_rest_a_match();
        let inside = if is_closed { packing.len } else { elements.len() };
        let is_news = self.offered < Some(packing.match_count());
        if best.scoring.of(inside, packing.match_count() + 1) <= best.score || !(is_news || is_end)
        {
            return Ok(());
        }
        self.offered = Some(packing.match_count());
        let mut groups = packing.groups();
        let mut flow = ticker.spend(STEPS_PER_ELEMENT / 2 * inside);
        if is_closed {
            groups.push(packing.rest().group());
        } else if is_end && flow.is_ok() {
            let rest = elements.without(&groups).matchable();
            let set = unmatched_set(&rest, 1, steps / 2, resources, random, ticker);
            groups.extend(set.iter().flatten().map(|set| rest.without([set]).group()));
            flow = set.map(drop);
        }
        best.offer(groups);
        flow
    }

    fn advance(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let Job { elements, matches, steps, .. } = &mut self.job;
        let has_news = match &mut self.passes {
            Some(passes) => {
                let [a, b] = passes.mover.packing.free_lens;
                if a.min(b) <= 1 || self.spent >= *steps {
                    return self.offer(true, best, ticker).map(|()| Work::Done);
                }
                passes.advance(ticker)?
            }
            // The pairs are a step of their own, since they are the first solution.
            None if self.spent == 0
                && matches.is_empty()
                && matches!(self.balancing, Balancing::AfterPairs | Balancing::Last) =>
            {
                *matches = pairs(elements);
                best.offer(matches.clone());
                return ticker.spend(STEPS_PER_ELEMENT * matches.len()).map(|()| Work::Remains);
            }
            None => {
                self.passes = Some(self.begin(best, ticker)?);
                true
            }
        };
        if has_news {
            self.offer(false, best, ticker)?;
        }
        Ok(Work::Remains)
    }
}

impl Search for Chains {
    fn step(&mut self, best: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let steps_before = ticker.steps();
        let has_begun = self.passes.is_some();
        let work = self.advance(best, ticker);
        // The passes get their steps, however long the unmatched set has taken.
        self.spent += 1 + if has_begun { ticker.steps() - steps_before } else { 0 };
        // Whatever a limit interrupts, the packing is whole.
        if work.is_err() {
            self.offer(false, best, &mut Ticker::unlimited())?;
        }
        work
    }
}
