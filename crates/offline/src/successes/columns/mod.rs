//! Branch and price on the configuration LP, with identical arrivals and identical nodes merged.
//!
//! It is for dense markets, where subgradient steps find good prices slowly. The bounds are those of
//! `relaxation.rs`, so the LP solver can loosen a result but not falsify it.

mod branch;
mod cholesky;
mod generation;
mod master;
mod pricing;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::effort::Effort;
use crate::general::greedy::{self, Ranked};
use crate::market::graph::Graph;
use crate::market::twins::Twins;
use crate::successes::branch::Incumbent;
use branch::{Branch, Set};
use generation::{Generator, Relaxed, SOLVED};
use pricing::Pricer;

/// The LP has a dense matrix with a row for each arrival group.
const MAX_ARRIVAL_GROUPS: usize = 1500;
/// Sets are valued in full, which takes time in proportion to the capacity.
const MAX_CAPACITY: usize = 64;
/// The subgroups in all the branches that wait. It bounds the memory.
const MAX_WAITING: usize = 4_000_000;
/// A column counts as used a whole number of times if it is this close.
const WHOLE: f64 = 0.02;
/// The share of the work that goes to looking for assignments.
const DIVING_SHARE: f64 = 0.4;

/// A branch that is still to be solved.
struct Waiting {
    branch: Branch,
    prices: Vec<f64>,
}

pub(crate) struct Tree<'a> {
    generator: Generator<'a>,
    /// The bounds of the waiting branches, with their places.
    queue: BinaryHeap<Ranked<f64>>,
    waiting: Vec<Option<Waiting>>,
    /// The highest bound of a branch that was set aside without a proof.
    set_aside: f64,
    diving_work: u64,
    all_work: u64,
}

/// What the LP of the whole problem says.
pub(crate) struct Root {
    /// Per arrival.
    pub prices: Vec<f64>,
    /// Per edge, how much of it the LP uses.
    pub usage: Vec<f32>,
    /// Whether better prices would be of little use.
    pub is_solved: bool,
}

/// Whether the LP is likely to be solved within a effort.
pub(crate) fn is_affordable(graph: &Graph, twins: &Twins, effort: &Effort) -> bool {
    let arrival_groups = twins.arrival_groups.len();
    arrival_groups <= MAX_ARRIVAL_GROUPS
        && (0..graph.nodes()).all(|node| graph.capacity(node) <= MAX_CAPACITY)
        && 3 * (arrival_groups as u64).pow(3) + 300 * graph.edges() as u64 <= effort.affordable()
}

impl<'a> Tree<'a> {
    /// Solves the LP of the whole problem, from a guess at each arrival's price.
    pub fn plant(
        graph: &'a Graph,
        twins: &'a Twins,
        guess: &[f64],
        incumbent: &mut Incumbent,
        effort: &mut Effort,
    ) -> (Self, Root) {
        let mut generator = Generator::new(Pricer { graph, twins });
        for node in 0..graph.nodes() {
            let chosen = graph.column(node).iter().filter(|&&edge| incumbent.chosen[edge as usize]);
            let mut set: Set = chosen
                .map(|&edge| twins.group_of_arrival[graph.arrival_of[edge as usize] as usize])
                .collect();
            set.sort_unstable();
            generator.remember(twins.group_of_node[node] as usize, set);
        }
        let mean = |arrivals: &Vec<u32>| {
            arrivals.iter().map(|&arrival| guess[arrival as usize]).sum::<f64>()
                / arrivals.len() as f64
        };
        let (branch, guess) =
            (Branch::root(graph, twins), twins.arrival_groups.iter().map(mean).collect::<Vec<_>>());
        let mut relaxed = generator.solve(&branch, &guess, incumbent.cutoff(), effort);
        let mut tree = Self {
            generator,
            queue: BinaryHeap::new(),
            waiting: Vec::new(),
            set_aside: 0.0,
            diving_work: 0,
            all_work: 0,
        };
        // A better assignment makes a sharper LP worth having, which may lead to a better one again.
        for _ in 0..3 {
            let before = incumbent.value;
            tree.dive(&branch, &relaxed, incumbent, effort);
            if incumbent.value == before || effort.is_out() {
                break;
            }
            relaxed = tree.generator.solve(&branch, &relaxed.prices, incumbent.cutoff(), effort);
        }
        let root = Root {
            prices: twins
                .group_of_arrival
                .iter()
                .map(|&arrival_group| relaxed.prices[arrival_group as usize])
                .collect(),
            usage: usage(graph, twins, &relaxed),
            is_solved: relaxed.bound - relaxed.value <= 0.1 * (relaxed.bound - incumbent.value),
        };
        tree.wait(relaxed.bound, branch, relaxed.prices);
        (tree, root)
    }

