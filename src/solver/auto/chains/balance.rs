//! A small unmatched set that carries the imbalance: the largest amounts that counting would leave
//! out, but for the last few, which are drawn to make the sum exact. Where that needs more
//! elements than counting does, a table of exchanges looks for fewer.
//!
//! Knapsack solvers search such a core too, after Balas and Zemel. Finding none proves nothing.

use super::packing::Packing;
use crate::kernel::draws::{Draw, Drawn, Prices, Shapes};
use crate::kernel::exchanges::Exchanges;
use crate::kernel::position::Position;
use crate::kernel::sum::Window;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::model::side::Side;
use crate::solver::auto::counting::{CountBounds, unmatched_sums};
use crate::solver::auto::method::STEPS_PER_ELEMENT;
use crate::solver::context::Resources;
use crate::solver::elements::{Elements, Group, Strides};

const CORE_GROWTH: usize = 6;

/// Elements that leave something of both sides, and no more of the imbalance than so many
/// `tolerances`. It gives up after about so many `steps`.
///
/// Where it finds none at once, it first sets aside what carries a few leading bits of the
/// imbalance. That suits amounts of very different sizes.
pub fn unmatched_set(
    elements: &Elements,
    tolerances: usize,
    steps: u64,
    resources: Resources,
    random: &mut Random,
    ticker: &mut Ticker,
) -> Flow<Option<Group>> {
    let set = at_once(elements, tolerances, steps, resources, random, ticker)?;
    let epsilon = elements.total().abs() >> (4 + random.below(12));
    if set.is_some() || epsilon <= elements.epsilon {
        return Ok(set);
    }
    let coarse = Elements { epsilon, ..elements.clone() };
    let steps = steps / 2;
    let Some(first) = at_once(&coarse, 1, steps, resources, random, ticker)? else {
        return Ok(None);
    };
    let rest = elements.without([&first]);
    let set = unmatched_set(&rest, tolerances, steps, resources, random, ticker)?;
    Ok(set.map(|set| [first, set].concat()))
}

/// As [`unmatched_set`], in a single stage.
fn at_once(
    elements: &Elements,
    tolerances: usize,
    steps: u64,
    resources: Resources,
    random: &mut Random,
    ticker: &mut Ticker,
) -> Flow<Option<Group>> {
    let sums = unmatched_sums(elements, tolerances);
    let lens = elements.side_lens();
    if lens.contains(&0) || sums.contains(0) {
        return Ok(sums.contains(0).then(Group::new).filter(|_| !lens.contains(&0)));
    }
    ticker.spend(2 * STEPS_PER_ELEMENT * elements.len())?;
    let counts = CountBounds::for_matches(elements, tolerances);
    if counts.bound == 0 {
        return Ok(None);
    }
    let ideal = counts.ideal_unmatched;
    // An unmatched element costs its point, and another if its side limits the matches.
    let kept = Side::BOTH.map(|side| lens[side] - ideal[side]);
    let matches_matter = 2 * elements.scoring.per_match > elements.scoring.per_element;
    let is_dear = |side: Side| matches_matter && kept[side] <= counts.most_matches;
    let prices = Prices(Side::BOTH.map(|side| if is_dear(side) { 2.0 } else { 1.0 }));
    let drawn = draw(elements, sums, ideal, prices, steps, random, ticker)?;
    let price = |set: &Group| {
        set.iter().map(|&id| prices.0[elements.sides[elements.position_of(id)]]).sum::<f64>()
    };
    // The table always gives the same set, so a drawn one is kept at times.
    if drawn.as_ref().is_some_and(|set| price(set) <= prices.of(ideal) || random.below(2) == 0) {
        return Ok(drawn);
    }
    let weights: Vec<u8> = elements.sides.iter().map(|&side| prices.0[side] as u8).collect();
    let Resources { memory, simd } = resources;
    let exchanges = Exchanges { terms: &elements.terms, weights: &weights, memory, simd };
    let least = &mut (prices.of(ideal) as usize);
    let lightest = ticker.within(steps, |ticker| exchanges.lightest(least, sums, ticker))?;
    let lightest = lightest.flatten().filter(|set| elements.leaves_both_sides(set));
    Ok(lightest.map(|set| elements.group_at(&set)).or(drawn))
}

/// A set with one of the `sums`, and not many more than the `ideal` elements of each side.
fn draw(
    elements: &Elements,
    sums: Window,
    ideal: [usize; 2],
    prices: Prices,
    steps: u64,
    random: &mut Random,
    ticker: &mut Ticker,
) -> Flow<Option<Group>> {
    let long = if ideal[0] > ideal[1] { Side::A } else { Side::B };
    let mut order = elements.positions();
    if sums.centre() > 0 {
        order.reverse();
    }
    let strides = Strides::new(elements);
    // Ever more of the largest amounts are left to be drawn.
    let cores = std::iter::successors(Some(CORE_GROWTH), |&core| {
        (core < ideal[long]).then_some(CORE_GROWTH * core)
    });
    let steps = steps / cores.clone().count() as u64;
    for core in cores {
        let mut to_fix = ideal.map(|len| len.saturating_sub(1));
        to_fix[long] = ideal[long].saturating_sub(core);
        let mut is_fixed = |&position: &Position| {
            let left = &mut to_fix[elements.sides[position]];
            left.checked_sub(1).map(|fewer| *left = fewer).is_some()
        };
        let fixed: Vec<Position> = order.iter().copied().filter(&mut is_fixed).collect();
        let mut set = elements.group_at(&fixed);
        ticker.spend(2 * STEPS_PER_ELEMENT * elements.class_count())?;
        let packing = Packing::new(elements.without([&set]));
        let mut drawn = Drawn::new(packing.free.len());
        let supply = packing.supply(false);
        let judge = &mut |_: &[Position], _: &mut Random| true;
        let mut draw =
            Draw { supply, last_supply: None, drawn: &mut drawn, random, judge, is_found: false };
        let most = packing.free_lens.map(|len| len.saturating_sub(1));
        let missing = sums.less(elements.sum_at(&fixed));
        let is_possible = &|shape| strides.may_sum_to(shape, missing);
        for long in [long, long.other()] {
            let shapes =
                Shapes { long, fewest: [0; 2], most, prices, highest_price: f64::MAX, is_possible };
            shapes.complete(&mut draw, missing, steps, ticker)?;
            if draw.is_found {
                set.extend(packing.elements.group_at(&drawn.subset));
                return Ok(Some(set));
            }
        }
    }
    Ok(None)
}
