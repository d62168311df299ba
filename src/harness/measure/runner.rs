//! One case, measured by a worker or an external command, and verified here, outside the timed region.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use crate::Instance;
use crate::harness::measure::child::{Ending, RunningChild};
use crate::harness::measure::worker::{Input, PROTOCOL, Reply, Request};
use crate::harness::plan::{Case, ExternalSolver, hash_json};
use crate::harness::plan::{Sampling, Settings};
use crate::harness::runs::Latency;
use crate::harness::runs::{CaseStatus, Record};
use crate::model::json::Answer;
use crate::model::verify::verify_answer;

const DEFAULT_GRACE: f64 = 2.0;
/// Beyond its limits, for building and verifying large inputs on a busy machine.
const WORKER_GRACE: f64 = 60.0;

/// The fewest and the most turns of a pair of workers; the time that is enough, and that cuts even the fewest short.
const TURNS: (usize, usize) = (8, 24);
const TURNS_TIME: (Duration, Duration) = (Duration::from_millis(25), Duration::from_millis(400));

/// A record, and its samples in order.
type Measured = (Record, Vec<u64>);

/// A binary that measures cases.
pub struct Runner {
    binary: PathBuf,
    cancel: Arc<AtomicBool>,
}

/// What an external solver may add to its answer.
#[derive(Deserialize)]
struct Extras {
    #[serde(default)]
    trace: Vec<crate::harness::runs::Improvement>,
}

impl Runner {
    pub fn of_this_binary(cancel: Arc<AtomicBool>) -> Result<Self> {
        // This path stays the same program even if a build replaces the file during a run.
        let pinned = Some(PathBuf::from(format!("/proc/{}/exe", std::process::id())))
            .filter(|path| path.exists());
        Ok(Self {
            binary: pinned
                .map_or_else(std::env::current_exe, Ok)
                .context("cannot find this program's file")?,
            cancel,
        })
    }

