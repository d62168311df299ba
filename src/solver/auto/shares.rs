//! How the steps are shared: effort follows the gains of late.
//!
//! A method that gains gets more steps, and keeps them only while it gains more for them than the
//! others do. This is the bandit of adaptive large neighbourhood search (Hendel), with the turns
//! given out by stride scheduling (Waldspurger and Weihl). Only steps are counted, so runs repeat.

use super::board::Board;
use super::method::Estimate;

/// The weights for gains add up to 1. Each method has this much beside, so that it can show a gain.
const LEAST_WEIGHT: f64 = 1.0 / 64.0;
/// The proving methods together have this much for a gap of 1, and less as the gap widens, down to
/// the least.
const PROVING_WEIGHTS: [f64; 2] = [2.0, 0.25];
/// An estimate is weighed as if the run had had this many more steps, so that it counts at once.
const HEAD_START: f64 = 1e6;
/// An estimate is overdue so many steps late. Small ones are often far too low, and still right
/// about which method is quickest.
const GRACE: f64 = 5e7;

/// What one method has cost and brought.
#[derive(Clone, Default)]
pub struct Account {
    pub estimate: Option<Estimate>,
    pub is_proving: bool,
    /// Whether it had no use for its last turn, and no search under way.
    pub is_idle: bool,
    pub steps: u64,
    /// The points by which it has raised the score, each times the steps of the run by then. Late
    /// points are the hard ones.
    merit: f64,
    /// Its steps, weighted in the same way.
    cost: f64,
    /// Its own steps at its last gain, and those of the run.
    steps_at_last_gain: u64,
    all_steps_at_last_gain: u64,
    bound_gain: usize,
    weight: f64,
    /// Its part of the weight of all methods that are not idle.
    pub share: f64,
    /// Its steps, each divided by its weight at the time. The lowest is furthest behind.
    progress: f64,
}

impl Account {
    /// The points that it has gained of late, and those that it hopes to gain in as many steps.
    fn promise(&self, board: &Board) -> f64 {
        // Both count for less with each of its own steps in vain.
        let fading = |patience: f64, in_vain: u64| patience / (patience + in_vain as f64 + 1.0);
        let steps = board.steps as f64 + 1.0;
        let patience = (self.steps_at_last_gain + self.all_steps_at_last_gain) as f64;
        let in_vain = self.steps - self.steps_at_last_gain;
        // Gains with a small share count for more. By the full rate, one lucky turn would rule.
        let share = (2.0 * self.cost / (steps * steps)).clamp(LEAST_WEIGHT, 1.0);
        let gained = self.merit / (steps * share.sqrt()) * fading(patience, in_vain).powi(2);
        let hoped = self.estimate.map_or(0.0, |estimate| {
            // Until there is a match no gain can be measured, so hopes must last longer.
            let power = if board.score() == 0 { 2 } else { 3 };
            let points = estimate.points.min(board.gap() as f64);
            fading(estimate.steps, self.steps).powi(power) * points * (steps + HEAD_START)
                / estimate.steps
        });
        // The tiny rest keeps the shares even where no method promises anything.
        gained + hoped + LEAST_WEIGHT.powi(2)
    }

    /// Its claim on the weight for proofs.
    fn claim(&self) -> f64 {
        if self.is_proving && !self.is_idle { 1.0 + self.bound_gain as f64 } else { 0.0 }
    }

    /// Its progress after so many more `steps`.
    pub fn progress_after(&self, steps: u64) -> f64 {
        self.progress + steps as f64 / self.weight
    }

    /// Counts so many `steps` against its share. They are negative for a turn that ended early.
    pub fn charge(&mut self, steps: f64) {
        self.progress += steps / self.weight;
    }

    /// Moves its progress up to that of the `other`, so that it cannot save up turns for later.
    pub fn catch_up(&mut self, other: &Self) {
        self.progress = self.progress.max(other.progress);
    }

    /// Records a turn of so many `steps` and its gains, after `all_steps` of the run.
    pub fn record(&mut self, steps: u64, score_gain: usize, bound_gain: usize, all_steps: u64) {
        self.steps += steps;
        self.cost += steps as f64 * all_steps as f64;
        self.bound_gain += bound_gain;
        if score_gain > 0 {
            self.merit += score_gain as f64 * all_steps as f64;
            self.steps_at_last_gain = self.steps;
            self.all_steps_at_last_gain = all_steps;
        }
    }
}

/// Sets each account's weight and share.
pub fn weigh(accounts: &mut [Account], board: &Board) {
    // Until there is a match only estimates tell the methods apart. So the more steps have gone
    // past those, the more evenly they are shared.
    let overdue = |own: &Account| {
        own.estimate.map_or(0.0, |it| (own.steps as f64 - it.steps - GRACE).max(0.0))
    };
    let doubt = accounts.iter().map(overdue).sum::<f64>() / (board.steps + 1) as f64;
    let even_hope = if board.score() == 0 { doubt * board.gap() as f64 } else { 0.0 };
    let promise = |own: &Account| if own.is_idle { 0.0 } else { own.promise(board) + even_hope };
    let all_promises = accounts.iter().map(promise).sum::<f64>() + f64::MIN_POSITIVE;
    let all_claims = accounts.iter().map(Account::claim).sum::<f64>().max(1.0);
    let [most, least] = PROVING_WEIGHTS;
    let for_proofs = (most / board.gap_in_steps()).max(least) / all_claims;
    let mut all_weights = f64::MIN_POSITIVE;
    for account in accounts.iter_mut() {
        account.weight =
            LEAST_WEIGHT + promise(account) / all_promises + for_proofs * account.claim();
        all_weights += if account.is_idle { 0.0 } else { account.weight };
    }
    accounts.iter_mut().for_each(|account| account.share = account.weight / all_weights);
}
