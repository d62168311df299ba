//! `ssmp solve`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::{ArgAction, Args, ValueEnum};
use log::{LevelFilter, Log, Metadata, Record};

use super::arguments::seconds;
use super::console::{emit, note, show_progress};
use super::destination::{self, Format as _};
use super::instance_file::InstanceFile;
use super::shard::ShardFlags;
use super::signals::cancel_on_interrupt;
use crate::model::json::Answer;
use crate::model::size::parse_size;
use crate::model::text::{counted, show_seconds};
use crate::solver::options::{METHODS, Observer};
use crate::{Amount, Backend, Instance, Options, Side, Solution, Solver, Status};

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

impl destination::Format for Format {
    const DEFAULT: Self = Self::Text;

    fn extension(self) -> &'static str {
        match self {
            Self::Text => "txt",
            Self::Json => "json",
        }
    }
}

#[derive(Args)]
#[command(after_help = "Examples:
  ssmp solve instance.json
  ssmp generate real-100x100-e1 --seed 1 | ssmp solve - --time-limit 1 --format json
  ssmp solve instance.json --solver search --first
  ssmp solve payments.txt invoices.txt
  ssmp solve binpack5.txt.gz --instance t60_00
  ssmp solve hard.json --solver search --shard 3/8 --time-limit inf --out 3.json --resume")]
pub struct Solve {
    #[command(flatten)]
    instance: InstanceFile,
    /// auto, search, dp, milp, lattice, search-reference or dp-reference
    #[arg(long, default_value_t)]
    solver: Solver,
    /// Threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Seconds after which the best answer so far is returned, or inf [default: 10 for auto, else
    /// 90]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// What the solver may allocate
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "2GiB")]
    memory_limit: usize,
    /// How to print the answer [default: text, or json for a shard or as --out is named]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file rather than standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    sharding: ShardFlags,
    /// The decision problem: one match, or proof that there is none
    #[arg(long)]
    first: bool,
    /// Another seed gives another run of auto, lattice or milp
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// auto: methods to switch off
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = METHODS)]
    without: Vec<String>,
    /// search: the paper's r [default: balanced, within the memory limit]
    #[arg(long, value_name = "R")]
    split: Option<usize>,
    /// dp: the paper's scale [default: follows the cost of backtracking, within the memory limit]
    #[arg(long, value_name = "X")]
    rho: Option<Amount>,
    /// milp: start from the dp solution
    #[arg(long)]
    warm_start: bool,
    /// milp: pumpkin or highs [default: highs if the build has it, else pumpkin]
    #[arg(long, value_name = "NAME")]
    backend: Option<Backend>,
    /// Log which method runs, and which raises the score or lowers the bound; -vv adds each round
    #[arg(short, long, action = ArgAction::Count)]
    verbose: u8,
}

pub fn progress_line() -> Observer {
    let started = Instant::now();
    Arc::new(move |score, bound| {
        let seconds = started.elapsed().as_secs_f64();
        show_progress(&format!("{seconds:.1} s: score {score}, at most {bound}"));
    })
}

/// Writes the library's log to standard error, each line with the time since the solve began.
struct SolveLog {
    started: Instant,
}

impl SolveLog {
    fn install(level: LevelFilter) {
        let logger = Box::leak(Box::new(Self { started: Instant::now() }));
        if log::set_logger(logger).is_ok() {
            log::set_max_level(level);
        }
    }
}

impl Log for SolveLog {
    /// A back end's own log is left out.
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME"))
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            note(&format!("{:9.4} s  {}", self.started.elapsed().as_secs_f64(), record.args()));
        }
    }

    fn flush(&self) {}
}

impl Solve {
    pub fn run(self) -> Result<ExitCode> {
        let out = self.out.as_deref();
        let shard = self.sharding.shard;
        let format = destination::format_for(self.format.or(shard.map(|_| Format::Json)), out)?;
        let is_saved_as_text = shard.and(out).is_some() && matches!(format, Format::Text);
        ensure!(!is_saved_as_text, "a shard's --out is JSON, for `merge` and --resume to read");
        destination::check(out, format.extension(), &self.instance.paths)?;
        let instance = self.instance.read()?;
        let mut options = Options {
            solver: self.solver,
            threads: self.threads,
            time_limit: self.time_limit,
            memory_limit: self.memory_limit,
            first: self.first,
            seed: self.seed,
            without: self.without,
            split: self.split,
            rho: self.rho,
            warm_start: self.warm_start,
            backend: self.backend,
            cancel: Some(cancel_on_interrupt()),
            ..Options::default()
        };
        match self.verbose {
            0 => options.observer = shard.is_none().then(progress_line),
            1 => SolveLog::install(LevelFilter::Info),
            _ => SolveLog::install(LevelFilter::Debug),
        }
        let solved = match shard {
            Some(shard) => self
                .sharding
                .solve(shard, instance.clone(), options, out)
                .map(|(own, json)| (own, Some(json))),
            None => crate::solve(&instance, &options).map(|own| (own, None)).map_err(Into::into),
        };
        show_progress("");
        let (solution, of_shard) = solved?;
        emit(out, |out| match format {
            Format::Text => {
                write_matches(out, &instance, &solution)?;
                write_summary(out, &instance, &solution)
            }
            Format::Json => {
                let of_whole = || serde_json::to_string(&Answer::new(&instance, &solution));
                writeln!(out, "{}", of_shard.map_or_else(of_whole, Ok)?)
            }
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn write_matches(out: &mut dyn Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    let list = |side: Side, indices: &[usize]| {
        let element =
            |&i: &usize| format!("{side}[{i}] {}", instance.amount(instance.units(side)[i]));
        indices.iter().map(element).collect::<Vec<_>>().join(", ")
    };
    for found in &solution.matches {
        write!(out, "{}  =  {}", list(Side::A, &found.a), list(Side::B, &found.b))?;
        let difference = found.difference(instance);
        if difference != Amount::ZERO {
            write!(out, "  (off by {difference})")?;
        }
        writeln!(out)?;
    }
    let unmatched = <[_; 2]>::from(solution.unmatched(instance));
    for side in Side::BOTH {
        if !unmatched[side].is_empty() {
            writeln!(out, "unmatched: {}", list(side, &unmatched[side]))?;
        }
    }
    Ok(())
}

fn write_summary(out: &mut dyn Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    let meaning = match solution.status {
        Status::Optimal => "no solution scores higher",
        Status::Maximal => "the unmatched elements hold no match",
        Status::Found => "here is one match",
        Status::Partial => "this shard has finished its part; `ssmp merge` joins the JSON of all",
        Status::Limit => "time, memory or Ctrl-C ended the run, and more may be possible",
    };
    writeln!(out, "{}: {meaning}", solution.status)?;
    write!(out, "score {}", solution.score)?;
    if let Some(weight) = instance.stated_weight() {
        write!(out, " at the weight {weight}")?;
    }
    if let Some((bound, gap)) = solution.bound.zip(solution.gap()) {
        write!(out, ", upper bound {bound}, gap {gap}")?;
    }
    let matches = counted(solution.matches.len(), "match", "matches");
    write!(out, "; {matches} by {}", solution.solver)?;
    if let Some(backend) = solution.backend {
        write!(out, " on {backend}")?;
    }
    writeln!(out, " in {}", show_seconds(solution.elapsed.as_secs_f64()))
}
