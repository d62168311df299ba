//! Cuts short matches off a long one, or takes them from the unmatched elements.
//!
//! Where they are rare, as among wide amounts, only a look at all its elements together finds them.
//! So the threads share that look by shards, and the pieces that are still there when a shard ends
//! are cut. Sizes compete for the steps by what they have gained. It lowers no bound.

use std::ops::Range;

use super::board::Board;
use super::method::{BYTES_PER_ELEMENT, Grant, Method, STEPS_PER_ELEMENT, Search, Work};
use super::sweep;
use crate::kernel::position::Position;
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::random::Random;
use crate::solver::best_known::BestKnown;
use crate::solver::elements::{Elements, Group, take_copies};

const SIZES: Range<usize> = 2..9;
/// Fewer elements are the exact search's.
const FEWEST_ELEMENTS: usize = 64;
const FEWEST_STEPS: f64 = 1e6;

/// What the matches of one size have cost and brought.
#[derive(Clone, Copy, Default)]
struct Record {
    /// Where the next shard starts.
    place: f64,
    steps: f64,
    cuts: f64,
}

#[derive(Default)]
pub struct ShortCuts([Record; SIZES.end]);

/// The elements to cut from, and whether they are a match that must stay one.
fn source(board: &mut Board, random: &mut Random) -> (Group, bool) {
    let long = board.incumbent.matches().next().cloned().unwrap_or_default();
    if long.len() < FEWEST_ELEMENTS {
        (board.incumbent.unmatched(board.len, random), false)
    } else {
        (long, true)
    }
}

impl<'a> Method<'a> for ShortCuts {
    type Search = Shard<'a>;

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Shard<'a>> {
        let (group, is_match) = source(board, &mut grant.random);
        let len = Some(group.len()).filter(|&len| len >= FEWEST_ELEMENTS)?;
        grant.reserve(BYTES_PER_ELEMENT * len)?;
        let steps = FEWEST_STEPS.max(3.0 * sweep::least_shard_steps(len, 3));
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
        let end = (start + steps / sweep::steps(sample_len, size)).min(1.0);
        record.place = end.fract();
        record.steps += steps;
        Some(Shard {
            all: board.elements,
            group,
            is_match,
            sample_len,
            size,
            stretch: start..end,
            steps: steps as u64,
            memory: board.resources.memory,
            random: Random::new(grant.random.bits()),
            pieces: Vec::new(),
        })
    }

    fn review(&mut self, shard: &mut Shard<'a>, _: Work, board: &mut Board<'a>) -> bool {
        let pieces = std::mem::take(&mut shard.pieces);
        let cuts = if shard.is_match {
            board.incumbent.cut(0, &pieces)
        } else {
            board.incumbent.add_each(pieces)
        };
        let record = &mut self.0[shard.size];
        // The past fades, since the cuts of one size run out.
        record.cuts = 0.8 * record.cuts + cuts as f64;
        record.steps -= 0.2 * record.steps.min(shard.steps as f64 * record.cuts);
        false
    }
}

pub struct Shard<'a> {
    all: &'a Elements,
    group: Group,
    is_match: bool,
    /// How many of the group it looks at.
    sample_len: usize,
    size: usize,
    stretch: Range<f64>,
    steps: u64,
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
        let mut counts = elements.counts();
        let mut take = |subset: &[Position], _: &mut Ticker| {
            while take_copies(&mut counts, subset) {
                self.pieces.push(elements.group_at(subset));
            }
            // Later matches would mostly overlap these.
            continue_if(2 * self.pieces.len() * self.size < self.sample_len)
        };
        let stretch = self.stretch.clone();
        ticker.within(4 * self.steps, |ticker| {
            sweep::for_each_match(&elements, self.size, stretch, self.memory, ticker, &mut take)
        })?;
        Ok(Work::Done)
    }
}
