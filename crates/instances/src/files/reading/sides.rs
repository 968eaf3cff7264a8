//! Edge lists in which one label can stand in either column.

use ratiolab_core::{Labels, Names};
use rustc_hash::FxHashMap;

use crate::files::reading::account::{Account, Gravity};
use crate::files::reading::entries::Pairs;
use crate::text::error::{Fault, hint, quote};

/// The graph in which equal labels are one vertex. The first column's labels keep their numbers.
struct Vertices<'a> {
    labels: &'a Labels,
    /// For each label of the second column.
    of_second: Vec<u32>,
    /// A forest: each vertex's parent, and whether it is on the other side than that.
    parents: Vec<(u32, bool)>,
}

impl<'a> Vertices<'a> {
    fn new(labels: &'a Labels) -> Self {
        let firsts = labels.arrivals.len() as u32;
        let places: FxHashMap<&str, usize> = labels.nodes.iter().zip(0..).collect();
        let mut of_second: Vec<_> = (firsts..firsts + labels.nodes.len() as u32).collect();
        for (label, vertex) in labels.arrivals.iter().zip(0..) {
            places.get(label).into_iter().for_each(|&place| of_second[place] = vertex);
        }
        let parents = (0..firsts + of_second.len() as u32).map(|vertex| (vertex, false)).collect();
        Self { labels, of_second, parents }
    }

    fn name(&self, vertex: u32) -> &'a str {
        let Labels { arrivals, nodes } = self.labels;
        arrivals
            .get(vertex as usize)
            .or_else(|| nodes.get(vertex as usize - arrivals.len()))
            .unwrap_or_default()
    }

    fn ends(&self, pairs: &Pairs, entry: usize) -> [u32; 2] {
        [pairs.arrivals[entry], self.of_second[pairs.nodes[entry] as usize]]
    }

    /// The root of a vertex's part, which is its least vertex, and whether that is on the other side.
    fn root(&mut self, mut vertex: u32) -> (u32, bool) {
        let mut is_opposite = false;
        while let (parent, flips) = self.parents[vertex as usize]
            && parent != vertex
        {
            let (grandparent, flips_again) = self.parents[parent as usize];
            self.parents[vertex as usize] = (grandparent, flips ^ flips_again);
            (vertex, is_opposite) = (grandparent, is_opposite ^ flips ^ flips_again);
        }
        (vertex, is_opposite)
    }

    /// Puts the ends of each edge on opposite sides. The error is the first entry for which it cannot.
    fn colour(&mut self, pairs: &Pairs) -> Result<(), usize> {
        for entry in 0..pairs.arrivals.len() {
            let [(a, side_a), (b, side_b)] = self.ends(pairs, entry).map(|end| self.root(end));
            if a != b {
                self.parents[a.max(b) as usize] = (a.min(b), side_a == side_b);
            } else if side_a == side_b {
                return Err(entry);
            }
        }
        Ok(())
    }
}

/// The most entries that are searched for a sign that the columns are two sides.
const EXAMINED: usize = 100_000;

/// Notes labels that stand in both columns. Two sides that are each numbered from 1 have such labels
/// too, but taken as one graph they are hardly ever bipartite, so that is only a detail.
pub(crate) fn note_overlap(pairs: &Pairs, labels: &Labels, account: &mut Account) {
    let are_numbers = labels.nodes.iter().take(100).all(|label| label.parse::<u64>().is_ok());
    if are_numbers && pairs.arrivals.len() > EXAMINED && !starts_bipartite(pairs, labels) {
        return account.detail("an id in both columns is an arrival and, apart from that, a node");
    }
    let mut vertices = Vertices::new(labels);
    let mut shared =
        vertices.of_second.iter().filter(|&&vertex| (vertex as usize) < labels.arrivals.len());
    let Some(&example) = shared.next() else { return };
    let (count, example) = (shared.count() + 1, quote(vertices.name(example)));
    let text = format!(
        "{count} label(s), such as {example}, are on both sides, and each is read as an arrival and as a node"
    );
    match vertices.colour(pairs) {
        Ok(()) => account.doubt(
            Gravity::Possible,
            text + ", though they could be the vertices of an undirected graph",
            [hint("undirected", "yes")],
        ),
        Err(_) if are_numbers => account.detail(text),
        Err(_) => account.note(text),
    }
}

/// Whether the first edges are bipartite. That is quick to refute, where a large file is not.
fn starts_bipartite(pairs: &Pairs, labels: &Labels) -> bool {
    let start = Pairs {
        arrivals: pairs.arrivals[..EXAMINED].to_vec(),
        nodes: pairs.nodes[..EXAMINED].to_vec(),
    };
    // Labels are numbered as they first come, so these edges have only the first ones.
    let first = |names: &Names, used: &[u32]| {
        names.iter().take(used.iter().max().map_or(0, |&last| last as usize + 1)).collect()
    };
    let labels = Labels {
        arrivals: first(&labels.arrivals, &start.arrivals),
        nodes: first(&labels.nodes, &start.nodes),
    };
    Vertices::new(&labels).colour(&start).is_ok()
}

/// Turns each edge of an undirected graph to go from an arrival to a node, and returns their labels.
/// In each connected part, the side that comes first in the file arrives.
pub(crate) fn split(
    pairs: &mut Pairs,
    labels: &Labels,
    line: impl Fn(u32) -> u64,
    account: &mut Account,
) -> Result<Labels, Fault> {
    let mut vertices = Vertices::new(labels);
    if let Err(entry) = vertices.colour(pairs) {
        let [a, b] = vertices.ends(pairs, entry).map(|end| quote(vertices.name(end)));
        return Err(Fault::at(
            line(entry as u32),
            format!(
                "the edge from {a} to {b} closes a cycle of odd length, so the graph has no two sides; without --undirected, each line goes from an arrival to a node"
            ),
        ));
    }
    let (mut names, mut numbers) =
        ([Names::default(), Names::default()], vec![None; vertices.parents.len()]);
    let mut parts = 0;
    for entry in 0..pairs.arrivals.len() {
        for end in vertices.ends(pairs, entry) {
            let (root, is_node) = vertices.root(end);
            let names = &mut names[usize::from(is_node)];
            let number = *numbers[end as usize].get_or_insert_with(|| {
                parts += usize::from(root == end);
                names.push(vertices.name(end));
                names.len() as u32 - 1
            });
            (if is_node { &mut pairs.nodes } else { &mut pairs.arrivals })[entry] = number;
        }
    }
    let [arrivals, nodes] = names;
    let first = quote(arrivals.get(0).unwrap_or_default());
    match parts {
        0 | 1 => account.detail(format!("the side of {first} arrives; --transpose takes the other")),
        _ => account.note(format!("the graph has {parts} connected parts, and in each the side that comes first in the file arrives, as {first} does")),
    }
    Ok(Labels { arrivals, nodes })
}
