//! Sums that can be added one at a time and looked up by window.
//!
//! Sums are hashed by cells at least as wide as a window, so a look-up reads one chain or two.
//! A bit filter answers most of them from the cache.

use super::sum::{Sum, bit_length};
use crate::model::limits::Flow;

const END: u32 = u32::MAX;
/// Each chain has 2^4 bits of the filter.
const FILTER_BITS: u32 = 4;

struct Entry<S> {
    sum: S,
    subset: u64,
    next: u32,
}

pub struct SumIndex<S> {
    entries: Vec<Entry<S>>,
    heads: Vec<u32>,
    filter: Vec<u16>,
    hash_shift: u32,
    cell_shift: u32,
    width: S,
}

impl<S: Sum> SumIndex<S> {
    /// The most that an entry costs, with its share of the chains and of vectors that have just doubled.
    pub const BYTES_PER_ENTRY: usize = 2 * size_of::<Entry<S>>() + 24;

    pub fn new(width: S, expected: usize) -> Self {
        let mut index = Self {
            entries: Vec::with_capacity(expected),
            heads: Vec::new(),
            filter: Vec::new(),
            hash_shift: 0,
            cell_shift: bit_length(width.into()),
            width,
        };
        index.rehash(expected.next_power_of_two().max(16));
        index
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.rehash(self.heads.len());
    }

    fn rehash(&mut self, chains: usize) {
        self.heads = vec![END; chains];
        self.filter = vec![0; chains];
        self.hash_shift = 64 - chains.ilog2() - FILTER_BITS;
        (0..self.entries.len()).for_each(|position| self.link(position));
    }

    /// The chain of a cell, and its bit in that chain's filter.
    #[inline(always)]
    fn slot(&self, cell: S) -> (usize, u16) {
        let hash = (cell.fold().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.hash_shift) as usize;
        (hash >> FILTER_BITS, 1 << (hash % (1 << FILTER_BITS)))
    }

    #[inline(always)]
    fn link(&mut self, position: usize) {
        let (chain, bit) = self.slot(self.entries[position].sum >> self.cell_shift);
        self.filter[chain] |= bit;
        self.entries[position].next = std::mem::replace(&mut self.heads[chain], position as u32);
    }

    #[inline(always)]
    pub fn insert(&mut self, sum: S, subset: u64) {
        if self.entries.len() == self.heads.len() {
            self.rehash(4 * self.heads.len());
        }
        self.entries.push(Entry { sum, subset, next: END });
        self.link(self.entries.len() - 1);
    }

    /// `false` if no sum lies in the window that starts at `low`; `true` if one may.
    #[inline(always)]
    pub fn may_hold(&self, low: S) -> bool {
        let marked = |sum: S| {
            let (chain, bit) = self.slot(sum >> self.cell_shift);
            self.filter[chain] & bit != 0
        };
        marked(low) | (self.cell_shift > 0 && marked(low + self.width))
    }

    /// Visits the subsets whose sums lie in the window that starts at `low`. Returns the entries read.
    pub fn for_each(&self, low: S, mut visit: impl FnMut(u64) -> Flow) -> Flow<usize> {
        let high = low + self.width;
        let chains = [low, high].map(|sum| self.slot(sum >> self.cell_shift).0);
        let mut read = 0;
        for &chain in &chains[..1 + usize::from(chains[0] != chains[1])] {
            let mut position = self.heads[chain];
            while let Some(entry) = self.entries.get(position as usize) {
                if low <= entry.sum && entry.sum <= high {
                    visit(entry.subset)?;
                }
                position = entry.next;
                read += 1;
            }
        }
        Ok(read)
    }
}
