//! One movement of money, whatever file it came from.

use super::date::Date;
use crate::model::amount::Amount;

/// The transactions of each side.
pub(crate) type Lists<'a> = [&'a [Transaction]; 2];

/// One movement of money. Only its amount is required.
///
/// ```
/// use ssmp::reconcile::{Date, Transaction};
///
/// let invoice = Transaction::new("120.50".parse()?)
///     .with_date(Date::new(2024, 3, 5).unwrap())
///     .with_id("INV-17")
///     .with_keys(["North Ltd"]);
/// assert_eq!(invoice.id(), "INV-17");
/// assert_eq!(invoice.text(), "");
/// # Ok::<(), ssmp::Error>(())
/// ```
// Millions of these are held at once, so the texts are boxes, which are smaller than strings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transaction {
    amount: Amount,
    date: Option<Date>,
    id: Box<str>,
    text: Box<str>,
    details: Box<[Box<str>]>,
    currency: Box<str>,
    keys: Box<[Box<str>]>,
    row: Option<u32>,
}

impl Transaction {
    /// A transaction of which only the amount is known.
    pub fn new(amount: Amount) -> Self {
        Self {
            amount,
            date: None,
            id: Box::default(),
            text: Box::default(),
            details: Box::default(),
            currency: Box::default(),
            keys: Box::default(),
            row: None,
        }
    }

    /// Sets the [date](Self::date), from a `Date` or an `Option` of one.
    #[must_use]
    pub fn with_date(mut self, date: impl Into<Option<Date>>) -> Self {
        self.date = date.into();
        self
    }

    /// Sets the [id](Self::id).
    #[must_use]
    pub fn with_id(mut self, id: impl Into<String>) -> Self {
        self.id = id.into().into_boxed_str();
        self
    }

    /// Sets the [text](Self::text).
    #[must_use]
    pub fn with_text(mut self, text: impl Into<String>) -> Self {
        self.text = text.into().into_boxed_str();
        self
    }

    /// Sets the [details](Self::details).
    #[must_use]
    pub fn with_details(mut self, details: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.details = details.into_iter().map(|detail| detail.into().into_boxed_str()).collect();
        self
    }

    /// Sets the [currency](Self::currency).
    #[must_use]
    pub fn with_currency(mut self, currency: impl Into<String>) -> Self {
        self.currency = currency.into().into_boxed_str();
        self
    }

    /// Sets the [keys](Self::keys).
    #[must_use]
    pub fn with_keys(mut self, keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.keys = keys.into_iter().map(|key| key.into().into_boxed_str()).collect();
        self
    }

    /// Sets the [row](Self::row).
    #[must_use]
    pub fn with_row(mut self, row: u32) -> Self {
        self.row = Some(row);
        self
    }

    #[cfg(feature = "statement")]
    pub(crate) fn set_amount(&mut self, amount: Amount) {
        self.amount = amount;
    }

    /// What transactions are ordered by, where their places must not matter.
    pub(super) fn content(&self) -> impl Ord {
        (self.date, self.amount.units().unsigned_abs(), self.amount.units(), self.text(), self.id())
    }

    /// The amount, with its sign.
    pub fn amount(&self) -> Amount {
        self.amount
    }

    /// The day on which it was booked.
    pub fn date(&self) -> Option<Date> {
        self.date
    }

    /// What names it, such as an invoice number. Empty if unknown.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its description. Empty if unknown.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Further texts, such as a party, a reference or a batch id. Within one list, the same place
    /// holds the same kind of text, like a column; an unknown one is empty.
    pub fn details(&self) -> impl ExactSizeIterator<Item = &str> {
        self.details.iter().map(|detail| &**detail)
    }

    /// Its currency as written, such as `EUR` or `€`. Empty if unknown.
    pub fn currency(&self) -> &str {
        &self.currency
    }

    /// Values, such as a customer, on which all transactions of a match agree, whatever their case.
    /// All transactions of one reconciliation need the same number of them.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &str> {
        self.keys.iter().map(|key| &**key)
    }

    /// Where it stands in its file, from 1: the line of a text file, or the row of a sheet.
    pub fn row(&self) -> Option<u32> {
        self.row
    }
}

/// The indices of a `list` from its older end, each with its date, or else that of its neighbour.
pub(super) fn oldest_first(list: &[Transaction]) -> Vec<(usize, Option<Date>)> {
    let dates = list.iter().filter_map(Transaction::date);
    let contents = list.iter().map(Transaction::content);
    let order = dates.clone().cmp(dates.rev()).then_with(|| contents.clone().cmp(contents.rev()));
    let indices = (0..list.len()).map(|at| if order.is_gt() { list.len() - 1 - at } else { at });
    let mut date = indices.clone().find_map(|at| list[at].date);
    let dated = |at: usize| {
        date = list[at].date.or(date);
        (at, date)
    };
    indices.map(dated).collect()
}
