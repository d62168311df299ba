//! Files as people save them: each is read right, or refused with its cause.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{Hints, Statement, date};
use crate::model::random::Random;

fn read_with(bytes: &[u8], hints: Hints) -> Result<Statement, String> {
    Statement::read(bytes, &Hints { side: "a", ..hints }).map_err(|error| format!("{error:#}"))
}

fn parsed(list: &str) -> Vec<crate::Amount> {
    list.split_whitespace().map(|amount| amount.parse().unwrap()).collect()
}

const FORMS: [&str; 14] = [
    "Date,Description,Amount\n2024-03-05,Rent,-1200.50\n2024-03-14,Café,30\n2024-03-20,Total Energies,-7.25\n",
    "sep=;\r\nKontoauszug März\r\nSaldo;99,00\r\n\r\nBuchungstag;Text;Betrag (€);Saldo\r\n05.03.24;Miete;-1.200,50;1,00\r\n14.03.24;Café;30,00;31,00\r\n\
     20.03.24;x;7,25-;23,75\r\n;Summe;-1.177,75;\r\n",
    "Value date\tPosting date\tPaid out\tPaid in\tBalance\n1/1/2020\t3/5/2024\t£1,200.50\t\t1\n\t\t\t\t\n1/1/2020\t3/14/2024\t-\t£30.00\t2\n1/1/2020\t3/20/2024\t7.25\t\t3",
    "Date|Debit|Credit\r5 Mar 2024|-1200.50|0.00\r14 Mar 2024|0.00|30\r20 Mar 2024|-7.25|0.00\r",
    "20240305,rent,Af,\"1200,50\"\n20240314,cafe,Bij,\"30,00\",extra\n20240320,fuel,Af,\"7,25\"\n",
    "05/03/2024,DEBIT,\"($1,200.50)\"\n14/03/2024,DEBIT,$30\n20/03/2024,CREDIT,($7.25)\n",
    "2024-03-05,-1200.50,800.00\n2024-03-14,30.00,830.00\n2024-03-20,-7.25,822.75\n",
    "Date,Memo,Amount\n2024-03-01,Opening balance,500\n2024-03-05,\"two\nlines\",1200.50 DR\n,continued,\n2024-03-14,x,30 CR\nDate,Memo,Amount\n2024-03-20,y,7.25 DR\n,,-1177.75\nEnd of report\n",
    "Report\nWhen,What,How much\n45356,a,−1 200.5\n45365,b,30.000000000000004\n45371,c,-7.25\n",
    "Date , Amount\n \"2024-03-05\" , \"-1200.50\"\n2024-03-14,=\"30\"\n2024-03-20,-7.25\n",
    "Date,Payee,Amount,VAT amount\n2024-03-05,a,-1200.50,1\n2024-03-14,Total,30,2\n2024-03-20,c,-7.25,3\n2024-03-31,Total,-1177.75,6\n",
    "-1200.50\n30\n\n-7.25\n",
    "Beträge\n-1200,50\n30\n-7,25\nEnde der Liste\n",
    "Invoice,Total\n1001,-1200.50\n1002,30\n1003,-7.25\n,-1177.75\n",
];

#[test]
fn every_form_in_every_encoding_reads_the_same() {
    for (number, form) in FORMS.iter().enumerate() {
        let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| {
            mark.encode_utf16().chain(form.encode_utf16()).flat_map(order).collect::<Vec<u8>>()
        };
        let legacy = encoding_rs::WINDOWS_1252.encode(&form.replace('−', "-")).0.into_owned();
        for bytes in [
            form.as_bytes().to_vec(),
            format!("\u{feff}{form}").into_bytes(),
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, ""),
            legacy,
        ] {
            let date = (number == 8).then(|| "When".into());
            let statement = read_with(&bytes, Hints { date, ..Hints::default() })
                .unwrap_or_else(|error| panic!("{form}: {error}"));
            assert_eq!(statement.amounts.clone(), parsed("-1200.50 30 -7.25"), "{form}");
            let days: Vec<_> =
                statement.days.iter().flatten().map(|&day| date::show(day)).collect();
            assert_eq!(
                days,
                ["2024-03-05", "2024-03-14", "2024-03-20"][..if number < 11 { 3 } else { 0 }],
                "{form}"
            );
        }
    }
}

