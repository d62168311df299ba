//! One-to-one matches: as many as there can be, and among those the closest in amount and date.
//!
//! Entries of `a` join one at a time along a cheapest augmenting path (the Hungarian method). One
//! with thousands of rivals is put off, and joins along any path: the number of pairs stays the greatest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::partners::Partners;
use crate::model::limits::{Flow, Ticker};

const NONE: u32 = u32::MAX;
/// Dearer than any path of pairs.
const UNPAIRED: i64 = 1 << 50;
/// An exact amount counts for more than any nearness of dates.
const INEXACT: i64 = 1 << 20;
/// Partners that one entry's search may look at.
const PATH_STEPS: usize = 3000;

pub struct Pairing<'a> {
    partners: &'a Partners<'a>,
    /// For each slot of `b`, its entry of `a`; and for each entry of `a`, its slot.
    owners: Vec<u32>,
    slots: Vec<u32>,
    prices: Vec<i64>,
    /// Of the present search: each slot's distance, and the entry that it was reached from.
    reached: Vec<(i64, u32)>,
}

/// Slots that are still open, with jumps over the closed ones.
struct Open(Vec<u32>);

impl Open {
    fn all(slots: usize) -> Self {
        Self((0..=slots as u32).collect())
    }

    fn close(&mut self, slot: usize) {
        self.0[slot] = slot as u32 + 1;
    }

    fn first_from(&mut self, mut slot: usize) -> usize {
        while self.0[slot] as usize != slot {
            self.0[slot] = self.0[self.0[slot] as usize];
            slot = self.0[slot] as usize;
        }
        slot
    }

    /// Closes and returns the first open partner of `id`.
    fn take_partner(
        &mut self,
        partners: &Partners,
        id: u32,
        ticker: &mut Ticker,
    ) -> Flow<Option<usize>> {
        for range in partners.ranges(id) {
            let mut slot = self.first_from(range.start);
            while slot < range.end {
                ticker.spend(8)?;
                if partners.fits(id, slot) {
                    self.close(slot);
                    return Ok(Some(slot));
                }
                slot = self.first_from(slot + 1);
            }
        }
        ticker.spend(64).map(|()| None)
    }
}

impl<'a> Pairing<'a> {
    /// `partners` are the entries of `b`.
    pub fn new(partners: &'a Partners<'a>) -> Self {
        let (count, slots) = (partners.slots.len(), vec![NONE; partners.book.entries.len()]);
        Self {
            partners,
            owners: vec![NONE; count],
            slots,
            prices: vec![0; count],
            reached: vec![(i64::MAX, NONE); count],
        }
    }

    /// Each pair's entries of `a` and of `b`; valid also after a halt.
    pub fn pairs(&self) -> impl Iterator<Item = [u32; 2]> {
        self.owners
            .iter()
            .zip(&self.partners.slots)
            .filter(|(owner, _)| **owner != NONE)
            .map(|(&owner, slot)| [owner, slot.id])
    }

    pub fn run(&mut self, ticker: &mut Ticker) -> Flow {
        let mut put_off = Vec::new();
        for (_, id) in self.partners.book.entries.iter().zip(0..).filter(|(entry, _)| !entry.is_b) {
            let (joined, steps) = self.join_cheapest(id);
            put_off.extend((!joined).then_some(id));
            ticker.spend(64 + 8 * steps)?;
        }
        self.join_anyhow(put_off, ticker)
    }

    /// Squared days keep equal amounts in the order of their dates.
    fn cost(&self, id: u32, slot: usize) -> i64 {
        let (book, ids) = (self.partners.book, [id, self.partners.slots[slot].id]);
        let (days, off) = (i64::from(book.span(&ids)), book.difference(&ids).abs());
        let inexact = if off == 0 {
            0
        } else {
            INEXACT + (100.0 * off as f64 / book.radius(book.entry(id).value.abs()) as f64) as i64
        };
        inexact + days.min(900) * days.min(900) + days
    }

    /// Gives `slot` to the entry that reached it, that entry's old slot to the one before, and so on.
    fn shift_along(&mut self, mut slot: u32) {
        while slot != NONE {
            let id = self.reached[slot as usize].1;
            self.owners[slot as usize] = id;
            slot = std::mem::replace(&mut self.slots[id as usize], slot);
        }
    }

    /// Dijkstra's search. Returns whether it finished, and its steps.
    fn join_cheapest(&mut self, start: u32) -> (bool, usize) {
        let partners = self.partners;
        let (mut heap, mut touched, mut steps) = (BinaryHeap::new(), Vec::new(), 0);
        // The path may also end by leaving an entry unpaired: its length, and the slot that this frees.
        let (mut end, mut frees) = ((UNPAIRED, NONE), true);
        let mut next = Some((start, 0));
        while let Some((id, base)) = next.take() {
            for range in partners.ranges(id) {
                steps += range.len() + 1;
                for slot in range
                    .filter(|&slot| partners.fits(id, slot))
                    .take(if steps > PATH_STEPS { 0 } else { usize::MAX })
                {
                    let distance = base + self.cost(id, slot) + self.prices[slot];
                    if distance < self.reached[slot].0 {
                        self.reached[slot] = (distance, id);
                        touched.push(slot);
                        heap.push(Reverse((distance, self.owners[slot] != NONE, slot)));
                    }
                }
            }
            while let Some(Reverse((distance, is_owned, slot))) =
                heap.pop().filter(|top| top.0.0 < end.0 && steps <= PATH_STEPS)
            {
                if distance > self.reached[slot].0 {
                    continue;
                }
                if is_owned {
                    let base = distance - self.cost(self.owners[slot], slot) - self.prices[slot];
                    (end, next) =
                        (end.min((base + UNPAIRED, slot as u32)), Some((self.owners[slot], base)));
                } else {
                    (end, frees) = ((distance, slot as u32), false);
                }
                break;
            }
        }
        let finished = steps <= PATH_STEPS;
        if finished && end.1 != NONE {
            if frees {
                self.slots[self.owners[end.1 as usize] as usize] = NONE;
            }
            self.shift_along(end.1);
        }
        for slot in touched {
            let distance = std::mem::replace(&mut self.reached[slot].0, i64::MAX);
            self.prices[slot] += if finished && distance < end.0 { end.0 - distance } else { 0 };
        }
        (finished, steps.min(PATH_STEPS))
    }

    /// Sweeps of depth-first searches, which visit each slot once and try free slots first, until one gains nothing.
    fn join_anyhow(&mut self, mut waiting: Vec<u32>, ticker: &mut Ticker) -> Flow {
        let (partners, mut free) = (self.partners, Open::all(self.owners.len()));
        (0..self.owners.len())
            .filter(|&slot| self.owners[slot] != NONE)
            .for_each(|slot| free.close(slot));
        while !waiting.is_empty() {
            let (mut unseen, before) = (Open::all(self.owners.len()), waiting.len());
            for &start in &waiting {
                let mut path = vec![start];
                while let Some(&id) = path.last() {
                    if let Some(slot) = free.take_partner(partners, id, ticker)? {
                        self.reached[slot].1 = id;
                        self.shift_along(slot as u32);
                        break;
                    }
                    match unseen.take_partner(partners, id, ticker)? {
                        Some(slot) => {
                            self.reached[slot].1 = id;
                            path.push(self.owners[slot]);
                        }
                        None => drop(path.pop()),
                    }
                }
            }
            waiting.retain(|&id| self.slots[id as usize] == NONE);
            if waiting.len() == before {
                break;
            }
        }
        Ok(())
    }
}
