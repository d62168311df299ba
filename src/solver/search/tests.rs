//! Both kinds of pass against a list of all subsets, whole and in shards.

use super::by_residue::Classes;
use super::by_window;
use super::cursor::{Cursor, Setup, steps};
use super::exhaustive;
use super::pass::{Scratch, SharedPass};
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::kernel::sum::expected_matches;
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::random::Random;
use crate::model::shard::Shard;
use crate::solver::context::{Context, Resources};
use crate::solver::elements::Elements;
use crate::solver::parallel::Team;
use crate::solver::problem::Problem;
use crate::{Amount, Instance, Options, Solver, generate};

type Matches = Vec<Vec<Position>>;

/// 12 to 18 amounts with some planted matches, of each kind that decides how sums are wound: narrow
/// or beyond 64 bits, round, repeated, with a tolerance, and with a total of 0 or near it.
fn draw(seed: u64) -> Instance {
    let mut random = Random::new(seed);
    let high = 1 << [20, 34, 50, 80][random.below(4)];
    let factor = [1, 1, 1000, 1 << 20][random.below(4)];
    let epsilon = [0, 0, 0, 1, 700][random.below(5)];
    let mut values: Vec<i128> = Vec::new();
    while values.len() < 12 + seed as usize % 7 {
        let earlier: i128 = values.iter().filter(|_| random.below(3) == 0).sum();
        values.push(match random.below(6) {
            0 | 1 if earlier != 0 => random.between_wide(-epsilon, epsilon) - earlier,
            2 if !values.is_empty() => values[values.len() - 1],
            _ => factor * random.between_wide(-high, high),
        });
    }
    if random.below(3) == 0 {
        values[0] += [0, 1, 90][random.below(3)] - values.iter().sum::<i128>();
    }
    let (a, b) = values.split_at(3 + random.below(6));
    let list = |values: &[i128], sign| -> Vec<Amount> {
        values.iter().map(|value| Amount::new(sign * value, 0)).collect()
    };
    Instance::new(&list(a, 1), &list(b, -1), Amount::new(epsilon, 0)).unwrap()
}

fn naive_matches(elements: &Elements) -> Matches {
    let all = elements.positions();
    let mut sums = vec![0];
    for &position in &all {
        sums.extend(sums.clone().into_iter().map(|sum| sum + elements.value_at(position)));
    }
    let subset =
        |set: usize| (0..all.len()).filter(move |bit| set >> bit & 1 == 1).map(|at| all[at]);
    let balanced = (0..sums.len()).filter(|&set| sums[set].abs() <= elements.epsilon);
    let mut matches: Matches = balanced.map(|set| subset(set).collect()).collect();
    matches.retain(|subset| elements.spans_both_sides(subset));
    matches.sort();
    matches.dedup();
    matches
}

/// What so many `shards` list together.
fn listed(pass: &SharedPass, shards: usize) -> Flow<Matches> {
    let mut matches = Matches::new();
    let scratch = &mut Scratch::default();
    let ticker = &mut Ticker::unlimited();
    for index in 1..=shards {
        let mut cursor = Cursor::new(pass.clone(), Shard { index, of: shards }, 1e3);
        while let Some(batch) = cursor.take(300.0, 1) {
            assert!(!cursor.place().is_complete);
            for slice in batch.slices.clone() {
                batch.pass.search(slice, scratch, ticker, &mut |found, _| {
                    matches.push_mut(found.to_vec()).sort();
                    Ok(())
                })?;
            }
            cursor.finish(&batch);
        }
        assert!(cursor.place().is_complete);
    }
    matches.sort();
    Ok(matches)
}

#[test]
fn the_shards_together_list_each_match_once_in_classes_and_in_windows() {
    let mut in_classes = 0;
    let mut with_excess = 0;
    let paths = Simd::available();
    for seed in 0..600 {
        let instance = draw(seed);
        let elements = &Problem::new(&instance).elements;
        let expected = naive_matches(elements);
        let shards = 1 + seed as usize % 5;
        let simd = paths[seed as usize % paths.len()];
        let resources = Resources { memory: [1 << 20, 1 << 20, 0][seed as usize / 7 % 3], simd };
        let ticker = &mut Ticker::unlimited();

        let windows = by_window::pass(elements, None, resources, Team::ALONE, ticker).unwrap();
        assert_eq!(listed(&windows, shards).as_ref(), Ok(&expected), "seed {seed}");

        let capacity = [20.0, 7.0][seed as usize / 3 % 2];
        let Some(classes) = Classes::new(elements, None, capacity, 1 << 20, simd, shards) else {
            continue;
        };
        let pass = classes.pass(Team::ALONE, ticker);
        match pass.clone().and_then(|pass| listed(&pass, shards)) {
            Err(cause) => assert_eq!(cause, Halt::TooLarge),
            Ok(found) => {
                assert_eq!(found, expected, "seed {seed}, {}", simd.name());
                in_classes += usize::from(!found.is_empty());
                with_excess += usize::from(pass.is_ok_and(|pass| pass.excess().count() > 1.0));
            }
        }
    }
    assert!(in_classes > 400 && with_excess > 100, "{in_classes}, {with_excess}");
}

