//! `ssmp bench`

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::FAILED;
use super::arguments::SuiteFilter;
use super::console::{Progress, note, print};
use super::destination;
use super::signals::{cancel_on_interrupt, interrupted};
use crate::harness::analysis::summary::refutations;
use crate::harness::measure::{Measurement, Measurer};
use crate::harness::plan::{Case, Plan, Suite};
use crate::harness::report::{self, Findings};
use crate::harness::runs::{CaseStatus, Journal, Record, Rerun, Resume, Run, evidence};
use crate::model::shard::Shard;

#[derive(Args)]
#[command(after_help = "Examples:
  ssmp bench paper --out run.json
  ssmp bench paper --only '^int' --solver search,dp --threads 1
  ssmp bench my-suite.toml --shard 2/3 --out shard2.json --resume
  ssmp bench my-suite.toml --out run.json --rerun failed")]
pub struct Bench {
    /// paper, quick, kernels, wide, everyday, weights, ci, scaling, paper-milp, ledger, or a TOML
    /// file
    #[arg(default_value = "paper")]
    suite: String,
    #[command(flatten)]
    filter: SuiteFilter,
    /// Threads, in place of the suite's
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Write a run file, and each case's answer to RUN.evidence.jsonl
    #[arg(long, value_name = "RUN.json")]
    out: Option<PathBuf>,
    /// Run only the Kth of N parts, from 1; `ssmp merge` joins them
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Keep the cases of an earlier run with this --out, and measure only those that it lacks
    #[arg(long, requires = "out")]
    resume: bool,
    /// If that run is unfinished and of another kind of machine, start it afresh
    #[arg(long, requires = "resume")]
    restart_if_moved: bool,
    /// As --resume, but measure these of the selected cases again
    #[arg(long, value_name = "CASES", requires = "out")]
    rerun: Option<Again>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Again {
    /// Invalid answers, crashes, hangs and solvers out of memory
    Failed,
    /// For a solver that has changed; pick it with --solver
    All,
}

impl Bench {
    pub fn run(self) -> Result<ExitCode> {
        let selection = self.filter.selection(Vec::from_iter(self.threads));
        let suite = Suite::load(&self.suite)?;
        destination::check(self.out.as_deref(), "json", &suite.inputs())?;
        let evidence = self.out.as_deref().map(evidence::path_beside);
        destination::check(evidence.as_deref(), "jsonl", &suite.inputs())?;
        let plan = Plan::new(&suite, &selection)?;
        let cases = plan.cases_of(self.shard);
        let mut run = Run::new(&plan, self.shard);
        let mut journal = match &self.out {
            Some(out) => Some(Journal::open(out, &mut run, &cases, self.resume())?),
            None => None,
        };
        measure_lacking(&cases, &mut run, journal.as_mut())?;
        let done = run.records.len();
        if done < run.cases {
            let advice = if journal.is_some() { "; go on with --resume" } else { "" };
            note(&format!("interrupted after {done} of {} cases{advice}", run.cases));
            print_run(&run)?;
            return Ok(interrupted());
        }
        if let Some(journal) = journal {
            journal.finish(&mut run, &cases)?;
        }
        print_run(&run)
    }

    fn resume(&self) -> Option<Resume> {
        let rerun = self.rerun.map(|again| match again {
            Again::Failed => Rerun::Failed,
            Again::All => Rerun::All,
        });
        let resume = Resume { restarts_if_moved: self.restart_if_moved, rerun };
        (self.resume || rerun.is_some()).then_some(resume)
    }
}

/// Adds the cases that `run` lacks, until Ctrl-C.
fn measure_lacking(
    cases: &[&Case],
    run: &mut Run,
    mut journal: Option<&mut Journal>,
) -> Result<()> {
    let held: BTreeSet<_> = run.records.iter().map(Record::id).collect();
    let lacking: Vec<&Case> =
        cases.iter().copied().filter(|own| !held.contains(&own.id())).collect();
    if !held.is_empty() {
        note(&format!("cases kept: {}; to measure: {}", held.len(), lacking.len()));
    }
    let measurer = Measurer::of_this_binary(cancel_on_interrupt())?;
    let mut progress = Progress::default();
    for case in lacking {
        let detail = format!("{}, seed {}", case.key.solver, case.seed);
        progress.show(run.records.len(), run.cases, &case.key.config, &detail);
        let Some(Measurement { mut record, evidence, .. }) = measurer.measure(case)? else { break };
        if let Some(journal) = &mut journal {
            journal.append(case, &mut record, &evidence)?;
        }
        run.records.push(record);
    }
    Ok(())
}

/// Prints the tables. The run has failed if an answer was invalid, or a bound false.
pub fn print_run(run: &Run) -> Result<ExitCode> {
    print(&report::text(&Findings::new(run)))?;
    let has_invalid_answer = run.records.iter().any(|record| record.status == CaseStatus::Invalid);
    let has_false_bound = !refutations(&run.records).is_empty();
    Ok(if has_invalid_answer || has_false_bound { FAILED.into() } else { ExitCode::SUCCESS })
}
