//! Better assignments, by rounding the relaxation and annealing with ejection chains.
//!
//! Whatever is found is an assignment, and so a lower bound on OPT.

use rand::RngExt;
use ratiolab_core::{LARGE_CAPACITY, Rng, open_after};

use crate::effort::Effort;
use crate::general::greedy;
use crate::market::graph::Graph;
use crate::successes::trials::{add_trial, start_masses};

/// The most arrivals that one chain moves.
const MAX_CHAIN: usize = 8;
/// The weight of an edge that the relaxation never chose, next to 1 for one that it always chose.
const UNSEEN_WEIGHT: f64 = 0.004;

/// Past this load times capacity, a node is taken to be as open without one arrival as with it.
/// That only steers the moves: what they lead to is valued afresh.
const MAX_RECOMPUTED: usize = 1_000_000;

/// The edges that the relaxation chose most of the time, completed greedily.
pub(crate) fn round(graph: &Graph, usage: &[f32]) -> Vec<bool> {
    let (mut chosen, mut row) = (vec![false; graph.edges()], Vec::new());
    for arrival in 0..graph.arrivals() {
        row.clear();
        row.extend(graph.row(arrival).filter(|&edge| usage[edge] > 0.5));
        row.sort_by(|&a, &b| usage[b].total_cmp(&usage[a]));
        row.iter().take(graph.slots(arrival)).for_each(|&edge| chosen[edge] = true);
    }
    greedy::complete(graph, &mut chosen);
    chosen
}

/// An assignment with every slot filled, and what is needed to price a move in O(1).
pub(crate) struct Placement<'a> {
    graph: &'a Graph<'a>,
    chosen: Vec<bool>,
    /// Per node, its chosen edges in ascending order, each with P[the node is not full without
    /// it], or NaN until that is needed.
    members: Vec<Vec<(u32, f64)>>,
    /// Per node, P[not full].
    open: Vec<f64>,
    masses: Vec<f64>,
    /// Each step of the chain being tried: the edge left and the edge taken.
    chain: Vec<(usize, usize)>,
    work: u64,
}

impl<'a> Placement<'a> {
    pub fn new(graph: &'a Graph, chosen: Vec<bool>) -> Self {
        let members = (0..graph.nodes())
            .map(|node| {
                graph
                    .column(node)
                    .iter()
                    .copied()
                    .filter(|&edge| chosen[edge as usize])
                    .map(|edge| (edge, f64::NAN))
                    .collect()
            })
            .collect();
        let open = vec![1.0; graph.nodes()];
        let mut placement = Self {
            graph,
            chosen,
            members,
            open,
            masses: Vec::new(),
            chain: Vec::new(),
            work: 10 * graph.edges() as u64,
        };
        (0..graph.nodes()).for_each(|node| placement.refresh(node));
        placement
    }

    pub fn into_chosen(self) -> Vec<bool> {
        self.chosen
    }

    fn node(&self, edge: usize) -> usize {
        self.graph.node_of(edge) as usize
    }

    fn compute_open(&mut self, node: usize, without: Option<usize>) -> f64 {
        let (members, capacity) = (&self.members[node], self.graph.capacity(node));
        if members.len() < capacity + usize::from(without.is_some()) {
            return 1.0;
        }
        if without.is_some() && members.len() * capacity > MAX_RECOMPUTED {
            return self.open[node];
        }
        self.work += (members.len() * (capacity + 2)) as u64;
        let others = members.iter().enumerate().filter(|(place, _)| Some(*place) != without);
        let trials = others.map(|(_, &(edge, _))| self.graph.p[edge as usize]);
        if capacity > LARGE_CAPACITY {
            let is_late = self.graph.last_call.fired();
            return if is_late { self.open[node] } else { open_after(capacity, trials) };
        }
        start_masses(&mut self.masses, capacity);
        trials.fold(1.0, |_, p| add_trial(&mut self.masses, p))
    }

    fn refresh(&mut self, node: usize) {
        self.open[node] = self.compute_open(node, None);
        self.members[node].iter_mut().for_each(|member| member.1 = f64::NAN);
    }

    #[inline]
    fn open_without(&mut self, edge: usize) -> f64 {
        let node = self.node(edge);
        let place = self.members[node].partition_point(|member| (member.0 as usize) < edge);
        if self.members[node][place].1.is_nan() {
            self.members[node][place].1 = self.compute_open(node, Some(place));
        }
        self.members[node][place].1
    }

    /// Per arrival, a price between what its edges add and what another edge would.
    pub fn prices(&self) -> Vec<f64> {
        let price = |arrival: usize| {
            let (mut kept, mut other) = (f64::INFINITY, 0.0f64);
            for edge in self.graph.row(arrival) {
                let gain = self.graph.stake(edge) * self.open[self.node(edge)];
                if self.chosen[edge] { kept = kept.min(gain) } else { other = other.max(gain) }
            }
            if other == 0.0 { 0.0 } else { other.max(kept) }
        };
        (0..self.graph.arrivals()).map(price).collect()
    }

