//! Users' text and our numbers, made fit for where they are shown.

/// A spreadsheet runs a cell that starts with one of these, also in their full-width forms.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// The most decimal places that [`significant`] shows.
const MAX_DECIMALS: f64 = 6.0;
/// Lifts a number that rounds up to a power of ten past it, so that 9.996 is `10.0`, not `10.00`.
const ROUNDING_LIFT: f64 = 1.0005;
/// The least times that round to 1 ms and to 1 s at three significant digits.
const ROUNDS_TO_A_MILLISECOND: f64 = 0.000_999_5;
const ROUNDS_TO_A_SECOND: f64 = 0.999_5;

/// For a terminal or a table cell: one line, without control characters.
pub fn printable(text: &str) -> String {
    text.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}

/// For HTML and SVG, in text and in attributes.
pub fn markup(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// For a CSV cell that a spreadsheet must not run as a formula.
pub fn spreadsheet_text(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(FORMULA_SIGNS);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// Three significant digits, or all whole ones.
pub fn significant(number: f64) -> String {
    let decimals = if number == 0.0 {
        0.0
    } else {
        let leading_power = (number.abs() * ROUNDING_LIFT).log10().floor();
        (2.0 - leading_power).clamp(0.0, MAX_DECIMALS)
    };
    format!("{number:.*}", decimals as usize)
}

/// `250 µs`, `12.5 ms` or `3.00 s`.
pub fn show_seconds(seconds: f64) -> String {
    if seconds < ROUNDS_TO_A_MILLISECOND {
        format!("{} µs", significant(seconds * 1e6))
    } else if seconds < ROUNDS_TO_A_SECOND {
        format!("{} ms", significant(seconds * 1e3))
    } else {
        format!("{} s", significant(seconds))
    }
}

/// `5.33k`, `120M`
pub fn show_count(count: f64) -> String {
    const PREFIXES: [&str; 5] = ["", "k", "M", "G", "T"];
    // What three digits would round up to 1000 takes the next prefix.
    const ROUNDING: f64 = 1.0005;
    let decimal_power = (count * ROUNDING).max(1.0).log10() as usize;
    let thousands = (decimal_power / 3).min(PREFIXES.len() - 1);
    significant(count / 1000f64.powi(thousands as i32)) + PREFIXES[thousands]
}

/// A relative change: `+2.5%` for 0.025.
pub fn show_change(change: f64) -> String {
    format!("{:+.1}%", 100.0 * change)
}

/// `1 match`, `2 matches`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// A wait, in the unit that people would name it in.
pub fn show_duration(seconds: f64) -> String {
    const UNITS: [(&str, f64); 4] =
        [("years", 3.156e7), ("days", 86_400.0), ("h", 3600.0), ("min", 60.0)];
    match UNITS.into_iter().find(|&(_, size)| seconds >= 2.0 * size) {
        Some(("years", size)) if seconds >= 1e6 * size => "over a million years".into(),
        Some((unit, size)) => format!("{:.1} {unit}", seconds / size),
        None => format!("{seconds:.0} s"),
    }
}
