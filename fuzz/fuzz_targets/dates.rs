//! Whatever reads as a date prints as the same date.
#![no_main]

use ssmp::internal::read::date::{readings, readings_in_date_column, show};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for day in readings_in_date_column(text).into_iter().flatten() {
        assert_eq!(readings(&show(day)), [Some(day); 3]);
    }
});
