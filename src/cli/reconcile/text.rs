//! A reconciliation for people: how the files were read, the matches, the rest, control totals.

use std::io::{self, Write};

use super::output::{Output, Place, members, remarks};
use crate::cli::reading::{self, date_text, row_number};
use crate::model::text::{counted, printable};
use crate::reconcile::JudgedMatch;
use crate::{Match, Side};

/// The most letters of a description, and the widest column of ids.
const SHOWN_LETTERS: usize = 40;
const DATE_WIDTH: usize = "2024-03-05".len();

pub fn write(output: &Output, out: &mut dyn Write) -> io::Result<()> {
    for side in output.sides() {
        writeln!(out, "{}", account_of_reading(output, side))?;
    }
    if let Some(window) = output.learnt_window() {
        writeln!(out, "{window}")?;
    }
    let listing = Listing::new(output);
    listing.write_matches(out)?;
    listing.write_unmatched(out)?;
    write_control_totals(output, out)?;
    for gap in output.gaps() {
        writeln!(out, "\nNot covered: {gap}.")?;
    }
    Ok(())
}

/// Such as `6 transactions, total -47.32`, and then how the file was read.
pub fn account_of_reading(output: &Output, side: Side) -> String {
    let statement = &output.statements[side];
    let transactions = counted(statement.transactions.len(), "transaction", "transactions");
    let tallies = output.tally_as_read(side);
    let total = tallies.total().map(|total| total.to_string()).unwrap_or_else(|| {
        let totals = tallies.by_currency.iter().map(|(name, own)| format!("{} {name}", own.total));
        totals.map(|text| text.trim_end().to_owned()).collect::<Vec<_>>().join(" and ")
    });
    let mut summary = format!("{side}: {}: {transactions}, total {total}", output.name(side));
    if output.negated == Some(side) {
        summary += ", compared with its signs flipped";
    }
    reading::account(summary, statement)
}

/// Writes transactions one a line, in columns that line up throughout.
struct Listing<'a> {
    output: &'a Output<'a>,
    date_width: usize,
    id_width: usize,
}

impl<'a> Listing<'a> {
    fn new(output: &'a Output<'a>) -> Self {
        let all = || output.statements.iter().flat_map(|statement| &statement.transactions);
        let has_dates = all().any(|transaction| transaction.date().is_some());
        let longest_id = all().map(|transaction| transaction.id().chars().count()).max();
        Self {
            output,
            date_width: if has_dates { DATE_WIDTH } else { 0 },
            id_width: longest_id.unwrap_or(0).min(SHOWN_LETTERS),
        }
    }

    fn write_matches(&self, out: &mut dyn Write) -> io::Result<()> {
        for class in self.output.classes() {
            writeln!(out, "\n{} ({})", class.heading, class.matches.len())?;
            for (found, number) in class.matches.iter().zip(class.first_number..) {
                self.write_match(number, found, out)?;
            }
        }
        Ok(())
    }

    fn write_match(
        &self,
        number: usize,
        found: &JudgedMatch,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut label = number.to_string();
        for (side, index) in members(&found.transactions) {
            self.write_line(&label, side, index, out)?;
            label.clear();
        }
        let remarks = remarks(found);
        if !remarks.is_empty() {
            writeln!(out, "      ({})", printable(&remarks.join("; ")))?;
        }
        for rival in &found.rivals {
            writeln!(out, "      (or {})", self.list_rows(rival))?;
        }
        for place @ (side, _) in members(&found.transactions) {
            self.write_hint(place, &format!("{side} row {} ", self.row(place)), out)?;
        }
        Ok(())
    }

    fn row(&self, (side, index): Place) -> u32 {
        row_number(&self.output.transactions(side)[index])
    }

    fn write_hint(&self, place: Place, subject: &str, out: &mut dyn Write) -> io::Result<()> {
        let Some((other @ (side, _), hint)) = self.output.hint(place) else { return Ok(()) };
        writeln!(out, "      ({subject}nearly matches {side} row {}: {hint})", self.row(other))
    }

    /// Such as `a row 3 with b rows 4, 7`.
    fn list_rows(&self, found: &Match) -> String {
        let of_side = |side: Side| {
            let number = |&index: &usize| self.row((side, index)).to_string();
            let rows: Vec<String> = found.side(side).iter().map(number).collect();
            let noun = if rows.len() == 1 { "row" } else { "rows" };
            format!("{side} {noun} {}", rows.join(", "))
        };
        self.output.sides().map(of_side).collect::<Vec<_>>().join(" with ")
    }

    fn write_unmatched(&self, out: &mut dyn Write) -> io::Result<()> {
        for side in Side::BOTH {
            let unmatched = self.output.report.unmatched(side);
            if unmatched.is_empty() {
                continue;
            }
            let name = printable(self.output.name(side));
            writeln!(out, "\nLeft in {name} ({})", unmatched.len())?;
            for index in unmatched {
                self.write_line("", side, index, out)?;
                self.write_hint((side, index), "", out)?;
            }
        }
        Ok(())
    }

    fn write_line(
        &self,
        label: &str,
        side: Side,
        index: usize,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let Self { output, date_width, id_width } = *self;
        let transaction = &output.transactions(side)[index];
        let row = row_number(transaction);
        let date = date_text(transaction);
        let amount = output.amount(side, index);
        let id = printable(transaction.id());
        let text = printable(transaction.text());
        let line = format!(
            "{label:>4}  {side} row {row:<5} {date:date_width$} {amount:>12}  \
             {id:id_width$}  {text:.SHOWN_LETTERS$}"
        );
        writeln!(out, "{}", line.trim_end())
    }
}

fn write_control_totals(output: &Output, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out)?;
    for cells in output.control_totals() {
        let widths = [7, 15, 7, 15, 15];
        let figures = cells[1..].iter().zip(widths).map(|(cell, width)| format!(" {cell:>width$}"));
        writeln!(out, "{:14}{}", printable(&cells[0]), figures.collect::<String>())?;
    }
    Ok(())
}
