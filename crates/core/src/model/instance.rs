use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::{
    ArrivalId, Error, InstanceBuilder, Labels, Ledger, Model, NodeId, Number, Objective, Outcomes,
    Probability, Rational, Stop, Weight,
};

/// The nodes given to each arrival.
pub type Assignment = Vec<Vec<NodeId>>;

/// Nodes with capacities and weights, and a sparse row of success probabilities per arrival.
///
/// Probabilities are stored as floats, and two are equal as floats only if they are equal as
/// typed. [`Number::probability`] recovers the typed value.
#[derive(Debug, Clone, PartialEq)]
pub struct Instance {
    pub(crate) s: usize,
    pub(crate) capacities: Vec<u64>,
    /// Empty if all are 1.
    pub(crate) weights: Vec<Weight>,
    pub(crate) outcomes: Outcomes,
    pub(crate) objective: Objective,
    pub(crate) starts: Vec<u32>,
    pub(crate) nodes: Vec<NodeId>,
    pub(crate) p: Vec<f64>,
    /// By float bits, the values that are not their float's shortest decimal.
    pub(crate) fractions: BTreeMap<u64, Rational>,
    /// Whether any of those floats is not the nearest to its value, so that two may be out of order.
    pub(crate) has_moved_floats: bool,
    pub(crate) labels: Labels,
    /// Set by `classify` whenever the rest changes.
    pub(crate) is_matching: bool,
    pub(crate) suggested: Suggested,
}

/// An assignment that came with an instance. It is no part of what the instance is.
#[derive(Debug, Clone, Default)]
pub(crate) struct Suggested(Option<Box<Assignment>>);

impl PartialEq for Suggested {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Instance {
    /// An instance from dense rows. Each float means its shortest decimal.
    pub fn from_rows(s: usize, capacities: &[u64], rows: &[Vec<f64>]) -> Result<Self, Error> {
        let mut builder = InstanceBuilder::new();
        for (arrival, row) in rows.iter().enumerate() {
            if row.len() != capacities.len() {
                return Err(Error::Invalid(format!(
                    "row {arrival} has {} entries, but there are {} nodes",
                    row.len(),
                    capacities.len()
                )));
            }
            for (node, &p) in row.iter().enumerate() {
                builder.add(NodeId(node as u32), &Probability::from_f64(p)?);
            }
            builder.end_arrival();
        }
        builder.build(s, capacities.to_vec())
    }

    /// m, the number of arrivals.
    pub fn arrival_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// n, the number of nodes.
    pub fn node_count(&self) -> usize {
        self.capacities.len()
    }

    /// The number of pairs with p > 0.
    pub fn edge_count(&self) -> usize {
        self.p.len()
    }

    /// How many nodes each arrival is given, as stated. It may exceed n.
    pub fn s(&self) -> usize {
        self.s
    }

    /// The capacity of each node.
    pub fn capacities(&self) -> &[u64] {
        &self.capacities
    }

    /// The weight of each node, or nothing if all are 1.
    #[inline]
    pub fn weights(&self) -> &[Weight] {
        &self.weights
    }

    /// A node's weight.
    #[inline]
    pub fn weight(&self, node: NodeId) -> &Weight {
        const ONE: &Weight = &Weight::ONE;
        self.weights.get(node.index()).unwrap_or(ONE)
    }

    /// Gives each node a weight. An empty list makes them all 1.
    pub fn with_weights(mut self, weights: Vec<Weight>) -> Result<Self, Error> {
        if !weights.is_empty() && weights.len() != self.node_count() {
            let (given, nodes) = (weights.len(), self.node_count());
            return Err(Error::Invalid(format!("there are {given} weights for {nodes} nodes")));
        }
        self.weights = weights;
        self.classify();
        Ok(self)
    }

    /// What an algorithm that is run on it learns. No file holds this: it is part of a request.
    #[doc(hidden)]
    #[inline]
    pub fn outcomes(&self) -> Outcomes {
        self.outcomes
    }

