use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::registry::{BUILT_IN, BuiltIn, Make};
use super::rule::Rule;
use crate::{Error, Online, nearest_name, parse_rational};

const DRAW: &str = "draw:";
const TOP: &str = "top:";

/// An algorithm as text, which configs and certificates can store: a built-in name, a formula whose
/// highest scores are taken, or `draw:` and a formula to draw in proportion to.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AlgorithmSpec {
    rule: String,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    parameters: BTreeMap<String, String>,
}

impl AlgorithmSpec {
    /// Checks `text`, and keeps those of the named `parameters` that it uses. Their values are
    /// decimals or fractions.
    pub fn new(text: &str, parameters: &BTreeMap<String, String>) -> Result<Self, Error> {
        let rule = text.trim().to_owned();
        let mut spec = Self { rule, parameters: BTreeMap::new() };
        if spec.built_in().is_none() {
            spec.parameters = parameters.clone();
            spec.compile()?;
            spec.parameters.retain(|name, _| Self::uses(text, name));
        }
        Ok(spec)
    }

    /// Whether `text` is a formula with this name in it.
    #[doc(hidden)]
    pub fn uses(text: &str, name: &str) -> bool {
        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.any(|word| word == name) && BUILT_IN.iter().all(|entry| entry.name != text)
    }

    /// The name or formula, without the parameters' values.
    pub fn text(&self) -> &str {
        &self.rule
    }

    /// The parameters that the formula uses.
    pub fn parameters(&self) -> &BTreeMap<String, String> {
        &self.parameters
    }

    fn built_in(&self) -> Option<&'static BuiltIn> {
        BUILT_IN.iter().find(|entry| entry.name == self.rule)
    }

    /// Whether it is built in, and no chance event can tie many arrivals to one node. A formula's
    /// rank can, and so can that of `perturbed-greedy`.
    #[doc(hidden)]
    pub fn is_steady(&self) -> bool {
        self.built_in().is_some_and(|entry| entry.name != "perturbed-greedy")
    }

    /// Whether the algorithm needs [`AlgorithmSpec::build_from_usage`].
    pub fn needs_usage(&self) -> bool {
        self.built_in().is_some_and(|entry| matches!(entry.make, Make::FromUsage(_)))
    }

    /// The algorithm, unless it needs to study the instance first.
    pub fn build(&self) -> Result<Arc<dyn Online>, Error> {
        match self.built_in().map(|entry| &entry.make) {
            Some(Make::Alone(make)) => Ok(make()),
            Some(Make::FromUsage(_)) => Err(Error::Invalid(format!(
                "`{self}` learns from the types of an instance, so it can only be evaluated with \
                 order iid"
            ))),
            None => Ok(Arc::new(self.compile()?)),
        }
    }

    /// The algorithm, given how often the optimum uses each edge of the instance it will run on.
    pub fn build_from_usage(&self, usage: &[f64]) -> Result<Arc<dyn Online>, Error> {
        match self.built_in().map(|entry| &entry.make) {
            Some(Make::FromUsage(make)) => Ok(make(usage.to_vec())),
            _ => self.build(),
        }
    }

    fn compile(&self) -> Result<Rule, Error> {
        let mut values = BTreeMap::new();
        for (name, value) in &self.parameters {
            let value = parse_rational(value)
                .map_err(|error| Error::Invalid(format!("parameter `{name}`: {error}")))?;
            values.insert(name.clone(), value);
        }
        let formula =
            self.rule.strip_prefix(DRAW).or(self.rule.strip_prefix(TOP)).unwrap_or(&self.rule);
        Rule::new(formula.trim(), self.rule.starts_with(DRAW), &values).map_err(|error| {
            let is_word = self.rule.chars().all(|c| c.is_alphabetic() || c == '-' || c == '_');
            match nearest_name(&self.rule, BUILT_IN.iter().map(|entry| entry.name)) {
                Some(nearest) if is_word => Error::Invalid(format!(
                    "unknown algorithm `{}`: the nearest name is `{nearest}`. As a formula: \
                     {error}",
                    self.rule
                )),
                _ => error,
            }
        })
    }
}

impl std::str::FromStr for AlgorithmSpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::new(text, &BTreeMap::new())
    }
}

impl fmt::Display for AlgorithmSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rule)?;
        self.parameters.iter().try_for_each(|(name, value)| write!(f, " [{name}={value}]"))
    }
}
