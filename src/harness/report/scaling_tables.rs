//! The tables of a scaling study.

use super::tables::{row, table};
use crate::harness::analysis::scaling::{
    Growth, Point, amdahl_fraction, curves, growths, projected_speed_up,
};
use crate::harness::analysis::statistics::{Interval, mean};
use crate::harness::analysis::summary::Summary;
use crate::harness::report::table::Table;
use crate::model::text::{show_seconds, significant};

fn with_interval(value: Interval, show: fn(f64) -> String) -> String {
    show(value.estimate)
        + &if value.high.is_finite() {
            format!(" ({} to {})", show(value.low), show(value.high))
        } else {
            String::new()
        }
}

pub fn threads(summaries: &[Summary], cores: usize) -> Option<Table> {
    let lines = |curve: Vec<Point>| {
        let fitted: Vec<_> = curve
            .iter()
            .filter(|point| !point.oversubscribed)
            .map(|point| (point.threads(), point.speed_up.estimate))
            .collect();
        let line = |point: &Point| {
            let cells = [
                Some(with_interval(point.speed_up, |gain| format!("{gain:.2}"))),
                Some(with_interval(point.speed_up.map(|gain| gain / point.threads()), |share| {
                    format!("{:.0}%", 100.0 * share)
                })),
                point.serial_fraction().map(|fraction| format!("{fraction:.3}")),
                amdahl_fraction(&fitted)
                    .filter(|_| !point.oversubscribed)
                    .map(|fraction| format!("{fraction:.3}")),
                point.oversubscribed.then(|| "oversubscribed".into()),
            ];
            row(point.summary.key, cells)
        };
        curve[1..].iter().map(line).collect::<Vec<_>>()
    };
    let note = format!(
        "Against one thread on the same instances, with 95% intervals. Counts above the {cores} available cores stay out of the serial \
         fractions; Amdahl's is fitted where two or more counts above 1 remain."
    );
    let headers = ["speed-up", "efficiency", "serial (Karp-Flatt)", "serial (Amdahl)", "note"];
    table("Threads", &note, &headers, curves(summaries, cores).into_iter().flat_map(lines))
}

pub fn projections(summaries: &[Summary]) -> Option<Table> {
    let line = |summary: &Summary| {
        let work = mean(
            &summary.values(|record| record.finished_in().map(|_| record.effort.work_seconds)),
        )?;
        let span = mean(
            &summary.values(|record| record.finished_in().map(|_| record.effort.span_seconds)),
        )
        .filter(|&span| span > 0.0)?;
        let projected =
            [8.0, 64.0].map(|cores| format!("{:.1}", projected_speed_up(work, span, cores)));
        Some(row(
            summary.key,
            [show_seconds(work), show_seconds(span), significant(work / span)]
                .into_iter()
                .chain(projected)
                .map(Some),
        ))
    };
    let note = "Work and span are measured on one thread; the span is the serial time plus each parallel section's longest task. \
                The speed-ups are a projection from them (Brent's bound), not a measurement: they ignore shared caches and memory.";
    let headers = ["work", "span", "parallelism", "projected on 8 cores", "projected on 64 cores"];
    table(
        "Work and span",
        note,
        &headers,
        summaries.iter().filter(|summary| summary.key.threads == 1).filter_map(line),
    )
}

pub fn growth(summaries: &[Summary]) -> Option<Table> {
    let line = |growth: Growth| {
        let [exponential, power] = growth.laws()?;
        let cells = [
            format!("{} to {}", growth.points[0].0, growth.points.last()?.0),
            format!("2^({:.3} n)", exponential.0),
            format!("{:.3}", exponential.1),
            format!("n^{:.2}", power.0),
            format!("{:.3}", power.1),
        ];
        Some(row(&growth.key, cells.map(Some)))
    };
    let note = "Least-squares fits of the logarithm of the time, where three or more sizes finished. n counts the elements of both lists.";
    table(
        "Growth with size",
        note,
        &["n", "exponential fit", "R²", "power fit", "R²"],
        growths(summaries).into_iter().filter_map(line),
    )
}
