//! The main loop: `deal` gives the next turn to the method that is furthest behind its share, and
//! `collect` credits each method with what its turn has gained.
//!
//! `turns` runs the turns on the threads, and hands them back in an order that does not depend on
//! their number. Nothing here knows one method from another.

use std::time::Duration;

use super::board::Board;
use super::entrant::{Entrant, Turn};
use super::method::{BYTES_PER_ELEMENT, Grant, STEPS_PER_ELEMENT};
use super::shares::{self, Account};
use crate::kernel::windows::Scratch;
use crate::model::limits::Flow;
use crate::model::random::Random;
use crate::model::solution::MethodEffort;
use crate::solver::turns::Dealer;

/// A turn has all steps so far divided by this, but within these bounds: from a tenth of a
/// millisecond to a few.
const TURNS_IN_THE_PAST: u64 = 32;
const TURN_STEPS: [u64; 2] = [1 << 16, 1 << 20];
/// The turns under way at once: enough to keep two threads busy, and the most.
const WIDTHS: [usize; 2] = [3, 192];
/// One more may be under way for each so many steps so far. Few turns at a time see each other's
/// results soon, and many fill a large machine.
const STEPS_PER_WIDTH: u64 = 1 << 23;
/// Nothing is dealt while the methods that are behind but cannot take another turn hold this share
/// together. The others would otherwise crowd out a method that cannot split its work.
const WAITED_FOR_SHARE: f64 = 1.0 / 3.0;

pub type Named<'a> = (&'static str, Box<dyn Entrant<'a> + 'a>);

/// Improves the `board` by the `methods` until it is closed, none has work left or a limit halts
/// the run.
pub fn run<'a>(methods: Vec<Named<'a>>, board: &mut Board<'a>) -> Flow {
    let context = board.context;
    // Half of the memory is for the steps that threads are in. The other half is for the board and
    // for what searches hold between their turns.
    let half = context.limits.memory / 2;
    let threads = half / (board.resources.memory + Scratch::<i64>::BYTES);
    let held = half.saturating_sub(board.table_memory()).max(board.resources.memory);
    let mut portfolio = Portfolio {
        accounts: vec![Account::default(); methods.len()],
        efforts: vec![MethodEffort::default(); methods.len()],
        methods,
        memory: held + BYTES_PER_ELEMENT * board.len,
        board,
        random: Random::named("auto", context.part.seed(context.options.seed)),
    };
    let flow = context.take_turns(&mut portfolio, threads, |(_, turn), ticker| turn.take(ticker));
    for ((name, _), effort) in portfolio.methods.iter().zip(portfolio.efforts) {
        context.add_method(name, effort);
    }
    flow
}

struct Portfolio<'b, 'a> {
    /// These three have one entry for each method.
    methods: Vec<Named<'a>>,
    accounts: Vec<Account>,
    efforts: Vec<MethodEffort>,
    board: &'b mut Board<'a>,
    /// What all searches together may reserve.
    memory: usize,
    random: Random,
}

impl<'a> Dealer for Portfolio<'_, 'a> {
    /// With the index of its method.
    type Turn = (usize, Turn<'a>);

    fn deal(&mut self, under_way: usize) -> Option<(Self::Turn, u64)> {
        let [shortest, longest] = TURN_STEPS;
        let [narrowest, widest] = WIDTHS;
        let pass = (STEPS_PER_ELEMENT * self.board.len) as u64;
        let past = self.board.steps + pass;
        let width = (narrowest + (past / STEPS_PER_WIDTH) as usize).min(widest);
        // The shortest solves are over before another thread could wake.
        if under_way >= if past < 2 * shortest { 1 } else { width } {
            return None;
        }
        let steps = (past / TURNS_IN_THE_PAST).clamp(shortest, longest);
        // After the first turns, a thread rather runs any method than none.
        let may_wait = under_way >= narrowest || past / TURNS_IN_THE_PAST <= shortest.max(pass);
        // On long lists a turn often costs a pass, which a faint hope must earn first.
        let queue = self.queue(steps.max(pass));
        let mut waited_for = 0.0;
        for (place, &method) in queue.iter().enumerate() {
            if let Some(turn) = self.turn_for(method, steps) {
                let account = self.accounts[method].clone();
                queue[..place].iter().for_each(|&passed| self.accounts[passed].catch_up(&account));
                self.accounts[method].charge(turn.expected_steps as f64);
                return Some(((method, turn), steps));
            }
            waited_for +=
                if self.accounts[method].is_idle { 0.0 } else { self.accounts[method].share };
            if may_wait && waited_for >= WAITED_FOR_SHARE {
                break;
            }
        }
        None
    }

    fn name_of(&self, &(index, _): &Self::Turn) -> &'static str {
        self.methods[index].0
    }

    fn collect(&mut self, (index, turn): Self::Turn, steps: u64, time: Duration) -> bool {
        let board = &mut *self.board;
        let (name, method) = &mut self.methods[index];
        let old_score = board.score();
        let old_bound = board.bound;
        let old_standing = board.standing();
        board.steps += steps;
        self.accounts[index].charge(steps as f64 - turn.expected_steps as f64);
        method.review(turn, board);

        let score_gain = board.score() - old_score;
        let bound_gain = old_bound - board.bound;
        // What was gained beyond what is left to gain says nothing of the future.
        let telling_gain = score_gain.min(board.gap() + 1);
        self.accounts[index].record(steps, telling_gain, bound_gain, board.steps);
        let [score, bound] = board.standing();
        self.efforts[index].add(steps, time, [old_standing[0], score], [old_standing[1], bound]);
        log::debug!("{name}: a turn of {steps} steps");
        if score_gain + bound_gain > 0 {
            log::info!("{name}: score {score}, bound {bound}");
        }
        board.context.report(score, bound);
        board.context.part.save_if_due(|| board.outcome());
        board.is_open()
    }
}

impl<'a> Portfolio<'_, 'a> {
    /// The methods by how far they would be ahead of their shares after so many more `steps`.
    fn queue(&mut self, steps: u64) -> Vec<usize> {
        let board = &*self.board;
        for (account, (_, method)) in self.accounts.iter_mut().zip(&self.methods) {
            account.estimate = method.estimate(board);
            // A bound is of no use until there is a score to hold against it.
            account.is_proving = method.is_proving() && board.score() > 0;
        }
        shares::weigh(&mut self.accounts, board);
        let progress = |method: usize| self.accounts[method].progress_after(steps);
        let mut queue: Vec<usize> = (0..self.methods.len()).collect();
        queue.sort_by(|&x, &y| progress(x).total_cmp(&progress(y)));
        queue
    }

    /// A turn of so many `steps` for the method at `index`, if it has a use for one.
    fn turn_for(&mut self, index: usize, steps: u64) -> Option<Turn<'a>> {
        let reserved: usize = self.methods.iter().map(|(_, method)| method.reserved()).sum();
        let random = Random::new(self.random.bits());
        let grant =
            Grant::new(self.accounts[index].steps.max(steps), self.memory - reserved, random);
        let method = &mut self.methods[index].1;
        let turn = method.next_turn(steps, self.board, grant);
        self.accounts[index].is_idle = !method.is_busy();
        turn
    }
}
