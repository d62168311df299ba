//! The two tables of a scan, and which of their weights can balance.

use super::arrangement::Arrangement;
use super::backtrack::Target;
use super::half::{Class, Half, Lens};
use super::stock::Stock;
use crate::kernel::position::Position;
use crate::kernel::sum::{Sum, bit_length};
use crate::kernel::sum_table::{SumTable, words_needed};
use crate::model::limits::{Flow, Halt, Ticker};
use crate::solver::context::Resources;
use crate::solver::parallel::Team;

/// The two tables, as indices of a pair.
pub const LEFT: usize = 0;
pub const RIGHT: usize = 1;
/// Words of both tables unless rho is given, so that one build stays quick on long lists.
const MOST_CHOSEN_WORDS: usize = 1 << 25;
/// Beyond the end of any table, with room to add two such columns in 64 bits.
const FAR_COLUMN: i128 = 1 << 60;
/// Tables of this many words are worth a thread each.
const HEAVY_TABLE: usize = 1 << 19;
/// Below this many words, a table is built in less time than it takes to read the clock well.
const TIMED_TABLE: usize = 1 << 11;

pub struct Tables<S> {
    pub halves: [Half<S>; 2],
    pub arrangement: Arrangement,
    /// The sum of the elements that start inside. A match's right weight is its left weight plus
    /// this, within `epsilon`.
    pub offset: i128,
    pub epsilon: i128,
    /// A column is 2^`coarseness` weights wide.
    pub coarseness: u32,
    pub given_coarseness: Option<u32>,
    /// The greatest weight that each table is built for.
    reaches: [i128; 2],
}

impl<S: Sum> Tables<S> {
    pub fn new(stock: &Stock, given_coarseness: Option<u32>) -> Self {
        Self {
            halves: [LEFT, RIGHT].map(|_| Half::with_capacity(stock.terms.len())),
            arrangement: Arrangement::BySign,
            offset: 0,
            epsilon: stock.elements.epsilon,
            coarseness: 0,
            given_coarseness,
            reaches: [0; 2],
        }
    }

    /// Shares the free elements between the two halves.
    pub fn arrange(&mut self, stock: &Stock, arrangement: Arrangement) {
        self.arrangement = arrangement;
        self.offset = 0;
        self.halves.iter_mut().for_each(Half::clear);
        // From zero outwards, which leaves little to sort.
        let negatives = stock.terms.partition_point(|term| term.value <= 0);
        for index in (0..negatives).rev().chain(negatives..stock.terms.len()) {
            let position = Position::new(index);
            let term = stock.terms[position];
            if term.count == 0 {
                continue;
            }
            let side = stock.elements.sides[position];
            let is_left = arrangement.puts_left(term.value, side);
            let half = &mut self.halves[if is_left { LEFT } else { RIGHT }];
            let starts_inside = arrangement.starts_inside(term.value, side);
            if starts_inside {
                half.start = half.start + Lens::of(side, term.count.into());
                self.offset += term.value * i128::from(term.count);
            }
            let change = Lens::of(side, if starts_inside { -1 } else { 1 });
            half.push(Class {
                weight: S::narrow(term.value.abs()),
                change,
                position,
                count: term.count,
            });
        }
        self.halves.iter_mut().for_each(Half::sort);
    }

    /// The least left weight that can have a partner.
    pub fn first_weight(&self) -> i128 {
        let [left, right] = self.halves.each_ref().map(|half| half.weight_at_rank(0));
        // Unless a weight is within the tolerance, a match by sign has a row of each table.
        if self.arrangement == Arrangement::BySign && left.min(right) > self.epsilon {
            return left.max(right - self.epsilon);
        }
        (-self.offset - self.epsilon).max(0)
    }

    /// The greatest such weight. This is the paper's X, widened by the tolerance.
    pub fn last_weight(&self) -> i128 {
        self.halves[LEFT].total.min(self.halves[RIGHT].total - self.offset + self.epsilon)
    }

    /// A weight below which there are few subsets.
    pub fn small_weight(&self) -> i128 {
        self.halves[LEFT].weight_at_rank(1).min(self.halves[RIGHT].weight_at_rank(1))
    }

    /// The greatest left weight that the rows are chosen for.
    pub fn reach(&self) -> i128 {
        self.reaches[LEFT]
    }

