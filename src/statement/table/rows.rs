//! Which rows are transactions. Every other row is listed with its reason, and damage is an error.

use super::columns::{Columns, Money};
use super::grid::Row;
use super::labels::Label;
use super::layout::Layout;
use crate::statement::date::{Readings, is_date};
use crate::statement::error::{Cause, Result};
use crate::statement::money::{DecimalMark, is_amount, is_blank};
use crate::statement::{SkipReason, SkippedRow};

/// Totals are compared at this many decimal places.
const SUM_SCALE: u32 = 8;
/// A currency's code has as many letters, so prose has more.
const MOST_LETTERS_OF_AN_AMOUNT: usize = 3;

#[derive(Default)]
pub struct Sorted<'a> {
    pub transactions: Vec<Row<'a>>,
    pub skipped: Vec<SkippedRow>,
    /// The numbers of the skipped rows that could be transactions after all.
    pub doubtful: Vec<u32>,
}

pub fn sort<'a>(layout: &'a Layout<'a>, columns: &Columns) -> Result<Sorted<'a>> {
    let mut sorter = Sorter {
        layout,
        money: columns.money,
        date: columns.date,
        total: Sums::default(),
        subtotal: Sums::default(),
        sorted: Sorted::default(),
    };
    for row in layout.grid.rows_from(0).take(layout.start) {
        sorter.skip_above_table(row)?;
    }
    let body = layout.start..layout.grid.row_count();
    let last_amount = body.clone().rev().find(|&index| sorter.has_amount(layout.grid.row(index)));
    for index in body {
        let position = match last_amount {
            Some(last) if index < last => Position::Within,
            Some(last) if index == last => Position::LastAmount,
            _ => Position::Below,
        };
        sorter.sort_row(layout.grid.row(index), position)?;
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
    Dated,
    Undated,
    FileHasNoDates,
}

/// For each column of money, a number under each decimal mark, since the mark is not known yet.
type Figures = [[i128; DecimalMark::BOTH.len()]; 2];

/// What is unreadable counts as zero.
fn figures(row: Row, money: Money) -> Figures {
    let mut figures = Figures::default();
    for (figures, column) in figures.iter_mut().zip(money.columns()) {
        let Some(written) = row.written(column) else { continue };
        let units = |mark| written.read(row.decimal_mark(column, mark))?.amount.units_at(SUM_SCALE);
        *figures = DecimalMark::BOTH.map(|mark| units(mark).unwrap_or(0));
    }
    figures
}

/// The sums of some transactions, by which a row of totals is recognised.
#[derive(Default)]
struct Sums {
    figures: Figures,
    rows: usize,
}

impl Sums {
    fn add(&mut self, row: &Figures) {
        for (sum, &units) in self.figures.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
            *sum = sum.wrapping_add(units);
        }
        self.rows += 1;
    }

    fn are_stated_in(&self, row: &Figures) -> bool {
        let mut pairs = self.figures.as_flattened().iter().zip(row.as_flattened());
        pairs.any(|(&sum, &stated)| sum != 0 && sum == stated)
    }
}

struct Sorter<'a> {
    layout: &'a Layout<'a>,
    money: Money,
    date: Option<usize>,
    /// Of all transactions so far.
    total: Sums,
    /// Of those since the last row of totals.
    subtotal: Sums,
    sorted: Sorted<'a>,
}

impl<'a> Sorter<'a> {
    fn skip(&mut self, row: Row, reason: SkipReason) {
        self.sorted.skipped.push(SkippedRow { row: row.number, reason });
    }

    fn skip_above_table(&mut self, row: Row) -> Result<()> {
        self.check_quotes(row)?;
        let mut money_cells = self.money.columns().map(|column| row.cell(column));
        let amount = money_cells.find(|cell| !cell.is_empty()).unwrap_or_default();
        if Label::of(row) == Label::None && self.looks_like_transaction(row, amount) {
            return Err(Cause::AboveTheTable { row: row.number, amount: amount.into() }.into());
        }
        let is_header = self.layout.header.is_some_and(|header| header.number == row.number);
        self.skip(row, if is_header { SkipReason::Header } else { SkipReason::Title });
        Ok(())
    }

