//! The legend, and the strokes that it explains.

use plotters::style::{RGBColor, WHITE};

use super::canvas::{Align, Canvas, FAINT, INK, Point, Rect, SMALL};
use super::looks::Look;
use crate::style::Place;

const SAMPLE: f64 = 18.0;
const ROW: f64 = 9.5;
/// The gap between two columns, and half of it around a legend that is inside the plot.
const GAP: f64 = 6.0;

/// Draws a formula's curve: dotted or dashed, by its number.
pub(super) fn curve(canvas: &Canvas, points: &[Point], number: usize) {
    canvas.dashed(points, INK, 0.8, [(1.0, 1.5), (5.0, 1.5), (2.5, 2.5)][number % 3]);
}

/// Draws a fitted curve, in the colour of its line.
pub(super) fn fit(canvas: &Canvas, points: &[Point], colour: RGBColor) {
    canvas.dashed(points, colour, 0.7, (1.0, 1.5));
}

pub(super) enum Key {
    Fit,
    Series(Look),
    Marker(Look),
    Curve(usize),
}

pub(super) type Entry = (String, Key);

fn column_width(canvas: &Canvas, entries: &[Entry]) -> f64 {
    SAMPLE + 3.0 + canvas.widest(entries.iter().map(|entry| &entry.0), SMALL)
}

/// Draws a legend whose place is beside the plot, and returns what is left of the room.
pub(super) fn beside(canvas: &Canvas, mut room: Rect, entries: &[Entry], place: Place) -> Rect {
    if place == Place::Right {
        let width = column_width(canvas, entries).min(room.width() / 2.0);
        column(canvas, Rect { left: room.right - width, top: room.top + 4.0, ..room }, entries);
        room.right -= width + GAP;
    } else if matches!(place, Place::Top | Place::Bottom) && !entries.is_empty() {
        let need = |entries| column_width(canvas, entries) + GAP;
        let total = |rows: usize| entries.chunks(rows).map(need).sum::<f64>() - GAP;
        let rows =
            (1..entries.len()).find(|&rows| total(rows) <= room.width()).unwrap_or(entries.len());
        let height = ROW * rows as f64;
        let top = if place == Place::Top { room.top } else { room.bottom - height };
        let mut left = room.left + (room.width() - total(rows)).max(0.0) / 2.0;
        for entries in entries.chunks(rows) {
            column(canvas, Rect { left, top, ..room }, entries);
            left += need(entries);
        }
        match place {
            Place::Top => room.top += height,
            _ => room.bottom -= height + 2.0,
        }
    }
    room
}

/// Draws a legend whose place is a corner of the plot, and warns if it covers any of these points.
pub(super) fn inside(canvas: &Canvas, plot: Rect, entries: &[Entry], place: Place, data: &[Point]) {
    let width = (column_width(canvas, entries) + GAP).min(plot.width() - GAP);
    let height = ROW * entries.len() as f64 + 2.0;
    let (left, top) = (plot.left + GAP / 2.0, plot.top + GAP / 2.0);
    let (right, bottom) = (plot.right - GAP / 2.0 - width, plot.bottom - GAP / 2.0 - height);
    let corner = match place {
        Place::TopLeft => (left, top),
        Place::TopRight => (right, top),
        Place::BottomLeft => (left, bottom),
        Place::BottomRight => (right, bottom),
        _ => return,
    };
    let frame = Rect::at(corner, width, height);
    if data.iter().any(|&point| frame.holds(point)) {
        canvas
            .warnings
            .borrow_mut()
            .push("its legend covers data; give it another place, such as legend = \"top\"".into());
    }
    canvas.fill(frame, WHITE);
    canvas.outline(frame, FAINT, 0.5);
    column(canvas, Rect { left: frame.left + GAP / 2.0, top: frame.top + 1.0, ..frame }, entries);
}

/// Draws entries downwards from the room's top left corner.
fn column(canvas: &Canvas, room: Rect, entries: &[Entry]) {
    for (row, (label, key)) in entries.iter().enumerate() {
        let height = room.top + ROW * (row as f64 + 0.5);
        let sample = [(room.left, height), (room.left + SAMPLE, height)];
        let middle = (room.left + SAMPLE / 2.0, height);
        match key {
            Key::Curve(number) => curve(canvas, &sample, *number),
            Key::Fit => fit(canvas, &sample, INK),
            Key::Marker(look) => look.marker(canvas, middle),
            Key::Series(look) => {
                look.line(canvas, &sample);
                look.marker(canvas, middle);
            }
        }
        let label = canvas.fitted(label, SMALL, room.width() - SAMPLE - 3.0);
        canvas.text(&label, (room.left + SAMPLE + 3.0, height), SMALL, Align::Left, INK);
    }
}

/// Black or white, whichever reads better on `background`.
pub(super) fn ink_on(RGBColor(red, green, blue): RGBColor) -> RGBColor {
    if 0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue) > 128.0 {
        INK
    } else {
        WHITE
    }
}
