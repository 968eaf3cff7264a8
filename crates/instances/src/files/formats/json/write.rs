//! Writing the native format.

use std::io::{self, Write};

use ratiolab_core::{Instance, Labels, Probability};

/// Rows this short are written in full even if they are mostly 0.
const DENSE_NODES: usize = 16;

/// Writes the instance, with `newline` before each key and each row.
pub(crate) fn write(instance: &Instance, newline: &str, out: &mut dyn Write) -> io::Result<()> {
    let value =
        |p: Probability| if p.is_short_decimal() { p.to_string() } else { format!("\"{p}\"") };
    let next = if newline.is_empty() { ", ".to_owned() } else { format!(",{newline}") };
    write!(
        out,
        "{{{newline}\"s\": {}{next}\"capacities\": {:?}",
        instance.s(),
        instance.capacities()
    )?;
    if !instance.objective().is_successes() {
        write!(out, "{next}\"objective\": \"{}\"", instance.objective())?;
    }
    if !instance.weights().is_empty() {
        let weights = instance.weights().iter().map(serde_json::to_string);
        write!(out, "{next}\"weights\": [{}]", weights.collect::<Result<Vec<_>, _>>()?.join(", "))?;
    }
    let Labels { arrivals, nodes } = instance.labels();
    for (key, names) in [("arrival_labels", arrivals), ("node_labels", nodes)] {
        if !names.is_empty() {
            write!(out, "{next}\"{key}\": {}", serde_json::to_string(names)?)?;
        }
    }
    write!(out, "{next}\"p\": [")?;
    let dense = instance.node_count() <= DENSE_NODES
        || 3 * instance.edge_count() > instance.node_count() * instance.arrival_count();
    let indent = if newline.is_empty() { "" } else { "  " };
    for arrival in instance.arrivals() {
        let cells: Vec<_> = if dense {
            instance.dense_row(arrival).into_iter().map(value).collect()
        } else {
            instance
                .entries(arrival)
                .map(|(node, p)| format!("\"{}\": {}", node.0, value(instance.typed(p))))
                .collect()
        };
        let (open, close) = if dense { ('[', ']') } else { ('{', '}') };
        let before = if arrival.0 == 0 { newline } else { &next };
        write!(out, "{before}{indent}{open}{}{close}", cells.join(", "))?;
    }
    write!(out, "{newline}]{}}}", newline.trim_end_matches(' '))
}
