//! `ssmp scale`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;

use super::arguments::SuiteFilter;
use super::bench::print_run;
use super::console::{Progress, cancel_on_interrupt, note};
use crate::harness::files::check_writable;
use crate::harness::measure::Runner;
use crate::harness::measure::sweep;
use crate::harness::plan::Suite;
use crate::harness::plan::{Plan, Selection};
use crate::harness::runs::Run;
use crate::solver::options::available_cores;

#[derive(Args)]
#[command(after_help = "Examples:
  ssmp scale --threads 1,2,4 --out scaling.json
  ssmp scale --only nomatch --threads 1 --sizes 18,20,22,24")]
pub struct Scale {
    /// A built-in suite or a TOML file
    #[arg(default_value = "scaling")]
    suite: String,
    #[command(flatten)]
    filter: SuiteFilter,
    /// Thread counts; 1 is always among them [default: powers of two, up to the cores]
    #[arg(long, value_name = "1,2,4", value_delimiter = ',')]
    threads: Vec<usize>,
    /// Lengths of both lists, in place of those in the configurations' names
    #[arg(long, value_name = "N,N,N", value_delimiter = ',')]
    sizes: Vec<usize>,
    /// How often each case is measured at each thread count
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Write a run file
    #[arg(long, value_name = "RUN.json")]
    out: Option<PathBuf>,
}

impl Scale {
    pub fn run(mut self) -> Result<ExitCode> {
        if self.threads.is_empty() {
            self.threads.extend(
                (1..=available_cores().ilog2()).map(|power| 1 << power).chain([available_cores()]),
            );
        }
        self.threads.push(1);
        self.threads.sort_unstable();
        self.threads.dedup();
        let plan = Plan::new(
            &Suite::load(&self.suite)?,
            &Selection { sizes: self.sizes, ..self.filter.selection(self.threads) },
        )?;
        self.out.as_deref().map(check_writable).transpose()?;
        let (runner, mut run, mut progress) = (
            Runner::of_this_binary(cancel_on_interrupt())?,
            Run::new(&plan, None),
            Progress::default(),
        );
        run.records = sweep(&plan, &runner, self.rounds.into(), &mut |done, key| {
            progress.show(done, plan.cases.len(), &key.config, &key.solver)
        })?;
        drop(progress);
        if run.records.len() < plan.cases.len() {
            note(&format!(
                "interrupted after {} of {} cases; no run file is written",
                run.records.len(),
                plan.cases.len()
            ));
        } else if let Some(out) = &self.out {
            run.write(out)?;
        }
        print_run(&run)
    }
}
