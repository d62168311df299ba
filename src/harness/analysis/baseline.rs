//! A solver against the baseline that its suite names.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::statistics::geometric_mean;
use super::summary::{Group, SameSeed, Summary, grouped};
use crate::harness::plan::RowKey;
use crate::harness::runs::Record;
use crate::model::score::Score;

/// A lead counts where the solver needed this long. Below it, start-up would decide the ratio.
const LEAD_COUNTS_FROM_SECONDS: f64 = 1.0;

/// Over fewer configurations, a mean would be no more general than their own rows.
pub const FEWEST_CONFIGURATIONS: usize = 5;

/// A solver and its baseline on one configuration.
pub struct Matchup<'a> {
    pub key: &'a RowKey,
    pub baseline: &'a RowKey,
    /// `own` is the solver's record, and `other` the baseline's.
    pub pairs: Vec<SameSeed<'a>>,
}

/// `None` also for the baseline itself.
fn baseline_name<'a>(summary: &Summary<'a>) -> Option<&'a str> {
    summary.records[0].baseline.as_deref().filter(|&name| name != summary.key.solver)
}

/// Each row that has a baseline, against the baseline's row with the nearest thread count.
pub fn matchups<'a>(summaries: &[Summary<'a>]) -> Vec<Matchup<'a>> {
    let mut rows = BTreeMap::<_, Vec<&Summary>>::new();
    for summary in summaries {
        rows.entry((&summary.key.config, summary.key.solver.as_str())).or_default().push(summary);
    }
    let matchup = |summary: &Summary<'a>| {
        let key = summary.key;
        let of_baseline = rows.get(&(&key.config, baseline_name(summary)?))?;
        let baseline =
            of_baseline.iter().min_by_key(|own| own.key.threads.abs_diff(key.threads))?;
        Some(Matchup { key, baseline: baseline.key, pairs: summary.paired_with(baseline) })
    };
    summaries.iter().filter_map(matchup).collect()
}

impl Matchup<'_> {
    /// The baseline's time over the solver's, on each instance that both finished.
    pub fn speed_ups(&self) -> impl Iterator<Item = f64> {
        self.pairs
            .iter()
            .filter_map(|pair| Some(pair.other.finished_in()? / pair.own.finished_in()?))
    }

    pub fn speed_up(&self) -> Option<f64> {
        geometric_mean(self.speed_ups())
    }

    /// By the times that external solvers state, which leave out their start-up. `None` if neither
    /// states one.
    pub fn speed_up_by_own_clocks(&self) -> Option<f64> {
        self.pairs.iter().find_map(|pair| pair.own.own_seconds.or(pair.other.own_seconds))?;
        let time = |record: &Record| {
            record
                .finished_in()
                .map(|ours| record.own_seconds.unwrap_or(ours))
                .filter(|&own| own > 0.0)
        };
        geometric_mean(
            self.pairs.iter().filter_map(|pair| Some(time(pair.other)? / time(pair.own)?)),
        )
    }

    /// On how many instances the solver's score compares so with the baseline's. A missing answer
    /// counts as 0.
    pub fn count_scores(&self, order: Ordering) -> usize {
        let compare = |pair: &SameSeed| {
            pair.own.score.unwrap_or_default().cmp(&pair.other.score.unwrap_or_default())
        };
        self.pairs.iter().filter(|pair| compare(pair) == order).count()
    }

    /// How many times sooner the baseline reached the solver's final score; 0 if it never did. That
    /// compares solvers that run to their limit, whose times say nothing. It needs the baseline's
    /// traces.
    pub fn leads(&self) -> Vec<f64> {
        let has_traces = self.pairs.iter().any(|pair| !pair.other.trace.is_empty());
        if has_traces { self.pairs.iter().filter_map(lead).collect() } else { Vec::new() }
    }
}

fn lead(pair: &SameSeed) -> Option<f64> {
    let score = pair.own.score.filter(|&score| score > Score::ZERO)?;
    let needed = pair.own.reached(score).filter(|&seconds| seconds >= LEAD_COUNTS_FROM_SECONDS)?;
    Some(needed / pair.other.reached(score).unwrap_or(f64::INFINITY))
}

/// What an [`Overall`] figure is about.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rivalry<'a> {
    pub solver: &'a str,
    /// Of the solver and of the baseline.
    pub threads: usize,
    pub baseline: &'a str,
}

#[derive(Clone, Copy)]
pub struct ConfigSpeedUp<'a> {
    pub config: &'a str,
    pub speed_up: f64,
}

/// A solver against its baseline over all configurations, like for like.
///
/// Each configuration counts once, however many instances it has and however long they take. The
/// mean is geometric because only that one gives the same verdict whichever solver is the baseline
/// (Fleming and Wallace, 1986). A mean hides the losses, so the worst case stands beside it.
pub struct Overall<'a> {
    pub rivalry: Rivalry<'a>,
    /// The configurations on which the solver ran with this baseline named.
    pub configurations: usize,
    /// Those on which the baseline had the same threads, and both finished an instance.
    pub compared: usize,
    pub speed_up: f64,
    pub worst: ConfigSpeedUp<'a>,
    pub best: ConfigSpeedUp<'a>,
    /// On how many of the compared ones the solver is the slower.
    pub slower: usize,
}

/// For each solver, thread count and baseline with enough configurations to compare.
pub fn overall<'a>(
    matchups: &[Matchup<'a>],
    speed_up: impl Fn(&Matchup) -> Option<f64>,
) -> Vec<Overall<'a>> {
    let rivalry_of = |matchup: &&Matchup<'a>| {
        let RowKey { solver, threads, .. } = matchup.key;
        Rivalry { solver, threads: *threads, baseline: &matchup.baseline.solver }
    };
    let like_for_like = |matchup: &&Matchup<'a>| {
        let speed_up =
            speed_up(matchup).filter(|_| matchup.baseline.threads == matchup.key.threads)?;
        Some(ConfigSpeedUp { config: &matchup.key.config, speed_up })
    };
    let of_rivalry = |Group { key, members }: Group<_, &Matchup<'a>>| {
        Overall::new(key, members.len(), members.iter().filter_map(like_for_like).collect())
    };
    grouped(matchups, rivalry_of).into_iter().filter_map(of_rivalry).collect()
}

impl<'a> Overall<'a> {
    fn new(
        rivalry: Rivalry<'a>,
        configurations: usize,
        mut compared: Vec<ConfigSpeedUp<'a>>,
    ) -> Option<Self> {
        if compared.len() < FEWEST_CONFIGURATIONS {
            return None;
        }
        compared.sort_by(|left, right| left.speed_up.total_cmp(&right.speed_up));
        Some(Self {
            rivalry,
            configurations,
            compared: compared.len(),
            speed_up: geometric_mean(compared.iter().map(|config| config.speed_up))?,
            worst: *compared.first()?,
            best: *compared.last()?,
            slower: compared.iter().filter(|config| config.speed_up < 1.0).count(),
        })
    }
}
