//! A search for lists whose amounts end alike, as prices do in .99, .95 and .50.
//!
//! Few subsets of such a list end like the target, and for some sizes none does. The search by size
//! cannot see that, and tries them all. Here a dynamic program gives, for the items from each place
//! on, the least and the greatest sum of each size and ending. A search that never leaves those
//! ranges loses no answer, and meets few dead ends.

use std::ops::RangeInclusive;

use super::search::Question;
use crate::kernel::k_sum::Visitor;
use crate::kernel::position::{Position, subset_with};
use crate::kernel::sum::Window;
use crate::model::limits::{Flow, Ticker};

/// A sum is a quotient times one of these, plus its ending. The second is for prices such as 49.99.
pub const MODULI: [usize; 2] = [100, 1000];
/// Amounts end alike if so many endings cover more than half of them.
const FEW_ENDINGS: usize = 10;
/// With so many more items, prices that all end in .99 have come round to the same ending.
const FURTHER_SIZES: usize = 100;
/// A larger table would take over half a second to fill.
const MOST_BYTES: usize = 400 << 20;
/// The quotients of all amounts together stay below this, so that nothing overflows an `i32`.
const MOST_QUOTIENTS: i128 = 1 << 28;
/// Stands for no subset. Adding all amounts to it does not bring it among the true sums.
const UNREACHED: i32 = 1 << 30;
/// Deeper recursion could overflow the stack.
const LARGEST_SIZE: usize = 2000;
const STEPS_PER_ENDING: usize = 4;
const STEPS_PER_ITEM: usize = 30;

/// For each ending, the quotients of the least and the greatest sum of some subsets.
#[derive(Clone)]
struct Ranges {
    least: Box<[i32]>,
    greatest: Box<[i32]>,
}

impl Ranges {
    fn of_no_subset(modulus: usize) -> Self {
        Self { least: vec![UNREACHED; modulus].into(), greatest: vec![-UNREACHED; modulus].into() }
    }

    fn of_empty_subset(modulus: usize) -> Self {
        let mut ranges = Self::of_no_subset(modulus);
        ranges.least[0] = 0;
        ranges.greatest[0] = 0;
        ranges
    }

    /// Its quotient and its ending.
    fn split(&self, sum: i64) -> (i32, usize) {
        let modulus = self.least.len() as i64;
        (sum.div_euclid(modulus) as i32, sum.rem_euclid(modulus) as usize)
    }

    /// Takes in the subsets of `shorter`, each with one more `value`.
    fn include(&mut self, shorter: &Self, value: i64) {
        let (quotient, ending) = self.split(value);
        let modulus = self.least.len();
        let first_to_carry = modulus - ending;
        for (from, to, carry) in [(0..first_to_carry, ending, 0), (first_to_carry..modulus, 0, 1)] {
            for (own, other) in self.least[to..].iter_mut().zip(&shorter.least[from.clone()]) {
                *own = (*own).min(other + quotient + carry);
            }
            for (own, other) in self.greatest[to..].iter_mut().zip(&shorter.greatest[from]) {
                *own = (*own).max(other + quotient + carry);
            }
        }
    }

    fn admit(&self, sum: i64) -> bool {
        let (quotient, ending) = self.split(sum);
        (self.least[ending]..=self.greatest[ending]).contains(&quotient)
    }
}

/// Whether a table would rule out much that the search by size cannot.
pub fn end_alike(question: &Question, modulus: usize) -> bool {
    let unit = question.common_unit();
    let mut counts = vec![0; modulus];
    for term in &question.terms {
        counts[(term.value / unit).rem_euclid(modulus as i128) as usize] += term.count as usize;
    }
    counts.sort_unstable();
    2 * counts.iter().rev().take(FEW_ENDINGS).sum::<usize>() > question.len()
}

/// Values and sums are in the amounts' common unit.
pub struct EndingTable {
    modulus: usize,
    /// Descending, with one for each copy.
    items: Vec<(Position, i64)>,
    targets: Vec<i64>,
    sizes: RangeInclusive<usize>,
    /// For the items from each place on, by the number that is still to be taken, from its fewest.
    ranges: Vec<Vec<Ranges>>,
}