    /// Chooses the rows for the left weights up to `reach`, and for their partners.
    pub fn choose_rows(&mut self, stock: &Stock, reach: i128) {
        let reach = reach.min(self.last_weight());
        let right_reach = (reach + self.offset + self.epsilon).min(self.halves[RIGHT].total);
        self.reaches = [reach, right_reach];
        for (half, reach) in self.halves.iter_mut().zip(self.reaches) {
            half.choose_rows(stock, reach);
        }
    }

    fn words_by_half(&self, coarseness: u32) -> [usize; 2] {
        let words = |half: usize| {
            words_needed(self.halves[half].rows.len(), self.reaches[half], coarseness)
        };
        [words(LEFT), words(RIGHT)]
    }

    /// The words that the chosen rows take at `coarseness`.
    fn words(&self, coarseness: u32) -> usize {
        let [left, right] = self.words_by_half(coarseness);
        left.saturating_add(right)
    }

    /// The given coarseness, or else the least from `wanted` on that fits both `most_words` and
    /// [`MOST_CHOSEN_WORDS`].
    fn fitting_coarseness(&self, wanted: u32, most_words: usize) -> Flow<u32> {
        let one_column = bit_length(self.reaches[LEFT].max(self.reaches[RIGHT]));
        let is_quick =
            |&coarseness: &u32| self.words(coarseness) <= most_words.min(MOST_CHOSEN_WORDS);
        let chosen = || (wanted..one_column).find(is_quick).unwrap_or(wanted.max(one_column));
        let coarseness = self.given_coarseness.unwrap_or_else(chosen);
        if self.words(coarseness) <= most_words { Ok(coarseness) } else { Err(Halt::Memory) }
    }

    /// Fills the chosen rows, at the `wanted` coarseness if it can. Returns their words.
    pub fn build(
        &mut self,
        wanted: u32,
        Resources { memory, simd }: Resources,
        team: Team,
        ticker: &mut Ticker,
    ) -> Flow<usize> {
        // The other half of the limit is left to the threads.
        let most_words = memory / 2 / size_of::<u64>();
        let coarseness = self.fitting_coarseness(wanted, most_words)?;
        self.coarseness = coarseness;
        let words = self.words_by_half(coarseness);
        let held = [LEFT, RIGHT].map(|half| words[half].max(self.halves[half].table.words_held()));
        if held[LEFT] + held[RIGHT] > most_words {
            self.halves.iter_mut().for_each(|half| half.table = SumTable::default());
        }
        let [left, right] = &mut self.halves;
        let mut halves = [(left, self.reaches[LEFT]), (right, self.reaches[RIGHT])];
        let build = |(half, reach): &mut (&mut Half<S>, i128), ticker: &mut Ticker| {
            half.build_table(*reach, coarseness, simd, ticker)
        };
        let team = if words[LEFT] + words[RIGHT] < TIMED_TABLE { Team::ALONE } else { team };
        team.build_tables(&mut halves, words[LEFT].min(words[RIGHT]) > HEAVY_TABLE, ticker, build)?;
        Ok(words[LEFT] + words[RIGHT])
    }

    /// The first window of left weights `from` here on that both tables may reach. It spans so many
    /// `columns` at most.
    #[inline]
    pub fn next_window(
        &self,
        from: i128,
        columns: u32,
        ticker: &mut Ticker,
    ) -> Flow<Option<Target>> {
        let coarseness = self.coarseness;
        let to_columns =
            |weight: i128| (weight >> coarseness).clamp(-FAR_COLUMN, FAR_COLUMN) as i64;
        // From a left column to the first that can hold its partners, and from there to the last.
        let nearest = to_columns(self.offset - self.epsilon);
        let spread = to_columns(self.offset + self.epsilon + (1 << coarseness) - 1) - nearest;
        let [left, right] = self.halves.each_ref().map(|half| half.table.last_row());
        let live_from = |column: i64| match left.bits(column) {
            0 => 0,
            reached => reached & right.bits_spread(column + nearest, spread),
        };
        let words_per_look = 1 + spread.min(to_columns(self.reaches[RIGHT])) as usize / 64;
        for column in (to_columns(from)..=to_columns(self.reach())).step_by(64) {
            ticker.spend(words_per_look)?;
            let live = live_from(column);
            if live == 0 {
                continue;
            }
            let first = column + i64::from(live.trailing_zeros());
            let end = first + i64::from(columns);
            let window = Target {
                lightest: from.max(i128::from(first) << coarseness),
                heaviest: self.reach().min((i128::from(end) << coarseness) - 1),
                columns: live_from(first) & u64::MAX >> (64 - columns),
                coarseness,
            };
            return Ok((window.lightest <= window.heaviest).then_some(window));
        }
        Ok(None)
    }
}
