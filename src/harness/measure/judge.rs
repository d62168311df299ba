//! From how a case's process ended to its record. Answers are verified here, outside the timed
//! region and outside the process that gave them.

use std::sync::Arc;
use std::time::Duration;

use super::child::{Ended, Ending};
use super::protocol::{Draw, Reply, WORKER_ARGUMENT};
use crate::harness::files::{hash_json, without_folders};
use crate::harness::plan::Case;
use crate::harness::runs::{Breach, CaseStatus, Evidence, Improvement, Latency, Record};
use crate::model::score::Score;
use crate::model::size::show_size;
use crate::model::text::printable;
use crate::model::verify::verify_answer;
use crate::{Error, Instance};

/// An answer that is later than its limit by this factor and these seconds is a time-out, whatever
/// it says of itself.
const LATE_FACTOR: f64 = 1.1;
const LATE_SECONDS: f64 = 0.1;
/// Of the end of standard error: for the cause of a crash, and for the evidence.
const LETTERS_OF_LAST_WORDS: usize = 300;
const LETTERS_OF_EVIDENCE: usize = 1 << 16;

pub struct Measurement {
    pub record: Record,
    pub evidence: Evidence,
    /// The time of each solve, in order.
    pub nanoseconds: Vec<u64>,
    /// The SIMD path that ran, if the worker says.
    pub simd: Option<String>,
}

/// Why a case has no answer. Its record keeps the text.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("killed after {:.1} s", after.as_secs_f64())]
    Hang { after: Duration },
    #[error("{last_words}")]
    Crash { last_words: String },
    #[error("it took more than its {} of memory", show_size(*limit as u64))]
    Memory { limit: usize },
    #[error("its trace or its bounds contradict its score of {score}")]
    FalseTrace { score: Score },
    #[error("its output is not an answer: {0}")]
    Garbled(serde_json::Error),
    #[error("it returned no answer")]
    NoAnswer,
    #[error("{reason}")]
    RejectedByWorker { reason: String },
    #[error(transparent)]
    Rejected(Error),
}

impl Failure {
    fn status(&self) -> CaseStatus {
        match self {
            Self::Hang { .. } => CaseStatus::Hang,
            Self::Crash { .. } => CaseStatus::Crash,
            Self::Memory { .. } => CaseStatus::Memory,
            Self::FalseTrace { .. }
            | Self::Garbled(_)
            | Self::NoAnswer
            | Self::RejectedByWorker { .. }
            | Self::Rejected(_) => CaseStatus::Invalid,
        }
    }
}

/// Judges the attempts at one case.
pub struct Judge {
    instance: Option<Arc<Instance>>,
    memory_limit: usize,
    blank_record: Record,
    blank_evidence: Evidence,
}

impl Judge {
    pub fn new(case: &Case, draw: &Draw) -> Self {
        let command = match &case.external {
            Some(solver) => solver.command.iter().map(|word| without_folders(word)).collect(),
            None => vec![env!("CARGO_CRATE_NAME").into(), WORKER_ARGUMENT.into()],
        };
        Self {
            instance: draw.instance.clone(),
            memory_limit: case.settings.memory(),
            blank_record: Record {
                weight: draw.instance.as_ref().and_then(|instance| instance.stated_weight()),
                ..Record::new(case, hash_json(&draw.input))
            },
            blank_evidence: Evidence::new(case, command),
        }
    }

    /// In place of the case's.
    pub fn with_time_limit(mut self, seconds: f64) -> Self {
        self.blank_record.time_limit = seconds;
        self
    }

    /// For a worker. `None` if the run was cancelled first.
    pub fn conclude(&self, ended: Ended) -> Option<Measurement> {
        self.conclude_by(ended, |output, _| serde_json::from_slice(output))
    }

