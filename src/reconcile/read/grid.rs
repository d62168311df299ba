//! A file's cells as text, within stated limits.

use anyhow::{Result, ensure};
use bitvec::vec::BitVec;

pub const MAX_FILE_BYTES: u64 = 1 << 30;
pub const MAX_ROWS: usize = 10_000_000;
/// As in Excel.
pub const MAX_COLUMNS: usize = 16_384;
pub const MAX_CELL_BYTES: usize = 1 << 17;
const MAX_CELLS: usize = 200_000_000;

/// Rows without any content are not kept; their numbers are simply missing.
#[derive(Default)]
pub struct Grid {
    text: String,
    cell_ends: Vec<u32>,
    /// Cells that a workbook stored as numbers or dates, and that are written here in one fixed way.
    typed: BitVec,
    /// Each row's number in the file, and the end of its cells.
    rows: Vec<(u32, u32)>,
    /// How the file was decoded, for the user.
    pub description: String,
    pub separator: Option<u8>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    grid: &'a Grid,
    /// From 1: the line of a text file, or the row of a sheet.
    pub number: u32,
    pub index: u32,
    first: usize,
    pub width: usize,
}

impl Grid {
    fn open_row_start(&self) -> usize {
        self.rows.last().map_or(0, |row| row.1 as usize)
    }

    pub fn open_row_width(&self) -> usize {
        self.cell_ends.len() - self.open_row_start()
    }

    pub fn push_cell(&mut self, row: u32, text: &str, typed: bool) -> Result<()> {
        let column = self.open_row_width() + 1;
        ensure!(
            text.len() <= MAX_CELL_BYTES,
            "row {row}, column {column}: a cell of more than 128 KiB; is a closing quote missing?"
        );
        ensure!(column <= MAX_COLUMNS, "row {row}: more than {MAX_COLUMNS} columns");
        ensure!(self.cell_ends.len() < MAX_CELLS, "more than {MAX_CELLS} cells");
        ensure!(self.text.len() as u64 <= MAX_FILE_BYTES, "more than 1 GiB of text");
        self.text += text.trim_matches(|letter: char| {
            letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
        });
        self.cell_ends.push(self.text.len() as u32);
        self.typed.push(typed);
        Ok(())
    }

    pub fn end_row(&mut self, number: u32) -> Result<()> {
        let start = self.open_row_start();
        if self.text.len() == start.checked_sub(1).map_or(0, |last| self.cell_ends[last] as usize) {
            self.cell_ends.truncate(start);
            self.typed.truncate(start);
        } else {
            ensure!(self.rows.len() < MAX_ROWS, "more than {MAX_ROWS} rows");
            self.rows.push((number, self.cell_ends.len() as u32));
        }
        Ok(())
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let first = index.checked_sub(1).map_or(0, |before| self.rows[before].1 as usize);
        Row {
            grid: self,
            number: self.rows[index].0,
            index: index as u32,
            first,
            width: self.rows[index].1 as usize - first,
        }
    }

    pub fn rows_from(&self, start: usize) -> impl Iterator<Item = Row<'_>> + Clone {
        (start..self.row_count()).map(|index| self.row(index))
    }
}

impl<'a> Row<'a> {
    /// Empty past the row's end.
    pub fn cell(self, column: usize) -> &'a str {
        if column >= self.width {
            return "";
        }
        let (index, ends) = (self.first + column, &self.grid.cell_ends);
        &self.grid.text
            [index.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[index] as usize]
    }

    pub fn is_typed(self, column: usize) -> bool {
        column < self.width && self.grid.typed[self.first + column]
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub fn filled(self) -> impl Iterator<Item = &'a str> {
        self.cells().filter(|cell| !cell.is_empty())
    }
}
