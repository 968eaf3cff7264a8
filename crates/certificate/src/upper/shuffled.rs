//! The proof for all algorithms by one instance, whose nodes are shuffled.

use ratiolab_core::{Error, Rational, Stop};

use super::example::{Example, claim, claimed, compare};
use super::induction::{Limits, best_value};
use super::latex;
use crate::verdict::Checked;
use crate::{Checking, Fault, Numeral};

/// The steps allowed unless the user says.
const WORK: u64 = 10_000_000_000;
/// The memory for finding such a proof, and for checking one. Earlier releases allowed more.
const FINDING_BYTES: usize = 1_000_000_000;
const CHECKING_BYTES: usize = 4_000_000_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Shuffled {
    pub example: Example,
    pub bound: Numeral,
}

impl Shuffled {
    /// The proof that an example gives, in the given order.
    pub fn new(example: Example, work: Option<u64>, stop: &Stop) -> Result<Self, Error> {
        let limits = Limits { work: work.unwrap_or(WORK), bytes: FINDING_BYTES };
        Ok(Self { bound: claimed(&ratio(&example, limits, stop)?), example })
    }
}

fn ratio(example: &Example, limits: Limits, stop: &Stop) -> Result<Rational, Fault> {
    example.check()?;
    let instance = example.instance.as_successes().ok_or_else(|| Error::Invalid(format!(
        "a game on one instance is for the objective `successes`; under `{}`, play one on a grid", example.model.objective)))?;
    let value = best_value(instance, example.model.outcomes, limits, stop);
    example.ratio(value.map_err(Fault::Unchecked)?, example.offline()?)
}

impl Checked for Shuffled {
    fn claim(&self) -> String {
        claim(None, &self.bound, &[&self.example.instance], self.example.model)
    }

    fn latex(&self) -> String {
        latex::example(None, &self.bound, "", &self.example)
    }

    fn check(&self, checking: &Checking) -> Result<(bool, String), Fault> {
        let limits = Limits { work: checking.work.unwrap_or(WORK), bytes: CHECKING_BYTES };
        Ok(compare(&ratio(&self.example, limits, &checking.stop)?, &self.bound))
    }
}
