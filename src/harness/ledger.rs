//! Seeded bank statements and ledgers whose true matches are known.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::str::FromStr;
use std::time::{Duration, Instant};

use crate::model::error::{Error, quoted};
use crate::model::random::Random;
use crate::model::solution::Effort;
use crate::reconcile::matching::book::Tolerance;
use crate::reconcile::read::{Hints, Statement, date, read_both};
use crate::reconcile::{Rules, Trust, reconcile};
use crate::{Amount, Options, Status};

const MAX_EVENTS: usize = 5_000_000;
const MAX_DAYS: usize = 60_000;
/// 2020-01-01.
const FIRST_DAY: i32 = 18_262;
/// The bank books an event this many days after the ledger; and a batch may gather the day before, too.
const LAGS: [i32; 10] = [0, 0, 0, 0, 1, 1, 1, 2, 2, 3];
const WINDOW: u32 = 4;
/// Amounts are log-normal, in cents.
const MEDIAN: f64 = 15_000.0;
const SIGMA: f64 = 1.3;
const RECURRING_PRICES: usize = 20;

/// `ledger-DxR`: D days of R events. With `-eE`, fees are not in the ledger, and the tolerance E must absorb them.
pub struct LedgerConfig {
    name: String,
    days: usize,
    events_per_day: usize,
    unbooked_fee: i64,
}

impl FromStr for LedgerConfig {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let parse = || {
            let size = name.strip_prefix("ledger-")?;
            let (size, fee) = size.split_once("-e").unwrap_or((size, "0"));
            let (days, events_per_day): (usize, usize) = size
                .split_once('x')
                .and_then(|(days, events)| days.parse().ok().zip(events.parse().ok()))?;
            let unbooked_fee = i64::try_from(fee.parse::<Amount>().ok()?.units_at(2)?)
                .ok()
                .filter(|fee| (0..1_000_000).contains(fee))?;
            let fits =
                days <= MAX_DAYS && (1..=MAX_EVENTS).contains(&days.checked_mul(events_per_day)?);
            fits.then(|| Self { name: name.into(), days, events_per_day, unbooked_fee })
        };
        let expected = format!(
            "expected a name like ledger-250x25 or ledger-250x25-e0.50, of at most {MAX_DAYS} days and {MAX_EVENTS} events"
        );
        parse().ok_or_else(|| Error::Input(format!("configuration {}: {expected}", quoted(name))))
    }
}

pub struct Ledger {
    /// The bank's and the ledger's CSV.
    pub files: [String; 2],
    /// For each file's rows, the event that each belongs to.
    events: [Vec<u32>; 2],
    /// For each event, its number of rows if it is in both files.
    sizes: Vec<u8>,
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

fn refused(error: anyhow::Error) -> Error {
    error.downcast().unwrap_or_else(|error| Error::Input(format!("{error:#}")))
}

fn cents(random: &mut Random) -> i64 {
    let normal =
        (-2.0 * (1.0 - random.unit()).ln()).sqrt() * (std::f64::consts::TAU * random.unit()).cos();
    (MEDIAN * (SIGMA * normal).exp()) as i64 + 100
}

impl LedgerConfig {
    /// One event's amounts at the bank and in the ledger.
    fn draw_event(&self, prices: &[i64], random: &mut Random) -> [Vec<i64>; 2] {
        let (amount, sign) = (cents(random), if random.below(100) < 55 { 1 } else { -1 });
        let mut several = |least: i64, most: i64, sign: i64| {
            (0..random.between(least, most)).map(|_| sign * cents(random)).collect::<Vec<_>>()
        };
        let (batch, parts) = (several(2, 5, 1), several(2, 3, sign));
        match random.below(100) {
            0..70 => [vec![sign * amount], vec![sign * amount]],
            70..80 => {
                let price = prices[random.below(prices.len())];
                [vec![price], vec![price]]
            }
            80..86 => [vec![batch.iter().sum()], batch],
            86..89 => [parts.clone(), vec![parts.iter().sum()]],
            89..92 if self.unbooked_fee > 0 => {
                [vec![amount - random.between(1, self.unbooked_fee)], vec![amount]]
            }
            89..92 => {
                let fee = 25 + amount * 14 / 1000;
                [vec![amount - fee], vec![amount, -fee]]
            }
            92..96 => [vec![sign * amount], Vec::new()],
            _ => [Vec::new(), vec![sign * amount]],
        }
    }

