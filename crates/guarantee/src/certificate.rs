//! A guarantee as a file: its two claims, and what the checker needs to prove each.

use ratiolab_adversary::{Verdict, readable_json};
use ratiolab_core::algorithms::priced;
use ratiolab_core::{AlgorithmSpec, Error, Number, Probability, Rational, Stop, parse_rational};
use serde::{Deserialize, Serialize};

use crate::ProveRequest;
use crate::check::formula::{self, Refusal};
use crate::check::{self, Node};

const FORMAT: &str = "ratiolab guarantee";
const VERSION: u32 = 1;
/// Checking takes time in the square of each of these.
const MAX_CELLS: usize = 10_000;
const MAX_ROWS: u64 = 100_000;

/// Two bounds for a class of instances, with their proofs: a rule's ratio is never below `lower`,
/// and no algorithm's is above `upper`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Guarantee {
    format: String,
    version: u32,
    claim: Claim,
    /// The rule's table, if it is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    prices: Option<Prices>,
    /// If the rule is a formula, the factor by which the proof multiplies its scores.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scale: Option<String>,
    triangle: Triangle,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Claim {
    /// `None` stands for the rule with this table, whatever it is.
    pub algorithm: Option<AlgorithmSpec>,
    pub p_max: String,
    pub capacity: u64,
    pub lower: String,
    pub upper: String,
}

/// A share for each of `cells` equal cells of the value, as a multiple of 1/`unit`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Prices {
    cells: usize,
    unit: u32,
    shares: Vec<u32>,
}

/// A triangle, in runs of rows: the first `rows[0]` each come `copies[0]` times, and so on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Triangle {
    nodes: u64,
    rows: Vec<u32>,
    copies: Vec<serde_json::Number>,
}

fn invalid<T>(cause: impl Into<String>) -> Result<T, Error> {
    Err(Error::Invalid(cause.into()))
}

impl Prices {
    pub fn of_priced(p_max: &Probability, capacity: u64) -> Self {
        let shares = priced::shares(p_max, capacity).to_vec();
        Self { cells: shares.len(), unit: priced::UNIT, shares }
    }

    pub fn fractions(&self) -> Result<Vec<Rational>, Error> {
        let Self { cells, unit, shares } = self;
        if shares.len() != *cells {
            return invalid(format!("the table has {} shares for {cells} cells", shares.len()));
        }
        if !(1..=MAX_CELLS).contains(cells) || *unit == 0 {
            return invalid(format!("a table has 1 to {MAX_CELLS} cells, and a unit above 0"));
        }
        Ok(shares.iter().map(|&share| Rational::from(share) / Rational::from(*unit)).collect())
    }
}

impl Triangle {
    pub fn new(copies: &[f64]) -> Self {
        let runs = || copies.chunk_by(|a, b| a == b);
        let number = |count: f64| match count < 1e15 {
            true => (count as u64).into(),
            false => serde_json::Number::from_f64(count).expect("a count is finite"),
        };
        Self {
            nodes: copies.len() as u64,
            rows: runs().map(|run| run.len() as u32).collect(),
            copies: runs().map(|run| number(run[0])).collect(),
        }
    }

    /// The copies of each row.
    fn row_by_row(&self) -> Result<Vec<f64>, Error> {
        let rows: u64 = self.rows.iter().copied().map(u64::from).sum();
        if rows != self.nodes || self.rows.len() != self.copies.len() || rows > MAX_ROWS {
            return invalid(format!(
                "the triangle needs one row for each of its {} nodes, at most {MAX_ROWS}, and a \
                 number of copies for each run of rows",
                self.nodes
            ));
        }
        let run = |(&rows, copies): (&u32, &serde_json::Number)| {
            std::iter::repeat_n(copies.as_f64().unwrap_or(f64::NAN), rows as usize)
        };
        Ok(self.rows.iter().zip(&self.copies).flat_map(run).collect())
    }
}

