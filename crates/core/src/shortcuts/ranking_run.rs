//! One sampled run of RANKING for p = c = s = 1. A node's whole state is then its rank, raised to
//! the maximum once it is matched, so an arrival is one pass over its row for the least.

use crate::{ArrivalId, Instance, NodeId, Stream};

const MATCHED: u64 = u64::MAX;

pub(crate) fn ranking_run(
    instance: &Instance,
    arrivals: &[ArrivalId],
    stream: Stream,
    ranks: &mut Vec<u64>,
    mut matched: impl FnMut(usize, NodeId),
) {
    ranks.clear();
    // The bits of nonnegative floats are in the floats' order.
    ranks.extend((0..instance.node_count() as u32).map(|node| stream.rank(NodeId(node)).to_bits()));
    for (place, &arrival) in arrivals.iter().enumerate() {
        let (mut least, mut first) = (MATCHED, NodeId(0));
        for &node in instance.row(arrival).0 {
            let rank = ranks[node.index()];
            first = std::hint::select_unpredictable(rank < least, node, first);
            least = least.min(rank);
        }
        if least != MATCHED {
            ranks[first.index()] = MATCHED;
            matched(place, first);
        }
    }
}
