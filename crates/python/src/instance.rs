use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use ratiolab_core::{InstanceBuilder, Labels, NodeId, Probability, Weight};
use ratiolab_instances::{Format, InstanceJson, ReadOptions, families};

use crate::background::Job;
use crate::error::invalid;
use crate::{Settings, request};

/// A float, which means its shortest decimal, or a decimal or fraction as text.
#[derive(FromPyObject)]
pub enum Value {
    Float(f64),
    Text(String),
}

impl Value {
    pub fn probability(self) -> Result<Probability, ratiolab_core::Error> {
        match self {
            Self::Float(float) => Probability::from_f64(float),
            Self::Text(text) => text.parse(),
        }
    }
}

#[pyclass(frozen, eq, module = "ratiolab._native")]
#[derive(PartialEq)]
pub struct Instance(pub ratiolab_core::Instance);

#[pymethods]
impl Instance {
    /// From compressed sparse rows.
    #[new]
    fn new(
        ends: Vec<usize>,
        nodes: Vec<u32>,
        values: Vec<Value>,
        s: usize,
        capacities: Vec<u64>,
        weights: Vec<Value>,
        labels: (Vec<String>, Vec<String>),
    ) -> PyResult<Self> {
        let (mut builder, mut entries, mut start) =
            (InstanceBuilder::new(), nodes.into_iter().zip(values), 0);
        for (arrival, end) in ends.into_iter().enumerate() {
            for (node, value) in
                entries.by_ref().take(end.saturating_sub(std::mem::replace(&mut start, end)))
            {
                let p = value.probability();
                builder.add(
                    NodeId(node),
                    &p.map_err(|error| invalid(format!("p[{arrival}][{node}]: {error}")))?,
                );
            }
            builder.end_arrival();
        }
        let weight = |(node, value): (usize, Value)| {
            let weight = match value {
                Value::Float(float) => Weight::from_f64(float),
                Value::Text(text) => text.parse(),
            };
            weight.map_err(|error| invalid(format!("weights[{node}]: {error}")))
        };
        let weights = weights.into_iter().enumerate().map(weight).collect::<PyResult<_>>()?;
        let labels = Labels {
            arrivals: labels.0.into_iter().collect(),
            nodes: labels.1.into_iter().collect(),
        };
        builder
            .build(s, capacities)
            .and_then(|instance| instance.with_weights(weights)?.with_labels(labels))
            .map(Self)
            .map_err(invalid)
    }

    /// The instance, and the notes on how it was read.
    #[staticmethod]
    fn read(py: Python, path: PathBuf, settings: Settings) -> PyResult<(Self, Vec<String>)> {
        let options: ReadOptions = request(settings)?;
        let loaded = Job::new(1).run(py, |_| ratiolab_instances::read(&path, &options))?;
        Ok((Self(loaded.instance), loaded.notes))
    }

    #[staticmethod]
    fn generate(
        py: Python,
        family: &str,
        parameters: BTreeMap<String, String>,
        seed: u64,
    ) -> PyResult<Self> {
        Job::new(1).run(py, |_| families::generate(family, &parameters, seed)).map(Self)
    }

    /// Arrivals, nodes, edges and s.
    fn size(&self) -> (usize, usize, usize, usize) {
        (self.0.arrival_count(), self.0.node_count(), self.0.edge_count(), self.0.s())
    }

    fn objective(&self) -> String {
        self.0.objective().to_string()
    }

    fn with_objective(&self, objective: &str) -> PyResult<Self> {
        Ok(Self(self.0.clone().with_objective(objective.parse().map_err(invalid)?)))
    }

    fn doubts(&self, has_named_sides: bool) -> Vec<String> {
        ratiolab_instances::doubts_about(&self.0, has_named_sides)
    }

    fn capacities(&self) -> Vec<u64> {
        self.0.capacities().to_vec()
    }

    fn weights(&self) -> Vec<String> {
        (0..self.0.node_count() as u32)
            .map(|node| self.0.weight(NodeId(node)).to_string())
            .collect()
    }

    fn labels(&self) -> (Vec<&str>, Vec<&str>) {
        (self.0.labels().arrivals.iter().collect(), self.0.labels().nodes.iter().collect())
    }

    fn rows(&self) -> Vec<Vec<(u32, String)>> {
        self.0
            .arrivals()
            .map(|arrival| {
                self.0
                    .entries(arrival)
                    .map(|(node, p)| (node.0, self.0.typed(p).to_string()))
                    .collect()
            })
            .collect()
    }

    /// The arrival, the node and the probability of each edge.
    fn edges(&self) -> (Vec<u32>, Vec<u32>, Vec<f64>) {
        let arrivals =
            self.0.arrivals().flat_map(|arrival| self.0.edges(arrival).map(move |_| arrival.0));
        let nodes = self.0.edge_nodes().iter().map(|node| node.0);
        (arrivals.collect(), nodes.collect(), self.0.probabilities().to_vec())
    }

    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&InstanceJson(self.0.clone())).map_err(invalid)
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        serde_json::from_str(text).map(|InstanceJson(instance)| Self(instance)).map_err(invalid)
    }

    /// Returns the notes on what the format cannot hold.
    fn save(&self, path: PathBuf, format: Option<&str>) -> PyResult<Vec<String>> {
        let format = format
            .map(str::parse)
            .transpose()
            .map_err(invalid::<String>)?
            .or(Format::of_path(&path));
        ratiolab_instances::save(&self.0, &path, format.unwrap_or(Format::Json)).map_err(|error| {
            match error.kind() {
                std::io::ErrorKind::InvalidInput | std::io::ErrorKind::Other => invalid(error),
                _ => error.into(),
            }
        })
    }

    fn svg(&self, assignment: Vec<Vec<u32>>, text: &str) -> PyResult<String> {
        let assignment =
            assignment.into_iter().map(|nodes| nodes.into_iter().map(NodeId).collect()).collect();
        ratiolab_report::instance_svg(&self.0, &assignment, text).map_err(invalid)
    }
}
