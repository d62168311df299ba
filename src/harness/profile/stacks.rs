//! Sampled call stacks, and their folded form: a line `outer;inner;leaf COUNT` for each.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::model::text::printable;

const HOTTEST_SHOWN: usize = 8;

#[derive(Clone, Default)]
pub struct Stacks {
    /// For each stack, outermost frame first.
    pub(super) samples: BTreeMap<Vec<String>, u64>,
}

#[derive(Debug, thiserror::Error)]
pub enum FoldedError {
    #[error("line {number} is not a folded stack and its count")]
    BadLine { number: usize },
    #[error("it holds no samples")]
    NoSamples,
}

impl Stacks {
    pub fn parse(folded: &str) -> Result<Self, FoldedError> {
        let mut stacks = Self::default();
        for (line, number) in folded.lines().zip(1..) {
            if line.trim().is_empty() {
                continue;
            }
            let (stack, count) = line.rsplit_once(' ').ok_or(FoldedError::BadLine { number })?;
            let count: u32 = count.parse().or(Err(FoldedError::BadLine { number }))?;
            stacks.add(stack.split(';').map(printable).collect(), count.into());
        }
        if stacks.total() == 0 { Err(FoldedError::NoSamples) } else { Ok(stacks) }
    }

    pub(super) fn add(&mut self, frames: Vec<String>, count: u64) {
        *self.samples.entry(frames).or_default() += count;
    }

    fn total(&self) -> u64 {
        self.samples.values().sum()
    }

    pub fn folded(&self) -> String {
        self.samples
            .iter()
            .map(|(frames, count)| format!("{} {count}\n", frames.join(";")))
            .collect()
    }

    /// The functions with the most samples of their own.
    pub fn hottest(&self) -> String {
        let mut own_samples = BTreeMap::<&str, u64>::new();
        for (frames, count) in &self.samples {
            let leaf = frames.last().map_or("", String::as_str);
            *own_samples.entry(leaf).or_default() += count;
        }
        let mut ranked = Vec::from_iter(own_samples);
        ranked.sort_by_key(|&(_, count)| Reverse(count));
        let total = self.total();
        let mut text = format!("{total} samples");
        for (frame, count) in ranked.into_iter().take(HOTTEST_SHOWN) {
            text += &format!("\n{:5.1}%  {frame}", 100.0 * count as f64 / total as f64);
        }
        text
    }
}
