//! Which rows are transactions. Every other row is listed with its reason, and damage is an error.

mod damage;
mod summaries;

use super::columns::{Columns, Money};
use super::grid::{Row, is_spreadsheet_error};
use super::labels::{Label, is_pending, is_rule};
use super::layout::{Layout, is_mistyped_amount, is_only_amount, is_prose};
use crate::statement::date::Readings;
use crate::statement::error::{Cause, Result};
use crate::statement::money::{is_amount, is_blank};
use crate::statement::{SkipReason, SkippedRow, map_indices};
use summaries::{Sums, figures};

#[derive(Default)]
pub struct Sorted<'a> {
    pub transactions: Vec<Row<'a>>,
    pub skipped: Vec<SkippedRow>,
    /// The numbers of the skipped rows that could be transactions after all.
    pub doubtful: Vec<u32>,
    /// The numbers of the rows above the table that only their place tells from transactions.
    pub doubtful_titles: Vec<u32>,
    /// The skipped rows that are labelled as balances.
    pub summaries: Vec<Row<'a>>,
    /// The numbers of the headings and totals, after which another account may follow.
    pub sections: Vec<u32>,
    /// The rows that carry on a transaction's text, each after that transaction's index.
    pub continuations: Vec<(usize, Row<'a>)>,
}

pub fn sort<'a>(layout: &'a Layout<'a>, columns: &Columns) -> Result<Sorted<'a>> {
    let mut sorter = Sorter {
        layout,
        money: columns.money,
        date: columns.date,
        balance: columns.balance,
        open_text: None,
        total: Sums::default(),
        subtotal: Sums::default(),
        sorted: Sorted::default(),
    };
    for row in layout.grid.rows_from(0).take(layout.start) {
        sorter.skip_above_table(row)?;
    }
    let body = layout.start..layout.grid.row_count();
    let last_amount = body.clone().rev().find(|&index| sorter.has_amount(layout.grid.row(index)));
    let marks = map_indices(layout.grid.row_count(), |index| {
        let row = layout.grid.row(index);
        (Label::of(row), sorter.dating(row))
    });
    for index in body {
        let position = match last_amount {
            Some(last) if index < last => Position::Within,
            Some(last) if index == last => Position::LastAmount,
            _ => Position::Below,
        };
        let next = layout.grid.rows_from(index + 1).next();
        sorter.sort_row(layout.grid.row(index), marks[index], next, position)?;
    }
    Ok(sorter.sorted)
}

/// Where a row stands among those with amounts.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Within,
    LastAmount,
    Below,
}

#[derive(Clone, Copy, PartialEq)]
enum Dating {
    /// Or "Pending".
    Dated,
    Undated,
    FileHasNoDates,
}

/// What a row shows by itself, which can be worked out for all rows at once.
type Marks = (Label, Dating);

struct Sorter<'a> {
    layout: &'a Layout<'a>,
    money: Money,
    date: Option<usize>,
    balance: Option<usize>,
    /// The number of the row above, if that is a transaction or carries one on.
    open_text: Option<u32>,
    /// Of all transactions so far.
    total: Sums,
    /// Of those since the last row of totals.
    subtotal: Sums,
    sorted: Sorted<'a>,
}

impl<'a> Sorter<'a> {
    fn skip(&mut self, row: Row<'a>, reason: SkipReason) {
        if reason != SkipReason::Header && Label::of(row) == Label::Carried {
            self.sorted.summaries.push(row);
        }
        let is_doubtful = self.sorted.doubtful.last() == Some(&row.number);
        let is_within_account = is_doubtful || self.open_text == Some(row.number);
        if !is_within_account {
            self.sorted.sections.push(row.number);
        }
        self.sorted.skipped.push(SkippedRow { row: row.number, reason });
    }

    fn skip_above_table(&mut self, row: Row<'a>) -> Result<()> {
        self.check_quotes(row)?;
        let mut money_cells = self.money.columns().map(|column| row.cell(column));
        // Without a header, a mistake may have hidden a whole column of money.
        let is_like_the_rest = self.layout.header.is_none() && row.width == self.layout.width;
        let elsewhere = || row.filled().find(|cell| is_like_the_rest && is_mistyped_amount(cell));
        let amount =
            money_cells.find(|cell| !cell.is_empty()).or_else(elsewhere).unwrap_or_default();
        if Label::of(row) == Label::None && self.looks_like_transaction(row, amount) {
            return Err(Cause::AboveTheTable { row: row.number, amount: amount.into() }.into());
        }
        // That is how a spreadsheet shows a number in too narrow a column.
        let hides_amount = amount.starts_with("###") && amount.bytes().all(|byte| byte == b'#');
        let has_amount = hides_amount || row.filled().any(is_only_amount);
        if self.date.is_none() && Label::of(row) == Label::None && has_amount {
            self.sorted.doubtful_titles.push(row.number);
        }
        let is_header = self.layout.header.is_some_and(|header| header.number == row.number);
        self.skip(row, if is_header { SkipReason::Header } else { SkipReason::Title });
        Ok(())
    }

