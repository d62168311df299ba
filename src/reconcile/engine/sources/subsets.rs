//! Any items of a pool that add up to a target, at the sizes where a hit still means something.

use super::pools::Item;
use super::sequence::{Ascending, Sequence};
use super::value::Value;
use super::wanted::{Hit, Wanted};
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::position::Position;
use crate::kernel::sum::{Window, binomial};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::reconcile::evidence::Shape;

/// The most items that a subset has, or else leaves out.
const LONGEST: usize = 12;
const MOST_LEFT_OUT: usize = 4;
const INDEX_BYTES: usize = 4 << 20;
/// So many hits of one size show that the anchor is ambiguous.
const MOST_HITS: usize = 6;
const STEPS_PER_SIZE: u64 = 100_000;

/// Of all true subsets, the share with this `size`. The shares add up to 1.
pub fn share_of_size(size: usize) -> f64 {
    1.0 / (size * (size - 1)) as f64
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
    let Wanted { target, radius, most_parts, .. } = *wanted;
    let refunds: V = items.iter().map(|item| -item.value.min(V::ZERO)).sum();
    let fits = |item: &Item<V>| item.value <= target + radius + refunds;
    let reach = || items.iter().filter(|item| fits(item)).map(|item| item.value).sum::<V>();
    if most_chance == 0.0 || reach() + refunds < target - radius {
        return Ok(());
    }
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
    if items.len() < 2 || !is_telling(&2) {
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
    for size in sizes {
        let sum = |items: &[Item<V>]| items.iter().map(|item| item.value).sum::<V>();
        if sum(&sorted[..size]) > target + radius || sum(&sorted[len - size..]) < target - radius {
            continue;
        }
        let start = hits.len();
        // Of a long subset, what it leaves out is the shorter search.
        let leaves_out = 2 * size > len && size < len;
        let left_out = Window::around((sum(sorted) - target).into(), radius.into());
        let (count, window) = if leaves_out { (len - size, left_out) } else { (size, window) };
        let search = |ticker: &mut Ticker| {
            for_each_subset(terms, count, window, INDEX_BYTES, ticker, &mut |subset, _| {
                let taken = Position::all(len).filter(|own| subset.contains(own) != leaves_out);
                let parts = taken.map(|position| &sorted[position]);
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
