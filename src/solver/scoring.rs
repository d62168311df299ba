//! Scores as the solvers count them: in whole points, so many for an element and so many for a
//! match.
//!
//! Two solutions change places only at a weight that is their difference in elements over their
//! difference in matches. So a weight with many digits ranks all solutions as the simplest fraction
//! does that no such weight parts from it, and the points stay small.

use std::cmp::Ordering;

use crate::model::instance::Instance;
use crate::model::score::Score;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scoring {
    /// At least 1.
    pub per_element: usize,
    pub per_match: usize,
    /// No solution has more.
    most_elements: usize,
    most_matches: usize,
}

impl Scoring {
    pub fn new(instance: &Instance) -> Self {
        let a = instance.a.len();
        let b = instance.b.len();
        let most_elements = a + b;
        let most_matches = a.min(b);
        let weight = instance.weight();
        let one = 10i128.pow(weight.scale());
        // Down the Stern-Brocot tree: each fraction between two neighbours has at least the sum of
        // their numerators, and of their denominators.
        let [mut below, mut above] = [(0, 1), (1, 0)];
        let mut fraction = below;
        while fraction.0 <= most_elements && fraction.1 <= most_matches {
            match (fraction.0 as i128 * one).cmp(&(weight.units() * fraction.1 as i128)) {
                Ordering::Less => below = fraction,
                Ordering::Equal => break,
                Ordering::Greater => above = fraction,
            }
            fraction = (below.0 + above.0, below.1 + above.1);
        }
        Self { per_match: fraction.0, per_element: fraction.1, most_elements, most_matches }
    }

    /// The points of so many `matched` elements and `matches`.
    pub fn of(self, matched: usize, matches: usize) -> usize {
        self.per_element * matched + self.per_match * matches
    }

    /// The points of disjoint matches, each given as its elements.
    pub fn of_groups<'g, T: 'g>(self, groups: impl IntoIterator<Item = &'g Vec<T>>) -> usize {
        groups.into_iter().map(|group| self.of(group.len(), 1)).sum()
    }

    /// The points of an element or of a match, whichever are more.
    pub fn largest_step(self) -> usize {
        self.per_element.max(self.per_match)
    }

    /// How many elements give these `points` with so many `matches`, if any number does.
    pub fn matched_for(self, points: usize, matches: usize) -> Option<usize> {
        let of_elements = points.checked_sub(self.of(0, matches))?;
        (of_elements % self.per_element == 0).then(|| of_elements / self.per_element)
    }

    /// The most points up to a `bound` that a solution could have.
    pub fn at_most(self, bound: usize) -> usize {
        let (matched, matches) = self.best_within(bound);
        self.of(matched, matches)
    }

    /// The highest score of the `instance` that has no more than these `points`.
    pub fn score(self, points: usize, instance: &Instance) -> Score {
        let (matched, matches) = self.best_within(points);
        instance.score(matched, matches)
    }

    /// The points of a `score` of the `instance`, or else of the next higher one.
    pub fn points(self, score: Score, instance: &Instance) -> usize {
        let mut low = 0;
        let mut high = self.of(self.most_elements, self.most_matches);
        while low < high {
            let middle = low.midpoint(high);
            if self.score(middle, instance) < score { low = middle + 1 } else { high = middle }
        }
        low
    }

    /// The matched elements and the matches that come nearest to a `bound` from below.
    fn best_within(self, bound: usize) -> (usize, usize) {
        let most = self.most_matches.min(bound / self.of(2, 1));
        let filled = |matches| {
            let matched = (bound - self.of(0, matches)) / self.per_element;
            (matched.min(self.most_elements), matches)
        };
        // With fewer matches still, the remainders of that division only repeat.
        let choices = (1..=most).rev().take(self.per_element).map(filled);
        choices.max_by_key(|&(matched, matches)| self.of(matched, matches)).unwrap_or((0, 0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Amount;

    #[test]
    fn points_rank_all_counts_as_the_exact_weight_does_and_give_back_its_scores() {
        let weights = "0 1e-20 0.3333333333333333333333 0.5 0.62 1 2.75 4 11.5 12 1000 1e30";
        for weight in weights.split(' ') {
            let lists = Instance::new(&[Amount::ZERO; 5], &[Amount::ZERO; 7], Amount::ZERO);
            let instance = lists.unwrap().with_weight(weight.parse().unwrap()).unwrap();
            let scoring = Scoring::new(&instance);
            let counts = (1..=5).flat_map(|k| (2 * k..=12).map(move |matched| (matched, k)));
            let both = |(matched, k)| (scoring.of(matched, k), instance.score(matched, k));
            let all: Vec<(usize, Score)> = counts.chain([(0, 0)]).map(both).collect();
            for (own, other) in all.iter().flat_map(|own| all.iter().map(move |it| (own, it))) {
                assert_eq!(own.0.cmp(&other.0), own.1.cmp(&other.1), "{weight}");
            }
            assert!(scoring.largest_step() <= 24, "{weight}: {scoring:?}");
            assert!(all.iter().all(|&(points, own)| scoring.points(own, &instance) == points));
            for bound in 0..scoring.of(13, 6) {
                let best = all.iter().copied().filter(|&(points, _)| points <= bound).max();
                let found = (scoring.at_most(bound), scoring.score(bound, &instance));
                assert_eq!(Some(found), best, "{weight}, {bound}");
            }
        }
    }
}
