//! `reconcile` on small books with one likeliest explanation, each drawn with many amounts.

mod against;
mod large;
mod left;

use ssmp::internal::random::Random;
use ssmp::reconcile::{Date, JudgedMatch, Report, Rules, Transaction, Trust, reconcile};
use ssmp::{Amount, Options};

const DRAWS: u64 = 20;

fn date(day: i32) -> Option<Date> {
    let date = jiff::civil::date(2001, 1, 1) + jiff::ToSpan::days(day);
    Date::new(date.year().into(), date.month() as u32, date.day() as u32)
}

fn row(day: i32, cents: i64, text: &str) -> Transaction {
    let amount = Amount::new(cents.into(), 2);
    Transaction::new(amount).with_date(date(day)).with_text(text)
}

/// Amounts that are not round.
fn draw_cents(count: usize, random: &mut Random) -> Vec<i64> {
    (0..count).map(|_| 10 * random.between(500, 90_000) + random.between(1, 9)).collect()
}

fn for_draws(count: usize, check: impl Fn(&[i64])) {
    (0..DRAWS).for_each(|seed| check(&draw_cents(count, &mut Random::new(seed))));
}

fn rules(set_up: impl FnOnce(&mut Rules)) -> Rules {
    let mut rules = Rules::default();
    set_up(&mut rules);
    rules
}

fn within(days: u32, a: &[Transaction], b: &[Transaction]) -> Report {
    let rules = rules(|own| {
        own.days = Some(days);
        own.as_written = true;
    });
    reconcile(a, b, &rules, &Options::default()).unwrap()
}

#[track_caller]
fn match_of(report: &Report, a: usize) -> &JudgedMatch {
    report.matches.iter().find(|found| found.transactions.a.contains(&a)).unwrap()
}

#[track_caller]
fn assert_confident(report: &Report, a: usize, b: impl IntoIterator<Item = usize>) {
    let found = match_of(report, a);
    assert_eq!(found.transactions.b, Vec::from_iter(b), "{found:?}");
    assert_eq!(found.trust, Trust::Confident, "{found:?}");
}

#[test]
fn a_chance_pair_does_not_break_a_split_that_the_texts_support() {
    for_draws(2, |cents| {
        let a = [row(0, cents[0] + cents[1], "Bakery"), row(1, cents[1], "Garage")];
        let b = [row(0, cents[0], "Bakery bread"), row(0, cents[1], "Bakery cakes")];
        assert_eq!(match_of(&within(3, &a, &b), 0).transactions.b, [0, 1]);
    });
}

#[test]
fn two_pairs_on_their_day_beat_three_that_are_a_week_off() {
    let weekly = |days: [i32; 3]| days.map(|day| row(day, 4513, "Cleaning"));
    let report = within(7, &weekly([7, 14, 21]), &weekly([0, 7, 14]));
    assert_eq!(match_of(&report, 0).transactions.b, [1]);
    assert_eq!(match_of(&report, 1).transactions.b, [2]);
}

#[test]
fn a_number_in_the_text_tells_equal_amounts_apart_however_many_they_are() {
    for count in [3, 1000] {
        let a = (0..count).rev().map(|n| row(4, 2999, &format!("thanks inv{:07}", 100 + n)));
        let b = (0..count).map(|n| row(0, 2999, "").with_id(format!("INV-{}", 100 + n)));
        let report = within(9, &Vec::from_iter(a), &Vec::from_iter(b));
        (0..count).for_each(|a| assert_confident(&report, a, [count - 1 - a]));
        let why = match_of(&report, count - 1).evidence.as_ref().unwrap().to_string();
        assert!(why.starts_with("one to one; a is 4 days after b; both say"), "{why}");
        assert!(why.contains("\"100\""), "{why}");
    }
}

#[test]
fn equal_amounts_that_nothing_tells_apart_show_their_rivals() {
    let report = within(3, &[row(1, 4513, "")], &[row(0, 4513, ""), row(0, 4513, "")]);
    let found = match_of(&report, 0);
    assert_eq!(found.trust, Trust::Ambiguous);
    assert_eq!(found.rivals.len(), 1);
    assert_ne!(found.rivals[0], found.transactions);
    assert!(found.evidence.as_ref().unwrap().probability <= 0.5);
}

#[test]
fn the_usual_lag_is_learnt_in_either_direction() {
    for_draws(40, |cents| {
        let list = |lag| (0..40).map(move |n| row(n as i32 + lag, cents[n], ""));
        let late: Vec<Transaction> = list(5).collect();
        // The last amount is there twice: at the usual lag, and on the very day.
        let early: Vec<Transaction> = list(0).chain([row(44, cents[39], "")]).collect();
        assert_eq!(match_of(&within(9, &late, &early), 39).transactions.b, [39]);
        assert_eq!(match_of(&within(9, &early, &late), 39).transactions.b, [39]);
    });
}

