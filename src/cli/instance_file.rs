//! The instance of `solve`, `verify` and `export`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;

use super::console::{input_name, read_input_bytes};
use super::reading::MarkName;
use crate::harness::instances::{LayoutError, MAX_BYTES, Reading};
use crate::model::amount::{Amount, AmountError};
use crate::model::error::quoted;
use crate::model::instance::{Instance, InstanceError, Place};
use crate::model::json::Described;
use crate::model::side::Side;
use crate::statement::error::Cause;

#[derive(Args)]
pub struct InstanceFile {
    /// A file such as {"a": [5.4, -2], "b": [1.1, 4.3], "epsilon": 0.1}, or - for standard input.
    /// JSON lines, two columns, two lists in one file or in two, and the layouts of the OR-Library
    /// and of Pisinger are read too, gzipped or not
    #[arg(value_name = "INSTANCE", required = true, num_args = 1..=2)]
    pub paths: Vec<PathBuf>,
    /// Which of a file's instances: its name, or its number from 1
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
    /// A table's columns for a and b: headers, or numbers from 1
    #[arg(long, value_name = "A,B", value_parser = two_names)]
    columns: Option<[String; 2]>,
    /// Settles an amount such as 1,234 in a table or a list
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<MarkName>,
    /// The tolerance, in place of the file's
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    epsilon: Option<Amount>,
    /// The score is the matched elements plus W times the matches [default: the file's, or 1]
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    #[arg(value_parser = Instance::parse_weight)]
    weight: Option<Amount>,
    /// Round the amounts to this many decimal places first
    #[arg(long, value_name = "N")]
    decimals: Option<u32>,
}

fn two_names(text: &str) -> Result<[String; 2], &'static str> {
    let (a, b) = text.split_once(',').ok_or("expected two columns, such as paid,billed")?;
    Ok([a, b].map(|name| name.trim().to_owned()))
}

impl InstanceFile {
    pub fn read(&self) -> Result<Instance> {
        let reading = Reading {
            epsilon: self.epsilon,
            weight: self.weight,
            decimals: self.decimals,
            columns: self.columns.clone(),
            decimal_mark: self.decimal_mark.map(Into::into),
        };
        let bytes = |path: &Path| read_input_bytes(path, MAX_BYTES);
        let first = &self.paths[0];
        let all = if let [a, b] = &self.paths[..] {
            let list = |path: &Path, side| {
                reading.list_in(bytes(path)?, side).map_err(|error| explain(&error, path))
            };
            reading.describe([list(a, Side::A)?, list(b, Side::B)?], None).map(|own| vec![own])
        } else {
            reading.all_in(bytes(first)?)
        };
        self.pick(all.map_err(|error| explain(&error, first))?).with_context(|| input_name(first))
    }

    fn pick(&self, mut all: Vec<Described>) -> Result<Instance> {
        let count = all.len();
        let place = match &self.instance {
            None if count == 1 => 0,
            None => {
                bail!("it holds {count} instances; pick one with --instance, as in --instance 1")
            }
            Some(wanted) => {
                let named = all.iter().position(|own| own.name.as_ref() == Some(wanted));
                let numbered = wanted.parse().ok().filter(|number| (1..=count).contains(number));
                named.or(numbered.map(|number| number - 1)).with_context(|| {
                    format!("it has no instance {}, among {count}", quoted(wanted))
                })?
            }
        };
        Ok(all.swap_remove(place).instance)
    }
}

fn explain(error: &LayoutError, path: &Path) -> anyhow::Error {
    let advice = match error {
        LayoutError::Instance(cause) | LayoutError::InOneOfSeveral { cause, .. } => match cause {
            InstanceError::TooWide { scale: 1.., .. } => " with --decimals",
            InstanceError::Amount {
                place: Place::Element(..),
                cause: AmountError::TooManyDigits(_),
            } => ", for example with --decimals 12",
            _ => "",
        },
        LayoutError::OneList => "; add the other's file, or for one total use `ssmp find`",
        LayoutError::UnclearList => ", or add --decimal-mark point to part them, or comma not to",
        LayoutError::UnclearColumns { .. } | LayoutError::Numbering => "; name two with --columns",
        LayoutError::Table(error) if matches!(*error.cause, Cause::UnclearDecimalMark { .. }) => {
            "; settle it with --decimal-mark"
        }
        _ => "",
    };
    anyhow!("{}: {error}{advice}", input_name(path))
}
