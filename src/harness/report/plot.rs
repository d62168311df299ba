//! Line and dot plots as SVG. Lengths are in pixels, and y grows downwards.

use super::axis::{Axis, Ticks};
use crate::harness::analysis::statistics::Point;
use crate::model::text::markup;

const WIDTH: f64 = 520.0;
const MARGIN: f64 = 12.0;
/// The edges of the area within the axes.
const LEFT: f64 = 80.0;
const RIGHT: f64 = 496.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 280.0;

/// Between a text and the edge that it keeps clear of.
const TEXT_GAP: f64 = 6.0;
/// From a text's baseline up to its middle.
const HALF_TEXT_HEIGHT: f64 = 4.0;
/// The baselines of the texts around the axes. That of the y axis's label runs upwards.
const TITLE_Y: f64 = 22.0;
const X_TICKS_Y: f64 = BOTTOM + 18.0;
const X_LABEL_Y: f64 = BOTTOM + 38.0;
const Y_LABEL_X: f64 = 16.0;
const DIAGONAL_LABEL_Y: f64 = BOTTOM - 8.0;

const LEGEND_TOP: f64 = 344.0;
const LEGEND_WIDTH: f64 = WIDTH - 2.0 * MARGIN;
const LEGEND_LINE_HEIGHT: f64 = 19.0;
/// The piece of a series's line that stands before its name.
const LEGEND_SAMPLE_WIDTH: f64 = 22.0;
/// An entry's width is estimated, since only the viewer knows the font.
const LEGEND_LETTER_WIDTH: usize = 7;
const LEGEND_ENTRY_PADDING: usize = 44;

/// On a line with more points, dots would run together.
const MOST_DOTS_ON_A_LINE: usize = 12;
/// The palette of Okabe and Ito, which holds up under colour blindness.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// For when the colours have run out.
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];
const GRID_STYLE: &str = r##"stroke="#e1e4e8""##;
const DIAGONAL_STYLE: &str = r##"stroke="#8c959f" stroke-dasharray="3 3""##;

pub struct Series {
    pub name: String,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Marks {
    Lines,
    Dots,
}

pub struct Plot {
    /// For its file.
    pub name: &'static str,
    pub title: String,
    pub x_axis: Axis,
    pub y_axis: Axis,
    pub series: Vec<Series>,
    pub marks: Marks,
    /// The label of the line on which y equals x.
    pub diagonal: Option<&'static str>,
}

/// Turns positions on the axes into pixels.
struct Frame {
    x_ticks: Ticks,
    y_ticks: Ticks,
}

impl Frame {
    fn x(&self, position: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * self.x_ticks.share(position)
    }

    fn y(&self, position: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * self.y_ticks.share(position)
    }

    fn diagonal(&self, label: &str) -> String {
        let start = self.x_ticks.start().max(self.y_ticks.start());
        let end = self.x_ticks.end().min(self.y_ticks.end());
        let ends = [start, end].map(|position| Point { x: self.x(position), y: self.y(position) });
        let label = text(RIGHT - TEXT_GAP, DIAGONAL_LABEL_Y, "end", &format!("dotted: {label}"));
        line(&ends, DIAGONAL_STYLE) + &label
    }
}

impl Plot {
    pub fn svg(&self) -> String {
        let title = markup(&self.title);
        let frame = self.frame();
        let mut body = format!(
            "<text x=\"{MARGIN}\" y=\"{TITLE_Y}\" font-size=\"16\" font-weight=\"600\">\
             {title}</text>\n"
        );
        body += &self.grid(&frame);
        body += &self.axis_labels();
        if let Some(label) = self.diagonal {
            body += &frame.diagonal(label);
        }
        let columns = self.legend_columns();
        for (index, series) in self.series.iter().enumerate() {
            body += &self.draw_series(series, index, &frame);
            body += &legend_entry(series, index, columns);
        }
        let legend_lines = self.series.len().div_ceil(columns);
        let height = LEGEND_TOP + legend_lines as f64 * LEGEND_LINE_HEIGHT - TEXT_GAP;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" font-family=\"system-ui, sans-serif\" \
             font-size=\"13\" fill=\"#1f2328\">\n<title>{title}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
        )
    }

