//! Every solver against brute force, and on each place where the paper's text misleads.

pub mod oracle;
#[cfg(feature = "cli")]
mod shards;
mod stopping;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::context::Context;
use super::options::cancel_after_steps;
use super::problem::Problem;
use super::refutation::refutes;
use super::search::exhaustive;
use crate::kernel::simd::Simd;
use crate::model::generate::Config;
use crate::model::random::Random;
use crate::{
    Amount, Backend, Instance, Options, Solution, Solver, Status, generate, solve, verify,
};
use oracle::{WEIGHTS, draw, draw_with_matches, optimum, optimum_among, weighted_optimum};

const GREEDY: [Solver; 5] =
    [Solver::Search, Solver::Dp, Solver::Lattice, Solver::SearchReference, Solver::DpReference];

fn options(solver: Solver) -> Options {
    let time_limit = Some(Duration::from_secs(120));
    Options { solver, threads: Some(2), time_limit, ..Options::default() }
}

fn built_backends() -> impl Iterator<Item = Option<Backend>> {
    [Backend::Pumpkin, Backend::Highs].into_iter().filter(|backend| backend.is_built()).map(Some)
}

fn assert_maximal(instance: &Instance, solution: &Solution, case: &str) {
    let (a, b) = solution.unmatched(instance);
    let a: Vec<i128> = a.into_iter().map(|index| instance.a[index]).collect();
    let b: Vec<i128> = b.into_iter().map(|index| instance.b[index]).collect();
    assert_eq!(solution.status, Status::Maximal, "{case}");
    assert_eq!(optimum_among(&a, &b, instance.epsilon), 0, "{case}");
}

fn assert_optimal(instance: &Instance, options: &Options, seed: u64) {
    let solution = solve(instance, options).unwrap();
    let expected = weighted_optimum(instance);
    let case = format!("{}, seed {seed}, weight {}", options.solver, instance.weight());
    assert_eq!(solution.status, Status::Optimal, "{case}");
    assert_eq!(solution.weighted_score(), expected, "{case}");
    assert_eq!(solution.weighted_bound(), Some(expected), "{case}");
    let is_plain = instance.weight() == 1.into();
    assert_eq!(solution.upper_bound, is_plain.then_some(solution.score()), "{case}");
}

#[test]
fn greedy_solvers_leave_no_match_on_any_simd_path() {
    for seed in 0..400 {
        let instance = draw(seed, 10);
        for solver in GREEDY {
            for simd in Simd::available() {
                let solution = solve(&instance, &Options { simd, ..options(solver) }).unwrap();
                let case = format!("{solver}, {}, seed {seed}", simd.name());
                assert_maximal(&instance, &solution, &case);
            }
        }
    }
}

#[test]
fn dp_is_exact_at_every_rho() {
    for seed in 0..200 {
        let instance = draw(seed, 9);
        for rho in ["0.001", "0.07", "0.5", "1", "3.3", "100"] {
            for solver in [Solver::Dp, Solver::DpReference] {
                let options = Options { rho: rho.parse().ok(), ..options(solver) };
                let solution = solve(&instance, &options).unwrap();
                assert_maximal(&instance, &solution, &format!("{solver}, rho {rho}, seed {seed}"));
            }
        }
    }
}

#[test]
fn the_exhaustive_pass_finds_a_match_at_every_split_and_memory_limit() {
    for seed in 0..300 {
        let instance = draw(seed, 12);
        let problem = Problem::new(&instance);
        let has_match = optimum(&instance) > 0;
        let some_split = Some(seed as usize % 7);
        for (split, memory_limit) in
            [(None, 0), (None, 1 << 30), (Some(0), 1 << 30), (some_split, 0)]
        {
            let options = Options { split, memory_limit, ..options(Solver::Search) };
            let found = exhaustive::find(&problem.elements, &Context::new(&options)).unwrap();
            assert_eq!(found.is_some(), has_match, "seed {seed}, split {split:?}");
            verify(&instance, &problem.matches(found.as_slice())).unwrap();
        }
    }
}

