//! The entries that can join one entry, the anchor, in a match; and the search among them.

use std::ops::Range;

use super::roundness::{common_unit, is_multiple};
use super::timeline::{Entry, EntryId, Timeline};
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::sum::{Term, Window};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::model::random::Random;

/// For the index of one search among candidates.
const INDEX_BYTES: usize = 32 << 20;
/// The steps of gathering the entries around a day, and of sorting in each of them.
const STEPS_PER_DAY: usize = 32;
const STEPS_PER_NEARBY_ENTRY: usize = 16;
/// The steps of a search whose candidates cannot reach its sum.
const STEPS_PER_EMPTY_SEARCH: usize = 16;

/// Near misses that suffice to estimate a chance, and the most that are counted.
const ENOUGH_MISSES: usize = 6;
const MOST_MISSES: usize = 48;
/// How far, in round amounts, a sum may miss in the first count.
const FIRST_REACH: i128 = 256;
/// The reach grows by one factor after too few misses, and shrinks by the other after too many.
const WIDENING: i128 = 6;
const NARROWING: i128 = 8;
/// A reach of up to this is not narrowed.
const NARROW_REACH: i128 = 4;

/// The form of a match, from the likeliest to be real to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// The anchor against several of the other side, all of its sign: a payment of invoices.
    Plain,
    /// The anchor against several of the other side, of any sign: a payment net of a fee.
    Netted,
    /// The anchor and any later entries of both sides.
    Any,
}

impl Shape {
    /// The narrowest shape of a match, and its anchor.
    pub fn of(timeline: &Timeline, ids: &[EntryId]) -> (Self, EntryId) {
        let side_of = |id: EntryId| timeline.entry(id).side;
        let is_alone_on_its_side =
            |&id: &EntryId| ids.iter().filter(|&&other| side_of(other) == side_of(id)).count() == 1;
        let Some(single) = ids.iter().copied().find(is_alone_on_its_side) else {
            return (Self::Any, ids.iter().copied().min().unwrap_or(0));
        };
        let anchor = Member::new(timeline, single);
        let mut others = ids.iter().filter(|&&id| id != single);
        let is_plain = others.all(|&id| Self::Plain.admits(&anchor, &Member::new(timeline, id)));
        (if is_plain { Self::Plain } else { Self::Netted }, single)
    }

    /// Whether `other` may join `anchor` in a match of this shape.
    fn admits(self, anchor: &Member, other: &Member) -> bool {
        let is_opposite = anchor.entry.side != other.entry.side;
        match self {
            Self::Plain => {
                is_opposite && anchor.entry.value.signum() == -other.entry.value.signum()
            }
            Self::Netted => is_opposite,
            // So that each match has one anchor, and is found once.
            Self::Any => other.id > anchor.id,
        }
    }
}

/// A copy of an entry, which spares a look-up in the inner loops.
struct Member {
    entry: Entry,
    id: EntryId,
}

impl Member {
    fn new(timeline: &Timeline, id: EntryId) -> Self {
        Self { entry: *timeline.entry(id), id }
    }
}

/// The free entries around one key and day, which all anchors of that day share.
pub struct Nearby<'a> {
    timeline: &'a Timeline,
    /// By value; equal ones by side and currency, and then the nearest in days first.
    members: Vec<Member>,
    /// The runs of members that differ in nothing but their id.
    twins: Vec<Range<usize>>,
}

impl<'a> Nearby<'a> {
    /// `free` is ascending.
    pub fn new(
        timeline: &'a Timeline,
        free: &[EntryId],
        anchor: EntryId,
        ticker: &mut Ticker,
    ) -> Flow<Self> {
        let near = timeline.near(free, anchor);
        ticker.spend(STEPS_PER_DAY + STEPS_PER_NEARBY_ENTRY * near.len())?;
        let day = timeline.entry(anchor).day;
        let order = |Member { entry, .. }: &Member| {
            (entry.value, entry.side, entry.currency, (entry.day - day).abs(), entry.day)
        };
        let mut members: Vec<Member> = near.iter().map(|&id| Member::new(timeline, id)).collect();
        members.sort_unstable_by_key(|member| (order(member), member.id));

        let mut twins = Vec::with_capacity(members.len());
        let mut start = 0;
        for run in members.chunk_by(|x, y| order(x) == order(y)) {
            twins.push(start..start + run.len());
            start += run.len();
        }
        Ok(Self { timeline, members, twins })
    }

