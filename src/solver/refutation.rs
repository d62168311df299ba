//! Quick proofs that there is no match, by counting and by common divisors.
//!
//! So many elements of one side sum to no less than its least ones and no more than its greatest.
//! And if all its amounts differ by multiples of some stride, so do those sums. There is no match
//! if none of these progressions comes within the tolerance of a sum that the other side could
//! have.

use super::context::{Context, Phase};
use super::elements::{Elements, gcd};
use crate::kernel::any_sum::all_sums;
use crate::kernel::sum::{Term, Window, log_subsets};
use crate::model::limits::{Flow, Ticker};

/// Up to this many subsets, as a power of two, the shorter side's sums are written out. Beyond, it
/// only has a range for each size.
const LOG_WRITTEN_OUT: f64 = 10.0;
const STEPS_PER_ELEMENT: usize = 8;
const STEPS_PER_COMPARISON: usize = 16;
/// It gives up after so many comparisons, and a few more for each element.
const COMPARISONS: usize = 1 << 20;
const COMPARISONS_PER_ELEMENT: usize = 4;

/// Whether `elements` are shown to hold no match.
pub fn refutes(elements: &Elements, context: &Context) -> Flow<bool> {
    let is_refuted = context.serial(Phase::Short, |ticker| never_meet(elements, ticker))?;
    if is_refuted {
        log::info!("refutation: no match among {} elements", elements.len());
    }
    Ok(is_refuted)
}

/// As [`refutes`], for a caller that counts the steps itself.
pub fn never_meet(elements: &Elements, ticker: &mut Ticker) -> Flow<bool> {
    ticker.spend(STEPS_PER_ELEMENT * elements.len())?;
    let shorter = elements.shorter_side();
    let targets = targets(&elements.terms_of(shorter), elements.epsilon);
    let terms = elements.terms_of(shorter.other());
    let stride = stride(&terms);
    let mut comparisons_left = COMPARISONS + COMPARISONS_PER_ELEMENT * elements.len();
    for reach in reach_by_size(&terms) {
        let first = targets.partition_point(|target| target.high < reach.low);
        for common in targets[first..].iter().map_while(|target| target.intersect(reach)) {
            ticker.spend(STEPS_PER_COMPARISON)?;
            let to_next_sum = (reach.low - common.low).rem_euclid(stride);
            if common.contains(common.low + to_next_sum) || comparisons_left == 0 {
                return Ok(false);
            }
            comparisons_left -= 1;
        }
    }
    Ok(true)
}

fn reach_by_size(terms: &[Term]) -> impl Iterator<Item = Window> {
    let copies = |term: &Term| std::iter::repeat_n(term.value, term.count as usize);
    Window::reach_by_size(terms.iter().flat_map(copies))
}

/// The greatest number that divides all differences of the `terms`, or 1 if there are none.
fn stride(terms: &[Term]) -> i128 {
    let mut stride = 0;
    for pair in terms.windows(2) {
        stride = gcd(pair[1].value - pair[0].value, stride);
        if stride == 1 {
            break;
        }
    }
    stride.max(1)
}

/// Disjoint, ascending windows that hold each sum which would balance a non-empty subset of
/// `terms`.
fn targets(terms: &[Term], epsilon: i128) -> Vec<Window> {
    let sums: Vec<Window> = if log_subsets(terms) <= LOG_WRITTEN_OUT {
        let sums = all_sums::<i128>(terms).into_iter().skip(1);
        sums.map(|sum| Window::around(sum, 0)).collect()
    } else {
        reach_by_size(terms).collect()
    };
    let balancing = |sums: Window| Window { low: -sums.high - epsilon, high: epsilon - sums.low };
    let mut targets: Vec<Window> = sums.into_iter().map(balancing).collect();
    targets.sort_unstable_by_key(|target| target.low);
    targets.dedup_by(|later, earlier| {
        let overlap = later.low <= earlier.high;
        if overlap {
            earlier.high = earlier.high.max(later.high);
        }
        overlap
    });
    targets
}
