//! What a table's columns and rows are read as.

use super::forms::WITH_OTHER_ROWS;
use super::*;

#[test]
fn ordinary_exports_are_read() {
    for (text, expected) in [
        ("Date,Original amount,Booked amount\n2026-03-14,-9.00,-8.10\n", "-8.10"),
        ("Date,Transaction amount,Billing amount\n2026-03-14,-9.00,-8.10\n", "-8.10"),
        ("Date,Amount (original),Net\n2026-03-14,-9.00,-8.10\n", "-8.10"),
        ("Memo,Amount\na,\"$2,000\"\n", "2000"),
        ("Date,Amount (total),Amount (fee)\n2026-03-14,- $25.00,$0.44\n", "-25"),
        ("Memo,Amount\na,\"\u{200f}1,200.50 د.إ.\u{200f}\"\nb,\u{61c}-7.25 ر.س\n", "1200.50 -7.25"),
        ("日付,金額\n２０２６／３／１４,－１２００．５０\n2026/3/15,٧٫٢٥\n", "-1200.50 7.25"),
    ] {
        assert_read(text, &Hints::default(), expected);
    }
}

#[test]
fn a_booked_amount_does_not_take_the_currency_of_the_original() {
    for (text, expected) in [
        ("Amount,Original amount,Original currency\n-8.10,-9.00,USD\n", ""),
        ("Amount,Currency,Billing amount\n-9.00,USD,-8.10\n", ""),
        ("Amount,Currency,Billing amount,Billing currency\n-9.00,USD,-8.10,GBP\n", "GBP"),
        ("Billing amount,Currency\n-8.10,GBP\n", "GBP"),
    ] {
        assert_eq!(read(text).unwrap().transactions[0].currency(), expected, "{text}");
    }
}

#[test]
fn a_datev_batch_takes_its_years_from_its_first_row() {
    let statement = read_with_dates(
        "EXTF;700;21;Buchungsstapel;13;;;;;;1;2;20250701;4;20250701;20260630\n\
         Umsatz (ohne Soll/Haben-Kz);Soll/Haben-Kennzeichen;WKZ Umsatz;Basis-Umsatz;Konto;\
         Belegdatum;Generalumkehr (GU)\n\
         12,50;S;EUR;1,00;1200;3112;0\n7,00;H;EUR;2,00;1200;201;0\n7,00;H;EUR;3,00;1200;0301;1\n",
    );
    assert_eq!(amounts(&statement), parsed("-12.50 7 -7"));
    assert_eq!(dates(&statement), ["2025-12-31", "2026-01-02", "2026-01-03"]);
    assert_eq!(statement.transactions[0].currency(), "EUR");
}

#[test]
fn the_dates_of_a_settlement_are_not_those_of_its_rows() {
    let statement = read_with_dates(
        "start-date,total-amount,amount,posted-date\n2026-03-01,9.00,,\n\
         ,,5.00,2026-03-14\n,,6.00,2026-03-15\n,,-2.00,2026-03-15\n",
    );
    assert_eq!(dates(&statement), ["2026-03-14", "2026-03-15", "2026-03-15"]);
}

#[test]
fn a_balance_may_show_the_order_of_the_dates() {
    for balance in ["31/03/2026,Closing balance,", ",Balance at 31/03/2026,"] {
        let statement = read_with_dates(&format!("Date,Memo,Amount\n01/03/2026,a,5\n{balance}9\n"));
        assert_eq!(dates(&statement), ["2026-03-01"]);
    }
}

#[test]
fn a_scale_multiplies_every_amount() {
    let scaled = |factor: &str| hints(|own| own.scale = factor.parse().ok());
    assert_read("1250\n-7\n", &scaled("0.01"), "12.50 -0.07");
    assert!(Statement::read(b"5", &scaled("0")).is_err());
}