#[test]
fn rows_are_numbered_as_in_the_file_and_none_goes_unlisted() {
    let statement = read_with(FORMS[7].as_bytes(), Hints::default()).unwrap();
    assert_eq!([0, 1, 2].map(|index| statement.row_number(index)), [3, 6, 8]);
    assert_eq!(
        statement.skipped.iter().map(|skipped| skipped.1).collect::<Vec<_>>(),
        [1, 2, 5, 7, 9, 10]
    );
}

#[test]
fn mixed_line_ends_give_each_row_its_own_number() {
    let statement = read_with(b"1\r2\n3\r\r\n4\r\n\r\n6", Hints::default()).unwrap();
    assert_eq!([0, 1, 2, 3, 4].map(|index| statement.row_number(index)), [1, 2, 3, 4, 6]);
}

#[test]
fn a_plain_list_keeps_a_last_amount_that_equals_the_sum() {
    assert_eq!(read_with(b"1\n2\n3\n", Hints::default()).unwrap().amounts, parsed("1 2 3"));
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
            "Date;Libellé;Montant\n13/03/2026;SOLDE AU 13/03/2026;500,00\n14/03/2026;x;5,00\n15/03/2026;Kontostand;505,00\n",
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
            "Datum;Betrag;Soll;Haben\n14.03.2026;;-5,00;\n15.03.2026;;;7,00\nKontostand;;2,00;EUR\n",
            "-5 7",
        ),
    ] {
        assert_eq!(
            read_with(text.as_bytes(), Hints::default()).map(|statement| statement.amounts),
            Ok(parsed(expected)),
            "{text}"
        );
    }
}

#[test]
fn a_row_that_is_left_out_in_doubt_gets_a_warning() {
    for row in [",Total Energies,-60", "2026-03-15,pending,"] {
        let statement = read_with(
            format!("Date,Text,Amount\n2026-03-14,a,10\n{row}\n").as_bytes(),
            Hints::default(),
        )
        .unwrap();
        assert!(statement.warnings[0].ends_with("the first is row 3"), "{row}");
    }
}

#[test]
fn doubts_and_damage_are_refused_with_the_cause() {
    for (text, cause) in [
        (
            "x,1.50,7.10\ny,2.50,3.30\n",
            "column 2 (such as \"1.50\"), column 3 (such as \"7.10\"); name it with --a-amount",
        ),
        ("Net,TaxAmount,Total\n1.50,0.30,1.80\n", "column 2 \"TaxAmount\""),
        ("Amount,Type\n1,Direct Debit\n2,Debit Card\n3,Credit\n", "seems to give the sign"),
        ("Net,Gross\n1.50,7.10\n", "column 1 \"Net\""),
        ("Amount\n\"1,234\"\n500\n", "--a-decimal-mark comma"),
        ("Amount;x\n1.50;a\n2,50;b\n", "row 3, column 1 \"Amount\": \"2,50\" does not fit"),
        ("Date,Amount\n01/02/2024,5\n", "2024-01-02 with --a-date-order mdy"),
        ("Date,Amount\n13/02/2024,5\n02/13/2024,5\n", "row 3"),
        ("Date,Amount\n2024-01-02,5\n2024-01-03,5\n2024-02-30,5\n", "\"2024-02-30\" is not a date"),
        (
            "Date,Amount\n2024-01-02,5\n2024-01-03,#REF!\n",
            "row 3, column 2 \"Amount\": \"#REF!\" is not an amount",
        ),
        ("Date,Text,Amount\n2024-01-02,a,5\n2024-01-03,b,1,234.50\n", "row 3: 4 cells"),
        ("Date,Amount,Text\n2024-01-02,5,\"a\n2024-01-03,6,b\n", "row 2: a quote is not closed"),
        ("Date,Text,Amount\n2024-01-02,a,5\n2024-01-03,b", "row 3 ends before"),
        ("Date,Balance\n2024-01-02,5\n", "no column is clearly the amount"),
        (
            "Date,Type,Amount\n2024-01-02,debit,5\n2024-01-02,credit,5\n2024-01-02,check,5\n",
            "--a-sign none",
        ),
        ("12.5O\n13\n14\n", "row 1"),
        ("Amount\n5\n", "--days needs dates"),
        ("", "empty"),
        ("\0\0\0\0", "not text"),
        (&format!("Amount,Text\n5,{}\n", "x".repeat(200_000)), "more than 128 KiB"),
        (&"1,".repeat(20_000), "columns"),
    ] {
        let message = read_with(text.as_bytes(), Hints { needs_dates: true, ..Hints::default() })
            .err()
            .unwrap_or_else(|| panic!("read: {text}"));
        assert!(message.contains(cause), "{text:.80}: {message}");
    }
}

