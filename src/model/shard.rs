//! One of several parts of a solve or of a benchmark, for running on several machines.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::random::Random;
use super::score::Score;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub index: usize,
    /// The number of shards.
    pub of: usize,
}

#[derive(Debug, thiserror::Error)]
#[error("expected K/N with K from 1 to N, such as 2/3")]
pub struct NotAShard;

impl Shard {
    /// The only shard of work that is not divided.
    pub const WHOLE: Self = Self { index: 1, of: 1 };

    /// Whether the work with these `keys` is its own. All shards get about equally many.
    pub fn holds(self, keys: &[u128]) -> bool {
        let halves = keys.iter().flat_map(|&key| [key as u64, (key >> u64::BITS) as u64]);
        let hash = halves.fold(0, |hash, half| Random::new(hash ^ half).bits());
        hash % self.of as u64 == self.index as u64 - 1
    }

    pub fn is_in_range(self) -> bool {
        (1..=self.of).contains(&self.index)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.of)
    }
}

impl FromStr for Shard {
    type Err = NotAShard;

    fn from_str(text: &str) -> Result<Self, NotAShard> {
        let (index, of) = text.split_once('/').ok_or(NotAShard)?;
        let number = |digits: &str| digits.parse().or(Err(NotAShard));
        let shard = Self { index: number(index)?, of: number(of)? };
        if shard.is_in_range() { Ok(shard) } else { Err(NotAShard) }
    }
}

/// What the shard of a solve has shown so far. Shards store it, so fields are only ever added.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    /// How far it has come in its part of the exhaustive search.
    pub place: Option<Place>,
    /// All matches of that part before the place, as indices into `a` and `b`. They may overlap.
    pub listed: Vec<[Vec<usize>; 2]>,
    /// No solution scores higher. With a plan, that is shown only for the shard's part of them.
    pub bound: Option<Score>,
    pub bound_plan: Option<String>,
    /// Whether its matches leave no match at all.
    pub is_maximal: bool,
    /// How often it has been resumed.
    pub resumes: u64,
}

/// All of a shard's slices before this one are searched.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    /// Names the way in which the search is cut into slices. Only the parts of one plan fit
    /// together.
    pub plan: String,
    pub pass: u64,
    pub slice: usize,
    /// From 0 to 1.
    pub done: f64,
    pub is_complete: bool,
}