    fn frame(&self) -> Frame {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let xs: Vec<f64> = points().map(|point| point.x).collect();
        let mut ys: Vec<f64> = points().map(|point| point.y).collect();
        if self.diagonal.is_some() {
            // The diagonal must be in view above or below every point.
            ys.extend(&xs);
        }
        Frame { x_ticks: self.x_axis.ticks(&xs), y_ticks: self.y_axis.ticks(&ys) }
    }

    fn grid(&self, frame: &Frame) -> String {
        let mut svg = String::new();
        for &position in &frame.x_ticks.positions {
            let x = frame.x(position);
            svg += &line(&[Point { x, y: TOP }, Point { x, y: BOTTOM }], GRID_STYLE);
            svg += &text(x, X_TICKS_Y, "middle", &self.x_axis.text_at(position));
        }
        for &position in &frame.y_ticks.positions {
            let y = frame.y(position);
            let label = self.y_axis.text_at(position);
            svg += &line(&[Point { x: LEFT, y }, Point { x: RIGHT, y }], GRID_STYLE);
            svg += &text(LEFT - TEXT_GAP, y + HALF_TEXT_HEIGHT, "end", &label);
        }
        svg
    }

    fn axis_labels(&self) -> String {
        let below = text((LEFT + RIGHT) / 2.0, X_LABEL_Y, "middle", self.x_axis.label);
        let beside = text(-(TOP + BOTTOM) / 2.0, Y_LABEL_X, "middle", self.y_axis.label);
        format!("{below}<g transform=\"rotate(-90)\">{beside}</g>\n")
    }

    fn draw_series(&self, series: &Series, index: usize, frame: &Frame) -> String {
        let place = |point: &Point| Point {
            x: frame.x(self.x_axis.position(point.x)),
            y: frame.y(self.y_axis.position(point.y)),
        };
        let pixels: Vec<Point> = series.points.iter().map(place).collect();
        let mut svg = String::new();
        if self.marks == Marks::Lines {
            svg += &line(&pixels, &line_style(index));
        }
        if self.marks == Marks::Dots || pixels.len() <= MOST_DOTS_ON_A_LINE {
            svg.extend(pixels.iter().map(|&pixel| dot(pixel, colour(index))));
        }
        svg
    }

    fn legend_columns(&self) -> usize {
        let name_lengths = self.series.iter().map(|series| series.name.chars().count());
        let widest = LEGEND_LETTER_WIDTH * name_lengths.max().unwrap_or(0) + LEGEND_ENTRY_PADDING;
        (LEGEND_WIDTH as usize / widest).max(1)
    }
}

fn legend_entry(series: &Series, index: usize, columns: usize) -> String {
    let left = MARGIN + (index % columns) as f64 * LEGEND_WIDTH / columns as f64;
    let right = left + LEGEND_SAMPLE_WIDTH;
    let baseline = LEGEND_TOP + (index / columns) as f64 * LEGEND_LINE_HEIGHT;
    let sample = [left, right].map(|x| Point { x, y: baseline - HALF_TEXT_HEIGHT });
    line(&sample, &line_style(index)) + &text(right + TEXT_GAP, baseline, "start", &series.name)
}

fn colour(series_index: usize) -> &'static str {
    COLOURS[series_index % COLOURS.len()]
}

fn line_style(series_index: usize) -> String {
    let colour = colour(series_index);
    let dash = DASHES[series_index / COLOURS.len() % DASHES.len()];
    format!("stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dash}\"")
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    let content = markup(content);
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

fn line(pixels: &[Point], style: &str) -> String {
    let pairs: Vec<String> = pixels.iter().map(|Point { x, y }| format!("{x:.1},{y:.1}")).collect();
    format!("<polyline points=\"{}\" fill=\"none\" {style}/>\n", pairs.join(" "))
}

fn dot(Point { x, y }: Point, colour: &str) -> String {
    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{colour}\" opacity=\"0.8\"/>\n")
}
