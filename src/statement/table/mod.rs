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
mod names;
mod phrases;
mod rows;
mod shared_dates;
mod sign_column;
mod unknown_signs;

use super::error::Result;
use super::money::is_blank;
use super::warning::Doubt;
use super::{Hints, ReadWarning, SkipReason, SkippedRow, Statement, map_indices};
use crate::model::amount::Amount;
use crate::reconcile::{Date, Transaction};
use amounts::Amounts;
use columns::{Columns, Money};
use grid::{Grid, Row};
use layout::Layout;

pub use formats::is_workbook;

pub fn read_text(bytes: &[u8], hints: &Hints) -> Result<Statement> {
    read_grid(&formats::read_text(bytes, hints)?, hints)
}

pub fn read_workbook(bytes: &[u8], hints: &Hints) -> Result<Statement> {
    read_grid(&formats::read_workbook(bytes, hints)?, hints)
}

/// The rows that are transactions, and what is known about their columns.
struct Table<'a> {
    layout: &'a Layout<'a>,
    columns: &'a Columns,
    rows: &'a [Row<'a>],
    hints: &'a Hints,
}

/// What the user is told: how the columns were read, and what to check.
struct Notes {
    reading: Vec<String>,
    warnings: Vec<ReadWarning>,
}

impl Notes {
    fn warn(&mut self, doubt: Doubt) {
        self.warnings.push(doubt.into());
    }
}

fn read_grid(grid: &Grid, hints: &Hints) -> Result<Statement> {
    let layout = Layout::new(grid, &hints.column_names())?;
    let columns = Columns::choose(&layout, hints)?;
    let sorted = rows::sort(&layout, &columns)?;
    let mut table = Table { layout: &layout, columns: &columns, rows: &sorted.transactions, hints };

    let mut notes = Notes { reading: vec![grid.description.clone()], warnings: Vec::new() };
    let mut amounts = amounts::read(&table, &mut notes)?;
    let verdict = balance::settle(&table, &sorted, &mut amounts, &mut notes)?;
    if !verdict.confirms_signs {
        check_signs(&table, &amounts.values, &mut notes)?;
    }
    let (kept, totals) = table.rows.split_at(table.rows.len() - verdict.trailing_totals);
    table.rows = kept;
    let mut skipped = sorted.skipped;
    let as_total = |row: &Row| SkippedRow { row: row.number, reason: SkipReason::TotalOrBalance };
    skipped.extend(totals.iter().map(as_total));
    skipped.sort_by_key(|skipped| skipped.row);

    let dates = dates::read(&table, &amounts.values, &mut notes)?;
    if let Some(&first_row) = sorted.doubtful.first() {
        notes.warn(Doubt::RowsLeftOut { count: sorted.doubtful.len(), first_row });
    }
    if let Some(&first_row) = sorted.doubtful_titles.first() {
        notes.warn(Doubt::AmountsAboveTable { count: sorted.doubtful_titles.len(), first_row });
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
        decimal_mark: Some(amounts.mark),
    })
}

/// For amounts whose signs no balance has confirmed.
fn check_signs(table: &Table, amounts: &[Amount], notes: &mut Notes) -> Result<()> {
    if let Some(error) = &table.columns.unclear_sign {
        return Err(error.clone());
    }
    let are_unsigned = matches!(table.columns.money, Money::Amount(_))
        && table.columns.sign.is_none()
        && amounts.iter().all(|amount| amount.units() >= 0);
    let may_lack_signs = are_unsigned && table.hints.sign.is_none();
    if may_lack_signs { unknown_signs::check(table, notes) } else { Ok(()) }
}

fn transactions(
    table: &Table,
    amounts: &Amounts,
    dates: &[Option<Date>],
    continuations: &[(usize, Row)],
) -> Vec<Transaction> {
    let columns = table.columns;
    let details = details::columns(table);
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
