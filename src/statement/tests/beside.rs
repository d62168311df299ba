//! The other file settles what one leaves unclear, but only by a clear margin.

use super::{amounts, dates, parsed};
use crate::statement::{ColumnHint, Hints, ReadErrorKind, Statement, read_both};

/// The `unclear` file beside the `other`, on either side.
fn beside(unclear: &str, other: &str) -> Result<Statement, ReadErrorKind> {
    let hints = [Hints::default(), Hints::default()];
    let read = |files: [&str; 2]| read_both(files.map(str::as_bytes), &hints, Some(1));
    let as_first = read([unclear, other]).map(|[own, _]| own).map_err(|(_, error)| error.kind());
    let as_second = read([other, unclear]).map(|[_, own]| own.transactions).ok();
    assert_eq!(as_first.clone().map(|own| own.transactions).ok(), as_second);
    as_first
}

#[test]
fn the_order_of_dates_follows_the_other_file() {
    let unclear = "Date,Amount\n01/02/2026,5\n01/03/2026,6\n";
    let day_first = beside(unclear, "Date,Amount\n2026-03-02,-6\n").unwrap();
    assert_eq!(dates(&day_first), ["2026-02-01", "2026-03-01"]);
    assert!(
        day_first.reading.contains(&"the other file settles the order of day and month".into())
    );
    let month_first = beside(unclear, "Date,Amount\n2026-01-04,6\n").unwrap();
    assert_eq!(dates(&month_first), ["2026-01-02", "2026-01-03"]);
    for other in
        ["Date,Amount\n2026-03-02,7\n", "Date,Amount\n2026-03-02,6\n2026-01-02,5\n", unclear]
    {
        assert_eq!(beside(unclear, other).unwrap_err(), ReadErrorKind::Unclear, "{other}");
    }
}

#[test]
fn marks_and_signs_follow_the_other_file() {
    let with_transfer = "Type,Amount\nIncome,5\nExpense,6\nTransfer,7\n";
    for (unclear, other, expected) in [
        ("Amount\n1.200\n35\n", "1200\n", "1200 35"),
        ("Amount,Origin\n5,Debit\n6,Credit\n", "5\n6\n", "5 6"),
        ("Amount,Origin\n5,Debit\n6,Credit\n", "-5\n6\n", "-5 6"),
        ("Amount,Balance\n5,95\n20,75\n7,82\n3,79\n", "5\n-20\n", "5 -20 7 -3"),
        (with_transfer, "5\n-6\n-7\n", "5 -6 -7"),
        // This one writes every sign the other way round.
        (with_transfer, "-5\n6\n-7\n", "5 -6 7"),
    ] {
        assert_eq!(
            beside(unclear, other).map(|own| amounts(&own)),
            Ok(parsed(expected)),
            "{other}"
        );
    }
    assert_eq!(beside(with_transfer, "5\n7\n-7\n").unwrap_err(), ReadErrorKind::Unclear);
}

#[test]
fn what_is_left_of_an_amount_is_read_only_if_the_other_file_has_that_instead() {
    let sales = "Date,Amount,Fee,Net\n2026-03-02,20.00,0.60,19.40\n2026-03-02,31.00,0.93,30.07\n";
    let invoices = "Amount,Paid,Outstanding\n80.10,9.00,71.10\n95.30,50.00,45.30\n";
    let taxed = "Amount,VAT\n119.00,19.00\n238.00,38.00\n";
    let unsigned = "Amount,Net\n20.00,19.40\n-31.00,30.07\n";
    for (own, other, expected) in [
        (sales, "49.47\n", "19.40 30.07"),
        (sales, "51.00\n", "20.00 31.00"),
        (sales, "51.00\n49.47\n", "20.00 31.00"),
        (sales, "7.77\n", "20.00 31.00"),
        (invoices, "71.10\n45.30\n", "71.10 45.30"),
        (invoices, "45.30\n", "80.10 95.30"),
        (taxed, "57.00\n", "119.00 238.00"),
        (unsigned, "19.40\n30.07\n", "20.00 -31.00"),
        (invoices, "80.10\n95.30\n", "80.10 95.30"),
    ] {
        assert_eq!(amounts(&beside(own, other).unwrap()), parsed(expected), "{other}");
    }
}

#[test]
fn an_amount_has_the_currency_whose_header_is_like_its_own() {
    let file =
        "Order currency,Order amount,Local currency,Amount in local currency\nUSD,5.10,EUR,4.70\n";
    for (column, currency) in [("Order amount", "USD"), ("4", "EUR")] {
        let hints = Hints { amount: Some(ColumnHint::Named(column.into())), ..Hints::default() };
        let statement = Statement::read(file.as_bytes(), &hints).unwrap();
        assert_eq!(statement.transactions[0].currency(), currency);
    }
}
