//! Any items of a pool that add up to a target, at the sizes where a hit still means something.

use super::groups::{Hit, Quest};
use super::pools::Item;
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::kernel::sum::{Term, Window, binomial};
use crate::model::limits::{Flow, Halt, Ticker, continue_if};
use crate::reconcile::evidence::Shape;

const LONGEST: usize = 12;
const INDEX_BYTES: usize = 4 << 20;
/// So many hits of one size show that the anchor is ambiguous.
const MOST_HITS: usize = 6;
const STEPS_PER_SIZE: u64 = 100_000;
/// Among so few items, ruling all sizes out at once is quicker than a search of each.
const MOST_TRIED_AT_ONCE: usize = 16;

/// Of all true subsets, the share with this `size`. The shares add up to 1.
fn share_of_size(size: usize) -> f64 {
    1.0 / (size * (size - 1)) as f64
}

fn has_any_subset(terms: &[Term], window: Window, ticker: &mut Ticker) -> Flow<bool> {
    let stop = &mut |_: &[Position], _: &mut Ticker| Err(Halt::Enough);
    // So few terms need no vectors.
    match for_each_sum(terms, window, INDEX_BYTES, Simd::PORTABLE, ticker, stop) {
        Err(Halt::Enough) => Ok(true),
        ended => ended.map(|()| false),
    }
}

/// `items` have positive values where they count towards the target. Sizes are tried while chance
/// would give at most `most_chance` hits for the whole share of true ones.
pub fn find(
    items: &[Item],
    quest: &Quest,
    anchor_day: i32,
    most_chance: f64,
    hits: &mut Vec<Hit>,
    ticker: &mut Ticker,
) -> Flow {
    if items.len() < 2 || most_chance == 0.0 {
        return Ok(());
    }
    let Quest { target, radius, most_parts, .. } = *quest;
    let refunds: i128 = items.iter().map(|item| -item.value.min(0)).sum();
    let fits = |item: &&Item| item.value <= target + radius + refunds;
    // Parts mostly lie all before their anchor, or all after it, and such sets are far fewer.
    let before = items.iter().filter(fits).filter(|item| item.day <= anchor_day).count();
    let after = items.iter().filter(fits).filter(|item| item.day >= anchor_day).count();
    // Sums spread over at least the range of the target.
    let spread = target as f64;
    let density = |among: usize, size: usize| binomial(among, size) / spread;
    let width = (1 + 2 * radius) as f64;
    let is_telling = |size: &usize| {
        density(before.max(after), *size) * width <= most_chance * share_of_size(*size)
    };
    if !is_telling(&2) {
        return Ok(());
    }

    let mut sorted: Vec<Item> = items.iter().filter(fits).copied().collect();
    sorted.sort_by_key(|item| item.value);
    let terms: Vec<Term> = sorted.iter().map(|item| Term { value: item.value, count: 1 }).collect();
    let shape = if refunds > 0 { Shape::Netted } else { Shape::Subset };
    let window = Window::around(target, radius);
    if terms.len() <= MOST_TRIED_AT_ONCE && !has_any_subset(&terms, window, ticker)? {
        return Ok(());
    }
    for size in (2..=LONGEST.min(most_parts).min(terms.len())).take_while(is_telling) {
        let sum = |terms: &[Term]| terms.iter().map(|term| term.value).sum::<i128>();
        if sum(&terms[..size]) > target + radius && terms[size - 1].value > 0 {
            break;
        }
        if sum(&terms[terms.len() - size..]) < target - radius {
            continue;
        }
        let start = hits.len();
        let search = |ticker: &mut Ticker| {
            for_each_subset(&terms, size, window, INDEX_BYTES, ticker, &mut |subset, _| {
                let parts = subset.iter().map(|&position| &sorted[position]);
                let among = if parts.clone().all(|part| part.day <= anchor_day) {
                    before
                } else if parts.clone().all(|part| part.day >= anchor_day) {
                    after
                } else {
                    sorted.len()
                };
                let hit = Hit::new(shape, parts, density(among, size));
                hits.push(Hit { share_of_shape: share_of_size(size), ..hit });
                continue_if(hits.len() < start + MOST_HITS)
            })
        };
        if ticker.within(STEPS_PER_SIZE, search)?.is_none() {
            break;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::Random;

    #[test]
    fn subsets_are_ruled_out_only_if_brute_force_finds_none() {
        let mut random = Random::new(0);
        for count in (0..1000).map(|round| round % 9) {
            let term = |_| Term { value: random.between_wide(-100, 400), count: 1 };
            let terms: Vec<Term> = (0..count).map(term).collect();
            let window = Window::around(random.between_wide(1, 900), random.between_wide(0, 2));
            let sum = |mask: usize| -> i128 {
                (0..count).filter(|bit| mask >> bit & 1 == 1).map(|bit| terms[bit].value).sum()
            };
            let expected = (0..1 << count).any(|mask| window.contains(sum(mask)));
            assert_eq!(has_any_subset(&terms, window, &mut Ticker::unlimited()), Ok(expected));
        }
    }
}
