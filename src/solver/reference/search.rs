//! Algorithm 2: a list C, a hash map h, and a loop over the subsets of the shorter list.
//!
//! The longer list is split at `r`. The subset sums of its first part are *listed*, in C, and those
//! of the rest are *hashed*, in h. For each subset of the shorter list and each listed sum, h is
//! asked for the sum that is missing.
//!
//! A subset is an inclusion vector: bit `i` says whether it holds element `i`.

use std::hash::Hash;
use std::ops::Div;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::kernel::sum::Sum;
use crate::model::instance::Instance;
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::side::Side;
use crate::model::solution::Match;
use crate::solver::Outcome;
use crate::solver::context::{Context, Counter, Phase};
use crate::solver::greedy::{FindMatch, Finding, Free};
use crate::solver::problem::greedy_outcome;

/// Ends a chain of subsets with one key.
const END: u32 = u32::MAX;
/// While all magnitudes add up to less than this, sums and their differences fit an `i64`.
const NARROW_TOTAL: i128 = 1 << 60;
/// The subsets of each part of the longer list are numbered in a `u32`, below [`END`].
const MAX_PART_LEN: usize = 31;
/// The subsets of the shorter list are counted in a `u64`.
const MAX_SHORTER_LEN: usize = 63;

#[derive(Clone, Copy)]
struct Element {
    /// Into its own list.
    index: usize,
    value: i128,
}

/// The free elements, in the roles that the algorithm gives them.
struct Parts<'a> {
    shorter_side: Side,
    shorter: &'a [Element],
    listed: &'a [Element],
    hashed: &'a [Element],
}

/// How sums are hashed, so that those within `epsilon` of a sum can be found.
#[derive(Clone, Copy)]
struct Keys<S> {
    epsilon: S,
    /// How far their keys can be from the key of that sum.
    neighbours: &'static [i128],
}

impl<S: Sum + Div<Output = S>> Keys<S> {
    fn new(epsilon: S) -> Self {
        Self { epsilon, neighbours: if epsilon == S::ZERO { &[0] } else { &[-1, 0, 1] } }
    }

    /// Any rounding serves that keeps sums within `epsilon` of each other at most one key apart.
    #[inline(always)]
    fn of(self, sum: S) -> S {
        if self.epsilon == S::ZERO { sum } else { sum / self.epsilon }
    }
}

/// The paper's C and h.
struct Tables<S> {
    listed_sums: Vec<S>,
    hashed_sums: Vec<S>,
    /// For each key, the last hashed subset that has it.
    heads: FxHashMap<S, u32>,
    /// For each hashed subset, the one before it with the same key.
    next: Vec<u32>,
}

struct Finder<'a> {
    instance: &'a Instance,
    context: &'a Context<'a>,
}

/// Algorithm 1, with Algorithm 2 to find each match.
pub fn solve(instance: &Instance, context: &Context) -> Outcome {
    greedy_outcome(instance, context, &mut Finder { instance, context })
}

impl FindMatch for Finder<'_> {
    fn find(&mut self, free: &Free) -> Finding {
        self.context.count(Counter::Rounds, 1);
        let lists = Side::BOTH.map(|side| self.free_elements(free, side));
        let b_is_shorter = lists[Side::B].len() < lists[Side::A].len();
        let shorter_side = if b_is_shorter { Side::B } else { Side::A };
        let shorter = &lists[shorter_side];
        let longer = &lists[shorter_side.other()];
        if shorter.is_empty() {
            return Finding::None;
        }
        // By default the loop has about as many turns as the map has entries.
        let balanced = (longer.len() - shorter.len()) / 2;
        let r = self.context.options.split.unwrap_or(balanced).min(longer.len());
        let (listed, hashed) = longer.split_at(r);
        let parts = Parts { shorter_side, shorter, listed, hashed };

        let magnitudes: i128 = lists.iter().flatten().map(|element| element.value.abs()).sum();
        let result = if magnitudes + self.instance.epsilon < NARROW_TOTAL {
            self.search::<i64>(&parts)
        } else {
            self.search::<i128>(&parts)
        };
        super::finding(result)
    }
}

impl Finder<'_> {
    fn free_elements(&self, free: &Free, side: Side) -> Vec<Element> {
        let units = self.instance.units(side);
        free.indices(side).map(|index| Element { index, value: units[index] }).collect()
    }

    fn search<S: Sum + Hash + Div<Output = S>>(&self, parts: &Parts) -> Flow<Option<Match>> {
        let context = self.context;
        if Tables::<S>::bytes(parts) > context.limits.memory as f64 {
            return Err(Halt::Memory);
        }
        if !parts.can_be_numbered() {
            return Err(Halt::TooLarge);
        }
        let keys = Keys::new(S::narrow(self.instance.epsilon));
        let tables = context.serial(Phase::Tables, |ticker| Tables::new(parts, keys, ticker))?;
        context.serial(Phase::Sweep, |ticker| tables.first_match(parts, keys, ticker))
    }
}

