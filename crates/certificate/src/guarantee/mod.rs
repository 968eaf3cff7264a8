//! The proofs that a ratio is at least some number at every size, each with a bound from above.
//!
//! `referee/guarantees.md` and `referee/auctions.md` have the mathematics, and their lemmas are named here.
//! `argument` lists the kinds of lower bound. To referee `priced` or `split`, read `table`, `cells` and
//! `optimum`, for which `node` encloses the binomial and Poisson sums. `lottery` and `deck` stand alone,
//! and only a user's own rule needs `formula`. `budget` has the cells of that objective, and
//! `triangle` the upper bound.

mod appendix;
mod argument;
mod budget;
mod cells;
mod deck;
mod file;
pub mod formula;
mod lottery;
mod node;
mod optimum;
mod table;
pub mod triangle;

use ratiolab_core::{AlgorithmSpec, Error, Number, Objective, Stop};
use serde::{Deserialize, Serialize};

pub use argument::{Argument, Class, ClosedForm};
pub use cells::Endings;
pub use deck::Deck;
pub(crate) use file::FORMAT;
pub use lottery::Lottery;
pub use node::Node;
pub use table::Prices;

use crate::layout::readable_json;
use crate::reading::read;
use crate::verdict::Checked;
use crate::{Checking, Fault, Numeral, Verdict};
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

    /// The rule that `lower` is about, or `None` if that is only known by its table or constants.
    pub fn algorithm(&self) -> Option<&AlgorithmSpec> {
        self.algorithm.as_ref()
    }

    /// The bound on every p, as a decimal or a fraction.
    pub fn p_max(&self) -> &str {
        &self.class.p_max.text
    }

    /// What a node is worth in the instances that it is about. It says nothing of any other objective.
    pub fn objective(&self) -> Objective {
        self.class.objective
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
        self.argument.covers_weights(self.algorithm(), &self.class)
    }

    /// The one s that `lower` holds for, unless it holds for any.
    #[doc(hidden)]
    pub fn s(&self) -> Option<usize> {
        self.argument.needs_one_slot().then_some(1)
    }

    /// The instances that it is about, in words that follow "with".
    #[doc(hidden)]
    pub fn scope(&self) -> String {
        let Class { p_max, capacity, .. } = &self.class;
        let s = if self.s().is_some() { "s = 1" } else { "any s" };
        let weights = if self.covers_weights() { "any weights" } else { "no weights" };
        let p = if self.argument.needs_sure_successes() { "0 or" } else { "at most" };
        let capacities = match (self.argument.covers_larger_capacities(), capacity) {
            (true, 1) => "any capacities".into(),
            (true, _) => format!("each capacity at least {capacity}"),
            (false, _) => format!("each capacity {capacity}"),
        };
        format!("{s}, {weights}, each p {p} {p_max} and {capacities}")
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
            "objective": self.objective(),
        "p_max": self.p_max(),
            "capacity": self.capacity(),
            "covers_weights": self.covers_weights(),
        "s": self.s(),
        "scope": self.scope(),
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
            ("0", Argument::Ranks(_)) => {
                Some("the score is not shown to be above 0, so this proof gives nothing")
            }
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
            class: None,
            seed: None,
            work: None,
            propose: |_| Vec::new(),
            stop: stop.clone(),
        })
    }
}

impl Checked for Guarantee {
    fn claim(&self) -> String {
        let rule = match (self.algorithm(), &self.argument) {
            (Some(spec), _) => format!("`{spec}`"),
            (None, Argument::Table(_)) => "the rule with this table".into(),
            (None, _) => "the rule with these constants".into(),
        };
        let setting = match self.objective() {
            Objective::Successes => "with outcomes hidden".into(),
            other => format!("under the objective {other}"),
        };
        format!(
            "{setting} and against the benchmark `fixed`, on every instance with {}, {rule} has a \
ratio of at least {}; no online algorithm, randomized or not, has more than {} on all of them \
in the given order",
            self.scope(),
            self.lower,
            self.upper
        )
    }

    fn latex(&self) -> String {
        appendix::latex(self)
    }

    fn check(&self, Checking { stop, .. }: &Checking) -> Result<(bool, String), Fault> {
        let lower = self.argument.ratio(self.algorithm(), &self.class, stop)?;
        let upper = triangle::ratio(&self.class.triangle_node()?, &self.triangle, stop)?;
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
