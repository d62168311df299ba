//! Which columns hold the amount, its sign, the date and the id: as the user says, or as names and contents leave no doubt.

use anyhow::{Result, bail, ensure};

use super::Hints;
use super::layout::{Column, Layout, describe};
use super::money::{DecimalMark, Written};
use super::names::{Role, is_debit, mentions_sign};
use crate::model::error::quoted;

/// For a column flag: this file has no such column.
const NONE: &str = "none";

#[derive(Clone, Copy)]
pub enum Money {
    One(usize),
    DebitAndCredit(usize, usize),
}

impl Money {
    pub fn columns(self) -> Vec<usize> {
        match self {
            Self::One(column) => vec![column],
            Self::DebitAndCredit(debit, credit) => vec![debit, credit],
        }
    }
}

pub struct Columns {
    pub money: Money,
    pub sign: Option<usize>,
    pub date: Option<usize>,
    pub id: Option<usize>,
    pub key: Option<usize>,
    pub text: Option<usize>,
    pub currency: Option<usize>,
}

/// The columns whose names fit `role` best.
fn best_named<'a>(
    layout: &'a Layout,
    role: Role,
    is_fit: impl Fn(&Column) -> bool,
) -> Vec<&'a Column<'a>> {
    let named = || {
        layout
            .columns
            .iter()
            .filter(|column| column.role.is_some_and(|own| own.0 == role) && is_fit(column))
    };
    let best = named().filter_map(|column| Some(column.role?.1)).min();
    named().filter(|column| column.role.map(|own| own.1) == best).collect()
}

/// Whether `balance` changes from row to row by `amount`, in either direction of time.
fn is_running_balance(layout: &Layout, balance: usize, amount: usize) -> bool {
    [DecimalMark::Point, DecimalMark::Comma].into_iter().any(|mark| {
        let units = |cell: &str| {
            Written::of(cell)?
                .read(mark)?
                .0
                .units_at(8)
                .filter(|units| units.unsigned_abs() < 1 << 100)
        };
        let rows: Vec<_> = layout
            .body()
            .take(200)
            .filter_map(|row| units(row.cell(balance)).zip(units(row.cell(amount))))
            .collect();
        let follows = |later: usize| {
            rows.windows(2)
                .filter(|pair| (pair[1].0 - pair[0].0).abs() == pair[later].1.abs())
                .count()
        };
        let varies = rows.iter().any(|row| row.1.abs() != rows[0].1.abs());
        rows.len() > 2 && varies && 10 * follows(0).max(follows(1)) >= 9 * (rows.len() - 1)
    })
}

fn detect_money(layout: &Layout, hints: &Hints, taken: &[Option<usize>]) -> Result<Money> {
    let is_free = |column: &Column| !taken.contains(&Some(column.index));
    let may_be_money =
        |column: &Column| is_free(column) && (column.holds_amounts() || column.sample.is_empty());
    let [amounts, debits, credits] = [Role::Amount, Role::Debit, Role::Credit]
        .map(|role| best_named(layout, role, may_be_money));
    let is_clear = |column: &Column| column.role.is_some_and(|role| role.1 == 0);
    let is_filled = |cell: &str| cell.contains(|letter| ('1'..='9').contains(&letter));
    // Filled together, they are the accounts of a journal entry.
    let are_accounts = |debit: usize, credit: usize| {
        let rows = || layout.body().take(200);
        2 * rows().filter(|row| is_filled(row.cell(debit)) && is_filled(row.cell(credit))).count()
            > rows().count()
    };
    match (&amounts[..], &debits[..], &credits[..]) {
        ([_, ..], [debit], [credit])
            if debit.sample.len() + credit.sample.len() == 0
                || are_accounts(debit.index, credit.index) => {}
        (_, [debit], [credit]) => return Ok(Money::DebitAndCredit(debit.index, credit.index)),
        _ => {}
    }
    // Even if its cells are unreadable: the first of those is then the thing to report.
    if let [amount] =
        best_named(layout, Role::Amount, |column| is_free(column) && is_clear(column))[..]
    {
        return Ok(Money::One(amount.index));
    }
    let is_named_otherwise = |column: &Column| {
        column.role.is_some_and(|role| !matches!(role.0, Role::Amount | Role::Debit | Role::Credit))
    };
    let numeric =
        || layout.columns.iter().filter(|column| is_free(column) && column.holds_amounts());
    let mut candidates: Vec<&Column> =
        numeric().filter(|column| !is_named_otherwise(column)).collect();
    if let [first, second] = candidates[..] {
        candidates.retain(|column| {
            !is_running_balance(layout, column.index, first.index + second.index - column.index)
        });
    }
    let advice = format!(
        "name it with {}, or two with {} and {}",
        hints.flag("amount"),
        hints.flag("debit"),
        hints.flag("credit")
    );
    match candidates[..] {
        [only] => Ok(Money::One(only.index)),
        // A file without transactions.
        [] if amounts.len() == 1 => Ok(Money::One(amounts[0].index)),
        [] if numeric().count() == 0 => {
            bail!("no column holds amounts, among {}; {advice}", describe(layout.columns.iter()))
        }
        [] => bail!("no column is clearly the amount, among {}; {advice}", describe(numeric())),
        _ => bail!("the amount could be {}; {advice}", describe(candidates.into_iter())),
    }
}

/// Whether a class of amounts is written with minus signs, rather than holding a few reversals.
pub fn is_written_negative(negatives: impl Iterator<Item = bool>) -> bool {
    negatives.map(|is_negative| if is_negative { 1 } else { -1 }).sum::<i64>() > 0
}