#[test]
fn whole_days_of_any_size_are_found_also_with_sales_left_out_and_newest_first() {
    for_draws(150, |cents| {
        let sales: Vec<Transaction> =
            cents.iter().zip(0..).map(|(&cents, n)| row(n / 50, cents, "")).collect();
        let total = |day: usize| cents[50 * day..][..50].iter().sum::<i64>();
        let payouts = [row(2, total(0), ""), row(3, total(1) - cents[60], "")];
        let report = within(4, &payouts, &sales);
        assert_confident(&report, 0, 0..50);
        assert_eq!(match_of(&report, 1).transactions.b.len(), 49);

        let newest_first: Vec<Transaction> = sales.into_iter().rev().collect();
        let across_days = [row(3, cents[30..70].iter().sum(), "")];
        assert_eq!(match_of(&within(4, &across_days, &newest_first), 0).transactions.b.len(), 40);
    });
}

#[test]
fn a_run_within_a_party_needs_the_party_on_one_side_only() {
    for_draws(60, |cents| {
        let party = |n: usize| ["Bakery", "Garage", "Dairy"][n % 3];
        let invoices = (0..60).map(|n| row(n as i32, cents[n], "").with_details([party(n)]));
        let invoices: Vec<Transaction> = invoices.collect();
        let run = || (9..48).step_by(3);
        let payment = |text| [row(50, run().map(|n| cents[n]).sum(), text)];
        assert_confident(&within(60, &payment("TRANSFER BAKERY"), &invoices), 0, run());
        let unnamed = within(60, &payment("TRANSFER"), &invoices);
        assert_confident(&unnamed, 0, run());
        let why = unnamed.matches[0].evidence.as_ref().unwrap().to_string();
        assert!(why.contains("13 open rows of \"Bakery\""), "{why}");

        let kept = || run().filter(|&n| n != 18 && n != 30);
        let with_gaps = [row(50, kept().map(|n| cents[n]).sum(), "BAKERY")];
        assert!(
            match_of(&within(60, &with_gaps, &invoices), 0)
                .transactions
                .b
                .iter()
                .copied()
                .eq(kept())
        );
    });
}

#[test]
fn a_named_invoice_less_an_unnamed_fee_is_found_among_many_rows() {
    for_draws(200, |cents| {
        let others = cents[1..].iter().zip([1, -1].into_iter().cycle());
        let mut ledger = vec![row(0, 90_000 + cents[0], "Bakery")];
        ledger.extend(others.map(|(cents, sign)| row(0, sign * cents, "")));
        ledger.push(row(0, -1234, "Charges"));
        let report = within(3, &[row(1, 90_000 + cents[0] - 1234, "BAKERY")], &ledger);
        assert_confident(&report, 0, [0, 200]);
    });
}

#[test]
fn a_batch_is_found_at_any_magnitude() {
    for_draws(12, |cents| {
        for factor in [1, 10i128.pow(11) + 1, 10i128.pow(13) + 1, 10i128.pow(27) + 1] {
            let scaled = |cents: i64| {
                let amount = Amount::new(factor * i128::from(cents), 2);
                Transaction::new(amount).with_date(date(0))
            };
            let payment = scaled(cents[1..11].iter().sum::<i64>() - cents[4]);
            let invoices: Vec<Transaction> = cents.iter().copied().map(scaled).collect();
            let report = within(3, &[payment], &invoices);
            assert_eq!(match_of(&report, 0).transactions.b, [1, 2, 3, 5, 6, 7, 8, 9, 10]);
        }
    });
}

#[test]
fn a_largest_size_caps_batches_too() {
    let cents = draw_cents(9, &mut Random::new(0));
    let invoices: Vec<Transaction> = cents.iter().map(|&cents| row(0, cents, "")).collect();
    for (max_size, matches) in [(9, 0), (10, 1)] {
        let rules = rules(|own| own.max_size = Some(max_size));
        let payment = [row(0, cents.iter().sum(), "")];
        let report = reconcile(&payment, &invoices, &rules, &Options::default()).unwrap();
        assert_eq!(report.matches.len(), matches);
    }
}

