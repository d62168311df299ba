//! `ssmp merge`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::Args;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::console::{emit, input_name, note, read_input};
use super::{destination, shard_file};
use crate::Status;
use crate::harness::runs::{NamedRun, Run, evidence, merge};
use crate::model::json::Answer;
use crate::model::text::printable;
use crate::solver::merge::{self as answers, Gaps};

/// A note names no more ranges of shards. The answer has them all.
const MOST_NAMED: usize = 20;

#[derive(Args)]
#[command(after_help = "Examples:
  ssmp merge shards/*.json
  ssmp merge shard1.json shard2.json shard3.json --out run.json
  ssmp merge monday.json tuesday.json --out both.json")]
pub struct Merge {
    /// The answers of `solve --shard K/N`; or whole runs, or every shard of one from `bench`
    #[arg(value_name = "FILE.json", required = true)]
    files: Vec<PathBuf>,
    /// Write to this file; runs need one
    #[arg(long, value_name = "FILE.json")]
    out: Option<PathBuf>,
}

impl Merge {
    pub fn run(self) -> Result<ExitCode> {
        let out = self.out.as_deref();
        destination::check(out, "json", &self.files)?;
        match out {
            Some(out) if !is_answer(&self.files[0]) => merge_runs(&self.files, out)?,
            None if Run::read(&self.files[0]).is_ok() => bail!("merging runs needs --out RUN.json"),
            _ => merge_answers(&self.files, out)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn is_answer(path: &Path) -> bool {
    #[derive(Deserialize)]
    struct WithMatches {
        #[serde(rename = "matches")]
        _matches: IgnoredAny,
    }
    read_input(path).is_ok_and(|text| serde_json::from_str::<WithMatches>(&text).is_ok())
}

fn merge_runs(paths: &[PathBuf], out: &Path) -> Result<()> {
    let theirs: Vec<PathBuf> = paths.iter().map(|own| evidence::path_beside(own)).collect();
    destination::check(Some(&evidence::path_beside(out)), "jsonl", &theirs)?;
    let run = joined(paths)?;
    evidence::gather(paths, &run.records, out)?;
    run.write(out)?;
    for difference in &run.differences {
        note(&printable(&format!("note: {difference}")));
    }
    note(&format!("{} cases in {}", run.records.len(), out.display()));
    Ok(())
}

pub fn joined(paths: &[PathBuf]) -> Result<Run> {
    let runs = paths.iter().map(|path| NamedRun::read(path));
    Ok(merge(runs.collect::<Result<_, _>>()?)?)
}

/// An answer, and what it was joined from.
#[derive(Serialize)]
struct Merged {
    #[serde(flatten)]
    answer: Answer,
    shards: Shards,
}

#[derive(Serialize)]
struct Shards {
    of: usize,
    slowest_seconds: f64,
    #[serde(flatten)]
    gaps: Gaps,
}

fn merge_answers(paths: &[PathBuf], out: Option<&Path>) -> Result<()> {
    let (job, first) = shard_file::read(&paths[0])?;
    let mut pieces = vec![first];
    for path in &paths[1..] {
        let (own_job, piece) = shard_file::read(path)?;
        if let Some(cause) = job.difference(&own_job) {
            bail!("{} does not belong with {}: {cause}", input_name(path), input_name(&paths[0]));
        }
        pieces.push(piece);
    }
    let times = pieces.iter().map(|piece| piece.solution.elapsed.as_secs_f64());
    let slowest_seconds = times.fold(0.0, f64::max);
    let merged = answers::merge(&job.instance, job.solver, job.first, pieces);
    let (solution, gaps) = merged.context("the shards contradict each other")?;
    let kinds = [
        (&gaps.missing, "missing"),
        (&gaps.doubled, "doubled, and counted once"),
        (&gaps.cut_short, "cut short; solve --resume goes on"),
        (
            &gaps.of_another_plan,
            "divided in another way, by another release, --split or memory limit than the rest",
        ),
    ];
    for (numbers, fault) in kinds.into_iter().filter(|(numbers, _)| !numbers.is_empty()) {
        note(&format!("note: {} of {} {} {fault}", named(numbers), job.shards, is_or_are(numbers)));
    }
    if solution.status == Status::Limit {
        note("note: the shards prove nothing together, so the status is limit");
    }
    let answer = Answer::new(&job.instance, &solution);
    let merged = Merged { answer, shards: Shards { of: job.shards, slowest_seconds, gaps } };
    emit(out, |out| writeln!(out, "{}", serde_json::to_string(&merged)?))
}

fn is_or_are(numbers: &[usize]) -> &'static str {
    if numbers.len() == 1 { "is" } else { "are" }
}

/// Ascending `numbers`, as in "shards 2, 5 to 8".
fn named(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, _, .., last] => format!("{first} to {last}"),
        _ => run.iter().map(usize::to_string).collect::<Vec<_>>().join(", "),
    };
    let mut ranges: Vec<String> = numbers.chunk_by(|x, y| x + 1 == *y).map(range).collect();
    if ranges.len() > MOST_NAMED {
        ranges.splice(MOST_NAMED.., ["and more".into()]);
    }
    format!("{} {}", if numbers.len() == 1 { "shard" } else { "shards" }, ranges.join(", "))
}
