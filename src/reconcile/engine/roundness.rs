//! Round amounts meet by chance far more often than odd ones, so chances are estimated among
//! amounts that are equally round.

/// Amounts with more trailing zeros count as no rounder.
const MOST_ZEROS: u32 = 11;

/// The largest power of ten that divides all `amounts`.
pub fn common_unit(amounts: impl Iterator<Item = i128> + Clone) -> i128 {
    let divides_all = |unit: &i128| amounts.clone().all(|amount| is_multiple(amount, *unit));
    (1..=MOST_ZEROS).map(|zeros| 10i128.pow(zeros)).take_while(divides_all).last().unwrap_or(1)
}

/// `unit` is a [`common_unit`].
pub fn is_multiple(amount: i128, unit: i128) -> bool {
    if unit == 1 {
        return true;
    }
    // Dividing 64 bits is much quicker than dividing 128.
    match i64::try_from(amount) {
        Ok(narrow) => narrow % unit as i64 == 0,
        Err(_) => amount % unit == 0,
    }
}
