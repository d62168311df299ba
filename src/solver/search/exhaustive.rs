//! One match or proof that there is none, by the exhaustive pass on all threads.

use std::time::Instant;

use super::by_residue::Classes;
use super::by_window;
use super::pass::{Scratch, SharedPass};
use crate::kernel::position::Position;
use crate::kernel::sum::{expected_matches, log_subsets};
use crate::model::limits::{Flow, Halt, Ticker, continue_if};
use crate::solver::context::{Context, Phase, Resources};
use crate::solver::elements::{Elements, Group};
use crate::solver::parallel::{Tasks, Team};

/// What a pass costs for each subset of a half.
const STEPS_PER_HALF_SUBSET: f64 = 3.0;
/// Matches of one shard of windows among which the shortest is taken.
const COMPARED: usize = 64;
/// With more matches expected, windows go first through one shard in so many. That all but surely
/// finds one, and a shorter one than classes would.
const MOST_EXPECTED_MATCHES: f64 = 300.0;
const SHARDS_FOR_EACH_TRIED: usize = 32;

/// Roughly what [`find`] costs if there is no match.
pub fn steps(elements: &Elements) -> f64 {
    STEPS_PER_HALF_SUBSET * (log_subsets(&elements.terms) / 2.0).exp2()
}

/// One match, or none if there is none.
pub fn find(elements: &Elements, context: &Context) -> Flow<Option<Group>> {
    log::info!("exhaustive pass: runs on {} elements", elements.len());
    if let Some(classes) = Classes::new(elements, context.options.split, for_halves(context)) {
        if expected_matches(&elements.terms, 0) > MOST_EXPECTED_MATCHES
            && let Some(found) = find_in_windows(elements, SHARDS_FOR_EACH_TRIED, context)?
        {
            return Ok(Some(found));
        }
        match find_in_classes(elements, classes, context) {
            Err(Halt::TooLarge) => {}
            settled => return settled,
        }
    }
    find_in_windows(elements, 1, context)
}

/// The other half of the memory is left to the threads.
fn for_halves(context: &Context) -> Resources {
    Resources { memory: context.limits.memory / 2, simd: context.options.simd }
}

fn find_in_classes(
    elements: &Elements,
    classes: Classes,
    context: &Context,
) -> Flow<Option<Group>> {
    let pass = context.serial(Phase::Tables, |ticker| classes.pass(Team::of(context), ticker))?;
    let found = first_match(&pass, pass.shards(), 1, context)?;
    Ok(found.map(|subset| elements.group_at(&subset)))
}

/// Searches the first shards, which are `one_in` so many of all.
pub fn find_in_windows(
    elements: &Elements,
    one_in: usize,
    context: &Context,
) -> Flow<Option<Group>> {
    let mut next = Some(context.serial(Phase::Tables, |ticker| {
        let team = Team::of(context);
        by_window::pass(elements, context.options.split, for_halves(context), team, ticker)
    })?);
    while let Some(pass) = next {
        let shards = Tasks { count: pass.shards().count.div_ceil(one_in), ..pass.shards() };
        if let Some(subset) = first_match(&pass, shards, COMPARED, context)? {
            return Ok(Some(elements.group_at(&subset)));
        }
        next = context.serial(Phase::Tables, |ticker| {
            ticker.spend(elements.class_count()).map(|()| pass.sequel())
        })?;
    }
    Ok(None)
}

/// The shortest of the first matches, so many `compared`, of the first of the `shards` that has
/// any.
fn first_match(
    pass: &SharedPass,
    shards: Tasks,
    compared: usize,
    context: &Context,
) -> Flow<Option<Vec<Position>>> {
    context.first_in_order(shards, |scratch: &mut Scratch, shard, ticker| {
        let started = Instant::now();
        let mut shortest: Option<Vec<Position>> = None;
        let mut seen = 0;
        let flow = pass.search(shard, scratch, ticker, &mut |found, _: &mut Ticker| {
            if shortest.as_ref().is_none_or(|best| found.len() < best.len()) {
                shortest = Some(found.to_vec());
            }
            seen += 1;
            continue_if(seen < compared)
        });
        let [sorting, sweeping] = scratch.take_times();
        context.add_time(Phase::Sort, sorting);
        context.add_time(Phase::Sweep, sweeping);
        context.add_time(Phase::Sieve, started.elapsed().saturating_sub(sorting + sweeping));
        if shortest.is_some() { Ok(shortest) } else { flow.map(|()| None) }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::simd::Simd;
    use crate::solver::problem::Problem;
    use crate::{Instance, Options, generate, verify};

    /// What classes find, unless they do not suit. Checks that a match is one, and that windows
    /// find none if they do not.
    fn checked_answer(instance: &Instance, options: &Options) -> Option<Option<Group>> {
        let problem = Problem::new(instance);
        let context = Context::new(options);
        let classes = Classes::new(&problem.elements, None, for_halves(&context))?;
        let found = find_in_classes(&problem.elements, classes, &context).ok()?;
        verify(instance, &problem.matches(found.as_slice())).unwrap();
        if found.is_none() {
            assert_eq!(find_in_windows(&problem.elements, 1, &context), Ok(None));
        }
        Some(found)
    }

    #[test]
    fn classes_agree_with_windows_and_find_one_match_on_any_path_and_team() {
        let mut matches = 0;
        let mut proofs = 0;
        for seed in 0..60 {
            let config = ["int-15x15-g1e9", "int-8x23-g1e8", "int-16x15-g1e5"][seed as usize % 3];
            let instance = generate(config, seed).unwrap();
            let mut answers = Vec::new();
            for (simd, threads) in Simd::available().into_iter().zip(1..) {
                let options = Options { simd, threads: Some(threads), ..Options::default() };
                answers.extend(checked_answer(&instance, &options));
            }

            assert!(answers.iter().all(|answer| *answer == answers[0]));
            matches += usize::from(matches!(answers.first(), Some(Some(_))));
            proofs += usize::from(matches!(answers.first(), Some(None)));
        }
        assert!(matches >= 25 && proofs >= 10, "{matches} matches, {proofs} proofs");
    }

    #[test]
    fn a_match_that_the_first_windows_miss_is_found() {
        // The sums look dense enough for many matches, but only all elements together are one.
        let mut instance = generate("nomatch-15x15", 0).unwrap();
        let narrow = |units: &mut i128| *units = *units % 64 + 64 * (*units / 64 % 2000);
        instance.a.iter_mut().chain(&mut instance.b).for_each(narrow);
        instance.b.push(instance.a.iter().sum::<i128>() - instance.b.iter().sum::<i128>());
        let problem = Problem::new(&instance);
        assert!(expected_matches(&problem.elements.terms, 0) > MOST_EXPECTED_MATCHES);
        let options = Options::default();
        let context = Context::new(&options);
        let tried = find_in_windows(&problem.elements, SHARDS_FOR_EACH_TRIED, &context);
        assert_eq!(tried, Ok(None));

        let solution =
            crate::solve(&instance, &Options { solver: crate::Solver::Search, ..options });

        assert_eq!(solution.unwrap().matches[0].a.len(), 15);
    }

    #[test]
    fn a_tolerance_is_left_to_windows() {
        let instance = generate("real-15x15-e1e-4", 0).unwrap();

        assert_eq!(checked_answer(&instance, &Options::default()), None);
    }
}
