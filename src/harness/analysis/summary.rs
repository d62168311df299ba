//! The records of one configuration, solver and thread count, taken together.

use std::collections::BTreeMap;

use super::statistics::{mean, median};
use crate::harness::plan::RowKey;
use crate::harness::runs::{CaseStatus, Latency, Record};

pub struct Summary<'a> {
    pub key: &'a RowKey,
    /// At least one.
    pub records: Vec<&'a Record>,
}

/// Two summaries' records for the same seeds.
#[derive(Clone, Copy)]
pub struct SameSeed<'a> {
    pub own: &'a Record,
    pub other: &'a Record,
}

/// In the order in which their keys first appear.
pub fn summarise(records: &[Record]) -> Vec<Summary<'_>> {
    let groups = grouped(records, |record| &record.key);
    groups.into_iter().map(|group| Summary { key: group.key, records: group.members }).collect()
}

pub struct Group<K, T> {
    pub key: K,
    /// At least one.
    pub members: Vec<T>,
}

/// In the order in which the keys first appear.
pub fn grouped<T, K: Ord + Clone>(
    items: impl IntoIterator<Item = T>,
    key_of: impl Fn(&T) -> K,
) -> Vec<Group<K, T>> {
    let mut places = BTreeMap::new();
    let mut groups = Vec::new();
    for item in items {
        let key = key_of(&item);
        let place = *places.entry(key.clone()).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Group { key, members: Vec::new() });
        }
        groups[place].members.push(item);
    }
    groups
}

impl<'a> Summary<'a> {
    pub fn count(&self, status: CaseStatus) -> usize {
        self.records.iter().filter(|record| record.status == status).count()
    }

    pub fn failures(&self) -> usize {
        self.records.iter().filter(|record| record.status.is_failure()).count()
    }

    pub fn values(&self, value: impl Fn(&Record) -> Option<f64>) -> Vec<f64> {
        self.records.iter().filter_map(|record| value(record)).collect()
    }

    /// Of all valid answers, also those that a limit has cut short.
    pub fn scores(&self) -> Vec<f64> {
        self.values(|record| Some(record.score?.as_float()))
    }

    /// `None` if the solver gives no bounds.
    pub fn mean_gap(&self) -> Option<f64> {
        mean(&self.values(|record| Some(record.upper_bound?.above(record.score?)?.as_float())))
    }

    pub fn finished(&self) -> impl Iterator<Item = &'a Record> {
        self.records.iter().copied().filter(|record| record.status.is_finished())
    }

    /// Of the solves that finished, each instance with equal weight.
    pub fn latency(&self) -> Latency {
        let histograms = self.finished().filter_map(|record| record.histogram.as_ref());
        Latency::balanced(&histograms.collect::<Vec<_>>())
    }

    pub fn peak_memory(&self) -> Option<u64> {
        self.records.iter().filter_map(|record| record.peak_memory).max()
    }

    /// For ledgers: one of their counts of matches, over all instances.
    pub fn quality(&self, name: &str) -> f64 {
        self.values(|record| Some(*record.quality.get(name)? as f64)).iter().sum()
    }

    pub fn quality_share(&self, part: &str, whole: &str) -> Option<f64> {
        (self.quality(whole) > 0.0).then(|| self.quality(part) / self.quality(whole))
    }

    pub fn median_steps(&self) -> Option<f64> {
        median(self.values(|record| Some(record.steps()? as f64)))
    }

    /// This summary's records beside those of `other`, for the seeds that both have.
    pub fn paired_with(&self, other: &Self) -> Vec<SameSeed<'a>> {
        let seeds = |record: &Record| (record.seed, record.solver_seed);
        let by_seeds: BTreeMap<_, &Record> =
            other.records.iter().map(|&record| (seeds(record), record)).collect();
        let pair = |own: &'a Record| Some(SameSeed { own, other: by_seeds.get(&seeds(own))? });
        self.records.iter().copied().filter_map(pair).collect()
    }
}

/// A claimed bound that a verified score on the same instance exceeds.
pub struct Refutation<'a> {
    pub refuted: &'a Record,
    pub by: &'a Record,
}

/// The verifier cannot confirm a bound, but another solver's better answer disproves one.
pub fn refutations(records: &[Record]) -> Vec<Refutation<'_>> {
    let mut found = Vec::new();
    for Group { members: rivals, .. } in grouped(records, |record| &record.instance) {
        let Some(&best) = rivals.iter().max_by_key(|record| record.score) else { continue };
        for record in rivals {
            if record.is_refuted_by(best) {
                found.push(Refutation { refuted: record, by: best });
            }
        }
    }
    found
}
