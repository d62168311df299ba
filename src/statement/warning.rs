//! What a user should check in a file that was read.

use super::error::{Cell, UnclearDate};
use crate::model::amount::Amount;
use crate::model::text::counted;

/// Something to check in a file that was read. It prints as a sentence about the file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{doubt}")]
#[non_exhaustive]
pub struct ReadWarning {
    pub(crate) doubt: Doubt,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Doubt {
    #[error("it holds no transactions")]
    NoTransactions,
    #[error("{0}")]
    Feed(super::feeds::doubt::FeedDoubt),
    #[error("its one line is read as the one amount {0}; a list has one amount a line")]
    ListOnOneLine(Amount),
    #[error("{column} marks only its credits, so the other amounts are taken as debits")]
    OnlyCreditsMarked { column: String },
    #[error(
        "no date in {}, from row {first_row} on",
        counted(*.count, "transaction", "transactions")
    )]
    Undated { count: usize, first_row: u32 },
    #[error(
        "the date of the row above is taken for {}, from row {first_row} on",
        counted(*.count, "transaction", "transactions")
    )]
    DatesFromAbove { count: usize, first_row: u32 },
    #[error("no amount has a sign, but {column} may tell debits from credits, with {words}")]
    UnknownDirections { column: String, words: String },
    #[error(
        "the balance does not show the sign of {}, so the commoner sign is taken; \
         the first is row {first_row}",
        counted(*.count, "amount", "amounts")
    )]
    SignsGuessed { count: usize, first_row: u32 },
    #[error(
        "the balance in {column} does not follow the amounts in {}; the first is row {first_row}",
        counted(*.count, "row", "rows")
    )]
    BalanceBreaks { column: String, count: usize, first_row: u32 },
    #[error(
        "the amounts do not lead from the opening balance of {opening} in row {opening_row} \
         to the closing balance of {closing} in row {closing_row}"
    )]
    BalancesDiffer { opening: Amount, opening_row: u32, closing: Amount, closing_row: u32 },
    #[error("dates are not used: {0}")]
    DatesNotUsed(UnclearDate),
    #[error("dates are not used: {0} is not a date")]
    DatesUnreadable(Cell),
    #[error(
        "{} left out, for lack of an amount or as a total; the first is row {first_row}",
        counted(*.count, "row that may be a transaction is", "rows that may be transactions are")
    )]
    RowsLeftOut { count: usize, first_row: u32 },
    #[error(
        "{} left out, for standing above the table; the first is row {first_row}",
        counted(*.count, "row with an amount is", "rows with amounts are")
    )]
    AmountsAboveTable { count: usize, first_row: u32 },
}

impl From<Doubt> for ReadWarning {
    fn from(doubt: Doubt) -> Self {
        Self { doubt }
    }
}
