//! Finding the column of amounts, or those of debits and credits.

use super::columns::Money;
use super::grid::Row;
use super::layout::{Column, Layout, describe};
use super::names::{Clarity, Role};
use crate::statement::error::{Cause, Result};
use crate::statement::money::DecimalMark;

/// Two columns are compared over this many rows.
const SAMPLE_ROWS: usize = 200;
/// Balances are compared at this many decimal places.
const BALANCE_SCALE: u32 = 8;
/// Larger numbers are no balances, and their differences could overflow.
const LARGEST_BALANCE: u128 = 1 << 100;
/// The share of the rows that a running balance must follow, which allows for a few odd ones.
const FOLLOWING_PERCENT: usize = 90;

/// Names count first, and then contents. Doubt is an error, since a wrong column gives a result
/// that looks right. The `taken` columns hold something else.
pub fn detect(layout: &Layout, taken: &[Option<usize>]) -> Result<Money> {
    let is_free = |column: &Column| !taken.contains(&Some(column.index));
    let may_be_money =
        |column: &Column| is_free(column) && (column.holds_amounts() || column.sample.is_empty());
    let amounts = layout.best_named(Role::Amount, may_be_money);
    let debits = layout.best_named(Role::Debit, may_be_money);
    let credits = layout.best_named(Role::Credit, may_be_money);

    if let [debit] = debits[..]
        && let [credit] = credits[..]
    {
        let are_empty = debit.sample.is_empty() && credit.sample.is_empty();
        let yield_to_amount =
            !amounts.is_empty() && (are_empty || are_accounts(layout, debit.index, credit.index));
        if !yield_to_amount {
            return Ok(Money::DebitAndCredit { debit: debit.index, credit: credit.index });
        }
    }

    // Even if its cells are unreadable: the first of those is then the thing to report.
    let is_plainly_named = |column: &Column| {
        is_free(column) && column.meaning.is_some_and(|name| name.rank.clarity == Clarity::Plain)
    };
    if let [amount] = layout.best_named(Role::Amount, is_plainly_named)[..] {
        return Ok(Money::Amount(amount.index));
    }

    let numeric: Vec<&Column> =
        layout.columns.iter().filter(|column| is_free(column) && column.holds_amounts()).collect();
    let candidates = candidates_among(layout, &numeric);
    let cause = match candidates[..] {
        [only] => return Ok(Money::Amount(only.index)),
        // A file without transactions.
        [] if amounts.len() == 1 => return Ok(Money::Amount(amounts[0].index)),
        [] if numeric.is_empty() => Cause::NoAmountColumn { columns: describe(&layout.columns) },
        [] => Cause::NoClearAmountColumn { columns: describe(numeric) },
        _ => Cause::SeveralAmountColumns { columns: describe(candidates) },
    };
    Err(cause.into())
}

/// The `numeric` columns that are neither named as something else nor a running balance.
fn candidates_among<'a>(layout: &Layout, numeric: &[&'a Column<'a>]) -> Vec<&'a Column<'a>> {
    let mut candidates = numeric.to_vec();
    candidates.retain(|column| column.role().is_none_or(Role::is_money));
    if let [first, second] = candidates[..] {
        candidates.retain(|column| {
            let other = if column.index == first.index { second } else { first };
            !is_running_balance(layout, column.index, other.index)
        });
    }
    candidates
}

/// A row has a debit or a credit. Columns of those names that are mostly filled together are the
/// two accounts of a journal entry.
fn are_accounts(layout: &Layout, debit: usize, credit: usize) -> bool {
    let is_nonzero = |cell: &str| cell.contains(|letter| ('1'..='9').contains(&letter));
    let has_both = |row: &Row| is_nonzero(row.cell(debit)) && is_nonzero(row.cell(credit));
    let rows = layout.body().take(SAMPLE_ROWS);
    2 * rows.clone().filter(has_both).count() > rows.count()
}

/// One row's numbers, in units of [`BALANCE_SCALE`].
struct Movement {
    balance: i128,
    /// Without its sign, which may stand in another column.
    magnitude: i128,
}

/// Whether the column `balance` changes from row to row by the column `amount`.
fn is_running_balance(layout: &Layout, balance: usize, amount: usize) -> bool {
    DecimalMark::BOTH.into_iter().any(|mark| {
        let units = |row: Row, column: usize| {
            let units = row.written(column)?.read(mark)?.amount.units_at(BALANCE_SCALE)?;
            (units.unsigned_abs() < LARGEST_BALANCE).then_some(units)
        };
        let movement = |row: Row| {
            Some(Movement { balance: units(row, balance)?, magnitude: units(row, amount)?.abs() })
        };
        let movements: Vec<_> = layout.body().take(SAMPLE_ROWS).filter_map(movement).collect();
        balance_follows(&movements)
    })
}

/// The rows may run in either direction of time.
fn balance_follows(movements: &[Movement]) -> bool {
    // Any column that counts in equal steps would follow a constant amount.
    let varies = movements.iter().any(|movement| movement.magnitude != movements[0].magnitude);
    if movements.len() <= 2 || !varies {
        return false;
    }
    let mut oldest_first = 0;
    let mut newest_first = 0;
    for (above, below) in movements.iter().zip(&movements[1..]) {
        let change = (below.balance - above.balance).abs();
        oldest_first += usize::from(change == below.magnitude);
        newest_first += usize::from(change == above.magnitude);
    }
    100 * oldest_first.max(newest_first) >= FOLLOWING_PERCENT * (movements.len() - 1)
}
