//! A table with one row per arrival and one column per node.

use ratiolab_core::{InstanceBuilder, Labels, NodeId, Probability};

use super::layout::Layout;
use super::rows::each_row;
use crate::files::reading::account::{Account, Handle, some_of};
use crate::files::reading::entries::Parsed;
use crate::text::error::Fault;
use crate::text::source::Source;
use crate::text::spelling::is_missing;
use crate::{Format, ReadOptions};

pub(super) fn read(
    source: &mut Source,
    layout: &Layout,
    label_column: Option<usize>,
    remarks: &[usize],
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Parsed, Fault> {
    let is_unwanted =
        |column: &usize| layout.headings.get(*column).is_some_and(|label| options.leave_out(label));
    let is_node = |column: &usize| {
        Some(*column) != label_column && !remarks.contains(column) && !is_unwanted(column)
    };
    let mut left_out = (0..layout.width).filter(is_unwanted).count();
    let columns: Vec<_> = (0..layout.width).filter(is_node).collect();
    let (nodes, needed) = (columns.len(), columns.last().map_or(0, |last| last + 1));
    let mut labels = Labels {
        nodes: columns.iter().filter_map(|&column| layout.headings.get(column)).collect(),
        ..Labels::default()
    };
    let (mut builder, mut empty_cells, mut gaps) = (InstanceBuilder::new(), 0u64, 0u64);
    let (mut weights, meter) = (options.probabilities(), source.meter.clone());
    each_row(source, layout, options, account, |line, cells| {
        if label_column.is_some_and(|column| options.leave_out(cells.get(column))) {
            left_out += 1;
            return Ok(());
        }
        if cells.len() < needed || cells.filled() > layout.width {
            let entries = (0..cells.filled()).filter(is_node).count();
            return Err(Fault::at(
                line,
                format!(
                    "this is a ragged row: it has {entries} entries, but the matrix has {nodes} nodes"
                ),
            ));
        }
        let mut bytes_of_zeros = 0;
        for (node, &column) in columns.iter().enumerate() {
            let cell = cells.get(column);
            let fault =
                |cause| Fault::at(line, format!("column {} of the matrix: {cause}", column + 1));
            let p = match cell {
                "" | "0" | "0.0" => Probability::ZERO,
                _ if is_missing(cell) => {
                    gaps += 1;
                    Probability::ZERO
                }
                _ => weights.probability(cell).map_err(fault)?,
            };
            empty_cells += u64::from(cell.is_empty());
            bytes_of_zeros += if p.float() == 0.0 { cell.len() as u64 + 1 } else { 0 };
            builder.add(NodeId(node as u32), &p);
        }
        meter.excuse(bytes_of_zeros);
        builder.end_arrival();
        label_column.into_iter().for_each(|column| labels.arrivals.push(cells.get(column)));
        Ok(())
    })?;
    account.uses([Handle::Scale]);
    if !layout.headings.is_empty() {
        account.detail("the header names the nodes");
    }
    match label_column {
        Some(0) => account.detail("the first column names the arrivals"),
        Some(column) => account.note(format!(
            "column {} holds text, and names the arrivals",
            layout.column_name(column)
        )),
        None => {}
    }
    if !remarks.is_empty() {
        let names = some_of(remarks.iter().map(|&column| layout.column_name(column)));
        account.note(format!(
            "{} column(s) hold text and not probabilities, and are left out: {names}",
            remarks.len()
        ));
    }
    account.uses((left_out > 0).then_some(Handle::LeaveOut));
    account.note_all(
        (gaps > 0).then(|| format!("{gaps} cell(s) are NA or NaN, and are read as no edge")),
    );
    if empty_cells > 0 {
        account.detail(format!("{empty_cells} empty cells are read as p = 0"));
    }
    Ok(Parsed::new(Format::Matrix, builder, nodes, labels))
}
