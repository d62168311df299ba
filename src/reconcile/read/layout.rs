//! Where the table starts, and what each of its columns holds.

use anyhow::{Result, bail};

use super::grid::{Grid, Row};
use super::names::{self, Label, Role, label, plain_words};
use super::{date, money};
use crate::model::error::quoted;

/// A header is looked for among this many rows.
const HEAD_ROWS: usize = 100;
/// A column is judged by this many of its filled cells.
const SAMPLE: usize = 300;

#[derive(Default)]
pub struct Column<'a> {
    pub index: usize,
    pub name: &'a str,
    pub role: Option<(Role, usize)>,
    pub sample: Vec<&'a str>,
    amounts: usize,
    dates: usize,
}

impl Column<'_> {
    pub fn holds_amounts(&self) -> bool {
        2 * self.amounts > self.sample.len()
    }

    pub fn holds_dates(&self) -> bool {
        2 * self.dates > self.sample.len()
    }

    pub fn title(&self) -> String {
        format!(
            "column {}{}",
            self.index + 1,
            if self.name.is_empty() { String::new() } else { format!(" {}", quoted(self.name)) }
        )
    }
}

pub struct Layout<'a> {
    pub grid: &'a Grid,
    pub header: Option<Row<'a>>,
    /// The index of the first row after the title and the header.
    pub start: usize,
    /// The header's cells, or else those of most rows.
    pub width: usize,
    pub columns: Vec<Column<'a>>,
}

fn values(row: Row) -> usize {
    row.filled().filter(|cell| money::is_amount(cell) || date::is_date(cell)).count()
}

/// The row without values that has the most known names, one of them an amount's or one of `asked`.
fn named_header(grid: &Grid, asked: &[&str]) -> Option<usize> {
    let names = |row: Row| {
        if values(row) > 0 {
            return None;
        }
        let roles: Vec<Role> = row.filled().filter_map(|cell| Some(names::role(cell)?.0)).collect();
        let asked = row
            .filled()
            .filter(|cell| asked.iter().any(|name| plain_words(name) == plain_words(cell)))
            .count();
        let names_amount =
            roles.iter().any(|role| matches!(role, Role::Amount | Role::Debit | Role::Credit));
        (asked > 0 || names_amount || roles.len() > 1).then_some((
            asked,
            roles.len(),
            row.filled().count(),
        ))
    };
    let (_, index) = (0..grid.row_count().min(HEAD_ROWS))
        .filter_map(|index| Some((names(grid.row(index))?, std::cmp::Reverse(index))))
        .max()?;
    // A title or a continuation row may use such words too, but fills fewer cells than the rows below it.
    let below = grid
        .rows_from(index.0 + 1)
        .take(HEAD_ROWS)
        .map(|row| row.filled().count())
        .max()
        .unwrap_or(0);
    (2 * grid.row(index.0).filled().count() > below).then_some(index.0)
}

fn most_common(counts: impl Iterator<Item = usize>) -> usize {
    let mut counts: Vec<usize> = counts.collect();
    counts.sort_unstable();
    counts.chunk_by(usize::eq).rev().max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

impl<'a> Layout<'a> {
    /// `asked` are the columns that the user has named.
    pub fn new(grid: &'a Grid, asked: &[&str]) -> Result<Self> {
        let head = || grid.rows_from(0).take(2 * HEAD_ROWS);
        let (header, start) = match named_header(grid, asked) {
            Some(index) => (Some(grid.row(index)), index + 1),
            None => {
                // Without known names, the table starts at the first row that has a date if most have one.
                let has_date = |row: Row| row.filled().any(date::is_date);
                let is_dated = 2 * head().filter(|&row| has_date(row)).count() > head().count();
                let is_data =
                    |row: Row| row.filled().any(money::is_amount) && (!is_dated || has_date(row));
                let Some(start) = grid.rows_from(0).position(is_data) else {
                    bail!(if grid.row_count() == 0 {
                        "it is empty"
                    } else {
                        "no cell holds an amount"
                    });
                };
                let is_header = |row: &Row| {
                    values(*row) == 0 && 2 * row.filled().count() > grid.row(start).filled().count()
                };
                (start.checked_sub(1).map(|index| grid.row(index)).filter(is_header), start)
            }
        };
        let width = header.map_or_else(
            || most_common(grid.rows_from(start).take(SAMPLE).map(|row| row.width)),
            |header| header.width,
        );
        let widest = grid.rows_from(start).map(|row| row.width).fold(width, usize::max);
        let column = |index: usize| {
            let name = header.map_or("", |header| header.cell(index));
            Column { index, name, role: names::role(name), ..Column::default() }
        };
        let mut columns: Vec<Column> = (0..widest).map(column).collect();
        for row in grid.rows_from(start) {
            for column in
                columns[..row.width].iter_mut().filter(|column| column.sample.len() < SAMPLE)
            {
                let cell = row.cell(column.index);
                // A summary row may put a currency or a label into any column.
                let is_summary = || row.cells().any(|cell| label(cell) >= Label::Total);
                if !money::is_blank(cell) && cell != column.name && !is_summary() {
                    column.sample.push(cell);
                    column.amounts += usize::from(money::is_amount(cell));
                    column.dates += usize::from(date::is_date(cell));
                }
            }
        }
        Ok(Self { grid, header, start, width, columns })
    }

    pub fn body(&self) -> impl Iterator<Item = Row<'a>> + Clone {
        self.grid.rows_from(self.start)
    }

    /// The column with this header, or with this number from 1.
    pub fn find(&self, wanted: &str, flag: &str) -> Result<usize> {
        let named = |is_same: &dyn Fn(&str) -> bool| {
            self.columns
                .iter()
                .filter(|column| !column.name.is_empty() && is_same(column.name))
                .collect::<Vec<_>>()
        };
        let exact = named(&|name| name == wanted);
        let found = if exact.is_empty() {
            named(&|name| plain_words(name) == plain_words(wanted))
        } else {
            exact
        };
        match (&found[..], wanted.parse::<usize>()) {
            ([column], _) => Ok(column.index),
            ([], Ok(number)) if (1..=self.columns.len()).contains(&number) => Ok(number - 1),
            ([], _) => {
                bail!(
                    "{flag} {}: there is no such column, only {}",
                    quoted(wanted),
                    describe(self.columns.iter())
                )
            }
            _ => bail!(
                "{flag} {} fits {}; give its number",
                quoted(wanted),
                describe(found.into_iter())
            ),
        }
    }
}

/// Columns with an example of each, for a message.
pub fn describe<'a>(columns: impl Iterator<Item = &'a Column<'a>>) -> String {
    let one = |column: &Column| {
        column.title()
            + &column
                .sample
                .first()
                .map_or(String::new(), |cell| format!(" (such as {})", quoted(cell)))
    };
    columns.take(30).map(one).collect::<Vec<_>>().join(", ")
}
