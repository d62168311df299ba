//! The usual words of statements and ledgers: English, German, French, Spanish, Italian, Dutch, Portuguese, Nordic, Polish.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Balance,
    Date,
    Sign,
    Id,
    Debit,
    Credit,
    Amount,
    Currency,
    Text,
    /// Numbers that are no money.
    Other,
}

/// Phrases, best first within each role. `*x` also matches a word that ends in x, as compounds do;
/// `=x` matches the whole name only.
/// A header takes the first role that it has a phrase of.
const ROLES: [(Role, &str); 10] = [
    (Role::Balance, "balance|bal|*saldo|solde|kontostand|running total|cumulative"),
    (
        Role::Date,
        "date|datum|fecha|data|dato|buchungstag|buchungsdatum|*datum|*dato|*date|posted|booked|bokforingsdag|bogfort|day|timestamp|wertstellung|valutatag",
    ),
    (
        Role::Sign,
        "debit credit|credit debit|dr cr|cr dr|d c|c d|dc|drcr|d a|d h|income expense|af bij|soll haben|s h|sign|sens|signo|segno|vorzeichen|indicator|direction",
    ),
    (
        Role::Id,
        "id|reference|ref|referenz|referencia|riferimento|*referentie|*nummer|volgnr|number|numero|no|nr|num|beleg|kenmerk|code",
    ),
    (
        Role::Debit,
        "debit|debits|dr|withdrawal|withdrawals|paid out|money out|out|outflow|spent|soll|belastung|ausgang|ausgaben|debe|cargo|cargos|debito|dare|\
         =payment|=payments|=payment amount|=expense|=expenses|=gastos|addebito|addebiti|uscite|af|debet|uttag|ut|obciazenia",
    ),
    (
        Role::Credit,
        "credit|credits|cr|deposit|deposits|paid in|money in|inflow|received|haben|gutschrift|eingang|einnahmen|haber|abono|abonos|credito|avere|\
         =in|=amount in|=income|=receipts|=ingresos|accredito|accrediti|entrate|bij|kredit|insattning|inn|uznania",
    ),
    (
        Role::Amount,
        "amount|amounts|amt|betrag|montant|importe|importo|bedrag|montante|monto|belopp|belob|belop|kwota|umsatz|*betrag|*bedrag|*amount|valor|\
         value|total|sum|summe|summa|net|gross|netto|brutto|price",
    ),
    (Role::Other, NO_MONEY),
    (Role::Currency, "currency|ccy|wahrung|waehrung|devise|moneda|divisa|munt|moeda"),
    (
        Role::Text,
        "description|details|payee|narrative|memo|particulars|verwendungszweck|buchungstext|beschreibung|libelle|concepto|descripcion|descrizione|\
         causale|omschrijving|descricao|text|tekst|opis|name|naam|customer|counterparty",
    ),
];
const NO_MONEY: &str = "account|*konto|compte|cuenta|iban|card|limit|qty|quantity|menge|rate";
/// Words that leave an amount's name plain.
const NEUTRAL: &str = "transaction|trans|eur|euro|usd|gbp|chf|in";
/// These name the id only if nothing else does, since "invoice amount" is no id.
const DOCUMENTS: &str =
    "invoice|document|voucher|check|cheque|entry|rechnung|facture|factura|fattura|factuur";
/// Amount phrases from here on are vague: a column with a clear name wins.
const FIRST_VAGUE_AMOUNT: &str = "value";

const DEBITS: &str = "debit|dr|db|dbit|withdrawal|out|af|debet|soll|debe|cargo|debito|dare|expense|gasto|addebito|d|s";
const CREDITS: &str = "credit|cr|crdt|deposit|in|bij|kredit|haben|haber|abono|credito|avere|income|ingreso|accredito|c|h|k|a";
const TOTALS: &str = "total|totals|subtotal|sum|summe|*summe|gesamt|gesamtbetrag|totaal|totale|totaux|somme|suma|summa|razem|i alt|balance|*saldo|solde|\
                      kontostand|count|anzahl|*ergebnis|net movement";
const BALANCES: &str = "balance|saldo|solde|kontostand";
/// A cell must start with one: "Payment of previous balance" is a transaction.
const CARRIED: &str = "balance brought|balance carried|balance forward|balance as|balance at|balance on|solde au|solde crediteur|solde debiteur|\
 saldo am|saldo per|saldo al|kontostand am|kontostand vom|opening balance|closing balance|beginning balance|starting balance|ending balance|previous balance|brought forward|\
                       carried forward|balance b f|balance c f|anfangssaldo|endsaldo|schlusssaldo|saldovortrag|alter kontostand|neuer kontostand|\
                       solde initial|solde final|ancien solde|nouveau solde|saldo inicial|saldo final|saldo anterior|saldo iniziale|saldo finale|\
                       beginsaldo|eindsaldo";

