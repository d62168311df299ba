//! Which entries anchor any exact match of one size, and with whom, found for all of them at once.
//!
//! Neighbouring anchors have nearly the same candidates, so their own searches form the same sums
//! again and again. Here a match, in the order of time, is an earlier part and a later one, whose
//! first entry is the pivot. A block of pivots shares one index of the earlier parts.

use std::ops::Range;

use super::candidates::Shape;
use super::in_parallel;
use super::timeline::{EntryId, Timeline, places_within};
use crate::kernel::sum::binomial;
use crate::kernel::sum_index::SumIndex;
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::Context;

/// With more, the index would fill with parts that are too early for the present pivot.
const PIVOTS_PER_BLOCK: usize = 32;
/// Where a block has more parts, the anchors' own searches are better: they prune, and stop early.
const MOST_PARTS: f64 = 300_000.0;
const STEPS_PER_BLOCK: u64 = 3_000_000;
const STEPS_PER_PART: usize = 4;
const STEPS_PER_HIT: usize = 64;
/// A part's places are packed into one word.
const PLACE_BITS: usize = 16;
const LONGEST_PART: usize = u64::BITS as usize / PLACE_BITS;

/// Stands for all entries, where an anchor's companions are not known.
const ANYONE: EntryId = EntryId::MAX;
/// A block with more has so many matches that its anchors' own searches end early anyway.
const MOST_TIES: usize = 4096;

/// An anchor, and an entry that is in one of its matches.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Tie {
    anchor: EntryId,
    companion: EntryId,
}

/// Who may be in the matches of one size.
pub struct Screening {
    /// Ascending.
    ties: Vec<Tie>,
}

enum Outcome {
    Screened(Vec<Tie>),
    /// These of the free entries may all be anchors.
    Unscreened(Range<usize>),
}

impl Screening {
    /// For matches of `size` among the ascending `free` entries.
    pub fn new(
        timeline: &Timeline,
        free: &[EntryId],
        size: usize,
        context: &Context,
    ) -> Flow<Self> {
        let with_anyone = |&anchor: &EntryId| Tie { anchor, companion: ANYONE };
        if timeline.has_tolerance() || size > 2 * LONGEST_PART {
            return Ok(Self { ties: free.iter().map(with_anyone).collect() });
        }
        let blocks: Vec<&[EntryId]> = free.chunks(PIVOTS_PER_BLOCK).collect();
        let outcomes = in_parallel(context, &blocks, |pivots, ticker| {
            Block::new(timeline, free, pivots).screen(size, ticker)
        })?;

        let mut ties = Vec::new();
        // The surroundings of blocks overlap.
        let mut taken_up_to = 0;
        for outcome in outcomes {
            match outcome {
                Outcome::Screened(own) => ties.extend(own),
                Outcome::Unscreened(Range { start, end }) => {
                    ties.extend(free[start.max(taken_up_to)..end].iter().map(with_anyone));
                    taken_up_to = end;
                }
            }
        }
        // This sort gains from the order within each block.
        ties.sort();
        ties.dedup();
        Ok(Self { ties })
    }

    /// Ascending.
    pub fn possible_anchors(&self) -> Vec<EntryId> {
        self.ties.chunk_by(|x, y| x.anchor == y.anchor).map(|own| own[0].anchor).collect()
    }

