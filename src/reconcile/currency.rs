//! Which transactions are in the same currency, however it is written.

use rustc_hash::FxHashMap;

use super::transaction::Lists;

/// A transaction without a currency may match one in any.
pub const UNKNOWN: u16 = 0;

/// Signs and names, in upper case, and the codes that each may stand for.
const SIGNS: [(&[&str], &[&str]); 20] = [
    (&["€", "EURO", "EUROS"], &["EUR"]),
    (&["£"], &["GBP"]),
    (&["$"], &["USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "ARS", "CLP", "COP", "TWD"]),
    (&["US$"], &["USD"]),
    (&["C$", "CA$"], &["CAD"]),
    (&["A$", "AU$"], &["AUD"]),
    (&["HK$"], &["HKD"]),
    (&["R$"], &["BRL"]),
    (&["¥", "￥"], &["JPY", "CNY"]),
    (&["円"], &["JPY"]),
    (&["RMB", "元", "人民币"], &["CNY"]),
    (&["KR"], &["SEK", "NOK", "DKK", "ISK"]),
    (&["FR", "SFR"], &["CHF"]),
    (&["₹", "RS"], &["INR"]),
    (&["د.إ"], &["AED"]),
    (&["ر.س"], &["SAR"]),
    (&["ج.م"], &["EGP"]),
    (&["₪", "ש\"ח", "ש״ח"], &["ILS"]),
    (&["ZŁ"], &["PLN"]),
    (&["₽", "РУБ", "RUR"], &["RUB"]),
];

pub struct Currencies<'a> {
    /// The different ones, as codes where those are known.
    pub names: Vec<String>,
    /// From 1, by how they are written.
    numbers: FxHashMap<&'a str, u16>,
}

impl<'a> Currencies<'a> {
    pub fn new(lists: Lists<'a>) -> Self {
        let all = lists.into_iter().flatten().map(|transaction| transaction.currency());
        // Most have none, and the C library can take very long to compare two empty texts.
        let mut numbers: FxHashMap<&str, u16> =
            all.filter(|text| !text.is_empty()).map(|text| (text, UNKNOWN)).collect();
        let plain = |text: &str| text.trim().trim_end_matches('.').to_uppercase();
        let written: Vec<String> = numbers.keys().map(|text| plain(text)).collect();
        let name_of = |text: &str| resolve(plain(text), &written);
        let mut names: Vec<String> = numbers.keys().map(|text| name_of(text)).collect();
        names.retain(|name| !name.is_empty());
        names.sort_unstable();
        names.dedup();
        for (text, number) in &mut numbers {
            if let Ok(place) = names.binary_search(&name_of(text)) {
                *number = u16::try_from(place + 1).unwrap_or(u16::MAX);
            }
        }
        Self { names, numbers }
    }

    /// That of a currency with this `number`. Empty for [`UNKNOWN`].
    #[cfg(feature = "cli")]
    pub fn name(&self, number: u16) -> &str {
        usize::from(number).checked_sub(1).map_or("", |place| &self.names[place])
    }

    /// `written` is the currency of one of the transactions.
    pub fn number_of(&self, written: &str) -> u16 {
        self.numbers.get(written).copied().unwrap_or(UNKNOWN)
    }
}

/// A sign such as `$` stands for the only code among the `written` that it could be.
fn resolve(name: String, written: &[String]) -> String {
    let Some((signs, codes)) = SIGNS.iter().find(|(signs, _)| signs.contains(&&*name)) else {
        return name;
    };
    let is_meant = |code: &&&str| codes.len() == 1 || written.iter().any(|other| other == **code);
    match codes.iter().filter(is_meant).collect::<Vec<_>>()[..] {
        [only] => only.to_string(),
        _ => signs[0].into(),
    }
}

/// Whether no two of the `numbers` are known to differ.
pub fn agree(numbers: impl Iterator<Item = u16>) -> bool {
    let mut known = numbers.filter(|&number| number != UNKNOWN);
    known.next().is_none_or(|first| known.all(|other| other == first))
}
