//! Each method alone against brute force, on draws that hold matches. In a whole run on so few
//! elements, the first method would hide all others.

use std::sync::LazyLock;
use std::time::Duration;

use super::board::Board;
use super::counting::CountBounds;
use super::incumbent::Incumbent;
use super::shares::{Account, weigh};
use super::{methods, portfolio, sweep};
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::model::limits::Ticker;
use crate::model::random::Random;
use crate::model::score::Score;
use crate::solver::context::Context;
use crate::solver::options::{METHODS, cancel_after_steps};
use crate::solver::problem::Problem;
use crate::solver::scoring::Scoring;
use crate::solver::search::short::pairs;
use crate::solver::tests::oracle::{WEIGHTS, draw, draw_with_matches, optimum, weighted_optimum};
use crate::{Amount, Instance, Options, Solution, Status, generate, solve, verify};

const DRAWS: usize = 200;

/// Each with its optimum in points. Every second draw has one of the weights in turn.
static ALL_DRAWS: LazyLock<Vec<(Instance, usize)>> = LazyLock::new(|| {
    let solved = |seed: usize| {
        let weight = if seed.is_multiple_of(2) { "1" } else { WEIGHTS[seed / 2 % WEIGHTS.len()] };
        let instance = draw_with_matches(seed as u64).with_weight(weight.parse().unwrap()).unwrap();
        let best = Score::new(weighted_optimum(&instance)).unwrap();
        let points = Scoring::new(&instance).points(best, &instance);
        (instance, points)
    };
    (0..DRAWS).map(solved).collect()
});

/// On how many draws a method reached the optimum, and on how many its bound did.
#[derive(Debug, Default, PartialEq, Eq)]
struct Record {
    solved: usize,
    bounded: usize,
}

const PERFECT: Record = Record { solved: DRAWS, bounded: DRAWS };

/// With only the methods of these `names`, for about so many `steps`.
fn only(names: &[&str], steps: u64) -> Options {
    assert!(names.iter().all(|name| METHODS.contains(name)), "{names:?}");
    let others = METHODS.into_iter().filter(|name| !names.contains(name));
    let mut options = Options {
        without: others.map(String::from).collect(),
        threads: Some(1),
        time_limit: Some(Duration::MAX),
        ..Options::default()
    };
    cancel_after_steps(&mut options, steps);
    options
}

/// Runs the methods of these `names` on every draw, and checks their solution and their bound. They
/// start from one match, and from what `prepare` makes of the board, told the optimum.
fn try_on_draws(names: &[&str], steps: u64, prepare: impl Fn(&mut Board, usize)) -> Record {
    let paths = Simd::available();
    let mut record = Record::default();
    for (seed, (instance, optimum)) in ALL_DRAWS.iter().enumerate() {
        let first = Options { first: true, solver: crate::Solver::Dp, ..Options::default() };
        let found = &solve(instance, &first).unwrap().matches[0];
        let options = Options { simd: paths[seed % paths.len()], ..only(names, steps) };
        let context = Context::new(&options);
        let problem = Problem::new(instance);
        let elements = problem.elements.matchable();
        let mut board = Board::new(&problem, &elements, &context);
        board.incumbent.offer(problem.groups_of([[&found.a[..], &found.b]]));
        prepare(&mut board, *optimum);
        if board.is_open() {
            let _halt = portfolio::run(methods(&board), &mut board);
        }
        let case = format!("{names:?}, seed {seed}");
        let score = board.score();
        assert!(board.bound >= *optimum, "{case}: the bound {} < {optimum}", board.bound);
        record.solved += usize::from(score == *optimum);
        record.bounded += usize::from(board.bound == *optimum);
        let matches = problem.matches(board.incumbent.matches());
        let matched = verify(instance, &matches).expect(&case) as usize - matches.len();
        assert_eq!(elements.scoring.of(matched, matches.len()), score, "{case}");
    }
    record
}

/// So that any bound is the method's own.
fn forget_the_bound(board: &mut Board, _: usize) {
    board.bound = board.elements.scoring.of(board.len, board.len);
}

/// Only this ends the run of a method that proves nothing.
fn tell_the_bound(board: &mut Board, optimum: usize) {
    board.tighten(optimum);
}