impl Parts<'_> {
    fn can_be_numbered(&self) -> bool {
        self.listed.len() <= MAX_PART_LEN
            && self.hashed.len() <= MAX_PART_LEN
            && self.shorter.len() <= MAX_SHORTER_LEN
    }

    /// The match that an inclusion vector for each part stands for.
    fn to_match(&self, shorter: u64, listed: u64, hashed: u64) -> Match {
        let from_longer = included(self.listed, listed).chain(included(self.hashed, hashed));
        let mut found = Match::new(Vec::new(), Vec::new());
        found.side_mut(self.shorter_side).extend(included(self.shorter, shorter));
        found.side_mut(self.shorter_side.other()).extend(from_longer);
        found
    }
}

impl<S: Sum + Hash + Div<Output = S>> Tables<S> {
    fn bytes(parts: &Parts) -> f64 {
        let subsets = |elements: &[Element]| (elements.len() as f64).exp2();
        // The map has up to twice as many slots as entries, and a control byte for each slot.
        let map_bytes = 2 * (size_of::<(S, u32)>() + 1);
        let bytes_per_hashed = size_of::<S>() + size_of::<u32>() + map_bytes;
        subsets(parts.listed) * size_of::<S>() as f64
            + subsets(parts.hashed) * bytes_per_hashed as f64
    }

    fn new(parts: &Parts, keys: Keys<S>, ticker: &mut Ticker) -> Flow<Self> {
        let listed_sums = subset_sums::<S>(parts.listed, ticker)?;
        let hashed_sums = subset_sums::<S>(parts.hashed, ticker)?;
        let mut heads = FxHashMap::with_capacity_and_hasher(hashed_sums.len(), FxBuildHasher);
        let mut next = Vec::with_capacity(hashed_sums.len());
        for (&sum, subset) in hashed_sums.iter().zip(0..) {
            let previous = heads.insert(keys.of(sum), subset);
            next.push(previous.unwrap_or(END));
            ticker.spend(1)?;
        }
        Ok(Self { listed_sums, hashed_sums, heads, next })
    }

    /// Tries each non-empty subset of the shorter list with each listed subset.
    #[inline(always)]
    fn first_match(
        &self,
        parts: &Parts,
        keys: Keys<S>,
        ticker: &mut Ticker,
    ) -> Flow<Option<Match>> {
        let mut shorter_sum = S::ZERO;
        for step in 1..1u64 << parts.shorter.len() {
            // In Gray-code order, each subset differs from the last by one element.
            let shorter = step ^ (step >> 1);
            let changed = step.trailing_zeros();
            let value = S::narrow(parts.shorter[changed as usize].value);
            let was_added = shorter >> changed & 1 == 1;
            shorter_sum = if was_added { shorter_sum + value } else { shorter_sum - value };
            for (&listed_sum, listed) in self.listed_sums.iter().zip(0..) {
                ticker.spend(1)?;
                let wanted = shorter_sum - listed_sum;
                if let Some(hashed) = self.look_up(wanted, listed, keys, ticker)? {
                    return Ok(Some(parts.to_match(shorter, listed, hashed.into())));
                }
            }
        }
        Ok(None)
    }

    /// A hashed subset whose sum is within the tolerance of `wanted`.
    ///
    /// It is not empty if `listed` is, since a match takes something from the longer list.
    #[inline(always)]
    fn look_up(
        &self,
        wanted: S,
        listed: u64,
        keys: Keys<S>,
        ticker: &mut Ticker,
    ) -> Flow<Option<u32>> {
        let Keys { epsilon, neighbours } = keys;
        let centre = keys.of(wanted);
        for &neighbour in neighbours {
            let key = centre + S::narrow(neighbour);
            let mut hashed = self.heads.get(&key).copied().unwrap_or(END);
            while hashed != END {
                let sum = self.hashed_sums[hashed as usize];
                let is_near = wanted - epsilon <= sum && sum <= wanted + epsilon;
                let is_empty = listed == 0 && hashed == 0;
                if is_near && !is_empty {
                    return Ok(Some(hashed));
                }
                hashed = self.next[hashed as usize];
                ticker.spend(1)?;
            }
        }
        Ok(None)
    }
}

/// The sum of each subset, at the index that is its inclusion vector.
fn subset_sums<S: Sum>(elements: &[Element], ticker: &mut Ticker) -> Flow<Vec<S>> {
    let mut sums = Vec::with_capacity(1 << elements.len());
    sums.push(S::ZERO);
    for &Element { value, .. } in elements {
        for subset in 0..sums.len() {
            sums.push(sums[subset] + S::narrow(value));
            ticker.spend(1)?;
        }
    }
    Ok(sums)
}

/// The indices of the `elements` that `subset` holds.
fn included(elements: &[Element], subset: u64) -> impl Iterator<Item = usize> {
    let held_bits = (0..elements.len()).filter(move |bit| subset >> bit & 1 == 1);
    held_bits.map(|bit| elements[bit].index)
}
