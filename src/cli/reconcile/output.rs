//! What the writers of all formats share. Each lists every transaction exactly once, beside any
//! rivals and hints.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::messages;
use crate::model::side::Side;
use crate::model::text::significant;
use crate::reconcile::currency::Currencies;
use crate::reconcile::{Evidence, JudgedMatch, NearMiss, Report, Rules, Transaction, Trust};
use crate::statement::Statement;
use crate::{Amount, Match};

/// In the totals and the CSV, in place of a class of matches.
pub const UNMATCHED: &str = "unmatched";

pub struct Output<'a> {
    /// Of the one or two files. With one, the second statement is empty.
    pub names: Vec<String>,
    pub statements: &'a [Statement; 2],
    pub currencies: Currencies<'a>,
    pub negated: Option<Side>,
    pub report: &'a Report,
    /// As the user has limited them.
    pub threads: Option<usize>,
    /// Whether the report's window was learnt rather than given.
    has_learnt_days: bool,
    /// For each transaction with a near miss, the other one.
    hints: HashMap<Place, (Place, &'a NearMiss)>,
}

/// The side and the index of a transaction.
pub type Place = (Side, usize);

/// Matches that are listed together.
pub struct Class<'a> {
    /// In the totals and the CSV.
    pub name: &'static str,
    pub heading: &'static str,
    pub matches: &'a [JudgedMatch],
    /// That of its first match.
    pub first_number: usize,
}

/// Some transactions of one file and one currency, counted and summed.
#[derive(Clone, Copy)]
pub struct Tally {
    pub rows: usize,
    pub total: Amount,
}

/// By the names of their currencies. That is empty for rows without one.
pub struct Tallies<'a> {
    pub by_currency: BTreeMap<&'a str, Tally>,
    zero: Amount,
}

impl Tallies<'_> {
    pub fn rows(&self) -> usize {
        self.by_currency.values().map(|tally| tally.rows).sum()
    }

    /// `None` if there are several currencies.
    pub fn total(&self) -> Option<Amount> {
        let mut totals = self.by_currency.values().map(|tally| tally.total);
        let first = totals.next().unwrap_or(self.zero);
        totals.next().is_none().then_some(first)
    }

    fn of(&self, currency: &str) -> Tally {
        self.by_currency.get(currency).copied().unwrap_or(Tally { rows: 0, total: self.zero })
    }
}

/// A class of matches, or what is left, as it was compared.
pub struct Subtotal<'a> {
    pub name: &'static str,
    pub tallies: [Tallies<'a>; 2],
}

/// The name and the heading of the matches with this `trust`.
fn titles(trust: Trust) -> [&'static str; 2] {
    match trust {
        Trust::Confident => ["confident", "Confident matches"],
        Trust::Ambiguous => ["ambiguous", "Ambiguous matches: other rows fit too"],
        Trust::Coincidence => {
            ["coincidence", "Doubtful matches: chance could explain them, or something differs"]
        }
        Trust::Unjudged => ["matched", "Matches for the paper's score, not judged"],
    }
}

/// What the heading above a match does not say already.
pub fn remarks(found: &JudgedMatch) -> Vec<String> {
    let mut remarks = Vec::from_iter(found.evidence.as_ref().map(Evidence::to_string));
    if found.difference != Amount::ZERO {
        remarks.push(format!("off by {}", found.difference));
    }
    if found.trust == Trust::Coincidence {
        if found.ambiguous {
            remarks.push("ambiguous".into());
        }
        let is_contradicted = found.evidence.as_ref().is_some_and(|own| own.objection.is_some());
        if let Some(chance) = found.chance.filter(|_| !is_contradicted) {
            remarks.push(format!("chance alone gives about {} like it", significant(chance)));
        }
    }
    remarks
}

/// Each transaction of a match, those of `a` first.
pub fn members(found: &Match) -> impl Iterator<Item = Place> {
    Side::BOTH.into_iter().flat_map(|side| found.side(side).iter().map(move |&index| (side, index)))
}