    /// A test that every entry in a match of `anchor` passes.
    pub fn may_join(&self, anchor: EntryId) -> impl Fn(EntryId) -> bool {
        let from_own = &self.ties[self.ties.partition_point(|tie| tie.anchor < anchor)..];
        let own = &from_own[..from_own.partition_point(|tie| tie.anchor == anchor)];
        let may_anyone = own.last().is_some_and(|tie| tie.companion == ANYONE);
        move |id| may_anyone || own.binary_search_by_key(&id, |tie| tie.companion).is_ok()
    }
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

/// The places of the ascending `ids` that are within the window around `id`.
fn window(timeline: &Timeline, ids: &[EntryId], id: EntryId) -> Range<usize> {
    places_within(ids, &timeline.window(id, timeline.max_days))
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

    fn screen(self, size: usize, ticker: &mut Ticker) -> Flow<Outcome> {
        let parts = self.parts(size);
        let ties = if parts <= MOST_PARTS {
            ticker.within(STEPS_PER_BLOCK, |ticker| self.ties(size, parts as usize, ticker))?
        } else {
            None
        };
        Ok(ties.map_or(Outcome::Unscreened(self.among_free), Outcome::Screened))
    }

    /// Of the matches whose pivot is here, ascending.
    fn ties(&self, size: usize, expected_parts: usize, ticker: &mut Ticker) -> Flow<Vec<Tie>> {
        let Self { timeline, ids, .. } = *self;
        let values: Vec<i64> = ids.iter().map(|&id| timeline.entry(id).value as i64).collect();
        let earlier_len = size / 2;
        let later_len = size - earlier_len;
        let mut earlier_parts = SumIndex::<i64>::new(0, expected_parts);
        let mut may_complete = Vec::new();
        let mut ties = Vec::new();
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
                    self.note_ties(places, &mut ties);
                    ticker.spend(STEPS_PER_HIT)
                })?;
            }
            alone.extend(earlier_len - 1, start..place, &values, &mut |earlier| {
                earlier_parts.insert(earlier.sum, earlier.places);
            });
        }
        ties.sort_unstable();
        ties.dedup();
        // All blocks are held at once.
        ties.shrink_to_fit();
        Ok(ties)
    }

    /// Ties the set at these `places`, if it may match, to each entry whose search would find it.
    fn note_ties(&self, places: impl Iterator<Item = usize>, ties: &mut Vec<Tie>) {
        let set: Vec<EntryId> = places.map(|place| self.ids[place]).collect();
        if !self.timeline.may_match(&set) {
            return;
        }
        let (shape, single) = Shape::of(self.timeline, &set);
        let companions = if ties.len() < MOST_TIES { &set[..] } else { &[ANYONE] };
        for &anchor in
            set.iter().min().into_iter().chain((shape == Shape::Plain).then_some(&single))
        {
            ties.extend(companions.iter().map(|&companion| Tie { anchor, companion }));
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
    fn no_match_that_an_anchors_own_search_finds_is_screened_out() {
        const MOST_LISTED: usize = 20;
        let mut random = Random::new(0);
        let options = Options::default();
        let context = Context::new(&options);
        let ticker = &mut Ticker::unlimited();
        let mut screened_out = 0;
        let mut kept_apart = 0;
        for size in (0..100).map(|round| 3 + round % 5) {
            let timeline = draw_timeline(&mut random);
            let free: Vec<EntryId> = (0..150).filter(|_| random.below(9) > 0).collect();
            let screening = Screening::new(&timeline, &free, size, &context).unwrap();
            let possible = screening.possible_anchors();
            for &anchor in &free {
                let nearby = Nearby::new(&timeline, &free, anchor, ticker).unwrap();
                let is_possible = possible.contains(&anchor);
                let may_join = screening.may_join(anchor);
                if may_join(ANYONE) {
                    continue;
                }
                for shape in [Shape::Plain, Shape::Any] {
                    let all = nearby.candidates(anchor, shape, size);
                    let matches = all.matches(MOST_LISTED, u64::MAX, ticker).unwrap().matches;
                    assert!(is_possible || matches.is_empty());
                    let narrowed = all.only(&may_join).matches(MOST_LISTED, u64::MAX, ticker);
                    assert_eq!(narrowed.unwrap().matches, matches);
                }
                screened_out += usize::from(!is_possible);
                kept_apart += usize::from(is_possible);
            }
        }
        assert!(screened_out > 1000 && kept_apart > 300);
    }
}
