//! The worst instance of a selection, twice: shaded by the algorithm's choices and by the
//! optimum's.

use ratiolab_core::{ArrivalId, NodeId};

use super::canvas::{Align, Canvas, GREY, INK, NORMAL, Rect, SMALL, tint};
use super::legend::ink_on;
use crate::results::Row;
use crate::{Results, WorstCase, number_cell};

/// Cells get their p only if it fits at this size or more.
const LEAST_FONT: f64 = 5.0;
const SIDE_LABEL: f64 = 22.0;
const HEADING: f64 = 12.0;
const FOOT: f64 = 32.0;

pub(super) fn draw(
    canvas: &Canvas,
    room: Rect,
    (row, case): (Row, &WorstCase),
) -> Result<Results, String> {
    let (instance, assignment) = &case.unpadded()?;
    if case.chosen.len() != instance.edge_count() {
        return Err(case.misfit());
    }
    let mut data = Results::with_columns(["arrival", "node", "p", "algorithm", "optimum"]);
    let mut edges = Vec::new();
    for arrival in instance.arrivals() {
        for (edge, (node, p)) in instance.edges(arrival).zip(instance.entries(arrival)) {
            let shares = [
                case.chosen[edge],
                f64::from(u8::from(assignment[arrival.index()].contains(&node))),
            ];
            data.push(
                [
                    ("arrival", arrival.0.into()),
                    ("node", node.0.into()),
                    ("p", p),
                    ("algorithm", shares[0]),
                    ("optimum", shares[1]),
                ]
                .map(|(column, value)| (column, number_cell(value))),
            );
            edges.push((arrival, node, instance.typed(p).to_string(), shares));
        }
    }
    let (arrivals, nodes) = (instance.arrival_count() as u32, instance.node_count() as u32);
    let panel = room.width() / 2.0;
    let (width, height) = (
        (panel - SIDE_LABEL - 2.0) / f64::from(nodes),
        (room.height() - HEADING - FOOT) / f64::from(arrivals),
    );
    let font = SMALL
        .min((width - 2.0) / canvas.widest(edges.iter().map(|edge| &edge.2), 1.0))
        .min(height - 1.0);
    let value = |column| row.number(column).map(|value| format!("{value:.3}")).unwrap_or_default();
    let offline = if row.text("opt_lower") == row.text("opt_upper") {
        "optimum"
    } else {
        "best offline found"
    };
    let about = if row.text("method") == "sampled" { "about " } else { "" };
    let headings = [
        format!("{}: {about}{}", row.text("algorithm"), value("value")),
        format!("{offline}: {}", value("opt_lower")),
    ];
    for (side, heading) in headings.iter().enumerate() {
        let grid = Rect::at(
            (room.left + side as f64 * panel + SIDE_LABEL, room.top + HEADING),
            width * f64::from(nodes),
            height * f64::from(arrivals),
        );
        let cell = |ArrivalId(arrival), NodeId(node)| {
            Rect::at(
                (grid.left + width * f64::from(node), grid.top + height * f64::from(arrival)),
                width,
                height,
            )
        };
        for (arrival, node, p, shares) in &edges {
            let (cell, colour) = (cell(*arrival, *node), tint(canvas.palette(side), shares[side]));
            canvas.fill(cell, colour);
            canvas.outline(cell, GREY, 0.4);
            if font >= LEAST_FONT {
                canvas.text(p, cell.centre(), font, Align::Centre, ink_on(colour));
            }
        }
        canvas.outline(grid, INK, 0.5);
        for arrival in instance.arrivals().step_by((9.0 / height).ceil().max(1.0) as usize) {
            canvas.text(
                &arrival.0.to_string(),
                (grid.left - 3.0, cell(arrival, NodeId(0)).centre().1),
                SMALL,
                Align::Right,
                INK,
            );
        }
        for node in (0..nodes).step_by((14.0 / width).ceil().max(1.0) as usize) {
            canvas.text(
                &node.to_string(),
                (cell(ArrivalId(0), NodeId(node)).centre().0, grid.bottom + 6.0),
                SMALL,
                Align::Centre,
                INK,
            );
        }
        canvas.text(
            &canvas.fitted(heading, NORMAL, grid.width()),
            (grid.centre().0, room.top + 5.5),
            NORMAL,
            Align::Centre,
            INK,
        );
        canvas.text("node", (grid.centre().0, grid.bottom + 15.0), SMALL, Align::Centre, INK);
        canvas.text(
            "arrival",
            (grid.left - SIDE_LABEL + 6.0, grid.centre().1),
            SMALL,
            Align::Upwards,
            INK,
        );
    }
    let caption =
        format!("Numbers: p. Shade: chance of being assigned. Ratio {}.", row.ratio_text());
    canvas.text(
        &canvas.fitted(&caption, SMALL, room.width()),
        (room.centre().0, room.bottom - 4.0),
        SMALL,
        Align::Centre,
        INK,
    );
    Ok(data)
}