/// Lower case, without accents, and with single spaces between words.
pub fn plain_words(text: &str) -> String {
    const ACCENTED: [(&str, char); 9] = [
        ("àáâãäåą", 'a'),
        ("çć", 'c'),
        ("èéêëę", 'e'),
        ("ìíîï", 'i'),
        ("ñń", 'n'),
        ("òóôõöø", 'o'),
        ("ùúûü", 'u'),
        ("żź", 'z'),
        ("ł", 'l'),
    ];
    let plain = |letter: char| match letter {
        _ if !letter.is_alphanumeric() => ' ',
        _ if letter.is_ascii() => letter,
        _ => ACCENTED.iter().find(|entry| entry.0.contains(letter)).map_or(letter, |entry| entry.1),
    };
    let letters = text
        .chars()
        .flat_map(char::to_lowercase)
        .filter(|letter| !('\u{300}'..'\u{370}').contains(letter));
    letters.map(plain).collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The place of the first of `phrases` that `words` contain.
fn rank(words: &str, phrases: &str) -> Option<usize> {
    let padded = format!(" {words} ");
    phrases.split('|').position(|phrase| match phrase.split_at(1) {
        ("=", whole) => words == whole,
        ("*", end) => padded.contains(&format!("{end} ")),
        _ => padded.contains(&format!(" {phrase} ")),
    })
}

fn is_one_of(words: &str, phrases: &str) -> bool {
    phrases.split('|').any(|phrase| phrase.trim_start_matches(['*', '=']) == words)
}

/// `TaxAmount` as `Tax Amount`.
fn spaced(header: &str) -> String {
    let before = std::iter::once(' ').chain(header.chars());
    header
        .chars()
        .zip(before)
        .flat_map(|(letter, before)| {
            (letter.is_uppercase() && before.is_lowercase())
                .then_some(' ')
                .into_iter()
                .chain([letter])
        })
        .collect()
}

/// A header's role, and how well it fits: lower is better.
pub fn role(header: &str) -> Option<(Role, usize)> {
    let header = &spaced(header);
    // A unit, as in "Amount (EUR)", does not make a name less plain.
    let name = plain_words(
        header.split(['(', '[']).next().filter(|name| !name.is_empty()).unwrap_or(header),
    );
    let words = plain_words(header);
    let fit = |&(role, phrases): &(Role, &str)| {
        let place = rank(&name, phrases)?;
        let is_vague = role == Role::Amount
            && Some(place) >= phrases.split('|').position(|phrase| phrase == FIRST_VAGUE_AMOUNT);
        let is_secondary = role == Role::Date
            && rank(&words, "value|due|valeur|valor|valuta|valutadatum|rentedatum|wertstellung")
                .is_some();
        let is_foreign = match role {
            Role::Id => rank(
                &words,
                "account|customer|client|card|phone|kontonummer|kundennummer|rekeningnummer",
            )
            .is_some(),
            Role::Debit | Role::Credit => rank(&words, NO_MONEY).is_some(),
            _ => false,
        };
        let telling: Vec<&str> = name
            .split(' ')
            .filter(|word| role != Role::Amount || !is_one_of(word, NEUTRAL))
            .collect();
        let is_qualified = !is_one_of(&telling.join(" "), phrases);
        let tier =
            if is_vague { 2 } else { usize::from(is_qualified) + 2 * usize::from(is_secondary) };
        (!is_foreign)
            .then_some((role, if role == Role::Amount { tier } else { 100 * tier + place }))
    };
    ROLES.iter().find_map(fit).or_else(|| Some((Role::Id, 1000 + rank(&words, DOCUMENTS)?)))
}

/// Whether a cell of a sign column says debit; `None` if it says neither debit nor credit.
pub fn is_debit(cell: &str) -> Option<bool> {
    match (cell, plain_words(cell)) {
        ("-" | "−" | "-1", _) => Some(true),
        ("+" | "+1", _) => Some(false),
        (_, words) => [(DEBITS, true), (CREDITS, false)]
            .into_iter()
            .find(|(phrases, _)| is_one_of(&words, phrases))
            .map(|entry| entry.1),
    }
}

/// Such as "Direct Debit".
pub fn mentions_sign(cell: &str) -> bool {
    rank(&plain_words(cell), "debit|credit").is_some()
}

/// How surely a cell labels a row as a summary.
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

pub fn label(cell: &str) -> Label {
    // Most cells are ruled out without being normalised.
    static HINT: std::sync::LazyLock<regex::Regex> = std::sync::LazyLock::new(|| {
        regex::Regex::new(
            "(?i-u)tota|sum|somme|gesamt|razem|i alt|balance|s[ao]ld|kontostand|count|anzahl|forward|ergebnis|movement",
        )
        .expect("the pattern is valid")
    });
    if !HINT.is_match(cell) {
        return Label::None;
    }
    match plain_words(cell) {
        words
            if is_one_of(&words, BALANCES)
                || CARRIED
                    .split('|')
                    .any(|start| format!("{words} ").starts_with(&format!("{start} "))) =>
        {
            Label::Carried
        }
        words if is_one_of(words.trim_start_matches("grand "), TOTALS) => Label::Total,
        words if rank(&words, TOTALS).is_some() => Label::Mentions,
        _ => Label::None,
    }
}