#[test]
fn no_method_gives_a_false_match_or_bound_with_any_memory() {
    for name in METHODS {
        for memory in [0, 1 << 20] {
            try_on_draws(&[name, "listing"], 100_000, |board, _| board.resources.memory = memory);
        }
    }
}

#[test]
fn each_proof_alone_settles_every_draw() {
    assert_eq!(try_on_draws(&["exact"], u64::MAX, forget_the_bound), PERFECT);
    let relaxation = try_on_draws(&["listing", "relaxation"], u64::MAX, forget_the_bound);
    // It leaves out the draws with few matches, `search` those with many, and `generation` those
    // without equal amounts.
    let search = try_on_draws(&["search"], u64::MAX, forget_the_bound);
    let generation = try_on_draws(&["generation"], u64::MAX, forget_the_bound);
    assert!(relaxation.solved > DRAWS / 2 && relaxation.bounded > DRAWS / 2, "{relaxation:?}");
    assert!(search.solved > DRAWS / 3 && search.bounded > DRAWS / 3, "{search:?}");
    assert!(generation.bounded > DRAWS / 10, "{generation:?}");
}

#[test]
fn a_proof_that_drops_nodes_for_lack_of_memory_lowers_no_bound_by_them() {
    let record = try_on_draws(&["exact"], u64::MAX, |board, optimum| {
        forget_the_bound(board, optimum);
        board.resources.memory = 0;
    });
    // Otherwise nothing was dropped.
    assert!(record.solved < DRAWS / 2, "{record:?}");
}

#[test]
fn each_count_lowers_the_first_bound_to_the_optimum_on_some_draws() {
    let first = try_on_draws(&[], 0, |_, _| {}).bounded;
    for name in ["unmatched", "listing", "lone-matches"] {
        let record = try_on_draws(&[name], u64::MAX, |_, _| {});
        assert!(record.bounded > first, "{name}: {record:?}, against {first}");
    }
}

#[test]
fn the_least_unmatched_set_settles_one_target_among_prices_that_end_alike() {
    for seed in 0..10 {
        let mut random = Random::new(seed);
        let mut price = |_| 100 * random.between_wide(1, 400) + [99, 99, 95, 50][random.below(4)];
        let prices: Vec<i128> = (0..120).map(&mut price).collect();
        let target: i128 = prices[..40].iter().sum();
        // The most prices that have each sum, by the textbook recurrence.
        let mut most = vec![i32::MIN; target as usize + 1];
        most[0] = 0;
        for &price in &prices {
            for sum in (price as usize..most.len()).rev() {
                most[sum] = most[sum].max(most[sum - price as usize] + 1);
            }
        }
        let amounts: Vec<Amount> = prices.iter().map(|&price| Amount::new(price, 0)).collect();
        let instance = Instance::new(&[Amount::new(target, 0)], &amounts, Amount::new(0, 0));
        let solution = solve(&instance.unwrap(), &only(&["unmatched"], 100_000_000)).unwrap();
        let optimum = most[target as usize] as u64 + 2;
        assert_eq!((solution.status, solution.score()), (Status::Optimal, optimum), "seed {seed}");
    }
}

#[test]
fn each_repair_alone_mostly_reaches_the_optimum() {
    let annealing = &["annealing", "listing", "unmatched"][..];
    for (names, percent) in [(annealing, 75), (&["chains"], 75), (&["shortest-first"], 60)] {
        let record = try_on_draws(names, 3_000_000, tell_the_bound);
        assert!(record.solved >= DRAWS * percent / 100, "{names:?}: {record:?}");
    }
}

/// Whether the methods of these `names` reach the score `wanted` by themselves.
fn reaches(names: &[&str], config: &str, seed: u64, wanted: usize) -> bool {
    let instance = generate(config, seed).unwrap();
    let problem = Problem::new(&instance);
    let options = only(names, 400_000_000);
    let context = Context::new(&options);
    let mut board = Board::new(&problem, &problem.elements, &context);
    board.bound = wanted;
    let _halt = portfolio::run(methods(&board), &mut board);
    let score = board.score();
    let matches = problem.matches(board.incumbent.matches());
    assert_eq!(verify(&instance, &matches), Ok(score as u64));
    score >= wanted
}

