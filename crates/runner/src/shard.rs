//! One process's share of an experiment.

use std::str::FromStr;

/// One of N equal shares of the tasks, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    pub(crate) index: u64,
    pub(crate) count: u64,
}

impl Shard {
    /// Tasks are dealt in turn, so that the long ones of a block spread over the shards.
    pub(crate) fn holds(self, task: usize) -> bool {
        task as u64 % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parsed = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        parsed
            .filter(|shard| shard.index < shard.count)
            .ok_or_else(|| format!("`{text}` is not a shard: write I/N, with I from 0 to N − 1"))
    }
}
