//! The paper's program in CPLEX LP format, with exact decimals.

use std::io::{self, Write};

use super::program::{Program, Relation};
use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::Instance;

/// About 2 GB of text.
const MAX_VARIABLES: usize = 10_000_000;
/// Readers limit the length of a line, some to 255 characters.
const TERMS_PER_LINE: usize = 4;

pub struct LpFile<'a> {
    instance: &'a Instance,
    program: Program,
}

impl<'a> LpFile<'a> {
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

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let variables = 0..self.program.variables();
        writeln!(
            out,
            "\\ Subset sum matching. w_i_k: a[i] is in match k. v_j_k: b[j] is in match k. m_k: match k exists."
        )?;
        write!(out, "Maximize\n score:")?;
        self.write_sum(out, variables.clone().map(|variable| (variable, Amount::from(1))))?;
        writeln!(out, "\nSubject To")?;
        for (index, row) in self.program.rows().enumerate() {
            let number = |units: i128| {
                if row.in_units { self.instance.amount(units) } else { Amount::new(units, 0) }
            };
            write!(out, " c{index}:")?;
            self.write_sum(
                out,
                row.terms.iter().map(|&(variable, units)| (variable, number(units))),
            )?;
            writeln!(
                out,
                " {} {}",
                if row.relation == Relation::AtMost { "<=" } else { ">=" },
                number(row.limit)
            )?;
        }
        writeln!(out, "Binary")?;
        variables
            .into_iter()
            .try_for_each(|variable| writeln!(out, " {}", self.program.name(variable)))?;
        writeln!(out, "End")
    }

    fn write_sum(
        &self,
        out: &mut dyn Write,
        terms: impl Iterator<Item = (usize, Amount)>,
    ) -> io::Result<()> {
        for (index, (variable, factor)) in terms.enumerate() {
            let wrap = if index > 0 && index % TERMS_PER_LINE == 0 { "\n " } else { "" };
            let (sign, size) = (
                if factor.units() < 0 { '-' } else { '+' },
                Amount::new(factor.units().abs(), factor.scale()),
            );
            write!(out, "{wrap} {sign} {size} {}", self.program.name(variable))?;
        }
        Ok(())
    }
}
