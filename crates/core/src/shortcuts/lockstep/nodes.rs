//! The nodes in every lane: their state, and their factor of the score.

use rustc_hash::FxHashMap;

use super::factors::multiply;
use super::{FACTOR_RANGE, FIXED_ERROR, Kernel, usable};
use crate::arithmetic::ball::Ball;
use crate::model::LEAST_OPEN;
use crate::turn::Memory;
use crate::turn::ties::weight_tolerance;
use crate::turn::variables::Variable;
use crate::{ArrivalId, Instance, Ledger, NodeId, Number, Offer, Stream, View};

/// The most rank factors that are remembered.
const MAX_REMEMBERED: usize = 1 << 21;

/// Per node, a number in each lane.
type Columns<const LANES: usize> = Vec<[f64; LANES]>;

#[derive(Debug, Clone, Default)]
pub(super) struct Nodes<const LANES: usize> {
    /// Each node's factor of the score. NaN stands for one that cannot be trusted.
    pub factors: Columns<LANES>,
    /// The part of that which lasts for the run.
    rank_factors: Columns<LANES>,
    /// Rank factors by their runs' streams, if they are kept for a later instance.
    pub remembered: Option<FxHashMap<[Stream; LANES], Columns<LANES>>>,
    pub open: Columns<LANES>,
    /// Where the kernel has an `open_power`, these and `open` are the whole state.
    loads: Vec<[u32; LANES]>,
    /// Otherwise each lane has a ledger.
    ledgers: Vec<Ledger<f64>>,
    /// A view needs one, though no factor reads it.
    memory: Memory<f64>,
}

impl<const LANES: usize> Nodes<LANES> {
    /// Starts a run in each lane. Returns which of them have factors that can all be trusted.
    pub fn start(
        &mut self,
        kernel: &Kernel,
        instance: &Instance,
        streams: [Stream; LANES],
    ) -> [bool; LANES] {
        let count = instance.node_count();
        self.set_rank_factors(kernel, instance, streams);
        self.open.clear();
        self.open.resize(count, [1.0; LANES]);
        self.loads.clear();
        self.loads.resize(count, [0; LANES]);
        self.factors.clone_from(&self.rank_factors);
        if kernel.open_power.is_none() {
            self.ledgers.resize_with(LANES, Ledger::default);
            for (lane, stream) in streams.into_iter().enumerate() {
                self.ledgers[lane].reset(instance, false);
                for node in (0..count as u32).map(NodeId) {
                    self.factors[node.index()][lane] =
                        self.factor_by_ledger(kernel, instance, lane, stream, node);
                }
            }
        }
        let sums = self
            .factors
            .iter()
            .fold([0.0; LANES], |sums, node| std::array::from_fn(|lane| sums[lane] + node[lane]));
        sums.map(|sum| !sum.is_nan())
    }

    fn set_rank_factors(&mut self, kernel: &Kernel, instance: &Instance, streams: [Stream; LANES]) {
        let (count, rule) = (instance.node_count(), &kernel.separable);
        self.rank_factors.clear();
        if rule.rank.is_empty() {
            return self.rank_factors.resize(count, [1.0; LANES]);
        }
        let of_node = |node: usize| {
            streams.map(|stream| {
                let factor = multiply(&rule.rank, Ball::exact(1.0), &|variable| match variable {
                    Variable::Rank => Ball::exact(stream.rank(NodeId(node as u32))),
                    Variable::Capacity => Ball::whole(instance.capacities()[node]),
                    _ => Ball::exact(instance.s() as f64),
                });
                usable(factor, FIXED_ERROR).unwrap_or(f64::NAN)
            })
        };
        let Some(remembered) = self.remembered.as_mut().filter(|_| !rule.needs_capacity) else {
            return self.rank_factors.extend((0..count).map(of_node));
        };
        if remembered.len() * count * LANES > MAX_REMEMBERED {
            remembered.clear();
        }
        let kept = remembered.entry(streams).or_default();
        kept.extend((kept.len()..count).map(of_node));
        self.rank_factors.extend_from_slice(&kept[..count]);
    }

    /// Gives a node a trial in one lane, as [`Ledger::assign`] would. Returns the gain and the load.
    #[inline(always)]
    pub fn assign(
        &mut self,
        kernel: &Kernel,
        instance: &Instance,
        lane: usize,
        stream: Stream,
        offer: Offer,
    ) -> (f64, u32) {
        let (node, p) = (offer.node.index(), offer.p);
        let before = self.open[node][lane];
        self.loads[node][lane] += 1;
        self.factors[node][lane] = match kernel.open_power {
            Some(power) => {
                let has_room = (before > 0.0) & (p < 1.0);
                let open = if has_room {
                    (before * f64::failure(instance, p)).max(LEAST_OPEN)
                } else {
                    0.0
                };
                self.open[node][lane] = open;
                let rank_factor = self.rank_factors[node][lane];
                let factor = (0..power).fold(rank_factor, |product, _| product * open);
                let is_zero = (rank_factor == 0.0)
                    | (!has_room & ((power > 0) | kernel.separable.needs_room));
                let sound = if FACTOR_RANGE.contains(&factor) { factor } else { f64::NAN };
                if is_zero { 0.0 } else { sound }
            }
            None => {
                self.ledgers[lane].assign(instance, offer.node, p);
                self.open[node][lane] = self.ledgers[lane].open()[node];
                self.factor_by_ledger(kernel, instance, lane, stream, offer.node)
            }
        };
        (p * (instance.weight(offer.node).float() * before), self.loads[node][lane])
    }

    fn factor_by_ledger(
        &mut self,
        kernel: &Kernel,
        instance: &Instance,
        lane: usize,
        stream: Stream,
        node: NodeId,
    ) -> f64 {
        let (ledger, memory) = (&self.ledgers[lane], &mut self.memory);
        let view = View {
            instance,
            ledger,
            memory,
            arrival: ArrivalId(0),
            row: (&[], &[]),
            remaining: 0,
            stream: Some(stream),
        };
        let offer = Offer { node, ..Offer::default() };
        if kernel.separable.needs_room && !view.is_free(offer) {
            return 0.0;
        }
        // The rank factor's own error is in the margin of each choice.
        let rank_factor = Ball::exact(self.rank_factors[node.index()][lane]);
        let factor =
            multiply(&kernel.separable.state, rank_factor, &|variable| variable.ball(&view, offer));
        usable(factor, weight_tolerance(ledger.heaviest_load())).unwrap_or(f64::NAN)
    }
}
