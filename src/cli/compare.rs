//! `ssmp compare`

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::FAILED;
use super::arguments::{SuiteFilter, seconds};
use super::console::{Progress, cancel_on_interrupt, note, print};
use crate::harness::compare::{Rules, interleaved, stored};
use crate::harness::measure::Runner;
use crate::harness::plan::Plan;
use crate::harness::plan::Suite;
use crate::harness::runs::Run;

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Aligned, so it also reads well in a terminal
    Markdown,
    Json,
}

#[derive(Args)]
#[command(
    override_usage = "ssmp compare --baseline OLD_BINARY [OPTIONS]\n       ssmp compare OLD.json NEW.json [OPTIONS]"
)]
#[command(
    after_help = "Exit status 1 means a regression: slower, more work or memory, or a worse answer.

Examples:
  ssmp compare --baseline ./ssmp-main
  ssmp compare monday.json tuesday.json --threshold 10"
)]
pub struct Compare {
    /// Two stored runs
    #[arg(value_names = ["OLD.json", "NEW.json"], num_args = 2, required_unless_present = "baseline")]
    #[arg(conflicts_with_all = ["baseline", "suite", "threads", "budget", "only", "solver", "instances", "time_limit"])]
    runs: Vec<PathBuf>,
    /// An older ssmp binary, to run in turns with this one
    #[arg(long, value_name = "OLD_BINARY")]
    baseline: Option<PathBuf>,
    /// The suite that both binaries run
    #[arg(long, default_value = "ci")]
    suite: String,
    #[command(flatten)]
    filter: SuiteFilter,
    /// Threads, in place of the suite's
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Seconds after which unclear cases get no more samples
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "45")]
    budget: Duration,
    /// The least change that matters, in percent
    #[arg(long, value_name = "PERCENT", value_parser = percent, default_value = "5")]
    threshold: f64,
    /// How to print the verdicts
    #[arg(long, value_enum, default_value = "markdown")]
    format: Format,
}

fn percent(text: &str) -> Result<f64, String> {
    text.trim_end_matches('%')
        .parse()
        .ok()
        .filter(|percent| (0.0..1e6).contains(percent))
        .ok_or("expected a percentage, such as 5".into())
}

impl Compare {
    pub fn run(self) -> Result<ExitCode> {
        let rules = Rules { threshold: self.threshold / 100.0 };
        let comparison = match self.baseline {
            None => stored::compare(&Run::read(&self.runs[0])?, &Run::read(&self.runs[1])?, rules)?,
            Some(baseline) => {
                let plan = Plan::new(
                    &Suite::load(&self.suite)?,
                    &self.filter.selection(Vec::from_iter(self.threads)),
                )?;
                let (new, mut progress) =
                    (Runner::of_this_binary(cancel_on_interrupt())?, Progress::default());
                let mut show = |look: usize, open: usize, all: usize| {
                    progress.show(all - open, all, &format!("cases decided, look {look}"), "")
                };
                interleaved::compare(
                    &plan,
                    [&new.with_binary(&baseline)?, &new],
                    rules,
                    self.budget,
                    &mut show,
                )?
            }
        };
        comparison.warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
        print(&match self.format {
            Format::Markdown => comparison.markdown(),
            Format::Json => serde_json::to_string_pretty(&comparison)? + "\n",
        })?;
        Ok(if comparison.regressed { FAILED.into() } else { ExitCode::SUCCESS })
    }
}
