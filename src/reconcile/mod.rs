//! Which transactions of one list explain which of another, and how far to trust each match.
//!
//! [`reconcile`] takes two lists of [`Transaction`]s, such as a bank's and a ledger's, and
//! [`Rules`]. It returns a [`Report`]. It knows nothing of files.
//!
//! ```
//! use ssmp::reconcile::{Date, Rules, Transaction, Trust, reconcile};
//! use ssmp::{Amount, Options, Side};
//!
//! let in_march = |day, cents| {
//!     Transaction::new(Amount::new(cents, 2)).with_date(Date::new(2024, 3, day))
//! };
//! let bank = [in_march(7, 500_37)];
//! let ledger = [in_march(1, 500_37), in_march(5, 200_11), in_march(6, 300_26)];
//!
//! let mut rules = Rules::default();
//! rules.days = Some(3);
//! let report = reconcile(&bank, &ledger, &rules, &Options::default())?;
//!
//! assert_eq!(report.matches[0].transactions.b, [1, 2]);
//! assert_eq!(report.matches[0].trust, Trust::Confident);
//! assert_eq!(report.unmatched(Side::B), [0]);
//! # Ok::<(), ssmp::reconcile::ReconcileError>(())
//! ```

mod date;
mod error;
mod matching;
mod report;
pub(crate) mod rules;
mod signs;
mod transaction;
mod trust;
mod verify;

#[cfg(test)]
mod tests;

pub use date::Date;
pub use error::ReconcileError;
pub use report::{Gap, JudgedMatch, Report, Warning};
pub use rules::{Objective, Rules, Tolerance};
pub use transaction::Transaction;
pub use trust::Trust;

use std::time::Instant;

use crate::model::amount::Amount;
use crate::model::instance::Instance;
use crate::model::side::Side;
use crate::model::solution::{Match, Status};
use crate::solver::context::Context;
use crate::solver::options::Options;
use matching::timeline::{Slack, Timeline};
use rules::DEFAULT_MAX_SIZE;

/// The transactions of each side.
type Lists<'a> = [&'a [Transaction]; 2];

/// What the search for an objective hands back, before verification.
struct Outcome {
    matches: Vec<JudgedMatch>,
    status: Status,
    upper_bound: Option<u64>,
    gaps: Vec<Gap>,
}

/// Matches the transactions `a` with those of `b`. Every report has been verified.
///
/// Of the `options`, the threads, the limits and the flag that cancels apply. Without a time limit
/// there, the [`Objective`]'s own holds. The solver and its settings play no part.
///
/// # Errors
/// If a rule or an option is out of range, the rules do not go together, or the transactions lack
/// what the rules need. Reaching a limit is no error: the report then has [`Status::Limit`].
pub fn reconcile(
    a: &[Transaction],
    b: &[Transaction],
    rules: &Rules,
    options: &Options,
) -> Result<Report, ReconcileError> {
    let lists = [a, b];
    rules.check()?;
    rules.check_transactions(lists)?;
    options.check()?;
    let options = options_for(rules.objective, options);

    let started = Instant::now();
    let context = Context::new(&options);
    let instance = amounts_as_compared(lists, rules)?;
    let mut warnings = Vec::new();
    if signs::look_mirrored(&instance) {
        warnings.push(Warning::MirroredSigns);
    }
    let Outcome { mut matches, status, upper_bound, gaps } = match rules.objective {
        Objective::Simplest => simplest_explanation(lists, &instance, rules, &context)?,
        Objective::HighestScore => highest_score(&instance, rules, &options)?,
    };
    matches.sort_unstable_by_key(|found| (found.trust, found.transactions.a[0]));
    let elapsed = started.elapsed();

    verify::verify(lists, &instance, rules, &matches)?;
    let effort = context.effort(elapsed);
    Ok(Report { matches, status, upper_bound, gaps, warnings, elapsed, instance, effort })
}

/// What applies of the `given` options.
fn options_for(objective: Objective, given: &Options) -> Options {
    Options {
        threads: given.threads,
        time_limit: Some(given.time_limit.unwrap_or(objective.default_time_limit())),
        memory_limit: given.memory_limit,
        cancel: given.cancel.clone(),
        simd: given.simd,
        observer: given.observer.clone(),
        ..Options::default()
    }
}

/// At one scale, and with the signs of one side flipped if the rules say so.
fn amounts_as_compared(lists: Lists, rules: &Rules) -> Result<Instance, ReconcileError> {
    let amounts = lists.map(|list| list.iter().map(Transaction::amount).collect::<Vec<_>>());
    let epsilon = match rules.tolerance {
        Tolerance::Absolute(epsilon) => epsilon,
        Tolerance::Percent(_) => Amount::ZERO,
    };
    let mut instance = Instance::at_common_scale(amounts.each_ref().map(Vec::as_slice), epsilon)?;
    // An instance holds only amounts that are small enough to be negated.
    let flipped: &mut [i128] = match rules.negate {
        Some(Side::A) => &mut instance.a,
        Some(Side::B) => &mut instance.b,
        None => &mut [],
    };
    for units in flipped {
        *units = -*units;
    }
    Ok(instance)
}

fn simplest_explanation(
    lists: Lists,
    instance: &Instance,
    rules: &Rules,
    context: &Context,
) -> Result<Outcome, ReconcileError> {
    let slack = Slack { absolute: instance.epsilon, millionths: rules.tolerance.millionths()? };
    let timeline = Timeline::new(lists, instance, rules.days, slack);
    let matching = matching::find(&timeline, rules.max_size.unwrap_or(DEFAULT_MAX_SIZE), context);
    Ok(Outcome {
        matches: trust::judge(matching.found, &timeline, instance),
        status: if matching.gaps.is_empty() { Status::Maximal } else { Status::Limit },
        upper_bound: None,
        gaps: matching.gaps,
    })
}

fn highest_score(
    instance: &Instance,
    rules: &Rules,
    options: &Options,
) -> Result<Outcome, ReconcileError> {
    if let Tolerance::Percent(_) = rules.tolerance {
        return Err(ReconcileError::ScoreWithPercent);
    }
    let solution = crate::solver::solve(instance, options)?;
    let unjudged = |transactions: Match| JudgedMatch {
        difference: transactions.difference(instance),
        transactions,
        trust: Trust::Unjudged,
        ambiguous: false,
        chance: None,
    };
    Ok(Outcome {
        matches: solution.matches.into_iter().map(unjudged).collect(),
        status: solution.status,
        upper_bound: solution.upper_bound,
        gaps: if solution.status == Status::Limit { vec![Gap::NoProof] } else { Vec::new() },
    })
}
