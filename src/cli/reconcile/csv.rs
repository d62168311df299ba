//! A reconciliation as CSV, with one transaction a line.

use std::io::{self, Write};

use super::output::{Output, UNMATCHED, members};
use crate::Side;
use crate::cli::console::as_io_error;
use crate::cli::reading::{date_text, row_number};
use crate::model::text::{significant, spreadsheet_text};

const HEADER: [&str; 12] = [
    "match",
    "trust",
    "side",
    "row",
    "date",
    "amount",
    "id",
    "key",
    "description",
    "difference",
    "chance",
    "why",
];

/// The cells that all transactions of one match share.
#[derive(Default)]
struct MatchCells {
    number: String,
    trust: &'static str,
    difference: String,
    chance: String,
    why: String,
}

pub fn write(output: &Output, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(HEADER)?;
    for class in output.classes() {
        for (found, number) in class.matches.iter().zip(class.first_number..) {
            let cells = MatchCells {
                number: number.to_string(),
                trust: class.name,
                difference: found.difference.to_string(),
                chance: found.chance.map(significant).unwrap_or_default(),
                why: found.evidence.as_ref().map(ToString::to_string).unwrap_or_default(),
            };
            for (side, index) in members(&found.transactions) {
                write_line(output, &cells, side, index, &mut writer)?;
            }
        }
    }
    for side in Side::BOTH {
        for index in output.report.unmatched(side) {
            let why = output.hint((side, index)).map_or(String::new(), |((other, at), hint)| {
                let row = row_number(&output.transactions(other)[at]);
                format!("nearly matches {other} row {row}: {hint}")
            });
            let cells = MatchCells { trust: UNMATCHED, why, ..MatchCells::default() };
            write_line(output, &cells, side, index, &mut writer)?;
        }
    }
    writer.flush()
}

fn write_line(
    output: &Output,
    shared: &MatchCells,
    side: Side,
    index: usize,
    writer: &mut csv::Writer<&mut dyn Write>,
) -> io::Result<()> {
    let transaction = &output.transactions(side)[index];
    let cells: [&str; HEADER.len()] = [
        &shared.number,
        shared.trust,
        &side.to_string(),
        &row_number(transaction).to_string(),
        &date_text(transaction),
        &output.amount(side, index).to_string(),
        &spreadsheet_text(transaction.id()),
        &spreadsheet_text(transaction.keys().next().unwrap_or_default()),
        &spreadsheet_text(transaction.text()),
        &shared.difference,
        &shared.chance,
        &spreadsheet_text(&shared.why),
    ];
    writer.write_record(cells).map_err(as_io_error)
}
