//! `ssmp reconcile`

mod csv;
mod html;
mod json;
mod messages;
mod output;
mod text;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, anyhow};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, ValueEnum};

use super::arguments::seconds;
use super::console::{emit, note, show_progress};
use super::destination::{self, Format as _};
use super::reading::{FileHints, read_error};
use super::signals::cancel_on_interrupt;
use super::solve::progress_line;
use crate::harness::files::{file_name, read_bytes};
use crate::model::text::printable;
use crate::reconcile::rules::SIZES;
use crate::reconcile::{Objective, ReconcileError, Report, Rules, Tolerance, clear, reconcile};
use crate::statement::{Hints, MAX_FILE_BYTES, Statement, read_both};
use crate::{Options, Side};
use output::Output;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
    Html,
}

impl destination::Format for Format {
    const DEFAULT: Self = Self::Text;

    fn extension(self) -> &'static str {
        match self {
            Self::Text => "txt",
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Html => "html",
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ObjectiveName {
    Likeliest,
    Simplest,
    Paper,
}

const EXAMPLES: &str = "Examples:
  ssmp reconcile bank.csv ledger.xlsx
  ssmp reconcile suspense.csv
  ssmp reconcile bank.ofx ledger.csv --days 60 --format html --out review.html
  ssmp reconcile bank.csv ledger.csv --epsilon 0.5% --key Customer --format csv --out matches.csv
  ssmp reconcile bank.csv ledger.csv --a-debit 4 --a-credit 5 --b-amount Gross --negate b";

/// With it, Excel opens a CSV file as UTF-8.
const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Args)]
// Hidden flags would switch `--help` to clap's long form, with three lines for each flag.
#[command(after_help = EXAMPLES, disable_help_flag = true)]
pub struct Reconcile {
    /// The first file: CSV, a workbook, OFX, CAMT, MT940, BAI2, QIF or a list of numbers
    a: PathBuf,
    /// The second file; without it, what nets to zero within the first is found
    b: Option<PathBuf>,
    /// How far a match's sums may differ, or by what share
    #[arg(long, value_name = "E|P%", default_value = "0", allow_hyphen_values = true)]
    epsilon: Tolerance,
    /// The most rows in a match [default: 6, and any for a batch]
    #[arg(long, value_name = "K", value_parser = size_parser())]
    max_size: Option<u8>,
    /// The most days between a match's first and last row [default: learnt]
    #[arg(long, value_name = "D")]
    days: Option<u32>,
    /// Flip the signs of this file
    #[arg(long, value_parser = side_parser(), requires = "b")]
    negate: Option<Side>,
    /// Go on even if the files seem to differ in their signs or unit
    #[arg(long)]
    as_written: bool,
    /// The most evidence, the shortest matches or the paper's score
    #[arg(long, value_enum, default_value = "likeliest")]
    objective: ObjectiveName,
    /// By default as --out ends
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file rather than standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Seconds until it stops [default: 60, or 10 for --objective paper]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Print help
    #[arg(short, long, action = ArgAction::HelpShort)]
    help: Option<bool>,
    #[command(flatten)]
    hints: FileHints,
}

fn size_parser() -> impl TypedValueParser<Value = u8> {
    clap::value_parser!(u8).range(*SIZES.start() as i64..=*SIZES.end() as i64)
}

fn side_parser() -> impl TypedValueParser<Value = Side> {
    PossibleValuesParser::new(["a", "b"]).map(|name| if name == "a" { Side::A } else { Side::B })
}

impl Reconcile {
    pub fn run(self) -> Result<ExitCode> {
        let rules = self.rules();
        let hints = self.hints.for_each_file(rules.days.is_some());
        // Large files take a while to read, so whatever can be refused without them is refused now.
        let key_counts = [0, self.paths().len() - 1].map(|file| hints[file].keys.len());
        rules.check_keys(key_counts).map_err(messages::refusal)?;
        rules.check().map_err(messages::refusal)?;
        let format = destination::format_for(self.format, self.out.as_deref())?;
        destination::check(self.out.as_deref(), format.extension(), &self.paths())?;

        let statements = self.read(&hints)?;
        let report = self.find_matches(&statements, &rules)?;
        let names = self.paths().into_iter().map(|path| file_name(path)).collect();
        let output = Output::new(names, &statements, &report, &rules, self.threads);
        emit(self.out.as_deref(), |out| self.write(format, &output, out))?;
        // The other formats hold this account themselves.
        if format == Format::Csv {
            for side in output.sides() {
                note(&text::account_of_reading(&output, side));
            }
        }
        for warning in output.warnings() {
            note(&format!("warning: {}", printable(&warning)));
        }
        // The process ends here, which frees a million texts far sooner than dropping them would.
        drop(output);
        std::mem::forget((statements, report));
        Ok(ExitCode::SUCCESS)
    }

    fn paths(&self) -> Vec<&PathBuf> {
        [&self.a].into_iter().chain(&self.b).collect()
    }

    fn rules(&self) -> Rules {
        Rules {
            objective: match self.objective {
                ObjectiveName::Likeliest => Objective::Likeliest,
                ObjectiveName::Simplest => Objective::Simplest,
                ObjectiveName::Paper => Objective::HighestScore,
            },
            tolerance: self.epsilon,
            max_size: self.max_size.map(usize::from),
            days: self.days,
            negate: self.negate,
            as_written: self.as_written,
        }
    }

    fn read(&self, hints: &[Hints; 2]) -> Result<[Statement; 2]> {
        let a = read_bytes(&self.a, MAX_FILE_BYTES)?;
        let statements = match &self.b {
            Some(b) => read_both([&a, &read_bytes(b, MAX_FILE_BYTES)?], hints, self.threads),
            None => Statement::read(&a, &hints[Side::A])
                .map(|only| [only, Statement::default()])
                .map_err(|error| (Side::A, error)),
        };
        statements.map_err(|(side, error)| {
            let message = read_error(&error, Some(side), &hints[side]);
            anyhow!("{}: {message}", self.paths()[side as usize].display())
        })
    }

    fn find_matches(&self, statements: &[Statement; 2], rules: &Rules) -> Result<Report> {
        let options = Options {
            threads: self.threads,
            time_limit: self.time_limit,
            cancel: Some(cancel_on_interrupt()),
            observer: Some(progress_line()),
            ..Options::default()
        };
        let [a, b] = statements;
        let report = match self.b {
            Some(_) => reconcile(&a.transactions, &b.transactions, rules, &options),
            None => clear(&a.transactions, rules, &options),
        };
        show_progress("");
        report.map_err(|error| match error {
            ReconcileError::Mismatch(mismatch) => {
                messages::mismatch(mismatch, &self.paths(), self.negate)
            }
            error => messages::refusal(error),
        })
    }

    fn write(&self, format: Format, output: &Output, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => text::write(output, out),
            Format::Json => json::write(output, out),
            Format::Html => html::write(output, out),
            Format::Csv => {
                if self.out.is_some() {
                    out.write_all(BYTE_ORDER_MARK.as_bytes())?;
                }
                csv::write(output, out)
            }
        }
    }
}
