//! The ratio over two parameters.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;

use super::axes::{Axes, references};
use super::canvas::{Align, Canvas, INK, NORMAL, Rect, SMALL};
use super::legend::ink_on;
use super::scale::Scale;
use super::series;
use crate::results::{Row, group_by};
use crate::{Figure, Results, number_cell};

const BAR_WIDTH: f64 = 7.0;
const BAR_STEPS: usize = 64;

/// Viridis, which keeps its order in greyscale.
fn colour(share: f64) -> RGBColor {
    ViridisRGB::get_color(share.clamp(0.0, 1.0))
}

pub(super) fn draw(
    canvas: &Canvas,
    mut room: Rect,
    figure: &Figure,
    rows: &[Row],
) -> Result<Results, String> {
    let (x, y) = (figure.x.as_deref().unwrap_or_default(), figure.y.as_deref().unwrap_or_default());
    let (xs, ys) = (series::levels(rows, x)?.0, series::levels(rows, y)?.0);
    let mut data = Results::with_columns(["x", "y", "ratio", "low", "high", "status"]);
    let (mut cells, mut combined) = (Vec::new(), false);
    for ((across, up), rows) in group_by(rows.iter().copied(), |row| (row.text(x), row.text(y))) {
        let ratio = series::reduce(figure, &rows);
        let numbers = [("ratio", ratio.estimate), ("low", ratio.low), ("high", ratio.high)]
            .map(|(column, value)| (column, number_cell(value)));
        data.push(
            [("x", across.to_owned()), ("y", up.to_owned()), ("status", series::statuses(&rows))]
                .into_iter()
                .chain(numbers),
        );
        let place = |levels: &[&str], cell| {
            levels.iter().position(|level| *level == cell).unwrap_or(0) as f64
        };
        cells.push((place(&xs, across), place(&ys, up), ratio));
        combined |= rows.len() > 1;
    }
    let references = references(figure)?;
    let values: Vec<_> = cells
        .iter()
        .map(|cell| cell.2.estimate)
        .chain(references.iter().map(|line| line.0))
        .collect();
    let shades = Scale::numeric(&values, figure.y_range, figure.log_y)?;
    let mut marks: Vec<_> = references.into_iter().filter(|line| shades.contains(line.0)).collect();
    let clear = |tick: &(f64, String)| {
        marks.iter().all(|line| {
            (shades.share(line.0) - shades.share(tick.0)).abs() * room.height() > 2.0 * SMALL
        })
    };
    marks.extend(shades.ticks(6).into_iter().filter(clear).collect::<Vec<_>>());
    let edge = room.right;
    room.right -= BAR_WIDTH + canvas.widest(marks.iter().map(|mark| &mark.1), SMALL) + 20.0;

    let scale = |levels: &[&str]| {
        Scale::categorical(levels.iter().map(|level| figure.label(level).to_owned()).collect())
    };
    let axes = Axes::draw(
        canvas,
        room,
        (scale(&xs), figure.x_label.as_deref().unwrap_or(x)),
        (scale(&ys), figure.y_label.as_deref().unwrap_or(y)),
        &[],
    )?;
    let places = if cells.iter().any(|cell| cell.2.half_width() > 0.003) { 2 } else { 3 };
    for (across, up, ratio) in cells {
        let ((left, top), (right, bottom)) =
            (axes.at((across - 0.5, up + 0.5)), axes.at((across + 0.5, up - 0.5)));
        let (cell, shade) =
            (Rect { left, top, right, bottom }, colour(shades.share(ratio.estimate)));
        let text = format!("{:.places$}", ratio.estimate);
        canvas.fill(cell, shade);
        if canvas.text_width(&text, SMALL) + 2.0 < cell.width() && cell.height() > SMALL + 1.0 {
            canvas.text(&text, cell.centre(), SMALL, Align::Centre, ink_on(shade));
        }
    }
    canvas.outline(axes.plot, INK, 0.5);

    let bar = Rect::at((room.right + 3.0, axes.plot.top), BAR_WIDTH, axes.plot.height());
    let height = |share: f64| bar.bottom - share * bar.height();
    // Each step is painted over the rest of the bar, which leaves no seams between steps.
    for share in (0..BAR_STEPS).map(|step| step as f64 / BAR_STEPS as f64) {
        canvas.fill(Rect { bottom: height(share), ..bar }, colour(share + 0.5 / BAR_STEPS as f64));
    }
    canvas.outline(bar, INK, 0.5);
    for (value, label) in marks {
        let height = height(shades.share(value));
        canvas.line(&[(bar.right, height), (bar.right + 2.0, height)], INK, 0.5);
        canvas.text(&label, (bar.right + 3.5, height), SMALL, Align::Left, INK);
    }
    canvas.text(
        series::ratio_label(figure, rows, combined),
        (edge - 4.0, bar.centre().1),
        NORMAL,
        Align::Upwards,
        INK,
    );
    Ok(data)
}