    /// A bound on every assignment that is better than the incumbent.
    pub fn bound(&self) -> f64 {
        self.queue.peek().map_or(0.0, |highest| highest.0).max(self.set_aside)
    }

    /// Whether every branch has been dropped or set aside.
    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty()
    }

    fn wait(&mut self, bound: f64, branch: Branch, prices: Vec<f64>) {
        self.queue.push(Ranked(bound, Reverse(self.waiting.len() as u32)));
        self.waiting.push(Some(Waiting { branch, prices }));
    }

    /// Solves and splits the branch of highest bound, again and again.
    pub fn grow(&mut self, incumbent: &mut Incumbent, effort: &mut Effort) {
        let size = self.generator.pricer.twins.node_groups.len()
            + self.generator.pricer.twins.arrival_groups.len();
        while !effort.is_out()
            && self.queue.len() * size < MAX_WAITING
            && let Some(Ranked(bound, Reverse(place))) = self.queue.pop()
        {
            let Waiting { branch, prices } = self.waiting[place as usize].take().expect("it waits");
            if self.drops(bound, incumbent) {
                continue;
            }
            let before = effort.spent;
            let relaxed = self.generator.solve(&branch, &prices, incumbent.cutoff(), effort);
            let bound = bound.min(relaxed.bound);
            if effort.is_out() {
                self.wait(bound, branch, relaxed.prices);
                break;
            }
            let choice = choose_split(&relaxed);
            let is_due = (self.diving_work as f64) <= DIVING_SHARE * self.all_work as f64;
            if bound > incumbent.cutoff() && (is_due || choice.is_none()) {
                self.dive(&branch, &relaxed, incumbent, effort);
            }
            self.all_work += effort.spent - before;
            match choice {
                _ if self.drops(bound, incumbent) => {}
                Some((subgroup, arrival_group, more)) => {
                    for part in branch.split(subgroup, arrival_group, more) {
                        self.wait(bound, part, relaxed.prices.clone());
                    }
                }
                None => self.set_aside = self.set_aside.max(bound),
            }
        }
    }

    /// Whether a branch is done with. One that floats cannot tell from the incumbent is set aside.
    fn drops(&mut self, bound: f64, incumbent: &Incumbent) -> bool {
        let is_close = bound <= incumbent.value * (1.0 + 3.0 * SOLVED);
        if is_close && bound > incumbent.cutoff() {
            self.set_aside = self.set_aside.max(bound);
        }
        is_close
    }

    /// Looks for an assignment: fixes the columns that the LP is surest of, solves the rest again, and
    /// so on until nothing is left.
    fn dive(
        &mut self,
        branch: &Branch,
        relaxed: &Relaxed,
        incumbent: &mut Incumbent,
        effort: &mut Effort,
    ) {
        let (Pricer { graph, twins }, before) = (self.generator.pricer, effort.spent);
        let (mut branch, mut latest) = (branch.clone(), None);
        while let relaxed = latest.as_ref().unwrap_or(relaxed)
            && relaxed.bound > incumbent.cutoff()
            && fix_surest(twins, &mut branch, relaxed)
            && !effort.is_out()
        {
            latest =
                Some(self.generator.solve(&branch, &relaxed.prices, incumbent.cutoff(), effort));
        }
        let mut chosen = branch.chosen(graph, twins);
        greedy::complete(graph, &mut chosen);
        incumbent.consider(graph, &chosen, effort);
        self.diving_work += effort.spent - before;
    }
}

