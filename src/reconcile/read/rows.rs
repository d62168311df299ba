//! Which rows are transactions. Every other row is listed with its reason, and one that is in doubt is an error.

use anyhow::{Result, bail, ensure};
use serde::Serialize;

use super::columns::Columns;
use super::date;
use super::grid::Row;
use super::layout::Layout;
use super::money::{DecimalMark, Written, is_amount, is_blank};
use super::names::{Label, label};
use crate::model::error::quoted;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Skip {
    Title,
    Header,
    /// Such as the continuation of a description.
    NoAmount,
    TotalOrBalance,
    Footer,
}

pub struct Sorted<'a> {
    pub transactions: Vec<Row<'a>>,
    pub skipped: Vec<(Skip, u32)>,
    /// Skipped rows that could be transactions after all.
    pub doubtful: Vec<u32>,
}

/// The sums so far, under either decimal mark, against which a totals row is recognised.
#[derive(Clone, Default)]
struct Sums {
    by_column: [[i128; 2]; 2],
    rows: usize,
}

const SUM_SCALE: u32 = 8;

fn units(row: Row, column: usize) -> [i128; 2] {
    let written = Written::of(row.cell(column));
    let read = |mark| {
        written?
            .read(if row.is_typed(column) { DecimalMark::Point } else { mark })?
            .0
            .units_at(SUM_SCALE)
    };
    [DecimalMark::Point, DecimalMark::Comma].map(|mark| read(mark).unwrap_or(0))
}

impl Sums {
    fn add(&mut self, row: Row, money: &[usize]) {
        for (sums, &column) in self.by_column.iter_mut().zip(money) {
            let units = units(row, column);
            *sums = [0, 1].map(|mark| sums[mark].wrapping_add(units[mark]));
        }
        self.rows += 1;
    }

    fn are_stated_in(&self, row: Row, money: &[usize], least_rows: usize) -> bool {
        let is_stated = |(sums, &column): (&[i128; 2], &usize)| {
            units(row, column).iter().zip(sums).any(|(units, sum)| units == sum && *sum != 0)
        };
        self.rows >= least_rows && self.by_column.iter().zip(money).any(is_stated)
    }
}

struct Sorter<'a> {
    layout: &'a Layout<'a>,
    columns: &'a Columns,
    money: Vec<usize>,
}

impl Sorter<'_> {
    fn has_amount(&self, row: Row) -> bool {
        self.money.iter().any(|&column| is_amount(row.cell(column)))
    }

    /// `None` in a file without dates.
    fn has_date(&self, row: Row) -> Option<bool> {
        self.columns.date.map(|column| date::readings_in_date_column(row.cell(column)) != [None; 3])
    }

    /// An unclosed quote swallows the rows after it.
    fn check_quotes(&self, row: Row) -> Result<()> {
        let Some(separator) = self.layout.grid.separator.map(char::from) else { return Ok(()) };
        for line in row
            .cells()
            .filter(|cell| cell.contains(['\n', '\r']))
            .flat_map(|cell| cell.split(['\n', '\r']).skip(1))
        {
            let cell = |column: usize| {
                line.split(separator).nth(column).unwrap_or_default().trim_matches([' ', '"'])
            };
            let is_row = self.columns.date.map_or_else(
                || self.money.iter().any(|&column| is_amount(cell(column))),
                |column| date::is_date(cell(column)),
            );
            ensure!(
                !is_row || line.split(separator).count() <= self.money[0],
                "row {}: a quote is not closed, and swallows the rows after it",
                row.number
            );
        }
        Ok(())
    }

    /// An unquoted separator shifts the cells after it.
    fn check_width(&self, row: Row) -> Result<()> {
        if let Some(separator) =
            self.layout.grid.separator.map(char::from).filter(|_| row.width > self.layout.width)
        {
            let last = self.money.iter().copied().max().unwrap_or(0);
            let is_shifted = is_amount(row.cell(last + 1))
                || (!self.has_amount(row) && row.filled().any(is_amount));
            let (number, width, usual) = (row.number, row.width, self.layout.width);
            let is_padding = row.cells().skip(usual).all(str::is_empty);
            ensure!(
                !is_shifted || is_padding,
                "row {number}: {width} cells where others have {usual}; a cell that holds {separator:?} needs quotes"
            );
        }
        Ok(())
    }

    fn reason_to_skip(&self, row: Row, sums: &[Sums; 2], is_last: bool) -> Option<Skip> {
        if self.layout.header.is_some_and(|header| header.filled().eq(row.filled())) {
            return Some(Skip::Header);
        }
        if self.money.iter().all(|&column| is_blank(row.cell(column))) {
            return Some(Skip::NoAmount);
        }
        let adds_up =
            |least_rows| sums.iter().any(|sums| sums.are_stated_in(row, &self.money, least_rows));
        let is_bare = || {
            row.filled().all(is_amount)
                && row.filled().count()
                    < self.layout.body().next().map_or(0, |first| first.filled().count())
        };
        let is_summary =
            match (row.cells().map(label).max().unwrap_or(Label::None), self.has_date(row)) {
                (Label::Carried, _)
                | (Label::Total, None | Some(false))
                | (Label::Mentions, Some(false)) => true,
                // A shop may be called Total, so with a date the sum must prove it.
                (Label::Total | Label::Mentions, Some(true)) => adds_up(2),
                (Label::Mentions, None) => adds_up(1),
                (Label::None, Some(true)) => false,
                (Label::None, Some(false)) => (is_last || is_bare()) && adds_up(2),
                (Label::None, None) => is_last && is_bare() && adds_up(2),
            };
        is_summary.then_some(Skip::TotalOrBalance)
    }
}