    /// A first transaction with a mistake in it must not pass for a title.
    fn looks_like_transaction(&self, row: Row, amount: &str) -> bool {
        let is_mistyped = is_mistyped_amount(amount) || is_spreadsheet_error(amount);
        let touches_table =
            self.layout.body().next().is_some_and(|first| first.number - 1 == row.number);
        let fits = match self.dating(row) {
            Dating::Dated => is_mistyped || is_amount(amount),
            Dating::Undated => false,
            Dating::FileHasNoDates => is_mistyped && touches_table,
        };
        // Without a header, nothing says that a first row with a bad date is a title.
        let lacks_only_date =
            self.layout.header.is_none() && is_amount(amount) && row.width == self.layout.width;
        fits || lacks_only_date
    }

    fn sort_row(
        &mut self,
        row: Row<'a>,
        marks: Marks,
        next: Option<Row>,
        position: Position,
    ) -> Result<()> {
        self.check_quotes(row)?;
        self.check_width(row)?;
        let open_text = self.open_text.take();
        if is_rule(row) {
            self.skip(row, SkipReason::NoAmount);
        } else if self.layout.header.is_some_and(|header| header.filled().eq(row.filled())) {
            self.skip_with_doubt_if_dated(row, SkipReason::Header);
        } else if self.money.columns().all(|column| is_blank(row.cell(column))) {
            self.check_not_cut_short(row)?;
            if open_text.is_some_and(|above| self.continues(row, above, position)) {
                self.sorted.continuations.push((self.sorted.transactions.len() - 1, row));
                self.open_text = Some(row.number);
            }
            self.skip_with_doubt_if_dated(row, SkipReason::NoAmount);
        } else if self.is_summary(row, marks, next, position) {
            self.skip_summary(row);
        } else if let Some(column) = self.unreadable_column(row) {
            if !self.is_footer(row, column, position) {
                return Err(Cause::NotAnAmount(self.layout.cite(row, column)).into());
            }
            self.skip(row, SkipReason::Footer);
        } else {
            let figures = figures(row, self.money);
            self.total.add(&figures);
            self.subtotal.add(&figures);
            self.sorted.transactions.push(row);
            self.open_text = Some(row.number);
        }
        Ok(())
    }

    /// Whether a row without an amount carries on the text of the row `above`.
    fn continues(&self, row: Row, above: u32, position: Position) -> bool {
        let lacks_date = match self.date {
            Some(column) => row.cell(column).is_empty(),
            None => row.cell(0).is_empty(),
        };
        let is_set_apart = position == Position::Below && row.number - 1 > above;
        lacks_date && !is_set_apart && Label::of(row) < Label::Total
    }

    /// A row with a date, and without the label of a total, could be a transaction all the same.
    fn skip_with_doubt_if_dated(&mut self, row: Row<'a>, reason: SkipReason) {
        if self.dating(row) == Dating::Dated && Label::of(row) < Label::Total {
            self.sorted.doubtful.push(row.number);
        }
        self.skip(row, reason);
    }

    fn skip_summary(&mut self, row: Row<'a>) {
        if Label::of(row) == Label::Mentions && !self.adds_up(row, 1) {
            self.sorted.doubtful.push(row.number);
        }
        self.subtotal = Sums::default();
        self.skip(row, SkipReason::TotalOrBalance);
    }

    /// `column` is a column of money in which the row has something else.
    fn is_footer(&self, row: Row, column: usize, position: Position) -> bool {
        if position != Position::Below {
            return false;
        }
        match self.dating(row) {
            Dating::Dated => false,
            Dating::Undated => !is_spreadsheet_error(row.cell(column)),
            Dating::FileHasNoDates => row.filled().count() == 1 && is_prose(row.cell(column)),
        }
    }

    fn has_amount(&self, row: Row) -> bool {
        self.money.columns().any(|column| is_amount(row.cell(column)))
    }

    fn unreadable_column(&self, row: Row) -> Option<usize> {
        let is_unreadable = |cell: &str| !is_blank(cell) && !is_amount(cell);
        self.money.columns().find(|&column| is_unreadable(row.cell(column)))
    }

    fn dating(&self, row: Row) -> Dating {
        match self.date {
            None => Dating::FileHasNoDates,
            Some(column) if Readings::in_date_column(row.cell(column)).is_date() => Dating::Dated,
            Some(column) if is_pending(row.cell(column)) => Dating::Dated,
            Some(_) => Dating::Undated,
        }
    }
}
