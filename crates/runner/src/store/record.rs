//! One line of the store: a checksum, a space, and JSON with a format version.

use serde::{Deserialize, Serialize};

use crate::job::Outcome;
use crate::key::Key;

/// Version 2 is for a search over blocks, for what that finds, for proofs, and for weights
/// and the other models.
const VERSIONS: [u32; 2] = [1, 2];
/// Which faults the code that wrote a record is free of. Release 815df8a wrote none, and counts as 1.
const REVISION: u32 = 2;
const CHECKSUM_LENGTH: usize = 16;

#[derive(Serialize, Deserialize)]
struct Record<K, O> {
    version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    revision: Option<u32>,
    key: K,
    outcome: O,
}

/// An outcome as it was found in a store.
pub(crate) struct Stored {
    pub outcome: Outcome,
    /// Whether release 815df8a computed it.
    pub is_earlier: bool,
}

pub(super) fn encode(key: &Key, outcome: &Outcome, is_earlier: bool) -> String {
    let revision = (!is_earlier).then_some(REVISION);
    let is_new = match outcome {
        Outcome::Finding { finding, .. } => {
            finding.blueprint.is_some()
                || !finding.model().is_papers()
                || !finding.instance.0.weights().is_empty()
        }
        Outcome::Eval { evaluation, .. } => {
            !evaluation.outcomes.is_hidden() || !evaluation.benchmark.is_fixed()
        }
        other => matches!(other, Outcome::Climb(_) | Outcome::Shuffled { .. } | Outcome::Proofs(_)),
    };
    let json = serde_json::to_string(&Record {
        version: VERSIONS[usize::from(is_new)],
        revision,
        key,
        outcome,
    })
    .expect("an outcome is plain data");
    format!("{} {json}\n", &blake3::hash(json.as_bytes()).to_hex()[..CHECKSUM_LENGTH])
}

/// The record, unless it is damaged or of a version that this release does not know.
pub(super) fn decode(line: &[u8]) -> Option<(Key, Stored)> {
    let (checksum, json) = line.split_at_checked(CHECKSUM_LENGTH)?;
    let json = json.trim_ascii();
    blake3::hash(json).to_hex().as_bytes().starts_with(checksum).then_some(())?;
    let record: Record<Key, Outcome> = serde_json::from_str(str::from_utf8(json).ok()?).ok()?;
    let stored = Stored { outcome: record.outcome, is_earlier: record.revision.is_none() };
    VERSIONS.contains(&record.version).then_some((record.key, stored))
}
