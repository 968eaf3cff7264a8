//! How series are told apart, and the legend that says so. It sits above the plot, on no data.

use std::f64::consts::TAU;

use plotters::style::{RGBColor, WHITE};

use super::canvas::{Align, Canvas, INK, Point, Rect, SMALL, fitted, widest};

/// Okabe and Ito's colour-blind-safe palette, without its pale yellow.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x00, 0x00, 0x00),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
];
/// Markers as polygons: the number of corners, the turn in circles, and the radius.
const SHAPES: [(usize, f64, f64); 5] =
    [(20, 0.0, 1.7), (4, 0.125, 2.8), (3, 0.75, 3.0), (4, 0.0, 3.0), (3, 0.25, 3.0)];
pub(super) const LINE_WIDTH: f64 = 1.0;
const SAMPLE: f64 = 14.0;
const ROW: f64 = 9.5;

/// The look of the series with this number. Shape and fill differ, so greyscale loses nothing.
#[derive(Debug, Clone, Copy)]
pub(super) struct Style(pub usize);

impl Style {
    pub fn colour(self) -> RGBColor {
        COLOURS[self.0 % COLOURS.len()]
    }

    pub fn marker(self, canvas: &Canvas, (x, y): Point) {
        let (corners, turn, radius) = SHAPES[self.0 % SHAPES.len()];
        let corner = |k: usize| {
            let (sin, cos) = libm::sincos(TAU * (turn + k as f64 / corners as f64));
            (x + radius * cos, y + radius * sin)
        };
        let outline: Vec<_> = (0..=corners + 1).map(corner).collect();
        // Most markers are hollow, so that one on top of another hides neither.
        if self.0.is_multiple_of(SHAPES.len()) != (self.0 >= SHAPES.len()) {
            canvas.polygon(&outline[..corners], self.colour());
        } else {
            canvas.line(&outline, self.colour(), 0.8);
        }
    }
}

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
    Series(Style),
    Marker(Style),
    Curve(usize),
}

/// Draws the legend at the top of `room`, in as many columns as fit, and takes its height off.
pub(super) fn draw(canvas: &Canvas, room: &mut Rect, entries: &[(String, Key)]) {
    let need = |entries: &[(String, Key)]| {
        widest(entries.iter().map(|entry| &entry.0), SMALL) + SAMPLE + 9.0
    };
    let total = |rows: usize| entries.chunks(rows).map(need).sum::<f64>() - 6.0;
    let rows =
        (1..entries.len()).find(|&rows| total(rows) <= room.width()).unwrap_or(entries.len());
    if rows == 0 {
        return;
    }
    let mut left = room.left + (room.width() - total(rows)).max(0.0) / 2.0;
    for column in entries.chunks(rows) {
        for (row, (label, key)) in column.iter().enumerate() {
            let height = room.top + ROW * (row as f64 + 0.5);
            let (sample, middle) =
                ([(left, height), (left + SAMPLE, height)], (left + SAMPLE / 2.0, height));
            match key {
                Key::Curve(number) => curve(canvas, &sample, *number),
                Key::Fit => fit(canvas, &sample, INK),
                Key::Marker(style) => style.marker(canvas, middle),
                Key::Series(style) => {
                    canvas.line(&sample, style.colour(), LINE_WIDTH);
                    style.marker(canvas, middle);
                }
            }
            canvas.text(
                &fitted(label, SMALL, room.right - left - SAMPLE - 3.0),
                (left + SAMPLE + 3.0, height),
                SMALL,
                Align::Left,
                INK,
            );
        }
        left += need(column);
    }
    room.top += ROW * rows as f64;
}

/// Black or white, whichever reads better on `background`.
pub(super) fn ink_on(RGBColor(red, green, blue): RGBColor) -> RGBColor {
    if 0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue) > 128.0 {
        INK
    } else {
        WHITE
    }
}
