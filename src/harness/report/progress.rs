//! Score and bound over time, where some solver tells them as it goes.

use super::axis::Axis;
use super::legend::Legend;
use super::plot::{Marks, PIXEL_RATIO, Plot, Series, staircase};
use super::svg::Figure;
use crate::harness::analysis::statistics::{Point, mean};
use crate::harness::analysis::summary::{Summary, grouped};
use crate::harness::runs::{Improvement, Record};
use crate::model::score::Score;

/// The slowest configurations get a panel each.
const MOST_PANELS: usize = 6;
const EARLIEST_SECONDS: f64 = 1e-6;

pub fn draw(summaries: &[Summary], legend: &Legend) -> Option<Figure> {
    let is_anytime = |summary: &&Summary| {
        summary.records.iter().any(|record| record.trace.len() > 1 || record.bounds.len() > 1)
    };
    let mut configs = grouped(summaries, |summary| &summary.key.config);
    configs.retain(|config| config.members.iter().any(is_anytime));
    let total_time = |solvers: &[&Summary]| -> f64 {
        solvers.iter().flat_map(|summary| summary.values(|record| record.seconds)).sum()
    };
    configs.sort_by(|x, y| total_time(&y.members).total_cmp(&total_time(&x.members)));
    let panels = configs.iter().filter_map(|config| panel(&config.members, legend).draw());
    let title = "Mean score and bound over time";
    Figure::of_panels("progress", title, &panels.take(MOST_PANELS).collect::<Vec<_>>())
}

fn panel(solvers: &[&Summary], legend: &Legend) -> Plot {
    let mut series = Vec::new();
    for summary in solvers {
        let line = |points| Series::of_solver(legend, legend.place(summary.key), points);
        series.push(line(mean_over_time(summary, |record| (&record.trace, record.score))));
        let bounds = line(mean_over_time(summary, |record| (&record.bounds, record.upper_bound)));
        series.push(Series {
            name: format!("{}, bound", bounds.name),
            marks: Marks::Companion,
            ..bounds
        });
    }
    // A solver that has ended keeps its result, however few its points.
    let end = series.iter().flat_map(|own| &own.points).map(|point| point.x).fold(0.0, f64::max);
    for own in &mut series {
        own.points = staircase(std::mem::take(&mut own.points), end);
    }
    Plot {
        name: "progress",
        title: solvers[0].key.config.clone(),
        x_axis: Axis::of_time("time"),
        y_axis: Axis::linear("score"),
        series,
        diagonal: None,
    }
}

/// From when every instance has a value. `course` gives a record's changes, and the value that it
/// ended with.
fn mean_over_time(
    summary: &Summary,
    course: fn(&Record) -> (&[Improvement], Option<Score>),
) -> Vec<Point> {
    let whole_course = |record: &&Record| {
        let (changes, last) = course(record);
        // The median time may lie before the last change of the solve that was traced.
        let seconds = record.seconds?.max(changes.last().map_or(0.0, |change| change.seconds));
        Some([changes, &[Improvement { seconds, score: last? }]].concat())
    };
    let courses: Vec<Vec<Improvement>> = summary.records.iter().filter_map(whole_course).collect();
    let mean_at = |moment: f64| {
        let value = |course: &Vec<Improvement>| {
            Some(course.iter().rfind(|change| change.seconds <= moment)?.score.as_float())
        };
        mean(&courses.iter().map(value).collect::<Option<Vec<f64>>>()?)
    };
    let moments = courses.iter().flatten().map(|change| change.seconds.max(EARLIEST_SECONDS));
    let mut moments: Vec<f64> = moments.collect();
    moments.sort_by(|x, y| y.total_cmp(x));
    moments.dedup_by(|earlier, later| *earlier * PIXEL_RATIO > *later);
    moments.into_iter().rev().filter_map(|x| Some(Point { x, y: mean_at(x)? })).collect()
}
