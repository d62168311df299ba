//! Which of several readings of a file agrees with the other file of a reconciliation.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::content::Statement;
use super::error::{Cause, ReadError};
use super::hints::{ColumnHint, Hints};
use super::money::{DecimalMark, negated};
use crate::model::amount::Amount;
use crate::reconcile::{Date, Transaction};

/// Equal amounts agree if their dates are this close. Another order moves a date by four weeks or
/// more.
const NEAR_DAYS: i32 = 10;
/// The best reading must agree in over this many times as many rows as any other.
const FAR_BETTER: usize = 2;
/// Another column than the plainly named one must agree in one of so many rows, too.
const ROWS_PER_AGREEING: usize = 3;

/// What a file has left open.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    DateOrder,
    DecimalMark,
    Signs,
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DateOrder => "the order of day and month",
            Self::DecimalMark => "the decimal mark",
            Self::Signs => "the signs",
        })
    }
}

/// If the `error` is a question, the `hints` with each of its answers.
pub fn alternatives(error: &ReadError, hints: &Hints) -> Option<(Question, Vec<Hints>)> {
    let with = |change: &dyn Fn(&mut Hints)| {
        let mut changed = hints.clone();
        change(&mut changed);
        changed
    };
    let with_sign = |sign: ColumnHint| with(&|hints| hints.sign = Some(sign.clone()));
    Some(match &*error.cause {
        Cause::UnclearDate(unclear) => {
            let ordered = |&(order, _): &_| with(&|hints| hints.date_order = Some(order));
            (Question::DateOrder, unclear.readings.iter().map(ordered).collect())
        }
        Cause::UnclearDecimalMark { .. } => {
            let marked = |mark| with(&|hints| hints.decimal_mark = Some(mark));
            (Question::DecimalMark, DecimalMark::BOTH.map(marked).into())
        }
        Cause::UnclearFirstSign { openings, .. } => {
            let opened = |opening| with(&|hints| hints.opening = Some(opening));
            (Question::Signs, openings.map(opened).into())
        }
        Cause::MayGiveSigns { name, .. } => {
            let signs = [ColumnHint::Named(name.clone()), ColumnHint::Absent];
            (Question::Signs, signs.map(with_sign).into())
        }
        Cause::UnknownDirections { words, .. } => {
            let outgoing = with(&|hints| hints.outgoing.push(words[0].clone()));
            let incoming = with(&|hints| hints.incoming.push(words[0].clone()));
            (Question::Signs, vec![outgoing, incoming])
        }
        _ => return None,
    })
}

/// The one of the `readings` that agrees far better than any other, in the rows where they differ.
pub fn clearly_best(
    mut readings: Vec<Statement>,
    question: Question,
    other: &[Transaction],
) -> Option<Statement> {
    let len = readings[0].transactions.len();
    if readings.iter().any(|reading| reading.transactions.len() != len) {
        return None;
    }
    let (open, settled): (Vec<usize>, Vec<usize>) = (0..len).partition(|&index| {
        let figures =
            |own: &Statement| (own.transactions[index].amount(), own.transactions[index].date());
        readings.iter().any(|reading| figures(reading) != figures(&readings[0]))
    });
    let others = Others::new(other);
    // The other file may write all signs the other way round, which the settled rows show.
    let met = |sign: fn(Amount) -> Amount| {
        let amounts = settled.iter().map(|&index| readings[0].transactions[index].amount());
        amounts.filter(|&amount| others.amounts.contains(&sign(amount))).count()
    };
    let is_mirrored = met(negated) > met(|amount| amount);
    let agrees = |own: &Transaction| match question {
        Question::DateOrder => others.has_near(own),
        Question::DecimalMark => others.days.contains_key(&magnitude(own)),
        Question::Signs if is_mirrored => others.amounts.contains(&negated(own.amount())),
        Question::Signs => others.amounts.contains(&own.amount()),
    };
    let agreement = |reading: &Statement| {
        open.iter().filter(|&&index| agrees(&reading.transactions[index])).count()
    };
    let counts: Vec<usize> = readings.iter().map(agreement).collect();
    let is_far_better = |&best: &usize| {
        (0..counts.len()).all(|rival| rival == best || counts[best] > FAR_BETTER * counts[rival])
    };
    (0..counts.len()).find(is_far_better).map(|best| readings.swap_remove(best))
}

