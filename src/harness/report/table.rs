//! A table, for a terminal, for Markdown and for HTML.

use crate::model::text::{markup, printable};

pub struct Table {
    pub title: String,
    pub note: String,
    headers: Vec<String>,
    rows: Vec<Vec<String>>,
}

pub fn markdown_text(text: &str) -> String {
    let escape = |letter: char| {
        if "\\`*_[]<>|&~@#$".contains(letter) { format!("\\{letter}") } else { letter.into() }
    };
    printable(text).chars().map(escape).collect()
}

/// Breaks a note into lines for a terminal.
fn wrap(text: &str) -> String {
    let mut lines = vec![String::new()];
    for word in printable(text).split(' ') {
        match lines.last_mut().filter(|line| line.len() + word.len() < 100) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim())).collect()
}

impl Table {
    /// `None` without rows. Columns without any entry are dropped.
    pub fn new(title: &str, note: &str, headers: &[&str], rows: Vec<Vec<String>>) -> Option<Self> {
        let used: Vec<usize> = (0..headers.len())
            .filter(|&column| rows.iter().any(|row| !row[column].is_empty()))
            .collect();
        let headers = used.iter().map(|&column| headers[column].into()).collect();
        let rows: Vec<Vec<String>> = rows
            .iter()
            .map(|row| used.iter().map(|&column| row[column].clone()).collect())
            .collect();
        (!rows.is_empty()).then(|| Self { title: title.into(), note: note.into(), headers, rows })
    }

    fn is_numeric(&self, column: usize) -> bool {
        let starts_as_number = |row: &&Vec<String>| {
            row[column]
                .starts_with(|letter: char| letter.is_ascii_digit() || "+->".contains(letter))
        };
        2 * self.rows.iter().filter(starts_as_number).count()
            > self.rows.iter().filter(|row| !row[column].is_empty()).count()
    }

    /// The header and the rows, escaped and padded.
    fn padded(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let mut lines: Vec<Vec<String>> = [&self.headers]
            .into_iter()
            .chain(&self.rows)
            .map(|row| row.iter().map(|cell| escape(cell)).collect())
            .collect();
        for column in 0..self.headers.len() {
            let (width, right) = (
                lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0),
                self.is_numeric(column),
            );
            for cell in lines.iter_mut().map(|line| &mut line[column]) {
                *cell = if right { format!("{cell:>width$}") } else { format!("{cell:width$}") };
            }
        }
        lines
    }

    pub fn text(&self) -> String {
        let lines: String = self
            .padded(printable)
            .iter()
            .map(|line| format!("{}\n", line.join("  ").trim_end()))
            .collect();
        format!("{}\n{lines}{}", printable(&self.title), wrap(&self.note))
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.padded(markdown_text);
        let rule = |(column, cell): (usize, &String)| {
            "-".repeat(cell.chars().count().max(2) - 1)
                + if self.is_numeric(column) { ":" } else { "-" }
        };
        lines.insert(1, lines[0].iter().enumerate().map(rule).collect());
        let lines: String =
            lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect();
        format!("## {}\n\n{lines}\n{}\n", markdown_text(&self.title), markdown_text(&self.note))
    }

    pub fn html(&self) -> String {
        let classes: Vec<_> = (0..self.headers.len())
            .map(|column| if self.is_numeric(column) { " class=\"n\"" } else { "" })
            .collect();
        let line = |tag: &str, row: &[String]| {
            let cells: String = row
                .iter()
                .zip(&classes)
                .map(|(cell, class)| format!("<{tag}{class}>{}</{tag}>", markup(cell)))
                .collect();
            format!("<tr>{cells}</tr>\n")
        };
        let (head, body) = (
            line("th", &self.headers),
            self.rows.iter().map(|row| line("td", row)).collect::<String>(),
        );
        let (title, note) = (markup(&self.title), markup(&self.note));
        format!(
            "<h2>{title}</h2>\n<p>{note}</p>\n<div class=\"scroll\" tabindex=\"0\"><table><thead>{head}</thead><tbody>\n{body}</tbody></table></div>\n"
        )
    }
}
