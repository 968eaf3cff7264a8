//! Collecting pairs in any order, and putting them into rows.

use std::borrow::Cow;

use ratiolab_core::{
    Assignment, Instance, InstanceBuilder, Labels, Names, NodeId, Objective, Probability, Weight,
};
use rustc_hash::FxHashMap;

use crate::files::reading::account::{Account, Handle};
use crate::text::error::{Fault, hint, quote};
use crate::text::numbers::bid;
use crate::{Duplicates, Format, ReadOptions};
use ratiolab_core::rational_text;

/// The most pairs in one file.
pub(crate) const MAX_ENTRIES: u64 = 200_000_000;
/// The most rows that a matrix may declare. Each is an arrival, with or without edges.
pub(crate) const MAX_ROWS: u64 = 10_000_000;
/// Nodes without an edge are kept only while they number at most the pairs plus this.
pub(crate) const SPARE_NODES: u64 = 100_000;
/// How many fractions are remembered in case they recur.
const MAX_RECENT: usize = 1 << 14;

/// What a format's reader hands back: everything but the settings that options may override.
pub(crate) struct Parsed {
    pub format: Format,
    pub builder: InstanceBuilder,
    pub nodes: usize,
    pub labels: Labels,
    pub s: Option<usize>,
    pub capacities: Option<Vec<u64>>,
    /// Empty if all are 1.
    pub weights: Vec<Weight>,
    pub objective: Option<Objective>,
    /// Whether its numbers are still bids, and the budgets that it gives.
    pub has_bids: bool,
    pub budgets: Option<Vec<Weight>>,
    /// Whether its reader has already seen to `--transpose`.
    pub is_transposed: bool,
    /// The offline assignment, if the file is a certificate or a search's result.
    pub assignment: Option<Assignment>,
}

impl Parsed {
    pub fn new(format: Format, builder: InstanceBuilder, nodes: usize, labels: Labels) -> Self {
        Self {
            format,
            builder,
            nodes,
            labels,
            s: None,
            capacities: None,
            weights: Vec::new(),
            objective: None,
            has_bids: false,
            budgets: None,
            is_transposed: false,
            assignment: None,
        }
    }

    /// The instance, with 1 for any of s and the capacities that is still unset.
    pub fn into_instance(self) -> Result<Instance, Fault> {
        let capacities = self.capacities.unwrap_or_else(|| vec![1; self.nodes]);
        let instance = self.builder.build(self.s.unwrap_or(1), capacities);
        let instance = instance
            .and_then(|instance| instance.with_labels(self.labels)?.with_weights(self.weights))
            .map_err(Fault::whole)?
            .with_objective(self.objective.unwrap_or_default());
        Ok(self.assignment.into_iter().fold(instance, Instance::suggesting))
    }
}

/// Each entry's arrival and node, in file order.
#[derive(Default)]
pub(crate) struct Pairs {
    pub arrivals: Vec<u32>,
    pub nodes: Vec<u32>,
}

/// Each entry's probability and line, in file order.
#[derive(Default)]
pub(crate) struct Entries {
    /// A float, or −k for the k-th of `fractions`.
    floats: Vec<f64>,
    /// The probabilities that their float does not spell.
    fractions: Vec<Probability>,
    /// By float, the latest of `fractions`, so that one that recurs is kept once.
    recent: FxHashMap<u64, usize>,
    /// Entry and line, wherever an entry is not on the line after the one before it.
    line_jumps: Vec<(u32, u64)>,
    next_line: u64,
    pub are_bids: bool,
}

/// An entry in its arrival's row.
#[derive(Clone, Copy, Default)]
struct Placed {
    node: u32,
    entry: u32,
    float: f64,
}

