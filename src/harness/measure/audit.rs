//! Verifies the answers of a stored run again, from its evidence.

use std::collections::BTreeMap;
use std::path::Path;

use super::protocol::Draw;
use crate::harness::files::hash_json;
use crate::harness::plan::{Plan, Source};
use crate::harness::runs::{Breach, Evidence, Record, Run, RunError, evidence};
use crate::model::score::Score;
use crate::model::verify::verify_answer;

/// Why a record is not borne out.
#[derive(Debug, thiserror::Error)]
pub enum Doubt {
    #[error("its evidence is missing, or has been changed")]
    NoEvidence,
    #[error("its instance comes from a file that no given suite has")]
    NoInstance,
    #[error("its instance is not the one that was solved")]
    OtherInstance,
    #[error("its answer scores {0}, which is not what the run says")]
    OtherScore(Score),
    #[error(transparent)]
    Rejected(#[from] crate::Error),
}

type Verdict<'a> = (&'a Record, Result<(), Doubt>);

/// One verdict for each record with a score. The `plans` supply instances from files.
pub fn audit<'a>(
    run: &'a Run,
    run_file: &Path,
    plans: &[Plan],
) -> Result<Vec<Verdict<'a>>, RunError> {
    let cases = plans.iter().flat_map(|plan| &plan.cases);
    let sources: BTreeMap<&str, &Source> =
        cases.map(|case| (case.key.config.as_str(), &case.source)).collect();
    let scored = || run.records.iter().filter(|own| own.score.is_some() && !own.is_of_ledger());
    let mut verdicts = BTreeMap::new();
    evidence::for_each(&[run_file], scored(), |record, line| {
        let source = sources.get(record.key.config.as_str()).copied().cloned();
        let source = source.or_else(|| Source::named(&record.key.config).ok());
        verdicts.insert(record.id(), check(record, line, source));
        Ok(())
    })?;
    let verdict =
        |own: &'a Record| (own, verdicts.remove(&own.id()).unwrap_or(Err(Doubt::NoEvidence)));
    Ok(scored().map(verdict).collect())
}

fn check(record: &Record, line: &str, source: Option<Source>) -> Result<(), Doubt> {
    let evidence: Evidence = serde_json::from_str(line).or(Err(Doubt::NoEvidence))?;
    let answer = evidence.answer.ok_or(Doubt::NoEvidence)?;
    let draw = Draw::new(&source.ok_or(Doubt::NoInstance)?, record.seed)?;
    let instance = draw.instance.filter(|_| hash_json(&draw.input) == record.instance);
    let score = verify_answer(&*instance.ok_or(Doubt::OtherInstance)?, &answer)?;
    let was_late = record.breaches.contains(&Breach::Late);
    let fits = record.score == Some(score) || was_late && record.score < Some(score);
    if fits { Ok(()) } else { Err(Doubt::OtherScore(score)) }
}
