//! Algorithm 3, tuned: word-packed tables, scanned and backtracked 64 columns at a time.
//!
//! The tables only propose: every candidate is decided on its exact sum, so the scale affects speed
//! and memory but never whether a match is found. They are built narrow and widened on demand,
//! since the first match usually has a small sum. Where so few matches are left that one would spoil
//! the rest anyway, the scan runs from the largest sum down instead, to take a long one.

mod backtrack;
mod block;
mod layout;
pub mod scale;

use super::Outcome;
use super::context::{Context, Phase};
use super::parallel::Tasks;
use super::pool::{Group, Pool};
use super::problem::Problem;
use crate::kernel::bit_rows::BitRows;
use crate::kernel::sum::expected_matches;
use crate::model::error::Error;
use crate::model::limits::{Flow, Halt};
use block::{Block, Verdict};
use layout::{Arrangement, Layout};
use scale::Scale;

/// Columns of the first table; each next one is `GROWTH` times as wide.
const FIRST_WIDTH: i64 = 1 << 10;
const GROWTH: i64 = 4;
const BLOCKS_PER_STAGE: i64 = 256;
/// Tables of this many words are worth a thread each.
const HEAVY_TABLE: usize = 1 << 19;
const FEW_MATCHES: f64 = 300.0;

pub fn solve(problem: &Problem, context: &Context) -> Result<Outcome, Error> {
    let given = context
        .options
        .rho
        .map(|rho| Scale::from_rho(rho, problem.instance, problem.unit))
        .transpose()?;
    let mut tables = Default::default();
    Ok(problem.greedy(context, |pool| find(pool, given, &mut tables, context).map(Vec::from_iter)))
}

/// One match of `pool`, or proof that there is none.
fn find(
    pool: &Pool,
    given: Option<Scale>,
    tables: &mut [BitRows; 2],
    context: &Context,
) -> Flow<Option<Group>> {
    for arrangement in [Arrangement::BySign, Arrangement::ByList] {
        let scale =
            given.unwrap_or_else(|| Scale::fitting(pool, arrangement, context.limits.memory / 2));
        let is_ending =
            !context.options.first && expected_matches(&pool.terms, pool.epsilon) < FEW_MATCHES;
        match scan(&Layout::new(pool, scale, arrangement), is_ending, tables, context)? {
            None => return Ok(None),
            Some(Verdict::Match(positions)) => return Ok(Some(pool.group_at(&positions))),
            Some(Verdict::Flooded) => {}
        }
    }
    unreachable!("only the arrangement by sign can flood")
}

/// Goes through the left table's columns: up, widening both tables as it goes, or else `downward`.
fn scan(
    layout: &Layout,
    downward: bool,
    tables: &mut [BitRows; 2],
    context: &Context,
) -> Flow<Option<Verdict>> {
    let columns = layout.left_columns();
    let (mut from, mut width) = (columns.start, if downward { columns.end } else { FIRST_WIDTH });
    while from < columns.end {
        // The last stage takes a little more rather than leave a sliver, which would cost a whole table.
        let to = if columns.end - columns.start < 2 * width {
            columns.end
        } else {
            columns.start + width
        };
        let widths = [to + 63, (to + 63).saturating_add(layout.offsets.1)]
            .map(|width| width.max(1) as usize);
        let weights = [0, 1].map(|half| layout.halves[half].weights_below(widths[half]));
        let words = [0, 1].map(|half| BitRows::words_needed(weights[half], widths[half]));
        let room = context.limits.memory / 8 - context.limits.memory / 32;
        if words[0].saturating_add(words[1]) > room {
            // Narrow tables may still hold a match.
            return if downward { scan(layout, false, tables, context) } else { Err(Halt::Memory) };
        }
        if (0..2).map(|half| words[half].max(tables[half].words_held())).sum::<usize>() > room {
            *tables = Default::default();
        }
        let [left, right] = tables;
        context.for_each(
            &mut [(0, left), (1, right)],
            words[0].min(words[1]) > HEAVY_TABLE,
            |(half, table), ticker| {
                context.timed(Phase::Tables, || {
                    table.build(weights[*half], widths[*half], context.options.simd, ticker)
                })
            },
        )?;

        let step = 64
            * ((to - from) / (64 * BLOCKS_PER_STAGE)).max(if downward {
                1
            } else if from == columns.start {
                4
            } else {
                8
            });
        let count = ((to - from) as usize).div_ceil(step as usize);
        let rows = weights.map(<[usize]>::len);
        let tasks =
            Tasks { count, bytes_per_thread: Block::bytes(context.limits.memory), heavy: false };
        let verdict = context.first_in_order(tasks, |(), index, ticker| {
            let start = from + step * if downward { count - 1 - index } else { index } as i64;
            let mut block = Block::new(layout, tables, rows, downward, context.limits.memory);
            context.timed(Phase::Backtrack, || block.search(start..to.min(start + step), ticker))
        })?;
        if verdict.is_some() {
            return Ok(verdict);
        }
        (from, width) = (to, width * GROWTH);
    }
    Ok(None)
}
