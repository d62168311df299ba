//! What `find` has found, as text, JSON and CSV.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::Amount;
use crate::cli::console::as_io_error;
use crate::cli::reading;
use crate::find::{Findings, Query, Subset};
use crate::model::text::{counted, printable, spreadsheet_text};
use crate::reconcile::Transaction;
use crate::statement::Statement;

const CSV_HEADER: [&str; 8] =
    ["subset", "row", "date", "amount", "id", "description", "difference", "in_every_subset"];

pub struct Output<'a> {
    pub name: &'a str,
    pub statement: &'a Statement,
    pub query: &'a Query,
    pub findings: Findings,
    pub warnings: Vec<String>,
}

impl Output<'_> {
    fn transaction(&self, item: usize) -> &Transaction {
        &self.statement.transactions[item]
    }

    fn rows(&self, items: &[usize]) -> Vec<u32> {
        items.iter().map(|&item| reading::row_number(self.transaction(item))).collect()
    }

    pub fn account_of_reading(&self) -> String {
        let amounts = counted(self.statement.transactions.len(), "amount", "amounts");
        reading::account(format!("{}: {amounts}", self.name), self.statement)
    }

    pub fn verdict(&self) -> String {
        let Findings { subsets, count, is_complete, was_stopped, .. } = &self.findings;
        let Query { target, epsilon, .. } = *self.query;
        let goal = match epsilon {
            _ if epsilon == Amount::ZERO => target.to_string(),
            _ => format!("{target}, within {epsilon}"),
        };
        let how_many = match count.as_deref() {
            Some("0") => format!("No subset adds up to {goal}."),
            Some("1") => format!("Exactly one subset adds up to {goal}."),
            Some(count) => format!("{count} subsets add up to {goal}."),
            None if *was_stopped => format!("It is not known how many subsets add up to {goal}."),
            None => format!("More than {} subsets add up to {goal}.", subsets.len()),
        };
        let listed = subsets.len();
        if *is_complete {
            how_many
        } else if *was_stopped {
            format!("{how_many} A limit ended the search after {listed}; see --time-limit.")
        } else {
            format!("{how_many} Here are {listed} with the fewest rows; see --limit.")
        }
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Findings { subsets, nearest, in_every_subset, count, .. } = &self.findings;
        writeln!(out, "{}\n\n{}", self.account_of_reading(), self.verdict())?;
        if let Some(items) = in_every_subset.as_ref().filter(|_| count.as_deref() != Some("1")) {
            let rows: Vec<String> = self.rows(items).iter().map(u32::to_string).collect();
            match rows.len() {
                0 => writeln!(out, "No row is in all of them.")?,
                1 => writeln!(out, "Row {} is in all of them.", rows[0])?,
                _ => writeln!(out, "Rows {} are in all of them.", rows.join(", "))?,
            }
        }
        for (subset, number) in subsets.iter().zip(1..) {
            self.write_subset(&format!("Subset {number}"), subset, out)?;
        }
        for subset in nearest {
            let side = if subset.difference.units() < 0 { "below" } else { "above" };
            self.write_subset(&format!("The nearest sum {side}"), subset, out)?;
        }
        Ok(())
    }

    fn write_subset(&self, title: &str, subset: &Subset, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "\n{title}: {}", counted(subset.items.len(), "row", "rows"))?;
        if subset.difference != Amount::ZERO {
            write!(out, ", off by {}", subset.difference)?;
        }
        writeln!(out)?;
        for transaction in subset.items.iter().map(|&item| self.transaction(item)) {
            let date = reading::date_text(transaction);
            let words = [&date[..], transaction.id(), transaction.text()];
            let words: Vec<&str> = words.into_iter().filter(|text| !text.is_empty()).collect();
            let row = reading::row_number(transaction);
            let line = format!("  row {row:<5} {:>12}  {}", transaction.amount(), words.join("  "));
            writeln!(out, "{}", printable(&line).trim_end())?;
        }
        Ok(())
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let Findings { subsets, nearest, in_every_subset, count, is_complete, .. } = &self.findings;
        let as_json = |subset: &Subset| {
            let difference = subset.difference.to_string();
            let rows = self.rows(&subset.items);
            json!({"items": subset.items, "rows": rows, "difference": difference})
        };
        let with_rows = |items: &Vec<usize>| json!({"items": items, "rows": self.rows(items)});
        let head = json!({
            "status": if *is_complete { "complete" } else { "limit" },
            "count": count,
            "in_every_subset": in_every_subset.as_ref().map(with_rows),
            "nearest": nearest.iter().map(as_json).collect::<Value>(),
            "input": {"rows": self.statement.transactions.len(), "reading": self.statement.reading},
            "warnings": self.warnings,
        });
        // The subsets are streamed, since there may be millions.
        let head = head.to_string();
        write!(out, "{},\"subsets\":[", head.strip_suffix('}').unwrap_or_default())?;
        for (index, subset) in subsets.iter().enumerate() {
            write!(out, "{}\n{}", if index > 0 { "," } else { "" }, as_json(subset))?;
        }
        writeln!(out, "]}}")
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let Findings { subsets, nearest, in_every_subset, .. } = &self.findings;
        let numbered =
            subsets.iter().zip(1..).map(|(subset, number)| (subset, format!("{number}")));
        let nearest = nearest.iter().map(|subset| (subset, "nearest".to_owned()));
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(CSV_HEADER)?;
        for (subset, label) in numbered.chain(nearest) {
            for item in &subset.items {
                let transaction = self.transaction(*item);
                let is_in_every =
                    in_every_subset.as_ref().map(|items| items.binary_search(item).is_ok());
                let cells = [
                    label.clone(),
                    reading::row_number(transaction).to_string(),
                    reading::date_text(transaction),
                    transaction.amount().to_string(),
                    spreadsheet_text(transaction.id()),
                    spreadsheet_text(transaction.text()),
                    subset.difference.to_string(),
                    is_in_every.map(|is| is.to_string()).unwrap_or_default(),
                ];
                writer.write_record(cells).map_err(as_io_error)?;
            }
        }
        writer.flush()
    }
}
