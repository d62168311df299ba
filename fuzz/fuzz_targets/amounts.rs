//! Whatever reads as an amount prints as the same amount, and both parsers agree on plain decimals.
#![no_main]

use ssmp::Amount;
use ssmp::internal::read::money::{DecimalMark, Written};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let strict = text.parse::<Amount>().ok();
    if let Some(amount) = strict {
        assert_eq!(amount.to_string().parse(), Ok(amount));
    }
    let [point, _] =
        [DecimalMark::Point, DecimalMark::Comma].map(|mark| Written::of(text)?.read(mark));
    if let (Some(strict), Some((lenient, false))) = (strict, point) {
        assert_eq!(strict, lenient);
    }
});
