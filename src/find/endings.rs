//! A search for lists whose amounts end alike, as prices do in .99, .95 and .50.
//!
//! Few subsets of such a list end like the target, and for some sizes none does. The other searches
//! cannot see that, and try them all. Here a table gives the least and the greatest sum of each
//! size and ending. A search that never leaves those ranges loses no answer, and meets few dead
//! ends.

use super::ending_table::{EndingTable, MOST_QUOTIENTS, Shape};
use super::question::Question;
use crate::kernel::k_sum::Visitor;
use crate::kernel::position::Position;
use crate::kernel::sum::Window;
use crate::model::limits::{Flow, Ticker};
use crate::solver::options::Options;

/// A sum is a quotient times one of these, plus its ending. The second is for prices such as 49.99.
pub const MODULI: [usize; 2] = [100, 1000];
/// Amounts end alike if so many endings cover more than half of them.
const FEW_ENDINGS: usize = 10;
/// With so many more items, prices that all end in .99 have come round to the same ending.
const FURTHER_SIZES: usize = 100;
/// A larger table would take over half a second to fill.
const MOST_BYTES: usize = 256 << 20;
/// Deeper recursion could overflow the stack.
const LARGEST_SIZE: usize = 2000;
const STEPS_PER_ITEM: usize = 30;

/// Whether a table would rule out much that the other searches cannot.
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
pub struct EndingSearch {
    /// Descending, with one for each copy.
    items: Vec<(Position, i64)>,
    targets: Vec<i64>,
    table: EndingTable,
}

impl EndingSearch {
    /// For answers of the `smallest` size, and of as many further ones as are worth their memory.
    /// `None` if the table would be too large, or the window has every ending.
    pub fn new(
        question: &Question,
        modulus: usize,
        smallest: usize,
        options: &Options,
        ticker: &mut Ticker,
    ) -> Flow<Option<Self>> {
        let terms = &question.terms;
        let len = question.len();
        let unit = question.common_unit();
        let reach = Window::reach(terms);
        let Some(Window { low, high }) = question.window.intersect(reach) else { return Ok(None) };
        let quotients = (reach.high - reach.low) / unit / modulus as i128 + len as i128;
        if quotients >= MOST_QUOTIENTS || (high - low) / unit >= modulus as i128 {
            return Ok(None);
        }
        ticker.spend(STEPS_PER_ITEM * len)?;
        let memory = options.memory_limit.min(MOST_BYTES);
        let widest = (smallest + FURTHER_SIZES).min(LARGEST_SIZE);
        let up_to = |largest| Shape { modulus, len, sizes: smallest..=largest };
        let mut shapes = (smallest..=widest).rev().map(up_to);
        let Some(shape) = shapes.find(|own| own.fewest_bytes() <= memory) else { return Ok(None) };

        let item = |position: Position| (position, (terms[position].value / unit) as i64);
        let items: Vec<_> = question.items().into_iter().rev().map(item).collect();
        let multiples = -(-low).div_euclid(unit)..=high.div_euclid(unit);
        let targets = multiples.map(|target| target as i64).collect();
        let values = items.iter().map(|&(_, value)| value).collect();
        let table = EndingTable::new(values, shape, memory, options.simd, ticker)?;
        Ok(Some(Self { items, targets, table }))
    }

    pub fn covers(&self, size: usize) -> bool {
        self.table.shape.sizes.contains(&size)
    }

    /// Visits each answer of a `size` that it covers.
    pub fn for_each(&mut self, size: usize, ticker: &mut Ticker, visit: &mut Visitor) -> Flow {
        for target in self.targets.clone() {
            self.complete(&mut Vec::new(), 0, size, target, ticker, visit)?;
        }
        Ok(())
    }

    /// Adds so many `needed` items from `start` on to those `taken`, for the `rest` of the sum.
    fn complete(
        &mut self,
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
        for place in start..self.items.len() {
            if !self.table.may_reach(place, needed, rest, ticker)? {
                break;
            }
            ticker.spend(STEPS_PER_ITEM)?;
            let (position, value) = self.items[place];
            // Copies are taken first to last, so that each answer comes once.
            let is_skipped_copy = place > start && self.items[place - 1].0 == position;
            if !is_skipped_copy
                && self.table.may_reach(place + 1, needed - 1, rest - value, ticker)?
            {
                taken.push(position);
                self.complete(taken, place + 1, needed - 1, rest - value, ticker, visit)?;
                taken.pop();
            }
        }
        Ok(())
    }
}
