//! Prices for a market in which many nodes are all but alike.
//!
//! At any one set of prices such nodes all want the same arrival, so its demand says little, and steps
//! along it stall far from the best prices. Here each node sees prices with a little noise of its own.
//! That spreads their demand, as a softmax would, and the noise is lowered as the prices settle. Only
//! prices without noise give a bound.

use ratiolab_core::{NodeId, Stream};

use super::node_problem::Precision;
use super::relaxation::Relaxation;
use crate::effort::Effort;

/// A market is crowded if some arrival is wanted by this many nodes too many.
const CROWD: f64 = 20.0;
/// The noise at the end, as a share of that at the start.
const COOLING: f64 = 0.02;
/// How far a price moves for each node too many, as a share of the noise.
const RATE: f64 = 0.25;
/// How much of its last move a price keeps. Without this, a whole phase's prices take long to move together.
const MOMENTUM: f64 = 0.9;
/// The prices of so many updates are averaged before their bound is taken.
const WINDOW: u64 = 20;
/// How many different values the noise takes.
const LEVELS: usize = 1 << 12;

/// What each edge's price is multiplied by.
#[derive(Default)]
pub(crate) struct Noise {
    factors: Vec<f64>,
    salt: u64,
}

impl Noise {
    #[inline]
    pub fn factor(&self, edge: u32) -> f64 {
        if self.factors.is_empty() {
            return 1.0;
        }
        let hash = (u64::from(edge) ^ self.salt).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (hash ^ (hash >> 32)).wrapping_mul(0xd1b5_4a32_d192_ed03);
        self.factors[(hash >> 52) as usize % LEVELS]
    }
}

/// The best prices that a run met, with their bound.
pub(crate) struct Smoothed {
    pub prices: Vec<f64>,
    pub bound: f64,
    /// Per edge, how often its node chose it lately.
    pub usage: Vec<f32>,
}

impl Relaxation<'_> {
    /// Whether the last bound's demand was heaped on a few arrivals.
    pub fn is_crowded(&self) -> bool {
        self.excess.iter().any(|&excess| excess >= CROWD)
    }

    /// Moves `prices` for so many updates, from a relative noise of `first_noise`. No price is taken to
    /// be less than `floor`.
    pub fn smooth(
        &mut self,
        (mut prices, floor): (Vec<f64>, f64),
        (updates, first_noise): (u64, f64),
        precision: Precision,
        effort: &mut Effort,
    ) -> Smoothed {
        let gumbel = |level: usize| -libm::log(-libm::log((level as f64 + 0.5) / LEVELS as f64));
        let gumbels = Vec::from_iter((0..LEVELS).map(gumbel));
        let mut best = Smoothed {
            prices: prices.clone(),
            bound: f64::INFINITY,
            usage: vec![0.0; self.graph.edges()],
        };
        let (mut sums, mut counted, share_left) = (vec![0.0; prices.len()], 0.0, effort.gauge());
        let mut speeds = vec![0.0; prices.len()];
        for update in 1..=updates {
            let progress = (update as f64 / updates as f64).max(1.0 - share_left(effort));
            let size = first_noise * libm::pow(COOLING, progress);
            self.noise = Noise {
                factors: gumbels.iter().map(|gumbel| libm::exp(-size * gumbel)).collect(),
                salt: Stream::new(update).rank(NodeId(0)).to_bits(),
            };
            self.bound(&prices, precision, effort);
            self.noise = Noise::default();
            let weight = (update * update) as f32;
            self.chosen().for_each(|edge| best.usage[edge] += weight);
            counted += weight;
            for (arrival, (price, &excess)) in prices.iter_mut().zip(&self.excess).enumerate() {
                let push = if excess > 2.0 { 2.0 + libm::log(excess - 1.0) } else { excess };
                speeds[arrival] = MOMENTUM * speeds[arrival] + push;
                *price = (*price + RATE * size * (*price + floor) * speeds[arrival]).max(0.0);
                sums[arrival] += *price;
            }
            if update.is_multiple_of(WINDOW) {
                let mean =
                    Vec::from_iter(sums.iter_mut().map(|sum| std::mem::take(sum) / WINDOW as f64));
                let bound = self.bound(&mean, precision, effort);
                if bound < best.bound {
                    (best.prices, best.bound) = (mean, bound);
                }
            }
            if effort.is_out() {
                break;
            }
        }
        best.usage.iter_mut().for_each(|share| *share /= counted);
        best
    }
}
