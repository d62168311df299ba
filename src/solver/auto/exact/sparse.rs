//! Where all matches together are few, list them all and pack them.

use std::sync::Mutex;

use super::masks::{Mask, Masks, len};
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::sum::{expected_matches, log_subsets};
use crate::model::limits::{Flow, Halt, Ticker};
use crate::solver::auto::lane::Means;
use crate::solver::auto::standing::Standing;
use crate::solver::context::{Context, Phase};
use crate::solver::parallel::lock;
use crate::solver::pool::Pool;
use crate::solver::search::exhaustive::visit_matches;

/// Packing costs about the square of the number of matches, which must stay near the cost of listing them.
fn affordable(pool: &Pool) -> f64 {
    (4.0 * (log_subsets(&pool.terms) / 4.0).exp2()).min(20_000.0)
}

pub fn is_sparse(pool: &Pool) -> bool {
    expected_matches(&pool.terms, pool.epsilon) <= affordable(pool)
}

/// Settles `pool`, or halts if it holds many more matches than can be packed.
pub fn solve(
    pool: &Pool,
    masks: &Masks,
    means: Means,
    standing: &mut Standing,
    ticker: &mut Ticker,
) -> Flow {
    let (terms, most, mut matches) =
        (masks.terms(masks.all), 4 * affordable(pool) as usize, Vec::new());
    for_each_sum(
        &pool.terms,
        pool.tolerance(),
        means.memory,
        means.simd,
        ticker,
        &mut |subset, _| {
            if pool.spans_both_sides(subset) {
                matches.push(terms.mask_at(subset));
            }
            if matches.len() > most { Err(Halt::TooLarge) } else { Ok(()) }
        },
    )?;
    pack_all(masks, matches, standing, ticker)
}

/// As [`solve`], with the listing on all threads and `steps` for the packing. Halts at a limit only.
pub fn solve_in_parallel(
    pool: &Pool,
    masks: &Masks,
    steps: u64,
    standing: &mut Standing,
    context: &Context,
) -> Flow {
    let (terms, most, all) =
        (masks.terms(masks.all), 4 * affordable(pool) as usize, Mutex::new(Vec::new()));
    let collect = |found: &mut Vec<Mask>, positions: &[u32]| {
        let mut positions = positions.to_vec();
        positions.sort_unstable();
        found.push(terms.mask_at(&positions));
        found.len() <= most
    };
    let overflowed = visit_matches(pool, context, collect, |found, _| {
        let mut all = lock(&all);
        all.extend(found);
        (all.len() > most).then_some(())
    });
    let matches = std::mem::take(&mut *lock(&all));
    match overflowed {
        Ok(None) => context
            .serial(Phase::Exact, |ticker| {
                ticker.within(steps, |ticker| pack_all(masks, matches, standing, ticker))
            })
            .map(drop),
        Ok(Some(())) => Ok(()),
        Err(cause) => {
            standing.offer(
                matches
                    .into_iter()
                    .max_by_key(|&mask| len(mask))
                    .map(|mask| masks.group(mask))
                    .into_iter()
                    .collect(),
            );
            Err(cause)
        }
    }
}

fn pack_all(
    masks: &Masks,
    mut matches: Vec<Mask>,
    standing: &mut Standing,
    ticker: &mut Ticker,
) -> Flow {
    matches.sort_unstable_by_key(|&mask| (len(mask), mask));
    matches.dedup();
    pack(masks, masks.all, &matches, &mut Vec::new(), standing, ticker)?;
    standing.tighten(standing.score);
    Ok(())
}

/// Tries every way to add `candidates`, which are within `free` and shortest first, to `chosen`.
fn pack(
    masks: &Masks,
    free: Mask,
    candidates: &[Mask],
    chosen: &mut Vec<Mask>,
    standing: &mut Standing,
    ticker: &mut Ticker,
) -> Flow {
    let score = len(masks.all) - len(free) + chosen.len();
    if score > standing.score {
        standing.offer(chosen.iter().map(|&mask| masks.group(mask)).collect());
    }
    let reached =
        masks.whole_classes(candidates.iter().fold(0, |reached, mask| reached | mask)) & free;
    for (index, &mask) in candidates.iter().enumerate() {
        if score + len(reached) + masks.scarcer_side(reached).min(len(reached) / len(mask))
            <= standing.score
        {
            break;
        }
        let rest = masks.remove(free, mask);
        let later = &candidates[index..];
        let later = &later[..later.partition_point(|&other| len(other) <= len(rest))];
        ticker.spend(later.len() / 2 + 16)?;
        chosen.push(mask);
        let fitting: Vec<Mask> = later.iter().copied().filter(|other| other & !rest == 0).collect();
        pack(masks, rest, &fitting, chosen, standing, ticker)?;
        chosen.pop();
    }
    Ok(())
}