fn workbook(second_sheet: bool) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 1, "Statement").unwrap().write_row(2, 1, ["Date", "Amount"]).unwrap();
    for (row, amount) in [(3, 1.234), (4, 0.1 + 0.2)] {
        sheet
            .write_with_format(
                row,
                1,
                ExcelDateTime::from_ymd(2024, 3, 5).unwrap(),
                &Format::new().set_num_format("dd/mm/yyyy"),
            )
            .unwrap();
        sheet.write(row, 2, amount).unwrap();
    }
    sheet.write_row(5, 1, ["2024-03-06", "7,50"]).unwrap();
    if second_sheet {
        workbook.add_worksheet().write(1_000_000, 16_000, 9).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_keeps_its_numbers_and_dates() {
    let statement = read_with(&workbook(false), Hints::default()).unwrap();
    assert_eq!((statement.amounts.clone(), statement.row_number(0)), (parsed("1.234 0.3 7.5"), 4));
    assert_eq!(statement.days[0].map(date::show).unwrap(), "2024-03-05");
    assert!(read_with(&workbook(true), Hints::default()).err().unwrap().contains("--a-sheet"));
    assert_eq!(
        read_with(&workbook(true), Hints { sheet: Some("2".into()), ..Hints::default() })
            .unwrap()
            .amounts,
        parsed("9")
    );
}

#[test]
fn a_workbook_that_would_expand_too_far_is_refused() {
    let mut bytes = workbook(false);
    let directory = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    for (stated, cause) in [(u32::MAX - 1, "limit of 1 GiB"), (10, "not a usable xlsx")] {
        bytes[directory + 24..][..4].copy_from_slice(&stated.to_le_bytes());
        assert!(read_with(&bytes, Hints::default()).err().unwrap().contains(cause));
    }
}

#[test]
fn arbitrary_bytes_never_panic() {
    let (mut random, mut read) = (Random::new(0), 0);
    let samples: Vec<Vec<u8>> =
        FORMS.iter().map(|form| form.as_bytes().to_vec()).chain([workbook(false)]).collect();
    for _ in 0..4000 {
        let mut bytes = samples[random.below(samples.len())].clone();
        for _ in 0..1 << random.below(6) {
            let (place, other) = (random.below(bytes.len()), random.below(bytes.len()));
            match random.below(3) {
                0 => bytes[place] = random.bits() as u8,
                1 => bytes.insert(place, bytes[other]),
                _ => bytes.swap(place, other),
            }
        }
        read += usize::from(
            read_with(&bytes, Hints::default())
                .is_ok_and(|statement| statement.amounts.len() == statement.days.len()),
        );
    }
    assert!((200..3800).contains(&read), "{read}");
}
