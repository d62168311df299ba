//! What is refused, and with which cause.

use super::forms::{DATED_FORMS, UNDATED_FORMS};
use super::workbooks::workbook;
use super::*;
use crate::model::random::Random;

#[track_caller]
fn assert_refused(text: &str, kind: ReadErrorKind, cause: &str) {
    let hints = Hints { needs_dates: true, ..Hints::default() };
    let Err(error) = Statement::read(text.as_bytes(), &hints) else { panic!("read: {text:.80}") };
    let message = error.to_string();
    assert!(message.contains(cause), "{text:.80}: {message}");
    assert!(!message.contains("--"), "a flag is named: {message}");
    assert_eq!(error.kind(), kind, "{message}");
}

#[test]
fn doubts_are_refused_with_the_cause() {
    for (text, cause) in [
        ("x,1.50,7.10\ny,2.50,3.30\n", "column 2 (such as \"1.50\"), column 3 (such as \"7.10\")"),
        ("Net,TaxAmount,Total\n1.50,0.30,1.80\n", "column 2 \"TaxAmount\""),
        ("Amount,Type\n1,Direct Debit\n2,Debit Card\n3,Credit\n", "seems to give the sign"),
        ("Memo,Net amount,Other\na,#REF!,1.50\n", "column 2 \"Net amount\""),
        ("Net,Gross\n1.50,7.10\n", "column 1 \"Net\""),
        ("Amount\n\"1,234\"\n500\n", "1.234 with a decimal comma"),
        ("Date,Amount\n01/02/2024,5\n", "2024-01-02 with the month first"),
        ("Date,Balance\n2024-01-02,5\n", "no column is clearly the amount"),
        ("Type,Amount\ndebit,5\ncredit,5\ncheck,5\n", "known for \"check\""),
        ("Gross,Net,Balance\n10,9,9\n-2,-2,7\n-3,-3,4\n", "column 2 \"Net\""),
        ("Name,Amount\na,20\nb,35\nc,7\nTo pay,62\n", "may mark a total"),
        ("100,200,300\n", "may be the one amount 100200300"),
    ] {
        assert_refused(text, ReadErrorKind::Unclear, cause);
    }
}

#[test]
fn amounts_above_a_word_that_could_be_a_header_are_never_lost_in_silence() {
    for (text, expected) in [
        ("10.50\n20.25\n5\nTotal: 35.75\n", "10.50 20.25 5"),
        ("10\n20\nTotal\n5\n7\n", "10 20 5 7"),
        ("Rent\t10\nFood\t20\nTotal: 30\n", "10 20"),
    ] {
        assert_eq!(amounts(&read(text).unwrap()), parsed(expected), "{text}");
    }
    assert_read("2024\nAmount\n5\n25\n", &Hints::default(), "5 25");
    for text in [
        "Rent,10\nFood,20\nItem,Amount\nGas,5\nOil,25\n",
        "10\n20\nItem,Amount\nGas,5\nOil,25\n",
        "Rent,####\nGas,5\nOil,25\n",
    ] {
        assert_stops(text, ReadErrorKind::Unclear, "is above the header");
    }
    let hints = Hints { amount: Some(ColumnHint::Named("Amount".into())), ..Hints::default() };
    let statement = Statement::read(b"2024\n4711\nAmount\n5\n25\n", &hints).unwrap();
    assert_eq!(amounts(&statement), parsed("5 25"));
}

#[test]
fn the_numbers_of_rows_are_no_details() {
    for (header, is_detail) in
        [("row", false), ("#", false), ("Unnamed: 0", false), ("Batch", true)]
    {
        let statement = read(format!("{header},Amount\n7,1.50\n11,2.50\n")).unwrap();
        assert_eq!(statement.transactions[0].details().next().is_some(), is_detail, "{header}");
    }
}

#[test]
fn damage_is_refused_with_the_cause() {
    for (text, cause) in [
        ("Amount;x\n1.50;a\n2,50;b\n", "row 3, column 1 \"Amount\": \"2,50\" does not fit"),
        ("Date,Amount\n13/02/2024,5\n02/13/2024,5\n", "row 3"),
        ("Date,Amount\n2024-01-02,5\n2024-01-03,5\n2024-02-30,5\n", "\"2024-02-30\" is not a date"),
        (
            "Date,Amount\n2024-01-02,5\n2024-01-03,#REF!\n",
            "row 3, column 2 \"Amount\": \"#REF!\" is not an amount",
        ),
        ("Date,Text,Amount\n2024-01-02,a,5\n2024-01-03,b,1,234.50\n", "row 3: 4 cells"),
        ("Date,Amount,Text\n2024-01-02,5,\"a\n2024-01-03,6,b\n", "row 2: a quote is not closed"),
        ("Date,Text,Amount\n2024-01-02,a,5\n2024-01-03,b", "row 3 ends before"),
        ("Debit,Credit\n5,\nn/a 5,\n,7\n", "row 3, column 1 \"Debit\""),
        ("Debit,Credit\nunknown,\n,7\n", "row 2, column 1 \"Debit\""),
        ("Paid out,Paid in\n5,\n,7O\n", "row 3, column 2 \"Paid in\""),
        ("2024-01-02,x5,\n2024-01-03,,6\n", "row 1 is above the table"),
        ("12.5O\n13\n14\n", "row 1"),
        ("#N/A\n13\n14\n", "row 1 is above the table"),
        (
            "Invoices\n10.50\n20.25\nCredits\n-5\n",
            "row 4, column 1 \"Invoices\": \"Credits\" is not",
        ),
        ("Amount\n5\n", "dates are needed"),
        ("", "empty"),
    ] {
        assert_refused(text, ReadErrorKind::Malformed, cause);
    }
}

#[test]
fn other_formats_and_oversized_tables_are_refused() {
    assert_refused("\0\0\0\0", ReadErrorKind::Unsupported, "not text");
    assert_refused("%PDF-1.7", ReadErrorKind::Unsupported, "a PDF");
    let long_cell = format!("Amount,Text\n5,{}\n", "x".repeat(200_000));
    assert_refused(&long_cell, ReadErrorKind::TooLarge, "more than 128 KiB");
    assert_refused(&"1,".repeat(20_000), ReadErrorKind::TooLarge, "columns");
}

#[test]
fn arbitrary_bytes_never_panic() {
    let forms = DATED_FORMS.into_iter().chain(UNDATED_FORMS);
    let mut samples: Vec<Vec<u8>> = forms.map(Vec::from).collect();
    samples.push(workbook().save_to_buffer().unwrap());
    let mut random = Random::new(0);
    let mut readable = 0;
    for _ in 0..4000 {
        let mut bytes = samples[random.below(samples.len())].clone();
        for _ in 0..1 << random.below(6) {
            let place = random.below(bytes.len());
            let other = random.below(bytes.len());
            match random.below(3) {
                0 => bytes[place] = random.bits() as u8,
                1 => bytes.insert(place, bytes[other]),
                _ => bytes.swap(place, other),
            }
        }
        readable += usize::from(read(&bytes).is_ok());
    }
    assert!((200..3800).contains(&readable), "{readable}");
}
