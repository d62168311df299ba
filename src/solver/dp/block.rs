//! One block of columns: scan for sums that both tables reach, and join the subsets behind them exactly.
//!
//! Joining by exact sum costs the number of subsets; the paper's nested loops cost their product.

use std::ops::Range;

use super::backtrack::{Backtrack, Roots};
use super::layout::{Arrangement, Layout, Tally};
use crate::kernel::bit_rows::BitRows;
use crate::kernel::sum_index::SumIndex;
use crate::model::limits::{Flow, Halt, Ticker, continue_if};

/// Subsets of each table in a first, cheap try; where matches abound it is the only one.
const FIRST_TRY: usize = 1 << 8;
const LARGEST_BATCH: usize = 1 << 17;
const BYTES_PER_SUBSET: usize = SumIndex::<i128>::BYTES_PER_ENTRY + 2 * size_of::<Tally>();
/// Pairs and subsets looked at after the first match, in case one is better.
const COMPARED: usize = 256;
/// Balanced pairs within one list at which a block gives up on its arrangement.
const FLOOD: usize = 1 << 12;

pub enum Verdict {
    /// Pool positions.
    Match(Vec<u32>),
    /// Balanced subsets of one list alone crowd out the matches.
    Flooded,
}

pub struct Block<'a> {
    layout: &'a Layout,
    tables: &'a [BitRows; 2],
    left: Backtrack<'a>,
    right: Backtrack<'a>,
    lefts: Vec<Tally>,
    batch: usize,
    /// Whether long matches are wanted, rather than short ones.
    downward: bool,
    one_sided: usize,
    best: Option<[Tally; 2]>,
    compared: usize,
}

fn size(pair: [Tally; 2]) -> i32 {
    (pair[0] + pair[1]).elements.iter().sum()
}

impl<'a> Block<'a> {
    fn batch(memory: usize) -> usize {
        (memory / 8 / BYTES_PER_SUBSET).clamp(16, LARGEST_BATCH)
    }

    /// Doubled, because the tables leave threads only a quarter of the limit.
    pub fn bytes(memory: usize) -> usize {
        2 * Self::batch(memory) * BYTES_PER_SUBSET
    }

    pub fn new(
        layout: &'a Layout,
        tables: &'a [BitRows; 2],
        rows: [usize; 2],
        downward: bool,
        memory: usize,
    ) -> Self {
        let [left, right] =
            [0, 1].map(|half| Backtrack::new(&layout.halves[half], &tables[half], rows[half]));
        Self {
            layout,
            tables,
            left,
            right,
            lefts: Vec::new(),
            batch: Self::batch(memory),
            downward,
            one_sided: 0,
            best: None,
            compared: 0,
        }
    }

    pub fn search(&mut self, columns: Range<i64>, ticker: &mut Ticker) -> Flow<Option<Verdict>> {
        let (left_row, right_row) = (self.tables[0].last_row(), self.tables[1].last_row());
        let (nearest, farthest) = self.layout.offsets;
        let spread = u32::try_from(farthest - nearest).ok().filter(|&spread| spread <= 64);
        ticker.spend((columns.end - columns.start) as usize / 64)?;
        let words = (columns.end - columns.start + 63) / 64;
        for word in 0..words {
            let column = columns.start + 64 * if self.downward { words - 1 - word } else { word };
            let partnered =
                spread.map_or(u64::MAX, |spread| right_row.bits_spread(column + nearest, spread));
            let live = left_row.bits(column) & partnered;
            if live == 0 {
                continue;
            }
            let left = Roots { columns: column..column + 64, masks: [live, 0] };
            let right = match spread {
                Some(spread) => {
                    let wanted =
                        (0..=spread).fold(0, |wanted, step| wanted | u128::from(live) << step);
                    Roots {
                        columns: column + nearest..column + farthest + 64,
                        masks: [wanted as u64, (wanted >> 64) as u64],
                    }
                }
                None => {
                    let end = (column + farthest + 64).min(64 * right_row.0.len() as i64);
                    Roots { columns: (column + nearest).max(0)..end, masks: [u64::MAX; 2] }
                }
            };
            let flow = self.join(&left, &right, ticker);
            if let Some([left_tally, right_tally]) = self.best {
                let halves = [
                    self.left.recover(&left, left_tally, ticker)?,
                    self.right.recover(&right, right_tally, ticker)?,
                ];
                return Ok(Some(Verdict::Match(halves.concat())));
            }
            if self.is_flooded() {
                return Ok(Some(Verdict::Flooded));
            }
            flow?;
        }
        Ok(None)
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
            let (is_last, is_full) = (self.lefts.len() < batch, batch == self.batch);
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
        self.lefts.iter().zip(0..).for_each(|(tally, position)| index.insert(tally.sum, position));
        self.right.restart(right);
        for _ in 0..most {
            let Some(tally) = self.right.next(ticker)? else { break };
            if index.may_hold(-tally.sum - epsilon) {
                let read = index.for_each(-tally.sum - epsilon, |position| {
                    self.consider([self.lefts[position as usize], tally])
                })?;
                ticker.spend(read)?;
            }
            self.count_compared()?;
        }
        Ok(())
    }

    fn consider(&mut self, pair: [Tally; 2]) -> Flow {
        if (pair[0] + pair[1]).elements.contains(&0) {
            self.one_sided += 1;
        } else if self.best.is_none_or(|known| {
            if self.downward { size(pair) > size(known) } else { size(pair) < size(known) }
        }) {
            self.best = Some(pair);
        }
        if self.is_flooded() { Err(Halt::Enough) } else { self.count_compared() }
    }

    fn count_compared(&mut self) -> Flow {
        self.compared += usize::from(self.best.is_some());
        continue_if(self.compared < COMPARED)
    }
}
