//! Edges between labels, collected in any order and put into rows.

use ratiolab_core::{Labels, Probability};

use crate::files::reading::account::{Account, Handle};
use crate::files::reading::entries::{Entries, Pairs, Parsed};
use crate::files::reading::interner::{Interner, numeric_order};
use crate::files::reading::sides;
use crate::text::error::Fault;
use crate::{Format, ReadOptions};

#[derive(Default)]
pub(crate) struct EdgeList {
    firsts: Interner,
    seconds: Interner,
    entries: Entries,
}

impl EdgeList {
    pub fn new(has_bids: bool) -> Self {
        let mut edges = Self::default();
        edges.entries.are_bids = has_bids;
        edges
    }

    #[inline(always)]
    pub fn push(
        &mut self,
        line: u64,
        first: &str,
        second: &str,
        p: Probability,
    ) -> Result<(), Fault> {
        self.firsts.push(first);
        self.seconds.push(second);
        self.entries.push(line, p)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// `has_named_sides` says that a label in both columns means two different things.
    pub fn finish(
        self,
        format: Format,
        has_named_sides: bool,
        options: &ReadOptions,
        account: &mut Account,
    ) -> Result<Parsed, Fault> {
        let ((arrivals, arrival_names), (nodes, node_names)) =
            (self.firsts.finish(), self.seconds.finish());
        let (mut pairs, mut labels) =
            (Pairs { arrivals, nodes }, Labels { arrivals: arrival_names, nodes: node_names });
        if options.undirected {
            account.uses([Handle::Undirected]);
            labels = sides::split(&mut pairs, &labels, |entry| self.entries.line(entry), account)?;
        } else if !has_named_sides {
            sides::note_overlap(&pairs, &labels, account);
        }
        if options.transpose {
            (pairs.arrivals, pairs.nodes) = (pairs.nodes, pairs.arrivals);
            (labels.arrivals, labels.nodes) = (labels.nodes, labels.arrivals);
        }

        if let Some(order) = numeric_order(&labels.nodes) {
            let mut places = vec![0; order.len()];
            order.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
            pairs.nodes.iter_mut().for_each(|node| *node = places[*node as usize]);
            labels.nodes =
                order.iter().filter_map(|&node| labels.nodes.get(node as usize)).collect();
        }
        let builder =
            self.entries.into_rows(pairs, labels.arrivals.len(), &labels, options, account)?;
        Ok(Parsed {
            is_transposed: options.transpose,
            ..Parsed::new(format, builder, labels.nodes.len(), labels)
        })
    }
}
