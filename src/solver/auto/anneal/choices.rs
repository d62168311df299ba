//! Which unmatched set a cooling puts aside, by a guess at what each costs.

use crate::kernel::position::Position;
use crate::model::random::Random;
use crate::solver::auto::catalog::Catalog;
use crate::solver::elements::Elements;

/// In matches: what a set costs for blocking a rare match, or for the squared imbalance of a match.
/// The guesses are off by about as much.
const DRAWBACK: f64 = 0.2;
/// Blocking a match costs half as much once there are this many as short.
const RARE_MATCHES: f64 = 8.0;

/// Roughly how many matches a solution has.
pub fn expected_match_count(elements: &Elements, catalog: &Catalog) -> f64 {
    elements.len() as f64 / catalog.listed_size() as f64
}

/// A cheap one of the `sets`, but now and then a dearer one.
///
/// A set costs its own elements, the rare short matches that it blocks, and the imbalance that it
/// leaves for the matches to absorb. With Gumbel noise, its chance falls exponentially with that.
pub fn draw<'s>(
    elements: &Elements,
    catalog: &Catalog,
    sets: &'s [Vec<Position>],
    random: &mut Random,
) -> &'s [Position] {
    let mut blocked = vec![0.0; elements.class_count()];
    for size in 2..=catalog.listed_size() {
        let rarity = 1.0 / (catalog.count_up_to(size) as f64 / RARE_MATCHES + 1.0);
        catalog.of_size(size).flatten().for_each(|&position| blocked[position] += rarity);
    }
    let noisy = sets.iter().map(|set| {
        let imbalance = elements.total() - elements.sum_at(set);
        let tolerances = imbalance as f64 / (elements.epsilon + 1) as f64;
        let drawbacks = tolerances * tolerances / expected_match_count(elements, catalog)
            + set.iter().map(|&position| blocked[position]).sum::<f64>()
            + (-random.unit().ln()).ln();
        let per_match = elements.scoring.per_match.max(1) as f64;
        (elements.scoring.of(set.len(), 0) as f64 + per_match * DRAWBACK * drawbacks, set)
    });
    noisy.min_by(|(x, _), (y, _)| x.total_cmp(y)).map_or(&[], |(_, set)| set)
}
