//! Each arrangement against brute force, and the paths that only larger inputs reach.

use super::arrangement::Arrangement;
use super::scan::{End, Scanner};
use super::stock::Stock;
use super::*;
use crate::kernel::simd::Simd;
use crate::model::limits::Ticker;
use crate::model::random::Random;
use crate::solver::options::cancel_after_steps;
use crate::solver::tests::oracle::{draw, draw_with_matches, optimum};
use crate::{Amount, Instance, Options, Solver, verify};

/// Little more than the smallest tables and batches take.
const CRAMPED: usize = 4 << 10;
const ROOMY: usize = 1 << 28;

fn options(solver: Solver, memory_limit: usize) -> Options {
    Options { solver, memory_limit, threads: Some(2), ..Options::default() }
}

fn instance(a: &[i64], b: &[i64], epsilon: i64) -> Instance {
    let amounts =
        |list: &[i64]| -> Vec<Amount> { list.iter().map(|&value| value.into()).collect() };
    Instance::new(&amounts(a), &amounts(b), epsilon.into()).unwrap()
}

fn draw_list(random: &mut Random, len: usize, low: i64, high: i64) -> Vec<i64> {
    (0..len).map(|_| random.between(low, high)).collect()
}

#[test]
fn every_arrangement_finds_a_match_if_there_is_one() {
    for seed in 0..500 {
        let instance = if seed % 5 == 0 { draw_with_matches(seed) } else { draw(seed, 11) };
        let problem = Problem::new(&instance);
        let has_match = optimum(&instance) > 0;
        for arrangement in [Arrangement::BySign, Arrangement::Leftover, Arrangement::ByList] {
            for (given_coarseness, memory) in [(None, ROOMY), (None, CRAMPED), (Some(9), ROOMY)] {
                let resources = Resources { memory, simd: Simd::best() };
                let mut stock = Stock::new(Cow::Borrowed(&problem.elements), true);
                let mut scanner =
                    Scanner::<i64>::new(&stock, given_coarseness, resources, Team::ALONE);
                let mut place = scanner.start(&stock, arrangement);
                let advance = || {
                    scanner.advance(&mut stock, &mut place, &mut Ticker::unlimited()).transpose()
                };
                let end = std::iter::repeat_with(advance).flatten().next().unwrap();
                let expected = if has_match { End::Changed } else { End::Exhausted };
                assert_eq!(end, Ok(expected), "seed {seed}, {arrangement:?}, {given_coarseness:?}");
                assert_eq!(stock.groups.len(), usize::from(has_match));
                verify(&instance, &problem.matches(&stock.groups)).unwrap();
            }
        }
    }
}

/// These are beyond brute force, and large enough for batches and for runs of windows.
#[test]
fn search_finds_no_match_in_what_is_left() {
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let high = [1_000, 1_000_000, 1_000_000_000][random.below(3)];
        let low = [1, -high, high - high / 50][random.below(3)];
        let epsilon = [0, 0, 3][random.below(3)];
        let [a, b] = [3 + random.below(12), 15].map(|len| draw_list(&mut random, len, low, high));
        let whole = instance(&a, &b, epsilon);
        for memory in [CRAMPED, ROOMY] {
            let solution = crate::solve(&whole, &options(Solver::Dp, memory)).unwrap();
            assert_eq!(solution.status, Status::Maximal, "seed {seed}");

            let (left_of_a, left_of_b) = solution.unmatched(&whole);
            let pick = |list: &[i64], indices: &[usize]| -> Vec<i64> {
                indices.iter().map(|&index| list[index]).collect()
            };
            let rest = instance(&pick(&a, &left_of_a), &pick(&b, &left_of_b), epsilon);
            let check = crate::solve(&rest, &options(Solver::Search, ROOMY)).unwrap();
            assert_eq!((check.status, check.score()), (Status::Maximal, 0), "seed {seed}");
        }
    }
}

#[test]
fn long_lists_take_few_steps() {
    const STEPS: u64 = 100_000_000;
    let mut random = Random::new(0);
    let mut list = |len, low, high| draw_list(&mut random, len, low, high);
    for (shape, a, b, least_score) in [
        ("many equal amounts", list(20_000, 1, 100), list(20_000, 1, 100), 58_000),
        ("a few large against many small", list(20, 20_000, 40_000), list(1000, 1, 2000), 300),
        ("b balances itself in countless ways", vec![100_001], list(300, -5000, 5000), 20),
    ] {
        let mut options = options(Solver::Dp, ROOMY);
        cancel_after_steps(&mut options, STEPS);
        let solution = crate::solve(&instance(&a, &b, 0), &options).unwrap();
        assert_eq!(solution.status, Status::Maximal, "{shape}");
        assert!(solution.score() >= least_score, "{shape}: {}", solution.score());
    }
}

#[test]
fn a_rho_coarser_than_all_amounts_is_exact_too() {
    for (json, rho) in [
        (r#"{"a": [1, 2, 5], "b": [3, 9]}"#, "1e-20"),
        (r#"{"a": [1, 2, 5e33], "b": [3, 9e33]}"#, "1e-37"),
    ] {
        let options = Options { rho: Some(rho.parse().unwrap()), ..options(Solver::Dp, ROOMY) };
        let solution = crate::solve(&Instance::from_json(json).unwrap(), &options).unwrap();
        assert_eq!((solution.status, solution.score()), (Status::Maximal, 4), "{json}");
    }
}

#[test]
fn a_few_lopsided_amounts_get_small_tables() {
    let lopsided = instance(&[1, 2, 1 << 40, 7 << 37], &[5, 9, 12 << 37], 0);
    let solution = crate::solve(&lopsided, &options(Solver::Dp, ROOMY)).unwrap();
    assert_eq!(solution.status, Status::Maximal);
    assert!(solution.effort.counters["steps"] < 20_000, "{:?}", solution.effort.counters);
}
