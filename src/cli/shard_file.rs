//! The answer of a shard: an ordinary one, with all that `merge` and `--resume` need beside it.
//!
//! Users store these, so every version must stay readable: see tests/fixtures.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::console::{input_name, read_input};
use crate::model::json::Answer;
use crate::model::shard::{Progress, Shard};
use crate::model::verify::verify_answer;
use crate::solver::merge::Piece;
use crate::solver::outcome::Outcome;
use crate::{Instance, Match, Solution, Solver, Status, verify};

const VERSION: u32 = 1;
/// More than a cluster takes in one job, and few enough to list those that are missing.
pub const MOST_SHARDS: usize = 1_000_000;

#[derive(Serialize, Deserialize)]
struct Details {
    version: u32,
    index: usize,
    of: usize,
    first: bool,
    progress: Progress,
    /// So that `merge` can verify what it joins.
    instance: Box<RawValue>,
}

/// What all shards of one solve have in common.
#[derive(Clone, PartialEq)]
pub struct Job {
    pub instance: Instance,
    pub solver: Solver,
    pub first: bool,
    pub shards: usize,
}

impl Job {
    /// The answer of the shard at `index`, on one line.
    pub fn answer(&self, index: usize, solution: &Solution, progress: Progress) -> Result<String> {
        #[derive(Serialize)]
        struct Whole {
            #[serde(flatten)]
            answer: Answer,
            shard: Details,
        }
        let instance = RawValue::from_string(self.instance.to_json())?;
        let Self { first, shards: of, .. } = *self;
        let shard = Details { version: VERSION, index, of, first, progress, instance };
        Ok(serde_json::to_string(&Whole { answer: Answer::new(&self.instance, solution), shard })?)
    }

    /// How the `other` differs, if it does.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let first = |job: &Self| if job.first { "with" } else { "without" };
        Some(match other {
            _ if other.instance.weight != self.instance.weight => {
                format!("it has the weight {}, not {}", other.instance.weight, self.instance.weight)
            }
            _ if other.instance != self.instance => "it is of another instance".into(),
            _ if other.shards != self.shards => {
                format!("it is one of {} shards, not of {}", other.shards, self.shards)
            }
            _ if other.solver != self.solver => {
                format!("it is of the solver {}, not of {}", other.solver, self.solver)
            }
            _ if other.first != self.first => format!("it was solved {} --first", first(other)),
            _ => return None,
        })
    }
}

/// Reads and verifies the answer of a shard.
pub fn read(path: &Path) -> Result<(Job, Piece)> {
    parse(&read_input(path)?).with_context(|| input_name(path))
}

fn parse(text: &str) -> Result<(Job, Piece)> {
    #[derive(Deserialize)]
    struct Beside<T> {
        shard: Option<T>,
    }
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let answer: Answer = serde_json::from_str(text).context("not the answer of a shard")?;
    // The version comes first, since it explains any other fault.
    if let Beside { shard: Some(Versioned { version }) } = serde_json::from_str(text)? {
        ensure!(version <= VERSION, "a shard of version {version}; upgrade ssmp to read it");
    }
    let Beside::<Details> { shard: Some(details) } = serde_json::from_str(text)? else {
        bail!("the answer of a whole solve, not of a shard");
    };
    let Details { index, of, first, progress, instance, .. } = details;
    let shard = Shard { index, of };
    ensure!(shard.is_in_range() && of <= MOST_SHARDS, "there is no shard {shard}");
    ensure!(
        progress.place.iter().all(|own| (0.0..=1.0).contains(&own.done)),
        "its place is damaged"
    );
    let instance = Instance::from_json(instance.get()).context("its instance")?;
    let solver: Solver = answer.solver.as_deref().unwrap_or_default().parse()?;
    let Some(status @ (Status::Partial | Status::Found | Status::Limit)) = answer.status else {
        bail!("the status of a shard is partial, found or limit");
    };
    verify_answer(&instance, &answer)?;
    for [a, b] in &progress.listed {
        verify(&instance, &[Match::new(a.clone(), b.clone())])?;
    }
    let elapsed = Duration::try_from_secs_f64(answer.seconds.unwrap_or(0.0)).context("seconds")?;
    let matches = answer.matches.into_iter().map(|found| Match::new(found.a, found.b)).collect();
    let outcome = Outcome { matches, status, upper_bound: None };
    let solution = outcome.verified(&instance, solver, elapsed)?;
    Ok((Job { instance, solver, first, shards: of }, Piece { shard, solution, progress }))
}
