//! One sheet of an xlsx workbook.

use std::error::Error;
use std::io::{self, Cursor, Read};
use std::ops::Range;

use calamine::{DataRef, Reader, Sheet, SheetType, SheetVisible, Xlsx};

use super::grid::{CellKind, Grid};
use crate::model::error::quoted;
use crate::statement::MAX_FILE_BYTES;
use crate::statement::error::{Cause, Result};

/// A spreadsheet's counts of days that are dates. Below them lie times of day.
const DATE_COUNTS: Range<f64> = 1.0..3e6;
/// Stands in the cell, so that it is reported if the cell is needed.
const UNCALCULATED: &str = "#FORMULA without a value; open and save the workbook";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// `wanted` is a sheet's name, or its number from 1.
pub fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Grid> {
    check_expansion(bytes)?;
    let mut workbook: Workbook = Xlsx::new(Cursor::new(bytes))
        .map_err(|error| Cause::NotAWorkbook { detail: with_sources(&error) })?;
    let sheets = workbook.sheets_metadata().to_vec();
    match wanted {
        Some(wanted) => read_sheet(&mut workbook, &find_sheet(&sheets, wanted)?.name),
        None => read_only_sheet_with_content(&mut workbook, &sheets),
    }
}

/// An error's message, followed by those of its causes.
fn with_sources(error: &dyn Error) -> String {
    match error.source() {
        Some(source) => format!("{error}: {}", with_sources(source)),
        None => error.to_string(),
    }
}

fn damaged_archive(error: impl Error) -> Cause {
    Cause::DamagedArchive { detail: with_sources(&error) }
}

fn damaged_sheet(error: impl Error) -> Cause {
    Cause::DamagedSheet { detail: with_sources(&error) }
}

/// The sizes that a zip file states may be false, so each part is also unpacked, up to its size.
fn check_expansion(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged_archive)?;
    let mut total = 0u64;
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index).map_err(damaged_archive)?.size());
    }
    if total > MAX_FILE_BYTES {
        return Err(Cause::ExpandsTooFar.into());
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged_archive)?;
        let stated = part.size();
        let actual =
            io::copy(&mut part.take(stated + 1), &mut io::sink()).map_err(damaged_archive)?;
        if actual > stated {
            return Err(Cause::FalseSize.into());
        }
    }
    Ok(())
}

fn list(sheets: &[Sheet]) -> String {
    sheets.iter().map(|sheet| quoted(&sheet.name)).collect::<Vec<_>>().join(", ")
}

fn find_sheet<'a>(sheets: &'a [Sheet], wanted: &str) -> Result<&'a Sheet> {
    let by_name = sheets.iter().find(|sheet| sheet.name.eq_ignore_ascii_case(wanted));
    let by_number = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    let missing = || Cause::NoSuchSheet { wanted: wanted.into(), sheets: list(sheets) }.into();
    by_name.or_else(by_number).ok_or_else(missing)
}

fn read_only_sheet_with_content(workbook: &mut Workbook, sheets: &[Sheet]) -> Result<Grid> {
    let mut found = None;
    for sheet in sheets {
        if sheet.visible != SheetVisible::Visible || sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let grid = read_sheet(workbook, &sheet.name)?;
        if grid.row_count() == 0 {
            continue;
        }
        if found.is_some() {
            return Err(Cause::SeveralSheets { sheets: list(sheets) }.into());
        }
        found = Some(grid);
    }
    Ok(found.unwrap_or_default())
}

fn read_sheet(workbook: &mut Workbook, name: &str) -> Result<Grid> {
    let mut grid = Grid::default();
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged_sheet)?;
    let mut open_row = 0;
    while let Some(cell) = cells.next_cell_with_formula().map_err(damaged_sheet)? {
        let Some((text, kind)) = content(&cell.value, cell.formula.is_some()) else { continue };
        let (row_from_zero, column) = cell.pos;
        let row = row_from_zero.saturating_add(1);
        let column = column as usize;
        if row > open_row {
            grid.end_row(open_row)?;
            open_row = row;
        } else if row < open_row || column < grid.open_row_width() {
            return Err(Cause::CellsOutOfOrder { row }.into());
        }
        while grid.open_row_width() < column {
            grid.push_cell(row, "", CellKind::Text)?;
        }
        grid.push_cell(row, &text, kind)?;
    }
    grid.end_row(open_row)?;
    grid.description = format!("xlsx, sheet {}", quoted(name));
    Ok(grid)
}

/// `None` for an empty cell.
fn content(value: &DataRef, has_formula: bool) -> Option<(String, CellKind)> {
    Some(match value {
        DataRef::Empty if has_formula => (UNCALCULATED.into(), CellKind::Text),
        DataRef::Empty => return None,
        DataRef::Int(number) => (number.to_string(), CellKind::Typed),
        DataRef::Float(number) => (as_shown(*number), CellKind::Typed),
        DataRef::DateTime(moment) if DATE_COUNTS.contains(&moment.as_f64()) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            (format!("{year}-{month:02}-{day:02}"), CellKind::Typed)
        }
        DataRef::DateTime(moment) => (format!("time {}", moment.as_f64()), CellKind::Text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            (text.clone(), CellKind::Text)
        }
        DataRef::SharedString(text) => ((*text).into(), CellKind::Text),
        DataRef::Bool(truth) => (truth.to_string(), CellKind::Text),
        DataRef::Error(error) => (error.to_string(), CellKind::Text),
    })
}

/// A spreadsheet shows 15 significant digits; the rest is the noise of binary fractions.
fn as_shown(number: f64) -> String {
    format!("{number:.14e}").parse::<f64>().unwrap_or(number).to_string()
}
