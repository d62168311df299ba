//! The exhaustive pass for a tolerance of 0, in shards of residue classes.
//!
//! It goes through all sums several times faster than windows do, but cannot begin with the short
//! subsets or leave out a range. So windows go first where matches abound, and take over where
//! the amounts do not suit classes.

use super::division::Division;
use super::exhaustive;
use crate::kernel::residues::{Half, Plan, Sieve};
use crate::kernel::sum::{Term, Window, expected_matches, log_subsets};
use crate::model::limits::{Flow, Halt, continue_if};
use crate::solver::context::{Context, Phase};
use crate::solver::elements::{Elements, Group};
use crate::solver::parallel::Tasks;

/// With more matches expected, windows go first through one shard in so many. That all but surely
/// finds one, and a shorter one than classes would.
const MOST_EXPECTED_MATCHES: f64 = 300.0;
const SHARDS_FOR_EACH_TRIED: usize = 32;
/// Smaller halves than this, as a power of two, do not repay sorting them into classes.
const LOG_SMALLEST_HALF: f64 = 14.0;
/// The halves may differ by this many bits, since the classes are cut for the larger one.
const MOST_LOG_IMBALANCE: f64 = 4.0;
/// Halves with more subsets than this, as a power of two, are worth several threads at once.
const LOG_HEAVY_HALF: f64 = 22.0;
/// A shard reads each bucket after the one before, so long ones suit the cache.
const MOST_CLASSES_PER_SHARD: u32 = 64;
const FEWEST_SHARDS: u32 = 64;

pub enum Verdict {
    Match(Group),
    /// A proof that there is none.
    NoMatch,
    /// These elements are better searched in windows.
    Unsuited,
}

pub fn find(elements: &Elements, context: &Context) -> Flow<Verdict> {
    if elements.epsilon > 0 || log_subsets(&elements.terms) < 2.0 * LOG_SMALLEST_HALF {
        return Ok(Verdict::Unsuited);
    }
    let memory = context.limits.memory / 2;
    let division = Division::new(elements, context.options.split, memory);
    let terms = [division.probes.terms(elements, 1), division.table.terms(elements, -1)];
    let [log_probes, log_table] = terms.each_ref().map(log_subsets);
    let log_half = log_probes.max(log_table);
    let is_suited = division.excess.digit_count() == 0
        && (log_probes - log_table).abs() <= MOST_LOG_IMBALANCE
        && overlap_much(&terms);
    let fits_a_thread = |plan: &Plan| Sieve::bytes(*plan) <= memory;
    let Some(plan) = Plan::new(&terms, memory).filter(fits_a_thread).filter(|_| is_suited) else {
        return Ok(Verdict::Unsuited);
    };

    if expected_matches(&elements.terms, 0) > MOST_EXPECTED_MATCHES
        && let Some(found) = exhaustive::try_first_shards(elements, context, SHARDS_FOR_EACH_TRIED)?
    {
        return Ok(Verdict::Match(found));
    }

    let heavy = log_half > LOG_HEAVY_HALF;
    let mut halves = terms.map(|terms| (terms, None));
    context.for_each(&mut halves, heavy, |(terms, half), ticker| {
        *half = Some(context.timed(Phase::Tables, || Half::new(terms, plan, ticker))?);
        Ok(())
    })?;
    let halves = halves.map(|(_, half)| half.expect("both halves were built"));
    search_classes(elements, &division, &halves, plan, heavy, context)
}

/// Whether the middle of one half's sums is within the other's reach. If not, windows leave out
/// most sums of both.
fn overlap_much(terms: &[Vec<Term>; 2]) -> bool {
    let [probes, table] = terms.each_ref().map(Window::reach);
    let middle = |reach: Window| reach.low + reach.radius();
    probes.contains(middle(table)) || table.contains(middle(probes))
}

