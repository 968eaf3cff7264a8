//! The grid of a blueprint's parts: phases down, and groups across.

use super::canvas::{Align, Canvas, FAINT, INK, Rect, SMALL};

/// No part is drawn with less than this share of a side, so that a single node can be seen. Among many
/// parts, it is half of an equal share.
const LEAST_SHARE: f64 = 0.12;
const SIDE_LABEL: f64 = 30.0;
const HEADING: f64 = 22.0;

pub(super) struct Grid {
    frame: Rect,
    room: Rect,
    downs: Vec<f64>,
    acrosses: Vec<f64>,
}

/// The edges of the parts along a side from `start` to `end`.
fn edges(sizes: &[usize], start: f64, end: f64) -> Vec<f64> {
    let (total, least) =
        (sizes.iter().sum::<usize>() as f64, LEAST_SHARE.min(0.5 / sizes.len() as f64));
    let shares: Vec<_> = sizes.iter().map(|&size| (size as f64 / total).max(least)).collect();
    let scale = (end - start) / shares.iter().sum::<f64>();
    let ends = shares.iter().scan(start, |edge, share| {
        *edge += share * scale;
        Some(*edge)
    });
    std::iter::once(start).chain(ends).collect()
}

impl Grid {
    pub fn new(room: Rect, rows: &[usize], nodes: &[usize]) -> Self {
        let frame = Rect { left: room.left + SIDE_LABEL, top: room.top + HEADING, ..room };
        let (downs, acrosses) =
            (edges(rows, frame.top, frame.bottom), edges(nodes, frame.left, frame.right));
        Self { frame, room, downs, acrosses }
    }

    pub fn cell(&self, phase: usize, group: usize) -> Rect {
        let Self { downs, acrosses, .. } = self;
        Rect {
            left: acrosses[group],
            top: downs[phase],
            right: acrosses[group + 1],
            bottom: downs[phase + 1],
        }
    }

    /// Draws the lines between the parts, the titles of the sides, and each part's label if that does
    /// not run into the one before.
    pub fn label(&self, canvas: &Canvas, phases: (&str, Vec<String>), groups: (&str, Vec<String>)) {
        let (frame, mut taken) = (self.frame, f64::NEG_INFINITY);
        for (phase, label) in phases.1.iter().enumerate() {
            let cell = self.cell(phase, 0);
            canvas.line(&[(frame.left, cell.top), (frame.right, cell.top)], FAINT, 0.3);
            if cell.centre().1 >= taken + 1.1 * SMALL {
                taken = cell.centre().1;
                canvas.text(label, (frame.left - 3.0, taken), SMALL, Align::Right, INK);
            }
        }
        taken = f64::NEG_INFINITY;
        for (group, label) in groups.1.iter().enumerate() {
            let (cell, half) = (self.cell(0, group), canvas.text_width(label, SMALL) / 2.0);
            canvas.line(&[(cell.left, frame.top), (cell.left, frame.bottom)], FAINT, 0.3);
            if cell.centre().0 - half >= taken + 3.0 && cell.centre().0 + half <= frame.right + 2.0
            {
                taken = cell.centre().0 + half;
                canvas.text(label, (cell.centre().0, frame.top - 6.0), SMALL, Align::Centre, INK);
            }
        }
        canvas.outline(frame, INK, 0.5);
        canvas.text(groups.0, (frame.centre().0, self.room.top + 5.0), SMALL, Align::Centre, INK);
        canvas.text(phases.0, (self.room.left + 4.0, frame.centre().1), SMALL, Align::Upwards, INK);
    }
}
