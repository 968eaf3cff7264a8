//! A blueprint drawn as blocks: phases down, and groups across.

use ratiolab_instances::blueprint::{Block, Pattern, Ramp, group_name};

use super::canvas::{Align, Canvas, FAINT, INK, Rect, SMALL, tint};
use super::picture::{caption, verdict};
use crate::results::Row;
use crate::{Results, WorstCase, number_cell};

/// No part is drawn with less than this share of a side, so that a single node can be seen.
const LEAST_SHARE: f64 = 0.12;
const SIDE_LABEL: f64 = 30.0;
const HEADING: f64 = 22.0;
const FOOT: f64 = 22.0;

/// The edges of the parts along a side from `start` to `end`.
fn edges(sizes: &[usize], start: f64, end: f64) -> Vec<f64> {
    let total: usize = sizes.iter().sum();
    let shares: Vec<_> =
        sizes.iter().map(|&size| (size as f64 / total as f64).max(LEAST_SHARE)).collect();
    let scale = (end - start) / shares.iter().sum::<f64>();
    let ends = shares.iter().scan(start, |edge, share| {
        *edge += share * scale;
        Some(*edge)
    });
    std::iter::once(start).chain(ends).collect()
}

/// Three significant digits, or all of them if those would hide that it is just below a round one.
fn short(p: f64) -> String {
    let rounded: f64 = format!("{p:.2e}").parse().unwrap_or(p);
    number_cell(if rounded > p && rounded - p < 1e-4 * p { p } else { rounded })
}

/// The first probability, how it ramps, and that of the own nodes.
fn label(block: &Block, rows: usize) -> Vec<String> {
    let ramp = block.ramp.map(|ramp| match ramp {
        Ramp::To(_) => format!("→ {}", short(block.p_at(rows - 1, rows).float())),
        Ramp::Decay(factor) => format!("× {}ⁱ", short(factor)),
    });
    let own = block.own_p.as_ref().map(|own| format!("own {}", short(own.float())));
    [Some(short(block.p.float())), ramp, own].into_iter().flatten().collect()
}

fn draw_block(canvas: &Canvas, cell: Rect, block: &Block, rows: usize, top_p: f64) {
    let Rect { left, top, right, bottom } = cell;
    let colour = canvas.palette(0);
    let shade = tint(colour, 0.12 + 0.43 * block.p.float() / top_p);
    match block.pattern {
        Pattern::All => canvas.fill(cell, shade),
        Pattern::Triangle => canvas.polygon(&[(left, top), (right, top), (left, bottom)], shade),
        Pattern::Diagonal => {}
    }
    if block.pattern == Pattern::Diagonal || block.own_p.is_some() {
        canvas.line(&[(right, top), (left, bottom)], tint(colour, 0.75), 1.0);
    }
    // A number is shrunk and never cut, since a cut one would read as another.
    let lines = label(block, rows);
    let size = (SMALL * (cell.width() - 3.0) / canvas.widest(&lines, SMALL))
        .min((bottom - top - 1.0) / lines.len() as f64)
        .clamp(2.0, SMALL);
    for (number, line) in lines.iter().enumerate() {
        let height = top + (0.7 + number as f64) * size;
        canvas.text(line, (left + 1.5, height), size, Align::Left, INK);
    }
}

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    (row, case): (Row, &WorstCase),
) -> Result<Results, String> {
    let blueprint =
        case.blueprint.as_ref().ok_or("this search was over cells, so it has no blueprint")?;
    let (rows, nodes) = blueprint.part_sizes(blueprint.size).map_err(|error| error.to_string())?;
    let grid = Rect {
        left: room.left + SIDE_LABEL,
        top: room.top + HEADING,
        bottom: room.bottom - FOOT,
        ..room
    };
    let (downs, acrosses) =
        (edges(&rows, grid.top, grid.bottom), edges(&nodes, grid.left, grid.right));
    let cell = |phase: usize, group: usize| Rect {
        left: acrosses[group],
        top: downs[phase],
        right: acrosses[group + 1],
        bottom: downs[phase + 1],
    };
    let blocks = || {
        blueprint
            .phases
            .iter()
            .enumerate()
            .flat_map(|(phase, entry)| entry.blocks.iter().map(move |block| (phase, block)))
    };
    let top_p = blocks().map(|(_, block)| block.p.float()).fold(f64::MIN_POSITIVE, f64::max);
    let mut data = Results::with_columns(["phase", "arrivals", "group", "nodes", "pattern", "p"]);
    for (phase, block) in blocks().filter(|(phase, _)| rows[*phase] > 0) {
        draw_block(canvas, cell(phase, block.group), block, rows[phase], top_p);
        data.push([
            ("phase", (phase + 1).to_string()),
            ("arrivals", rows[phase].to_string()),
            ("group", group_name(block.group)),
            ("nodes", nodes[block.group].to_string()),
            ("pattern", format!("{:?}", block.pattern).to_lowercase()),
            ("p", label(block, rows[phase]).join(" ")),
        ]);
    }
    for (phase, count) in rows.iter().enumerate() {
        canvas.line(&[(grid.left, downs[phase]), (grid.right, downs[phase])], FAINT, 0.5);
        canvas.text(
            &count.to_string(),
            (grid.left - 3.0, cell(phase, 0).centre().1),
            SMALL,
            Align::Right,
            INK,
        );
    }
    for (group, count) in nodes.iter().enumerate() {
        canvas.line(&[(acrosses[group], grid.top), (acrosses[group], grid.bottom)], FAINT, 0.5);
        canvas.text(
            &count.to_string(),
            (cell(0, group).centre().0, grid.top - 6.0),
            SMALL,
            Align::Centre,
            INK,
        );
    }
    canvas.outline(grid, INK, 0.5);
    canvas.text(
        "nodes in each group",
        (grid.centre().0, room.top + 5.0),
        SMALL,
        Align::Centre,
        INK,
    );
    canvas.text(
        "arrivals in each phase",
        (room.left + 4.0, grid.centre().1),
        SMALL,
        Align::Upwards,
        INK,
    );
    caption(canvas, room, "Numbers: p. Line: one node each. Not to scale.", &verdict(row));
    Ok(data)
}
