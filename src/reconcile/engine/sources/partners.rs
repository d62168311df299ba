//! Each entry's possible one-to-one partners, as ranges of a sorted index.

use std::ops::Range;

use crate::model::side::Side;
use crate::reconcile::engine::roundness::is_multiple;
use crate::reconcile::engine::timeline::{Entry, EntryId, Timeline};

pub const MOST_LOOKED_AT: usize = 64;
/// Neighbours in amount, each way, from which the density of amounts is judged.
const NEIGHBOURS: usize = 8;
/// The density is judged over at least this many round amounts each way.
const LEAST_REACH: i128 = 4;
/// Periods start so long before 1970 that, without a window, all real dates share one.
const FIRST_DAY_OF_PERIODS: i32 = -(1 << 19);

/// An entry in the index.
#[derive(Clone, Copy)]
pub struct Slot {
    amount: i128,
    day: i32,
    pub id: EntryId,
}

/// A key, and the number of a run of days. The run is as long as the window, so three cover any
/// entry's.
type Period = (u32, i32);

fn period(timeline: &Timeline, key: u32, day: i32) -> Period {
    (key, (day - FIRST_DAY_OF_PERIODS).div_euclid(timeline.max_days + 1))
}

/// How many of the first `slots` are `within` something. Mostly that is none or one.
fn leading(slots: &[Slot], within: impl Fn(&Slot) -> bool) -> usize {
    let is_short = !slots.get(1).is_some_and(&within);
    if is_short { slots.first().is_some_and(within).into() } else { slots.partition_point(within) }
}

/// One side's entries by period, amount and day.
pub struct Partners<'a> {
    pub timeline: &'a Timeline<'a>,
    pub slots: Vec<Slot>,
    /// Ascending, each with its slots.
    periods: Vec<(Period, Range<usize>)>,
}

impl<'a> Partners<'a> {
    pub fn new(timeline: &'a Timeline<'a>, side: Side) -> Self {
        let slot = |entry: &Entry, id| Slot { amount: entry.amount(), day: entry.day, id };
        let mut slots: Vec<_> =
            timeline.ids_of(side).map(|id| slot(timeline.entry(id), id)).collect();
        let period_of = |slot: &Slot| period(timeline, timeline.entry(slot.id).key, slot.day);
        let mut periods = Vec::new();
        let mut start = 0;
        for run in slots.chunk_by_mut(|x, y| period_of(x) == period_of(y)) {
            // Within a key, ids ascend with the days.
            run.sort_unstable_by_key(|slot| (slot.amount, slot.id));
            periods.push((period_of(&run[0]), start..start + run.len()));
            start += run.len();
        }
        Self { timeline, slots, periods }
    }

    /// Ranges of slots that hold every amount within `radius` and so many `days` of the `entry`,
    /// and perhaps others.
    pub fn ranges_near(
        &self,
        entry: Entry,
        radius: i128,
        days: i32,
    ) -> impl Iterator<Item = Range<usize>> {
        let amount = entry.amount();
        self.periods_near(entry, days).map(move |period| {
            // Without branches, which a binary search would mispredict half of the time.
            let is_before = |slot: &Slot, amount, day| {
                (slot.amount < amount) | (slot.amount == amount) & (slot.day < day)
            };
            let is_too_low = |slot: &Slot| is_before(slot, amount - radius, entry.day - days);
            let is_within = |slot: &Slot| is_before(slot, amount + radius, entry.day + days + 1);
            let start = period.start + self.slots[period.clone()].partition_point(is_too_low);
            start..start + leading(&self.slots[start..period.end], is_within)
        })
    }

    /// The entries with the amount of the `entry`, within so many `days` of it.
    pub fn equal_to(&self, entry: Entry, days: i32) -> impl Iterator<Item = EntryId> {
        self.ranges_near(entry, 0, days).flatten().map(|slot| self.slots[slot].id)
    }

    /// Ranges of slots that hold every partner of `id`, and perhaps others.
    pub fn ranges(&self, id: EntryId) -> impl Iterator<Item = Range<usize>> {
        let entry = *self.timeline.entry(id);
        self.ranges_near(entry, self.timeline.radius(entry.value.abs()), self.timeline.max_days)
    }

    /// Whether a `slot` from the [ranges](Self::ranges) of `id` is a partner of it.
    pub fn fits(&self, id: EntryId, slot: usize) -> bool {
        let slot = &self.slots[slot];
        self.is_timely(self.timeline.entry(id), slot) && self.timeline.balances(&[id, slot.id])
    }

    /// Some partners of `id`, and whether those are all.
    pub fn of(&self, id: EntryId) -> (impl Iterator<Item = EntryId>, bool) {
        let ranges: Vec<_> = self.ranges(id).collect();
        let are_all = ranges.iter().map(Range::len).sum::<usize>() <= MOST_LOOKED_AT;
        let slots = ranges.into_iter().flatten().take(MOST_LOOKED_AT);
        (slots.filter(move |&slot| self.fits(id, slot)).map(|slot| self.slots[slot].id), are_all)
    }

    /// How many entries other than the `partner` chance would put on the amount of the `entry`,
    /// among the multiples of `unit`: as many as it has put on each of those around it.
    pub fn chance(&self, entry: Entry, partner: EntryId, unit: i128) -> f64 {
        let periods = self.periods_near(entry, self.timeline.max_days);
        periods.map(|period| self.density(period, &entry, partner, unit)).sum()
    }

    /// The entries of a `period` for each multiple of `unit` around the amount of `entry`: its
    /// nearest neighbours, divided by the range that they cover.
    fn density(&self, period: Range<usize>, entry: &Entry, partner: EntryId, unit: i128) -> f64 {
        let amount = entry.amount();
        let slots = &self.slots[period];
        let (below, rest) = slots.split_at(slots.partition_point(|slot| slot.amount < amount));
        let below = below.iter().rev();
        let above = rest[leading(rest, |slot| slot.amount == amount)..].iter();

        let distance = |slot: &Slot| (slot.amount - amount).abs();
        let reach_below = below.clone().nth(NEIGHBOURS).map_or(i128::MAX, distance);
        let reach_above = above.clone().nth(NEIGHBOURS).map_or(i128::MAX, distance);
        // Amounts of another order of magnitude have another density.
        let reach = reach_below.min(reach_above).min(amount.abs() / 2).max(LEAST_REACH * unit);

        let counts = |slot: &&Slot| {
            distance(slot) <= reach
                && slot.id != partner
                && self.is_timely(entry, slot)
                && is_multiple(slot.amount, unit)
        };
        let neighbours = below.take(NEIGHBOURS).chain(above.take(NEIGHBOURS));
        neighbours.filter(counts).count() as f64 * unit as f64 / (2.0 * reach as f64)
    }

    fn is_timely(&self, entry: &Entry, slot: &Slot) -> bool {
        (slot.day - entry.day).abs() <= self.timeline.max_days
    }

    /// The slots of each period within so many `days` of an entry.
    fn periods_near(&self, entry: Entry, days: i32) -> impl Iterator<Item = Range<usize>> {
        let [first, last] =
            [-days, days].map(|off| period(self.timeline, entry.key, entry.day + off));
        let later = &self.periods[self.periods.partition_point(|known| known.0 < first)..];
        later.iter().take_while(move |known| known.0 <= last).map(|(_, slots)| slots.clone())
    }
}
