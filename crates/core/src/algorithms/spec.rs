use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::class::{self, ClassSource};
use super::constants::{Constants, PMAX};
use super::registry::{BUILT_IN, BuiltIn};
use super::rule::Rule;
use super::{Needs, with_forecasts};
use crate::formula::Formula;
use crate::turn::variables::VARIABLES;
use crate::{Error, Model, Online, Probability, nearest_name, parse_rational};

const DRAW: &str = "draw:";
const BEST: &str = "best";
const TOP: &str = "top:";

/// An algorithm as text, which configs and certificates can store: a built-in name, a formula whose
/// highest scores are taken, or `draw:` and a formula to draw in proportion to.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AlgorithmSpec {
    rule: String,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    parameters: BTreeMap<String, String>,
    /// In a certificate about a Python class, the BLAKE3 hash of its file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    hash: Option<String>,
    /// The text of a Python class's file. It is never stored, so no certificate can make us run code.
    #[serde(skip)]
    source: Option<Arc<str>>,
}

impl AlgorithmSpec {
    /// Checks `text`, and keeps those of the named `parameters` that it uses. Their values are
    /// decimals or fractions.
    pub fn new(text: &str, parameters: &BTreeMap<String, String>) -> Result<Self, Error> {
        Self::with_source(text, None, parameters)
    }

    /// The same, where `text` may name a class in the Python file `source`.
    #[doc(hidden)]
    pub fn with_source(
        text: &str,
        source: Option<&str>,
        parameters: &BTreeMap<String, String>,
    ) -> Result<Self, Error> {
        let rule = text.trim().to_owned();
        let mut spec = Self {
            rule,
            parameters: parameters.clone(),
            hash: None,
            source: source.map(Arc::from),
        };
        if let Some(source) = source {
            spec.parameters.retain(|name, _| has_word(source, name));
        } else if spec.is_best() {
            spec.parameters.clear();
        } else if let Some(entry) = spec.built_in() {
            spec.parameters.retain(|name, _| entry.constants.contains(&name.as_str()));
            if !spec.parameters.is_empty() {
                spec.build_bare()?;
            }
        } else {
            spec.compile()?;
            spec.parameters.retain(|name, _| has_word(text, name));
        }
        Ok(spec)
    }

    /// The file, if `text` names a Python class as `file.py:Name`.
    #[doc(hidden)]
    pub fn class_file(text: &str) -> Option<&str> {
        class::split(text.trim()).map(|(file, _)| file)
    }

    /// Whether it is a Python class.
    #[doc(hidden)]
    pub fn is_class(&self) -> bool {
        Self::class_file(&self.rule).is_some()
    }

    /// The same algorithm as evidence names it: a class, by the hash of its file too.
    #[doc(hidden)]
    pub fn sealed(&self) -> Self {
        Self { hash: self.source.as_deref().map(hash_of).or(self.hash.clone()), ..self.clone() }
    }

    /// That hash.
    #[doc(hidden)]
    pub fn seal(&self) -> Option<&str> {
        self.hash.as_deref()
    }

    /// A sealed class made runnable by the text of its file, which the user must have named.
    #[doc(hidden)]
    pub fn unsealed(&self, source: Option<&str>) -> Result<Self, Error> {
        let Some(hash) = self.hash.as_deref().filter(|_| self.is_class()) else {
            return Ok(self.clone());
        };
        match source {
            Some(source) if hash_of(source) == hash => {
                Ok(Self { source: Some(source.into()), ..self.clone() })
            }
            Some(_) => Err(Error::Invalid(format!(
                "that file is not the one that `{}` was found against: its hash differs, so it was not run",
                self.rule
            ))),
            None => Err(Error::Invalid(format!(
                "`{}` is a Python class, and a certificate holds no code. If you trust the file, name it with --class FILE",
                self.rule
            ))),
        }
    }

    /// The same rule or class, with further constants.
    #[doc(hidden)]
    pub fn with_constants(&self, constants: &BTreeMap<String, String>) -> Result<Self, Error> {
        let all = self.parameters.clone().into_iter().chain(constants.clone()).collect();
        Self::with_source(&self.rule, self.source.as_deref(), &all)
    }

    /// An algorithm as it is printed, with any constants after it in brackets: `deck [tickets=32]`.
    #[doc(hidden)]
    pub fn as_printed(text: &str) -> Result<Self, Error> {
        let (mut parts, mut constants) = (text.split('['), BTreeMap::new());
        let rule = parts.next().unwrap_or_default();
        for part in parts {
            let pair = part.trim().strip_suffix(']').and_then(|pair| pair.split_once('='));
            let (name, value) =
                pair.ok_or_else(|| Error::Invalid("write a constant as [NAME=VALUE]".into()))?;
            constants.insert(name.trim().to_owned(), value.trim().to_owned());
        }
        let spec = Self::new(rule, &constants)?;
        match constants.keys().find(|name| !spec.parameters.contains_key(*name)) {
            Some(name) => Err(Error::Invalid(format!("`{}` has no constant `{name}`", spec.rule))),
            None => Ok(spec),
        }
    }

    /// Whether the algorithm `text` reads a constant of this name.
    #[doc(hidden)]
    pub fn uses(text: &str, name: &str) -> bool {
        let entry = BUILT_IN.iter().find(|entry| entry.name == text);
        entry.map_or_else(|| has_word(text, name), |entry| entry.constants.contains(&name))
    }

    /// The name or formula, without the parameters' values.
    pub fn text(&self) -> &str {
        &self.rule
    }

