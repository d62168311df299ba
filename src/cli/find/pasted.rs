//! What people paste: a total as their spreadsheet shows it, and amounts on one line.

use crate::Amount;
use crate::statement::DecimalMark;
use crate::statement::money::{Written, is_amount};

/// A plain decimal, or else an amount as in a file, if its decimal mark is clear.
pub fn target(text: &str) -> Result<Amount, String> {
    text.parse().or_else(|error| {
        let under = |mark| Some(Written::of(text.trim())?.read(mark)?.amount);
        match DecimalMark::BOTH.map(under) {
            [Some(with_point), Some(with_comma)] if with_point != with_comma => {
                Err(format!("it could be {with_point} or {with_comma}; write it as one of those"))
            }
            [with_point, with_comma] => with_point.or(with_comma).ok_or(format!("{error}")),
        }
    })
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
    cells.iter().all(|cell| is_amount(cell)).then(|| cells.join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_may_be_written_as_in_a_file() {
        for (text, plain) in
            [("-1,200.50", "-1200.50"), ("20,00", "20.00"), ("$5", "5"), ("1.200", "1.200")]
        {
            assert_eq!(target(text).unwrap().to_string(), plain);
        }
        assert!(target("1,200").unwrap_err().contains("1200 or 1.200"));
        assert!(target("many").is_err());
    }

    #[test]
    fn only_a_lone_line_of_amounts_is_split() {
        let split = |text: &str| one_a_line(text.as_bytes());
        for line in ["10 20  35\n", "10, 20, 35", "10,20,35", "10\t20\t35\r\n"] {
            assert_eq!(split(line).as_deref(), Some("10\n20\n35"));
        }
        assert_eq!(split("1 200,50; 3,40").as_deref(), Some("1 200,50\n3,40"));
        assert_eq!([split("10"), split("Rent 100"), split("1 2\n3 4")], [None, None, None]);
    }
}
