//! An instance that is too large for its numbers, as a picture of its probabilities.

use ratiolab_core::{Assignment, Instance};

use super::canvas::{Align, Canvas, INK, Rect, SMALL, tint};
use super::legend::ink_on;
use crate::results::Row;
use crate::{Results, WorstCase, number_cell};

/// The most pixels along a side. Each shows the largest p in it, so that a diagonal stays visible.
const MAX_PIXELS: usize = 100;
const SHADES: f64 = 24.0;
const SIDE_LABEL: f64 = 12.0;
const FOOT: f64 = 34.0;

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    (row, case): (Row, &WorstCase),
) -> Result<Results, String> {
    let (instance, assignment) = case.unpadded()?;
    Ok(paint(canvas, room, &instance, &assignment, &verdict(row)))
}

/// Draws an instance, with dots for an assignment that may be empty, and returns its numbers.
pub(super) fn paint(
    canvas: &Canvas,
    room: Rect,
    instance: &Instance,
    assignment: &Assignment,
    verdict: &str,
) -> Results {
    let (arrivals, nodes) = (instance.arrival_count(), instance.node_count());
    let (down, across) = (arrivals.min(MAX_PIXELS), nodes.min(MAX_PIXELS));
    let mut pixels = vec![vec![(0.0f64, false); across]; down];
    for arrival in instance.arrivals() {
        let assigned = assignment.get(arrival.index()).map_or(&[][..], Vec::as_slice);
        for (node, p) in instance.entries(arrival) {
            let pixel =
                &mut pixels[arrival.index() * down / arrivals][node.index() * across / nodes];
            *pixel = (pixel.0.max(p), pixel.1 || assigned.contains(&node));
        }
    }
    let grid = Rect { left: room.left + SIDE_LABEL, bottom: room.bottom - FOOT, ..room };
    let (width, height) = (grid.width() / across as f64, grid.height() / down as f64);
    let corner = |line: usize, column: usize| {
        (grid.left + width * column as f64, grid.top + height * line as f64)
    };
    let top_p = instance.probabilities().iter().copied().fold(0.0, f64::max);
    let shade = |pixel: &(f64, bool)| (pixel.0 / top_p * SHADES).ceil();
    let colour = |pixel: &(f64, bool)| tint(canvas.palette(0), 0.1 + 0.9 * shade(pixel) / SHADES);
    let mut data = Results::with_columns(["first_arrival", "first_node", "last_node", "largest_p"]);
    for (line, pixels) in pixels.iter().enumerate() {
        let mut column = 0;
        for run in pixels.chunk_by(|a, b| shade(a) == shade(b)) {
            if shade(&run[0]) > 0.0 {
                // Each strip reaches under the next, since a seam would show between two that touch.
                let overlap = if line + 1 < down { 0.25 } else { 0.0 };
                let strip =
                    Rect::at(corner(line, column), width * run.len() as f64, height + overlap);
                canvas.fill(strip, colour(&run[0]));
                data.push([
                    ("first_arrival", (line * arrivals).div_ceil(down).to_string()),
                    ("first_node", (column * nodes).div_ceil(across).to_string()),
                    (
                        "last_node",
                        (((column + run.len()) * nodes).div_ceil(across) - 1).to_string(),
                    ),
                    ("largest_p", number_cell(run.iter().map(|pixel| pixel.0).fold(0.0, f64::max))),
                ]);
            }
            column += run.len();
        }
    }
    let label = |p: f64| number_cell((p * 1e4).round() / 1e4);
    let has_numbers = (down, across) == (arrivals, nodes)
        && height >= 2.0 * SMALL
        && canvas.widest(instance.probabilities().iter().map(|&p| label(p)), SMALL) + 2.0 <= width;
    for (line, pixels) in pixels.iter().enumerate() {
        for (column, pixel) in
            pixels.iter().enumerate().filter(|(_, pixel)| has_numbers && pixel.0 > 0.0)
        {
            let centre = Rect::at(corner(line, column), width, height).centre();
            canvas.text(&label(pixel.0), centre, SMALL, Align::Centre, ink_on(colour(pixel)));
        }
        for column in (0..across).filter(|&column| pixels[column].1) {
            let ((x, y), side) = (corner(line, column), width.min(height).min(3.0));
            let below = if has_numbers { height - side - 1.0 } else { (height - side) / 2.0 };
            let dot = Rect::at((x + (width - side) / 2.0, y + below), side, side);
            canvas.fill(dot, canvas.palette(1));
        }
    }
    canvas.outline(grid, INK, 0.5);
    canvas.text(
        &format!("{arrivals} arrivals, first at the top"),
        (room.left + 4.0, grid.centre().1),
        SMALL,
        Align::Upwards,
        INK,
    );
    canvas.text(
        &format!("{nodes} nodes"),
        (grid.centre().0, grid.bottom + 6.0),
        SMALL,
        Align::Centre,
        INK,
    );
    let dots = if assignment.is_empty() { "" } else { " Dots: the offline assignment." };
    caption(canvas, room, &format!("Shade: p, up to {top_p}.{dots}"), verdict);
    data
}

/// What a search's row says.
pub(super) fn verdict(row: Row) -> String {
    let rival =
        if row.is_against() { format!(" over {}", row.text("against")) } else { String::new() };
    format!("{}{rival}: {}", row.text("algorithm"), row.ratio_text())
}

/// Two lines at the foot of a drawing of a find: how to read it, and its ratio.
pub(super) fn caption(canvas: &Canvas, room: Rect, key: &str, verdict: &str) {
    // A long name is cut, and never its ratio.
    let (name, ratio) = verdict.split_at(verdict.rfind(": ").unwrap_or(verdict.len()));
    let verdict =
        canvas.fitted(name, SMALL, room.width() - canvas.text_width(ratio, SMALL)) + ratio;
    for (line, height) in [(key, 13.0), (&verdict, 4.0)] {
        let at = (room.centre().0, room.bottom - height);
        canvas.text(&canvas.fitted(line, SMALL, room.width()), at, SMALL, Align::Centre, INK);
    }
}