#[test]
fn long_passes_in_classes_list_what_windows_do_on_any_path() {
    let mut matches = 0;
    let configs = ["int-17x17-g1e9", "real-18x19-e1e-8", "payments-3x32-g1e25", "int-9x25-g1e8"];
    for (seed, config) in (0..24).zip(configs.into_iter().cycle()) {
        let instance = generate(config, seed).unwrap();
        let elements = &Problem::new(&instance).elements;
        let ticker = &mut Ticker::unlimited();
        let resources = Resources { memory: 1 << 26, simd: Simd::best() };
        let windows = by_window::pass(elements, None, resources, Team::ALONE, ticker).unwrap();
        let expected = listed(&windows, 1).unwrap();
        matches += expected.len();
        // Little memory makes short runs and large classes.
        for (simd, memory) in Simd::available().into_iter().zip([1 << 26, 1 << 13, 1 << 15]) {
            let classes = Classes::new(elements, None, 20.0, memory, simd, 1).unwrap();
            let pass = classes.pass(Team::ALONE, ticker).unwrap();
            assert_eq!(listed(&pass, 3).as_ref(), Ok(&expected), "{config}, seed {seed}");
        }
    }
    assert!(matches > 100, "{matches}");
}

fn setup(elements: &Elements, needs_windows: bool) -> Setup<'_> {
    let resources = Resources { memory: 1 << 30, simd: Simd::best() };
    Setup { elements, split: None, resources, needs_windows }
}

#[test]
fn crowded_classes_are_refused_and_not_cut_short() {
    let instance = generate("int-16x16-g3000", 0).unwrap();
    let elements = &Problem::new(&instance).elements;
    let pass = |shards| {
        setup(elements, false).classes(shards).unwrap().pass(Team::ALONE, &mut Ticker::unlimited())
    };
    assert_eq!(listed(&pass(1).unwrap(), 1), Err(Halt::TooLarge));
    assert!(matches!(pass(2), Err(Halt::TooLarge)));
}

#[test]
fn classes_serve_a_tolerance_wide_sums_and_lists_beyond_the_memory() {
    for config in ["real-23x23-e1e-13", "int-23x23-g1e25", "nomatch-38x38", "int-50x50-g1e30"] {
        let instance = generate(config, 0).unwrap();
        let elements = &Problem::new(&instance).elements;
        assert!(setup(elements, false).classes(1).is_some(), "{config}: {}", steps(elements));
    }
}

#[test]
fn a_match_that_the_first_windows_miss_is_found() {
    // The sums look dense enough for many matches, but only all elements together are one.
    let mut instance = generate("nomatch-15x15", 0).unwrap();
    let narrow = |units: &mut i128| *units = *units % 64 + 64 * (*units / 64 % 2000);
    instance.a.iter_mut().chain(&mut instance.b).for_each(narrow);
    instance.b.push(instance.a.iter().sum::<i128>() - instance.b.iter().sum::<i128>());
    let elements = &Problem::new(&instance).elements;
    assert!(expected_matches(&elements.terms, 0) > 300.0);
    let options = Options { solver: Solver::Search, ..Options::default() };
    let tried = exhaustive::search(setup(elements, true), 1.0 / 32.0, &Context::new(&options));
    assert_eq!(tried, Ok(None));

    assert_eq!(crate::solve(&instance, &options).unwrap().matches[0].a.len(), 15);
}

#[test]
fn passes_of_one_layout_have_the_same_slices_at_any_memory() {
    let mut behind_an_empty_pass = 0;
    for seed in 0..6 {
        // Repeated amounts make the lists of a half grow in uneven steps. Huge ones are the excess,
        // and leave no slices to most passes.
        let mut instance = generate("payments-15x15-g1e13", seed).unwrap();
        instance.b.extend_from_within(..1 + seed as usize % 2);
        instance.b.extend([-29, 35, 37, -44, 18].map(|amount| amount * 10i128.pow(15)));
        let elements = &Problem::new(&instance).elements;
        let mut seen: Vec<(String, Vec<String>)> = Vec::new();
        for memory in (128..260).step_by(9).map(|kibibytes| kibibytes << 10) {
            let resources = Resources { memory, simd: Simd::PORTABLE };
            let ticker = &mut Ticker::unlimited();
            let pass = by_window::pass(elements, None, resources, Team::ALONE, ticker).unwrap();
            let odometers = (1..).map_while(|number| pass.excess().at(number));
            let later: Vec<String> = odometers.map(|own| pass.with_excess(own).layout()).collect();
            for (_, earlier) in seen.iter().filter(|(layout, _)| *layout == pass.layout()) {
                assert!(*earlier == later, "seed {seed}, {memory} bytes");
                behind_an_empty_pass += usize::from(pass.slices().count == 0);
            }
            seen.push((pass.layout(), later));
        }
    }
    assert!(behind_an_empty_pass > 10, "{behind_an_empty_pass}");
}
