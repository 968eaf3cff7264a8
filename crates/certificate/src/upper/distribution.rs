//! The best that any online algorithm can do against a known distribution (Yao's principle).
//!
//! Against a fixed distribution some deterministic algorithm is best, and backward induction over
//! the rows seen so far finds it. If even its expected ratio is at most r, then every algorithm has
//! a ratio of at most r on some instance of the distribution.

use std::collections::BTreeMap;

use ratiolab_core::{
    Assignment, Error, Instance, Ledger, MatrixBuffer, Model, NodeId, Number, Probability,
    Rational, Stop, next_arrangement,
};
use ratiolab_instances::StrictInstance;
use serde::{Deserialize, Serialize};

use super::example::{claim, compare};
use super::latex;
use crate::verdict::{Checked, wrong};
use crate::{Checking, Fault, Numeral};

/// The most rows after shuffling, the most edges on one path, and the most steps.
const MAX_ROWS: usize = 2_000_000;
const MAX_DEPTH: usize = 500;
const MAX_STEPS: u64 = 50_000_000;

/// The rows of an instance as indices into a list of the probabilities in use.
type Rows = Vec<Vec<usize>>;

#[derive(Debug, Clone, PartialEq)]
pub struct Distribution {
    /// Whether the nodes of the instance drawn are then put in a uniformly random order.
    pub shuffle_nodes: bool,
    pub outcomes: Vec<Outcome>,
    pub bound: Numeral,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outcome {
    pub probability: Numeral,
    pub instance: StrictInstance,
    pub assignment: Assignment,
}

impl Distribution {
    /// The paper's, but for the objective of its instances.
    pub fn model(&self) -> Model {
        let objective = self.outcomes.first().map(|outcome| outcome.instance.0.objective());
        Model { objective: objective.unwrap_or_default(), ..Model::default() }
    }

    /// The proof that these outcomes give with their nodes shuffled, and its exact ratio.
    pub fn new(outcomes: Vec<Outcome>, stop: &Stop) -> Result<(Self, Rational), Error> {
        let mut proof =
            Self { shuffle_nodes: true, outcomes, bound: Numeral::fraction(Rational::ONE) };
        let ratio = best_expected_ratio(&proof, stop)?;
        proof.bound = super::example::claimed(&ratio);
        Ok((proof, ratio))
    }
}

impl Checked for Distribution {
    fn claim(&self) -> String {
        let instances: Vec<_> = self.outcomes.iter().map(|outcome| &outcome.instance.0).collect();
        claim(None, &self.bound, &instances, self.model())
    }

    fn latex(&self) -> String {
        let outcomes = self
            .outcomes
            .iter()
            .map(|outcome| (&outcome.probability, &outcome.instance.0, &outcome.assignment));
        latex::distribution(&self.bound, outcomes.collect(), self.shuffle_nodes)
    }