/// A column of debit and credit words gives the sign, unless the amounts have their own.
fn detect_sign(layout: &Layout, amount: usize, hints: &Hints) -> Result<Option<usize>> {
    let mut found = None;
    let rows: Vec<_> = layout
        .body()
        .filter_map(|row| Some((row, Written::of(row.cell(amount))?.is_negative())))
        .take(300)
        .collect();
    for column in layout.columns.iter().filter(|column| {
        column.index != amount && column.role.is_none_or(|role| role.0 != Role::Other)
    }) {
        let cells: Vec<&str> = rows.iter().map(|(row, _)| row.cell(column.index)).collect();
        let debits: Vec<Option<bool>> = cells.iter().map(|cell| is_debit(cell)).collect();
        let is_named = column.role.is_some_and(|role| role.0 == Role::Sign);
        // A lone letter or dash may mean anything.
        let is_clear =
            cells.iter().zip(&debits).any(|(cell, debit)| cell.len() > 2 && debit.is_some())
                || (debits.contains(&Some(true)) && debits.contains(&Some(false)));
        let telling = cells
            .iter()
            .zip(&debits)
            .filter(|(cell, debit)| debit.is_some() || mentions_sign(cell))
            .count();
        if !(is_named || (is_clear && 2 * telling > cells.len())) {
            continue;
        }
        let signs = || debits.iter().zip(&rows).map(|(&debit, row)| (debit, row.1));
        let is_signed_elsewhere =
            signs().any(|(debit, is_negative)| debit.is_none() && is_negative);
        if is_signed_elsewhere
            || [true, false].into_iter().any(|class| {
                is_written_negative(signs().filter(|sign| sign.0 == Some(class)).map(|sign| sign.1))
            })
        {
            return Ok(None);
        }
        let flag = hints.flag("sign");
        if let Some(odd) = cells.iter().find(|cell| !cell.is_empty() && is_debit(cell).is_none()) {
            bail!(
                "{} seems to give the sign, but {} is neither debit nor credit; {flag} {NONE} ignores it",
                column.title(),
                quoted(odd)
            );
        }
        if let Some(other) = found.replace(column) {
            bail!(
                "the sign could be {}; name it with {flag}",
                describe([other, column].into_iter())
            );
        }
    }
    Ok(found.map(|column| column.index))
}

impl Columns {
    pub fn choose(layout: &Layout, hints: &Hints) -> Result<Self> {
        // `Some(None)` where the user has said that there is none.
        let stated = |wanted: &Option<String>, name: &str| {
            let find = |wanted: &str| {
                if wanted == NONE {
                    Ok(None)
                } else {
                    layout.find(wanted, &hints.flag(name)).map(Some)
                }
            };
            wanted.as_deref().map(find).transpose()
        };
        let first = |columns: Vec<&Column>| columns.first().map(|column| column.index);
        let (amount, debit, credit) = (
            stated(&hints.amount, "amount")?.flatten(),
            stated(&hints.debit, "debit")?.flatten(),
            stated(&hints.credit, "credit")?.flatten(),
        );
        let (sign, id, key) = (
            stated(&hints.sign, "sign")?,
            stated(&hints.id, "id")?,
            stated(&hints.key, "key")?.flatten(),
        );

        let is_free = |column: &Column| {
            ![amount, debit, credit, id.flatten(), key].contains(&Some(column.index))
        };
        let holds_day_counts = |column: &Column| {
            column
                .sample
                .first()
                .is_some_and(|cell| super::date::readings_in_date_column(cell) != [None; 3])
        };
        let date = stated(&hints.date, "date")?.unwrap_or_else(|| {
            let named = first(best_named(layout, Role::Date, |column| {
                is_free(column) && (column.holds_dates() || holds_day_counts(column))
            }));
            named.or_else(|| {
                layout.columns.iter().position(|column| {
                    is_free(column) && column.role.is_none() && column.holds_dates()
                })
            })
        });
        let money = match (amount, debit, credit) {
            (Some(amount), None, None) => Money::One(amount),
            (None, Some(debit), Some(credit)) if debit != credit => {
                Money::DebitAndCredit(debit, credit)
            }
            (None, None, None) => {
                detect_money(layout, hints, &[date, sign.flatten(), id.flatten(), key])?
            }
            _ => bail!(
                "give either {}, or both {} and {} as two columns",
                hints.flag("amount"),
                hints.flag("debit"),
                hints.flag("credit")
            ),
        };
        let sign = match money {
            Money::One(amount) => sign.map_or_else(|| detect_sign(layout, amount, hints), Ok)?,
            Money::DebitAndCredit(..) => {
                ensure!(
                    sign.flatten().is_none(),
                    "{} goes with one amount column, not with debit and credit",
                    hints.flag("sign")
                );
                None
            }
        };

        let is_unused = |column: &Column| {
            !column.sample.is_empty()
                && !money.columns().contains(&column.index)
                && ![date, sign].contains(&Some(column.index))
        };
        let id = id.unwrap_or_else(|| first(best_named(layout, Role::Id, is_unused)));
        let prose = layout.columns.iter().filter(|column| {
            is_unused(column)
                && Some(column.index) != id
                && !column.holds_amounts()
                && !column.holds_dates()
        });
        let wordiest = prose
            .max_by_key(|column| column.sample.iter().map(|cell| cell.len()).sum::<usize>())
            .map(|column| column.index);
        let text = first(best_named(layout, Role::Text, |column| {
            is_unused(column) && Some(column.index) != id
        }))
        .or(wordiest);
        Ok(Self {
            money,
            sign,
            date,
            id,
            key,
            text,
            currency: first(best_named(layout, Role::Currency, is_unused)),
        })
    }
}
