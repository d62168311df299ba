//! The names of configurations, such as `int-10x30-g1e4`: a kind, two lengths and a parameter.

use super::everyday::{Amounts, Everyday, Shape};
use super::family::{Family, MODULUS};
use super::planted::market_base;
use crate::model::amount::Amount;

const MAX_LENGTH: usize = 10_000_000;
/// With this, the sums of the longest lists still fit 128 bits.
const MAX_BOUND: i128 = 10i128.pow(30);
const MAX_BITS: i128 = 120;
const MAX_DIGITS: u32 = 36;
const MAX_TOLERANCE: i128 = 1_000_000;
/// With more, Todd's amounts together have too many digits.
const MAX_TODD_LENGTH: usize = 100;
const MIN_HARD_LENGTH: usize = 4;

/// Why the name of a configuration is refused.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum NameError {
    #[error("expected a name like int-10x30-g1e4, real-100x100-e1e-4 or knapsack-1x64-b64")]
    Malformed,
    #[error("a list holds at most {MAX_LENGTH} amounts")]
    ListTooLong,
    #[error("g must be a whole number from 1 to 1e30")]
    BadBound,
    #[error("b must be a whole number from 1 to {MAX_BITS}")]
    BadBits,
    #[error("r must be a whole number from 1 up")]
    BadRows,
    #[error("the amounts together could have more than {MAX_DIGITS} digits")]
    TooWide,
    #[error("the first list holds at most {} amounts", MODULUS - 1)]
    TooLongForNoMatch,
    #[error("the first list holds one amount")]
    NotOneTarget,
    #[error("the first list holds from 1 to {0} amounts, one for each planted match")]
    BadTargetCount(usize),
    #[error("the second list holds at least {MIN_HARD_LENGTH} amounts")]
    TooShort,
    #[error(
        "expected one or two of {}, and then perhaps a tolerance up to e{MAX_TOLERANCE}, as in \
         books-400x1000-prices-e3",
        Amounts::NAMED.map(|(name, _)| name).join(", ")
    )]
    BadAmounts,
}

/// The family, and the lengths of the two lists.
pub fn parse(name: &str) -> Result<(Family, [usize; 2]), NameError> {
    // The third part may hold a dash of its own, as in `e1e-4`.
    let mut parts = name.splitn(3, '-');
    let kind = parts.next().ok_or(NameError::Malformed)?;
    let lengths = parts.next().and_then(parse_lengths).ok_or(NameError::Malformed)?;
    if lengths.iter().any(|&length| length > MAX_LENGTH) {
        return Err(NameError::ListTooLong);
    }
    let family = parse_family(kind, parts.next())?;
    check_lengths(family, lengths)?;
    Ok((family, lengths))
}

fn parse_family(kind: &str, parameter: Option<&str>) -> Result<Family, NameError> {
    let number_after = |letter: char| -> Result<Amount, NameError> {
        let number = parameter.and_then(|parameter| parameter.strip_prefix(letter));
        number.and_then(|number| number.parse().ok()).ok_or(NameError::Malformed)
    };
    let whole_after = |letter: char, most: i128, error: NameError| {
        number_after(letter)?.units_at(0).filter(|whole| (1..=most).contains(whole)).ok_or(error)
    };
    let bound = || whole_after('g', MAX_BOUND, NameError::BadBound);
    let bits = || whole_after('b', MAX_BITS, NameError::BadBits);
    let rows = || whole_after('r', u32::MAX.into(), NameError::BadRows);
    let everyday = |shape| {
        parameter
            .and_then(|parameter| parse_everyday(shape, parameter))
            .ok_or(NameError::BadAmounts)
    };
    Ok(match kind {
        "int" => Family::Integer { bound: bound()? },
        "real" => Family::Real { epsilon: number_after('e')? },
        "nomatch" if parameter.is_none() => Family::NoMatch,
        "parity" => Family::Parity { bound: bound()? },
        "counting" if parameter.is_none() => Family::Counting,
        "knapsack" => Family::Knapsack { bound: 1 << bits()? },
        "market" => Family::Market { rows: rows()? as u32 },
        "payments" => Family::Payments { bound: bound()? },
        "bins" => Family::Bins { bound: bound()? },
        "subset" => Family::Subset { bound: bound()? },
        "avis" if parameter.is_none() => Family::Avis,
        "todd" if parameter.is_none() => Family::Todd,
        "unrelated" => everyday(Shape::Unrelated)?,
        "books" => everyday(Shape::Books)?,
        "target" => everyday(Shape::Target)?,
        _ => return Err(NameError::Malformed),
    })
}

/// Reads the likes of `prices`, `round-prices` and `prices-e3`.
fn parse_everyday(shape: Shape, parameter: &str) -> Option<Family> {
    let (names, tolerance) = parameter.split_once("-e").unwrap_or((parameter, "0"));
    let epsilon = tolerance.parse().ok().filter(|units| (0..=MAX_TOLERANCE).contains(units))?;
    let named = |name| Amounts::NAMED.iter().find(|&&(own, _)| own == name).map(|named| named.1);
    let (a, b) = names.split_once('-').unwrap_or((names, names));
    Some(Family::Everyday(Everyday { shape, amounts: [named(a)?, named(b)?], epsilon }))
}

/// Reads the lengths of the two lists, such as `10x30`.
fn parse_lengths(text: &str) -> Option<[usize; 2]> {
    let (a, b) = text.split_once('x')?;
    Some([a.parse().ok()?, b.parse().ok()?])
}

fn check_lengths(family: Family, lengths @ [a_len, b_len]: [usize; 2]) -> Result<(), NameError> {
    if let Some([targets, items]) = family.planted(lengths)
        && !(1..=items).contains(&targets)
    {
        return Err(NameError::BadTargetCount(items));
    }
    let check_total = |greatest: Option<i128>| {
        let total = greatest.and_then(|greatest| greatest.checked_mul(b_len as i128));
        total.filter(|&total| total < 10i128.pow(MAX_DIGITS)).map(drop).ok_or(NameError::TooWide)
    };
    match family {
        Family::NoMatch if a_len >= MODULUS as usize => Err(NameError::TooLongForNoMatch),
        Family::Parity { .. }
        | Family::Counting
        | Family::Subset { .. }
        | Family::Avis
        | Family::Todd
            if a_len != 1 =>
        {
            Err(NameError::NotOneTarget)
        }
        Family::Avis | Family::Todd if b_len < MIN_HARD_LENGTH => Err(NameError::TooShort),
        Family::Todd if b_len > MAX_TODD_LENGTH => Err(NameError::TooWide),
        Family::Knapsack { bound } | Family::Subset { bound } => check_total(Some(bound)),
        Family::Market { rows } => check_total(market_base(b_len).checked_pow(rows)),
        _ => Ok(()),
    }
}
