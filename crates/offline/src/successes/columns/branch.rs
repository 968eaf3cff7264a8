//! A part of the search: what each node must have, and what it may not.

use crate::market::graph::Graph;
use crate::market::twins::Twins;

/// Kinds of arrival, ascending, with one entry for each copy.
pub(super) type Set = Vec<u32>;

pub(super) fn count(set: &[u32], arrival_group: u32) -> u32 {
    set.iter().filter(|&&other| other == arrival_group).count() as u32
}

/// Identical nodes that are under the same rules.
#[derive(Clone)]
pub(super) struct Subgroup {
    pub node_group: usize,
    pub members: u32,
    /// What each of them has for sure.
    pub forced: Set,
    /// For some arrival groups, the most copies that each may have in all.
    limits: Vec<(u32, u32)>,
    /// Whether they may have nothing more.
    pub is_closed: bool,
}

#[derive(Clone)]
pub(super) struct Branch {
    pub subgroups: Vec<Subgroup>,
    /// Per arrival group, the slots that the forced sets leave.
    pub supply: Vec<u32>,
}

impl Branch {
    /// The whole problem.
    pub fn root(graph: &Graph, twins: &Twins) -> Self {
        let subgroup = |node_group: usize| Subgroup {
            node_group,
            members: twins.node_groups[node_group].nodes.len() as u32,
            forced: Set::new(),
            limits: Vec::new(),
            is_closed: false,
        };
        Self {
            subgroups: (0..twins.node_groups.len()).map(subgroup).collect(),
            supply: (0..twins.arrival_groups.len())
                .map(|arrival_group| twins.slots(graph, arrival_group))
                .collect(),
        }
    }

    /// How many more copies of an arrival group a member of an open subgroup may take.
    #[inline]
    pub fn allowance(&self, twins: &Twins, subgroup: &Subgroup, arrival_group: u32) -> u32 {
        let limits =
            subgroup.limits.iter().filter(|limit| limit.0 == arrival_group).map(|limit| limit.1);
        let most = limits.fold(twins.copies(arrival_group), u32::min);
        most.saturating_sub(count(&subgroup.forced, arrival_group))
            .min(self.supply[arrival_group as usize])
    }

    /// What a set has beyond a subgroup's forced one, by arrival group, if the subgroup may take
    /// it.
    pub fn extra(
        &self,
        twins: &Twins,
        subgroup: &Subgroup,
        set: &[u32],
    ) -> Option<Vec<(u32, u32)>> {
        let has_forced = subgroup.forced.iter().all(|&arrival_group| {
            count(set, arrival_group) >= count(&subgroup.forced, arrival_group)
        });
        let beyond = |same: &[u32]| {
            (same[0], (same.len() as u32).saturating_sub(count(&subgroup.forced, same[0])))
        };
        let extra: Vec<_> =
            set.chunk_by(|a, b| a == b).map(beyond).filter(|more| more.1 > 0).collect();
        let is_allowed = extra
            .iter()
            .all(|&(arrival_group, more)| more <= self.allowance(twins, subgroup, arrival_group));
        (has_forced && is_allowed).then_some(extra)
    }

    /// Takes one member out of a subgroup, and forces more on it. Returns its own new subgroup.
    pub fn force(&mut self, subgroup: usize, extra: &[(u32, u32)]) -> &mut Subgroup {
        self.subgroups[subgroup].members -= 1;
        let mut single = Subgroup { members: 1, ..self.subgroups[subgroup].clone() };
        for &(arrival_group, more) in extra {
            self.supply[arrival_group as usize] -= more;
            single.forced.extend(std::iter::repeat_n(arrival_group, more as usize));
        }
        single.forced.sort_unstable();
        self.subgroups.push_mut(single)
    }

    /// Two branches that hold all of this one between them. Either some member of the subgroup has
    /// at least `more` further copies of the arrival group, and since they are alike it is the
    /// first, or none has.
    pub fn split(&self, subgroup: usize, arrival_group: u32, more: u32) -> [Self; 2] {
        let (mut with, mut without) = (self.clone(), self.clone());
        with.force(subgroup, &[(arrival_group, more)]);
        let limit = count(&self.subgroups[subgroup].forced, arrival_group) + more - 1;
        without.subgroups[subgroup].limits.push((arrival_group, limit));
        [with, without]
    }

    /// The edges of the forced sets. Dealing out an arrival group's arrivals in turn gives no node
    /// one of them twice, and none of them more than its slots.
    pub fn chosen(&self, graph: &Graph, twins: &Twins) -> Vec<bool> {
        let mut chosen = vec![false; graph.edges()];
        let (mut dealt, mut placed) =
            (vec![0; twins.arrival_groups.len()], vec![0; twins.node_groups.len()]);
        let members = self
            .subgroups
            .iter()
            .flat_map(|subgroup| std::iter::repeat_n(subgroup, subgroup.members as usize));
        for subgroup in members {
            let column = graph.column(
                twins.node_groups[subgroup.node_group].nodes[placed[subgroup.node_group]] as usize,
            );
            placed[subgroup.node_group] += 1;
            for arrival_group in subgroup.forced.iter().map(|&arrival_group| arrival_group as usize)
            {
                let arrival = twins.arrival_groups[arrival_group]
                    [dealt[arrival_group] % twins.arrival_groups[arrival_group].len()];
                dealt[arrival_group] += 1;
                let place =
                    column.partition_point(|&edge| graph.arrival_of[edge as usize] < arrival);
                chosen[column[place] as usize] = true;
            }
        }
        chosen
    }
}
