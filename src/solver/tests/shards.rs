//! The shards of a solve, merged, against brute force and against the whole solve.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::oracle::{WEIGHTS, draw, draw_with_matches, optimum, weighted_optimum};
use super::{assert_maximal, options};
use crate::model::shard::{Progress, Shard};
use crate::solver::merge::{Gaps, Piece, merge};
use crate::solver::options::{METHODS, cancel_after_steps};
use crate::solver::outcome::Outcome;
use crate::solver::part::Sharding;
use crate::{Instance, Options, Solution, Solver, Status, generate, solve};

fn sharding(index: usize, of: usize) -> Sharding {
    Sharding { shard: Shard { index, of }, earlier: None, saver: None }
}

fn piece(instance: &Instance, options: &Options, sharding: Sharding) -> Piece {
    let shard = sharding.shard;
    let options = Options { sharding: Some(sharding), ..options.clone() };
    let mut solution = solve(instance, &options).unwrap();
    assert!(!matches!(solution.status, Status::Optimal | Status::Maximal));
    assert_eq!(solution.weighted_bound(), None);
    Piece { shard, progress: *solution.progress.take().unwrap(), solution }
}

fn pieces(instance: &Instance, options: &Options, of: usize) -> Vec<Piece> {
    (1..=of).map(|index| piece(instance, options, sharding(index, of))).collect()
}

fn merged(instance: &Instance, options: &Options, pieces: Vec<Piece>) -> (Solution, Gaps) {
    merge(instance, options.solver, options.first, pieces).unwrap()
}

fn in_shards(instance: &Instance, options: &Options, of: usize) -> Solution {
    merged(instance, options, pieces(instance, options, of)).0
}

fn steps(piece: &Piece) -> u64 {
    piece.solution.effort.counters["steps"]
}

#[test]
fn merged_shards_equal_brute_force() {
    for seed in 0..150 {
        let lists = if seed % 2 == 0 { draw(seed, 12) } else { draw_with_matches(seed) };
        let has_match = optimum(&lists) > 0;
        let instance = lists.with_weight(WEIGHTS[seed as usize % 5].parse().unwrap()).unwrap();
        let of = 1 + seed as usize % 4;
        for solver in [Solver::Auto, Solver::Search, Solver::Lattice] {
            let case = format!("{solver}, seed {seed}");
            let whole = in_shards(&instance, &options(solver), of);
            if solver == Solver::Auto {
                let best = weighted_optimum(&instance);
                assert_eq!(
                    (whole.status, whole.weighted_score()),
                    (Status::Optimal, best),
                    "{case}"
                );
            } else {
                assert_maximal(&instance, &whole, &case);
            }
            let first = in_shards(&instance, &Options { first: true, ..options(solver) }, of);
            let expected = if has_match { Status::Found } else { Status::Maximal };
            assert_eq!(first.status, expected, "{case}");
        }
    }
}

/// With only this one of the methods of `auto`.
fn only(method: &str) -> Options {
    let others = METHODS.into_iter().filter(|&name| name != method);
    Options { without: others.map(String::from).collect(), ..options(Solver::Auto) }
}

#[test]
fn a_lone_long_match_is_in_the_part_of_one_shard() {
    for seed in 0..12 {
        let config = ["knapsack-1x32-b60", "target-1x33-wide-e3", "knapsack-1x33-b100"][seed % 3];
        let instance = generate(config, seed as u64).unwrap();
        // Little memory makes many passes.
        let memory_limit = [1 << 30, 1 << 15][seed / 3 % 2];
        for options in [options(Solver::Search), only("search")] {
            let options = Options { first: true, memory_limit, ..options };
            let pieces = pieces(&instance, &options, 5);
            let finders = pieces.iter().filter(|own| own.solution.status == Status::Found);
            assert_eq!(finders.count(), 1, "{}, seed {seed}", options.solver);
            assert_eq!(merged(&instance, &options, pieces).0.status, Status::Found);
        }
    }
}

#[test]
fn shards_of_auto_divide_the_listing_and_the_exact_search() {
    let configs =
        [("search", "int-17x17-g1e9"), ("exact", "real-13x13-e0.3"), ("exact", "int-9x20-g1e4")];
    for (method, config) in configs {
        let mut fall_short = 0;
        for seed in 0..8 {
            let weight = WEIGHTS[1 + seed as usize % 4].parse().unwrap();
            let instance = generate(config, seed).unwrap().with_weight(weight).unwrap();
            let best = solve(&instance, &options(Solver::Auto)).unwrap().score;
            let pieces = pieces(&instance, &only(method), 4);
            fall_short += pieces.iter().filter(|piece| piece.solution.score < best).count();
            let (solution, _) = merged(&instance, &only(method), pieces);
            assert_eq!(
                (solution.status, solution.score),
                (Status::Optimal, best),
                "{config}, {seed}"
            );
        }
        assert!(fall_short > 2, "{config}: no shard has left the best solution to another");
    }
}