    /// For matches of `size` entries.
    ///
    /// Of equal amounts only the nearest `size` are kept: a match needs fewer, which leaves one to
    /// show that it has an alternative. That keeps a thousand equal fees from swamping the search.
    pub fn candidates(&self, anchor: EntryId, shape: Shape, size: usize) -> Candidates<'a> {
        let own = Member::new(self.timeline, anchor);
        let mut ids = Vec::with_capacity(self.twins.len());
        let mut previous_amount = None;
        let mut wanted = 0;
        for twins in self.twins.iter().map(|run| &self.members[run.clone()]) {
            let Entry { value, side, currency, .. } = twins[0].entry;
            let amount = Some((value, side, currency));
            if amount != previous_amount {
                previous_amount = amount;
                wanted = size;
            }
            if let [only] = twins {
                let is_taken = wanted > 0 && shape.admits(&own, only);
                ids.extend(is_taken.then_some(only.id));
                wanted -= usize::from(is_taken);
                continue;
            }
            let admitted = &twins[twins.partition_point(|twin| !shape.admits(&own, twin))..];
            // Anchors start at different twins, or they would all compete for the first few.
            let spare = admitted.len().saturating_sub(wanted);
            let start = if spare > 0 { Random::new(anchor.into()).below(spare + 1) } else { 0 };
            ids.extend(admitted[start..].iter().take(wanted).map(|twin| twin.id));
            wanted = wanted.saturating_sub(admitted.len());
        }
        Candidates { timeline: self.timeline, anchor, shape, size, ids }
    }
}

/// The entries that may join one anchor in a match of one shape and size.
pub struct Candidates<'a> {
    timeline: &'a Timeline,
    anchor: EntryId,
    shape: Shape,
    size: usize,
    /// By value.
    ids: Vec<EntryId>,
}

pub struct Listing {
    pub matches: Vec<Vec<EntryId>>,
    /// Whether there are no others.
    pub is_complete: bool,
}

struct MissCount {
    misses: usize,
    is_complete: bool,
}

/// How many sets as close as the match `ids` chance alone would give among the ascending `free`.
pub fn chance(
    timeline: &Timeline,
    free: &[EntryId],
    ids: &[EntryId],
    steps_per_count: u64,
    ticker: &mut Ticker,
) -> Flow<f64> {
    let (shape, anchor) = Shape::of(timeline, ids);
    let nearby = Nearby::new(timeline, free, anchor, ticker)?;
    nearby.candidates(anchor, shape, ids.len()).chance(ids, steps_per_count, ticker)
}

