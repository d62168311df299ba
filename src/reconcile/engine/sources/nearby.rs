//! The free entries that can join one entry, the anchor, in a match of some form and size.

use crate::model::random::Random;
use crate::reconcile::engine::timeline::{Entry, EntryId, Timeline};
use crate::reconcile::evidence::Shape;

/// The entries around one key and day, which all anchors of that day share.
pub struct Nearby {
    /// By value; equal ones by side and currency, and then the nearest in days first.
    members: Vec<(Entry, EntryId)>,
}

fn amount(entry: &Entry) -> impl Ord + use<> {
    (entry.value, entry.side, entry.currency)
}

impl Nearby {
    pub fn new(timeline: &Timeline, ids: impl Iterator<Item = EntryId>, day: i32) -> Self {
        let mut members: Vec<_> = ids.map(|id| (*timeline.entry(id), id)).collect();
        members.sort_unstable_by_key(|&(own, id)| (amount(&own), (own.day - day).abs(), id));
        Self { members }
    }

    /// By value: for a `Subset` those of the other side and the anchor's sign, for a `Netted` one
    /// of any sign, and else all later ones, so that each match has one anchor.
    ///
    /// Of equal amounts only the nearest `size` are kept: a match needs fewer, which leaves one to
    /// show that it has an alternative. That keeps a thousand equal fees from swamping the search.
    pub fn companions(&self, anchor: (&Entry, EntryId), shape: Shape, size: usize) -> Vec<EntryId> {
        let (own, own_id) = anchor;
        let is_admitted = |(other, id): &&(Entry, EntryId)| match shape {
            Shape::Subset => other.side != own.side && other.value.signum() == -own.value.signum(),
            Shape::Netted => other.side != own.side,
            _ => *id > own_id,
        };
        let mut ids = Vec::with_capacity(self.members.len());
        for equal in self.members.chunk_by(|x, y| amount(&x.0) == amount(&y.0)) {
            if let [only] = equal {
                ids.extend(is_admitted(&only).then_some(only.1));
                continue;
            }
            let admitted = equal.iter().filter(is_admitted);
            // Anchors start at different twins, or they would all compete for the first few.
            let twins = admitted.clone().take_while(|twin| twin.0.day == equal[0].0.day);
            let spare = if equal.len() > size { twins.count().saturating_sub(size) } else { 0 };
            let start = if spare > 0 { Random::new(own_id.into()).below(spare + 1) } else { 0 };
            ids.extend(admitted.skip(start).take(size).map(|&(_, id)| id));
        }
        ids
    }
}