#[test]
fn each_specialist_reaches_what_is_planted_for_it() {
    for (names, config, wanted) in [
        (&["lattice"][..], "knapsack-1x56-b70", 30),
        (&["lattice"], "market-1x50-r8", 27),
        (&["long-cuts"], "int-60x60-g1e11", 110),
        (&["long-cuts"], "real-60x60-e1e-9", 110),
        (&["long-cuts"], "knapsack-1x120-b38", 80),
        (&["dp"], "int-300x300-g1e4", 700),
        (&["listing", "shortest-first"], "bins-200x400-g1e12", 800),
        (&["lattice", "long-cuts"], "unrelated-1000x1000-wide", 2005),
        (&["unmatched", "short-cuts"], "bins-100x300-g1e12", 480),
        (&["construction", "chains"], "payments-1000x2000-g1e4", 4000),
        (&["construction", "chains"], "bins-300x1200-g1e4", 1800),
        (&["unmatched", "listing", "covering"], "bins-50x150-g1e5", 250),
    ] {
        for seed in 0..2 {
            assert!(reaches(names, config, seed, wanted), "{names:?} on {config}, seed {seed}");
        }
    }
}

#[test]
fn counting_never_falls_below_the_optimum_where_amounts_end_alike() {
    let mut exact = 0;
    for seed in 0..2000 {
        let plain = draw(seed, 11);
        let price = |units: &i128| Amount::new(10 * (units % 7) + [9, 9, 0][seed as usize % 3], 0);
        let [a, b] = [&plain.a, &plain.b].map(|list| list.iter().map(price).collect::<Vec<_>>());
        let priced = Instance::new(&a, &b, Amount::new((seed % 4 / 3).into(), 0)).unwrap();
        for instance in [plain, priced] {
            let bound =
                CountBounds::new(&Problem::new(&instance).elements.matchable()).bound as u64;
            assert!(bound >= optimum(&instance), "seed {seed}");
            exact += usize::from(bound == optimum(&instance));
        }
    }
    assert!(exact > 1000, "{exact}");
}

#[test]
fn the_shards_of_a_size_together_hold_each_of_its_matches_once() {
    let mut total = 0;
    for seed in 0..60 {
        let config = ["int-20x20-g300", "real-18x25-e1", "payments-8x30-g200"][seed as usize % 3];
        let instance = generate(config, seed).unwrap();
        let elements = Problem::new(&instance).elements;
        let size = 2 + seed as usize % 4;
        let listed = |shards: usize| {
            let mut found = Vec::new();
            let mut keep = |subset: &[Position], _: &mut Ticker| {
                found.push(subset.to_vec());
                Ok(())
            };
            for shard in 0..shards {
                let stretch = shard as f64 / shards as f64..(shard + 1) as f64 / shards as f64;
                let ticker = &mut Ticker::unlimited();
                sweep::for_each_match(&elements, size, stretch, 1 << 20, ticker, &mut keep)
                    .unwrap();
            }
            found.sort();
            found
        };
        let whole = listed(1);
        assert_eq!(listed(2 + seed as usize), whole, "seed {seed}");
        total += whole.len();
    }
    assert!(total > 5000, "{total}");
}

