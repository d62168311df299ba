//! Sums that can be added one at a time and looked up by window.
//!
//! The number line is cut into cells at least as wide as a window, so a window touches one cell or
//! two. Cells are hashed to chains of entries, and a look-up reads the chains of those cells.
//!
//! Each cell that holds a sum also sets one bit of a filter, which is small enough for the cache.
//! A clear bit proves that the cell is empty, and that answers most look-ups.

use super::sum::{Sum, bit_length};
use crate::model::limits::Flow;

/// Ends a chain. No entry has this position.
const END: u32 = u32::MAX;
/// Each chain has 2^4 bits of the filter.
const LOG_FILTER_BITS: u32 = 4;
const MIN_CHAINS: usize = 16;
/// The chains grow by this factor whenever there is an entry for each.
const GROWTH: usize = 4;
/// A chain's head and its bits of the filter.
const BYTES_PER_CHAIN: usize = size_of::<u32>() + size_of::<u16>();
/// 2^64 divided by the golden ratio. The top bits of a product with it spread neighbouring cells
/// evenly (Knuth's Fibonacci hashing).
pub const HASH_MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

struct Entry<S> {
    sum: S,
    subset: u64,
    /// The position of the next entry in the chain.
    next: u32,
}

/// Where a cell is hashed to.
#[derive(Clone, Copy)]
struct Slot {
    chain: usize,
    /// The cell's bit in that chain's part of the filter.
    filter_bit: u16,
}

/// A hash table from sums to subsets, for windows of one width. A subset is any 64-bit label.
pub struct SumIndex<S> {
    entries: Vec<Entry<S>>,
    /// For each chain, the position of its newest entry.
    heads: Vec<u32>,
    filter: Vec<u16>,
    /// Leaves as many top bits of a hash as name a chain and a bit of its filter.
    hash_shift: u32,
    /// Turns a sum into its cell.
    cell_shift: u32,
    width: S,
}

impl<S: Sum> SumIndex<S> {
    /// The most that an entry costs, with its share of vectors and chains that have just grown.
    pub const BYTES_PER_ENTRY: usize = 2 * size_of::<Entry<S>>() + GROWTH * BYTES_PER_CHAIN;

    /// An empty index for the windows from `low` to `low + width`, with room for `expected` sums.
    pub fn new(width: S, expected: usize) -> Self {
        let mut index = Self {
            entries: Vec::with_capacity(expected),
            heads: Vec::new(),
            filter: Vec::new(),
            hash_shift: 0,
            cell_shift: 0,
            width,
        };
        index.reset(width, expected);
        index
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.rehash(self.heads.len());
    }

    /// As [`Self::new`], in the memory that it has.
    pub fn reset(&mut self, width: S, expected: usize) {
        self.entries.clear();
        self.cell_shift = bit_length(width.into());
        self.width = width;
        self.rehash(expected.next_power_of_two().max(MIN_CHAINS));
    }

    fn rehash(&mut self, chains: usize) {
        self.heads.clear();
        self.heads.resize(chains, END);
        self.filter.clear();
        self.filter.resize(chains, 0);
        self.hash_shift = u64::BITS - chains.ilog2() - LOG_FILTER_BITS;
        for position in 0..self.entries.len() {
            self.link(position);
        }
    }

    /// The slot of the cell that `sum` lies in.
    #[inline(always)]
    fn slot(&self, sum: S) -> Slot {
        let cell = sum >> self.cell_shift;
        let hash = (cell.fold().wrapping_mul(HASH_MULTIPLIER) >> self.hash_shift) as usize;
        Slot { chain: hash >> LOG_FILTER_BITS, filter_bit: 1 << (hash % (1 << LOG_FILTER_BITS)) }
    }

    /// Puts the entry at `position` at the head of its chain, and marks the filter.
    #[inline(always)]
    fn link(&mut self, position: usize) {
        let Slot { chain, filter_bit } = self.slot(self.entries[position].sum);
        self.filter[chain] |= filter_bit;
        self.entries[position].next = std::mem::replace(&mut self.heads[chain], position as u32);
    }

    #[inline(always)]
    pub fn insert(&mut self, sum: S, subset: u64) {
        if self.entries.len() == self.heads.len() {
            self.rehash(GROWTH * self.heads.len());
        }
        self.entries.push(Entry { sum, subset, next: END });
        self.link(self.entries.len() - 1);
    }

    /// `false` if no sum lies in the window that starts at `low`; `true` if one may.
    #[inline(always)]
    pub fn may_hold(&self, low: S) -> bool {
        let is_marked = |sum: S| {
            let Slot { chain, filter_bit } = self.slot(sum);
            self.filter[chain] & filter_bit != 0
        };
        let may_span_two_cells = self.cell_shift > 0;
        // `|` rather than `||`, which would branch on the first bit.
        is_marked(low) | (may_span_two_cells && is_marked(low + self.width))
    }

    /// Visits the subsets whose sums lie in the window that starts at `low`.
    ///
    /// Returns the number of entries read, for the caller to charge as steps.
    pub fn for_each(&self, low: S, mut visit: impl FnMut(u64) -> Flow) -> Flow<usize> {
        let high = low + self.width;
        let chains = [low, high].map(|sum| self.slot(sum).chain);
        let distinct_chains = 1 + usize::from(chains[0] != chains[1]);
        let mut read = 0;
        for &chain in &chains[..distinct_chains] {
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
