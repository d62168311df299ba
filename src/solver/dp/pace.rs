//! How wide the windows are and how fine the tables, chosen by what backtracking has just cost.
//!
//! A window should hold about as many subsets as it takes to find a match, since that match spoils
//! most of the others. So its budget of nodes grows for as long as nothing is found. All of this is
//! counted in nodes and words, never in seconds, so that runs repeat on any number of threads.

use super::join::Effort;
use super::tables::Tables;
use crate::kernel::sum::{Sum, bit_length};

/// A window spans up to 2^5 columns.
const LOG_COLUMNS: u32 = 5;
/// No sum has more bits.
pub const LOG_WIDEST: u32 = 120;
/// A scan starts no more than 2^8 windows from weight 0, so that its first tables are small.
const LOG_WINDOWS_TO_START: u32 = 8;
/// The nodes of a window. Beyond the most, its subsets leave the L2 cache.
const LEAST_BUDGET: usize = 8;
const MOST_BUDGET: usize = 1 << 15;
/// A window may exceed its budget by this factor before it counts as crowded.
const SLACK: usize = 3;
/// What a window costs, however few subsets it holds.
const NODES_PER_WINDOW: usize = 4;
/// So many words of a table are weighed against one node.
const WORDS_PER_NODE: usize = 128;
/// A match divides the budget by this.
const RELIEF: usize = 4;
/// A run has a window for so many nodes without a match, up to the longest.
const NODES_PER_RUN_WINDOW: usize = 1 << 14;
const LONGEST_RUN: usize = 256;

#[derive(Clone, Copy)]
pub struct Pace {
    /// A window spans 2^`log_width` weights.
    log_width: u32,
    log_tolerance: u32,
    given_coarseness: Option<u32>,
    /// That of the present tables, which memory may have made coarser than was wanted.
    built_coarseness: u32,
    /// The nodes visited of late without a match.
    spent: usize,
    /// The nodes that weigh as much as the last build of the tables.
    table_cost: usize,
    /// The most nodes that a batch has memory for.
    largest_batch: usize,
    /// Whether a window was crowded that can be no narrower.
    is_thorough: bool,
}

impl Pace {
    /// For a scan of `tables` that have just been arranged.
    pub fn new<S: Sum>(tables: &Tables<S>, largest_batch: usize) -> Self {
        let mut pace = Self {
            log_width: 0,
            log_tolerance: bit_length(tables.epsilon),
            given_coarseness: tables.given_coarseness,
            built_coarseness: 0,
            spent: 0,
            table_cost: 0,
            largest_batch,
            is_thorough: false,
        };
        let start = tables.first_weight().max(tables.offset);
        let width = tables.small_weight().max(tables.epsilon).max(start >> LOG_WINDOWS_TO_START);
        pace.set_width(bit_length(width));
        pace
    }

    /// A window spans at least one column, and at most 2^[`LOG_COLUMNS`].
    fn set_width(&mut self, log_width: u32) {
        let widest =
            self.given_coarseness.map_or(LOG_WIDEST, |coarseness| coarseness + LOG_COLUMNS);
        self.log_width = log_width.min(widest).max(self.built_coarseness);
    }

    /// The nodes that a window should take.
    fn budget(&self) -> usize {
        let wanted = self.spent.max(self.table_cost).clamp(LEAST_BUDGET, MOST_BUDGET);
        wanted.min(self.largest_batch / SLACK)
    }

    pub fn effort(&self) -> Effort {
        let batch = if self.is_thorough { self.largest_batch } else { SLACK * self.budget() };
        Effort { batch, is_thorough: self.is_thorough }
    }

    /// How many windows to search before the pace is set again. Threads share such a run.
    pub fn run_length(&self) -> usize {
        (self.spent / NODES_PER_RUN_WINDOW).clamp(1, LONGEST_RUN)
    }

    /// The left weight that tables should reach, for a scan that has come to `from`.
    pub fn reach(&self, from: i128) -> i128 {
        from + (from / 2).max(1 << self.log_width)
    }

    /// The coarseness that the tables should have.
    pub fn coarseness(&self) -> u32 {
        self.given_coarseness.unwrap_or(self.log_width.saturating_sub(LOG_COLUMNS))
    }

    /// The columns of a window in the present tables.
    pub fn columns(&self) -> u32 {
        1 << (self.log_width - self.built_coarseness).min(LOG_COLUMNS)
    }

    /// The tables now have so many `words`, at `coarseness`.
    pub fn after_build(&mut self, coarseness: u32, words: usize) {
        self.built_coarseness = coarseness;
        self.table_cost = words / WORDS_PER_NODE;
        self.set_width(self.log_width);
    }

    /// The tables have had no window as far as they reach.
    pub fn after_nothing(&mut self) {
        self.set_width(self.log_width + 1);
    }

    /// So many `windows` held no match, and the last of them took so many `nodes`.
    pub fn after_no_match(&mut self, windows: usize, nodes: usize) {
        self.spent = self.spent.saturating_add(windows * nodes.max(NODES_PER_WINDOW));
        self.follow_budget(nodes);
    }

    /// A window of so many `nodes` has given all its matches.
    pub fn after_match(&mut self, nodes: usize) {
        self.spent = self.spent.saturating_add(nodes).min(MOST_BUDGET) / RELIEF;
        self.is_thorough = false;
        self.follow_budget(nodes);
    }

    fn follow_budget(&mut self, nodes: usize) {
        let is_half_way_to_crowded = 2 * nodes > SLACK * self.budget();
        if is_half_way_to_crowded {
            self.set_width(self.log_width.saturating_sub(1));
        } else if SLACK * nodes < self.budget() {
            self.set_width(self.log_width + 1);
            self.is_thorough = false;
        }
    }

    /// A window held more than its batch, with or without a match among that.
    pub fn after_crowd(&mut self, has_match: bool) {
        let budget = self.budget();
        self.spent = if has_match { budget / RELIEF } else { self.spent.max(2 * budget) };
        self.is_thorough = self.log_width == self.built_coarseness && !has_match;
        // Below the tolerance, a narrower window has nearly as many partners.
        if !has_match || self.log_width >= self.log_tolerance {
            self.set_width(self.log_width.saturating_sub(1));
        }
    }
}
