//! The points of all subsets of some terms.
//!
//! A subset's *number* holds the copies that it takes of each term, in mixed radix with the first
//! term lowest.

use super::winding::{Point, RESIDUE_BITS};
use crate::kernel::sum::{Term, log_subsets};
use crate::model::limits::{Flow, Ticker};

/// So many subsets, as a power of two, can be sorted within the L2 cache.
const LOG_CACHED: u32 = 15;
const STEPS_PER_SUBSET: usize = 2;

/// By their numbers, for `terms` that have these `points`.
pub(super) fn all_subsets(terms: &[Term], points: &[Point]) -> Vec<Point> {
    let mut subsets: Vec<Point> = vec![0];
    for (term, &added) in terms.iter().zip(points) {
        for index in 0..subsets.len() * term.count as usize {
            subsets.push(subsets[index].wrapping_add(added));
        }
    }
    subsets
}

/// The most of the first `terms` that have no more than 2^`log_most` subsets.
pub(super) fn fitting(terms: &[Term], log_most: f64) -> usize {
    (1..=terms.len()).take_while(|&count| log_subsets(&terms[..count]) <= log_most).count()
}

/// Many subsets, as all sums of two short lists.
pub(super) struct Subsets {
    /// Those of the first terms with their numbers, by residue, and then the same again.
    lows: Vec<(Point, u32)>,
    highs: Vec<Point>,
}

impl Subsets {
    pub fn new(terms: &[Term], points: &[Point]) -> Self {
        let low_terms = fitting(terms, log_subsets(terms) / 2.0 + 2.0);
        let mut lows: Vec<_> =
            all_subsets(&terms[..low_terms], points).into_iter().zip(0..).collect();
        lows.sort_unstable_by_key(|&(point, number)| (point as u32, number));
        lows.extend_from_within(..);
        Self { lows, highs: all_subsets(&terms[low_terms..], &points[low_terms..]) }
    }

    pub fn len(&self) -> usize {
        self.lows.len() / 2 * self.highs.len()
    }

    /// Visits the point and the number of each, one arc of the circle after another. In any other
    /// order, sorting them would miss the cache for each.
    #[inline(always)]
    pub fn for_each(&self, ticker: &mut Ticker, mut visit: impl FnMut(Point, u32)) -> Flow {
        let low_count = self.lows.len() / 2;
        // With each high subset, the residues ascend from the first low one that passes a turn.
        let ascending = |&high: &Point| {
            let stays = |&(low, _): &(Point, u32)| (low as u32).checked_add(high as u32).is_some();
            &self.lows[self.lows[..low_count].partition_point(stays)..][..low_count]
        };
        let mut rests: Vec<_> = self.highs.iter().map(ascending).collect();
        let arc_bits = self.len().ilog2().saturating_sub(LOG_CACHED);
        for arc in 1..=1 << arc_bits {
            ticker.spend(STEPS_PER_SUBSET * (self.len() >> arc_bits))?;
            let last = ((arc << (RESIDUE_BITS - arc_bits)) - 1u64) as u32;
            let first_numbers = (0..).step_by(low_count);
            for ((&high, rest), first_number) in
                self.highs.iter().zip(&mut rests).zip(first_numbers)
            {
                let mut own = *rest;
                while let [(low, number), later @ ..] = own
                    && high.wrapping_add(*low) as u32 <= last
                {
                    visit(high.wrapping_add(*low), first_number + number);
                    own = later;
                }
                *rest = own;
            }
        }
        Ok(())
    }
}
