//! Bounds by counting. With n elements, L of them unmatched and K matches, the score is n - L + K.

use super::catalog::Catalog;
use super::leftover;
use crate::solver::pool::Pool;
use crate::solver::search::short::pairs;

/// The matches of one size.
pub struct Tier {
    pub size: usize,
    /// Elements that some match of this size or a smaller one holds.
    pub reach: usize,
    /// No more matches of this size are disjoint.
    pub most: usize,
}

/// The most matches that `room` elements can form, if `tiers`, ascending, are all up to the size `known`.
///
/// Matches up to a size must fit into the elements that they reach. Under such nested limits, taking
/// the shortest first gives the most.
pub fn most_matches(tiers: impl IntoIterator<Item = Tier>, known: usize, room: usize) -> usize {
    let (mut matches, mut used) = (0, 0);
    for tier in tiers {
        let taken = tier.most.min((tier.reach.min(room) - used) / tier.size);
        matches += taken;
        used += taken * tier.size;
    }
    matches + (room - used) / (known + 1)
}

/// Limits that hold for every solution with a match.
#[derive(Clone, Copy)]
pub struct Counts {
    pub least_unmatched: usize,
    pub most_matches: usize,
}

impl Counts {
    /// From the lengths of the lists and the largest amounts alone.
    pub fn new(pool: &Pool) -> Self {
        let [a, b] = pool.side_lens();
        Self {
            least_unmatched: leftover::least_size(pool, leftover::window(pool, a.min(b))),
            most_matches: a.min(b),
        }
    }

    pub fn bound(self, pool: &Pool) -> usize {
        match pool.len().saturating_sub(self.least_unmatched) {
            room if room < 2 || self.most_matches == 0 => 0,
            room => room + self.most_matches.min(room / 2),
        }
    }

    /// Fewer matches absorb less of the imbalance, and more unmatched elements leave room for fewer matches.
    pub fn tighten(&mut self, pool: &Pool, catalog: &Catalog) {
        let most_pairs = pairs(pool).len();
        for _ in 0..2 {
            let (mut reached, mut reach) = (vec![false; pool.terms.len()], 0);
            let tier = |size: usize| {
                let mut most = 0;
                for subset in catalog.of_size(size) {
                    most += subset
                        .iter()
                        .map(|&position| pool.terms[position as usize].count as usize)
                        .min()
                        .unwrap_or(0);
                    for &position in subset {
                        if !std::mem::replace(&mut reached[position as usize], true) {
                            reach += pool.terms[position as usize].count as usize;
                        }
                    }
                }
                Tier { size, reach, most: if size == 2 { most_pairs } else { most } }
            };
            let room = pool.len().saturating_sub(self.least_unmatched);
            let counted = most_matches((2..=catalog.known()).map(tier), catalog.known(), room);
            self.most_matches = self
                .most_matches
                .min(counted)
                .min(most_pairs + room.saturating_sub(2 * most_pairs) / 3);
            self.least_unmatched = self
                .least_unmatched
                .max(leftover::least_size(pool, leftover::window(pool, self.most_matches)));
        }
    }
}
