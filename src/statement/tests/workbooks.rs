//! Workbooks, whose cells have types.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::*;

pub fn workbook() -> Workbook {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 1, "Statement").unwrap();
    sheet.write_row(2, 1, ["Date", "Amount"]).unwrap();
    let date = ExcelDateTime::from_ymd(2024, 3, 5).unwrap();
    let date_format = Format::new().set_num_format("dd/mm/yyyy");
    for (row, amount) in [(3, 1.234), (4, 0.1 + 0.2)] {
        sheet.write_with_format(row, 1, &date, &date_format).unwrap();
        sheet.write(row, 2, amount).unwrap();
    }
    sheet.write_row(5, 1, ["2024-03-06", "7,50"]).unwrap();
    workbook
}

#[test]
fn a_workbook_keeps_its_numbers_and_dates() {
    let statement = read(workbook().save_to_buffer().unwrap()).unwrap();
    assert_eq!(amounts(&statement), parsed("1.234 0.3 7.5"));
    assert_eq!(rows(&statement)[0], 4);
    assert_eq!(dates(&statement)[0], "2024-03-05");
}

#[test]
fn one_of_several_sheets_must_be_named() {
    let mut workbook = workbook();
    workbook.add_worksheet().write(1_000_000, 16_000, 9).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert!(read(&bytes).unwrap_err().to_string().contains("several sheets have content"));
    let hints = Hints { sheet: Some("2".into()), ..Hints::default() };
    assert_eq!(amounts(&Statement::read(&bytes, &hints).unwrap()), parsed("9"));
}

#[test]
fn a_workbook_that_would_expand_too_far_is_refused() {
    const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
    const OFFSET_OF_SIZE: usize = 24;
    let mut bytes = workbook().save_to_buffer().unwrap();
    let entry = bytes.windows(4).position(|window| window == DIRECTORY_ENTRY).unwrap();
    for (stated, cause) in [(u32::MAX - 1, "limit of 1 GiB"), (10, "not a usable workbook")] {
        bytes[entry + OFFSET_OF_SIZE..][..4].copy_from_slice(&stated.to_le_bytes());
        assert!(read(&bytes).unwrap_err().to_string().contains(cause));
    }
}
