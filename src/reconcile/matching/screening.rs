//! Which entries anchor any exact match of one size, found for all of them at once.
//!
//! Neighbouring anchors have nearly the same candidates, so their own searches form the same sums
//! again and again. Here a match, in the order of time, is an earlier part and a later one, whose
//! first entry is the pivot. A block of pivots shares one index of the earlier parts.

use std::ops::Range;

use super::candidates::Shape;
use super::in_parallel;
use super::timeline::{EntryId, Timeline};
use crate::kernel::sum::binomial;
use crate::kernel::sum_index::SumIndex;
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::Context;

/// With more, the index would fill with parts that are too early for the present pivot.
const PIVOTS_PER_BLOCK: usize = 32;
/// Where a block has more parts, the anchors' own searches are better: they prune, and stop early.
const MOST_PARTS: f64 = 100_000.0;
const STEPS_PER_BLOCK: u64 = 1_000_000;
const STEPS_PER_PART: usize = 4;
const STEPS_PER_HIT: usize = 16;
/// A part's places are packed into one word.
const PLACE_BITS: usize = 16;
const LONGEST_PART: usize = u64::BITS as usize / PLACE_BITS;

/// Those of the ascending `free` entries that may anchor a match of `size` among them, ascending.
pub fn possible_anchors(
    timeline: &Timeline,
    free: &[EntryId],
    size: usize,
    context: &Context,
) -> Flow<Vec<EntryId>> {
    if timeline.has_tolerance() || size > 2 * LONGEST_PART {
        return Ok(free.to_vec());
    }
    let blocks: Vec<&[EntryId]> = free.chunks(PIVOTS_PER_BLOCK).collect();
    let by_block = in_parallel(context, &blocks, |pivots, ticker| {
        let block = Block::new(timeline, free, pivots);
        let found = if block.parts(size) <= MOST_PARTS {
            ticker.within(STEPS_PER_BLOCK, |ticker| block.anchors(size, ticker))?
        } else {
            None
        };
        Ok(found.ok_or(block.among_free))
    })?;

    let mut anchors = Vec::new();
    // The surroundings of blocks overlap.
    let mut taken_up_to = 0;
    for found in by_block {
        match found {
            Ok(ids) => anchors.extend(ids),
            Err(unscreened) => {
                anchors.extend(&free[unscreened.start.max(taken_up_to)..unscreened.end]);
                taken_up_to = unscreened.end;
            }
        }
    }
    anchors.sort_unstable();
    anchors.dedup();
    Ok(anchors)
}

/// Some pivots, and the free entries that a match of theirs could hold.
struct Block<'a> {
    timeline: &'a Timeline,
    among_free: Range<usize>,
    ids: &'a [EntryId],
    /// As places in `ids`.
    pivots: Range<usize>,
}

/// Some entries of a block.
#[derive(Clone, Copy)]
struct Part {
    /// Only the low bits, which every true match agrees in too.
    sum: i64,
    places: u64,
}

impl Part {
    const EMPTY: Self = Self { sum: 0, places: 0 };

    fn with(self, place: usize, values: &[i64]) -> Self {
        let sum = self.sum.wrapping_add(values[place]);
        Self { sum, places: self.places << PLACE_BITS | place as u64 }
    }

    /// Visits it with each choice of `count` more of the places `from`.
    fn extend(
        self,
        count: usize,
        from: Range<usize>,
        values: &[i64],
        visit: &mut impl FnMut(Self),
    ) {
        match count {
            0 => visit(self),
            1 => from.for_each(|place| visit(self.with(place, values))),
            _ => from.clone().for_each(|place| {
                self.with(place, values).extend(count - 1, place + 1..from.end, values, visit);
            }),
        }
    }
}

fn unpacked(places: u64, len: usize) -> impl Iterator<Item = usize> {
    (0..len).map(move |index| (places >> (PLACE_BITS * index)) as usize % (1 << PLACE_BITS))
}

/// The places of the ascending `ids` that are within the window around `id`, which is one of them.
fn window(timeline: &Timeline, ids: &[EntryId], id: EntryId) -> Range<usize> {
    let near = timeline.near(ids, id);
    let start = ids.partition_point(|&other| other < near[0]);
    start..start + near.len()
}

impl<'a> Block<'a> {
    fn new(timeline: &'a Timeline, free: &'a [EntryId], pivots: &[EntryId]) -> Self {
        let start = window(timeline, free, pivots[0]).start;
        let end = window(timeline, free, pivots[pivots.len() - 1]).end;
        let ids = &free[start..end];
        let first = ids.partition_point(|&id| id < pivots[0]);
        Self { timeline, among_free: start..end, ids, pivots: first..first + pivots.len() }
    }

