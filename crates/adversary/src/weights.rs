//! How a search chooses a node's weight.

use rand::RngExt;
use ratiolab_core::Rng;

/// The weights from 1 to this, to six digits.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WeightRange(pub f64);

impl WeightRange {
    /// The share of a search's moves that change a weight.
    pub const SHARE_OF_MOVES: f64 = 0.2;

    /// The weight of so many digits that is nearest to `target`.
    pub fn nearest(self, target: f64, digits: usize) -> f64 {
        let short: f64 = format!("{target:.*e}", digits - 1).parse().expect("a float reads back");
        short.clamp(1.0, self.0)
    }

    /// As often 1 as anything else, and otherwise spread evenly over the magnitudes.
    pub fn random(self, rng: &mut Rng) -> f64 {
        if rng.random() { 1.0 } else { self.nearest(libm::pow(self.0, rng.random()), 6) }
    }

    /// A change to a weight. `rival` is another node's, which it may tie with or just beat.
    pub fn changed(self, weight: f64, rival: f64, rng: &mut Rng) -> f64 {
        let size = libm::pow(1e-4, rng.random());
        let target = match rng.random_range(0..12) {
            0 => return self.random(rng),
            1 => self.0,
            2 => rival,
            3 => rival * (1.0 + 1e-5),
            4..8 => weight * (1.0 + size),
            _ => weight / (1.0 + size),
        };
        self.nearest(target, 6)
    }
}
