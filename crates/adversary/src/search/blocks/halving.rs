//! Cutting every part of a design in two. The instance stays the same, and gets four times the numbers.

use ratiolab_instances::blueprint::{Block, Blueprint, Extent, Group, Pattern, Phase, Ramp};

use super::design::{count, design, parts};

/// The sizes of the halves of a part, the smaller first, or its own size if it is left whole. That is
/// if it is small beside the others.
fn halves(extent: Extent, total: usize, parts: usize) -> Vec<usize> {
    match count(extent) {
        size if size >= 2 && 2 * size * parts >= total => vec![size / 2, size - size / 2],
        size => vec![size],
    }
}

/// A block on some of its phase's rows.
fn on_rows(block: &Block, first: usize, last: usize, rows: usize) -> Block {
    let [p, end] = [first, last].map(|row| block.p_at(row, rows));
    let ramp = match block.ramp {
        Some(Ramp::To(_)) => Some(Ramp::To(end.float())),
        ramp => ramp.filter(|_| end.float() > 0.0).map(|_| Ramp::Geometric(end.float())),
    };
    let last_own_p = block.last_own_p.and(block.own_p_at(last, rows)).map(|p| p.float());
    Block { p, ramp, own_p: block.own_p_at(first, rows), last_own_p, ..block.clone() }
}

/// A block on the half of its group that holds none of these rows' own nodes.
fn beside_own_nodes(block: Block, is_before_them: bool) -> Option<Block> {
    let is_reached =
        block.pattern == Pattern::All || (block.pattern == Pattern::Triangle && is_before_them);
    is_reached.then_some(Block { pattern: Pattern::All, own_p: None, last_own_p: None, ..block })
}

pub(super) fn halved(whole: &Blueprint) -> Blueprint {
    let (mut groups, mut places, mut phases) = (Vec::new(), Vec::new(), Vec::new());
    for group in &whole.groups {
        // The early rows own the last nodes, so those are the smaller half too.
        let sizes = halves(group.extent, whole.size.nodes, parts(whole)).into_iter().rev();
        let first = groups.len();
        groups.extend(sizes.map(|size| Group { extent: Extent::Count(size), ..group.clone() }));
        places.push(first..groups.len());
    }
    for phase in &whole.phases {
        let (rows, mut first) = (count(phase.extent), 0);
        let sizes = halves(phase.extent, whole.size.arrivals, parts(whole));
        for (half, &size) in sizes.iter().enumerate() {
            let mut blocks = Vec::new();
            for block in &phase.blocks {
                let (part, places) =
                    (on_rows(block, first, first + size - 1, rows), &places[block.group]);
                let own = if half == 0 { places.end - 1 } else { places.start };
                let on_half = |group| Block { group, ..part.clone() };
                blocks.extend(places.clone().filter_map(|group| match group == own {
                    true => Some(on_half(group)),
                    false => beside_own_nodes(on_half(group), group < own),
                }));
            }
            phases.push(Phase::new(Extent::Count(size), blocks));
            first += size;
        }
    }
    Blueprint { is_mirrored: true, ..design(whole.s, groups, phases) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::blocks::design::at_size;

    #[test]
    fn halving_keeps_the_instance_up_to_its_sixth_digit() {
        let text = r#"nodes = 24
            groups = [{ name = "a" }, { name = "b" }]
            [[phase]]
            meets = [
              { group = "a", pattern = "all", p = 0.9, last-p = 0.1, ramp = "geometric", own-p = 0.2 },
              { group = "b", pattern = "triangle", p = 0.5, last-p = 0.3, own-p = 1, last-own-p = 0.7 },
            ]
            [[phase]]
            meets = [{ group = "a", pattern = "diagonal", p = 0.8, decay = 0.9 }]"#;
        let blueprint = Blueprint::from_text(text).unwrap();
        let whole = at_size(&blueprint, blueprint.size).unwrap();
        let quarters = halved(&halved(&whole));
        assert_eq!(parts(&quarters), 8);
        let [before, after] = [whole, quarters].map(|design| design.instance(design.size).unwrap());
        assert_eq!(before.edge_nodes(), after.edge_nodes());
        let mut pairs = before.probabilities().iter().zip(after.probabilities());
        assert!(pairs.all(|(a, b)| (a - b).abs() < 5e-6));
    }
}
