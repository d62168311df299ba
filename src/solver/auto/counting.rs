//! Bounds by counting. With n elements, L of them unmatched and K matches, the score is n - L + K
//! at a weight of 1. At any weight it falls with L and rises with K.
//!
//! The unmatched elements must carry the imbalance. So leaving some number out of `a` forces a
//! least number out of `b`, and what remains of each list limits K. The bound is the best of these
//! choices.

use crate::kernel::sum::{Term, Window};
use crate::model::side::Side;
use crate::solver::elements::{Elements, Strides};
use crate::solver::search::short::pair_count;

/// The matches of one size.
#[derive(Clone, Copy)]
pub struct Tier {
    pub size: usize,
    /// The number of elements that some match of this size or a smaller one holds.
    pub reach: usize,
    /// No more matches of this size are disjoint.
    pub most: usize,
}

/// The most matches that `room` elements can form. `tiers` ascend, and hold every match up to
/// `listed_size`.
///
/// Matches up to a size must fit into the elements that they reach. Under such nested limits,
/// taking the shortest first gives the most: any longer match in its place would use more elements.
/// What is left can only form matches longer than the listed ones.
pub fn most_matches(
    tiers: impl IntoIterator<Item = Tier>,
    listed_size: usize,
    room: usize,
) -> usize {
    let mut matches = 0;
    let mut used = 0;
    for tier in tiers {
        let taken = tier.most.min((tier.reach.min(room) - used) / tier.size);
        matches += taken;
        used += taken * tier.size;
    }
    matches + (room - used) / (listed_size + 1)
}

/// The sums that the unmatched set of a solution with up to so many `matches` can have. Each match
/// is off by at most the tolerance.
pub fn unmatched_sums(elements: &Elements, matches: usize) -> Window {
    let reach = Window::reach(&elements.terms);
    let slack = elements.epsilon.saturating_mul(matches as i128);
    Window::around(elements.total(), slack.min(reach.high - reach.low))
}

/// The amounts of one `side` that lead towards `sums`, without their sign and the largest first.
fn useful_amounts(elements: &Elements, side: Side, sums: Window) -> impl Iterator<Item = i128> {
    let sign = sums.centre().signum();
    let classes = elements.class_count();
    let from_far_end =
        (0..classes).map(move |rank| if sign > 0 { classes - 1 - rank } else { rank });
    from_far_end
        .take_while(move |&index| sign * elements.terms[index].value > 0)
        .filter(move |&index| elements.sides[index] == side)
        .flat_map(|index| {
            let Term { value, count } = elements.terms[index];
            std::iter::repeat_n(value.abs(), count as usize)
        })
}

/// For each number of unmatched elements of `a` from 0 up, the fewest of `b` that reach the `sums`
/// with them. That is `None` if all of `b` are too few.
fn fewest_of_b(elements: &Elements, sums: Window) -> impl Iterator<Item = Option<usize>> {
    let mut missing = sums.low.max(-sums.high);
    let mut of_b = Vec::new();
    for amount in useful_amounts(elements, Side::B, sums) {
        if missing <= 0 {
            break;
        }
        missing -= amount;
        of_b.push(amount);
    }
    let of_a = useful_amounts(elements, Side::A, sums).chain(std::iter::repeat(0));
    std::iter::once(0).chain(of_a).map(move |amount| {
        missing -= amount;
        while let Some(spared) = of_b.pop_if(|least| missing + *least <= 0) {
            missing += spared;
        }
        (missing <= 0).then_some(of_b.len())
    })
}

/// Limits that hold for every solution with a match.
#[derive(Clone, Copy)]
pub struct CountBounds {
    pub least_unmatched: usize,
    /// The same, where an element of the shorter list counts twice.
    pub least_weight: usize,
    pub most_matches: usize,
    /// For each side, so many of its elements are not the only one of it in a match.
    pub never_alone: [usize; 2],
    /// The numbers of elements of `a` that an unmatched set of the least size can have, as bits.
    /// The highest bit stands for all larger numbers too.
    pub least_of_a: u64,
    pub bound: usize,
    /// The unmatched elements of each side with which counting allows that bound.
    pub ideal_unmatched: [usize; 2],
}

impl CountBounds {
    pub fn new(elements: &Elements) -> Self {
        Self::for_matches(elements, usize::MAX)
    }

    /// For solutions whose matches are together off by no more than so many `tolerances`.
    pub fn for_matches(elements: &Elements, tolerances: usize) -> Self {
        let [a, b] = elements.side_lens();
        let open = Self {
            least_unmatched: 0,
            least_weight: 0,
            most_matches: a.min(b),
            never_alone: [0; 2],
            least_of_a: u64::MAX,
            bound: usize::MAX,
            ideal_unmatched: [0; 2],
        };
        open.counted(elements, &[], tolerances)
    }

