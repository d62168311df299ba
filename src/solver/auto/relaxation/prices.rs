//! Prices for the elements, and what they prove about matches of any length, in exact integers.
//!
//! A match's gain is its score less the prices of its elements. If no price is negative, no
//! solution scores more than all prices together plus the gains of its matches.

use crate::kernel::gain_table::{GainTable, MOST_GAIN};
use crate::kernel::position::Position;
use crate::kernel::simd::Simd;
use crate::kernel::sum::bit_length;
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::solver::elements::Elements;

/// What an element or a match earns at most, whichever is more.
const STEP: usize = 1 << 14;
const HIGHEST_PRICE: i32 = 32 * STEP as i32;
/// The table's cells are as wide as the tolerance, halved up to so many times while this many are
/// written in filling it.
const MOST_HALVINGS: u32 = 4;
const MOST_TABLE_WORK: usize = 8_000_000;
/// The allowance for finding the matches that gain, or those that a target can afford.
pub const LISTING_STEPS: u64 = 150_000_000;

/// The width of the table's cells, as a power of two. `None` if no table is both fine enough to cut
/// branches off and cheap enough to fill again and again.
pub fn cell_shift(elements: &Elements, memory: usize) -> Option<u32> {
    let most_work = MOST_TABLE_WORK.min(memory / size_of::<i32>()) as f64;
    let coarsest = bit_length(elements.epsilon).saturating_sub(1);
    let mut shifts = coarsest.saturating_sub(MOST_HALVINGS)..=coarsest;
    let is_cheap =
        |&shift: &u32| GainTable::work(&elements.terms, elements.epsilon, shift) <= most_work;
    let fit = elements.len() <= (MOST_GAIN / HIGHEST_PRICE) as usize
        && elements.scoring.largest_step() <= STEP;
    shifts.find(is_cheap).filter(|_| fit)
}

pub struct Prices<'a> {
    elements: &'a Elements,
    most_matches: usize,
    table: GainTable,
    /// The parts into which a point is cut, and those that a match earns.
    point: i32,
    per_match: i32,
    /// No solution scores more, in parts of a point.
    ceiling: i64,
}

impl<'a> Prices<'a> {
    /// For solutions with up to the `most_matches`.
    pub fn new(elements: &'a Elements, most_matches: usize, cell_shift: u32) -> Self {
        let table = GainTable::new(&elements.terms, elements.epsilon, cell_shift);
        let point = (STEP / elements.scoring.largest_step()) as i32;
        let per_match = point * elements.scoring.per_match as i32;
        Self { elements, most_matches, table, point, per_match, ceiling: i64::MAX }
    }

    /// Takes the `multipliers` of the classes as their prices. Returns some matches that gain,
    /// among them one that gains the most; none only if there is none.
    pub fn set(
        &mut self,
        multipliers: &[f64],
        simd: Simd,
        ticker: &mut Ticker,
    ) -> Flow<Vec<Vec<Position>>> {
        let Self { elements, point, per_match, .. } = *self;
        self.ceiling = i64::MAX;
        let price = |multiplier: &f64| {
            ((multiplier * f64::from(point)).ceil() as i32).clamp(0, HIGHEST_PRICE)
        };
        let prices: Vec<i32> = multipliers.iter().map(price).collect();
        let per_element = point * elements.scoring.per_element as i32;
        let gains: Vec<i32> = prices.iter().map(|price| per_element - price).collect();
        self.table.fill(&gains, simd, ticker)?;

        let mut gaining = Vec::new();
        let mut most_gain = 0;
        for rank in 0..elements.class_count() {
            let mut best = None;
            self.table.for_each(rank, 1 - per_match, ticker, &mut |subset, gain, least| {
                if elements.spans_both_sides(subset) {
                    best = Some(ascending(subset));
                    most_gain = most_gain.max(gain + per_match);
                    *least = gain + 1;
                }
                Ok(())
            })?;
            gaining.extend(best);
        }
        let of_classes = elements.terms.iter().zip(prices);
        let all_prices: i64 =
            of_classes.map(|(term, price)| i64::from(term.count) * i64::from(price)).sum();
        self.ceiling = all_prices + self.most_matches as i64 * i64::from(most_gain);
        Ok(gaining)
    }

    pub fn bound(&self) -> usize {
        (self.ceiling / i64::from(self.point)) as usize
    }

    /// The matches that lose no more than a `share` of what a solution with the score `target` can
    /// afford. With a share of 1, it has no others. `None` if there are more than the `most`.
    pub fn affordable_matches(
        &self,
        target: usize,
        share: f64,
        most: usize,
        ticker: &mut Ticker,
    ) -> Flow<Option<Vec<Vec<Position>>>> {
        let Self { elements, point, per_match, .. } = *self;
        let affordable = (self.ceiling - target as i64 * i64::from(point)).min(MOST_GAIN.into());
        let least = -((share * affordable as f64) as i32) - per_match;
        let mut matches = Vec::new();
        let mut collect = |subset: &[Position], _: i32, _: &mut i32| {
            if elements.spans_both_sides(subset) {
                matches.push(ascending(subset));
            }
            continue_if(matches.len() <= most)
        };
        let finished = ticker.within(LISTING_STEPS, |ticker| {
            let mut ranks = 0..elements.class_count();
            ranks.try_for_each(|rank| self.table.for_each(rank, least, ticker, &mut collect))
        })?;
        Ok(finished.map(|()| matches))
    }
}

fn ascending(subset: &[Position]) -> Vec<Position> {
    let mut ascending = subset.to_vec();
    ascending.sort_unstable();
    ascending
}
