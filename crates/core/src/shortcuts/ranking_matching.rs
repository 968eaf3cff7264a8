//! RANKING for p = c = s = 1, by dynamic programming over the dual view (Lemma 1).
//!
//! The nodes come in random order, and each takes its earliest unmatched arrival. What happens next
//! depends only on which nodes are still to come and which arrivals are unmatched, so n! orders
//! collapse into far fewer states. Values are scaled by n!, which makes them whole numbers.

use rustc_hash::FxHashMap;

use crate::{Instance, Number};

/// 30 · 30! fits in 128 bits.
const MAX_NODES: usize = 30;
/// Up to this many nodes and arrivals, the table fits on the stack and its values in 16 bits.
const SMALL: usize = 6;
/// The work that one state is charged, and the most states kept.
const STATE_COST: u64 = 30;
const MAX_STATES: u64 = 8_000_000;

pub(crate) fn ranking_matching<N: Number>(instance: &Instance, work: u64) -> Option<N> {
    let (nodes, arrivals) = (instance.node_count(), instance.arrival_count());
    if nodes > MAX_NODES || arrivals > u64::BITS as usize || !instance.is_matching() {
        return None;
    }
    let mut columns = [0u64; MAX_NODES];
    for arrival in instance.arrivals() {
        for node in instance.row(arrival).0 {
            columns[node.index()] |= 1 << arrival.0;
        }
    }
    let scale = (1..=nodes as u128).product();
    let all = (1 << nodes) - 1;
    let scaled = if nodes.max(arrivals) <= SMALL {
        expected(&columns, scale, &mut SmallTable([0; 1 << (2 * SMALL)]), all, u64::MAX)
    } else {
        let room = (work / STATE_COST).min(MAX_STATES) as usize;
        expected(
            &columns,
            scale,
            &mut LargeTable { values: FxHashMap::default(), room },
            all,
            u64::MAX,
        )
    };
    Some(N::from_fraction(scaled?, scale))
}

trait Table {
    fn get(&self, nodes: u32, arrivals: u64) -> Option<u128>;
    /// Stores the mean of `total` over the nodes and returns it, or `None` once the table is full.
    fn put_mean(&mut self, nodes: u32, arrivals: u64, total: u128) -> Option<u128>;
}

/// 0 marks an empty slot: a state with a usable node is worth more.
struct SmallTable([u16; 1 << (2 * SMALL)]);

impl Table for SmallTable {
    fn get(&self, nodes: u32, arrivals: u64) -> Option<u128> {
        Some(self.0[(nodes as usize) << SMALL | arrivals as usize].into())
            .filter(|&value| value > 0)
    }

    fn put_mean(&mut self, nodes: u32, arrivals: u64, total: u128) -> Option<u128> {
        let mean = total as u32 / nodes.count_ones();
        self.0[(nodes as usize) << SMALL | arrivals as usize] = mean as u16;
        Some(mean.into())
    }
}

struct LargeTable {
    values: FxHashMap<(u32, u64), u128>,
    room: usize,
}

impl Table for LargeTable {
    fn get(&self, nodes: u32, arrivals: u64) -> Option<u128> {
        self.values.get(&(nodes, arrivals)).copied()
    }

    fn put_mean(&mut self, nodes: u32, arrivals: u64, total: u128) -> Option<u128> {
        let mean = total / u128::from(nodes.count_ones());
        self.values.insert((nodes, arrivals), mean);
        (self.values.len() <= self.room).then_some(mean)
    }
}

fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}

/// The scaled expected size of the matching that the nodes `coming` make with `unmatched`.
fn expected(
    columns: &[u64],
    scale: u128,
    table: &mut impl Table,
    coming: u32,
    unmatched: u64,
) -> Option<u128> {
    // Nodes and arrivals that have lost all their edges no longer matter; dropping them merges
    // states.
    let (mut nodes, mut arrivals) = (0u32, 0);
    for node in members(coming) {
        let reach = columns[node] & unmatched;
        nodes |= u32::from(reach != 0) << node;
        arrivals |= reach;
    }
    if nodes & nodes.wrapping_sub(1) == 0 || arrivals.is_power_of_two() {
        return Some(if nodes == 0 { 0 } else { scale });
    }
    if let Some(value) = table.get(nodes, arrivals) {
        return Some(value);
    }
    let mut total = 0;
    for node in members(nodes) {
        let earliest = 1 << (columns[node] & arrivals).trailing_zeros();
        total += scale + expected(columns, scale, table, nodes ^ 1 << node, arrivals ^ earliest)?;
    }
    table.put_mean(nodes, arrivals, total)
}
