//! Writing instances.

use std::collections::HashSet;
use std::io::{self, Write};

use ratiolab_core::{ArrivalId, Instance, NodeId, Probability};

use crate::Format;
use crate::files::formats::json;
use crate::files::reading::interner::numeric_order;
use crate::text::spelling::plain_label;

/// The most cells in a matrix that is written out in full.
const MAX_CELLS: usize = 100_000_000;

fn refuse<T>(cause: String) -> io::Result<T> {
    Err(io::Error::new(io::ErrorKind::InvalidInput, format!("{cause}; write JSON instead")))
}

/// Writes an instance so that reading it back gives the same rows in the same order. Only JSON
/// holds s, capacities and weights, and Matrix Market holds no labels. `delimiter` is for CSV.
pub fn write(
    instance: &Instance,
    format: Format,
    delimiter: u8,
    out: &mut dyn Write,
) -> io::Result<()> {
    match format {
        Format::Json => json::write(instance, "\n  ", out).and_then(|()| writeln!(out)),
        Format::Numpy | Format::Excel => {
            refuse(format!("{format} files can be read but not written"))
        }
        _ if instance.arrival_count() == 0 || instance.node_count() == 0 => {
            refuse("the instance is empty".into())
        }
        Format::MatrixMarket => matrix_market(instance, out),
        Format::Edges => edges(instance, out),
        Format::Csv | Format::Long => {
            let mut table = table(instance, delimiter, out);
            table.write_record(["arrival", "node", "p"])?;
            each_pair(instance, |arrival, node, p| {
                Ok(table.write_record([arrival, node, &p.to_string()])?)
            })?;
            table.flush()
        }
        Format::Matrix => matrix(instance, table(instance, delimiter, out)),
    }
}

/// Writes `node,capacity` lines, for the formats that cannot hold capacities. Nodes are named as
/// they will be when the instance is read back from `format`.
pub fn write_capacities(
    instance: &Instance,
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let capacity = |node: NodeId| instance.capacities()[node.index()].to_string();
    write_column(instance, format, ("capacity", &capacity), out)
}

/// As [`write_capacities`], for `node,weight` lines.
pub fn write_weights(instance: &Instance, format: Format, out: &mut dyn Write) -> io::Result<()> {
    write_column(instance, format, ("weight", &|node| instance.weight(node).to_string()), out)
}

fn write_column(
    instance: &Instance,
    format: Format,
    (heading, cell): (&str, &dyn Fn(NodeId) -> String),
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = table(instance, b',', out);
    table.write_record(["node", heading])?;
    for node in nodes(instance) {
        let name = if format == Format::MatrixMarket {
            (node.0 + 1).to_string()
        } else {
            instance.node_name(node)
        };
        table.write_record([name, cell(node)])?;
    }
    table.flush()
}

fn nodes(instance: &Instance) -> impl Iterator<Item = NodeId> {
    (0..instance.node_count() as u32).map(NodeId)
}

fn names(instance: &Instance) -> impl Iterator<Item = &str> {
    instance.labels().arrivals.iter().chain(instance.labels().nodes.iter())
}

/// Labels that could pass for comments or separators are safe in quotes.
fn table<'a>(
    instance: &Instance,
    delimiter: u8,
    out: &'a mut dyn Write,
) -> csv::Writer<&'a mut dyn Write> {
    let risky = names(instance).any(|name| name.contains(['#', '%', ';', '|', '\t', ',']));
    let style = if risky { csv::QuoteStyle::Always } else { csv::QuoteStyle::Necessary };
    csv::WriterBuilder::new().delimiter(delimiter).quote_style(style).from_writer(out)
}

/// Visits the edges, and enough pairs with p = 0 that arrivals and nodes first appear in order.
fn each_pair(
    instance: &Instance,
    mut visit: impl FnMut(&str, &str, Probability) -> io::Result<()>,
) -> io::Result<()> {
    for names in [&instance.labels().arrivals, &instance.labels().nodes] {
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|name| {
            name.trim().is_empty()
                || name.contains(['\n', '\r'])
                || !seen.insert(plain_label(name.trim()))
        }) {
            return refuse(format!("the label {name:?} is blank, repeated or spans lines"));
        }
    }
    if numeric_order(&instance.labels().nodes).is_some_and(|order| !order.is_sorted()) {
        return refuse(
            "its nodes have numbers for labels, and would be read back in their order".into(),
        );
    }
    let mut introduced = 0;
    for arrival in instance.arrivals() {
        let name = instance.arrival_name(arrival);
        let mut pair = |node: u32, p| visit(&name, &instance.node_name(NodeId(node)), p);
        if instance.edges(arrival).is_empty() {
            pair(0, Probability::ZERO)?;
            introduced = introduced.max(1);
        }
        for (node, p) in instance.entries(arrival) {
            (introduced..node.0).try_for_each(|skipped| pair(skipped, Probability::ZERO))?;
            pair(node.0, instance.typed(p))?;
            introduced = introduced.max(node.0 + 1);
        }
        if arrival.index() + 1 == instance.arrival_count() {
            (introduced..instance.node_count() as u32)
                .try_for_each(|unused| pair(unused, Probability::ZERO))?;
        }
    }
    Ok(())
}

fn edges(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    if let Some(name) = names(instance)
        .find(|name| name.contains(|c: char| c.is_whitespace() || "#%,;|\"".contains(c)))
    {
        return refuse(format!("an edge list cannot hold the label {name:?}"));
    }
    writeln!(out, "# arrival node p")?;
    each_pair(instance, |arrival, node, p| writeln!(out, "{arrival} {node} {p}"))
}

fn matrix(instance: &Instance, mut table: csv::Writer<&mut dyn Write>) -> io::Result<()> {
    if instance.arrival_count().saturating_mul(instance.node_count()) > MAX_CELLS {
        return refuse(format!("the full matrix is past the limit of {MAX_CELLS} cells"));
    }
    table.write_record(
        [String::new()].into_iter().chain(nodes(instance).map(|node| instance.node_name(node))),
    )?;
    for arrival in instance.arrivals() {
        let cells = instance.dense_row(arrival).into_iter().map(|p| p.to_string());
        table.write_record([instance.arrival_name(arrival)].into_iter().chain(cells))?;
    }
    table.flush()
}

fn matrix_market(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let typed = instance.probabilities().iter().map(|&p| instance.typed(p));
    if let Some(p) = typed.filter(|p| !p.is_short_decimal()).find(|p| p.to_string().contains('/')) {
        return refuse(format!("Matrix Market has only decimals, which cannot hold {p}"));
    }
    writeln!(out, "%%MatrixMarket matrix coordinate real general")?;
    writeln!(
        out,
        "{} {} {}",
        instance.arrival_count(),
        instance.node_count(),
        instance.edge_count()
    )?;
    for arrival @ ArrivalId(row) in instance.arrivals() {
        for (node, p) in instance.entries(arrival) {
            writeln!(out, "{} {} {}", row + 1, node.0 + 1, instance.typed(p))?;
        }
    }
    Ok(())
}
