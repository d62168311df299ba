//! Why a match was chosen.

use std::fmt;

use crate::model::error::quoted;
use crate::model::text::counted;

/// How a match's transactions were found. "Open" ones are those that no confident match holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Pair,
    /// One against all open ones of a group.
    Whole,
    /// One against all open ones of a day, or of days in a row.
    Days,
    /// One against consecutive open ones.
    Run,
    /// The same, with one or two left out.
    Gapped,
    /// One against any of its sign.
    Subset,
    /// One against any of both signs.
    Netted,
    /// Any that nothing else explains.
    Leftover,
    /// Two of one list with opposite amounts.
    Cancelling,
    /// Two that would be a pair but for one thing. It competes with matches, but is never one.
    Near(Obstacle),
}

/// What keeps two transactions apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Days,
    Sign,
    Currency,
    Rounding,
    Digits,
    /// In thousandths of the larger amount.
    Discount(u8),
    Fee,
    Part,
    /// The later one is far larger.
    Excess,
}

/// What speaks against a match, although nearly all others agree in it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Objection {
    /// These texts of two columns that correspond.
    Differ([Box<str>; 2]),
    /// This text, where other matches have another one.
    Unusual(Box<str>),
    NamesAnother,
    Lag,
}

impl fmt::Display for Objection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Differ([a, b]) => write!(f, "{} differs from {}", quoted(a), quoted(b)),
            Self::Unusual(text) => write!(f, "hardly any other match has {}", quoted(text)),
            Self::NamesAnother => write!(f, "a number in its text names another row"),
            Self::Lag => write!(f, "hardly any other match has such dates"),
        }
    }
}

/// Why a match was chosen. It prints as a phrase for people.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// An estimate of how likely the match is to be true, from 0 to 1.
    pub probability: f64,
    pub(crate) shape: Shape,
    /// The numbers of transactions of each side.
    pub(crate) sizes: [u32; 2],
    /// The text that all parts have in one column.
    pub(crate) group: Option<Box<str>>,
    /// Whether the parts were looked for among those that share a term with the single one.
    pub(crate) is_among_linked: bool,
    /// The days from `b` to `a`.
    pub(crate) lag: Option<i32>,
    /// Rare words and numbers that both sides have.
    pub(crate) shared: Box<[Box<str>]>,
    pub(crate) objection: Option<Objection>,
    /// Whether all its transactions are of one list.
    pub(crate) is_within_a_list: bool,
}

impl Evidence {
    fn write_shape(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b] = self.sizes;
        let parts = a.max(b);
        let of = match &self.group {
            Some(text) => format!(" of {}", quoted(text)),
            None if self.is_among_linked => " with a like text".into(),
            None => String::new(),
        };
        match self.shape {
            Shape::Pair | Shape::Cancelling | Shape::Near(_) => write!(f, "one to one"),
            Shape::Whole => write!(f, "the sum of all {parts} open rows{of}"),
            Shape::Days => write!(f, "the sum of the {parts} open rows{of} over whole days"),
            Shape::Run => write!(f, "the sum of {parts} consecutive open rows{of}"),
            Shape::Gapped => write!(f, "the sum of {parts} nearly consecutive open rows{of}"),
            Shape::Subset | Shape::Netted => write!(f, "the sum of {parts} rows{of}"),
            Shape::Leftover => write!(f, "{a} and {b} rows that nothing else explains"),
        }
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_shape(f)?;
        match self.lag {
            Some(lag) if self.is_within_a_list && lag != 0 => write!(f, "; {} apart", days(lag))?,
            Some(lag) => write!(f, "; {}", lag_phrase(lag))?,
            None => {}
        }
        if let Some(objection) = &self.objection {
            write!(f, "; but {objection}")?;
        } else if !self.shared.is_empty() {
            let shared: Vec<String> = self.shared.iter().map(|text| quoted(text)).collect();
            write!(f, "; both say {}", shared.join(" and "))?;
        }
        Ok(())
    }
}

fn days(lag: i32) -> String {
    counted(lag.unsigned_abs() as usize, "day", "days")
}

/// `lag` is the days from `b` to `a`.
pub(super) fn lag_phrase(lag: i32) -> String {
    match lag {
        0 => "on the same day".into(),
        1.. => format!("a is {} after b", days(lag)),
        _ => format!("a is {} before b", days(lag)),
    }
}
