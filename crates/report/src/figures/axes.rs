//! A frame with ticks, labels and reference lines. Margins come from the measured text, so nothing
//! is clipped.

use super::canvas::{Align, Canvas, FAINT, GREY, INK, NORMAL, Point, Rect, SMALL};
use super::scale::Scale;
use crate::Figure;
use crate::spec::{formula, formula_label};

const TICK: f64 = 2.5;
const LINE_HEIGHT: f64 = 9.0;
/// The least width and height of a plot, in points.
const LEAST_SIDE: f64 = 30.0;

/// The figure's reference lines: a value and a label each.
pub(super) fn references(figure: &Figure) -> Result<Vec<(f64, String)>, String> {
    let line = |text: &String| {
        let value = formula(text, &[])?.evaluate(|_| 0.0).ok().filter(|value| value.is_finite());
        Ok((
            value.ok_or_else(|| format!("the line `{text}` is not a number"))?,
            figure.labels.get(text).cloned().unwrap_or_else(|| formula_label(text)),
        ))
    };
    figure.lines.iter().map(line).collect()
}

pub(super) struct Axes {
    pub plot: Rect,
    pub x: Scale,
    pub y: Scale,
    /// The values that have a reference line.
    references: Vec<f64>,
}

impl Axes {
    /// Draws the axes in `room`. Reference lines are labelled outside the plot, clear of the data.
    pub fn draw(
        canvas: &Canvas,
        room: Rect,
        (x, x_label): (Scale, &str),
        (y, y_label): (Scale, &str),
        references: &[(f64, String)],
    ) -> Result<Self, String> {
        let mut references: Vec<_> =
            references.iter().filter(|(value, _)| y.contains(*value)).collect();
        references.sort_by(|a, b| b.0.total_cmp(&a.0));
        let label_room = |label: &str| if label.is_empty() { 0.0 } else { 12.0 };
        let mut y_ticks = y.ticks((room.height() / 18.0) as usize);
        y_ticks
            .iter_mut()
            .for_each(|tick| tick.1 = canvas.fitted(&tick.1, SMALL, 0.4 * room.width()));
        let mut plot = Rect {
            left: room.left
                + label_room(y_label)
                + canvas.widest(y_ticks.iter().map(|tick| &tick.1), SMALL)
                + TICK
                + 2.0,
            top: room.top + 4.0,
            right: room.right
                - (canvas.widest(references.iter().map(|line| &line.1), SMALL) + 3.0).max(4.0),
            bottom: room.bottom - label_room(x_label) - LINE_HEIGHT - TICK,
        };
        let needed =
            |ticks: &[(f64, String)]| canvas.widest(ticks.iter().map(|tick| &tick.1), SMALL) + 5.0;
        let fits = |ticks: &Vec<(f64, String)>| {
            ticks.windows(2).all(|pair| {
                (x.share(pair[1].0) - x.share(pair[0].0)) * plot.width() >= needed(pair)
            })
        };
        let x_ticks =
            (3..=10).rev().map(|most| x.ticks(most)).find(fits).unwrap_or_else(|| x.ticks(3));
        // Categories that do not fit side by side take turns on two lines.
        let lines = if fits(&x_ticks) { 1 } else { 2 };
        plot.bottom -= LINE_HEIGHT * (lines - 1) as f64;
        if let (false, Some((value, label))) = (x.is_categorical(), x_ticks.last()) {
            plot.right = plot.right.min(
                room.right - canvas.text_width(label, SMALL) / 2.0
                    + (1.0 - x.share(*value)) * plot.width(),
            );
        }
        if plot.width() < LEAST_SIDE || plot.height() < LEAST_SIDE {
            return Err("its title, legend and labels leave no room for the data; raise `height` \
                        or `width`"
                .into());
        }
        let axes = Self { plot, x, y, references: references.iter().map(|line| line.0).collect() };

        let stride = (y_ticks.len() as f64 * SMALL / plot.height()).ceil().max(1.0) as usize;
        for (value, label) in y_ticks.iter().step_by(stride) {
            let height = axes.y_at(*value);
            if !axes.y.is_categorical() {
                canvas.line(&[(plot.left, height), (plot.right, height)], FAINT, 0.4);
            }
            canvas.line(&[(plot.left - TICK, height), (plot.left, height)], INK, 0.5);
            canvas.text(label, (plot.left - TICK - 1.5, height), SMALL, Align::Right, INK);
        }
        let stride = (x_ticks.len() as f64 * 10.0 / plot.width()).ceil().max(1.0) as usize;
        let width = if axes.x.is_categorical() {
            (lines * stride) as f64 * plot.width() / x_ticks.len() as f64 - 3.0
        } else {
            f64::INFINITY
        };
        for (place, (value, label)) in x_ticks.iter().step_by(stride).enumerate() {
            let (across, label) = (axes.x_at(*value), canvas.fitted(label, SMALL, width));
            let centre = across.min(room.right - canvas.text_width(&label, SMALL) / 2.0);
            canvas.line(&[(across, plot.bottom), (across, plot.bottom + TICK)], INK, 0.5);
            canvas.text(
                &label,
                (centre, plot.bottom + TICK + LINE_HEIGHT * (0.55 + (place % lines) as f64)),
                SMALL,
                Align::Centre,
                INK,
            );
        }
        let mut floor = plot.top - 1.0;
        for (value, label) in references {
            let height = axes.y_at(*value);

            canvas.text(label, (plot.right + 3.0, height.max(floor)), SMALL, Align::Left, INK);
            floor = height.max(floor) + SMALL + 1.0;
        }
        axes.draw_frame(canvas);
        let (across, down) = plot.centre();
        canvas.text(
            &canvas.fitted(x_label, NORMAL, 2.0 * (room.right - across)),
            (across, room.bottom - 4.5),
            NORMAL,
            Align::Centre,
            INK,
        );
        canvas.text(
            &canvas.fitted(y_label, NORMAL, 2.0 * (down - room.top + 4.0)),
            (room.left + 4.5, down),
            NORMAL,
            Align::Upwards,
            INK,
        );
        Ok(axes)
    }