/// Prose rather than a mistyped amount.
fn is_prose(cell: &str) -> bool {
    cell.chars().filter(|letter| letter.is_alphabetic()).count()
        > cell.chars().filter(char::is_ascii_digit).count().max(3)
        && !cell.starts_with('#')
}

pub fn sort<'a>(layout: &'a Layout<'a>, columns: &'a Columns) -> Result<Sorted<'a>> {
    let (sorter, grid) = (Sorter { layout, columns, money: columns.money.columns() }, layout.grid);
    let mut sorted = Sorted { transactions: Vec::new(), skipped: Vec::new(), doubtful: Vec::new() };
    for row in grid.rows_from(0).take(layout.start) {
        sorter.check_quotes(row)?;
        let cell = sorter
            .money
            .iter()
            .map(|&column| row.cell(column))
            .find(|cell| !cell.is_empty())
            .unwrap_or_default();
        let is_labelled = row.cells().any(|cell| label(cell) > Label::None);
        let is_mistyped = cell.contains(|letter: char| letter.is_ascii_digit())
            && !is_prose(cell)
            && !date::is_date(cell)
            && !is_amount(cell);
        let is_transaction = match sorter.has_date(row) {
            Some(has_date) => has_date && (is_mistyped || is_amount(cell)),
            None => {
                is_mistyped
                    && row.number + 1 == layout.body().next().map_or(0, |first| first.number)
            }
        };
        // Without a header, nothing says that a first row with a bad date is a title.
        let lacks_date_only =
            layout.header.is_none() && is_amount(cell) && row.width == layout.width;
        ensure!(
            is_labelled || !(is_transaction || lacks_date_only),
            "row {} is above the table, but looks like a transaction of {}",
            row.number,
            quoted(cell)
        );
        sorted.skipped.push((
            if layout.header.is_some_and(|header| header.number == row.number) {
                Skip::Header
            } else {
                Skip::Title
            },
            row.number,
        ));
    }

    let last =
        (layout.start..grid.row_count()).rev().find(|&index| sorter.has_amount(grid.row(index)));
    // Of all transactions, and of those since the last subtotal.
    let mut sums = <[Sums; 2]>::default();
    for (row, index) in layout.body().zip(layout.start..) {
        sorter.check_quotes(row)?;
        sorter.check_width(row)?;
        let unreadable = sorter
            .money
            .iter()
            .copied()
            .find(|&column| !is_blank(row.cell(column)) && !is_amount(row.cell(column)));
        let is_footer = |column: usize| {
            Some(index) > last
                && sorter
                    .has_date(row)
                    .map_or(row.filled().count() == 1 && is_prose(row.cell(column)), |has| !has)
        };
        match (sorter.reason_to_skip(row, &sums, Some(index) == last), unreadable) {
            (Some(Skip::TotalOrBalance), _) => {
                let is_sure = row.cells().map(label).max() != Some(Label::Mentions)
                    || sums.iter().any(|sums| sums.are_stated_in(row, &sorter.money, 1));
                sorted.doubtful.extend((!is_sure).then_some(row.number));
                sums[1] = Sums::default();
                sorted.skipped.push((Skip::TotalOrBalance, row.number));
            }
            (Some(Skip::NoAmount), _)
                if sorter.has_date(row) == Some(true)
                    && row.width <= sorter.money[0]
                    && grid.separator.is_some() =>
            {
                bail!("row {} ends before its amount; is the file cut short?", row.number);
            }
            (Some(reason), _) => {
                let is_dated = sorter.has_date(row) == Some(true)
                    && row.cells().all(|cell| label(cell) < Label::Total);
                sorted.doubtful.extend(is_dated.then_some(row.number));
                sorted.skipped.push((reason, row.number));
            }
            (None, Some(column)) if is_footer(column) => {
                sorted.skipped.push((Skip::Footer, row.number))
            }
            (None, Some(column)) => bail!(
                "row {}, {}: {} is not an amount",
                row.number,
                layout.columns[column].title(),
                quoted(row.cell(column))
            ),
            (None, None) => {
                sums.iter_mut().for_each(|sums| sums.add(row, &sorter.money));
                sorted.transactions.push(row);
            }
        }
    }
    Ok(sorted)
}
