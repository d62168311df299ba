//! `read_statement`, and transactions as Python holds them.

use pyo3::prelude::*;
use ssmp::reconcile::{Date, Transaction};
use ssmp::statement::{
    ColumnHint, DateOrder, DecimalMark, Hints, ReadErrorKind, Separator, SkipReason, SkippedRow,
    Statement,
};

use crate::errors::{ReadError, exception, unknown};

/// In place of a column or a separator: this file has none.
const NONE: &str = "none";
const ADVICE_IF_UNCLEAR: &str =
    "; read_statement settles it with amount=, sign=, decimal_mark=, date_order= or sheet=";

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
    date: Option<String>,
    id: Option<String>,
    keys: Vec<String>,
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
        ReadErrorKind::Hints => "arguments",
        _ => "malformed",
    }
}

fn reason_name(reason: SkipReason) -> &'static str {
    match reason {
        SkipReason::Title => "title",
        SkipReason::Header => "header",
        SkipReason::TotalOrBalance => "total_or_balance",
        SkipReason::Footer => "footer",
        _ => "no_amount",
    }
}

#[derive(IntoPyObject)]
pub struct Answer {
    transactions: Vec<Fields>,
    reading: Vec<String>,
    warnings: Vec<String>,
    skipped: Vec<(u32, &'static str)>,
}

/// Errors start with the file's `name`.
#[pyfunction]
pub fn read_statement(
    py: Python,
    bytes: &[u8],
    name: &str,
    settings: Settings,
) -> PyResult<Answer> {
    let hints = settings.into_hints()?;
    let statement = py.detach(|| Statement::read(bytes, &hints)).map_err(|error| {
        let advice = match error.kind() {
            ReadErrorKind::Unclear => ADVICE_IF_UNCLEAR,
            _ => "",
        };
        ReadError::new_err((format!("{name}: {error}{advice}"), kind_name(error.kind())))
    })?;
    let with_reason = |skipped: &SkippedRow| (skipped.row, reason_name(skipped.reason));
    Ok(Answer {
        transactions: statement.transactions.iter().map(Fields::of).collect(),
        reading: statement.reading,
        warnings: statement.warnings.iter().map(ToString::to_string).collect(),
        skipped: statement.skipped.iter().map(with_reason).collect(),
    })
}
