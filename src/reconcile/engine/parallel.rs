//! Work on several threads, with its results in order.

use super::timeline::Timeline;
use crate::model::limits::{Flow, Ticker};
use crate::model::side::Side;
use crate::solver::context::{Context, Phase};

const ITEMS_PER_TASK: usize = 4;
/// Of work as quick as judging a pair, so many pieces make one item.
const QUICK_PER_ITEM: usize = 256;
/// From here on, a thread for each side pays.
const FEWEST_SHARED_ENTRIES: usize = 2000;

/// `work` for each side of the `timeline`, at once if that pays.
pub fn for_both_sides<T: Send>(
    context: &Context,
    timeline: &Timeline,
    work: impl Fn(Side) -> T + Sync,
) -> [T; 2] {
    let mut sides = Side::BOTH.map(|side| (side, None));
    let is_heavy = timeline.entries.len() >= FEWEST_SHARED_ENTRIES;
    let ended = context.for_each(&mut sides, is_heavy, |(side, result), _| {
        *result = Some(work(*side));
        Ok(())
    });
    ended.expect("work that spends no steps cannot be halted");
    sides.map(|(_, result)| result.expect("each side has had its turn"))
}

/// Quick `work` that adds the results of each item, and must be finished even after a limit.
pub fn gather_quickly<I: Sync, T: Send>(
    context: &Context,
    items: &[I],
    work: impl Fn(&I, &mut Vec<T>) + Sync,
) -> Vec<T> {
    let chunks: Vec<&[I]> = items.chunks(QUICK_PER_ITEM).collect();
    let (results, _) = gather(context, &chunks, |chunk, results, _| {
        chunk.iter().for_each(|item| work(item, results));
        Ok(())
    });
    results
}

/// The same for `work` that changes each item.
pub fn change_quickly<I: Send>(context: &Context, items: &mut [I], work: impl Fn(&mut I) + Sync) {
    let mut chunks: Vec<&mut [I]> = items.chunks_mut(ITEMS_PER_TASK * QUICK_PER_ITEM).collect();
    let ended = context.for_each(&mut chunks, false, |chunk, _| {
        chunk.iter_mut().for_each(&work);
        Ok(())
    });
    ended.expect("work that spends no steps cannot be halted");
}

/// What `work` adds for each item, and whether a limit has cut that short.
pub fn gather<I: Sync, T: Send>(
    context: &Context,
    items: &[I],
    work: impl Fn(&I, &mut Vec<T>, &mut Ticker) -> Flow + Sync,
) -> (Vec<T>, Flow) {
    let mut tasks: Vec<(&[I], Vec<T>)> =
        items.chunks(ITEMS_PER_TASK).map(|items| (items, Vec::new())).collect();
    let is_heavy = false;
    let flow = context.for_each(&mut tasks, is_heavy, |(items, results), ticker| {
        context.timed(Phase::Short, || items.iter().try_for_each(|own| work(own, results, ticker)))
    });
    let mut results = Vec::with_capacity(tasks.iter().map(|(_, own)| own.len()).sum());
    results.extend(tasks.into_iter().flat_map(|(_, own)| own));
    (results, flow)
}
