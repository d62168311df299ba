//! Regressions in what was answered, whatever the time.

use std::collections::BTreeMap;

use super::findings::{AnswerFault, Regression};
use super::pair::Pair;
use crate::harness::analysis::statistics::Interval;
use crate::harness::analysis::summary::grouped;
use crate::harness::runs::CaseStatus;

/// At a time limit, a score below this share of the old one is taken to be no chance.
const COLLAPSE: f64 = 0.9;

/// Each fault is named once, with the first seed that shows it.
pub fn regressions(pairs: &[Pair], risk: f64) -> Vec<Regression> {
    let mut first_seeds = BTreeMap::new();
    for pair in pairs {
        let seed = pair.old.seed;
        // Even an old score at a limit was verified, and so binds any bound.
        if pair.new.is_refuted_by(pair.old) {
            first_seeds.entry(AnswerFault::FalseBound).or_insert(seed);
        }
        let Some(fault) = fault_of(pair) else { continue };
        let on_edge = fault == AnswerFault::NewTimeOut && old_ever_timed_out(pairs, seed);
        if !on_edge {
            first_seeds.entry(fault).or_insert(seed);
        }
    }
    for same_seed in grouped(pairs, |pair| pair.old.seed) {
        if has_collapsed(&same_seed.members) {
            first_seeds.entry(AnswerFault::MuchLowerScore).or_insert(same_seed.key);
        }
    }
    let mut found: Vec<Regression> =
        first_seeds.into_iter().map(|(fault, seed)| Regression::Answer { fault, seed }).collect();
    if scores_lower_at_limit(pairs, risk) {
        found.push(Regression::LowerScoreAtLimit);
    }
    found
}

/// A finished solve always gives the same answer, so one worse answer is proof.
fn fault_of(&Pair { old, new }: &Pair) -> Option<AnswerFault> {
    if new.status == CaseStatus::Invalid {
        return Some(AnswerFault::Invalid);
    }
    if old.status.is_failure() {
        return None;
    }
    let lost_proof = old.status == CaseStatus::Optimal && new.status != CaseStatus::Optimal;
    match new.status {
        CaseStatus::Crash | CaseStatus::Memory => Some(AnswerFault::Crash),
        CaseStatus::Hang => Some(AnswerFault::Hang),
        // An old score at a limit is partly luck.
        _ if old.status == CaseStatus::Limit => None,
        CaseStatus::Limit => Some(AnswerFault::NewTimeOut),
        _ if new.score < old.score => Some(AnswerFault::LowerScore),
        _ if lost_proof => Some(AnswerFault::LostProof),
        _ => None,
    }
}

fn old_timed_out(pair: &Pair) -> bool {
    pair.old.status == CaseStatus::Limit
}

/// If the old build sometimes reaches the limit too, the instance merely lies on the edge. That
/// excuses a time-out, and nothing else.
fn old_ever_timed_out(pairs: &[Pair], seed: u64) -> bool {
    pairs.iter().any(|pair| pair.old.seed == seed && old_timed_out(pair))
}

/// At a limit, even the best of a seed's new scores must not be far below the worst of its old
/// ones. This catches the single instance that a trimmed mean would set aside.
fn has_collapsed(same_seed: &[&Pair]) -> bool {
    let worst_old = same_seed.iter().filter_map(|pair| pair.old.score).min();
    let best_new = same_seed.iter().filter_map(|pair| pair.new.score).max();
    let is_far_below = worst_old
        .zip(best_new)
        .is_some_and(|(old, new)| new.as_float() < COLLAPSE * old.as_float());
    is_far_below && same_seed.iter().copied().any(old_timed_out)
}

/// A score at a time limit varies from run to run, so its whole interval must lie below the old.
fn scores_lower_at_limit(pairs: &[Pair], risk: f64) -> bool {
    let changes: Vec<f64> = pairs
        .iter()
        .filter(|pair| old_timed_out(pair))
        .filter_map(|pair| Some(pair.new.score?.as_float() - pair.old.score?.as_float()))
        .collect();
    Interval::of_trimmed_mean(&changes, risk).is_some_and(|change| change.high < 0.0)
}
