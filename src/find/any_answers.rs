//! Answers of any size, from the solver. It finds them among far more and far wider amounts than
//! the search by size, since it need not rule the shorter ones out.

use std::time::{Duration, Instant};

use super::question::{Question, Recipe};
use crate::kernel::position::Position;
use crate::model::amount::Amount;
use crate::model::instance::Instance;
use crate::model::solution::Status;
use crate::solver::options::Options;
use crate::solver::solve;

/// Up to so many different ones, within a time for the first and one for all others. `None` if it
/// is proven that none exists.
pub fn any_answers(
    question: &Question,
    wanted: usize,
    [for_first, for_more]: [Duration; 2],
    given: &Options,
) -> Option<Vec<Recipe>> {
    let mut items = question.items();
    let mut found = Vec::new();
    let mut more_since: Option<Instant> = None;
    while found.len() < wanted {
        let left = more_since
            .map_or(for_first, |since| for_more.min(for_first).saturating_sub(since.elapsed()));
        let options = Options {
            first: true,
            time_limit: Some(left),
            threads: given.threads,
            memory_limit: given.memory_limit,
            cancel: given.cancel.clone(),
            ..Options::default()
        };
        // Amounts that the doubling has made too wide are left to the search by size.
        let Some(solution) = instance(question, &items).and_then(|own| solve(&own, &options).ok())
        else {
            break;
        };
        let Some(answer) = solution.matches.first() else {
            let is_hopeless = solution.status == Status::Maximal && more_since.is_none();
            return (!is_hopeless).then_some(found);
        };
        more_since.get_or_insert_with(Instant::now);
        let mut subset: Vec<Position> = answer.b.iter().map(|&index| items[index]).collect();
        subset.sort_unstable();
        // Without one of its amounts, the next answer must be another.
        items.retain(|&item| item != subset[subset.len() / 2]);
        found.extend(question.sizes.contains(&subset.len()).then(|| question.recipe(&subset)));
    }
    Some(found)
}

/// The target against the `items`. All is doubled where the window has no whole centre.
fn instance(question: &Question, items: &[Position]) -> Option<Instance> {
    let window = question.window;
    let factor = 1 + (window.high - window.low) % 2;
    let whole = |units: i128| Amount::new(units, 0);
    let amounts: Vec<Amount> =
        question.values_of(items).iter().map(|own| whole(factor * own)).collect();
    let target = whole(factor * (window.low + window.high) / 2);
    Instance::new(&[target], &amounts, whole(factor * (window.high - window.low) / 2)).ok()
}
