//! Answers a question by lattice reduction, restarted on the elements in ever new orders.

use super::Finder;
use super::question::{Goal, Question};
use crate::kernel::lattice::{LatticeSearch, MAX_VALUES};
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::elements::Group;

/// Elements stay free until so many answers are expected, as a power of two. More would only slow
/// the reduction. The estimate may be wrong, so each restart adds to it.
const LOG_SURPLUS: f64 = 5.0;
const LOG_SURPLUS_PER_RESTART: f64 = 1.0;
const STEPS_PER_ELEMENT: usize = 32;

pub struct LatticeFinder {
    question: Question,
    /// The present search, and the narrower question that it is for.
    attempt: Option<(LatticeSearch, Question)>,
    restarts: usize,
    simd: Simd,
    random: Random,
}

impl LatticeFinder {
    pub fn new(question: Question, simd: Simd, random: Random) -> Self {
        Self { question, attempt: None, restarts: 0, simd, random }
    }

    /// The question with its elements shuffled, and those settled that the lattice does not need.
    fn narrowed(&mut self) -> Question {
        let mut question = self.question.clone();
        self.random.shuffle(&mut question.free);
        if let Some(index) = certain_element(&question) {
            let position = question.free.swap_remove(index);
            if question.goal != Goal::UnmatchedSet {
                question.take(position);
            }
        }
        let values = question.values();
        let log_surplus = LOG_SURPLUS + LOG_SURPLUS_PER_RESTART * self.restarts as f64;
        let needed = needed_len(&values, question.window.radius(), log_surplus);
        let mut others = question.free.split_off(needed);
        // Sums are densest where half of the free elements are taken. Large amounts go first, so
        // that small ones can make up for them.
        let middle = values[..needed].iter().sum::<i128>() / 2;
        others.sort_by_key(|&position| -question.elements.value_at(position).abs());
        for position in others {
            let missing = question.window.centre() - middle;
            let value = question.elements.value_at(position);
            // Overshooting and coming back would take many.
            let is_short_enough = question.goal == Goal::Match || value.abs() <= missing.abs();
            if is_short_enough && (missing - value).abs() < missing.abs() {
                question.take(position);
            }
        }
        question
    }
}

/// The index of a free element that may be assumed to be in the match: the only one of its side,
/// or for a cut any, since the two pieces can change places.
fn certain_element(question: &Question) -> Option<usize> {
    let elements = &question.elements;
    let lens = elements.side_lens();
    let is_alone = |&position: &Position| lens[elements.sides[position]] == 1;
    match question.goal {
        Goal::Match | Goal::UnmatchedSet => question.free.iter().position(is_alone),
        Goal::Cut => Some(0),
    }
}

/// How many of the first `values` are expected to hold 2^`log_surplus` subsets with a sum within
/// `radius` of their middle.
fn needed_len(values: &[i128], radius: i128, log_surplus: f64) -> usize {
    let most = values.len().min(MAX_VALUES);
    let mut variance = 0.0;
    for (&value, len) in values[..most].iter().zip(1..) {
        variance += (value as f64 / 2.0).powi(2);
        let windows = (std::f64::consts::TAU * variance).sqrt() / (2 * radius + 1) as f64;
        if len as f64 >= windows.max(1.0).log2() + log_surplus {
            return len;
        }
    }
    most
}

impl Finder for LatticeFinder {
    fn step(&mut self, ticker: &mut Ticker) -> Flow<Option<Group>> {
        if let Some((search, question)) = &mut self.attempt
            && !search.is_spent()
        {
            return question.first_answer(|visit| search.step(ticker, visit));
        }
        let question = self.narrowed();
        let search = LatticeSearch::new(question.values(), question.window, self.simd);
        self.attempt = Some((search, question));
        self.restarts += 1;
        ticker.spend(STEPS_PER_ELEMENT * self.question.free.len())?;
        Ok(None)
    }
}
