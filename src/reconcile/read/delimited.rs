//! Text files: their encoding, their separator and their cells.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::grid::{Grid, MAX_ROWS};
use super::{date, money};

/// In order of preference: a comma is the likeliest to be part of a cell.
const SEPARATORS: [(u8, &str); 4] =
    [(b'\t', "tabs"), (b';', "semicolons"), (b'|', "bars"), (b',', "commas")];
/// A byte that no text holds, so that each line is one cell.
pub const NO_SEPARATOR: u8 = 0;
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_ROWS: usize = 200;

fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, &'static Encoding)> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let mostly_zero = |offset: usize| {
        4 * sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() > sample.len()
    };
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| match (mostly_zero(0), mostly_zero(1)) {
            (false, true) => (UTF_16LE, 0),
            (true, false) => (UTF_16BE, 0),
            _ => (if std::str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }, 0),
        });
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let text = text.with_context(|| {
        format!("it starts as {}, but holds bytes that are not", encoding.name())
    })?;
    ensure!(
        !text.contains('\0'),
        "not text in UTF-8, UTF-16 or Windows-1252, nor an xlsx workbook; save it as CSV"
    );
    Ok((text, encoding))
}

fn reader(text: &[u8], separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text)
}

/// The separator under which the most cells are amounts or dates.
fn detect_separator(text: &str) -> u8 {
    let sample = &text.as_bytes()[..text.len().min(SAMPLE_BYTES)];
    // In a list such as 12,50 the comma parts nothing, unless a header has one too.
    let whole = String::from_utf8_lossy(sample);
    let lines = || {
        whole.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).take(SAMPLE_ROWS)
    };
    let is_separated = |line: &str| {
        SEPARATORS.iter().any(|separator| line.as_bytes().contains(&separator.0))
            && !money::is_amount(line)
    };
    if !lines().any(is_separated) {
        return NO_SEPARATOR;
    }
    let values = |separator: u8| {
        let records = reader(sample, separator).into_records().take(SAMPLE_ROWS).flatten();
        let is_value = |cell: &&str| money::is_amount(cell.trim()) || date::is_date(cell.trim());
        // Splitting at a decimal comma makes two values of one, so a row counts once for having any.
        records
            .filter(|record| record.len() > 1)
            .map(|record| record.iter().filter(is_value).count())
            .fold((0, 0), |(rows, cells), count| (rows + count.min(1), cells + count))
    };
    SEPARATORS
        .iter()
        .rev()
        .max_by_key(|separator| values(separator.0))
        .map_or(b',', |separator| separator.0)
}

pub fn read(bytes: &[u8], given: Option<u8>) -> Result<Grid> {
    let (text, encoding) = decode(bytes)?;
    ensure!(
        text.bytes().filter(|&byte| byte == b'\n').count() <= MAX_ROWS,
        "more than {MAX_ROWS} rows"
    );
    // Excel's hint: a first line such as sep=;
    let hinted = match text.as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, b'\r' | b'\n', ..] => {
            Some(*separator)
        }
        _ => None,
    };
    let text = &text[if hinted.is_some() { 5 } else { 0 }..];
    let (separator, mut grid) =
        (given.or(hinted).unwrap_or_else(|| detect_separator(text)), Grid::default());
    let name = SEPARATORS
        .iter()
        .find(|known| known.0 == separator)
        .map_or(format!("{:?}", char::from(separator)), |known| known.1.into());
    grid.description = format!(
        "{}, {}",
        encoding.name(),
        if separator == NO_SEPARATOR {
            "one value a line".into()
        } else {
            format!("separated by {name}")
        }
    );
    grid.separator = Some(separator);

    let (mut reader, mut record, bytes) =
        (reader(text.as_bytes(), separator), csv::StringRecord::new(), text.as_bytes());
    let (mut line, mut counted) = (1, 0);
    loop {
        // The reader's position may lie before the line ends that precede a record.
        let mut start = reader.position().byte() as usize;
        start += bytes[start..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        line += line_ends(&bytes[counted..start]) as u32;
        counted = start;
        match reader.read_record(&mut record) {
            Ok(true) => {
                record.iter().try_for_each(|cell| grid.push_cell(line, unquoted(cell), false))?
            }
            Ok(false) => return Ok(grid),
            Err(error) => bail!("row {line}: {error}"),
        }
        grid.end_row(line)?;
    }
}

/// Files mix their line ends. A carriage return is one unless a line feed stands beside it.
fn line_ends(bytes: &[u8]) -> usize {
    let count = |run: &[u8]| {
        if run.contains(&b'\n') {
            run.iter().filter(|&&byte| byte == b'\n').count()
        } else {
            run.len()
        }
    };
    bytes.split(|byte| !matches!(byte, b'\r' | b'\n')).map(count).sum()
}

/// Quotes after a space, and the `="007"` that keeps a spreadsheet from reformatting, are not content.
fn unquoted(cell: &str) -> &str {
    let inner = cell
        .trim_start_matches([' ', '='])
        .strip_prefix('"')
        .and_then(|rest| rest.trim_end().strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).unwrap_or(cell)
}
