//! One class: filter, filter back, and compare the few that are left.
//!
//! 1. The table's hashes mark a first filter.
//! 2. The probes that pass it mark a second, tiny one.
//! 3. Each table entry that passes that is looked up among those probes, by binary search.

use std::ops::Range;

use super::half::{Class, Half};
use super::plan::Plan;
use crate::kernel::filter::Filter;
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Halt, Ticker};

/// Beside a step for each sum.
const STEPS_PER_CANDIDATE: usize = 64;
/// With more pairs of equal hashes in one class, the amounts are too regular for classes.
const MOST_CANDIDATES: usize = 512;
/// Two classes, two filters, and the places and hashes of what passes those, at their fullest.
const BYTES_PER_SUM: usize = 48;

/// Receives the copies that a probe and a table entry with equal sums take of each of their terms.
pub type Hits<'a> = dyn FnMut(&[u32], &[u32], &mut Ticker) -> Flow + 'a;

/// One thread's buffers, for one pair of halves.
#[derive(Default)]
pub struct Sieve {
    probes: Class,
    entries: Class,
    entry_filter: Filter,
    probe_filter: Filter,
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

    /// Reports every pair of equal sums in the class at `index` and in its mirror image, each once.
    ///
    /// Halts with [`Halt::TooLarge`] if they are crowded, and has then reported only some.
    pub fn search(
        &mut self,
        halves: &[Half; 2],
        plan: Plan,
        index: u32,
        simd: Simd,
        ticker: &mut Ticker,
        hits: &mut Hits,
    ) -> Flow {
        let [probes, table] = halves;
        let Range { start, end } = plan.residues_at(index);
        table.write(start..end, plan.capacity(), simd, &mut self.entries)?;
        self.entry_filter.mark_only(self.entries.hashes(), simd);
        probes.write(start..end + 1, plan.capacity(), simd, &mut self.probes)?;
        ticker.spend(1 + self.probes.hashes().len() + self.entries.hashes().len())?;
        self.filter(simd);
        self.compare(halves, plan, ticker, hits)
    }

    /// Leaves the probes and entries that may have a partner, with the probes sorted by hash.
    fn filter(&mut self, simd: Simd) {
        let Self { passed_probes, passed_entries, passed_hashes, .. } = self;
        let probe_hashes = self.probes.hashes();
        let hash_at = |&place: &u32| probe_hashes[place as usize];
        self.entry_filter.select(probe_hashes, simd, passed_probes);
        passed_hashes.clear();
        passed_hashes.extend(passed_probes.iter().map(hash_at));
        self.probe_filter.select_among(passed_hashes, self.entries.hashes(), simd, passed_entries);
        if !passed_entries.is_empty() {
            passed_probes.sort_unstable_by_key(|place| (hash_at(place), *place));
            passed_hashes.sort_unstable();
        }
    }

    /// Decides the pairs with equal hashes on their exact sums.
    fn compare(
        &mut self,
        [probes, table]: &[Half; 2],
        plan: Plan,
        ticker: &mut Ticker,
        hits: &mut Hits,
    ) -> Flow {
        let Self { probe_copies, entry_copies, .. } = self;
        let mut candidates = 0;
        for &entry in &self.passed_entries {
            let hash = self.entries.hashes()[entry as usize];
            let first = self.passed_hashes.partition_point(|&other| other < hash);
            let equal = self.passed_hashes[first..].iter().take_while(|&&other| other == hash);
            for &probe in &self.passed_probes[first..][..equal.count()] {
                candidates += 1;
                if candidates > MOST_CANDIDATES {
                    return Err(Halt::TooLarge);
                }
                ticker.spend(STEPS_PER_CANDIDATE)?;
                let probe_sum = probes.decode(&self.probes, probe, probe_copies);
                let entry_sum = table.decode(&self.entries, entry, entry_copies);
                if probe_sum == entry_sum {
                    hits(probe_copies, entry_copies, ticker)?;
                }
                if probe_sum - entry_sum == plan.coding.surplus && !plan.is_own_image(entry_sum) {
                    probes.complement(probe_copies);
                    table.complement(entry_copies);
                    hits(probe_copies, entry_copies, ticker)?;
                }
            }
        }
        Ok(())
    }
}
