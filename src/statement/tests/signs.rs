//! A sign comes from evidence, or the file is refused.

use super::{assert_read, assert_stops, hints};
use crate::statement::ReadErrorKind::Unclear;
use crate::statement::{ColumnHint, Hints};

#[test]
fn words_give_the_signs_that_they_leave_no_doubt_of() {
    for (text, expected) in [
        ("Kind,Amount\nSale,5\nRefund,6\nSale,7\n", "5 -6 7"),
        ("Document,Amount\nInvoice,5\nCredit note,6\nInvoice,7\n", "5 -6 7"),
        ("Belegart,Amount\nRechnung,5\nGutschrift,6\n", "5 -6"),
        ("Type,Amount\nSales invoice,5\nPartial refund,6\n", "5 -6"),
        ("Type,Amount\nMoney in,5\nPOS Debit,6\nSent,7\n", "5 -6 -7"),
        ("Kind,Amount\nSale,5\nRefund,-6\n", "5 -6"),
        ("Type,Amount\nDeposit,-5\nWithdrawal,-6\n", "5 -6"),
        ("Dr/Cr,Amount\n,5\nC,6\n,7\n", "-5 6 -7"),
        ("Amount,Mark\n5,DR\n6,\n", "-5 6"),
        ("Type,Amount\nIncome,5\nExpense,6\nTransfer,-7\nTransfer,8\n", "5 -6 -7 8"),
        ("Type,Amount\nIncome,5\nExpense,6\nTransfer-Out,7\n", "5 -6 -7"),
        ("Amount,Payment method\n5,Debit\n6,Credit\n", "5 6"),
        ("Payer,Amount\nDR,5\nCR,6\nDR,7\nJM,-8\n", "5 6 7 -8"),
        ("Region,Amount\nNorth,5\nSouth,6\nSouth,7\n", "5 6 7"),
    ] {
        assert_read(text, &Hints::default(), expected);
    }
}

#[test]
fn a_rare_refund_is_found_however_far_down_it_is() {
    let text = format!("Type,Amount\n{}Refund,3\n", "Sale,1\n".repeat(1000));
    assert_read(&text, &Hints::default(), &format!("{}-3", "1 ".repeat(1000)));
}

#[test]
fn unknown_words_stop_until_they_are_explained() {
    for (text, outgoing, incoming) in [
        ("Type,Amount\nIncome,5\nExpense,6\nTransfer,7\n", "transfer", ""),
        ("Laji,Amount\nDEPOSIT,5\nATM,6\nATM,7\n", "ATM", ""),
        ("Tulo/Meno,Amount\ntulo,5\nmeno,6\nmeno,7\n", "meno", "tulo"),
        ("Type,Amount\nReceipt,5\nPayment,6\nPayment,7\n", "Payment", ""),
        ("Type,Amount\nPayment,5\nRefund,6\nRefund,7\n", "Refund", "Payment"),
    ] {
        assert_stops(text, Unclear, "seems to give the sign");
        let explained = hints(|own| {
            own.outgoing.push(outgoing.into());
            own.incoming.push(incoming.into());
        });
        assert_read(text, &explained, "5 -6 -7");
        assert_read(text, &hints(|own| own.sign = Some(ColumnHint::Absent)), "5 6 7");
    }
}

#[test]
fn debit_and_credit_under_an_unknown_header_may_be_cards() {
    let text = "Amount,Origin\n5,Debit\n6,Credit\n";
    assert_stops(text, Unclear, "may give the signs or mean something else");
    assert_read(text, &hints(|own| own.sign = Some(ColumnHint::Named("2".into()))), "-5 6");
}

#[test]
fn the_first_sign_needs_an_opening_balance() {
    let text = "Amount,Balance\n5,95\n20,75\n7,82\n3,79\n";
    assert_stops(text, Unclear, "row 2: only the balance has signs");
    assert_read(text, &hints(|own| own.opening = Some(100.into())), "-5 -20 7 -3");
    assert_read(text, &hints(|own| own.opening = Some(90.into())), "5 -20 7 -3");
}
