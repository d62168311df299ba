//! Large neighbourhood search (Shaw, 1998): the same program on a part of the instance.
//!
//! The part holds a few matches of the best solution and some unmatched elements, and has a slot
//! for each of those matches or one more. Its program is small enough to be solved in milliseconds,
//! and any gain on it is a gain on the whole. It lowers no bound.

use super::search::{Search, Step};
use super::strategy::Strategy;
use crate::model::instance::Instance;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::model::side::Side;
use crate::model::solution::Match;
use crate::solver::milp::incumbent::Incumbent;
use crate::solver::milp::program::Program;

const NAME: &str = "pumpkin on a part";
/// The elements of a part: at first, and at least.
const FIRST_SIZE: f64 = 14.0;
const SMALLEST_SIZE: f64 = 6.0;
/// What the size gains when a part was searched to its end, and loses when it was not.
const SIZE_CHANGE: f64 = 0.3;
/// A part gets so many unmatched elements even if its matches fill it.
const FEWEST_UNMATCHED: usize = 3;
/// One part in so many takes a first match that is too long for it, so that those get cut too.
const ODDS_OF_OVERFILLING: usize = 4;
/// The steps for a part. Every second part has one more element and twice the steps, every fourth
/// two more, and so on up to `MOST_DOUBLINGS`.
const PART_STEPS: u64 = 10_000_000;
const MOST_DOUBLINGS: u32 = 6;
/// What drawing a part costs, for each element of the instance.
const DRAWING_STEPS: usize = 100;

pub struct PartSearch<'a> {
    instance: &'a Instance,
    size: f64,
    tries: u64,
    random: Random,
}

/// Some elements, and the matches among the others.
struct Part {
    /// Indices into the whole instance.
    elements: Match,
    /// The matches that the elements form at present.
    freed: Vec<Match>,
    kept: Vec<Match>,
}

impl<'a> PartSearch<'a> {
    pub fn new(instance: &'a Instance, seed: u64) -> Self {
        Self { instance, size: FIRST_SIZE, tries: 0, random: Random::named("part", seed) }
    }

    fn unmatched(&self, matches: &[Match]) -> Vec<(Side, usize)> {
        let mut unmatched = Vec::new();
        for side in Side::BOTH {
            let mut is_free = vec![true; self.instance.units(side).len()];
            for &index in matches.iter().flat_map(|found| found.side(side)) {
                is_free[index] = false;
            }
            let free = (0..is_free.len()).filter(|&index| is_free[index]);
            unmatched.extend(free.map(|index| (side, index)));
        }
        unmatched
    }

    /// About `size` elements, of which a random share is unmatched.
    fn draw_part(&mut self, mut matches: Vec<Match>, size: usize) -> Part {
        let mut unmatched = self.unmatched(&matches);
        self.random.shuffle(&mut unmatched);
        self.random.shuffle(&mut matches);
        let room_for_matches = size - unmatched.len().min(self.random.below(size + 1));
        let elements = Match::new(Vec::new(), Vec::new());
        let mut part = Part { elements, freed: Vec::new(), kept: Vec::new() };
        let mut taken = 0;
        for found in matches {
            let len = found.a.len() + found.b.len();
            let may_overfill = taken == 0 && room_for_matches > 0;
            if taken + len <= room_for_matches
                || (may_overfill && self.random.below(ODDS_OF_OVERFILLING) == 0)
            {
                taken += len;
                part.elements.a.extend(&found.a);
                part.elements.b.extend(&found.b);
                part.freed.push(found);
            } else {
                part.kept.push(found);
            }
        }
        unmatched.truncate(size.saturating_sub(taken).max(FEWEST_UNMATCHED));
        for (side, index) in unmatched {
            part.elements.side_mut(side).push(index);
        }
        part
    }

    /// Draws a part of the incumbent, and offers it each solution there that is no worse.
    pub fn search_one(&mut self, incumbent: &Incumbent, ticker: &mut Ticker) -> Flow {
        let all = self.instance.a.len() + self.instance.b.len();
        ticker.spend(DRAWING_STEPS * all)?;
        self.tries += 1;
        let doublings = self.tries.trailing_zeros().min(MOST_DOUBLINGS);
        let part = self.draw_part(incumbent.matches(), self.size as usize + doublings as usize);
        let mut program = Program::new(&part.instance(self.instance));
        program.limit_slots((part.freed.len() + self.random.below(2)).max(1));
        let finished = ticker.within(PART_STEPS << doublings, |ticker| {
            let mut search = Search::new(&program, Strategy::DepthFirst, 0, ticker)?;
            let mut least = program.score(&part.freed).max(1);
            while let Step::Found(found) = search.reach(least, || incumbent.is_settled(), ticker)? {
                if program.score(&found) >= least {
                    least = program.score(&found) + 1;
                    incumbent.offer(NAME, part.joined(&found));
                }
            }
            Ok(())
        })?;
        let change = if finished.is_some() { SIZE_CHANGE } else { -SIZE_CHANGE };
        self.size = (self.size + change).min(all as f64).max(SMALLEST_SIZE);
        Ok(())
    }
}

impl Part {
    fn instance(&self, whole: &Instance) -> Instance {
        let amounts =
            |side| self.elements.side(side).iter().map(|&index| whole.units(side)[index]).collect();
        Instance { a: amounts(Side::A), b: amounts(Side::B), ..*whole }
    }

    /// The kept matches, with those `found` in the part's own instance.
    fn joined(&self, found: &[Match]) -> Vec<Match> {
        let in_whole = |found: &Match| {
            let indices = |side| {
                found.side(side).iter().map(|&index| self.elements.side(side)[index]).collect()
            };
            Match::new(indices(Side::A), indices(Side::B))
        };
        self.kept.iter().cloned().chain(found.iter().map(in_whole)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::solver::context::Context;
    use crate::solver::tests::oracle::{draw_with_matches, optimum};

    #[test]
    fn parts_alone_give_valid_solutions_and_mostly_the_best() {
        let options = Options::default();
        let context = Context::new(&options);
        let mut best_found = 0;
        for seed in 0..30 {
            let instance = draw_with_matches(seed);
            let best = optimum(&instance);
            let program = Program::new(&instance);
            let incumbent = Incumbent::new(&instance, &program, &context);
            incumbent.tighten("the oracle", best as usize);
            let mut parts = PartSearch::new(&instance, seed);
            while parts.tries < 60 && !incumbent.is_settled() {
                parts.search_one(&incumbent, &mut Ticker::unlimited()).unwrap();
            }

            let score = crate::verify(&instance, &incumbent.matches()).unwrap();
            assert_eq!(score, incumbent.score() as u64);
            best_found += usize::from(score == best);
        }
        assert!(best_found >= 27, "{best_found} of 30");
    }
}
