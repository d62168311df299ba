//! What all annealing lanes share: the matches to pack, and the unmatched sets to choose from.

use super::run::COPIES;
use crate::kernel::overlaps::{MAX_SET, Overlaps};
use crate::model::random::Random;
use crate::solver::auto::catalog::Catalog;
use crate::solver::auto::lane::Means;
use crate::solver::pool::Pool;

pub struct Ground<'a> {
    pub pool: &'a Pool,
    pub catalog: &'a Catalog,
    /// Unmatched sets to choose from, as positions, each with the points that it is likely to cost.
    leftovers: Vec<(Vec<u32>, f64)>,
    pub means: Means,
}

impl<'a> Ground<'a> {
    /// `None` if there is nothing to anneal.
    pub fn new(
        pool: &'a Pool,
        catalog: &'a Catalog,
        leftovers: Vec<Vec<u32>>,
        means: Means,
    ) -> Option<Self> {
        let mut uses = vec![0.0; pool.terms.len()];
        for size in 2..=catalog.known() {
            let share = 0.25 / (catalog.count_up_to(size) as f64 / 8.0 + 1.0);
            catalog.of_size(size).flatten().for_each(|&position| uses[position as usize] += share);
        }
        // Its own elements, the rare short matches that it blocks, and the imbalance that the matches must absorb.
        let priced = |set: Vec<u32>| {
            let drift = (pool.total() - pool.sum_at(&set)) as f64 / (pool.epsilon + 1) as f64;
            let cost = set.iter().map(|&position| 1.0 + uses[position as usize]).sum::<f64>()
                + 0.2 * drift * drift / Self::matches(pool, catalog);
            (set, cost)
        };
        let leftovers: Vec<_> = leftovers.into_iter().map(priced).collect();
        let sets = catalog.count_up_to(MAX_SET)
            * if pool.len() > pool.terms.len() { COPIES as usize } else { 1 };
        (!leftovers.is_empty() && sets > 0 && Overlaps::bytes(pool.len(), sets) <= means.memory / 2)
            .then_some(Self { pool, catalog, leftovers, means })
    }

    /// Roughly how many a solution has.
    pub fn matches(pool: &Pool, catalog: &Catalog) -> f64 {
        pool.len() as f64 / catalog.known() as f64
    }

    /// A cheap set, but now and then a dearer one: the costs are only guesses.
    pub fn draw_leftover(&self, random: &mut Random) -> &[u32] {
        let drawn = self
            .leftovers
            .iter()
            .map(|(set, cost)| (set, cost + 0.15 * (-random.unit().ln()).ln()));
        drawn.min_by(|x, y| x.1.total_cmp(&y.1)).map_or(&[], |best| best.0)
    }
}