#[test]
fn shards_share_the_steps_of_a_proof_evenly() {
    for config in ["nomatch-24x24", "real-23x23-e1e-13"] {
        let instance = generate(config, 0).unwrap();
        let options = options(Solver::Search);
        let whole = steps(&piece(&instance, &options, sharding(1, 1)));
        let most = pieces(&instance, &options, 4).iter().map(steps).max().unwrap();
        assert!(most < whole / 3, "{config}: {most} of {whole}");
    }
}

#[test]
fn nothing_is_proven_with_a_shard_missing_cut_short_or_of_another_plan() {
    let instance = generate("nomatch-18x18", 0).unwrap();
    for options in [options(Solver::Search), Options { first: true, ..options(Solver::Auto) }] {
        let own = |index| piece(&instance, &options, sharding(index, 3));
        let second = |options| piece(&instance, &options, sharding(2, 3));
        let hurried = Options { time_limit: Some(Duration::ZERO), ..options.clone() };
        let cramped = Options { memory_limit: 1 << 18, ..options.clone() };
        for (middle, status, gaps) in [
            (vec![own(2)], Status::Maximal, Gaps::default()),
            (vec![], Status::Limit, Gaps { missing: vec![2], ..Gaps::default() }),
            (
                vec![own(1)],
                Status::Limit,
                Gaps { missing: vec![2], doubled: vec![1], ..Gaps::default() },
            ),
            (
                vec![second(hurried.clone())],
                Status::Limit,
                Gaps { cut_short: vec![2], ..Gaps::default() },
            ),
            (
                vec![second(hurried), own(2)],
                Status::Maximal,
                Gaps { doubled: vec![2], ..Gaps::default() },
            ),
            (
                vec![second(cramped.clone())],
                Status::Limit,
                Gaps { of_another_plan: vec![2], ..Gaps::default() },
            ),
            (
                vec![second(cramped), own(2)],
                Status::Maximal,
                Gaps { doubled: vec![2], ..Gaps::default() },
            ),
        ] {
            let pieces = [own(3), own(1)].into_iter().chain(middle).collect();
            let (solution, found) = merged(&instance, &options, pieces);
            assert_eq!((solution.status, found), (status, gaps), "{}", options.solver);
        }
    }
}

/// Solves a shard in runs of about so many `steps`, each from the last place that the one before
/// has saved. Returns the last run, and how many there were.
fn in_killed_runs(
    instance: &Instance,
    options: &Options,
    index: usize,
    steps: u64,
) -> (Piece, u32) {
    let saved: Arc<Mutex<Option<(Vec<_>, Progress)>>> = Arc::default();
    for runs in 1..1000 {
        let mut options = options.clone();
        let shelf = saved.clone();
        cancel_after_steps(&mut options, steps);
        let save = move |outcome: Outcome, progress| {
            *shelf.lock().unwrap() = Some((outcome.matches, progress));
        };
        let earlier = saved.lock().unwrap().clone();
        let saver = Some((Arc::new(save) as _, Duration::ZERO));
        let run = piece(instance, &options, Sharding { earlier, saver, ..sharding(index, 2) });
        if run.solution.status != Status::Limit {
            return (run, runs);
        }
    }
    panic!("it makes no progress");
}

#[test]
fn a_shard_that_is_killed_again_and_again_goes_on_and_loses_no_match() {
    for (config, options, steps) in [
        (
            "knapsack-1x34-b60",
            Options { memory_limit: 1 << 16, ..options(Solver::Search) },
            600_000,
        ),
        ("int-23x23-g1e12", only("search"), 2_500_000),
    ] {
        let instance = generate(config, 1).unwrap();
        let whole = solve(&instance, &options).unwrap();
        let (pieces, runs): (Vec<_>, Vec<_>) =
            (1..=2).map(|index| in_killed_runs(&instance, &options, index, steps)).unzip();
        assert!(whole.score() > 0 && runs.iter().any(|&runs| runs > 1), "{config}: {runs:?}");
        let (solution, _) = merged(&instance, &options, pieces);
        assert_eq!((solution.status, solution.score), (whole.status, whole.score), "{config}");
    }
}
