//! The nodes in every lane: their state, and their factor of the score.

use rustc_hash::FxHashMap;

use super::{FACTOR_RANGE, FIXED_ERROR, Kernel, usable};
use crate::arithmetic::ball::Ball;
use crate::control::stream::mix;
use crate::formula::tagged::{Tagged, joined};
use crate::model::LEAST_OPEN;
use crate::shortcuts::separable::{multiply, tag};
use crate::turn::Memory;
use crate::turn::ties::weight_tolerance;
use crate::turn::variables::Variable;
use crate::{Instance, Ledger, NodeId, Number, Offer, Separable, Stream, View};

/// The most rank factors that are remembered.
const MAX_REMEMBERED: usize = 1 << 21;

/// Per node, a number in each lane.
type Columns<const LANES: usize> = Vec<[f64; LANES]>;

/// The same for tags, which only a rule with plateaus has.
type Tags<const LANES: usize> = Vec<[u64; LANES]>;

/// What lasts for a run: the part of each node's factor that its rank gives.
#[derive(Debug, Clone, Default)]
pub(super) struct Ranked<const LANES: usize> {
    factors: Columns<LANES>,
    tags: Tags<LANES>,
}

impl<const LANES: usize> Ranked<LANES> {
    /// Works it out for the nodes that it lacks.
    fn complete(&mut self, rule: &Separable, instance: &Instance, streams: [Stream; LANES]) {
        for node in self.factors.len()..instance.node_count() {
            let input = |stream: Stream, variable| match variable {
                Variable::Rank => Ball::exact(stream.rank(NodeId(node as u32))),
                Variable::Capacity => Ball::whole(instance.capacities()[node]),
                _ => Ball::exact(instance.s() as f64),
            };
            self.factors.push(streams.map(|stream| {
                let factor = multiply(&rule.rank, Ball::exact(1.0), &|name| input(stream, name));
                usable(factor, FIXED_ERROR).unwrap_or(f64::NAN)
            }));
            if rule.has_plateaus {
                let tagged = |stream, name| Tagged::new(input(stream, name), node as u64);
                self.tags.push(streams.map(|stream| tag(&rule.rank, &|name| tagged(stream, name))));
            }
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Nodes<const LANES: usize> {
    /// Each node's factor of the score. NaN stands for one that cannot be trusted.
    pub factors: Columns<LANES>,
    pub tags: Tags<LANES>,
    ranked: Ranked<LANES>,
    /// Those of earlier runs by their streams, if they are kept for a later instance.
    pub remembered: Option<FxHashMap<[Stream; LANES], Ranked<LANES>>>,
    /// If the score has a gain that is no product, the floor and the ceiling of each node's band.
    pub bands: Vec<[[f64; LANES]; 2]>,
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
        self.factors.clone_from(&self.ranked.factors);
        self.tags.clone_from(&self.ranked.tags);
        self.bands.resize(if kernel.separable.has_gain { count } else { 0 }, [[0.0; LANES]; 2]);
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
        let (count, rule, ranked) = (instance.node_count(), &kernel.separable, &mut self.ranked);
        ranked.factors.clear();
        ranked.tags.clear();
        if rule.rank.is_empty() {
            ranked.tags.resize(if rule.has_plateaus { count } else { 0 }, [0; LANES]);
            return ranked.factors.resize(count, [1.0; LANES]);
        }
        let Some(remembered) = self.remembered.as_mut().filter(|_| !rule.needs_capacity) else {
            return ranked.complete(rule, instance, streams);
        };
        if remembered.len() * count * LANES > MAX_REMEMBERED {
            remembered.clear();
        }
        let kept = remembered.entry(streams).or_default();
        kept.complete(rule, instance, streams);
        ranked.factors.extend_from_slice(&kept.factors[..count]);
        ranked.tags.extend(kept.tags.iter().take(count));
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
        let mut gain = p * (instance.weight(offer.node).float() * before);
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
                if let Some(tags) = self.tags.get_mut(node).filter(|_| power > 0) {
                    tags[lane] = tags[lane].wrapping_add(mix(p.to_bits()));
                }
                let rank_factor = self.ranked.factors[node][lane];
                let factor = (0..power).fold(rank_factor, |product, _| product * open);
                let is_zero = (rank_factor == 0.0)
                    | (!has_room & ((power > 0) | kernel.separable.needs_room));
                let sound = if FACTOR_RANGE.contains(&factor) { factor } else { f64::NAN };
                if is_zero { 0.0 } else { sound }
            }
            None => {
                gain = self.ledgers[lane].assign(instance, offer.node, p);
                self.open[node][lane] = self.ledgers[lane].open()[node];
                self.factor_by_ledger(kernel, instance, lane, stream, offer.node)
            }
        };
        (gain, self.loads[node][lane])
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
        let view = View::of_nodes(instance, ledger, memory, Some(stream));
        let offer = Offer { node, ..Offer::default() };
        if kernel.separable.needs_room && !view.is_free(offer) {
            return 0.0;
        }
        if let Some(tags) = self.tags.get_mut(node.index()) {
            let state = tag(&kernel.separable.state, &|variable| variable.tagged(&view, offer));
            let has_trials = kernel.separable.has_gain && view.can_be_full(offer);
            let trials =
                if has_trials { joined(ledger.signature(node), view.capacity(offer)) } else { 0 };
            tags[lane] = self.ranked.tags[node.index()][lane].wrapping_add(mix(state ^ trials));
        }
        if let Some(([floors, ceilings], band)) =
            self.bands.get_mut(node.index()).zip(ledger.band(node))
        {
            (floors[lane], ceilings[lane]) = (band.floor, band.ceiling);
            if band.ceiling > 0.0 && band.ceiling < FACTOR_RANGE.start {
                return f64::NAN;
            }
        }
        // The rank factor's own error is in the margin of each choice.
        let rank_factor = Ball::exact(self.ranked.factors[node.index()][lane]);
        let factor =
            multiply(&kernel.separable.state, rank_factor, &|variable| variable.ball(&view, offer));
        usable(factor, weight_tolerance(ledger.heaviest_load())).unwrap_or(f64::NAN)
    }
}
