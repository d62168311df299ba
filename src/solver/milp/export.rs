//! The paper's program in CPLEX LP format, with exact decimals.

use std::io::{self, Write};
use std::mem::discriminant;

use super::program::{Measure, Program, Relation, Row};
use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::Instance;

/// About 2 GB of text.
const MAX_VARIABLES: usize = 10_000_000;
/// Readers limit the length of a line, some to 255 characters.
const TERMS_PER_LINE: usize = 4;
const LEGEND: &str = "Subset sum matching. w_i_k: a[i] is in match k. \
                      v_j_k: b[j] is in match k. m_k: match k exists.";

/// HiGHS's `large_matrix_value` and `small_matrix_value`, as powers of ten.
const TOO_LARGE: i32 = 15;
const TOO_SMALL: i32 = -9;
/// A double keeps so many decimal digits for certain.
const DOUBLE_DIGITS: usize = f64::DIGITS as usize;

/// An amount that LP readers, which work in doubles, will not take as it is written.
#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("{0} is too large for LP readers: HiGHS refuses amounts from 1e{TOO_LARGE} up")]
    Large(Amount),
    #[error("{0} is too small for LP readers: HiGHS drops amounts up to 1e{TOO_SMALL}")]
    Small(Amount),
    #[error("{0} has more than {DOUBLE_DIGITS} digits, which LP readers may round")]
    Fine(Amount),
}

impl Unreadable {
    fn of(amount: Amount) -> Option<Self> {
        let digits = amount.units().unsigned_abs().to_string();
        let significant = digits.trim_end_matches('0');
        let power = digits.len() as i32 - 1 - amount.scale() as i32;
        if significant.is_empty() {
            None
        } else if power >= TOO_LARGE {
            Some(Self::Large(amount))
        } else if power < TOO_SMALL || (power == TOO_SMALL && significant == "1") {
            Some(Self::Small(amount))
        } else {
            (significant.len() > DOUBLE_DIGITS).then_some(Self::Fine(amount))
        }
    }
}

/// The program for an instance, ready to be written.
pub struct LpFile<'a> {
    instance: &'a Instance,
    program: Program,
}

impl<'a> LpFile<'a> {
    /// Refuses a program that has no variables, or too many.
    pub fn new(instance: &'a Instance) -> Result<Self, Error> {
        let program = Program::new(instance);
        match program.variables() {
            0 => Err(Error::Input("a list is empty, so the program has no variables".into())),
            count if count > MAX_VARIABLES => Err(Error::Input(format!(
                "the program has {count} variables; at most {MAX_VARIABLES} are exported"
            ))),
            _ => Ok(Self { instance, program }),
        }
    }

    /// The first amount of each kind.
    pub fn unreadable_amounts(&self) -> Vec<Unreadable> {
        let mut firsts: Vec<Unreadable> = Vec::new();
        let amounts = self.instance.a().chain(self.instance.b());
        for found in amounts.chain([self.instance.weight()]).filter_map(Unreadable::of) {
            if firsts.iter().all(|first| discriminant(first) != discriminant(&found)) {
                firsts.push(found);
            }
        }
        firsts
    }

    /// Writes the whole file, one row at a time.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let variables = 0..self.program.variables();
        writeln!(out, "\\ {LEGEND}")?;
        write!(out, "Maximize\n score:")?;
        let factor = |variable| {
            if self.program.is_of_slot(variable) { self.instance.weight() } else { 1.into() }
        };
        self.write_sum(out, variables.clone().map(|variable| (variable, factor(variable))))?;
        writeln!(out, "\nSubject To")?;
        for (index, row) in self.program.rows().enumerate() {
            self.write_row(out, index, &row)?;
        }
        writeln!(out, "Binary")?;
        for variable in variables {
            writeln!(out, " {}", self.program.name(variable))?;
        }
        writeln!(out, "End")
    }

    fn write_row(&self, out: &mut dyn Write, index: usize, row: &Row) -> io::Result<()> {
        let decimal = |number: i128| match row.measure {
            Measure::Amounts => self.instance.amount(number),
            Measure::Counts => Amount::new(number, 0),
        };
        let relation = match row.relation {
            Relation::AtMost => "<=",
            Relation::AtLeast => ">=",
        };
        write!(out, " c{index}:")?;
        self.write_sum(out, row.terms.iter().map(|term| (term.variable, decimal(term.factor))))?;
        writeln!(out, " {relation} {}", decimal(row.limit))
    }

    fn write_sum(
        &self,
        out: &mut dyn Write,
        terms: impl Iterator<Item = (usize, Amount)>,
    ) -> io::Result<()> {
        for (index, (variable, factor)) in terms.enumerate() {
            let is_line_full = index > 0 && index % TERMS_PER_LINE == 0;
            let wrap = if is_line_full { "\n " } else { "" };
            let sign = if factor.units() < 0 { '-' } else { '+' };
            let size = Amount::new(factor.units().abs(), factor.scale());
            write!(out, "{wrap} {sign} {size} {}", self.program.name(variable))?;
        }
        Ok(())
    }
}
