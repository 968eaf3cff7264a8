//! A run whose arrivals come one at a time.

use std::sync::{Mutex, MutexGuard};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use ratiolab_core::{AlgorithmSpec, NodeId};

use crate::algorithms::{Algorithm, Caller};
use crate::error::invalid;
use crate::instance::{Instance, Value};

#[pyclass(frozen, module = "ratiolab._native")]
pub struct Assigner {
    state: Mutex<State>,
    caller: Caller,
}

struct State {
    assigner: ratiolab_core::Assigner,
    /// `priced` with its bound on p, until a row has passed that.
    bounded: Option<(AlgorithmSpec, f64)>,
}

impl Assigner {
    fn state(&self) -> PyResult<MutexGuard<'_, State>> {
        self.state
            .try_lock()
            .map_err(|_| PyRuntimeError::new_err("the assigner is busy with another arrival"))
    }
}

#[pymethods]
impl Assigner {
    #[new]
    fn new(
        algorithm: Algorithm,
        nodes: &Instance,
        arrivals: Option<usize>,
        seed: u64,
    ) -> PyResult<Self> {
        let caller = Caller::default();
        let contender = algorithm.contender(&caller)?;
        let assigner = contender.build().and_then(|algorithm| {
            ratiolab_core::Assigner::new(algorithm, &nodes.0, arrivals, seed)
        });
        let bounded =
            contender.spec().and_then(|spec| Some((spec.clone(), spec.p_max().ok()??.float())));
        Ok(Self {
            state: Mutex::new(State { assigner: assigner.map_err(invalid)?, bounded }),
            caller,
        })
    }

    /// The nodes for a row of ascending nodes, and perhaps a warning.
    fn assign(&self, row: Vec<(u32, Value)>) -> PyResult<(Vec<u32>, Option<String>)> {
        let entry = |(node, value): (u32, Value)| {
            value
                .probability()
                .map(|p| (NodeId(node), p))
                .map_err(|error| invalid(format!("node {node}: {error}")))
        };
        let row = row.into_iter().map(entry).collect::<PyResult<Vec<_>>>()?;
        let mut state = self.state()?;
        let nodes = state.assigner.assign(&row);
        self.caller.raise()?;
        let nodes = nodes.map_err(invalid)?.into_iter().map(|node| node.0).collect();
        let above = row
            .iter()
            .find(|(_, p)| state.bounded.as_ref().is_some_and(|(_, bound)| p.float() > *bound));
        Ok((nodes, above.and_then(|(_, p)| state.bounded.take()?.0.warning(|| p.clone()))))
    }

    /// The arrivals so far, and their value.
    fn progress(&self) -> PyResult<(usize, f64)> {
        self.state().map(|state| (state.assigner.arrivals(), state.assigner.value()))
    }
}
