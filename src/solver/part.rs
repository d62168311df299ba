//! The part of a solve that is one shard's, and what it has shown there.
//!
//! Shards share nothing while they run. Each divides a search in the same way, and names that way
//! by a *plan*, so that `merge` can tell whether their parts fit together.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::outcome::Outcome;
use super::parallel::lock;
use crate::model::random::Random;
use crate::model::shard::{Place, Progress, Shard};
use crate::model::solution::{Match, Status};

/// Told what a shard would answer if it were cut short now.
pub type Saver = Arc<dyn Fn(Outcome, Progress) + Send + Sync>;

/// What makes a solve a shard.
#[derive(Clone)]
pub struct Sharding {
    pub shard: Shard,
    /// The matches and the progress of an earlier solve of the same shard, to go on from.
    pub earlier: Option<(Vec<Match>, Progress)>,
    /// With the time between two calls.
    pub saver: Option<(Saver, Duration)>,
}

/// The name of a plan with this `layout`. Another release may mean something else by the same one.
pub fn plan_name(layout: &str) -> String {
    format!("{}-{:016x}", env!("CARGO_PKG_VERSION"), Random::named(layout, 0).bits())
}

struct State {
    progress: Progress,
    /// Whether it has given up the division.
    has_taken_all: bool,
    last_save: Instant,
}

/// Without a sharding it is the whole, and keeps no record.
pub struct Part<'a>(Option<(&'a Sharding, Box<Mutex<State>>)>);

impl<'a> Part<'a> {
    pub fn new(sharding: Option<&'a Sharding>) -> Self {
        Self(sharding.map(|sharding| {
            let mut progress = Progress::default();
            if let Some((_, earlier)) = &sharding.earlier {
                // It is complete again once this solve has come as far, by the same plan.
                let open = |place: Place| Place { is_complete: false, ..place };
                progress.place = earlier.place.clone().map(open);
                progress.resumes = earlier.resumes.saturating_add(1);
            }
            let state = State { progress, has_taken_all: false, last_save: Instant::now() };
            (sharding, Box::new(Mutex::new(state)))
        }))
    }

    fn if_divided(&self) -> Option<Shard> {
        let (sharding, state) = self.0.as_ref()?;
        (!lock(state).has_taken_all).then_some(sharding.shard)
    }

    /// Whether its searches are to cover one shard's part.
    pub fn is_divided(&self) -> bool {
        self.if_divided().is_some()
    }

    pub fn shard(&self) -> Shard {
        self.if_divided().unwrap_or(Shard::WHOLE)
    }

    /// From now on its searches cover all parts, since the other shards cannot follow it.
    pub fn take_all(&self) {
        self.0.iter().for_each(|(_, state)| lock(state).has_taken_all = true);
    }

    /// The `seed` of the solve, made another for each shard and for each time that it is resumed.
    pub fn seed(&self, seed: u64) -> u64 {
        let Some((Sharding { shard, .. }, state)) = &self.0 else { return seed };
        Random::named(&format!("{shard} {}", lock(state).progress.resumes), seed).bits()
    }

    pub fn earlier(&self) -> Option<&'a (Vec<Match>, Progress)> {
        self.0.as_ref()?.0.earlier.as_ref()
    }

    /// Where an earlier solve has stopped, if it had the same `plan`.
    pub fn saved_place(&self, plan: &str) -> Option<&'a Place> {
        self.earlier()?.1.place.as_ref().filter(|place| place.plan == plan)
    }

    /// Changes its record, if it is a shard.
    pub fn record(&self, change: impl FnOnce(&mut Progress)) {
        if let Some((_, state)) = &self.0 {
            change(&mut lock(state).progress);
        }
    }

    /// Notes how far it has come in its part.
    pub fn reach(&self, place: impl FnOnce() -> Place) {
        if self.is_divided() {
            self.record(|progress| progress.place = Some(place()));
        }
    }

    /// Shows the saver the `outcome` so far, if it is time for that.
    pub fn save_if_due(&self, outcome: impl FnOnce() -> Outcome) {
        let Some((Sharding { saver: Some((save, interval)), .. }, state)) = &self.0 else { return };
        if lock(state).last_save.elapsed() >= *interval {
            let mut outcome = Outcome { status: Status::Limit, ..outcome() };
            let progress =
                Progress { bound: outcome.upper_bound.take(), ..lock(state).progress.clone() };
            save(outcome, progress);
            lock(state).last_save = Instant::now();
        }
    }

    /// For a shard, moves all that the `outcome` claims of the whole into its progress.
    pub fn conclude(&self, outcome: &mut Outcome) -> Option<Progress> {
        let State { progress, has_taken_all, .. } = &*lock(&self.0.as_ref()?.1);
        let has_searched_part = !has_taken_all && progress.place.is_some();
        let is_part_done = !has_taken_all && progress.place.iter().any(|place| place.is_complete);
        let is_maximal = outcome.status == Status::Maximal && !has_searched_part;
        outcome.status = match outcome.status {
            Status::Found => Status::Found,
            Status::Limit if !is_part_done => Status::Limit,
            _ => Status::Partial,
        };
        Some(Progress { bound: outcome.upper_bound.take(), is_maximal, ..progress.clone() })
    }
}
