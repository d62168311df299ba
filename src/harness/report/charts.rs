//! Which plots a run gets.

use super::axis::Axis;
use super::findings::Findings;
use super::legend::Legend;
use super::plot::{Marks, Plot, Series};
use super::svg::Figure;
use super::{histograms, progress, rankings};
use crate::harness::analysis::growth::{SizedTime, growths};
use crate::harness::analysis::published;
use crate::harness::analysis::scaling::{SpeedUp, curves};
use crate::harness::analysis::statistics::{Point, mean};
use crate::harness::analysis::summary::{Summary, grouped};
use crate::harness::analysis::weights::{Trade, trades};

pub const NAMES: [&str; 10] = [
    "anytime", "gaps", "cactus", "profile", "scores", "threads", "growth", "latency", "progress",
    "weights",
];

/// Those that have something to show.
pub fn figures(findings: &Findings) -> Vec<Figure> {
    let Findings { run, summaries, field, legend, .. } = findings;
    let has_rivals = field.contests.iter().any(|contest| contest.entries.len() > 1);
    let figures = [
        rankings::gap_over_time(findings).draw(),
        rankings::gap_profile(findings).draw(),
        rankings::cactus(findings).draw(),
        has_rivals.then(|| rankings::performance_profile(findings).draw()).flatten(),
        scores(summaries, legend).draw(),
        speed_ups(summaries, run.machine.cores).draw(),
        run.is_sweep().then(|| growth(summaries, legend).draw()).flatten(),
        histograms::draw(summaries, legend),
        progress::draw(summaries, legend),
        weights(findings).draw(),
    ];
    figures.into_iter().flatten().collect()
}

fn scores(summaries: &[Summary], legend: &Legend) -> Plot {
    let solvers = grouped(summaries, |summary| legend.place(summary.key));
    let series = solvers.iter().map(|solver| Series {
        marks: Marks::Dots { tips: Vec::new() },
        ..Series::of_solver(legend, solver.key, score_points(&solver.members))
    });
    Plot {
        name: "scores",
        title: "Mean score against the paper's, by configuration".into(),
        x_axis: Axis::linear("the paper's score, on other draws"),
        y_axis: Axis::linear("our score"),
        series: series.collect(),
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

fn weights(Findings { run, legend, .. }: &Findings) -> Plot {
    let dot = |trade: Trade| {
        let name = format!("{}, weight {}", legend.name(legend.place(trade.key)), trade.weight);
        let point = Point { x: trade.matches, y: trade.matched };
        Series { marks: Marks::Dots { tips: Vec::new() }, ..Series::line(name, vec![point]) }
    };
    Plot {
        name: "weights",
        title: "Elements against matches, by weight".into(),
        x_axis: Axis::linear("mean matches"),
        y_axis: Axis::linear("mean matched elements"),
        series: trades(&run.records).into_iter().map(dot).collect(),
        diagonal: None,
    }
}

fn speed_ups(summaries: &[Summary], cores: usize) -> Plot {
    let point = |speed_up: &SpeedUp| Point { x: speed_up.threads(), y: speed_up.ratio.estimate };
    let mut series = Vec::new();
    for curve in curves(summaries, cores) {
        let key = curve.points[0].key;
        let name = format!("{} {}", key.solver, key.config);
        series.push(Series::line(name, curve.points.iter().map(point).collect()));
    }
    Plot {
        name: "threads",
        title: format!("Speed-up on {cores} cores"),
        x_axis: Axis::linear("threads"),
        y_axis: Axis::linear("speed-up"),
        series,
        diagonal: Some("ideal"),
    }
}

fn growth(summaries: &[Summary], legend: &Legend) -> Plot {
    let point = |size: &SizedTime| Point { x: size.elements, y: size.seconds };
    let mut series = Vec::new();
    for growth in growths(summaries) {
        let key = &growth.key;
        let name = format!("{} {}", key.config, legend.name(legend.place(key)));
        series.push(Series::line(name, growth.sizes.iter().map(point).collect()));
    }
    Plot {
        name: "growth",
        title: "Time by size".into(),
        x_axis: Axis::linear("elements of both lists"),
        y_axis: Axis::of_time("time"),
        series,
        diagonal: None,
    }
}