#[test]
fn brute_force_confirms_the_generators_known_scores() {
    for (name, score, is_optimum) in [
        ("nomatch-5x6", 0, true),
        ("parity-1x10-g20", 0, true),
        ("parity-1x3-g1", 0, true),
        ("counting-1x11", 0, true),
        ("counting-1x1", 0, true),
        ("counting-1x0", 0, true),
        ("avis-1x4", 0, true),
        ("avis-1x11", 0, true),
        ("todd-1x10", 0, true),
        ("todd-1x11", 0, true),
        ("books-4x8-prices-e3", 16, true),
        ("books-3x10-wide", 15, false),
        ("target-1x12-wide-e3", 6, false),
        ("knapsack-1x11-b100", 7, false),
        ("knapsack-3x10-b40", 11, false),
        ("market-1x12-r5", 8, false),
        ("payments-4x8-g1e9", 16, true),
        ("payments-5x5-g3", 15, true),
        ("bins-3x10-g100", 16, true),
    ] {
        let config: Config = name.parse().unwrap();
        let known = config.known_score().unwrap();
        assert_eq!((known.score, known.is_optimum), (score, is_optimum), "{name}");
        // Where a better score is possible, these amounts are too wide for a chance match.
        for seed in 0..20 {
            assert_eq!(optimum(&config.generate(seed).unwrap()), score, "{name}, seed {seed}");
        }
    }
}

#[test]
fn auto_equals_brute_force() {
    for seed in 0..1200 {
        assert_optimal(&draw(seed, 12), &options(Solver::Auto), seed);
    }
    for seed in 0..200 {
        assert_optimal(&draw_with_matches(seed), &options(Solver::Auto), seed);
    }
}

#[test]
fn auto_and_milp_equal_brute_force_at_every_weight() {
    for weight in WEIGHTS {
        let weighted = |instance: Instance| instance.with_weight(weight.parse().unwrap()).unwrap();
        for seed in 0..150 {
            assert_optimal(&weighted(draw(seed, 12)), &options(Solver::Auto), seed);
        }
        for seed in 0..50 {
            assert_optimal(&weighted(draw_with_matches(seed)), &options(Solver::Auto), seed);
        }
        for (backend, seed) in built_backends().flat_map(|own| (0..25).map(move |it| (own, it))) {
            let options = Options { warm_start: seed % 2 == 0, backend, ..options(Solver::Milp) };
            assert_optimal(&weighted(draw(seed, 8)), &options, seed);
        }
    }
}

#[test]
fn the_weight_decides_between_more_elements_and_more_matches() {
    // Two pairs, or one match of all five, in which the 7 makes up for the errors of both.
    let lists = r#"{"a": [100, 200], "b": [97, 197, 7], "epsilon": 3}"#;
    let lists = Instance::from_json(lists).unwrap();
    for (weight, matches) in [("0.99", 1), ("1.01", 2)] {
        let instance = lists.clone().with_weight(weight.parse().unwrap()).unwrap();
        for solver in [Solver::Auto, Solver::Milp] {
            assert_eq!(solve(&instance, &options(solver)).unwrap().matches.len(), matches);
        }
    }
}

#[test]
fn milp_equals_brute_force_from_a_cold_and_a_warm_start() {
    for backend in built_backends() {
        for seed in 0..120 {
            let options = Options { warm_start: seed % 2 == 0, backend, ..options(Solver::Milp) };
            assert_optimal(&draw(seed, 7), &options, seed);
        }
    }
}

#[test]
fn pumpkin_equals_brute_force_on_any_number_of_threads() {
    for seed in 0..30 {
        let threads = Some(1 + seed as usize % 3);
        let options = Options { threads, backend: Some(Backend::Pumpkin), ..options(Solver::Milp) };
        assert_optimal(&draw_with_matches(seed), &options, seed);
    }
}

#[test]
fn milp_tells_true_matches_from_those_of_its_rounded_rows() {
    // The last digits are all that tells them apart, and rounding drops those.
    let mut random = Random::new(0);
    for seed in 0..40 {
        let narrow = draw(seed, 6);
        let mut widen = |units: &[i128]| -> Vec<Amount> {
            let wide = |value| Amount::new(value * 10i128.pow(25) + random.below(2) as i128, 0);
            units.iter().map(wide).collect()
        };
        let wide = Instance::new(&widen(&narrow.a), &widen(&narrow.b), 0.into()).unwrap();
        for backend in built_backends() {
            assert_optimal(&wide, &Options { backend, ..options(Solver::Milp) }, seed);
        }
    }
}

#[test]
fn a_back_end_is_named_in_the_answer_or_refused() {
    let instance = draw(0, 4);
    let with =
        |solver, backend| solve(&instance, &Options { backend: Some(backend), ..options(solver) });

    assert_eq!(with(Solver::Milp, Backend::Pumpkin).unwrap().backend, Some("pumpkin"));
    assert_eq!(with(Solver::Milp, Backend::Highs).is_ok(), cfg!(feature = "highs"));
    assert!(with(Solver::Auto, Backend::Pumpkin).is_err());
}

