//! Cases that are too large or too particular for the brute force in tests/library.rs.

use std::time::Duration;

use ssmp::reconcile::{Gap, Objective, Tolerance};

use super::*;

fn on_day(day: i32, amount: i64) -> Transaction {
    Transaction::new(amount.into()).with_date(date(day))
}

fn run(a: &[Transaction], b: &[Transaction], rules: Rules) -> Report {
    reconcile(a, b, &rules, &Options::default()).unwrap()
}

fn run_simplest(a: &[Transaction], b: &[Transaction], rules: Rules) -> Report {
    let mut rules = rules;
    rules.objective = Objective::Simplest;
    run(a, b, rules)
}

fn size(found: &JudgedMatch) -> usize {
    found.transactions.a.len() + found.transactions.b.len()
}

#[test]
fn thousands_of_equal_amounts_are_still_all_paired() {
    // The tens can use either amount of `b`, and the eights only the nines.
    let a = [vec![on_day(1, 10); 4000], vec![on_day(1, 8); 4000]].concat();
    let b = [vec![on_day(0, 11); 4000], vec![on_day(0, 9); 4000]].concat();
    let rules = rules(|own| {
        own.tolerance = Tolerance::Absolute(Amount::from(1));
        own.max_size = Some(2);
        own.days = Some(1);
    });
    assert_eq!(run(&a, &b, rules).matches.len(), 8000);
}

#[test]
fn the_shortest_and_closest_match_wins_and_an_alternative_is_flagged() {
    let far = [on_day(1, 40_017), on_day(1, 60_006)];
    let near = [on_day(8, 30_011), on_day(9, 70_012)];
    let longer = [on_day(9, 20_001), on_day(9, 25_002), on_day(9, 55_020)];
    let invoices = [&far[..], &near, &longer].concat();
    let report = run_simplest(&[on_day(9, 100_023)], &invoices, Rules::default());
    let [found] = &report.matches[..] else { panic!("expected one match") };
    assert_eq!(found.transactions.b, [2, 3]);
    assert!(found.ambiguous);
}

#[test]
fn the_chances_add_up_to_about_the_coincidences_among_unrelated_amounts() {
    const ROWS: usize = 6000;
    const ROWS_PER_DAY: usize = 30;
    let mut random = Random::new(3);
    let mut a = Vec::new();
    let mut b = Vec::new();
    for index in (0..ROWS).step_by(2) {
        let day = (index / ROWS_PER_DAY) as i32;
        b.push(on_day(day, random.between(1000, 40_000)));
        a.push(on_day(day, random.between(1000, 40_000)));
    }
    let report = run_simplest(
        &a,
        &b,
        rules(|own| {
            own.max_size = Some(3);
            own.days = Some(1);
        }),
    );
    let triples = report.matches.iter().filter(|found| size(found) == 3);
    let chances: Vec<f64> = triples.filter_map(|found| found.chance).collect();

    // Anchors with a higher chance are likelier to have a match, so their mean is a little high.
    let mean_chance = chances.iter().sum::<f64>() / chances.len() as f64;
    let expected_over_found = mean_chance * ROWS as f64 / chances.len() as f64;
    assert!((0.8..2.5).contains(&expected_over_found), "{expected_over_found}");
}

#[test]
fn repeated_amounts_all_get_their_shortest_matches() {
    for count in [3, 100, 2000] {
        let payments = vec![on_day(0, 9800); count];
        let invoices = vec![on_day(0, 4900); 2 * count];
        let report = run(&payments, &invoices, Rules::default());
        assert_eq!(report.not_covered, []);
        assert_eq!(report.matches.len(), count);
        assert!(report.matches.iter().all(|found| size(found) == 3 && found.ambiguous));
    }
}

#[test]
fn transactions_that_cancel_within_each_side_are_no_match() {
    let a = [on_day(0, 5510), on_day(0, -5510)];
    let b = [on_day(0, 2033), on_day(0, -2033)];
    let report = run(&a, &b, Rules::default());
    assert_eq!([report.matches.len(), report.cancelled.len()], [0, 2]);
}

