//! The other columns of text, which may name a party, a reference or a batch.

use super::names::Role;
use super::phrases::Phrases;
use super::view::Table;
use crate::statement::table::grid::Row;
use crate::statement::words::plain_words;

/// Each costs memory for every transaction, and later columns seldom add anything.
const MOST_COLUMNS: usize = 8;
/// The rows by which a column is judged.
const SAMPLE: usize = 1000;
/// Headers of the rows' own numbers, which two files share by chance. pandas writes the last.
const ROW_NUMBERS: Phrases = Phrases("row|line|index|position|pos|zeile|ligne|序号|unnamed 0");

/// The columns that have no other role, and hold more than amounts, dates or one fixed text. A
/// quantity counts however it is written.
pub fn columns(table: &Table, has_debits: bool) -> Vec<usize> {
    let known = table.columns;
    // A column such as buy and sell that has made no amount negative says something else.
    let sign = known.sign.filter(|_| has_debits);
    let roles = [sign, known.balance, known.date, known.id, known.text, known.currency];
    let has_role = |column: usize| {
        let mut taken = roles.iter().chain(&known.keys).flatten().copied();
        taken.any(|other| other == column) || known.money.columns().any(|other| other == column)
    };
    let sample = table.rows.iter().step_by(table.rows.len() / SAMPLE + 1);
    let width = sample.clone().map(|row| row.width).max().unwrap_or(0);
    let tells_rows_apart = |column: usize| {
        let mut cells = sample.clone().map(|row: &Row| row.cell(column));
        let first = cells.clone().next();
        let is_no_money = table.layout.columns[column].role() == Some(Role::NoMoney);
        cells.clone().any(|cell| Some(cell) != first) && (is_no_money || cells.any(is_label))
    };
    let numbers_rows = |column: usize| {
        let name = table.layout.columns[column].name;
        let is_named_so = name == "#" || ROW_NUMBERS.include(&plain_words(name));
        is_named_so && sample.clone().all(|row| row.cell(column).parse::<u32>().is_ok())
    };
    let is_detail =
        |&column: &usize| !has_role(column) && tells_rows_apart(column) && !numbers_rows(column);
    (0..width).filter(is_detail).take(MOST_COLUMNS).collect()
}

/// Words and plain numbers are; amounts and dates have marks between their digits.
fn is_label(cell: &str) -> bool {
    let is_plain_number = !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
    is_plain_number || cell.chars().any(char::is_alphabetic)
}
