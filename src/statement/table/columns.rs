//! Which column holds what: as the user says, or as names and contents leave no doubt.

use super::balance::search::Sample;
use super::labels::is_pending;
use super::layout::{Column, Layout};
use super::money::Money;
use super::names::{self, Conversion, Role};
use super::selection::Selection;
use super::{amount_column, sign_column};
use crate::statement::date::Readings;
use crate::statement::error::{Cause, ReadError, Result};
use crate::statement::hints::{ColumnHint, Field, Hints};
use crate::statement::words::plain_words;

/// Each is an index from 0.
pub struct Columns {
    pub money: Money,
    pub sign: Option<usize>,
    /// Why no column is the sign although one seems to be. It stands unless a balance settles it.
    pub unclear_sign: Option<ReadError>,
    pub balance: Option<usize>,
    pub date: Option<usize>,
    pub id: Option<usize>,
    /// `None` for a key that this file lacks.
    pub keys: Vec<Option<usize>>,
    pub text: Option<usize>,
    pub currency: Option<usize>,
}

/// A hint, looked up in the table.
#[derive(Clone, Copy)]
enum Stated {
    Nothing,
    Absent,
    Column(usize),
}

impl Stated {
    fn look_up(layout: &Layout, field: Field, hint: Option<&ColumnHint>) -> Result<Self> {
        Ok(match hint {
            None => Self::Nothing,
            Some(ColumnHint::Absent) => Self::Absent,
            Some(ColumnHint::Named(name)) => Self::Column(layout.find(field, name)?),
        })
    }

    fn column(self) -> Option<usize> {
        match self {
            Self::Column(column) => Some(column),
            Self::Nothing | Self::Absent => None,
        }
    }

    fn or_detect(self, detect: impl FnOnce() -> Option<usize>) -> Option<usize> {
        match self {
            Self::Nothing => detect(),
            stated => stated.column(),
        }
    }
}

impl Columns {
    pub fn choose(layout: &Layout, hints: &Hints, selection: &Selection) -> Result<Self> {
        let look_up = |field, hint| Stated::look_up(layout, field, hint);
        let amount = look_up(Field::Amount, hints.amount.as_ref())?.column();
        let debit = look_up(Field::Debit, hints.debit.as_ref())?.column();
        let credit = look_up(Field::Credit, hints.credit.as_ref())?.column();
        let sign = look_up(Field::Sign, hints.sign.as_ref())?;
        let id = look_up(Field::Id, hints.id.as_ref())?;
        let mut keys = Vec::new();
        for hint in &hints.keys {
            keys.push(look_up(Field::Key, Some(hint))?.column());
        }
        let date = look_up(Field::Date, hints.date.as_ref())?;

        let balance = look_up(Field::Balance, hints.balance.as_ref())?.column();

        let mut taken = vec![amount, debit, credit, id.column(), balance];
        taken.extend(&keys);
        let date = date.or_detect(|| detect_date(layout, &taken));
        taken.extend([date, sign.column()]);
        let sample = Sample::new(layout);
        let money = match (amount, debit, credit) {
            (Some(amount), None, None) => Money::Amount(amount),
            (None, Some(debit), Some(credit)) if debit != credit => {
                Money::DebitAndCredit { debit, credit }
            }
            (None, None, None) => amount_column::detect(layout, &sample, &taken)?,
            _ => return Err(Cause::AmountHintsConflict.into()),
        };
        let balance = balance.or_else(|| sample.balance_of(money));
        let detected_sign = match (money, sign) {
            (Money::Amount(amount), Stated::Nothing) => {
                sign_column::detect(layout, amount, hints, selection)
            }
            (Money::DebitAndCredit { .. }, Stated::Column(_)) => {
                return Err(Cause::SignWithDebitAndCredit.into());
            }
            _ => Ok(sign.column()),
        };
        let unclear_sign = detected_sign.clone().err();
        let sign = detected_sign.unwrap_or(None);

        // A key may be the id or the text as well.
        let is_unused = |column: &Column| {
            money.columns().all(|index| index != column.index)
                && ![date, sign].contains(&Some(column.index))
        };
        let is_left = |column: &Column| !column.sample.is_empty() && is_unused(column);
        let id = id.or_detect(|| first_named(layout, Role::Id, is_left));
        let text = detect_text(layout, |column| is_left(column) && Some(column.index) != id);
        // A sample holds no bare signs such as €.
        let fits = |column: &Column| may_give_currency(layout, money, column);
        let is_its_own = |own: &Column| {
            is_unused(own)
                && money.columns().any(|amount| share_a_word(own, &layout.columns[amount]))
        };
        let currency = first_named(layout, Role::Currency, is_its_own)
            .or_else(|| first_named(layout, Role::Currency, |own| is_left(own) && fits(own)))
            .or_else(|| first_named(layout, Role::Currency, |own| is_unused(own) && fits(own)));
        Ok(Self { money, sign, unclear_sign, balance, date, id, keys, text, currency })
    }
}

