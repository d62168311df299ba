//! A reconciliation as text, JSON and CSV. Every transaction appears exactly once in each.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::read::rows::Skip;
use super::read::{Statement, date};
use super::{Reconciliation, Rules, Trust};
use crate::model::text::{counted, printable, significant, spreadsheet_text};
use crate::{Amount, Status};

const SIDES: [&str; 2] = ["a", "b"];
const SHOWN_TEXT: usize = 40;
const SHOWN_ROWS: usize = 12;
/// Each class's name in JSON and CSV, and its heading.
const CLASSES: [(Trust, &str, &str); 4] = [
    (Trust::Confident, "confident", "Confident matches"),
    (Trust::Ambiguous, "ambiguous", "Ambiguous matches: other rows fit too"),
    (Trust::Coincidence, "coincidence", "Likely coincidences: chance could well explain these"),
    (Trust::Unjudged, "matched", "Matches for the paper's score, not judged"),
];

pub struct Output<'a> {
    pub names: [String; 2],
    pub statements: [&'a Statement; 2],
    pub rules: &'a Rules,
    pub result: &'a Reconciliation,
}

impl Output<'_> {
    fn units(&self, side: usize) -> &[i128] {
        [&self.result.instance.a, &self.result.instance.b][side]
    }

    fn sum(&self, side: usize, indices: impl IntoIterator<Item = usize>) -> Amount {
        self.result.instance.amount(indices.into_iter().map(|index| self.units(side)[index]).sum())
    }

    /// With the file's own signs and decimals.
    fn total_as_read(&self, side: usize) -> Amount {
        let units =
            self.units(side).iter().sum::<i128>() * if self.rules.negate[side] { -1 } else { 1 };
        let (total, scale) = (
            self.result.instance.amount(units),
            self.statements[side].amounts.iter().map(|amount| amount.scale()).max().unwrap_or(0),
        );
        total.units_at(scale).map_or(total, |units| Amount::new(units, scale))
    }

    fn matched(&self, side: usize, trust: Option<Trust>) -> impl Iterator<Item = usize> {
        let matches = self
            .result
            .matches
            .iter()
            .filter(move |found| trust.is_none_or(|trust| found.trust == trust));
        matches.flat_map(move |found| [&found.rows.a, &found.rows.b][side]).copied()
    }

    fn unmatched(&self, side: usize) -> Vec<usize> {
        let mut is_free = vec![true; self.units(side).len()];
        self.matched(side, None).for_each(|index| is_free[index] = false);
        (0..is_free.len()).filter(|&index| is_free[index]).collect()
    }

    /// Such as `6 transactions, total -47.32`, and then how the file was read.
    pub fn account_of_reading(&self, side: usize) -> String {
        let (statement, flipped) = (
            self.statements[side],
            if self.rules.negate[side] { ", compared with its signs flipped" } else { "" },
        );
        let transactions = counted(statement.amounts.len(), "transaction", "transactions");
        let mut lines = vec![
            format!(
                "{}: {}: {transactions}, total {}{flipped}",
                SIDES[side],
                self.names[side],
                self.total_as_read(side)
            ),
            statement.reading.join("; "),
        ];
        let reasons = [
            (Skip::Title, "title"),
            (Skip::Header, "header"),
            (Skip::NoAmount, "no amount"),
            (Skip::TotalOrBalance, "total or balance"),
            (Skip::Footer, "footer"),
        ];
        let list = |&(reason, name): &(Skip, &str)| {
            let rows: Vec<String> = statement
                .skipped
                .iter()
                .filter(|skipped| skipped.0 == reason)
                .map(|skipped| skipped.1.to_string())
                .collect();
            let more = if rows.len() > SHOWN_ROWS {
                format!(" and {} more", rows.len() - SHOWN_ROWS)
            } else {
                String::new()
            };
            (!rows.is_empty()).then(|| {
                format!("{}{more} ({name})", rows[..rows.len().min(SHOWN_ROWS)].join(", "))
            })
        };
        lines.extend((!statement.skipped.is_empty()).then(|| {
            format!(
                "other rows: {}",
                reasons.iter().filter_map(list).collect::<Vec<_>>().join("; ")
            )
        }));
        lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n   ")
    }

    /// What the user should know before relying on the result.
    pub fn warnings(&self) -> Vec<String> {
        let of_files = (0..2).flat_map(|side| {
            self.statements[side]
                .warnings
                .iter()
                .map(move |warning| format!("{}: {warning}", self.names[side]))
        });
        of_files
            .chain(self.result.advice.clone())
            .chain(self.result.gaps.iter().map(|gap| format!("not covered: {gap}")))
            .collect()
    }

    pub fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let all =
            || (0..2).flat_map(|side| (0..self.units(side).len()).map(move |index| (side, index)));
        let id_width = all()
            .map(|(side, index)| self.statements[side].id(index).chars().count())
            .max()
            .unwrap_or(0)
            .min(SHOWN_TEXT);
        let date_width =
            if self.statements.iter().any(|statement| statement.days.iter().any(Option::is_some)) {
                10
            } else {
                0
            };
        let line = |out: &mut dyn Write, label: &str, side: usize, index: usize| {
            let (statement, amount) = (self.statements[side], self.sum(side, [index]));
            let (row, id, day) = (
                statement.row_number(index),
                printable(statement.id(index)),
                statement.days[index].map(date::show).unwrap_or_default(),
            );
            let line = format!(
                "{label:>4}  {} row {row:<5} {day:date_width$} {amount:>12}  {id:id_width$}  {:.SHOWN_TEXT$}",
                SIDES[side],
                printable(statement.text(index))
            );
            writeln!(out, "{}", line.trim_end())
        };
        writeln!(out, "{}\n{}", self.account_of_reading(0), self.account_of_reading(1))?;
        let mut numbers = 1..;
        for class in self.result.matches.chunk_by(|x, y| x.trust == y.trust) {
            writeln!(out, "\n{} ({})", CLASSES[class[0].trust as usize].2, class.len())?;
            for (found, number) in class.iter().zip(&mut numbers) {
                let mut label = number.to_string();
                for (side, indices) in [&found.rows.a, &found.rows.b].into_iter().enumerate() {
                    indices.iter().try_for_each(|&index| {
                        line(out, &std::mem::take(&mut label), side, index)
                    })?;
                }
                let difference = Some(found.rows.difference(&self.result.instance))
                    .filter(|difference| difference.units() != 0);
                let remarks = [
                    difference.map(|difference| format!("off by {difference}")),
                    (found.ambiguous && found.trust == Trust::Coincidence)
                        .then(|| "ambiguous".into()),
                    found.chance.filter(|_| found.trust == Trust::Coincidence).map(|chance| {
                        format!("chance alone gives about {} like it", significant(chance))
                    }),
                ];
                let remarks: Vec<String> = remarks.into_iter().flatten().collect();
                if !remarks.is_empty() {
                    writeln!(out, "      ({})", remarks.join("; "))?;
                }
            }
        }
        let unmatched = [0, 1].map(|side| self.unmatched(side));
        for side in (0..2).filter(|&side| !unmatched[side].is_empty()) {
            writeln!(
                out,
                "\nLeft in {} ({})",
                printable(&self.names[side]),
                unmatched[side].len()
            )?;
            unmatched[side].iter().try_for_each(|&index| line(out, "", side, index))?;
        }
        writeln!(
            out,
            "\n{:14} {:>7} {:>15} {:>7} {:>15} {:>15}",
            "Control totals", "a rows", "a total", "b rows", "b total", "a - b"
        )?;
        for (name, indices) in self
            .classes(&unmatched)
            .into_iter()
            .chain([("all", [0, 1].map(|side| (0..self.units(side).len()).collect()))])
        {
            let [a, b] = [0, 1].map(|side| self.sum(side, indices[side].iter().copied()));
            let difference = self.result.instance.amount(a.units() - b.units());
            writeln!(
                out,
                "{name:14} {:>7} {a:>15} {:>7} {b:>15} {difference:>15}",
                indices[0].len(),
                indices[1].len()
            )?;
        }
        if self.result.status == Status::Limit {
            self.result.gaps.iter().try_for_each(|gap| writeln!(out, "\nNot covered: {gap}."))?;
        }
        Ok(())
    }

    /// The transactions of each class that has any, and the unmatched ones.
    fn classes(&self, unmatched: &[Vec<usize>; 2]) -> Vec<(&'static str, [Vec<usize>; 2])> {
        let classes = CLASSES.map(|(trust, name, _)| {
            (name, [0, 1].map(|side| self.matched(side, Some(trust)).collect::<Vec<_>>()))
        });
        classes
            .into_iter()
            .filter(|class| !class.1[0].is_empty())
            .chain([("unmatched", unmatched.clone())])
            .collect()
    }

    pub fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Rows<'a> {
            a: &'a [usize],
            b: &'a [usize],
            a_rows: Vec<u32>,
            b_rows: Vec<u32>,
            a_ids: Vec<&'a str>,
            b_ids: Vec<&'a str>,
        }
        #[derive(Serialize)]
        struct Found<'a> {
            #[serde(flatten)]
            rows: Rows<'a>,
            difference: String,
            trust: Trust,
            ambiguous: Option<bool>,
            chance: Option<f64>,
        }
        fn rows<'a>(statements: [&'a Statement; 2], a: &'a [usize], b: &'a [usize]) -> Rows<'a> {
            let [a_rows, b_rows] = [0, 1].map(|side| {
                [a, b][side].iter().map(|&index| statements[side].row_number(index)).collect()
            });
            let [a_ids, b_ids] = [0, 1]
                .map(|side| [a, b][side].iter().map(|&index| statements[side].id(index)).collect());
            Rows { a, b, a_rows, b_rows, a_ids, b_ids }
        }
        let (result, unmatched) = (self.result, [0, 1].map(|side| self.unmatched(side)));
        let input = |side: usize| {
            let statement = self.statements[side];
            let skipped: Vec<_> = statement
                .skipped
                .iter()
                .map(|(reason, row)| json!({"row": row, "reason": reason}))
                .collect();
            let total = self.total_as_read(side).to_string();
            json!({"file": self.names[side], "rows": statement.amounts.len(), "total": total, "negated": self.rules.negate[side], "reading": statement.reading, "skipped": skipped})
        };
        let totals = self.classes(&unmatched).into_iter().map(|(name, indices)| {
            let [a, b] = [0, 1].map(|side| json!({"rows": indices[side].len(), "total": self.sum(side, indices[side].iter().copied()).to_string()}));
            (name, json!({"a": a, "b": b}))
        });
        let head = json!({
            "status": result.status, "score": result.score(), "upper_bound": result.upper_bound, "seconds": result.elapsed.as_secs_f64(),
            "inputs": {"a": input(0), "b": input(1)}, "totals": totals.collect::<serde_json::Value>(),
            "not_covered": result.gaps, "warnings": self.warnings(),
        });
        // The matches are streamed: as a tree of values, a million of them would fill gigabytes.
        write!(out, "{},\"matches\":[", head.to_string().strip_suffix('}').unwrap_or_default())?;
        for (number, found) in result.matches.iter().enumerate() {
            let (difference, ambiguous) = (
                found.rows.difference(&result.instance).to_string(),
                (found.trust != Trust::Unjudged).then_some(found.ambiguous),
            );
            let chance = found.chance.and_then(|chance| format!("{chance:.1e}").parse().ok());
            let found = Found {
                rows: rows(self.statements, &found.rows.a, &found.rows.b),
                difference,
                trust: found.trust,
                ambiguous,
                chance,
            };
            write!(
                out,
                "{}\n{}",
                if number > 0 { "," } else { "" },
                serde_json::to_string(&found)?
            )?;
        }
        writeln!(
            out,
            "],\n\"unmatched\":{}}}",
            serde_json::to_string(&rows(self.statements, &unmatched[0], &unmatched[1]))?
        )
    }

    pub fn csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record([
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
        ])?;
        let mut line =
            |[number, trust, difference, chance]: [&str; 4], side: usize, index: usize| {
                let statement = self.statements[side];
                let [id, key, text] =
                    [statement.id(index), statement.key(index), statement.text(index)]
                        .map(spreadsheet_text);
                let (row, day) = (
                    statement.row_number(index).to_string(),
                    statement.days[index].map(date::show).unwrap_or_default(),
                );
                let written = writer.write_record([
                    number,
                    trust,
                    SIDES[side],
                    &row,
                    &day,
                    &self.sum(side, [index]).to_string(),
                    &id,
                    &key,
                    &text,
                    difference,
                    chance,
                ]);
                // Keeps the kind of the error, so that a closed pipe is still seen as one.
                written.map_err(|error| {
                    if let csv::ErrorKind::Io(inner) = error.kind() {
                        inner.kind().into()
                    } else {
                        io::Error::from(error)
                    }
                })
            };
        for (found, number) in self.result.matches.iter().zip(1usize..) {
            let (difference, chance) = (
                found.rows.difference(&self.result.instance).to_string(),
                found.chance.map(significant).unwrap_or_default(),
            );
            for (side, indices) in [&found.rows.a, &found.rows.b].into_iter().enumerate() {
                indices.iter().try_for_each(|&index| {
                    line(
                        [
                            &number.to_string(),
                            CLASSES[found.trust as usize].1,
                            &difference,
                            &chance,
                        ],
                        side,
                        index,
                    )
                })?;
            }
        }
        (0..2).try_for_each(|side| {
            self.unmatched(side)
                .into_iter()
                .try_for_each(|index| line(["", "unmatched", "", ""], side, index))
        })?;
        writer.flush()
    }
}
