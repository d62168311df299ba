//! The command line, one file a subcommand: parse, call the library, print.

mod advice;
mod arguments;
mod audit;
mod bench;
mod compare;
mod console;
mod destination;
mod export;
mod find;
mod generate;
mod history;
mod instance_file;
mod merge;
mod profile;
mod reading;
mod reconcile;
mod report;
mod scale;
mod shard;
mod shard_file;
mod signals;
mod solve;
mod verify;

use std::io;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use crate::Error;
use crate::harness::measure::worker;

/// A regression, or an answer that failed verification.
const FAILED: u8 = 1;
/// Also a comparison that lacks the evidence for a verdict.
const BAD_INPUT: u8 = 2;

/// Subset sum matching: which amounts of one list add up to which of the other?
#[derive(Parser)]
#[command(name = "ssmp", version, max_term_width = 100)]
#[command(after_help = "Examples:
  ssmp reconcile bank.csv ledger.csv --days 5
  ssmp find 4556.92 invoices.csv
  ssmp generate real-100x100-e1 | ssmp solve -
  ssmp bench quick

Exit status: 0 an answer, 1 a regression or a failed verification, 2 bad usage or input.")]
enum Command {
    /// Solve an instance
    Solve(solve::Solve),
    /// Match the transactions of two files, such as a bank statement and a ledger
    Reconcile(Box<reconcile::Reconcile>),
    /// List the rows of one file that add up to a total
    Find(Box<find::Find>),
    /// Check an answer against its instance
    Verify(verify::Verify),
    /// Draw a seeded instance
    Generate(generate::Generate),
    /// Write the paper's integer program, for another MILP solver
    Export(export::Export),
    /// Run a benchmark suite
    Bench(bench::Bench),
    /// Gate on regressions between two builds or two stored runs
    Compare(compare::Compare),
    /// Follow each case over commits, and find its steps and drift
    History(history::History),
    /// Measure scaling over thread counts and problem sizes
    Scale(scale::Scale),
    /// Turn a run file into tables, plots or another tool's format
    Report(report::Report),
    /// Record a flame graph with perf
    Profile(profile::Profile),
    /// Join the shards of a solve or of a run, or whole runs
    Merge(merge::Merge),
    /// Verify the answers of a stored run again
    Audit(audit::Audit),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(ssmp completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Measure one case for the harness
    #[command(hide = true)]
    Worker,
}

impl Command {
    fn run(self) -> Result<ExitCode> {
        // Children inherit the setting, so the harness leaves it as the user has made it.
        if matches!(self, Self::Solve(_) | Self::Reconcile(_) | Self::Find(_) | Self::Worker) {
            refuse_huge_pages();
        }
        match self {
            Self::Solve(command) => command.run(),
            Self::Reconcile(command) => command.run(),
            Self::Find(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Bench(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::History(command) => command.run(),
            Self::Scale(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Profile(command) => command.run(),
            Self::Merge(command) => command.run(),
            Self::Audit(command) => command.run(),
            Self::Completions { shell } => print_completions(shell),
            Self::Worker => {
                worker::serve(&mut io::stdin().lock(), &mut io::stdout())?;
                Ok(ExitCode::SUCCESS)
            }
        }
    }
}

/// Where Linux hands them out unasked, mimalloc's arenas get huge pages. Zeroing those costs short
/// solves more than they gain, and triples the peak memory.
fn refuse_huge_pages() {
    #[cfg(all(target_os = "linux", feature = "mimalloc"))]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
}

fn print_completions(shell: clap_complete::Shell) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "ssmp", &mut script);
    console::print(&String::from_utf8(script)?)?;
    Ok(ExitCode::SUCCESS)
}

/// Runs the command in the process's arguments.
pub fn main() -> ExitCode {
    Command::parse().run().unwrap_or_else(|error| {
        console::note(&format!("error: {}", advice::explain(&error)));
        let failed_verification = matches!(error.downcast_ref(), Some(Error::Verification(_)));
        ExitCode::from(if failed_verification { FAILED } else { BAD_INPUT })
    })
}