    /// The parameters that the formula uses.
    pub fn parameters(&self) -> &BTreeMap<String, String> {
        &self.parameters
    }

    /// Its entry in the registry, unless it is a formula or a class.
    #[doc(hidden)]
    pub fn built_in(&self) -> Option<&'static BuiltIn> {
        let is_formula = || self.rule.split('-').all(|word| self.parameters.contains_key(word));
        let entry = BUILT_IN.iter().find(|entry| entry.name == self.rule)?;
        (!(entry.yields_to_constants && is_formula())).then_some(entry)
    }

    /// If it is designed for a bound on every p, that bound.
    #[doc(hidden)]
    pub fn p_max(&self) -> Result<Option<Probability>, Error> {
        let entry = self.built_in().filter(|entry| entry.constants.contains(&PMAX));
        entry.map(|_| Constants(&self.parameters).p_max()).transpose()
    }

    /// The same algorithm where every p is known to be at most `largest`. That is then its `pmax`,
    /// if it has one that is not set.
    #[doc(hidden)]
    pub fn for_p_up_to(&self, largest: &Probability) -> Self {
        let mut spec = self.clone();
        if matches!(self.p_max(), Ok(Some(_))) && *largest != Probability::ONE {
            spec.parameters.entry(PMAX.into()).or_insert_with(|| largest.to_string());
        }
        spec
    }

    /// What a user should know if it meets probabilities up to `largest`.
    #[doc(hidden)]
    pub fn warning(&self, largest: impl FnOnce() -> Probability) -> Option<String> {
        let (bound, largest) = (self.p_max().ok()??, largest());
        if largest.exact() > bound.exact() {
            return Some(format!(
                "`{self}` meets p = {largest}, which is above its {PMAX}, so its guarantee does \
                 not hold"
            ));
        }
        let could_be_lower = largest != Probability::ONE && largest != Probability::ZERO;
        (!self.parameters.contains_key(PMAX) && could_be_lower).then(|| {
            format!(
                "`{self}` takes {PMAX} = 1 unless it is set; here {PMAX} = {largest} would do, and \
                 guarantees more"
            )
        })
    }

    /// What a user should know if it is measured in this model.
    #[doc(hidden)]
    pub fn model_warning(&self, model: Model) -> Option<String> {
        (self.built_in()?.has_theorem && !model.is_plain()).then(|| {
format!("`{self}` is proved with hidden outcomes against the benchmark `fixed`, so it has no guarantee here")
})
    }

    /// Whether it is `best`, which asks `prove` for whichever rule has the highest guarantee.
    #[doc(hidden)]
    pub fn is_best(&self) -> bool {
        self.rule == BEST && !self.parameters.contains_key(BEST)
    }

    /// If it takes the highest scores of a formula, that formula, with the names of its variables
    /// by their numbers.
    #[doc(hidden)]
    pub fn top_formula(&self) -> Result<Option<(Formula, Vec<&'static str>)>, Error> {
        if self.built_in().is_some() || self.rule.starts_with(DRAW) || self.is_class() {
            return Ok(None);
        }
        let names = VARIABLES.map(|(_, name)| name).into();
        Ok(self.compile()?.into_plain_score().map(|formula| (formula, names)))
    }

    /// Whether it is built in, and no chance event can tie many arrivals to one node. A formula's
    /// rank can, and so can that of `perturbed-greedy`.
    #[doc(hidden)]
    pub fn is_steady(&self) -> bool {
        self.built_in().is_some_and(|entry| entry.is_steady)
    }

    /// Whether the algorithm needs [`AlgorithmSpec::build_from_usage`].
    pub fn needs_usage(&self) -> bool {
        self.build_bare().is_ok_and(|algorithm| Needs::of(&*algorithm).forecasts)
    }

    /// The algorithm, unless it needs to study the instance first.
    pub fn build(&self) -> Result<Arc<dyn Online>, Error> {
        let algorithm = self.build_bare()?;
        Needs::of(&*algorithm).without_forecasts(&self.to_string())?;
        Ok(algorithm)
    }

    /// The algorithm, given how often the optimum uses each edge of the instance it will run on.
    pub fn build_from_usage(&self, usage: &[f64]) -> Result<Arc<dyn Online>, Error> {
        let algorithm = self.build_bare()?;
        Ok(if Needs::of(&*algorithm).forecasts {
            with_forecasts(algorithm, usage)
        } else {
            algorithm
        })
    }

    /// The algorithm, which may still need its forecasts.
    #[doc(hidden)]
    pub fn build_bare(&self) -> Result<Arc<dyn Online>, Error> {
        if let Some(((file, name), text)) = class::split(&self.rule).zip(self.source.as_deref()) {
            return class::load(ClassSource { file, text, name, constants: &self.parameters });
        }
        match self.built_in() {
            Some(entry) => (entry.make)(Constants(&self.parameters)),
            None => Ok(Arc::new(self.compile()?)),
        }
    }

    fn compile(&self) -> Result<Rule, Error> {
        if self.is_class() {
            return Err(Error::Invalid(format!(
                "`{}` is a Python class, which cannot be used here",
                self.rule
            )));
        }
        if self.is_best() {
            return Err(Error::Invalid("`best` is no one algorithm: `ratiolab prove --alg best` says which it is for a class of instances".into()));
        }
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

/// Line endings are left out of it, since they change as a file passes between systems.
fn hash_of(source: &str) -> String {
    blake3::hash(source.replace("\r\n", "\n").as_bytes()).to_hex().to_string()
}

fn has_word(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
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
