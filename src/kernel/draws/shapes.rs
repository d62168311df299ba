//! Which numbers of values to try for a sum, the cheapest first.

use super::draw::{Draw, Shape, Supply};
use crate::kernel::sum::Window;
use crate::model::limits::{Flow, Ticker};
use crate::model::side::Side;

/// A subset has any number of one list, and fewer than this of the other.
const FEW: usize = 4;
/// One shape may take this fraction of the steps.
const SHAPES_TRIED: u64 = 5;
const STEPS_PER_SHAPE: usize = 8;

/// What a value of each list is worth.
#[derive(Clone, Copy)]
pub struct Prices(pub [f64; 2]);

impl Prices {
    pub fn of(self, [a, b]: Shape) -> f64 {
        self.0[0] * a as f64 + self.0[1] * b as f64
    }
}

/// The shapes that may be tried.
#[derive(Clone, Copy)]
pub struct Shapes<'a> {
    /// The list that gives any number.
    pub long: Side,
    pub fewest: Shape,
    pub most: Shape,
    pub prices: Prices,
    /// A sum that needs more than two values may exceed this by what the further ones cost, and by
    /// half as much again.
    pub highest_price: f64,
    /// `false` for a shape that cannot have one of the sums.
    pub is_possible: &'a dyn Fn(Shape) -> bool,
}

impl Shapes<'_> {
    /// As [`Draw::complete`], with the cheapest shape that it finds within about so many `steps`.
    pub fn complete(self, draw: &mut Draw, sums: Window, steps: u64, ticker: &mut Ticker) -> Flow {
        let Self { long, most, prices, .. } = self;
        let needed = needed_len(draw.widest(), long, sums, ticker)?;
        let further = needed.map_or(0, |needed| needed.saturating_sub(2));
        let highest_price = self.highest_price + 1.5 * further as f64 * prices.0[long];
        let of_other = draw.widest().pools[long.other()].span();
        let does_other_help = if sums.centre() > 0 { of_other.high > 0 } else { of_other.low < 0 };
        // For each number of the other list, the next shape to try.
        let mut next: [Option<Shape>; FEW] = std::array::from_fn(|few| {
            let mut shape = [few; 2];
            shape[long] = if few > 0 && does_other_help { 0 } else { needed?.max(1) };
            shape[long] = shape[long].max(self.fewest[long]);
            (few >= self.fewest[long.other()]).then_some(shape)
        });
        let price = |shape: &Option<Shape>| shape.map_or(f64::INFINITY, |shape| prices.of(shape));
        let mut leap = 0;
        let end = ticker.steps() + steps;
        while let Some(cheapest) = next.iter_mut().min_by(|x, y| price(x).total_cmp(&price(y)))
            && let Some(shape) = cheapest.take().filter(|&shape| prices.of(shape) <= highest_price)
            && !draw.is_found
        {
            ticker.spend(STEPS_PER_SHAPE)?;
            let mut longer = shape;
            longer[long] += 1;
            let [reach, longer_reach] = [shape, longer].map(|shape| draw.reach(shape));
            let draws_away = (reach.low > sums.high && longer_reach.low >= reach.low)
                || (reach.high < sums.low && longer_reach.high <= reach.high);
            if draws_away || shape[0] > most[0] || shape[1] > most[1] {
                continue;
            }
            let steps_before = ticker.steps();
            if reach.intersect(sums).is_some() && (self.is_possible)(shape) {
                draw.complete(shape, sums, steps / SHAPES_TRIED, ticker)?;
            }
            if ticker.steps() >= end {
                break;
            }
            // Where a search in vain was long, the next sizes are likely to be in vain too.
            if ticker.steps() - steps_before >= steps / SHAPES_TRIED {
                longer[long] += leap.min(most[long].saturating_sub(longer[long]));
                leap = 2 * leap + 1;
            }
            *cheapest = Some(longer);
        }
        Ok(())
    }
}

/// The fewest values of one `side` that together are as large as the `sums` ask, if all are.
fn needed_len(
    supply: Supply,
    side: Side,
    sums: Window,
    ticker: &mut Ticker,
) -> Flow<Option<usize>> {
    let pool = &supply.pools[side];
    // An amount that overshoots by more than two others could take back is of no use.
    let Window { low, high } = pool.span().times(2);
    let useful = Window { low: sums.low.min(0) - high.max(0), high: sums.high.max(0) - low.min(0) };
    let mut items = pool.within(useful).iter();
    let sign = sums.centre().signum();
    let mut missing = sums.low.max(-sums.high);
    let mut len = 0;
    while missing > 0 {
        ticker.spend(1)?;
        let largest = if sign > 0 { items.next_back() } else { items.next() };
        let Some(item) = largest.filter(|item| sign * item.amount > 0) else { return Ok(None) };
        let copies = i128::from(supply.copies[item.position]);
        let taken =
            if copies <= 1 { copies } else { copies.min((missing - 1) / item.amount.abs() + 1) };
        missing -= taken * item.amount.abs();
        len += taken as usize;
    }
    Ok(Some(len))
}
