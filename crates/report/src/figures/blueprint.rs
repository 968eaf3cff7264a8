//! A blueprint drawn as blocks.

use ratiolab_instances::blueprint::{Block, Blueprint, Pattern, group_name};

use super::canvas::{Align, Canvas, INK, Rect, SMALL, tint};
use super::parts::Grid;
use super::picture::caption;
use crate::{Results, number_cell};

const FOOT: f64 = 22.0;
/// Numbers are left out if any would be smaller than this, in points.
const LEAST_TEXT: f64 = 4.5;
/// A ramp is shaded in this many stripes.
const STRIPES: usize = 4;

/// Three significant digits, or all of them if those would hide that it is just below a round one.
fn short(p: f64) -> String {
    let rounded: f64 = format!("{p:.2e}").parse().unwrap_or(p);
    number_cell(if rounded > p && rounded - p < 1e-4 * p { p } else { rounded })
}

/// The first probability and the last, and those of the own nodes.
fn label(block: &Block, rows: usize) -> Vec<String> {
    let last = block.ramp.map(|_| format!("→ {}", short(block.p_at(rows - 1, rows).float())));
    let own = block.own_p.as_ref().map(|own| format!("own {}", short(own.float())));
    let last_own = block.last_own_p.map(|last| format!("→ {}", short(last)));
    [Some(short(block.p.float())), last, own, last_own].into_iter().flatten().collect()
}

/// The largest size at which some lines fit in a cell. A number is never cut, since it would then read
/// as another.
fn text_size(canvas: &Canvas, cell: Rect, lines: &[String]) -> f64 {
    let by_width = SMALL * (cell.width() - 3.0) / canvas.widest(lines, SMALL);
    by_width.min((cell.height() - 1.0) / lines.len() as f64).min(SMALL)
}

/// Shades a block by its probabilities, as shares of `top_p`.
fn shade(canvas: &Canvas, cell: Rect, block: &Block, rows: usize, top_p: f64, has_numbers: bool) {
    let colour =
        |p: f64| tint(canvas.palette(0), 0.08 + if has_numbers { 0.47 } else { 0.92 } * p / top_p);
    let stripes = if block.ramp.is_some() { STRIPES.min(rows) } else { 1 };
    let at = |share: f64| (cell.right - share * cell.width(), cell.top + share * cell.height());
    for stripe in (0..stripes).filter(|_| block.pattern != Pattern::Diagonal) {
        // Each stripe reaches to the bottom, since a seam would show between two that touch.
        let (start, p) = (
            at(stripe as f64 / stripes as f64),
            block.p_at((2 * stripe + 1) * rows / (2 * stripes), rows),
        );
        match block.pattern {
            Pattern::All => canvas.fill(Rect { top: start.1, ..cell }, colour(p.float())),
            _ => canvas.polygon(&[(cell.left, start.1), start, at(1.0)], colour(p.float())),
        }
    }
    if block.pattern == Pattern::Diagonal || block.own_p.is_some() {
        let own = block.own_p_at(rows / 2, rows).unwrap_or_else(|| block.p_at(rows / 2, rows));
        let strength = if has_numbers { 0.9 } else { 0.2 + 0.8 * own.float() / top_p };
        canvas.line(&[at(0.0), at(1.0)], tint(canvas.palette(1), strength), 1.0);
    }
    if has_numbers {
        let lines = label(block, rows);
        let size = text_size(canvas, cell, &lines);
        let (width, height) = (canvas.widest(&lines, size) + 2.0, size * lines.len() as f64 + 0.8);
        if block.pattern != Pattern::All || block.own_p.is_some() {
            let back = if block.pattern == Pattern::Diagonal {
                tint(INK, 0.0)
            } else {
                colour(block.p.float())
            };
            canvas.fill(Rect::at((cell.left + 0.3, cell.top + 0.2), width, height), back);
        }
        for (number, line) in lines.iter().enumerate() {
            canvas.text(
                line,
                (cell.left + 1.5, cell.top + (0.7 + number as f64) * size),
                size,
                Align::Left,
                INK,
            );
        }
    }
}

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    blueprint: &Blueprint,
    verdict: &str,
) -> Result<Results, String> {
    let (rows, nodes) = blueprint.part_sizes(blueprint.size).map_err(|error| error.to_string())?;
    let grid = Grid::new(Rect { bottom: room.bottom - FOOT, ..room }, &rows, &nodes);
    let phases = blueprint.phases.iter().enumerate().filter(|(phase, _)| rows[*phase] > 0);
    let blocks = Vec::from_iter(
        phases.flat_map(|(phase, entry)| entry.blocks.iter().map(move |block| (phase, block))),
    );
    let highest = |&(phase, block): &(usize, &Block)| {
        let ends = [0, rows[phase] - 1]
            .map(|row| (block.p_at(row, rows[phase]), block.own_p_at(row, rows[phase])));
        ends.into_iter()
            .flat_map(|(p, own)| own.into_iter().chain([p]))
            .map(|p| p.float())
            .fold(0.0, f64::max)
    };
    let top_p = blocks.iter().map(highest).fold(f64::MIN_POSITIVE, f64::max);
    let fits = |&(phase, block): &(usize, &Block)| {
        text_size(canvas, grid.cell(phase, block.group), &label(block, rows[phase])) >= LEAST_TEXT
    };
    let has_numbers = blocks.iter().all(fits);
    let mut data = Results::with_columns(["phase", "arrivals", "group", "nodes", "pattern", "p"]);
    for (phase, block) in blocks {
        shade(canvas, grid.cell(phase, block.group), block, rows[phase], top_p, has_numbers);
        data.push([
            ("phase", (phase + 1).to_string()),
            ("arrivals", rows[phase].to_string()),
            ("group", group_name(block.group)),
            ("nodes", nodes[block.group].to_string()),
            ("pattern", format!("{:?}", block.pattern).to_lowercase()),
            ("p", label(block, rows[phase]).join(" ")),
        ]);
    }
    let counts = |sizes: &[usize]| sizes.iter().map(usize::to_string).collect();
    grid.label(
        canvas,
        ("arrivals in each phase", counts(&rows)),
        ("nodes in each group", counts(&nodes)),
    );
    let key =
        if has_numbers { "Numbers: p".into() } else { format!("Shade: p, up to {}", short(top_p)) };
    caption(canvas, room, &format!("{key}. Line: one node each. Not to scale."), verdict);
    Ok(data)
}
