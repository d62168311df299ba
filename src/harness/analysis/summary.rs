//! The records of one configuration, solver and thread count, taken together.

use std::collections::BTreeMap;

use crate::harness::analysis::statistics::{mean, median};
use crate::harness::plan::RowKey;
use crate::harness::runs::Latency;
use crate::harness::runs::{CaseStatus, Record};

pub struct Summary<'a> {
    pub key: &'a RowKey,
    pub records: Vec<&'a Record>,
}

/// In the order in which their keys first appear.
pub fn summarise(records: &[Record]) -> Vec<Summary<'_>> {
    grouped(records, |record| &record.key)
        .into_iter()
        .map(|(key, records)| Summary { key, records })
        .collect()
}

/// In the order in which the keys first appear.
pub fn grouped<T, K: Ord + Clone>(
    items: impl IntoIterator<Item = T>,
    key_of: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let (mut places, mut groups) = (BTreeMap::new(), Vec::new());
    for item in items {
        let key = key_of(&item);
        let place = *places.entry(key.clone()).or_insert(groups.len());
        if place == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[place].1.push(item);
    }
    groups
}

impl<'a> Summary<'a> {
    pub fn count(&self, status: CaseStatus) -> usize {
        self.records.iter().filter(|record| record.status == status).count()
    }

    pub fn values(&self, value: impl Fn(&Record) -> Option<f64>) -> Vec<f64> {
        self.records.iter().filter_map(|record| value(record)).collect()
    }

    /// Of all valid answers, also those that a limit has cut short.
    pub fn scores(&self) -> Vec<f64> {
        self.values(|record| record.score.map(|score| score as f64))
    }

    pub fn mean_gap(&self) -> Option<f64> {
        mean(&self.values(|record| Some(record.upper_bound?.saturating_sub(record.score?) as f64)))
    }

    pub fn finished(&self) -> impl Iterator<Item = &'a Record> {
        self.records.iter().copied().filter(|record| record.status.is_finished())
    }

    /// Of the solves that finished, each instance with equal weight.
    pub fn latency(&self) -> Latency {
        Latency::balanced(
            &self.finished().filter_map(|record| record.histogram.as_ref()).collect::<Vec<_>>(),
        )
    }

    pub fn peak_memory(&self) -> Option<u64> {
        self.records.iter().filter_map(|record| record.peak_memory).max()
    }

    pub fn median_counter(&self, name: &str) -> Option<f64> {
        median(self.values(|record| record.effort.counters.get(name).map(|&count| count as f64)))
    }

    /// This summary's records beside those of `other` for the same seeds.
    pub fn paired_with(&self, other: &Self) -> Vec<(&'a Record, &'a Record)> {
        let by_seed: BTreeMap<u64, &Record> =
            other.records.iter().map(|&record| (record.seed, record)).collect();
        self.records
            .iter()
            .filter_map(|&record| Some((record, *by_seed.get(&record.seed)?)))
            .collect()
    }
}

/// Each record whose bound another solver's verified score exceeds, with that other record.
pub fn refutations(records: &[Record]) -> Vec<(&Record, &Record)> {
    let mut refuted = Vec::new();
    for (_, rivals) in grouped(records, |record| &record.instance) {
        let Some(&best) = rivals.iter().max_by_key(|record| record.score) else { continue };
        let is_false =
            |record: &&Record| record.claimed_bound().is_some_and(|bound| Some(bound) < best.score);
        refuted.extend(rivals.into_iter().filter(is_false).map(|record| (record, best)));
    }
    refuted
}
