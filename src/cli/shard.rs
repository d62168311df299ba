//! `ssmp solve --shard`: one part of a solve, which saves its place and shows its progress.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::Args;

use super::arguments::seconds;
use super::console::{emit, note, show_progress};
use super::shard_file::{self, Job, MOST_SHARDS};
use crate::model::shard::{Place, Progress, Shard};
use crate::model::text::show_duration;
use crate::solver::merge::Piece;
use crate::solver::outcome::Outcome;
use crate::solver::part::Sharding;
use crate::{Instance, Options, Solution, Status};

/// A log gets a line this often, and at each tenth of the work.
const LOG_INTERVAL: Duration = Duration::from_secs(600);

#[derive(Args)]
pub struct ShardFlags {
    /// Do the Kth of N parts of this solve, for `ssmp merge` to join; auto, search or lattice.
    /// All shards need the same release, --memory-limit and --split
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    /// Go on from the place that this shard has saved in --out, if it has
    #[arg(long, requires_all = ["shard", "out"])]
    resume: bool,
    /// How often a shard saves its place in --out, and shows its progress
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "5")]
    #[arg(requires = "shard")]
    save_every: Duration,
}

impl ShardFlags {
    /// Returns the `shard`'s solution, and its answer in JSON.
    pub fn solve(
        &self,
        shard: Shard,
        instance: Instance,
        mut options: Options,
        out: Option<&Path>,
    ) -> Result<(Solution, String)> {
        ensure!(shard.of <= MOST_SHARDS, "a solve has at most {MOST_SHARDS} shards");
        let job = Job { instance, solver: options.solver, first: options.first, shards: shard.of };
        let saved = out.filter(|out| self.resume && out.exists());
        let earlier = saved.map(|path| read_own(path, &job, shard)).transpose()?;
        if let Some(Piece { solution, progress, .. }) = &earlier
            && solution.status != Status::Limit
            // A part that is searched is soon seen to be so again, unless the plan is now another.
            && progress.place.iter().all(|place| !place.is_complete)
        {
            note(&format!("shard {shard} has finished already"));
            return Ok((solution.clone(), job.answer(shard.index, solution, progress.clone())?));
        }
        let watch = Arc::new(Watch::new(job, shard, &options, earlier.as_ref(), out));
        let saver = watch.clone();
        let save = Arc::new(move |outcome, progress| saver.save(outcome, progress));
        options.sharding = Some(Sharding {
            shard,
            earlier: earlier.map(|piece| (piece.solution.matches, piece.progress)),
            saver: Some((save, self.save_every)),
        });
        let mut solution = crate::solve(&watch.job.instance, &options)?;
        let progress = *solution.progress.take().unwrap_or_default();
        let solution = watch.with_earlier(solution);
        watch.note_another_plan(&progress);
        if solution.status == Status::Limit && out.is_some() {
            note(&format!("shard {shard} is cut short; --resume goes on from here"));
        }
        let answer = watch.job.answer(shard.index, &solution, progress)?;
        Ok((solution, answer))
    }
}

/// Refuses to go on from, and so to overwrite, the answer of anything but this `shard`.
fn read_own(path: &Path, job: &Job, shard: Shard) -> Result<Piece> {
    let (saved_job, piece) = shard_file::read(path)?;
    let other_shard = (piece.shard != shard).then(|| format!("it is shard {}", piece.shard));
    if let Some(cause) = job.difference(&saved_job).or(other_shard) {
        bail!("{}: cannot resume, since {cause}; choose another --out", path.display());
    }
    Ok(piece)
}

/// Follows a shard while it runs.
struct Watch {
    job: Job,
    shard: Shard,
    out: Option<PathBuf>,
    started: Instant,
    time_limit: Duration,
    earlier: Option<Solution>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    /// Where an earlier solve has stopped, until this one is known to go on from there.
    earlier_place: Option<Place>,
    /// When the share that is done was first seen, and that share. Its pace gives the time left.
    first: Option<(Instant, f64)>,
    /// When the log got its last line, and the tenths that were done then.
    logged: Option<(Instant, u32)>,
}

