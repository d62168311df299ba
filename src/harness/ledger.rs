//! Seeded bank statements and ledgers whose true matches are known.
//!
//! A name and a seed stand for the same files in every version, so the order of the draws is fixed.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::fmt::Write;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::{Duration, Instant};

use crate::model::error::{Error, quoted};
use crate::model::random::Random;
use crate::model::solution::Effort;
use crate::reconcile::{
    Date, JudgedMatch, ReconcileError, Report, Rules, Tolerance, Trust, reconcile,
};
use crate::statement::{Hints, Statement, read_both};
use crate::{Amount, Match, Options, Side, Status};

const BANK: Side = Side::A;
const LEDGER: Side = Side::B;

const MAX_EVENTS: usize = 5_000_000;
const MAX_DAYS: usize = 60_000;
const MAX_FEE_CENTS: i64 = 999_999;
const CENT_DECIMALS: u32 = 2;

/// 2020-01-01, in days since 1970.
const FIRST_DAY: i32 = 18_262;
/// The bank books an event one of these numbers of days after the ledger.
const LAGS: [i32; 10] = [0, 0, 0, 0, 1, 1, 1, 2, 2, 3];
/// An event with several rows in the ledger gathers them over this many days.
const GATHERING_DAYS: usize = 2;
/// The longest lag, and the day before it.
const WINDOW_DAYS: u32 = 4;

/// Amounts are log-normal, above a least one.
const MEDIAN_CENTS: f64 = 15_000.0;
const SIGMA: f64 = 1.3;
const LEAST_CENTS: i64 = 100;
const INCOMING_PERCENT: usize = 55;
const RECURRING_PRICES: usize = 20;
const ITEMS_OF_A_DEPOSIT: RangeInclusive<i64> = 2..=5;
const PARTS_OF_A_PAYMENT: RangeInclusive<i64> = 2..=3;
/// A fee has a fixed part and a share of the amount.
const FIXED_FEE_CENTS: i64 = 25;
const FEE_PER_THOUSAND: i64 = 14;

/// `ledger-DxR`: D days of R events. With `-eE`, fees are not in the ledger, and the tolerance E
/// must absorb them.
pub struct LedgerConfig {
    name: String,
    days: usize,
    events_per_day: usize,
    /// The largest, in cents; 0 if fees are in the ledger.
    unbooked_fee: i64,
}

impl FromStr for LedgerConfig {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::parse(name).ok_or_else(|| {
            Error::Input(format!(
                "configuration {}: expected a name like ledger-250x25 or ledger-250x25-e0.50, \
                 of at most {MAX_DAYS} days and {MAX_EVENTS} events",
                quoted(name)
            ))
        })
    }
}

/// Something that happened, with its rows in each file.
struct Event {
    bank_cents: Vec<i64>,
    ledger_cents: Vec<i64>,
}

enum EventKind {
    OneToOne,
    Recurring,
    Deposit,
    PaidInParts,
    NetOfFee,
    OnlyAtBank,
    OnlyInLedger,
}

impl EventKind {
    fn draw(random: &mut Random) -> Self {
        match random.below(100) {
            0..70 => Self::OneToOne,
            70..80 => Self::Recurring,
            80..86 => Self::Deposit,
            86..89 => Self::PaidInParts,
            89..92 => Self::NetOfFee,
            92..96 => Self::OnlyAtBank,
            _ => Self::OnlyInLedger,
        }
    }
}

/// A file is sorted by these fields in order, so that within a day it says nothing of the truth.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    day: i32,
    shuffle: u32,
    cents: i64,
    event: u32,
}

impl LedgerConfig {
    fn parse(name: &str) -> Option<Self> {
        let size = name.strip_prefix("ledger-")?;
        let (size, fee) = size.split_once("-e").unwrap_or((size, "0"));
        let (days, events_per_day) = size.split_once('x')?;
        let config = Self {
            name: name.into(),
            days: days.parse().ok()?,
            events_per_day: events_per_day.parse().ok()?,
            unbooked_fee: fee.parse::<Amount>().ok()?.units_at(CENT_DECIMALS)?.try_into().ok()?,
        };
        let events = config.days.checked_mul(config.events_per_day)?;
        let fits = config.days <= MAX_DAYS
            && (1..=MAX_EVENTS).contains(&events)
            && (0..=MAX_FEE_CENTS).contains(&config.unbooked_fee);
        fits.then_some(config)
    }

    pub fn generate(&self, seed: u64) -> Ledger {
        let mut random = Random::named(&self.name, seed);
        let prices: Vec<i64> = (0..RECURRING_PRICES).map(|_| draw_price(&mut random)).collect();
        let mut rows = [Vec::new(), Vec::new()];
        let mut match_sizes = Vec::new();
        for number in 0..self.days * self.events_per_day {
            let Event { bank_cents, ledger_cents } = self.draw_event(&prices, &mut random);
            let is_in_both = !bank_cents.is_empty() && !ledger_cents.is_empty();
            let size = if is_in_both { bank_cents.len() + ledger_cents.len() } else { 0 };
            match_sizes.push(size as u8);

            let event = number as u32;
            let event_day = FIRST_DAY + (number / self.events_per_day) as i32;
            for cents in bank_cents {
                let day = event_day + LAGS[random.below(LAGS.len())];
                rows[BANK].push(Row { day, shuffle: random.bits() as u32, cents, event });
            }
            let spread = if ledger_cents.len() > 1 { GATHERING_DAYS } else { 1 };
            for cents in ledger_cents {
                let day = event_day - random.below(spread) as i32;
                rows[LEDGER].push(Row { day, shuffle: random.bits() as u32, cents, event });
            }
        }
        for rows in &mut rows {
            rows.sort_unstable();
        }
        Ledger {
            files: [to_csv(&rows[BANK], "B"), to_csv(&rows[LEDGER], "L")],
            events: rows.map(|rows| rows.iter().map(|row| row.event).collect()),
            match_sizes,
            tolerance: Amount::new(self.unbooked_fee.into(), CENT_DECIMALS),
        }
    }

