//! From bytes to a statement, whatever the format.

use super::agreement::{alternatives, clearly_best, has_likelier_amounts};
use super::content::Statement;
use super::error::{Cause, ReadError, Result};
use super::hints::{ColumnHint, Hints};
use super::{feeds, table};
use crate::model::amount::Amount;
use crate::model::side::Side;
use crate::reconcile::Transaction;

/// Each question that the other file is to settle doubles the readings to try.
const MOST_QUESTIONS: usize = 3;

impl Statement {
    /// Reads the content of a file.
    ///
    /// # Errors
    /// If the format is not one that is read, the file is damaged, incomplete or too large, it
    /// could be read in several ways, or the hints do not fit it.
    pub fn read(bytes: &[u8], hints: &Hints) -> Result<Self, ReadError> {
        // Delimited text has no signature, so it comes last.
        let mut statement = match bytes {
            _ if table::is_workbook(bytes) => table::read_workbook(bytes, hints),
            _ if let Some(format) = feeds::Format::of(bytes) => format.read(bytes, hints),
            _ => table::read_text(bytes, hints),
        }?;
        if let Some(factor) = hints.scale {
            statement.scale_by(factor)?;
        }
        Ok(statement)
    }

    /// As [`Self::read`], for a file that is to be reconciled with the `other` transactions. Where
    /// its dates, numbers or signs could be read in several ways, and one of those agrees far
    /// better with the other transactions, it takes that one. So it does with a column such as
    /// `Net` beside `Amount`.
    ///
    /// # Errors
    /// As for [`Self::read`].
    pub fn read_beside(
        bytes: &[u8],
        hints: &Hints,
        other: &[Transaction],
    ) -> Result<Self, ReadError> {
        settle(Self::read(bytes, hints), bytes, hints, other, MOST_QUESTIONS)
    }

    fn scale_by(&mut self, factor: Amount) -> Result<()> {
        if factor.units() <= 0 {
            return Err(Cause::ScaleNotPositive.into());
        }
        for transaction in &mut self.transactions {
            let row = transaction.row().unwrap_or_default();
            let amount = transaction.amount().times(factor).ok_or(Cause::TooManyDigits { row })?;
            transaction.set_amount(amount);
        }
        self.reading.push(format!("amounts multiplied by {factor}"));
        Ok(())
    }
}

/// Answers up to so many `questions` that the `first` reading has left open.
fn settle(
    first: Result<Statement>,
    bytes: &[u8],
    hints: &Hints,
    other: &[Transaction],
    questions: usize,
) -> Result<Statement> {
    let Err(error) = &first else {
        return first.map(|usual| with_likeliest_amounts(usual, bytes, hints, other));
    };
    let Some((question, answers)) =
        alternatives(error, hints).filter(|_| questions > 0 && !other.is_empty())
    else {
        return first;
    };
    let read = |hints: &Hints| {
        settle(Statement::read(bytes, hints), bytes, hints, other, questions - 1).ok()
    };
    let readings: Option<Vec<Statement>> = answers.iter().map(read).collect();
    let Some(mut best) = readings.and_then(|readings| clearly_best(readings, question, other))
    else {
        return first;
    };
    best.reading.push(format!("the other file settles {question}"));
    Ok(best)
}

/// The `usual` reading, unless one of its remainders agrees far better with the `other` file.
fn with_likeliest_amounts(
    usual: Statement,
    bytes: &[u8],
    hints: &Hints,
    other: &[Transaction],
) -> Statement {
    let remainders = if other.is_empty() { Vec::new() } else { usual.remainders.clone() };
    remainders.into_iter().fold(usual, |best, column| {
        let amount = Some(ColumnHint::Named((column + 1).to_string()));
        match Statement::read(bytes, &Hints { amount, ..hints.clone() }) {
            Ok(mut rival) if has_likelier_amounts(&rival, &best, other) => {
                rival.reading.push("the other file settles the column of amounts".into());
                rival
            }
            _ => best,
        }
    })
}

/// Reads both files, side by side unless `threads` is 1. Each may settle what the other leaves
/// open. If both fail, the error is the first's.
pub(crate) fn read_both(
    files: [&[u8]; 2],
    hints: &[Hints; 2],
    threads: Option<usize>,
) -> Result<[Statement; 2], (Side, ReadError)> {
    let read = |side: Side| Statement::read(files[side], &hints[side]);
    let readings = match threads {
        Some(1) => Side::BOTH.map(read),
        _ => rayon::join(|| read(Side::A), || read(Side::B)).into(),
    };
    let beside = |side: Side, first, other: &Statement| {
        settle(first, files[side], &hints[side], &other.transactions, MOST_QUESTIONS)
            .map_err(|error| (side, error))
    };
    match readings {
        [Ok(a), b] => beside(Side::B, b, &a).and_then(|b| Ok([beside(Side::A, Ok(a), &b)?, b])),
        [a, Ok(b)] => beside(Side::A, a, &b).and_then(|a| {
            let b = beside(Side::B, Ok(b), &a)?;
            Ok([a, b])
        }),
        [Err(error), Err(_)] => Err((Side::A, error)),
    }
}
