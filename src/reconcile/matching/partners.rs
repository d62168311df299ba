//! Each entry's possible one-to-one partners, as ranges of a sorted index.

use std::ops::Range;

use super::book::{Book, is_multiple, roundness};

/// Neighbours in amount, each way, from which the density of amounts is judged.
const NEIGHBOURS: usize = 8;

#[derive(Clone, Copy)]
pub struct Slot {
    amount: i128,
    day: i32,
    pub id: u32,
}

/// One file's entries by key, period, amount and day. A period is as long as the window, so three cover any entry's.
pub struct Partners<'a> {
    pub book: &'a Book,
    pub slots: Vec<Slot>,
    /// Each key and period, and its slots.
    periods: Vec<((u32, i32), Range<usize>)>,
}

fn period(book: &Book, day: i32) -> i32 {
    // Without a window, days before 1970 must not get a period of their own.
    (day + (1 << 19)).div_euclid(book.days + 1)
}

impl<'a> Partners<'a> {
    pub fn of_side(book: &'a Book, is_b: bool) -> Self {
        let own = book.entries.iter().zip(0..).filter(|(entry, _)| entry.is_b == is_b);
        let mut slots: Vec<Slot> =
            own.map(|(entry, id)| Slot { amount: entry.amount(), day: entry.day, id }).collect();
        let (mut periods, mut start) = (Vec::new(), 0);
        let place = |slot: &Slot| (book.entry(slot.id).key, period(book, slot.day));
        for chunk in slots.chunk_by_mut(|x, y| place(x) == place(y)) {
            chunk.sort_unstable_by_key(|slot| (slot.amount, slot.id));
            periods.push((place(&chunk[0]), start..start + chunk.len()));
            start += chunk.len();
        }
        Self { book, slots, periods }
    }

    fn periods_near(&self, id: u32) -> impl Iterator<Item = Range<usize>> {
        let (entry, days) = (self.book.entry(id), self.book.days);
        let [first, last] =
            [-days, days].map(|offset| (entry.key, period(self.book, entry.day + offset)));
        let start = self.periods.partition_point(|period| period.0 < first);
        self.periods[start..]
            .iter()
            .take_while(move |period| period.0 <= last)
            .map(|period| period.1.clone())
    }

    /// Ranges of slots that hold every partner of the other file's entry `id`, and perhaps others.
    pub fn ranges(&self, id: u32) -> impl Iterator<Item = Range<usize>> {
        let (entry, days) = (*self.book.entry(id), self.book.days);
        let radius = self.book.radius(entry.value.abs());
        self.periods_near(id).map(move |range| {
            let first_from = |bound: (i128, i32)| {
                range.start
                    + self.slots[range.clone()]
                        .partition_point(|slot| (slot.amount, slot.day) < bound)
            };
            first_from((entry.amount() - radius, entry.day - days))
                ..first_from((entry.amount() + radius, entry.day + days + 1))
        })
    }

    pub fn fits(&self, id: u32, slot: usize) -> bool {
        (self.slots[slot].day - self.book.entry(id).day).abs() <= self.book.days
            && self.book.balances(&[id, self.slots[slot].id])
    }

    pub fn of(&self, id: u32) -> impl Iterator<Item = usize> {
        self.ranges(id).flatten().filter(move |&slot| self.fits(id, slot))
    }

    /// How many partners as close as `partner` the entry `id` would have by chance, judged by the nearby amounts.
    pub fn chance(&self, id: u32, partner: u32) -> f64 {
        let (entry, other) = (self.book.entry(id), self.book.entry(partner));
        let (amount, unit) = (entry.amount(), roundness([entry.value, other.value].into_iter()));
        let density = |range: Range<usize>| {
            let slots = &self.slots[range];
            let (below, above) = (
                &slots[..slots.partition_point(|slot| slot.amount < amount)],
                &slots[slots.partition_point(|slot| slot.amount <= amount)..],
            );
            let distance =
                |slot: Option<&Slot>| slot.map_or(i128::MAX, |slot| (slot.amount - amount).abs());
            let reach = distance(below.iter().rev().nth(NEIGHBOURS))
                .min(distance(above.get(NEIGHBOURS)))
                .min(amount.abs() / 2)
                .max(4 * unit);
            let near = below
                .iter()
                .rev()
                .take(NEIGHBOURS)
                .chain(above.iter().take(NEIGHBOURS))
                .filter(|slot| distance(Some(slot)) <= reach);
            let counted = near.filter(|slot| {
                slot.id != partner
                    && (slot.day - entry.day).abs() <= self.book.days
                    && is_multiple(slot.amount, unit)
            });
            counted.count() as f64 * unit as f64 / (2.0 * reach as f64)
        };
        self.periods_near(id).map(density).sum::<f64>()
            * (1.0 + 2.0 * (entry.value + other.value).abs() as f64 / unit as f64)
    }
}