    fn draw_event(&self, prices: &[i64], random: &mut Random) -> Event {
        let amount = draw_cents(random);
        let sign = if random.below(100) < INCOMING_PERCENT { 1 } else { -1 };
        let items = draw_several(ITEMS_OF_A_DEPOSIT, 1, random);
        let parts = draw_several(PARTS_OF_A_PAYMENT, sign, random);
        let event = |bank_cents, ledger_cents| Event { bank_cents, ledger_cents };
        match EventKind::draw(random) {
            EventKind::OneToOne => event(vec![sign * amount], vec![sign * amount]),
            EventKind::Recurring => {
                let price = prices[random.below(prices.len())];
                event(vec![price], vec![price])
            }
            EventKind::Deposit => event(vec![items.iter().sum()], items),
            EventKind::PaidInParts => event(parts.clone(), vec![parts.iter().sum()]),
            EventKind::NetOfFee if self.unbooked_fee > 0 => {
                event(vec![amount - random.between(1, self.unbooked_fee)], vec![amount])
            }
            EventKind::NetOfFee => {
                let fee = FIXED_FEE_CENTS + amount * FEE_PER_THOUSAND / 1000;
                event(vec![amount - fee], vec![amount, -fee])
            }
            EventKind::OnlyAtBank => event(vec![sign * amount], Vec::new()),
            EventKind::OnlyInLedger => event(Vec::new(), vec![sign * amount]),
        }
    }
}

fn draw_cents(random: &mut Random) -> i64 {
    // The Box-Muller transform.
    let radius = (-2.0 * (1.0 - random.unit()).ln()).sqrt();
    let normal = radius * (TAU * random.unit()).cos();
    (MEDIAN_CENTS * (SIGMA * normal).exp()) as i64 + LEAST_CENTS
}

/// A whole amount, of either sign.
fn draw_price(random: &mut Random) -> i64 {
    let cents = draw_cents(random) / 100 * 100;
    if random.below(2) == 0 { cents } else { -cents }
}

fn draw_several(count: RangeInclusive<i64>, sign: i64, random: &mut Random) -> Vec<i64> {
    let count = random.between(*count.start(), *count.end());
    (0..count).map(|_| sign * draw_cents(random)).collect()
}

fn to_csv(rows: &[Row], id_prefix: &str) -> String {
    let mut text = String::from("Date,Reference,Amount\n");
    for (number, row) in rows.iter().enumerate() {
        let date = Date::from_days_since_1970(row.day);
        let amount = Amount::new(row.cents.into(), CENT_DECIMALS);
        writeln!(text, "{date},{id_prefix}{number},{amount}").expect("a string takes any text");
    }
    text
}

pub struct Ledger {
    /// The bank's and the ledger's CSV.
    pub files: [String; 2],
    /// For each file's rows, the event that each belongs to.
    events: [Vec<u32>; 2],
    /// For each event, its number of rows; 0 if it is in one file only.
    match_sizes: Vec<u8>,
    tolerance: Amount,
}

pub struct Trial {
    pub status: Status,
    pub score: u64,
    pub effort: Effort,
    /// With reading both files.
    pub elapsed: Duration,
    pub counts: BTreeMap<String, u64>,
}

impl Ledger {
    /// Reads and matches the files as the command would, and counts the matches that are true.
    pub fn reconcile(&self, options: &Options) -> Result<Trial, Error> {
        let started = Instant::now();
        let hints = Hints { needs_dates: true, ..Hints::default() };
        let read = |side: Side| Statement::read(self.files[side].as_bytes(), &hints);
        let [bank, ledger] =
            read_both(options.threads, read).map_err(|error| Error::Input(error.to_string()))?;
        let rules = Rules {
            tolerance: Tolerance::Absolute(self.tolerance),
            days: Some(WINDOW_DAYS),
            ..Rules::default()
        };
        let report = match reconcile(&bank.transactions, &ledger.transactions, &rules, options) {
            Ok(report) => report,
            Err(ReconcileError::Solver(error)) => return Err(error),
            Err(other) => return Err(Error::Input(other.to_string())),
        };
        let elapsed = started.elapsed();
        Ok(Trial {
            counts: self.counts(&report),
            status: report.status,
            score: report.score(),
            effort: report.effort,
            elapsed,
        })
    }

    /// The names are keys in run files.
    fn counts(&self, report: &Report) -> BTreeMap<String, u64> {
        let confident = || report.matches.iter().filter(|found| found.trust == Trust::Confident);
        let is_true = |found: &&JudgedMatch| self.is_true(&found.transactions);
        let counts = [
            ("rows", self.events[BANK].len() + self.events[LEDGER].len()),
            ("planted", self.match_sizes.iter().filter(|&&size| size > 0).count()),
            ("found", report.matches.len()),
            ("found_true", report.matches.iter().filter(is_true).count()),
            ("confident", confident().count()),
            ("confident_true", confident().filter(is_true).count()),
        ];
        counts.into_iter().map(|(name, count)| (name.into(), count as u64)).collect()
    }

    /// Whether it holds all rows of one event, and no others.
    fn is_true(&self, found: &Match) -> bool {
        let event = self.events[BANK][found.a[0]];
        let are_of_event =
            |side| found.side(side).iter().all(|&row| self.events[side][row] == event);
        let has_all =
            found.a.len() + found.b.len() == usize::from(self.match_sizes[event as usize]);
        Side::BOTH.into_iter().all(are_of_event) && has_all
    }
}
