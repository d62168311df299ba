//! Telling rows of totals and balances from transactions.

use super::{Dating, Marks, Position, Sorter};
use crate::statement::date::is_date;
use crate::statement::money::{DecimalMark, is_amount};
use crate::statement::table::columns::Money;
use crate::statement::table::grid::Row;
use crate::statement::table::labels::Label;

/// Totals are compared at this many decimal places.
const SUM_SCALE: u32 = 8;

/// For each column of money, a number under each decimal mark, since the mark is not known yet.
pub type Figures = [[i128; DecimalMark::BOTH.len()]; 2];

/// What is unreadable counts as zero.
pub fn figures(row: Row, money: Money) -> Figures {
    let mut figures = Figures::default();
    for (figures, column) in figures.iter_mut().zip(money.columns()) {
        let Some(written) = row.written(column) else { continue };
        let units = |mark| written.read(row.decimal_mark(column, mark))?.amount.units_at(SUM_SCALE);
        *figures = DecimalMark::BOTH.map(|mark| units(mark).unwrap_or(0));
    }
    figures
}

/// The sums of some transactions, by which a row of totals is recognised.
#[derive(Default)]
pub struct Sums {
    figures: Figures,
    rows: usize,
}

impl Sums {
    pub fn add(&mut self, row: &Figures) {
        for (sum, &units) in self.figures.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
            *sum = sum.wrapping_add(units);
        }
        self.rows += 1;
    }

    fn are_stated_in(&self, row: &Figures) -> bool {
        let mut pairs = self.figures.as_flattened().iter().zip(row.as_flattened());
        pairs.any(|(&sum, &stated)| sum != 0 && sum == stated)
    }
}

impl Sorter<'_> {
    /// The weaker the label, the more else must speak for a total: no date, a sum that adds up, a
    /// place at the end. Two equal amounts in a row are common, so a sum of one proves little.
    pub(super) fn is_summary(
        &self,
        row: Row,
        marks: Marks,
        next: Option<Row>,
        position: Position,
    ) -> bool {
        if self.is_below_labels(row) {
            return true;
        }
        let is_last = position == Position::LastAmount;
        match marks {
            (Label::None, Dating::Dated) => self.keeps_balance(row) && self.adds_up(row, 2),
            (_, Dating::Dated) if self.moves_balance(row, next) => false,
            (Label::Carried, _) => true,
            // A shop may be called Total, so with a date the sum must prove it.
            (Label::Total | Label::Mentions, Dating::Dated) => self.adds_up(row, 2),
            (Label::Total, _) | (Label::Mentions, Dating::Undated) => true,
            (Label::Mentions, Dating::FileHasNoDates) => self.adds_up(row, 1),
            (Label::None, Dating::Undated) => {
                (is_last || self.has_only_amounts(row)) && self.adds_up(row, 2)
            }
            (Label::None, Dating::FileHasNoDates) => {
                is_last && self.has_only_amounts(row) && self.adds_up(row, 2)
            }
        }
    }

    /// Whether the row states the total or the subtotal, of at least `least_rows` transactions.
    pub(super) fn adds_up(&self, row: Row, least_rows: usize) -> bool {
        let stated = figures(row, self.money);
        let is_stated = |sums: &Sums| sums.rows >= least_rows && sums.are_stated_in(&stated);
        is_stated(&self.total) || is_stated(&self.subtotal)
    }

    /// Whether the row holds amounts and nothing else, while the table's first row holds more.
    fn has_only_amounts(&self, row: Row) -> bool {
        let usual = self.layout.body().next().map_or(0, |first| first.filled().count());
        row.filled().all(is_amount) && row.filled().count() < usual
    }

    /// Whether the running balance differs by the row's amount from that of a row beside it.
    fn moves_balance(&self, row: Row, next: Option<Row>) -> bool {
        let Some(column) = self.balance else { return false };
        let amounts = figures(row, self.money);
        let [balance, _] = figures(row, Money::Amount(column));
        let neighbours = self.sorted.transactions.last().copied().into_iter().chain(next);
        neighbours.filter(|other| is_amount(other.cell(column))).any(|other| {
            let [beside, _] = figures(other, Money::Amount(column));
            (0..DecimalMark::BOTH.len()).any(|mark| {
                let change = balance[mark].abs_diff(beside[mark]);
                // A row that only states a balance often repeats it as its amount.
                let is_repeated = change == balance[mark].unsigned_abs();
                let is_amount = amounts.iter().any(|amount| amount[mark].unsigned_abs() == change);
                change != 0 && is_amount && !is_repeated
            })
        })
    }

    /// Whether the row repeats the balance of the transaction before it.
    fn keeps_balance(&self, row: Row) -> bool {
        let Some(column) = self.balance else { return false };
        let is_same = |before: &Row| before.cell(column) == row.cell(column);
        row.is_nonzero(column) && self.sorted.transactions.last().is_some_and(is_same)
    }

    /// Whether the row holds the figures for a row of labels such as "Opening balance, Debits".
    fn is_below_labels(&self, row: Row) -> bool {
        let holds_labels =
            |above: &Row| above.number == row.number - 1 && !above.filled().any(is_amount);
        self.sorted.summaries.last().is_some_and(holds_labels)
            && self.date.is_some_and(|column| !is_date(row.cell(column)))
            && row.filled().all(is_amount)
    }
}
