//! One-to-one matches: as many as there can be, and among those the closest in amount and date.
//!
//! This is an assignment problem, solved by the Hungarian method in its shortest-path form. The
//! entries of `a` join one at a time, each along a cheapest augmenting path: it takes a slot of
//! `b`, whose owner takes another, and so on. Prices on the slots keep the lengths of all steps
//! from being negative, so that Dijkstra's search finds that path.
//!
//! An entry with hundreds of rivals would make that slow. It is put off, and joins along any
//! augmenting path. A matching without such a path is a largest one (Berge's theorem), so the
//! number of pairs is still the greatest, and only their closeness suffers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::partners::Partners;
use crate::model::limits::{Flow, Ticker};
use crate::model::side::Side;
use crate::reconcile::engine::timeline::EntryId;

/// No entry, or no slot. There is one of each for every transaction, so an `Option` is too large.
const NONE: u32 = u32::MAX;

/// The cost of leaving an entry unpaired: more than any path of pairs.
const UNPAIRED_COST: i64 = 1 << 50;
/// An exact amount counts for more than any nearness of dates.
const INEXACT_COST: i64 = 1 << 20;
/// Added to that for being off by the whole tolerance.
const FULL_TOLERANCE_COST: f64 = 100.0;
/// Days count squared up to the first of these, and singly up to the second, which keeps their cost
/// below [`INEXACT_COST`].
const MOST_SQUARED_DAYS: i64 = 900;
const MOST_DAYS: i64 = 200_000;

/// The slots that the searches for cheapest paths may look at: all together, but one at least and
/// at most so many.
const ALL_LOOKS: usize = 20_000_000;
const LOOKS: [usize; 2] = [200, 3000];
/// The steps of finding an entry's ranges, and of looking at one slot.
const STEPS_PER_ENTRY: usize = 64;
const STEPS_PER_LOOK: usize = 8;

pub struct Pairing<'a> {
    /// The entries of `b`.
    partners: &'a Partners<'a>,
    /// For each slot, the entry of `a` that it is paired with.
    owners: Vec<EntryId>,
    /// For each entry of `a`, its slot.
    slots: Vec<u32>,
    /// For each slot.
    prices: Vec<i64>,
    /// For each slot, how the present search has reached it.
    reached: Vec<Reached>,
}

#[derive(Clone, Copy)]
struct Reached {
    distance: i64,
    from: EntryId,
}

/// One entry's search for a cheapest augmenting path.
struct PathSearch {
    /// Distances, whether their slots are owned, and those. So a free one ends the search first.
    queue: BinaryHeap<Reverse<(i64, bool, usize)>>,
    /// The slots that have been reached, some more than once.
    touched: Vec<usize>,
    looks: usize,
    most_looks: usize,
    /// The best that is known.
    end: PathEnd,
}

/// A path ends in a free slot, or in one whose owner is left unpaired. With no slot at all, it is
/// the searching entry that stays unpaired.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PathEnd {
    length: i64,
    slot: u32,
}

impl PathSearch {
    fn gave_up(&self) -> bool {
        self.looks > self.most_looks
    }
}

impl<'a> Pairing<'a> {
    /// `partners` are the entries of `b`.
    pub fn new(partners: &'a Partners<'a>) -> Self {
        let slot_count = partners.slots.len();
        Self {
            partners,
            owners: vec![NONE; slot_count],
            slots: vec![NONE; partners.timeline.entries.len()],
            prices: vec![0; slot_count],
            reached: vec![Reached { distance: i64::MAX, from: NONE }; slot_count],
        }
    }

    pub fn run(&mut self, ticker: &mut Ticker) -> Flow {
        let mut put_off = Vec::new();
        for id in self.partners.timeline.ids_of(Side::A) {
            let search = self.search_cheapest_path(id);
            if search.gave_up() {
                put_off.push(id);
            } else {
                self.shift_along(search.end.slot);
            }
            self.clear_and_reprice(&search);
            ticker.spend(STEPS_PER_ENTRY + STEPS_PER_LOOK * search.looks.min(search.most_looks))?;
        }
        self.join_along_any_path(put_off, ticker)
    }

