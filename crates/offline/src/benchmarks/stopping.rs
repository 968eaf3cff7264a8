//! A bound on the best adaptive policy.
//!
//! Charge each try of arrival i a price λ_i ≥ 0, and refund its s tries. No policy loses by that, and
//! each node then decides alone, from the room that it has left, which arrivals to pay for. Other
//! nodes' outcomes say nothing of its own, so seeing them would not help it.

use crate::effort::Effort;
use crate::market::graph::Graph;

const MAX_UPDATES: u32 = 2000;
/// Past this degree times capacity, a node is taken never to fill.
const MAX_TABLE: usize = 4_000_000;

/// The least bound that subgradient steps find.
pub(super) fn bound(graph: &Graph, effort: &mut Effort) -> f64 {
    let largest: Vec<_> = (0..graph.arrivals())
        .map(|arrival| graph.row(arrival).map(|edge| graph.stake(edge)).fold(0.0, f64::max))
        .collect();
    let mut prices: Vec<_> = largest.iter().map(|stake| stake / 2.0).collect();
    let (share_left, mut best) = (effort.gauge(), f64::INFINITY);
    for update in 0..MAX_UPDATES {
        if effort.is_out() {
            break;
        }
        let mut excess: Vec<_> =
            (0..graph.arrivals()).map(|arrival| -(graph.slots(arrival) as f64)).collect();
        let refund: f64 = excess.iter().zip(&prices).map(|(slots, price)| -slots * price).sum();
        let terms = (0..graph.nodes()).map(|node| term(graph, node, &prices, &mut excess, effort));
        best = best.min(refund + terms.sum::<f64>());
        let progress = (f64::from(update) / f64::from(MAX_UPDATES)).max(1.0 - share_left(effort));
        let step = 0.2 * libm::pow(0.002, progress);
        for ((price, excess), stake) in prices.iter_mut().zip(excess).zip(&largest) {
            *price = (*price + step * (*price + 0.02 * stake) * excess.clamp(-1.0, 2.0)).max(0.0);
        }
    }
    best
}

/// A node's best profit. It adds to `tries` how likely the node is to pay for each arrival.
fn term(graph: &Graph, node: usize, prices: &[f64], tries: &mut [f64], effort: &mut Effort) -> f64 {
    let (column, capacity) = (graph.column(node), graph.capacity(node));
    let edges =
        || column.iter().map(|&edge| (edge as usize, graph.arrival_of[edge as usize] as usize));
    if column.len() * capacity > MAX_TABLE || capacity == column.len() {
        effort.spend(column.len() as u64);
        let wanted = edges().filter(|&(edge, arrival)| graph.stake(edge) > prices[arrival]);
        let pay = |(edge, arrival): (usize, usize)| {
            tries[arrival] += 1.0;
            graph.stake(edge) - prices[arrival]
        };
        return wanted.map(pay).sum();
    }
    effort.spend((column.len() * (2 + capacity)) as u64);
    // By room, the profit from here on. More room makes a try cheaper, so each arrival has a least
    // room at which it is worth paying for.
    let (mut profits, mut least_rooms) = (vec![0.0; capacity + 1], Vec::new());
    for (edge, arrival) in edges().rev() {
        let mut least = capacity + 1;
        for room in (1..=capacity).rev() {
            let gain = graph.stake(edge)
                - graph.p[edge] * (profits[room] - profits[room - 1])
                - prices[arrival];
            profits[room] += gain.max(0.0);
            least = if gain > 0.0 { room } else { least };
        }
        least_rooms.push(least);
    }
    let mut chances = vec![0.0; capacity + 1];
    chances[capacity] = 1.0;
    for ((edge, arrival), least) in edges().zip(least_rooms.into_iter().rev()) {
        for room in least..=capacity {
            let success = graph.p[edge] * chances[room];
            tries[arrival] += chances[room];
            (chances[room], chances[room - 1]) =
                (chances[room] - success, chances[room - 1] + success);
        }
    }
    profits[capacity]
}
