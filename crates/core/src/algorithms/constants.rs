//! The constants of a built-in algorithm, as a user has set them.

use std::collections::BTreeMap;

use crate::request::parsed;
use crate::{Error, Probability};

/// A bound on every p. Where the largest p is known, as in a search, it is filled in.
pub(super) const PMAX: &str = "pmax";

/// K, the tickets that an auction sells for each slot.
pub(super) const TICKETS: &str = "tickets";

/// Their values by name, as text.
#[derive(Clone, Copy)]
pub struct Constants<'a>(pub &'a BTreeMap<String, String>);

impl Constants<'_> {
    /// One constant, or `default` if it is not set.
    pub(super) fn read<T>(
        self,
        name: &str,
        default: T,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<T, Error> {
        let value = self.0.get(name).map_or(Ok(default), |text| parse(text));
        value.map_err(|cause| Error::Invalid(format!("parameter `{name}`: {cause}")))
    }

    pub(super) fn p_max(self) -> Result<Probability, Error> {
        self.read(PMAX, Probability::ONE, |text| match parsed(text)? {
            bound if bound == Probability::ZERO => Err("it must be above 0".into()),
            bound => Ok(bound),
        })
    }
}
