//! The least that this machine needs for a sum of a meet in the middle: to form it from two lists,
//! and to touch one word of a table in the L1 cache that its value picks.
//!
//! It prints the nanoseconds of a cycle, of a sum that is written and of one that is probed.

use std::hint::black_box;
use std::time::Instant;

const LEN: usize = 1 << 11;
const ROUNDS: u32 = 2000;
const TRIES: usize = 50;
/// A multiplication takes three cycles on every x86-64 CPU of today, and setting a bit one.
const CYCLES_OF_THE_CHAIN: f64 = 4.0;

/// The least time of one of the `LEN` steps of a `round`, which is given its number.
fn nanoseconds(mut round: impl FnMut(u32)) -> f64 {
    let mut once = || {
        let started = Instant::now();
        (0..ROUNDS).for_each(|number| round(black_box(number)));
        started.elapsed().as_secs_f64() * 1e9 / f64::from(ROUNDS) / LEN as f64
    };
    (0..TRIES).map(|_| once()).fold(f64::MAX, f64::min)
}

fn main() {
    let scatter = |index| ((index as u64).pow(3).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32;
    let inner: [u32; LEN] = black_box(std::array::from_fn(scatter));
    let mut words = black_box([0u32; LEN]);
    let mut chained = 3u64;
    let chain = nanoseconds(|_| (0..LEN).for_each(|_| chained = chained.wrapping_mul(chained) | 2));
    black_box(chained);
    let written = nanoseconds(|outer| {
        for sum in inner.iter().map(|own| own.wrapping_add(outer)) {
            words[sum as usize % LEN] |= sum;
        }
    });
    let probed = nanoseconds(|outer| {
        let word = |own: &u32| words[own.wrapping_add(outer) as usize % LEN];
        black_box(inner.iter().map(word).fold(0, |all, word| all ^ word));
    });
    println!("{} {written} {probed}", chain / CYCLES_OF_THE_CHAIN);
}
