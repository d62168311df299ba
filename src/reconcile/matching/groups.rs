//! Matches of three entries or more, shortest first.
//!
//! Each size has a turn. In it, every free entry serves as an anchor and lists its matches of that
//! size, and the best of all those are taken greedily. The shorter a match, the fewer sets there
//! are that could give it by chance, so the shorter explanation is the likelier one.
//!
//! Sets with mixed signs, or with several entries on both sides, balance by chance so often that
//! they would take the rows of true, longer matches. Where chance explains one, it waits for a last
//! turn, after all sizes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::candidates::{Nearby, Shape, chance};
use super::roundness::common_unit;
use super::screening::Screening;
use super::timeline::{EntryId, Timeline};
use super::{Budget, Found, PAIR, StoppedAt, in_parallel};
use crate::model::limits::{Flow, Ticker};
use crate::reconcile::report::Gap;
use crate::solver::context::Context;

/// A mixed match that chance would give more often than this waits.
const WAITS_ABOVE: f64 = 0.1;
/// The most matches of one anchor that are compared.
const MOST_COMPARED: usize = 32;
/// From this many mixed matches of one anchor on, chance is taken for granted.
const FLOOD: usize = 4;
/// A second try is only made with so many times the steps.
const SECOND_TRY_FACTOR: u64 = 10;
/// A batch of anchors shares one list of the nearby entries. Batches are small, so that a busy day
/// is spread over the threads, but not so many that making the lists is most of the work.
const ANCHORS_PER_BATCH: usize = 16;
const BATCHES_PER_BUSY_DAY: usize = 64;

/// When matches are taken. Turns are ordered by time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn(u8);

impl Turn {
    /// For the matches that had to wait.
    const LAST: Self = Self(u8::MAX - 1);
    /// For an entry that is still free.
    const NEVER: Self = Self(u8::MAX);

    fn of_size(size: usize) -> Self {
        Self(size as u8)
    }
}

/// What the anchors look for in one turn.
#[derive(Clone, Copy)]
struct Search<'a> {
    size: usize,
    turn: Turn,
    screening: &'a Screening,
    steps_per_anchor: u64,
}

struct Proposal {
    /// Ascending.
    ids: Vec<EntryId>,
    /// Whether it may be taken now, rather than in the last turn.
    is_due: bool,
}

/// What one anchor has found.
struct Proposals {
    list: Vec<Proposal>,
    is_complete: bool,
}

/// The order in which proposals are taken. The fields are compared in order, and less is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Preference<'a> {
    is_inexact: bool,
    span: i32,
    off: i128,
    shape: Shape,
    days_from_anchor: i64,
    ids: &'a [EntryId],
    /// Of two copies of one match, the one that is due comes first.
    is_due: Reverse<bool>,
}

impl Proposal {
    fn preference(&self, timeline: &Timeline) -> Preference<'_> {
        let ids = &self.ids[..];
        let off = timeline.difference(ids).abs();
        let (shape, anchor) = Shape::of(timeline, ids);
        Preference {
            is_inexact: off != 0,
            span: timeline.span(ids),
            off,
            shape,
            days_from_anchor: ids.iter().map(|&id| i64::from(timeline.span(&[id, anchor]))).sum(),
            ids,
            is_due: Reverse(self.is_due),
        }
    }
}

pub struct Grouper<'a> {
    timeline: &'a Timeline,
    budget: Budget,
    context: &'a Context<'a>,
    /// For each entry.
    taken_in: Vec<Turn>,
    /// For each entry, a bit for each size at which it is in two or more possible matches.
    contested_sizes: Vec<u64>,
    groups: Vec<Vec<EntryId>>,
    /// For each size, the anchors whose search was cut short.
    unsearched: BTreeMap<usize, Vec<EntryId>>,
}

impl<'a> Grouper<'a> {
    pub fn new(
        timeline: &'a Timeline,
        pairs: &[Found],
        budget: Budget,
        context: &'a Context<'a>,
    ) -> Self {
        let mut taken_in = vec![Turn::NEVER; timeline.entries.len()];
        for &id in pairs.iter().flat_map(|pair| &pair.ids) {
            taken_in[id as usize] = Turn::of_size(PAIR);
        }
        Self {
            timeline,
            budget,
            context,
            taken_in,
            contested_sizes: vec![0; timeline.entries.len()],
            groups: Vec::new(),
            unsearched: BTreeMap::new(),
        }
    }

