//! Any items of a pool that add up to a target, at the sizes where a hit still means something.

use super::pools::Item;
use super::sequence::{Ascending, Sequence};
use super::value::Value;
use super::wanted::{Hit, Wanted};
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::kernel::sum::{Term, Window, binomial};
use crate::model::limits::{Flow, Halt, Ticker, continue_if};
use crate::reconcile::evidence::Shape;

/// The most items that a subset has, or else leaves out.
const LONGEST: usize = 12;
const MOST_LEFT_OUT: usize = 4;
const INDEX_BYTES: usize = 4 << 20;
/// So many hits of one size show that the anchor is ambiguous.
const MOST_HITS: usize = 6;
const STEPS_PER_SIZE: u64 = 100_000;
/// Among so few items, ruling all sizes out at once is quicker than a search of each.
const MOST_TRIED_AT_ONCE: usize = 16;
/// Among so few items, a scan rules such short sizes out before a search is even set up.
const MOST_SCANNED: usize = 64;
const LONGEST_SCANNED: usize = 3;

/// Of all true subsets, the share with this `size`. The shares add up to 1.
pub fn share_of_size(size: usize) -> f64 {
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

/// Whether `size` of the `ascending` items, at least 2, have a sum from `low` to `high`.
fn has_short_subset<V: Value>(ascending: &[Item<V>], size: usize, low: V, high: V) -> bool {
    let mut rest = ascending;
    if size == 2 {
        while let [least, .., greatest] = rest {
            match least.value + greatest.value {
                sum if sum < low => rest = &rest[1..],
                sum if sum > high => rest = &rest[..rest.len() - 1],
                _ => return true,
            }
        }
        return false;
    }
    while let [others @ .., greatest] = rest {
        let is_in_reach = size as i128 * greatest.value.into() >= low.into();
        let [low, high] = [low, high].map(|end| end - greatest.value);
        if !is_in_reach || has_short_subset(others, size - 1, low, high) {
            return is_in_reach;
        }
        rest = others;
    }
    false
}

/// Sizes are tried while chance would give at most `most_chance` hits for the whole share of true
/// ones.
pub fn find<V: Value>(
    sequence: &Sequence<V>,
    wanted: &Wanted<V>,
    anchor_day: i32,
    most_chance: f64,
    hits: &mut Vec<Hit>,
    ticker: &mut Ticker,
) -> Flow {
    let items = &sequence.items;
    if items.len() < 2 || most_chance == 0.0 {
        return Ok(());
    }
    let Wanted { target, radius, most_parts, .. } = *wanted;
    let refunds: V = items.iter().map(|item| -item.value.min(V::ZERO)).sum();
    let fits = |item: &Item<V>| item.value <= target + radius + refunds;
    // Parts mostly lie all before their anchor, or all after it, and such sets are far fewer.
    let before = items.iter().filter(|item| fits(item) & (item.day <= anchor_day)).count();
    let after = items.iter().filter(|item| fits(item) & (item.day >= anchor_day)).count();
    // Sums spread over at least the range of the target.
    let density = |among: usize, size: usize| binomial(among, size) / target.as_float();
    // Paying all but a few is as common as paying a few.
    let share = |among: usize, size: usize| share_of_size(size.min(among.saturating_sub(size) + 2));
    let tells =
        |among, size| density(among, size) * wanted.width() <= most_chance * share(among, size);
    let is_telling = |&size: &usize| tells(before.max(after), size);
    if !is_telling(&2) {
        return Ok(());
    }

    let Ascending { items, terms } = sequence.ascending();
    let sorted = &items[..items.partition_point(fits)];
    let terms = &terms[..sorted.len()];
    let len = terms.len();
    let short = (2..=LONGEST.min(len)).take_while(is_telling).last().unwrap_or(1);
    let long = (short + 1..len).rev().take(MOST_LEFT_OUT).take_while(|&size| tells(len, size));
    let sizes = (2..=short).chain(long).filter(|&size| size <= most_parts);
    let shape = if refunds > V::ZERO { Shape::Netted } else { Shape::Subset };
    let window = Window::around(target.into(), radius.into());
    let tries_all_at_once = short > LONGEST_SCANNED && len <= MOST_TRIED_AT_ONCE;
    if tries_all_at_once && !has_any_subset(terms, window, ticker)? {
        return Ok(());
    }
    for size in sizes {
        let sum = |items: &[Item<V>]| items.iter().map(|item| item.value).sum::<V>();
        if sum(&sorted[..size]) > target + radius || sum(&sorted[len - size..]) < target - radius {
            continue;
        }
        if size <= LONGEST_SCANNED && sorted.len() <= MOST_SCANNED {
            ticker.spend(sorted.len().pow(size as u32 - 1))?;
            if !has_short_subset(sorted, size, target - radius, target + radius) {
                continue;
            }
        }
        let start = hits.len();
        // Of a long subset, what it leaves out is the shorter search.
        let leaves_out = 2 * size > len && size < len;
        let left_out = Window::around((sum(sorted) - target).into(), radius.into());
        let search = |ticker: &mut Ticker| {
            let count = if leaves_out { len - size } else { size };
            let window = if leaves_out { left_out } else { window };
            for_each_subset(terms, count, window, INDEX_BYTES, ticker, &mut |subset, _| {
                let taken = Position::all(len).filter(|own| subset.contains(own) != leaves_out);
                let parts: Vec<&Item<V>> = taken.map(|position| &sorted[position]).collect();
                let parts = parts.into_iter();
                let among = if parts.clone().all(|part| part.day <= anchor_day) {
                    before
                } else if parts.clone().all(|part| part.day >= anchor_day) {
                    after
                } else {
                    len
                };
                // Among items of about one size, the sums are far closer together than that.
                let range = (sorted[len - 1].value - sorted[0].value).as_float() + 1.0;
                let spread = range * (size.min(among - size) as f64).sqrt();
                let crowding =
                    if spread > 0.0 { (target.as_float() / spread).max(1.0) } else { 1.0 };
                let hit = Hit::new(shape, parts, crowding * density(among, size));
                hits.push(Hit { share_of_shape: share(among, size), ..hit });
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
            let masks = || (0..1usize << count).filter(|&mask| window.contains(sum(mask)));
            let found = has_any_subset(&terms, window, &mut Ticker::unlimited());
            assert_eq!(found, Ok(masks().next().is_some()));

            let item = |term: &Term| Item { value: term.value, id: 0, day: 0 };
            let mut items: Vec<Item<i128>> = terms.iter().map(item).collect();
            items.sort_by_key(|item| item.value);
            let narrowed = |item: &Item<i128>| Item { value: item.value as i64, id: 0, day: 0 };
            let narrow: Vec<Item<i64>> = items.iter().map(narrowed).collect();
            for size in 2..=LONGEST_SCANNED {
                let expected = masks().any(|mask| mask.count_ones() as usize == size);
                assert_eq!(has_short_subset(&items, size, window.low, window.high), expected);
                let found = has_short_subset(&narrow, size, window.low as i64, window.high as i64);
                assert_eq!(found, expected);
            }
        }
    }
}
