//! One class: filter, filter back, and compare the few that are left.
//!
//! 1. The table's hashes mark a first filter.
//! 2. The probes that pass it mark a second, tiny one.
//! 3. Each table entry that passes that is looked up among those probes, by binary search.

use super::half::{Half, Stretch, Written};
use super::plan::Plan;
use super::winding::Point;
use crate::kernel::filter::Filter;
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Halt, Ticker};

/// Beside a step for each sum.
const STEPS_PER_CANDIDATE: usize = 64;
/// With more pairs of equal hashes than one for so many sums, and than these, the amounts are too
/// regular for classes.
const SUMS_PER_CANDIDATE: usize = 16;
const ALLOWED_CANDIDATES: usize = 512;

/// A probe and a table entry, which may add up to what is wanted.
pub struct Candidate<'a> {
    /// Of each of their terms.
    pub copies: [&'a [u32]; 2],
    /// The probe less the entry.
    pub difference: i128,
    /// Whether it stands for the complements of both too.
    pub has_mirror: bool,
}

/// One class of a search, whose probes all have something added.
#[derive(Clone, Copy)]
pub struct Class {
    index: u32,
    added: Point,
}

impl Plan {
    /// The first class, for probes that all have a sum `added`.
    pub fn first_class(&self, added: i128) -> Class {
        Class { index: 0, added: self.coding.point(added) }
    }
}

impl Class {
    /// Of the same search.
    pub fn at(self, index: u32) -> Self {
        Self { index, ..self }
    }
}

/// One thread's buffers, for one pair of halves.
#[derive(Default)]
pub struct Sieve {
    probes: Written,
    entries: Written,
    entry_filter: Filter,
    probe_filter: Filter,
    /// Places among those written.
    passed_probes: Vec<u32>,
    passed_entries: Vec<u32>,
    /// Those of `passed_probes`.
    passed_hashes: Vec<u32>,
    probe_copies: Vec<u32>,
    entry_copies: Vec<u32>,
}

impl Sieve {
    /// Shows the candidates of a `class`, each once. Returns how crowded it is with them, from 0
    /// to 1.
    ///
    /// Beyond that it halts with [`Halt::TooLarge`], and has then shown only some.
    pub fn search(
        &mut self,
        halves: &[Half; 2],
        plan: &Plan,
        class: Class,
        simd: Simd,
        ticker: &mut Ticker,
        show: &mut dyn FnMut(Candidate, &mut Ticker) -> Flow,
    ) -> Flow<f64> {
        let [probes, table] = halves;
        let arc = Stretch { start: plan.start_of(class.index), len: 1 << plan.class_bits };
        table.write(arc, plan.capacity(), simd, &mut self.entries)?;
        self.entry_filter.mark_only(self.entries.hashes(), simd);
        let start = arc.start.wrapping_sub(class.added).wrapping_sub(plan.reach.into());
        let around = Stretch { start, len: arc.len + 2 * plan.reach };
        probes.write(around, plan.capacity(), simd, &mut self.probes)?;
        ticker.spend(1 + self.probes.hashes().len() + self.entries.hashes().len())?;
        self.filter(simd);

        let Self { probe_copies, entry_copies, .. } = self;
        let most = ALLOWED_CANDIDATES.max(plan.load / SUMS_PER_CANDIDATE);
        let mut candidates = 0;
        for &entry in &self.passed_entries {
            let hash = self.entries.hashes()[entry as usize];
            let first = self.passed_hashes.partition_point(|&other| other < hash);
            let equal = self.passed_hashes[first..].iter().take_while(|&&other| other == hash);
            for &probe in &self.passed_probes[first..][..equal.count()] {
                candidates += 1;
                if candidates > most {
                    return Err(Halt::TooLarge);
                }
                ticker.spend(STEPS_PER_CANDIDATE)?;
                let (entry_sum, residue) = table.decode(&self.entries, entry, entry_copies);
                // Runs pass the ends of the class, into those of its neighbours.
                if plan.class_of(residue) == Some(class.index) {
                    let (probe_sum, _) = probes.decode(&self.probes, probe, probe_copies);
                    let candidate = Candidate {
                        copies: [probe_copies, entry_copies],
                        difference: probe_sum - entry_sum,
                        has_mirror: plan.stands_for_complement(residue),
                    };
                    show(candidate, ticker)?;
                }
            }
        }
        Ok(candidates as f64 / most as f64)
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
}
