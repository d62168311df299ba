//! One of several parts of a plan, for running on several machines.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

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
    /// The only shard of a plan that is not split.
    pub const WHOLE: Self = Self { index: 1, of: 1 };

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
