//! Every match of a pool up to some size.

use std::ops::RangeInclusive;

use super::lane::Means;
use crate::kernel::k_sum::for_each_subset;
use crate::model::limits::{Flow, Halt, Ticker};
use crate::solver::pool::Pool;

/// Longer matches are left to the exact search.
const LONGEST: usize = 12;

pub struct Catalog {
    /// For each size from 0, its matches one after another, as positions.
    by_size: Vec<Vec<u32>>,
    /// The most steps that have proved too few for the next size.
    too_few: u64,
}

impl Catalog {
    pub fn new() -> Self {
        Self { by_size: vec![Vec::new(); 2], too_few: 0 }
    }

    /// The size up to which every match is listed.
    pub fn known(&self) -> usize {
        self.by_size.len() - 1
    }

    pub fn of_size(&self, size: usize) -> std::slice::ChunksExact<'_, u32> {
        self.by_size[size].chunks_exact(size)
    }

    pub fn up_to(&self, size: usize) -> impl Iterator<Item = &[u32]> {
        (2..=size.min(self.known())).flat_map(|size| self.of_size(size))
    }

    pub fn count_up_to(&self, size: usize) -> usize {
        (2..=size.min(self.known())).map(|size| self.of_size(size).len()).sum()
    }

    /// Adds whole sizes while `steps` last, until the number of matches reaches `wanted`; never past its end.
    pub fn grow(
        &mut self,
        pool: &Pool,
        wanted: RangeInclusive<usize>,
        steps: u64,
        means: Means,
        ticker: &mut Ticker,
    ) -> Flow {
        if steps <= self.too_few {
            return Ok(());
        }
        let before = ticker.steps();
        let most = (*wanted.end()).min(means.memory / (8 * LONGEST));
        let flow = ticker.within(steps, |ticker| {
            for size in self.known() + 1..=LONGEST.min(pool.len()) {
                if self.count_up_to(size) >= *wanted.start() {
                    break;
                }
                let (mut found, room) =
                    (Vec::new(), most.saturating_sub(self.count_up_to(size)) * size);
                for_each_subset(
                    &pool.terms,
                    size,
                    pool.tolerance(),
                    means.memory,
                    ticker,
                    &mut |subset, _| {
                        if pool.spans_both_sides(subset) {
                            found.extend_from_slice(subset);
                        }
                        if found.len() > room { Err(Halt::Memory) } else { Ok(()) }
                    },
                )?;
                self.by_size.push(found);
            }
            Ok(())
        });
        if ticker.steps() - before >= steps {
            self.too_few = steps;
        }
        flow.map(drop)
    }
}
