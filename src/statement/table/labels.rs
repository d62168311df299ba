//! The words that mark a row as a total or a balance.

use std::sync::LazyLock;

use regex::Regex;

use super::grid::Row;
use super::phrases::Phrases;
use crate::statement::words::plain_words;

const TOTALS: Phrases = Phrases(
    "total|totals|subtotal|sum|summe|*summe|gesamt|gesamtbetrag|totaal|totale|totaux|somme|suma|\
     summa|razem|i alt|balance|*saldo|solde|kontostand|count|anzahl|*ergebnis|net movement",
);
const BALANCES: Phrases = Phrases("balance|saldo|solde|kontostand");
/// A cell must start with one: "Payment of previous balance" is a transaction.
const CARRIED: Phrases = Phrases(
    "balance brought|balance carried|balance forward|balance as|balance at|balance on|solde au|\
     solde crediteur|solde debiteur|saldo am|saldo per|saldo al|kontostand am|kontostand vom|\
     opening balance|closing balance|beginning balance|starting balance|ending balance|\
     previous balance|brought forward|carried forward|balance b f|balance c f|anfangssaldo|\
     endsaldo|schlusssaldo|saldovortrag|alter kontostand|neuer kontostand|solde initial|\
     solde final|ancien solde|nouveau solde|saldo inicial|saldo final|saldo anterior|\
     saldo iniziale|saldo finale|beginsaldo|eindsaldo",
);

/// Every phrase above holds one of these stems. They rule out most cells, which then need not be
/// turned into plain words.
static STEMS: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = "(?i-u)tota|sum|somme|gesamt|razem|i alt|balance|s[ao]ld|kontostand|count|\
                   anzahl|forward|ergebnis|movement";
    Regex::new(pattern).expect("the pattern is valid")
});

/// How surely a row is labelled as a summary, least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Label {
    None,
    /// "Total deposits", but also "Total Energies".
    Mentions,
    /// "Total".
    Total,
    /// "Opening balance".
    Carried,
}

impl Label {
    /// The surest label among the row's cells.
    pub fn of(row: Row) -> Self {
        row.cells().map(Self::of_cell).max().unwrap_or(Self::None)
    }

    fn of_cell(cell: &str) -> Self {
        if !STEMS.is_match(cell) {
            return Self::None;
        }
        let words = plain_words(cell);
        let starts_the_cell = |phrase: &str| {
            words.strip_prefix(phrase).is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
        };
        if BALANCES.include(&words) || CARRIED.iter().any(starts_the_cell) {
            Self::Carried
        } else if TOTALS.include(words.trim_start_matches("grand ")) {
            Self::Total
        } else if TOTALS.occur_in(&words) {
            Self::Mentions
        } else {
            Self::None
        }
    }
}
