//! Rows that cancel, and why a row is left.

use ssmp::Side;
use ssmp::reconcile::clear;

use super::*;

#[test]
fn what_is_left_gets_a_hint_only_if_one_thing_is_in_the_way() {
    for (other, expected) in [
        (row(10, 50_012, ""), Some("off by 0.01, perhaps from rounding")),
        (row(10, 50_103, ""), Some("off by -0.90: two digits are swapped")),
        (row(10, 51_034, ""), Some("off by -10.21, perhaps a discount of 2%")),
        (row(10, 51_013, ""), Some("off by -10.00, perhaps a fee")),
        (row(10, 70_000, "INV-2041"), Some("off by -199.87, perhaps a part payment")),
        (row(9, 30_000, "INV-2041"), Some("off by 200.13, perhaps an overpayment")),
        (row(6, 50_013, ""), Some("outside the window: a is 4 days after b")),
        (row(10, -50_013, ""), Some("the same amount with the other sign")),
        (row(6, 50_012, ""), None),
        (row(10, 70_000, ""), None),
    ] {
        let report = within(3, &[row(10, 50_013, "for 2041")], &[other]);
        assert_eq!(report.near_misses.first().map(ToString::to_string).as_deref(), expected);
    }
}

#[test]
fn a_payment_that_names_two_invoices_is_no_overpayment_of_one() {
    let invoices = [row(8, 50_013, "INV-2041"), row(9, 30_029, "INV-2042")];
    assert_eq!(within(3, &[row(10, 80_000, "for 2041 and 2042")], &invoices).near_misses, []);
}

#[test]
fn an_equal_amount_gets_a_hint_up_to_the_window_and_a_week_beyond_it() {
    for (days, lag) in
        [0, 1, 9].into_iter().flat_map(|days| (1..=days + 7).map(move |more| (days, days + more)))
    {
        let report = within(days as u32, &[row(lag, 50_013, "")], &[row(0, 50_013, "")]);
        assert_eq!(report.near_misses.len(), 1, "{days} {lag}");
    }
}

#[test]
fn an_undated_row_of_one_list_counts_as_dated_like_its_neighbour_of_any_sign() {
    let list = [row(0, -777, ""), row(40, 10_037, ""), row(0, -10_037, "").with_date(None)];
    let report = clear(&list, &rules(|own| own.days = Some(3)), &Options::default()).unwrap();
    assert_eq!(report.matches[0].transactions.a, [1, 2]);
}

#[test]
fn swapped_digits_are_likelier_than_a_sum_that_happens_to_fit() {
    let books = [row(0, 73_614, "no. 5120"), row(0, 2700, "Stamps"), row(0, 41_999, "no. 5121")];
    let report = within(9, &[row(3, 76_314, "CHQ 005120")], &books);
    assert_ne!(match_of(&report, 0).trust, Trust::Confident);
    assert_eq!(report.near_misses[0].to_string(), "off by 27.00: two digits are swapped");
}

#[test]
fn a_void_cancels_the_entry_that_it_names_and_the_new_one_is_matched() {
    for_draws(1, |cents| {
        let texts = ["Bakery 7001", "Void 7001", "Bakery 7002"];
        let books = [0, 1, 2].map(|n| row(0, [-1, 1, -1][n] * cents[0], texts[n]));
        let report = within(5, &[row(2, -cents[0], "BAKERY")], &books);
        assert_confident(&report, 0, [2]);
        assert_eq!(report.cancelled[0].transactions.b, [0, 1]);
        assert!(report.unmatched(Side::B).is_empty());
    });
}

#[test]
fn opposite_amounts_of_different_parties_do_not_cancel() {
    let books = [row(0, -50_013, "Bakery"), row(2, 50_013, "Garage"), row(2, 777, "")];
    assert_eq!(within(5, &[row(2, 777, "")], &books).unmatched(Side::B), [0, 1]);
}

#[test]
fn a_payment_and_its_refund_are_two_pairs_if_both_lists_have_them() {
    let both = [row(0, 4513, ""), row(3, -4513, "")];
    let report = within(5, &both, &both);
    assert_eq!([report.matches.len(), report.cancelled.len()], [2, 0]);
}

#[test]
fn one_list_is_cleared_and_the_rest_stays_open() {
    for_draws(5, |cents| {
        let amounts = [cents[0], cents[1] + cents[2], 0, -cents[1], cents[3], -cents[0], -cents[2]];
        let list = amounts.map(|cents| row(0, cents, ""));
        let report = clear(&list, &Rules::default(), &Options::default()).unwrap();
        let groups = report.matches.iter().map(|found| &found.transactions.a[..]);
        assert_eq!(Vec::from_iter(groups), [&[0, 5][..], &[1, 3, 6]]);
        assert!(report.matches.iter().all(|found| found.difference == Amount::ZERO));
        assert_eq!([report.unmatched(Side::A), report.unmatched(Side::B)], [vec![2, 4], vec![]]);
    });
}