impl Entries {
    #[inline(always)]
    pub fn push(&mut self, line: u64, p: Probability) -> Result<(), Fault> {
        let entry = self.floats.len() as u32;
        if u64::from(entry) == MAX_ENTRIES {
            let cause = format!("the file is past the limit of {MAX_ENTRIES} entries");
            return Err(Fault::at(line, cause));
        }
        if std::mem::replace(&mut self.next_line, line + 1) != line {
            self.line_jumps.push((entry, line));
        }
        let float = if p.is_short_decimal() { p.float() } else { -(self.keep(p) as f64) };
        self.floats.push(float);
        Ok(())
    }

    /// The fraction's number, counted from 1.
    fn keep(&mut self, p: Probability) -> usize {
        let bits = p.float().to_bits();
        if let Some(&number) = self.recent.get(&bits).filter(|&&k| self.fractions[k - 1] == p) {
            return number;
        }
        self.fractions.push(p);
        if self.recent.len() < MAX_RECENT {
            self.recent.insert(bits, self.fractions.len());
        }
        self.fractions.len()
    }

    pub fn len(&self) -> usize {
        self.floats.len()
    }

    pub fn line(&self, entry: u32) -> u64 {
        let (first, line) =
            self.line_jumps[self.line_jumps.partition_point(|jump| jump.0 <= entry) - 1];
        line + u64::from(entry - first)
    }

    #[inline(always)]
    fn probability(&self, placed: Placed) -> Cow<'_, Probability> {
        if placed.float < 0.0 {
            return Cow::Borrowed(&self.fractions[-placed.float as usize - 1]);
        }
        Cow::Owned(Probability::from_f64(placed.float).expect("it was one when pushed"))
    }

    /// One row per arrival, with repeated pairs settled.
    pub fn into_rows(
        mut self,
        pairs: Pairs,
        arrival_count: usize,
        labels: &Labels,
        options: &ReadOptions,
        account: &mut Account,
    ) -> Result<InstanceBuilder, Fault> {
        self.are_bids |= options.budgets.is_some();
        let floats = std::mem::take(&mut self.floats);
        let (mut builder, mut repeats) = (InstanceBuilder::new(), 0);
        each_row(pairs, floats, arrival_count, |arrival, row| {
            row.sort_unstable_by_key(|placed| (placed.node, placed.entry));
            for same_pair in row.chunk_by(|a, b| a.node == b.node) {
                repeats += same_pair.len() - 1;
                let kept = match same_pair {
                    &[only] => only,
                    _ => self.settle(arrival, same_pair, labels, options.duplicates)?,
                };
                match self.probability(kept) {
                    // With an arm each, the usual short decimal stays in registers.
                    Cow::Owned(p) => builder.add(NodeId(kept.node), &p),
                    Cow::Borrowed(p) => builder.add(NodeId(kept.node), p),
                }
            }
            builder.end_arrival();
            Ok(())
        })?;
        if repeats > 0 {
            account.uses([Handle::Duplicates]);
            account.note(format!(
                "{repeats} entries repeat an earlier pair, and each pair counts once"
            ));
        }
        Ok(builder)
    }

    /// The rows of a matrix of this many rows and columns.
    pub fn into_matrix(
        self,
        mut pairs: Pairs,
        [rows, columns]: [u64; 2],
        format: Format,
        options: &ReadOptions,
        account: &mut Account,
    ) -> Result<Parsed, Fault> {
        let affordable = self.len() as u64 + SPARE_NODES;
        // Matrix Market counts from 1, so its indices need labels.
        let first = u32::from(format == Format::MatrixMarket);
        let name = |index: u32| (index + first).to_string();
        let mut labels = Labels::default();
        if rows <= affordable && first > 0 {
            labels.arrivals = (0..rows as u32).map(name).collect();
        }
        if columns <= affordable {
            labels.nodes = (0..columns as u32).filter(|_| first > 0).map(name).collect();
        } else {
            let mut in_use = pairs.nodes.clone();
            in_use.sort_unstable();
            in_use.dedup();
            pairs
                .nodes
                .iter_mut()
                .for_each(|node| *node = in_use.partition_point(|other| other < node) as u32);
            labels.nodes = in_use.into_iter().map(name).collect();
            account.note(
            "columns without an entry are left out, and the others keep their number as a label"
                .into(),
        );
        }
        let nodes = if columns <= affordable { columns as usize } else { labels.nodes.len() };
        let builder = self.into_rows(pairs, rows as usize, &labels, options, account)?;
        Ok(Parsed::new(format, builder, nodes, labels))
    }

    /// Which of a pair's several entries counts.
    fn settle(
        &self,
        arrival: usize,
        same_pair: &[Placed],
        labels: &Labels,
        rule: Option<Duplicates>,
    ) -> Result<Placed, Fault> {
        let mut kept = same_pair[0];
        for &later in &same_pair[1..] {
            let (before, p) = (self.probability(kept), self.probability(later));
            match rule {
                Some(Duplicates::Last) => kept = later,
                Some(Duplicates::Max) if p != before && p.exact() > before.exact() => kept = later,
                None if p != before => {
                    let name = |names: &Names, index: usize| {
                        names.get(index).map_or_else(|| quote(&(index + 1).to_string()), quote)
                    };
                    let [p, before] = [p, before].map(|p| match self.are_bids {
                        true => format!("the bid {}", rational_text(&bid(&p))),
                        false => format!("p = {p}"),
                    });
                    let cause = format!(
                        "arrival {} and node {} have {p} here, but {before} on line {}",
                        name(&labels.arrivals, arrival),
                        name(&labels.nodes, later.node as usize),
                        self.line(kept.entry)
                    );
                    return Err(Fault::at(self.line(later.entry), cause)
                        .trying(["first", "last", "max"].map(|rule| hint("duplicates", rule))));
                }
                _ => {}
            }
        }
        Ok(kept)
    }
}

