//! One list in ascending order, from which values are drawn and looked up.

use crate::kernel::position::Position;
use crate::kernel::sum::{Window, bit_length};
use crate::kernel::sum_index::HASH_MULTIPLIER;

/// With two bits set for each cell, about one look-up in a hundred passes the filter by chance.
const CELLS_PER_WORD: usize = 2;

#[derive(Clone, Copy)]
pub struct Item {
    pub amount: i128,
    /// The hash of the amount's cell. Hashes add up as cells do.
    pub hash: u64,
    pub position: Position,
}

/// Classes that have run out stay listed until the next [`Self::retain`].
#[derive(Clone)]
pub struct Pool {
    pub items: Vec<Item>,
    /// A Bloom filter of the cells in which a sum may lie that an item completes.
    filter: Vec<u64>,
    /// A cell is 2 to this power wide, and so wider than the tolerance on both sides together.
    cell_shift: u32,
}

impl Pool {
    /// `classes` ascend. `width` is that of the widest window that will be looked up.
    pub fn new(classes: impl Iterator<Item = (i128, Position)>, width: i128) -> Self {
        let mut pool =
            Self { items: Vec::new(), filter: Vec::new(), cell_shift: bit_length(width) };
        pool.items = classes.map(|(amount, position)| pool.item(amount, position)).collect();
        pool.retain(|_| true);
        pool
    }

    pub fn hash(&self, amount: i128) -> u64 {
        ((amount >> self.cell_shift) as u64).wrapping_mul(HASH_MULTIPLIER)
    }

    fn item(&self, amount: i128, position: Position) -> Item {
        Item { amount, hash: self.hash(amount), position }
    }

    /// The word of the filter for a `hash`, and its bits there.
    #[inline(always)]
    fn slot(&self, hash: u64) -> (usize, u64) {
        let word = ((hash >> 32) * self.filter.len() as u64) >> 32;
        (word as usize, 1 << (hash >> 26 & 63) | 1 << (hash >> 20 & 63))
    }

    /// A window that holds the item starts in its cell or the one before, and the difference of two
    /// cells may be one above the cell of the difference.
    fn mark(&mut self, hash: u64) {
        let neighbours = if self.cell_shift == 0 { 0..=0 } else { -1..=1_i64 };
        for neighbour in neighbours {
            let (word, bits) =
                self.slot(hash.wrapping_add(HASH_MULTIPLIER.wrapping_mul(neighbour as u64)));
            self.filter[word] |= bits;
        }
    }

    /// `false` if no item completes the one with the hash `taken` to a sum in the window whose low
    /// end has the hash `wanted`.
    #[inline(always)]
    pub fn may_complete(&self, taken: u64, wanted: u64) -> bool {
        let (word, bits) = self.slot(wanted.wrapping_sub(taken));
        self.filter[word] & bits == bits
    }

    pub fn retain(&mut self, is_kept: impl Fn(Position) -> bool) {
        self.items.retain(|item| is_kept(item.position));
        let cells = self.items.len() * if self.cell_shift == 0 { 1 } else { 3 };
        self.filter.clear();
        self.filter.resize(cells / CELLS_PER_WORD + 16, 0);
        for index in 0..self.items.len() {
            self.mark(self.items[index].hash);
        }
    }

    /// Lists a class again, unless it is still listed. Returns the items that had to move.
    pub fn insert(&mut self, amount: i128, position: Position) -> usize {
        let Err(index) = self.items.binary_search_by_key(&position, |item| item.position) else {
            return 0;
        };
        let item = self.item(amount, position);
        self.items.insert(index, item);
        self.mark(item.hash);
        self.items.len() - index
    }

    /// The items with an amount in `window`.
    pub fn within(&self, window: Window) -> &[Item] {
        let later = &self.items[self.items.partition_point(|item| item.amount < window.low)..];
        // Most windows hold no item or one.
        let is_within = |item: &Item| item.amount <= window.high;
        let candidates =
            if later.get(1).is_some_and(is_within) { later } else { &later[..later.len().min(1)] };
        &later[..candidates.partition_point(is_within)]
    }

    /// From the least amount to the greatest.
    pub fn span(&self) -> Window {
        let amount = |item: Option<&Item>| item.map_or(0, |item| item.amount);
        Window { low: amount(self.items.first()), high: amount(self.items.last()) }
    }
}
