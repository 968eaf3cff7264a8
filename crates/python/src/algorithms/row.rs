//! A copy of what an algorithm may know of one arrival, which it reads as NumPy arrays.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyByteArray;
use ratiolab_core::{NodeId, Number, Objective, Offer, View};

use super::numbers::Crossing;

/// The real numbers that each offer has.
#[derive(Clone, Copy)]
pub enum Real {
    P,
    Gain,
    Open,
    Full,
    Mass,
    Weight,
    Bid,
    Least,
    Left,
}

/// Each offer's [`Real`]s, in that order.
enum Reals {
    Floats(Vec<[f64; 9]>),
    Fractions(Vec<[Py<PyAny>; 9]>),
}

pub struct Row {
    pub nodes: Vec<NodeId>,
    reals: Reals,
    pub loads: Vec<u32>,
    pub capacities: Vec<u64>,
    pub forecasts: Option<Vec<f64>>,
    pub remaining: Option<usize>,
    pub slots: usize,
    pub has_budgets: bool,
    pub node_count: usize,
}

impl Row {
    pub fn of<N: Crossing>(py: Python, view: &View<N>, has_forecasts: bool) -> PyResult<Self> {
        let reals = |offer: Offer| {
            [
                view.p(offer),
                view.gain(offer),
                view.open(offer),
                view.full(offer),
                view.mass(offer),
                view.weight(offer),
                view.bid(offer),
                view.least(offer),
                view.left(offer).unwrap_or(N::ZERO),
            ]
        };
        let fractions = |offer| {
            let [p, gain, open, full, mass, weight, bid, least, left] =
                reals(offer).map(|real| real.to_python(py));
            Ok([p?, gain?, open?, full?, mass?, weight?, bid?, least?, left?])
        };
        Ok(Self {
            nodes: view.offers().map(Offer::node).collect(),
            reals: match N::EXACT {
                true => Reals::Fractions(view.offers().map(fractions).collect::<PyResult<_>>()?),
                false => Reals::Floats(
                    view.offers().map(|offer| reals(offer).each_ref().map(Number::float)).collect(),
                ),
            },
            loads: view.offers().map(|offer| view.load(offer)).collect(),
            capacities: view.offers().map(|offer| view.capacity(offer)).collect(),
            forecasts: has_forecasts
                .then(|| view.offers().map(|offer| view.forecast(offer)).collect()),
            remaining: view.known_remaining(),
            slots: view.slots(),
            has_budgets: view.objective() == Objective::Budget,
            node_count: view.node_count(),
        })
    }

    /// A new array, of floats or in an exact run of fractions.
    pub fn array<'py>(&self, py: Python<'py>, real: Real) -> PyResult<Bound<'py, PyAny>> {
        match &self.reals {
            Reals::Floats(offers) => floats(py, offers.iter().map(|offer| offer[real as usize])),
            Reals::Fractions(offers) => {
                let column: Vec<_> = offers.iter().map(|offer| &offer[real as usize]).collect();
                py.import("numpy")?.call_method1("array", (column, "object"))
            }
        }
    }
}

pub fn floats<'py>(
    py: Python<'py>,
    values: impl Iterator<Item = f64>,
) -> PyResult<Bound<'py, PyAny>> {
    static TYPE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    from_words(values.map(f64::to_ne_bytes), TYPE.import(py, "numpy", "float64")?)
}

pub fn integers<'py>(
    py: Python<'py>,
    values: impl Iterator<Item = u64>,
) -> PyResult<Bound<'py, PyAny>> {
    static TYPE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    from_words(values.map(u64::to_ne_bytes), TYPE.import(py, "numpy", "int64")?)
}

fn from_words<'py>(
    words: impl Iterator<Item = [u8; 8]>,
    kind: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    static FROM_BUFFER: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let bytes = PyByteArray::new(kind.py(), words.collect::<Vec<_>>().as_flattened());
    FROM_BUFFER.import(kind.py(), "numpy", "frombuffer")?.call1((bytes, kind))
}
