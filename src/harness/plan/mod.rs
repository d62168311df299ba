//! A suite and the command line's choices, checked and spelt out as cases.

pub mod suite;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use regex::Regex;

use crate::harness::files::read_text;
use crate::harness::ledger::LedgerConfig;
use crate::harness::measure::worker::{Input, RECONCILE, Sampling, Settings};
use crate::harness::plan::suite::{Benchmark, External, Suite};
use crate::harness::runs::run_file::{RowKey, Shard};
use crate::model::generate::Config;
use crate::model::random::Random;
use crate::model::size::parse_size;
use crate::{Instance, Solver};

const DEFAULT_INSTANCES: usize = 10;
const DEFAULT_TIME_LIMIT: f64 = 10.0;
/// A month: long enough, and still a valid duration.
const MAX_SECONDS: f64 = 2.6e6;
const MAX_CASES: usize = 1_000_000;
const MAX_INSTANCE_BYTES: u64 = 1 << 30;

/// What the command line changes about a suite.
#[derive(Default)]
pub struct Selection {
    pub only: Option<Regex>,
    pub solvers: Vec<String>,
    pub threads: Vec<usize>,
    pub instances: Option<usize>,
    pub time_limit: Option<Duration>,
    pub sizes: Vec<usize>,
}

#[derive(Clone)]
pub enum Source {
    Generated(Config),
    File(Arc<Instance>),
    Ledger(String),
}

impl Source {
    pub fn named(config: &str) -> Result<Self> {
        if config.starts_with("ledger") {
            return Ok(config.parse::<LedgerConfig>().map(|_| Self::Ledger(config.into()))?);
        }
        Ok(Self::Generated(config.parse()?))
    }

    pub fn file(path: &Path) -> Result<Self> {
        let instance = Instance::from_json(&read_text(path, MAX_INSTANCE_BYTES)?)
            .map_err(|error| error.at(path.display()))?;
        Ok(Self::File(Arc::new(instance)))
    }

    /// What a worker is sent, and the instance to verify its answer against.
    pub fn input(&self, seed: u64) -> Result<(Input, Option<Arc<Instance>>)> {
        let instance = match self {
            Self::Generated(config) => Arc::new(config.generate(seed)?),
            Self::File(instance) => instance.clone(),
            Self::Ledger(config) => {
                return Ok((Input::Ledger { config: config.clone(), seed }, None));
            }
        };
        Ok((Input::Instance(instance.to_json()), Some(instance)))
    }
}

pub struct Case {
    pub key: RowKey,
    pub seed: u64,
    pub source: Source,
    pub settings: Settings,
    pub sampling: Sampling,
    pub baseline: Option<String>,
    /// The command, and the folder in which it runs.
    pub external: Option<(External, PathBuf)>,
}

pub struct Plan {
    pub suite: String,
    /// All solvers meet an instance one after another, so that drift in the machine hits them alike.
    pub cases: Vec<Case>,
    /// The same for the same cases and settings, on any machine.
    pub fingerprint: String,
}

pub fn hash(text: &str) -> String {
    format!("{:016x}", Random::named(text, 0).bits())
}

impl Plan {
    pub fn new(suite: &Suite, selection: &Selection) -> Result<Self> {
        let (mut cases, mut description) = (Vec::new(), String::new());
        for (index, benchmark) in selected_benchmarks(suite, &selection.solvers)? {
            add_cases(suite, &benchmark, selection, &mut cases)
                .with_context(|| format!("suite {}, benchmark {}", suite.name, index + 1))?;
        }
        // Overrides can make cases of different benchmarks the same.
        let mut seen = BTreeMap::new();
        let mut unique: Vec<Case> = Vec::new();
        for case in cases {
            match *seen.entry((case.key.clone(), case.seed)).or_insert(unique.len()) {
                index if index == unique.len() => unique.push(case),
                index => ensure!(
                    unique[index].settings == case.settings,
                    "suite {}: {} appears twice with different settings; give one benchmark a `variant`",
                    suite.name,
                    case.key
                ),
            }
        }
        ensure!(
            !unique.is_empty(),
            "suite {}: no case is left to run; check --only and --solver",
            suite.name
        );
        let mut first_seen = BTreeMap::new();
        unique.iter().enumerate().for_each(|(index, case)| {
            _ = first_seen.entry(case.key.config.clone()).or_insert(index)
        });
        unique.sort_by_key(|case| (first_seen[&case.key.config], case.seed));
        for case in &unique {
            let content = if let Source::File(instance) = &case.source {
                instance.to_json()
            } else {
                String::new()
            };
            let command = case.external.as_ref().map(|external| &external.0.command);
            description += &hash(&serde_json::to_string(&(
                &case.key,
                case.seed,
                &case.settings,
                command,
                content,
            ))?);
        }
        Ok(Self { suite: suite.name.clone(), cases: unique, fingerprint: hash(&description) })
    }

