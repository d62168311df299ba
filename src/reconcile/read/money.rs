//! Amounts as people and banks write them.

use crate::model::amount::Amount;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// 1,234.56
    #[value(alias = ".", alias = "dot")]
    Point,
    /// 1.234,56
    #[value(alias = ",")]
    Comma,
}

const MINUS: &str = "-−–—‐‑‒﹣－";
const CURRENCY_SIGNS: &str = "$€£¥₹₽₺₩₪₫₴₦฿₿¤¢＄￥";
const CURRENCY_WORDS: &str = "eur euro euros usd gbp chf jpy cny rmb cad aud nzd sek nok dkk isk pln czk huf ron bgn rsd try rub uah inr sgd hkd \
    zar brl mxn ars clp cop aed sar ils krw thb myr idr php twd ngn kes btc kr zł zl kč ft lei fr sfr rs rp rm r$ us$ c$ ca$ a$ au$ nz$ s$ hk$ mx$";
const GROUPING: &str = ".,'’‘`_ \u{a0}\u{202f}\u{2009}\u{2007}";
const LONGEST: usize = 96;

/// A cell taken apart, before it is known which mark is the decimal one.
#[derive(Clone, Copy)]
pub struct Written<'a> {
    number: &'a str,
    exponent: i32,
    negative: bool,
    pub says_credit: bool,
    pub currency: &'a str,
}

fn is_space(letter: char) -> bool {
    letter.is_whitespace() || "\u{200e}\u{200f}\u{202a}\u{202c}".contains(letter)
}

/// What stands before and after the digits.
#[derive(Default)]
struct Trimmings<'a> {
    minuses: u32,
    pluses: u32,
    credits: u32,
    brackets: [u32; 2],
    currency: &'a str,
}

impl<'a> Trimmings<'a> {
    fn read(&mut self, mut text: &'a str, is_after: bool) -> Option<()> {
        while let Some(first) = text.chars().next() {
            let mut length = first.len_utf8();
            match first {
                '(' if !is_after => self.brackets[0] += 1,
                ')' if is_after => self.brackets[1] += 1,
                '+' => self.pluses += 1,
                '\'' if !is_after => {}
                _ if MINUS.contains(first) => self.minuses += 1,
                _ if CURRENCY_SIGNS.contains(first) => self.currency = &text[..length],
                _ if is_space(first) => {}
                _ => {
                    length = text
                        .find(|letter: char| !letter.is_alphabetic() && letter != '$')
                        .unwrap_or(text.len());
                    match text[..length].to_lowercase().as_str() {
                        "dr" | "db" | "debit" => self.minuses += 1,
                        "cr" | "credit" => self.credits += 1,
                        "d" | "s" if is_after => self.minuses += 1,
                        "c" | "h" if is_after => self.pluses += 1,
                        word if CURRENCY_WORDS.split_whitespace().any(|known| known == word) => {
                            self.currency = &text[..length]
                        }
                        _ => return None,
                    }
                    length += usize::from(text[length..].starts_with('.'));
                }
            }
            text = &text[length..];
        }
        Some(())
    }
}

impl<'a> Written<'a> {
    pub fn of(text: &'a str) -> Option<Self> {
        // Most cells have nothing around their digits but perhaps a minus.
        let bare = text.strip_prefix('-').unwrap_or(text);
        if bare.len() < LONGEST
            && bare.as_bytes().last().is_some_and(u8::is_ascii_digit)
            && bare.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','))
        {
            return Some(Self {
                number: bare,
                exponent: 0,
                negative: bare.len() < text.len(),
                says_credit: false,
                currency: "",
            });
        }
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (mut start, end) =
            (text.find(is_digit).filter(|_| text.len() <= LONGEST)?, text.rfind(is_digit)? + 1);
        // The mark of $.23 belongs to the number; that of Fr.23 does not.
        if text[..start]
            .strip_suffix(['.', ','])
            .is_some_and(|before| !before.ends_with(char::is_alphabetic))
        {
            start -= 1;
        }
        let mut after = &text[end..];
        // 12,- is twelve and no cents.
        if let Some(rest) = after.strip_prefix(['.', ',']) {
            after = rest.trim_start_matches(|letter| MINUS.contains(letter));
        }
        let (number, exponent) = match text[start..end].split_once(['e', 'E']) {
            Some((number, exponent)) => (number, exponent.parse::<i8>().ok()?.into()),
            None => (&text[start..end], 0),
        };
        let mut trimmings = Trimmings::default();
        trimmings.read(&text[..start], false)?;
        trimmings.read(after, true)?;
        let Trimmings { minuses, pluses, credits, brackets, currency } = trimmings;
        let has_one_sign =
            minuses + pluses + credits + brackets[0] <= 1 && brackets[0] == brackets[1];
        has_one_sign.then_some(Self {
            number,
            exponent,
            negative: minuses + brackets[0] > 0,
            says_credit: credits > 0,
            currency,
        })
    }

    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// The amount, if the number is well formed with this `mark`, and whether float noise was rounded away.
    pub fn read(&self, mark: DecimalMark) -> Option<(Amount, bool)> {
        let place = self
            .number
            .bytes()
            .position(|byte| byte == if mark == DecimalMark::Point { b'.' } else { b',' });
        let (whole, fraction) = place
            .map_or((self.number, ""), |place| (&self.number[..place], &self.number[place + 1..]));
        if !is_grouped_well(whole)
            || !fraction.bytes().all(|byte| byte.is_ascii_digit())
            || self.number.is_empty()
        {
            return None;
        }
        let mut digits = whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit);
        let mut units = digits.try_fold(0i128, |units, digit| {
            (units < 10i128.pow(37)).then(|| units * 10 + i128::from(digit - b'0'))
        })?;
        let mut scale = fraction.len() as i32 - self.exponent;
        if scale < 0 {
            (units, scale) = (units.checked_mul(10i128.checked_pow(-scale as u32)?)?, 0);
        }
        let cleaned = without_noise(units, scale as u32);
        let (units, scale) = cleaned.unwrap_or((units, scale as u32));
        Some((Amount::new(if self.negative { -units } else { units }, scale), cleaned.is_some()))
    }
}

