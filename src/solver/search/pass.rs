//! The exhaustive pass of Algorithm 2 as slices that share nothing, so that any thread or machine
//! may search any of them.

use std::sync::Arc;
use std::time::Duration;

use super::division::Odometer;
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

/// Where not all elements fit the memory, there is a pass for each subset of the excess. Each match
/// is in exactly one slice of one of them.
pub trait Pass<'a>: Send + Sync {
    fn slices(&self) -> Tasks;

    /// Visits the matches of one `slice`, each with its elements in no order.
    ///
    /// Halts with `Halt::TooLarge` if the amounts do not suit this kind of pass.
    fn search(
        &self,
        slice: usize,
        scratch: &mut Scratch,
        ticker: &mut Ticker,
        visit: &mut Visitor,
    ) -> Flow;

    /// Its subset of the excess.
    fn excess(&self) -> &Odometer;

    /// The pass for another one.
    fn with_excess(&self, odometer: Odometer) -> SharedPass<'a>;

    /// All that decides which slice a match is in, in this pass and in all others.
    fn layout(&self) -> String;
}
