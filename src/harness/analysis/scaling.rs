//! Scaling over threads.

use super::statistics::Interval;
use super::summary::{SameSeed, Summary, grouped};
use crate::harness::plan::RowKey;
use crate::harness::runs::Record;

/// For 95% intervals.
const RISK: f64 = 0.05;

/// One solver on one configuration, at several thread counts.
pub struct Curve<'a> {
    /// By threads, ascending; at least two.
    pub points: Vec<SpeedUp<'a>>,
}

/// One thread count against one thread.
pub struct SpeedUp<'a> {
    pub key: &'a RowKey,
    pub ratio: Interval,
    /// With more threads than cores, the time says nothing about the solver's serial part.
    pub oversubscribed: bool,
}

impl<'a> SpeedUp<'a> {
    /// Times are compared round by round on each instance, so that how hard an instance is cancels.
    /// In logarithms, a ratio and its inverse weigh the same.
    fn between(serial: &Summary<'a>, parallel: &Summary<'a>, cores: usize) -> Option<Self> {
        let mut log_ratios = Vec::new();
        for SameSeed { own, other } in serial.paired_with(parallel) {
            for (one, many) in round_times(own).into_iter().zip(round_times(other)) {
                log_ratios.push((one / many).ln());
            }
        }
        Some(Self {
            key: parallel.key,
            ratio: Interval::of_trimmed_mean(&log_ratios, RISK)?.map(f64::exp),
            oversubscribed: parallel.key.threads > cores,
        })
    }

    pub fn threads(&self) -> f64 {
        self.key.threads as f64
    }

    /// The share of a perfect speed-up.
    pub fn efficiency(&self) -> Interval {
        self.ratio.map(|ratio| ratio / self.threads())
    }

    /// The serial fraction of Karp and Flatt (1990): Amdahl's law, solved for it at this one point.
    /// If it grows with the threads, overhead limits the speed-up, and not serial code alone.
    pub fn serial_fraction(&self) -> Option<f64> {
        self.shows_serial_part().then(|| self.lost_time() / self.ideal_saving())
    }

    fn shows_serial_part(&self) -> bool {
        self.key.threads > 1 && !self.oversubscribed
    }

    /// The share of one thread's time that perfect scaling would save.
    fn ideal_saving(&self) -> f64 {
        1.0 - 1.0 / self.threads()
    }

    /// The time beyond that of perfect scaling, as a share of one thread's time.
    fn lost_time(&self) -> f64 {
        1.0 / self.ratio.estimate - 1.0 / self.threads()
    }
}

/// A run that is no sweep has one round, and a case that did not finish has none.
fn round_times(record: &Record) -> Vec<f64> {
    if record.rounds.is_empty() || !record.status.is_finished() {
        Vec::from_iter(record.finished_in())
    } else {
        record.rounds.clone()
    }
}

impl Curve<'_> {
    /// The serial fraction that fits all points best. By Amdahl's law, the lost time is that
    /// fraction of the ideal saving: a line through the origin, fitted here by least squares. It
    /// needs two points, since one would only repeat [`SpeedUp::serial_fraction`].
    pub fn amdahl_fraction(&self) -> Option<f64> {
        let points: Vec<_> = self.points.iter().filter(|point| point.shows_serial_part()).collect();
        if points.len() < 2 {
            return None;
        }
        let mut products = 0.0;
        let mut squares = 0.0;
        for point in points {
            products += point.ideal_saving() * point.lost_time();
            squares += point.ideal_saving() * point.ideal_saving();
        }
        Some((products / squares).clamp(0.0, 1.0))
    }
}

/// A curve for each configuration and solver that ran on one thread and on more.
pub fn curves<'a>(summaries: &[Summary<'a>], cores: usize) -> Vec<Curve<'a>> {
    let mut curves = Vec::new();
    for mut group in grouped(summaries, |summary| (&summary.key.config, &summary.key.solver)) {
        group.members.sort_by_key(|summary| summary.key.threads);
        let serial = group.members[0];
        if serial.key.threads != 1 {
            continue;
        }
        let speed_up = |summary| SpeedUp::between(serial, summary, cores);
        let points: Vec<_> = group.members.into_iter().filter_map(speed_up).collect();
        if points.len() > 1 {
            curves.push(Curve { points });
        }
    }
    curves
}

/// Brent's bound. The `span` cannot be shared out, and a schedule that leaves no core idle while a
/// task waits shares out the rest of the `work` evenly, or better.
pub fn projected_speed_up(work: f64, span: f64, cores: f64) -> f64 {
    work / ((work - span) / cores + span)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_a_serial_tenth(key: &RowKey) -> SpeedUp<'_> {
        let estimate = projected_speed_up(10.0, 1.0, key.threads as f64);
        let ratio = Interval { estimate, low: estimate, high: estimate };
        SpeedUp { key, ratio, oversubscribed: false }
    }

    #[test]
    fn amdahls_fraction_is_recovered_from_enough_points() {
        let keys = [1, 2, 4, 8].map(|threads| RowKey {
            config: "any".into(),
            solver: "dp".into(),
            threads,
        });
        let mut curve = Curve { points: keys.iter().map(with_a_serial_tenth).collect() };
        assert!((curve.amdahl_fraction().unwrap() - 0.1).abs() < 1e-12);
        curve.points.truncate(2);
        assert_eq!(curve.amdahl_fraction(), None);
    }
}