    pub fn run(&mut self, max_size: usize) -> Result<(), StoppedAt> {
        let mut waiting_by_size = Vec::new();
        for size in PAIR + 1..=max_size {
            let stopped = |_| StoppedAt { size };
            let free = self.free_in(Turn::NEVER);
            let screening =
                Screening::new(self.timeline, &free, size, self.context).map_err(stopped)?;
            let search = self.search(Turn::of_size(size), size, &screening, free.len());
            let waiting = self.take_turn(search, screening.possible_anchors()).map_err(stopped)?;
            waiting_by_size.push((size, screening, waiting));
        }
        for (size, screening, mut anchors) in waiting_by_size {
            anchors.retain(|&anchor| self.is_free(anchor));
            anchors.sort_unstable();
            let search = self.search(Turn::LAST, size, &screening, anchors.len());
            self.take_turn(search, anchors).map_err(|_| StoppedAt { size })?;
        }
        Ok(())
    }

    /// For each size, the unmatched entries whose search was cut short.
    pub fn gaps(&self) -> Vec<Gap> {
        let mut gaps = Vec::new();
        for (&size, anchors) in &self.unsearched {
            let transactions = anchors.iter().filter(|&&anchor| self.is_free(anchor)).count();
            if transactions > 0 {
                gaps.push(Gap::TooManyCandidates { size, transactions });
            }
        }
        gaps
    }

    /// Each group, judged among the entries that were free in its size's turn. After a limit, the
    /// chances stay unknown.
    pub fn judge(&self) -> Vec<Found> {
        let mut by_size = BTreeMap::<usize, Vec<&[EntryId]>>::new();
        for ids in &self.groups {
            by_size.entry(ids.len()).or_default().push(ids);
        }
        let mut found = Vec::with_capacity(self.groups.len());
        for (size, groups) in by_size {
            let free = self.free_in(Turn::of_size(size));
            let chances = in_parallel(self.context, &groups, |ids, ticker| {
                chance(self.timeline, &free, ids, self.budget.per_count, ticker)
            });
            let is_contested = |&id: &EntryId| self.contested_sizes[id as usize] & 1 << size != 0;
            for (index, ids) in groups.into_iter().enumerate() {
                found.push(Found {
                    ids: ids.to_vec(),
                    ambiguous: ids.iter().any(is_contested),
                    chance: chances.as_ref().ok().map(|chances| chances[index]),
                });
            }
        }
        found
    }

    fn is_free(&self, id: EntryId) -> bool {
        self.taken_in[id as usize] == Turn::NEVER
    }

    /// The entries that were free when `turn` began, ascending.
    fn free_in(&self, turn: Turn) -> Vec<EntryId> {
        let ids = 0..self.taken_in.len() as EntryId;
        ids.filter(|&id| self.taken_in[id as usize] >= turn).collect()
    }

