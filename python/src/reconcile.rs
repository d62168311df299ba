//! `reconcile`

use pyo3::prelude::*;
use ssmp::Side;
use ssmp::reconcile::{
    JudgedMatch, NearMiss, Objective, ReconcileError, Report, Rules, Tolerance, Transaction, Trust,
};

use crate::amounts::amount;
use crate::errors::{InputError, exception, unknown};
use crate::interrupt::{interruptible, options};
use crate::statement::Fields;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings<'py> {
    epsilon: Bound<'py, PyAny>,
    days: Option<u32>,
    max_size: Option<usize>,
    negate: Option<String>,
    as_written: bool,
    objective: String,
    threads: Option<usize>,
    time_limit: Option<f64>,
}

impl Settings<'_> {
    fn rules(&self) -> PyResult<Rules> {
        let mut rules = Rules::default();
        rules.days = self.days;
        rules.as_written = self.as_written;
        rules.max_size = self.max_size;
        rules.tolerance = match self.epsilon.extract::<String>() {
            Ok(text) => {
                text.parse().map_err(|why| InputError::new_err(format!("epsilon: {why}")))?
            }
            Err(_) => Tolerance::Absolute(amount(&self.epsilon, "epsilon")?),
        };
        rules.negate = match self.negate.as_deref() {
            None => None,
            Some("a") => Some(Side::A),
            Some("b") => Some(Side::B),
            Some(other) => return Err(unknown("negate", other, "'a', 'b' or None")),
        };
        rules.objective = match &self.objective[..] {
            "likeliest" => Objective::Likeliest,
            "simplest" => Objective::Simplest,
            "paper" => Objective::HighestScore,
            other => return Err(unknown("objective", other, "'likeliest', 'simplest' or 'paper'")),
        };
        Ok(rules)
    }
}

#[derive(IntoPyObject)]
struct MatchFields {
    a: Vec<usize>,
    b: Vec<usize>,
    difference: String,
    trust: &'static str,
    probability: Option<f64>,
    why: Option<String>,
    rivals: Vec<(Vec<usize>, Vec<usize>)>,
}

#[derive(IntoPyObject)]
pub struct Answer {
    status: String,
    score: u64,
    seconds: f64,
    matches: Vec<MatchFields>,
    cancelled: Vec<MatchFields>,
    days: Option<u32>,
    unmatched: [Vec<usize>; 2],
    /// The index of each side, the difference and why.
    near_misses: Vec<(usize, usize, String, String)>,
    not_covered: Vec<String>,
    warnings: Vec<String>,
}

/// Without `b`, it clears `a`.
#[pyfunction]
pub fn reconcile(
    py: Python,
    a: Vec<Fields>,
    b: Option<Vec<Fields>>,
    settings: Settings,
) -> PyResult<Answer> {
    let rules = settings.rules()?;
    let options = options(settings.threads, settings.time_limit)?;
    let convert = |list: Vec<Fields>| -> PyResult<Vec<Transaction>> {
        list.into_iter().map(Fields::into_transaction).collect()
    };
    let a = convert(a)?;
    let b = b.map(convert).transpose()?;
    let work = |options: &_| match &b {
        Some(b) => ssmp::reconcile::reconcile(&a, b, &rules, options).map(answer),
        None => ssmp::reconcile::clear(&a, &rules, options).map(answer),
    };
    interruptible(py, options, work)?.map_err(|error| match error {
        ReconcileError::Solver(error) => exception(error),
        ReconcileError::Mismatch(mismatch) => InputError::new_err(format!(
            "{mismatch}; negate= mends mirrored signs, read_statement has sign= and scale=, \
             and as_written=True compares the amounts as they are"
        )),
        other => InputError::new_err(other.to_string()),
    })
}

fn answer(report: Report) -> Answer {
    let near_miss =
        |hint: &NearMiss| (hint.a, hint.b, hint.difference.to_string(), hint.to_string());
    Answer {
        status: report.status.to_string(),
        score: report.score(),
        seconds: report.elapsed.as_secs_f64(),
        unmatched: [Side::A, Side::B].map(|side| report.unmatched(side)),
        near_misses: report.near_misses.iter().map(near_miss).collect(),
        not_covered: report.not_covered.iter().map(ToString::to_string).collect(),
        warnings: report.warnings.iter().map(ToString::to_string).collect(),
        days: report.days,
        cancelled: report.cancelled.into_iter().map(match_fields).collect(),
        matches: report.matches.into_iter().map(match_fields).collect(),
    }
}

fn match_fields(found: JudgedMatch) -> MatchFields {
    MatchFields {
        a: found.transactions.a,
        b: found.transactions.b,
        difference: found.difference.to_string(),
        trust: match found.trust {
            Trust::Confident => "confident",
            Trust::Ambiguous => "ambiguous",
            Trust::Coincidence => "coincidence",
            _ => "unjudged",
        },
        probability: found.evidence.as_ref().map(|evidence| evidence.probability),
        why: found.evidence.as_ref().map(ToString::to_string),
        rivals: found.rivals.into_iter().map(|rival| (rival.a, rival.b)).collect(),
    }
}
