//! Reconciliation of two files of transactions. docs/reconcile.md gives the rules.

mod date;
pub(crate) mod matching;
pub(crate) mod output;
pub(crate) mod read;
mod transaction;

pub use date::Date;
pub use transaction::Transaction;

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::model::solution::Effort;
use crate::solver::context::Context;
use crate::{Amount, Error, Instance, Match, Options, Status};
use matching::book::{Book, Entry, Tolerance};
use read::Statement;

/// A match is a likely coincidence if chance would give more than this many like it. Most rows have
/// a one-to-one partner and few are in a longer match, so a longer one needs stronger evidence.
const PAIR_COINCIDENCE: f64 = 0.25;
const GROUP_COINCIDENCE: f64 = 0.02;

/// One payment of five invoices.
pub(crate) const DEFAULT_MAX_SIZE: usize = 6;

pub(crate) struct Rules {
    pub tolerance: Tolerance,
    pub max_size: usize,
    pub days: Option<u32>,
    /// Whether each file's signs are flipped.
    pub negate: [bool; 2],
    /// Maximise the paper's score rather than find the simplest explanation.
    pub by_score: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Trust {
    Confident,
    Ambiguous,
    Coincidence,
    /// Under the paper's objective.
    Unjudged,
}

pub(crate) struct Judged {
    pub rows: Match,
    pub trust: Trust,
    pub ambiguous: bool,
    pub chance: Option<f64>,
}

pub(crate) struct Reconciliation {
    /// The amounts as they were compared.
    pub instance: Instance,
    /// By trust, and then by their first row of `a`.
    pub matches: Vec<Judged>,
    pub status: Status,
    pub upper_bound: Option<u64>,
    /// What the search did not cover.
    pub gaps: Vec<String>,
    pub advice: Option<String>,
    pub elapsed: Duration,
    pub effort: Effort,
}

impl Reconciliation {
    pub fn score(&self) -> u64 {
        self.matches.iter().map(|found| found.rows.score()).sum()
    }
}

/// Keys match whatever their case.
fn normal_key(statement: &Statement, transaction: usize) -> String {
    statement.key(transaction).to_lowercase()
}

fn book(statements: [&Statement; 2], instance: &Instance, rules: &Rules) -> Book {
    let (mut keys, mut entries) =
        (FxHashMap::default(), Vec::with_capacity(instance.a.len() + instance.b.len()));
    // Dates only break ties here, which takes one for every row.
    let is_dated = statements.iter().all(|statement| statement.days.iter().any(Option::is_some));
    for ((statement, units), is_b) in
        statements.into_iter().zip([&instance.a, &instance.b]).zip([false, true])
    {
        let mut day =
            statement.days.iter().flatten().next().copied().filter(|_| is_dated).unwrap_or(0);
        for (index, &units) in units.iter().enumerate() {
            let known = keys.len() as u32;
            day = statement.days[index].filter(|_| is_dated).unwrap_or(day);
            let key = *keys.entry(normal_key(statement, index)).or_insert(known);
            entries.push(Entry {
                value: if is_b { -units } else { units },
                key,
                day,
                is_b,
                index: index as u32,
            });
        }
    }
    Book::new(
        entries,
        rules.days,
        instance.epsilon,
        if let Tolerance::Relative(millionths) = rules.tolerance { millionths } else { 0 },
    )
}

/// Checks the matches against the files as read, without the matcher's help.
fn verify(
    statements: [&Statement; 2],
    result: &Reconciliation,
    rules: &Rules,
) -> Result<(), Error> {
    let instance = &result.instance;
    let loosened = Instance {
        epsilon: if let Tolerance::Relative(_) = rules.tolerance {
            i128::MAX
        } else {
            instance.epsilon
        },
        ..instance.clone()
    };
    crate::model::verify::verify_each(&loosened, result.matches.iter().map(|found| &found.rows))?;
    for (number, Judged { rows, .. }) in result.matches.iter().enumerate() {
        let members = || {
            rows.a
                .iter()
                .map(|&index| (statements[0], index))
                .chain(rows.b.iter().map(|&index| (statements[1], index)))
        };
        let days = || members().filter_map(|(statement, index)| statement.days[index]);
        let [a, b] = [(&rows.a, &instance.a), (&rows.b, &instance.b)]
            .map(|(indices, units)| indices.iter().map(|&index| units[index]).sum::<i128>());
        let is_within = match rules.tolerance {
            Tolerance::Relative(millionths) => {
                (a - b).abs().saturating_mul(1_000_000)
                    <= a.abs().max(b.abs()).saturating_mul(millionths)
            }
            Tolerance::Absolute(_) => true,
        };
        let is_timely = rules.days.is_none_or(|limit| {
            days().max().unwrap_or(0).abs_diff(days().min().unwrap_or(0)) <= limit
        });
        if !is_within
            || !is_timely
            || members().any(|(statement, index)| {
                normal_key(statement, index) != normal_key(statements[0], rows.a[0])
            })
        {
            return Err(Error::Verification(format!(
                "match {number} breaks the tolerance, the window of days or the key"
            )));
        }
    }
    Ok(())
}

/// Whether the amounts would agree far better with one file's signs flipped.
fn looks_mirrored(instance: &Instance) -> bool {
    let of_b: FxHashSet<i128> = instance.b.iter().copied().collect();
    let shared = |sign: i128| {
        instance.a.iter().filter(|&&units| units != 0 && of_b.contains(&(sign * units))).count()
    };
    let sign = |units: &[i128]| {
        units
            .first()
            .map(|first| first.signum())
            .filter(|&sign| units.iter().all(|units| units.signum() == sign))
    };
    shared(-1) > 2 * shared(1)
        || sign(&instance.a).zip(sign(&instance.b)).is_some_and(|(a, b)| a * b < 0)
}

fn instance(statements: [&Statement; 2], rules: &Rules) -> Result<Instance> {
    let [a, b] = [0, 1].map(|side| {
        let sign = if rules.negate[side] { -1 } else { 1 };
        statements[side]
            .amounts
            .iter()
            .map(|amount| Amount::new(sign * amount.units(), amount.scale()))
            .collect::<Vec<_>>()
    });
    let epsilon =
        if let Tolerance::Absolute(epsilon) = rules.tolerance { epsilon } else { Amount::ZERO };
    Instance::new(&a, &b, epsilon)
        .context("the amounts cannot be compared exactly (transactions count from 0)")
}

pub(crate) fn reconcile(
    statements: [&Statement; 2],
    rules: &Rules,
    options: &Options,
) -> Result<Reconciliation> {
    options.check()?;
    let (started, context, instance) =
        (Instant::now(), Context::new(options), instance(statements, rules)?);
    let flip = if rules.negate.contains(&true) { "without --negate" } else { "--negate b" };
    let advice = looks_mirrored(&instance)
        .then(|| format!("the signs of the two files look mirrored: try {flip}"));
    let (mut matches, status, upper_bound, gaps): (Vec<Judged>, _, _, _) = if rules.by_score {
        ensure!(
            matches!(rules.tolerance, Tolerance::Absolute(_)),
            "--objective paper needs an absolute --epsilon, not a percentage"
        );
        let solution = crate::solve(&instance, options)?;
        let gaps = Vec::from_iter((solution.status == Status::Limit).then(|| {
            "the time limit or Ctrl-C came before a proof; a higher score may exist".into()
        }));
        let unjudged =
            |rows| Judged { rows, trust: Trust::Unjudged, ambiguous: false, chance: None };
        (
            solution.matches.into_iter().map(unjudged).collect(),
            solution.status,
            solution.upper_bound,
            gaps,
        )
    } else {
        let book = book(statements, &instance, rules);
        let matching::Matching { found, gaps } = matching::find(&book, rules.max_size, &context);
        let status = if gaps.is_empty() { Status::Maximal } else { Status::Limit };
        let pairs = found.iter().filter(|found| found.ids.len() == 2).count();
        // The more rows have a partner, the less a pair needs chance to explain it.
        let paired = pairs as f64 / instance.a.len().max(instance.b.len()).max(1) as f64;
        let pair_limit = PAIR_COINCIDENCE.max(paired.powi(4));
        (
            found.into_iter().map(|found| judge(&book, found, pair_limit)).collect(),
            status,
            None,
            gaps,
        )
    };
    matches.sort_unstable_by_key(|found| (found.trust, found.rows.a[0]));
    let elapsed = started.elapsed();
    let result = Reconciliation {
        instance,
        matches,
        status,
        upper_bound,
        gaps,
        advice,
        elapsed,
        effort: context.effort(elapsed),
    };
    verify(statements, &result, rules)?;
    Ok(result)
}

fn judge(
    book: &Book,
    matching::Found { ids, ambiguous, chance }: matching::Found,
    pair_limit: f64,
) -> Judged {
    let side = |is_b: bool| {
        let mut indices: Vec<usize> = ids
            .iter()
            .map(|&id| book.entry(id))
            .filter(|entry| entry.is_b == is_b)
            .map(|entry| entry.index as usize)
            .collect();
        indices.sort_unstable();
        indices
    };
    let trust = match chance {
        Some(chance) if chance <= if ids.len() == 2 { pair_limit } else { GROUP_COINCIDENCE } => {
            if ambiguous {
                Trust::Ambiguous
            } else {
                Trust::Confident
            }
        }
        _ => Trust::Coincidence,
    };
    Judged { rows: Match::new(side(false), side(true)), trust, ambiguous, chance }
}
