//! Scaling over threads and over problem size.

use regex::Regex;

use crate::harness::analysis::statistics::{Interval, fit_line, geometric_mean};
use crate::harness::analysis::summary::{Summary, grouped};
use crate::harness::plan::RowKey;
use crate::harness::runs::Record;

const RISK: f64 = 0.05;

/// One thread count against one thread.
pub struct Point<'a> {
    pub summary: &'a Summary<'a>,
    pub speed_up: Interval,
    pub oversubscribed: bool,
}

impl Point<'_> {
    pub fn threads(&self) -> f64 {
        self.summary.key.threads as f64
    }

    /// Karp and Flatt's serial fraction.
    pub fn serial_fraction(&self) -> Option<f64> {
        let share = 1.0 / self.threads();
        (share < 1.0 && !self.oversubscribed)
            .then(|| (1.0 / self.speed_up.estimate - share) / (1.0 - share))
    }
}

/// For each configuration and solver that ran on one thread and on more: its points, one thread first.
pub fn curves<'a>(summaries: &'a [Summary<'a>], cores: usize) -> Vec<Vec<Point<'a>>> {
    let curve = |(_, mut group): (_, Vec<&'a Summary<'a>>)| {
        group.sort_by_key(|summary| summary.key.threads);
        let serial = *group.first().filter(|first| first.key.threads == 1 && group.len() > 1)?;
        let point = |summary: &'a Summary<'a>| {
            let times = |record: &Record| {
                if record.rounds.is_empty() {
                    Vec::from_iter(record.finished_in())
                } else {
                    record.rounds.clone()
                }
            };
            let pairs = serial
                .paired_with(summary)
                .into_iter()
                .flat_map(|(one, many)| times(one).into_iter().zip(times(many)));
            let speed_up = Interval::of_trimmed_mean(
                &pairs.map(|(one, many)| (one / many).ln()).collect::<Vec<_>>(),
                RISK,
            )?
            .map(f64::exp);
            Some(Point { summary, speed_up, oversubscribed: summary.key.threads > cores })
        };
        Some(group.into_iter().filter_map(point).collect::<Vec<_>>())
            .filter(|points| points.len() > 1)
    };
    grouped(summaries, |summary| (&summary.key.config, &summary.key.solver))
        .into_iter()
        .filter_map(curve)
        .collect()
}

/// Amdahl's serial fraction, by least squares, from two or more counts above 1 that fit the cores.
pub fn amdahl_fraction(points: &[(f64, f64)]) -> Option<f64> {
    let terms: Vec<_> = points
        .iter()
        .filter(|point| point.0 > 1.0)
        .map(|&(threads, gain)| (1.0 - 1.0 / threads, 1.0 / gain - 1.0 / threads))
        .collect();
    let (xy, xx) = terms.iter().fold((0.0, 0.0), |(xy, xx), (x, y)| (xy + x * y, xx + x * x));
    (terms.len() >= 2).then(|| (xy / xx).clamp(0.0, 1.0))
}

/// Brent's bound: the speed-up that any greedy schedule of this work and span reaches.
pub fn projected_speed_up(work: f64, span: f64, cores: f64) -> f64 {
    work / ((work - span) / cores + span)
}

/// Times by number of elements, for configurations that differ only in their lengths.
pub struct Growth {
    /// With `MxN` in place of the lengths.
    pub key: RowKey,
    pub points: Vec<(f64, f64)>,
}

impl Growth {
    /// The exponential law and the power law, each with the share of the variance that it explains.
    pub fn laws(&self) -> Option<[(f64, f64); 2]> {
        let fit = |x: fn(f64) -> f64| {
            fit_line(
                &self.points.iter().map(|&(size, time)| (x(size), time.log2())).collect::<Vec<_>>(),
            )
        };
        Some([fit(|size| size)?, fit(f64::log2)?])
    }
}

/// Sizes at which any instance did not finish are left out, since their mean would flatter.
pub fn growths(summaries: &[Summary]) -> Vec<Growth> {
    let lengths =
        Regex::new(r"^(?:int|real|nomatch)-((\d{1,9})x(\d{1,9}))").expect("the pattern is valid");
    let sized = summaries
        .iter()
        .filter(|summary| summary.finished().count() == summary.records.len())
        .filter_map(|summary| {
            let found = lengths.captures(&summary.key.config)?;
            let size = found[2].parse::<f64>().ok()? + found[3].parse::<f64>().ok()?;
            let key = RowKey {
                config: summary.key.config.replacen(&found[1], "MxN", 1),
                ..summary.key.clone()
            };
            Some((key, (size, geometric_mean(summary.finished().filter_map(Record::finished_in))?)))
        });
    let growth = |(key, members): (RowKey, Vec<(RowKey, _)>)| {
        let mut points: Vec<(f64, f64)> = members.into_iter().map(|member| member.1).collect();
        points.sort_by(|x, y| x.0.total_cmp(&y.0));
        (points.len() >= 3).then_some(Growth { key, points })
    };
    grouped(sized, |member| member.0.clone()).into_iter().filter_map(growth).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amdahls_fraction_is_recovered_from_enough_points() {
        let points =
            [1.0, 2.0, 4.0, 8.0].map(|threads| (threads, projected_speed_up(10.0, 1.0, threads)));
        assert!((amdahl_fraction(&points).unwrap() - 0.1).abs() < 1e-12);
        assert_eq!(amdahl_fraction(&points[..2]), None);
    }
}
