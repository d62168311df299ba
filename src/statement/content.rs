//! What reading a file gives.

use super::money::DecimalMark;
use super::warning::ReadWarning;
use crate::reconcile::Transaction;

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
    /// That of a table's amounts, if one of them shows it.
    pub(crate) decimal_mark: Option<DecimalMark>,
    /// The columns from 0 that may hold what is left of each amount.
    pub(super) remainders: Vec<usize>,
}

impl Statement {
    /// Whether [`Self::read_beside`] might take another column for the amounts, such as `Net`.
    pub fn has_other_amounts(&self) -> bool {
        !self.remainders.is_empty()
    }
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
    /// It is pending, or it was declined, failed or cancelled.
    NotBooked,
    /// The file holds the same transaction in another place.
    Repeated,
    /// The bank has deleted or replaced it, or sent it as a test.
    Withdrawn,
    /// It does not meet the [conditions](super::Hints::conditions).
    NotSelected,
}

impl SkipReason {
    /// Its name in JSON, such as `no_amount`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Title => "title",
            Self::Header => "header",
            Self::NoAmount => "no_amount",
            Self::TotalOrBalance => "total_or_balance",
            Self::Footer => "footer",
            Self::NotBooked => "not_booked",
            Self::Repeated => "repeated",
            Self::Withdrawn => "withdrawn",
            Self::NotSelected => "not_selected",
        }
    }
}
