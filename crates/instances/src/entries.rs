//! Collecting pairs in any order, and putting them into rows.

use ratiolab_core::{InstanceBuilder, Labels, Names, NodeId, Probability};
use rustc_hash::FxHashMap;

use crate::error::{Fault, quote};
use crate::{Duplicates, Format, ReadOptions};

/// The most pairs in one file.
pub(crate) const MAX_ENTRIES: u64 = 200_000_000;
/// Nodes without an edge are kept only while they number at most the pairs plus this.
pub(crate) const SPARE_NODES: u64 = 100_000;

/// What a format's reader hands back: everything but the settings that options may override.
pub(crate) struct Parsed {
    pub format: Format,
    pub builder: InstanceBuilder,
    pub nodes: usize,
    pub labels: Labels,
    pub s: Option<usize>,
    pub capacities: Option<Vec<u64>>,
}

impl Parsed {
    pub fn new(format: Format, builder: InstanceBuilder, nodes: usize, labels: Labels) -> Self {
        Self { format, builder, nodes, labels, s: None, capacities: None }
    }
}

/// Pairs in file order.
#[derive(Default)]
pub(crate) struct Entries {
    arrivals: Vec<u32>,
    pub nodes: Vec<u32>,
    floats: Vec<f64>,
    /// By entry, the probabilities that their float does not spell.
    fractions: FxHashMap<u32, Probability>,
    /// Entry and line, wherever an entry is not on the line after the one before it.
    line_jumps: Vec<(u32, u64)>,
    next_line: u64,
}

impl Entries {
    #[inline]
    pub fn push(
        &mut self,
        line: u64,
        arrival: u32,
        node: u32,
        p: Probability,
    ) -> Result<(), Fault> {
        let entry = self.floats.len() as u32;
        if u64::from(entry) == MAX_ENTRIES {
            return Err(Fault::at(
                line,
                format!("the file is past the limit of {MAX_ENTRIES} entries"),
            ));
        }
        if std::mem::replace(&mut self.next_line, line + 1) != line {
            self.line_jumps.push((entry, line));
        }
        self.arrivals.push(arrival);
        self.nodes.push(node);
        self.floats.push(p.float());
        if !p.is_short_decimal() {
            self.fractions.insert(entry, p);
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.floats.len()
    }

    fn line(&self, entry: u32) -> u64 {
        let (first, line) =
            self.line_jumps[self.line_jumps.partition_point(|jump| jump.0 <= entry) - 1];
        line + u64::from(entry - first)
    }

    #[inline]
    fn probability(&self, entry: u32) -> Probability {
        let short =
            || Probability::from_f64(self.floats[entry as usize]).expect("it was one when pushed");
        self.fractions.get(&entry).cloned().unwrap_or_else(short)
    }

    /// The entries sorted by arrival, with a counting sort. Empty if they already are.
    fn order(&self, arrival_count: usize) -> Vec<u32> {
        if self.arrivals.is_sorted() {
            return Vec::new();
        }
        let mut next = vec![0u32; arrival_count + 1];
        self.arrivals.iter().for_each(|&arrival| next[arrival as usize + 1] += 1);
        (0..arrival_count).for_each(|arrival| next[arrival + 1] += next[arrival]);
        let mut order = vec![0; self.len()];
        for (entry, &arrival) in self.arrivals.iter().enumerate() {
            order[next[arrival as usize] as usize] = entry as u32;
            next[arrival as usize] += 1;
        }
        order
    }

    /// One row per arrival, with repeated pairs settled.
    pub fn into_rows(
        self,
        arrival_count: usize,
        labels: &Labels,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<InstanceBuilder, Fault> {
        let order = self.order(arrival_count);
        let mut sorted = (0..self.len())
            .map(|place| order.get(place).copied().unwrap_or(place as u32))
            .peekable();
        let (mut builder, mut row, mut repeats) = (InstanceBuilder::new(), Vec::new(), 0);
        for arrival in 0..arrival_count as u32 {
            row.clear();
            while let Some(entry) =
                sorted.next_if(|&entry| self.arrivals[entry as usize] == arrival)
            {
                row.push((self.nodes[entry as usize], entry));
            }
            row.sort_unstable();
            for same_pair in row.chunk_by(|a, b| a.0 == b.0) {
                let (node, first) = same_pair[0];
                let mut kept = self.probability(first);
                for &(_, entry) in &same_pair[1..] {
                    let p = self.probability(entry);
                    repeats += 1;
                    match options.duplicates {
                        Some(Duplicates::Last) => kept = p,
                        Some(Duplicates::Max) if p.exact() > kept.exact() => kept = p,
                        None if p != kept => {
                            let name = |names: &Names, index: u32| {
                                quote(
                                    &names
                                        .get(index as usize)
                                        .map_or_else(|| (index + 1).to_string(), String::from),
                                )
                            };
                            return Err(Fault::at(
                                self.line(entry),
                                format!(
                                    "arrival {} and node {} have p = {p} here, but p = {kept} on line {}; choose with --duplicates first, last or max",
                                    name(&labels.arrivals, arrival),
                                    name(&labels.nodes, node),
                                    self.line(first)
                                ),
                            ));
                        }
                        _ => {}
                    }
                }
                builder.add(NodeId(node), &kept);
            }
            builder.end_arrival();
        }
        if repeats > 0 {
            notes.push(format!(
                "{repeats} entries repeat an earlier pair, and each pair counts once"
            ));
        }
        Ok(builder)
    }
}

/// Refuses a file with fewer entries than its header, on `line`, declares.
pub(crate) fn check_complete(
    line: u64,
    declared: u64,
    found: u64,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(), Fault> {
    let shortfall = format!("the header declares {declared} entries, but the file has {found}");
    if found < declared && !options.allow_partial {
        return Err(Fault::at(
            line,
            format!("{shortfall}, so it may be cut short; read it anyway with --allow-partial"),
        ));
    }
    notes.extend((found < declared).then_some(shortfall));
    Ok(())
}
