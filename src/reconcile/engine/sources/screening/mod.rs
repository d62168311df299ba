//! Which free entries anchor an exact match of one size, found for all of them at once.
//!
//! Neighbouring anchors have nearly the same companions, so their own searches would form the same
//! sums again and again. Here a match, in the order of time, is an earlier part and a later one,
//! whose first entry is the pivot. A block of pivots shares one index of the earlier parts.

use std::ops::Range;

use super::leftovers::Leftovers;
use crate::kernel::sum_index::SumIndex;
use crate::model::limits::{Flow, Ticker};
use crate::model::side::Side;
use crate::reconcile::engine::parallel::gather;
use crate::reconcile::engine::timeline::{EntryId, places_within};
use crate::solver::context::Context;

/// Each part has up to three entries.
const LARGEST_SIZE: usize = 6;
/// With more, the index would fill with parts that are too early for the present pivot.
const PIVOTS_PER_BLOCK: usize = 32;
/// Among more entries, matches abound and the anchors' own searches end early.
const MOST_ENTRIES: usize = 160;

/// The low bits of a sum, which every true match agrees in too, and a byte for each place.
type Part = (i64, u64);

/// Visits the `part` with each choice of so many `more` of the `values` at these `places`.
#[inline]
fn extend(
    part: Part,
    more: usize,
    values: &[i64],
    places: Range<usize>,
    visit: &mut impl FnMut(Part),
) {
    let with = |at: usize| (part.0.wrapping_add(values[at]), part.1 << 8 | at as u64);
    match more {
        0 => visit(part),
        1 => places.for_each(|at| visit(with(at))),
        _ => places
            .clone()
            .for_each(|at| extend(with(at), more - 1, values, at + 1..places.end, visit)),
    }
}

impl Leftovers<'_> {
    /// The first entry of each match, any that is alone on its side, and perhaps others, ascending.
    pub fn anchors(&self, context: &Context) -> Flow<Vec<EntryId>> {
        if self.size > LARGEST_SIZE || self.model.timeline.radius(i64::MAX.into()) > 0 {
            return Ok(self.free.to_vec());
        }
        let blocks: Vec<_> = self.free.chunks(PIVOTS_PER_BLOCK).collect();
        let (mut ranges, flow) =
            gather(context, &blocks, |pivots, found, ticker| self.screen(pivots, found, ticker));
        ranges.sort_unstable_by_key(|ids| ids.start);
        let mut anchors = Vec::new();
        for ids in ranges {
            let start = anchors.last().map_or(0, |last| last + 1).max(ids.start);
            anchors.extend(&self.free[places_within(self.free, &(start..ids.end.max(start)))]);
        }
        flow.map(|()| anchors)
    }

    fn screen(
        &self,
        pivots: &[EntryId],
        found: &mut Vec<Range<EntryId>>,
        ticker: &mut Ticker,
    ) -> Flow {
        let Self { model, free, size, days, .. } = *self;
        let timeline = model.timeline;
        let window = |ids, id| places_within(ids, &timeline.window(id, days));
        let last = pivots[pivots.len() - 1];
        let ids = &free[window(free, pivots[0]).start..window(free, last).end];
        if ids.len() > MOST_ENTRIES {
            found.push(ids[0]..ids[ids.len() - 1] + 1);
            return Ok(());
        }
        let values: Vec<i64> = ids.iter().map(|&id| timeline.entry(id).value as i64).collect();
        let mut earlier_parts =
            SumIndex::<i64>::new(0, ids.len() * (ids.len() / 6).pow(size as u32 / 2 - 1));
        let later_len = size.div_ceil(2);
        let mut may_complete = Vec::new();
        for (place, &id) in ids.iter().enumerate().take_while(|&(_, &id)| id <= last) {
            let Range { start, end } = window(ids, id);
            ticker.spend((end - start).pow(2))?;
            let alone = (values[place], place as u64);
            if id >= pivots[0] {
                extend(alone, later_len - 1, &values, place + 1..end, &mut |later| {
                    if earlier_parts.may_hold(later.0.wrapping_neg()) {
                        may_complete.push(later);
                    }
                });
            }
            for (sum, later) in may_complete.drain(..) {
                earlier_parts.for_each(sum.wrapping_neg(), |earlier| {
                    let all = (earlier << (8 * later_len) | later)
                        .to_le_bytes()
                        .map(|at| ids[usize::from(at)]);
                    let set = &all[..size];
                    let of_side =
                        |side| set.iter().filter(move |&&id| timeline.entry(id).side == side);
                    if timeline.span(set) <= days && timeline.may_match(set) {
                        let alone =
                            Side::BOTH.into_iter().filter(|&side| of_side(side).count() == 1);
                        found.extend(
                            alone.flat_map(of_side).chain(set.iter().min()).map(|&id| id..id + 1),
                        );
                    }
                    ticker.spend(size)
                })?;
            }
            extend(alone, size / 2 - 1, &values, start..place, &mut |(sum, part)| {
                earlier_parts.insert(sum, part)
            });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
