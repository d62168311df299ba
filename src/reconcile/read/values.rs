//! The transactions' amounts and dates. Formats are decided for a whole column, never for one cell.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};

use super::Hints;
use super::columns::{Columns, Money, is_written_negative};
use super::date::{DateOrder, ORDERS, readings_in_date_column};
use super::grid::Row;
use super::layout::Layout;
use super::money::{DecimalMark, Written};
use super::names::is_debit;
use crate::model::amount::Amount;
use crate::model::error::quoted;
use crate::model::text::counted;

pub struct Values<'a> {
    pub layout: &'a Layout<'a>,
    pub rows: &'a [Row<'a>],
    pub hints: &'a Hints,
    /// How the columns were read, and what the user should check.
    pub reading: Vec<String>,
    pub warnings: Vec<String>,
}

fn negated(amount: Amount) -> Amount {
    Amount::new(-amount.units(), amount.scale())
}

impl Values<'_> {
    fn place(&self, row: Row, column: usize) -> String {
        format!("row {}, {}: {}", row.number, self.title(column), quoted(row.cell(column)))
    }

    fn title(&self, column: usize) -> String {
        self.layout.columns[column].title()
    }

    fn decimal_mark(&self, money: &[usize]) -> Result<DecimalMark> {
        if let Some(mark) = self.hints.decimal_mark {
            return Ok(mark);
        }
        let mut doubtful = None;
        for (&row, &column) in
            self.rows.iter().flat_map(|row| money.iter().map(move |column| (row, column)))
        {
            let Some(written) = Written::of(row.cell(column)).filter(|_| !row.is_typed(column))
            else {
                continue;
            };
            match (written.read(DecimalMark::Point), written.read(DecimalMark::Comma)) {
                (Some(_), None) => return Ok(DecimalMark::Point),
                (None, Some(_)) => return Ok(DecimalMark::Comma),
                (Some(point), Some(comma)) if point != comma => {
                    doubtful = doubtful.or(Some((row, column, point.0, comma.0)))
                }
                _ => {}
            }
        }
        let Some((row, column, point, comma)) = doubtful else { return Ok(DecimalMark::Point) };
        let flag = self.hints.flag("decimal-mark");
        bail!(
            "{} is {point} with {flag} point, or {comma} with {flag} comma, and no other cell settles it",
            self.place(row, column)
        )
    }

    /// Blank cells are zero.
    fn column_amounts(
        &mut self,
        column: usize,
        mark: DecimalMark,
        currencies: &mut BTreeSet<String>,
    ) -> Result<Vec<Amount>> {
        let (mut amounts, mut noisy, mut currency) = (Vec::with_capacity(self.rows.len()), 0, "");
        for &row in self.rows {
            let Some(written) = Written::of(row.cell(column)) else {
                amounts.push(Amount::ZERO);
                continue;
            };
            let (amount, was_noisy) = written
                .read(if row.is_typed(column) { DecimalMark::Point } else { mark })
                .with_context(|| {
                    let mark = if mark == DecimalMark::Point { "point" } else { "comma" };
                    format!(
                        "{} does not fit the column's decimal {mark}; mend it, or set {}",
                        self.place(row, column),
                        self.hints.flag("decimal-mark")
                    )
                })?;
            if std::mem::replace(&mut currency, written.currency) != written.currency
                && !currency.is_empty()
            {
                currencies.insert(currency.into());
            }
            noisy += usize::from(was_noisy);
            amounts.push(amount);
        }
        self.reading.extend(
            (noisy > 0).then(|| {
                format!("float noise rounded away in {}", counted(noisy, "cell", "cells"))
            }),
        );
        Ok(amounts)
    }

    pub fn amounts(&mut self, columns: &Columns) -> Result<Vec<Amount>> {
        let (mark, mut currencies) =
            (self.decimal_mark(&columns.money.columns())?, BTreeSet::new());
        let with_mark = if mark == DecimalMark::Comma { ", with a decimal comma" } else { "" };
        let mut amounts = match columns.money {
            Money::One(column) => {
                self.reading.push(format!("amount: {}{with_mark}", self.title(column)));
                self.column_amounts(column, mark, &mut currencies)?
            }
            Money::DebitAndCredit(debit, credit) => {
                self.reading.push(format!(
                    "amount: credit in {} less debit in {}{with_mark}",
                    self.title(credit),
                    self.title(debit)
                ));
                let [debits, credits] = [debit, credit].map(|column| {
                    self.column_amounts(column, mark, &mut currencies)
                        .map(|own| self.unsigned(column, own))
                });
                let net = |((debit, credit), row): ((Amount, Amount), &Row)| {
                    let scale = debit.scale().max(credit.scale());
                    let units = credit
                        .units_at(scale)
                        .zip(debit.units_at(scale))
                        .and_then(|(credit, debit)| credit.checked_sub(debit));
                    units.map(|units| Amount::new(units, scale)).with_context(|| {
                        format!("row {}: the amounts have too many digits", row.number)
                    })
                };
                debits?.into_iter().zip(credits?).zip(self.rows).map(net).collect::<Result<_>>()?
            }
        };
        match (columns.sign, columns.money) {
            (Some(column), _) => self.apply_signs(column, &mut amounts)?,
            (None, Money::One(column)) => self.apply_lone_credit_marks(column, &mut amounts),
            (None, Money::DebitAndCredit(..)) => {}
        }
        match (self.rows, &amounts[..]) {
            ([], _) => self.warnings.push("it holds no transactions".into()),
            ([row], [amount]) if row.width == 1 && row.cell(0).matches([',', ' ']).count() > 1 => {
                self.warnings.push(format!(
                    "its one line is read as the one amount {amount}; a list has one amount a line"
                ));
            }
            _ => {}
        }
        let in_column: BTreeSet<&str> = columns
            .currency
            .iter()
            .flat_map(|&column| self.rows.iter().map(move |row| row.cell(column)))
            .collect();
        for currencies in [currencies.iter().map(String::as_str).collect(), in_column] {
            let named: Vec<_> = currencies
                .into_iter()
                .filter(|name| !name.is_empty())
                .take(8)
                .map(quoted)
                .collect();
            self.warnings.extend((named.len() > 1).then(|| {
                format!(
                    "it mixes the currencies {}, which are compared as plain numbers",
                    named.join(", ")
                )
            }));
        }
        Ok(amounts)
    }

    /// Some exports write every debit, or every credit, with a minus. Elsewhere a minus is a reversal.
    fn unsigned(&mut self, column: usize, amounts: Vec<Amount>) -> Vec<Amount> {
        if !is_written_negative(
            amounts.iter().filter(|amount| amount.units() != 0).map(|amount| amount.units() < 0),
        ) {
            return amounts;
        }
        self.reading.push(format!("{} is written with minus signs", self.title(column)));
        amounts.into_iter().map(negated).collect()
    }

    fn apply_signs(&mut self, column: usize, amounts: &mut [Amount]) -> Result<()> {
        self.reading.push(format!("sign: {}", self.title(column)));
        let read = |&row: &Row| {
            is_debit(row.cell(column)).with_context(|| {
                format!("{} says neither debit nor credit", self.place(row, column))
            })
        };
        let debits = self.rows.iter().map(read).collect::<Result<Vec<bool>>>()?;
        for class in [true, false] {
            let negatives = amounts
                .iter()
                .zip(&debits)
                .filter(|entry| *entry.1 == class)
                .map(|entry| entry.0.units() < 0);
            if is_written_negative(negatives) != class {
                amounts
                    .iter_mut()
                    .zip(&debits)
                    .filter(|entry| *entry.1 == class)
                    .for_each(|(amount, _)| *amount = negated(*amount));
            }
        }
        Ok(())
    }

    /// Card statements mark their credits with CR, and their debits with nothing.
    fn apply_lone_credit_marks(&mut self, column: usize, amounts: &mut [Amount]) {
        let is_marked =
            |row: &Row| Written::of(row.cell(column)).is_some_and(|written| written.says_credit);
        if amounts.iter().all(|amount| amount.units() >= 0)
            && self.rows.iter().any(is_marked)
            && !self.rows.iter().all(is_marked)
        {
            self.warnings.push(format!(
                "{} marks only its credits, so the other amounts are taken as debits",
                self.title(column)
            ));
            amounts
                .iter_mut()
                .zip(self.rows)
                .filter(|entry| !is_marked(entry.1))
                .for_each(|(amount, _)| *amount = negated(*amount));
        }
    }

    /// Where the order is in doubt and no window depends on it, dates are left out, with a warning.
    pub fn days(&mut self, column: Option<usize>) -> Result<Vec<Option<i32>>> {
        let (none, required) = (vec![None; self.rows.len()], self.hints.needs_dates);
        let Some(column) = column else {
            return if required && !self.rows.is_empty() {
                bail!(
                    "--days needs dates, but no column holds any; name it with {}",
                    self.hints.flag("date")
                )
            } else {
                Ok(none)
            };
        };
        let (mut orders, flag) = (
            self.hints.date_order.map_or(ORDERS.to_vec(), |order| vec![order]),
            self.hints.flag("date-order"),
        );
        let (mut readings, mut undated) = (Vec::with_capacity(self.rows.len()), Vec::new());
        for &row in self.rows {
            let own = readings_in_date_column(row.cell(column));
            if row.cell(column).is_empty() && !required {
                undated.push(row.number);
            } else if own == [None; 3] {
                bail!(
                    "{} is not a date{}",
                    self.place(row, column),
                    if required {
                        String::new()
                    } else {
                        format!("; {} none ignores dates", self.hints.flag("date"))
                    }
                );
            } else if orders.iter().all(|&order| own[order as usize].is_none()) {
                bail!(
                    "{} does not have day, month and year in the column's order; mend it, or set {flag}",
                    self.place(row, column)
                );
            } else {
                orders.retain(|&order| own[order as usize].is_some());
            }
            readings.push(own);
        }
        self.warnings.extend(undated.first().map(|first| {
            format!(
                "no date in {}, from row {first} on",
                counted(undated.len(), "transaction", "transactions")
            )
        }));
        // By custom, dates with dots start with the day, and short ones with slashes do not start with the year.
        let all_hold = |mark: char| {
            self.rows
                .iter()
                .all(|row| row.cell(column).is_empty() || row.cell(column).contains(mark))
        };
        if orders.contains(&DateOrder::Dmy) && all_hold('.') {
            orders.truncate(1);
        } else if orders.len() > 1 && all_hold('/') {
            orders.retain(|&order| order != DateOrder::Ymd);
        }
        let differs = |own: &[Option<i32>; 3]| {
            orders.iter().any(|&order| own[order as usize] != own[orders[0] as usize])
        };
        if let Some(index) = readings.iter().position(differs) {
            let option = |&order: &DateOrder| {
                Some(format!(
                    "{} with {flag} {}",
                    super::date::show(readings[index][order as usize]?),
                    format!("{order:?}").to_lowercase()
                ))
            };
            let doubt = format!(
                "{} is {}",
                self.place(self.rows[index], column),
                orders.iter().filter_map(option).collect::<Vec<_>>().join(", or ")
            );
            if required {
                bail!(doubt);
            }
            self.warnings.push(format!("dates are not used: {doubt}"));
            return Ok(none);
        }
        let order = if readings.iter().any(|own| own[0] != own[1]) {
            [", day first", ", month first", ", year first"][orders[0] as usize]
        } else {
            ""
        };
        self.reading.push(format!("date: {}{order}", self.title(column)));
        Ok(readings.into_iter().map(|own| own[orders[0] as usize]).collect())
    }
}
