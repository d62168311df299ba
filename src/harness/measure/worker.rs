//! The process that measures one case.
//!
//! A process of its own gives each case a true peak memory, keeps a crash from ending the run, and
//! may be an older binary.

use std::io::{self, BufRead, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::protocol::{Input, PROTOCOL, Reply, Request};
use super::yardstick::Yardsticks;
use crate::harness::files::json_line;
use crate::harness::ledger::LedgerConfig;
use crate::harness::plan::{Sampling, Settings, SettingsError};
use crate::harness::runs::ByYardstick;
use crate::harness::runs::{Improvement, peak_memory};
use crate::model::json::Answer;
use crate::model::score::Score;
use crate::solver::options::Observer;
use crate::{Error, Instance, Solution, Status};

/// A first solve that takes longer is kept: warming up changes nothing at that scale.
const WARM_UP_BELOW: Duration = Duration::from_millis(200);

#[derive(Debug, thiserror::Error)]
pub enum WorkerError {
    #[error("not a request of the harness")]
    NotARequest(#[source] serde_json::Error),
    #[error("protocol {protocol} is newer than this ssmp")]
    TooNew { protocol: u32 },
    #[error(transparent)]
    Settings(#[from] SettingsError),
    #[error(transparent)]
    Solve(#[from] Error),
    #[error(transparent)]
    Pipe(#[from] io::Error),
}

/// Reads a request on one line, and writes the reply on one.
pub fn serve(input: &mut dyn BufRead, output: &mut dyn Write) -> Result<(), WorkerError> {
    let mut line = String::new();
    input.read_line(&mut line)?;
    let request: Request = serde_json::from_str(&line).map_err(WorkerError::NotARequest)?;
    if request.protocol > PROTOCOL {
        return Err(WorkerError::TooNew { protocol: request.protocol });
    }
    let sampler = Sampler { sampling: request.sampling, input, output: &mut *output };
    let measured = match &request.input {
        Input::Instance(json) => measure_solver(json, &request.settings, sampler),
        Input::Ledger { config, seed } => measure_ledger(config, *seed, &request.settings, sampler),
    };
    let reply = json_line(&complete_reply(measured)?);
    Ok(writeln!(output, "{reply}")?)
}

/// An answer that fails verification is a finding to report, and must not pass for a crash. It
/// voids the samples before it.
fn complete_reply(measured: Result<Reply, WorkerError>) -> Result<Reply, WorkerError> {
    let reply = match measured {
        Err(WorkerError::Solve(error @ Error::Verification(_))) => {
            Reply { invalid: Some(error.to_string()), ..Reply::default() }
        }
        other => other?,
    };
    Ok(Reply { protocol: PROTOCOL, peak_memory: peak_memory(), ..reply })
}

/// Repeats a solve. The pipes are for taking turns with another worker.
struct Sampler<'a> {
    sampling: Sampling,
    input: &'a mut dyn BufRead,
    output: &'a mut dyn Write,
}

struct Sample {
    time: Duration,
    status: Status,
}

struct Timings {
    nanoseconds: Vec<u64>,
    yardstick_ratios: Option<ByYardstick<f64>>,
}

impl Sampler<'_> {
    /// A warm-up is left out, unless it is all that there is.
    fn run(
        mut self,
        mut solve: impl FnMut() -> Result<Sample, Error>,
    ) -> Result<Timings, WorkerError> {
        // By turns, the other worker is the yardstick.
        let mut yardsticks = (!self.sampling.by_turns).then(Yardsticks::new);
        let mut times = Vec::new();
        let mut started = Instant::now();
        while self.wait_for_turn()? {
            let Sample { time, status } = solve()?;
            times.push(time);
            let samples = without_warm_up(&times).len();
            if let Some(yardsticks) = yardsticks.as_mut().filter(|_| samples > 0) {
                yardsticks.hold_against(time);
            }
            if status == Status::Limit {
                // It would only reach its limit again, however fast the machine.
                yardsticks = None;
                break;
            } else if self.sampling.by_turns {
                writeln!(self.output)?;
                self.output.flush()?;
            } else if samples == 0 {
                started = Instant::now();
            } else if self.sampling.has_enough(samples, started.elapsed()) {
                break;
            }
        }
        let kept = if times.len() > 1 { without_warm_up(&times) } else { &times };
        Ok(Timings {
            nanoseconds: kept.iter().map(|time| time.as_nanos() as u64).collect(),
            yardstick_ratios: yardsticks.and_then(Yardsticks::ratios),
        })
    }

    /// False once the harness has closed the input.
    fn wait_for_turn(&mut self) -> io::Result<bool> {
        if !self.sampling.by_turns {
            return Ok(true);
        }
        Ok(self.input.read_line(&mut String::new())? > 0)
    }
}

fn without_warm_up(times: &[Duration]) -> &[Duration] {
    match times {
        [first, rest @ ..] if *first < WARM_UP_BELOW => rest,
        all => all,
    }
}

#[derive(Clone, Default)]
struct Trace {
    scores: Vec<Improvement>,
    bounds: Vec<Improvement>,
}

type SharedTrace = Arc<Mutex<Trace>>;

/// Adds each rise of the score and each fall of the bound to `trace`, timed from now.
fn tracing_observer(trace: SharedTrace) -> Observer {
    let started = Instant::now();
    Arc::new(move |score, bound| {
        let Ok(mut trace) = trace.lock() else { return };
        let now_at = |score| Improvement { seconds: started.elapsed().as_secs_f64(), score };
        if score > trace.scores.last().map_or(Score::ZERO, |last| last.score) {
            trace.scores.push(now_at(score));
        }
        if trace.bounds.last().is_none_or(|last| bound < last.score) {
            trace.bounds.push(now_at(bound));
        }
    })
}

fn measure_solver(json: &str, settings: &Settings, sampler: Sampler) -> Result<Reply, WorkerError> {
    let instance = Instance::from_json(json)?;
    let mut options = settings.options()?;
    let mut reply = Reply { simd: Some(options.simd.name().into()), ..Reply::default() };
    let mut worst: Option<Solution> = None;
    let mut fastest = Duration::MAX;
    let Timings { nanoseconds, yardstick_ratios } = sampler.run(|| {
        let trace = SharedTrace::default();
        options.observer = Some(tracing_observer(trace.clone()));
        let solution = crate::solve(&instance, &options)?;
        let sample = Sample { time: solution.elapsed, status: solution.status };
        if sample.time < fastest {
            fastest = sample.time;
            reply.effort = solution.effort.clone();
        }
        let scores_least = worst.as_ref().is_none_or(|worst| solution.score <= worst.score);
        if scores_least || sample.status == Status::Limit {
            let trace = trace.lock().map(|trace| trace.clone()).unwrap_or_default();
            reply.trace = trace.scores;
            reply.bounds = trace.bounds;
            worst = Some(solution);
        }
        Ok(sample)
    })?;
    reply.answer = worst.map(|worst| Answer::new(&instance, &worst));
    Ok(Reply { nanoseconds, yardstick_ratios, ..reply })
}

fn measure_ledger(
    config: &str,
    seed: u64,
    settings: &Settings,
    sampler: Sampler,
) -> Result<Reply, WorkerError> {
    let ledger = config.parse::<LedgerConfig>()?.generate(seed);
    let options = settings.options()?;
    let mut reply = Reply { simd: Some(options.simd.name().into()), ..Reply::default() };
    let Timings { nanoseconds, yardstick_ratios } = sampler.run(|| {
        let trial = ledger.reconcile(&options)?;
        reply.answer = Some(Answer {
            status: Some(trial.status),
            score: Some(trial.score.into()),
            ..Answer::default()
        });
        reply.quality = trial.counts;
        reply.effort = trial.effort;
        Ok(Sample { time: trial.elapsed, status: trial.status })
    })?;
    Ok(Reply { nanoseconds, yardstick_ratios, ..reply })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_verification_is_reported_and_other_errors_end_the_worker() {
        let rejected = Error::Verification("a[0] is used twice".into());
        let reply = complete_reply(Err(rejected.into())).unwrap();
        assert_eq!(reply.invalid.as_deref(), Some("invalid answer: a[0] is used twice"));
        assert!(reply.answer.is_none());
        assert!(complete_reply(Err(Error::Input("no such solver".into()).into())).is_err());
    }
}
