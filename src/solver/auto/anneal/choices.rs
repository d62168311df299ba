//! The unmatched sets that a cooling may put aside, each with a guess at what it costs.

use crate::kernel::position::Position;
use crate::model::random::Random;
use crate::solver::auto::catalog::Catalog;
use crate::solver::auto::tuning::anneal as tuning;
use crate::solver::elements::Elements;

struct PricedSet {
    set: Vec<Position>,
    /// In points of the score.
    cost: f64,
}

pub struct UnmatchedChoices(Vec<PricedSet>);

/// Roughly how many matches a solution has.
pub fn expected_match_count(elements: &Elements, catalog: &Catalog) -> f64 {
    elements.len() as f64 / catalog.listed_size() as f64
}

impl UnmatchedChoices {
    /// A set costs its own elements, the rare short matches that it blocks, and the imbalance that
    /// it leaves for the matches to absorb.
    pub fn new(elements: &Elements, catalog: &Catalog, sets: Vec<Vec<Position>>) -> Self {
        let mut blocking_costs = vec![0.0; elements.class_count()];
        for size in 2..=catalog.listed_size() {
            let rivals = catalog.count_up_to(size) as f64 / tuning::MATCHES_THAT_ARE_RARE;
            let cost = tuning::BLOCKED_MATCH_COST / (rivals + 1.0);
            for &position in catalog.of_size(size).flatten() {
                blocking_costs[position] += cost;
            }
        }
        let priced = |set: Vec<Position>| {
            let imbalance = elements.total() - elements.sum_at(&set);
            let tolerances = imbalance as f64 / (elements.epsilon + 1) as f64;
            let of_imbalance = tuning::IMBALANCE_COST * tolerances * tolerances
                / expected_match_count(elements, catalog);
            let of_elements: f64 = set.iter().map(|&position| 1.0 + blocking_costs[position]).sum();
            PricedSet { set, cost: of_elements + of_imbalance }
        };
        Self(sets.into_iter().map(priced).collect())
    }

    /// A cheap set, but now and then a dearer one, since the costs are only guesses. With Gumbel
    /// noise, a set's chance falls exponentially with its cost.
    pub fn draw(&self, random: &mut Random) -> &[Position] {
        let noisy = self.0.iter().map(|PricedSet { set, cost }| {
            (cost + tuning::COST_NOISE * (-random.unit().ln()).ln(), set)
        });
        noisy.min_by(|(x, _), (y, _)| x.total_cmp(y)).map_or(&[], |(_, set)| set)
    }
}
