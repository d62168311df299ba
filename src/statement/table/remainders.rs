//! The columns that may hold what is left of each amount, such as after a fee or a part payment.

use super::grid::Row;
use super::layout::Column;
use super::money::Money;
use super::names::Role;
use super::view::Table;
use crate::statement::money::DecimalMark;

const SAMPLE_ROWS: usize = 200;

/// Those of money that have the amount's sign and most of its size, unlike a fee or a tax, and
/// never more. There are none if the user has named the amount.
pub fn columns(table: &Table, mark: DecimalMark) -> Vec<usize> {
    let (Money::Amount(amount), None) = (table.columns.money, &table.hints.amount) else {
        return Vec::new();
    };
    let is_money = |column: &&Column| match column.role() {
        // Such as "Open balance".
        Some(Role::Balance) => table.columns.balance != Some(column.index),
        Some(role) => role.is_money(),
        None => {
            column.holds_amounts() && column.sample.iter().any(|cell| cell.contains(['.', ',']))
        }
    };
    let is_remainder = |&column: &usize| {
        let share = |row: &Row| {
            let [own, whole] = [row.amount(column, mark)?, row.amount(amount, mark)?];
            let scale = own.scale().max(whole.scale());
            let [own, whole] = [own.units_at(scale)?, whole.units_at(scale)?];
            (own != 0).then(|| own as f64 / whole as f64)
        };
        let shares: Vec<f64> = table.rows.iter().take(SAMPLE_ROWS).filter_map(share).collect();
        let mean = shares.iter().sum::<f64>() / shares.len() as f64;
        shares.iter().all(|own| (0.0..=1.0).contains(own)) && 0.5 < mean && mean < 1.0
    };
    let of_money = table.layout.columns.iter().filter(is_money).map(|column| column.index);
    of_money.filter(is_remainder).collect()
}