impl EndingTable {
    /// For answers of the `smallest` size, and of as many further ones as are worth their memory.
    /// `None` if the table would be too large, or the window has every ending.
    pub fn new(
        question: &Question,
        modulus: usize,
        smallest: usize,
        memory: usize,
        ticker: &mut Ticker,
    ) -> Flow<Option<Self>> {
        let Some(mut table) = Self::unfilled(question, modulus, smallest) else { return Ok(None) };
        let widest = (smallest + FURTHER_SIZES).min(LARGEST_SIZE);
        for largest in (smallest..=widest).rev() {
            ticker.spend(table.items.len())?;
            table.sizes = smallest..=largest;
            if table.bytes() <= memory.min(MOST_BYTES) {
                table.fill(ticker)?;
                return Ok(Some(table));
            }
        }
        Ok(None)
    }

    fn unfilled(question: &Question, modulus: usize, size: usize) -> Option<Self> {
        let terms = &question.terms;
        let unit = question.common_unit();
        let reach = Window::reach(terms);
        let Window { low, high } = question.window.intersect(reach)?;
        let quotients = (reach.high - reach.low) / unit / modulus as i128 + question.len() as i128;
        if quotients >= MOST_QUOTIENTS || (high - low) / unit >= modulus as i128 {
            return None;
        }
        let item = |position: Position| (position, (terms[position].value / unit) as i64);
        let mut items: Vec<_> =
            subset_with(terms.iter().map(|term| term.count)).map(item).collect();
        items.reverse();
        let multiples = -(-low).div_euclid(unit)..=high.div_euclid(unit);
        let targets = multiples.map(|target| target as i64).collect();
        Some(Self { modulus, items, targets, sizes: size..=size, ranges: Vec::new() })
    }

    /// How many items an answer may still need at this `place`.
    fn needs(&self, place: usize) -> RangeInclusive<usize> {
        self.sizes.start().saturating_sub(place)..=(*self.sizes.end()).min(self.items.len() - place)
    }

    fn bytes(&self) -> usize {
        let ranges: usize = (0..=self.items.len()).map(|place| self.needs(place).count()).sum();
        ranges.saturating_mul(size_of::<Ranges>() + 2 * self.modulus * size_of::<i32>())
    }

    fn fill(&mut self, ticker: &mut Ticker) -> Flow {
        let len = self.items.len();
        self.ranges = vec![Vec::new(); len + 1];
        self.ranges[len].push(Ranges::of_empty_subset(self.modulus));
        let unreached = Ranges::of_no_subset(self.modulus);
        for place in (0..len).rev() {
            ticker.spend(STEPS_PER_ENDING * self.modulus * self.needs(place).count())?;
            let (_, value) = self.items[place];
            let with_or_without = |needed: usize| {
                let mut ranges = self.at(place + 1, needed).unwrap_or(&unreached).clone();
                if let Some(shorter) = needed.checked_sub(1).and_then(|n| self.at(place + 1, n)) {
                    ranges.include(shorter, value);
                }
                ranges
            };
            self.ranges[place] = self.needs(place).map(with_or_without).collect();
        }
        Ok(())
    }

    /// `None` if fewer items are left than are `needed`.
    fn at(&self, place: usize, needed: usize) -> Option<&Ranges> {
        self.ranges[place].get(needed - self.needs(place).start())
    }

    pub fn covers(&self, size: usize) -> bool {
        self.sizes.contains(&size)
    }

    /// Visits each answer of a `size` that the table covers.
    pub fn for_each(&self, size: usize, ticker: &mut Ticker, visit: &mut Visitor) -> Flow {
        let mut search = |&target| self.complete(&mut Vec::new(), 0, size, target, ticker, visit);
        self.targets.iter().try_for_each(&mut search)
    }

    /// Adds so many `needed` items from `start` on to those `taken`, for the `rest` of the sum.
    fn complete(
        &self,
        taken: &mut Vec<Position>,
        start: usize,
        needed: usize,
        rest: i64,
        ticker: &mut Ticker,
        visit: &mut Visitor,
    ) -> Flow {
        if needed == 0 {
            let ascending: Vec<Position> = taken.iter().rev().copied().collect();
            return visit(&ascending, ticker);
        }
        let may_reach =
            |place, needed, sum| self.at(place, needed).is_some_and(|ranges| ranges.admit(sum));
        for place in (start..self.items.len()).take_while(|&place| may_reach(place, needed, rest)) {
            ticker.spend(STEPS_PER_ITEM)?;
            let (position, value) = self.items[place];
            // Copies are taken first to last, so that each answer comes once.
            let is_skipped_copy = place > start && self.items[place - 1].0 == position;
            if !is_skipped_copy && may_reach(place + 1, needed - 1, rest - value) {
                taken.push(position);
                self.complete(taken, place + 1, needed - 1, rest - value, ticker, visit)?;
                taken.pop();
            }
        }
        Ok(())
    }
}
