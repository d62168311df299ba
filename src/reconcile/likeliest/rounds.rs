//! Which anchors look for groups when. Each round's confident matches shrink the pools of the next.

use super::Explanation;
use super::candidate::Candidate;
use super::groups::{Breadth, GroupSearch};
use super::pools::OpenEntries;
use super::priors::Priors;
use super::value::are_narrow;
use crate::model::limits::Flow;
use crate::model::side::Side;
use crate::reconcile::matching::in_parallel;
use crate::reconcile::matching::timeline::EntryId;

/// Up to so many open entries, rounds that gain little are still cheap enough.
const FEW_OPEN: usize = 10_000;
/// With more, they are searched again only if this share of them has been settled since.
const WORTHWHILE_SHARE: f64 = 0.5;
const MOST_REPEATS: usize = 2;
/// One round's steps are shared among its anchors, but none gets fewer than the least.
const STEPS_PER_ROUND: u64 = 4_000_000_000;
const LEAST_STEPS_PER_ANCHOR: u64 = 100_000;
/// The most anchors of one item of parallel work.
const GROUP_ANCHORS: usize = 128;

impl Explanation<'_> {
    pub fn add_groups(&mut self, most_parts: usize) -> Flow {
        let expected_lags = self.group_lags.clone();
        // Returns the numbers of entries that were open before it, and after.
        let round = |this: &mut Self, breadth: Breadth, sides: &[Side]| -> Flow<[usize; 2]> {
            let before = this.unsettled_counts().iter().sum();
            let found = this.propose_groups(breadth, sides, most_parts)?;
            if !found.is_empty() {
                this.choose_with(found);
                let groups = this.confident().filter(|candidate| !candidate.is_pair());
                this.group_lags = expected_lags.learn(groups.map(|group| group.lag));
            }
            Ok([before, this.unsettled_counts().iter().sum()])
        };

        // The side with fewer open entries has the anchors of most batches. Their parts then need
        // no search of their own.
        let [in_a, in_b] = self.unsettled_counts();
        let scarcer = if in_a <= in_b { Side::A } else { Side::B };
        let [_, open] = round(self, Breadth::AmongPaired, &[scarcer])?;
        if open <= FEW_OPEN {
            round(self, Breadth::AmongPaired, &[scarcer.other()])?;
        }
        let [mut searched, _] = round(self, Breadth::AmongOpen, &Side::BOTH)?;
        let [_, mut open] = round(self, Breadth::EveryParty, &Side::BOTH)?;
        for _ in 0..MOST_REPEATS {
            let least_share = if open <= FEW_OPEN { 0.0 } else { WORTHWHILE_SHARE };
            if searched.saturating_sub(open) as f64 <= least_share * searched as f64 {
                break;
            }
            [searched, open] = round(self, Breadth::AmongOpen, &Side::BOTH)?;
        }
        Ok(())
    }

    fn choose_with(&mut self, new_groups: Vec<Candidate>) {
        let pair_count = self.candidates.partition_point(Candidate::is_pair);
        let mut groups = self.candidates.split_off(pair_count);
        groups.extend(new_groups);
        // The same entries may be found in several ways, of which the likeliest counts.
        let expected = Priors::expected();
        let odds = |group: &Candidate| expected.of(group) * group.ratio;
        groups.sort_by(|x, y| x.ids.cmp(&y.ids).then(odds(y).total_cmp(&odds(x))));
        groups.dedup_by(|x, y| x.ids == y.ids);
        self.candidates.append(&mut groups);
        self.choose();
    }

    /// For the open anchors of these `sides`.
    fn propose_groups(
        &self,
        breadth: Breadth,
        sides: &[Side],
        most_parts: usize,
    ) -> Flow<Vec<Candidate>> {
        let Self { timeline, texts, .. } = *self;
        let mut is_open: Vec<bool> = self.is_settled.iter().map(|settled| !settled).collect();
        let open_in =
            |&side: &Side| timeline.ids_of(side).filter(|&id| is_open[id as usize]).collect();
        let anchors: Vec<Vec<EntryId>> = sides.iter().map(open_in).collect();
        if breadth == Breadth::AmongPaired {
            for pair in self.confident().filter(|pair| !texts.agree(pair.ids[0], pair.ids[1])) {
                pair.ids.iter().for_each(|&id| is_open[id as usize] = true);
            }
        }
        let fair_share =
            STEPS_PER_ROUND / anchors.iter().map(Vec::len).sum::<usize>().max(1) as u64;
        let search = GroupSearch {
            open: OpenEntries::new(timeline, texts, is_open, self.context),
            breadth,
            later_side: self.pair_lags.later_side(),
            most_parts,
            steps_per_anchor: fair_share.max(LEAST_STEPS_PER_ANCHOR),
        };
        let key_and_day = |&id: &EntryId| timeline.entry(id).key_and_day();
        let batches: Vec<&[EntryId]> = anchors
            .iter()
            .flat_map(|ids| ids.chunk_by(|x, y| key_and_day(x) == key_and_day(y)))
            .flat_map(|day| day.chunks(GROUP_ANCHORS))
            .collect();
        let propose = if are_narrow(timeline) {
            GroupSearch::propose::<i64>
        } else {
            GroupSearch::propose::<i128>
        };
        let found =
            in_parallel(self.context, &batches, |batch, ticker| propose(&search, batch, ticker))?;
        Ok(found.into_iter().flatten().collect())
    }
}
