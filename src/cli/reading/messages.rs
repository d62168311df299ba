//! What went wrong in reading a file, with the flags that would help.

use super::hints::{NONE, for_one_file, order_name};
use crate::Side;
use crate::model::error::quoted;
use crate::statement::error::{Cause, UnclearDate};
use crate::statement::warning::Doubt;
use crate::statement::{Hints, ReadError, ReadWarning};

/// Such as `--a-amount`, or `--amount` where there is one file.
fn flag(side: Option<Side>, name: &str) -> String {
    format!("--{}", side.map_or(name.into(), |side| for_one_file(side, name)))
}

/// `side` is the file that was read with `hints`.
pub fn read_error(error: &ReadError, side: Option<Side>, hints: &Hints) -> String {
    let flag = |name: &str| flag(side, name);
    let amount = flag("amount");
    let debit_and_credit = format!("{} and {}", flag("debit"), flag("credit"));
    let sign = flag("sign");
    let date = flag("date");
    let mark = flag("decimal-mark");
    match &*error.cause {
        Cause::SeveralSheets { .. } => format!("{error} with {}", flag("sheet")),
        Cause::NoSuchColumn { field, wanted, columns } => {
            let flag = flag(&field.to_string());
            format!("{flag} {}: there is no such column, only {columns}", quoted(wanted))
        }
        Cause::SeveralColumns { field, wanted, columns } => {
            let flag = flag(&field.to_string());
            format!("{flag} {} fits {columns}; give its number", quoted(wanted))
        }
        Cause::AmountHintsConflict => {
            format!("give either {amount}, or both {debit_and_credit} as two columns")
        }
        Cause::SignWithDebitAndCredit => {
            format!("{sign} goes with one amount column, not with debit and credit")
        }
        Cause::NoAmountColumn { .. }
        | Cause::NoClearAmountColumn { .. }
        | Cause::SeveralAmountColumns { .. } => {
            format!("{error}; name it with {amount}, or two with {debit_and_credit}")
        }
        Cause::UnclearSignColumn { .. } => format!("{error}; {sign} {NONE} ignores it"),
        Cause::SeveralSignColumns { .. } => format!("{error}; name it with {sign}"),
        Cause::NoAmounts => format!("{error}; each needs a cell or a line of its own"),
        Cause::NoDateColumn => {
            format!("--days needs dates, but no column holds any; name it with {date}")
        }
        Cause::UnclearDecimalMark { cell, with_point, with_comma } => format!(
            "{cell} is {with_point} with {mark} point, or {with_comma} with {mark} comma, \
             and no other cell settles it"
        ),
        Cause::OtherDecimalMark { .. } => format!("{error}; mend it, or set {mark}"),
        Cause::NotADate(_) if !hints.needs_dates => format!("{error}; {date} {NONE} ignores dates"),
        Cause::OtherDateOrder(_) => format!("{error}; mend it, or set {}", flag("date-order")),
        Cause::UnclearDate(unclear) => unclear_date(unclear, side),
        _ => error.to_string(),
    }
}

pub fn read_warning(warning: &ReadWarning, side: Option<Side>) -> String {
    match &warning.doubt {
        Doubt::DatesNotUsed(unclear) => {
            format!("dates are not used: {}", unclear_date(unclear, side))
        }
        Doubt::UnknownDirections { .. } | Doubt::OnlyCreditsMarked { .. } => {
            format!("{warning}; {} {NONE} takes the amounts as written", flag(side, "sign"))
        }
        _ => warning.to_string(),
    }
}

fn unclear_date(unclear: &UnclearDate, side: Option<Side>) -> String {
    unclear.explain(|order| format!("{} {}", flag(side, "date-order"), order_name(order)))
}
