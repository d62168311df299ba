//! How common each kind of match is in these two files.
//!
//! A kind's prior is the odds that an entry has such a match rather than none. Priors are fitted to
//! the candidates by expectation and maximisation. Where a kind turns up no more often than chance
//! explains, as in unrelated files, its prior falls towards 0 and none of it is trusted.

use crate::model::side::Side;
use crate::reconcile::engine::candidate::{Candidate, Scope};
use crate::reconcile::engine::timeline::{EntryId, PAIR};
use crate::reconcile::evidence::{Obstacle, Shape};

/// The expected priors count as much as so many entries without a match.
const IMAGINED_ENTRIES: f32 = 1.0;
/// Where groups are common, so are those of a shape that has not turned up yet: each group counts
/// as this share of an imagined entry.
const KIN_SHARE: f32 = 0.1;
const PASSES: usize = 6;
/// Of the entries with nothing but one pair, about so many stand for all.
const SAMPLED_PAIRS: usize = 4096;
/// What is expected of a match that needs the tolerance, against an exact one.
const INEXACT_SHARE: f32 = 0.3;

const SHAPES: usize = 16;
const SCOPES: usize = 3;
/// The shares of the subsets with 2, 3, 4 and more parts, as the sources expect them. Each has a
/// prior of its own, since among many rows only the short ones can be found.
const SIZES: [f32; 4] = [1.0 / 2.0, 1.0 / 6.0, 1.0 / 12.0, 1.0 / 4.0];
/// A kind is a shape, a size, a scope, the anchor's side and whether it is exact.
const KINDS: usize = SHAPES * SIZES.len() * SCOPES * VARIANTS;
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

/// The candidates of one anchor, and the number of anchors that it stands for.
type Sample<'a> = (&'a [(EntryId, &'a Candidate)], f32);

pub struct Priors {
    /// How many true candidates each kind is taken to have.
    counts: [f32; KINDS],
    /// The same for the groups of each variant together.
    groups: [f32; VARIANTS],
    /// For each side, its entries without a match, and their share of all.
    unmatched: [f32; 2],
    pub unmatched_shares: [f32; 2],
}

/// The number of a `candidate`'s kind, the prior that is expected of that, and its size's share.
fn kind_of(candidate: &Candidate) -> (usize, f32, f32) {
    let Candidate { side, shape, scope, is_exact, .. } = *candidate;
    let has_sizes = matches!(shape, Shape::Subset | Shape::Netted | Shape::Leftover);
    let size = has_sizes.then(|| (candidate.ids.len() - PAIR - 1).min(SIZES.len() - 1));
    let (shape, prior) = expectation(shape);
    let scope = match scope {
        Scope::All => 0,
        Scope::Linked => 1,
        Scope::Column(_) => 2,
    };
    let form = (shape * SIZES.len() + size.unwrap_or(0)) * SCOPES + scope;
    let needs_tolerance = !is_exact && candidate.is_match();
    let expected = if needs_tolerance { INEXACT_SHARE * prior } else { prior };
    let variant = side as usize * 2 + usize::from(is_exact);
    (form * VARIANTS + variant, expected, size.map_or(1.0, |at| SIZES[at]))
}

impl Priors {
    pub const EXPECTED: Self = Self {
        counts: [0.0; KINDS],
        groups: [0.0; VARIANTS],
        unmatched: [IMAGINED_ENTRIES; 2],
        unmatched_shares: [1.0; 2],
    };

    /// The prior of its kind, times its ratio.
    pub fn odds(&self, candidate: &Candidate) -> f32 {
        let (kind, expected, share) = kind_of(candidate);
        let of_kin = if candidate.is_group() { self.groups[kind % VARIANTS] } else { 0.0 };
        let imagined = (IMAGINED_ENTRIES + KIN_SHARE * of_kin) * expected;
        (self.counts[kind] / share + imagined) / self.unmatched[candidate.side] * candidate.ratio
    }

    /// `rows` are the numbers of entries of each side. At least `unexplained` of them count as
    /// unmatched: candidates overlap, and so seem to explain more entries than they can.
    pub fn fit(candidates: &[Candidate], rows: [usize; 2], unexplained: [f64; 2]) -> Self {
        let mut all: Vec<_> = candidates.iter().map(|own| (own.anchor, own)).collect();
        radsort::sort_by_key(&mut all, |&(anchor, _)| anchor);
        let stride = 1 + all.len() / SAMPLED_PAIRS;
        let mut anchors = Vec::new();
        let mut lone_pairs = 0;
        for of_anchor in all.chunk_by(|x, y| x.0 == y.0) {
            let is_lone_pair = of_anchor.len() == 1 && of_anchor[0].1.is_pair();
            lone_pairs += usize::from(is_lone_pair);
            if !is_lone_pair || lone_pairs % stride == 0 {
                anchors.push((of_anchor, if is_lone_pair { stride as f32 } else { 1.0 }));
            }
        }
        (0..PASSES).fold(Self::EXPECTED, |priors, _| priors.refit(&anchors, rows, unexplained))
    }

    fn refit(&self, anchors: &[Sample], rows: [usize; 2], unexplained: [f64; 2]) -> Self {
        let mut counts = [0.0; KINDS];
        let mut groups = [0.0; VARIANTS];
        let mut matched = [0.0; 2];
        let mut odds = Vec::new();
        for &(of_anchor, weight) in anchors {
            odds.extend(of_anchor.iter().map(|(_, own)| self.odds(own)));
            let share = weight / (1.0 + odds.iter().sum::<f32>());
            for (&(_, own), odds) in of_anchor.iter().zip(odds.drain(..)) {
                let (kind, ..) = kind_of(own);
                let count = f64::from(share * odds);
                counts[kind] += count;
                groups[kind % VARIANTS] += count * f64::from(own.is_group());
                matched = Side::BOTH.map(|side| matched[side] + count * f64::from(own.rows[side]));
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
