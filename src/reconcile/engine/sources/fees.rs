//! An invoice that the anchor names, less a fee, which seldom names anything.

use super::pools::Item;
use super::value::Value;
use super::wanted::{Hit, Wanted};
use crate::model::limits::{Flow, Ticker};
use crate::reconcile::evidence::Shape;

/// A fee is at most this fraction of what is paid.
const FEE_DIVISOR: i128 = 5;

/// The `invoices` have positive values. `fees` is called if one of them is near enough, for all
/// nearby items with the same signs.
pub fn find<V: Value, I: Iterator<Item = Item<V>>>(
    invoices: &[Item<V>],
    fees: impl Fn() -> I,
    wanted: &Wanted<V>,
    hits: &mut Vec<Hit>,
    ticker: &mut Ticker,
) -> Flow {
    let Wanted { target, radius, .. } = *wanted;
    let is_a_fee = |amount: V| amount > V::ZERO && FEE_DIVISOR * amount.into() <= target.into();
    for invoice in invoices.iter().filter(|invoice| is_a_fee(invoice.value - target)) {
        ticker.spend(fees().size_hint().0)?;
        let fees: Vec<Item<V>> = fees().filter(|fee| is_a_fee(-fee.value)).collect();
        let density = (invoices.len() * fees.len()) as f64 / target.as_float();
        let fits = |fee: &&Item<V>| (invoice.value + fee.value - target).magnitude() <= radius;
        for fee in fees.iter().filter(fits) {
            hits.push(Hit::new(Shape::Netted, [invoice, fee].into_iter(), density));
        }
    }
    Ok(())
}
