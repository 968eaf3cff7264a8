//! The benchmark `adaptive`: the best policy that knows the instance and sees outcomes.
//!
//! Its state is the room that each node has left. Backward induction over the states that can arise
//! gives the value. Where they are too many, it lies between a fixed assignment and a relaxation.

use ratiolab_core::{Instance, NodeId, Number, Rational, Stop};
use rustc_hash::FxHashMap;

use super::{lp, stopping};
use crate::effort::Effort;
use crate::market::components;
use crate::market::graph::Graph;
use crate::market::twins::Twins;
use crate::{Optimum, scarcest_first};
use ratiolab_core::Successes;

/// The most rooms in all the states that are kept, each with this many more for its place in a map.
const MAX_MEMORY: usize = 100_000_000;
const OVERHEAD: usize = 16;
/// What an operation in rationals costs, in steps.
const RATIONAL_COST: u64 = 300;

/// The successes that each node can still use.
type State = Box<[u32]>;

/// The states of one arrival's turn, with the value from there on.
type Level<N> = FxHashMap<State, N>;

struct Induction<'a> {
    graph: &'a Graph<'a>,
    twins: Twins,
    /// Per node, its edges after the arrival in hand.
    later: Vec<u32>,
}

/// Looks at the clock every so many outcomes. One choice of s edges has 2^s of them.
struct Watch(Stop, u32);

impl Watch {
    fn new(effort: &Effort) -> Self {
        Self(effort.stop.clone(), 0)
    }

    fn has_fired(&mut self) -> bool {
        self.1 = self.1.wrapping_add(1);
        self.1 % 64 == 1 && self.0.fired()
    }
}

/// Calls `visit` with each list of `size` of the options, until it gives `None`.
fn each_choice(
    options: &[usize],
    size: usize,
    chosen: &mut Vec<usize>,
    visit: &mut dyn FnMut(&[usize]) -> Option<()>,
) -> Option<()> {
    if size == 0 {
        return visit(chosen);
    }
    for first in 0..=options.len() - size {
        chosen.push(options[first]);
        each_choice(&options[first + 1..], size - 1, chosen, visit)?;
        chosen.pop();
    }
    Some(())
}

impl Induction<'_> {
    fn node(&self, edge: usize) -> usize {
        self.graph.node_of(edge) as usize
    }

    /// The state after some edges succeed. Room beyond a node's later edges is of no use, and identical
    /// nodes can swap their rooms, so equal futures get one state.
    fn after(&self, state: &State, successes: impl Iterator<Item = usize>) -> State {
        let mut next = state.clone();
        successes.for_each(|edge| next[self.node(edge)] -= 1);
        next.iter_mut().zip(&self.later).for_each(|(room, &later)| *room = later.min(*room));
        for node_group in
            self.twins.node_groups.iter().filter(|node_group| node_group.nodes.len() > 1)
        {
            let mut rooms: Vec<_> =
                node_group.nodes.iter().map(|&node| next[node as usize]).collect();
            rooms.sort_unstable();
            node_group.nodes.iter().zip(rooms).for_each(|(&node, room)| next[node as usize] = room);
        }
        next
    }

    /// Calls `visit` with each choice of edges that a best policy may make. A success is worth as much
    /// as the room that it takes could be later, so using every slot never hurts.
    fn each_action(
        &self,
        arrival: usize,
        state: &State,
        visit: &mut dyn FnMut(&[usize]) -> Option<()>,
    ) -> Option<()> {
        let (slots, mut options) = (self.graph.slots(arrival), Vec::new());
        let likeness =
            |edge: usize| (self.twins.group_of_node[self.node(edge)], state[self.node(edge)]);
        for edge in self.graph.row(arrival).filter(|&edge| state[self.node(edge)] > 0) {
            let alike = options.iter().filter(|&&other| likeness(other) == likeness(edge)).count();
            options.extend((alike < slots).then_some(edge));
        }
        let size = Some(slots.min(options.len())).filter(|&size| size < 32)?;
        each_choice(&options, size, &mut Vec::new(), visit)
    }

    /// Every outcome of an action, as the set of its edges that succeed, with the state after it.
    fn outcomes<'b>(
        &'b self,
        state: &'b State,
        action: &'b [usize],
    ) -> impl Iterator<Item = (u32, State)> {
        // A sure edge cannot fail.
        let can_happen = move |set: &u32| {
            action
                .iter()
                .enumerate()
                .all(|(k, &edge)| set >> k & 1 == 1 || self.graph.p[edge] < 1.0)
        };
        (0..1u32 << action.len()).filter(can_happen).map(move |set| {
            let successes = action.iter().enumerate().filter(|(k, _)| set >> k & 1 == 1);
            (set, self.after(state, successes.map(|(_, &edge)| edge)))
        })
    }

    /// The states that each arrival can meet, and those after the last.
    fn levels<N: Number>(&mut self, effort: &mut Effort) -> Option<Vec<Level<N>>> {
        let (graph, mut watch) = (self.graph, Watch::new(effort));
        let start = (0..graph.nodes()).map(|node| graph.capacity(node) as u32).collect();
        let mut levels = vec![Level::from_iter([(start, N::ZERO)])];
        let mut room = MAX_MEMORY / (graph.nodes() + OVERHEAD);
        // The way back costs as much again, or in rationals far more.
        let cost = 2 * (30 + graph.nodes() as u64 / 2) + if N::EXACT { RATIONAL_COST } else { 0 };
        for arrival in 0..graph.arrivals() {
            graph.row(arrival).for_each(|edge| self.later[graph.node_of(edge) as usize] -= 1);
            let mut next = Level::default();
            for state in levels[arrival].keys() {
                self.each_action(arrival, state, &mut |action| {
                    effort.spend(cost << action.len());
                    (effort.left > 0).then_some(())?;
                    for (_, after) in self.outcomes(state, action) {
                        (next.len() < room && !watch.has_fired()).then_some(())?;
                        next.insert(after, N::ZERO);
                    }
                    Some(())
                })?;
            }
            room = room.checked_sub(next.len())?;
            levels.push(next);
        }
        Some(levels)
    }

    fn action_value<N: Number>(
        &self,
        state: &State,
        action: &[usize],
        next: &Level<N>,
        watch: &mut Watch,
    ) -> Option<N> {
        let (instance, p) = (self.graph.instance, self.graph.p);
        let mut total = N::ZERO;
        for &edge in action {
            total += &(N::probability(instance, p[edge])
                * &instance.weight(NodeId(self.graph.node_of(edge))).number());
        }
        for (set, after) in self.outcomes(state, action) {
            (!watch.has_fired()).then_some(())?;
            let chance = |(k, &edge): (usize, &usize)| match set >> k & 1 {
                1 => N::probability(instance, p[edge]),
                _ => N::failure(instance, p[edge]),
            };
            total += &action
                .iter()
                .enumerate()
                .map(chance)
                .fold(next[&after].clone(), |all, one| all * &one);
        }
        Some(total)
    }
}

