//! Lists that are built around a known answer.

use crate::model::random::Random;

/// The coefficients of a market split problem are below this.
const COEFFICIENTS: i128 = 50;

#[derive(Clone, Copy)]
pub enum Dealing {
    /// The targets' numbers of items differ by one at most.
    Even,
    /// Each target has from one item up to about twice the mean.
    Uneven,
}

/// So many `targets`, from 1 to `dealt`, that `dealt` of the `items` add up to; and the items.
pub fn deal(
    mut items: Vec<i128>,
    dealt: usize,
    targets: usize,
    dealing: Dealing,
    random: &mut Random,
) -> [Vec<i128>; 2] {
    let each_in_turn = (0..targets).cycle();
    let owners: Vec<usize> = match dealing {
        Dealing::Even => each_in_turn.take(dealt).collect(),
        Dealing::Uneven => {
            let most_further = (2 * (dealt - targets)).div_ceil(targets);
            let mut further: Vec<usize> = each_in_turn.take(most_further * targets).collect();
            random.shuffle(&mut further);
            (0..targets).chain(further).take(dealt).collect()
        }
    };
    let mut sums = vec![0; targets];
    for (owner, item) in owners.into_iter().zip(&items) {
        sums[owner] += item;
    }
    random.shuffle(&mut items);
    [sums, items]
}

/// No row of a market split problem with so many `columns` sums to this.
pub fn market_base(columns: usize) -> i128 {
    COEFFICIENTS * columns as i128
}

/// So many `columns` of random coefficients, each packed into one number with a digit for each row.
pub fn market_columns(columns: usize, rows: u32, random: &mut Random) -> Vec<i128> {
    let base = market_base(columns);
    let mut append_row = |packed: i128, _| packed * base + random.between_wide(0, COEFFICIENTS - 1);
    (0..columns).map(|_| (0..rows).fold(0, &mut append_row)).collect()
}

/// One target, and `len` consecutive items. The least item is above the spread of the sums of any
/// one size, so the sizes' ranges leave gaps. The target is just above one of those ranges.
pub fn beside_a_gap(len: usize, random: &mut Random) -> [Vec<i128>; 2] {
    let least = (len as i128).pow(2) + 2;
    let mut items: Vec<i128> = (least..).take(len).collect();
    let target = items[random.below(len)..].iter().sum::<i128>() + 1;
    random.shuffle(&mut items);
    [vec![target], items]
}

/// One target, and the `len` items `len (len + 1) + j`. From 4 items up, the target lies between
/// the sums of two sizes.
pub fn of_avis(len: usize, random: &mut Random) -> [Vec<i128>; 2] {
    let n = len as i128;
    let mut items: Vec<i128> = (1..=n).map(|j| n * (n + 1) + j).collect();
    random.shuffle(&mut items);
    [vec![(n - 1) / 2 * n * (n + 1) + n * (n - 1) / 2], items]
}

/// Half their sum, and the `len` items `2^(k + len + 1) + 2^(k + j) + 1`, where k is the logarithm
/// of `len`. The half has bit k set, which no sum of half the items has.
pub fn of_todd(len: usize, random: &mut Random) -> [Vec<i128>; 2] {
    let k = len.ilog2() as usize;
    let mut items: Vec<i128> =
        (1..=len).map(|j| (1 << (k + len + 1)) + (1 << (k + j)) + 1).collect();
    random.shuffle(&mut items);
    [vec![items.iter().sum::<i128>() / 2], items]
}
