//! A table, for a terminal, for Markdown and for HTML.

use crate::harness::plan::RowKey;
use crate::model::text::{markup, printable};

const TERMINAL_WIDTH: usize = 100;

/// One line of a table, built cell by cell. All rows of a table have the same headers.
#[derive(Default)]
pub struct TableRow {
    headers: Vec<&'static str>,
    cells: Vec<String>,
}

impl TableRow {
    /// Starts with the configuration, the solver and the threads.
    pub fn of(key: &RowKey) -> Self {
        Self::default()
            .cell("configuration", key.config.clone())
            .cell("solver", key.solver.clone())
            .cell("threads", key.threads.to_string())
    }

    /// `None` leaves the cell empty.
    pub fn cell(mut self, header: &'static str, text: impl Into<Option<String>>) -> Self {
        self.headers.push(header);
        self.cells.push(text.into().unwrap_or_default());
        self
    }
}

pub struct Table {
    title: String,
    note: String,
    columns: Vec<Column>,
}

struct Column {
    header: &'static str,
    cells: Vec<String>,
}

impl Column {
    /// Numbers are aligned to the right. A column counts as numbers if most of its entries do.
    fn is_numeric(&self) -> bool {
        let starts_a_number = |letter: char| letter.is_ascii_digit() || "+->".contains(letter);
        let numbers = self.cells.iter().filter(|cell| cell.starts_with(starts_a_number)).count();
        2 * numbers > self.entries()
    }

    fn entries(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The header and then the cells, escaped, and padded to one width.
    fn padded(&self, escape: fn(&str) -> String) -> Vec<String> {
        let mut texts = vec![escape(self.header)];
        texts.extend(self.cells.iter().map(|cell| escape(cell)));
        let width = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0);
        if self.is_numeric() {
            texts.iter().map(|text| format!("{text:>width$}")).collect()
        } else {
            texts.iter().map(|text| format!("{text:width$}")).collect()
        }
    }

    /// As [`Self::padded`], with the rule below the header, which also gives the alignment.
    fn markdown(&self) -> Vec<String> {
        let mut texts = self.padded(markdown_text);
        let width = texts[0].chars().count().max(2);
        let end = if self.is_numeric() { ":" } else { "-" };
        texts.insert(1, "-".repeat(width - 1) + end);
        texts
    }

    /// The header's element and then the cells'.
    fn html(&self) -> Vec<String> {
        let class = if self.is_numeric() { " class=\"n\"" } else { "" };
        let mut elements = vec![format!("<th{class}>{}</th>", markup(self.header))];
        elements.extend(self.cells.iter().map(|cell| format!("<td{class}>{}</td>", markup(cell))));
        elements
    }
}

impl Table {
    /// `None` without rows. Columns without any entry are dropped.
    pub fn new(title: &str, note: &str, rows: impl IntoIterator<Item = TableRow>) -> Option<Self> {
        let rows: Vec<TableRow> = rows.into_iter().collect();
        let mut columns = Vec::new();
        for (index, &header) in rows.first()?.headers.iter().enumerate() {
            let cells = rows.iter().map(|row| row.cells[index].clone()).collect();
            columns.push(Column { header, cells });
        }
        columns.retain(|column| column.entries() > 0);
        Some(Self { title: title.into(), note: note.into(), columns })
    }

    /// Renders each column from top to bottom, and joins the results into lines.
    fn lines(&self, render: fn(&Column) -> Vec<String>, separator: &str) -> Vec<String> {
        let columns: Vec<Vec<String>> = self.columns.iter().map(render).collect();
        let line = |index: usize| {
            let cells: Vec<&str> = columns.iter().map(|column| column[index].as_str()).collect();
            cells.join(separator)
        };
        (0..columns.first().map_or(0, Vec::len)).map(line).collect()
    }

    pub fn text(&self) -> String {
        let mut text = printable(&self.title) + "\n";
        for line in self.lines(|column| column.padded(printable), "  ") {
            text += &format!("{}\n", line.trim_end());
        }
        text + &wrap(&self.note)
    }

    pub fn markdown(&self) -> String {
        let mut text = format!("## {}\n\n", markdown_text(&self.title));
        for line in self.lines(Column::markdown, " | ") {
            text += &format!("| {line} |\n");
        }
        text + &format!("\n{}\n", markdown_text(&self.note))
    }

    pub fn html(&self) -> String {
        let lines = self.lines(Column::html, "");
        let mut rows = lines.iter().map(|cells| format!("<tr>{cells}</tr>\n"));
        let head = rows.next().unwrap_or_default();
        let body: String = rows.collect();
        let title = markup(&self.title);
        let note = markup(&self.note);
        format!(
            "<h2>{title}</h2>\n<p>{note}</p>\n<div class=\"scroll\" tabindex=\"0\">\
             <table><thead>{head}</thead><tbody>\n{body}</tbody></table></div>\n"
        )
    }
}

/// Keeps users' names from becoming markup, mentions or formulas in a pull request.
pub fn markdown_text(text: &str) -> String {
    const SPECIAL: &str = "\\`*_[]<>|&~@#$";
    let mut escaped = String::new();
    for letter in printable(text).chars() {
        if SPECIAL.contains(letter) {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    escaped
}

/// Breaks a note into lines for a terminal.
fn wrap(text: &str) -> String {
    let mut lines = vec![String::new()];
    for word in printable(text).split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < TERMINAL_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim())).collect()
}
