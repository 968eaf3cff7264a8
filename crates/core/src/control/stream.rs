use rand::SeedableRng;
use serde::{Deserialize, Serialize};

use crate::NodeId;

/// The generator behind every random choice.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// A named source of randomness. Work that takes its stream from its own index, and not from the
/// thread that happens to run it, gives the same result on any number of threads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stream(u64);

impl Stream {
    /// The root stream of a seed.
    pub fn new(seed: u64) -> Self {
        Self(mix(seed))
    }

    /// An independent stream for the `index`-th part of the work.
    pub fn child(self, index: u64) -> Self {
        Self(mix(self.0 ^ mix(!index)))
    }

    /// A generator at the start of this stream.
    #[inline]
    pub fn rng(self) -> Rng {
        // The same as `Rng::seed_from_u64`, which is not inlined across crates. Every sample starts
        // a generator, so on small instances that call would take a twentieth of the time.
        let mut seed = [0; 32];
        for (step, word) in (0..).zip(seed.chunks_exact_mut(8)) {
            let state = self.0.wrapping_add(SPLITMIX_STEP.wrapping_mul(step));
            word.copy_from_slice(&mix(state).to_le_bytes());
        }
        Rng::from_seed(seed)
    }

    /// The node's rank in a run on this stream: uniform in [0, 1), and lower comes first.
    #[inline]
    pub fn rank(self, node: NodeId) -> f64 {
        let bits =
            mix(self.0.rotate_left(32) ^ u64::from(node.0).wrapping_mul(0xd1b5_4a32_d192_ed03));
        (bits >> 11) as i64 as f64 / (1u64 << 53) as f64
    }
}

/// What SplitMix64 adds to its state for each number.
const SPLITMIX_STEP: u64 = 0x9e37_79b9_7f4a_7c15;

/// One step of SplitMix64 (Steele, Lea and Flood, 2014).
#[inline]
pub(crate) fn mix(value: u64) -> u64 {
    let z = value.wrapping_add(SPLITMIX_STEP);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_seeds_its_generator_as_the_library_does() {
        for state in [0, 1, SPLITMIX_STEP.wrapping_neg(), u64::MAX, mix(7)] {
            assert_eq!(Stream(state).rng(), Rng::seed_from_u64(state));
        }
    }
}