/// What every certificate starts with.
#[derive(Deserialize)]
struct Stamp {
    format: Option<String>,
    version: Option<u32>,
}

impl Guarantee {
    pub(crate) fn new(
        claim: Claim,
        prices: Option<Prices>,
        scale: Option<String>,
        triangle: Triangle,
    ) -> Self {
        Self { format: FORMAT.into(), version: VERSION, claim, prices, scale, triangle }
    }

    /// Whether a text says that it is a guarantee, and not some other certificate.
    #[doc(hidden)]
    pub fn is_format_of(text: &str) -> bool {
        serde_json::from_str::<Stamp>(text)
            .is_ok_and(|stamp| stamp.format.as_deref() == Some(FORMAT))
    }

    /// Reads a guarantee. Whether it is valid is for [`Guarantee::verify`] to say.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let unreadable =
            |error| Error::Invalid(format!("this is not a readable guarantee: {error}"));
        match serde_json::from_str(text).map_err(unreadable)? {
            Stamp { format, .. } if format.as_deref() != Some(FORMAT) => {
                invalid(format!("this is not a guarantee: it lacks \"format\": \"{FORMAT}\""))
            }
            Stamp { version: Some(version), .. } if version != VERSION => invalid(format!(
                "guarantee version {version} is unknown to this release, which reads {VERSION}"
            )),
            _ => serde_json::from_str(text).map_err(unreadable),
        }
    }

    /// The guarantee as readable JSON.
    pub fn to_json(&self) -> String {
        readable_json(&serde_json::to_value(self).expect("a guarantee is plain data"))
    }

    /// The rule that `lower` is about, or `None` if that is only known by its table.
    pub fn algorithm(&self) -> Option<&AlgorithmSpec> {
        self.claim.algorithm.as_ref()
    }

    /// The bound on every p, as a decimal or a fraction.
    pub fn p_max(&self) -> &str {
        &self.claim.p_max
    }

    /// The capacity of every node.
    pub fn capacity(&self) -> u64 {
        self.claim.capacity
    }

    /// The ratio that the rule is claimed never to fall below, as a decimal or a fraction.
    pub fn lower(&self) -> &str {
        &self.claim.lower
    }

    /// The ratio that no algorithm is claimed to beat, as a decimal or a fraction.
    pub fn upper(&self) -> &str {
        &self.claim.upper
    }

    /// Whether `lower` holds with any weights on the nodes, and not only if all are 1.
    pub fn covers_weights(&self) -> bool {
        let node = Node::new(Rational::ONE, self.capacity());
        self.prices.is_some()
            || self.algorithm().is_some_and(|spec| formula::scales_with_weights(&node, spec))
    }

    /// The weights that `lower` holds with, in words.
    #[doc(hidden)]
    pub fn weights_text(&self) -> &'static str {
        if self.covers_weights() { "any weights" } else { "no weights" }
    }

    /// The rule's table, if it has one: its shares, and what stands for a share of 1.
    #[doc(hidden)]
    pub fn table(&self) -> Option<(&[u32], u32)> {
        self.prices.as_ref().map(|prices| (&prices.shares[..], prices.unit))
    }

    /// The nodes of the triangle behind `upper`.
    #[doc(hidden)]
    pub fn triangle_nodes(&self) -> u64 {
        self.triangle.nodes
    }

    /// Its claims, as the fronts report them.
    #[doc(hidden)]
    pub fn summary(&self) -> serde_json::Value {
        let [lower, upper] = [self.lower(), self.upper()].map(|text| parse_rational(text).ok());
        serde_json::json!({
            "algorithm": self.algorithm().map(AlgorithmSpec::to_string),
            "p_max": self.p_max(),
            "capacity": self.capacity(),
            "covers_weights": self.covers_weights(),
            "lower": lower.as_ref().map(Number::float),
            "upper": upper.as_ref().map(Number::float),
            "lower_exact": lower.as_ref().map(Rational::to_string),
            "upper_exact": upper.as_ref().map(Rational::to_string),
            "note": self.note(),
        })
    }

    /// Why `lower` says nothing, if that is so.
    #[doc(hidden)]
    pub fn note(&self) -> Option<&'static str> {
        match (self.lower(), &self.scale) {
            ("0", None) => Some(
                "the price is not shown to vanish fast enough as a node fills, so a full node might \
                 go on drawing arrivals, and this proof gives nothing above 0",
            ),
            ("0", Some(_)) => Some(
                "the price is too near 0 while a node still has room, so this proof gives nothing \
                 above 0",
            ),
            _ => None,
        }
    }

    /// Checks both claims. An error means that they could not be checked, not that one is wrong.
    pub fn verify(&self, stop: &Stop) -> Result<Verdict, Error> {
        let (valid, reason) = match self.check(stop) {
            Ok(outcome) => outcome,
            Err(Error::Invalid(fault)) => (false, fault),
            Err(error) => return Err(error),
        };
        let Claim { algorithm, p_max, capacity, lower, upper } = &self.claim;
        let rule = algorithm
            .as_ref()
            .map_or("the rule with this table".into(), |spec| format!("`{spec}`"));
        let weights = self.weights_text();
        let claim = format!(
            "on every instance with {weights}, each p at most {p_max} and each capacity {capacity}, {rule} has \
             a ratio of at least {lower}; no online algorithm, randomized or not, has more than \
             {upper} on all of them"
        );
        Ok(Verdict::exact(valid, claim, reason))
    }

    fn check(&self, stop: &Stop) -> Result<(bool, String), Error> {
        let request = ProveRequest { p_max: self.p_max().parse()?, capacity: self.capacity() };
        let (p_max, capacity) = request.class()?;
        let node = Node::new(p_max.exact(), capacity);
        let lower = self.proved_lower(&node, stop)?;
        let upper = check::triangle::ratio(&node, &self.triangle.row_by_row()?, stop)?;
        let valid =
            parse_rational(self.lower())? <= lower && upper <= parse_rational(self.upper())?;
        if valid {
            self.check_name()?;
        }
        let reason = format!(
            "in rationals and outward-rounded intervals, the proofs give {:.8} and {:.8}",
            (lower.float() * 1e8).floor() / 1e8,
            (upper.float() * 1e8).ceil() / 1e8
        );
        Ok((valid, reason))
    }

    fn proved_lower(&self, node: &Node, stop: &Stop) -> Result<Rational, Error> {
        match (&self.prices, self.algorithm(), &self.scale) {
            (Some(prices), _, None) => check::table::ratio(node, &prices.fractions()?, stop),
            (None, Some(spec), scale) => {
                let scale = scale.as_deref().map_or(Ok(Rational::ONE), parse_rational)?;
                match formula::endings(node, spec, stop) {
                    Ok(_) if scale <= Rational::ZERO => invalid("its scale must be above 0"),
                    Ok(endings) => Ok(endings.ratio(&scale)),
                    Err(Refusal::Tail) => Ok(Rational::ZERO),
                    Err(Refusal::Form(cause)) => {
                        invalid(format!("the rule is outside the proof: {cause}"))
                    }
                    Err(Refusal::Error(error)) => Err(error),
                }
            }
            _ => invalid("a lower bound needs either a table, or a formula and its scale"),
        }
    }

    /// A table proves something of a named algorithm only if it is the one that the name runs.
    fn check_name(&self) -> Result<(), Error> {
        let (Some(prices), Some(spec)) = (&self.prices, self.algorithm()) else { return Ok(()) };
        match spec
            .p_max()?
            .is_some_and(|p_max| *prices == Prices::of_priced(&p_max, self.capacity()))
        {
            true => Ok(()),
            false => invalid(format!("its table is not the one that `{spec}` uses")),
        }
    }
}
