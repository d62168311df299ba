//! Disjoint candidates of great total weight, and how near each comes to being replaced.
//!
//! The heaviest are taken first. Then each other candidate is tried in an exchange: it displaces
//! those in its way, and the entries that this frees are matched afresh. An exchange that gains is
//! made. One that loses little is another explanation that is nearly as likely, which makes its
//! candidate a rival of those that it would displace.

use super::by_entry::ByEntry;
use super::candidate::Candidate;
use super::parallel::gather;
use super::timeline::EntryId;
use crate::solver::context::Context;

pub type CandidateId = u32;

const NONE: CandidateId = CandidateId::MAX;
const MOST_PASSES: usize = 4;
const MOST_SECOND_TRIES: usize = 30_000;
/// Less is rounding.
const LEAST_GAIN: f32 = 1e-3;
/// An exchange that loses more is too unlikely to be shown.
const MOST_LOSS_OF_A_RIVAL: f32 = 7.0;
const MOST_RIVALS: usize = 3;
/// Rivals are tried in parallel, and each batch of them needs a flag for every entry.
const MOST_BATCHES: usize = 32;
const LEAST_BATCH_LEN: usize = 256;

/// A chosen candidate.
pub struct Chosen {
    pub id: CandidateId,
    /// The odds of the explanations in which another candidate takes its place.
    pub rivalry: f32,
    /// The likeliest matches among those, each with what its exchange loses.
    pub rivals: Vec<(f32, CandidateId)>,
}

pub struct Choice<'a> {
    candidates: &'a [Candidate],
    /// Those that take part, and by their entries those of positive weight.
    ids: Vec<CandidateId>,
    by_entry: ByEntry<CandidateId>,
    /// For each entry.
    owners: Vec<CandidateId>,
}

/// The exchange that was tried last.
struct Exchange {
    /// Ascending.
    displaced: Vec<CandidateId>,
    added: Vec<CandidateId>,
    /// Kept for its allocation.
    options: Vec<CandidateId>,
    /// For each entry, whether an added candidate holds it.
    is_used: Vec<bool>,
}

/// What the `rival` would lose in an exchange that displaces the `chosen` one.
struct Challenge {
    chosen: CandidateId,
    rival: CandidateId,
    loss: f32,
    /// The added candidates that would each lead to this exchange, which must count only once.
    ways: usize,
}

impl<'a> Choice<'a> {
    /// Among the `candidates` whose entries are all open. Nothing is chosen yet.
    pub fn new(candidates: &'a [Candidate], is_open: &[bool]) -> Self {
        let takes_part =
            |&id: &CandidateId| candidates[id as usize].ids.iter().all(|&at| is_open[at as usize]);
        let ids: Vec<CandidateId> =
            (0..candidates.len() as CandidateId).filter(takes_part).collect();
        let worthy = ids.iter().filter(|&&id| candidates[id as usize].weight > 0.0);
        let entries =
            |&id: &CandidateId| candidates[id as usize].ids.iter().map(move |&at| (at, id));
        let by_entry = ByEntry::new(is_open.len(), worthy.flat_map(entries));
        Self { candidates, ids, by_entry, owners: vec![NONE; is_open.len()] }
    }

