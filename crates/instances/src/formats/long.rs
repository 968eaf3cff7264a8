//! One pair per line: edge lists, and CSV in long form.

use ratiolab_core::{Labels, Probability};

use super::layout::{Columns, Layout};
use super::matrix_market::is_banner;
use super::table::each_row;
use crate::entries::{Entries, Pairs, Parsed, check_complete};
use crate::error::Fault;
use crate::interner::{Interner, numeric_order};
use crate::source::{Source, is_comment};
use crate::weights::Weights;
use crate::{Format, ReadOptions};

const P_IS_MISSING: &str =
    "p is missing, though other lines have it; give every edge one probability with --p P";

/// What the comments at the top of an edge list say about it.
#[derive(Default)]
struct Preamble {
    /// A line that declares the number of edges, that number, and whether it surely means that.
    declared: Option<(u64, u64, bool)>,
    undirected: bool,
    /// Under a Matrix Market banner, a first line of three whole numbers, and the last of them.
    possible_size_line: Option<(u64, u64)>,
}

fn preamble(head: &[(u64, String)]) -> Preamble {
    let integers = |text: &str| {
        text.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<u64>>>()
    };
    let mut preamble = Preamble::default();
    let mut konect = false;
    for (line, text) in head {
        if !is_comment(text) {
            if let (true, Some(&[_, _, entries])) =
                (is_banner(&head[0].1), integers(text).as_deref())
            {
                preamble.possible_size_line = Some((*line, entries));
            }
            break;
        }
        let text = text.trim_start_matches(['#', '%', ' ']).to_lowercase();
        let words: Vec<_> = text.split_whitespace().collect();
        konect |= matches!(words.first(), Some(&("sym" | "asym" | "bip")));
        preamble.undirected |=
            words.iter().any(|word| ["sym", "symmetric", "undirected"].contains(word));
        if let Some(&[edges, _] | &[edges, _, _]) = integers(&text).as_deref() {
            preamble.declared = Some((*line, edges, konect));
        } else if let ["nodes:", _, "edges:", edges] = words[..] {
            preamble.declared = edges.parse().ok().map(|edges| (*line, edges, true));
        }
    }
    preamble
}

pub(super) fn read(
    source: &mut Source,
    layout: &Layout,
    columns: &Columns,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Parsed, Fault> {
    let preamble = preamble(source.head()?);
    let (mut arrivals, mut nodes, mut entries) =
        (Interner::default(), Interner::default(), Entries::default());
    let mut weights = Weights::new(options);
    // KONECT's fourth column is a time.
    let widest = if layout.is_edge_list { layout.width.clamp(2, 4) } else { layout.width };
    let in_percent = columns.percent && options.scale.is_none();
    let outcome = each_row(source, layout, |line, cells| {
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
    outcome.map_err(|fault| match preamble.possible_size_line {
        Some((line, _)) if options.p.is_none() && fault.is_at(line) => size_line_fault(line),
        _ => fault,
    })?;
    let found = entries.len() as u64;
    if let Some((line, _)) = preamble
        .possible_size_line
        .filter(|&(_, entries)| entries + 1 == found && options.header.is_none())
    {
        return Err(size_line_fault(line));
    }
    if found == 0 {
        return Err(Fault::whole("it has a header but no data"));
    }
    match preamble.declared {
        Some((line, declared, true)) => check_complete(line, declared, found, options, notes)?,
        Some((line, declared, false)) if declared > found => notes
            .push(format!("line {line} may declare {declared} edges, but the file has {found}")),
        _ => {}
    }
    notes.extend(preamble.undirected.then(|| {
        "a comment calls the graph undirected, but each line is one edge from an arrival to a \
         node, and is not mirrored"
            .into()
    }));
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

fn size_line_fault(line: u64) -> Fault {
    Fault::at(
        line,
        "this looks like a Matrix Market size line, not an edge; read the file with --format mtx, \
         or if it is an edge, say --header no",
    )
}
