//! Finding blocks in an instance: where its phases and groups end, and the design nearest to it.

use ratiolab_core::{ArrivalId, Instance, NodeId};
use ratiolab_instances::blueprint::{
    Block, Blueprint, Extent, Group, Pattern, Phase, Ramp, apportion, short_probability,
};

use crate::search::blocks::design::{design, of_instance, parts, single_node};

/// An instance of at most this many different rows and columns is taken cell by cell.
const MOST_EXACT: usize = 24;
const MOST_PARTS: usize = 48;
/// A cut must show in more places than a diagonal alone would give.
const LEAST_SIGNS: usize = 5;
/// A logarithm that bends by more than this from row to row is on no ramp.
const BEND: f64 = 0.03;
/// Past this many cells, no cuts are sought, and the instance is divided evenly.
const MOST_CELLS: usize = 20_000_000;

/// The rows of each phase, and the nodes of each group.
#[derive(Debug, Clone)]
pub(super) struct Cuts {
    pub rows: Vec<usize>,
    pub nodes: Vec<usize>,
}

impl Cuts {
    /// The part that each row or node is in.
    pub fn owners(sizes: &[usize]) -> Vec<usize> {
        sizes.iter().enumerate().flat_map(|(part, &size)| std::iter::repeat_n(part, size)).collect()
    }

    /// So many equal parts of each side, with square blocks along a triangle's edge.
    pub fn equal(instance: &Instance, parts: usize) -> Self {
        let divide = |total: usize| {
            let shares = std::iter::repeat_n(Extent::Share(1.0), parts.min(total));
            apportion(shares, total).expect("shares always fit")
        };
        let nodes = divide(instance.node_count()).into_iter().rev().collect();
        Self { rows: divide(instance.arrival_count()), nodes }
    }
}

/// An instance's phases and groups, and a design that is close to it if it is made of blocks.
pub(super) fn blocks_of(instance: &Instance) -> (Cuts, Blueprint) {
    let exact = (instance.edge_count() <= 1 << 20).then(|| of_instance(instance));
    if let Some(exact) = exact.filter(|exact| parts(exact) <= MOST_EXACT) {
        let (rows, nodes) = exact.part_sizes(exact.size).expect("a design fits its size");
        return (Cuts { rows, nodes }, exact);
    }
    let cuts = visible_cuts(instance).unwrap_or_else(|| Cuts::equal(instance, 8));
    // A triangle may shrink towards either end of the nodes, and a blueprint's only towards the first.
    let mirrored = Cuts { nodes: cuts.nodes.iter().rev().copied().collect(), ..cuts.clone() };
    let turned = with_nodes_reversed(instance);
    let fits = [(instance, &cuts), (&turned, &mirrored)].map(|(instance, cuts)| {
        let design = fit(instance, cuts);
        (misfit(instance, &design), design)
    });
    let (_, design) = fits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are two");
    (if parts(&design) == 1 { Cuts::equal(instance, 8) } else { cuts }, design)
}

fn dense(instance: &Instance, arrival: ArrivalId) -> Vec<f64> {
    let mut row = vec![0.0; instance.node_count()];
    instance.entries(arrival).for_each(|(node, p)| row[node.index()] = p);
    row
}

/// The places where many cells differ from their neighbours, unless nearly all do.
fn visible_cuts(instance: &Instance) -> Option<Cuts> {
    if instance.arrival_count() * instance.node_count() > MOST_CELLS {
        return None;
    }
    let (mut row_signs, mut node_signs) =
        (vec![0; instance.arrival_count()], vec![0; instance.node_count()]);
    let (mut before, mut earlier) = (Vec::<f64>::new(), Vec::<f64>::new());
    for arrival in instance.arrivals() {
        let row = dense(instance, arrival);
        (1..row.len()).for_each(|node| node_signs[node] += usize::from(row[node] != row[node - 1]));
        let breaks = |node: &usize| match (
            earlier.get(*node).copied().unwrap_or(0.0),
            before[*node],
            row[*node],
        ) {
            (_, 0.0, p) | (_, p, 0.0) => p > 0.0,
            (0.0, ..) => false,
            (first, second, third) => libm::log(first * third / (second * second)).abs() > BEND,
        };
        row_signs[arrival.index()] = (0..before.len()).filter(breaks).count();
        // A ramp starts afresh after a cut.
        let is_cut = row_signs[arrival.index()] >= LEAST_SIGNS;
        earlier = std::mem::replace(&mut before, row);
        earlier.truncate(if is_cut { 0 } else { usize::MAX });
    }
    for (node, signs) in node_signs.iter_mut().enumerate().skip(1) {
        let [left, right] = [node - 1, node].map(|node| single_node(instance, node));
        *signs += LEAST_SIGNS * usize::from(left != right);
    }
    let sizes = |signs: &[usize]| {
        Vec::from_iter(signs.chunk_by(|_, &next| next < LEAST_SIGNS).map(<[_]>::len))
    };
    Some(Cuts { rows: sizes(&row_signs), nodes: sizes(&node_signs) })
        .filter(|cuts| cuts.rows.len().max(cuts.nodes.len()) <= MOST_PARTS)
}

