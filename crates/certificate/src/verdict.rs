//! What a check is given, and what it comes to.

use ratiolab_core::{AlgorithmSpec, Assignment, Error, Instance, Stop};
use serde::Serialize;

use crate::reading::printable;

/// What checking a certificate showed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the proof proves the claim.
    pub valid: bool,
    /// The claim, in words.
    pub claim: String,
    /// What the proof does show, or what is wrong with it.
    pub reason: String,
    /// `None` if the check was exact. If it sampled, the most that the chance of its accepting a
    /// false claim can be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chance_of_error: Option<f64>,
}

/// How to check.
#[derive(Debug, Clone)]
pub struct Checking {
    /// The seed of a sampled check. Without one, it takes one that no author could know.
    pub seed: Option<u64>,
    /// The steps allowed, in place of each checker's own limit.
    pub work: Option<u64>,
    /// Suggests an assignment for drawn arrivals. It is valued here, so a poor one can fail a true
    /// claim, but cannot pass a false one.
    pub propose: fn(&Instance) -> Assignment,
    /// When to give up.
    pub stop: Stop,
    /// The text of the file that the user has named for a claim about a Python class.
    pub class: Option<String>,
}

impl Checking {
    /// The algorithm of a claim, ready to run. A class must be the one that the user has named.
    pub(crate) fn runnable(&self, algorithm: &AlgorithmSpec) -> Result<AlgorithmSpec, Fault> {
        let spec = algorithm.unsealed(self.class.as_deref()).map_err(Fault::Unchecked)?;
        // That a class cannot be loaded here says nothing of the claim.
        spec.is_class().then(|| spec.build()).transpose().map_err(Fault::Unchecked)?;
        Ok(spec)
    }
}

/// Why a proof gives no bound.
#[derive(Debug, Clone, PartialEq)]
pub enum Fault {
    /// It is wrong.
    Wrong(String),
    /// The check was interrupted, or would cost too much. That says nothing of the proof.
    Unchecked(Error),
}

/// What the model refuses in a proof, such as an assignment past s, is the proof's fault.
impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Interrupted | Error::TooLarge => Self::Unchecked(error),
            refusal => Self::Wrong(refusal.to_string()),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Wrong(cause) => Self::Invalid(cause),
            Fault::Unchecked(error) => error,
        }
    }
}

pub(crate) fn wrong<T>(cause: impl Into<String>) -> Result<T, Fault> {
    Err(Fault::Wrong(cause.into()))
}

/// What each kind of proof provides.
pub(crate) trait Checked {
    /// The claim, with all that it rests on.
    fn claim(&self) -> String;

    /// The same as LaTeX, with what a reader needs to follow the proof.
    fn latex(&self) -> String;

    /// Whether the proof gives the claim, and what it does give.
    fn check(&self, checking: &Checking) -> Result<(bool, String), Fault>;

    /// As in [`Verdict`].
    fn chance_of_error(&self) -> Option<f64> {
        None
    }

    fn verdict(&self, checking: &Checking) -> Result<Verdict, Error> {
        let (valid, reason) = match self.check(checking) {
            Ok(outcome) => outcome,
            Err(Fault::Wrong(cause)) => (false, cause),
            Err(Fault::Unchecked(error)) => return Err(error),
        };
        let [claim, reason] = [self.claim(), reason].map(|text| printable(&text, &[]));
        Ok(Verdict { valid, claim, reason, chance_of_error: self.chance_of_error() })
    }
}
