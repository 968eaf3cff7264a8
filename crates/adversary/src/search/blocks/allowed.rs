//! The probabilities, capacities and weights that a space allows a block.

use std::ops::RangeInclusive;

use rand::RngExt;
use ratiolab_core::{Error, Probability, Rng, Weight};
use ratiolab_instances::blueprint::{Extent, Group, short_probability};

use crate::Space;
use crate::weights::WeightRange;

/// The least probability in a block, as a share of the greatest.
const LEAST_SHARE: f64 = 1e-6;

pub(crate) struct AllowedValues {
    /// The nonzero values of a discrete space, ascending. Empty for an interval.
    levels: Vec<Probability>,
    pub top: Probability,
    pub capacities: RangeInclusive<u64>,
    pub weights: Option<WeightRange>,
}

impl AllowedValues {
    pub fn new(space: &Space) -> Result<Self, Error> {
        let levels: Vec<_> = space.values.levels()?.into_iter().skip(1).collect();
        let top = levels.last().cloned().unwrap_or_else(|| space.values.interval_top());
        Ok(Self { levels, top, capacities: space.capacities(), weights: space.weights() })
    }

    /// Whether probabilities can vary freely, as a ramp needs.
    pub fn is_interval(&self) -> bool {
        self.levels.is_empty()
    }

    /// Whether there is more than one probability to choose from.
    pub fn has_choice(&self) -> bool {
        self.levels.len() != 1
    }

    /// The nonzero value that is nearest to `target`.
    pub fn nearest(&self, target: f64) -> Probability {
        let top = self.top.float();
        if self.is_interval() {
            return short_probability(target.clamp(LEAST_SHARE * top, top).max(1e-15));
        }
        let step = (target / top * self.levels.len() as f64).round() as usize;
        self.levels[step.clamp(1, self.levels.len()) - 1].clone()
    }

    /// The same, to so many significant digits.
    pub fn rounded(&self, target: f64, digits: usize) -> Probability {
        self.nearest(format!("{target:.*e}", digits - 1).parse().expect("a float reads back"))
    }

    /// A value that is a hair below `p`, so that a tie is broken the other way.
    pub fn just_below(&self, p: &Probability) -> Probability {
        let step = self.levels.first().map_or(1e-5 * p.float(), Probability::float);
        self.nearest(p.float() - step)
    }

    pub fn random(&self, rng: &mut Rng) -> Probability {
        let share: f64 = rng.random();
        match rng.random_range(0..5) {
            0 | 1 => self.top.clone(),
            2 | 3 => self.nearest(share * self.top.float()),
            _ => self.nearest(share * share * share * self.top.float()),
        }
    }

    /// A group with a capacity and a weight at random.
    pub fn random_group(&self, extent: Extent, rng: &mut Rng) -> Group {
        let capacity = rng.random_range(self.capacities.clone());
        let weight = self.weights.map_or(Weight::ONE, |range| weight(range.random(rng)));
        Group { extent, capacity, weight }
    }

    /// `p` changed by a factor that is as often slight as large.
    pub fn nudged(&self, p: f64, rng: &mut Rng) -> Probability {
        let step = self.levels.first().map_or(0.0, Probability::float);
        let change = nudge(rng);
        self.nearest(p * libm::exp(change) + step * change.signum() / 2.0)
    }
}

/// A change of either sign, whose size is spread evenly over the magnitudes from 0.004 to 0.7.
pub(super) fn nudge(rng: &mut Rng) -> f64 {
    let size = 0.7 * libm::pow(0.006, rng.random::<f64>());
    if rng.random() { size } else { -size }
}

/// A number from a [`WeightRange`] as a weight.
pub(crate) fn weight(value: f64) -> Weight {
    Weight::from_f64(value).expect("the space has checked its range")
}
