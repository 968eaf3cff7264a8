//! A [`Proof`] that a ratio is at most some number, as programs know it.

use ratiolab_certificate::upper::Example;
use ratiolab_certificate::{Checking, Proof, Verdict};
use ratiolab_core::{AlgorithmSpec, Assignment, Error, Instance, Model, Order, Stop};
use ratiolab_instances::blueprint::Blueprint;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

/// The work for proposing the assignment of one draw, per edge.
const WORK_PER_EDGE: u64 = 500;

/// The usual way to check. The checkers have no solver, so it lends them one to propose with.
pub fn checking(seed: Option<u64>, stop: &Stop) -> Checking {
    let propose = |drawn: &Instance| {
        let work = WORK_PER_EDGE * drawn.edge_count() as u64;
        ratiolab_offline::solve(drawn, work, &Stop::default()).assignment
    };
    Checking { seed, work: None, class: None, propose, stop: stop.clone() }
}

/// A claim that a competitive ratio is at most some number, with the proof.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Certificate(pub(crate) Proof);

impl<'de> Deserialize<'de> for Certificate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_json(Box::<RawValue>::deserialize(deserializer)?.get())
            .map_err(serde::de::Error::custom)
    }
}

impl Certificate {
    /// Reads a certificate. Whether it is valid is for [`Certificate::verify`] to say.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Proof::upper_from_json(text).map(Self)
    }

    /// The certificate as readable JSON.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    #[doc(hidden)]
    pub fn proof(&self) -> &Proof {
        &self.0
    }

    /// The same proof. If that is by a shuffled instance, it now says what that was made from.
    #[doc(hidden)]
    pub fn with_blueprint(mut self, blueprint: Option<Blueprint>) -> Self {
        if let Proof::Shuffled(proof) = &mut self.0 {
            proof.example.blueprint = blueprint;
        }
        self
    }

    /// Its algorithm, its bound and its instance, where it has one of each.
    fn parts(&self) -> (Option<&AlgorithmSpec>, &str, Option<&Example>) {
        match &self.0 {
            Proof::Enumerated(proof) => {
                (Some(&proof.algorithm), proof.bound.text(), Some(&proof.example))
            }
            Proof::Sampled(proof) => {
                (Some(&proof.algorithm), proof.bound.text(), Some(&proof.example))
            }
            Proof::Shuffled(proof) => (None, proof.bound.text(), Some(&proof.example)),
            Proof::Distribution(proof) => (None, proof.bound.text(), None),
            Proof::Guarantee(proof) => (None, proof.upper(), None),
        }
    }

    pub(crate) fn example(&self) -> Option<&Example> {
        self.parts().2
    }

    /// The algorithm that the claim is about, or `None` if it is about all.
    pub fn algorithm(&self) -> Option<&AlgorithmSpec> {
        self.parts().0
    }

    /// The claimed bound, as a fraction or a decimal.
    pub fn ratio_at_most(&self) -> &str {
        self.parts().1
    }

    /// The order of arrival that the claim is about.
    pub fn order(&self) -> Order {
        self.model().order
    }

    #[doc(hidden)]
    pub fn model(&self) -> Model {
        match &self.0 {
            Proof::Distribution(distribution) => distribution.model(),
            _ => self.parts().2.map(|example| example.model).unwrap_or_default(),
        }
    }

    /// Whether the claim rests on samples, and not on an exact proof.
    pub fn is_sampled(&self) -> bool {
        matches!(self.0, Proof::Sampled(_))
    }

    /// The instances of the proof, each with its probability and its offline assignment.
    pub fn outcomes(&self) -> Vec<(&str, &Instance, &Assignment)> {
        let Proof::Distribution(proof) = &self.0 else {
            return Vec::from_iter(self.parts().2.map(|one| ("1", &one.instance, &one.assignment)));
        };
        proof
            .outcomes
            .iter()
            .map(|one| (one.probability.text(), &one.instance.0, &one.assignment))
            .collect()
    }

    /// Whether the nodes are shuffled after an instance is drawn.
    pub fn shuffles_nodes(&self) -> bool {
        match &self.0 {
            Proof::Distribution(proof) => proof.shuffle_nodes,
            _ => self.algorithm().is_none(),
        }
    }

    /// Recomputes the proof. An error means that it could not be checked, not that it is wrong.
    ///
    /// A sampled claim is checked on new samples, from a seed that its author could not know.
    pub fn verify(&self, stop: &Stop) -> Result<Verdict, Error> {
        self.0.verify(&checking(None, stop))
    }

    /// As [`Certificate::verify`], but repeatable. The chance of error holds only for a seed that was
    /// chosen without regard to the certificate.
    pub fn verify_with_seed(&self, seed: u64, stop: &Stop) -> Result<Verdict, Error> {
        self.0.verify(&checking(Some(seed), stop))
    }
}
