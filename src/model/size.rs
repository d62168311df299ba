//! Numbers of bytes, as people write them.

use super::amount::Amount;
use super::error::{Error, quoted};

/// Reads `2GiB`, `1.5 GB`, `512M` or a plain number of bytes. A bare letter counts in powers of 1024.
pub fn parse_size(text: &str) -> Result<usize, Error> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let parse = || {
        let unit = unit.trim().to_ascii_lowercase();
        let (power, rest) = match unit.chars().next().and_then(|letter| "kmgt".find(letter)) {
            Some(index) => (index as u32 + 1, &unit[1..]),
            None => (0, &unit[..]),
        };
        let base: i128 = match rest {
            "" | "ib" => 1024,
            "b" => 1000,
            _ => return None,
        };
        let amount = number.parse::<Amount>().ok()?;
        usize::try_from(
            amount.units().checked_mul(base.pow(power))? / 10i128.checked_pow(amount.scale())?,
        )
        .ok()
    };
    parse().ok_or_else(|| {
        Error::Input(format!("{} is not a size such as 512MiB or 2GiB", quoted(text)))
    })
}

pub fn show_size(bytes: u64) -> String {
    match bytes as f64 / f64::from(1 << 20) {
        mebibytes if mebibytes < 1024.0 => format!("{mebibytes:.0} MiB"),
        mebibytes => format!("{:.1} GiB", mebibytes / 1024.0),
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