impl<'a> Output<'a> {
    pub fn new(
        names: Vec<String>,
        statements: &'a [Statement; 2],
        report: &'a Report,
        rules: &Rules,
        threads: Option<usize>,
    ) -> Self {
        let last_side = Side::BOTH[names.len() - 1];
        let both_ways = |hint: &'a NearMiss| {
            let [a, b] = [(Side::A, hint.a), (last_side, hint.b)];
            [(a, (b, hint)), (b, (a, hint))]
        };
        Self {
            names,
            statements,
            currencies: Currencies::new([&statements[0].transactions, &statements[1].transactions]),
            negated: rules.negate,
            report,
            threads,
            has_learnt_days: rules.days.is_none(),
            hints: report.near_misses.iter().flat_map(both_ways).collect(),
        }
    }

    /// Those that have a file.
    pub fn sides(&self) -> impl Iterator<Item = Side> + use<> {
        Side::BOTH.into_iter().take(self.names.len())
    }

    pub fn name(&self, side: Side) -> &str {
        &self.names[side as usize]
    }

    /// A sentence on the window, if that was learnt.
    pub fn learnt_window(&self) -> Option<String> {
        let days = self.report.days.filter(|_| self.has_learnt_days)?;
        Some(format!("The dates show a usual window of {days} days; --days sets a strict one."))
    }

    pub fn transactions(&self, side: Side) -> &[Transaction] {
        &self.statements[side].transactions
    }

    /// With the sign and the decimals with which it was compared.
    pub fn amount(&self, side: Side, index: usize) -> Amount {
        let instance = &self.report.instance;
        instance.amount(instance.units(side)[index])
    }

    fn tally(&self, side: Side, indices: impl IntoIterator<Item = usize>) -> Tallies<'_> {
        let instance = &self.report.instance;
        let mut sums: BTreeMap<u16, (usize, i128)> = BTreeMap::new();
        // Where the files name only one currency, rows without any are in that one.
        let only = u16::try_from(self.currencies.names.len()).ok().filter(|&count| count <= 1);
        let currency =
            |index: usize| self.currencies.number_of(self.transactions(side)[index].currency());
        for index in indices {
            let (rows, units) = sums.entry(only.unwrap_or_else(|| currency(index))).or_default();
            *rows += 1;
            *units += instance.units(side)[index];
        }
        let named = |(number, (rows, units))| {
            (self.currencies.name(number), Tally { rows, total: instance.amount(units) })
        };
        Tallies { by_currency: sums.into_iter().map(named).collect(), zero: instance.amount(0) }
    }

    fn tally_all(&self, side: Side) -> Tallies<'_> {
        self.tally(side, 0..self.transactions(side).len())
    }

    /// With the file's own signs and decimals.
    pub fn tally_as_read(&self, side: Side) -> Tallies<'_> {
        let scales = self.transactions(side).iter().map(|transaction| transaction.amount().scale());
        let own_scale = scales.max().unwrap_or(0);
        let sign = if self.negated == Some(side) { -1 } else { 1 };
        let mut tallies = Tallies { zero: Amount::ZERO, ..self.tally_all(side) };
        for Tally { total, .. } in tallies.by_currency.values_mut() {
            let signed = Amount::new(sign * total.units(), total.scale());
            *total =
                signed.units_at(own_scale).map_or(signed, |units| Amount::new(units, own_scale));
        }
        tallies
    }

    /// One for each trust that any match has, and then the rows that cancel.
    pub fn classes(&self) -> Vec<Class<'a>> {
        let Report { matches, cancelled, .. } = self.report;
        let runs =
            matches.chunk_by(|x, y| x.trust == y.trust).map(|run| (titles(run[0].trust), run));
        let last = (["cancelled", "Rows that cancel within one file"], &cancelled[..]);
        let mut next_number = 1;
        let class = |([name, heading], matches): ([&'static str; 2], &'a [JudgedMatch])| {
            next_number += matches.len();
            Class { name, heading, matches, first_number: next_number - matches.len() }
        };
        runs.chain((!cancelled.is_empty()).then_some(last)).map(class).collect()
    }

    /// One for each class of matches, and one for what is left.
    pub fn subtotals(&self) -> Vec<Subtotal<'_>> {
        let mut subtotals = Vec::new();
        for Class { name, matches, .. } in self.classes() {
            let tally = |side| {
                let indices = matches.iter().flat_map(|found| found.transactions.side(side));
                self.tally(side, indices.copied())
            };
            subtotals.push(Subtotal { name, tallies: Side::BOTH.map(tally) });
        }
        let tallies = Side::BOTH.map(|side| self.tally(side, self.report.unmatched(side)));
        subtotals.push(Subtotal { name: UNMATCHED, tallies });
        subtotals
    }

    /// The cells of a table: its header, and for each currency the subtotals and then everything.
    pub fn control_totals(&self) -> Vec<Vec<String>> {
        let all = Subtotal { name: "all", tallies: Side::BOTH.map(|side| self.tally_all(side)) };
        let mut currencies: BTreeSet<&str> =
            all.tallies.iter().flat_map(|own| own.by_currency.keys().copied()).collect();
        currencies.extend(currencies.is_empty().then_some(""));
        let subtotals = self.subtotals();
        let line = |currency: &str, subtotal: &Subtotal| {
            let [a, b] = subtotal.tallies.each_ref().map(|own| own.of(currency));
            let shown = if currencies.len() > 1 { currency } else { "" };
            let name = format!("{} {shown}", subtotal.name).trim_end().to_owned();
            let difference = self.report.instance.amount(a.total.units() - b.total.units());
            let [a, b] = [a, b].map(|own| [own.rows.to_string(), own.total.to_string()]);
            [&[name][..], &a, &b, &[difference.to_string()]].concat()
        };
        let lines_of =
            |currency| subtotals.iter().chain([&all]).map(move |own| line(currency, own));
        let header = ["Control totals", "a rows", "a total", "b rows", "b total", "a - b"];
        let mut lines = vec![header.map(String::from).into()];
        lines.extend(currencies.iter().copied().flat_map(lines_of));
        if self.names.len() == 1 {
            lines.iter_mut().for_each(|cells: &mut Vec<String>| cells.truncate(3));
        }
        lines
    }

    /// The transaction that the one at this `place` nearly matches, and what is in the way.
    pub fn hint(&self, place: Place) -> Option<(Place, &NearMiss)> {
        self.hints.get(&place).copied()
    }

    pub fn gaps(&self) -> Vec<String> {
        self.report.not_covered.iter().map(messages::gap).collect()
    }

    /// What the user should know before relying on the result.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for side in self.sides() {
            for warning in &self.statements[side].warnings {
                warnings.push(format!("{}: {warning}", self.name(side)));
            }
        }
        for warning in &self.report.warnings {
            warnings.push(messages::warning(warning, self.negated));
        }
        for gap in self.gaps() {
            warnings.push(format!("not covered: {gap}"));
        }
        warnings
    }
}
