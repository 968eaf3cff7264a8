//! The ratio against a parameter: lines with error bands, or points with error bars for categories.

use ratiolab_core::statistics::Estimate;
use ratiolab_ratio::Trend;

use super::axes::{Axes, references};
use super::canvas::{Canvas, Point, Rect, tint};
use super::legend::{self, Entry, Key};
use super::looks::{Group, LINE_WIDTH, Look};
use super::scale::Scale;
use super::series;
use super::stripes::{self, Path};
use crate::results::{Row, cell_number, group_by, worst_row};
use crate::spec::formula;
use crate::{Figure, Results, number_cell};

const CURVE_POINTS: usize = 120;
/// How many times the largest size a fit is drawn to.
const EXTRAPOLATED: f64 = 10.0;
/// The most markers on one line.
const MAX_MARKERS: usize = 25;

pub(super) struct Series {
    pub name: String,
    pub look: Look,
    /// The ratios, by ascending x.
    pub points: Vec<(f64, Estimate)>,
    /// The sizes whose find would fit in the size before. They are neither marked nor fitted.
    pub unreached: Vec<f64>,
}

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    figure: &Figure,
    rows: &[Row],
    groups: Vec<(Group, Look)>,
) -> Result<Results, String> {
    let column = figure.x.as_deref().unwrap_or_default();
    let (levels, numeric) = series::levels(rows, column)?;
    let position = |cell: &str| {
        if numeric {
            cell_number(cell)
        } else {
            levels.iter().position(|level| *level == cell).map(|place| place as f64)
        }
    };
    let mut data = Results::with_columns(["series", "x", "ratio", "low", "high", "status"]);
    let (mut all, mut combined) = (Vec::new(), false);
    for ((name, rows), look) in groups {
        let mut points: Vec<_> = group_by(rows, |row| row.text(column))
            .into_iter()
            .map(|(cell, rows)| (position(cell).unwrap_or(0.0), cell, rows))
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut line, mut unreached) = (Vec::<(f64, Estimate)>::new(), Vec::new());
        for (x, cell, rows) in points {
            let ratio = series::reduce(figure, &rows);
            combined |= rows.len() > 1;
            let numbers = [("ratio", ratio.estimate), ("low", ratio.low), ("high", ratio.high)]
                .map(|(column, value)| (column, number_cell(value)));
            let x_cell = if numeric { number_cell(x) } else { cell.to_owned() };
            data.push(
                [("series", name.clone()), ("x", x_cell), ("status", series::statuses(&rows))]
                    .into_iter()
                    .chain(numbers),
            );
            let reached =
                worst_row(&rows).reached_side().filter(|_| ["nodes", "arrivals"].contains(&column));
            unreached.extend(
                reached.zip(line.last()).filter(|(side, before)| *side <= before.0).map(|_| x),
            );
            line.push((x, ratio));
        }
        all.push(Series { name, look, points: line, unreached });
    }
    let categories =
        (!numeric).then(|| levels.iter().map(|level| figure.label(level).to_owned()).collect());
    let labels = (column, series::ratio_label(figure, rows, combined));
    Plot { figure, all: &all, categories, labels, is_stepped: false }.draw(canvas, room)?;
    Ok(data)
}

/// Series with their legend, axes, reference lines and curves.
pub(super) struct Plot<'a> {
    pub figure: &'a Figure,
    pub all: &'a [Series],
    /// The names along the x axis, if it is not numeric. Points are then not joined.
    pub categories: Option<Vec<String>>,
    /// What to call x and y, unless the config says.
    pub labels: (&'a str, &'a str),
    /// Whether a line keeps each value until the next.
    pub is_stepped: bool,
}

