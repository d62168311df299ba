//! Whatever reads as an amount prints as the same amount, and both parsers agree on plain decimals.
#![no_main]

use ssmp::Amount;
use ssmp::internal::Written;
use ssmp::statement::DecimalMark;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let read_with = |mark| Written::of(text)?.read(mark);
    let with_point = read_with(DecimalMark::Point);
    // Of the other mark it is only asked that it does not panic.
    read_with(DecimalMark::Comma);

    let Ok(strict) = text.parse::<Amount>() else { return };
    assert_eq!(strict.to_string().parse(), Ok(strict));
    if let Some(lenient) = with_point
        && !lenient.was_noisy
    {
        assert_eq!(strict, lenient.amount);
    }
});
