//! Algorithm 3, tuned: word-packed tables, scanned and backtracked 64 columns at a time.
//!
//! The tables only propose: every candidate is decided on its exact sum, so the scale affects speed
//! and memory but never whether a match is found. They are built narrow and widened on demand,
//! since the first match usually has a small sum. Where so few matches are left that one would
//! spoil the rest anyway, the scan runs from the largest sum down instead, to take a long one.

mod arrangement;
mod backtrack;
mod block;
mod layout;
pub mod scale;

use std::ops::Range;

use super::Outcome;
use super::context::{Context, Phase};
use super::elements::{Elements, Group};
use super::parallel::Tasks;
use super::problem::Problem;
use crate::kernel::bit_rows::BitRows;
use crate::kernel::sum::expected_matches;
use crate::model::error::Error;
use crate::model::limits::{Flow, Halt};
use arrangement::Arrangement;
use block::{Block, Direction, Verdict};
use layout::{LEFT, Layout, RIGHT};
use scale::Scale;

/// Columns of the first stage's tables; each next stage's are `GROWTH` times as wide.
const FIRST_WIDTH: i64 = 1 << 10;
const GROWTH: i64 = 4;
const BLOCKS_PER_STAGE: i64 = 256;
/// The fewest words of a block on the way up, in the first stage and in later ones.
const FIRST_BLOCK_WORDS: i64 = 4;
const LATER_BLOCK_WORDS: i64 = 8;
/// Tables of this many words are worth a thread each.
const HEAVY_TABLE: usize = 1 << 19;
/// With fewer expected matches than this, the next is likely to be the last.
const FEW_MATCHES: f64 = 300.0;

pub fn solve(problem: &Problem, context: &Context) -> Result<Outcome, Error> {
    let from_rho = |rho| Scale::from_rho(rho, problem.instance, problem.unit);
    let given_scale = context.options.rho.map(from_rho).transpose()?;
    let mut finder = Finder { context, given_scale, tables: Default::default() };
    Ok(problem.greedy(context, |elements| Ok(finder.find(elements)?.into_iter().collect())))
}

struct Finder<'a> {
    context: &'a Context<'a>,
    given_scale: Option<Scale>,
    /// Kept from match to match for their memory.
    tables: [BitRows; 2],
}

impl Finder<'_> {
    /// One match, or proof that there is none.
    fn find(&mut self, elements: &Elements) -> Flow<Option<Group>> {
        log::info!("tables: run on {} elements", elements.len());
        let is_last_likely = !self.context.options.first
            && expected_matches(&elements.terms, elements.epsilon) < FEW_MATCHES;
        let direction = if is_last_likely { Direction::Down } else { Direction::Up };
        let memory = self.context.limits.memory / 2;
        for arrangement in [Arrangement::BySign, Arrangement::ByList] {
            let fitting = || Scale::fitting(elements, arrangement.span(elements), memory);
            let layout =
                Layout::new(elements, self.given_scale.unwrap_or_else(fitting), arrangement);
            let verdict = match self.scan(&layout, direction) {
                // Narrow tables may still hold a match.
                Err(Halt::Memory) if direction == Direction::Down => {
                    self.scan(&layout, Direction::Up)
                }
                verdict => verdict,
            };
            match verdict? {
                None => return Ok(None),
                Some(Verdict::Match(positions)) => return Ok(Some(elements.group_at(&positions))),
                Some(Verdict::Flooded) => {}
            }
        }
        unreachable!("only the arrangement by sign can flood")
    }

    /// Goes through the left table's columns: up in ever wider stages, or down in one.
    fn scan(&mut self, layout: &Layout, direction: Direction) -> Flow<Option<Verdict>> {
        let columns = layout.left_columns();
        let mut from = columns.start;
        let mut width = match direction {
            Direction::Up => FIRST_WIDTH,
            Direction::Down => columns.end,
        };
        while from < columns.end {
            // The last stage takes a little more: a sliver left over would cost a whole table.
            let is_last = columns.end - columns.start < 2 * width;
            let to = if is_last { columns.end } else { columns.start + width };
            let fewest_words = match direction {
                Direction::Up if from == columns.start => FIRST_BLOCK_WORDS,
                Direction::Up => LATER_BLOCK_WORDS,
                Direction::Down => 1,
            };
            let rows = self.build_tables(layout, to)?;
            let verdict = self.search_blocks(layout, rows, from..to, fewest_words, direction)?;
            if verdict.is_some() {
                return Ok(verdict);
            }
            from = to;
            width *= GROWTH;
        }
        Ok(None)
    }

    /// For the left columns below `end` and their partners. Returns each table's number of rows.
    fn build_tables(&mut self, layout: &Layout, end: i64) -> Flow<[usize; 2]> {
        let context = self.context;
        // The last word of a block may reach past its end.
        let left_width = end + 63;
        let widths = [left_width, left_width.saturating_add(layout.farthest_offset)]
            .map(|width| width.max(1) as usize);
        let weights = [LEFT, RIGHT].map(|half| layout.halves[half].weights_below(widths[half]));
        let words = [LEFT, RIGHT].map(|half| BitRows::words_needed(weights[half], widths[half]));
        // A quarter of the limit is left to the threads.
        let limit_in_words = context.limits.memory / size_of::<u64>();
        let room = limit_in_words - limit_in_words / 4;
        if words[LEFT].saturating_add(words[RIGHT]) > room {
            return Err(Halt::Memory);
        }
        let held = [LEFT, RIGHT].map(|half| words[half].max(self.tables[half].words_held()));
        if held[LEFT] + held[RIGHT] > room {
            self.tables = Default::default();
        }
        let heavy = words[LEFT].min(words[RIGHT]) > HEAVY_TABLE;
        let [left, right] = &mut self.tables;
        context.for_each(&mut [(LEFT, left), (RIGHT, right)], heavy, |(half, table), ticker| {
            context.timed(Phase::Tables, || {
                table.build(weights[*half], widths[*half], context.options.simd, ticker)
            })
        })?;
        Ok(weights.map(<[usize]>::len))
    }

    /// The verdict of the first block of `columns` that has one.
    fn search_blocks(
        &self,
        layout: &Layout,
        rows: [usize; 2],
        columns: Range<i64>,
        fewest_words: i64,
        direction: Direction,
    ) -> Flow<Option<Verdict>> {
        let Self { context, tables, .. } = self;
        let memory = context.limits.memory;
        let width = columns.end - columns.start;
        let block_width = 64 * (width / (64 * BLOCKS_PER_STAGE)).max(fewest_words);
        let count = (width as usize).div_ceil(block_width as usize);
        let tasks = Tasks { count, bytes_per_thread: Block::bytes(memory), heavy: false };
        context.first_in_order(tasks, |(), index, ticker| {
            let start = columns.start + block_width * direction.pick(index as i64, count as i64);
            let end = columns.end.min(start + block_width);
            let mut block = Block::new(layout, tables, rows, direction, memory);
            context.timed(Phase::Backtrack, || block.search(start..end, ticker))
        })
    }
}
