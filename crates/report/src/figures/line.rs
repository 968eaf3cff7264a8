//! The ratio against a parameter: lines with error bands, or points with error bars for categories.

use ratiolab_core::statistics::Estimate;
use ratiolab_ratio::Trend;

use super::axes::{Axes, references};
use super::canvas::{Canvas, Rect, tint};
use super::legend::{self, Key, LINE_WIDTH, Style};
use super::scale::Scale;
use super::series;
use crate::results::{Row, cell_number, group_by};
use crate::spec::formula;
use crate::{Figure, Results, number_cell};

const CURVE_POINTS: usize = 120;
/// How many times the largest size a fit is drawn to.
const EXTRAPOLATED: f64 = 10.0;
/// The most markers on one line.
const MAX_MARKERS: usize = 25;

/// A named list of ratios by ascending x.
pub(super) type Series = (String, Vec<(f64, Estimate)>);

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    figure: &Figure,
    rows: &[Row],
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
    for (name, rows) in group_by(rows.iter().copied(), series::namer(figure, rows)) {
        let mut points: Vec<_> = group_by(rows, |row| row.text(column))
            .into_iter()
            .map(|(cell, rows)| (position(cell).unwrap_or(0.0), cell, rows))
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut line = Vec::new();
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
            line.push((x, ratio));
        }
        all.push((name, line));
    }
    let categories =
        (!numeric).then(|| levels.iter().map(|level| figure.label(level).to_owned()).collect());
    plot(
        canvas,
        room,
        figure,
        &all,
        categories,
        (column, series::ratio_label(figure, rows, combined)),
        false,
    )?;
    Ok(data)
}

/// Draws series with their legend, axes, reference lines and curves. `stepped` lines keep each
/// value until the next.
pub(super) fn plot(
    canvas: &Canvas,
    mut room: Rect,
    figure: &Figure,
    all: &[Series],
    categories: Option<Vec<String>>,
    (x_name, y_name): (&str, &str),
    stepped: bool,
) -> Result<(), String> {
    let joined = categories.is_none();
    let key = |number| if joined { Key::Series(Style(number)) } else { Key::Marker(Style(number)) };
    let fit = |(_, points): &Series| Trend::fit(points).filter(|_| figure.fit && joined);
    let trends: Vec<_> = all.iter().map(fit).collect();
    let names =
        all.iter().zip(&trends).enumerate().map(|(number, ((name, _), trend))| match trend {
            Some(trend) => (format!("{name} → {:.2}?", trend.limit), key(number)),
            None => (name.clone(), key(number)),
        });
    let fitted = trends
        .iter()
        .any(Option::is_some)
        .then(|| ("fit; → its limit, an extrapolation".to_owned(), Key::Fit));
    let curves = figure.curves.iter().enumerate().map(|(number, curve)| {
        (curve.label.as_ref().unwrap_or(&curve.formula).clone(), Key::Curve(number))
    });
    legend::draw(canvas, &mut room, &names.chain(curves).chain(fitted).collect::<Vec<_>>());

    let (references, points) = (references(figure)?, || all.iter().flat_map(|(_, points)| points));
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
    let x = categories.map_or_else(
        || Scale::numeric(&xs, figure.x_range, figure.log_x),
        |names| Ok(Scale::categorical(names)),
    )?;
    let y = Scale::numeric(&ys, figure.y_range, figure.log_y)?;
    let axes = Axes::draw(
        canvas,
        room,
        (x, figure.x_label.as_deref().unwrap_or(x_name)),
        (y, figure.y_label.as_deref().unwrap_or(y_name)),
        &references,
    )?;

    if joined {
        bands(canvas, &axes, all);
    }
    for (number, (_, points)) in all.iter().enumerate() {
        let style = Style(number);
        let shift =
            if joined { 0.0 } else { 0.7 * ((number as f64 + 0.5) / all.len() as f64 - 0.5) };
        let points: Vec<_> = points.iter().map(|&(x, ratio)| (x + shift, ratio)).collect();
        if joined && points.len() > 1 {
            join(canvas, &axes, &points, style, stepped);
        }
        for &(x, ratio) in points.iter().step_by(if joined {
            points.len().div_ceil(MAX_MARKERS).max(1)
        } else {
            1
        }) {
            if (!joined || points.len() == 1) && axes.x.contains(x) {
                canvas.line(
                    &[axes.clamped((x, ratio.low)), axes.clamped((x, ratio.high))],
                    style.colour(),
                    LINE_WIDTH,
                );
            }
            if axes.shows((x, ratio.estimate)) {
                style.marker(canvas, axes.at((x, ratio.estimate)));
            }
        }
    }
    for (number, trend) in trends.iter().enumerate() {
        let Some(trend) = trend else { continue };
        let xs = (0..=CURVE_POINTS).map(|step| axes.x.value_at(step as f64 / CURVE_POINTS as f64));
        let points: Vec<_> =
            xs.filter(|&x| x >= trend.from_size).map(|x| (x, trend.at(x))).collect();
        axes.visible(&points)
            .iter()
            .for_each(|part| legend::fit(canvas, part, Style(number).colour()));
    }
    for (number, curve) in figure.curves.iter().enumerate() {
        let formula = formula(&curve.formula, &[figure.x.as_deref().unwrap_or("x")])?;
        let xs = (0..=CURVE_POINTS).map(|step| axes.x.value_at(step as f64 / CURVE_POINTS as f64));
        let points: Vec<_> = xs.map(|x| (x, formula.evaluate(|_| x).unwrap_or(f64::NAN))).collect();
        axes.visible(&points).iter().for_each(|part| legend::curve(canvas, part, number));
    }
    Ok(())
}

/// The error bands, under all the lines. Their edges come last, so that overlapping bands all show.
fn bands(canvas: &Canvas, axes: &Axes, all: &[Series]) {
    let outline = |(_, points): &Series| {
        let shown = || points.iter().filter(|point| axes.x.contains(point.0));
        let edge = shown()
            .map(|(x, ratio)| (*x, ratio.low))
            .chain(shown().rev().map(|(x, ratio)| (*x, ratio.high)));
        shown()
            .any(|(_, ratio)| ratio.high > ratio.low)
            .then(|| edge.map(|point| axes.clamped(point)).collect::<Vec<_>>())
    };
    let bands: Vec<_> = all
        .iter()
        .enumerate()
        .filter_map(|(number, series)| Some((outline(series)?, Style(number).colour())))
        .collect();
    bands.iter().for_each(|(outline, colour)| canvas.polygon(outline, tint(*colour, 0.2)));
    bands.iter().for_each(|(outline, colour)| canvas.line(outline, tint(*colour, 0.45), 0.3));
    if !bands.is_empty() {
        axes.draw_frame(canvas);
    }
}

fn join(canvas: &Canvas, axes: &Axes, points: &[(f64, Estimate)], style: Style, stepped: bool) {
    let mut path = Vec::<(f64, f64)>::new();
    for &(x, ratio) in points {
        path.extend(path.last().filter(|_| stepped).map(|last| (x, last.1)));
        path.push((x, ratio.estimate));
    }
    axes.visible(&path).iter().for_each(|part| canvas.line(part, style.colour(), LINE_WIDTH));
}