    /// Each has `a` first. After a halt, the entries that had no turn take any free partner.
    pub fn into_pairs(mut self) -> Vec<[EntryId; 2]> {
        let mut free = self.free_slots();
        let of_a = self.partners.timeline.ids_of(Side::A);
        for id in of_a.filter(|&id| self.slots[id as usize] == NONE) {
            let take = |ticker: &mut Ticker| free.take_partner(self.partners, id, ticker);
            if let Ok(Some(Some(slot))) = Ticker::unlimited().within(LOOKS[1] as u64, take) {
                self.owners[slot] = id;
            }
        }
        let pairs = self.owners.iter().zip(&self.partners.slots);
        pairs.filter(|&(&a, _)| a != NONE).map(|(&a, slot)| [a, slot.id]).collect()
    }

    fn free_slots(&self) -> SlotSet {
        SlotSet::new(self.owners.iter().map(|&owner| owner == NONE))
    }

    /// Squared days keep equal amounts in the order of their dates.
    fn cost(&self, id: EntryId, slot: usize) -> i64 {
        let timeline = self.partners.timeline;
        let pair = [id, self.partners.slots[slot].id];
        let days = i64::from(timeline.span(&pair));
        let of_days = days.min(MOST_SQUARED_DAYS).pow(2) + days.min(MOST_DAYS);
        let off = timeline.difference(&pair).abs();
        if off == 0 {
            return of_days;
        }
        let radius = timeline.radius(timeline.entry(id).value.abs());
        of_days + INEXACT_COST + (FULL_TOLERANCE_COST * off as f64 / radius as f64) as i64
    }

    /// Dijkstra's search over the slots. From an owned slot, it goes on through its owner.
    fn search_cheapest_path(&mut self, start: EntryId) -> PathSearch {
        let mut search = PathSearch {
            queue: BinaryHeap::new(),
            touched: Vec::new(),
            looks: 0,
            most_looks: (ALL_LOOKS / (self.owners.len() + 1)).clamp(LOOKS[0], LOOKS[1]),
            end: PathEnd { length: UNPAIRED_COST, slot: NONE },
        };
        self.reach_partners(start, 0, &mut search);
        while let Some(Reverse((distance, is_owned, slot))) = search.queue.pop() {
            if search.gave_up() || distance >= search.end.length {
                break;
            }
            let is_outdated = distance > self.reached[slot].distance;
            if is_outdated {
                continue;
            }
            if !is_owned {
                search.end = PathEnd { length: distance, slot: slot as u32 };
                break;
            }
            let owner = self.owners[slot];
            let to_owner = distance - self.cost(owner, slot) - self.prices[slot];
            let leaving_owner = PathEnd { length: to_owner + UNPAIRED_COST, slot: slot as u32 };
            search.end = search.end.min(leaving_owner);
            self.reach_partners(owner, to_owner, &mut search);
        }
        search
    }

    /// Queues each slot to which the way through `id`, at `distance`, is the shortest so far.
    fn reach_partners(&mut self, id: EntryId, distance: i64, search: &mut PathSearch) {
        let partners = self.partners;
        for range in partners.ranges(id) {
            search.looks += range.len() + 1;
            if search.gave_up() {
                return;
            }
            for slot in range.filter(|&slot| partners.fits(id, slot)) {
                let distance = distance + self.cost(id, slot) + self.prices[slot];
                if distance < self.reached[slot].distance {
                    self.reached[slot] = Reached { distance, from: id };
                    search.touched.push(slot);
                    let is_owned = self.owners[slot] != NONE;
                    search.queue.push(Reverse((distance, is_owned, slot)));
                }
            }
        }
    }