    pub fn generate(&self, seed: u64) -> Ledger {
        let mut random = Random::named(&self.name, seed);
        let prices: Vec<i64> = (0..RECURRING_PRICES)
            .map(|_| (cents(&mut random) / 100 * 100) * if random.below(2) == 0 { 1 } else { -1 })
            .collect();
        let (mut rows, mut sizes) = ([Vec::new(), Vec::new()], Vec::new());
        for event in 0..self.days * self.events_per_day {
            let (day, [bank, ledger]) = (
                FIRST_DAY + (event / self.events_per_day) as i32,
                self.draw_event(&prices, &mut random),
            );
            sizes.push(if bank.is_empty() || ledger.is_empty() {
                0
            } else {
                (bank.len() + ledger.len()) as u8
            });
            let spread = if ledger.len() > 1 { 2 } else { 1 };
            rows[0].extend(bank.into_iter().map(|cents| {
                (day + LAGS[random.below(LAGS.len())], random.bits() as u32, cents, event as u32)
            }));
            rows[1].extend(ledger.into_iter().map(|cents| {
                (day - random.below(spread) as i32, random.bits() as u32, cents, event as u32)
            }));
        }
        // Within a day the order is random, and says nothing of the truth.
        rows.iter_mut().for_each(|rows| rows.sort_unstable());
        let files = [("B", &rows[0]), ("L", &rows[1])].map(|(prefix, rows)| {
            let mut text = String::from("Date,Reference,Amount\n");
            for (number, &(day, _, cents, _)) in rows.iter().enumerate() {
                writeln!(
                    text,
                    "{},{prefix}{number},{}",
                    date::show(day),
                    Amount::new(cents.into(), 2)
                )
                .expect("writing to a string cannot fail");
            }
            text
        });
        Ledger {
            files,
            events: rows.map(|rows| rows.iter().map(|row| row.3).collect()),
            sizes,
            tolerance: Amount::new(self.unbooked_fee.into(), 2),
        }
    }
}

impl Ledger {
    /// Reads and matches the files as the command would, and counts the matches that are true.
    pub fn reconcile(&self, options: &Options) -> Result<Trial, Error> {
        let (started, hints) = (Instant::now(), Hints { needs_dates: true, ..Hints::default() });
        let [bank, ledger] =
            read_both(options.threads, |side| Statement::read(self.files[side].as_bytes(), &hints))
                .map_err(refused)?;
        let rules = Rules {
            tolerance: Tolerance::Absolute(self.tolerance),
            max_size: crate::reconcile::DEFAULT_MAX_SIZE,
            days: Some(WINDOW),
            negate: [false; 2],
            by_score: false,
        };
        let result = reconcile([&bank, &ledger], &rules, options).map_err(refused)?;
        let elapsed = started.elapsed();

        let is_true = |found: &&crate::reconcile::Judged| {
            let events = || {
                found
                    .rows
                    .a
                    .iter()
                    .map(|&row| self.events[0][row])
                    .chain(found.rows.b.iter().map(|&row| self.events[1][row]))
            };
            let event = self.events[0][found.rows.a[0]];
            events().all(|other| other == event)
                && events().count() == usize::from(self.sizes[event as usize])
        };
        let confident = || result.matches.iter().filter(|found| found.trust == Trust::Confident);
        let counts = [
            ("rows", self.events[0].len() + self.events[1].len()),
            ("planted", self.sizes.iter().filter(|&&size| size > 0).count()),
            ("found", result.matches.len()),
            ("found_true", result.matches.iter().filter(is_true).count()),
            ("confident", confident().count()),
            ("confident_true", confident().filter(is_true).count()),
        ];
        Ok(Trial {
            counts: counts.into_iter().map(|(name, count)| (name.into(), count as u64)).collect(),
            status: result.status,
            score: result.score(),
            effort: result.effort,
            elapsed,
        })
    }
}
