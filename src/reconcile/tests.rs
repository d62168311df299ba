//! Cases that are too large or too particular for the brute force in tests/library.rs.

use super::{Date, JudgedMatch, Objective, Report, Rules, Tolerance, Transaction, reconcile};
use crate::model::amount::Amount;
use crate::model::random::Random;
use crate::solver::options::Options;

fn on_day(day: i32, amount: i64) -> Transaction {
    Transaction::new(amount.into()).with_date(Date::from_days_since_1970(day))
}

fn run(a: &[Transaction], b: &[Transaction], rules: Rules) -> Report {
    reconcile(a, b, &rules, &Options::default()).unwrap()
}

fn run_simplest(a: &[Transaction], b: &[Transaction], rules: Rules) -> Report {
    run(a, b, Rules { objective: Objective::Simplest, ..rules })
}

fn size(found: &JudgedMatch) -> usize {
    found.transactions.a.len() + found.transactions.b.len()
}

#[test]
fn thousands_of_equal_amounts_are_still_all_paired() {
    // The tens can use either amount of `b`, and the eights only the nines.
    let a = [vec![on_day(1, 10); 4000], vec![on_day(1, 8); 4000]].concat();
    let b = [vec![on_day(0, 11); 4000], vec![on_day(0, 9); 4000]].concat();
    let rules = Rules {
        tolerance: Tolerance::Absolute(Amount::from(1)),
        max_size: Some(2),
        days: Some(1),
        ..Rules::default()
    };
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
    let report =
        run_simplest(&a, &b, Rules { max_size: Some(3), days: Some(1), ..Rules::default() });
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
    assert_eq!(run(&a, &b, Rules::default()).matches, []);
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