    /// Shards take whole instances in turn, so that the solvers of one instance share a machine.
    pub fn cases_of(&self, shard: Option<Shard>) -> Vec<&Case> {
        let instances =
            self.cases.chunk_by(|x, y| (&x.key.config, x.seed) == (&y.key.config, y.seed));
        let Shard { index, of } = shard.unwrap_or(Shard { index: 1, of: 1 });
        instances.skip(index - 1).step_by(of).flatten().collect()
    }
}

fn label(benchmark: &Benchmark, solver: &str) -> String {
    benchmark.variant.as_ref().map_or(solver.into(), |variant| format!("{solver}-{variant}"))
}

/// The benchmarks, numbered, with the `wanted` solvers only. One that the suite lacks runs on all its inputs.
fn selected_benchmarks(suite: &Suite, wanted: &[String]) -> Result<Vec<(usize, Benchmark)>> {
    let (mut selected, mut missing) = (Vec::new(), wanted.iter().collect::<BTreeSet<_>>());
    for (index, benchmark) in suite.benchmarks.iter().enumerate() {
        ensure!(
            !benchmark.solvers.is_empty(),
            "suite {}, benchmark {}: `solvers` is missing or empty",
            suite.name,
            index + 1
        );
        let is_run = |name: &String| {
            suite
                .benchmarks
                .iter()
                .any(|other| other.solvers.iter().any(|solver| label(other, solver) == *name))
        };
        if let Some(baseline) = benchmark.baseline.as_ref().filter(|name| !is_run(name)) {
            bail!(
                "suite {}, benchmark {}: the baseline {baseline:?} is none of the suite's solvers",
                suite.name,
                index + 1
            );
        }
        let mut benchmark = benchmark.clone();
        let solvers = std::mem::take(&mut benchmark.solvers).into_iter();
        benchmark.solvers = solvers
            .filter(|solver| wanted.is_empty() || wanted.contains(&label(&benchmark, solver)))
            .collect();
        benchmark.solvers.iter().for_each(|solver| _ = missing.remove(&label(&benchmark, solver)));
        selected.push((index, benchmark));
    }
    let (mut configs, mut files) = (BTreeSet::new(), BTreeSet::new());
    for (index, mut benchmark) in suite.benchmarks.iter().cloned().enumerate() {
        // An input's first benchmark gives the threads and limits, but not the settings of its own solvers.
        benchmark.configs.retain(|config| configs.insert(config.clone()));
        benchmark.files.retain(|file| files.insert(file.clone()));
        let solvers = missing.iter().map(|&solver| solver.clone()).collect();
        if benchmark.configs.len() + benchmark.files.len() > 0 {
            selected.push((
                index,
                Benchmark {
                    solvers,
                    variant: None,
                    split: None,
                    rho: None,
                    warm_start: false,
                    ..benchmark
                },
            ));
        }
    }
    selected.retain(|entry| !entry.1.solvers.is_empty());
    Ok(selected)
}

fn sources(
    suite: &Suite,
    benchmark: &Benchmark,
    selection: &Selection,
) -> Result<Vec<(String, Source)>> {
    ensure!(
        benchmark.configs.len() + benchmark.files.len() > 0,
        "it has neither `configs` nor `files`"
    );
    let (wanted, lengths) = (
        |name: &str| selection.only.as_ref().is_none_or(|only| only.is_match(name)),
        Regex::new(r"\d+x\d+")?,
    );
    let mut sources = Vec::new();
    for config in benchmark.configs.iter().filter(|config| wanted(config)) {
        let resized = selection
            .sizes
            .iter()
            .map(|size| lengths.replace(config, format!("{size}x{size}")).into_owned());
        for name in resized.chain(selection.sizes.is_empty().then(|| config.clone())) {
            sources.push((name.clone(), Source::named(&name)?));
        }
    }
    for file in benchmark.files.iter().filter(|file| wanted(&file.to_string_lossy())) {
        sources.push((file.to_string_lossy().into(), Source::file(&suite.folder.join(file))?));
    }
    Ok(sources)
}