    /// About how many parts a search of it forms. It is infinite if places would not fit.
    fn parts(&self, size: usize) -> f64 {
        if self.ids.len() > 1 << PLACE_BITS {
            return f64::INFINITY;
        }
        let reach = self.pivots.start.max(self.ids.len() - self.pivots.end);
        self.pivots.end as f64 * binomial(reach, size / 2 - 1)
            + self.pivots.len() as f64 * binomial(reach, size.div_ceil(2) - 1)
    }

    /// Of the matches whose pivot is here.
    fn anchors(&self, size: usize, ticker: &mut Ticker) -> Flow<Vec<EntryId>> {
        let Self { timeline, ids, .. } = *self;
        let values: Vec<i64> = ids.iter().map(|&id| timeline.entry(id).value as i64).collect();
        let earlier_len = size / 2;
        let later_len = size - earlier_len;
        let mut earlier_parts = SumIndex::<i64>::new(0, self.parts(size) as usize);
        let mut may_complete = Vec::new();
        let mut anchors = Vec::new();
        for place in 0..self.pivots.end {
            let alone = Part::EMPTY.with(place, &values);
            let Range { start, end } = window(timeline, ids, ids[place]);
            let parts =
                binomial(place - start, earlier_len - 1) + binomial(end - place, later_len - 1);
            ticker.spend(STEPS_PER_PART * parts as usize)?;
            if self.pivots.contains(&place) {
                alone.extend(later_len - 1, place + 1..end, &values, &mut |later| {
                    if earlier_parts.may_hold(later.sum.wrapping_neg()) {
                        may_complete.push(later);
                    }
                });
            }
            for later in may_complete.drain(..) {
                earlier_parts.for_each(later.sum.wrapping_neg(), |earlier| {
                    let places =
                        unpacked(earlier, earlier_len).chain(unpacked(later.places, later_len));
                    self.note_anchors(places, &mut anchors);
                    ticker.spend(STEPS_PER_HIT)
                })?;
            }
            alone.extend(earlier_len - 1, start..place, &values, &mut |earlier| {
                earlier_parts.insert(earlier.sum, earlier.places);
            });
        }
        Ok(anchors)
    }

    /// Adds the entries whose own search would find the set at these `places`, if it may match.
    fn note_anchors(&self, places: impl Iterator<Item = usize>, anchors: &mut Vec<EntryId>) {
        let set: Vec<EntryId> = places.map(|place| self.ids[place]).collect();
        if self.timeline.may_match(&set) {
            let (shape, anchor) = Shape::of(self.timeline, &set);
            anchors.extend((shape == Shape::Plain).then_some(anchor));
            anchors.extend(set.iter().min());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::candidates::Nearby;
    use super::super::timeline::Slack;
    use super::*;
    use crate::model::random::Random;
    use crate::reconcile::currency::Currencies;
    use crate::reconcile::{Date, Rules, Transaction, amounts_as_compared};
    use crate::{Amount, Options};

    fn draw_timeline(random: &mut Random) -> Timeline {
        let most = [3, 300, 3000][random.below(3)];
        let days = [1, 30][usize::from(random.below(8) > 0)];
        let mut draw = |_| {
            Transaction::new(Amount::new(random.between_wide(-most, 2 * most), 0))
                .with_date(Date::new(2024, 3, 1 + random.below(days) as u32))
                .with_keys([["x", "y"][random.below(2)]])
        };
        let [a, b]: [Vec<Transaction>; 2] = [60, 90].map(|len| (0..len).map(&mut draw).collect());
        let lists = [&a[..], &b[..]];
        let instance = amounts_as_compared(lists, &Rules::default()).unwrap();
        let slack = Slack { absolute: 0, millionths: 0 };
        Timeline::new(lists, &instance, &Currencies::new(lists), Some(4), slack)
    }

    #[test]
    fn no_anchor_whose_own_search_finds_a_match_is_screened_out() {
        let mut random = Random::new(0);
        let options = Options::default();
        let context = Context::new(&options);
        let ticker = &mut Ticker::unlimited();
        let mut screened_out = 0;
        for size in (0..100).map(|round| 3 + round % 5) {
            let timeline = draw_timeline(&mut random);
            let free: Vec<EntryId> = (0..150).filter(|_| random.below(9) > 0).collect();
            let possible = possible_anchors(&timeline, &free, size, &context).unwrap();
            for &anchor in free.iter().filter(|id| !possible.contains(id)) {
                let nearby = Nearby::new(&timeline, &free, anchor, ticker).unwrap();
                for shape in [Shape::Plain, Shape::Any] {
                    let listing =
                        nearby.candidates(anchor, shape, size).matches(1, u64::MAX, ticker);
                    assert!(listing.unwrap().matches.is_empty());
                }
                screened_out += 1;
            }
        }
        assert!(screened_out > 1000);
    }
}
