//! Two lists and a tolerance at one common scale.
//!
//! Invariant: the magnitudes, tolerance included, add up to less than 10^36 units. Any sum of
//! amounts, even a hundredfold, therefore fits an `i128`, and no solver checks for overflow.

use super::amount::Amount;
use super::error::Error;

const MAX_TOTAL: u128 = 10u128.pow(36);
/// Elements are numbered with 32 bits.
const MAX_ELEMENTS: usize = i32::MAX as usize;

/// A problem: two lists of amounts and the tolerance within which two sums agree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(crate) a: Vec<i128>,
    pub(crate) b: Vec<i128>,
    pub(crate) epsilon: i128,
    pub(crate) scale: u32,
}

impl Instance {
    /// Brings all amounts to one scale.
    ///
    /// # Errors
    /// If `epsilon` is negative, or the total of all magnitudes needs more than 36 digits.
    pub fn new(a: &[Amount], b: &[Amount], epsilon: Amount) -> Result<Self, Error> {
        if epsilon.units() < 0 {
            return Err(Error::Input(format!(
                "epsilon is {epsilon}, but a tolerance cannot be negative"
            )));
        }
        if a.len() + b.len() > MAX_ELEMENTS {
            return Err(Error::Input(format!("more than {MAX_ELEMENTS} amounts")));
        }
        let scale = a.iter().chain(b).map(|amount| amount.scale()).fold(epsilon.scale(), u32::max);
        let mut total = 0u128;
        let mut convert = |amount: &Amount| {
            let units = amount.units_at(scale)?;
            total = total.checked_add(units.unsigned_abs()).filter(|&total| total < MAX_TOTAL)?;
            Some(units)
        };
        let mut convert_list = |name: &str, list: &[Amount]| -> Result<Vec<i128>, Error> {
            let indexed = list.iter().enumerate();
            indexed
                .map(|(i, x)| convert(x).ok_or_else(|| too_wide(scale).at(format!("{name}[{i}]"))))
                .collect()
        };
        let (a, b) = (convert_list("a", a)?, convert_list("b", b)?);
        let epsilon = convert(&epsilon).ok_or_else(|| too_wide(scale).at("epsilon"))?;
        Ok(Self { a, b, epsilon, scale })
    }

    /// The first list.
    pub fn a(&self) -> impl ExactSizeIterator<Item = Amount> + '_ {
        self.a.iter().map(|&units| self.amount(units))
    }

    /// The second list.
    pub fn b(&self) -> impl ExactSizeIterator<Item = Amount> + '_ {
        self.b.iter().map(|&units| self.amount(units))
    }

    /// The tolerance.
    pub fn epsilon(&self) -> Amount {
        self.amount(self.epsilon)
    }

    pub(crate) fn amount(&self, units: i128) -> Amount {
        Amount::new(units, self.scale)
    }
}

fn too_wide(scale: u32) -> Error {
    Error::Input(match scale {
        0 => "the amounts add up to more than 36 digits; use a larger unit".into(),
        _ => format!(
            "at the {scale} decimal places of the finest amount, the amounts add up to more than 36 digits; \
             round them with --decimals"
        ),
    })
}
