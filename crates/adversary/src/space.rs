//! The sets of instances that the adversary chooses from.

use std::fmt;

use ratiolab_core::{
    AlgorithmSpec, Benchmark, Error, Instance, MatrixBuffer, Model, Number, Objective, Order,
    Outcomes, Probability, Rational,
};
use ratiolab_instances::blueprint::{Size, short_probability};
use serde::{Deserialize, Serialize};

use crate::weights::WeightRange;

/// The most cells in a searched matrix.
const MAX_CELLS: usize = 4_000_000;
const LARGEST_SMALL_SIDE: usize = 7;
const MAX_WEIGHT: f64 = 1e9;
const MAX_GRID: u32 = 10_000;
/// The least upper end of an interval of values.
const LEAST_P_MAX: f64 = 1e-9;

/// The probabilities that a cell may hold.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Values {
    /// [0, 1], to six decimals.
    Interval,
    /// 0 or this p.
    Equal(Probability),
    /// The multiples of 1 over this number.
    Grid(u32),
    /// From 0 up to this p, to six digits.
    UpTo(Probability),
}

impl Values {
    /// The values for the options `--p` and `--grid`, of which at most one may be given.
    pub fn from_options(p: Option<Probability>, grid: Option<u32>) -> Result<Self, Error> {
        match (p, grid) {
            (None, None) => Ok(Self::Interval),
            (Some(p), None) => Ok(Self::Equal(p)),
            (None, Some(grid)) => Ok(Self::Grid(grid)),
            (Some(_), Some(_)) => Err(Error::Invalid("give p or grid, but not both".into())),
        }
    }

    /// The greatest value.
    #[doc(hidden)]
    pub fn largest(&self) -> Probability {
        match self {
            Self::Equal(p) | Self::UpTo(p) => p.clone(),
            Self::Interval | Self::Grid(_) => Probability::ONE,
        }
    }

    /// The greatest value that a search of an interval uses, which is a short decimal.
    pub(crate) fn interval_top(&self) -> Probability {
        let Self::UpTo(most) = self else { return Probability::ONE };
        let top = short_probability(most.float());
        if top.exact() <= most.exact() {
            top
        } else {
            short_probability(most.float() * (1.0 - 1e-6))
        }
    }

    pub(crate) fn contains(&self, p: &Probability) -> bool {
        match self {
            Self::Interval => true,
            Self::UpTo(most) => p.exact() <= most.exact(),
            Self::Equal(only) => p == only,
            Self::Grid(grid) => (p.exact() * Rational::from(*grid)).is_int(),
        }
    }

    /// The values in ascending order, or none for the interval.
    pub(crate) fn levels(&self) -> Result<Vec<Probability>, Error> {
        match self {
            Self::UpTo(p) if p.float() < LEAST_P_MAX => {
                Err(Error::Invalid(format!("p-max must be at least {LEAST_P_MAX:e}")))
            }
            Self::Interval | Self::UpTo(_) => Ok(Vec::new()),
            Self::Equal(p) if *p == Probability::ZERO => {
                Err(Error::Invalid("p must be above 0".into()))
            }
            Self::Equal(p) => Ok(vec![Probability::ZERO, p.clone()]),
            &Self::Grid(grid @ 1..=MAX_GRID) => (0..=grid)
                .map(|k| Probability::from_rational(Rational::from_fraction(k.into(), grid.into())))
                .collect(),
            Self::Grid(grid) => {
                Err(Error::Invalid(format!("grid is {grid}, but must be from 1 to {MAX_GRID}")))
            }
        }
    }
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interval => write!(f, "[0, 1]"),
            Self::UpTo(p) => write!(f, "[0, {p}]"),
            Self::Equal(p) => write!(f, "{{0, {p}}}"),
            Self::Grid(1) => write!(f, "{{0, 1}}"),
            Self::Grid(grid) => write!(f, "multiples of 1/{grid}"),
        }
    }
}

/// All instances of one size. Start from [`Space::new`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Space {
    /// m.
    pub arrivals: usize,
    /// n.
    pub nodes: usize,
    /// How many nodes each arrival is given.
    pub s: usize,
    /// The least capacity of a node.
    pub capacity: u64,
    /// The greatest capacity of a node, if capacities are searched too.
    pub capacity_max: Option<u64>,
    /// What a cell may hold.
    pub values: Values,
    /// The order in which the rows arrive.
    #[serde(default, skip_serializing_if = "Order::is_given")]
    pub order: Order,
    /// The greatest weight of a node, if weights are searched too. The least is 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight_max: Option<f64>,
    /// What the algorithm learns.
    #[serde(default, skip_serializing_if = "Outcomes::is_hidden")]
    pub outcomes: Outcomes,
    /// The denominator. By default it is `fixed` if outcomes are hidden, and `lp` if not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub benchmark: Option<Benchmark>,
    /// An algorithm whose expected value is the denominator, in place of any benchmark.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against: Option<AlgorithmSpec>,
    /// What a node is worth.
    #[serde(default, skip_serializing_if = "Objective::is_successes")]
    pub objective: Objective,
}

impl Space {
    /// The matrices over [0, 1] of this size, with c = s = 1, in the given order.
    pub fn new(arrivals: usize, nodes: usize) -> Self {
        Self {
            arrivals,
            nodes,
            s: 1,
            capacity: 1,
            capacity_max: None,
            values: Values::Interval,
            order: Order::Given,
            weight_max: None,
            outcomes: Outcomes::Hidden,
            benchmark: None,
            against: None,
            objective: Objective::Successes,
        }
    }