    /// Another build, which is tried at once.
    pub fn with_binary(&self, binary: &Path) -> Result<Self> {
        let other = Self {
            binary: binary.canonicalize().unwrap_or_else(|_| binary.into()),
            cancel: self.cancel.clone(),
        };
        let (input, sampling) =
            (Input::Instance(r#"{"a":[],"b":[]}"#.into()), Sampling::lasting(Some(0.0)));
        let worker = other.start_worker(input, &Settings::new("search", Some(1), 1.0), sampling);
        let ending = worker.with_context(|| binary.display().to_string())?.finish()?;
        match ending {
            Ending::Output(bytes)
                if serde_json::from_slice::<Reply>(&bytes)
                    .is_ok_and(|reply| reply.protocol > 0) =>
            {
                Ok(other)
            }
            _ => bail!("{}: it does not answer as an ssmp binary does", binary.display()),
        }
    }

    fn start_worker(
        &self,
        input: Input,
        settings: &Settings,
        sampling: Sampling,
    ) -> Result<RunningChild<'_>> {
        let request = serde_json::to_string(&Request {
            protocol: PROTOCOL,
            input,
            settings: settings.clone(),
            sampling,
        })?;
        let allowed =
            Duration::from_secs_f64(4.0 * settings.time_limit + sampling.seconds + WORKER_GRACE);
        RunningChild::start(
            Command::new(&self.binary).arg("worker"),
            request,
            allowed,
            &self.cancel,
        )
        .context("cannot start a worker")
    }

    /// `None` if Ctrl-C came first.
    pub fn measure(&self, case: &Case) -> Result<Option<Record>> {
        let (input, instance) = Input::draw(&case.source, case.seed)?;
        let record = Record::new(case, hash_json(&input));
        let started = Instant::now();
        let ending = match (&case.external, input) {
            (Some(ExternalSolver { definition: external, folder }), Input::Instance(json)) => {
                let Settings { time_limit, threads, .. } = case.settings;
                let fill = |word: &String| {
                    word.replace("{time_limit}", &time_limit.to_string())
                        .replace("{threads}", &threads.to_string())
                };
                let program = Some(folder.join(&external.command[0]))
                    .filter(|_| external.command[0].contains('/'));
                let mut command =
                    Command::new(program.unwrap_or_else(|| external.command[0].clone().into()));
                command.args(external.command[1..].iter().map(fill)).current_dir(folder);
                let allowed =
                    Duration::from_secs_f64(time_limit + external.grace.unwrap_or(DEFAULT_GRACE));
                let ending = RunningChild::start(&mut command, json, allowed, &self.cancel)
                    .and_then(RunningChild::finish);
                ending.unwrap_or_else(|error| {
                    Ending::Failed(format!("cannot start {}: {error}", external.command[0]))
                })
            }
            (_, input) => self.start_worker(input, &case.settings, case.sampling)?.finish()?,
        };
        Ok(conclude(case, record, instance.as_deref(), ending, started.elapsed())
            .map(|measured| measured.0))
    }

    /// Both runners solve the case by turns, solve for solve and on one core, so that both meet the same
    /// machine. `None` if Ctrl-C came first.
    pub fn measure_by_turns(runners: [&Self; 2], case: &Case) -> Result<Option<[Measured; 2]>> {
        ensure!(
            case.external.is_none(),
            "{} is the same external solver for both; leave it out with --solver",
            case.key.solver
        );
        let ((input, instance), started) = (Input::draw(&case.source, case.seed)?, Instant::now());
        let record = Record::new(case, hash_json(&input));
        let [first, second] = runners
            .map(|runner| runner.start_worker(input.clone(), &case.settings, Sampling::BY_TURNS));
        let mut workers = [first?, second?];
        if case.settings.threads == 1 {
            RunningChild::share_a_core(&workers);
        }
        for turn in 1..=TURNS.1 {
            let enough = if turn < TURNS.0 { TURNS_TIME.1 } else { TURNS_TIME.0 };
            if workers.each_mut().map(RunningChild::take_turn) != [true; 2]
                || started.elapsed() > enough
            {
                break;
            }
        }
        let [first, second] = workers.map(|worker| {
            worker.finish().map(|ending| {
                conclude(case, record.clone(), instance.as_deref(), ending, started.elapsed())
            })
        });
        Ok(first?.zip(second?).map(<[_; 2]>::from))
    }
}

/// `None` if Ctrl-C came first.
fn conclude(
    case: &Case,
    mut record: Record,
    instance: Option<&Instance>,
    ending: Ending,
    wall: Duration,
) -> Option<Measured> {
    let parse = |bytes: &[u8]| {
        if case.external.is_some() {
            external_reply(bytes, wall)
        } else {
            serde_json::from_slice(bytes)
        }
    };
    let judged = match ending {
        Ending::Cancelled => return None,
        Ending::TimedOut => {
            Err((CaseStatus::Hang, format!("killed after {:.1} s", wall.as_secs_f64())))
        }
        Ending::Failed(cause) => Err((CaseStatus::Crash, cause)),
        Ending::Output(bytes) => match parse(&bytes) {
            Ok(reply) => {
                accept(reply, instance, &mut record).map_err(|cause| (CaseStatus::Invalid, cause))
            }
            Err(error) => {
                Err((CaseStatus::Invalid, format!("its output is not an answer: {error}")))
            }
        },
    };
    Some(match judged {
        Ok(samples) => (record, samples),
        Err((status, cause)) => (Record { status, error: Some(cause), ..record }, Vec::new()),
    })
}

/// The command's own `seconds` leave out its start-up, and count unless they exceed the wall time.
fn external_reply(bytes: &[u8], wall: Duration) -> serde_json::Result<Reply> {
    let (answer, extras): (Answer, Extras) =
        (serde_json::from_slice(bytes)?, serde_json::from_slice(bytes)?);
    let stated = answer
        .seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|stated| !stated.is_zero());
    let nanoseconds = vec![stated.map_or(wall, |stated| stated.min(wall)).as_nanos() as u64];
    Ok(Reply { nanoseconds, answer: Some(answer), trace: extras.trace, ..Reply::default() })
}

fn accept(
    reply: Reply,
    instance: Option<&Instance>,
    record: &mut Record,
) -> Result<Vec<u64>, String> {
    let answer = reply.answer.ok_or(reply.invalid.unwrap_or("it returned no answer".into()))?;
    record.score = match instance {
        Some(instance) => {
            Some(verify_answer(instance, &answer).map_err(|error| error.to_string())?)
        }
        None => answer.score,
    };
    record.status = answer.status.map_or(CaseStatus::Answered, CaseStatus::from);
    record.set_latency(Latency::of(&reply.nanoseconds));
    if record.seconds.is_some_and(|seconds| seconds > record.time_limit * 1.1 + 0.1) {
        record.status = CaseStatus::Limit;
    }
    (record.upper_bound, record.backend, record.peak_memory) =
        (answer.upper_bound, answer.backend, reply.peak_memory);
    (record.effort, record.trace, record.quality) = (reply.effort, reply.trace, reply.quality);
    Ok(reply.nanoseconds)
}
