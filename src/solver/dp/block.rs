//! One block of columns: scan for sums that both tables reach, and join the subsets behind them
//! exactly.
//!
//! Joining by exact sum costs the number of subsets; the paper's nested loops cost their product.

use std::ops::Range;

use super::arrangement::Arrangement;
use super::backtrack::{Backtrack, Roots};
use super::layout::{LEFT, Layout, RIGHT, Tally};
use crate::kernel::bit_rows::BitRows;
use crate::kernel::position::Position;
use crate::kernel::sum_index::SumIndex;
use crate::model::limits::{Flow, Ticker, continue_if};

/// Subsets of each table in a first, cheap try; where matches abound it is the only one.
const FIRST_TRY: usize = 1 << 8;
/// A batch of left subsets takes an eighth of the memory limit, within these bounds.
const BATCHES_IN_MEMORY: usize = 8;
const SMALLEST_BATCH: usize = 16;
const LARGEST_BATCH: usize = 1 << 17;
const BYTES_PER_SUBSET: usize = SumIndex::<i128>::BYTES_PER_ENTRY + 2 * size_of::<Tally>();
/// Pairs and subsets looked at after the first match, in case one is better.
const COMPARED: usize = 256;
/// Balanced pairs within one list at which a block gives up on its arrangement.
const FLOOD: usize = 1 << 12;

/// The order in which columns are scanned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// From small sums, for a short match.
    Up,
    /// From large sums, for a long match.
    Down,
}

impl Direction {
    /// Which of `count` pieces comes at `index` in this order.
    pub fn pick(self, index: i64, count: i64) -> i64 {
        match self {
            Self::Up => index,
            Self::Down => count - 1 - index,
        }
    }

    fn prefers(self, found: Tally, other: Tally) -> bool {
        match self {
            Self::Up => found.len() < other.len(),
            Self::Down => found.len() > other.len(),
        }
    }
}

pub enum Verdict {
    Match(Vec<Position>),
    /// Balanced subsets of one list alone crowd out the matches.
    Flooded,
}

pub struct Block<'a> {
    layout: &'a Layout,
    tables: &'a [BitRows; 2],
    left: Backtrack<'a>,
    right: Backtrack<'a>,
    /// The present batch of left subsets, and the most that one may hold.
    lefts: Vec<Tally>,
    batch: usize,
    direction: Direction,
    /// Balanced pairs of subsets that lacked a side.
    one_sided: usize,
    /// The left and the right subset of the best match, and what was looked at since the first.
    best: Option<[Tally; 2]>,
    compared: usize,
}

impl<'a> Block<'a> {
    fn batch(memory: usize) -> usize {
        (memory / BATCHES_IN_MEMORY / BYTES_PER_SUBSET).clamp(SMALLEST_BATCH, LARGEST_BATCH)
    }

    /// Doubled, because the tables leave threads only a quarter of the limit.
    pub fn bytes(memory: usize) -> usize {
        2 * Self::batch(memory) * BYTES_PER_SUBSET
    }

    /// `tables` hold so many `rows` of the layout's halves.
    pub fn new(
        layout: &'a Layout,
        tables: &'a [BitRows; 2],
        rows: [usize; 2],
        direction: Direction,
        memory: usize,
    ) -> Self {
        let backtrack =
            |half: usize| Backtrack::new(&layout.halves[half], &tables[half], rows[half]);
        Self {
            layout,
            tables,
            left: backtrack(LEFT),
            right: backtrack(RIGHT),
            lefts: Vec::new(),
            batch: Self::batch(memory),
            direction,
            one_sided: 0,
            best: None,
            compared: 0,
        }
    }

