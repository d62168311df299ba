//! `ssmp profile`

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;

use super::arguments::seconds;
use super::console::{emit, note};
use crate::harness::files::{check_writable, read_text};
use crate::harness::plan::Settings;
use crate::harness::plan::Source;
use crate::harness::profile::flame::{self, Stacks};
use crate::harness::profile::perf;

const MAX_FOLDED: u64 = 1 << 28;

#[derive(Args)]
#[command(after_help = "The stacks are also written beside the graph, as FLAME.folded.

Examples:
  ssmp profile real-23x23-e0 --solver search --out search.svg
  ssmp profile real-23x23-e0 --solver search --out change.svg --against search.folded
  ssmp profile --diff before.folded after.folded --out change.svg")]
pub struct Profile {
    /// A configuration, as for `generate`, or an instance file that ends in .json
    #[arg(required_unless_present = "diff")]
    config: Option<String>,
    /// The solver to record
    #[arg(long, default_value = "auto")]
    solver: String,
    /// The instance's seed
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// How long to record: short solves are repeated, long ones cut off
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "3")]
    seconds: Duration,
    /// Colour the graph by its difference from this earlier profile
    #[arg(long, value_name = "OLD.folded")]
    against: Option<PathBuf>,
    /// Record nothing, and draw the difference between two profiles
    #[arg(long, num_args = 2, value_names = ["OLD.folded", "NEW.folded"], conflicts_with_all = ["config", "against"])]
    diff: Vec<PathBuf>,
    /// The flame graph
    #[arg(long, value_name = "FLAME.svg")]
    out: PathBuf,
}

impl Profile {
    pub fn run(self) -> Result<ExitCode> {
        let read = |path: &PathBuf| {
            Stacks::parse(&read_text(path, MAX_FOLDED)?)
                .map_err(|error| error.context(path.display().to_string()))
        };
        let (old, folded) = (
            self.against.as_ref().or(self.diff.first()).map(read).transpose()?,
            self.out.with_extension("folded"),
        );
        ensure!(
            folded != self.out,
            "{}: the stacks get this name; give the graph one that ends in .svg",
            folded.display()
        );
        check_writable(&self.out)?;
        let (stacks, title) = match &self.config {
            None => (read(&self.diff[1])?, self.diff[1].display().to_string()),
            Some(config) => {
                let source = if config.ends_with(".json") {
                    Source::file(config.as_ref())?
                } else {
                    Source::named(config)?
                };
                let settings =
                    Settings::new(&self.solver, self.threads, self.seconds.as_secs_f64());
                let stacks = perf::record(&source, self.seed, &settings)?;
                emit(Some(&folded), |out| out.write_all(stacks.folded().as_bytes()))?;
                (stacks, format!("{} on {config}", self.solver))
            }
        };
        let svg = flame::draw(&stacks, old.as_ref(), &title)?;
        emit(Some(&self.out), |out| out.write_all(&svg))?;
        note(&format!("{}\nwrote {}", stacks.hottest(), self.out.display()));
        Ok(ExitCode::SUCCESS)
    }
}
