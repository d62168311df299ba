//! Line and dot plots as SVG.

use crate::model::text::markup;

const WIDTH: f64 = 520.0;
/// The edges of the area within the axes.
const LEFT: f64 = 80.0;
const RIGHT: f64 = 496.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 280.0;
const LEGEND_TOP: f64 = 344.0;
const LEGEND_LINE: f64 = 19.0;
/// The palette of Okabe and Ito, which holds up under colour blindness.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];

pub struct Axis {
    pub label: &'static str,
    pub logarithmic: bool,
    pub show: fn(f64) -> String,
}

pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

pub struct Plot {
    /// For its file.
    pub name: &'static str,
    pub title: String,
    pub axes: [Axis; 2],
    pub series: Vec<Series>,
    pub lines: bool,
    /// The label of the line on which y equals x.
    pub diagonal: Option<&'static str>,
}

impl Axis {
    fn warp(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    /// Round values that enclose `values`, warped.
    fn ticks(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let (low, high) = values
            .map(|value| self.warp(value))
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let low = if self.logarithmic || (low > high / 2.0 && low < high) { low } else { 0.0 };
        let unit = 10f64.powf(((high - low) / 7.0).max(1.0).log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|factor| factor * unit)
            .find(|step| (high - low) / step <= 7.0)
            .unwrap_or(10.0 * unit);
        let first = (low / step).floor();
        (0..=(((high / step).ceil() - first) as usize).clamp(1, 10))
            .map(|index| (first + index as f64) * step)
            .collect()
    }

    fn tick_text(&self, tick: f64) -> String {
        markup(&(self.show)(if self.logarithmic { 10f64.powf(tick) } else { tick }))
    }
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

fn line(points: &[(f64, f64)], style: &str) -> String {
    let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    format!("<polyline points=\"{}\" fill=\"none\" {style}/>\n", points.join(" "))
}

impl Plot {
    pub fn svg(&self) -> String {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let xs = self.axes[0].ticks(points().map(|point| point.0));
        let on_diagonal = points().filter(|_| self.diagonal.is_some()).map(|point| point.0);
        let ys = self.axes[1].ticks(points().map(|point| point.1).chain(on_diagonal));
        let share =
            |ticks: &[f64], value: f64| (value - ticks[0]) / (ticks[ticks.len() - 1] - ticks[0]);
        let (x_at, y_at) = (
            |x| LEFT + (RIGHT - LEFT) * share(&xs, x),
            |y| BOTTOM - (BOTTOM - TOP) * share(&ys, y),
        );

        let mut body = format!(
            "<text x=\"12\" y=\"22\" font-size=\"16\" font-weight=\"600\">{}</text>\n",
            markup(&self.title)
        );
        for &x in &xs {
            body += &(line(&[(x_at(x), TOP), (x_at(x), BOTTOM)], "stroke=\"#e1e4e8\"")
                + &text(x_at(x), BOTTOM + 18.0, "middle", &self.axes[0].tick_text(x)));
        }
        for &y in &ys {
            body += &(line(&[(LEFT, y_at(y)), (RIGHT, y_at(y))], "stroke=\"#e1e4e8\"")
                + &text(LEFT - 6.0, y_at(y) + 4.0, "end", &self.axes[1].tick_text(y)));
        }
        body += &text((LEFT + RIGHT) / 2.0, BOTTOM + 38.0, "middle", self.axes[0].label);
        body += &format!(
            "<g transform=\"rotate(-90)\">{}</g>\n",
            text(-(TOP + BOTTOM) / 2.0, 16.0, "middle", self.axes[1].label)
        );
        if let Some(label) = self.diagonal {
            let ends = [xs[0].max(ys[0]), xs[xs.len() - 1].min(ys[ys.len() - 1])]
                .map(|end| (x_at(end), y_at(end)));
            body += &(line(&ends, "stroke=\"#8c959f\" stroke-dasharray=\"3 3\"")
                + &text(RIGHT - 6.0, BOTTOM - 8.0, "end", &format!("dotted: {label}")));
        }
        let longest =
            self.series.iter().map(|series| series.name.chars().count()).max().unwrap_or(0);
        let columns = ((WIDTH - 24.0) as usize / (7 * longest + 44)).max(1);
        for (index, series) in self.series.iter().enumerate() {
            let (colour, dash) =
                (COLOURS[index % COLOURS.len()], DASHES[index / COLOURS.len() % DASHES.len()]);
            let style =
                format!("stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dash}\"");
            let placed: Vec<_> = series
                .points
                .iter()
                .map(|&(x, y)| (x_at(self.axes[0].warp(x)), y_at(self.axes[1].warp(y))))
                .collect();
            if self.lines {
                body += &line(&placed, &style);
            }
            if !self.lines || placed.len() <= 12 {
                body.extend(placed.iter().map(|(x, y)| {
                    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{colour}\" opacity=\"0.8\"/>\n")
                }));
            }
            let (x, y) = (
                12.0 + (index % columns) as f64 * (WIDTH - 24.0) / columns as f64,
                LEGEND_TOP + (index / columns) as f64 * LEGEND_LINE,
            );
            body += &(line(&[(x, y - 4.0), (x + 22.0, y - 4.0)], &style)
                + &text(x + 28.0, y, "start", &markup(&series.name)));
        }
        let height = LEGEND_TOP + self.series.len().div_ceil(columns) as f64 * LEGEND_LINE - 6.0;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" \
             font-family=\"system-ui, sans-serif\" font-size=\"13\" fill=\"#1f2328\">\n<title>{}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n",
            markup(&self.title)
        )
    }
}
