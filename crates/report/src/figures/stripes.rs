//! Where lines coincide, the last would hide the others. There they take turns, in short stripes.

use super::canvas::{Canvas, Point, Rect};
use super::looks::{LINE_WIDTH, Look};

/// The width of a stripe, in points.
const STRIPE: f64 = 3.0;
/// Lines that are closer than this cover most of each other.
const NEAR: f64 = 0.6 * LINE_WIDTH;

/// A line as it was drawn: its visible parts, each from left to right.
pub(super) struct Path {
    pub parts: Vec<Vec<Point>>,
    pub look: Look,
}

impl Path {
    /// The piece between two x, if it spans them.
    fn between(&self, from: f64, to: f64) -> Option<Vec<Point>> {
        self.parts.iter().find_map(|part| {
            let at = |x: f64| {
                let next = part.partition_point(|point| point.0 < x);
                let (before, after) = (part.get(next.checked_sub(1)?)?, part.get(next)?);
                let share = (x - before.0) / (after.0 - before.0);
                Some((x, before.1 + share * (after.1 - before.1)))
            };
            let within = part.iter().copied().filter(|point| from < point.0 && point.0 < to);
            Some([at(from)?].into_iter().chain(within).chain([at(to)?]).collect())
        })
    }
}

fn coincide(one: &[Point], other: &[Point]) -> bool {
    let ends = |piece: &[Point]| [piece[0].1, piece[piece.len() - 1].1];
    ends(one).into_iter().zip(ends(other)).all(|(a, b)| (a - b).abs() < NEAR)
}

/// Draws over the solid lines that coincide.
pub(super) fn draw(canvas: &Canvas, plot: Rect, paths: &[Path]) {
    for stripe in 0..(plot.width() / STRIPE) as usize {
        let from = plot.left + STRIPE * stripe as f64;
        let solid = paths.iter().filter(|path| path.look.is_solid());
        let mut pieces: Vec<_> = solid
            .filter_map(|path| Some((path.between(from, from + STRIPE)?, path.look)))
            .collect();
        while let Some((first, _)) = pieces.first().cloned() {
            let (together, rest): (Vec<_>, Vec<_>) =
                pieces.into_iter().partition(|(piece, _)| coincide(piece, &first));
            if together.len() > 1 {
                let (piece, look) = &together[stripe % together.len()];
                look.line(canvas, piece);
            }
            pieces = rest;
        }
    }
}
