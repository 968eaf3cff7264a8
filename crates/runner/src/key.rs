//! The hashes that name results in the store, and that seed tasks.

use std::fmt;

use ratiolab_core::{AlgorithmSpec, Evaluator, Instance, NodeId, Stream};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Part of every key. It stays as it is, since changing it would strand every paused search;
/// `REVISION` in the store is how results are declared out of date.
const RESULTS_REVISION: u32 = 1;
/// Part of a file's key, and so fixed too.
pub(crate) const READER_REVISION: u32 = 1;
/// The same where there is a file of capacities. From revision 2 on, its column of weights counts.
pub(crate) const NODE_FILE_REVISION: u32 = 2;

/// A hash of everything that a result depends on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(u128);

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&str>::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

impl std::str::FromStr for Key {
    type Err = std::num::ParseIntError;

    fn from_str(digits: &str) -> Result<Self, Self::Err> {
        u128::from_str_radix(digits, 16).map(Self)
    }
}

/// The first 128 bits of the BLAKE3 hash of a value's JSON.
fn hash(value: &impl Serialize) -> u128 {
    let mut json = Vec::with_capacity(512);
    serde_json::to_writer(&mut json, value).expect("a definition is plain data");
    u128::from_be_bytes(*blake3::hash(&json).as_bytes().first_chunk().expect("a hash is longer"))
}

pub(crate) fn digest(value: &impl Serialize) -> Key {
    Key(hash(&(RESULTS_REVISION, value)))
}

/// The key of a task, from the name of its kind and its definition.
pub(crate) fn task_key(kind: &str, definition: &impl Serialize) -> Key {
    digest(&std::collections::BTreeMap::from([(kind, definition)]))
}

/// A seed made from the config's seed and from what a task is about, and not from its place in a
/// sweep, so that widening a sweep leaves the other points as they were. It fits a float exactly.
pub(crate) fn derive_seed(value: &impl Serialize) -> u64 {
    (hash(value) >> 80) as u64
}

/// A hash of an algorithm's choices on a few fixed instances, which changes if its code does.
pub(crate) fn behaviour(spec: &AlgorithmSpec) -> Key {
    let probe = |(s, capacity, levels): (usize, u64, u32)| {
        let cell = |arrival: u32, node: u32| {
            (Stream::new(arrival.into()).rank(NodeId(node)) * f64::from(levels + 1)).floor()
                / f64::from(levels)
        };
        let rows: Vec<_> =
            (0..24).map(|arrival| (0..12).map(|node| cell(arrival, node)).collect()).collect();
        let instance = Instance::from_rows(s, &[capacity; 12], &rows).ok()?;
        let algorithm = spec.build_from_usage(instance.probabilities()).ok()?;
        Evaluator::<f64>::default().assignment(&instance, &*algorithm, Stream::new(0)).ok()
    };
    digest(&[(1, 1, 1), (1, 2, 4), (2, 3, 10)].map(probe))
}
