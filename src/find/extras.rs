//! What is asked after the list: which items no answer can do without, and which sums come nearest.

use super::question::{Question, Recipe};
use super::search::first_answer;
use crate::kernel::sum::{Term, Window, total};
use crate::model::limits::{Flow, Ticker};
use crate::solver::options::Options;

/// The terms of which each answer takes all copies, or with repeats any. There is at least one of
/// the `known` answers.
pub fn in_every_answer(
    question: &Question,
    known: &[Recipe],
    options: &Options,
    ticker: &mut Ticker,
) -> Flow<Vec<Term>> {
    let takes_all = |recipe: &Recipe, term: &Term| {
        let place = recipe.terms.binary_search_by_key(&term.value, |own| own.value);
        place.is_ok_and(|place| question.repeats || recipe.terms[place] == *term)
    };
    let mut candidates = question.terms.clone();
    candidates.retain(|term| known.iter().all(|recipe| takes_all(recipe, term)));
    let mut needed = Vec::new();
    while let Some(candidate) = candidates.pop() {
        let mut with_one_less = question.clone();
        with_one_less.terms.retain_mut(|term| {
            if term.value == candidate.value {
                term.count = if question.repeats { 0 } else { term.count - 1 };
            }
            term.count > 0
        });
        match first_answer(&with_one_less, options, ticker)? {
            Some(other) => candidates.retain(|term| takes_all(&other, term)),
            None if question.repeats => needed.push(Term { count: 1, ..candidate }),
            None => needed.push(candidate),
        }
    }
    Ok(needed)
}

#[derive(Clone, Copy)]
pub enum Direction {
    Below,
    Above,
}

/// The subset whose sum is nearest to the window on one side of it, if there is any.
pub fn nearest(
    question: &Question,
    direction: Direction,
    options: &Options,
    ticker: &mut Ticker,
) -> Flow<Option<Recipe>> {
    let Window { low, high } = question.window;
    let reach = Window::reach(&question.terms);
    let (edge, mut farthest) = match direction {
        Direction::Below => (low, low - reach.low),
        Direction::Above => (high, reach.high - high),
    };
    let mut best = None;
    // Only distances above this and up to the farthest are still open.
    let mut ruled_out = 0;
    while ruled_out < farthest {
        // The nearest sum is mostly close, so the distance doubles before the range is halved.
        let tried = (2 * ruled_out).min(ruled_out.midpoint(farthest)).max(ruled_out + 1);
        let window = match direction {
            Direction::Below => Window { low: edge - tried, high: edge - ruled_out - 1 },
            Direction::Above => Window { low: edge + ruled_out + 1, high: edge + tried },
        };
        match first_answer(&Question { window, ..question.clone() }, options, ticker)? {
            Some(found) => {
                farthest = (total(&found.terms) - edge).abs() - 1;
                best = Some(found);
            }
            None => ruled_out = tried,
        }
    }
    Ok(best)
}