#[test]
fn first_decides_whether_a_match_exists() {
    for seed in 0..80 {
        let instance = draw(seed, 7);
        let best = optimum(&instance);
        let expected = if best > 0 { (Status::Found, 1) } else { (Status::Maximal, 0) };
        for solver in Solver::ALL {
            let solution = solve(&instance, &Options { first: true, ..options(solver) }).unwrap();
            assert_eq!(
                (solution.status, solution.matches.len()),
                expected,
                "{solver}, seed {seed}"
            );
            assert!(solution.upper_bound.is_none_or(|bound| bound >= best));
        }
    }
}

#[test]
fn first_finds_a_long_match_among_wide_amounts_within_few_steps() {
    for config in ["knapsack-1x60-b90", "knapsack-1x300-b45", "market-1x60-r7", "int-99x99-g1e14"] {
        for solver in [Solver::Auto, Solver::Lattice] {
            let mut options = Options { first: true, ..options(solver) };
            cancel_after_steps(&mut options, 300_000_000);
            let solution = solve(&generate(config, 0).unwrap(), &options).unwrap();
            assert_eq!(solution.status, Status::Found, "{solver} on {config}");
        }
    }
}

#[test]
fn a_refutation_is_never_wrong_and_often_found() {
    let mut refuted = 0;
    for seed in 0..3000 {
        let instance = draw(seed, 4 + seed as usize % 12);
        let problem = Problem::new(&instance);
        let elements = problem.elements.matchable();
        if refutes(&elements, &Context::new(&options(Solver::Auto))).unwrap() {
            assert_eq!(optimum(&instance), 0, "seed {seed}");
            refuted += usize::from(!elements.is_empty());
        }
    }
    assert!(refuted > 50, "only {refuted} were refuted");
}

#[test]
fn parity_and_counting_refute_long_lists_within_few_steps() {
    let spaced = |first: i64, len: i64| (first..first + len).map(Amount::from).collect::<Vec<_>>();
    // No number of the one list's amounts comes near any number of the other's.
    let both_long = Instance::new(&spaced(1_000_000, 30), &spaced(1_009_000, 40), 5.into());
    let generated = ["parity-1x3000-g1e6", "counting-1x2600"].map(|name| generate(name, 0));
    for instance in generated.into_iter().chain([both_long]).map(Result::unwrap) {
        for (solver, first, status) in [
            (Solver::Auto, false, Status::Optimal),
            (Solver::Auto, true, Status::Maximal),
            (Solver::Search, false, Status::Maximal),
            (Solver::Lattice, false, Status::Maximal),
        ] {
            let mut options = Options { first, ..options(solver) };
            cancel_after_steps(&mut options, 1_000_000);
            let solution = solve(&instance, &options).unwrap();
            assert_eq!((solution.status, solution.score()), (status, 0), "{solver}");
        }
    }
}

