//! The exact search on a part of the elements, which other methods leave to it.

use std::sync::Arc;

use super::tree::ExactTree;
use crate::model::limits::{Flow, Ticker};
use crate::model::shard::Shard;
use crate::solver::auto::counting::CountBounds;
use crate::solver::auto::method::{STEPS_PER_ELEMENT, Search, Work};
use crate::solver::auto::proof::Walk;
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use crate::solver::packing;

/// The best of `elements` above the score `floor`, as far as `steps` can tell. It is still open if
/// they were too few.
pub fn improve(
    elements: &Elements,
    floor: usize,
    steps: u64,
    resources: Resources,
    ticker: &mut Ticker,
) -> Flow<BestKnown> {
    ticker.spend(4 * STEPS_PER_ELEMENT * elements.len())?;
    let counts = CountBounds::new(elements);
    let mut best = BestKnown::new(floor, counts.bound, elements.scoring);
    ticker.within(steps, |ticker| {
        if best.is_open() {
            ticker.within(steps / 2, |ticker| {
                packing::settle(elements, resources, &mut best, ticker)
            })?;
        }
        if best.is_open()
            && let Some(tree) = ExactTree::new(elements, counts, Shard::WHOLE, resources, ticker)?
        {
            let mut walk = Walk::new(Arc::new(tree), best.bound);
            while walk.step(&mut best, ticker)? == Work::Remains {}
        }
        Ok(())
    })?;
    Ok(best)
}