impl Watch {
    fn new(
        job: Job,
        shard: Shard,
        options: &Options,
        earlier: Option<&Piece>,
        out: Option<&Path>,
    ) -> Self {
        let earlier_place = earlier.and_then(|piece| piece.progress.place.clone());
        if earlier.is_some() {
            let done =
                earlier_place.as_ref().map(|place| format!(" from {:.1}%", 100.0 * place.done));
            note(&format!("shard {shard} goes on{}", done.unwrap_or_default()));
        }
        Self {
            job,
            shard,
            out: out.map(Into::into),
            started: Instant::now(),
            time_limit: options.time_limit.unwrap_or(options.solver.default_time_limit()),
            earlier: earlier.map(|piece| piece.solution.clone()),
            seen: Mutex::new(Seen { earlier_place, ..Seen::default() }),
        }
    }

    /// Adds the time of earlier solves. One that is cut short keeps their matches if they are
    /// better.
    fn with_earlier(&self, own: Solution) -> Solution {
        let Some(earlier) = &self.earlier else { return own };
        let status = own.status;
        let elapsed = own.elapsed.saturating_add(earlier.elapsed);
        let best = if status == Status::Limit && earlier.score > own.score {
            earlier.clone()
        } else {
            own
        };
        Solution { status, elapsed, ..best }
    }

    /// A save that fails is no reason to give up the work.
    fn save(&self, outcome: Outcome, progress: Progress) {
        self.note_another_plan(&progress);
        let Job { instance, solver, .. } = &self.job;
        let elapsed = self.started.elapsed();
        let saved =
            outcome.verified(instance, *solver, elapsed).map_err(Into::into).and_then(|own| {
                let own = self.with_earlier(own);
                self.show(&own, &progress);
                let Some(out) = &self.out else { return Ok(()) };
                let answer = self.job.answer(self.shard.index, &own, progress)?;
                emit(Some(out), |out| writeln!(out, "{answer}"))
            });
        if let Err(error) = saved {
            note(&format!("warning: the place is not saved: {error:#}"));
        }
    }

    fn note_another_plan(&self, progress: &Progress) {
        let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        let is_other = |old: &mut Place| progress.place.iter().any(|new| new.plan != old.plan);
        if seen.earlier_place.take_if(is_other).is_some() {
            note("note: the search starts again, as the release, --split or memory limit differs");
        }
    }

    fn show(&self, solution: &Solution, progress: &Progress) {
        let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        let done = progress.place.as_ref().map(|place| place.done);
        let mut parts = Vec::from_iter(done.map(|done| format!("{:.1}% searched", 100.0 * done)));
        parts.extend(progress.bound.map(|own| format!("score {}, at most {own}", solution.score)));
        let to_end = done.and_then(|done| {
            let (since, first) = *seen.first.get_or_insert((Instant::now(), done));
            (done > first).then(|| since.elapsed().as_secs_f64() * (1.0 - done) / (done - first))
        });
        parts.extend(to_end.map(|seconds| format!("about {} left", show_duration(seconds))));
        let to_limit = self.time_limit.saturating_sub(self.started.elapsed()).as_secs_f64();
        if self.time_limit < Duration::MAX && to_end.is_none_or(|to_end| to_limit < to_end) {
            parts.push(format!("the time limit comes in {}", show_duration(to_limit)));
        }
        let spent = show_duration(solution.elapsed.as_secs_f64());
        let line = [format!("shard {} after {spent}", self.shard)].into_iter().chain(parts);
        let line = line.collect::<Vec<_>>().join(", ");
        // The first line with a time left is news too.
        let stage = (10.0 * done.unwrap_or(0.0)) as u32 + u32::from(to_end.is_some());
        if io::stderr().is_terminal() {
            show_progress(&line);
        } else if seen.logged.is_none_or(|(at, own)| own != stage || at.elapsed() > LOG_INTERVAL) {
            seen.logged = Some((Instant::now(), stage));
            note(&line);
        }
    }
}
