//! `ssmp solve`

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::arguments::{InstanceFile, seconds};
use super::console::{cancel_on_interrupt, emit, show_progress};
use crate::model::json::Answer;
use crate::model::size::parse_size;
use crate::model::text::{counted, show_seconds};
use crate::solver::options::Observer;
use crate::{Amount, Instance, Options, Solution, Solver, Status};

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Args)]
#[command(after_help = "Examples:
  ssmp solve instance.json
  ssmp generate real-100x100-e1 --seed 1 | ssmp solve - --time-limit 1 --format json
  ssmp solve instance.json --solver search --first")]
pub struct Solve {
    #[command(flatten)]
    instance: InstanceFile,
    /// auto, search, dp, milp, search-reference or dp-reference
    #[arg(long, default_value_t)]
    solver: Solver,
    /// Threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Seconds after which the best answer so far is returned [default: 10 for auto, else 90]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// What the solver may allocate
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "2GiB")]
    memory_limit: usize,
    /// How to print the answer
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// The decision problem: one match, or proof that there is none
    #[arg(long)]
    first: bool,
    /// search: the paper's r [default: balanced, within the memory limit]
    #[arg(long, value_name = "R")]
    split: Option<usize>,
    /// dp: the paper's scale [default: from the tolerance and the memory limit]
    #[arg(long, value_name = "X")]
    rho: Option<Amount>,
    /// milp: start from the dp solution
    #[arg(long)]
    warm_start: bool,
}

pub fn progress_line() -> Observer {
    let started = Instant::now();
    Arc::new(move |score, bound| {
        show_progress(&format!(
            "{:.1} s: score {score}, at most {bound}",
            started.elapsed().as_secs_f64()
        ))
    })
}

impl Solve {
    pub fn run(self) -> Result<ExitCode> {
        let Self {
            instance,
            solver,
            threads,
            time_limit,
            memory_limit,
            format,
            first,
            split,
            rho,
            warm_start,
        } = self;
        let instance = instance.read()?;
        let (cancel, observer) = (Some(cancel_on_interrupt()), Some(progress_line()));
        let options = Options {
            solver,
            threads,
            time_limit,
            memory_limit,
            first,
            split,
            rho,
            warm_start,
            cancel,
            observer,
            ..Options::default()
        };
        let solution = crate::solve(&instance, &options);
        show_progress("");
        let solution = solution?;
        emit(None, |out| match format {
            Format::Text => write_text(out, &instance, &solution),
            Format::Json => {
                writeln!(out, "{}", serde_json::to_string(&Answer::new(&instance, &solution))?)
            }
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn write_text(out: &mut dyn Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    let list = |name: &str, indices: &[usize], units: &[i128]| {
        indices
            .iter()
            .map(|&i| format!("{name}[{i}] {}", instance.amount(units[i])))
            .collect::<Vec<_>>()
            .join(", ")
    };
    for found in &solution.matches {
        let difference =
            Some(found.difference(instance)).filter(|difference| difference.units() != 0);
        let off = difference.map_or(String::new(), |difference| format!("  (off by {difference})"));
        writeln!(
            out,
            "{}  =  {}{off}",
            list("a", &found.a, &instance.a),
            list("b", &found.b, &instance.b)
        )?;
    }
    let (a, b) = solution.unmatched(instance);
    for (name, indices, units) in
        [("a", a, &instance.a), ("b", b, &instance.b)].into_iter().filter(|side| !side.1.is_empty())
    {
        writeln!(out, "unmatched: {}", list(name, &indices, units))?;
    }
    let meaning = match solution.status {
        Status::Optimal => "no solution scores higher",
        Status::Maximal => "the unmatched elements hold no match",
        Status::Found => "here is one match",
        Status::Limit => "time, memory or Ctrl-C ended the run, and more may be possible",
    };
    let score = solution.score();
    let bound = solution.upper_bound.map_or(String::new(), |bound| {
        format!(", upper bound {bound}, gap {}", bound.saturating_sub(score))
    });
    let backend = solution.backend.map_or(String::new(), |backend| format!(" on {backend}"));
    let (matches, time) = (
        counted(solution.matches.len(), "match", "matches"),
        show_seconds(solution.elapsed.as_secs_f64()),
    );
    writeln!(
        out,
        "{}: {meaning}\nscore {score}{bound}; {matches} by {}{backend} in {time}",
        solution.status, solution.solver
    )
}
