//! From a file's bytes to its transactions, with an account of how they were read.

mod columns;
pub mod date;
pub mod delimited;
pub mod grid;
mod layout;
pub mod money;
mod names;
pub mod rows;
mod values;
mod workbook;

#[cfg(test)]
mod tests;

use anyhow::{Result, bail};

use crate::model::amount::Amount;
use crate::model::text::counted;
use columns::Columns;
use grid::{Grid, Row};
use layout::Layout;
use values::Values;

/// What the user has said about one file. Columns are headers, or numbers from 1.
#[derive(Clone, Default)]
pub struct Hints {
    /// `a` or `b`, for naming this file's flags.
    pub side: &'static str,
    pub amount: Option<String>,
    pub debit: Option<String>,
    pub credit: Option<String>,
    pub sign: Option<String>,
    pub date: Option<String>,
    pub id: Option<String>,
    pub key: Option<String>,
    pub sheet: Option<String>,
    pub separator: Option<u8>,
    pub decimal_mark: Option<money::DecimalMark>,
    pub date_order: Option<date::DateOrder>,
    pub needs_dates: bool,
}

impl Hints {
    fn flag(&self, name: &str) -> String {
        format!("--{}-{name}", self.side)
    }
}

pub struct Statement {
    grid: Grid,
    columns: Columns,
    /// Each transaction's row in the grid.
    rows: Vec<u32>,
    pub amounts: Vec<Amount>,
    /// Since 1970.
    pub days: Vec<Option<i32>>,
    /// How the file was read, a phrase for each finding.
    pub reading: Vec<String>,
    pub warnings: Vec<String>,
    /// The rows with content that are no transactions.
    pub skipped: Vec<(rows::Skip, u32)>,
}

/// Both files, side by side unless `threads` is 1.
pub fn read_both(
    threads: Option<usize>,
    read: impl Fn(usize) -> Result<Statement> + Sync,
) -> Result<[Statement; 2]> {
    let (a, b) =
        if threads == Some(1) { (read(0), read(1)) } else { rayon::join(|| read(0), || read(1)) };
    Ok([a?, b?])
}

impl Statement {
    pub fn read(bytes: &[u8], hints: &Hints) -> Result<Self> {
        let grid = match bytes {
            [b'P', b'K', 3, 4, ..] => {
                workbook::read(bytes, hints.sheet.as_deref(), &hints.flag("sheet"))?
            }
            [0xD0, 0xCF, 0x11, 0xE0, ..] => {
                bail!("an old xls workbook, or one with a password; save it as xlsx or CSV")
            }
            [b'%', b'P', b'D', b'F', ..] => bail!("a PDF; export the transactions as CSV or xlsx"),
            _ => delimited::read(bytes, hints.separator)?,
        };
        let asked = [
            &hints.amount,
            &hints.debit,
            &hints.credit,
            &hints.sign,
            &hints.date,
            &hints.id,
            &hints.key,
        ];
        let layout = Layout::new(
            &grid,
            &asked.into_iter().filter_map(Option::as_deref).collect::<Vec<_>>(),
        )?;
        let columns = Columns::choose(&layout, hints)?;
        let rows::Sorted { transactions, skipped, doubtful } = rows::sort(&layout, &columns)?;
        let mut values = Values {
            layout: &layout,
            rows: &transactions,
            hints,
            reading: vec![grid.description.clone()],
            warnings: Vec::new(),
        };
        let (amounts, days) = (values.amounts(&columns)?, values.days(columns.date)?);
        let Values { mut reading, mut warnings, .. } = values;
        if let Some(first) = doubtful.first() {
            let rows = counted(
                doubtful.len(),
                "row that may be a transaction is",
                "rows that may be transactions are",
            );
            warnings.push(format!(
                "{rows} left out, for lack of an amount or as a total; the first is row {first}"
            ));
        }
        for (name, column) in [("id", columns.id), ("key", columns.key)] {
            reading
                .extend(column.map(|column| format!("{name}: {}", layout.columns[column].title())));
        }
        let rows = transactions.iter().map(|row| row.index).collect();
        Ok(Self { grid, columns, rows, amounts, days, reading, warnings, skipped })
    }

    fn row(&self, transaction: usize) -> Row<'_> {
        self.grid.row(self.rows[transaction] as usize)
    }

    fn cell(&self, transaction: usize, column: Option<usize>) -> &str {
        column.map_or("", |column| self.row(transaction).cell(column))
    }

    /// The line of a text file, or the row of a sheet.
    pub fn row_number(&self, transaction: usize) -> u32 {
        self.row(transaction).number
    }

    pub fn id(&self, transaction: usize) -> &str {
        self.cell(transaction, self.columns.id)
    }

    pub fn key(&self, transaction: usize) -> &str {
        self.cell(transaction, self.columns.key)
    }

    pub fn text(&self, transaction: usize) -> &str {
        self.cell(transaction, self.columns.text)
    }
}
