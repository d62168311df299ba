//! One statement in many forms and encodings.

use super::*;

pub const WITH_OTHER_ROWS: &str = "Date,Memo,Amount\n\
    2024-03-01,Opening balance,500\n\
    2024-03-05,\"two\nlines\",1200.50 DR\n\
    ,continued,\n\
    2024-03-14,x,30 CR\n\
    Date,Memo,Amount\n\
    2024-03-20,y,7.25 DR\n\
    ,,-1177.75\n\
    End of report\n";
pub const WITH_DAY_COUNTS: &str =
    "Report\nWhen,What,How much\n45356,a,−1 200.5\n45365,b,30.000000000000004\n45371,c,-7.25\n";

/// Each of these, and of the undated ones, holds the same three transactions.
pub const DATED_FORMS: [&str; 11] = [
    "Date,Description,Amount\n\
     2024-03-05,Rent,-1200.50\n2024-03-14,Café,30\n2024-03-20,Total Energies,-7.25\n",
    "sep=;\r\nKontoauszug März\r\nSaldo;99,00\r\n\r\nBuchungstag;Text;Betrag (€);Saldo\r\n\
     05.03.24;Miete;-1.200,50;1,00\r\n14.03.24;Café;30,00;31,00\r\n20.03.24;x;7,25-;23,75\r\n\
     ;Summe;-1.177,75;\r\n",
    "Value date\tPosting date\tPaid out\tPaid in\tBalance\n\
     1/1/2020\t3/5/2024\t£1,200.50\t\t1\n\t\t\t\t\n\
     1/1/2020\t3/14/2024\t-\t£30.00\t31\n1/1/2020\t3/20/2024\t7.25\t\t23.75",
    "Date|Debit|Credit\r5 Mar 2024|-1200.50|0.00\r14 Mar 2024|0.00|30\r20 Mar 2024|-7.25|0.00\r",
    "20240305,rent,Af,\"1200,50\"\n20240314,cafe,Bij,\"30,00\",extra\n20240320,fuel,Af,\"7,25\"\n",
    "05/03/2024,DEBIT,\"($1,200.50)\"\n14/03/2024,DEBIT,$30\n20/03/2024,CREDIT,($7.25)\n",
    "2024-03-05,-1200.50,800.00\n2024-03-14,30.00,830.00\n2024-03-20,-7.25,822.75\n",
    WITH_OTHER_ROWS,
    WITH_DAY_COUNTS,
    "Date , Amount\n \"2024-03-05\" , \"-1200.50\"\n2024-03-14,=\"30\"\n2024-03-20,-7.25\n",
    "Date,Payee,Amount,VAT amount\n2024-03-05,a,-1200.50,1\n2024-03-14,Total,30,2\n\
     2024-03-20,c,-7.25,3\n2024-03-31,Total,-1177.75,6\n",
];
pub const UNDATED_FORMS: [&str; 3] = [
    "-1200.50\n30\n\n-7.25\n",
    "Beträge\n-1200,50\n30\n-7,25\nEnde der Liste\n",
    "Invoice,Total\n1001,-1200.50\n1002,30\n1003,-7.25\n,-1177.75\n",
];

fn in_every_encoding(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    let with_ascii_minus = text.replace('−', "-");
    let (legacy, ..) = encoding_rs::WINDOWS_1252.encode(&with_ascii_minus);
    [
        text.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        legacy.into_owned(),
    ]
}

#[test]
fn every_form_in_every_encoding_reads_the_same() {
    for form in DATED_FORMS.into_iter().chain(UNDATED_FORMS) {
        let mut hints = Hints::default();
        if form == WITH_DAY_COUNTS {
            hints.date = Some(ColumnHint::Named("When".into()));
        }
        for bytes in in_every_encoding(form) {
            let statement =
                Statement::read(&bytes, &hints).unwrap_or_else(|error| panic!("{form}: {error}"));
            assert_eq!(amounts(&statement), parsed("-1200.50 30 -7.25"), "{form}");
            if DATED_FORMS.contains(&form) {
                assert_eq!(dates(&statement), ["2024-03-05", "2024-03-14", "2024-03-20"], "{form}");
            } else {
                assert!(dates(&statement).is_empty(), "{form}");
            }
        }
    }
}

#[test]
fn legacy_encodings_are_told_apart() {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
    for (encoding, memo) in [
        (GBK, "十月份的办公室房租"),
        (SHIFT_JIS, "事務所の家賃の振込"),
        (WINDOWS_1251, "Оплата аренды за март"),
        (WINDOWS_1252, "£5 £6 £7 £8"),
        (WINDOWS_1252, "£ 5 or £ 6 (£)"),
        (WINDOWS_1252, "Größe"),
        (WINDOWS_1252, "Ærø på øl"),
        (WINDOWS_1252, "Peña Muñoz señal"),
        (WINDOWS_1252, "Transações, crème, pièce"),
    ] {
        let text = format!("Memo;Amount\n{memo};5\n");
        let statement = read(encoding.encode(&text).0).unwrap();
        assert_eq!(statement.transactions[0].text(), memo);
    }
}

#[test]
fn an_encoding_can_be_named() {
    let text = "Memo;Amount\nOpłata za usługę;5\n";
    let without_mark: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(&without_mark).unwrap_err().kind(), ReadErrorKind::Unsupported);
    let central = encoding_rs::WINDOWS_1250.encode(text).0.into_owned();
    for (bytes, name) in [(without_mark, "UTF-16LE"), (central, "cp1250")] {
        let statement = Statement::read(&bytes, &hints(|own| own.encoding = Some(name.into())));
        assert_eq!(statement.unwrap().transactions[0].text(), "Opłata za usługę");
    }
    let error = Statement::read(b"5", &hints(|own| own.encoding = Some("morse".into())));
    assert_eq!(error.unwrap_err().kind(), ReadErrorKind::Hints);
}