    /// What a node is worth. It is `successes` unless it has been set.
    #[inline]
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The same numbers under another objective.
    pub fn with_objective(mut self, objective: Objective) -> Self {
        if std::mem::replace(&mut self.objective, objective) != objective {
            self.classify();
        }
        self
    }

    /// The same instance, for runs with the model's objective and outcomes.
    #[doc(hidden)]
    pub fn with_model(self, model: Model) -> Self {
        Self { outcomes: model.outcomes, ..self }.with_objective(model.objective)
    }

    /// As [`Instance::with_model`], but it is copied only if it must change.
    #[doc(hidden)]
    pub fn under(&self, model: Model) -> Cow<'_, Self> {
        match (self.outcomes, self.objective) == (model.outcomes, model.objective) {
            true => Cow::Borrowed(self),
            false => Cow::Owned(self.clone().with_model(model)),
        }
    }

    /// The most that a pair can add.
    #[doc(hidden)]
    #[inline]
    pub fn stake(&self, node: NodeId, p: f64) -> f64 {
        self.objective.largest_gain(p) * self.weight(node).float()
    }

    /// The same instance, with an assignment that no offline solver will fall below. One that does
    /// not fit is dropped.
    #[doc(hidden)]
    pub fn suggesting(self, assignment: Assignment) -> Self {
        let fits = self.value::<f64>(&assignment).is_ok();
        Self { suggested: Suggested(fits.then(|| assignment.into())), ..self }
    }

    /// That assignment.
    #[doc(hidden)]
    pub fn suggested(&self) -> Option<&Assignment> {
        self.suggested.0.as_deref()
    }

    /// The arrivals in their given order.
    pub fn arrivals(
        &self,
    ) -> impl ExactSizeIterator<Item = ArrivalId> + DoubleEndedIterator + use<> {
        (0..self.arrival_count() as u32).map(ArrivalId)
    }

    /// The positions of an arrival's edges among all edges.
    #[inline]
    pub fn edges(&self, arrival: ArrivalId) -> Range<usize> {
        self.starts[arrival.index()] as usize..self.starts[arrival.index() + 1] as usize
    }

    /// An arrival's feasible nodes, ascending, and their probabilities.
    #[inline]
    pub fn row(&self, arrival: ArrivalId) -> (&[NodeId], &[f64]) {
        let edges = self.edges(arrival);
        (&self.nodes[edges.clone()], &self.p[edges])
    }

    /// An arrival's feasible nodes, each with its probability.
    #[inline]
    pub fn entries(&self, arrival: ArrivalId) -> impl ExactSizeIterator<Item = (NodeId, f64)> {
        let (nodes, p) = self.row(arrival);
        nodes.iter().copied().zip(p.iter().copied())
    }

    /// The probabilities of all edges, arrival by arrival.
    pub fn probabilities(&self) -> &[f64] {
        &self.p
    }

    /// The nodes of all edges, in the same order.
    pub fn edge_nodes(&self) -> &[NodeId] {
        &self.nodes
    }

    /// The position of a pair among all edges, if it is feasible.
    pub fn edge(&self, arrival: ArrivalId, node: NodeId) -> Option<usize> {
        let offset = self.row(arrival).0.binary_search(&node).ok()?;
        Some(self.edges(arrival).start + offset)
    }

    /// The typed value behind a float taken from this instance.
    pub fn typed(&self, p: f64) -> Probability {
        match self.fraction(p) {
            Some(exact) => {
                Probability { float: exact.float(), fraction: Some(Box::new(exact.clone())) }
            }
            None => Probability { float: p, fraction: None },
        }
    }

    /// An arrival's row with its zeros filled in.
    pub fn dense_row(&self, arrival: ArrivalId) -> Vec<Probability> {
        let mut row = vec![Probability::ZERO; self.node_count()];
        for (node, p) in self.entries(arrival) {
            row[node.index()] = self.typed(p);
        }
        row
    }

    #[inline]
    pub(crate) fn has_fractions(&self) -> bool {
        !self.fractions.is_empty()
    }

    #[inline]
    pub(crate) fn has_moved_floats(&self) -> bool {
        self.has_moved_floats
    }

    pub(crate) fn fraction(&self, p: f64) -> Option<&Rational> {
        self.fractions.get(&p.to_bits())
    }