impl Candidates<'_> {
    pub fn only(&self, is_kept: impl Fn(EntryId) -> bool) -> Self {
        Self { ids: self.ids.iter().copied().filter(|&id| is_kept(id)).collect(), ..*self }
    }

    /// Lists up to `most` matches, within `steps`.
    pub fn matches(&self, most: usize, steps: u64, ticker: &mut Ticker) -> Flow<Listing> {
        let timeline = self.timeline;
        let radius = timeline.radius(self.bound_on_one_sum());
        let mut matches = Vec::new();
        let mut list = |radius: i128, ticker: &mut Ticker| {
            let wants_exact = radius == 0;
            self.visit_sets(radius, ticker, |ids| {
                let is_exact = timeline.difference(ids) == 0;
                if is_exact == wants_exact && timeline.balances(ids) {
                    matches.push(ids.to_vec());
                }
                matches.len() < most
            })
        };
        // Exact matches first, so that a flood of inexact ones cannot hide them.
        let finished = ticker.within(steps, |ticker| {
            list(0, ticker)?;
            if radius > 0 { list(radius, ticker) } else { Ok(()) }
        })?;
        Ok(Listing { matches, is_complete: finished.is_some() })
    }

    /// Whether near misses put the chance of any match here at about 0.1 or more, or are too many
    /// to count within `steps`. If not, the chance of an exact match of odd amounts is less.
    pub fn is_crowded(&self, steps: u64, ticker: &mut Ticker) -> Flow<bool> {
        Ok(!self.count_misses(&[], FIRST_REACH, steps, ticker)?.is_complete)
    }

    /// In any match here, one side's sum has at most this magnitude: that of the anchor where it
    /// stands alone, and otherwise that of the side with at most half of the entries.
    fn bound_on_one_sum(&self) -> i128 {
        let magnitude = |&id: &EntryId| self.timeline.entry(id).value.abs();
        if self.shape != Shape::Any {
            return magnitude(&self.anchor);
        }
        let largest = self.ids.iter().map(magnitude).max().unwrap_or(0);
        magnitude(&self.anchor) + largest * (self.size as i128 / 2)
    }

    /// Shows `visit` each set that is at most `radius` off, has both sides and keeps the window,
    /// for as long as it returns `true`.
    fn visit_sets(
        &self,
        radius: i128,
        ticker: &mut Ticker,
        mut visit: impl FnMut(&[EntryId]) -> bool,
    ) -> Flow {
        let others = self.size - 1;
        let value = |&id: &EntryId| self.timeline.entry(id).value;
        let window = Window::around(-value(&self.anchor), radius);
        let least: i128 = self.ids.iter().take(others).map(value).sum();
        let most: i128 = self.ids.iter().rev().take(others).map(value).sum();
        if self.ids.len() < others || least > window.high || most < window.low {
            return ticker.spend(STEPS_PER_EMPTY_SEARCH);
        }
        let terms: Vec<Term> =
            self.ids.iter().map(|id| Term { value: value(id), count: 1 }).collect();
        let mut set = Vec::with_capacity(self.size);
        for_each_subset(&terms, others, window, INDEX_BYTES, ticker, &mut |subset, _| {
            set.clear();
            set.extend(subset.iter().map(|&position| self.ids[position]));
            set.push(self.anchor);
            continue_if(!self.timeline.may_match(&set) || visit(&set))
        })
    }

    /// How many sets as close as the match `ids` chance alone would give here.
    ///
    /// Sums that miss by a little are as dense as sums that hit, and are surely chance. So they are
    /// counted, within a reach that is adjusted until there are enough and not too many.
    fn chance(mut self, ids: &[EntryId], steps_per_count: u64, ticker: &mut Ticker) -> Flow<f64> {
        let timeline = self.timeline;
        let values = ids.iter().map(|&id| timeline.entry(id).value);
        let unit = common_unit(values.clone());
        self.ids.retain(|&id| is_multiple(timeline.entry(id).value, unit));
        let sums_as_close = (1 + 2 * (timeline.difference(ids).abs() / unit)) as f64;
        // Beyond a quarter of the largest amount, the density of sums is another.
        let largest = values.map(i128::abs).max().unwrap_or(0);
        let widest = (largest / 4 / unit).max(2);

        let mut reach = widest.min(FIRST_REACH);
        let mut density_nearer_by = None;
        loop {
            let MissCount { misses, is_complete } =
                self.count_misses(ids, reach * unit, steps_per_count, ticker)?;
            let density = misses as f64 / (2 * reach + 1) as f64;
            if is_complete {
                if misses >= ENOUGH_MISSES || reach >= widest {
                    return Ok(density * sums_as_close);
                }
                density_nearer_by = Some(density);
                // Narrowing may have led to 0, which no factor would widen.
                reach = (reach * WIDENING).clamp(1, widest);
            } else if let Some(nearer_by) = density_nearer_by {
                // A count that was cut short is too low, so the higher estimate is the safer.
                return Ok(density.max(nearer_by) * sums_as_close);
            } else if misses == MOST_MISSES && reach > NARROW_REACH {
                reach /= NARROWING;
            } else {
                // With too many sets to go through, chance is surely at work.
                return Ok(density.max(1.0));
            }
        }
    }

    /// The sets other than the match `ids` that are at most `radius` off.
    fn count_misses(
        &self,
        ids: &[EntryId],
        radius: i128,
        steps: u64,
        ticker: &mut Ticker,
    ) -> Flow<MissCount> {
        let mut misses = 0;
        let count = |set: &[EntryId]| {
            let is_other_set = set.iter().any(|id| !ids.contains(id));
            misses += usize::from(is_other_set);
            misses < MOST_MISSES
        };
        let finished = ticker.within(steps, |ticker| self.visit_sets(radius, ticker, count))?;
        Ok(MissCount { misses, is_complete: finished.is_some() })
    }
}
