//! Algorithm 1 over lattice reduction alone, for benchmarks.
//!
//! Reduction cannot show that no match is left. Once it has failed for as long as an exhaustive
//! pass takes, that pass decides.

use std::time::Duration;

use super::Outcome;
use super::context::{Context, Phase};
use super::elements::{Elements, Group};
use super::problem::Problem;
use super::refutation::refutes;
use super::search::exhaustive;
use super::turns::Dealer;
use super::wide::{self, Finder, Goal, LatticeFinder, Question};
use crate::kernel::lattice;
use crate::model::limits::Flow;
use crate::model::random::Random;

/// Enough for a few restarts on the smallest lists.
const FEWEST_STEPS: u64 = 100_000;
const TURN_STEPS: u64 = 1 << 18;

pub fn solve(problem: &Problem, context: &Context) -> Outcome {
    problem.greedy(context, |elements| {
        if refutes(elements, context)? {
            return Ok(Vec::new());
        }
        // A shard that has saved a place in the exhaustive pass is past its reductions.
        let Context { part, .. } = context;
        let is_past =
            part.is_divided() && part.earlier().is_some_and(|(_, own)| own.place.is_some());
        if !is_past && let Some(found) = race(elements, context)? {
            part.take_all();
            return Ok(vec![found]);
        }
        exhaustive::find(elements, context).map(Vec::from_iter)
    })
}

/// Independent reductions, side by side. The first to find a match, counted in steps, wins.
struct Race<'a> {
    question: Question,
    context: &'a Context<'a>,
    random: Random,
    paused: Vec<LatticeFinder>,
    spent: u64,
    most_steps: u64,
    most_finders: usize,
    found: Option<Group>,
}

struct Turn {
    finder: LatticeFinder,
    steps: u64,
    found: Option<Group>,
}

impl Dealer for Race<'_> {
    type Turn = Turn;

    fn deal(&mut self, under_way: usize) -> Option<(Turn, u64)> {
        let finders = wide::searches_after(self.spent).min(self.most_finders);
        if under_way >= finders || self.spent >= self.most_steps {
            return None;
        }
        let finder = self.paused.pop().unwrap_or_else(|| {
            let random = Random::new(self.random.bits());
            LatticeFinder::new(self.question.clone(), self.context.options.simd, random)
        });
        let steps = TURN_STEPS.min(self.most_steps / finders as u64);
        Some((Turn { finder, steps, found: None }, steps))
    }

    fn name_of(&self, _: &Turn) -> &'static str {
        "lattice"
    }

    fn collect(&mut self, Turn { finder, found, .. }: Turn, steps: u64, time: Duration) -> bool {
        self.context.add_time(Phase::Lattice, time);
        self.context.part.save_if_due(|| Outcome::UNFINISHED);
        self.spent += steps;
        self.paused.push(finder);
        self.found = self.found.take().or(found);
        self.found.is_none()
    }
}

fn race(elements: &Elements, context: &Context) -> Flow<Option<Group>> {
    let Some(question) = Question::new(elements, Goal::Match) else { return Ok(None) };
    log::info!("lattice reduction: runs on {} elements", elements.len());
    let mut race = Race {
        question,
        context,
        random: Random::named("lattice", context.part.seed(context.options.seed)),
        paused: Vec::new(),
        spent: 0,
        most_steps: FEWEST_STEPS
            .max((exhaustive::steps(elements) / context.part.shard().of as f64) as u64),
        most_finders: (context.limits.memory / lattice::bytes(elements.len())).max(1),
        found: None,
    };
    let flow = context.take_turns(&mut race, usize::MAX, |turn, ticker| {
        while ticker.steps() < turn.steps && turn.found.is_none() {
            turn.found = turn.finder.step(ticker)?;
        }
        Ok(())
    });
    if race.found.is_some() { Ok(race.found) } else { flow.map(|()| None) }
}