/// Digits alone, or in threes with one kind of separator; the Indian 12,34,567 too.
fn is_grouped_well(whole: &str) -> bool {
    let Some(separator) = whole.chars().find(|letter| !letter.is_ascii_digit()) else {
        return true;
    };
    if whole.len() < 5 || !whole.as_bytes()[whole.len() - 3..].iter().all(u8::is_ascii_digit) {
        return false;
    }
    let groups: Vec<&str> = whole.split(separator).collect();
    let (first, middle, last) = (groups[0], &groups[1..groups.len() - 1], groups[groups.len() - 1]);
    GROUPING.contains(separator)
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (middle.iter().all(|group| group.len() == 3)
            || (separator == ',' && first.len() < 3 && middle.iter().all(|group| group.len() == 2)))
}

/// 0.30000000000000004 as 0.3: a float's 15 to 17 digits, with a long run of zeros or nines near their end.
fn without_noise(units: i128, scale: u32) -> Option<(i128, u32)> {
    const RUN: u32 = 5;
    if scale <= RUN || !(10i128.pow(14)..10i128.pow(17)).contains(&units) {
        return None;
    }
    (0..=(scale - RUN - 1).min(8)).find_map(|kept| {
        let unit = 10i128.checked_pow(scale - kept)?;
        let rounded = (units + unit / 2) / unit;
        let error = (units - rounded * unit).abs();
        (error > 0 && error < (unit / 10i128.pow(RUN)).min(100_000)).then_some((rounded, kept))
    })
}

pub fn is_amount(text: &str) -> bool {
    Written::of(text).is_some_and(|written| {
        written.read(DecimalMark::Point).or_else(|| written.read(DecimalMark::Comma)).is_some()
    })
}

/// Empty, or the dash that stands for nothing.
pub fn is_blank(text: &str) -> bool {
    !text.bytes().any(|byte| byte.is_ascii_digit())
        && text.chars().all(|letter| {
            MINUS.contains(letter) || CURRENCY_SIGNS.contains(letter) || is_space(letter)
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::Random;

    fn read(text: &str, mark: DecimalMark) -> Option<Amount> {
        Some(Written::of(text)?.read(mark)?.0)
    }

    #[test]
    fn any_amount_in_any_style_reads_back_exactly() {
        let mut random = Random::new(0);
        for _ in 0..20_000 {
            let (digits, scale) = (1 + random.below(14) as u32, random.below(5) as u32);
            let (units, negative) =
                (random.between(0, 10i64.pow(digits) - 1), random.below(2) == 0);
            let mut pick = |choices: &[&'static str]| choices[random.below(choices.len())];
            let (mark, sign) = if pick(&[".", ","]) == "." {
                (DecimalMark::Point, ".")
            } else {
                (DecimalMark::Comma, ",")
            };
            let grouping = pick(&[
                "",
                if sign == "." { "," } else { "." },
                " ",
                "\u{a0}",
                "\u{202f}",
                "'",
                "’",
            ]);
            let plain = Amount::new(units.into(), scale).to_string();
            let (whole, fraction) =
                plain.split_once('.').map_or((&plain[..], String::new()), |(whole, rest)| {
                    (whole, format!("{sign}{rest}"))
                });
            let groups: Vec<_> = whole
                .as_bytes()
                .rchunks(3)
                .rev()
                .map(|group| std::str::from_utf8(group).unwrap())
                .collect();
            let currency =
                pick(&["#", "$#", "# €", "£ #", "EUR #", "# kr.", "Fr. #", "R$#", "#zł"]);
            let signed = if negative {
                pick(&["-#", "−#", "#-", "(#)", "# DR", "- #", "#Dr"])
            } else {
                pick(&["#", "+#", "# CR"])
            };
            let style = if pick(&["inside", "outside"]) == "inside" {
                currency.replace('#', signed)
            } else {
                signed.replace('#', currency)
            };
            let text = style
                .replace('#', &(groups.join(grouping) + &fraction))
                .replace("Drzł", "Dr zł")
                .replace("Rzł", "R zł")
                .replace("złDr", "zł Dr");
            assert_eq!(
                read(&text, mark),
                Some(Amount::new(if negative { -units } else { units }.into(), scale)),
                "{text}"
            );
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
}
