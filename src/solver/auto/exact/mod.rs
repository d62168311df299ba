//! The exact search, for up to 128 elements: when it runs, and how other methods call it on a part.
//!
//! `tree` says how it searches, and why it misses no solution.

mod listing;
mod node;
mod tree;

use std::sync::Arc;

use super::best_known::BestKnown;
use super::counting::CountBounds;
use super::masks::{MAX_ELEMENTS, Masks};
use super::packing;
use super::proof::Proof;
use super::round::Round;
use super::runner::Formed;
use super::survey::{Resources, Survey};
use super::tuning::{LOG_SMALL, cost, exact as tuning};
use crate::kernel::sum::log_subsets;
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::Phase;
use crate::solver::elements::Elements;
use tree::ExactTree;

/// The seed of a search that wants no variety.
pub const PLAIN_SEED: u64 = 1;

/// On so few subsets it goes first, and usually ends the run.
pub fn is_small(survey: &Survey) -> bool {
    survey.elements.len() <= MAX_ELEMENTS && log_subsets(&survey.elements.terms) <= LOG_SMALL
}

/// It is expected to close any gap on few elements, and the last point on more. Where short matches
/// abound, the relaxation's bound is far stronger.
pub fn leads(round: &Round) -> bool {
    let is_within_reach =
        round.survey.elements.len() <= tuning::PROVABLE_ELEMENTS || round.gap == 1;
    is_within_reach && !round.survey.suits_relaxation
}

pub fn runners_due(round: &Round) -> usize {
    if leads(round) { round.leading() } else { round.occasional() }
}

pub fn settle_small(survey: &mut Survey, best: &mut BestKnown) -> Flow {
    match proof(survey)? {
        Some(mut proof) => proof.descend_counted(best, tuning::SMALL_STEPS, survey.context),
        None => Ok(()),
    }
}

pub fn team<'a>(survey: &'a Survey<'a>) -> Formed<'a> {
    Ok(proof(survey)?.map(|proof| Box::new(proof) as _))
}

/// `None` if there are too many elements.
pub fn proof(survey: &Survey) -> Flow<Option<Proof<ExactTree>>> {
    let Survey { elements, context, counts, resources, .. } = *survey;
    let tree = context.serial(Phase::Exact, |ticker| {
        ExactTree::new(elements, counts, resources, PLAIN_SEED, ticker)
    })?;
    Ok(tree.map(Arc::new).map(Proof::new))
}

/// The best of `elements` above the score `floor`, as far as `steps` can tell. It is still open if
/// they were too few.
pub fn improve(
    elements: &Elements,
    floor: usize,
    steps: u64,
    resources: Resources,
    seed: u64,
    ticker: &mut Ticker,
) -> Flow<BestKnown> {
    ticker.spend(cost::SET_UP_PER_ELEMENT * elements.len())?;
    let counts = CountBounds::new(elements);
    let mut best = BestKnown::new(floor, counts.bound(elements));
    ticker.within(steps, |ticker| {
        if best.is_open()
            && packing::is_sparse(elements)
            && let Some(masks) = Masks::new(elements)
        {
            ticker.within(steps / 2, |ticker| {
                packing::settle(elements, &masks, resources, &mut best, ticker)
            })?;
        }
        if best.is_open()
            && let Some(tree) = ExactTree::new(elements, counts, resources, seed, ticker)?
        {
            Proof::new(Arc::new(tree)).descend(&mut best, steps, ticker)?;
        }
        Ok(())
    })?;
    Ok(best)
}