    /// A first transaction with a mistake in it must not pass for a title.
    fn looks_like_transaction(&self, row: Row, amount: &str) -> bool {
        let is_mistyped = amount.contains(|letter: char| letter.is_ascii_digit())
            && !is_prose(amount)
            && !is_date(amount)
            && !is_amount(amount);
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

    fn sort_row(&mut self, row: Row<'a>, position: Position) -> Result<()> {
        self.check_quotes(row)?;
        self.check_width(row)?;
        if self.layout.header.is_some_and(|header| header.filled().eq(row.filled())) {
            self.skip_with_doubt_if_dated(row, SkipReason::Header);
        } else if self.money.columns().all(|column| is_blank(row.cell(column))) {
            self.check_not_cut_short(row)?;
            self.skip_with_doubt_if_dated(row, SkipReason::NoAmount);
        } else if self.is_summary(row, position) {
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
        }
        Ok(())
    }

    /// A row with a date, and without the label of a total, could be a transaction all the same.
    fn skip_with_doubt_if_dated(&mut self, row: Row, reason: SkipReason) {
        if self.dating(row) == Dating::Dated && Label::of(row) < Label::Total {
            self.sorted.doubtful.push(row.number);
        }
        self.skip(row, reason);
    }

    fn skip_summary(&mut self, row: Row) {
        if Label::of(row) == Label::Mentions && !self.adds_up(row, 1) {
            self.sorted.doubtful.push(row.number);
        }
        self.subtotal = Sums::default();
        self.skip(row, SkipReason::TotalOrBalance);
    }

    /// The weaker the label, the more else must speak for a total: no date, a sum that adds up, a
    /// place at the end. Two equal amounts in a row are common, so a sum of one proves little.
    fn is_summary(&self, row: Row, position: Position) -> bool {
        let is_last = position == Position::LastAmount;
        match (Label::of(row), self.dating(row)) {
            (Label::Carried, _) => true,
            // A shop may be called Total, so with a date the sum must prove it.
            (Label::Total | Label::Mentions, Dating::Dated) => self.adds_up(row, 2),
            (Label::Total, _) | (Label::Mentions, Dating::Undated) => true,
            (Label::Mentions, Dating::FileHasNoDates) => self.adds_up(row, 1),
            (Label::None, Dating::Dated) => false,
            (Label::None, Dating::Undated) => {
                (is_last || self.has_only_amounts(row)) && self.adds_up(row, 2)
            }
            (Label::None, Dating::FileHasNoDates) => {
                is_last && self.has_only_amounts(row) && self.adds_up(row, 2)
            }
        }
    }

    /// Whether the row states the total or the subtotal, of at least `least_rows` transactions.
    fn adds_up(&self, row: Row, least_rows: usize) -> bool {
        let stated = figures(row, self.money);
        let is_stated = |sums: &Sums| sums.rows >= least_rows && sums.are_stated_in(&stated);
        is_stated(&self.total) || is_stated(&self.subtotal)
    }

    /// Whether the row holds amounts and nothing else, while the table's first row holds more.
    fn has_only_amounts(&self, row: Row) -> bool {
        let usual = self.layout.body().next().map_or(0, |first| first.filled().count());
        row.filled().all(is_amount) && row.filled().count() < usual
    }

    /// `column` is a column of money in which the row has something else.
    fn is_footer(&self, row: Row, column: usize, position: Position) -> bool {
        if position != Position::Below {
            return false;
        }
        match self.dating(row) {
            Dating::Dated => false,
            Dating::Undated => true,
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
            Some(_) => Dating::Undated,
        }
    }

    /// Whether a row of `width` cells reaches its amount, or its debit.
    fn reaches_money(&self, width: usize) -> bool {
        self.money.columns().next().is_some_and(|column| column < width)
    }

    /// An unclosed quote swallows the rows after it, which then show as further lines of a cell.
    fn check_quotes(&self, row: Row) -> Result<()> {
        const LINE_ENDS: [char; 2] = ['\n', '\r'];
        let Some(separator) = self.layout.grid.separator else { return Ok(()) };
        for cell in row.cells().filter(|cell| cell.contains(LINE_ENDS)) {
            if cell.split(LINE_ENDS).skip(1).any(|line| self.reads_as_row(line, separator)) {
                return Err(Cause::UnclosedQuote { row: row.number }.into());
            }
        }
        Ok(())
    }

    fn reads_as_row(&self, line: &str, separator: char) -> bool {
        let cell = |column: usize| {
            line.split(separator).nth(column).unwrap_or_default().trim_matches([' ', '"'])
        };
        let has_values = match self.date {
            Some(column) => is_date(cell(column)),
            None => self.money.columns().any(|column| is_amount(cell(column))),
        };
        has_values && self.reaches_money(line.split(separator).count())
    }

    /// An unquoted separator shifts the cells after it. That matters if it moves or cuts an amount.
    fn check_width(&self, row: Row) -> Result<()> {
        let usual = self.layout.width;
        let Some(separator) = self.layout.grid.separator else { return Ok(()) };
        if row.width <= usual || row.cells().skip(usual).all(str::is_empty) {
            return Ok(());
        }
        let after_money = self.money.columns().max().unwrap_or(0) + 1;
        let is_cut = is_amount(row.cell(after_money));
        let is_moved = !self.has_amount(row) && row.filled().any(is_amount);
        if is_cut || is_moved {
            let cause = Cause::ShiftedCells { row: row.number, width: row.width, usual, separator };
            return Err(cause.into());
        }
        Ok(())
    }

    /// Only in text: a workbook does not store the empty cells at the end of a row.
    fn check_not_cut_short(&self, row: Row) -> Result<()> {
        let is_text = self.layout.grid.separator.is_some();
        if is_text && self.dating(row) == Dating::Dated && !self.reaches_money(row.width) {
            return Err(Cause::CutShort { row: row.number }.into());
        }
        Ok(())
    }
}

/// Prose, rather than a mistyped amount or a spreadsheet's error such as `#VALUE!`.
fn is_prose(cell: &str) -> bool {
    let letters = cell.chars().filter(|letter| letter.is_alphabetic()).count();
    let digits = cell.chars().filter(char::is_ascii_digit).count();
    letters > digits.max(MOST_LETTERS_OF_AN_AMOUNT) && !cell.starts_with('#')
}
