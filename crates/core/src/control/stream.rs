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
    pub fn rng(self) -> Rng {
        Rng::seed_from_u64(self.0)
    }

    /// The node's rank in a run on this stream: uniform in [0, 1), and lower comes first.
    #[inline]
    pub fn rank(self, node: NodeId) -> f64 {
        let bits =
            mix(self.0.rotate_left(32) ^ u64::from(node.0).wrapping_mul(0xd1b5_4a32_d192_ed03));
        (bits >> 11) as i64 as f64 / (1u64 << 53) as f64
    }
}

/// One step of SplitMix64 (Steele, Lea and Flood, 2014).
#[inline]
pub(crate) fn mix(value: u64) -> u64 {
    let z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
