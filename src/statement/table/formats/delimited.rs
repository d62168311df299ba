//! Text files: their separator and their cells.

use crate::statement::date::is_date;
use crate::statement::encoding::Decoded;
use crate::statement::error::{Cause, Result};
use crate::statement::hints::Separator;
use crate::statement::money::is_amount;
use crate::statement::table::grid::{CellKind, Grid, MAX_ROWS};

/// In order of preference: a comma is the likeliest to be part of a cell.
const SEPARATORS: [u8; 4] = *b"\t;|,";
/// A byte that no text holds, so that each line is one cell.
const NO_SEPARATOR: u8 = 0;
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_ROWS: usize = 200;

pub fn read(decoded: &Decoded, given: Option<Separator>) -> Result<Grid> {
    let Decoded { text, encoding } = decoded;
    if memchr::memchr_iter(b'\n', text.as_bytes()).count() > MAX_ROWS {
        return Err(Cause::TooManyRows { limit: MAX_ROWS }.into());
    }
    let (declared, text) = split_off_declaration(text);
    let separator = match given {
        Some(Separator::Ascii(byte)) => byte,
        Some(Separator::Absent) => NO_SEPARATOR,
        None => declared.unwrap_or_else(|| detect_separator(text)),
    };
    let mut grid = read_cells(text.as_bytes(), separator)?;
    grid.description = format!("{encoding}, {}", describe(separator));
    grid.separator = Some(separator.into());
    Ok(grid)
}

/// Excel lets a first line such as `sep=;` declare the separator. Its line end stays in the text,
/// so that the rows keep their numbers.
fn split_off_declaration(text: &str) -> (Option<u8>, &str) {
    match text.as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, b'\r' | b'\n', ..] => {
            (Some(*separator), &text["sep=;".len()..])
        }
        _ => (None, text),
    }
}

fn describe(separator: u8) -> String {
    match separator {
        NO_SEPARATOR => "one value a line".into(),
        b'\t' => "separated by tabs".into(),
        b';' => "separated by semicolons".into(),
        b'|' => "separated by bars".into(),
        b',' => "separated by commas".into(),
        other => format!("separated by {:?}", char::from(other)),
    }
}

fn reader(text: &[u8], separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text)
}

/// The separator under which the most cells are amounts or dates: a wrong one leaves them joined
/// to their neighbours.
fn detect_separator(text: &str) -> u8 {
    let sample = &text.as_bytes()[..text.len().min(SAMPLE_BYTES)];
    if is_plain_list(&String::from_utf8_lossy(sample)) {
        return NO_SEPARATOR;
    }
    // Among equals `max_by_key` takes the last, so the preferred ones go last.
    let candidates = SEPARATORS.into_iter().rev();
    candidates.max_by_key(|&separator| count_values(sample, separator)).unwrap_or(b',')
}

/// In a list such as 12,50 the comma parts nothing, unless a header has one too.
fn is_plain_list(sample: &str) -> bool {
    let is_separated = |line: &str| {
        SEPARATORS.iter().any(|separator| line.as_bytes().contains(separator)) && !is_amount(line)
    };
    let lines = sample.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    !lines.take(SAMPLE_ROWS).any(is_separated)
}

/// Splitting at a decimal comma makes two values of one, so rows with any value count first.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct ValueCount {
    rows: usize,
    cells: usize,
}

fn count_values(sample: &[u8], separator: u8) -> ValueCount {
    let is_value = |cell: &&str| is_amount(cell.trim()) || is_date(cell.trim());
    let mut count = ValueCount::default();
    for record in reader(sample, separator).into_records().take(SAMPLE_ROWS).flatten() {
        if record.len() > 1 {
            let values = record.iter().filter(is_value).count();
            count.rows += usize::from(values > 0);
            count.cells += values;
        }
    }
    count
}

fn read_cells(text: &[u8], separator: u8) -> Result<Grid> {
    let mut grid = Grid::default();
    let mut reader = reader(text, separator);
    let mut record = csv::StringRecord::new();
    let mut row = 1;
    let mut counted_up_to = 0;
    loop {
        // The reader's position may lie before the line ends that precede a record.
        let mut start = reader.position().byte() as usize;
        start += text[start..].iter().take_while(|byte| is_line_end(byte)).count();
        row += count_line_ends(&text[counted_up_to..start]) as u32;
        counted_up_to = start;

        let has_record = reader
            .read_record(&mut record)
            .map_err(|error| Cause::DamagedRow { row, detail: error.to_string() })?;
        if !has_record {
            return Ok(grid);
        }
        for cell in &record {
            grid.push_cell(row, unquoted(cell), CellKind::Text)?;
        }
        grid.end_row(row)?;
    }
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// Files mix their line ends. A carriage return is one unless a line feed stands beside it.
fn count_line_ends(text: &[u8]) -> usize {
    let first = memchr::memchr2(b'\r', b'\n', text).unwrap_or(text.len());
    let count_in = |run: &[u8]| {
        let line_feeds = run.iter().filter(|&&byte| byte == b'\n').count();
        if line_feeds > 0 { line_feeds } else { run.len() }
    };
    text[first..].split(|byte| !is_line_end(byte)).map(count_in).sum()
}

/// Quotes after a space are not content, nor are those of `="007"`, which keeps a spreadsheet from
/// reformatting a cell.
fn unquoted(cell: &str) -> &str {
    let inner = cell
        .trim_start_matches([' ', '='])
        .strip_prefix('"')
        .and_then(|rest| rest.trim_end().strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).unwrap_or(cell)
}
