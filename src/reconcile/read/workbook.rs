//! One sheet of an xlsx workbook.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use super::grid::Grid;
use crate::model::error::quoted;

const MAX_EXPANDED_BYTES: u64 = 1 << 30;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sizes that a zip file states may be false, so each part is also unpacked, up to its stated size.
fn check_expansion(bytes: &[u8]) -> Result<()> {
    let (mut archive, mut total) = (zip::ZipArchive::new(Cursor::new(bytes))?, 0u64);
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index)?.size());
    }
    ensure!(total <= MAX_EXPANDED_BYTES, "it expands to more than the limit of 1 GiB");
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        let stated = part.size();
        ensure!(
            std::io::copy(&mut part.take(stated + 1), &mut std::io::sink())? <= stated,
            "a part expands beyond its stated size"
        );
    }
    Ok(())
}

/// A spreadsheet shows 15 significant digits; the rest is the noise of binary fractions.
fn number_text(number: f64) -> String {
    format!("{number:.14e}").parse::<f64>().unwrap_or(number).to_string()
}

fn read_sheet(workbook: &mut Workbook, name: &str) -> Result<Grid> {
    let (mut grid, mut cells, mut open_row) =
        (Grid::default(), workbook.worksheet_cells_reader(name)?, 0);
    while let Some(cell) = cells.next_cell_with_formula()? {
        let (text, typed) = match &cell.value {
            DataRef::Empty if cell.formula.is_some() => {
                ("#FORMULA without a value; open and save the workbook".into(), false)
            }
            DataRef::Empty => continue,
            DataRef::Int(number) => (number.to_string(), true),
            DataRef::Float(number) => (number_text(*number), true),
            DataRef::DateTime(moment) if (1.0..3e6).contains(&moment.as_f64()) => {
                let (year, month, day, ..) = moment.to_ymd_hms_milli();
                (format!("{year}-{month:02}-{day:02}"), true)
            }
            DataRef::DateTime(moment) => (format!("time {}", moment.as_f64()), false),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                (text.clone(), false)
            }
            DataRef::SharedString(text) => ((*text).into(), false),
            DataRef::Bool(truth) => (truth.to_string(), false),
            DataRef::Error(error) => (error.to_string(), false),
        };
        let (row, column) = (cell.pos.0.saturating_add(1), cell.pos.1 as usize);
        ensure!(
            row > open_row || (row == open_row && column >= grid.open_row_width()),
            "row {row}: its cells are out of order"
        );
        if row > open_row {
            grid.end_row(std::mem::replace(&mut open_row, row))?;
        }
        (grid.open_row_width()..column).try_for_each(|_| grid.push_cell(row, "", false))?;
        grid.push_cell(row, &text, typed)?;
    }
    grid.end_row(open_row)?;
    grid.description = format!("xlsx, sheet {}", quoted(name));
    Ok(grid)
}

/// `wanted` is a sheet's name, or its number from 1.
pub fn read(bytes: &[u8], wanted: Option<&str>, flag: &str) -> Result<Grid> {
    check_expansion(bytes).context("not a usable xlsx workbook")?;
    let mut workbook: Workbook = Xlsx::new(Cursor::new(bytes))
        .context("a zip file, but no xlsx workbook; save it as xlsx or CSV")?;
    let sheets = workbook.sheets_metadata().to_vec();
    let names = || sheets.iter().map(|sheet| quoted(&sheet.name)).collect::<Vec<_>>().join(", ");
    if let Some(wanted) = wanted {
        let by_number = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let sheet =
            sheets.iter().find(|sheet| sheet.name.eq_ignore_ascii_case(wanted)).or_else(by_number);
        return read_sheet(
            &mut workbook,
            &sheet
                .with_context(|| {
                    format!("no sheet is called {}; there are {}", quoted(wanted), names())
                })?
                .name,
        );
    }
    let mut only = None;
    for sheet in sheets.iter().filter(|sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
    }) {
        let grid = read_sheet(&mut workbook, &sheet.name)?;
        if grid.row_count() > 0 && only.replace(grid).is_some() {
            bail!("several sheets have content; choose among {} with {flag}", names());
        }
    }
    Ok(only.unwrap_or_default())
}
