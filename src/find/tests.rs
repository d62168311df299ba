//! `find` against brute force.

use num_bigint::BigUint;

use super::clusters::ClusterSearch;
use super::query::MOST_LISTED;
use super::question::Question;
use super::*;
use crate::kernel::counted_split::{PartSearch, Splitting};
use crate::kernel::counting::count_subsets;
use crate::kernel::k_sum::Visitor;
use crate::kernel::sum::{Term, Window, total};
use crate::model::limits::Flow;
use crate::model::random::Random;

fn query(target: i128, limit: usize) -> Query {
    Query { limit, ..Query::new(Amount::new(target, 0)) }
}

fn amounts(values: &[i128]) -> Vec<Amount> {
    values.iter().map(|&value| Amount::new(value, 0)).collect()
}

fn question_of(values: &[i128], query: &Query) -> Question {
    Items::new(&amounts(values), query).unwrap().question
}

fn find_in(values: &[i128], query: &Query) -> Answers {
    let options = Options { time_limit: Some(Duration::MAX), ..Options::default() };
    find(&amounts(values), query, &options).unwrap()
}

/// Each subset of an allowed size with its difference, fewest items first.
fn brute_force(values: &[i128], query: &Query) -> Vec<(Vec<usize>, i128)> {
    let subset = |mask: usize| (0..values.len()).filter(|item| mask >> item & 1 == 1).collect();
    let mut subsets: Vec<Vec<usize>> = (1..1 << values.len()).map(subset).collect();
    subsets.retain(|items| query.sizes().contains(&items.len()));
    subsets.sort_by(|x, y| (x.len(), x).cmp(&(y.len(), y)));
    let sum = |items: &[usize]| items.iter().map(|&item| values[item]).sum::<i128>();
    subsets.into_iter().map(|items| (items.clone(), sum(&items) - query.target.units())).collect()
}

/// In their order, but each combination of values once before any comes again.
fn combinations_first<'a>(values: &[i128], answers: &[&'a Vec<usize>]) -> Vec<&'a Vec<usize>> {
    let mut seen = std::collections::HashSet::new();
    let (firsts, others): (Vec<_>, Vec<_>) = answers.iter().copied().partition(|items| {
        let mut combination: Vec<i128> = items.iter().map(|&item| values[item]).collect();
        combination.sort_unstable();
        seen.insert(combination)
    });
    [firsts, others].concat()
}

/// The ascending values of each answer of a `size`, with equal ones merged, in order.
fn distinct_answers(values: &[i128], query: &Query, size: usize) -> Vec<Vec<i128>> {
    let mut answers = Vec::new();
    for (items, off) in brute_force(values, query) {
        if off.abs() <= query.epsilon.units() && items.len() == size {
            let mut answer: Vec<i128> = items.iter().map(|&item| values[item]).collect();
            answer.sort_unstable();
            answers.push(answer);
        }
    }
    answers.sort();
    answers.dedup();
    answers
}

/// The values of each subset that a `search` visits, in order.
fn visited(
    question: &Question,
    search: impl FnOnce(&mut Ticker, &mut Visitor) -> Flow,
) -> Vec<Vec<i128>> {
    let mut found = Vec::new();
    let ended = search(&mut Ticker::unlimited(), &mut |subset, _| {
        found.push(question.values_of(subset));
        Ok(())
    });
    assert_eq!(ended, Ok(()));
    found.sort();
    found
}

fn draw(random: &mut Random) -> (Vec<i128>, Query) {
    let range = [3, 30, 1000, 1 << 80][random.below(4)];
    let least = [0, -range][random.below(2)];
    let unit = [1, 1, 3, 100][random.below(4)];
    let mut values: Vec<i128> =
        (0..random.below(11)).map(|_| unit * random.between_wide(least, range)).collect();
    values.iter_mut().take(random.below(3)).for_each(|odd| *odd += random.between_wide(-9, 9));
    let planted: i128 = values.iter().filter(|_| random.below(2) == 0).sum();
    let query = Query {
        epsilon: Amount::new([0, 0, 2][random.below(3)], 0),
        min_size: [0, 1, 1, 3][random.below(4)],
        max_size: [Some(3), Some(5), None, None][random.below(4)],
        ..query(planted + [0, 0, 7, -1][random.below(4)], [0, 1, 3, MOST_LISTED][random.below(4)])
    };
    (values, query)
}

