//! RANDOM for c = s = 1 on a small dense matrix, in floats. A search calls this millions of times,
//! so the state is one array on the stack and each arrival's pool is worked out once.

use crate::turn::ties::apart;
use crate::{Instance, Number, Successes};

const MAX_SIDE: usize = 8;
/// Gains closer than this go to the general path, which can settle them exactly.
const CLOSE: f64 = 1e-12;
/// Stands in for a gain of 0, which a tag would make subnormal and slow.
const ALMOST_ZERO: f64 = 1e-280;
/// A tagged gain below this stands for 0.
const TAG_ONLY: f64 = 1e-270;

#[derive(Clone, Copy)]
struct Row<const NODES: usize> {
    p: [f64; NODES],
    failure: [f64; NODES],
}

pub(crate) fn random_unit_capacity(instance: Successes) -> Option<f64> {
    let instance = instance.instance();
    if instance.s() != 1
        || !instance.weights().is_empty()
        || instance.arrival_count() > MAX_SIDE
        || instance.capacities().iter().any(|&c| c != 1)
    {
        return None;
    }
    match instance.node_count() {
        0..=4 => padded::<4>(instance),
        5 => padded::<5>(instance),
        6 => padded::<6>(instance),
        7..=MAX_SIDE => padded::<MAX_SIDE>(instance),
        _ => None,
    }
}

fn padded<const NODES: usize>(instance: &Instance) -> Option<f64> {
    let mut rows = [Row { p: [0.0; NODES], failure: [1.0; NODES] }; MAX_SIDE];
    for (arrival, row) in instance.arrivals().zip(&mut rows) {
        for (node, p) in instance.entries(arrival) {
            row.p[node.index()] = p;
            row.failure[node.index()] = f64::failure(instance, p);
        }
    }
    expected(&rows[..instance.arrival_count()], [1.0; NODES])
}

#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

fn expected<const NODES: usize>(rows: &[Row<NODES>], open: [f64; NODES]) -> Option<f64> {
    let Some((row, later)) = rows.split_first() else {
        return Some(0.0);
    };
    let gains: [f64; NODES] = std::array::from_fn(|node| row.p[node] * open[node]);
    if later.is_empty() {
        return Some(gains.into_iter().fold(0.0, larger));
    }
    let mut pool = pool(row, &open, &gains, rows.len())?;
    if pool == 0 {
        return expected(later, open);
    }
    let (mut weighted, mut total) = (0.0, 0.0);
    while pool != 0 {
        let node = pool.trailing_zeros() as usize;
        pool &= pool - 1;
        let after: [f64; NODES] =
            std::array::from_fn(|k| open[k] * if k == node { row.failure[k] } else { 1.0 });
        let future = match later {
            [second_last, last] => {
                last_two(second_last, last, &after).or_else(|| expected(later, after))?
            }
            _ => expected(later, after)?,
        };
        weighted += gains[node] * (gains[node] + future);
        total += gains[node];
    }
    Some(weighted / total)
}

/// The last two arrivals, where most of the time goes, without a branch on the data.
/// It is `None` if second place in the pool is too close to call.
#[inline(always)]
fn last_two<const NODES: usize>(
    row: &Row<NODES>,
    last: &Row<NODES>,
    open: &[f64; NODES],
) -> Option<f64> {
    // With the node in its lowest bits, a float keeps its order and can be sorted by min and max.
    let tagged = |value: f64, node: usize| {
        f64::from_bits(larger(value, ALMOST_ZERO).to_bits() & !7 | node as u64)
    };
    let node_of = |value: f64| (value.to_bits() & 7) as usize % NODES;
    let (mut top, mut last_top) = ([0.0; 3], [0.0; 2]);
    for (node, open) in open.iter().enumerate() {
        insert(&mut top, tagged(row.p[node] * open, node));
        insert(&mut last_top, tagged(last.p[node] * open, node));
    }
    if top[0] < TAG_ONLY || (top[2] > TAG_ONLY && apart(top[1], top[2], CLOSE).is_none()) {
        return None;
    }
    let (favourite, best) = (node_of(last_top[0]), last_top[0]);
    let (mut weighted, mut total) = (0.0, 0.0);
    for gain in [top[0], if top[1] > TAG_ONLY { top[1] } else { 0.0 }] {
        let future = if node_of(gain) == favourite {
            larger(best * row.failure[favourite], last_top[1])
        } else {
            best
        };
        weighted += gain * (gain + future);
        total += gain;
    }
    Some(weighted / total)
}

/// Puts `value` in its place in a descending list, whose smallest drops out.
#[inline(always)]
fn insert(list: &mut [f64], mut value: f64) {
    for kept in list {
        (*kept, value) = (larger(value, *kept), if value < *kept { value } else { *kept });
    }
}

/// The set of the `size` largest positive gains, or `None` if the cut is too close to call.
#[inline]
fn pool<const NODES: usize>(
    row: &Row<NODES>,
    open: &[f64; NODES],
    gains: &[f64; NODES],
    size: usize,
) -> Option<u32> {
    let positive = (0..NODES).fold(0u32, |set, node| set | u32::from(gains[node] > 0.0) << node);
    if positive.count_ones() as usize <= size {
        return Some(positive);
    }
    let mut places = [0; NODES];
    for a in 0..NODES {
        for b in a + 1..NODES {
            let b_first = usize::from(gains[b] > gains[a]);
            places[a] += b_first;
            places[b] += 1 - b_first;
        }
    }
    let (mut pool, mut by_place) = (0, [0; NODES]);
    for (node, &place) in places.iter().enumerate() {
        pool |= u32::from(place < size) << node;
        by_place[place] = node;
    }
    let (last_in, first_out) = (by_place[size - 1], by_place[size]);
    let clear = |node: usize| apart(gains[node], gains[last_in], CLOSE).is_some();
    let twin = |node: usize| row.p[node] == row.p[last_in] && open[node] == open[last_in];
    (clear(first_out) || (0..NODES).all(|node| clear(node) || twin(node))).then_some(pool)
}
