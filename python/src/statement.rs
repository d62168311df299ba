//! `read_statement`, and transactions as Python holds them.

use std::str::FromStr;

use pyo3::prelude::*;
use ssmp::reconcile::{Date, Transaction};
use ssmp::statement::{
    ColumnHint, DateOrder, DecimalMark, Hints, ReadErrorKind, Separator, SkippedRow, Statement,
};

use crate::errors::{ReadError, exception, unknown};

/// In place of a column or a separator: this file has none.
const NONE: &str = "none";
const ADVICE_IF_UNCLEAR: &str =
    "; an argument of read_statement settles it, such as amount=, sign=, outgoing= or date_order=";
const ADVICE_IF_UNBALANCED: &str = " read_statement reads it anyway with balance='none'";

/// A transaction: its amount, date, id, text, details, currency, keys and row.
#[derive(FromPyObject, IntoPyObject)]
pub struct Fields(
    String,
    Option<(i32, u32, u32)>,
    String,
    String,
    Vec<String>,
    String,
    Vec<String>,
    Option<u32>,
);

impl Fields {
    fn of(transaction: &Transaction) -> Self {
        Self(
            transaction.amount().to_string(),
            transaction.date().map(|date| (date.year(), date.month(), date.day())),
            transaction.id().into(),
            transaction.text().into(),
            transaction.details().map(Into::into).collect(),
            transaction.currency().into(),
            transaction.keys().map(Into::into).collect(),
            transaction.row(),
        )
    }

    /// Matching has no use for the row.
    pub fn into_transaction(self) -> PyResult<Transaction> {
        let Self(amount, date, id, text, details, currency, keys, _) = self;
        Ok(Transaction::new(amount.parse().map_err(exception)?)
            .with_date(date.and_then(|(year, month, day)| Date::new(year, month, day)))
            .with_id(id)
            .with_text(text)
            .with_details(details)
            .with_currency(currency)
            .with_keys(keys))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    amount: Option<String>,
    debit: Option<String>,
    credit: Option<String>,
    sign: Option<String>,
    outgoing: Vec<String>,
    incoming: Vec<String>,
    balance: Option<String>,
    opening: Option<String>,
    status: Option<String>,
    #[pyo3(item("where"))]
    conditions: Vec<String>,
    scale: Option<String>,
    date: Option<String>,
    id: Option<String>,
    keys: Vec<String>,
    encoding: Option<String>,
    sheet: Option<String>,
    separator: Option<String>,
    decimal_mark: Option<String>,
    date_order: Option<String>,
    needs_dates: bool,
}

impl Settings {
    fn into_hints(self) -> PyResult<Hints> {
        let column =
            |name: String| if name == NONE { ColumnHint::Absent } else { ColumnHint::Named(name) };
        let mut hints = Hints::default();
        hints.amount = self.amount.map(column);
        hints.debit = self.debit.map(column);
        hints.credit = self.credit.map(column);
        hints.sign = self.sign.map(column);
        hints.outgoing = self.outgoing;
        hints.incoming = self.incoming;
        hints.balance = self.balance.map(column);
        hints.opening = self.opening.as_deref().map(parsed).transpose()?;
        hints.status = self.status.map(column);
        hints.conditions =
            self.conditions.iter().map(|text| parsed(text)).collect::<PyResult<_>>()?;
        hints.scale = self.scale.as_deref().map(parsed).transpose()?;
        hints.encoding = self.encoding;
        hints.date = self.date.map(column);
        hints.id = self.id.map(column);
        hints.keys = self.keys.into_iter().map(column).collect();
        hints.sheet = self.sheet;
        hints.separator = self.separator.as_deref().map(separator).transpose()?;
        hints.decimal_mark = self.decimal_mark.as_deref().map(decimal_mark).transpose()?;
        hints.date_order = self.date_order.as_deref().map(date_order).transpose()?;
        hints.needs_dates = self.needs_dates;
        Ok(hints)
    }
}

fn parsed<T: FromStr<Err = ssmp::Error>>(text: &str) -> PyResult<T> {
    text.parse().map_err(exception)
}

fn separator(name: &str) -> PyResult<Separator> {
    match name.as_bytes() {
        _ if name == NONE => Ok(Separator::Absent),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(Separator::Ascii(byte)),
        _ => Err(unknown("separator", name, "one ASCII character or 'none'")),
    }
}

fn decimal_mark(name: &str) -> PyResult<DecimalMark> {
    match name {
        "." => Ok(DecimalMark::Point),
        "," => Ok(DecimalMark::Comma),
        _ => Err(unknown("decimal_mark", name, "'.' or ','")),
    }
}

fn date_order(name: &str) -> PyResult<DateOrder> {
    match name {
        "dmy" => Ok(DateOrder::DayFirst),
        "mdy" => Ok(DateOrder::MonthFirst),
        "ymd" => Ok(DateOrder::YearFirst),
        _ => Err(unknown("date_order", name, "'dmy', 'mdy' or 'ymd'")),
    }
}

fn kind_name(kind: ReadErrorKind) -> &'static str {
    match kind {
        ReadErrorKind::Unsupported => "unsupported",
        ReadErrorKind::TooLarge => "too_large",
        ReadErrorKind::Unclear => "unclear",
        ReadErrorKind::Unbalanced => "unbalanced",
        ReadErrorKind::Hints => "arguments",
        _ => "malformed",
    }
}

#[derive(IntoPyObject)]
pub struct Answer {
    transactions: Vec<Fields>,
    reading: Vec<String>,
    warnings: Vec<String>,
    skipped: Vec<(u32, &'static str)>,
    has_other_amounts: bool,
}

/// Errors start with the file's `name`. The `other` transactions may settle what is unclear.
#[pyfunction]
pub fn read_statement(
    py: Python,
    bytes: &[u8],
    name: &str,
    settings: Settings,
    other: Vec<Fields>,
) -> PyResult<Answer> {
    let other: Vec<_> = other.into_iter().map(Fields::into_transaction).collect::<PyResult<_>>()?;
    let hints = settings.into_hints()?;
    let statement =
        py.detach(|| Statement::read_beside(bytes, &hints, &other)).map_err(|error| {
            let advice = match error.kind() {
                ReadErrorKind::Unclear => ADVICE_IF_UNCLEAR,
                ReadErrorKind::Unbalanced => ADVICE_IF_UNBALANCED,
                _ => "",
            };
            ReadError::new_err((format!("{name}: {error}{advice}"), kind_name(error.kind())))
        })?;
    let with_reason = |skipped: &SkippedRow| (skipped.row, skipped.reason.name());
    Ok(Answer {
        has_other_amounts: statement.has_other_amounts(),
        transactions: statement.transactions.iter().map(Fields::of).collect(),
        reading: statement.reading,
        warnings: statement.warnings.iter().map(ToString::to_string).collect(),
        skipped: statement.skipped.iter().map(with_reason).collect(),
    })
}