#[test]
fn a_chance_is_estimated_also_where_near_misses_are_many_and_exact_ones_few() {
    let list = |amounts: &[i64]| -> Vec<Transaction> {
        amounts.iter().map(|&amount| on_day(0, amount)).collect()
    };
    let a = list(&[25, 22, 18]);
    let b = list(&[5, 16, 12, 11, 1, 9, 16, 7, 14, 4, 7, 9, 3, 14, 11, 3, 12, 14, 9, 15]);
    let report = run(&a, &b, Rules::default());
    assert_eq!(report.not_covered, []);
    assert_eq!(report.matches.len(), 3);
}

/// Payments of one to three invoices at few or many prices, some of which name their party.
fn draw_books(random: &mut Random) -> [Vec<Transaction>; 2] {
    let mut books = [Vec::new(), Vec::new()];
    let days = [1, 60][random.below(2)];
    for event in 0..120 {
        let day = event * days / 120;
        let party = ["Bakery", "Garage", "Dairy", "Florist", ""][random.below(5)];
        let mut cents = draw_cents([1, 1, 1, 2, 3][random.below(5)], random);
        cents[0] = [cents[0], cents[0], 4900, -cents[0]][random.below(4)];
        books[0].push(row(day + days / 30, cents.iter().sum(), party));
        books[1].extend(cents.iter().map(|&cents| row(day, cents, party)));
    }
    books.map(|rows| rows.into_iter().filter(|_| random.below(20) > 0).collect())
}

#[test]
fn swapping_the_lists_or_reversing_their_rows_changes_no_confident_match() {
    for seed in 0..6 {
        let books = draw_books(&mut Random::new(seed));
        let confident = |is_swapped: bool, is_reversed: [bool; 2]| {
            let place = |side: usize, at: usize| {
                if is_reversed[side] { books[side].len() - 1 - at } else { at }
            };
            let list = |side: usize| {
                Vec::from_iter(
                    (0..books[side].len()).map(|at| books[side][place(side, at)].clone()),
                )
            };
            let sides = if is_swapped { [1, 0] } else { [0, 1] };
            let report = run(&list(sides[0]), &list(sides[1]), rules(|own| own.max_size = Some(4)));
            let mut matches = Vec::new();
            for found in report.matches.into_iter().filter(|own| own.trust == Trust::Confident) {
                let given = sides.into_iter().zip([found.transactions.a, found.transactions.b]);
                let rows = given
                    .flat_map(|(side, own)| own.into_iter().map(move |at| (side, place(side, at))));
                matches.push(rows.collect::<std::collections::BTreeSet<_>>());
            }
            matches.sort();
            matches
        };
        let as_given = confident(false, [false; 2]);
        assert!(as_given.len() > 50, "seed {seed}");
        assert!(as_given == confident(true, [false; 2]), "seed {seed}");
        assert!(as_given == confident(false, [true, false]), "seed {seed}");
        assert!(as_given == confident(true, [true; 2]), "seed {seed}");
    }
}

#[test]
fn a_run_that_is_cut_short_still_has_its_pairs() {
    let amounts = (0..4000).map(|n| if n % 2 == 0 { 49 } else { 1000 + n });
    let list: Vec<Transaction> = amounts.map(|amount| on_day(0, amount)).collect();
    let mut options = Options::default();
    options.time_limit = Some(Duration::ZERO);
    let report = reconcile(&list, &list, &Rules::default(), &options).unwrap();
    assert_eq!(report.matches.len(), 4000);
    assert!(matches!(report.not_covered[..], [Gap::Stopped { .. }]));
}

#[test]
fn the_window_is_learnt_and_yet_a_far_pair_and_a_long_batch_are_found() {
    for_draws(48, |cents| {
        let list = |lag| Vec::from_iter((0..40).map(|n| row(5 * n as i32 + lag, cents[n], "")));
        let mut bank = list(2);
        let mut books = list(0);
        bank.extend([row(150, cents[40..47].iter().sum(), "BAKERY"), row(200, cents[47], "")]);
        books.extend((40..47).map(|n| row(20 * (n as i32 - 40), cents[n], "Bakery")));
        books.push(row(175, cents[47], ""));
        let report = run(&bank, &books, Rules::default());
        assert_eq!(report.days, Some(18));
        assert_confident(&report, 40, 40..47);
        assert_confident(&report, 41, [47]);
    });
}