    /// Whether p = c = s = 1 throughout with no weights, which is plain bipartite matching.
    pub fn is_matching(&self) -> bool {
        self.is_matching
    }

    pub(crate) fn classify(&mut self) {
        if self.weights.iter().all(|weight| *weight == Weight::ONE) {
            self.weights.clear();
        }
        self.is_matching = self.s == 1
            && self.objective.is_capped_sum()
            && self.weights.is_empty()
            && self.p.iter().all(|&p| p == 1.0)
            && self.capacities.iter().all(|&c| c == 1);
    }

    /// The names of arrivals and nodes.
    pub fn labels(&self) -> &Labels {
        &self.labels
    }

    /// An arrival's name, or else its index.
    pub fn arrival_name(&self, arrival: ArrivalId) -> String {
        self.labels.arrivals.name(arrival.index())
    }

    /// A node's name, or else its index.
    pub fn node_name(&self, node: NodeId) -> String {
        self.labels.nodes.name(node.index())
    }

    /// Attaches names. Each list is empty or complete.
    pub fn with_labels(mut self, labels: Labels) -> Result<Self, Error> {
        for (names, count, what) in [
            (&labels.arrivals, self.arrival_count(), "arrivals"),
            (&labels.nodes, self.node_count(), "nodes"),
        ] {
            if !names.is_empty() && names.len() != count {
                return Err(Error::Invalid(format!("{} labels for {count} {what}", names.len())));
            }
        }
        self.labels = labels;
        Ok(self)
    }

    /// The instance whose rows are these rows, in this order and with any repeats.
    pub fn select(&self, arrivals: &[ArrivalId]) -> Self {
        let (mut starts, mut nodes, mut p) = (vec![0], Vec::new(), Vec::new());
        for &arrival in arrivals {
            nodes.extend_from_slice(self.row(arrival).0);
            p.extend_from_slice(self.row(arrival).1);
            starts.push(p.len() as u32);
        }
        let (capacities, fractions) = (self.capacities.clone(), self.fractions.clone());
        let mut selected = Self {
            s: self.s,
            capacities,
            weights: self.weights.clone(),
            outcomes: self.outcomes,
            objective: self.objective,
            has_moved_floats: self.has_moved_floats,
            starts,
            nodes,
            p,
            fractions,
            labels: Labels::default(),
            is_matching: false,
            suggested: Suggested::default(),
        };
        selected.classify();
        selected
    }

    /// What the nodes are worth in all, under an assignment.
    pub fn value<N: Number>(&self, assignment: &Assignment) -> Result<N, Error> {
        self.value_until(assignment, &Stop::default())
    }

    /// As [`Instance::value`], but in rationals it gives up when `stop` fires. They can take minutes
    /// at large capacities.
    #[doc(hidden)]
    pub fn value_until<N: Number>(&self, assignment: &Assignment, stop: &Stop) -> Result<N, Error> {
        if assignment.len() != self.arrival_count() {
            return Err(Error::Invalid(format!(
                "the assignment has {} rows for {} arrivals",
                assignment.len(),
                self.arrival_count()
            )));
        }
        let mut ledger = Ledger::<N>::for_values(self);
        if N::EXACT {
            ledger.obey(stop.clone());
        }
        let mut total = N::ZERO;
        let mut last_use = vec![None; self.node_count()];
        for (arrival, nodes) in self.arrivals().zip(assignment) {
            let fault =
                |what| Err(Error::Invalid(format!("arrival {} is given {what}", arrival.0)));
            if nodes.len() > self.s {
                return fault("more than s nodes");
            }
            for &node in nodes {
                let Some(last) = last_use.get_mut(node.index()) else {
                    return fault("a node that does not exist");
                };
                if last.replace(arrival) == Some(arrival) {
                    return fault("one node twice");
                }
                if let Some(edge) = self.edge(arrival, node) {
                    total += &ledger.assign(self, node, self.p[edge]);
                }
                if N::EXACT && stop.fired() {
                    return Err(Error::Interrupted);
                }
            }
        }
        Ok(total)
    }
}