/// The verdict of the first class that holds a match or is crowded.
fn search_classes(
    elements: &Elements,
    division: &Division,
    halves: &[Half; 2],
    plan: Plan,
    heavy: bool,
    context: &Context,
) -> Flow<Verdict> {
    let classes = plan.class_count();
    let per_shard = (classes / FEWEST_SHARDS).clamp(1, MOST_CLASSES_PER_SHARD);
    let count = classes.div_ceil(per_shard) as usize;
    let tasks = Tasks { count, bytes_per_thread: Sieve::bytes(plan), heavy };
    let simd = context.options.simd;
    let verdict = context.first_in_order(tasks, |sieve: &mut Sieve, shard, ticker| {
        let mut subset = Vec::new();
        let mut stop_at_match = |probe: &[u32], entry: &[u32]| {
            subset.clear();
            division.probes.push_taken(probe, &mut subset);
            division.table.push_taken(entry, &mut subset);
            continue_if(!elements.spans_both_sides(&subset))
        };
        let first = shard as u32 * per_shard;
        let flow = context.timed(Phase::Sieve, || {
            (first..classes.min(first + per_shard)).try_for_each(|class| {
                sieve.search(halves, plan, class, simd, ticker, &mut stop_at_match)
            })
        });
        match flow {
            Err(Halt::Enough) => Ok(Some(Verdict::Match(elements.group_at(&subset)))),
            Err(Halt::TooLarge) => Ok(Some(Verdict::Unsuited)),
            flow => flow.map(|()| None),
        }
    })?;
    Ok(verdict.unwrap_or(Verdict::NoMatch))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::simd::Simd;
    use crate::solver::problem::Problem;
    use crate::{Instance, Options, generate, verify};

    /// Checks that a match is one, and that `NoMatch` is what windows say too.
    fn checked_verdict(instance: &Instance, options: &Options) -> Verdict {
        let problem = Problem::new(instance);
        let context = Context::new(options);
        let verdict = find(&problem.elements, &context).unwrap();
        match &verdict {
            Verdict::Match(found) => {
                verify(instance, &problem.matches(std::slice::from_ref(found))).unwrap();
            }
            Verdict::NoMatch => assert_eq!(exhaustive::find(&problem.elements, &context), Ok(None)),
            Verdict::Unsuited => {}
        }
        verdict
    }

    #[test]
    fn classes_agree_with_windows_and_find_one_match_on_any_path_and_team() {
        let mut matches = 0;
        let mut proofs = 0;
        for seed in 0..60 {
            let config = ["int-15x15-g1e9", "int-8x23-g1e8", "int-16x15-g1e5"][seed as usize % 3];
            let instance = generate(config, seed).unwrap();
            let mut answers = Vec::new();
            for (simd, threads) in Simd::available().into_iter().zip(1..) {
                let options = Options { simd, threads: Some(threads), ..Options::default() };
                answers.push(match checked_verdict(&instance, &options) {
                    Verdict::Match(found) => Some(found),
                    Verdict::NoMatch => None,
                    Verdict::Unsuited => continue,
                });
            }

            assert!(answers.iter().all(|answer| *answer == answers[0]));
            matches += usize::from(matches!(answers.first(), Some(Some(_))));
            proofs += usize::from(matches!(answers.first(), Some(None)));
        }
        assert!(matches >= 25 && proofs >= 10, "{matches} matches, {proofs} proofs");
    }

    #[test]
    fn a_match_that_the_first_windows_miss_is_found() {
        // The sums look dense enough for many matches, but only all elements together are one.
        let mut instance = generate("nomatch-15x15", 0).unwrap();
        let narrow = |units: &mut i128| *units = *units % 64 + 64 * (*units / 64 % 2000);
        instance.a.iter_mut().chain(&mut instance.b).for_each(narrow);
        instance.b.push(instance.a.iter().sum::<i128>() - instance.b.iter().sum::<i128>());
        let problem = Problem::new(&instance);
        assert!(expected_matches(&problem.elements.terms, 0) > MOST_EXPECTED_MATCHES);
        let options = Options::default();
        let context = Context::new(&options);
        let tried =
            exhaustive::try_first_shards(&problem.elements, &context, SHARDS_FOR_EACH_TRIED);
        assert_eq!(tried, Ok(None));

        let solution =
            crate::solve(&instance, &Options { solver: crate::Solver::Search, ..options });

        assert_eq!(solution.unwrap().matches[0].a.len(), 15);
    }

    #[test]
    fn a_tolerance_is_left_to_windows() {
        let instance = generate("real-15x15-e1e-4", 0).unwrap();

        assert!(matches!(checked_verdict(&instance, &Options::default()), Verdict::Unsuited));
    }
}