#[test]
fn a_column_of_bare_signs_gives_the_currency() {
    let text = "Memo,Amount,Currency\nRent,5.10,€\n";
    let statement = Statement::read(text.as_bytes(), &Hints::default()).unwrap();
    assert_eq!(statement.transactions[0].currency(), "€");
}

#[test]
fn a_transaction_has_the_id_text_currency_and_keys_of_its_row() {
    let text = "Ref,Memo,Client,Currency,Amount\nA-1,Rent,North,EUR,5\nA-2,Fuel,South,,£7\n";
    let keys = vec![ColumnHint::Named("client".into()), ColumnHint::Absent];
    let statement = Statement::read(text.as_bytes(), &Hints { keys, ..Hints::default() }).unwrap();
    let rent = Transaction::new(5.into()).with_id("A-1").with_text("Rent").with_currency("EUR");
    let fuel = Transaction::new(7.into()).with_id("A-2").with_text("Fuel").with_currency("£");
    assert_eq!(
        statement.transactions,
        [rent.with_keys(["North", ""]).with_row(2), fuel.with_keys(["South", ""]).with_row(3)]
    );
}

#[test]
fn rows_are_numbered_as_in_the_file_and_none_goes_unlisted() {
    let statement = read(WITH_OTHER_ROWS).unwrap();
    assert_eq!(rows(&statement), [3, 6, 8]);
    let skipped: Vec<u32> = statement.skipped.iter().map(|skipped| skipped.row).collect();
    assert_eq!(skipped, [1, 2, 5, 7, 9, 10]);
}

#[test]
fn mixed_line_ends_give_each_row_its_own_number() {
    assert_eq!(rows(&read("1\r2\n3\r\r\n4\r\n\r\n6").unwrap()), [1, 2, 3, 4, 6]);
}

#[test]
fn a_plain_list_keeps_a_last_amount_that_equals_the_sum() {
    assert_eq!(amounts(&read("1\n2\n3\n").unwrap()), parsed("1 2 3"));
}

#[test]
fn look_alike_columns_signs_and_summaries_are_told_apart() {
    for (text, expected) in [
        ("Date,Amount In,Amount Out\n2026-03-14,5,\n2026-03-15,,7\n", "5 -7"),
        ("Date,Payment,Deposit\n2026-03-14,5,\n2026-03-15,,7\n", "-5 7"),
        ("Datum;Soll;Haben;Betrag\n14.03.2026;4210;1200;450,00\n", "450"),
        ("Debit Account,Credit Account,Transaction Amount EUR,Store\n4210,1200,4.50,7\n", "4.50"),
        ("Amount,Debit/Credit\n45,Debit\n200,Credit\n10,Debit\n-10,Debit\n", "-45 200 -10 10"),
        ("Amount,Card Type\n45,Debit\n200,Credit\n", "45 200"),
        ("Amount,Kind\n45,Expense\n200,Income\n", "-45 200"),
        ("45.00\n200.00 CR\n", "-45 200"),
        (
            "Date;Libellé;Montant\n13/03/2026;SOLDE AU 13/03/2026;500,00\n14/03/2026;x;5,00\n\
             15/03/2026;Kontostand;505,00\n",
            "5",
        ),
        (
            "Date,Text,Amount\n2026-03-15,Payment of previous balance,200\nNet movement,,200\n",
            "200",
        ),
        ("Id,Name,Amount\n3,B,5\n,B Total,5\n4,C,6\n,Gesamtergebnis,11\n", "5 6"),
        (
            "Date,Text,Amount\n2026-03-14,a,10\n2026-03-14,b,20\n,,30\n2026-03-15,c,11\n,,41\n",
            "10 20 11",
        ),
        (
            "Datum;Betrag;Soll;Haben\n14.03.2026;;-5,00;\n15.03.2026;;;7,00\n\
             Kontostand;;2,00;EUR\n",
            "-5 7",
        ),
    ] {
        assert_eq!(read(text).map(|statement| amounts(&statement)), Ok(parsed(expected)), "{text}");
    }
}

