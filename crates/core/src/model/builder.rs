//! Ways to make an [`Instance`].

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::{
    Error, Instance, Labels, Model, NodeId, Number, Objective, Outcomes, Probability, Rational,
    Weight,
};

/// How far a fraction's float may move to differ from every other value's.
const MAX_NUDGE: usize = 8;

/// Builds an instance one arrival at a time.
#[derive(Debug, Default)]
pub struct InstanceBuilder {
    ends: Vec<u32>,
    nodes: Vec<NodeId>,
    /// A float, or −k for the k-th of `fractions`.
    p: Vec<f64>,
    fractions: Vec<(f64, Rational)>,
    /// By float, the latest of `fractions`, so that one that recurs is kept once.
    latest: FxHashMap<u64, usize>,
}

impl InstanceBuilder {
    /// A builder with no arrivals.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a pair to the current arrival. Nodes come in ascending order; p = 0 adds nothing.
    #[inline]
    pub fn add(&mut self, node: NodeId, p: &Probability) {
        if p.float == 0.0 {
            return;
        }
        self.nodes.push(node);
        let stored = match p.fraction.as_deref() {
            None => p.float,
            Some(exact) => -(self.keep(p.float, exact) as f64),
        };
        self.p.push(stored);
    }

    /// The fraction's number, counted from 1.
    fn keep(&mut self, float: f64, exact: &Rational) -> usize {
        let number = self.latest.entry(float.to_bits()).or_default();
        if *number == 0 || self.fractions[*number - 1].1 != *exact {
            self.fractions.push((float, exact.clone()));
            *number = self.fractions.len();
        }
        *number
    }

    /// Closes the current arrival, which may have no pairs.
    pub fn end_arrival(&mut self) {
        self.ends.push(self.p.len() as u32);
    }

    /// Checks the whole and returns it.
    pub fn build(mut self, s: usize, capacities: Vec<u64>) -> Result<Instance, Error> {
        let invalid = |message: String| Err(Error::Invalid(message));
        if s == 0 {
            return invalid("s is 0, but each arrival must be given at least 1 node".into());
        }
        if let Some(node) = capacities.iter().position(|&c| c == 0) {
            return invalid(format!("node {node} has capacity 0, but a capacity is at least 1"));
        }
        if self.p.len().max(self.ends.len()).max(capacities.len()) >= u32::MAX as usize {
            return invalid(format!("an instance holds fewer than {} edges", u32::MAX));
        }
        if self.ends.last().map_or(0, |&end| end as usize) != self.p.len() {
            return invalid("the last arrival was not ended".into());
        }
        let fractions = self.place_fractions()?;
        let Self { ends: mut starts, nodes, p, .. } = self;
        starts.insert(0, 0);
        let mut instance = Instance {
            s,
            capacities,
            weights: Vec::new(),
            outcomes: Outcomes::Hidden,
            objective: Objective::Successes,
            has_moved_floats: fractions
                .iter()
                .any(|(bits, exact)| exact.float().to_bits() != *bits),
            starts,
            nodes,
            p,
            fractions,
            labels: Labels::default(),
            is_matching: false,
            suggested: Default::default(),
        };
        instance.classify();
        for arrival in instance.arrivals() {
            let nodes = instance.row(arrival).0;
            if !nodes.is_sorted_by(|a, b| a < b) {
                return invalid(format!("the nodes of arrival {} are not ascending", arrival.0));
            }
            if let Some(last) = nodes.last().filter(|last| last.index() >= instance.node_count()) {
                let n = instance.node_count();
                return invalid(format!(
                    "arrival {} names node {}, but n is {n}",
                    arrival.0, last.0
                ));
            }
        }
        Ok(instance)
    }

    /// Gives each fraction a float that no other value in the instance has, so that comparing
    /// floats for equality is comparing the typed values.
    fn place_fractions(&mut self) -> Result<BTreeMap<u64, Rational>, Error> {
        let mut placed = BTreeMap::new();
        if self.fractions.is_empty() {
            return Ok(placed);
        }
        self.latest = FxHashMap::default();
        let mut plain: Vec<u64> = self
            .p
            .iter()
            .filter(|&&p| p > 0.0)
            .map(|p| p.to_bits())
            .chain([1f64.to_bits()])
            .collect();
        plain.sort_unstable();
        // In ascending order, each search below finds its part of the memory in the cache.
        let mut order: Vec<_> =
            self.fractions.iter().map(|(float, _)| float.to_bits()).zip(0..).collect();
        order.sort_unstable();
        for (nearest, place) in order {
            let (float, exact) = &mut self.fractions[place];
            let is_free = |bits: &u64| {
                plain.binary_search(bits).is_err()
                    && placed.get(bits).is_none_or(|holder| holder == exact)
            };
            let bits = (0..MAX_NUDGE as u64).map(|nudge| nearest - nudge).find(is_free);
            let bits = bits.ok_or_else(|| {
                Error::Invalid(format!(
                    "past the limit of {MAX_NUDGE} different probabilities that agree with \
                     {float} to 15 digits"
                ))
            })?;
            *float = f64::from_bits(bits);
            placed.insert(bits, std::mem::take(exact));
        }
        for p in self.p.iter_mut().filter(|p| **p < 0.0) {
            *p = self.fractions[-*p as usize - 1].0;
        }
        Ok(placed)
    }
}

/// An instance that is refilled from a dense matrix without allocating, for searches.
#[derive(Debug, Clone)]
pub struct MatrixBuffer {
    instance: Instance,
    levels: Vec<f64>,
}

impl MatrixBuffer {
    /// A buffer whose cells may hold any of `levels`, besides short decimals.
    pub fn new(s: usize, levels: &[Probability]) -> Result<Self, Error> {
        let mut builder = InstanceBuilder::new();
        for level in levels {
            builder.add(NodeId(0), level);
            builder.end_arrival();
        }
        let instance = builder.build(s, vec![1])?;
        let stored = |arrival| instance.row(arrival).1.first().copied().unwrap_or(0.0);
        Ok(Self { levels: instance.arrivals().map(stored).collect(), instance })
    }

    /// The cell values that stand for the levels, in their order.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }

    /// The same buffer, for runs with the model's objective and outcomes.
    pub fn with_model(self, model: Model) -> Self {
        Self { instance: self.instance.with_model(model), ..self }
    }

    /// The instance with these capacities, these weights or none, and these cells, row by row.
    ///
    /// # Panics
    /// If a capacity, a weight or a cell is not one, or the cells do not fill whole rows.
    pub fn load(&mut self, capacities: &[u64], weights: &[f64], cells: &[f64]) -> &Instance {
        assert!(!capacities.contains(&0) && cells.len().is_multiple_of(capacities.len()));
        let instance = &mut self.instance;
        instance.capacities.clear();
        instance.capacities.extend_from_slice(capacities);
        instance.weights.clear();
        let weight = |&weight: &f64| Weight::from_f64(weight).expect("the caller gives weights");
        instance.weights.extend(weights.iter().map(weight));
        instance.starts.truncate(1);
        instance.nodes.resize(cells.len(), NodeId(0));
        instance.p.resize(cells.len(), 0.0);
        let mut edges = 0;
        for row in cells.chunks(capacities.len()) {
            for (node, &p) in row.iter().enumerate() {
                assert!((0.0..=1.0).contains(&p));
                instance.nodes[edges] = NodeId(node as u32);
                instance.p[edges] = p;
                edges += usize::from(p > 0.0);
            }
            instance.starts.push(edges as u32);
        }
        instance.nodes.truncate(edges);
        instance.p.truncate(edges);
        instance.classify();
        instance
    }
}
