//! The flags that say how to read the files of `reconcile`: each for both files, and as `--a-...` and `--b-...` for one.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, value_parser};

use crate::reconcile::read::Hints;
use crate::reconcile::read::date::DateOrder;
use crate::reconcile::read::delimited::NO_SEPARATOR;
use crate::reconcile::read::money::DecimalMark;

const HEADING: &str = "Reading (a COLUMN is a header or a number from 1; --a-amount, --b-date and so on hold for one file)";

pub struct FileHints([Hints; 2]);

fn separator(text: &str) -> Result<u8, &'static str> {
    match (text, text.as_bytes()) {
        ("tab" | "\\t", _) => Ok(b'\t'),
        ("none", _) => Ok(NO_SEPARATOR),
        (_, &[byte]) if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err("expected one ASCII character, tab or none"),
    }
}

fn flags() -> [Arg; 11] {
    let flag = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value).help(help)
    };
    [
        flag("key", "COLUMN", "Match only rows with the same value here, such as a customer"),
        flag("amount", "COLUMN", "The amount"),
        flag("debit", "COLUMN", "With --credit: money out"),
        flag("credit", "COLUMN", "With --debit: money in"),
        flag(
            "sign",
            "COLUMN",
            "Words such as debit and credit that give the amount its sign, or none",
        ),
        flag("date", "COLUMN", "The date, or none"),
        flag("id", "COLUMN", "What names a row in the output, or none"),
        flag("sheet", "NAME", "A workbook's sheet, by name or by number from 1"),
        flag("separator", "CHAR", "What parts the cells: a character, tab or none")
            .value_parser(separator),
        flag("decimal-mark", "MARK", "Settles an amount such as 1,234")
            .value_parser(value_parser!(DecimalMark)),
        flag("date-order", "ORDER", "Settles a date such as 01/02/2024")
            .value_parser(value_parser!(DateOrder)),
    ]
}

impl Args for FileHints {
    fn augment_args(command: Command) -> Command {
        let forms = |flag: Arg| {
            let [a, b] = ["a", "b"]
                .map(|side| format!("{side}-{}", flag.get_id()))
                .map(|name| flag.clone().id(&name).long(name).hide_short_help(true));
            [flag, a.help("For the first file only"), b.help("For the second file only")]
                .map(|form| form.help_heading(HEADING))
        };
        command.args(flags().into_iter().flat_map(forms))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for FileHints {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        fn value<T: Clone + Send + Sync + 'static>(
            matches: &ArgMatches,
            side: &str,
            name: &str,
        ) -> Option<T> {
            matches.get_one(&format!("{side}-{name}")).or(matches.get_one(name)).cloned()
        }
        Ok(Self(["a", "b"].map(|side| {
            let column = |name: &str| value::<String>(matches, side, name);
            // One file's own amount replaces a debit and credit meant for both, and the other way round.
            let unless_own = |name: &str, rival: &str| {
                column(name).filter(|_| {
                    matches.contains_id(&format!("{side}-{name}"))
                        || !matches.contains_id(&format!("{side}-{rival}"))
                })
            };
            Hints {
                side,
                amount: unless_own("amount", "debit"),
                debit: unless_own("debit", "amount"),
                credit: unless_own("credit", "amount"),
                sign: column("sign"),
                date: column("date"),
                id: column("id"),
                key: column("key"),
                sheet: column("sheet"),
                separator: value(matches, side, "separator"),
                decimal_mark: value(matches, side, "decimal-mark"),
                date_order: value(matches, side, "date-order"),
                needs_dates: false,
            }
        })))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|hints| *self = hints)
    }
}

impl FileHints {
    pub fn for_each_file(&self, needs_dates: bool) -> [Hints; 2] {
        self.0.clone().map(|hints| Hints { needs_dates, ..hints })
    }
}
