//! The configurations and the instances from files of one benchmark.

use std::path::PathBuf;
use std::sync::Arc;

use regex::Regex;

use super::contender::as_text;
use super::error::BenchmarkError;
use super::selection::Selection;
use super::source::{Source, read_instances};
use super::suite::{Benchmark, Suite};
use crate::harness::instances::Reading;
use crate::model::score::Score;
use crate::{Amount, Instance};

#[derive(Clone)]
pub(super) struct Input {
    pub name: String,
    pub source: Source,
    pub best_known: Option<Score>,
}

impl Input {
    /// At another `weight` it is another instance, with a name of its own.
    fn weighted(&self, weight: Amount, suite: &Suite) -> Result<Self, BenchmarkError> {
        let source = match &self.source {
            Source::Generated(_, own) if *own == weight => return Ok(self.clone()),
            Source::File(instance) if instance.weight() == weight => return Ok(self.clone()),
            Source::Generated(config, _) => Source::Generated(config.clone(), weight),
            Source::File(instance) => {
                let weighted = Instance::clone(instance).with_weight(weight);
                Source::File(Arc::new(weighted.map_err(BenchmarkError::Weight)?))
            }
            Source::Ledger(config) => {
                return Err(BenchmarkError::WeightOfLedger { config: config.clone() });
            }
        };
        let name = format!("{}-w{weight}", self.name);
        Ok(Self { best_known: suite.best_known.get(&name).copied(), name, source })
    }
}

pub(super) fn inputs(
    benchmark: &Benchmark,
    suite: &Suite,
    selection: &Selection,
) -> Result<Vec<Input>, BenchmarkError> {
    if !benchmark.has_inputs() {
        return Err(BenchmarkError::NoInputs);
    }
    let is_kept = |name: &str| {
        selection.keeps_input(name) || benchmark.name.iter().any(|own| selection.keeps_input(own))
    };
    let mut inputs = Vec::new();
    for config in benchmark.configs.iter().filter(|config| is_kept(config)) {
        for name in resized(config, &selection.sizes) {
            let source = Source::named(&name)?;
            inputs.push(Input { name, best_known: source.planted_score(), source });
        }
    }
    let reading = reading(benchmark)?;
    for entry in &benchmark.files {
        let file_name = suite.file_names.of(entry);
        let paths: Vec<PathBuf> = entry.paths().iter().map(|own| suite.folder.join(own)).collect();
        let all = read_instances(&paths, &reading)?;
        let is_alone = all.len() == 1;
        for (described, number) in all.into_iter().zip(1..) {
            let by_place =
                || if is_alone { file_name.clone() } else { format!("{file_name}:{number}") };
            // Results would take a configuration's name for that of a generated instance.
            let own_name = described.name.filter(|name| Source::named(name).is_err());
            let name = own_name.unwrap_or_else(by_place);
            if is_kept(&name) || is_kept(&file_name) {
                let best_known = suite.best_known.get(&name).copied().max(described.best_known);
                let source = Source::File(Arc::new(described.instance));
                inputs.push(Input { name, source, best_known });
            }
        }
    }
    let Some(weights) = weights(benchmark)? else { return Ok(inputs) };
    let each =
        inputs.iter().flat_map(|input| weights.iter().map(|&own| input.weighted(own, suite)));
    each.collect()
}

fn weights(benchmark: &Benchmark) -> Result<Option<Vec<Amount>>, BenchmarkError> {
    let Some(stated) = &benchmark.weight else { return Ok(None) };
    let values = stated.as_array().map_or(std::slice::from_ref(stated), Vec::as_slice);
    let weight = |value| Instance::parse_weight(&as_text(value));
    values.iter().map(weight).collect::<Result<_, _>>().map(Some).map_err(BenchmarkError::Weight)
}

fn reading(benchmark: &Benchmark) -> Result<Reading, BenchmarkError> {
    let epsilon = benchmark.epsilon.as_ref().map(|value| as_text(value).parse()).transpose();
    Ok(Reading {
        epsilon: epsilon.map_err(BenchmarkError::Epsilon)?,
        weight: None,
        decimals: None,
        columns: benchmark.columns.clone(),
        decimal_mark: benchmark.decimal_mark,
    })
}

/// The configuration at each of the `sizes`; without any, as it is.
fn resized(config: &str, sizes: &[usize]) -> Vec<String> {
    if sizes.is_empty() {
        return vec![config.into()];
    }
    let lengths = Regex::new(r"\d+x\d+").expect("the pattern is valid");
    sizes.iter().map(|size| lengths.replace(config, format!("{size}x{size}")).into()).collect()
}
