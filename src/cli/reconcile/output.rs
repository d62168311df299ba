//! What the writers of all formats share. Each lists every transaction exactly once, beside any
//! rivals and hints.

use std::collections::HashMap;

use super::messages;
use crate::cli::reading::read_warning;
use crate::model::side::Side;
use crate::model::text::significant;
use crate::reconcile::{Evidence, JudgedMatch, NearMiss, Report, Transaction, Trust};
use crate::statement::Statement;
use crate::{Amount, Match};

/// In the totals and the CSV, in place of a class of matches.
pub const UNMATCHED: &str = "unmatched";

pub struct Output<'a> {
    /// Of the two files.
    pub names: [String; 2],
    pub statements: &'a [Statement; 2],
    pub negated: Option<Side>,
    pub report: &'a Report,
    /// As the user has limited them.
    pub threads: Option<usize>,
}

/// Some transactions of one file, counted and summed as they were compared.
#[derive(Clone, Copy)]
pub struct Tally {
    pub rows: usize,
    pub total: Amount,
}

/// A line of the control totals.
pub struct Subtotal {
    pub name: &'static str,
    pub tallies: [Tally; 2],
}

/// What the matches of one trust are called in the totals and the CSV.
pub fn class_name(trust: Trust) -> &'static str {
    match trust {
        Trust::Confident => "confident",
        Trust::Ambiguous => "ambiguous",
        Trust::Coincidence => "coincidence",
        Trust::Unjudged => "matched",
    }
}

pub fn heading(trust: Trust) -> &'static str {
    match trust {
        Trust::Confident => "Confident matches",
        Trust::Ambiguous => "Ambiguous matches: other rows fit too",
        Trust::Coincidence => "Likely coincidences: chance could well explain these",
        Trust::Unjudged => "Matches for the paper's score, not judged",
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
        if let Some(chance) = found.chance {
            remarks.push(format!("chance alone gives about {} like it", significant(chance)));
        }
    }
    remarks
}

/// The side and the index of each transaction of a match, those of `a` first.
pub fn members(found: &Match) -> impl Iterator<Item = (Side, usize)> {
    Side::BOTH.into_iter().flat_map(|side| found.side(side).iter().map(move |&index| (side, index)))
}

impl Output<'_> {
    pub fn transactions(&self, side: Side) -> &[Transaction] {
        &self.statements[side].transactions
    }

    /// With the sign and the decimals with which it was compared.
    pub fn amount(&self, side: Side, index: usize) -> Amount {
        self.tally(side, [index]).total
    }

    pub fn tally(&self, side: Side, indices: impl IntoIterator<Item = usize>) -> Tally {
        let instance = &self.report.instance;
        let mut rows = 0;
        let mut units = 0;
        for index in indices {
            rows += 1;
            units += instance.units(side)[index];
        }
        Tally { rows, total: instance.amount(units) }
    }

    pub fn tally_all(&self, side: Side) -> Tally {
        self.tally(side, 0..self.transactions(side).len())
    }

    /// With the file's own signs and decimals.
    pub fn total_as_read(&self, side: Side) -> Amount {
        let mut total = self.tally_all(side).total;
        if self.negated == Some(side) {
            total = Amount::new(-total.units(), total.scale());
        }
        let scales = self.transactions(side).iter().map(|transaction| transaction.amount().scale());
        let own_scale = scales.max().unwrap_or(0);
        total.units_at(own_scale).map_or(total, |units| Amount::new(units, own_scale))
    }

    /// The matches, in one run for each trust that any has.
    pub fn classes(&self) -> impl Iterator<Item = &[JudgedMatch]> {
        self.report.matches.chunk_by(|x, y| x.trust == y.trust)
    }

    /// One for each class of matches, and one for what is left.
    pub fn subtotals(&self) -> Vec<Subtotal> {
        let mut subtotals = Vec::new();
        for class in self.classes() {
            let tally = |side| {
                let indices = class.iter().flat_map(|found| found.transactions.side(side));
                self.tally(side, indices.copied())
            };
            let name = class_name(class[0].trust);
            subtotals.push(Subtotal { name, tallies: Side::BOTH.map(tally) });
        }
        let tallies = Side::BOTH.map(|side| self.tally(side, self.report.unmatched(side)));
        subtotals.push(Subtotal { name: UNMATCHED, tallies });
        subtotals
    }

    /// The subtotals, and then a line for everything.
    pub fn control_totals(&self) -> Vec<Subtotal> {
        let mut lines = self.subtotals();
        lines.push(Subtotal { name: "all", tallies: Side::BOTH.map(|side| self.tally_all(side)) });
        lines
    }

    pub fn difference(&self, Subtotal { tallies: [a, b], .. }: &Subtotal) -> Amount {
        self.report.instance.amount(a.total.units() - b.total.units())
    }

    /// The near misses, by their transaction of one side.
    pub fn hints(&self, side: Side) -> HashMap<usize, &NearMiss> {
        self.report.near_misses.iter().map(|hint| ([hint.a, hint.b][side], hint)).collect()
    }

    pub fn gaps(&self) -> Vec<String> {
        self.report.not_covered.iter().map(messages::gap).collect()
    }

    /// What the user should know before relying on the result.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for side in Side::BOTH {
            for warning in &self.statements[side].warnings {
                let warning = read_warning(warning, Some(side));
                warnings.push(format!("{}: {warning}", self.names[side]));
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
