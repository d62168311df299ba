//! Draws against the sums themselves.

use super::{Draw, Drawn, Pool, Prices, Shapes, Supply};
use crate::kernel::position::Position;
use crate::kernel::sum::Window;
use crate::model::limits::Ticker;
use crate::model::random::Random;
use crate::model::side::Side;

/// Ascending and distinct, in multiples of `unit`.
fn draw_amounts(len: usize, unit: i128, random: &mut Random) -> Vec<i128> {
    let high = [40, 3000][random.below(2)];
    let low = [1, -high][random.below(2)];
    let mut amounts: Vec<i128> = (0..len).map(|_| unit * random.between_wide(low, high)).collect();
    amounts.sort_unstable();
    amounts.dedup();
    amounts
}

#[test]
fn the_filter_passes_every_sum_that_an_item_completes_and_few_others() {
    let mut passed_by_chance = 0;
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let unit = [1, 1, (1 << 90) + 1][random.below(3)];
        let width = [0, 0, 1, 6, 100][random.below(5)] * unit;
        let amounts = draw_amounts(40, unit, &mut random);
        let mut pool = Pool::new(amounts.iter().copied().zip(Position::all(30)), width);
        for (index, &amount) in amounts.iter().enumerate().skip(25) {
            pool.insert(amount, Position::new(index));
        }
        assert!(pool.items.iter().map(|item| item.amount).eq(amounts.iter().copied()));
        for &amount in &amounts {
            let taken = unit * random.between_wide(-5000, 5000);
            let low = taken + amount - random.between_wide(0, width);
            assert!(pool.may_complete(pool.hash(taken), pool.hash(low)), "seed {seed}");
            let far = low + unit * random.between_wide(10_000, 1_000_000);
            passed_by_chance += usize::from(pool.may_complete(pool.hash(taken), pool.hash(far)));
        }
    }
    assert!(passed_by_chance < 300, "{passed_by_chance}");
}

#[test]
fn a_planted_sum_is_mostly_found_and_always_exactly_from_the_copies_at_hand() {
    let mut found = 0;
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let unit = [1, 1, (1 << 90) + 1][random.below(3)];
        let amounts = draw_amounts(60, unit, &mut random);
        let sides: Vec<Side> =
            amounts.iter().map(|_| Side::BOTH[usize::from(random.below(5) > 0)]).collect();
        let copies: Vec<u32> = amounts.iter().map(|_| [0, 1, 1, 4][random.below(4)]).collect();
        let radius = [0, 0, 3][random.below(3)] * unit;
        let pools = Side::BOTH.map(|side| {
            let own = Position::all(amounts.len()).filter(|&at| sides[at] == side);
            Pool::new(own.map(|at| (amounts[at], at)), 2 * radius)
        });
        let one_in = 1 + random.below(8);
        let planted = Position::all(amounts.len())
            .filter(|&at| sides[at] == Side::B && copies[at] > 0 && random.below(one_in) == 0);
        let sums = Window::around(planted.map(|at| amounts[at]).sum(), radius);

        let supply = Supply { pools: &pools, copies: &copies };
        let mut drawn = Drawn::new(amounts.len());
        let mut draw = Draw {
            supply,
            last_supply: (seed % 3 == 0).then_some(supply),
            drawn: &mut drawn,
            random: &mut random,
            judge: &mut |_, _| true,
            is_found: false,
        };
        let shapes = Shapes {
            long: Side::B,
            fewest: [0, 1],
            most: [2, usize::MAX],
            prices: Prices([3.0, 1.0]),
            highest_price: 200.0,
            is_possible: &|_| true,
        };
        shapes.complete(&mut draw, sums, 200_000, &mut Ticker::unlimited()).unwrap();

        let is_found = draw.is_found;
        assert_eq!(is_found, !drawn.subset.is_empty(), "seed {seed}");
        if !drawn.subset.is_empty() {
            assert!(sums.contains(drawn.subset.iter().map(|&at| amounts[at]).sum()), "seed {seed}");
            let taken = |at| drawn.subset.iter().filter(|&&other| other == at).count() as u32;
            assert!(drawn.subset.iter().all(|&at| taken(at) <= copies[at]), "seed {seed}");
            found += 1;
        }
    }
    assert!(found > 360, "only {found} were found");
}
