//! Methods take turns in rounds, each with the same allowance of steps.
//!
//! A lane sees the standing as it was when the round began, and results are merged in lane order. The
//! lanes do not depend on the number of threads, so neither does the answer of a run that finishes.

use std::sync::Mutex;

use super::standing::Standing;
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::{Context, Phase};
use crate::solver::parallel::{Tasks, lock};

/// Steps that a lane earns in each round: a few milliseconds.
const TURN: i64 = 4_000_000;

/// What one lane may use.
#[derive(Clone, Copy)]
pub struct Means {
    pub memory: usize,
    pub simd: Simd,
}

pub trait Method: Send {
    const PHASE: Phase;

    /// Does a small piece of work. `false` if there is no more.
    fn step(&mut self, standing: &mut Standing, ticker: &mut Ticker) -> Flow<bool>;
}

/// A method and its account: after a long step it sits out until the others have had as much.
pub struct Lane<M> {
    pub method: M,
    credit: i64,
}

impl<M> Lane<M> {
    pub fn new(method: M) -> Self {
        Self { method, credit: 0 }
    }
}

pub trait Turn: Send {
    fn take(&mut self, standing: &mut Standing, context: &Context, ticker: &mut Ticker) -> Flow;
}

impl<M: Method> Turn for Lane<M> {
    fn take(&mut self, standing: &mut Standing, context: &Context, ticker: &mut Ticker) -> Flow {
        self.credit = self.credit.min(0) + TURN;
        context.timed(M::PHASE, || {
            ticker.spend(1)?;
            while (ticker.steps() as i64) < self.credit
                && standing.gap() > 0
                && self.method.step(standing, ticker)?
            {}
            self.credit -= ticker.steps() as i64;
            Ok(())
        })
    }
}

/// Gives each lane a turn, and ends early once one of them has closed the gap.
pub fn run_round(lanes: Vec<&mut dyn Turn>, standing: &mut Standing, context: &Context) -> Flow {
    let slots: Vec<_> =
        lanes.into_iter().map(|lane| Mutex::new((lane, standing.clone()))).collect();
    let tasks = Tasks { count: slots.len(), bytes_per_thread: 0, heavy: true };
    let closer = context.first_in_order(tasks, |(), index, ticker| {
        let (lane, own) = &mut *lock(&slots[index]);
        lane.take(own, context, ticker)?;
        Ok((own.gap() == 0).then_some(index))
    });
    // How far the lanes after the closer got is a matter of timing.
    let counted = closer.ok().flatten().map_or(slots.len(), |index| index + 1);
    slots[..counted].iter().for_each(|slot| standing.merge(&lock(slot).1));
    closer.map(drop)
}