/// Hands over each arrival's entries, by a counting sort unless they are in order already.
fn each_row(
    Pairs { arrivals, nodes }: Pairs,
    floats: Vec<f64>,
    arrival_count: usize,
    mut visit: impl FnMut(usize, &mut [Placed]) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut starts = vec![0u32; arrival_count + 1];
    arrivals.iter().for_each(|&arrival| starts[arrival as usize + 1] += 1);
    (0..arrival_count).for_each(|arrival| starts[arrival + 1] += starts[arrival]);
    let mut rows = starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize).enumerate();
    let placed =
        |entry: usize| Placed { node: nodes[entry], entry: entry as u32, float: floats[entry] };
    if arrivals.is_sorted() {
        drop(arrivals);
        let mut row = Vec::new();
        return rows.try_for_each(|(arrival, entries)| {
            row.clear();
            row.extend(entries.map(placed));
            visit(arrival, &mut row)
        });
    }
    // Finding the places and filling them are two passes, so that no miss waits for another.
    let (mut next, mut places) = (starts.clone(), arrivals);
    for place in &mut places {
        let next = &mut next[*place as usize];
        (*place, *next) = (*next, *next + 1);
    }
    let mut sorted = vec![Placed::default(); places.len()];
    places
        .into_iter()
        .enumerate()
        .for_each(|(entry, place)| sorted[place as usize] = placed(entry));
    drop((nodes, floats));
    rows.try_for_each(|(arrival, entries)| visit(arrival, &mut sorted[entries]))
}

/// Refuses a file with fewer entries than its header, on `line`, declares.
pub(crate) fn check_complete(
    line: u64,
    declared: u64,
    found: u64,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<(), Fault> {
    let shortfall = format!("the header declares {declared} entries, but the file has {found}");
    if found < declared && !options.allow_partial {
        let fault = Fault::at(line, shortfall + ", so it may be cut short");
        return Err(fault.trying([hint("allow-partial", "yes")]));
    }
    account.uses((found < declared).then_some(Handle::AllowPartial));
    account.note_all((found < declared).then_some(shortfall));
    Ok(())
}
