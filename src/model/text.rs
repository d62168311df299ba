//! Users' text and our numbers, made fit for where they are shown.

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
    let is_formula = text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

/// Three significant digits, or all whole ones.
pub fn significant(number: f64) -> String {
    let decimals = if number == 0.0 {
        0.0
    } else {
        (2.0 - (number.abs() * 1.0005).log10().floor()).clamp(0.0, 6.0)
    };
    format!("{number:.*}", decimals as usize)
}

pub fn show_seconds(seconds: f64) -> String {
    match seconds {
        ..0.000_999_5 => format!("{} µs", significant(seconds * 1e6)),
        ..0.999_5 => format!("{} ms", significant(seconds * 1e3)),
        _ => format!("{} s", significant(seconds)),
    }
}

/// `1 match`, `2 matches`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
