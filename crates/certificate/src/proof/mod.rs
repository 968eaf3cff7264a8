//! The one type that every certificate is read into.

mod file;

use ratiolab_core::Error;
use serde::{Serialize, Serializer};

use crate::layout::readable_json;
use crate::reading::{Stamp, read};
use crate::upper::{Distribution, Enumerated, Sampled, Shuffled};
use crate::verdict::Checked;
use crate::{Checking, Guarantee, Verdict};

/// A claim with its proof.
#[derive(Debug, Clone, PartialEq)]
pub enum Proof {
    /// One algorithm is bad on one instance, by enumeration.
    Enumerated(Enumerated),
    /// The same, by sampling.
    Sampled(Sampled),
    /// Every algorithm is bad on one instance whose nodes are shuffled.
    Shuffled(Shuffled),
    /// Every algorithm is bad on a distribution of instances.
    Distribution(Distribution),
    /// One algorithm is good on instances of every size.
    Guarantee(Guarantee),
}

impl Proof {
    fn kind(&self) -> &dyn Checked {
        match self {
            Self::Enumerated(proof) => proof,
            Self::Sampled(proof) => proof,
            Self::Shuffled(proof) => proof,
            Self::Distribution(proof) => proof,
            Self::Guarantee(proof) => proof,
        }
    }

    /// Reads a file of any kind. Whether it is valid is for [`Proof::verify`] to say.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        match serde_json::from_str::<Stamp>(text).ok().and_then(|stamp| stamp.format).as_deref() {
            Some(crate::guarantee::FORMAT) => Guarantee::from_json(text).map(Self::Guarantee),
            _ => Self::upper_from_json(text),
        }
    }

    /// The same, for a file that must not be a guarantee.
    pub fn upper_from_json(text: &str) -> Result<Self, Error> {
        read(text, "certificate", file::VERSION).map(|file::Read(proof)| proof)
    }

    /// Its file.
    pub fn to_json(&self) -> String {
        readable_json(self)
    }

    /// The same, but without an instance of more than `edges` edges if its blueprint gives it.
    pub fn to_short_json(&self, edges: usize) -> String {
        file::File::of(self, edges).map_or_else(|| self.to_json(), |file| readable_json(&file))
    }

    /// The claim and its proof, for a paper. It needs no LaTeX package.
    pub fn latex(&self) -> String {
        self.kind().latex()
    }

    /// Recomputes the proof. An error means that it could not be checked, not that it is wrong.
    pub fn verify(&self, checking: &Checking) -> Result<Verdict, Error> {
        self.kind().verdict(checking)
    }
}

impl Serialize for Proof {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Guarantee(guarantee) => guarantee.serialize(serializer),
            upper => file::File::of(upper, usize::MAX).serialize(serializer),
        }
    }
}
