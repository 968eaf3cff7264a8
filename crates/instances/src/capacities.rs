//! Capacities from a second file: `node, capacity` on each line, or one number per node in order.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::cells::Splitter;
use crate::entries::Parsed;
use crate::error::{Fault, quote};
use crate::separator::Separator;
use crate::source::{Source, is_comment, open};
use crate::spelling::{as_float, plain_label};
use crate::{Format, weights};

type Row = (u64, Vec<String>);

pub(crate) fn read(
    path: &Path,
    parsed: &Parsed,
    default: Option<u64>,
    notes: &mut Vec<String>,
) -> Result<Vec<u64>, Fault> {
    let mut source = Source::new(Box::new(open(path)?))?;
    let is_table = Format::of_path(path) == Some(Format::Csv);
    let mut splitter = Splitter::new(Separator::detect(source.head()?, is_table));
    let mut rows: Vec<Row> = Vec::new();
    source.each_line(|number, line| {
        if !is_comment(line) {
            let cells: Vec<_> = splitter.split(number, line)?.iter().map(String::from).collect();
            rows.extend((!cells.is_empty()).then_some((number, cells)));
        }
        Ok(())
    })?;
    let column = |row: &Row, prefix: &str| {
        row.1.iter().position(|cell| cell.to_lowercase().starts_with(prefix))
    };
    let named = rows.iter().take(10).enumerate().rev().find_map(|(place, row)| {
        let columns = column(row, "node").zip(column(row, "cap"))?;
        row.1.iter().all(|cell| as_float(cell).is_none()).then_some((place, columns))
    });
    // Otherwise a header or title is a line of words, before the data, that does not name a node.
    let is_heading = |row: &&Row| {
        row.1.last().and_then(|cell| as_float(cell)).is_none()
            && parsed.labels.nodes.iter().all(|name| name != row.1[0])
    };
    let data = &rows[named.map_or_else(
        || rows.iter().take(10).take_while(is_heading).count(),
        |(place, _)| place + 1,
    )..];
    match (named, data) {
        (Some((_, columns)), _) => by_name(data, columns, parsed, default, notes),
        (_, [(_, row)]) if row.len() != 2 || (parsed.nodes == 2 && default.is_none()) => {
            in_order(data, parsed)
        }
        _ if data.iter().all(|(_, row)| row.len() == 1) => in_order(data, parsed),
        _ => match data.iter().find(|(_, row)| row.len() != 2) {
            Some((line, row)) => Err(Fault::at(
                *line,
                format!("expected a node and its capacity, but found {} cells", row.len()),
            )),
            None => by_name(data, (0, 1), parsed, default, notes),
        },
    }
}

fn capacity(line: u64, cell: &str) -> Result<u64, Fault> {
    weights::count(cell, "the capacity").map_err(|cause| Fault::at(line, cause))
}

fn in_order(rows: &[Row], parsed: &Parsed) -> Result<Vec<u64>, Fault> {
    let cells = rows.iter().flat_map(|(line, row)| row.iter().map(|cell| capacity(*line, cell)));
    let capacities = cells.collect::<Result<Vec<_>, _>>()?;
    if capacities.len() != parsed.nodes {
        return Err(Fault::whole(format!(
            "it has {} capacities for {} nodes",
            capacities.len(),
            parsed.nodes
        )));
    }
    let by_appearance = matches!(parsed.format, Format::Edges | Format::Long);
    if by_appearance && !parsed.labels.nodes.iter().is_sorted_by_key(|name| (name.len(), name)) {
        return Err(Fault::whole(
            "a bare list could follow the nodes' names or their order of appearance, which \
             differ; write `node,capacity` on each line",
        ));
    }
    Ok(capacities)
}

fn by_name(
    rows: &[Row],
    (node, value): (usize, usize),
    parsed: &Parsed,
    default: Option<u64>,
    notes: &mut Vec<String>,
) -> Result<Vec<u64>, Fault> {
    let mut listed = FxHashMap::default();
    for (line, row) in rows {
        let cell = |column: usize| row.get(column).map_or("", String::as_str);
        let capacity = capacity(*line, cell(value))?;
        if let Some(earlier) =
            listed.insert(plain_label(cell(node)), capacity).filter(|&earlier| earlier != capacity)
        {
            return Err(Fault::at(
                *line,
                format!(
                    "node {} has capacity {capacity} here, but {earlier} earlier",
                    quote(cell(node))
                ),
            ));
        }
    }
    let capacities = (0..parsed.nodes).map(|node| {
        let name = parsed.labels.nodes.name(node);
        listed.remove(&*plain_label(&name).into_owned()).or(default).ok_or_else(|| {
            Fault::whole(format!(
                "node {} has no capacity here; give the nodes left out one with --capacity C",
                quote(&name)
            ))
        })
    });
    let capacities = capacities.collect::<Result<_, _>>()?;
    if let Some(example) = listed.keys().min() {
        notes.push(format!(
            "{} nodes of the capacities file, such as {}, are not in the instance",
            listed.len(),
            quote(example)
        ));
    }
    Ok(capacities)
}
