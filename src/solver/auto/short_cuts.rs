//! Cuts short matches off a long one.
//!
//! Where they are rare, as among wide amounts, only a look at all its elements together finds them.
//! So the threads share that look by shards, and the pieces that are still there when a shard ends
//! are cut. Sizes compete for the steps by what they have gained. It lowers no bound.

use std::ops::Range;

use super::board::Board;
use super::method::{BYTES_PER_ELEMENT, Grant, Method, STEPS_PER_ELEMENT, Search, Work};
use super::neighbourhood::SMALLEST_PART;
use super::sweep::{self, Listed};
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::best_known::BestKnown;
use crate::solver::elements::{Elements, Group};

const SIZES: Range<usize> = 2..9;

/// What the matches of one size have cost and brought.
#[derive(Clone, Copy, Default)]
struct Record {
    /// Where the next shard starts.
    place: f64,
    /// Shards are widened by this factor, since their cost is hard to foresee.
    widening: f64,
    steps: f64,
    cuts: f64,
}

#[derive(Default)]
pub struct ShortCuts([Record; SIZES.end]);

impl<'a> Method<'a> for ShortCuts {
    type Search = Shard<'a>;

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Shard<'a>> {
        let group = board.incumbent.matches().next()?;
        let len = Some(group.len()).filter(|&len| len as f64 > SMALLEST_PART)?;
        grant.reserve(BYTES_PER_ELEMENT * len)?;
        let steps = sweep::shard_steps(len);
        grant.plan(steps as u64)?;
        grant.unbroken_steps = steps as u64;
        // A longer match is worth as much, but takes more elements from the others.
        let price = |&size: &usize| {
            (self.0[size].steps + steps) / (self.0[size].cuts / (size as f64).exp2() + 0.01)
        };
        let size = SIZES.min_by(|x, y| price(x).total_cmp(&price(y)))?;
        let is_affordable = |&len: &usize| sweep::least_shard_steps(len, size) <= steps;
        let sample_len =
            std::iter::successors(Some(len), |len| Some(len * 7 / 8)).find(is_affordable)?;
        let record = &mut self.0[size];
        let start = record.place;
        record.widening = record.widening.max(1.0);
        let end = (start + record.widening * steps / sweep::steps(sample_len, size)).min(1.0);
        record.place = end.fract();
        record.steps += steps;
        Some(Shard {
            all: board.elements,
            group: group.clone(),
            sample_len,
            size,
            stretch: start..end,
            steps,
            memory: board.resources.memory,
            random: Random::new(grant.random.bits()),
            pieces: Vec::new(),
            spent: 0.0,
        })
    }

    fn review(&mut self, shard: &mut Shard<'a>, _: Work, board: &mut Board<'a>) -> bool {
        let cuts = board.incumbent.cut(0, &shard.pieces);
        let record = &mut self.0[shard.size];
        record.steps += shard.spent - shard.steps;
        record.widening = (record.widening * (shard.steps / shard.spent).sqrt()).min(16.0);
        // The past fades, since the cuts of one size run out.
        record.cuts = 0.8 * record.cuts + cuts as f64;
        record.steps -= 0.2 * record.steps.min(shard.steps * record.cuts);
        false
    }
}

pub struct Shard<'a> {
    all: &'a Elements,
    group: Group,
    /// How many of the group it looks at.
    sample_len: usize,
    size: usize,
    stretch: Range<f64>,
    /// Those that it is expected to take, and those that it has.
    steps: f64,
    spent: f64,
    memory: usize,
    random: Random,
    /// Disjoint matches.
    pieces: Vec<Group>,
}

impl Search for Shard<'_> {
    fn step(&mut self, _: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        ticker.spend(STEPS_PER_ELEMENT * self.group.len())?;
        if self.sample_len < self.group.len() {
            self.random.shuffle(&mut self.group);
            self.group.truncate(self.sample_len);
        }
        let elements = self.all.only([&self.group]);
        let mut listed = Listed::new(self.size, &mut self.random);
        listed.add(&elements, self.stretch.clone(), self.steps, self.memory, ticker)?;
        self.pieces = listed.take_disjoint(&elements, &mut self.random, ticker)?;
        self.spent = ticker.steps() as f64;
        Ok(Work::Done)
    }
}
