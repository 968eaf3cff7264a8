//! One pair per line: edge lists, and CSV in long form.

use ratiolab_core::{Labels, Probability};

use super::layout::{Columns, Layout};
use super::preamble::Preamble;
use super::rows::each_row;
use crate::entries::{Entries, Pairs, Parsed};
use crate::error::{Fault, quote};
use crate::interner::{Interner, case_twins, numeric_order};
use crate::numbers::Probabilities;
use crate::source::Source;
use crate::{Format, ReadOptions};

const P_IS_MISSING: &str =
    "p is missing, though other lines have it; give every edge one probability with --p P";

pub(super) fn read(
    source: &mut Source,
    layout: &Layout,
    columns: &Columns,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Parsed, Fault> {
    let preamble = Preamble::of(source.head()?, layout.first_line);
    let (mut arrivals, mut nodes, mut entries) =
        (Interner::default(), Interner::default(), Entries::default());
    let mut weights = Probabilities::new(options);
    // KONECT's fourth column is a time.
    let widest = if layout.is_edge_list { layout.width.clamp(2, 4) } else { layout.width };
    let in_percent = columns.percent && options.scale.is_none();
    let outcome = each_row(source, layout, notes, |line, cells| {
        let fault = |cause: String| Fault::at(line, cause);
        let (arrival, node) = (cells.get(columns.arrival), cells.get(columns.node));
        if arrival.is_empty() || node.is_empty() {
            return Err(Fault::at(line, "expected an arrival and a node, but one is missing"));
        }
        if options.p.is_none() && cells.filled() > widest {
            return Err(fault(too_many_cells(widest, cells.filled())));
        }
        let p = match (columns.p.map(|column| cells.get(column)), &options.p) {
            (None, None) => Probability::ONE,
            (None | Some(""), Some(p)) => p.clone(),
            (Some(""), None) => return Err(Fault::at(line, P_IS_MISSING)),
            (Some(cell), _) if in_percent && !cell.ends_with('%') => {
                weights.probability(&format!("{cell}%")).map_err(fault)?
            }
            (Some(cell), _) => weights.probability(cell).map_err(fault)?,
        };
        arrivals.push(arrival);
        nodes.push(node);
        entries.push(line, p)
    });
    outcome.map_err(|fault| preamble.explain(fault, options))?;
    if entries.len() == 0 {
        return Err(Fault::whole("it has a header but no data"));
    }
    preamble.check(entries.len() as u64, options, notes)?;
    notes.extend(
        (columns.p.is_none() && options.p.is_none())
            .then(|| "no line has a probability, so every edge has p = 1".into()),
    );
    notes.extend(
        (layout.is_edge_list && layout.width > 3)
            .then(|| "columns past the third are ignored".into()),
    );
    let ((arrivals, arrival_names), (mut nodes, node_names)) = (arrivals.finish(), nodes.finish());
    let mut labels = Labels { arrivals: arrival_names, nodes: node_names };
    for (one, other) in [&labels.arrivals, &labels.nodes].into_iter().filter_map(case_twins) {
        notes.push(format!(
            "{} and {} differ in case, so they are two labels",
            quote(one),
            quote(other)
        ));
    }
    if let Some(order) = numeric_order(&labels.nodes) {
        let mut places = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        nodes.iter_mut().for_each(|node| *node = places[*node as usize]);
        labels.nodes = order.iter().filter_map(|&node| labels.nodes.get(node as usize)).collect();
    }
    let builder = entries.into_rows(
        Pairs { arrivals, nodes },
        labels.arrivals.len(),
        &labels,
        options,
        notes,
    )?;
    let format = if layout.is_edge_list { Format::Edges } else { Format::Long };
    Ok(Parsed::new(format, builder, labels.nodes.len(), labels))
}

fn too_many_cells(widest: usize, found: usize) -> String {
    format!(
        "expected at most {widest} cells, as in the first lines, but found {found}; ignore all \
         but the arrival and the node with --p P, or read rows of probabilities with --format \
         matrix"
    )
}