    /// For a process whose output and time `parse` makes a reply of.
    pub fn conclude_by(
        &self,
        Ended { ending, wall, errors }: Ended,
        parse: fn(&[u8], Duration) -> serde_json::Result<Reply>,
    ) -> Option<Measurement> {
        let mut evidence = self.blank_evidence.clone();
        evidence.stderr = without_folders(last_letters(&errors, LETTERS_OF_EVIDENCE));
        let reply = match ending {
            Ending::Cancelled => return None,
            Ending::TimedOut => Err(Failure::Hang { after: wall }),
            Ending::OutOfMemory => Err(Failure::Memory { limit: self.memory_limit }),
            Ending::Failed(how) => {
                let said = printable(last_letters(evidence.stderr.trim(), LETTERS_OF_LAST_WORDS));
                let last_words = format!("{how}; {said}").trim_end_matches([';', ' ']).into();
                Err(Failure::Crash { last_words })
            }
            Ending::Output(output) => parse(&output, wall).map_err(|error| {
                let text = String::from_utf8_lossy(&output);
                evidence.stdout = without_folders(last_letters(&text, LETTERS_OF_EVIDENCE));
                Failure::Garbled(error)
            }),
        };
        let (record, reply) = match reply {
            Ok(reply) => (self.accept(&reply), reply),
            Err(failure) => (Err(failure), Reply::default()),
        };
        evidence.answer = reply.answer;
        let nanoseconds = if record.is_ok() { reply.nanoseconds } else { Vec::new() };
        let record = record.unwrap_or_else(|failure| Record {
            status: failure.status(),
            error: Some(without_folders(&failure.to_string())),
            ..self.blank_record.clone()
        });
        Some(Measurement { record, evidence, nanoseconds, simd: reply.simd })
    }

    fn accept(&self, reply: &Reply) -> Result<Record, Failure> {
        let answer = match (&reply.answer, reply.invalid.clone()) {
            (Some(answer), _) => answer,
            (None, Some(reason)) => return Err(Failure::RejectedByWorker { reason }),
            (None, None) => return Err(Failure::NoAnswer),
        };
        let score = match &self.instance {
            Some(instance) => Some(verify_answer(instance, answer).map_err(Failure::Rejected)?),
            None => answer.score,
        };
        if let Some(score) = score
            && (reply.trace.iter().any(|rise| rise.score > score)
                || reply.bounds.iter().any(|fall| fall.score < score))
        {
            return Err(Failure::FalseTrace { score });
        }
        let mut record = Record {
            status: answer.status.map_or(CaseStatus::Answered, CaseStatus::from),
            score,
            upper_bound: answer.upper_bound,
            matches: self.instance.as_ref().map(|_| answer.matches.len()),
            backend: answer.backend.clone(),
            peak_memory: reply.peak_memory,
            effort: reply.effort.clone(),
            trace: reply.trace.clone(),
            bounds: reply.bounds.clone(),
            quality: reply.quality.clone(),
            ..self.blank_record.clone()
        };
        record.set_latency(Latency::of(&reply.nanoseconds));
        let timed = record.seconds.zip(reply.yardstick_ratios);
        record.yardsticks = timed.map(|(own, ratios)| ratios.map(|ratio| own / ratio));
        let latest = record.time_limit * LATE_FACTOR + LATE_SECONDS;
        if record.seconds.is_some_and(|seconds| seconds > latest) {
            cut_off_at_limit(&mut record);
        }
        Ok(record)
    }
}

/// A late answer counts with what it had reached in time.
fn cut_off_at_limit(record: &mut Record) {
    let limit = record.time_limit;
    let is_in_time = |change: &Improvement| change.seconds <= limit;
    record.trace.retain(is_in_time);
    record.bounds.retain(is_in_time);
    record.score = record.trace.iter().map(|rise| rise.score).max().or(Some(Score::ZERO));
    record.upper_bound = record.bounds.iter().map(|fall| fall.score).min();
    record.matches = None;
    record.status = CaseStatus::Limit;
    record.breaches.push(Breach::Late);
}

fn last_letters(text: &str, count: usize) -> &str {
    text.char_indices().rev().nth(count - 1).map_or(text, |(start, _)| &text[start..])
}