fn with_nodes_reversed(instance: &Instance) -> Instance {
    let (mut builder, last) =
        (ratiolab_core::InstanceBuilder::new(), instance.node_count() as u32 - 1);
    for arrival in instance.arrivals() {
        let (nodes, p) = instance.row(arrival);
        nodes
            .iter()
            .zip(p)
            .rev()
            .for_each(|(node, &p)| builder.add(NodeId(last - node.0), &instance.typed(p)));
        builder.end_arrival();
    }
    let turned = builder.build(instance.s(), instance.capacities().iter().rev().copied().collect());
    turned
        .and_then(|turned| turned.with_weights(instance.weights().iter().rev().cloned().collect()))
        .expect("it has the same parts")
}

/// How far a design's probabilities are from an instance's, in all.
fn misfit(instance: &Instance, design: &Blueprint) -> f64 {
    let Ok(made) = design.instance(design.size) else { return f64::INFINITY };
    let p = |of: &Instance, arrival, node| {
        of.edge(arrival, node).map_or(0.0, |edge| of.probabilities()[edge])
    };
    let missed = |arrival| {
        let own =
            instance.entries(arrival).map(|(node, own)| (own - p(&made, arrival, node)).abs());
        let extra =
            made.entries(arrival).filter(|&(node, _)| instance.edge(arrival, node).is_none());
        own.chain(extra.map(|(_, p)| p)).sum::<f64>()
    };
    instance.arrivals().map(missed).sum()
}

/// The least-squares line through the logarithms of some probabilities, by their rows.
#[derive(Clone, Copy, Default)]
struct Line {
    count: f64,
    /// The sums of the row, of its square, of the logarithm, and of their product.
    sums: [f64; 4],
    /// The least probability and the greatest.
    ends: Option<[f64; 2]>,
}

impl Line {
    fn add(&mut self, row: usize, p: f64, logarithm: f64) {
        let row = row as f64;
        self.count += 1.0;
        self.sums
            .iter_mut()
            .zip([row, row * row, logarithm, row * logarithm])
            .for_each(|(sum, term)| *sum += term);
        self.ends = Some(self.ends.map_or([p; 2], |[least, most]| [least.min(p), most.max(p)]));
    }

    /// The probability in the first row, and in the last if that differs.
    fn ramp(
        &self,
        rows: usize,
        instance: &Instance,
    ) -> Option<(ratiolab_core::Probability, Option<f64>)> {
        let [least, most] = self.ends?;
        if least == most {
            return Some((instance.typed(most), None));
        }
        let [row, square, logarithm, product] = self.sums.map(|sum| sum / self.count);
        let slope = if square - row * row > 1e-9 {
            (product - row * logarithm) / (square - row * row)
        } else {
            0.0
        };
        let at = |place: f64| {
            short_probability(
                libm::exp(logarithm + slope * (place - row))
                    .clamp(least.max(1e-14), most.max(1e-14)),
            )
        };
        Some((at(0.0), Some(at((rows - 1) as f64).float())))
    }
}

/// The design with these phases and groups whose blocks are nearest to an instance's.
pub(super) fn fit(instance: &Instance, cuts: &Cuts) -> Blueprint {
    let owners = Cuts::owners(&cuts.nodes);
    let firsts = Vec::from_iter(
        (0..cuts.nodes.len()).map(|group| cuts.nodes[..group].iter().sum::<usize>()),
    );
    let (mut arrivals, mut phases) = (instance.arrivals(), Vec::new());
    for &rows in &cuts.rows {
        // For each group: the edges before the own nodes, at them, after them, and all but theirs.
        let (mut lines, mut last) = (vec![[Line::default(); 4]; cuts.nodes.len()], (0.0, 0.0));
        for (row, arrival) in (0..rows).zip(&mut arrivals) {
            for (node, p) in instance.entries(arrival) {
                let group = owners[node.index()];
                let own = firsts[group] + cuts.nodes[group] - 1 - row * cuts.nodes[group] / rows;
                last = if p == last.0 { last } else { (p, libm::log(p)) };
                let side = (node.index().cmp(&own) as isize + 1) as usize;
                lines[group][side].add(row, p, last.1);
                lines[group][3..][..usize::from(side != 1)]
                    .iter_mut()
                    .for_each(|line| line.add(row, p, last.1));
            }
        }
        let block = |(group, [before, own, after, others]): (usize, [Line; 4])| {
            let half = (rows * (cuts.nodes[group] - 1)) as f64 / 4.0;
            let (pattern, rest) = match (before.count > half, after.count > half) {
                (_, true) => (Pattern::All, others),
                (true, false) => (Pattern::Triangle, before),
                _ => (Pattern::Diagonal, Some(own).filter(|own| 2.0 * own.count > rows as f64)?),
            };
            let (p, last_p) = rest.ramp(rows, instance)?;
            let (own_p, last_own_p) = own.ramp(rows, instance).unzip();
            let is_apart = |own: &ratiolab_core::Probability| {
                pattern == Pattern::Triangle || libm::log(own.float() / p.float()).abs() > 0.1
            };
            let own_p = own_p.filter(is_apart);
            Some(Block {
                ramp: last_p.map(Ramp::Geometric),
                own_p,
                last_own_p: last_own_p.flatten(),
                ..Block::new(group, pattern, p)
            })
        };
        phases.push(Phase::new(
            Extent::Count(rows),
            lines.into_iter().enumerate().filter_map(block).collect(),
        ));
    }
    let group = |(&nodes, &first)| Group {
        extent: Extent::Count(nodes),
        ..single_node(instance, first + nodes / 2)
    };
    design(instance.s(), cuts.nodes.iter().zip(&firsts).map(group).collect(), phases)
}
