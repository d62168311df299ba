//! What to run: a [`Suite`] and a [`Selection`] from it, checked and spelt out as a [`Plan`].

mod case;
mod contender;
mod error;
mod expansion;
mod file_list;
mod inputs;
mod selection;
mod settings;
mod source;
mod suite;

use std::collections::{BTreeMap, BTreeSet};

pub use case::{Case, CaseId, ExternalSolver, OnInstance, RowKey, by_instance};
pub use error::PlanError;
pub use selection::Selection;
pub use settings::{RECONCILE, Sampling, Settings, SettingsError};
pub use source::Source;
pub use suite::Suite;

use crate::harness::files::hash;
use crate::model::shard::Shard;
use expansion::Expansion;
use selection::NumberedBenchmark;

pub struct Plan {
    pub suite: String,
    /// All solvers meet an instance one after another, so that drift in the machine hits them
    /// alike.
    pub cases: Vec<Case>,
    /// The same for the same cases and settings, on any machine.
    pub fingerprint: String,
}

impl Plan {
    pub fn new(suite: &Suite, selection: &Selection) -> Result<Self, PlanError> {
        for (name, tuned) in &suite.built_in {
            tuned.solver.as_ref().unwrap_or(name).parse::<crate::Solver>().map_err(|source| {
                PlanError::BuiltIn { suite: suite.name.clone(), name: name.clone(), source }
            })?;
        }
        let mut cases = Vec::new();
        for NumberedBenchmark { number, benchmark } in selection.benchmarks(suite)? {
            Expansion { selection, benchmark: &benchmark, suite }
                .add_cases(&mut cases)
                .map_err(|error| error.in_benchmark(&suite.name, number))?;
        }
        let mut cases = without_repeats(cases, suite)?;
        if cases.is_empty() {
            return Err(PlanError::NoCases { suite: suite.name.clone() });
        }
        if selection.only.is_none() && selection.solvers.is_empty() {
            check_best_known(&cases, suite)?;
        }
        sort_by_instance(&mut cases);
        let fingerprint = hash(&cases.iter().map(Case::fingerprint).collect::<String>());
        Ok(Self { suite: suite.name.clone(), fingerprint, cases })
    }

    /// Shards take whole instances in turn, so that the solvers of one instance share a machine.
    pub fn cases_of(&self, shard: Option<Shard>) -> Vec<&Case> {
        let Shard { index, of } = shard.unwrap_or(Shard::WHOLE);
        by_instance(&self.cases).skip(index - 1).step_by(of).flatten().collect()
    }
}

/// A selection can make cases of different benchmarks the same. The first of them is kept.
fn without_repeats(cases: Vec<Case>, suite: &Suite) -> Result<Vec<Case>, PlanError> {
    let suite = || suite.name.clone();
    let mut first_by_name = BTreeMap::new();
    let mut first_by_id = BTreeMap::new();
    let mut are_first = Vec::new();
    for case in &cases {
        if !first_by_name.entry(&case.key.config).or_insert(case).source.is_like(&case.source) {
            return Err(PlanError::NameTaken { suite: suite(), name: case.key.config.clone() });
        }
        let first = *first_by_id.entry(case.id()).or_insert(case);
        if first.settings != case.settings {
            return Err(PlanError::ConflictingSettings { suite: suite(), key: case.key.clone() });
        }
        are_first.push(std::ptr::eq(first, case));
    }
    let kept = cases.into_iter().zip(are_first).filter(|&(_, is_first)| is_first);
    Ok(kept.map(|(case, _)| case).collect())
}

/// A misspelt name would leave its score unused without a word.
fn check_best_known(cases: &[Case], suite: &Suite) -> Result<(), PlanError> {
    let files = cases.iter().filter(|case| matches!(case.source, Source::File(_)));
    let names: BTreeSet<&String> = files.map(|case| &case.key.config).collect();
    match suite.best_known.keys().find(|name| !names.contains(name)) {
        Some(name) => Err(PlanError::UnknownBest { suite: suite.name.clone(), name: name.clone() }),
        None => Ok(()),
    }
}

/// Configurations keep the order in which the suite first names them.
fn sort_by_instance(cases: &mut [Case]) {
    let mut first_places = BTreeMap::new();
    for (place, case) in cases.iter().enumerate() {
        first_places.entry(case.key.config.clone()).or_insert(place);
    }
    cases.sort_by_key(|case| (first_places[&case.key.config], case.seed));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(name: &str, selection: &Selection) -> Plan {
        Plan::new(&Suite::load(name).unwrap(), selection).unwrap()
    }

    #[test]
    fn every_built_in_suite_has_cases_and_paper_has_the_papers() {
        for built_in in suite::BUILT_IN {
            assert!(!plan(built_in.name, &Selection::default()).cases.is_empty());
        }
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
