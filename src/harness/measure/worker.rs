//! The process that measures one case.
//!
//! A process of its own gives each case a true peak memory, keeps a crash from ending the run, and
//! lets `compare` drive an older binary. For that, fields of this protocol are only ever added.

use std::collections::BTreeMap;
use std::io::{BufRead, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::harness::ledger::LedgerConfig;
use crate::harness::plan::{Sampling, Settings, Source};
use crate::harness::runs::{Improvement, peak_memory};
use crate::model::json::Answer;
use crate::model::solution::Effort;
use crate::{Error, Instance, Solution, Status};

pub const PROTOCOL: u32 = 1;
/// A first solve that takes longer is kept: warming up changes nothing at that scale.
const WARM_UP_BELOW: Duration = Duration::from_millis(200);

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    /// As JSON text, so that every build solves the very same instance.
    Instance(String),
    Ledger {
        config: String,
        seed: u64,
    },
}

impl Input {
    /// What a worker is sent, and the instance to verify its answer against.
    pub fn draw(source: &Source, seed: u64) -> Result<(Self, Option<Arc<Instance>>)> {
        let instance = match source {
            Source::Generated(config) => Arc::new(config.generate(seed)?),
            Source::File(instance) => instance.clone(),
            Source::Ledger(config) => {
                return Ok((Self::Ledger { config: config.clone(), seed }, None));
            }
        };
        Ok((Self::Instance(instance.to_json()), Some(instance)))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub protocol: u32,
    pub input: Input,
    pub settings: Settings,
    pub sampling: Sampling,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Reply {
    pub protocol: u32,
    pub nanoseconds: Vec<u64>,
    /// The worst of the answers.
    pub answer: Option<Answer>,
    /// Why the worker's own verifier rejected an answer.
    pub invalid: Option<String>,
    /// Of the fastest solve.
    pub effort: Effort,
    pub peak_memory: Option<u64>,
    /// Seconds and score at each improvement.
    pub trace: Vec<Improvement>,
    /// For ledgers: counts of true and false matches.
    pub quality: BTreeMap<String, u64>,
}

/// The ends of a worker's pipes.
struct Pipes<'a> {
    input: &'a mut dyn BufRead,
    output: &'a mut dyn Write,
}

/// Reads a request on one line, and writes the reply on one.
pub fn serve(input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut line = String::new();
    input.read_line(&mut line)?;
    let request: Request = serde_json::from_str(&line).context("not a request of the harness")?;
    let pipes = Pipes { input, output: &mut *output };
    ensure!(request.protocol <= PROTOCOL, "protocol {} is newer than this ssmp", request.protocol);
    let mut reply = Reply { protocol: PROTOCOL, ..Reply::default() };
    let measured = match &request.input {
        Input::Instance(json) => {
            measure_solver(&Instance::from_json(json)?, &request, pipes, &mut reply)
        }
        Input::Ledger { config, seed } => {
            measure_ledger(config, *seed, &request, pipes, &mut reply)
        }
    };
    match measured {
        Err(error) if matches!(error.downcast_ref(), Some(Error::Verification(_))) => {
            reply.invalid = Some(error.to_string())
        }
        other => other?,
    }
    reply.peak_memory = peak_memory();
    Ok(writeln!(output, "{}", serde_json::to_string(&reply)?)?)
}

/// Times of `once`, which also says whether it is worth repeating.
fn sample(
    sampling: Sampling,
    pipes: Pipes,
    mut once: impl FnMut() -> Result<(Duration, bool)>,
) -> Result<Vec<u64>> {
    let (mut times, mut started) = (Vec::new(), Instant::now());
    let warm_ups =
        |times: &[Duration]| usize::from(times.first().is_some_and(|&first| first < WARM_UP_BELOW));
    while !sampling.by_turns || pipes.input.read_line(&mut String::new())? > 0 {
        let (time, repeats) = once()?;
        times.push(time);
        let samples = times.len() - warm_ups(&times);
        if !repeats {
            break;
        } else if sampling.by_turns {
            writeln!(pipes.output).and_then(|()| pipes.output.flush())?;
        } else if samples == 0 {
            started = Instant::now();
        } else if samples >= sampling.most || started.elapsed().as_secs_f64() >= sampling.seconds {
            break;
        }
    }
    let kept = if times.len() > 1 { &times[warm_ups(&times)..] } else { &times };
    Ok(kept.iter().map(|time| time.as_nanos() as u64).collect())
}

fn measure_solver(
    instance: &Instance,
    request: &Request,
    pipes: Pipes,
    reply: &mut Reply,
) -> Result<()> {
    let mut options = request.settings.options()?;
    let (mut worst, mut fastest) = (None::<Solution>, Duration::MAX);
    reply.nanoseconds = sample(request.sampling, pipes, || {
        let (trace, started) = (Arc::new(Mutex::new(Vec::<Improvement>::new())), Instant::now());
        let shared = trace.clone();
        options.observer = Some(Arc::new(move |score, _| {
            if let Ok(mut trace) = shared.lock()
                && score > trace.last().map_or(0, |last| last.score)
            {
                trace.push(Improvement { seconds: started.elapsed().as_secs_f64(), score });
            }
        }));
        let solution = crate::solve(instance, &options)?;
        let (time, finished) = (solution.elapsed, solution.status != Status::Limit);
        if time < fastest {
            (fastest, reply.effort) = (time, solution.effort.clone());
        }
        if worst.as_ref().is_none_or(|worst| !finished || solution.score() <= worst.score()) {
            reply.trace = trace.lock().map(|trace| trace.clone()).unwrap_or_default();
            worst = Some(solution);
        }
        Ok((time, finished))
    })?;
    reply.answer = worst.map(|worst| Answer::new(instance, &worst));
    Ok(())
}

fn measure_ledger(
    config: &str,
    seed: u64,
    request: &Request,
    pipes: Pipes,
    reply: &mut Reply,
) -> Result<()> {
    let (ledger, options) = (
        config.parse::<LedgerConfig>()?.generate(seed),
        Settings { solver: "auto".into(), ..request.settings.clone() }.options()?,
    );
    reply.nanoseconds = sample(request.sampling, pipes, || {
        let trial = ledger.reconcile(&options)?;
        let (status, score) = (trial.status, trial.score);
        reply.answer =
            Some(Answer { status: Some(status), score: Some(score), ..Answer::default() });
        (reply.quality, reply.effort) = (trial.counts, trial.effort);
        Ok((trial.elapsed, status != Status::Limit))
    })?;
    Ok(())
}