#[test]
fn a_dated_row_without_an_amount_is_pointed_out() {
    let statement = read("Date,Text,Amount\n2026-03-14,a,10\n2026-03-15,b,\n").unwrap();
    assert!(statement.warnings[0].to_string().ends_with("the first is row 3"));
}

#[test]
fn real_layouts_raise_no_needless_question() {
    for (text, expected) in [
        ("00123456;a;-5,00\n00123456;b;7,00\n", "-5 7"),
        ("4000123412341234,5.00\n4000123412341234,7.00\n", "5 7"),
        ("12345678,5.00\n12345678,7.00\n", "5 7"),
        ("1,5.00\n2,7.00\n3,1.00\n", "5 7 1"),
        ("-5.00,,a\n-7.00,1043,b\n", "-5 -7"),
        ("Betrag (EUR),Betrag (Fremdwährung)\n5,6\n", "5"),
        ("Date,Debit,Credit\n****,****,****\n2026-03-14,5,\n==========\n2026-03-15,,7\n", "-5 7"),
        ("When,How much\n-----,-----\n2026-03-14,5\n*****,*****\n", "5"),
        ("Date,Amount\n2026-03-14,5\nOpening balance,Debits\n45000.00,5\n", "5"),
        ("Memo,Amount\na,£5\nb,£6\nc,+ £7\n", "-5 -6 7"),
        ("Amount,\n5,\n6,\n7,CR\n", "-5 -6 7"),
        ("序号,借贷,交易金额,对方账号\n1,贷 Cr,5,66\n2,借 Dr,7,77\n", "5 -7"),
        ("日付,お支払金額,お預り金額\n2026/3/14,5,\n2026/3/15,,7\n", "-5 7"),
        ("Дата;Приход;Расход\n14.03.2026;5;\n15.03.2026;;7\n", "5 -7"),
    ] {
        assert_eq!(read(text).map(|statement| amounts(&statement)), Ok(parsed(expected)), "{text}");
    }
}

fn read_with_dates(text: &str) -> Statement {
    Statement::read(text.as_bytes(), &Hints { needs_dates: true, ..Hints::default() }).unwrap()
}

#[test]
fn a_pending_row_is_a_transaction_without_a_date() {
    for header in ["Date,Memo,Amount\n", "When,What,How much\n", "\n"] {
        let rows = "Pending,Total Energies,-5\nPENDING,b,-6\n04.03.2026,c,7\n";
        let statement = read_with_dates(&format!("{header}{rows}"));
        assert_eq!(amounts(&statement), parsed("-5 -6 7"));
        assert_eq!(dates(&statement), ["2026-03-04"]);
        assert_eq!(statement.warnings[0].to_string(), "no date in 2 transactions, from row 2 on");
    }
}

#[test]
fn a_column_of_unreadable_dates_is_not_dropped_in_silence() {
    assert_stops("Date,Amount\nsoon,5\n", ReadErrorKind::Malformed, "\"soon\" is not a date");
}

#[test]
fn rows_share_the_date_of_their_entry_or_day() {
    let journal = read_with_dates("Date,Debit,Credit\nBank,,\n2026-03-14,5,\n,,2\n,,3\n");
    assert_eq!(dates(&journal), ["2026-03-14"; 3]);
    assert_eq!(journal.warnings, []);
    let days = read_with_dates("Date,Amount\n2026-03-14,5\n,2\n2026-03-15,9\n,1\n");
    assert_eq!(dates(&days), ["2026-03-14", "2026-03-14", "2026-03-15", "2026-03-15"]);
}

#[test]
fn a_continuation_row_joins_the_text_above_it() {
    let text = "Date,Memo,Amount\n2026-03-14,Card,5\n,Bakery\n,Ref 7,\n2026-03-15,Fee,6\n\n,Bye,\n";
    let statement = read(text).unwrap();
    let texts: Vec<&str> = statement.transactions.iter().map(Transaction::text).collect();
    assert_eq!(texts, ["Card Bakery Ref 7", "Fee"]);
}
