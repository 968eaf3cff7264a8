//! Choosing between enumerating an algorithm and sampling it.

use ratiolab_core::{Error, Instance, Number, Online, Rational};

use super::{Deadlines, EvalOptions};
use crate::exact::Enumerator;

/// The work spent on an enumeration before sampling instead, and on one that was asked for.
const WORK: u64 = 60_000_000;
const ASKED_WORK: u64 = 400_000_000;
/// The most edges on which an algorithm is run in rationals.
const MAX_EXACT_EDGES: usize = 200_000;

/// An algorithm's expected value, as far as it is known without samples.
#[derive(Default)]
pub(super) struct Expectation {
    /// `None` if it must be sampled.
    pub value: Option<f64>,
    /// The value as a fraction, if that was asked for and exists.
    pub rational: Option<Rational>,
    /// Why either is missing, unless that is plain.
    pub note: Option<String>,
    pub has_assumed_a_tie: bool,
}

impl Expectation {
    pub fn sampled(reason: &str) -> Self {
        Self { note: Some(reason.into()), ..Self::default() }
    }

    pub fn of(
        instance: &Instance,
        name: &str,
        algorithm: &dyn Online,
        options: &EvalOptions,
        deadlines: &Deadlines,
    ) -> Result<Self, Error> {
        let mut enumerator = Enumerator::new(instance, algorithm, options.order, &deadlines.last)?;
        let Some(paths) = enumerator.paths else {
            return Ok(Self::sampled(
                "no exact value: it uses `rank` or another continuous random number",
            ));
        };
        let mut note = None;
        if options.exact {
            let outcome = match instance.edge_count() > MAX_EXACT_EDGES {
                true => Err(Error::TooLarge),
                false => enumerator.in_rationals(ASKED_WORK, &deadlines.last),
            };
            match outcome {
                Ok(exact) => {
                    return Ok(Self {
                        value: Some(exact.float()),
                        rational: Some(exact),
                        ..Self::default()
                    });
                }
                Err(Error::NoExactValue(reason)) => {
                    note = Some(format!("no exact fraction: {reason}"))
                }
                Err(Error::TooLarge) => {
                    return Err(Error::Invalid(format!(
                        "an exact value of `{name}` is past the limit of exact enumeration on this \
                         instance; drop --exact to sample"
                    )));
                }
                Err(error) => return Err(error),
            }
        }
        let outcome = match paths {
            1.0 => Ok(enumerator.probe),
            _ if options.forces_sampling() => Err(Error::TooLarge),
            _ => enumerator.in_floats(WORK, &deadlines.enumerating),
        };
        match outcome {
            Ok(value) => {
                let has_assumed_a_tie = enumerator.has_assumed_a_tie;
                Ok(Self { value: Some(value), rational: None, note, has_assumed_a_tie })
            }
            // An interrupt, and not only the deadline, will stop the sampling too.
            Err(Error::TooLarge | Error::Interrupted) => Ok(Self { note, ..Self::default() }),
            Err(error @ Error::NoExactValue(_)) => Ok(Self::sampled(&error.to_string())),
            Err(error) => Err(error),
        }
    }
}