#[test]
fn no_solver_falls_into_the_papers_traps() {
    for (trap, json, score) in [
        ("an empty subset of b", r#"{"a": [5, -5], "b": [99]}"#, 0),
        ("an empty subset of a", r#"{"a": [99], "b": [5, -5]}"#, 0),
        ("a longer than b", r#"{"a": [1, 2, 4], "b": [7]}"#, 5),
        ("a table too narrow for the tolerance", r#"{"a": [10], "b": [11], "epsilon": 1}"#, 3),
        ("an element that rounds to 0", r#"{"a": [0.001, 5], "b": [5.001], "epsilon": 0.0001}"#, 4),
        ("zeros", r#"{"a": [0], "b": [0]}"#, 3),
        ("nothing from eta", r#"{"a": [-0.3], "b": [0.3], "epsilon": 1}"#, 3),
        ("row 1, column 0", r#"{"a": [1, 7], "b": [7]}"#, 3),
        ("equal as floats", r#"{"a": [1000000000000001], "b": [1000000000000000, 3]}"#, 0),
        ("an empty list", r#"{"a": [], "b": [0]}"#, 0),
    ] {
        let instance = Instance::from_json(json).unwrap();
        for solver in Solver::ALL {
            let needs_coarse_table = solver == Solver::DpReference && trap.contains("float");
            let rho = needs_coarse_table.then(|| Amount::new(1, 12));
            let solution = solve(&instance, &Options { rho, ..options(solver) }).unwrap();
            assert_eq!(solution.score(), score, "{solver}: {trap}");
            assert_ne!(solution.status, Status::Limit, "{solver}: {trap}");
        }
    }
}

#[test]
fn pairing_equal_amounts_first_is_not_optimal() {
    let instance = Instance::from_json(r#"{"a": [5], "b": [5, 2, 3]}"#).unwrap();
    for solver in [Solver::Auto, Solver::Milp] {
        assert_eq!(solve(&instance, &options(solver)).unwrap().matches[0].b, [1, 2]);
    }
}

#[test]
fn a_warm_start_is_improved_on_and_never_lost() {
    let small = Instance::from_json(r#"{"a": [1, 9], "b": [1, 9]}"#).unwrap();
    let warm = Options { warm_start: true, ..options(Solver::Milp) };
    assert_eq!(solve(&small, &options(Solver::Dp)).unwrap().score(), 5);
    assert_eq!(solve(&small, &warm).unwrap().score(), 6);

    let large = generate("real-30x30-e1", 0).unwrap();
    let cramped = |options| solve(&large, &Options { memory_limit: 2 << 20, ..options }).unwrap();
    let end = cramped(warm);
    assert_eq!(end.status, Status::Limit);
    assert_eq!(end.score(), cramped(options(Solver::Dp)).score());
}

#[test]
fn amounts_beyond_64_bits_and_lists_beyond_128_are_solved() {
    let factor = 10i128.pow(28);
    // A few get a last digit, so that no common divisor makes them narrow again.
    let widen = |value: &i128| Amount::new(value * factor + i128::from(*value == 1), 0);
    for seed in 0..60 {
        let narrow = draw(seed, 10);
        let a: Vec<Amount> = narrow.a.iter().map(widen).collect();
        let b: Vec<Amount> = narrow.b.iter().map(widen).collect();
        let wide = Instance::new(&a, &b, Amount::new(narrow.epsilon * factor, 0)).unwrap();
        assert_optimal(&wide, &options(Solver::Auto), seed);
        for solver in [Solver::Search, Solver::Dp] {
            let solution = solve(&wide, &options(solver)).unwrap();
            assert_maximal(&wide, &solution, &format!("{solver}, seed {seed}"));
        }
    }
    let ones = Instance::new(&[Amount::from(300)], &[Amount::from(1); 700], Amount::ZERO).unwrap();
    for solver in [Solver::Auto, Solver::Search, Solver::Dp] {
        assert_eq!(solve(&ones, &options(solver)).unwrap().score(), 302, "{solver}");
    }
}

#[test]
fn a_finished_run_is_the_same_on_any_number_of_threads() {
    for (config, solver) in [
        ("real-40x40-e1e-4", Solver::Search),
        ("real-25x25-e1e-7", Solver::Search),
        ("real-20x20-e1e-7", Solver::Dp),
        ("knapsack-1x54-b56", Solver::Lattice),
        ("real-25x25-e1", Solver::Auto),
        // These two reach the rounds: one with the relaxation, and one with annealing.
        ("real-40x40-e1", Solver::Auto),
        ("real-35x35-e1e-3", Solver::Auto),
    ] {
        let instance = generate(config, 1).unwrap();
        let on = |threads| {
            solve(&instance, &Options { threads: Some(threads), ..options(solver) }).unwrap()
        };
        let alone = on(1);
        assert!(alone.status != Status::Limit && alone.score() > 0, "{config}");
        assert!(alone.matches == on(2).matches && alone.matches == on(5).matches, "{config}");
    }
}

#[test]
fn a_run_that_is_cut_short_says_limit() {
    let instance = generate("nomatch-40x40", 0).unwrap();
    for solver in Solver::ALL {
        let cancelled =
            Options { cancel: Some(Arc::new(AtomicBool::new(true))), ..options(solver) };
        let hurried = Options { time_limit: Some(Duration::from_millis(30)), ..options(solver) };
        let cramped = Options { memory_limit: 1000, ..hurried.clone() };
        for options in [cancelled, hurried, cramped] {
            assert_eq!(solve(&instance, &options).unwrap().status, Status::Limit, "{solver}");
        }
    }
}

#[cfg(feature = "highs")]
#[test]
fn highs_reads_the_exported_program_and_finds_the_optimum() {
    for seed in 0..30 {
        let weight = WEIGHTS[seed as usize % 5].parse().unwrap();
        let instance = draw(seed, 7).with_weight(weight).unwrap();
        let Ok(program) = super::milp::export::LpFile::new(&instance) else { continue };
        let mut file = tempfile::Builder::new().suffix(".lp").tempfile().unwrap();
        program.write(&mut file).unwrap();
        let found = crate::kernel::highs_hooks::optimum_of_file(file.path());
        assert_eq!(Amount::new((10.0 * found).round() as i128, 1), weighted_optimum(&instance));
    }
}
