//! Numbers of bytes, as people write them.

use super::amount::Amount;
use super::error::{Error, quoted};

/// Kilo, mega, giga and tera: the first to fourth power of a unit's base.
const PREFIXES: [char; 4] = ['k', 'm', 'g', 't'];
const MEBIBYTE: f64 = 1024.0 * 1024.0;
const MEBIBYTES_PER_GIBIBYTE: f64 = 1024.0;

/// Reads `2GiB`, `1.5 GB`, `512M` or a plain number of bytes.
///
/// A bare letter counts in powers of 1024.
pub fn parse_size(text: &str) -> Result<usize, Error> {
    let refuse = || Error::Input(format!("{} is not a size such as 512MiB or 2GiB", quoted(text)));
    bytes_in_size(text).ok_or_else(refuse)
}

fn bytes_in_size(text: &str) -> Option<usize> {
    let unit_start = text.find(char::is_alphabetic).unwrap_or(text.len());
    let (number, unit) = text.split_at(unit_start);
    let number: Amount = number.parse().ok()?;
    let unit = bytes_in_unit(&unit.trim().to_ascii_lowercase())?;
    let bytes = number.units().checked_mul(unit)? / 10i128.checked_pow(number.scale())?;
    usize::try_from(bytes).ok()
}

/// `unit` is in lower case, and may be empty.
fn bytes_in_unit(unit: &str) -> Option<i128> {
    let prefix = PREFIXES.iter().position(|&prefix| unit.starts_with(prefix));
    let power = prefix.map_or(0, |position| position as u32 + 1);
    let base: i128 = match unit.strip_prefix(PREFIXES).unwrap_or(unit) {
        "" | "ib" => 1024,
        "b" => 1000,
        _ => return None,
    };
    Some(base.pow(power))
}

/// `512 MiB` or `1.5 GiB`.
pub fn show_size(bytes: u64) -> String {
    let mebibytes = bytes as f64 / MEBIBYTE;
    if mebibytes < MEBIBYTES_PER_GIBIBYTE {
        format!("{mebibytes:.0} MiB")
    } else {
        format!("{:.1} GiB", mebibytes / MEBIBYTES_PER_GIBIBYTE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_binary_and_decimal_units() {
        for (text, bytes) in [
            ("2GiB", 2 << 30),
            ("1.5 GB", 1_500_000_000),
            ("512m", 512 << 20),
            ("77", 77),
            ("9B", 9),
        ] {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        for text in ["", "GiB", "-1", "2 giraffes", "1e30", "3é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