    /// Counts again, with the `tiers` of all sizes from 3 up to some size.
    pub fn tightened(self, elements: &Elements, tiers: &[Tier]) -> Self {
        // Fewer matches absorb less of the imbalance, which is worth a second count.
        self.counted(elements, tiers, usize::MAX).counted(elements, tiers, usize::MAX)
    }

    /// What both prove together.
    pub fn and(self, other: Self) -> Self {
        let least_unmatched = self.least_unmatched.max(other.least_unmatched);
        let of_a = |own: Self| {
            if own.least_unmatched == least_unmatched { own.least_of_a } else { u64::MAX }
        };
        Self {
            least_unmatched,
            least_weight: self.least_weight.max(other.least_weight),
            least_of_a: of_a(self) & of_a(other),
            most_matches: self.most_matches.min(other.most_matches),
            never_alone: Side::BOTH.map(|side| self.never_alone[side].max(other.never_alone[side])),
            ..if other.bound <= self.bound { other } else { self }
        }
    }

    fn counted(self, elements: &Elements, tiers: &[Tier], tolerances: usize) -> Self {
        let [a, b] = elements.side_lens();
        let shorter = elements.shorter_side();
        let pairs = pair_count(elements);
        let matches_with = |[of_a, of_b]: [usize; 2]| {
            let room = a + b - of_a - of_b;
            let tiers = [Tier { size: 2, reach: 2 * pairs, most: pairs }]
                .into_iter()
                .chain(tiers.iter().copied());
            let by_sizes = most_matches(tiers.clone(), 1 + tiers.count(), room);
            let by_side = |side: Side, left: usize| {
                let crowded = self.never_alone[side].saturating_sub(left);
                [a, b][side] - left - crowded.div_ceil(2)
            };
            by_sizes.min(by_side(Side::A, of_a)).min(by_side(Side::B, of_b)).min(self.most_matches)
        };
        let score_with = |left: [usize; 2]| match matches_with(left) {
            0 => 0,
            matches => elements.scoring.of(a + b - left[0] - left[1], matches),
        };
        let sums = unmatched_sums(elements, matches_with([0; 2]).min(tolerances));

        let mut best = Self { least_unmatched: a + b, most_matches: 0, bound: 0, ..self };
        let mut choices = Vec::new();
        for (of_a, of_b) in (0..a).zip(fewest_of_b(elements, sums)) {
            let Some(of_b) = of_b else { continue };
            let by_weight = match shorter {
                Side::A => self.least_weight.saturating_sub(2 * of_a),
                Side::B => self.least_weight.saturating_sub(of_a).div_ceil(2),
            };
            let of_b = of_b.max(self.least_unmatched.saturating_sub(of_a)).max(by_weight);
            if of_b < b {
                best.least_unmatched = best.least_unmatched.min(of_a + of_b);
                best.most_matches = best.most_matches.max(matches_with([of_a, of_b]));
                choices.push((score_with([of_a, of_b]), [of_a, of_b]));
            }
            // From here on, leaving more of `a` out only loses.
            if of_b == 0 {
                break;
            }
        }

        // Where amounts end alike, only some numbers of them can have the wanted sum. The best
        // choice goes first, so that few others need a look.
        let strides = Strides::new(elements);
        let mut looks_left = a + b;
        let last =
            choices.last().map_or(a, |&(_, [of_a, of_b])| if of_b == 0 { of_a + 1 } else { a });
        let later = (last..a).map(|of_a| (score_with([of_a, 0]), [of_a, 0]));
        let likeliest = choices.iter().copied().max();
        choices.retain(|&choice| Some(choice) != likeliest);
        for (score, [of_a, fewest]) in likeliest.into_iter().chain(choices).chain(later) {
            if score <= best.bound && of_a >= last {
                break;
            }
            let to_beat = best.bound;
            for of_b in (fewest..b).take_while(|&of_b| score_with([of_a, of_b]) > to_beat) {
                looks_left = looks_left.saturating_sub(1);
                let is_refuted =
                    of_a + of_b == self.least_unmatched && self.least_of_a >> of_a.min(63) & 1 == 0;
                if looks_left == 0 || (!is_refuted && strides.may_sum_to([of_a, of_b], sums)) {
                    best.bound = score_with([of_a, of_b]);
                    best.ideal_unmatched = [of_a, of_b];
                    break;
                }
            }
        }
        let least_of_a =
            if best.least_unmatched == self.least_unmatched { self.least_of_a } else { u64::MAX };
        Self { bound: best.bound.min(self.bound), least_of_a, ..best }
    }
}
