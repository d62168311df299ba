//! One class: filter, filter back, and compare the few that are left.
//!
//! 1. The table's hashes mark a first filter.
//! 2. The probes that pass it mark a second, tiny one.
//! 3. Each table entry that passes that is looked up among those probes, by binary search.

use super::filter::Filter;
use super::half::{Class, Half};
use super::plan::Plan;
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Halt, Ticker};

/// A step is about what a sum costs in a window, where it is handled on its own.
const SUMS_PER_STEP: usize = 2;
const STEPS_PER_CANDIDATE: usize = 64;
/// With more pairs of equal hashes in one class, the amounts are too regular for classes.
const MOST_CANDIDATES: usize = 256;
/// Two classes, two filters, and the places and hashes of what passes those, at their fullest.
const BYTES_PER_SUM: usize = 48;

/// Receives the copies that a probe and a table entry with equal sums take of each of their terms.
pub type Hits<'a> = dyn FnMut(&[u32], &[u32]) -> Flow + 'a;

/// One thread's buffers.
#[derive(Default)]
pub struct Sieve {
    probes: Class,
    entries: Class,
    filter: Filter,
    /// Places in the two classes.
    passed_probes: Vec<u32>,
    passed_entries: Vec<u32>,
    /// Those of `passed_probes`.
    passed_hashes: Vec<u32>,
    probe_copies: Vec<u32>,
    entry_copies: Vec<u32>,
}

impl Sieve {
    /// The memory to reckon with for one thread.
    pub fn bytes(plan: Plan) -> usize {
        plan.capacity() * BYTES_PER_SUM
    }

    /// Reports every pair of equal sums in the class `residue`, each once.
    ///
    /// Halts with [`Halt::TooLarge`] if the class is crowded, and has then reported only some.
    pub fn search(
        &mut self,
        [probes, table]: &[Half; 2],
        plan: Plan,
        residue: u32,
        simd: Simd,
        ticker: &mut Ticker,
        hits: &mut Hits,
    ) -> Flow {
        table.write(residue, plan.capacity(), simd, &mut self.entries)?;
        self.filter.mark_only(self.entries.hashes(), simd);
        probes.write(residue, plan.capacity(), simd, &mut self.probes)?;
        let probe_hashes = self.probes.hashes();
        let entry_hashes = self.entries.hashes();
        ticker.spend(1 + (probe_hashes.len() + entry_hashes.len()) / SUMS_PER_STEP)?;

        self.filter.select(probe_hashes, simd, &mut self.passed_probes);
        self.passed_probes.sort_unstable_by_key(|&place| (probe_hashes[place as usize], place));
        self.passed_hashes.clear();
        self.passed_hashes
            .extend(self.passed_probes.iter().map(|&place| probe_hashes[place as usize]));
        self.filter.mark_only(&self.passed_hashes, simd);
        self.filter.select(entry_hashes, simd, &mut self.passed_entries);

        let mut candidates = 0;
        for &entry in &self.passed_entries {
            let hash = entry_hashes[entry as usize];
            let first = self.passed_hashes.partition_point(|&other| other < hash);
            let equal = self.passed_hashes[first..].iter().take_while(|&&other| other == hash);
            for &probe in &self.passed_probes[first..][..equal.count()] {
                candidates += 1;
                if candidates > MOST_CANDIDATES {
                    return Err(Halt::TooLarge);
                }
                ticker.spend(STEPS_PER_CANDIDATE)?;
                let probe_sum = probes.decode(&self.probes, probe, &mut self.probe_copies);
                let entry_sum = table.decode(&self.entries, entry, &mut self.entry_copies);
                if probe_sum == entry_sum {
                    hits(&self.probe_copies, &self.entry_copies)?;
                }
            }
        }
        Ok(())
    }
}
