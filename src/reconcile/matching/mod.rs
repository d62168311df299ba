//! The simplest explanation: [`pairs`] first, then ever longer matches, the [`groups`].
//!
//! Both work on one [`Timeline`] of all transactions, and note for each match what its trust
//! depends on: whether it has rivals, and how often chance would give one like it.

mod candidates;
mod groups;
mod pairs;
pub mod partners;
pub mod roundness;
mod screening;
pub mod timeline;

use super::report::Gap;
use crate::model::limits::{Flow, Ticker};
use crate::model::side::Side;
use crate::solver::context::{Context, Phase};
use groups::Grouper;
use pairs::{Pair, Pairing};
use partners::Partners;
use timeline::{EntryId, Timeline};

/// The size of a one-to-one match.
pub const PAIR: usize = 2;
const ITEMS_PER_TASK: usize = 4;
/// Of work as quick as judging a pair, so many pieces make one item.
const QUICK_PER_ITEM: usize = 256;
/// From here on, a thread for each side pays.
const FEWEST_SHARED_ENTRIES: usize = 2000;

/// The steps of the search for longer matches.
#[derive(Clone, Copy)]
pub struct Budget {
    /// Those of one size are shared among its anchors, but none gets fewer than the least.
    pub per_turn: u64,
    pub least_per_anchor: u64,
    /// Shared among the anchors whose search was cut short, if those are few.
    pub per_second_try: u64,
    /// For one count of near misses.
    pub per_count: u64,
    /// Whether one count of an anchor's near misses decides if its matches wait.
    pub is_hasty: bool,
}

impl Budget {
    pub const THOROUGH: Self = Self {
        per_turn: 2_000_000_000,
        least_per_anchor: 100_000,
        per_second_try: 0,
        per_count: 200_000,
        is_hasty: false,
    };
}

pub struct Found {
    pub ids: Vec<EntryId>,
    /// Whether one of its entries is also in another possible match of this size.
    pub ambiguous: bool,
    /// How many such matches chance alone would give among its candidates. `None` after a limit.
    pub chance: Option<f64>,
}

impl Found {
    pub fn is_pair(&self) -> bool {
        self.ids.len() == PAIR
    }
}

pub struct Matching {
    pub found: Vec<Found>,
    pub gaps: Vec<Gap>,
}

/// A limit ended the search in the turn of matches of this size.
struct StoppedAt {
    size: usize,
}

pub fn find(timeline: &Timeline, max_size: usize, budget: Budget, context: &Context) -> Matching {
    let mut found = Vec::new();
    let paired = find_pairs(timeline, context, &mut found);
    let mut grouper = Grouper::new(timeline, &found, budget, context);
    let searched = paired.and_then(|()| grouper.run(max_size));
    let groups = grouper.judge();

    let mut gaps = grouper.gaps();
    if let Err(StoppedAt { size }) = searched {
        gaps.push(Gap::Stopped { size });
    }
    if groups.iter().any(|group| group.chance.is_none()) {
        gaps.push(Gap::NotJudged);
    }
    found.extend(groups);
    Matching { found, gaps }
}

/// Puts the pairs into `found`, also those that were there when a limit ended the search.
fn find_pairs(
    timeline: &Timeline,
    context: &Context,
    found: &mut Vec<Found>,
) -> Result<(), StoppedAt> {
    let index = |side| Partners::new(timeline, side);
    let partners = context.timed(Phase::Tables, || for_both_sides(context, timeline, index));
    let mut pairing = Pairing::new(&partners[Side::B]);
    let searched = context.serial(Phase::Sweep, |ticker| pairing.run(ticker));
    let pairs = pairing.into_pairs();

    let judge = |&Pair { a, b }: &Pair| Found {
        ids: vec![a, b],
        ambiguous: partners[Side::B].has_several_for(a) || partners[Side::A].has_several_for(b),
        chance: Some(partners[Side::B].chance(a, b)),
    };
    *found = map_quickly(context, &pairs, judge);
    searched.map_err(|_| StoppedAt { size: PAIR })
}

/// `work` for each side of the `timeline`, at once if that pays.
pub fn for_both_sides<T: Send>(
    context: &Context,
    timeline: &Timeline,
    work: impl Fn(Side) -> T + Sync,
) -> [T; 2] {
    let mut sides = Side::BOTH.map(|side| (side, None));
    let is_heavy = timeline.entries.len() >= FEWEST_SHARED_ENTRIES;
    let ended = context.for_each(&mut sides, is_heavy, |(side, result), _| {
        *result = Some(work(*side));
        Ok(())
    });
    ended.expect("work that spends no steps cannot be halted");
    sides.map(|(_, result)| result.expect("each side has had its turn"))
}

/// As [`in_parallel`], for quick `work` that must be finished even after a limit.
pub fn map_quickly<I: Sync, T: Send>(
    context: &Context,
    items: &[I],
    work: impl Fn(&I) -> T + Sync,
) -> Vec<T> {
    let chunks: Vec<&[I]> = items.chunks(QUICK_PER_ITEM).collect();
    let done: Vec<Vec<T>> =
        in_parallel(context, &chunks, |chunk, _| Ok(chunk.iter().map(&work).collect()))
            .expect("work that spends no steps cannot be halted");
    let mut results = Vec::with_capacity(items.len());
    results.extend(done.into_iter().flatten());
    results
}

/// `work` on each item, with the results in order.
pub fn in_parallel<I: Sync, T: Send>(
    context: &Context,
    items: &[I],
    work: impl Fn(&I, &mut Ticker) -> Flow<T> + Sync,
) -> Flow<Vec<T>> {
    struct Task<'a, I, T> {
        items: &'a [I],
        results: Vec<T>,
    }
    let mut tasks: Vec<Task<I, T>> =
        items.chunks(ITEMS_PER_TASK).map(|items| Task { items, results: Vec::new() }).collect();
    let is_heavy = false;
    context.for_each(&mut tasks, is_heavy, |task, ticker| {
        context.timed(Phase::Short, || {
            for item in task.items {
                task.results.push(work(item, ticker)?);
            }
            Ok(())
        })
    })?;
    Ok(tasks.into_iter().flat_map(|task| task.results).collect())
}
