//! `ssmp find`

mod output;
mod pasted;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Args, ValueEnum};

use super::arguments::seconds;
use super::console::{emit, input_name, note, read_input_bytes};
use super::reading::{OneFileHints, read_error, row_number};
use super::signals::cancel_on_interrupt;
use crate::find::{MOST_LISTED, Query, find};
use crate::model::text::{counted, printable};
use crate::reconcile::Transaction;
use crate::reconcile::currency::{Currencies, UNKNOWN, agree};
use crate::statement::error::Cause;
use crate::statement::{
    DateOrder, DecimalMark, Hints, MAX_FILE_BYTES, ReadError, SkipReason, SkippedRow, Statement,
};
use crate::{Amount, Options};
use output::Output;
use pasted::{Target, Typed};

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Args)]
#[command(after_help = "Examples:
  ssmp find 4556.92 invoices.csv
  ssmp find -120.50 bank.ofx --epsilon 0.02 --max-size 4
  ssmp find 49.50..50 prices.txt --repeat
  ssmp find 100 -        then paste one amount a line, and end with Ctrl-D")]
pub struct Find {
    /// What the rows must add up to, or a range such as 95..100
    #[arg(allow_hyphen_values = true)]
    target: Target,
    /// Any file that reconcile reads, or - for standard input
    file: PathBuf,
    /// How far a sum may be from the target
    #[arg(long, value_name = "E", default_value = "0", allow_hyphen_values = true)]
    epsilon: Typed,
    /// Let an amount be used any number of times
    #[arg(long)]
    repeat: bool,
    /// The fewest rows in a subset
    #[arg(long, value_name = "K", default_value_t = 1)]
    min_size: usize,
    /// The most rows in a subset
    #[arg(long, value_name = "K")]
    max_size: Option<NonZeroUsize>,
    /// The most subsets that are listed
    #[arg(long, value_name = "N", default_value_t = 10)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=MOST_LISTED as i64))]
    limit: u32,
    /// Seconds after which what was found is returned. Counting may then take all of them
    /// [default: 10, of which counting gets a moment]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    hints: OneFileHints,
}

impl Find {
    pub fn run(self) -> Result<ExitCode> {
        self.check()?;
        let name = input_name(&self.file);
        let OneFileHints(hints) = &self.hints;
        let input = read_input_bytes(&self.file, MAX_FILE_BYTES)?;
        let is_pasted = self.file.as_os_str() == "-" && hints.separator.is_none();
        let may_be_list = is_pasted && hints.amount.is_none();
        let as_list = may_be_list.then(|| pasted::one_a_line(&input)).flatten();
        let mut statement = read(as_list.as_ref().map_or(&input, String::as_bytes), hints)
            .map_err(|error| anyhow!("{name}: {}", read_error(&error, None, hints)))?;
        keep_one_currency(&mut statement, self.target.currency()).with_context(|| name.clone())?;
        let query = self.query(&statement, hints.decimal_mark)?;
        let amounts: Vec<Amount> = statement.transactions.iter().map(Transaction::amount).collect();
        let options = Options {
            time_limit: self.time_limit,
            cancel: Some(cancel_on_interrupt()),
            ..Options::default()
        };
        let answers = find(&amounts, &query, &options).with_context(|| name.clone())?;

        let mut warnings: Vec<String> =
            statement.warnings.iter().map(ToString::to_string).collect();
        if as_list.is_some() {
            let count = counted(amounts.len(), "amount", "amounts");
            warnings.push(format!("its one line is read as a list of {count}"));
        }
        if let ([amount], []) = (&amounts[..], &warnings[..]) {
            warnings.push(format!("it holds only the amount {amount}; a list has one a line"));
        }
        warnings.extend(zeros(&amounts).filter(|_| !self.repeat));
        let output =
            Output { name: &name, statement: &statement, query: &query, answers, warnings };
        emit(None, |out| match self.format {
            Format::Text => output.write_text(out),
            Format::Json => output.write_json(out),
            Format::Csv => output.write_csv(out),
        })?;
        // The other formats hold this themselves.
        if let Format::Csv = self.format {
            note(&format!("{}\n{}", output.account_of_reading(), output.verdict()));
        }
        for warning in &output.warnings {
            note(&printable(&format!("warning: {name}: {warning}")));
        }
        Ok(ExitCode::SUCCESS)
    }

