//! A table with one row per arrival and one column per node.

use ratiolab_core::{InstanceBuilder, Labels, NodeId};

use super::layout::Layout;
use super::rows::each_row;
use crate::entries::Parsed;
use crate::error::Fault;
use crate::numbers::Probabilities;
use crate::source::Source;
use crate::spelling::as_float;
use crate::{Format, ReadOptions};

pub(super) fn read(
    source: &mut Source,
    layout: &Layout,
    header: Option<&[String]>,
    row_labels: bool,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Parsed, Fault> {
    let first = usize::from(row_labels);
    let nodes = header.map_or(layout.width.saturating_sub(first), <[String]>::len);
    let mut labels =
        Labels { nodes: header.unwrap_or_default().iter().collect(), ..Labels::default() };
    let (mut builder, mut empty_cells) = (InstanceBuilder::new(), 0u64);
    let mut weights = Probabilities::new(options);
    each_row(source, layout, notes, |line, cells| {
        if cells.len() < first + nodes || cells.filled() > first + nodes {
            let entries = cells.filled().saturating_sub(first);
            return Err(Fault::at(
                line,
                format!(
                    "this is a ragged row: it has {entries} entries, but the matrix has {nodes} \
                     nodes"
                ),
            ));
        }
        for node in 0..nodes {
            let cell = cells.get(first + node);
            if cell.is_empty() {
                empty_cells += 1;
                continue;
            }
            let fault = |cause| {
                let advice = as_float(cell).map_or("; only the first column can hold text", |_| "");
                Fault::at(
                    line,
                    format!("column {} of the matrix: {cause}{advice}", first + node + 1),
                )
            };
            builder.add(NodeId(node as u32), &weights.probability(cell).map_err(fault)?);
        }
        builder.end_arrival();
        if row_labels {
            labels.arrivals.push(cells.get(0));
        }
        Ok(())
    })?;
    notes.extend(header.map(|_| "the header names the nodes".into()));
    notes.extend(row_labels.then(|| "the first column names the arrivals".into()));
    let is_total = |name: &&str| ["total", "sum", "mean"].contains(&&*name.to_lowercase());
    let totals =
        [&labels.arrivals, &labels.nodes].map(|names| names.iter().last().filter(is_total));
    notes.extend(
        totals
            .into_iter()
            .flatten()
            .map(|name| format!("`{name}` is read as data; if it sums up the rest, remove it")),
    );
    notes.extend((empty_cells > 0).then(|| format!("{empty_cells} empty cells are read as p = 0")));
    Ok(Parsed::new(Format::Matrix, builder, nodes, labels))
}
