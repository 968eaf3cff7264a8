//! The kinds of task. Each has its block, its job, its outcome and its rows in one place.
//!
//! A new kind is a file with a `Block`, which plans, and a `Job`, which computes and gives rows.
//! Once it is listed in `KINDS`, the store, shards, Slurm and `status` need no change.

mod eval;
mod game;
mod prove;
pub(crate) mod search;
pub(crate) mod tune;

use ratiolab_core::AlgorithmSpec;
use ratiolab_core::request::Request;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::ValueDeserializer;

use crate::plan::Block;

type Blocks = Vec<Spanned<Box<dyn Block>>>;

/// A kind of block.
pub(crate) struct Kind {
    /// As in `[[eval]]`.
    pub key: &'static str,
    /// The keys of a block that belong to its request.
    pub settings: fn() -> Vec<&'static str>,
    pub read: fn(ValueDeserializer) -> Result<Blocks, toml::de::Error>,
}

pub(crate) const KINDS: [Kind; 5] = [
    Kind { key: "eval", settings: crate::EvalOptions::names, read: read::<eval::EvalBlock> },
    Kind {
        key: "search",
        settings: ratiolab_adversary::SearchRequest::names,
        read: read::<search::SearchBlock>,
    },
    Kind { key: "game", settings: Vec::new, read: read::<game::GameBlock> },
    Kind {
        key: "prove",
        settings: ratiolab_guarantee::ProveRequest::names,
        read: read::<prove::ProveBlock>,
    },
    Kind { key: "tune", settings: tune::settings, read: read::<tune::TuneBlock> },
];

fn read<B: Block + DeserializeOwned + 'static>(
    list: ValueDeserializer,
) -> Result<Blocks, toml::de::Error> {
    let boxed = |block: Spanned<B>| Spanned::new(block.span(), Box::new(block.into_inner()) as _);
    Ok(Vec::deserialize(list)?.into_iter().map(boxed).collect())
}

/// Whether revision 1 could get an algorithm's enumerated values wrong in floats.
fn was_misjudged(spec: &AlgorithmSpec) -> bool {
    !["greedy", "random", "ranking", "ranking-load"].contains(&spec.text())
}

/// Up to revision 2, only a result's note said that it rests on an assumed tie.
fn lacks_its_flag(revision: u32, note: Option<&str>) -> bool {
    revision < 3 && note.is_some_and(|note| note.contains(ratiolab_ratio::ASSUMED_TIE))
}
