//! The spread of the ratio over instances: a box per series, with whiskers to the extremes.

use super::axes::{Axes, references};
use super::canvas::{Canvas, INK, Rect, tint};
use super::looks::{Group, Look};
use super::scale::Scale;
use super::series;
use crate::results::Row;
use crate::{Figure, Results, number_cell};

const QUANTILES: [(&str, f64); 5] =
    [("min", 0.0), ("q1", 0.25), ("median", 0.5), ("q3", 0.75), ("max", 1.0)];

/// By linear interpolation between the sorted values.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + place.fract() * (above - below)
}

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    figure: &Figure,
    rows: &[Row],
    groups: Vec<(Group, Look)>,
) -> Result<Results, String> {
    let mut data = Results::with_columns(
        ["series", "count"].into_iter().chain(QUANTILES.map(|(name, _)| name)).chain(["status"]),
    );
    let (mut names, mut boxes) = (Vec::new(), Vec::new());
    for ((name, rows), look) in groups {
        let mut ratios: Vec<_> = rows.iter().map(|row| row.ratio().estimate).collect();
        ratios.sort_by(f64::total_cmp);
        let summary = QUANTILES.map(|(_, share)| quantile(&ratios, share));
        let cells =
            QUANTILES.iter().zip(summary).map(|((column, _), value)| (*column, number_cell(value)));
        data.push(cells.chain([
            ("series", name.clone()),
            ("count", rows.len().to_string()),
            ("status", series::statuses(&rows)),
        ]));
        names.push(name);
        boxes.push((summary, look.colour));
    }
    let references = references(figure)?;
    let values: Vec<_> = boxes
        .iter()
        .flat_map(|(summary, _)| *summary)
        .chain(references.iter().map(|line| line.0))
        .collect();
    let y = (
        Scale::numeric(&values, figure.y_range, figure.log_y)?,
        figure.y_label.as_deref().unwrap_or(series::ratio_label(figure, rows, false)),
    );
    let axes = Axes::draw(
        canvas,
        room,
        (Scale::categorical(names), figure.x_label.as_deref().unwrap_or_default()),
        y,
        &references,
    )?;
    let reach = (0.25 * axes.plot.width() / boxes.len() as f64).min(12.0);
    for (number, (summary, colour)) in boxes.into_iter().enumerate() {
        let x = axes.x_at(number as f64);
        let [min, q1, median, q3, max] =
            summary.map(|value| axes.clamped((number as f64, value)).1);
        let body = Rect { left: x - reach, top: q3, right: x + reach, bottom: q1 };
        canvas.fill(body, tint(colour, 0.3));
        canvas.outline(body, colour, 0.8);
        canvas.line(&[(body.left, median), (body.right, median)], INK, 1.0);
        for (from, to) in [(q1, min), (q3, max)] {
            canvas.line(&[(x, from), (x, to)], colour, 0.8);
            canvas.line(&[(x - reach / 2.0, to), (x + reach / 2.0, to)], colour, 0.8);
        }
    }
    Ok(data)
}