    /// Tries `chains` random chains while cooling from `heat` to 0, or faster if the effort is
    /// short. `usage` and `prices`, from the relaxation, steer the chains.
    pub fn anneal(
        &mut self,
        usage: &[f32],
        prices: &[f64],
        chains: u64,
        heat: f64,
        rng: &mut Rng,
        effort: &mut Effort,
    ) {
        let share_left = effort.gauge();
        let mut temperature = heat;
        for step in 0..chains {
            if step % 256 == 0 || self.work > 1_000_000 {
                effort.spend(std::mem::take(&mut self.work));
                if effort.is_out() {
                    return;
                }
                let left = (1.0 - step as f64 / chains as f64).min(share_left(effort));
                temperature = heat * (left - 0.1).max(0.0);
            }
            let arrival = rng.random_range(0..self.graph.arrivals());
            let slot = rng.random_range(0..self.graph.slots(arrival));
            let start = self
                .graph
                .row(arrival)
                .filter(|&edge| self.chosen[edge])
                .nth(slot)
                .expect("every slot is filled");
            self.work += 20;
            // An edge that the relaxation agrees with is seldom worth moving.
            if rng.random::<f64>() < 1.1 - f64::from(usage[start]) {
                let (gain, steps) = self.grow_chain(start, usage, prices, rng);
                if gain > temperature * libm::log(rng.random::<f64>()) {
                    self.apply_chain(steps);
                }
            }
        }
        effort.spend(std::mem::take(&mut self.work));
    }

    /// Moves an arrival off the edge `start` to another node, which ejects one of its own, and so
    /// on. Returns the best gain of stopping along the way, and the number of steps to there.
    fn grow_chain(
        &mut self,
        start: usize,
        usage: &[f32],
        prices: &[f64],
        rng: &mut Rng,
    ) -> (f64, usize) {
        let graph = self.graph;
        let (origin, origin_open) = (self.node(start), self.open_without(start));
        let (mut leaving, mut balance) = (start, -graph.stake(start) * origin_open);
        let mut best = (f64::NEG_INFINITY, 0);
        self.chain.clear();
        while self.chain.len() < MAX_CHAIN {
            let row = graph.row(graph.arrival_of[leaving] as usize);
            self.work += 20 + 4 * row.len() as u64;
            // No node is entered twice, so each step's gain stands on its own.
            let allowed = |edge: &usize| {
                !self.chosen[*edge]
                    && self.chain.iter().all(|step| graph.node_of(step.1) != graph.node_of(*edge))
            };
            let closes = |edge: usize| graph.node_of(edge) as usize == origin;
            let weight = |edge: usize| {
                f64::from(usage[edge]) + if closes(edge) { 1.0 } else { UNSEEN_WEIGHT }
            };
            let mut left =
                rng.random::<f64>() * row.clone().filter(allowed).map(weight).sum::<f64>();
            let Some(entering) = row.filter(allowed).find(|&edge| {
                left -= weight(edge);
                left < 0.0
            }) else {
                break;
            };
            self.chain.push((leaving, entering));
            let (node, stake) = (self.node(entering), graph.stake(entering));
            let gain = balance + stake * if node == origin { origin_open } else { self.open[node] };
            best = if gain > best.0 { (gain, self.chain.len()) } else { best };
            let ejected = if node == origin {
                None
            } else {
                self.pick_ejected(node, stake, usage, prices, rng)
            };
            let Some(ejected) = ejected else { break };
            balance += (stake - graph.stake(ejected)) * self.open_without(ejected);
            leaving = ejected;
        }
        best
    }

    /// A member of `node` to make way for an arrival of this `stake`: of a few, the one whose
    /// price best makes up for its loss, favouring those that the relaxation doubts.
    fn pick_ejected(
        &mut self,
        node: usize,
        stake: f64,
        usage: &[f32],
        prices: &[f64],
        rng: &mut Rng,
    ) -> Option<usize> {
        let (count, mut best) = (self.members[node].len(), None);
        let first = rng.random_range(0..count.max(1));
        for place in (first..first + count.min(12)).map(|place| place % count) {
            let edge = self.members[node][place].0 as usize;
            let arrival = self.graph.arrival_of[edge];
            self.work += 8;
            if self.chain.iter().any(|step| self.graph.arrival_of[step.0] == arrival) {
                continue;
            }
            let price = prices[arrival as usize];
            let score = (stake - self.graph.stake(edge)) * self.open_without(edge)
                + price * (1.0 + 0.3 * rng.random::<f64>() * (1.05 - f64::from(usage[edge])));
            best = best.filter(|&(most, _)| most >= score).or(Some((score, edge)));
        }
        best.map(|(_, edge)| edge)
    }

    fn apply_chain(&mut self, steps: usize) {
        for step in 0..steps {
            let (left, taken) = self.chain[step];
            (self.chosen[left], self.chosen[taken]) = (false, true);
            let (from, to) = (self.node(left), self.node(taken));
            self.members[from].retain(|member| member.0 as usize != left);
            let place = self.members[to].partition_point(|member| (member.0 as usize) < taken);
            self.members[to].insert(place, (taken as u32, f64::NAN));
        }
        self.refresh(self.node(self.chain[0].0));
        (0..steps).for_each(|step| self.refresh(self.node(self.chain[step].1)));
    }
}
