//! Which plots a run gets.

use super::axis::Axis;
use super::plot::{Marks, Plot, Series};
use crate::harness::analysis::growth::{SizedTime, growths};
use crate::harness::analysis::published;
use crate::harness::analysis::scaling::{SpeedUp, curves};
use crate::harness::analysis::statistics::{Point, mean};
use crate::harness::analysis::summary::{Summary, balanced_latency, grouped, summarise};
use crate::harness::plan::RowKey;
use crate::harness::runs::{Record, Run};

/// The latency plot reaches the 99.9th percentile: odds of 1 in 10³.
const PERCENTILE_DECADES: u32 = 3;
const POINTS_PER_DECADE: u32 = 20;

/// Those that have something to show.
pub fn plots(run: &Run) -> Vec<Plot> {
    let summaries = summarise(&run.records);
    let mut plots = vec![
        latency(&summaries),
        scores(&summaries),
        cactus(&summaries),
        speed_ups(&summaries, run.machine.cores),
    ];
    if run.is_sweep() {
        plots.push(growth(&summaries));
    }
    for plot in &mut plots {
        plot.series.retain(|series| !series.points.is_empty());
    }
    plots.retain(|plot| !plot.series.is_empty());
    plots
}

/// As in HdrHistogram's plots, x is the odds against a slower solve, which spreads the tail out.
fn latency(summaries: &[Summary]) -> Plot {
    let show_percentile = |odds: f64| format!("{}%", (1000.0 - 1000.0 / odds).round() / 10.0);
    Plot {
        name: "latency",
        title: "Latency by percentile, of finished solves".into(),
        x_axis: Axis::logarithmic("percentile", show_percentile),
        y_axis: time_axis("time"),
        series: by_solver(summaries, percentile_points),
        marks: Marks::Lines,
        diagonal: None,
    }
}

fn percentile_points(summaries: &[&Summary]) -> Vec<Point> {
    let latency = balanced_latency(summaries.iter().flat_map(|summary| summary.finished()));
    let point = |step: u32| {
        let odds = 10f64.powf(f64::from(step) / f64::from(POINTS_PER_DECADE));
        Some(Point { x: odds, y: latency.quantile(1.0 - 1.0 / odds)? })
    };
    (0..=PERCENTILE_DECADES * POINTS_PER_DECADE).filter_map(point).collect()
}

fn scores(summaries: &[Summary]) -> Plot {
    Plot {
        name: "scores",
        title: "Mean score against the paper's, by configuration".into(),
        x_axis: Axis::linear("the paper's score, on other draws"),
        y_axis: Axis::linear("our score"),
        series: by_solver(summaries, score_points),
        marks: Marks::Dots,
        diagonal: Some("equal scores"),
    }
}

fn score_points(summaries: &[&Summary]) -> Vec<Point> {
    let point = |summary: &Summary| {
        let papers = published::lookup(summary.key)?.score_mean?;
        Some(Point { x: papers, y: mean(&summary.scores())? })
    };
    summaries.iter().copied().filter_map(point).collect()
}

/// Each solver's times in ascending order. A line that reaches further has finished more instances.
fn cactus(summaries: &[Summary]) -> Plot {
    Plot {
        name: "cactus",
        title: "Instances finished within a time".into(),
        x_axis: Axis::linear("instances finished"),
        y_axis: time_axis("time for each"),
        series: by_solver(summaries, cactus_points),
        marks: Marks::Lines,
        diagonal: None,
    }
}

fn cactus_points(summaries: &[&Summary]) -> Vec<Point> {
    let finished = summaries.iter().flat_map(|summary| summary.finished());
    let mut times: Vec<f64> = finished.filter_map(Record::finished_in).collect();
    times.sort_by(f64::total_cmp);
    (1u32..).zip(times).map(|(count, seconds)| Point { x: count.into(), y: seconds }).collect()
}

fn speed_ups(summaries: &[Summary], cores: usize) -> Plot {
    let point = |speed_up: &SpeedUp| Point { x: speed_up.threads(), y: speed_up.ratio.estimate };
    let mut series = Vec::new();
    for curve in curves(summaries, cores) {
        let key = curve.points[0].key;
        let name = format!("{} {}", key.solver, key.config);
        series.push(Series { name, points: curve.points.iter().map(point).collect() });
    }
    Plot {
        name: "threads",
        title: format!("Speed-up on {cores} cores"),
        x_axis: Axis::linear("threads"),
        y_axis: Axis::linear("speed-up"),
        series,
        marks: Marks::Lines,
        diagonal: Some("ideal"),
    }
}

fn growth(summaries: &[Summary]) -> Plot {
    let point = |size: &SizedTime| Point { x: size.elements, y: size.seconds };
    let threads_vary = threads_vary(summaries);
    let mut series = Vec::new();
    for growth in growths(summaries) {
        let key = &growth.key;
        let name = format!("{} {}{}", key.solver, key.config, threads_suffix(key, threads_vary));
        series.push(Series { name, points: growth.sizes.iter().map(point).collect() });
    }
    Plot {
        name: "growth",
        title: "Time by size".into(),
        x_axis: Axis::linear("elements of both lists"),
        y_axis: time_axis("time"),
        series,
        marks: Marks::Lines,
        diagonal: None,
    }
}

/// A series for each solver and thread count, from its summaries of all configurations.
fn by_solver(summaries: &[Summary], points: fn(&[&Summary]) -> Vec<Point>) -> Vec<Series> {
    let threads_vary = threads_vary(summaries);
    let name = |key: &RowKey| key.solver.clone() + &threads_suffix(key, threads_vary);
    let solvers = grouped(summaries, |summary| name(summary.key));
    solvers
        .into_iter()
        .map(|group| Series { name: group.key, points: points(&group.members) })
        .collect()
}

fn threads_vary(summaries: &[Summary]) -> bool {
    summaries.iter().any(|summary| summary.key.threads != summaries[0].key.threads)
}

fn threads_suffix(key: &RowKey, threads_vary: bool) -> String {
    if threads_vary { format!(", t{}", key.threads) } else { String::new() }
}

/// Its ticks are powers of ten, so each unit starts a little early, to allow for rounding.
fn time_axis(label: &'static str) -> Axis {
    Axis::logarithmic(label, |seconds| match seconds {
        ..9e-7 => format!("{:.0} ns", seconds * 1e9),
        ..9e-4 => format!("{:.0} µs", seconds * 1e6),
        ..0.9 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.0} s"),
    })
}
