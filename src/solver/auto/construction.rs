//! Ejection chains as two methods: the first solutions, which come in about the time of a sort, and
//! the repair of any part.

use super::board::Board;
use super::chains::{Balancing, Chains};
use super::method::{BYTES_PER_ELEMENT, Estimate, Grant, Method, STEPS_PER_ELEMENT, least_steps};
use super::neighbourhood::{Job, Repair};

/// Builds once in each order, and then with ever more steps while the score is below the gap.
pub struct Construction;

impl<'a> Method<'a> for Construction {
    type Search = Chains;

    fn estimate(&self, board: &Board) -> Option<Estimate> {
        // A meet in the middle takes the square root of the subsets that there are for each match.
        let steps = 32.0 * (least_steps(board.len) as f64 + (board.rarity / 2.0).exp2());
        (!board.is_wide && board.score() == 0).then_some(Estimate::closing(steps))
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Chains> {
        let orders = [Balancing::AfterPairs, Balancing::First(1), Balancing::Last];
        let steps = least_steps(board.len).max(grant.method_steps / 2);
        let has_use = grant.started < orders.len() as u64 || board.score() < board.gap();
        grant.plan(steps).filter(|()| has_use)?;
        grant.reserve(BYTES_PER_ELEMENT * board.len)?;
        grant.unbroken_steps = (8 * STEPS_PER_ELEMENT * board.len) as u64;
        let job = Job::new(board.elements.clone(), steps, board.resources, &mut grant.random);
        let order = grant.started as usize % orders.len();
        orders.into_iter().nth(order).map(|balancing| Chains::new(job, balancing))
    }
}

impl Repair for Chains {
    fn estimate(board: &Board) -> Option<Estimate> {
        (!board.is_wide).then(|| Estimate::of_gap(1.0, 8.0, board))
    }

    /// Frees some of the most wasteful matches or all, and at times looks for another unmatched
    /// set.
    fn new(mut job: Job) -> Self {
        let Job { elements, matches, random, unmatched_set, is_sample, .. } = &mut job;
        let unmatched = elements.without(&*matches).group();
        let is_balanced = unmatched.is_empty() && elements.epsilon == 0;
        let balancing = match (random.below(8), unmatched_set.take()) {
            _ if *is_sample => Balancing::Last,
            (order, _) if order >= 4 || is_balanced => Balancing::Given(unmatched),
            (0, _) => Balancing::AfterPairs,
            (1, _) => Balancing::Last,
            (2, Some(set)) => Balancing::Given(set),
            _ => Balancing::First((elements.len() as f64 / 2.0).powf(random.unit()) as usize),
        };
        let freed = (matches.len() as f64).powf(1.2 * random.unit()) as usize + 1;
        matches.drain(..freed.min(matches.len()));
        Self::new(job, balancing)
    }
}
