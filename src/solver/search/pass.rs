//! The exhaustive pass of Algorithm 2 as shards that share nothing, so that any thread may search
//! any of them.

use std::sync::Arc;
use std::time::Duration;

use crate::kernel::k_sum::Visitor;
use crate::kernel::{residues, windows};
use crate::model::limits::{Flow, Ticker};
use crate::solver::parallel::Tasks;

/// One thread's buffers for either kind of pass. Only those that it uses are allocated.
#[derive(Default)]
pub struct Scratch {
    pub(super) narrow: windows::Scratch<i64>,
    pub(super) wide: windows::Scratch<i128>,
    pub(super) classes: residues::Sieve,
}

impl Scratch {
    /// The time spent on sorting and on sweeping since the last call.
    pub(super) fn take_times(&mut self) -> [Duration; 2] {
        let Self { narrow, wide, .. } = self;
        [
            std::mem::take(&mut narrow.sorting) + std::mem::take(&mut wide.sorting),
            std::mem::take(&mut narrow.sweeping) + std::mem::take(&mut wide.sweeping),
        ]
    }
}

pub type SharedPass<'a> = Arc<dyn Pass<'a> + 'a>;

/// Each match is in exactly one shard of a pass or of its sequels.
pub trait Pass<'a>: Send + Sync {
    fn shards(&self) -> Tasks;

    /// Visits the matches of one `shard`, each with its elements in no order.
    ///
    /// Halts with `Halt::TooLarge` if the amounts do not suit this kind of pass.
    fn search(
        &self,
        shard: usize,
        scratch: &mut Scratch,
        ticker: &mut Ticker,
        visit: &mut Visitor,
    ) -> Flow;

    /// The next pass, where not all elements fit the memory of one.
    fn sequel(&self) -> Option<SharedPass<'a>> {
        None
    }
}
