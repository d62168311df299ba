//! Where all matches together are few, list them all and try every way to pack them.
//!
//! The listing is an exhaustive meet in the middle, and the packing a branch and bound for set
//! packing, so the best packing is the optimum. If either gives up, no bound is lowered.
//!
//! `auto` does both. Its shards only list, and `merge` packs what they have found.

pub mod masks;

use super::best_known::BestKnown;
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::position::Position;
use crate::kernel::sum::{expected_matches, log_subsets};
use crate::model::limits::{Flow, Halt, Ticker, continue_if};
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use crate::solver::search::cursor::steps;
use masks::{MAX_ELEMENTS, Mask, Masks, len};

const STEPS_PER_NODE: usize = 16;
const MOST_EXPECTED: f64 = 20_000.0;
/// The listing gives up at this many times the matches that could be afforded.
const SURPLUS: f64 = 4.0;
/// The least and the most for packing what an exhaustive pass has listed.
const PACKING_STEPS: [f64; 2] = [2e7, 3e8];

/// The most matches that are worth listing; 0 if more are expected than could be packed.
///
/// Packing costs about the square of their number, and listing them the square root of the number
/// of subsets. So a few times its fourth root keeps the two near each other.
pub fn most_packed(elements: &Elements) -> usize {
    let affordable = (SURPLUS * (log_subsets(&elements.terms) / 4.0).exp2()).min(MOST_EXPECTED);
    let are_few = elements.len() <= MAX_ELEMENTS
        && expected_matches(&elements.terms, elements.epsilon) <= affordable;
    if are_few { (SURPLUS * affordable) as usize } else { 0 }
}

/// Settles `elements` in one go, or halts if they hold more matches than can be packed.
pub fn settle(
    elements: &Elements,
    resources: Resources,
    best: &mut BestKnown,
    ticker: &mut Ticker,
) -> Flow {
    let Resources { memory, simd } = resources;
    let most = most_packed(elements);
    let masks = Masks::new(elements).filter(|_| most > 0).ok_or(Halt::TooLarge)?;
    let terms = masks.terms(masks.all);
    let mut matches = Vec::new();
    for_each_sum(&elements.terms, elements.tolerance(), memory, simd, ticker, &mut |subset, _| {
        if elements.spans_both_sides(subset) {
            matches.push(terms.mask_at(subset));
        }
        continue_if(matches.len() <= most)
    })?;
    pack_all(&masks, matches, best, ticker)
}

/// Packs `subsets` that are all matches of the `elements`, unless that takes far longer than
/// listing them did.
pub fn pack_subsets(
    elements: &Elements,
    subsets: &mut [Vec<Position>],
    best: &mut BestKnown,
    ticker: &mut Ticker,
) -> Flow {
    if subsets.is_empty() {
        best.tighten(0);
    } else if let Some(masks) = Masks::new(elements) {
        let terms = masks.terms(masks.all);
        subsets.iter_mut().for_each(|subset| subset.sort_unstable());
        let sets = subsets.iter().map(|subset| terms.mask_at(subset)).collect();
        let steps = (100.0 * steps(elements)).clamp(PACKING_STEPS[0], PACKING_STEPS[1]);
        ticker.within(steps as u64, |ticker| pack_all(&masks, sets, best, ticker))?;
    }
    Ok(())
}

/// `matches` must be all that there are.
fn pack_all(
    masks: &Masks,
    mut matches: Vec<Mask>,
    best: &mut BestKnown,
    ticker: &mut Ticker,
) -> Flow {
    matches.sort_unstable_by_key(|&mask| (len(mask), mask));
    matches.dedup();
    pack(masks, masks.all, &matches, &mut Vec::new(), best, ticker)?;
    best.tighten(best.score);
    Ok(())
}

/// Tries every way to add `candidates`, which are within `free` and shortest first, to `chosen`.
fn pack(
    masks: &Masks,
    free: Mask,
    candidates: &[Mask],
    chosen: &mut Vec<Mask>,
    best: &mut BestKnown,
    ticker: &mut Ticker,
) -> Flow {
    let score = best.scoring.of(len(masks.all) - len(free), chosen.len());
    if score > best.score {
        best.offer(chosen.iter().map(|&mask| masks.group(mask)).collect());
    }
    let touched = candidates.iter().fold(0, |touched, mask| touched | mask);
    let reached = masks.whole_classes(touched) & free;
    for (index, &mask) in candidates.iter().enumerate() {
        // At best every reached element is matched, in matches as short as this one.
        let most_matches = masks.shorter_side_len(reached).min(len(reached) / len(mask));
        if score + best.scoring.of(len(reached), most_matches) <= best.score {
            break;
        }
        let rest = masks.remove(free, mask);
        // With equal amounts, the same match may fit again.
        let later = &candidates[index..];
        let later = &later[..later.partition_point(|&other| len(other) <= len(rest))];
        ticker.spend(later.len() / 2 + STEPS_PER_NODE)?;
        let fitting: Vec<Mask> = later.iter().copied().filter(|other| other & !rest == 0).collect();
        chosen.push(mask);
        pack(masks, rest, &fitting, chosen, best, ticker)?;
        chosen.pop();
    }
    Ok(())
}
