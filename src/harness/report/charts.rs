//! Which plots a run gets.

use super::plot::{Axis, Plot, Series};
use crate::harness::analysis::published;
use crate::harness::analysis::scaling::{curves, growths};
use crate::harness::analysis::statistics::mean;
use crate::harness::analysis::summary::{Summary, grouped, summarise};
use crate::harness::runs::Latency;
use crate::harness::runs::{Record, Run};

fn linear(label: &'static str) -> Axis {
    Axis { label, logarithmic: false, show: |value| format!("{value}") }
}

fn time(label: &'static str) -> Axis {
    let show = |seconds: f64| match seconds {
        ..9e-7 => format!("{:.0} ns", seconds * 1e9),
        ..9e-4 => format!("{:.0} µs", seconds * 1e6),
        ..0.9 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.0} s"),
    };
    Axis { label, logarithmic: true, show }
}

fn finished<'a>(group: &[&Summary<'a>]) -> Vec<&'a Record> {
    group.iter().flat_map(|summary| summary.finished()).collect()
}

fn percentiles(group: &[&Summary]) -> Vec<(f64, f64)> {
    let latency = Latency::balanced(
        &finished(group).iter().filter_map(|record| record.histogram.as_ref()).collect::<Vec<_>>(),
    );
    (0..=60)
        .map(|step| 10f64.powf(f64::from(step) / 20.0))
        .filter_map(|odds| Some((odds, latency.quantile(1.0 - 1.0 / odds)?)))
        .collect()
}

fn cactus(group: &[&Summary]) -> Vec<(f64, f64)> {
    let mut times: Vec<f64> =
        finished(group).iter().filter_map(|record| record.finished_in()).collect();
    times.sort_by(f64::total_cmp);
    times.into_iter().zip(1u32..).map(|(seconds, count)| (count.into(), seconds)).collect()
}

fn scores(group: &[&Summary]) -> Vec<(f64, f64)> {
    group
        .iter()
        .filter_map(|summary| {
            published::lookup(&summary.key.config, &summary.key.solver)?
                .score_mean
                .zip(mean(&summary.scores()))
        })
        .collect()
}

pub fn plots(run: &Run) -> Vec<Plot> {
    let summaries = summarise(&run.records);
    let varies_threads =
        summaries.iter().any(|summary| summary.key.threads != summaries[0].key.threads);
    let threads = |count: usize| if varies_threads { format!(", t{count}") } else { String::new() };
    let solvers =
        grouped(&summaries, |summary| summary.key.solver.clone() + &threads(summary.key.threads));
    let by_solver = |points: fn(&[&Summary]) -> Vec<(f64, f64)>| {
        solvers
            .iter()
            .map(|(name, group)| Series { name: name.clone(), points: points(group) })
            .collect()
    };
    let speed_ups = curves(&summaries, run.machine.cores).into_iter().map(|curve| Series {
        name: format!("{} {}", curve[0].summary.key.solver, curve[0].summary.key.config),
        points: curve.iter().map(|point| (point.threads(), point.speed_up.estimate)).collect(),
    });
    let is_sweep = run.is_sweep();
    let sizes = growths(&summaries).into_iter().filter(|_| is_sweep).map(|growth| Series {
        name: format!("{} {}{}", growth.key.solver, growth.key.config, threads(growth.key.threads)),
        points: growth.points,
    });
    let odds = Axis {
        label: "percentile",
        logarithmic: true,
        show: |odds| format!("{}%", (1000.0 - 1000.0 / odds).round() / 10.0),
    };
    let plot = |name, title: &str, axes, series: Vec<Series>| Plot {
        name,
        title: title.into(),
        axes,
        series,
        lines: true,
        diagonal: None,
    };
    let mut plots = vec![
        plot(
            "latency",
            "Latency by percentile, of finished solves",
            [odds, time("time")],
            by_solver(percentiles),
        ),
        Plot {
            lines: false,
            diagonal: Some("equal scores"),
            ..plot(
                "scores",
                "Mean score against the paper's, by configuration",
                [linear("the paper's score, on other draws"), linear("our score")],
                by_solver(scores),
            )
        },
        plot(
            "cactus",
            "Instances finished within a time",
            [linear("instances finished"), time("time for each")],
            by_solver(cactus),
        ),
        Plot {
            diagonal: Some("ideal"),
            ..plot(
                "threads",
                &format!("Speed-up on {} cores", run.machine.cores),
                [linear("threads"), linear("speed-up")],
                speed_ups.collect(),
            )
        },
        plot(
            "growth",
            "Time by size",
            [linear("elements of both lists"), time("time")],
            sizes.collect(),
        ),
    ];
    plots.iter_mut().for_each(|plot| plot.series.retain(|series| !series.points.is_empty()));
    plots.retain(|plot| !plot.series.is_empty());
    plots
}
