//! `ssmp reconcile`

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};

use super::arguments::seconds;
use super::console::{cancel_on_interrupt, check_not_input, emit, note, show_progress};
use super::file_hints::FileHints;
use super::solve::progress_line;
use crate::Options;
use crate::harness::files::{check_writable, read_bytes};
use crate::model::text::printable;
use crate::reconcile::matching::MAX_SIZE;
use crate::reconcile::matching::book::Tolerance;
use crate::reconcile::output::Output;
use crate::reconcile::read::grid::MAX_FILE_BYTES;
use crate::reconcile::read::{Statement, read_both};
use crate::reconcile::{DEFAULT_MAX_SIZE, Rules, reconcile};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Side {
    A,
    B,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Objective {
    /// The shortest matches first
    Simplest,
    /// The most matched rows plus matches, by the auto solver
    Paper,
}

#[derive(Args)]
#[command(after_help = "Examples:
  ssmp reconcile bank.csv ledger.xlsx --days 5
  ssmp reconcile bank.csv ledger.csv --epsilon 0.5% --key Customer --format csv --out matches.csv
  ssmp reconcile bank.csv ledger.csv --a-debit 4 --a-credit 5 --b-amount Gross --negate b")]
pub struct Reconcile {
    /// The first file: CSV, TSV, xlsx or a list of numbers
    a: PathBuf,
    /// The second file
    b: PathBuf,
    /// How far a match's sums may differ: an amount, or a percentage of the larger sum
    #[arg(long, value_name = "E|P%", default_value = "0", allow_hyphen_values = true)]
    epsilon: Tolerance,
    /// The most rows in a match, of both files together [default: 6]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(2..=MAX_SIZE as i64))]
    max_size: Option<u8>,
    /// The most days between a match's first and last row
    #[arg(long, value_name = "D")]
    days: Option<u32>,
    /// Flip the signs of this file
    #[arg(long, value_enum)]
    negate: Option<Side>,
    /// What to look for
    #[arg(long, value_enum, default_value = "simplest")]
    objective: Objective,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Write to this file rather than standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Seconds after which the matches so far are returned [default: 60, or 10 for --objective paper]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    hints: FileHints,
}

impl Reconcile {
    pub fn run(self) -> Result<ExitCode> {
        let (by_score, hints, paths) = (
            self.objective == Objective::Paper,
            self.hints.for_each_file(self.days.is_some()),
            [&self.a, &self.b],
        );
        let has_key = hints.each_ref().map(|hints| hints.key.is_some());
        ensure!(
            has_key[0] == has_key[1],
            "a key needs a column in both files: give --key, or both --a-key and --b-key"
        );
        ensure!(
            !by_score || !(has_key[0] || self.days.is_some() || self.max_size.is_some()),
            "--objective paper knows no --days, --key or --max-size"
        );
        if let Some(out) = &self.out {
            check_not_input(out, &paths)?;
            check_writable(out)?;
        }
        let names = paths.map(|path| path.display().to_string());
        let read = |side: usize| {
            Statement::read(&read_bytes(paths[side], MAX_FILE_BYTES)?, &hints[side])
                .context(names[side].clone())
        };
        let [a, b] = read_both(self.threads, read)?;

        let (max_size, negate) = (
            self.max_size.map_or(DEFAULT_MAX_SIZE, usize::from),
            [Side::A, Side::B].map(|side| self.negate == Some(side)),
        );
        let rules = Rules { tolerance: self.epsilon, max_size, days: self.days, negate, by_score };
        let time_limit = self.time_limit.or((!by_score).then_some(Duration::from_secs(60)));
        let options = Options {
            threads: self.threads,
            time_limit,
            cancel: Some(cancel_on_interrupt()),
            observer: Some(progress_line()),
            ..Options::default()
        };
        let result = reconcile([&a, &b], &rules, &options);
        show_progress("");
        let output = Output { names, statements: [&a, &b], rules: &rules, result: &result? };
        emit(self.out.as_deref(), |out| match self.format {
            Format::Text => output.text(out),
            Format::Json => output.json(out),
            // The mark makes Excel open the file as UTF-8.
            Format::Csv => out
                .write_all(if self.out.is_some() { "\u{feff}" } else { "" }.as_bytes())
                .and_then(|()| output.csv(out)),
        })?;
        if self.format == Format::Csv {
            (0..2).for_each(|side| note(&output.account_of_reading(side)));
        }
        output
            .warnings()
            .iter()
            .for_each(|warning| note(&format!("warning: {}", printable(warning))));
        Ok(ExitCode::SUCCESS)
    }
}
