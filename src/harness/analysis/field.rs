//! All solvers on each instance, measured against the best score that is known for it.
//!
//! Their own ends would not compare: one stops at a poor answer, and another goes on to a proof.

use std::collections::BTreeMap;

use super::statistics::{Point, mean, shifted_geometric_mean};
use super::summary::{Group, grouped};
use crate::harness::plan::RowKey;
use crate::harness::runs::Record;
use crate::model::score::Score;

/// Added to each time for the geometric mean, so that microseconds do not decide it.
pub const SHIFT_SECONDS: f64 = 0.01;

pub struct Field<'a> {
    /// Each solver at each thread count, by the first of its rows.
    pub entrants: Vec<&'a RowKey>,
    pub contests: Vec<Contest<'a>>,
}

/// One instance.
pub struct Contest<'a> {
    /// The first of its records, for what they have in common.
    pub instance: &'a Record,
    pub family: Option<&'a str>,
    /// Stated or reached. Where one match is enough, it is 1 or 0.
    pub best: Score,
    /// The longest of its time limits.
    pub horizon: f64,
    /// By entrant.
    pub entries: BTreeMap<usize, Entry<'a>>,
}

/// One solver on one instance.
pub struct Entry<'a> {
    /// One for each seed.
    pub records: Vec<&'a Record>,
    pub measures: Measures,
}

/// Of one run, or the mean of several.
#[derive(Clone, Copy, Default, serde::Serialize)]
pub struct Measures {
    pub score: f64,
    /// The share of the runs with the best known score, and with a proof.
    pub reached: f64,
    pub proven: f64,
    /// By which share of the best known score it falls short. A failure has 1.
    pub gap: f64,
    /// To its end. A time-out or a failure counts at its limit.
    pub seconds: f64,
    /// A run that never got there counts at the horizon.
    pub seconds_to_best: f64,
    /// The area under the gap, up to the horizon (Berthold, 2013).
    pub primal_integral: f64,
}

impl Measures {
    pub fn mean(all: &[Self]) -> Self {
        let values = |measure: fn(&Self) -> f64| all.iter().map(measure).collect::<Vec<_>>();
        let plain = |measure| mean(&values(measure)).unwrap_or(0.0);
        let of_times =
            |measure| shifted_geometric_mean(&values(measure), SHIFT_SECONDS).unwrap_or(0.0);
        Self {
            score: plain(|own| own.score),
            reached: plain(|own| own.reached),
            proven: plain(|own| own.proven),
            gap: plain(|own| own.gap),
            seconds: of_times(|own| own.seconds),
            seconds_to_best: of_times(|own| own.seconds_to_best),
            primal_integral: plain(|own| own.primal_integral),
        }
    }

    /// The better of the two in each measure.
    fn best_of(self, other: Self) -> Self {
        Self {
            score: self.score.max(other.score),
            reached: self.reached.max(other.reached),
            proven: self.proven.max(other.proven),
            gap: self.gap.min(other.gap),
            seconds: self.seconds.min(other.seconds),
            seconds_to_best: self.seconds_to_best.min(other.seconds_to_best),
            primal_integral: self.primal_integral.min(other.primal_integral),
        }
    }
}

impl<'a> Field<'a> {
    /// Ledgers have no best score, and are left out.
    pub fn new(records: &'a [Record]) -> Self {
        let solved = || records.iter().filter(|record| !record.is_of_ledger());
        let entrant = |record: &&'a Record| (&record.key.solver, record.key.threads);
        let entrants = grouped(solved(), entrant);
        let places: BTreeMap<_, usize> = entrants.iter().map(|group| group.key).zip(0..).collect();
        let instances = grouped(solved(), |record| (&record.key.config, record.seed, record.first));
        let contest = |Group { members, .. }: Group<_, &'a Record>| {
            let mut contest = Contest::without_entries(&members);
            for Group { key, members: records } in grouped(members, entrant) {
                let runs: Vec<Measures> = records.iter().map(|own| contest.measure(own)).collect();
                contest
                    .entries
                    .insert(places[&key], Entry { records, measures: Measures::mean(&runs) });
            }
            contest
        };
        Self {
            contests: instances.into_iter().map(contest).collect(),
            entrants: entrants.iter().map(|group| &group.members[0].key).collect(),
        }
    }

    /// Each run of an entrant, with its contest and a weight which is 1 for all seeds together.
    pub fn runs_of(&self, entrant: usize) -> impl Iterator<Item = (&Contest<'a>, &'a Record, f64)> {
        self.contests.iter().flat_map(move |contest| {
            let records = contest.entries.get(&entrant).map_or(&[][..], |entry| &entry.records);
            records.iter().map(move |&record| (contest, record, 1.0 / records.len() as f64))
        })
    }
}

impl<'a> Contest<'a> {
    fn without_entries(records: &[&'a Record]) -> Self {
        let instance = records[0];
        let best = records
            .iter()
            .filter_map(|own| own.score.max(own.best_known))
            .max()
            .unwrap_or_default();
        Self {
            instance,
            family: records.iter().find_map(|own| own.family.as_deref()),
            best: instance.counted(best),
            horizon: records.iter().map(|own| own.time_limit).fold(0.0, f64::max),
            entries: BTreeMap::new(),
        }
    }

    fn gap_at(&self, score: Score) -> f64 {
        self.best.shortfall(score)
    }

    pub fn gap(&self, record: &Record) -> f64 {
        record.score.map_or(1.0, |score| self.gap_at(score))
    }

    /// Everyone starts with a score of 0, so there the race is to prove that no more can be had.
    pub fn seconds_to_best(&self, record: &Record) -> Option<f64> {
        if self.best == Score::ZERO {
            record.finished_in().filter(|_| record.is_proven())
        } else {
            record.reached(self.best)
        }
    }

    /// The gap at the start, and after each time at which it fell.
    pub fn gap_over_time(&self, record: &Record) -> Vec<Point> {
        let Some(score) = record.score else { return vec![Point { x: 0.0, y: 1.0 }] };
        let rises = record.trace.iter().map(|rise| (rise.seconds, rise.score));
        let mut points = vec![Point { x: 0.0, y: self.gap_at(Score::ZERO) }];
        for (seconds, score) in rises.chain(record.seconds.zip(Some(score))) {
            let last = points[points.len() - 1];
            if self.gap_at(score) < last.y {
                points.push(Point { x: seconds.max(last.x), y: self.gap_at(score) });
            }
        }
        points
    }

    fn measure(&self, record: &Record) -> Measures {
        let mut end = self.horizon;
        let mut primal_integral = 0.0;
        for point in self.gap_over_time(record).iter().rev().filter(|own| own.x < self.horizon) {
            primal_integral += (end - point.x) * point.y;
            end = point.x;
        }
        let gap = self.gap(record);
        Measures {
            score: record.score.unwrap_or_default().as_float(),
            reached: f64::from(gap == 0.0),
            // A better score disproves the claim.
            proven: f64::from(record.is_proven() && gap == 0.0),
            gap,
            seconds: record.finished_in().unwrap_or(record.time_limit),
            seconds_to_best: self.seconds_to_best(record).unwrap_or(self.horizon),
            primal_integral,
        }
    }

    /// Of a solver that always knows which entrant to call, apart from one that is `left_out`.
    pub fn virtual_best(&self, left_out: Option<usize>) -> Option<Measures> {
        let others = self.entries.iter().filter(|(entrant, _)| Some(**entrant) != left_out);
        others.map(|(_, entry)| entry.measures).reduce(Measures::best_of)
    }
}
