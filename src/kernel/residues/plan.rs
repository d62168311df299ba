//! How many classes a search has, and how much of each half is listed.

use super::winding::{Coding, Point, RESIDUE_BITS, Winding};
use crate::kernel::sum::{Term, log_subsets};

/// A class holds about 2^12 sums of the table, so that its filter stays in the L1 cache. Where the
/// lists would be too long for that, it holds more.
const LOG_CLASS: f64 = 12.0;
const LOG_LARGEST_CLASS: f64 = 20.0;
/// A list is sorted into buckets, and a run of them covers a class with one or two to spare. More
/// would waste less, but make the lists slower to sort.
const LOG_BUCKETS_PER_CLASS: u32 = 4;
/// A small search still has 2^3 classes.
const LOG_FEWEST_CLASSES: f64 = 3.0;
/// The buckets of a class are copied in one run. Runs of 2^6 hide their start-up, and those under
/// 2^4 do not.
const LOG_RUN: f64 = 6.0;
const LOG_SHORTEST_RUN: f64 = 4.0;
/// Sorting an entry costs as much as sieving some ten sums. So a list is 2^7 times shorter than one
/// shard's part of its half, unless it is short anyway, and down to 2^5 times if that keeps the
/// classes within the L2 cache.
const LOG_SUMS_PER_ENTRY: [f64; 2] = [7.0, 5.0];
const LOG_CACHED_CLASS: f64 = 16.0;
const LOG_SHORT_LIST: f64 = 17.0;
const LOG_LONGEST_LIST: f64 = 26.0;
/// A key and a subset in each of two halves, and the starts of their buckets.
const BYTES_PER_LIST_ENTRY: usize = 24;
/// Two classes, two filters, and the places and hashes of what passes those, at their fullest.
const BYTES_PER_SUM: usize = 48;
/// A class may grow until so many threads' buffers would fill the memory.
const THREADS_IN_MEMORY: usize = 32;
/// A class may hold half as much again as its share, and a small one so many more. Past that, the
/// amounts are too regular for classes.
const SPARE_ROOM: usize = 1 << 13;
/// Keys need so many bits more than a class has sums, or else too many would be equal by chance.
const KEY_MARGIN_BITS: f64 = 6.0;

/// The base-2 logarithm of the most subsets that a half may have within `memory` bytes.
pub fn log_half_capacity(memory: usize) -> f64 {
    log_list_capacity(memory) - LOG_SHORTEST_RUN + log_class_capacity(memory)
}

fn log_class_capacity(memory: usize) -> f64 {
    let affordable = (memory / THREADS_IN_MEMORY / BYTES_PER_SUM) as f64;
    affordable.log2().clamp(LOG_CLASS + 1.0, LOG_LARGEST_CLASS)
}

fn log_list_capacity(memory: usize) -> f64 {
    ((memory / BYTES_PER_LIST_ENTRY) as f64).log2().min(LOG_LONGEST_LIST).floor()
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) coding: Coding,
    is_mirrored: bool,
    /// The most subsets that a half's inner list may have, as a power of two.
    pub(super) log_inner: f64,
    /// Of the residues in one class.
    pub(super) class_bits: u32,
    /// How far apart the residues of a candidate's probe and entry can be.
    pub(super) reach: u32,
    /// The sums of the larger half that a class is expected to hold.
    pub(super) load: usize,
    /// The residue of all terms of the table, and where the first class starts: at half of that.
    table_total: u32,
    origin: u32,
}

impl Plan {
    /// For the terms of the probes and of the table, and a search that so many `shards` divide.
    /// `None` if the `winding` cannot tell their sums apart.
    pub fn new(
        winding: Winding,
        terms: &[Vec<Term>; 2],
        memory: usize,
        shards: usize,
    ) -> Option<Self> {
        let [log_probes, log_table] = terms.each_ref().map(log_subsets);
        let log_half = log_probes.max(log_table);
        let [short, long] = LOG_SUMS_PER_ENTRY.map(|sums| log_half - (shards as f64).log2() - sums);
        let log_worthwhile = (log_table - LOG_CACHED_CLASS + LOG_RUN).clamp(short, long);
        // Larger classes cost less than shorter runs, for as long as they fit the memory.
        let log_fewest = log_half - log_class_capacity(memory);
        let log_list = log_worthwhile.max(LOG_SHORT_LIST).max(log_fewest + LOG_RUN);
        let log_list = log_list.min(log_list_capacity(memory));
        let log_classes = (log_table - LOG_CLASS).min(log_list - LOG_RUN).max(log_fewest);
        let log_classes = log_classes.max(LOG_FEWEST_CLASSES).round();
        let class_bits = RESIDUE_BITS - log_classes as u32;
        let coding = winding.coding(class_bits - LOG_BUCKETS_PER_CLASS - 1)?;
        if f64::from(coding.key_bits) < log_table - log_classes + KEY_MARGIN_BITS {
            return None;
        }
        // The point of each copy is rounded, and so is that of what the halves leave out.
        let rounding = terms.iter().flatten().map(|term| term.count).sum::<u32>() + 1;
        let of_copies = |term: &Term| (coding.point(term.value) as u32).wrapping_mul(term.count);
        let table_total = terms[1].iter().map(of_copies).fold(0, u32::wrapping_add);
        Some(Self {
            is_mirrored: winding.is_mirrored,
            log_inner: log_list.min(log_classes + LOG_RUN),
            class_bits,
            reach: coding.reach + rounding,
            load: (log_half - log_classes).exp2().ceil() as usize,
            table_total,
            origin: table_total.div_ceil(2),
            coding,
        })
    }

    /// Of the residues in one bucket.
    pub(super) fn bucket_bits(&self) -> u32 {
        self.class_bits - LOG_BUCKETS_PER_CLASS
    }

    /// The classes that are searched. Any others are their mirror images.
    pub fn class_count(&self) -> u32 {
        1 << (RESIDUE_BITS - self.class_bits - u32::from(self.is_mirrored))
    }

    /// The point at which the class at `index` starts.
    pub(super) fn start_of(&self, index: u32) -> Point {
        Point::from(self.origin) + (Point::from(index) << self.class_bits)
    }

    /// The class that searches an entry with this `residue`, if any does. Where half of the circle
    /// is searched, both of its ends are, since each may be its own mirror image.
    pub(super) fn class_of(&self, residue: u32) -> Option<u32> {
        let from_origin = residue.wrapping_sub(self.origin);
        let is_searched = !self.is_mirrored || from_origin <= 1 << (RESIDUE_BITS - 1);
        is_searched.then(|| (from_origin >> self.class_bits).min(self.class_count() - 1))
    }

    /// Whether no class searches the complement of an entry with this `residue`.
    pub(super) fn stands_for_complement(&self, residue: u32) -> bool {
        self.class_of(self.table_total.wrapping_sub(residue)).is_none()
    }

    /// The most sums of one half in a class.
    pub(super) fn capacity(&self) -> usize {
        self.load + self.load / 2 + SPARE_ROOM.min(3 * self.load.max(1 << LOG_RUN as u32))
    }

    /// The memory to reckon with for one thread.
    pub fn bytes_per_thread(&self) -> usize {
        self.capacity() * BYTES_PER_SUM
    }
}