#[test]
fn changes_to_parts_add_up_unless_they_clash() {
    let instance = generate("int-60x60-g12", 0).unwrap();
    let problem = Problem::new(&instance);
    let elements = &problem.elements;
    let mut outcomes = [0; 2];
    for seed in 0..200 {
        let random = &mut Random::new(seed);
        let mut incumbent = Incumbent::new(elements);
        // Each match is two pairs, and some pairs are unmatched.
        incumbent.offer(pairs(elements).chunks(2).skip(3).map(<[_]>::concat).collect());
        let mut parts = [(); 4].map(|()| {
            let unmatched = incumbent.unmatched(12, random);
            incumbent.part(12, unmatched, random)
        });
        for part in &mut parts {
            let before = incumbent.score;
            let repaired = pairs(&elements.only(part.matches.iter().chain([&part.unmatched])));
            let gain =
                elements.scoring.of_groups(&repaired) - elements.scoring.of_groups(&part.matches);
            let change = part.change_to(repaired);
            let is_made = incumbent.apply(part, change);
            assert!(!is_made || incumbent.score == before + gain, "seed {seed}");
            outcomes[usize::from(is_made)] += 1;
        }
        let score = incumbent.score as u64;
        assert_eq!(verify(&instance, &problem.matches(incumbent.matches())), Ok(score));
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn the_pairs_in_samples_of_one_long_match_are_cut_off_it() {
    let amounts: Vec<Amount> = (0..300).map(|at| Amount::new(1 + at % 7, 0)).collect();
    let instance = Instance::new(&amounts, &amounts, Amount::new(0, 0)).unwrap();
    let problem = Problem::new(&instance);
    let elements = &problem.elements;
    let random = &mut Random::new(0);
    let mut incumbent = Incumbent::new(elements);
    incumbent.offer(vec![elements.group()]);
    // All are drawn before any is cut, so the later ones ask for more than is left.
    let samples: Vec<_> = (0..20).filter_map(|_| incumbent.sample(100, random)).collect();
    let pieces: Vec<_> =
        samples.iter().map(|own| pairs(&elements.only([&own.unmatched]))).collect();
    let cuts: usize = pieces.iter().map(|own| incumbent.cut(0, own)).sum();

    assert!(cuts > 250 && cuts < pieces.concat().len(), "{cuts}");
    assert_eq!(verify(&instance, &problem.matches(incumbent.matches())), Ok(601 + cuts as u64));
}

fn run(config: &str, steps: u64, change: impl FnOnce(&mut Options)) -> Solution {
    let mut options = only(&METHODS, steps);
    change(&mut options);
    solve(&generate(config, 0).unwrap(), &options).unwrap()
}

#[test]
fn the_first_solution_of_long_lists_comes_within_the_steps_of_a_sort() {
    for config in ["int-20000x20000-g1e6", "knapsack-1x40000-b16", "real-20000x20000-e1e-4"] {
        let solution = run(config, 40_000 * 256, |_| {});
        assert!(solution.score() > 25_000, "{config}: {}", solution.score());
    }
}

#[test]
fn most_elements_are_matched_where_the_lists_differ_widely_in_size() {
    for seed in 0..4 {
        let mut random = Random::new(seed);
        let mut list = |len, low, high| -> Vec<Amount> {
            (0..len).map(|_| Amount::new(random.between(low, high).into(), 0)).collect()
        };
        let (a, b) = (list(150, -(1 << 40), 1 << 40), list(600, 1, 1 << 21));
        let instance = Instance::new(&a, &b, Amount::new(0, 0)).unwrap();
        let solution = solve(&instance, &only(&["construction"], 200_000_000)).unwrap();
        assert!(solution.score() > 700, "seed {seed}: {}", solution.score());
    }
}

#[test]
fn each_point_is_credited_to_one_method_and_no_step_to_one_that_is_off() {
    let solution =
        run("int-2000x2000-g1e6", 100_000_000, |options| options.without = vec!["dp".into()]);
    let methods = &solution.effort.methods;
    assert_eq!(
        methods.values().flat_map(|own| own.score_gain.whole()).sum::<u64>(),
        solution.score()
    );
    assert!(methods["chains"].steps > 0 && !methods.contains_key("dp"));
}

#[test]
fn shares_follow_the_gains_of_late() {
    let options = Options::default();
    let context = Context::new(&options);
    let instance = generate("int-20x20-g1e4", 0).unwrap();
    let problem = Problem::new(&instance);
    let mut board = Board::new(&problem, &problem.elements, &context);
    let mut accounts = vec![Account::default(); 2];
    for gainer in [0, 1] {
        for turn in 0..200 {
            board.steps += 1000;
            accounts[turn % 2].record(1000, usize::from(turn % 2 == gainer), 0, board.steps);
        }
        weigh(&mut accounts, &board);
        let shares = [accounts[gainer].share, accounts[1 - gainer].share];
        assert!(shares[0] > 3.0 * shares[1] && shares[1] > 0.01, "{shares:?}");
    }
}

#[test]
fn another_seed_gives_another_solution_of_the_same_worth() {
    let [first, again, other] =
        [0, 0, 1].map(|seed| run("payments-300x700-g1e4", u64::MAX, |options| options.seed = seed));
    assert_eq!([first.status, other.status], [Status::Optimal; 2]);
    assert!(first.matches == again.matches && first.matches != other.matches);
}