    /// Refuses bad flags before anything is pasted.
    fn check(&self) -> Result<()> {
        let has_sizes = self.max_size.is_none_or(|most| self.min_size <= most.get());
        ensure!(has_sizes, "--min-size is above --max-size");
        let is_negative = self.epsilon.is_negative();
        ensure!(!is_negative, "--epsilon must not be negative");
        Ok(())
    }

    fn query(&self, statement: &Statement, given: Option<DecimalMark>) -> Result<Query> {
        let up_to = self.target.up_to.as_ref().map(|end| end.beside(statement, given));
        Ok(Query {
            target: self.target.from.beside(statement, given).context("the target")?,
            up_to: up_to.transpose().context("the end of the range")?,
            repeats: self.repeat,
            epsilon: self.epsilon.beside(statement, given).context("--epsilon")?,
            min_size: self.min_size,
            max_size: self.max_size.map(usize::from),
            limit: self.limit as usize,
        })
    }
}

/// Dates are only shown, so unclear ones are left out rather than asked about.
fn read(bytes: &[u8], hints: &Hints) -> Result<Statement, ReadError> {
    Statement::read(bytes, hints).or_else(|error| {
        let Cause::UnclearDate(_) = *error.cause else { return Err(error) };
        // Any order sorts the rows alike.
        let with_order = |order| Hints { date_order: Some(order), ..hints.clone() };
        let mut readings =
            DateOrder::ALL.into_iter().map(|own| Statement::read(bytes, &with_order(own)));
        let mut statement = readings.find_map(Result::ok).ok_or(error)?;
        statement.transactions =
            statement.transactions.into_iter().map(|own| own.with_date(None)).collect();
        statement.reading.retain(|phrase| !phrase.starts_with("date"));
        statement.reading.push("no dates are shown, since their order is unclear".into());
        Ok(statement)
    })
}

/// Leaves out the rows in another currency than the `wanted` one, which may be empty if there is
/// only one.
fn keep_one_currency(statement: &mut Statement, wanted: &str) -> Result<()> {
    let target = [Transaction::new(Amount::ZERO).with_currency(wanted)];
    let currencies = Currencies::new([&statement.transactions, &target]);
    let number = currencies.number_of(wanted);
    if currencies.names.len() <= 1 {
        return Ok(());
    }
    ensure!(
        number != UNKNOWN,
        "it has amounts in {}, which cannot be added up; write the target with its currency, \
         or pick one with --where",
        currencies.names.join(" and ")
    );
    let is_kept =
        |own: &Transaction| agree([number, currencies.number_of(own.currency())].into_iter());
    let (kept, others): (Vec<_>, Vec<_>) =
        statement.transactions.iter().cloned().partition(is_kept);
    ensure!(
        !kept.is_empty(),
        "it has no amount in {}; write the target without a currency",
        currencies.name(number)
    );
    let skipped = |own| SkippedRow { row: row_number(own), reason: SkipReason::NotSelected };
    statement.skipped.extend(others.iter().map(skipped));
    statement.skipped.sort_by_key(|skipped| skipped.row);
    statement.transactions = kept;
    Ok(())
}

fn zeros(amounts: &[Amount]) -> Option<String> {
    let count = amounts.iter().filter(|&&amount| amount == Amount::ZERO).count();
    let subject = counted(count, "amount is", "amounts are");
    (count > 0).then(|| format!("{subject} 0; each fits into any subset, and doubles their number"))
}
