//! From a blueprint to its instance at one size.

use std::collections::BTreeMap;

use ratiolab_core::{Error, Instance, InstanceBuilder, NodeId, Probability, Weight};

use super::{Block, Blueprint, Extent, Pattern, Phase, Ramp, Size, short_probability};
use crate::generate::check_size;
use crate::text::numbers;

/// Divides `total` among parts: first the counts, and the rest by largest remainder. It is `None`
/// if the counts alone are too many. If no part has a share, the counts are all there is.
pub fn apportion(
    extents: impl Iterator<Item = Extent> + Clone,
    total: usize,
) -> Option<Vec<usize>> {
    let count = |extent| if let Extent::Count(count) = extent { count } else { 0 };
    let share = |extent| if let Extent::Share(share) = extent { share } else { 0.0 };
    let left = extents.clone().map(count).try_fold(total, usize::checked_sub)?;
    let shares: f64 = extents.clone().map(share).sum();
    let due = |extent| if shares > 0.0 { share(extent) * left as f64 / shares } else { 0.0 };
    let mut sizes: Vec<_> =
        extents.clone().map(|extent| count(extent) + due(extent) as usize).collect();
    let mut remainders: Vec<_> = extents
        .enumerate()
        .filter(|(_, extent)| share(*extent) > 0.0)
        .map(|(place, extent)| (place, due(extent).fract()))
        .collect();
    remainders.sort_by(|a, b| b.1.total_cmp(&a.1));
    let missing = total.saturating_sub(sizes.iter().sum());
    remainders.iter().take(missing).for_each(|(place, _)| sizes[*place] += 1);
    Some(sizes)
}

impl Block {
    /// The probability in one of a phase's `rows`.
    pub fn p_at(&self, row: usize, rows: usize) -> Probability {
        let first = self.p.float();
        match self.ramp {
            Some(Ramp::To(last)) if row > 0 => {
                short_probability(first + (last - first) * row as f64 / (rows - 1) as f64)
            }
            Some(Ramp::Decay(factor)) if row > 0 => {
                short_probability(first * libm::pow(factor, row as f64))
            }
            Some(Ramp::Geometric(last)) if row > 0 => geometric(first, last, row, rows),
            _ => self.p.clone(),
        }
    }

    /// The probability at that row's own node, if it has one of its own.
    pub fn own_p_at(&self, row: usize, rows: usize) -> Option<Probability> {
        let first = self.own_p.as_ref()?;
        let last = self.last_own_p.filter(|_| row > 0);
        Some(last.map_or_else(|| first.clone(), |last| geometric(first.float(), last, row, rows)))
    }
}

fn geometric(first: f64, last: f64, row: usize, rows: usize) -> Probability {
    short_probability(first * libm::pow(last / first, row as f64 / (rows - 1) as f64))
}

impl Phase {
    fn arrivals(&self, rows: usize) -> f64 {
        match self.copies {
            [first, last] if first == last => f64::from(first) * rows as f64,
            _ => (0..rows).map(|row| self.copies_of(row, rows) as f64).sum(),
        }
    }

    fn copies_of(&self, row: usize, rows: usize) -> usize {
        let [first, last] = self.copies.map(f64::from);
        if first == last {
            return first as usize;
        }
        (first * libm::pow(last / first, row as f64 / (rows.max(2) - 1) as f64)).round() as usize
    }
}

impl Blueprint {
    /// The parameters that `gen` and a config can give it.
    pub const PARAMETERS: [&str; 5] = ["nodes", "arrivals", "s", "capacity", "copies"];

    /// The size with this many nodes, and rows in the usual proportion.
    pub fn size_with(&self, nodes: usize) -> Size {
        let arrivals = (nodes as f64 * self.size.arrivals as f64 / self.size.nodes as f64).round();
        Size { arrivals: (arrivals as usize).max(1), nodes }
    }

    /// The rows of each phase and the nodes of each group.
    pub fn part_sizes(&self, size: Size) -> Result<(Vec<usize>, Vec<usize>), Error> {
        let phases = apportion(self.phases.iter().map(|phase| phase.extent), size.arrivals);
        let extents = self.groups.iter().map(|group| group.extent);
        let groups = match self.is_mirrored {
            true => {
                apportion(extents.rev(), size.nodes).map(|sizes| sizes.into_iter().rev().collect())
            }
            false => apportion(extents, size.nodes),
        };
        phases.zip(groups).ok_or_else(|| {
            Error::Invalid(format!("the blueprint's counts do not fit in {size}; ask for more"))
        })
    }

