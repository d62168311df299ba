//! Every solver against brute force, and on each place where the paper's text misleads.

mod stopping;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::options::{Options, Solver};
use super::solve;
use crate::kernel::simd::Simd;
use crate::model::amount::Amount;
use crate::model::generate::generate;
use crate::model::instance::Instance;
use crate::model::random::Random;
use crate::model::solution::{Solution, Status};

const GREEDY: [Solver; 4] =
    [Solver::Search, Solver::Dp, Solver::SearchReference, Solver::DpReference];

/// Up to `most` elements: narrow or wide, of one sign or both, with repeats, zeros and tolerances.
pub fn draw(seed: u64, most: usize) -> Instance {
    let mut random = Random::new(seed);
    let (bound, scale) = ([3, 12, 60, 400][random.below(4)], random.below(2) as u32);
    let (low, len) =
        ([-bound, -bound, 0][random.below(3)], most / 2 + random.below(most - most / 2 + 1));
    let epsilon = Amount::new([0, 0, 1, 2, 9][random.below(5)], scale);
    let amounts: Vec<Amount> =
        (0..len).map(|_| Amount::new(random.between(low, bound).into(), scale)).collect();
    let (a, b) = amounts.split_at(random.below(len + 1));
    Instance::new(a, b, epsilon).unwrap()
}

/// The best score among the elements `a` and `b`, by trying every subset.
pub fn optimum(a: &[i128], b: &[i128], epsilon: i128) -> u64 {
    let values: Vec<i128> = a.iter().copied().chain(b.iter().map(|value| -value)).collect();
    let is_match = |set: usize| {
        let sum: i128 = (0..values.len()).filter(|i| set >> i & 1 == 1).map(|i| values[i]).sum();
        set.trailing_zeros() < a.len() as u32 && set >> a.len() != 0 && sum.abs() <= epsilon
    };
    let matches: Vec<bool> = (0..1 << values.len()).map(is_match).collect();
    let mut best = vec![0; matches.len()];
    for set in 1..matches.len() {
        let (rest, mut others) = (set & (set - 1), set & (set - 1));
        best[set] = best[rest];
        loop {
            let piece = others | (set ^ rest);
            if matches[piece] {
                best[set] = best[set].max(best[set ^ piece] + u64::from(piece.count_ones()) + 1);
            }
            if others == 0 {
                break;
            }
            others = (others - 1) & rest;
        }
    }
    best[matches.len() - 1]
}

fn best_score(instance: &Instance) -> u64 {
    optimum(&instance.a, &instance.b, instance.epsilon)
}

fn options(solver: Solver) -> Options {
    Options {
        solver,
        threads: Some(2),
        time_limit: Some(Duration::from_secs(120)),
        ..Options::default()
    }
}

fn assert_maximal(instance: &Instance, solution: &Solution, case: &str) {
    let (a, b) = solution.unmatched(instance);
    let values = |indices: Vec<usize>, list: &[i128]| {
        indices.into_iter().map(|i| list[i]).collect::<Vec<_>>()
    };
    assert_eq!(solution.status, Status::Maximal, "{case}");
    assert_eq!(
        optimum(&values(a, &instance.a), &values(b, &instance.b), instance.epsilon),
        0,
        "{case}"
    );
}

#[test]
fn greedy_solvers_leave_no_match_on_any_simd_path() {
    for (seed, solver) in (0..400).flat_map(|seed| GREEDY.map(|solver| (seed, solver))) {
        let instance = draw(seed, 10);
        for simd in Simd::available() {
            let solution = solve(&instance, &Options { simd, ..options(solver) }).unwrap();
            assert_maximal(
                &instance,
                &solution,
                &format!("{solver}, {}, seed {seed}", simd.name()),
            );
        }
    }
}

#[test]
fn dp_is_exact_at_every_rho() {
    for (seed, rho) in
        (0..200).flat_map(|seed| ["0.001", "0.07", "0.5", "1", "3.3", "100"].map(|rho| (seed, rho)))
    {
        for solver in [Solver::Dp, Solver::DpReference] {
            let instance = draw(seed, 9);
            let solution =
                solve(&instance, &Options { rho: rho.parse().ok(), ..options(solver) }).unwrap();
            assert_maximal(&instance, &solution, &format!("{solver}, rho {rho}, seed {seed}"));
        }
    }
}

#[test]
fn the_exhaustive_pass_finds_a_match_at_every_split_and_memory_limit() {
    for seed in 0..300 {
        let instance = draw(seed, 12);
        let (problem, exists) = (super::Problem::new(&instance), best_score(&instance) > 0);
        for (split, memory_limit) in
            [(None, 0), (None, 1 << 30), (Some(0), 1 << 30), (Some(seed as usize % 7), 0)]
        {
            let options = Options { split, memory_limit, ..options(Solver::Search) };
            let found =
                super::search::exhaustive::find(&problem.pool, &super::Context::new(&options))
                    .unwrap();
            assert_eq!(found.is_some(), exists, "seed {seed}, split {split:?}");
            crate::verify(&instance, &problem.assign(&Vec::from_iter(found), |_, _| true)).unwrap();
        }
    }
}

