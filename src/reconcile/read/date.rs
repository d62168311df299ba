//! Dates as people and banks write them, as days since 1970.

use jiff::civil::Date;

use super::names::plain_words;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// Day first
    Dmy,
    /// Month first
    Mdy,
    /// Year first
    Ymd,
}

pub const ORDERS: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
const EPOCH: Date = Date::constant(1970, 1, 1);
/// 1970 in a spreadsheet's count of days, and the counts that are taken for dates.
const SERIAL_EPOCH: i32 = 25_569;
const SERIALS: std::ops::Range<i32> = 30_000..70_000;

/// A month may be cut short to three letters. English, German, French, Spanish, Italian, Dutch, Portuguese, Nordic.
const MONTHS: [&str; 12] = [
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
];
const FILLERS: &str = "st nd rd th er de of at t monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun \
    montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so";

fn day_number(year: u32, month: u32, day: u32) -> Option<i32> {
    let year = match year {
        0..70 => 2000 + year,
        70..100 => 1900 + year,
        1900..2200 => year,
        _ => return None,
    };
    let date = Date::new(year as i16, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some((date.duration_since(EPOCH).as_hours() / 24) as i32)
}

pub fn show(day: i32) -> String {
    EPOCH.saturating_add(jiff::SignedDuration::from_hours(24 * i64::from(day))).to_string()
}

fn month_named(word: &str) -> Option<u32> {
    let mut months = MONTHS.iter().zip(1..).filter(|(names, _)| {
        word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word))
    });
    months.next().filter(|_| months.next().is_none()).map(|month| month.1)
}

/// The text before a time of day.
fn without_time(text: &str) -> &str {
    text.split_once(':')
        .map_or(text, |(before, _)| before.trim_end_matches(|letter: char| letter.is_ascii_digit()))
}

/// The day under each of [`ORDERS`]. A spelling that leaves no doubt gives the same day under all.
pub fn readings(text: &str) -> [Option<i32>; 3] {
    let text = without_time(text);
    let mut month = None;
    if text.len() > 64 {
        return [None; 3];
    }
    if text.contains(char::is_alphabetic) {
        for word in plain_words(text)
            .split(|letter: char| !letter.is_alphabetic())
            .filter(|word| !word.is_empty())
        {
            if !FILLERS.split_whitespace().any(|filler| filler == word)
                && month_named(word).is_none_or(|named| month.replace(named).is_some())
            {
                return [None; 3];
            }
        }
    }
    let mut parts =
        text.split(|letter: char| !letter.is_ascii_digit()).filter(|part| !part.is_empty());
    let [first, second, third, more] =
        [0; 4].map(|_| parts.next().map(|part| (part.parse().unwrap_or(u32::MAX), part.len())));
    match (month, first, second, third, more) {
        (Some(month), Some((year, 4)), Some((day, 1..=2)), None, _) => {
            [day_number(year, month, day); 3]
        }
        (Some(month), Some((day, 1..=2)), Some((year, 2 | 4)), None, _) => {
            [day_number(year, month, day); 3]
        }
        (None, Some((digits, 8)), None, ..) if text.len() == 8 => {
            [day_number(digits / 10_000, digits / 100 % 100, digits % 100)
                .filter(|_| digits > 19_000_000); 3]
        }
        // Such as 1,234.12: separators of two kinds make a number, not a date.
        _ if text.contains(',') && text.contains('.') => [None; 3],
        (None, Some((year, 4)), Some((month, 1..=2)), Some((day, 1..=2)), None) => {
            [day_number(year, month, day); 3]
        }
        (None, Some((x, 1..=2)), Some((y, 1..=2)), Some((z, length @ (2 | 4))), None) => {
            [day_number(z, y, x), day_number(z, x, y), day_number(x, y, z).filter(|_| length == 2)]
        }
        _ => [None; 3],
    }
}

/// As [`readings`], for a column that is known to hold dates: a spreadsheet's day count is then one too.
pub fn readings_in_date_column(text: &str) -> [Option<i32>; 3] {
    // The commonest spelling needs no search.
    if let [y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1] = *text.as_bytes()
        && [y0, y1, y2, y3, m0, m1, d0, d1].iter().all(u8::is_ascii_digit)
    {
        let number = |digits: &[u8]| {
            digits.iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0'))
        };
        return [day_number(number(&[y0, y1, y2, y3]), number(&[m0, m1]), number(&[d0, d1]))
            .filter(|_| y0 != b'0'); 3];
    }
    let (days, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let serial = days.parse().ok().filter(|days| {
        SERIALS.contains(days) && fraction.bytes().all(|byte| byte.is_ascii_digit())
    });
    serial.map_or_else(|| readings(text), |days: i32| [Some(days - SERIAL_EPOCH); 3])
}

pub fn is_date(text: &str) -> bool {
    readings(text) != [None; 3]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clear_spellings_give_one_day() {
        let spellings = "2024-03-05|2024/3/5|20240305|2024-03-05T23:59:00+01:00|2024-03-05 8:15 PM|5 Mar 2024|05-MAR-24|March 5th, 2024|\
                         5. März 2024|Tue, 5 mars 2024|5 de marzo de 2024|45356|45356.75";
        for text in spellings.split('|') {
            assert_eq!(
                readings_in_date_column(text).map(|day| day.map(show)),
                [0; 3].map(|_| Some("2024-03-05".into())),
                "{text}"
            );
        }
    }

    #[test]
    fn unclear_spellings_give_each_reading() {
        assert_eq!(
            readings("05/03/24").map(|day| show(day.unwrap())),
            ["2024-03-05", "2024-05-03", "2005-03-24"]
        );
        assert_eq!(readings("13.03.2024").map(|day| day.is_some()), [true, false, false]);
    }

    #[test]
    fn other_text_is_no_date() {
        for text in [
            "",
            "2024-02-30",
            "12.50",
            "1,10.24",
            "INV 1-2-24",
            "5 jui 2024",
            "00001231",
            "1.2.3.4",
            "99999999999-1-1",
        ] {
            assert!(!is_date(text), "{text}");
        }
    }
}
