//! A possible match, and what speaks for it.

use super::timeline::{EntryId, PAIR};
use crate::model::side::Side;
use crate::reconcile::evidence::Shape;

/// The rows among which a candidate's parts were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// All of the anchor's key.
    All,
    /// Those that share a term with the anchor.
    Linked,
    /// Those with one value in the column of this number, such as a party or a batch id.
    Column(u8),
}

/// Entries that a source has found, and what their amounts say.
pub struct Proposal {
    pub ids: Box<[EntryId]>,
    /// The entry that the others explain. That of a pair is of `a`.
    pub anchor: EntryId,
    pub shape: Shape,
    pub scope: Scope,
    /// How many like it chance alone would give the anchor, and how many more because its amount
    /// recurs.
    pub chance: f64,
    pub recurrences: f64,
    /// Of the true matches of its kind, the share that this search would find.
    pub share: f64,
    /// The most that its texts can add, as a factor. They say less once they have picked the pool.
    pub most_for_texts: f64,
}

impl Proposal {
    /// For a search among all entries.
    pub fn new(ids: Box<[EntryId]>, anchor: EntryId, shape: Shape, chance: f64) -> Self {
        let scope = Scope::All;
        let most_for_texts = f64::INFINITY;
        Self { ids, anchor, shape, scope, chance, recurrences: 0.0, share: 1.0, most_for_texts }
    }
}

/// A proposal with all its evidence.
pub struct Candidate {
    /// Ascending.
    pub ids: Box<[EntryId]>,
    pub anchor: EntryId,
    /// That of the anchor, and how many entries of each it would settle.
    pub side: Side,
    pub rows: [u16; 2],
    pub shape: Shape,
    pub scope: Scope,
    pub is_exact: bool,
    pub lag: i32,
    pub chance: f32,
    /// How many times as likely its sum, its texts and its lag are in a true match as by chance.
    pub ratio: f32,
    /// The odds that it only looks like a match, since it differs where matches agree.
    pub suspicion: f32,
    /// The least odds of its rivals, where its source has not listed them all.
    pub unlisted_rivalry: f32,
    /// The natural logarithm of the odds that it is true, if it had no rival.
    pub log_odds: f32,
    /// What it adds to an explanation.
    pub weight: f32,
}

impl Candidate {
    pub fn is_pair(&self) -> bool {
        self.shape == Shape::Pair
    }

    pub fn is_group(&self) -> bool {
        self.ids.len() > PAIR
    }

    /// Whether the rules allow it as a match of the two lists.
    pub fn is_match(&self) -> bool {
        !matches!(self.shape, Shape::Cancelling | Shape::Near(_))
    }
}