#[test]
fn lists_counts_needed_items_and_nearest_sums_equal_brute_force() {
    let mut random = Random::new(0);
    for _ in 0..3000 {
        let (values, query) = draw(&mut random);
        let found = find_in(&values, &query);
        let all = brute_force(&values, &query);
        let is_answer = |(_, off): &&(_, i128)| off.abs() <= query.epsilon.units();
        let answers: Vec<&Vec<usize>> = all.iter().filter(is_answer).map(|own| &own.0).collect();
        let context = format!("{values:?}, {}, {:?}", query.target, query.sizes());

        assert_eq!(found.count, Some(answers.len().to_string()), "{context}");
        let ending =
            if answers.len() <= query.limit { Ending::Complete } else { Ending::Truncated };
        assert_eq!(found.ending, ending, "{context}");
        let listed: Vec<&Vec<usize>> = found.subsets.iter().map(|subset| &subset.items).collect();
        let sizes = |lists: &[&Vec<usize>]| lists.iter().map(|own| own.len()).collect::<Vec<_>>();
        let mut different = combinations_first(&values, &answers);
        different.truncate(query.limit);
        assert_eq!(sizes(&listed), sizes(&different), "{context}");
        assert_eq!(combinations_first(&values, &listed), listed, "{context}");
        assert!(listed.iter().all(|items| answers.contains(items)), "{context}");
        assert!(listed.windows(2).all(|pair| pair[0] != pair[1]), "{context}");

        let is_needed = |item: &usize| answers.iter().all(|items| items.contains(item));
        let needed = (!answers.is_empty()).then(|| (0..values.len()).filter(is_needed).collect());
        assert_eq!(found.in_every_subset, needed, "{context}");

        let misses = || all.iter().map(|own| own.1).filter(|_| answers.is_empty());
        let nearest =
            [misses().filter(|&off| off < 0).max(), misses().filter(|&off| off > 0).min()];
        let offered = found.nearest.iter().map(|subset| subset.difference.units());
        assert!(!found.may_lack_nearest, "{context}");
        assert!(offered.eq(nearest.into_iter().flatten()), "{context}");
    }
}

#[test]
fn the_count_alone_equals_brute_force() {
    let mut random = Random::new(1);
    for _ in 0..3000 {
        let (values, query) = draw(&mut random);
        let terms: Vec<Term> = values.iter().map(|&value| Term { value, count: 1 }).collect();
        let window = Window::around(query.target.units(), query.epsilon.units());
        let ticker = &mut Ticker::unlimited();
        let count = count_subsets(&terms, window, query.sizes(), usize::MAX, ticker);
        let all = brute_force(&values, &query);
        let expected = all.iter().filter(|(_, off)| off.abs() <= query.epsilon.units()).count();
        assert_eq!(count, Ok(expected.into()), "{values:?}, {window:?}, {:?}", query.sizes());
    }
}

#[test]
fn the_searches_by_clusters_and_in_parts_alone_equal_brute_force() {
    let mut random = Random::new(4);
    let mut answers = 0;
    for _ in 0..2000 {
        let (values, query) = draw(&mut random);
        let question = question_of(&values, &query);
        let Question { terms, window, .. } = &question;
        let clusters = ClusterSearch::new(&question, &mut Ticker::unlimited()).unwrap();
        let splitting = [Splitting::InHalves, Splitting::ByCounting][random.below(2)];
        let parts = PartSearch { splitting, memory: usize::MAX };
        for size in (1..=values.len()).filter(|size| query.sizes().contains(size)) {
            let expected = distinct_answers(&values, &query, size);
            let context = format!("{values:?}, {window:?}, {size}");
            let found = visited(&question, |ticker, visit| clusters.for_each(size, ticker, visit));
            assert_eq!(found, expected, "{context}");
            let found = visited(&question, |ticker, visit| {
                parts.for_each(terms, size, *window, ticker, visit)
            });
            assert_eq!(found, expected, "{context}");
            answers += expected.len();
        }
    }
    assert!(answers > 1000, "{answers}");
}