impl Plot<'_> {
    fn is_joined(&self) -> bool {
        self.categories.is_none()
    }

    pub fn draw(&self, canvas: &Canvas, room: Rect) -> Result<(), String> {
        let is_fitted = self.figure.fit && self.is_joined();
        let fit = |series: &Series| {
            let reached = series.points.iter().filter(|point| !series.unreached.contains(&point.0));
            let reached = Vec::from_iter(reached.copied());
            Trend::fit(&reached).filter(|_| {
                is_fitted && (series.unreached.is_empty() || Trend::has_a_large_size(&reached))
            })
        };
        let trends: Vec<_> = self.all.iter().map(fit).collect();
        let (entries, place) = (self.legend(&trends), self.figure.style.legend.unwrap_or_default());
        let axes = self.axes(canvas, legend::beside(canvas, room, &entries, place), &trends)?;
        if self.is_joined() {
            self.bands(canvas, &axes);
            self.lines(canvas, &axes);
        }
        self.markers(canvas, &axes);
        self.curves(canvas, &axes, &trends)?;
        legend::inside(canvas, axes.plot, &entries, place, &self.inked(&axes));
        Ok(())
    }

    /// The places of the markers, of the ends of their intervals, and of points along the lines.
    fn inked(&self, axes: &Axes) -> Vec<Point> {
        let mut places = Vec::new();
        for (number, Series { points, .. }) in self.all.iter().enumerate() {
            for (place, &(x, ratio)) in points.iter().enumerate() {
                let x = x + self.shift(number);
                places.extend([ratio.low, ratio.estimate, ratio.high].map(|y| axes.at((x, y))));
                let Some(&(next_x, next)) = points.get(place + 1).filter(|_| self.is_joined())
                else {
                    continue;
                };
                let (from, to) = (
                    axes.at((x, ratio.estimate)),
                    axes.at((next_x, if self.is_stepped { ratio.estimate } else { next.estimate })),
                );
                places.extend((1..32).map(|step| f64::from(step) / 32.0).map(|share| {
                    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
                }));
            }
        }
        places
    }

    /// How far from its category a series stands, so that those of one category stand side by side.
    fn shift(&self, series: usize) -> f64 {
        if self.is_joined() {
            0.0
        } else {
            0.7 * ((series as f64 + 0.5) / self.all.len() as f64 - 0.5)
        }
    }

    fn legend(&self, trends: &[Option<Trend>]) -> Vec<Entry> {
        let key = if self.is_joined() { Key::Series } else { Key::Marker };
        let names = self.all.iter().zip(trends).map(|(Series { name, look, .. }, trend)| {
            let limit = trend.as_ref().map(|trend| format!(" (fit tends to {:.2})", trend.limit));
            (format!("{name}{}", limit.unwrap_or_default()), key(*look))
        });
        let curves = self.figure.curves.iter().enumerate().map(|(number, curve)| {
            (curve.label.as_ref().unwrap_or(&curve.formula).clone(), Key::Curve(number))
        });
        let fit = ("fit, an extrapolation".to_owned(), Key::Fit);
        names.chain(curves).chain(trends.iter().any(Option::is_some).then_some(fit)).collect()
    }

    fn axes(&self, canvas: &Canvas, room: Rect, trends: &[Option<Trend>]) -> Result<Axes, String> {
        let (figure, references) = (self.figure, references(self.figure)?);
        let points = || self.all.iter().flat_map(|series| &series.points);
        let mut xs: Vec<_> = points().map(|point| point.0).collect();
        // On a log axis a fit is drawn on past the data.
        let beyond = xs.iter().copied().fold(0.0, f64::max) * EXTRAPOLATED;
        let is_extended = figure.log_x && trends.iter().any(Option::is_some);
        xs.extend(is_extended.then_some(beyond));
        let ends = trends.iter().flatten().filter(|_| is_extended).map(|trend| trend.at(beyond));
        let ys = points().flat_map(|(_, ratio)| {
            [ratio.estimate, if ratio.low > 0.0 { ratio.low } else { ratio.estimate }, ratio.high]
        });
        let ys: Vec<_> = ys.chain(ends).chain(references.iter().map(|line| line.0)).collect();
        let x = match &self.categories {
            Some(names) => Scale::categorical(names.clone()),
            None => Scale::numeric(&xs, figure.x_range, figure.log_x)?,
        };
        let y = Scale::numeric(&ys, figure.y_range, figure.log_y)?;
        let x_label = figure.x_label.as_deref().unwrap_or(self.labels.0);
        let y_label = figure.y_label.as_deref().unwrap_or(self.labels.1);
        Axes::draw(canvas, room, (x, x_label), (y, y_label), &references)
    }

    /// The error bands. Their edges come last, so that overlapping bands all show.
    fn bands(&self, canvas: &Canvas, axes: &Axes) {
        let band = |series: &Series| {
            let shown = || series.points.iter().filter(|point| axes.x.contains(point.0));
            let edge = shown()
                .map(|(x, ratio)| (*x, ratio.low))
                .chain(shown().rev().map(|(x, ratio)| (*x, ratio.high)));
            let outline: Vec<_> = edge.map(|point| axes.clamped(point)).collect();
            shown()
                .any(|(_, ratio)| ratio.high - ratio.low >= series::INVISIBLE)
                .then_some((outline, series.look.colour))
        };
        let bands: Vec<_> = self.all.iter().filter_map(band).collect();
        bands.iter().for_each(|(outline, colour)| canvas.polygon(outline, tint(*colour, 0.2)));
        bands.iter().for_each(|(outline, colour)| canvas.line(outline, tint(*colour, 0.45), 0.3));
        if !bands.is_empty() {
            axes.draw_frame(canvas);
        }
    }

    /// The lines. Dashed ones come last, since what is under them shows.
    fn lines(&self, canvas: &Canvas, axes: &Axes) {
        let path = |series: &Series| {
            let mut corners = Vec::<Point>::new();
            for &(x, ratio) in &series.points {
                corners.extend(corners.last().filter(|_| self.is_stepped).map(|last| (x, last.1)));
                corners.push((x, ratio.estimate));
            }
            Path { parts: axes.visible(&corners), look: series.look }
        };
        let paths: Vec<_> = self.all.iter().map(path).collect();
        let draw = |path: &Path| path.parts.iter().for_each(|part| path.look.line(canvas, part));
        paths.iter().filter(|path| path.look.is_solid()).for_each(draw);
        stripes::draw(canvas, axes.plot, &paths);
        paths.iter().filter(|path| !path.look.is_solid()).for_each(draw);
    }

    /// The markers, with an error bar on each point that has no band.
    fn markers(&self, canvas: &Canvas, axes: &Axes) {
        for (place, Series { look, points, unreached, .. }) in self.all.iter().enumerate() {
            let shift = self.shift(place);
            let stride =
                if self.is_joined() { points.len().div_ceil(MAX_MARKERS).max(1) } else { 1 };
            // On a stepped line a marker at each step would bury the steps.
            let unmarked = if self.is_stepped { points.len().saturating_sub(1) } else { 0 };
            for &(x, ratio) in points[unmarked..]
                .iter()
                .filter(|point| !unreached.contains(&point.0))
                .step_by(stride)
            {
                let x = x + shift;
                if (!self.is_joined() || points.len() == 1) && axes.x.contains(x) {
                    let bar = [ratio.low, ratio.high].map(|end| axes.clamped((x, end)));
                    canvas.line(&bar, look.colour, LINE_WIDTH);
                }
                if axes.shows((x, ratio.estimate)) {
                    look.marker(canvas, axes.at((x, ratio.estimate)));
                }
            }
        }
    }

    /// The fitted curves, and those of the config's formulas.
    fn curves(&self, canvas: &Canvas, axes: &Axes, trends: &[Option<Trend>]) -> Result<(), String> {
        let xs =
            || (0..=CURVE_POINTS).map(|step| axes.x.value_at(step as f64 / CURVE_POINTS as f64));
        for (series, trend) in self.all.iter().zip(trends) {
            let Some(trend) = trend else { continue };
            let points: Vec<_> =
                xs().filter(|&x| x >= trend.from_size).map(|x| (x, trend.at(x))).collect();
            for part in axes.visible(&points) {
                legend::fit(canvas, &part, series.look.colour);
            }
        }
        for (number, curve) in self.figure.curves.iter().enumerate() {
            let formula = formula(&curve.formula, &[self.figure.x.as_deref().unwrap_or("x")])?;
            let points: Vec<_> =
                xs().map(|x| (x, formula.evaluate(|_| x).unwrap_or(f64::NAN))).collect();
            axes.visible(&points).iter().for_each(|part| legend::curve(canvas, part, number));
        }
        Ok(())
    }
}