    /// Goes through the left table's `columns`, a word at a time. `None` if they hold no match.
    pub fn search(&mut self, columns: Range<i64>, ticker: &mut Ticker) -> Flow<Option<Verdict>> {
        let left_row = self.tables[LEFT].last_row();
        let right_row = self.tables[RIGHT].last_row();
        let nearest = self.layout.nearest_offset;
        // Beyond a word, the partners of a column are too spread out to rule it out by.
        let spread = u32::try_from(self.layout.farthest_offset - nearest)
            .ok()
            .filter(|&spread| spread <= 64);
        ticker.spend((columns.end - columns.start) as usize / 64)?;
        let words = (columns.end - columns.start + 63) / 64;
        for word in 0..words {
            let column = columns.start + 64 * self.direction.pick(word, words);
            let partnered =
                spread.map_or(u64::MAX, |spread| right_row.bits_spread(column + nearest, spread));
            let live = left_row.bits(column) & partnered;
            if live == 0 {
                continue;
            }
            let left = Roots { columns: column..column + 64, masks: [live, 0] };
            let right = self.partners_of(column, live, spread);
            let flow = self.join(&left, &right, ticker);
            if let Some(best) = self.best {
                let mut found = self.left.recover(&left, best[LEFT], ticker)?;
                found.extend(self.right.recover(&right, best[RIGHT], ticker)?);
                return Ok(Some(Verdict::Match(found)));
            }
            if self.is_flooded() {
                return Ok(Some(Verdict::Flooded));
            }
            flow?;
        }
        Ok(None)
    }

    /// The right columns that could complete one of the `live` left ones from `column` on.
    fn partners_of(&self, column: i64, live: u64, spread: Option<u32>) -> Roots {
        let start = column + self.layout.nearest_offset;
        let end = column + self.layout.farthest_offset + 64;
        match spread {
            Some(spread) => {
                let wanted = (0..=spread).fold(0, |wanted, step| wanted | u128::from(live) << step);
                Roots { columns: start..end, masks: [wanted as u64, (wanted >> 64) as u64] }
            }
            None => {
                let width = self.tables[RIGHT].last_row().width();
                Roots { columns: start.max(0)..end.min(width), masks: [u64::MAX; 2] }
            }
        }
    }

    fn is_flooded(&self) -> bool {
        self.one_sided >= FLOOD && self.layout.arrangement == Arrangement::BySign
    }

    /// Tries every left subset against every right one, in batches that fit the memory limit.
    fn join(&mut self, left: &Roots, right: &Roots, ticker: &mut Ticker) -> Flow {
        self.left.restart(left);
        self.lefts.clear();
        let mut batch = FIRST_TRY.min(self.batch / 2);
        loop {
            while self.lefts.len() < batch
                && let Some(tally) = self.left.next(ticker)?
            {
                self.lefts.push(tally);
            }
            let is_last = self.lefts.len() < batch;
            let is_full = batch == self.batch;
            // The first try's subsets stay for the next batch, so it need not see every right one.
            self.probe(right, if is_last || is_full { usize::MAX } else { batch }, ticker)?;
            if is_last || self.best.is_some() {
                return Ok(());
            }
            if is_full {
                self.lefts.clear();
            }
            batch = self.batch;
        }
    }

    /// Looks up at most `most` right subsets among the collected left ones.
    fn probe(&mut self, right: &Roots, most: usize, ticker: &mut Ticker) -> Flow {
        let epsilon = self.layout.epsilon;
        let mut index = SumIndex::new(2 * epsilon, self.lefts.len());
        for (tally, number) in self.lefts.iter().zip(0..) {
            index.insert(tally.sum, number);
        }
        self.right.restart(right);
        for _ in 0..most {
            let Some(tally) = self.right.next(ticker)? else { break };
            let lowest_partner = -tally.sum - epsilon;
            if index.may_hold(lowest_partner) {
                let read = index.for_each(lowest_partner, |number| {
                    self.consider(self.lefts[number as usize], tally)
                })?;
                ticker.spend(read)?;
            }
            self.count_compared()?;
        }
        Ok(())
    }

    /// The two subsets balance, and are a match unless they lack a side.
    fn consider(&mut self, left: Tally, right: Tally) -> Flow {
        let both = left + right;
        let is_better = |best: [Tally; 2]| self.direction.prefers(both, best[LEFT] + best[RIGHT]);
        if !both.spans_both_sides() {
            self.one_sided += 1;
        } else if self.best.is_none_or(is_better) {
            self.best = Some([left, right]);
        }
        continue_if(!self.is_flooded())?;
        self.count_compared()
    }

    fn count_compared(&mut self) -> Flow {
        self.compared += usize::from(self.best.is_some());
        continue_if(self.compared < COMPARED)
    }
}
