//! The shortest matches of a set of elements that only ever shrinks.

use crate::kernel::any_sum::for_each_sum;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::kernel::sum::{expected_matches, log_subsets};
use crate::model::limits::{Flow, Halt, Ticker, continue_if};
use crate::model::side::Side;
use crate::solver::elements::{Elements, Group, take_copies};

/// Candidates compared at a time: so many, and a few more for each class.
const CANDIDATES: usize = 512;
const CANDIDATES_PER_CLASS: usize = 4;
/// Up to this many subsets, as a power of two, and expected matches, all are listed at once.
const LOG_TINY: f64 = 22.0;
const MOST_EXPECTED_AT_ONCE: f64 = 100.0;
/// So many are enough to choose from.
const ENOUGH_EXPECTED: f64 = 3.0;

#[derive(Default)]
pub struct ShortMatches {
    /// No match of up to this many elements is left. Taking elements away cannot make one.
    exhausted_size: usize,
}

impl ShortMatches {
    /// Disjoint matches of the least size, none if no size has any. `None` if `steps` were too few
    /// to tell.
    pub fn next(
        &mut self,
        elements: &Elements,
        steps: u64,
        memory: usize,
        ticker: &mut Ticker,
    ) -> Flow<Option<Vec<Group>>> {
        ticker.spend(elements.class_count())?;
        if self.exhausted_size < 2 {
            self.exhausted_size = 2;
            let pairs = pairs(elements);
            if !pairs.is_empty() {
                return Ok(Some(pairs));
            }
        }
        let most = CANDIDATES + CANDIDATES_PER_CLASS * elements.class_count();
        let window = elements.tolerance();
        let mut candidates = Vec::new();
        let mut size = 0;
        let finished = ticker.within(steps, |ticker| {
            while candidates.is_empty() && self.exhausted_size < elements.len() {
                size = self.exhausted_size + 1;
                let mut collect = |subset: &[Position], _: &mut Ticker| {
                    if elements.spans_both_sides(subset) {
                        candidates.extend_from_slice(subset);
                    }
                    continue_if(candidates.len() < most * size)
                };
                for_each_subset(&elements.terms, size, window, memory / 2, ticker, &mut collect)?;
                self.exhausted_size = size;
            }
            Ok(())
        });
        // Candidates are matches even if a limit has ended the listing.
        if candidates.is_empty() {
            return Ok(finished?.map(|()| Vec::new()));
        }
        Ok(Some(choose_small(elements, candidates.chunks(size).collect())))
    }
}

/// Disjoint matches, where there are so few subsets and matches that listing all sizes at once
/// beats listing by size. `None` if there are more.
///
/// Each element that is left out halves the matches, and two halve the work. So the largest amounts
/// are left out at first, while the others are expected to hold enough.
pub fn among_few(
    elements: &Elements,
    memory: usize,
    simd: Simd,
    ticker: &mut Ticker,
) -> Flow<Option<Vec<Group>>> {
    let is_tiny = log_subsets(&elements.terms) <= LOG_TINY;
    let expected = is_tiny.then(|| expected_matches(&elements.terms, elements.epsilon));
    let Some(expected) = expected.filter(|&own| own <= MOST_EXPECTED_AT_ONCE) else {
        return Ok(None);
    };
    let mut kept = 0..elements.class_count();
    for _ in 0..(expected / ENOUGH_EXPECTED).log2() as usize {
        let is_lowest_larger =
            -elements.terms[kept.start].value > elements.terms[kept.end - 1].value;
        if is_lowest_larger {
            kept.start += 1
        } else {
            kept.end -= 1
        }
        if kept.is_empty() {
            break;
        }
    }
    if kept.len() < elements.class_count() {
        let count = |at: Position| u32::from(kept.contains(&at.index())) * elements.terms[at].count;
        let found = all_at_once(&elements.with_counts(count), memory, simd, ticker)?;
        if found.as_ref().is_some_and(|groups| !groups.is_empty()) {
            return Ok(found);
        }
    }
    all_at_once(elements, memory, simd, ticker)
}