#[test]
fn a_batch_takes_the_one_of_two_equal_invoices_that_is_not_weeks_after_its_payment() {
    for_draws(43, |cents| {
        let paid = |lag| (0..40).map(move |n| row(n as i32 * 2 + lag, cents[n], ""));
        let [rent, first, second] = [cents[40], cents[41], cents[42]];
        let invoices = [(10, rent), (10, first), (70, rent), (70, second)];
        let payments = [(12, rent + first), (72, rent + second)];
        let undescribed = |(day, cents)| row(day, cents, "");
        let a = Vec::from_iter(payments.map(undescribed).into_iter().chain(paid(2)));
        let b = Vec::from_iter(invoices.map(undescribed).into_iter().chain(paid(0)));
        let report = within(90, &a, &b);
        assert_confident(&report, 0, [0, 1]);
        assert_confident(&report, 1, [2, 3]);
    });
}

#[test]
fn an_invoice_and_its_own_credit_note_stay_out_of_a_batch() {
    let cents = [10_011, 7013, -7013, 20_023, 30_047];
    let report = within(3, &[row(1, 60_081, "")], &cents.map(|cents| row(0, cents, "")));
    assert_confident(&report, 0, [0, 3, 4]);
}

#[test]
fn unrelated_lists_give_no_confident_group_and_the_same_answer_on_any_threads() {
    let mut random = Random::new(1);
    let [a, b]: [Vec<Transaction>; 2] = std::array::from_fn(|_| {
        (0..1500).map(|n| row(n / 5, random.between(1000, 40_000), "")).collect()
    });
    let rules = rules(|own| {
        own.days = Some(2);
        own.max_size = Some(4);
    });
    let [alone, together] = [1, 3].map(|threads| {
        let mut options = Options::default();
        options.threads = Some(threads);
        reconcile(&a, &b, &rules, &options).unwrap().matches
    });
    assert_eq!(alone, together);
    let groups =
        || alone.iter().filter(|found| found.transactions.a.len() + found.transactions.b.len() > 2);
    assert!(groups().count() > 10);
    assert!(groups().all(|found| found.trust != Trust::Confident));
}

#[test]
fn currencies_match_however_they_are_written_and_never_across() {
    let in_currency = |currency: &str| [row(0, 4513, "").with_currency(currency)];
    for (a, b) in [("€", "eur"), ("$", "CAD"), ("", "CHF"), ("kr.", "DKK")] {
        let report = within(0, &in_currency(a), &in_currency(b));
        assert_eq!((report.matches.len(), report.warnings.len()), (1, 0), "{a} {b}");
    }
    let report = within(0, &in_currency("$"), &in_currency("€"));
    assert_eq!(report.matches, []);
    assert_eq!(
        report.warnings[0].to_string(),
        "the currencies \"$\", \"EUR\" never match each other"
    );
    assert_eq!(report.near_misses[0].to_string(), "the same amount in another currency");
}

#[test]
fn a_pending_transaction_counts_as_dated_like_its_neighbour() {
    let a = [row(0, 4513, "").with_date(None), row(20, 1017, "")];
    let report = within(2, &a, &[row(1, 4513, ""), row(19, 4513, "")]);
    assert_eq!(match_of(&report, 0).transactions.b, [1]);
}

#[test]
fn a_day_of_sales_with_a_fee_each_is_one_payout() {
    for_draws(30, |cents| {
        let with_fee = |&cents: &i64| [row(0, cents, "Sale"), row(0, -cents / 50, "Fee")];
        let ledger: Vec<Transaction> = cents.iter().flat_map(with_fee).collect();
        let net = cents.iter().map(|cents| cents - cents / 50).sum();
        assert_confident(&within(3, &[row(2, net, "Payout")], &ledger), 0, 0..60);
    });
}

#[test]
fn equal_dues_go_to_their_own_members_without_a_window() {
    let dues = |order: fn(usize) -> usize| -> Vec<Transaction> {
        (0..360)
            .map(|n| row(n as i32 / 30 * 30, 2500, &format!("M{}", 10 + order(n % 30))))
            .collect()
    };
    let [a, b] = [dues(|member| member), dues(|member| 29 - member)];
    let report = reconcile(&a, &b, &Rules::default(), &Options::default()).unwrap();
    assert_eq!(report.matches.len(), 360);
    for found in report.matches {
        assert_eq!(a[found.transactions.a[0]], b[found.transactions.b[0]]);
    }
}

#[test]
fn a_reason_claims_no_more_of_a_word_than_is_shared() {
    let report = within(0, &[row(0, 4513, "Transport")], &[row(0, 4513, "Transplants")]);
    assert!(report.matches[0].evidence.as_ref().unwrap().to_string().ends_with("\"Transp…\""));
}
