//! What `find` has found, as text, JSON and CSV.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::Amount;
use crate::cli::console::as_io_error;
use crate::cli::reading;
use crate::find::{Answers, Ending, Query, Subset};
use crate::model::text::{counted, printable, spreadsheet_text};
use crate::reconcile::Transaction;
use crate::statement::Statement;

const CSV_HEADER: [&str; 8] =
    ["subset", "row", "date", "amount", "id", "description", "difference", "in_every_subset"];

pub struct Output<'a> {
    pub name: &'a str,
    pub statement: &'a Statement,
    pub query: &'a Query,
    pub answers: Answers,
    pub warnings: Vec<String>,
}

/// Where a nearest sum lies.
fn side_of(subset: &Subset) -> &'static str {
    if subset.difference.units() < 0 { "below" } else { "above" }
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

    /// Such as `of 2 to 4 rows adds up to 30, within 0.5`, with this form of the `verb`.
    fn question(&self, verb: &str) -> String {
        let Query { target, up_to, epsilon, min_size, max_size, .. } = *self.query;
        let sizes = match (min_size, max_size) {
            (..=1, None) => String::new(),
            (..=1, Some(most)) => format!("of at most {} ", counted(most, "row", "rows")),
            (least, None) => format!("of at least {least} rows "),
            (least, Some(most)) => format!("of {least} to {most} rows "),
        };
        let within =
            if epsilon == Amount::ZERO { "".into() } else { format!(", within {epsilon}") };
        let sum = up_to.map_or(target.to_string(), |end| format!("between {target} and {end}"));
        format!("{sizes}{verb} up to {sum}{within}")
    }

    pub fn verdict(&self) -> String {
        let Answers { subsets, count, ending, may_lack_nearest, .. } = &self.answers;
        let how_many = match count.as_deref() {
            Some("0") => format!("No subset {}.", self.question("adds")),
            Some("1") => format!("Exactly one subset {}.", self.question("adds")),
            Some(count) => format!("{count} subsets {}.", self.question("add")),
            None => format!("It is not known how many subsets {}.", self.question("add")),
        };
        let listed = counted(subsets.len(), "subset", "subsets");
        let cause = "time, memory or Ctrl-C ended the search";
        let remark = match ending {
            Ending::Complete if *may_lack_nearest => {
                format!("A nearest sum may be missing: {cause}.")
            }
            Ending::Complete => return how_many,
            Ending::Stopped if subsets.is_empty() => format!("Before any was found, {cause}."),
            Ending::Stopped => format!(
                "The search ended with {listed}, and shorter ones may exist. \
                 A --time-limit gives it more time."
            ),
            Ending::Truncated if count.is_some() => {
                format!("The list stops at {listed}; see --limit.")
            }
            Ending::Truncated => format!(
                "There are more than the {listed} below; see --limit. \
                 A --time-limit gives the count more time."
            ),
        };
        format!("{how_many}\n{remark}")
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Answers { subsets, nearest, in_every_subset, count, .. } = &self.answers;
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
            self.write_subset(&format!("The nearest sum {}", side_of(subset)), subset, out)?;
        }
        Ok(())
    }

    fn write_subset(&self, title: &str, subset: &Subset, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "\n{title}: {}", counted(subset.items.len(), "row", "rows"))?;
        if self.query.up_to.is_some() {
            write!(out, ", sum {}", subset.sum)?;
        }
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
        let Answers { subsets, nearest, in_every_subset, count, ending, .. } = &self.answers;
        let as_json = |subset: &Subset| {
            let difference = subset.difference.to_string();
            let rows = self.rows(&subset.items);
            let sum = subset.sum.to_string();
            json!({"items": subset.items, "rows": rows, "sum": sum, "difference": difference})
        };
        let with_rows = |items: &Vec<usize>| json!({"items": items, "rows": self.rows(items)});
        let head = json!({
            "status": if *ending == Ending::Complete { "complete" } else { "limit" },
            "count": count,
            "in_every_subset": in_every_subset.as_ref().map(with_rows),
            "nearest": nearest.iter().map(as_json).collect::<Value>(),
            "input": {
                "rows": self.statement.transactions.len(),
                "reading": self.statement.reading,
                "skipped": reading::skipped_as_json(self.statement),
            },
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
        let Answers { subsets, nearest, in_every_subset, .. } = &self.answers;
        let numbered =
            subsets.iter().zip(1..).map(|(subset, number)| (subset, format!("{number}")));
        let nearest = nearest.iter().map(|subset| (subset, side_of(subset).to_owned()));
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