/// Whether the amounts of the `rival` reading are far more often in the `other` file than those of
/// the `usual` one, alone or as the total of a day or of a label such as a batch id.
pub fn has_likelier_amounts(rival: &Statement, usual: &Statement, other: &[Transaction]) -> bool {
    let [own, usual] = [rival, usual].map(|reading| &reading.transactions[..]);
    let scale = [own, usual, other].into_iter().flatten().map(|it| it.amount().scale()).max();
    let units = |it: &Transaction| it.amount().units_at(scale.unwrap_or(0)).unwrap_or(0);
    let magnitudes: FxHashSet<u128> = other.iter().map(|it| units(it).unsigned_abs()).collect();
    let differs = |&index: &usize| units(&own[index]) != units(&usual[index]);
    let open = (0..own.len().min(usual.len())).filter(differs);
    let [met, usually_met] = [own, usual].map(|list| {
        let mut totals = FxHashMap::<_, i128>::default();
        for (group, it) in list.iter().flat_map(|it| groups_of(it).zip(std::iter::repeat(it))) {
            let total = totals.entry(group).or_default();
            *total = total.saturating_add(units(it));
        }
        let sum_met = |index: usize| {
            let alone = Some(units(&list[index])).filter(|&units| units != 0)?;
            let mut sums =
                [alone].into_iter().chain(groups_of(&list[index]).map(|group| totals[&group]));
            sums.find(|sum| magnitudes.contains(&sum.unsigned_abs()))
        };
        open.clone().filter_map(sum_met).collect::<Vec<i128>>()
    });
    let different = |sums: &[i128]| sums.iter().collect::<FxHashSet<_>>().len();
    let filled = open.filter(|&index| units(&own[index]) != 0).count();
    let are_many = met.len() > 1 && ROWS_PER_AGREEING * met.len() >= filled;
    own.len() == usual.len() && are_many && different(&met) > FAR_BETTER * different(&usually_met)
}

/// Its day, and each of its texts with their place.
fn groups_of(transaction: &Transaction) -> impl Iterator<Item = (Option<Date>, usize, &str)> {
    let texts = [transaction.text()].into_iter().chain(transaction.details());
    texts.zip(1..).map(|(text, place)| (None, place, text)).chain([(transaction.date(), 0, "")])
}

fn magnitude(transaction: &Transaction) -> Amount {
    let amount = transaction.amount();
    if amount.units() < 0 { negated(amount) } else { amount }
}

/// The other file's transactions, to be looked up.
struct Others {
    amounts: FxHashSet<Amount>,
    /// For each magnitude, the days that have it, ascending.
    days: FxHashMap<Amount, Vec<i32>>,
}

impl Others {
    fn new(transactions: &[Transaction]) -> Self {
        let mut days: FxHashMap<Amount, Vec<i32>> = FxHashMap::default();
        for transaction in transactions {
            let day = transaction.date().map(|date| date.days_since_1970());
            days.entry(magnitude(transaction)).or_default().extend(day);
        }
        days.values_mut().for_each(|days| days.sort_unstable());
        Self { amounts: transactions.iter().map(Transaction::amount).collect(), days }
    }

    fn has_near(&self, own: &Transaction) -> bool {
        let Some((date, days)) = own.date().zip(self.days.get(&magnitude(own))) else {
            return false;
        };
        let day = date.days_since_1970();
        let first = days.partition_point(|&other| other < day - NEAR_DAYS);
        days.get(first).is_some_and(|&other| other <= day + NEAR_DAYS)
    }
}
