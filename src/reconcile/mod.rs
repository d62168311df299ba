//! Which transactions of one list explain which of another, and how far to trust each match.
//!
//! [`reconcile`] takes two lists of [`Transaction`]s, such as a bank's and a ledger's, and
//! [`Rules`]. It returns a [`Report`]. [`clear`] does the same within one list. Neither knows of
//! files.
//!
//! ```
//! use ssmp::reconcile::{Date, Rules, Transaction, Trust, reconcile};
//! use ssmp::{Amount, Options, Side};
//!
//! let in_march = |day, cents| {
//!     Transaction::new(Amount::new(cents, 2)).with_date(Date::new(2024, 3, day))
//! };
//! let bank = [in_march(27, 500_37)];
//! let ledger = [in_march(1, 500_37), in_march(25, 200_11), in_march(26, 300_26)];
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

mod checks;
pub(crate) mod currency;
mod date;
mod engine;
mod error;
pub(crate) mod evidence;
mod mismatch;
mod near_miss;
mod report;
pub(crate) mod rules;
mod transaction;
mod verify;

pub use date::Date;
pub use error::ReconcileError;
pub use evidence::Evidence;
pub use mismatch::Mismatch;
pub use near_miss::NearMiss;
pub use report::{Gap, JudgedMatch, Report, Trust, Warning};
pub use rules::{Objective, Rules, Tolerance};
pub use transaction::Transaction;

use std::time::Instant;

use crate::model::amount::Amount;
use crate::model::instance::Instance;
use crate::model::side::Side;
use crate::model::solution::{Match, Status};
use crate::solver::context::Context;
use crate::solver::options::Options;
use currency::Currencies;
use transaction::{Lists, oldest_first};

/// Matches the transactions `a` with those of `b`. Every report has been verified.
///
/// Of the `options`, the threads, the limits and the flag that cancels apply. Without a time limit
/// there, the [`Objective`]'s own holds. The solver and its settings play no part.
///
/// # Errors
/// If a rule or an option is out of range, the rules do not go together, or the transactions lack
/// what the rules need; or if the lists clearly write their amounts in different ways. Reaching a
/// limit is no error: the report then has [`Status::Limit`].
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
    if !rules.as_written {
        let amounts = mismatch::Amounts::new(&instance);
        if let Some(mismatch) = amounts.mismatch() {
            return Err(ReconcileError::Mismatch(mismatch));
        }
        warnings.extend(amounts.look_mirrored().then_some(Warning::MirroredSigns));
    }
    let currencies = Currencies::new(lists);
    let has_several_currencies = currencies.names.len() > 1;
    if has_several_currencies {
        warnings.push(Warning::MixedCurrencies { names: currencies.names.clone() });
    }
    let mut report = Report::empty(instance, warnings);
    match rules.objective {
        Objective::HighestScore if has_several_currencies => {
            return Err(ReconcileError::ScoreWithCurrencies);
        }
        Objective::HighestScore => add_highest_score(&mut report, rules, &options)?,
        _ => engine::explain(lists, &currencies, rules, &context, &mut report),
    }
    report.sort();
    report.elapsed = started.elapsed();
    verify::verify(lists, &currencies, rules, &report)?;
    report.effort = context.effort(report.elapsed);
    Ok(report)
}

/// Finds what nets to zero within one `list`, such as a suspense account.
///
/// It reconciles the positive transactions with the negative ones. In the report they are all of
/// side `a`, so each match has an empty `b`, and what stays open is `unmatched(Side::A)`. The
/// rules' `negate` and `as_written` play no part.
///
/// # Errors
/// As for [`reconcile`].
pub fn clear(
    list: &[Transaction],
    rules: &Rules,
    options: &Options,
) -> Result<Report, ReconcileError> {
    let rules = Rules { negate: Some(Side::B), as_written: true, ..rules.clone() };
    rules.check_transactions([list, &[]])?;
    let instance = amounts_as_compared([list, &[]], &rules)?;
    let mut places = [Vec::new(), Vec::new()];
    let mut lists = [Vec::new(), Vec::new()];
    for (at, date) in oldest_first(list).into_iter().filter(|&(at, _)| instance.a[at] != 0) {
        let side = if instance.a[at] > 0 { Side::A } else { Side::B };
        places[side].push(at);
        lists[side].push(list[at].clone().with_date(date));
    }
    let mut report = reconcile(&lists[Side::A], &lists[Side::B], &rules, options)?;

    let join = |found: &mut Match| {
        let of_side = |side: Side| found.side(side).iter().map(|&at| places[side][at]).collect();
        let all: [Vec<usize>; 2] = Side::BOTH.map(of_side);
        *found = Match::new(all.concat(), Vec::new());
        found.a.sort_unstable();
    };
    for JudgedMatch { transactions, rivals, evidence, .. } in &mut report.matches {
        rivals.iter_mut().chain([transactions]).for_each(join);
        evidence.iter_mut().for_each(|evidence| evidence.is_within_a_list = true);
    }
    for hint in &mut report.near_misses {
        hint.a = places[Side::A][hint.a];
        hint.b = places[Side::B][hint.b];
    }
    report.instance = instance;
    report.sort();
    Ok(report)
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
        tracer: given.tracer.clone(),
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

fn add_highest_score(
    report: &mut Report,
    rules: &Rules,
    options: &Options,
) -> Result<(), ReconcileError> {
    if let Tolerance::Percent(_) = rules.tolerance {
        return Err(ReconcileError::ScoreWithPercent);
    }
    let solution = crate::solver::solve(&report.instance, options)?;
    let unjudged = |transactions: Match| JudgedMatch {
        difference: transactions.difference(&report.instance),
        transactions,
        trust: Trust::Unjudged,
        ambiguous: false,
        chance: None,
        evidence: None,
        rivals: Vec::new(),
    };
    report.matches = solution.matches.into_iter().map(unjudged).collect();
    report.status = solution.status;
    report.upper_bound = solution.upper_bound;
    report.not_covered.extend((solution.status == Status::Limit).then_some(Gap::NoProof));
    Ok(())
}