    fn check(&self, checking: &Checking) -> Result<(bool, String), Fault> {
        Ok(compare(&best_expected_ratio(self, &checking.stop)?, &self.bound))
    }
}

fn best_expected_ratio(distribution: &Distribution, stop: &Stop) -> Result<Rational, Fault> {
    let Some(first) = distribution.outcomes.first().map(|outcome| &outcome.instance.0) else {
        return wrong("the distribution has no outcomes");
    };
    let (arrivals, nodes) = (first.arrival_count(), first.node_count());
    if arrivals.saturating_mul(nodes) > MAX_DEPTH {
        return Err(Error::TooLarge.into());
    }
    if distribution.shuffle_nodes && first.capacities().windows(2).any(|pair| pair[0] != pair[1]) {
        return wrong("only nodes of equal capacity can be shuffled");
    }
    // A unit of the algorithm's value on an instance is worth its probability over its offline
    // value.
    let (mut weights, mut levels, mut total) =
        (BTreeMap::<Rows, Rational>::new(), vec![Probability::ZERO], Rational::ZERO);
    for outcome in &distribution.outcomes {
        let (instance, probability) = (&outcome.instance.0, outcome.probability.value.clone());
        let offline: Rational = instance.value(&outcome.assignment)?;
        if (instance.arrival_count(), instance.s(), instance.capacities(), instance.objective())
            != (arrivals, first.s(), first.capacities(), first.objective())
        {
            return wrong(
                "the instances differ in their number of arrivals, s, capacities or objective",
            );
        }
        if !instance.weights().is_empty() {
            return wrong("the instances of a distribution have no weights");
        }
        if probability < Rational::ZERO || offline.is_zero() {
            return wrong("an outcome has a negative probability, or an assignment worth 0");
        }
        total += &probability;
        let mut columns = columns(instance, &mut levels);
        let mut arrangements = Vec::new();
        if distribution.shuffle_nodes {
            columns.sort();
        }
        loop {
            arrangements.push(
                (0..arrivals)
                    .map(|arrival| columns.iter().map(|column| column[arrival]).collect())
                    .collect(),
            );
            if (weights.len() + arrangements.len()) * arrivals > MAX_ROWS {
                return Err(Error::TooLarge.into());
            }
            if !(distribution.shuffle_nodes && next_arrangement(&mut columns)) {
                break;
            }
        }
        let weight = probability / offline / Rational::from_count(arrangements.len() as u64);
        arrangements.into_iter().for_each(|rows| *weights.entry(rows).or_default() += &weight);
    }
    if total != Rational::ONE {
        return wrong(format!("the probabilities add up to {total}, not 1"));
    }
    // An instance with the nodes and no arrivals, which knows what each level's float stands for.
    let mut buffer = MatrixBuffer::new(first.s(), &levels)?.with_model(distribution.model());
    let (floats, nodes_alone) =
        (buffer.levels().to_vec(), buffer.load(first.capacities(), &[], &[]));
    let mut ledger = Ledger::default();
    ledger.reset(nodes_alone, true);
    Induction { nodes_alone, floats, ledger, steps_left: MAX_STEPS, stop }
        .reveal(&Vec::from_iter(weights), 0)
        .map_err(Fault::from)
}

fn columns(instance: &Instance, levels: &mut Vec<Probability>) -> Vec<Vec<usize>> {
    let mut columns = vec![Vec::new(); instance.node_count()];
    for arrival in instance.arrivals() {
        for (column, p) in columns.iter_mut().zip(instance.dense_row(arrival)) {
            column.push(levels.iter().position(|level| *level == p).unwrap_or_else(|| {
                levels.push(p);
                levels.len() - 1
            }));
        }
    }
    columns
}

struct Induction<'a> {
    nodes_alone: &'a Instance,
    floats: Vec<f64>,
    ledger: Ledger<Rational>,
    steps_left: u64,
    stop: &'a Stop,
}

impl Induction<'_> {
    /// The best weighted value from `arrival` on, over instances that agree on all earlier rows.
    fn reveal(&mut self, possible: &[(Rows, Rational)], arrival: usize) -> Result<Rational, Error> {
        if arrival == possible[0].0.len() {
            return Ok(Rational::ZERO);
        }
        let mut total = Rational::ZERO;
        for alike in possible.chunk_by(|a, b| a.0[arrival] == b.0[arrival]) {
            let weight = alike.iter().fold(Rational::ZERO, |sum, (_, weight)| sum + weight);
            total += self.choose(alike, arrival, &weight, 0, self.nodes_alone.s())?;
        }
        Ok(total)
    }

    /// The best over all ways to take up to `slots` more nodes, from node `from` on.
    fn choose(
        &mut self,
        alike: &[(Rows, Rational)],
        arrival: usize,
        weight: &Rational,
        from: usize,
        slots: usize,
    ) -> Result<Rational, Error> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Error::TooLarge)?;
        if self.stop.interrupted() {
            return Err(Error::Interrupted);
        }
        let mut best = None;
        for (node, &level) in alike[0].0[arrival].iter().enumerate().skip(from) {
            if slots > 0
                && level > 0
                && self.ledger.is_free(self.nodes_alone, NodeId(node as u32), self.floats[level])
            {
                let mark = self.ledger.assignments();
                let gain =
                    self.ledger.assign(self.nodes_alone, NodeId(node as u32), self.floats[level]);
                best = best.max(Some(
                    gain * weight + self.choose(alike, arrival, weight, node + 1, slots - 1)?,
                ));
                self.ledger.undo_to(mark);
            }
        }
        // Value is monotone, so leaving a slot empty while a useful node is on offer never helps.
        best.map_or_else(|| self.reveal(alike, arrival + 1), Ok)
    }
}