    /// Gives `slot` to the entry that reached it, its old slot to the entry before, and so on. Its
    /// owner, if any, is left unpaired.
    fn shift_along(&mut self, mut slot: u32) {
        if let Some(&loser) = self.owners.get(slot as usize).filter(|&&owner| owner != NONE) {
            self.slots[loser as usize] = NONE;
        }
        while slot != NONE {
            let id = self.reached[slot as usize].from;
            self.owners[slot as usize] = id;
            slot = std::mem::replace(&mut self.slots[id as usize], slot);
        }
    }

    /// A slot that was nearer than the path's end gets dearer by the difference. That leaves every
    /// owner with a slot that is its cheapest, as the next search needs.
    fn clear_and_reprice(&mut self, search: &PathSearch) {
        for &slot in &search.touched {
            let distance = std::mem::replace(&mut self.reached[slot].distance, i64::MAX);
            if !search.gave_up() && distance < search.end.length {
                self.prices[slot] += search.end.length - distance;
            }
        }
    }

    /// Sweeps of depth-first searches, until one gains nothing. The searches of one sweep visit
    /// each slot once between them and try free slots first, as in Pothen and Fan's algorithm.
    fn join_along_any_path(&mut self, mut waiting: Vec<EntryId>, ticker: &mut Ticker) -> Flow {
        let mut free = self.free_slots();
        while !waiting.is_empty() {
            let mut unvisited = SlotSet::new(self.owners.iter().map(|_| true));
            for &start in &waiting {
                self.join_depth_first(start, &mut free, &mut unvisited, ticker)?;
            }
            let before = waiting.len();
            waiting.retain(|&id| self.slots[id as usize] == NONE);
            if waiting.len() == before {
                break;
            }
        }
        Ok(())
    }

    fn join_depth_first(
        &mut self,
        start: EntryId,
        free: &mut SlotSet,
        unvisited: &mut SlotSet,
        ticker: &mut Ticker,
    ) -> Flow {
        let mut path = vec![start];
        while let Some(&id) = path.last() {
            if let Some(slot) = free.take_partner(self.partners, id, ticker)? {
                self.reached[slot].from = id;
                self.shift_along(slot as u32);
                break;
            }
            if let Some(slot) = unvisited.take_partner(self.partners, id, ticker)? {
                self.reached[slot].from = id;
                path.push(self.owners[slot]);
            } else {
                path.pop();
            }
        }
        Ok(())
    }
}

/// A shrinking set of slots, in which a search jumps over those that are gone.
struct SlotSet {
    /// A member points to itself, and any other slot to a later one. The last is a sentinel.
    next: Vec<u32>,
}

impl SlotSet {
    fn new(are_members: impl Iterator<Item = bool>) -> Self {
        let slots = are_members.chain([true]).zip(0..);
        Self { next: slots.map(|(is_member, slot)| slot + u32::from(!is_member)).collect() }
    }

    /// Halves the path as it goes, as a union-find structure does.
    fn first_from(&mut self, mut slot: usize) -> usize {
        while self.next[slot] as usize != slot {
            self.next[slot] = self.next[self.next[slot] as usize];
            slot = self.next[slot] as usize;
        }
        slot
    }

    /// Removes and returns the first member that is a partner of `id`.
    fn take_partner(
        &mut self,
        partners: &Partners,
        id: EntryId,
        ticker: &mut Ticker,
    ) -> Flow<Option<usize>> {
        for range in partners.ranges(id) {
            let mut slot = self.first_from(range.start);
            while slot < range.end {
                ticker.spend(STEPS_PER_LOOK)?;
                if partners.fits(id, slot) {
                    self.next[slot] += 1;
                    return Ok(Some(slot));
                }
                slot = self.first_from(slot + 1);
            }
        }
        ticker.spend(STEPS_PER_ENTRY)?;
        Ok(None)
    }
}