#[test]
fn the_solver_finds_different_answers_among_prices_and_wide_amounts() {
    let mut random = Random::new(0);
    let prices: Vec<i128> = (0..150).map(|_| 100 * random.between_wide(1, 500) + 99).collect();
    let wide: Vec<i128> = (0..150).map(|_| random.between_wide(1, 1 << 40)).collect();
    for values in [prices, wide] {
        let target = values[..37].iter().sum();
        for up_to in [None, Some(Amount::new(target + 1, 0))] {
            let question = question_of(&values, &Query { up_to, ..query(target, 3) });
            let found = any_answers(&question, 3, [Duration::MAX; 2], &Options::default()).unwrap();
            assert!(found.len() == 3 && found.windows(2).all(|two| two[0].terms != two[1].terms));
            assert!(found.iter().all(|recipe| question.window.contains(total(&recipe.terms))));
        }
    }
    let even = question_of(&[2, 4, 6], &query(5, 1));
    assert!(any_answers(&even, 1, [Duration::MAX; 2], &Options::default()).is_none());
}

#[test]
fn the_nearest_sum_above_may_repeat_an_amount_as_often_as_the_least_size_needs() {
    let found = find_in(&[6, 7, 100], &Query { repeats: true, min_size: 5, ..query(10, 1) });
    assert_eq!(found.nearest[0].items, [0; 5]);
}

#[test]
fn ranges_and_repeats_equal_brute_force() {
    let mut random = Random::new(5);
    for _ in 0..1000 {
        let max_size = [None, Some(3)][random.below(2)];
        let least = if max_size.is_some() { -4 } else { 3 };
        let values: Vec<i128> =
            (0..1 + random.below(4)).map(|_| random.between_wide(least, 12)).collect();
        let low = random.between_wide(1, 15);
        let high = low + random.between_wide(0, 2);
        let up_to = Some(Amount::new(high, 0));
        let query =
            Query { up_to, max_size, repeats: true, ..query(low, [0, 1000][random.below(2)]) };

        let firsts = || (0..values.len()).filter(|&item| !values[..item].contains(&values[item]));
        let mut all: Vec<Vec<usize>> = vec![Vec::new()];
        for item in firsts() {
            let with_copies = |own: Vec<usize>| {
                (0..=max_size.unwrap_or(5) - own.len())
                    .map(move |n| [&own[..], &vec![item; n]].concat())
            };
            all = all.into_iter().flat_map(with_copies).collect();
        }
        all.retain(|items| (low..=high).contains(&items.iter().map(|&item| values[item]).sum()));
        all.sort_by(|x, y| (x.len(), x).cmp(&(y.len(), y)));
        let found = find_in(&values, &query);
        let context = format!("{values:?}, {query:?}");
        if query.limit > 0 {
            assert!(found.subsets.iter().map(|subset| &subset.items).eq(&all), "{context}");
        }
        if query.limit > 0 || max_size.is_none() {
            assert_eq!(found.count, Some(all.len().to_string()), "{context}");
        }
        let needed = firsts().filter(|item| all.iter().all(|items| items.contains(item)));
        assert_eq!(found.in_every_subset, (!all.is_empty()).then(|| needed.collect()), "{context}");
    }
}

/// The sum of the first answer, which must take few steps.
fn sum_found_soon(values: &[i128], target: i128) -> i128 {
    let question = question_of(values, &query(target, 1));
    let first = |ticker: &mut Ticker| search::first_answer(&question, &Options::default(), ticker);
    let found = Ticker::unlimited().within(1 << 26, first).unwrap().flatten().unwrap();
    total(&found.terms)
}

#[test]
fn long_answers_are_found_soon_among_amounts_of_about_one_size() {
    let mut random = Random::new(0);
    let values: Vec<i128> = (0..1000).map(|_| random.between_wide(90_000, 110_000)).collect();
    for target in [700_000, 1_000_000, 20_000_000, 90_000_000] {
        assert_eq!(sum_found_soon(&values, target), target);
    }
}

#[test]
fn long_answers_are_found_soon_among_amounts_in_clusters() {
    let mut random = Random::new(0);
    for centres in [&[5000, 120_000][..], &[-80_000, 2500, 31_000, 250_000]] {
        let near_a_centre =
            |_| centres[random.below(centres.len())] + random.between_wide(-2000, 2000);
        let values: Vec<i128> = (0..1000).map(near_a_centre).collect();
        for size in [10, 15, 20, 30, 100, 700] {
            let target = values[..size].iter().sum();
            assert_eq!(sum_found_soon(&values, target), target);
        }
    }
}

