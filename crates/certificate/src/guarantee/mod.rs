//! The proofs that a ratio is at least some number at every size, each with a bound from above.
//!
//! `docs/guarantees.md` has the mathematics, and its lemmas are named here. To referee `priced`,
//! read `table`, `cells` and `optimum` for the lower bound, and `triangle` for the upper. They work
//! in rationals. `node` encloses the binomial and Poisson sums for them. Only a user's own rule
//! needs `formula`.

mod cells;
mod file;
pub mod formula;
mod node;
mod optimum;
pub mod table;
mod theorem;
pub mod triangle;

use ratiolab_core::{AlgorithmSpec, Error, Number, Rational, Stop};
use serde::{Deserialize, Serialize};

pub use cells::Endings;
pub(crate) use file::FORMAT;
pub use node::Node;

use crate::layout::readable_json;
use crate::reading::read;
use crate::verdict::{Checked, wrong};
use crate::{Checking, Fault, Numeral, Verdict};
use formula::Refusal;
use table::Prices;
use triangle::Triangle;

/// Two bounds for a class of instances, with their proofs: a rule's ratio is never below `lower`,
/// and no algorithm's is above `upper`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "file::File", into = "file::File")]
pub struct Guarantee {
    /// `None` stands for the rule that the argument describes, whatever it is.
    algorithm: Option<AlgorithmSpec>,
    class: Class,
    lower: Numeral,
    upper: Numeral,
    argument: Argument,
    triangle: Triangle,
}

/// The instances that a guarantee is about.
#[derive(Debug, Clone, PartialEq)]
pub struct Class {
    pub p_max: Numeral,
    pub capacity: u64,
}

/// The proof of the lower bound.
#[derive(Debug, Clone, PartialEq)]
pub enum Argument {
    /// The rule scores gain × share, by this table.
    Table(Prices),
    /// The rule is a formula, whose scores the proof multiplies by this. There is none if its price
    /// is not shown to vanish.
    Formula(Option<Numeral>),
}

impl Class {
    pub fn node(&self) -> Result<Node, Fault> {
        match self.p_max.value.is_zero() || self.capacity == 0 {
            true => wrong("p-max and capacity must be above 0"),
            false => Ok(Node::new(self.p_max.value.clone(), self.capacity)),
        }
    }
}

impl Argument {
    /// What it proves of a rule on a class.
    pub fn ratio(
        &self,
        algorithm: Option<&AlgorithmSpec>,
        class: &Class,
        stop: &Stop,
    ) -> Result<Rational, Fault> {
        let node = class.node()?;
        match (self, algorithm) {
            (Self::Table(prices), _) => table::ratio(&node, &prices.fractions()?, stop),
            (Self::Formula(_), None) => {
                wrong("a lower bound needs either a table, or a formula and its scale")
            }
            (Self::Formula(scale), Some(spec)) => {
                let scale = scale.clone().map_or(Rational::ONE, |scale| scale.value);
                match formula::endings(&node, spec, stop) {
                    Ok(_) if scale <= Rational::ZERO => wrong("its scale must be above 0"),
                    Ok(endings) => Ok(endings.ratio(&scale)),
                    Err(Refusal::Tail) => Ok(Rational::ZERO),
                    Err(Refusal::Form(cause)) => {
                        wrong(format!("the rule is outside the proof: {cause}"))
                    }
                    Err(Refusal::Error(error)) => Err(error.into()),
                }
            }
        }
    }

    /// It proves something of a named algorithm only if it describes the rule that the name runs.
    fn check_name(&self, spec: &AlgorithmSpec, class: &Class) -> Result<(), Fault> {
        let Self::Table(prices) = self else { return Ok(()) };
        match spec
            .p_max()?
            .is_some_and(|p_max| *prices == Prices::of_priced(&p_max, class.capacity))
        {
            true => Ok(()),
            false => wrong(format!("its table is not the one that `{spec}` uses")),
        }
    }
}

impl Guarantee {
    /// The claims `[lower, upper]`, with what is to prove them.
    #[doc(hidden)]
    pub fn new(
        algorithm: AlgorithmSpec,
        class: Class,
        [lower, upper]: [Numeral; 2],
        argument: Argument,
        triangle: Triangle,
    ) -> Self {
        Self { algorithm: Some(algorithm), class, lower, upper, argument, triangle }
    }