/// Disjoint matches, chosen shortest first among all that one meet in the middle lists. `None` if
/// there were too many to list.
fn all_at_once(
    elements: &Elements,
    memory: usize,
    simd: Simd,
    ticker: &mut Ticker,
) -> Flow<Option<Vec<Group>>> {
    let mut positions = Vec::new();
    let mut ranges = Vec::new();
    let mut balanced = 0;
    let mut collect = |subset: &[Position], _: &mut Ticker| {
        if elements.spans_both_sides(subset) {
            ranges.push(positions.len()..positions.len() + subset.len());
            positions.extend_from_slice(subset);
        }
        balanced += 1;
        continue_if(balanced < CANDIDATES)
    };
    match for_each_sum(&elements.terms, elements.tolerance(), memory, simd, ticker, &mut collect) {
        Err(Halt::Enough) => return Ok(None),
        flow => flow?,
    }
    Ok(Some(choose_small(elements, ranges.into_iter().map(|range| &positions[range]).collect())))
}

/// As many one-to-one matches as there can be.
///
/// Along a line, pairing from one end is optimal: the smallest amount that has a partner loses
/// nothing by taking its smallest one.
pub fn pairs(elements: &Elements) -> Vec<Group> {
    let mut groups = Vec::new();
    for_each_pair(elements, |[a, b], copies| {
        groups.extend(std::iter::repeat_n(elements.group_at(&[a.min(b), a.max(b)]), copies));
    });
    groups
}

/// The number of [`pairs`].
pub fn pair_count(elements: &Elements) -> usize {
    let mut count = 0;
    for_each_pair(elements, |_, copies| count += copies);
    count
}

/// Visits two classes, and how many pairs they form.
fn for_each_pair(elements: &Elements, mut visit: impl FnMut([Position; 2], usize)) {
    let of_side = |side| {
        let own =
            Position::all(elements.class_count()).filter(move |&at| elements.sides[at] == side);
        own.map(|position| (position, elements.terms[position].count))
    };
    let mut of_a = of_side(Side::A);
    // These are negated, so their amounts ascend from the end.
    let mut of_b = of_side(Side::B).rev();
    let mut next_a = of_a.next();
    let mut next_b = of_b.next();
    while let (Some((a, left_of_a)), Some((b, left_of_b))) = (&mut next_a, &mut next_b) {
        let difference = elements.value_at(*a) + elements.value_at(*b);
        if elements.tolerance().contains(difference) {
            let copies = *left_of_a.min(left_of_b);
            visit([*a, *b], copies as usize);
            *left_of_a -= copies;
            *left_of_b -= copies;
        }
        if *left_of_a == 0 || difference < -elements.epsilon {
            next_a = of_a.next();
        }
        if *left_of_b == 0 || difference > elements.epsilon {
            next_b = of_b.next();
        }
    }
}

/// As [`choose`]. Small amounts go first, so that a few large ones are left to carry the imbalance.
fn choose_small(elements: &Elements, candidates: Vec<&[Position]>) -> Vec<Group> {
    choose(elements, candidates, |subset| {
        subset.iter().map(|&position| elements.value_at(position).abs()).sum::<i128>()
    })
}

/// Takes candidates until none fits, shortest first. Among those of one size, the ones that use the
/// least of a scarce side go first, since every later match needs one of its elements; then those
/// of the lowest `rank`.
pub fn choose<Rank: Ord>(
    elements: &Elements,
    mut candidates: Vec<&[Position]>,
    mut rank: impl FnMut(&[Position]) -> Rank,
) -> Vec<Group> {
    let scarce = elements.scarce_side();
    candidates.sort_by_cached_key(|subset| {
        let of_scarce = scarce.map_or(0, |side| elements.side_lens_at(subset)[side]);
        (subset.len() as u32, of_scarce as u32, rank(subset))
    });
    let mut counts = elements.counts();
    let mut groups = Vec::new();
    for subset in candidates {
        while take_copies(&mut counts, subset) {
            groups.push(elements.group_at(subset));
        }
    }
    groups
}
