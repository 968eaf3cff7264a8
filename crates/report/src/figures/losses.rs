//! Where a find loses its value: by block, and in the margins by phase and by group.

use ratiolab_instances::blueprint::group_name;

use super::canvas::{Canvas, GREY, Rect, tint};
use super::parts::Grid;
use super::picture::{caption, verdict};
use crate::results::Row;
use crate::{Results, WorstCase, number_cell};

/// The room for the bars, and for the lines under them.
const BARS: f64 = 26.0;
const FOOT: f64 = 22.0;

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    (row, case): (Row, &WorstCase),
) -> Result<Results, String> {
    let losses =
        case.losses.as_ref().ok_or("only a folder of `ratiolab explain` has losses to draw")?;
    let inner = Rect { right: room.right - BARS, bottom: room.bottom - FOOT - BARS, ..room };
    let grid = Grid::new(inner, &losses.rows, &losses.nodes);
    let colour = |lost: f64, strength: f64| tint(canvas.palette(usize::from(lost > 0.0)), strength);
    let largest = losses
        .blocks
        .iter()
        .map(|block| (block.optimum - block.algorithm).abs())
        .fold(1e-300, f64::max);
    let mut data = Results::with_columns(["phase", "group", "algorithm", "optimum"]);
    for block in &losses.blocks {
        let lost = block.optimum - block.algorithm;
        canvas
            .fill(grid.cell(block.phase, block.group), colour(lost, (lost.abs() / largest).sqrt()));
        data.push([
            ("phase", (block.phase + 1).to_string()),
            ("group", group_name(block.group)),
            ("algorithm", number_cell(block.algorithm)),
            ("optimum", number_cell(block.optimum)),
        ]);
    }
    for by_phase in [true, false] {
        let totals = losses.totals(by_phase);
        let scale = (BARS - 4.0) / totals.iter().flatten().copied().fold(1e-300, f64::max);
        for (part, [algorithm, optimum]) in totals.into_iter().enumerate() {
            let bar = |value: f64| match by_phase {
                true => Rect {
                    left: inner.right + 3.0,
                    right: inner.right + 3.0 + value * scale,
                    ..grid.cell(part, 0)
                },
                false => Rect {
                    top: inner.bottom + 3.0,
                    bottom: inner.bottom + 3.0 + value * scale,
                    ..grid.cell(0, part)
                },
            };
            canvas.fill(bar(algorithm.max(optimum)), colour(optimum - algorithm, 0.9));
            canvas.fill(bar(algorithm.min(optimum)), tint(GREY, 0.35));
        }
    }
    let phases = (1..=losses.rows.len()).map(|phase| phase.to_string()).collect();
    grid.label(
        canvas,
        ("phase", phases),
        ("group", (0..losses.nodes.len()).map(group_name).collect()),
    );
    caption(
        canvas,
        room,
        "Orange: lost. Blue: won. Bars: totals, grey where both get it.",
        &verdict(row),
    );
    Ok(data)
}