    fn get(&self, id: CandidateId) -> &'a Candidate {
        &self.candidates[id as usize]
    }

    fn is_chosen(&self, id: CandidateId) -> bool {
        self.owners[self.get(id).anchor as usize] == id
    }

    fn assign(&mut self, id: CandidateId, owner: CandidateId) {
        for &entry in &self.get(id).ids {
            self.owners[entry as usize] = owner;
        }
    }

    pub fn take_if_free(&mut self, id: CandidateId) {
        if self.get(id).ids.iter().all(|&entry| self.owners[entry as usize] == NONE) {
            self.assign(id, id);
        }
    }

    pub fn maximise(&mut self) {
        let worthy = self.ids.iter().copied().filter(|&id| self.get(id).weight > 0.0);
        // Most have no rival, and need no order.
        let is_shared = |&entry: &EntryId| self.by_entry.of(entry).len() > 1;
        let (contested, unrivalled): (Vec<CandidateId>, Vec<_>) =
            worthy.partition(|&id| self.get(id).ids.iter().any(is_shared));
        unrivalled.into_iter().for_each(|id| self.assign(id, id));
        let mut heaviest_first: Vec<_> =
            contested.iter().map(|&id| (self.get(id).weight, id)).collect();
        radsort::sort_by_key(&mut heaviest_first, |&(weight, _)| -weight);
        heaviest_first.into_iter().for_each(|(_, id)| self.take_if_free(id));
        let mut exchange = Exchange::new(self);
        // In large files so few would mend next to nothing.
        let mut second_tries = MOST_SECOND_TRIES.saturating_sub(3 * contested.len());
        for _ in 0..MOST_PASSES {
            let mut has_gained = false;
            for &id in &contested {
                has_gained |=
                    !self.is_chosen(id) && self.gains(id, &mut exchange, &mut second_tries);
            }
            if !has_gained {
                break;
            }
        }
    }

    fn swap(&mut self, old: &[CandidateId], new: &[CandidateId]) {
        old.iter().for_each(|&id| self.assign(id, NONE));
        new.iter().for_each(|&id| self.assign(id, id));
    }

    /// Takes `id` if that gains, at once or after one more exchange, such as where three payments
    /// must each move on by one invoice. It has so many `tries` left for those.
    fn gains(&mut self, id: CandidateId, exchange: &mut Exchange, tries: &mut usize) -> bool {
        let gain = exchange.gain_of(id, self);
        if gain <= LEAST_GAIN && (*tries == 0 || -gain > MOST_LOSS_OF_A_RIVAL) {
            return false;
        }
        let [old, new] = [&exchange.displaced, &exchange.added].map(Vec::clone);
        self.swap(&old, &new);
        if gain > LEAST_GAIN {
            return true;
        }
        let entries = old.iter().chain(&new).flat_map(|&own| &self.get(own).ids);
        let mut seconds: Vec<_> =
            entries.flat_map(|&entry| self.by_entry.of(entry)).copied().collect();
        seconds.sort_unstable();
        seconds.dedup();
        *tries = tries.saturating_sub(seconds.len());
        let makes_up =
            |&own: &_| !self.is_chosen(own) && gain + exchange.gain_of(own, self) > LEAST_GAIN;
        let has_gained = seconds.iter().any(makes_up);
        if has_gained {
            self.swap(&exchange.displaced, &exchange.added);
        } else {
            self.swap(&new, &old);
        }
        has_gained
    }

    /// The chosen candidates, ascending.
    pub fn judge(self, context: &Context) -> Vec<Chosen> {
        let (chosen, others): (Vec<CandidateId>, Vec<_>) =
            self.ids.iter().partition(|&&id| self.is_chosen(id));
        let mut places = vec![0u32; self.candidates.len()];
        chosen.iter().zip(0..).for_each(|(&id, place)| places[id as usize] = place);
        let unrivalled = |id| Chosen { id, rivalry: 0.0, rivals: Vec::new() };
        let mut chosen: Vec<Chosen> = chosen.into_iter().map(unrivalled).collect();

        let batch_len = others.len().div_ceil(MOST_BATCHES).max(LEAST_BATCH_LEN);
        let batches: Vec<&[CandidateId]> = others.chunks(batch_len).collect();
        let (challenges, _) = gather(context, &batches, |rivals, challenges, _| {
            self.add_challenges(rivals, challenges);
            Ok(())
        });
        for Challenge { chosen: id, rival, loss, ways } in challenges {
            let Chosen { rivalry, rivals, .. } = &mut chosen[places[id as usize] as usize];
            *rivalry += (-loss).min(MOST_LOSS_OF_A_RIVAL).exp() / ways as f32;
            if loss <= MOST_LOSS_OF_A_RIVAL && self.get(rival).is_match() {
                let place = rivals.partition_point(|&(known, _)| known <= loss);
                rivals.insert(place, (loss, rival));
                rivals.truncate(MOST_RIVALS);
            }
        }
        chosen
    }

    fn add_challenges(&self, rivals: &[CandidateId], challenges: &mut Vec<Challenge>) {
        let mut exchange = Exchange::new(self);
        for &rival in rivals {
            let gain = exchange.gain_of(rival, self);
            // To be rid of a match that only fills a gap is no gain, unless it is the one in doubt.
            let burden = |&id: &CandidateId| self.get(id).weight.min(0.0);
            let burdens: f32 = exchange.displaced.iter().map(burden).sum();
            for &chosen in &exchange.displaced {
                let loss = burden(&chosen) - burdens - gain;
                let is_its = |&entry: &EntryId| self.owners[entry as usize] == chosen;
                let ways = exchange.added.iter().filter(|&&id| self.get(id).ids.iter().any(is_its));
                challenges.push(Challenge { chosen, rival, loss, ways: ways.count() });
            }
        }
    }
}

impl Exchange {
    fn new(choice: &Choice) -> Self {
        let is_used = vec![false; choice.owners.len()];
        Self { displaced: Vec::new(), added: Vec::new(), options: Vec::new(), is_used }
    }

    /// What taking `id` would gain.
    fn gain_of(&mut self, id: CandidateId, choice: &Choice) -> f32 {
        for &entry in self.added.drain(..).flat_map(|added| &choice.get(added).ids) {
            self.is_used[entry as usize] = false;
        }
        self.displaced.clear();
        self.displaced.extend(choice.get(id).ids.iter().map(|&own| choice.owners[own as usize]));
        self.displaced.retain(|&owner| owner != NONE);
        self.displaced.sort_unstable();
        self.displaced.dedup();
        self.add(id, choice);

        let mut options = std::mem::take(&mut self.options);
        options.clear();
        for &entry in self.displaced.iter().flat_map(|&old| &choice.get(old).ids) {
            if self.is_available(entry, choice) {
                let own = choice.by_entry.of(entry);
                options.extend(own.iter().filter(|&&option| self.has_room_for(option, choice)));
            }
        }
        options.sort_by(|&x, &y| choice.get(y).weight.total_cmp(&choice.get(x).weight));
        for &option in &options {
            if self.has_room_for(option, choice) {
                self.add(option, choice);
            }
        }
        self.options = options;
        let total = |ids: &[CandidateId]| ids.iter().map(|&id| choice.get(id).weight).sum::<f32>();
        total(&self.added) - total(&self.displaced)
    }

    fn is_available(&self, entry: EntryId, choice: &Choice) -> bool {
        let owner = choice.owners[entry as usize];
        let is_freed = owner == NONE || self.displaced.binary_search(&owner).is_ok();
        is_freed && !self.is_used[entry as usize]
    }

    fn has_room_for(&self, id: CandidateId, choice: &Choice) -> bool {
        let candidate = choice.get(id);
        // The anchor rules most out at once.
        self.is_available(candidate.anchor, choice)
            && candidate.ids.iter().all(|&entry| self.is_available(entry, choice))
    }

    fn add(&mut self, id: CandidateId, choice: &Choice) {
        self.added.push(id);
        for &entry in &choice.get(id).ids {
            self.is_used[entry as usize] = true;
        }
    }
}