    /// Reads a guarantee. Whether it is valid is for [`Guarantee::verify`] to say.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        read(text, "guarantee", file::VERSION)
    }

    /// The guarantee as readable JSON.
    pub fn to_json(&self) -> String {
        readable_json(self)
    }

    /// The rule that `lower` is about, or `None` if that is only known by its table.
    pub fn algorithm(&self) -> Option<&AlgorithmSpec> {
        self.algorithm.as_ref()
    }

    /// The bound on every p, as a decimal or a fraction.
    pub fn p_max(&self) -> &str {
        &self.class.p_max.text
    }

    /// The capacity of every node.
    pub fn capacity(&self) -> u64 {
        self.class.capacity
    }

    /// The ratio that the rule is claimed never to fall below, as a decimal or a fraction.
    pub fn lower(&self) -> &str {
        &self.lower.text
    }

    /// The ratio that no algorithm is claimed to beat, as a decimal or a fraction.
    pub fn upper(&self) -> &str {
        &self.upper.text
    }

    /// Whether `lower` holds with any weights on the nodes, and not only if all are 1.
    pub fn covers_weights(&self) -> bool {
        match self.argument {
            Argument::Table(_) => true,
            Argument::Formula(_) => {
                let node = Node::new(Rational::ONE, self.capacity());
                self.algorithm().is_some_and(|spec| formula::scales_with_weights(&node, spec))
            }
        }
    }

    /// The weights that `lower` holds with, in words.
    #[doc(hidden)]
    pub fn weights_text(&self) -> &'static str {
        if self.covers_weights() { "any weights" } else { "no weights" }
    }

    /// The rule's table, if it has one: its shares, and what stands for a share of 1.
    #[doc(hidden)]
    pub fn table(&self) -> Option<(&[u32], u32)> {
        let Argument::Table(prices) = &self.argument else { return None };
        Some((&prices.shares, prices.unit))
    }

    /// Its claims, as the fronts report them.
    #[doc(hidden)]
    pub fn summary(&self) -> serde_json::Value {
        serde_json::json!({
            "algorithm": self.algorithm().map(AlgorithmSpec::to_string),
            "p_max": self.p_max(),
            "capacity": self.capacity(),
            "covers_weights": self.covers_weights(),
            "lower": self.lower.value.float(),
            "upper": self.upper.value.float(),
            "lower_exact": self.lower.value.to_string(),
            "upper_exact": self.upper.value.to_string(),
            "note": self.note(),
        })
    }

    /// Why `lower` says nothing, if that is so.
    #[doc(hidden)]
    pub fn note(&self) -> Option<&'static str> {
        match (self.lower(), &self.argument) {
            ("0", Argument::Formula(None)) => Some(
                "the price is not shown to vanish fast enough as a node fills, so a full node might \
                 go on drawing arrivals, and this proof gives nothing above 0",
            ),
            ("0", _) => Some(
                "the price is too near 0 while a node still has room, so this proof gives nothing \
                 above 0",
            ),
            _ => None,
        }
    }

    /// Checks both claims. An error means that they could not be checked, not that one is wrong.
    pub fn verify(&self, stop: &Stop) -> Result<Verdict, Error> {
        self.verdict(&Checking {
            seed: None,
            work: None,
            propose: |_| Vec::new(),
            stop: stop.clone(),
        })
    }
}

impl Checked for Guarantee {
    fn claim(&self) -> String {
        let Self { class: Class { p_max, capacity }, lower, upper, .. } = self;
        let rule =
            self.algorithm().map_or("the rule with this table".into(), |spec| format!("`{spec}`"));
        format!(
            "with outcomes hidden and against the benchmark `fixed`, on every instance with any s, {}, each \
             p at most {p_max} and each capacity {capacity}, {rule} has a ratio of at least {lower}; no \
             online algorithm, randomized or not, has more than {upper} on all of them in the given order",
            self.weights_text()
        )
    }

    fn latex(&self) -> String {
        theorem::latex(self)
    }

    fn check(&self, Checking { stop, .. }: &Checking) -> Result<(bool, String), Fault> {
        let lower = self.argument.ratio(self.algorithm(), &self.class, stop)?;
        let upper = triangle::ratio(&self.class.node()?, &self.triangle, stop)?;
        let valid = self.lower.value <= lower && upper <= self.upper.value;
        if let Some(spec) = self.algorithm().filter(|_| valid) {
            self.argument.check_name(spec, &self.class)?;
        }
        let reason = format!(
            "in rationals and outward-rounded intervals, the proofs give {:.8} and {:.8}",
            (lower.float() * 1e8).floor() / 1e8,
            (upper.float() * 1e8).ceil() / 1e8
        );
        Ok((valid, reason))
    }
}
