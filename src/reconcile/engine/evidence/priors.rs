//! How common each kind of match is in these two files.
//!
//! A kind's prior is the odds that an entry has such a match rather than none. Priors are fitted to
//! the candidates by expectation and maximisation. Where a kind turns up no more often than chance
//! explains, as in unrelated files, its prior falls towards 0 and none of it is trusted.

use crate::model::side::Side;
use crate::reconcile::engine::candidate::{Candidate, Scope};
use crate::reconcile::evidence::{Obstacle, Shape};

/// The expected priors count as much as so many entries without a match.
const IMAGINED_ENTRIES: f32 = 1.0;
/// Where groups are common, so are those of a shape that has not turned up yet: each group counts
/// as this share of an imagined entry.
const KIN_SHARE: f32 = 0.1;
const PASSES: usize = 6;
/// What is expected of a match that needs the tolerance, against an exact one.
const INEXACT_SHARE: f32 = 0.3;

const SHAPES: usize = 16;
const SCOPES: usize = 3;
/// A kind is a shape, a scope, the anchor's side and whether it is exact.
const KINDS: usize = SHAPES * SCOPES * VARIANTS;
const VARIANTS: usize = 4;

/// A number for the `shape`, and the prior that is expected of it before anything is seen.
fn expectation(shape: Shape) -> (usize, f32) {
    match shape {
        // A window is the user's rule, which the books know nothing of.
        Shape::Pair | Shape::Near(Obstacle::Days) => (0, 3.0),
        Shape::Whole => (1, 0.3),
        Shape::Days => (2, 0.3),
        Shape::Run => (3, 0.3),
        Shape::Gapped => (4, 0.1),
        Shape::Subset => (5, 0.3),
        Shape::Netted => (6, 0.05),
        Shape::Leftover => (7, 0.05),
        Shape::Cancelling => (8, 0.5),
        Shape::Near(Obstacle::Sign) => (9, 0.05),
        Shape::Near(Obstacle::Currency) => (10, 0.05),
        Shape::Near(Obstacle::Rounding) => (11, 0.05),
        Shape::Near(Obstacle::Digits) => (12, 0.05),
        Shape::Near(Obstacle::Discount(_)) => (13, 0.05),
        Shape::Near(Obstacle::Fee) => (14, 0.1),
        Shape::Near(Obstacle::Part | Obstacle::Excess) => (15, 0.1),
    }
}

pub struct Priors {
    /// How many true candidates each kind is taken to have.
    counts: [f32; KINDS],
    /// The same for the groups of each variant together.
    groups: [f32; VARIANTS],
    /// For each side, its entries without a match, and their share of all.
    unmatched: [f32; 2],
    pub unmatched_shares: [f32; 2],
}

/// A candidate as the fit sees it.
#[derive(Clone, Copy)]
pub struct Observation {
    anchor: u32,
    kind: u8,
    is_group: bool,
    rows: [u16; 2],
    expected: f32,
    ratio: f32,
}

impl Observation {
    pub fn new(candidate: &Candidate, ratio: f32) -> Self {
        let Candidate { anchor, side, rows, shape, scope, is_exact, .. } = *candidate;
        let (shape, prior) = expectation(shape);
        let scope = match scope {
            Scope::All => 0,
            Scope::Linked => 1,
            Scope::Column(_) => 2,
        };
        let kind = ((shape * SCOPES + scope) * 2 + side as usize) * 2 + usize::from(is_exact);
        let needs_tolerance = !is_exact && candidate.is_match();
        let expected = if needs_tolerance { INEXACT_SHARE * prior } else { prior };
        Self { anchor, kind: kind as u8, is_group: candidate.is_group(), rows, expected, ratio }
    }
}

impl Priors {
    pub const EXPECTED: Self = Self {
        counts: [0.0; KINDS],
        groups: [0.0; VARIANTS],
        unmatched: [IMAGINED_ENTRIES; 2],
        unmatched_shares: [1.0; 2],
    };

    /// The prior of its kind, times its ratio.
    pub fn odds(&self, seen: Observation) -> f32 {
        let kind = usize::from(seen.kind);
        let of_kin = if seen.is_group { self.groups[kind % VARIANTS] } else { 0.0 };
        let imagined = (IMAGINED_ENTRIES + KIN_SHARE * of_kin) * seen.expected;
        (self.counts[kind] + imagined) / self.unmatched[kind % VARIANTS / 2] * seen.ratio
    }

    /// `rows` are the numbers of entries of each side. At least `unexplained` of them count as
    /// unmatched: candidates overlap, and so seem to explain more entries than they can.
    pub fn fit(
        mut observations: Vec<Observation>,
        rows: [usize; 2],
        unexplained: [f64; 2],
    ) -> Self {
        radsort::sort_by_key(&mut observations, |seen| seen.anchor);
        (0..PASSES).fold(Self::EXPECTED, |priors, _| priors.refit(&observations, rows, unexplained))
    }

    fn refit(&self, observations: &[Observation], rows: [usize; 2], unexplained: [f64; 2]) -> Self {
        let odds = |seen: &Observation| f64::from(self.odds(*seen));
        let mut counts = [0.0; KINDS];
        let mut groups = [0.0; VARIANTS];
        let mut matched = [0.0; 2];
        for of_anchor in observations.chunk_by(|x, y| x.anchor == y.anchor) {
            let total = 1.0 + of_anchor.iter().map(odds).sum::<f64>();
            for seen in of_anchor {
                let probability = odds(seen) / total;
                counts[seen.kind as usize] += probability;
                groups[seen.kind as usize % VARIANTS] += probability * f64::from(seen.is_group);
                for side in Side::BOTH {
                    matched[side] += probability * f64::from(seen.rows[side]);
                }
            }
        }
        let unmatched = Side::BOTH.map(|side| {
            (rows[side] as f64 - matched[side]).max(unexplained[side]) as f32 + IMAGINED_ENTRIES
        });
        let share = |side: Side| unmatched[side] / (rows[side] as f32 + IMAGINED_ENTRIES);
        Self {
            counts: counts.map(|count| count as f32),
            groups: groups.map(|count| count as f32),
            unmatched,
            unmatched_shares: Side::BOTH.map(share),
        }
    }
}
