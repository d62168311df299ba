//! Files as people save them: each is read right, or refused with its cause.

mod beside;
mod forms;
mod refusals;
mod rows;
mod signs;
mod tables;
mod workbooks;

use super::{ColumnHint, Hints, ReadError, ReadErrorKind, Statement};
use crate::model::amount::Amount;
use crate::reconcile::Transaction;

pub(super) fn read(bytes: impl AsRef<[u8]>) -> Result<Statement, ReadError> {
    Statement::read(bytes.as_ref(), &Hints::default())
}

pub(super) fn amounts(statement: &Statement) -> Vec<Amount> {
    statement.transactions.iter().map(Transaction::amount).collect()
}

pub(super) fn dates(statement: &Statement) -> Vec<String> {
    let dates = statement.transactions.iter().filter_map(Transaction::date);
    dates.map(|date| date.to_string()).collect()
}

fn rows(statement: &Statement) -> Vec<u32> {
    statement.transactions.iter().filter_map(Transaction::row).collect()
}

pub(super) fn parsed(list: &str) -> Vec<Amount> {
    list.split_whitespace().map(|amount| amount.parse().unwrap()).collect()
}

/// Hints that differ from the default by this `change`.
pub(super) fn hints(change: impl FnOnce(&mut Hints)) -> Hints {
    let mut hints = Hints::default();
    change(&mut hints);
    hints
}

pub(super) fn unchecked() -> Hints {
    hints(|hints| hints.balance = Some(ColumnHint::Absent))
}

#[track_caller]
pub(super) fn assert_read(text: &str, hints: &Hints, expected: &str) {
    let read = Statement::read(text.as_bytes(), hints).map_err(|error| error.to_string());
    assert_eq!(read.map(|statement| amounts(&statement)), Ok(parsed(expected)), "{text}");
}

#[track_caller]
pub(super) fn assert_stops(text: &str, kind: ReadErrorKind, cause: &str) {
    let error = read(text).map(|statement| amounts(&statement)).expect_err(text);
    assert!(error.to_string().contains(cause), "{text}: {error}");
    assert_eq!(error.kind(), kind, "{error}");
}
