//! One line of the store: a checksum, a space, and JSON with a format version.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::Error;
use crate::key::Key;

/// Version 2 is for a search over blocks, for what that finds, for proofs, and for weights and the
/// other models. Version 3 is for a line of search as its finds, and for guarantees of version 2.
/// Version 4 is for whatever may hold a blueprint of version 2, and for the other objectives.
const NEWEST_VERSION: u32 = 4;
/// Which faults the code that wrote a record is free of. Release 815df8a wrote none, and counts as 1,
/// and 15e7e2a wrote 2. Each kind of task says which of its earlier outcomes are suspect.
pub(crate) const REVISION: u32 = 4;
const CHECKSUM_LENGTH: usize = 16;
const FAILED: &str = "failed";

#[derive(Serialize, Deserialize)]
struct Record<'a> {
    version: u32,
    revision: Option<u32>,
    key: Key,
    #[serde(borrow)]
    outcome: BTreeMap<&'a str, &'a RawValue>,
}

/// What a task yields, or where it has got to, as JSON that its kind of task can read.
#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    /// The least version of a record that holds it.
    version: u32,
    name: Box<str>,
    json: Box<RawValue>,
}

impl Outcome {
    pub fn new(version: u32, name: &str, value: &impl Serialize) -> Self {
        let json = serde_json::value::to_raw_value(value).expect("an outcome is plain data");
        Self { version, name: name.into(), json }
    }

    /// Its value, if it was stored under this name.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        (*self.name == *name).then(|| serde_json::from_str(self.json.get()).ok()).flatten()
    }

    /// The same, where nothing else will do.
    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T, Error> {
        self.get(name).ok_or_else(|| {
            Error::Invalid(format!(
                "a stored `{name}` cannot be read; run the config into another folder"
            ))
        })
    }

    pub fn failed(reason: &str) -> Self {
        Self::new(1, FAILED, &reason)
    }

    /// Why its task failed, if it did.
    pub fn failure(&self) -> Option<String> {
        self.get(FAILED)
    }
}

/// An outcome, with the revision of the code that computed it.
#[derive(Debug, Clone)]
pub(crate) struct Stored {
    pub outcome: Outcome,
    pub revision: u32,
}

pub(super) fn encode(key: &Key, outcome: &Outcome, revision: u32) -> String {
    let Outcome { version, name, json } = outcome;
    let outcome = BTreeMap::from([(&**name, &**json)]);
    // Release 15e7e2a takes any revision at all for its own.
    let revision = (revision > 1).then_some(revision);
    let record = Record { version: *version, revision, key: *key, outcome };
    let json = serde_json::to_string(&record).expect("an outcome is plain data");
    format!("{} {json}\n", &blake3::hash(json.as_bytes()).to_hex()[..CHECKSUM_LENGTH])
}

/// The record, unless it is damaged or of a version that this release does not know.
pub(super) fn decode(line: &[u8]) -> Option<(Key, Stored)> {
    let (checksum, json) = line.split_at_checked(CHECKSUM_LENGTH)?;
    let json = json.trim_ascii();
    blake3::hash(json).to_hex().as_bytes().starts_with(checksum).then_some(())?;
    let Record { version, revision, key, mut outcome } = serde_json::from_slice(json).ok()?;
    let (name, json) = outcome.pop_first()?;
    let outcome = Outcome { version, name: name.into(), json: json.to_owned() };
    (1..=NEWEST_VERSION)
        .contains(&version)
        .then_some((key, Stored { outcome, revision: revision.unwrap_or(1) }))
}
