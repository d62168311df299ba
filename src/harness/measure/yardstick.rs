//! Fixed pieces of work, timed between the solves, which show how fast the machine was just then.
//!
//! On a shared machine the same solve can take half as long again from one second to the next. The
//! yardsticks slow down with it, so a history can tell the machine from the code. There are three,
//! since a neighbour on the same core may hold up branches, vectors or loads.
//!
//! Stored runs are compared through them, so their work must never change. They share no code with
//! the solvers that could get faster.

use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::harness::runs::ByYardstick;
use crate::model::random::Random;

/// Its 2^12 sums take some tens of microseconds.
const AMOUNTS: usize = 12;
const SUMS: usize = 1 << AMOUNTS;
const HASH_PASSES: usize = 4;
/// They fit the first-level cache.
const LOG_WORDS: u32 = 11;
const VECTOR_PASSES: usize = 16;
const LOOK_UP_PASSES: usize = 8;
const HASH_MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
/// So that they disturb few of a short solve's samples.
const LEAST_PAUSE: Duration = Duration::from_micros(800);

const WORK: ByYardstick<fn(&mut Yardsticks)> =
    [Yardsticks::branch, Yardsticks::compute_in_vectors, Yardsticks::look_up];

pub struct Yardsticks {
    sums: Vec<u64>,
    merged: Vec<u64>,
    tallies: Vec<u32>,
    words: Vec<u64>,
    last_used: Instant,
    /// A solve's time over that of each yardstick right after it.
    ratios: Vec<ByYardstick<f64>>,
}

impl Yardsticks {
    pub fn new() -> Self {
        let mut yardsticks = Self {
            sums: Vec::with_capacity(SUMS),
            merged: Vec::with_capacity(SUMS),
            tallies: vec![0; SUMS],
            words: (0..1 << LOG_WORDS).collect(),
            last_used: Instant::now(),
            ratios: Vec::new(),
        };
        // The first time, their memory is not yet mapped.
        WORK.iter().for_each(|work| work(&mut yardsticks));
        yardsticks
    }

    /// To be called right after a solve that took this `time`.
    pub fn hold_against(&mut self, time: Duration) {
        if self.ratios.is_empty() || self.last_used.elapsed() >= LEAST_PAUSE {
            let ratios = WORK.map(|work| {
                let started = Instant::now();
                work(self);
                time.div_duration_f64(started.elapsed())
            });
            self.ratios.push(ratios);
            self.last_used = Instant::now();
        }
    }

    /// How many of each yardstick a solve takes: the medians.
    pub fn ratios(mut self) -> Option<ByYardstick<f64>> {
        let middle = self.ratios.len() / 2;
        let mut medians = *self.ratios.first()?;
        for (yardstick, median) in medians.iter_mut().enumerate() {
            self.ratios.sort_by(|x, y| x[yardstick].total_cmp(&y[yardstick]));
            *median = self.ratios[middle][yardstick];
        }
        medians.iter().all(|ratio| ratio.is_normal()).then_some(medians)
    }

    /// Lists subset sums in order, and hashes them.
    fn branch(&mut self) {
        let mut random = Random::new(black_box(0));
        self.sums.clear();
        self.sums.push(0);
        for _ in 0..AMOUNTS {
            self.add_amount(random.bits() >> AMOUNTS);
        }
        for _ in 0..HASH_PASSES {
            let multiplier = random.bits() | 1;
            for sum in &self.sums {
                let hash = (sum ^ sum >> 31).wrapping_mul(multiplier);
                self.tallies[(hash >> (u64::BITS as usize - AMOUNTS)) as usize] ^= hash as u32;
            }
        }
        black_box(&mut self.tallies);
    }

    /// Merges the ascending sums with the same sums plus `amount`.
    fn add_amount(&mut self, amount: u64) {
        self.merged.clear();
        let mut without = self.sums.iter().peekable();
        for with in self.sums.iter().map(|sum| sum + amount) {
            while let Some(&smaller) = without.next_if(|&&sum| sum <= with) {
                self.merged.push(smaller);
            }
            self.merged.push(with);
        }
        std::mem::swap(&mut self.sums, &mut self.merged);
    }

    /// Shifts and adds that any processor's vectors can do.
    fn compute_in_vectors(&mut self) {
        for _ in 0..VECTOR_PASSES {
            for word in black_box(&mut self.words[..]) {
                *word = (*word ^ *word >> 3).wrapping_add(*word << 5 | 1);
            }
        }
    }

    /// Tests a bit for each sum, as a filter would.
    fn look_up(&mut self) {
        let bit_for = |sum: &u64| {
            let hash = sum.wrapping_mul(HASH_MULTIPLIER);
            let word = self.words[(hash >> (u64::BITS - LOG_WORDS)) as usize];
            word >> (hash % u64::from(u64::BITS)) & 1
        };
        for _ in 0..LOOK_UP_PASSES {
            black_box(black_box(&self.sums).iter().map(bit_for).sum::<u64>());
        }
    }
}
