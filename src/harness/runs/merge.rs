//! Joins whole runs, or all shards of one.

use std::collections::BTreeMap;

use super::aspect::Aspect;
use super::machine::Build;
use super::record::Record;
use super::run_file::{NamedRun, Run};
use crate::harness::files::file_name;
use crate::harness::plan::by_instance;
use crate::model::shard::Shard;
use crate::model::text::counted;

/// A damaged file may claim billions of shards.
const MAX_MISSING_NAMED: usize = 20;

#[derive(Debug, thiserror::Error)]
pub enum MergeError {
    #[error("{name} is a whole run, and others are shards; join those first")]
    WholeRun { name: String },
    #[error("{earlier} and {later} have different instances that are both called {config}")]
    OtherInstance { earlier: String, later: String, config: String },
    #[error("{name} does not match {first}")]
    Mismatch { name: String, first: String, source: Mismatch },
    #[error("{earlier} and {later} overlap: both are shard {shard}")]
    Overlap { earlier: String, later: String, shard: Shard },
    #[error(
        "missing: shard {}",
        shards.iter().map(Shard::to_string).collect::<Vec<_>>().join(", ")
    )]
    Missing { shards: Vec<Shard> },
}

/// How a shard differs from the first one.
#[derive(Debug, thiserror::Error)]
pub enum Mismatch {
    #[error("it is of the suite {found}, not {expected}")]
    Suite { found: String, expected: String },
    #[error("its cases, threads or limits differ")]
    Plan,
    #[error("it is one of {found} shards")]
    ShardCount { found: usize },
    #[error("it was run with {found}, not {expected}")]
    Build { found: Box<Build>, expected: Box<Build> },
}

/// There must be at least one of `runs`.
pub fn merge(mut runs: Vec<NamedRun>) -> Result<Run, MergeError> {
    runs.sort_by_key(|named| named.run.shard.map(|shard| shard.index));
    let mut merged = runs[0].run.header();
    merged.differences = runs.iter().flat_map(|named| named.run.differences.clone()).collect();
    if runs.iter().any(|named| named.run.shard.is_some()) {
        check_each_shard_once(&runs)?;
        merged.shard = None;
        merged.records = in_plan_order(&runs);
        merged.differences.extend(difference(&runs, Aspect::Machines));
    } else {
        merged.records = latest_of_each_case(&runs)?;
        let aspects = [
            Aspect::Machines,
            Aspect::Builds,
            Aspect::Threads,
            Aspect::TimeLimits,
            Aspect::MemoryLimits,
        ];
        merged.differences.extend(aspects.into_iter().filter_map(|own| difference(&runs, own)));
        let all: usize = runs.iter().map(|named| named.run.records.len()).sum();
        if all > merged.records.len() {
            let repeats = counted(all - merged.records.len(), "result is", "results are");
            merged.differences.push(format!(
                "{repeats} left out, since a run that is named later has the same case"
            ));
        }
    }
    merged.cases = merged.records.len();
    for NamedRun { run, .. } in &runs {
        add_if_new(&mut merged.suite, &run.suite);
        add_if_new(&mut merged.machine.cpu, &run.machine.cpu);
        merged.machine.cores = merged.machine.cores.min(run.machine.cores);
    }
    Ok(merged)
}

fn add_if_new(list: &mut String, item: &str) {
    if !list.split(" + ").any(|listed| listed == item) {
        *list += &format!(" + {item}");
    }
}

/// Such as `the time limits differ: 1 s in a.json; 10 s in b.json, c.json`.
fn difference(runs: &[NamedRun], aspect: Aspect) -> Option<String> {
    let mut names_by_value = BTreeMap::<String, Vec<String>>::new();
    for NamedRun { name, run } in runs {
        names_by_value.entry(aspect.of(run)).or_default().push(file_name(name.as_ref()));
    }
    let parts: Vec<String> = names_by_value
        .iter()
        .map(|(value, names)| format!("{value} in {}", names.join(", ")))
        .collect();
    (parts.len() > 1).then(|| format!("{aspect} differ: {}", parts.join("; ")))
}

fn latest_of_each_case(runs: &[NamedRun]) -> Result<Vec<Record>, MergeError> {
    let mut instances = BTreeMap::new();
    let mut places = BTreeMap::new();
    let mut records = Vec::new();
    for NamedRun { name, run } in runs {
        for record in &run.records {
            let config = &record.key.config;
            let (instance, earlier) =
                *instances.entry((config, record.seed)).or_insert((&record.instance, name));
            if *instance != record.instance {
                let [earlier, later, config] = [earlier, name, config].map(String::clone);
                return Err(MergeError::OtherInstance { earlier, later, config });
            }
            let place = *places.entry(record.id()).or_insert(records.len());
            match records.get_mut(place) {
                Some(older) => *older = record.clone(),
                None => records.push(record.clone()),
            }
        }
    }
    Ok(records)
}

fn check_each_shard_once(shards: &[NamedRun]) -> Result<(), MergeError> {
    let first = &shards[0];
    let of = first.run.shard.unwrap_or(Shard::WHOLE).of;
    let mut names_by_index = BTreeMap::new();
    for NamedRun { name, run } in shards {
        let shard = run.shard.ok_or_else(|| MergeError::WholeRun { name: name.clone() })?;
        if let Some(source) = mismatch(run, shard.of, &first.run, of) {
            let first = first.name.clone();
            return Err(MergeError::Mismatch { name: name.clone(), first, source });
        }
        if let Some(earlier) = names_by_index.insert(shard.index, name) {
            let earlier = earlier.clone();
            return Err(MergeError::Overlap { earlier, later: name.clone(), shard });
        }
    }
    let missing: Vec<Shard> = (1..=of)
        .filter(|index| !names_by_index.contains_key(index))
        .take(MAX_MISSING_NAMED)
        .map(|index| Shard { index, of })
        .collect();
    if missing.is_empty() { Ok(()) } else { Err(MergeError::Missing { shards: missing }) }
}

fn mismatch(run: &Run, shard_count: usize, first: &Run, first_count: usize) -> Option<Mismatch> {
    if run.suite != first.suite {
        Some(Mismatch::Suite { found: run.suite.clone(), expected: first.suite.clone() })
    } else if run.fingerprint != first.fingerprint {
        Some(Mismatch::Plan)
    } else if shard_count != first_count {
        Some(Mismatch::ShardCount { found: shard_count })
    } else if run.build != first.build {
        let found = Box::new(run.build.clone());
        Some(Mismatch::Build { found, expected: Box::new(first.build.clone()) })
    } else {
        None
    }
}

/// Shards took the instances in turn, so taking turns again restores the order.
fn in_plan_order(shards: &[NamedRun]) -> Vec<Record> {
    let total = shards.iter().map(|named| named.run.records.len()).sum();
    let mut queues: Vec<_> = shards.iter().map(|named| by_instance(&named.run.records)).collect();
    let mut records = Vec::with_capacity(total);
    while records.len() < total {
        for queue in &mut queues {
            records.extend_from_slice(queue.next().unwrap_or_default());
        }
    }
    records
}
