//! One match or proof that there is none, by the exhaustive pass on all threads.

use std::time::Instant;

pub use super::cursor::steps;
use super::cursor::{Batch, Setup};
use super::pass::Scratch;
use crate::kernel::position::Position;
use crate::kernel::sum::expected_matches;
use crate::model::limits::{Flow, Halt, Ticker, continue_if};
use crate::solver::context::{Context, Phase, Resources};
use crate::solver::elements::{Elements, Group};
use crate::solver::outcome::Outcome;
use crate::solver::parallel::{Tasks, Team};

/// Matches of one slice among which the shortest is taken.
const COMPARED: usize = 64;
/// With more matches expected, windows go first, for at most this share of their pass and until so
/// many were to be expected. That all but surely finds one, and a shorter one than classes would.
const MOST_EXPECTED_MATCHES: f64 = 300.0;
const LARGEST_TRIED_SHARE: f64 = 1.0 / 32.0;
/// The threads meet after about a quarter of a second's steps for each, and after no fewer slices
/// for each. Only then does a shard know its place.
const BATCH_STEPS: f64 = 5e8;
const FEWEST_SLICES: usize = 8;

/// One match, or none if there is none. A shard looks only through its part.
pub fn find(elements: &Elements, context: &Context) -> Flow<Option<Group>> {
    log::info!("exhaustive pass: runs on {} elements", elements.len());
    // The other half of the memory is left to the threads.
    let resources = Resources { memory: context.limits.memory / 2, simd: context.options.simd };
    let setup = Setup { elements, split: context.options.split, resources, needs_windows: false };
    let in_windows = Setup { needs_windows: true, ..setup };
    let expected = expected_matches(&elements.terms, elements.epsilon);
    let tried_share = LARGEST_TRIED_SHARE.min(MOST_EXPECTED_MATCHES / expected);
    if expected > MOST_EXPECTED_MATCHES
        && !context.part.is_divided()
        && setup.classes(1).is_some()
        && let Some(found) = search(in_windows, tried_share, context)?
    {
        return Ok(Some(found));
    }
    match search(setup, 1.0, context) {
        Err(Halt::TooLarge) => {
            context.part.take_all();
            search(in_windows, 1.0, context)
        }
        settled => settled,
    }
}

/// Searches about this `share` of the passes.
pub(super) fn search(setup: Setup, share: f64, context: &Context) -> Flow<Option<Group>> {
    let Context { part, threads, .. } = context;
    let prepare = |ticker: &mut Ticker| setup.cursor(part, Team::of(context), ticker);
    let mut cursor = context.serial(Phase::Tables, prepare)?;
    // A trial is one batch, and the same on any number of threads.
    let (batch_steps, fewest) = match share {
        1.0 => (BATCH_STEPS * *threads as f64, FEWEST_SLICES * threads),
        _ => (share * steps(setup.elements), 1),
    };
    while let Some(batch) = cursor.take(batch_steps, fewest) {
        context.serial(Phase::Tables, |ticker| ticker.spend(setup.elements.class_count()))?;
        part.reach(|| cursor.place());
        part.save_if_due(|| Outcome::UNFINISHED);
        let found = first_match(&batch, context)?;
        if found.is_some() || share < 1.0 {
            part.take_all();
            return Ok(found.map(|subset| setup.elements.group_at(&subset)));
        }
        cursor.finish(&batch);
    }
    part.reach(|| cursor.place());
    Ok(None)
}

/// The shortest of the first matches of the first slice that has any.
fn first_match(
    Batch { pass, slices, .. }: &Batch,
    context: &Context,
) -> Flow<Option<Vec<Position>>> {
    let slices: Vec<usize> = slices.clone().collect();
    let tasks = Tasks { count: slices.len(), ..pass.slices() };
    context.first_in_order(tasks, |scratch: &mut Scratch, task, ticker| {
        let started = Instant::now();
        let mut shortest: Option<Vec<Position>> = None;
        let mut seen = 0;
        let flow = pass.search(slices[task], scratch, ticker, &mut |found, _: &mut Ticker| {
            if shortest.as_ref().is_none_or(|best| found.len() < best.len()) {
                shortest = Some(found.to_vec());
            }
            seen += 1;
            continue_if(seen < COMPARED)
        });
        let [sorting, sweeping] = scratch.take_times();
        context.add_time(Phase::Sort, sorting);
        context.add_time(Phase::Sweep, sweeping);
        context.add_time(Phase::Sieve, started.elapsed().saturating_sub(sorting + sweeping));
        if shortest.is_some() { Ok(shortest) } else { flow.map(|()| None) }
    })
}