/// As "Document amount" and "Document currency" do.
fn share_a_word(one: &Column, other: &Column) -> bool {
    let [own, others] = [one, other].map(|column| plain_words(column.name));
    let mut telling = own
        .split_whitespace()
        .filter(|word| names::meaning(word).is_none_or(|it| it.role == Role::Id));
    telling.any(|word| others.split_whitespace().any(|other| other == word))
}

/// Beside an original and a booked amount, a column of `currencies` belongs to only one of them.
fn may_give_currency(layout: &Layout, money: Money, currencies: &Column) -> bool {
    let Money::Amount(amount) = money else { return !currencies.is_original() };
    let amount = &layout.columns[amount];
    let [own, of_currencies] = [amount, currencies].map(|column| names::conversion(column.name));
    let is_rival = |other: &&Column| other.role() == Some(Role::Amount) && other.holds_amounts();
    let mut rivals =
        layout.columns.iter().filter(is_rival).filter(|other| other.index != amount.index);
    match (own, of_currencies) {
        (Some(own), Some(other)) => own == other,
        (None, Some(other)) => {
            other == Conversion::Booked
                && rivals.all(|rival| names::conversion(rival.name) != Some(other))
        }
        (Some(_), None) => rivals.all(|rival| names::conversion(rival.name).is_some()),
        (None, None) => true,
    }
}

fn first_named(layout: &Layout, role: Role, eligible: impl Fn(&Column) -> bool) -> Option<usize> {
    layout.best_named(role, eligible).first().map(|column| column.index)
}

/// By its name, or else by its content. A spreadsheet's counts of days look like any other
/// numbers, so those need the name.
fn detect_date(layout: &Layout, taken: &[Option<usize>]) -> Option<usize> {
    // A date that only a row of totals has, such as a settlement's, is not that of the rows.
    let fullest = layout.columns.iter().filter(|column| column.holds_dates());
    let most_dates = fullest.map(|column| column.sample.len()).max().unwrap_or(0);
    let is_free = |column: &Column| {
        !taken.contains(&Some(column.index)) && 2 * column.sample.len() >= most_dates
    };
    let is_date = |cell: &&str| Readings::in_date_column(cell).is_date() || is_pending(cell);
    let may_be_dates = |column: &Column| is_free(column) && column.sample.iter().any(is_date);
    let are_dates =
        |column: &Column| column.holds_dates() || column.sample.first().is_some_and(is_date);
    let is_unnamed_dates =
        |column: &Column| is_free(column) && column.meaning.is_none() && column.holds_dates();
    first_named(layout, Role::Date, |column| is_free(column) && are_dates(column))
        .or_else(|| first_named(layout, Role::Date, may_be_dates))
        .or_else(|| layout.columns.iter().position(is_unnamed_dates))
}

/// By its name, or else the column with the most prose.
fn detect_text(layout: &Layout, eligible: impl Fn(&Column) -> bool) -> Option<usize> {
    let is_prose =
        |column: &&Column| eligible(column) && !column.holds_amounts() && !column.holds_dates();
    let length = |column: &&Column| column.sample.iter().map(|cell| cell.len()).sum::<usize>();
    let wordiest = || layout.columns.iter().filter(is_prose).max_by_key(length);
    first_named(layout, Role::Text, &eligible).or_else(|| wordiest().map(|column| column.index))
}