#[test]
fn sizes_are_ruled_out_where_each_cluster_is_on_a_grid_of_its_own() {
    let mut random = Random::new(0);
    let on_a_grid = |_| [5000, 120_000][random.below(2)] + 7 * random.between_wide(-300, 300);
    let values: Vec<i128> = (0..1000).map(on_a_grid).collect();
    for size in 30..40 {
        let target = values[..size].iter().sum();
        assert_eq!(sum_found_soon(&values, target), target);
    }
}

#[test]
fn a_count_may_have_any_number_of_digits() {
    let ways_to_halve = (1..=300u32).fold(BigUint::from(1u32), |ways, k| ways * (300 + k) / k);
    assert_eq!(find_in(&[5; 600], &query(1500, 2)).count, Some(ways_to_halve.to_string()));
}

#[test]
fn a_lone_long_answer_is_found_among_wide_amounts() {
    let mut random = Random::new(0);
    let values: Vec<i128> = (0..36).map(|_| random.between_wide(1, 1 << 55)).collect();
    let found = find_in(&values, &query(values[..18].iter().sum(), 10));
    assert_eq!(found.ending, Ending::Complete);
    assert_eq!(found.in_every_subset, Some(Vec::from_iter(0..18)));
}

#[test]
fn methods_that_take_short_turns_equal_brute_force() {
    let mut random = Random::new(2);
    for round in 0..200 {
        let values: Vec<i128> = (0..14).map(|_| random.between_wide(-3, 25)).collect();
        let planted = values.iter().filter(|_| random.below(4) > 0).sum();
        let query = Query { min_size: round % 13, ..query(planted, [1, 2, 3, 20, 500][round % 5]) };
        let all = brute_force(&values, &query);
        let answers: Vec<&Vec<usize>> =
            all.iter().filter(|own| own.1 == 0).map(|own| &own.0).collect();
        let items = Items::new(&amounts(&values), &query).unwrap();
        let question = &items.question;
        let options = Options::default();
        let mut search = Search::new(question, query.limit, &options);
        // Short turns are cut off, so that each method gets to go on from what another has left.
        search.take_turns(1 + random.below(4000) as u64, &mut Ticker::unlimited()).unwrap();
        let found = items.subsets(&search.found, query.limit);
        let expected = combinations_first(&values, &answers);
        let expected = expected.iter().take(query.limit).map(|items| items.len());
        assert!(found.iter().map(|subset| subset.items.len()).eq(expected), "{values:?}");
        assert!(found.iter().all(|subset| answers.contains(&&subset.items)), "{values:?}");
        assert!(found.windows(2).all(|pair| pair[0] != pair[1]), "{values:?}");
    }
}

#[test]
fn round_amounts_rule_out_odd_targets_and_sizes() {
    let mut random = Random::new(0);
    let mut values: Vec<i128> = (0..200).map(|_| 100 * random.between_wide(1, 5000)).collect();
    let found = find_in(&values, &query(5_000_067, 1));
    assert_eq!(found.count.as_deref(), Some("0"));
    assert!(found.nearest.iter().map(|subset| subset.difference.units()).eq([-67, 33]));

    values.push(67);
    let query = query(5_000_067, 1);
    let question = question_of(&values, &query);
    values.sort_unstable_by(|x, y| y.cmp(x));
    let fewest_round = (0..).find(|&size| values[..size].iter().sum::<i128>() >= 5_000_000);
    assert_eq!(Some(sizes::possible_sizes(&question)[0] - 1), fewest_round);
}

#[test]
fn only_amounts_that_nothing_makes_up_for_are_trimmed() {
    let kept_for = |target| {
        let trimmed = question_of(&[-8, 3, 18, 19], &query(target, 1)).trimmed();
        trimmed.terms.iter().map(|term| term.value).collect::<Vec<_>>()
    };
    assert_eq!(kept_for(10), [-8, 3, 18]);
    assert_eq!(kept_for(32), [-8, 3, 18, 19]);
    assert_eq!(kept_for(33), [3, 18, 19]);
}

#[test]
fn a_search_that_is_cut_short_claims_nothing() {
    let mut random = Random::new(0);
    let amounts: Vec<Amount> =
        (0..90).map(|_| Amount::new(random.between_wide(1, 1 << 99), 0)).collect();
    let options = Options { time_limit: Some(Duration::from_millis(20)), ..Options::default() };
    let found = find(&amounts, &query(20 << 99, 10), &options).unwrap();
    assert!(found.ending == Ending::Stopped && found.count.is_none());
    assert!(found.nearest.is_empty());
}
