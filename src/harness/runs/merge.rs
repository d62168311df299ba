//! Joins the shards of one run, and refuses anything else.

use anyhow::{Context, Result, bail, ensure};

use crate::harness::plan::by_instance;
use crate::harness::runs::run_file::Run;

/// `shards` are named runs; there is at least one.
pub fn merge(mut shards: Vec<(String, Run)>) -> Result<Run> {
    shards.sort_by_key(|(_, run)| run.shard.map(|shard| shard.index));
    let (first_name, first) = &shards[0];
    let mut numbered: Vec<(usize, &str)> = Vec::new();
    for (name, run) in &shards {
        let shard = run.shard.with_context(|| format!("{name} is a whole run, not a shard"))?;
        let differs = |what: &str| format!("{name} does not match {first_name}: {what}");
        ensure!(
            run.suite == first.suite,
            differs(&format!("it is of the suite {}, not {}", run.suite, first.suite))
        );
        ensure!(
            run.fingerprint == first.fingerprint,
            differs("its cases, threads or limits differ")
        );
        ensure!(
            first.shard.is_some_and(|other| other.of == shard.of),
            differs(&format!("it is one of {} shards", shard.of))
        );
        ensure!(
            run.build == first.build,
            differs(&format!("it was run with {}, not {}", run.build, first.build))
        );
        if let Some((_, other)) = numbered.iter().find(|earlier| earlier.0 == shard.index) {
            bail!("{other} and {name} overlap: both are shard {shard}");
        }
        numbered.push((shard.index, name));
    }
    let of = first.shard.map_or(1, |shard| shard.of);
    let missing = (1..=of).filter(|index| numbered.iter().all(|present| present.0 != *index));
    let missing: Vec<_> = missing.take(20).map(|index| format!("{index}/{of}")).collect();
    ensure!(missing.is_empty(), "missing: shard {}", missing.join(", "));

    let mut merged = Run { shard: None, records: Vec::new(), ..first.clone() };
    for (_, run) in &shards {
        if !merged.machine.cpu.contains(&run.machine.cpu) {
            merged.machine.cpu += &format!(" + {}", run.machine.cpu);
        }
        merged.machine.cores = merged.machine.cores.min(run.machine.cores);
    }
    // Shards took the instances in turn, so taking turns again restores the order.
    let mut instances: Vec<_> = shards.iter().map(|(_, run)| by_instance(&run.records)).collect();
    merged.cases = shards.iter().map(|(_, run)| run.records.len()).sum();
    while merged.records.len() < merged.cases {
        merged.records.extend(instances.iter_mut().filter_map(Iterator::next).flatten().cloned());
    }
    Ok(merged)
}
