//! One class: filter, filter back, and compare the few that are left.
//!
//! 1. The table's hashes mark a first filter.
//! 2. The probes that pass it mark a second, tiny one.
//! 3. Each table entry that passes that is looked up among those probes, by binary search.
//!
//! The last two steps run twice: for the class itself, and for its mirror image.

use super::half::{Class, Half};
use super::plan::Plan;
use crate::kernel::filter::Filter;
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
        let residue = plan.residue_at(index);
        table.write(residue, 0, plan.capacity(), simd, &mut self.entries)?;
        self.entry_filter.mark_only(self.entries.hashes(), simd);
        // The mirror image of the class before has usually left these probes.
        if self.probes.has_residue(residue) {
            self.probes.remove_offset(simd);
        } else {
            probes.write(residue, 0, plan.capacity(), simd, &mut self.probes)?;
        }
        self.meet(halves, 0, simd, ticker, &mut |probe, entry| hits(probe, entry))?;
        if index == 0 {
            return Ok(());
        }

        let ahead = (residue + plan.residue_of(plan.surplus)) % plan.modulus;
        probes.write(ahead, -plan.surplus, plan.capacity(), simd, &mut self.probes)?;
        self.meet(halves, plan.surplus, simd, ticker, &mut |probe, entry| {
            probes.complement(probe);
            table.complement(entry);
            hits(probe, entry)
        })
    }

    /// Visits the pairs of the two written classes whose probe exceeds their entry by `surplus`.
    fn meet(
        &mut self,
        [probes, table]: &[Half; 2],
        surplus: i128,
        simd: Simd,
        ticker: &mut Ticker,
        visit: &mut dyn FnMut(&mut [u32], &mut [u32]) -> Flow,
    ) -> Flow {
        let probe_hashes = self.probes.hashes();
        let entry_hashes = self.entries.hashes();
        ticker.spend(1 + (probe_hashes.len() + entry_hashes.len()) / SUMS_PER_STEP)?;

        self.entry_filter.select(probe_hashes, simd, &mut self.passed_probes);
        self.passed_probes.sort_unstable_by_key(|&place| (probe_hashes[place as usize], place));
        self.passed_hashes.clear();
        self.passed_hashes
            .extend(self.passed_probes.iter().map(|&place| probe_hashes[place as usize]));
        self.probe_filter.mark_only(&self.passed_hashes, simd);
        self.probe_filter.select(entry_hashes, simd, &mut self.passed_entries);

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
                if probe_sum - entry_sum == surplus {
                    visit(&mut self.probe_copies, &mut self.entry_copies)?;
                }
            }
        }
        Ok(())
    }
}
