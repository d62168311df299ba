//! From the bytes of a bank statement or a ledger to its transactions.
//!
//! [`Statement::read`] knows a format by its content: delimited text such as CSV, a plain list of
//! numbers, an xlsx, xls or ods workbook, a web page's tables, OFX, CAMT, MT940, BAI2 or QIF. It
//! finds the columns and the ways of writing numbers and dates by itself, and checks the amounts
//! against the file's balances. Where a file could be read in two ways it does not guess, and
//! [`Hints`] settle it.
//!
//! ```
//! use ssmp::statement::{DateOrder, Hints, ReadErrorKind, Statement};
//!
//! let file = "Datum;Text;Betrag\n05/03/2024;Miete;-1.200,50\n".as_bytes();
//! let mut hints = Hints::default();
//! hints.needs_dates = true;
//!
//! // The 5th of March, or the 3rd of May?
//! let error = Statement::read(file, &hints).unwrap_err();
//! assert_eq!(error.kind(), ReadErrorKind::Unclear);
//!
//! hints.date_order = Some(DateOrder::DayFirst);
//! let statement = Statement::read(file, &hints)?;
//! let rent = &statement.transactions[0];
//! assert_eq!(rent.amount().to_string(), "-1200.50");
//! assert_eq!(rent.date().unwrap().to_string(), "2024-03-05");
//! assert_eq!(rent.text(), "Miete");
//! # Ok::<(), ssmp::statement::ReadError>(())
//! ```

pub(crate) mod date;
mod encoding;
pub(crate) mod error;
mod feeds;
pub(crate) mod hints;
pub(crate) mod money;
mod table;
pub(crate) mod warning;
mod words;

#[cfg(test)]
mod tests;

pub use date::DateOrder;
pub use error::{ReadError, ReadErrorKind};
pub use hints::{ColumnHint, Hints, Separator};
pub use money::DecimalMark;
pub use warning::ReadWarning;

use rayon::prelude::*;

use crate::model::side::Side;
use crate::reconcile::Transaction;
use error::Result;

/// The most bytes of a file's content, also when it is unpacked.
pub(crate) const MAX_FILE_BYTES: u64 = 1 << 30;

/// A file's transactions, with an account of how they were read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statement {
    /// In the order of the file.
    pub transactions: Vec<Transaction>,
    /// How the file was read: a phrase for each finding, for people rather than programs.
    pub reading: Vec<String>,
    /// What the user should check.
    pub warnings: Vec<ReadWarning>,
    /// The rows with content that are no transactions.
    pub skipped: Vec<SkippedRow>,
    /// That of a table's amounts.
    pub(crate) decimal_mark: Option<DecimalMark>,
}

/// A row that holds something, but no transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SkippedRow {
    /// From 1: the line of a text file, or the row of a sheet.
    pub row: u32,
    /// What it holds instead.
    pub reason: SkipReason,
}

/// Why a row is no transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SkipReason {
    /// It stands above the table.
    Title,
    /// It names the columns.
    Header,
    /// It has no amount, like the second line of a description.
    NoAmount,
    /// It sums up other rows.
    TotalOrBalance,
    /// It is text below the table.
    Footer,
}

impl Statement {
    /// Reads the content of a file.
    ///
    /// # Errors
    /// If the format is not one that is read, the file is damaged or too large, it could be read
    /// in several ways, or the hints do not fit it.
    pub fn read(bytes: &[u8], hints: &Hints) -> Result<Self, ReadError> {
        // Delimited text has no signature, so it comes last.
        match bytes {
            _ if table::is_workbook(bytes) => table::read_workbook(bytes, hints),
            _ if let Some(format) = feeds::Format::of(bytes) => format.read(bytes, hints),
            _ => table::read_text(bytes, hints),
        }
    }
}

/// Reads both files, side by side unless `threads` is 1. If both fail, the error is the first's.
pub(crate) fn read_both<E: Send>(
    threads: Option<usize>,
    read: impl Fn(Side) -> Result<Statement, E> + Sync,
) -> Result<[Statement; 2], E> {
    if threads == Some(1) {
        return Ok([read(Side::A)?, read(Side::B)?]);
    }
    let (a, b) = rayon::join(|| read(Side::A), || read(Side::B));
    Ok([a?, b?])
}

/// `work` for each index below `count`. Under [`read_both`], the thread that has read the shorter
/// file helps. Elsewhere no thread is started.
fn map_indices<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    const FEWEST_PER_TASK: usize = 4096;
    if rayon::current_thread_index().is_none() {
        return (0..count).map(work).collect();
    }
    (0..count).into_par_iter().with_min_len(FEWEST_PER_TASK).map(work).collect()
}
