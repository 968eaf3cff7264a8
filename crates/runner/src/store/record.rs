//! One line of the store: a checksum, a space, and JSON with a format version.

use serde::{Deserialize, Serialize};

use crate::job::Outcome;
use crate::key::Key;

const VERSION: u32 = 1;
const CHECKSUM_LENGTH: usize = 16;

#[derive(Serialize, Deserialize)]
struct Record<K, O> {
    version: u32,
    key: K,
    outcome: O,
}

pub(super) fn encode(key: &Key, outcome: &Outcome) -> String {
    let json = serde_json::to_string(&Record { version: VERSION, key, outcome })
        .expect("an outcome is plain data");
    format!("{} {json}\n", &blake3::hash(json.as_bytes()).to_hex()[..CHECKSUM_LENGTH])
}

/// The record, unless it is damaged or of a version that this release does not know.
pub(super) fn decode(line: &[u8]) -> Option<(Key, Outcome)> {
    let (checksum, json) = line.split_at_checked(CHECKSUM_LENGTH)?;
    let json = json.trim_ascii();
    blake3::hash(json).to_hex().as_bytes().starts_with(checksum).then_some(())?;
    let record: Record<Key, Outcome> = serde_json::from_str(str::from_utf8(json).ok()?).ok()?;
    (record.version == VERSION).then_some((record.key, record.outcome))
}
