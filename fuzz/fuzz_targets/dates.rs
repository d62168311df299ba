//! Whatever reads as a date prints as the same date.
#![no_main]

use ssmp::internal::Readings;
use ssmp::statement::DateOrder;

const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let readings = Readings::in_date_column(text);
    for date in ORDERS.into_iter().filter_map(|order| readings.under(order)) {
        let again = Readings::of(&date.to_string());
        assert_eq!(ORDERS.map(|order| again.under(order)), [Some(date); 3]);
    }
});