/// Gives members the columns that are used a whole number of times, or else the surest few. Returns
/// whether there was any.
fn fix_surest(twins: &Twins, branch: &mut Branch, relaxed: &Relaxed) -> bool {
    let of_group = |(subgroup, columns): (usize, &'_ Vec<_>)| {
        (0..columns.len()).map(move |place| (subgroup, place))
    };
    let amount = |&(subgroup, place): &(usize, usize)| relaxed.columns[subgroup][place].amount;
    let mut used: Vec<_> = relaxed
        .columns
        .iter()
        .enumerate()
        .flat_map(of_group)
        .filter(|column| amount(column) > WHOLE)
        .collect();
    used.sort_by(|a, b| amount(b).total_cmp(&amount(a)));
    let whole = used.partition_point(|column| amount(column) >= 1.0 - WHOLE);
    // One at a time would take as many LPs as there are nodes.
    let surest = if whole > 0 { whole } else { used.len().div_ceil(25) };
    let mut has_fixed = false;
    for column @ &(subgroup, place) in &used[..surest] {
        let extra = &relaxed.columns[subgroup][place].extra;
        for _ in 0..(amount(column) + WHOLE).max(1.0) as u32 {
            let owner = &branch.subgroups[subgroup];
            if owner.members > 0
                && extra.iter().all(|&(arrival_group, more)| {
                    more <= branch.allowance(twins, owner, arrival_group)
                })
            {
                branch.force(subgroup, extra).is_closed = true;
                has_fixed = true;
            }
        }
    }
    has_fixed
}

/// A subgroup, an arrival group and a number of its copies, such that the LP gives at least that
/// many to a fraction of the members. The dearer the arrival group, the more a split on it moves
/// the bound.
fn choose_split(relaxed: &Relaxed) -> Option<(usize, u32, u32)> {
    let mut takers = BTreeMap::<(usize, u32, u32), f64>::new();
    for (subgroup, columns) in relaxed.columns.iter().enumerate() {
        for column in columns.iter().filter(|column| column.amount > 1e-6) {
            for &(arrival_group, more) in &column.extra {
                (1..=more).for_each(|least| {
                    *takers.entry((subgroup, arrival_group, least)).or_default() += column.amount
                });
            }
        }
    }
    let doubt = |amount: f64| (amount - amount.round()).abs();
    let fractional = takers.into_iter().filter(|&(_, amount)| doubt(amount) > 1e-3);
    let scored =
        fractional.map(|(split, amount)| (split, doubt(amount) * relaxed.prices[split.1 as usize]));
    scored.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(split, _)| split)
}

/// The root's solution, spread evenly over identical arrivals and nodes.
fn usage(graph: &Graph, twins: &Twins, relaxed: &Relaxed) -> Vec<f32> {
    let of_class =
        |(node_group, columns): (&crate::market::twins::NodeGroup, &Vec<generation::Column>)| {
            let mut shares = vec![0.0; node_group.offers.len()];
            for column in columns {
                for &(arrival_group, more) in &column.extra {
                    let pairs =
                        f64::from(twins.copies(arrival_group)) * node_group.nodes.len() as f64;
                    shares[node_group.place(arrival_group)] +=
                        (column.amount * f64::from(more) / pairs) as f32;
                }
            }
            shares
        };
    let shares: Vec<_> = twins.node_groups.iter().zip(&relaxed.columns).map(of_class).collect();
    let of_edge = |edge| {
        let (node_group, place) = twins.offer_of(graph, edge);
        shares[node_group][place]
    };
    (0..graph.edges()).map(of_edge).collect()
}
