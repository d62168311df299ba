//! Checks matches against the transactions as they were given. It shares no logic with the matcher.

use std::borrow::Cow;

use super::currency::{Currencies, UNKNOWN};
use super::report::Report;
use super::rules::{Rules, Tolerance};
use super::transaction::{Lists, Transaction};
use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::model::side::Side;
use crate::model::solution::Match;
use crate::model::verify::verify_each;

pub fn verify(
    lists: Lists,
    currencies: &Currencies,
    rules: &Rules,
    report: &Report,
) -> Result<(), Error> {
    let Report { instance, matches, cancelled, .. } = report;
    // An instance knows only an absolute tolerance, so a percentage is left to the checks below.
    let for_indices_and_sums = match rules.tolerance {
        Tolerance::Absolute(_) => Cow::Borrowed(instance),
        Tolerance::Percent(_) => Cow::Owned(Instance { epsilon: i128::MAX, ..instance.clone() }),
    };
    verify_each(&for_indices_and_sums, matches.iter().map(|found| &found.transactions))?;

    let mut is_used = lists.map(|list| vec![false; list.len()]);
    for (number, found) in matches.iter().chain(cancelled).map(|own| &own.transactions).enumerate()
    {
        let mut uses =
            |side: Side, index: usize| !std::mem::replace(&mut is_used[side][index], true);
        let is_new = Side::BOTH.iter().all(|&own| found.side(own).iter().all(|&at| uses(own, at)));
        let of_side = |side: Side| found.side(side).iter().map(move |&index| &lists[side][index]);
        let members = of_side(Side::A).chain(of_side(Side::B));
        let is_close = match rules.tolerance {
            _ if number >= matches.len() => found.difference(instance).units() == 0,
            Tolerance::Absolute(_) => true,
            Tolerance::Percent(percent) => is_within_percent(found, instance, percent),
        };
        let is_timely = rules.days.is_none_or(|days| is_within_days(members.clone(), days));
        let numbers = members.clone().map(|member| currencies.number_of(member.currency()));
        let known = numbers.filter(|&number| number != UNKNOWN);
        let is_one_currency = known.clone().min() == known.max();
        if !(is_new && is_close && is_timely && is_one_currency && share_keys(members)) {
            let rules = "the tolerance, the window of days, the currency or the key";
            return Err(Error::Verification(format!("match {number} breaks {rules}")));
        }
    }
    Ok(())
}

fn is_within_percent(found: &Match, instance: &Instance, percent: Amount) -> bool {
    let Some(millionths) = percent.units_at(4) else { return false };
    let sum = |side| found.side(side).iter().map(|&index| instance.units(side)[index]).sum();
    let [a, b]: [i128; 2] = Side::BOTH.map(sum);
    (a - b).abs().saturating_mul(1_000_000) <= a.abs().max(b.abs()).saturating_mul(millionths)
}

fn is_within_days<'a>(members: impl Iterator<Item = &'a Transaction> + Clone, days: u32) -> bool {
    let dates = members.filter_map(Transaction::date);
    match (dates.clone().min(), dates.max()) {
        (Some(first), Some(last)) => {
            last.days_since_1970().abs_diff(first.days_since_1970()) <= days
        }
        _ => true,
    }
}

fn share_keys<'a>(mut members: impl Iterator<Item = &'a Transaction>) -> bool {
    let keys = |member: &'a Transaction| member.keys().map(str::to_lowercase);
    let Some(first) = members.next() else { return true };
    members.all(|other| keys(other).eq(keys(first)))
}
