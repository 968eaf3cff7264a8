//! JSON as a dict of dicts: `{"ann": {"x": 0.5}}`, or NetworkX's `{"ann": {"x": {"weight": 0.5}}}`.

use ratiolab_core::Probability;
use serde_json::value::RawValue;

use super::{Document, Members, scalar};
use crate::files::reading::account::{Account, Gravity, Tally};
use crate::files::reading::edges::EdgeList;
use crate::files::reading::entries::Parsed;
use crate::text::error::{Fault, hint, quote};
use crate::{Format, ReadOptions};

const P_NAMES: [&str; 4] = ["p", "prob", "probability", "weight"];

/// The native format always has a list among its values, and a certificate some text.
pub(super) fn is_dict_of_dicts(outer: &Members) -> bool {
    let is_row = |(key, value): &(_, &RawValue)| {
        value.get().starts_with('{') && key != "instance" && key != "blueprint"
    };
    !outer.0.is_empty() && outer.0.iter().all(is_row)
}

pub(super) fn read<'a>(
    document: &Document<'a>,
    outer: &Members<'a>,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Parsed, Fault> {
    let rows =
        outer.0.iter().map(|(_, row)| document.parse::<Members>(row, "a row must be an object"));
    let rows = rows.collect::<Result<Vec<_>, _>>()?;
    let any_node = rows
        .iter()
        .find_map(|row| row.0.first())
        .ok_or_else(|| Fault::whole("no row has a node"))?;
    let (mut edges, mut probabilities) = (EdgeList::default(), options.probabilities());
    let (mut line, mut counted) = (1, 0);
    let (mut other_attributes, mut has_numbers, mut has_bare_edges) =
        (Tally::default(), false, false);
    for ((arrival, whole), row) in outer.0.iter().zip(&rows) {
        let offset = whole.get().as_ptr().addr() - document.0.as_ptr().addr();
        line += document.0[std::mem::replace(&mut counted, offset)..offset].matches('\n').count()
            as u64;
        if row.0.is_empty() && options.undirected {
            account.note(format!("{} has no edge, and so no side; it is left out", quote(arrival)));
        } else if row.0.is_empty() {
            edges.push(line, arrival, &any_node.0, Probability::ZERO)?;
        }
        for (node, value) in &row.0 {
            let fault = |cause: String| {
                document.fault(
                    value,
                    format!("arrival {} and node {}: {cause}", quote(arrival), quote(node)),
                )
            };
            let mut number = Some(*value);
            if value.get().starts_with('{') {
                let Members(attributes) =
                    document.parse(value, "an edge's attributes must be an object")?;
                number = P_NAMES
                    .iter()
                    .find_map(|name| attributes.iter().find(|(key, _)| key == name))
                    .map(|(_, value)| *value);
                if number.is_none() && !attributes.is_empty() && options.p.is_none() {
                    return Err(fault("no attribute is called p or weight".into()));
                }
                if attributes.len() > usize::from(number.is_some()) {
                    other_attributes.add(line);
                }
            }
            let p = match number.map(scalar) {
                None => options.p.clone().unwrap_or(Probability::ONE),
                Some("null") => Probability::ZERO,
                Some(number) => probabilities.probability(number).map_err(fault)?,
            };
            (has_numbers, has_bare_edges) =
                (has_numbers || number.is_some(), has_bare_edges || number.is_none());
            if arrival.contains('\0') || node.contains('\0') {
                return Err(fault("a label cannot hold a NUL".into()));
            }
            edges.push(line, arrival, node, p)?;
        }
    }
    if has_bare_edges && options.p.is_none() && (has_numbers || options.scale.is_some()) {
        return Err(Fault::whole("some edges have no number"));
    }
    account.count(other_attributes, "have an edge with attributes besides p, which are left out");
    if !options.undirected && !options.transpose {
        account.doubt(
            Gravity::Possible,
            "the outer keys are read as the arrivals, though pandas writes the nodes there",
            [hint("transpose", "yes")],
        );
    }
    edges.finish(Format::Json, false, options, account)
}
