//! What people paste: a total as their spreadsheet shows it, and amounts on one line.

use std::str::FromStr;

use anyhow::{Result, bail};

use crate::statement::money::{Written, is_amount, with_ascii_digits};
use crate::statement::{DecimalMark, Statement};
use crate::{Amount, Error};

/// A plain decimal, or an amount as in a file, before the file has shown its decimal mark.
#[derive(Clone, Debug)]
pub struct Typed {
    with_point: Amount,
    with_comma: Amount,
    /// Empty if none is written.
    currency: String,
}

impl FromStr for Typed {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let in_ascii = with_ascii_digits(text);
        let written = Written::of(in_ascii.as_deref().unwrap_or(text).trim());
        let currency = written.map_or("", |written| written.currency).to_owned();
        let under = |mark| Some(written?.read(mark)?.amount);
        match DecimalMark::BOTH.map(under) {
            [Some(with_point), Some(with_comma)] if with_point != with_comma => {
                Ok(Self { with_point, with_comma, currency })
            }
            [with_point, with_comma] => {
                let amount =
                    text.parse().or_else(|error| with_point.or(with_comma).ok_or(error))?;
                Ok(Self { with_point: amount, with_comma: amount, currency })
            }
        }
    }
}

/// One amount, or a range such as `95..100`, `95 to 100` or `95-100`.
#[derive(Clone, Debug)]
pub struct Target {
    pub from: Typed,
    pub up_to: Option<Typed>,
}

impl FromStr for Target {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let range = |separator| {
            let (from, up_to) = text.split_once(separator)?;
            Some(Self { from: from.trim().parse().ok()?, up_to: Some(up_to.trim().parse().ok()?) })
        };
        let one = text.parse().map(|from| Self { from, up_to: None });
        one.or_else(|error| ["..", " to ", "-", "–"].into_iter().find_map(range).ok_or(error))
    }
}

impl Target {
    /// Empty if none is written.
    pub fn currency(&self) -> &str {
        let ends = [&self.from].into_iter().chain(&self.up_to);
        ends.map(|end| &end.currency[..]).find(|name| !name.is_empty()).unwrap_or_default()
    }
}

impl Typed {
    fn under(&self, mark: DecimalMark) -> Amount {
        if mark == DecimalMark::Comma { self.with_comma } else { self.with_point }
    }

    pub fn is_negative(&self) -> bool {
        self.with_point.units() < 0
    }

    /// With the mark that the user has `given`, or else as the amounts of the `statement` are
    /// written.
    pub fn beside(&self, statement: &Statement, given: Option<DecimalMark>) -> Result<Amount> {
        let Self { with_point, with_comma, .. } = *self;
        // Three decimal places are believed only beside others with as many.
        let is_usual = |amount: &Amount| {
            amount.scale() == 0
                || statement.transactions.iter().any(|own| own.amount().scale() >= amount.scale())
        };
        let as_in_file = statement.decimal_mark.map(|mark| self.under(mark)).filter(is_usual);
        match given.map(|mark| self.under(mark)).or(as_in_file) {
            Some(amount) => Ok(amount),
            None if with_point == with_comma => Ok(with_point),
            None => bail!(
                "it is {with_point} with --decimal-mark point, or {with_comma} with --decimal-mark \
                 comma, and the file does not settle it"
            ),
        }
    }
}

/// The amounts on a line each, if the `input` is one line of several.
pub fn one_a_line(input: &[u8]) -> Option<String> {
    let line = str::from_utf8(input).ok()?.trim();
    if line.contains(['\n', '\r']) {
        return None;
    }
    // Spaces and commas may also stand within an amount, so they come last.
    let separator = ["\t", ";", ", ", " ", ","].into_iter().find(|&own| line.contains(own))?;
    let cells: Vec<&str> =
        line.split(separator).map(str::trim).filter(|own| !own.is_empty()).collect();
    // `100,200,300` is one amount too, but nobody would search a list of one.
    let is_whole = |cell: &&str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let is_plain_list = cells.len() > 2 && cells.iter().all(is_whole);
    let is_one_amount = separator == "," && is_amount(line) && !is_plain_list;
    let is_list = !is_one_amount && cells.iter().all(|cell| is_amount(cell));
    is_list.then(|| cells.join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_may_be_written_as_in_a_file() {
        for (text, expected) in [
            ("-1,200.50", ["-1200.50", "-1200.50"]),
            ("20,00", ["20.00", "20.00"]),
            ("$5", ["5", "5"]),
            ("0.001", ["0.001", "0.001"]),
            ("1.200", ["1.200", "1200"]),
            ("1,200", ["1200", "1.200"]),
        ] {
            let typed: Typed = text.parse().unwrap();
            assert_eq!(DecimalMark::BOTH.map(|mark| typed.under(mark).to_string()), expected);
        }
        assert!("many".parse::<Typed>().is_err());
    }

    #[test]
    fn only_a_lone_line_of_amounts_is_split() {
        let split = |text: &str| one_a_line(text.as_bytes());
        for line in ["10 20  35\n", "10, 20, 35", "10,20,35", "10\t20\t35\r\n"] {
            assert_eq!(split(line).as_deref(), Some("10\n20\n35"));
        }
        assert_eq!(split("1 200,50; 3,40").as_deref(), Some("1 200,50\n3,40"));
        assert_eq!(split("100,200,300").as_deref(), Some("100\n200\n300"));
        assert_eq!(split("100 200.50").as_deref(), Some("100\n200.50"));
        for line in ["10", "Rent 100", "1 2\n3 4", "1,200.50", "$1,200.50", "12,50"] {
            assert_eq!(split(line), None, "{line}");
        }
    }
}