    #[doc(hidden)]
    pub fn model(&self) -> Model {
        // Against an algorithm no benchmark is used, and the default stands for none.
        let unused = self.against.as_ref().map(|_| Benchmark::Fixed);
        Model::new(self.objective, self.order, self.outcomes, unused.or(self.benchmark))
    }

    /// The weights that a node may have, if there is a choice.
    pub(crate) fn weights(&self) -> Option<WeightRange> {
        self.weight_max.filter(|&most| most > 1.0).map(WeightRange)
    }

    /// Whether it is past the size up to which every cell is searched.
    #[doc(hidden)]
    pub fn is_large(&self) -> bool {
        self.arrivals.max(self.nodes) > LARGEST_SMALL_SIDE
    }

    #[doc(hidden)]
    pub fn size(&self) -> Size {
        Size { arrivals: self.arrivals, nodes: self.nodes }
    }

    /// What a user should know before searching it against this algorithm.
    #[doc(hidden)]
    pub fn warning(&self, spec: &AlgorithmSpec) -> Option<String> {
        let spec = spec.for_p_up_to(&self.values.largest());
        spec.model_warning(self.model()).or_else(|| spec.warning(|| self.values.largest()))
    }

    /// The capacities worth trying: a node of capacity m never overfills, like any larger one.
    pub(crate) fn capacities(&self) -> std::ops::RangeInclusive<u64> {
        self.capacity..=self.capacity_max.unwrap_or(0).min(self.arrivals as u64).max(self.capacity)
    }

    /// Checks the sizes, and returns a buffer for the space's instances.
    pub(crate) fn buffer(&self) -> Result<MatrixBuffer, Error> {
        let sizes = [
            ("arrivals", self.arrivals as u64),
            ("nodes", self.nodes as u64),
            ("s", self.s as u64),
            ("capacity", self.capacity),
        ];
        if let Some((name, _)) = sizes.iter().find(|(_, size)| *size == 0) {
            return Err(Error::Invalid(format!("{name} is 0, but must be at least 1")));
        }
        if self.capacity_max.is_some_and(|most| most < self.capacity) {
            return Err(Error::Invalid("capacity-max is below capacity".into()));
        }
        if self.arrivals.saturating_mul(self.nodes) > MAX_CELLS {
            return Err(Error::Invalid(format!(
                "{} × {} is past the limit of {MAX_CELLS} cells",
                self.arrivals, self.nodes
            )));
        }
        if self.weight_max.is_some_and(|most| !(1.0..=MAX_WEIGHT).contains(&most)) {
            return Err(Error::Invalid(format!("weight-max must be from 1 to {MAX_WEIGHT:e}")));
        }
        if self.against.is_some() && self.benchmark.is_some() {
            return Err(Error::Invalid(
                "give against or benchmark, but not both: each says what to divide by".into(),
            ));
        }
        self.model().check()?;
        if self.order == Order::Iid && !self.model().benchmark.is_fixed() {
            return Err(Error::Invalid(
                "a search with order iid needs the benchmark `fixed`".into(),
            ));
        }
        Ok(MatrixBuffer::new(self.s, &self.values.levels()?)?.with_model(self.model()))
    }
}

impl fmt::Display for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { arrivals, nodes, s, capacity, values, .. } = self;
        let most = self
            .capacity_max
            .filter(|most| most > capacity)
            .map(|most| format!(" to {most}"))
            .unwrap_or_default();
        write!(
            f,
            "{arrivals} arrivals × {nodes} nodes over {values}, s = {s}, c = {capacity}{most}"
        )?;
        self.weights().iter().try_for_each(|range| write!(f, ", weights 1 to {}", range.0))?;
        self.against.iter().try_for_each(|rival| write!(f, ", divided by {rival}"))?;
        match self.model() {
            model if self.against.is_some() && !model.outcomes.is_hidden() => {
                write!(f, ", order {}, outcomes revealed", self.order)
            }
            model if self.against.is_some() && !model.is_papers() => {
                write!(f, ", objective {}, order {}", self.objective, self.order)
            }
            model if !model.is_papers() => write!(f, ", {model}"),
            _ if self.order.is_given() => Ok(()),
            _ => write!(f, ", order {}", self.order),
        }
    }
}

/// A point of a space, or of a smaller one on the way there.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Matrix {
    pub capacities: Vec<u64>,
    /// Empty unless weights are searched.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub weights: Vec<f64>,
    /// Row by row.
    pub cells: Vec<f64>,
}

impl Matrix {
    pub fn instance<'a>(&self, buffer: &'a mut MatrixBuffer) -> &'a Instance {
        buffer.load(&self.capacities, &self.weights, &self.cells)
    }

    pub fn nodes(&self) -> usize {
        self.capacities.len()
    }

    pub fn arrivals(&self) -> usize {
        self.cells.len() / self.nodes().max(1)
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.capacities.clone_from(&other.capacities);
        self.weights.clone_from(&other.weights);
        self.cells.clone_from(&other.cells);
    }

    pub fn swap_rows(&mut self, a: usize, b: usize) {
        let nodes = self.nodes();
        (0..nodes).for_each(|node| self.cells.swap(a * nodes + node, b * nodes + node));
    }

    pub fn swap_columns(&mut self, a: usize, b: usize) {
        self.cells.chunks_mut(self.capacities.len()).for_each(|row| row.swap(a, b));
        self.capacities.swap(a, b);
        if !self.weights.is_empty() {
            self.weights.swap(a, b);
        }
    }
}