    /// The reference lines and the border.
    pub fn draw_frame(&self, canvas: &Canvas) {
        for height in self.references.iter().map(|&value| self.y_at(value)) {
            canvas.dashed(
                &[(self.plot.left, height), (self.plot.right, height)],
                GREY,
                0.6,
                (3.0, 2.0),
            );
        }
        canvas.outline(self.plot, INK, 0.5);
    }

    pub fn x_at(&self, value: f64) -> f64 {
        self.plot.left + self.x.share(value) * self.plot.width()
    }

    pub fn y_at(&self, value: f64) -> f64 {
        self.plot.bottom - self.y.share(value) * self.plot.height()
    }

    pub fn at(&self, (x, y): Point) -> Point {
        (self.x_at(x), self.y_at(y))
    }

    pub fn shows(&self, (x, y): Point) -> bool {
        self.x.contains(x) && self.y.contains(y)
    }

    /// The place of a point, or the nearest place in the plot.
    pub fn clamped(&self, point: Point) -> Point {
        let (x, y) = self.at(point);
        (x.clamp(self.plot.left, self.plot.right), y.clamp(self.plot.top, self.plot.bottom))
    }

    /// The parts of a path through data points that lie in the plot (Liang and Barsky's clipping).
    pub fn visible(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let mut parts: Vec<Vec<Point>> = Vec::new();
        for pair in points.windows(2).filter(|pair| pair.iter().all(|point| point.1.is_finite())) {
            let (from, to) = (self.at(pair[0]), self.at(pair[1]));
            let (mut enter, mut leave) = (0.0f64, 1.0f64);
            for (start, step, low, high) in [
                (from.0, to.0 - from.0, self.plot.left, self.plot.right),
                (from.1, to.1 - from.1, self.plot.top, self.plot.bottom),
            ] {
                let (a, b) = ((low - 1e-6 - start) / step, (high + 1e-6 - start) / step);
                (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
            }
            let along =
                |share: f64| (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
            match parts.last_mut() {
                _ if enter > leave => {}
                Some(part)
                    if enter == 0.0
                        && self.shows(pair[0])
                        && part.last().is_some_and(|last| (last.0 - from.0).abs() < 1e-6) =>
                {
                    part.push(along(leave))
                }
                _ => parts.push(vec![along(enter), along(leave)]),
            }
        }
        parts
    }
}