    /// The blueprint with values of [`Blueprint::PARAMETERS`], given as text.
    pub fn with_parameters(&self, values: &BTreeMap<String, String>) -> Result<Self, Error> {
        let (mut blueprint, mut size) = (self.clone(), self.size);
        // `arrivals` sorts before `nodes`, and must overrule it.
        for (name, text) in values.iter().rev() {
            let count = || numbers::count(text, name).map_err(Error::Invalid);
            let bounded =
                || count().and_then(|count| check_size(count as f64, name).map(|()| count));
            match name.as_str() {
                "nodes" => size = self.size_with(bounded()? as usize),
                "arrivals" => size.arrivals = bounded()? as usize,
                "s" => blueprint.s = count()? as usize,
                "capacity" => {
                    let capacity = count()?;
                    blueprint.groups.iter_mut().for_each(|group| group.capacity = capacity);
                }
                "copies" => {
                    let factor = bounded()? as u32;
                    let all = blueprint.phases.iter_mut().flat_map(|phase| &mut phase.copies);
                    all.for_each(|copies| *copies = copies.saturating_mul(factor));
                }
                _ => {
                    return Err(Error::Invalid(format!(
                        "a blueprint has no parameter `{name}` (there are {})",
                        Self::PARAMETERS.join(", ")
                    )));
                }
            }
        }
        Ok(Self { size, ..blueprint })
    }

    /// The instance at one size.
    pub fn instance(&self, size: Size) -> Result<Instance, Error> {
        check_size(size.arrivals.max(size.nodes) as f64, "rows or nodes")?;
        let (rows, nodes) = self.part_sizes(size)?;
        self.check_edges(&rows, &nodes)?;
        let starts: Vec<_> = nodes
            .iter()
            .scan(0, |next, size| Some(std::mem::replace(next, *next + size)))
            .collect();
        let mut builder = InstanceBuilder::new();
        for (phase, &rows) in self.phases.iter().zip(&rows) {
            for row in
                (0..rows).flat_map(|row| std::iter::repeat_n(row, phase.copies_of(row, rows)))
            {
                for block in phase.blocks.iter().filter(|block| nodes[block.group] > 0) {
                    let (start, width) = (starts[block.group], nodes[block.group]);
                    let own = start + width - 1 - row * width / rows;
                    let reached = match block.pattern {
                        Pattern::All => start..start + width,
                        Pattern::Diagonal => own..own + 1,
                        Pattern::Triangle => start..own + 1,
                    };
                    let (p, own_p) = (block.p_at(row, rows), block.own_p_at(row, rows));
                    let own_p = own_p.as_ref().unwrap_or(&p);
                    reached.for_each(|node| {
                        builder.add(NodeId(node as u32), if node == own { own_p } else { &p })
                    });
                }
                builder.end_arrival();
            }
        }
        let groups = self
            .groups
            .iter()
            .zip(nodes)
            .flat_map(|(group, size)| std::iter::repeat_n(group, size));
        let instance =
            builder.build(self.s, groups.clone().map(|group| group.capacity).collect())?;
        match self.groups.iter().all(|group| group.weight == Weight::ONE) {
            true => Ok(instance),
            false => instance.with_weights(groups.map(|group| group.weight.clone()).collect()),
        }
    }

    /// The size of that instance, in which each copy of a row counts. Nothing is built.
    pub fn size_with_copies(&self, size: Size) -> Result<Size, Error> {
        let (rows, nodes) = self.part_sizes(size)?;
        let arrivals = self.phases.iter().zip(rows).map(|(phase, rows)| phase.arrivals(rows));
        Ok(Size { arrivals: arrivals.sum::<f64>() as usize, nodes: nodes.iter().sum() })
    }

    /// Refuses an instance that would be too large, before any of it is built.
    fn check_edges(&self, rows: &[usize], nodes: &[usize]) -> Result<(), Error> {
        let (mut arrivals, mut edges) = (0.0, 0.0);
        for (phase, &rows) in self.phases.iter().zip(rows) {
            let copies = phase.arrivals(rows);
            let reach = |block: &Block| match block.pattern {
                Pattern::All => nodes[block.group] as f64,
                Pattern::Diagonal => 1.0,
                Pattern::Triangle => nodes[block.group] as f64 / 2.0,
            };
            arrivals += copies;
            edges += copies * phase.blocks.iter().map(reach).sum::<f64>();
        }
        check_size(arrivals, "arrivals").and_then(|()| check_size(edges, "edges"))
    }
}
