//! Many sampled runs of one rule in lockstep, on the processor's vector instructions.
//!
//! It applies where s = 1, outcomes are hidden and the score is [`Separable`]. Each run takes the same random numbers
//! as on the general path. Wherever rounding could make it choose otherwise, it gives the run up,
//! and the general path does that run instead. So the values are the same to the last bit.

mod lanes;
mod nodes;
mod scan;

pub(crate) use lanes::Lanes;

use std::sync::Arc;

use super::separable::{Separable, multiply};
use crate::arithmetic::ball::Ball;
use crate::formula::tagged::joined;
use crate::turn::variables::Variable;
use crate::{Instance, NodeId, Order};

/// The runs in one full batch.
pub const LANES: usize = 16;
/// With more nodes than this, the lanes' ledgers would outgrow the cache.
pub(crate) const MAX_LOCKSTEP_NODES: usize = 20_000;
/// The sizes between which a factor must lie unless it is 0. No score then underflows, and no two
/// are so far apart that the general path would take one for 0 beside the other.
const FACTOR_RANGE: std::ops::Range<f64> = 1e-100..1e40;
/// The relative error allowed in an edge's factor, and in a rank's.
const FIXED_ERROR: f64 = 1e-11;

/// A rule's edge factors on one instance.
#[derive(Debug, Clone)]
pub(crate) struct Kernel {
    separable: Arc<Separable>,
    edge_factors: Vec<f64>,
    /// Their tags, if the rule has plateaus.
    edge_tags: Vec<u64>,
    /// The power, if all capacities are 1 and a node's state enters the score as a power of `open`.
    open_power: Option<u32>,
}

/// A factor as a float, if it is exactly 0, or in range and known to within a relative `error`.
#[inline]
fn usable(factor: Ball, error: f64) -> Option<f64> {
    let is_sharp = FACTOR_RANGE.contains(&factor.middle) && factor.radius <= error * factor.middle;
    (is_sharp || factor == Ball::exact(0.0)).then_some(factor.middle)
}

/// Under another objective than the paper's it takes only highest scores, and a gain must be a band.
fn suits_objective(instance: &Instance, rule: &Separable) -> bool {
    let has_bands = || {
        let mut nodes = instance.objective().nodes();
        nodes.reset(&[1]);
        nodes.node(NodeId(0)).band().is_some() && !instance.has_moved_floats()
    };
    instance.objective().is_successes() || !rule.draws && (!rule.has_gain || has_bands())
}

impl Kernel {
    pub fn new(instance: &Instance, separable: Arc<Separable>, order: Order) -> Option<Self> {
        let is_ordered = separable.needs_given_order;
        // A rule that leaves nothing to chance needs one run.
        if !(separable.draws || separable.has_ranks)
            || instance.s() != 1
            || !suits_objective(instance, &separable)
            || !instance.outcomes().is_hidden()
            || (is_ordered && order != Order::Given)
        {
            return None;
        }
        let mut seen = vec![0u32; if is_ordered { instance.node_count() } else { 0 }];
        let mut edge_factors = Vec::with_capacity(instance.edge_count());
        // Neighbouring edges often have the same inputs, and so the same factor.
        let (mut last, mut edge_tags) = (([f64::NAN; 5], 0.0), Vec::new());
        for arrival in instance.arrivals() {
            let remaining =
                if is_ordered { instance.arrival_count() - arrival.index() - 1 } else { 0 };
            for (node, p) in instance.entries(arrival) {
                let times_seen = seen.get_mut(node.index()).map_or(0, |count| {
                    *count += 1;
                    *count
                });
                let weight = Variable::weight(instance.weight(node));
                let inputs = [p, times_seen.into(), remaining as f64, weight.middle, weight.radius];
                if inputs != last.0 {
                    let factor =
                        multiply(&separable.edge, Ball::exact(1.0), &|variable| match variable {
                            Variable::P => Variable::probability(p),
                            Variable::Weight => weight,
                            Variable::Bid => Variable::probability(p).times(weight),
                            Variable::Seen => Ball::exact(inputs[1]),
                            Variable::Remaining => Ball::exact(inputs[2]),
                            _ => Ball::exact(instance.s() as f64),
                        });
                    last = (inputs, usable(factor, FIXED_ERROR)?);
                }
                edge_factors.push(last.1);
                if separable.has_plateaus {
                    let weight = Variable::weight_tag(instance.weight(node));
                    edge_tags.push(joined(joined(p.to_bits(), weight), times_seen.into()));
                }
            }
        }
        let open_power = separable
            .open_power()
            .filter(|_| instance.capacities().iter().all(|&capacity| capacity == 1));
        Some(Self { separable, edge_factors, edge_tags, open_power })
    }

    /// Whether a run needs no ledger, which makes each assignment several times as fast.
    pub fn is_light(&self) -> bool {
        self.open_power.is_some()
    }
}
