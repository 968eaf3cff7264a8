//! What options do to a whole reading: `--transpose`, `--sequence`, and capacities of 0.

use std::path::Path;

use ratiolab_core::{ArrivalId, Instance, InstanceBuilder, Labels, NodeId};
use rustc_hash::FxHashMap;

use super::unpack::side_file;
use crate::ReadOptions;
use crate::files::reading::account::{Account, Tally};
use crate::files::reading::entries::{MAX_ENTRIES, Parsed};
use crate::text::error::{Fault, quote};
use crate::text::source::is_comment;
use crate::text::spelling::plain_label;

/// Takes the rows out of a reading, as an instance.
pub(super) fn take_rows(parsed: &mut Parsed) -> Result<Instance, Fault> {
    std::mem::take(&mut parsed.builder).build(1, vec![1; parsed.nodes]).map_err(Fault::whole)
}

fn copy_row(
    rows: &Instance,
    arrival: ArrivalId,
    keeps: impl Fn(NodeId) -> bool,
    builder: &mut InstanceBuilder,
) {
    rows.entries(arrival)
        .filter(|(node, _)| keeps(*node))
        .for_each(|(node, p)| builder.add(node, &rows.typed(p)));
    builder.end_arrival();
}

/// Makes the arrivals the nodes, and the nodes the arrivals.
pub(crate) fn transpose(parsed: &mut Parsed) -> Result<(), Fault> {
    if parsed.capacities.take().is_some_and(|all| all.iter().any(|&capacity| capacity != 1))
        || !parsed.weights.is_empty()
    {
        return Err(Fault::whole(
            "its nodes have capacities or weights, so --transpose cannot make them arrivals",
        ));
    }
    let rows = take_rows(parsed)?;
    let mut columns = vec![Vec::new(); rows.node_count()];
    for arrival in rows.arrivals() {
        rows.entries(arrival)
            .for_each(|(node, p)| columns[node.index()].push((NodeId(arrival.0), p)));
    }
    for column in columns {
        column.into_iter().for_each(|(node, p)| parsed.builder.add(node, &rows.typed(p)));
        parsed.builder.end_arrival();
    }
    let Labels { arrivals, nodes } = std::mem::take(&mut parsed.labels);
    (parsed.nodes, parsed.labels) =
        (rows.arrival_count(), Labels { arrivals: nodes, nodes: arrivals });
    Ok(())
}

/// A node of capacity 0 can gain nothing, which is the same as having no edge.
pub(crate) fn close_nodes(parsed: &mut Parsed, account: &mut Account) -> Result<(), Fault> {
    let Some(capacities) = parsed.capacities.clone().filter(|all| all.contains(&0)) else {
        return Ok(());
    };
    let rows = take_rows(parsed)?;
    let is_open = |node: NodeId| capacities[node.index()] > 0;
    rows.arrivals().for_each(|arrival| copy_row(&rows, arrival, is_open, &mut parsed.builder));
    let nodes = capacities.iter().filter(|&&capacity| capacity == 0).count();
    let edges = rows.edge_nodes().iter().filter(|&&node| !is_open(node)).count();
    account.note(format!("{nodes} node(s) have capacity 0, so their {edges} edge(s) are left out"));
    parsed.capacities = Some(capacities.into_iter().map(|capacity| capacity.max(1)).collect());
    Ok(())
}

/// Takes the rows as types, which arrive as a file lists them.
pub(crate) fn follow_sequence(
    parsed: &mut Parsed,
    path: &Path,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<(), Fault> {
    let types = take_rows(parsed)?;
    let names = std::mem::take(&mut parsed.labels.arrivals);
    let mut by_name = FxHashMap::default();
    for arrival in types.arrivals() {
        let name = names.name(arrival.index());
        if by_name.insert(plain_label(&name).into_owned(), arrival).is_some() {
            return Err(Fault::whole(format!(
                "two rows of the instance are called {}, so that names no type",
                quote(&name)
            )));
        }
    }
    let (mut has_come, mut size) = (vec![false; types.arrival_count()], 0);
    let (mut unknown, mut comments) = (Tally::default(), Tally::default());
    side_file(path, options, account)?.each_line(|number, line| {
        let unquoted = line.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let name = unquoted.map_or(line.trim().into(), |inner| inner.replace("\"\"", "\""));
        match by_name.get(&*plain_label(&name)) {
            Some(&arrival) => {
                copy_row(&types, arrival, |_| true, &mut parsed.builder);
                has_come[arrival.index()] = true;
                size += types.edges(arrival).len() as u64;
            }
            None if is_comment(line) => {
                comments.add(number);
                return Ok(());
            }
            None => {
                unknown.add(number);
                parsed.builder.end_arrival();
            }
        }
        parsed.labels.arrivals.push(&name);
        size += 1;
        if size > MAX_ENTRIES {
            Err(Fault::at(
                number,
                format!("the arrivals are past the limit of {MAX_ENTRIES} entries"),
            ))
        } else {
            Ok(())
        }
    })?;
    if !has_come.contains(&true) {
        return Err(Fault::whole(format!(
            "no line names one of the instance's arrivals, such as {}; write one on each line, and if these are its nodes, swap the two with --transpose or --columns",
            quote(&names.name(0))
        )));
    }
    let file = path.display();
    account.count(
        unknown,
        &format!("of {file} name no row of the instance, and are arrivals with no edge"),
    );
    account.count(comments, &format!("of {file} are skipped as comments"));
    let absent = has_come.iter().filter(|&&has_come| !has_come).count();
    account.note_all((absent > 0).then(|| {
        format!("{absent} row(s) of the instance never come in {file}, and are left out")
    }));
    Ok(())
}
