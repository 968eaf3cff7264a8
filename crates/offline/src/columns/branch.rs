//! A part of the search: what each node must have, and what it may not.

use crate::graph::Graph;
use crate::twins::Twins;

/// Kinds of arrival, ascending, with one entry for each copy.
pub(super) type Set = Vec<u32>;

pub(super) fn count(set: &[u32], kind: u32) -> u32 {
    set.iter().filter(|&&other| other == kind).count() as u32
}

/// Identical nodes that are under the same rules.
#[derive(Clone)]
pub(super) struct Group {
    pub class: usize,
    pub members: u32,
    /// What each of them has for sure.
    pub forced: Set,
    /// For some kinds, the most copies that each may have in all.
    limits: Vec<(u32, u32)>,
    /// Whether they may have nothing more.
    pub is_closed: bool,
}

#[derive(Clone)]
pub(super) struct Branch {
    pub groups: Vec<Group>,
    /// Per kind, the slots that the forced sets leave.
    pub supply: Vec<u32>,
}

impl Branch {
    /// The whole problem.
    pub fn root(graph: &Graph, twins: &Twins) -> Self {
        let group = |class: usize| Group {
            class,
            members: twins.classes[class].nodes.len() as u32,
            forced: Set::new(),
            limits: Vec::new(),
            is_closed: false,
        };
        Self {
            groups: (0..twins.classes.len()).map(group).collect(),
            supply: (0..twins.kinds.len()).map(|kind| twins.slots(graph, kind)).collect(),
        }
    }

    /// How many more copies of a kind a member of an open group may take.
    #[inline]
    pub fn allowance(&self, twins: &Twins, group: &Group, kind: u32) -> u32 {
        let limits = group.limits.iter().filter(|limit| limit.0 == kind).map(|limit| limit.1);
        let most = limits.fold(twins.copies(kind), u32::min);
        most.saturating_sub(count(&group.forced, kind)).min(self.supply[kind as usize])
    }

    /// What a set has beyond a group's forced one, by kind, if the group may take it.
    pub fn extra(&self, twins: &Twins, group: &Group, set: &[u32]) -> Option<Vec<(u32, u32)>> {
        let has_forced =
            group.forced.iter().all(|&kind| count(set, kind) >= count(&group.forced, kind));
        let beyond = |same: &[u32]| {
            (same[0], (same.len() as u32).saturating_sub(count(&group.forced, same[0])))
        };
        let extra: Vec<_> =
            set.chunk_by(|a, b| a == b).map(beyond).filter(|more| more.1 > 0).collect();
        let is_allowed =
            extra.iter().all(|&(kind, more)| more <= self.allowance(twins, group, kind));
        (has_forced && is_allowed).then_some(extra)
    }

    /// Takes one member out of a group, and forces more on it. Returns its own new group.
    pub fn force(&mut self, group: usize, extra: &[(u32, u32)]) -> &mut Group {
        self.groups[group].members -= 1;
        let mut single = Group { members: 1, ..self.groups[group].clone() };
        for &(kind, more) in extra {
            self.supply[kind as usize] -= more;
            single.forced.extend(std::iter::repeat_n(kind, more as usize));
        }
        single.forced.sort_unstable();
        self.groups.push_mut(single)
    }

    /// Two branches that hold all of this one between them. Either some member of the group has at
    /// least `more` further copies of the kind, and since they are alike it is the first, or none has.
    pub fn split(&self, group: usize, kind: u32, more: u32) -> [Self; 2] {
        let (mut with, mut without) = (self.clone(), self.clone());
        with.force(group, &[(kind, more)]);
        let limit = count(&self.groups[group].forced, kind) + more - 1;
        without.groups[group].limits.push((kind, limit));
        [with, without]
    }

    /// The edges of the forced sets. Dealing out a kind's arrivals in turn gives no node one of them
    /// twice, and none of them more than its slots.
    pub fn chosen(&self, graph: &Graph, twins: &Twins) -> Vec<bool> {
        let mut chosen = vec![false; graph.edges()];
        let (mut dealt, mut placed) = (vec![0; twins.kinds.len()], vec![0; twins.classes.len()]);
        let members =
            self.groups.iter().flat_map(|group| std::iter::repeat_n(group, group.members as usize));
        for group in members {
            let column =
                graph.column(twins.classes[group.class].nodes[placed[group.class]] as usize);
            placed[group.class] += 1;
            for kind in group.forced.iter().map(|&kind| kind as usize) {
                let arrival = twins.kinds[kind][dealt[kind] % twins.kinds[kind].len()];
                dealt[kind] += 1;
                let place =
                    column.partition_point(|&edge| graph.arrival_of[edge as usize] < arrival);
                chosen[column[place] as usize] = true;
            }
        }
        chosen
    }
}
