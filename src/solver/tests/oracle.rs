//! Small seeded instances, and their optimum by brute force. It shares no code with the solvers.

use crate::model::random::Random;
use crate::{Amount, Instance};

/// Up to `most` elements: narrow or wide, of one sign or both, with repeats, zeros and tolerances.
/// Many hold no match.
pub fn draw(seed: u64, most: usize) -> Instance {
    let mut random = Random::new(seed);
    let high = [3, 12, 60, 400][random.below(4)];
    let scale = random.below(2) as u32;
    let low = [-high, -high, 0][random.below(3)];
    let len = most / 2 + random.below(most - most / 2 + 1);
    let epsilon = Amount::new([0, 0, 1, 2, 9][random.below(5)], scale);
    let amounts: Vec<Amount> =
        (0..len).map(|_| Amount::new(random.between(low, high).into(), scale)).collect();
    let (a, b) = amounts.split_at(random.below(len + 1));
    Instance::new(a, b, epsilon).unwrap()
}

/// 10 to 18 elements with planted matches among others. Where the amounts are narrow, chance
/// matches compete with those.
pub fn draw_with_matches(seed: u64) -> Instance {
    let mut random = Random::named("planted", seed);
    let high = [8, 40, 300, 5000][random.below(4)];
    let low = [-high, 1][random.below(2)];
    let epsilon = [0, 0, 1, 3][random.below(4)];
    let longest_len = if high < 300 { 14 } else { 18 };
    let len = 10 + random.below(longest_len - 9);
    let planted_len = len - random.below(5);
    let mut lists = [Vec::new(), Vec::new()];
    let mut drawn = 0;
    while drawn + 2 <= planted_len {
        let size = 2 + random.below(4.min(planted_len - drawn - 1));
        let mut sums = [0, 0];
        // The first element goes to `a`, and the last to `b`, where it balances the others.
        for index in 0..size - 1 {
            let side = if index == 0 { 0 } else { random.below(2) };
            let amount = random.between(low, high);
            sums[side] += amount;
            lists[side].push(Amount::from(amount));
        }
        lists[1].push(Amount::from(sums[0] - sums[1] + random.between(-epsilon, epsilon)));
        drawn += size;
    }
    for _ in drawn..len {
        lists[random.below(2)].push(Amount::from(random.between(low, high)));
    }
    Instance::new(&lists[0], &lists[1], epsilon.into()).unwrap()
}

pub fn optimum(instance: &Instance) -> u64 {
    optimum_among(&instance.a, &instance.b, instance.epsilon)
}

/// Weights of a match: the usual ones, and some whose digits must all count.
pub const WEIGHTS: [&str; 8] =
    ["0", "0.5", "1", "4", "1000", "2.5", "0.33333333333333333334", "1e20"];

/// The best score at the instance's weight.
pub fn weighted_optimum(instance: &Instance) -> Amount {
    let weight = instance.weight();
    let worths = [10i128.pow(weight.scale()), weight.units()];
    Amount::new(most_worth(&instance.a, &instance.b, instance.epsilon, worths), weight.scale())
}

/// The best score among the amounts `a` and `b`, at a weight of 1.
pub fn optimum_among(a: &[i128], b: &[i128], epsilon: i128) -> u64 {
    most_worth(a, b, epsilon, [1, 1]) as u64
}

/// With the `worths` of an element and of a match. Sets are bits, those of `a` lowest.
fn most_worth(a: &[i128], b: &[i128], epsilon: i128, worths: [i128; 2]) -> i128 {
    let mut sums = vec![0];
    for value in a.iter().copied().chain(b.iter().map(|value| -value)) {
        let with_value: Vec<i128> = sums.iter().map(|sum| sum + value).collect();
        sums.extend(with_value);
    }
    let of_a = (1 << a.len()) - 1;
    let is_match = |&set: &usize| set & of_a != 0 && set & !of_a != 0 && sums[set].abs() <= epsilon;
    let matches: Vec<usize> = (0..sums.len()).filter(is_match).collect();
    best_score(sums.len() - 1, &matches, worths, &mut vec![None; sums.len()])
}

/// The first element of `free` is either unmatched, or in one of the `matches` within `free`.
fn best_score(
    free: usize,
    matches: &[usize],
    worths: [i128; 2],
    remembered: &mut [Option<i128>],
) -> i128 {
    if matches.is_empty() {
        return 0;
    }
    if let Some(score) = remembered[free] {
        return score;
    }
    let mut best_without = |taken: usize| {
        let rest: Vec<usize> = matches.iter().copied().filter(|set| set & taken == 0).collect();
        best_score(free & !taken, &rest, worths, remembered)
    };
    let first = 1 << free.trailing_zeros();
    let mut best = best_without(first);
    for &set in matches.iter().filter(|&set| set & first != 0) {
        best = best.max(i128::from(set.count_ones()) * worths[0] + worths[1] + best_without(set));
    }
    remembered[free] = Some(best);
    best
}

#[test]
fn the_oracle_knows_some_answers_by_heart() {
    assert_eq!(optimum_among(&[5], &[5, 2, 3], 0), 4);
    assert_eq!(optimum_among(&[1, 9], &[1, 9], 0), 6);
    assert_eq!(optimum_among(&[5, -5], &[99], 0), 0);
    assert_eq!(optimum_among(&[10, 50], &[11, 20], 1), 3);
}