#[test]
fn optimal_solvers_equal_brute_force() {
    for (solver, seeds, most) in [(Solver::Auto, 1200, 12), (Solver::Milp, 120, 7)] {
        for seed in 0..seeds {
            let instance = draw(seed, most);
            let solution = solve(
                &instance,
                &Options { warm_start: solver == Solver::Milp && seed % 2 == 0, ..options(solver) },
            )
            .unwrap();
            let expected = best_score(&instance);
            assert_eq!(
                (solution.status, solution.score(), solution.upper_bound),
                (Status::Optimal, expected, Some(expected)),
                "{solver}, seed {seed}"
            );
        }
    }
}

#[test]
fn first_decides_whether_a_match_exists() {
    for (seed, solver) in (0..80).flat_map(|seed| Solver::ALL.map(|solver| (seed, solver))) {
        let instance = draw(seed, 7);
        let (solution, best) = (
            solve(&instance, &Options { first: true, ..options(solver) }).unwrap(),
            best_score(&instance),
        );
        let expected = if best > 0 { (Status::Found, 1) } else { (Status::Maximal, 0) };
        assert_eq!((solution.status, solution.matches.len()), expected, "{solver}, seed {seed}");
        assert!(solution.upper_bound.is_none_or(|bound| bound >= best));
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
        (
            "within a float's tolerance",
            r#"{"a": [1000000000000001], "b": [1000000000000000, 3]}"#,
            0,
        ),
        ("an empty list", r#"{"a": [], "b": [0]}"#, 0),
    ] {
        let instance = Instance::from_json(json).unwrap();
        for solver in Solver::ALL {
            let rho = (solver == Solver::DpReference && trap.contains("float"))
                .then(|| Amount::new(1, 12));
            let solution = solve(&instance, &Options { rho, ..options(solver) }).unwrap();
            assert_eq!(
                (solution.score(), solution.status == Status::Limit),
                (score, false),
                "{solver}: {trap}"
            );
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
    let instance = Instance::from_json(r#"{"a": [1, 9], "b": [1, 9]}"#).unwrap();
    let warm = Options { warm_start: true, ..options(Solver::Milp) };
    assert_eq!(
        [&options(Solver::Dp), &warm].map(|options| solve(&instance, options).unwrap().score()),
        [5, 6]
    );

    let large = generate("real-30x30-e1", 0).unwrap();
    let [start, end] = [options(Solver::Dp), warm]
        .map(|options| solve(&large, &Options { memory_limit: 2 << 20, ..options }).unwrap());
    assert_eq!((end.status, end.score()), (Status::Limit, start.score()));
}

#[test]
fn amounts_beyond_64_bits_and_lists_beyond_128_are_solved() {
    for seed in 0..60 {
        let narrow = draw(seed, 10);
        let widen = |list: &[i128]| {
            list.iter()
                .map(|value| Amount::new(value * 10i128.pow(28) + i128::from(*value == 1), 0))
                .collect::<Vec<_>>()
        };
        let wide = Instance::new(
            &widen(&narrow.a),
            &widen(&narrow.b),
            Amount::new(narrow.epsilon * 10i128.pow(28), 0),
        )
        .unwrap();
        assert_eq!(
            solve(&wide, &options(Solver::Auto)).unwrap().score(),
            best_score(&wide),
            "seed {seed}"
        );
        for solver in [Solver::Search, Solver::Dp] {
            assert_maximal(
                &wide,
                &solve(&wide, &options(solver)).unwrap(),
                &format!("{solver}, seed {seed}"),
            );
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
        ("real-25x25-e1", Solver::Auto),
    ] {
        let instance = generate(config, 1).unwrap();
        let [one, two, five] = [1, 2, 5].map(|threads| {
            solve(&instance, &Options { threads: Some(threads), ..options(solver) }).unwrap()
        });
        assert!(one.status != Status::Limit && one.score() > 0, "{config}");
        assert!(one.matches == two.matches && one.matches == five.matches, "{config}");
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
    for instance in (0..30).map(|seed| draw(seed, 7)) {
        let Ok(program) = super::milp::export::LpFile::new(&instance) else { continue };
        let mut file = tempfile::Builder::new().suffix(".lp").tempfile().unwrap();
        program.write(&mut file).unwrap();
        assert_eq!(
            crate::kernel::highs_hooks::optimum_of_file(file.path()).round() as u64,
            best_score(&instance)
        );
    }
}