fn settings(
    suite: &Suite,
    benchmark: &Benchmark,
    selection: &Selection,
    solver: &str,
    threads: Option<usize>,
) -> Result<Settings> {
    let stated = selection
        .time_limit
        .map(|limit| limit.as_secs_f64())
        .or(benchmark.time_limit)
        .or(suite.time_limit);
    let time_limit = stated.unwrap_or(DEFAULT_TIME_LIMIT) * benchmark.time_factor.unwrap_or(1.0);
    ensure!(
        time_limit > 0.0 && time_limit <= MAX_SECONDS,
        "the time limit must be above 0 and at most {MAX_SECONDS} seconds"
    );
    ensure!(threads != Some(0), "threads must be at least 1");
    let settings = Settings {
        memory_limit: benchmark.memory_limit.as_deref().map(parse_size).transpose()?,
        first: benchmark.first,
        split: benchmark.split,
        rho: benchmark.rho.map(|rho| rho.to_string()),
        warm_start: benchmark.warm_start,
        simd: benchmark.simd.clone(),
        ..Settings::new(solver, threads, time_limit)
    };
    match suite.external.get(solver) {
        Some(_) if solver.parse::<Solver>().is_ok() => {
            bail!("the external solver {solver} needs a name that no built-in one has")
        }
        Some(external) => {
            ensure!(!external.command.is_empty(), "the command of {solver} is empty");
            ensure!(
                external.grace.is_none_or(|grace| (0.0..=MAX_SECONDS).contains(&grace)),
                "the grace of {solver} is out of range"
            );
        }
        None if solver == RECONCILE => {}
        None => settings.options()?.check()?,
    }
    Ok(settings)
}

fn add_cases(
    suite: &Suite,
    benchmark: &Benchmark,
    selection: &Selection,
    cases: &mut Vec<Case>,
) -> Result<()> {
    let stated =
        [&selection.threads, &benchmark.threads].into_iter().find(|threads| !threads.is_empty());
    let thread_counts =
        stated.map_or(vec![None], |threads| threads.iter().copied().map(Some).collect());
    let sampling = Sampling::lasting(suite.sample_time);
    ensure!((0.0..=MAX_SECONDS).contains(&sampling.seconds), "sample_time is out of range");
    for (config, source) in sources(suite, benchmark, selection)? {
        let drawn = selection
            .instances
            .or(benchmark.instances)
            .or(suite.instances)
            .unwrap_or(DEFAULT_INSTANCES);
        let instances = if matches!(source, Source::File(_)) { 1 } else { drawn };
        for (solver, &threads) in benchmark
            .solvers
            .iter()
            .flat_map(|solver| thread_counts.iter().map(move |threads| (solver, threads)))
        {
            let is_ledger = matches!(source, Source::Ledger(_));
            ensure!(
                is_ledger == (solver == RECONCILE),
                "{solver} cannot run on {config}: ledgers and {RECONCILE} go together"
            );
            ensure!(instances <= MAX_CASES - cases.len(), "more than {MAX_CASES} cases");
            let settings = settings(suite, benchmark, selection, solver, threads)?;
            let key = RowKey {
                config: config.clone(),
                solver: label(benchmark, solver),
                threads: settings.threads,
            };
            cases.extend((0..instances as u64).map(|seed| {
                Case {
                    key: key.clone(),
                    seed,
                    source: source.clone(),
                    settings: settings.clone(),
                    sampling,
                    baseline: benchmark.baseline.clone(),
                    external: suite
                        .external
                        .get(solver)
                        .map(|external| (external.clone(), suite.folder.clone())),
                }
            }));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(name: &str, selection: &Selection) -> Plan {
        Plan::new(&Suite::load(name).unwrap(), selection).unwrap()
    }

    #[test]
    fn every_built_in_suite_has_cases_and_paper_has_the_papers() {
        assert!(
            crate::harness::plan::suite::BUILT_IN.iter().all(|suite| !plan(
                suite.0,
                &Selection::default()
            )
            .cases
            .is_empty())
        );
        assert_eq!(plan("paper", &Selection::default()).cases.len(), 24 * 10 * 3);
    }

    #[test]
    fn a_solver_that_the_suite_lacks_runs_on_its_configurations() {
        let selection = Selection {
            solvers: vec!["milp".into(), "dp".into()],
            instances: Some(1),
            ..Selection::default()
        };
        assert_eq!(plan("paper", &selection).cases.len(), 24 * 2);
    }
}
