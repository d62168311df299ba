//! Statements that are tables: delimited text, workbooks and web pages.
//!
//! [`formats`] makes each a [`Grid`] of cells. Then [`layout`] finds the header, [`columns`] what
//! each column means, and [`rows`] which rows are transactions; [`amounts`] and [`dates`] read
//! those, and [`balance`] checks them.

mod amount_column;
mod amounts;
mod balance;
mod columns;
mod dates;
mod details;
mod formats;
mod grid;
mod labels;
mod layout;
mod money;
mod names;
mod phrases;
mod remainders;
mod rows;
mod selection;
mod shared_dates;
mod sign_column;
mod sign_words;
mod view;

use super::content::{SkipReason, SkippedRow, Statement};
use super::error::Result;
use super::hints::Hints;
use super::money::is_blank;
use super::parallel::map_indices;
use super::warning::Doubt;
use crate::reconcile::{Date, Transaction};
use amounts::Amounts;
use columns::Columns;
use grid::{Grid, Row};
use layout::Layout;
use selection::Selection;
use view::{Notes, Table};

pub use formats::is_workbook;

pub fn read_text(bytes: &[u8], hints: &Hints) -> Result<Statement> {
    read_grid(&formats::read_text(bytes, hints)?, hints)
}

pub fn read_workbook(bytes: &[u8], hints: &Hints) -> Result<Statement> {
    read_grid(&formats::read_workbook(bytes, hints)?, hints)
}

/// The number from 1 and the header of each column of a table that may hold amounts.
#[cfg(feature = "cli")]
pub fn amount_columns(bytes: &[u8], hints: &Hints) -> Result<Vec<(usize, String)>> {
    let read = if is_workbook(bytes) { formats::read_workbook } else { formats::read_text };
    let grid = read(bytes, hints)?;
    let layout = Layout::new(&grid, &hints.column_names())?;
    let numeric = layout.columns.iter().filter(|own| own.may_hold_amounts() && !own.holds_dates());
    Ok(numeric.map(|column| (column.index + 1, column.name.to_owned())).collect())
}

fn read_grid(grid: &Grid, hints: &Hints) -> Result<Statement> {
    let layout = Layout::new(grid, &hints.column_names())?;
    let selection = Selection::new(&layout, hints)?;
    let columns = Columns::choose(&layout, hints, &selection)?;
    let mut notes = Notes { reading: vec![grid.description.clone()], warnings: Vec::new() };
    let sorted = rows::sort(&layout, &columns, &selection, hints, &mut notes)?;
    let mut table = Table { layout: &layout, columns: &columns, rows: &sorted.transactions, hints };

    let mut amounts = amounts::read(&table, &mut notes)?;
    let verdict = balance::settle(&table, &sorted, &mut amounts, &mut notes)?;
    if let Some(error) = columns.unclear_sign.as_ref().filter(|_| !verdict.confirms_signs) {
        return Err(error.clone());
    }
    let (kept, totals) = table.rows.split_at(table.rows.len() - verdict.trailing_totals);
    table.rows = kept;
    let mut skipped = sorted.skipped;
    let as_total = |row: &Row| SkippedRow { row: row.number, reason: SkipReason::TotalOrBalance };
    skipped.extend(totals.iter().map(as_total));
    skipped.sort_by_key(|skipped| skipped.row);

    let dates = dates::read(&table, &amounts.values, &sorted.witnesses, &mut notes)?;
    if let Some(&first_row) = sorted.lacking_amounts.first() {
        notes.warn(Doubt::NoAmount { count: sorted.lacking_amounts.len(), first_row });
    }
    if let Some(column) = columns.id {
        notes.reading.push(format!("id: {}", layout.title(column)));
    }
    for &column in columns.keys.iter().flatten() {
        notes.reading.push(format!("key: {}", layout.title(column)));
    }

    let transactions = transactions(&table, &amounts, &dates, &sorted.continuations);
    Ok(Statement {
        transactions,
        reading: notes.reading,
        warnings: notes.warnings,
        skipped,
        decimal_mark: amounts.is_mark_known.then_some(amounts.mark),
        remainders: remainders::columns(&table, amounts.mark),
    })
}

fn transactions(
    table: &Table,
    amounts: &Amounts,
    dates: &[Option<Date>],
    continuations: &[(usize, Row)],
) -> Vec<Transaction> {
    let columns = table.columns;
    let details = details::columns(table, amounts.values.iter().any(|own| own.units() < 0));
    let transaction = |index: usize| {
        let row = table.rows[index];
        let cell = |column: Option<usize>| column.map_or("", |column| row.cell(column));
        let mut currency = cell(columns.currency);
        if currency.is_empty() && amounts.name_currencies {
            currency = amounts::written_currency(row, columns.money);
        }
        let mut text = cell(columns.text).to_owned();
        let from_own = &continuations[continuations.partition_point(|&(owner, _)| owner < index)..];
        for &(_, more) in from_own.iter().take_while(|&&(owner, _)| owner == index) {
            append_text(&mut text, more, columns);
        }
        Transaction::new(amounts.values[index])
            .with_date(dates[index])
            .with_id(cell(columns.id))
            .with_text(text)
            .with_details(details.iter().map(|&column| row.cell(column)))
            .with_currency(currency)
            .with_keys(columns.keys.iter().map(|&column| cell(column)))
            .with_row(row.number)
    };
    map_indices(table.rows.len(), transaction)
}

fn append_text(text: &mut String, continuation: Row, columns: &Columns) {
    for (column, cell) in continuation.cells().enumerate() {
        if is_blank(cell) || columns.balance == Some(column) {
            continue;
        }
        if !text.is_empty() {
            text.push(' ');
        }
        *text += cell;
    }
}
