//! What speaks against a match.

use super::*;

const NAMES: [&str; 12] = [
    "Apiary", "Bakery", "Cinema", "Dairy", "Florist", "Garage", "Hatter", "Joiner", "Kennel",
    "Laundry", "Miller", "Nursery",
];

/// Pairs on the same days. Each closure gives the columns of a row by its number.
fn pairs(cents: &[i64], columns: [&dyn Fn(usize) -> Vec<String>; 2]) -> Report {
    let [a, b] = columns.map(|columns| {
        Vec::from_iter(
            (0..cents.len()).map(|n| row(n as i32, cents[n], "").with_details(columns(n))),
        )
    });
    within(30, &a, &b)
}

/// Only the first pair is in doubt, for this reason.
#[track_caller]
fn assert_objection(report: &Report, reason: &str) {
    let first = match_of(report, 0);
    assert_ne!(first.trust, Trust::Confident, "{first:?}");
    let why = first.evidence.as_ref().unwrap().to_string();
    assert!(why.ends_with(reason), "{why}");
    (1..report.matches.len()).for_each(|n| assert_confident(report, n, [n]));
}

#[test]
fn any_column_that_differs_counts_where_all_other_pairs_agree_in_it() {
    let number = |n: usize| format!("no. {}", 500 + n);
    let firm = |n: usize| format!("{} Ltd", NAMES[n]);
    let side = |n: usize| ["B", "S"][n % 2].to_owned();
    let quantity = |n: usize| format!("{},000", 1 + n % 5);
    for_draws(11, |cents| {
        for column in [&number as &dyn Fn(usize) -> String, &firm, &side, &quantity] {
            let as_booked = |n| vec![column(n), format!("T{}", 70 + n / 2)];
            let but_once =
                |n| vec![format!("T{}", 70 + n / 2), column(if n == 0 { 11 } else { n })];
            let reason = format!("but {:?} differs from {:?}", column(0), column(11));
            assert_objection(&pairs(cents, [&as_booked, &but_once]), &reason);
        }
    });
}

#[test]
fn a_cell_differs_also_if_only_a_part_of_it_does() {
    let number = |n: usize| format!("INV 2024-{}", 310 + n);
    let short_number = |n: usize| format!("INV {:02}", 1 + n);
    let person = |n: usize| format!("{} {}", NAMES[n], NAMES[(n + 5) % 12]);
    let cases: [(&dyn Fn(usize) -> String, &str); 3] =
        [(&number, "INV 2023-310"), (&short_number, "INV 07"), (&person, "Dairy Garage")];
    for_draws(12, |cents| {
        for (column, other) in cases {
            let but_once = |n| vec![if n == 0 { other.into() } else { column(n) }];
            let reason = format!("but {:?} differs from {other:?}", column(0));
            assert_objection(&pairs(cents, [&|n| vec![column(n)], &but_once]), &reason);
        }
    });
}

#[test]
fn texts_that_go_together_need_not_be_spelt_alike() {
    for_draws(24, |cents| {
        let letter = |n: usize| vec![["B", "S"][n % 2].to_owned()];
        let word = |n: usize| vec![["Bought", "Sold"][n.max(1) % 2].to_owned()];
        assert_objection(&pairs(cents, [&letter, &word]), r#"but "B" differs from "Sold""#);
    });
}

#[test]
fn columns_that_never_or_only_often_agree_say_nothing_against_a_pair() {
    for_draws(24, |cents| {
        let number = |n: usize| vec![format!("R{}", 500 + n)];
        for step in [1, 3] {
            let other = |n: usize| number(if n.is_multiple_of(step) { 100 + n } else { n });
            let report = pairs(cents, [&number, &other]);
            (0..24).for_each(|n| assert_confident(&report, n, [n]));
        }
    });
}

#[test]
fn a_few_pairs_that_differ_do_not_cover_for_each_other() {
    for_draws(15, |cents| {
        let number = |n: usize| vec![format!("R{}", 500 + n)];
        let report = pairs(cents, [&number, &|n| number(if n < 3 { 100 + n } else { n })]);
        (0..3).for_each(|n| assert_eq!(match_of(&report, n).trust, Trust::Coincidence));
        (3..15).for_each(|n| assert_confident(&report, n, [n]));
    });
}

#[test]
fn a_number_that_only_two_rows_have_excuses_a_late_day_and_a_missing_name() {
    for_draws(12, |cents| {
        let text = |n: usize, name: &str| format!("{name} {}", 500 + n);
        let books = Vec::from_iter((0..12).map(|n| row(0, cents[n], &text(n, NAMES[n]))));
        let mut bank = books.clone();
        bank[0] = row(70, cents[0], &text(0, "Counter credit"));
        assert_confident(&within(90, &bank, &books), 0, [0]);
    });
}

#[test]
fn a_row_of_an_account_that_otherwise_never_matches_is_in_doubt() {
    for_draws(24, |cents| {
        let account = |n| if (1..15).contains(&n) { "Giro" } else { "Card" };
        let bank = Vec::from_iter((0..15).map(|n| row(n as i32, cents[n], "")));
        let books = (0..24).map(|n| row(n as i32 % 15, cents[n], "").with_details([account(n)]));
        let report = within(30, &bank, &Vec::from_iter(books));
        assert_objection(&report, "but hardly any other match has \"Card\"");
    });
}

#[test]
fn a_lag_that_is_far_too_long_or_the_wrong_way_round_is_in_doubt() {
    for_draws(16, |cents| {
        for odd_lag in [-20, 300] {
            let lag = |n: usize| if n == 0 { odd_lag } else { 1 + n as i32 % 3 };
            let bank = Vec::from_iter((0..16).map(|n| row(n as i32 + lag(n), cents[n], "")));
            let books = Vec::from_iter((0..16).map(|n| row(n as i32, cents[n], "")));
            let report = reconcile(&bank, &books, &Rules::default(), &Options::default()).unwrap();
            assert_objection(&report, "but hardly any other match has such dates");
        }
    });
}

#[test]
fn a_pair_is_in_doubt_if_it_names_another_row() {
    let a = [row(1, 50_013, "BAKERY INV-1001")];
    let b = [row(0, 50_013, "Garage INV-1002"), row(0, 51_213, "Bakery INV-1001")];
    assert_objection(&within(3, &a, &b), "but a number in its text names another row");
    assert_confident(&within(3, &a, &b[..1]), 0, [0]);
}

#[test]
fn recurring_prices_of_different_parties_are_never_confident() {
    // No amount is sure by itself, so the names must be learnt from the first choice.
    let due = |n: usize, name: &str| row(3 * n as i32, 4900, name);
    let mut bank = Vec::from_iter((0..60).map(|n| due(n, NAMES[n % 10])));
    let mut books = bank.clone();
    bank[30] = due(30, NAMES[10]);
    books[30] = due(30, NAMES[11]);
    let report = within(5, &bank, &books);
    assert_ne!(match_of(&report, 30).trust, Trust::Confident);
    assert_confident(&report, 29, [29]);
}