    /// The turn's steps are shared among so many `anchors`.
    fn search<'s>(
        &self,
        turn: Turn,
        size: usize,
        screening: &'s Screening,
        anchors: usize,
    ) -> Search<'s> {
        let fair_share = self.budget.per_turn / anchors.max(1) as u64;
        Search {
            size,
            turn,
            screening,
            steps_per_anchor: fair_share.max(self.budget.least_per_anchor),
        }
    }

    /// Takes matches of the ascending, free `anchors` until none is due. Returns the anchors of
    /// those that wait.
    fn take_turn(&mut self, search: Search, anchors: Vec<EntryId>) -> Flow<Vec<EntryId>> {
        let mut waiting = Vec::new();
        let mut cut_short = self.take_due(anchors, search, &mut waiting)?;

        cut_short.retain(|&anchor| self.is_free(anchor));
        let steps_per_anchor = self.budget.per_second_try / cut_short.len().max(1) as u64;
        if steps_per_anchor >= SECOND_TRY_FACTOR * search.steps_per_anchor {
            cut_short.sort_unstable();
            cut_short =
                self.take_due(cut_short, Search { steps_per_anchor, ..search }, &mut waiting)?;
        }
        self.unsearched.entry(search.size).or_default().extend(cut_short);
        Ok(waiting)
    }

    /// Adds the anchors whose matches wait to `waiting`. Returns those whose search was cut short.
    fn take_due(
        &mut self,
        mut anchors: Vec<EntryId>,
        search: Search,
        waiting: &mut Vec<EntryId>,
    ) -> Flow<Vec<EntryId>> {
        let mut cut_short = Vec::new();
        while !anchors.is_empty() {
            let proposals = self.gather_proposals(&anchors, search)?;
            self.take_best(&proposals, search);

            let mut again = Vec::new();
            for (anchor, proposals) in anchors.into_iter().zip(proposals) {
                if !self.is_free(anchor) {
                    continue;
                }
                if proposals.list.iter().any(|proposal| proposal.is_due) {
                    // It lost its rows to others, and may have more matches than were listed.
                    again.push(anchor);
                } else if !proposals.list.is_empty() {
                    waiting.push(anchor);
                } else if !proposals.is_complete {
                    cut_short.push(anchor);
                }
            }
            anchors = again;
        }
        Ok(cut_short)
    }

    /// For each of the ascending `anchors`, in order.
    fn gather_proposals(&self, anchors: &[EntryId], search: Search) -> Flow<Vec<Proposals>> {
        let free = self.free_in(Turn::NEVER);
        let key_and_day = |&id: &EntryId| self.timeline.entry(id).key_and_day();
        let batches: Vec<&[EntryId]> = anchors
            .chunk_by(|x, y| key_and_day(x) == key_and_day(y))
            .flat_map(|day| day.chunks(ANCHORS_PER_BATCH.max(day.len() / BATCHES_PER_BUSY_DAY)))
            .collect();
        let by_batch = in_parallel(self.context, &batches, |batch, ticker| {
            let nearby = Nearby::new(self.timeline, &free, batch[0], ticker)?;
            let propose = |&anchor: &EntryId| self.propose(anchor, &nearby, &free, search, ticker);
            batch.iter().map(propose).collect::<Flow<Vec<Proposals>>>()
        })?;
        Ok(by_batch.into_iter().flatten().collect())
    }

    /// Plain matches get a search of their own, so that a flood of mixed ones cannot hide them.
    fn propose(
        &self,
        anchor: EntryId,
        nearby: &Nearby,
        free: &[EntryId],
        search: Search,
        ticker: &mut Ticker,
    ) -> Flow<Proposals> {
        let Search { size, turn, screening, steps_per_anchor } = search;
        let Budget { per_count, is_hasty, .. } = self.budget;
        let may_join = screening.may_join(anchor);
        let plain = nearby.candidates(anchor, Shape::Plain, size).only(&may_join);
        let plain = plain.matches(MOST_COMPARED, steps_per_anchor, ticker)?;
        let later = nearby.candidates(anchor, Shape::Any, size);
        let most = if turn == Turn::LAST { MOST_COMPARED } else { FLOOD };
        let any = later.only(&may_join).matches(most, steps_per_anchor, ticker)?;
        let needs_chances = turn != Turn::LAST && any.is_complete && !any.matches.is_empty();
        let count = || later.is_crowded(per_count, ticker);
        let is_crowded = (is_hasty && needs_chances).then(count).transpose()?;

        let mut list: Vec<Proposal> =
            plain.matches.into_iter().map(|ids| Proposal { ids, is_due: true }).collect();
        for ids in any.matches {
            let (shape, _) = Shape::of(self.timeline, &ids);
            let is_due = match (shape, is_crowded) {
                _ if turn == Turn::LAST => true,
                (Shape::Plain, _) => true,
                _ if !any.is_complete => false,
                (Shape::Any, Some(true)) => false,
                (Shape::Any, Some(false)) if self.is_exact_and_odd(&ids) => true,
                _ => chance(self.timeline, free, &ids, per_count, ticker)? <= WAITS_ABOVE,
            };
            list.push(Proposal { ids, is_due });
        }
        for proposal in &mut list {
            proposal.ids.sort_unstable();
        }
        Ok(Proposals { list, is_complete: plain.is_complete && any.is_complete })
    }

    fn is_exact_and_odd(&self, ids: &[EntryId]) -> bool {
        let values = ids.iter().map(|&id| self.timeline.entry(id).value);
        self.timeline.difference(ids) == 0 && common_unit(values) == 1
    }

    /// Takes, in order of preference, each proposal that is due and whose entries are still free.
    fn take_best(&mut self, proposals: &[Proposals], search: Search) {
        let mut ranked: Vec<&Proposal> = proposals.iter().flat_map(|own| &own.list).collect();
        ranked.sort_by_cached_key(|&proposal| proposal.preference(self.timeline));
        ranked.dedup_by_key(|proposal| &proposal.ids);

        let mut seen = FxHashSet::default();
        for &id in ranked.iter().flat_map(|proposal| &proposal.ids) {
            let is_first_sight = seen.insert(id);
            if !is_first_sight {
                self.contested_sizes[id as usize] |= 1 << search.size;
            }
        }
        for Proposal { ids, is_due } in ranked {
            if *is_due && ids.iter().all(|&id| self.is_free(id)) {
                for &id in ids {
                    self.taken_in[id as usize] = search.turn;
                }
                self.groups.push(ids.clone());
            }
        }
    }
}
