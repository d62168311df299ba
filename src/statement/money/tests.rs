use super::*;
use crate::model::random::Random;

fn read(text: &str, mark: DecimalMark) -> Option<Amount> {
    Some(Written::of(text)?.read(mark)?.amount)
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

/// The digits of `magnitude`, with any separator between their thousands.
fn write_number(magnitude: Amount, mark: DecimalMark, random: &mut Random) -> String {
    let other_mark = if mark == DecimalMark::Point { "," } else { "." };
    let grouping = pick(random, &["", other_mark, " ", "\u{a0}", "\u{202f}", "'", "’"]);
    let plain = magnitude.to_string();
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    let groups = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    let mut number = groups.collect::<Vec<_>>().join(grouping);
    if !fraction.is_empty() {
        number.push(mark.byte().into());
        number += fraction;
    }
    number
}

/// A sign and a currency around a `#`, either within the other.
fn draw_style(is_negative: bool, random: &mut Random) -> String {
    let currency =
        pick(random, &["#", "$#", "# €", "£ #", "EUR #", "# kr.", "Fr. #", "R$#", "#zł"]);
    let sign = if is_negative {
        pick(random, &["-#", "−#", "#-", "(#)", "# DR", "- #", "#Dr"])
    } else {
        pick(random, &["#", "+#", "# CR"])
    };
    let is_sign_inside = pick(random, &[true, false]);
    let style =
        if is_sign_inside { currency.replace('#', sign) } else { sign.replace('#', currency) };
    // Two words need a space between them.
    style.replace("Drzł", "Dr zł").replace("Rzł", "R zł").replace("złDr", "zł Dr")
}

#[test]
fn any_amount_in_any_style_reads_back_exactly() {
    let mut random = Random::new(0);
    for _ in 0..20_000 {
        let digits = 1 + random.below(14) as u32;
        let scale = random.below(5) as u32;
        let magnitude = Amount::new(random.between(0, 10i64.pow(digits) - 1).into(), scale);
        let is_negative = pick(&mut random, &[true, false]);
        let mark = pick(&mut random, &DecimalMark::BOTH);
        let number = write_number(magnitude, mark, &mut random);
        let text = draw_style(is_negative, &mut random).replace('#', &number);
        let expected = if is_negative { negated(magnitude) } else { magnitude };
        assert_eq!(read(&text, mark), Some(expected), "{text}");
    }
}

#[test]
fn reads_the_odd_ones() {
    for (text, expected) in [
        ("$.23", "0.23"),
        ("Fr.23", "23"),
        ("12.-", "12"),
        ("12,34,567.50", "1234567.50"),
        ("1.5E+03", "1500"),
        ("0.30000000000000004", "0.3"),
        ("-1234.5599999999999", "-1234.56"),
        ("5.0000000000000711E-2", "0.05"),
        ("0.33333333333333331", "0.33333333333333331"),
        ("1.000000000000000001", "1.000000000000000001"),
    ] {
        assert_eq!(read(text, DecimalMark::Point), expected.parse().ok(), "{text}");
    }
}

#[test]
fn refuses_what_only_looks_like_an_amount() {
    for text in [
        "INV-001",
        "2024-01-02",
        "1.2.2024",
        "12,34,5",
        "1,23.4",
        "--5",
        "(5",
        "-5 CR",
        "5%",
        "12:30",
        "1 2",
        "e5",
        "1e999",
    ] {
        assert!(!is_amount(text), "{text}");
    }
}
