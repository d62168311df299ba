//! `ssmp bench`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;

use super::FAILED;
use super::arguments::SuiteFilter;
use super::console::{Progress, cancel_on_interrupt, note, print};
use crate::harness::analysis::summary::refutations;
use crate::harness::measure::Runner;
use crate::harness::plan::Plan;
use crate::harness::plan::Shard;
use crate::harness::plan::Suite;
use crate::harness::report;
use crate::harness::runs::Journal;
use crate::harness::runs::{CaseStatus, Run};

#[derive(Args)]
#[command(after_help = "Examples:
  ssmp bench paper --out run.json
  ssmp bench paper --only '^int' --solver search,dp --threads 1
  ssmp bench my-suite.toml --shard 2/3 --out shard2.json --resume")]
pub struct Bench {
    /// paper, quick, kernels, ci, scaling, paper-milp, ledger, or a TOML file
    #[arg(default_value = "paper")]
    suite: String,
    #[command(flatten)]
    filter: SuiteFilter,
    /// Threads, in place of the suite's
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Write a run file
    #[arg(long, value_name = "RUN.json")]
    out: Option<PathBuf>,
    /// Run only the Kth of N parts, from 1; `ssmp merge` joins them
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Keep the cases that an earlier run with this --out has finished
    #[arg(long, requires = "out")]
    resume: bool,
}

impl Bench {
    pub fn run(self) -> Result<ExitCode> {
        let plan = Plan::new(
            &Suite::load(&self.suite)?,
            &self.filter.selection(Vec::from_iter(self.threads)),
        )?;
        let mut run = Run::new(&plan, self.shard);
        let mut journal =
            self.out.as_deref().map(|out| Journal::open(out, &mut run, self.resume)).transpose()?;
        let (runner, cases, mut progress) = (
            Runner::of_this_binary(cancel_on_interrupt())?,
            plan.cases_of(self.shard),
            Progress::default(),
        );
        for (done, case) in cases.iter().enumerate().skip(run.records.len()) {
            progress.show(
                done,
                cases.len(),
                &case.key.config,
                &format!("{}, seed {}", case.key.solver, case.seed),
            );
            let Some(record) = runner.measure(case)? else { break };
            journal.as_mut().map(|journal| journal.append(&record)).transpose()?;
            run.records.push(record);
        }
        drop(progress);
        if run.records.len() < cases.len() {
            let advice = if journal.is_some() { "; go on with --resume" } else { "" };
            note(&format!(
                "interrupted after {} of {} cases{advice}",
                run.records.len(),
                cases.len()
            ));
        } else if let Some(journal) = journal {
            journal.finish(&run)?;
        }
        print_run(&run)
    }
}

/// Prints the tables. The run has failed if an answer was invalid, or a bound false.
pub fn print_run(run: &Run) -> Result<ExitCode> {
    print(&report::text(run))?;
    let is_invalid = run.records.iter().any(|record| record.status == CaseStatus::Invalid);
    Ok(if is_invalid || !refutations(&run.records).is_empty() {
        FAILED.into()
    } else {
        ExitCode::SUCCESS
    })
}