/// The value, unless the states are too many for the effort.
pub(super) fn value<N: Number>(graph: &Graph, effort: &mut Effort) -> Option<N> {
    let later = (0..graph.nodes()).map(|node| graph.column(node).len() as u32).collect();
    let mut induction = Induction { graph, twins: Twins::new(graph), later };
    // The way forward counts the work of both, and leaves half of the time for the way back.
    let mut forward = Effort::new(effort.left, effort.stop.share(0.5));
    let levels = induction.levels::<N>(&mut forward);
    effort.spend(forward.spent);
    let mut levels = levels?;
    let (mut next, mut watch) = (levels.pop()?, Watch::new(effort));
    while let Some(mut level) = levels.pop() {
        let arrival = levels.len();
        for (state, best) in &mut level {
            induction.each_action(arrival, state, &mut |action| {
                let value = induction.action_value(state, action, &next, &mut watch)?;
                *best = if value > *best { value } else { best.clone() };
                Some(())
            })?;
        }
        graph.row(arrival).for_each(|edge| induction.later[graph.node_of(edge) as usize] += 1);
        next = level;
    }
    next.into_values().next()
}

fn sketch(instance: &Instance, optimum: Optimum) -> Optimum {
    Optimum {
        assignment: scarcest_first(instance, &instance.arrivals().collect::<Vec<_>>()).0,
        ..optimum
    }
}

pub(super) fn solve_exact(instance: Successes, effort: &mut Effort) -> Option<Optimum> {
    let instance = instance.instance();
    let mut total = Rational::ZERO;
    for component in components::split(instance) {
        total += value::<Rational>(&Graph::new(&component.instance(instance)), effort)?;
    }
    let optimum = Optimum::between(total.float(), total.float(), "dynamic-program");
    Some(sketch(instance, Optimum { exact: Some(total), ..optimum }))
}

pub(super) fn solve(instance: Successes, effort: &mut Effort) -> Optimum {
    let instance = instance.instance();
    let (mut lower, mut upper, mut method) = (0.0, 0.0, "dynamic-program");
    let mut edges_left = instance.edge_count();
    for component in components::split(instance) {
        let piece = component.instance(instance);
        let graph = Graph::new(&piece);
        let share = (component.edges as f64 / edges_left as f64).sqrt();
        edges_left -= component.edges;
        let [least, most] = effort.lend(u64::MAX, share, |effort| {
            if let Some(value) = effort.lend(u64::MAX, 0.6, |effort| value::<f64>(&graph, effort)) {
                return [value; 2];
            }
            method = "lagrangian";
            let fixed = effort.lend(u64::MAX, 0.4, |effort| {
                let work = effort.left;
                effort.spent += effort.affordable();
                crate::solve(&piece, work, &effort.stop).lower
            });
            let by_lp = effort.lend(u64::MAX, 0.3, |effort| lp::bracket(&graph, effort).upper);
            [fixed, by_lp.min(stopping::bound(&graph, effort)).max(fixed)]
        });
        (lower, upper) = (lower + least, upper + most);
    }
    sketch(instance, Optimum::between(lower, upper, method))
}
